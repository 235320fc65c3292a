"""Powers of u times exponentials, sines and cosines of linear or pure quadratic arguments."""

import sympy as sp

from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.rules.algebraic import root
from symriesz.symbolic.scope import CiAbs
from symriesz.symbolic.terms import coefficients, split_power

_WAVES = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh)


def wave(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n times an exponential, a sine or cosine, or one of each, for whole n."""
    u = integrate.u
    n, rest = split_power(term, u)
    factors = sp.Mul.make_args(rest)
    lines = [isinstance(f, _WAVES) and coefficients(f.args[0], u, 1) for f in factors]
    if not (n.is_Integer and all(lines)):
        return None
    if n < -1:
        return _raise_the_power(n, rest, integrate)
    if n == -1:
        return _over_u(rest, lines[0], u) if lines[0] and len(factors) == 1 else None
    if n > 0:
        inner = integrate(rest)
        return u**n * inner - n * integrate(u ** (n - 1) * inner)
    # y = e^(cu) cos(du + p) solves y'' - 2c y' + (c^2 + d^2) y = 0.
    slopes = [(factor, factor.args[0].diff(u)) for factor in factors]
    if len(factors) == 1:
        sign = -1 if isinstance(rest, sp.sin | sp.cos) else 1
        return sign * rest.diff(u) / slopes[0][1] ** 2
    growth = sum(slope for factor, slope in slopes if isinstance(factor, sp.exp))
    return (2 * growth * rest - rest.diff(u)) / sum(slope**2 for _, slope in slopes)


def _raise_the_power(n: sp.Expr, rest: sp.Expr, integrate: Integrator) -> sp.Expr:
    u = integrate.u
    return (u ** (n + 1) * rest - integrate(u ** (n + 1) * rest.diff(u))) / (n + 1)


def _over_u(function: sp.Expr, line: list[sp.Expr], u: sp.Symbol) -> sp.Expr:
    phase, z = line[0], line[1] * u
    if isinstance(function, sp.exp):
        return sp.exp(phase) * sp.Ei(z)
    if isinstance(function, sp.sin):
        return sp.cos(phase) * sp.Si(z) + sp.sin(phase) * CiAbs(z)
    return sp.cos(phase) * CiAbs(z) - sp.sin(phase) * sp.Si(z)


def gaussian(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n times exp, sin or cos of a u**2 + c, for whole n other than -1."""
    u = integrate.u
    n, rest = split_power(term, u)
    found = isinstance(rest, sp.exp | sp.sin | sp.cos) and coefficients(rest.args[0], u, 2)
    if not (found and found[1] == 0 and n.is_Integer and n != -1):
        return None
    c, _, a = found
    if n < 0:
        return _raise_the_power(n, rest, integrate)
    if n > 0:
        inner = rest.fdiff() * (1 if isinstance(rest, sp.exp) else -1) / (2 * a)
        return u ** (n - 1) * inner - integrate((n - 1) * u ** (n - 2) * inner)
    sign = integrate.scope.sign(a)
    scale = root(sign * a, any_sign=True)
    if isinstance(rest, sp.exp):
        return sp.exp(c) * sp.sqrt(sp.pi) * (sp.erf, sp.erfi)[sign > 0](scale * u) / (2 * scale)
    scale *= sp.sqrt(2 / sp.pi)
    cosine, sine = sp.fresnelc(scale * u) / scale, sign * sp.fresnels(scale * u) / scale
    return rest.func(c) * cosine + (sp.cos(c) if rest.func is sp.sin else -sp.sin(c)) * sine


def incomplete_gamma(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**p exp(-r u) for any p."""
    u = integrate.u
    p, rest = split_power(term, u)
    line = isinstance(rest, sp.exp) and coefficients(rest.args[0], u, 1)
    if not (line and u.is_positive):
        return None
    if p.is_number and p < -1:
        return _raise_the_power(p, rest, integrate)
    rate, scale = -line[1], sp.exp(line[0])
    if integrate.scope.sign(rate) > 0:
        if p.free_symbols and not integrate.scope.reaches_zero():  # this one has no poles in p
            return -scale * sp.uppergamma(p + 1, rate * u) / rate ** (p + 1)
        return scale * sp.lowergamma(p + 1, rate * u) / rate ** (p + 1)
    return scale * u ** (p + 1) * sp.hyper([p + 1], [p + 2], -rate * u) / (p + 1)
