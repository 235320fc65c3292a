"""Powers, rational functions and square roots of quadratics."""

import sympy as sp

from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.scope import LogAbs
from symriesz.symbolic.terms import coefficients, hiding_functions, split_power

HALF = sp.S.Half


def root(square: sp.Expr, *, any_sign: bool = False) -> sp.Expr:
    """The square root of a positive constant, or its negative if that reads better."""
    result = sp.sqrt(sp.factor(square))
    return result.replace(sp.Abs, lambda inner: inner) if any_sign else result


def power(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**p."""
    u = integrate.u
    exponent, rest = split_power(term, u)
    if rest != 1:
        return None
    return LogAbs(u) if exponent == -1 else u ** (exponent + 1) / (exponent + 1)


def quadratic_power(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n (a u**2 + c)**k for whole n and 2k, by recurrences on both."""
    u = integrate.u
    n, rest = split_power(term, u)
    quadratic, k = rest.as_base_exp()
    found = coefficients(quadratic, u, 2)
    if not (found and found[0] != 0 and found[1] == 0 and n.is_Integer and (2 * k).is_Integer):
        return None
    c, _, a = found

    def other(n: sp.Expr, k: sp.Expr) -> sp.Expr:
        return integrate(u**n * quadratic**k)

    if n >= 2:
        return (other(n - 2, k + 1) - c * other(n - 2, k)) / a
    if n == 1:
        return (LogAbs(quadratic) if k == -1 else quadratic ** (k + 1) / (k + 1)) / (2 * a)
    if n < 0 and k == -HALF:
        return None
    if n < 0:
        if k > 0:
            return a * other(n + 2, k - 1) + c * other(n, k - 1)
        return (other(n, k + 1) - a * other(n + 2, k)) / c
    if k > 0:
        return (u * quadratic**k + 2 * k * c * other(n, k - 1)) / (2 * k + 1)
    if k < -1:
        lower = (2 * k + 3) * other(n, k + 1) if 2 * k + 3 else 0
        return (lower - u * quadratic ** (k + 1)) / (2 * c * (k + 1))
    return (_reciprocal if k == -1 else _reciprocal_root)(a, c, integrate)


def _reciprocal(a: sp.Expr, c: sp.Expr, integrate: Integrator) -> sp.Expr:
    u, signs = integrate.u, [integrate.scope.sign(each) for each in (a, c)]
    ratio = root(signs[0] * a, any_sign=True) / root(signs[1] * c, any_sign=True)
    if signs[0] == signs[1]:
        return sp.atan(ratio * u) / (ratio * c)
    return (LogAbs(1 + ratio * u) - LogAbs(1 - ratio * u)) / (2 * ratio * c)


def _reciprocal_root(a: sp.Expr, c: sp.Expr, integrate: Integrator) -> sp.Expr:
    u, sign = integrate.u, integrate.scope.sign
    if sign(a) < 0:
        scale = root(-a, any_sign=True)
        return sp.asin(scale * u / root(c)) / scale
    scale = root(a, any_sign=True)
    if sign(c) > 0:
        return sp.asinh(scale * u / root(c)) / scale
    return LogAbs(scale * u + sp.sqrt(a * u**2 + c)) / scale


def _rational_part(term: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """(r, rest) with r rational, and each square root of a quadratic left as a reciprocal."""
    rational, rest = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if factor.is_rational_function(u):
            rational *= factor
        elif (exponent + HALF).is_Integer and coefficients(base, u, 2):
            rational, rest = rational * base ** (exponent + HALF), rest / sp.sqrt(base)
        else:
            rest *= factor
    return rational, rest


def partial_fractions(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """A rational factor with several poles, or with a pole that the rest does not share."""
    u = integrate.u
    rational, rest = _rational_part(term, u)
    denominator = sp.denom(rational)
    base = denominator.as_base_exp()[0]
    if not denominator.has(u) or (denominator.is_Mul is False and _is_simple(base, rational, u)):
        return None
    parts = sp.Add.make_args(hiding_functions(lambda each: sp.apart(each, u), rational))
    return integrate(sp.Add(*(part * rest for part in parts)))


def _is_simple(base: sp.Expr, rational: sp.Expr, u: sp.Symbol) -> bool:
    if coefficients(base, u, 1):
        return not sp.numer(rational).has(u)
    found = coefficients(base, u, 2)
    return found is not None and sp.expand(found[1] ** 2 - 4 * found[0] * found[2]) != 0


def pole_over_radical(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """1 / (linear**j sqrt(quadratic)): in w = 1 / linear, the pole is gone."""
    u = integrate.u
    rational, rest = _rational_part(term, u)
    linear, count = rational.as_base_exp()
    found = coefficients(linear, u, 1)
    if not (found and count < 0 and rest.is_Pow and coefficients(rest.base, u, 2)):
        return None
    w, sign = integrate.new_variable(positive=True), integrate.scope.sign(linear)
    return integrate.substitute(term, w, sign / linear, (sign / w - found[0]) / found[1])
