"""Powers of u times Bessel and Airy functions."""

from typing import Any

import sympy as sp

from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.scope import BesselMoment
from symriesz.symbolic.terms import monomial, split_power

_HALF = sp.S.Half
_AIRY = {sp.airyai: sp.airyaiprime, sp.airybi: sp.airybiprime}


def _matched(term: sp.Expr, u: sp.Symbol, *kinds: Any) -> tuple[sp.Expr, Any, sp.Expr] | None:
    """(n, Z, c) for a term u**n Z(c u)."""
    n, rest = split_power(term, u)
    found = monomial(rest.args[-1], u) if isinstance(rest, kinds) else None
    return (n, rest, found[0]) if found and found[1] == 1 and not rest.order.has(u) else None


def recurrence(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**(1 ± v) times a Bessel function of order v."""
    u = integrate.u
    if not (found := _matched(term, u, sp.besselj, sp.bessely, sp.besseli, sp.besselk)):
        return None
    n, function, rate = found
    if not (step := {1 - function.order: -1, 1 + function.order: 1}.get(n)):
        return None
    sign = {sp.besseli: 1, sp.besselk: -1}.get(function.func, step)
    return sign * u**n * function.func(function.order + step, function.argument) / rate


def second_kind(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n K or u**n Y: whole orders come down to 0, and others are made of the first kind."""
    u = integrate.u
    if not (found := _matched(term, u, sp.besselk, sp.bessely)):
        return None
    n, function, rate = found
    kind, order, z = function.func, function.order, function.argument
    sign = 1 if kind is sp.bessely else -1
    if (2 * order).is_Integer and order > 1:
        lower = 2 * (order - 1) * kind(order - 1, z) / z - sign * kind(order - 2, z)
        return integrate(u**n * lower)
    if order == 1:
        return (n * integrate(u ** (n - 1) * kind(0, z)) - u**n * kind(0, z)) / rate
    if order == 0 and n.is_Integer and n > 0:
        return sign * (u**n * kind(1, z) - (n - 1) * integrate(u ** (n - 1) * kind(1, z))) / rate
    if order == 0:
        usable = not ((n + 1) / 2).is_integer and (n.is_integer or u.is_positive)
        return BesselMoment(sign, n, z) / rate ** (n + 1) if usable else None
    if not u.is_positive:
        return None
    if kind is sp.besselk and abs(order) == _HALF:
        return integrate(u ** (n - _HALF) * sp.sqrt(sp.pi / (2 * rate)) * sp.exp(-z))
    first_kind = function.rewrite(sp.besselj if sign > 0 else sp.besseli)
    return None if first_kind.has(kind) else integrate(u**n * first_kind)


def airy(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n times an Airy function or its derivative, as two hypergeometric series."""
    n, rest = split_power(term, integrate.u)
    for value, slope in _AIRY.items():
        if isinstance(rest, (value, slope)) and monomial(z := rest.args[0], integrate.u):
            weights, thirds = ((1, z), (2, 4)) if rest.func is value else ((z**2 / 2, 1), (5, 1))
            parts = [w * sp.hyper([], [sp.S(k) / 3], z**3 / 9) for w, k in zip(weights, thirds)]
            return integrate(integrate.u**n * (value(0) * parts[0] + slope(0) * parts[1]))
    return None
