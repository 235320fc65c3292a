"""Powers, rational functions and square roots of quadratics."""

import sympy as sp
from sympy.simplify.fu import TR6

from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.scope import LogAbs, RootMoment
from symriesz.symbolic.terms import coefficients, factored, hiding_functions, split_power

HALF = sp.S.Half


def root(square: sp.Expr, *, any_sign: bool = False) -> sp.Expr:
    """The square root of a positive constant, or its negative if that reads better."""
    forms = [square, TR6(sp.expand(square))] if square.has(sp.cos) else [square]
    result = min(map(_square_root, forms), key=sp.count_ops)
    return result.replace(sp.Abs, lambda inner: inner) if any_sign else result


def _square_root(square: sp.Expr) -> sp.Expr:
    """Sums that stay under the root are multiplied out, or sympy might part them."""
    product = sp.factor(square)
    sums = [each for each in sp.Mul.make_args(product) if each.as_base_exp()[0].is_Add]
    for power in (1, -1):
        if (
            len(own := [each.as_base_exp()[0] for each in sums if each.as_base_exp()[1] == power])
            > 1
        ):
            number, rest = (product / sp.Mul(*own) ** power).as_coeff_Mul()
            product = abs(number) * rest * sp.expand(sp.sign(number) * sp.Mul(*own)) ** power
    return sp.sqrt(product)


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

    if k == -1 and n in (0, 1) and _is_rational(zero := root(-c / a, any_sign=True)):
        return (LogAbs(u - zero) - (-1) ** n * LogAbs(u + zero)) * zero ** (n - 1) / (2 * a)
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


def _is_rational(expression: sp.Expr) -> bool:
    return not expression.has(sp.I) and all(
        each.exp.is_Integer for each in expression.atoms(sp.Pow)
    )


def _reciprocal(a: sp.Expr, c: sp.Expr, integrate: Integrator) -> sp.Expr:
    u, signs = integrate.u, [integrate.scope.sign(each) for each in (a, c)]
    slope, offset = root(signs[0] * a, any_sign=True), root(signs[1] * c, any_sign=True)
    if signs[0] == signs[1]:
        return sp.atan(slope * u / offset) / (signs[1] * slope * offset)
    return (LogAbs(offset + slope * u) - LogAbs(offset - slope * u)) / (
        2 * signs[1] * slope * offset
    )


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
    """1 / (linear**j sqrt(quadratic)). For j > 1, the pole is gone in w = 1 / linear."""
    u = integrate.u
    rational, rest = _rational_part(term, u)
    linear, count = rational.as_base_exp()
    found = coefficients(linear, u, 1)
    if not (found and count < 0 and rest.is_Pow and coefficients(rest.base, u, 2)):
        return None
    pole, radicand = -found[0] / found[1], rest.base
    if count == -1 and (height := factored(radicand.xreplace({u: pole}))) != 0:
        tangent = hiding_functions(
            sp.expand, height + radicand.diff(u).xreplace({u: pole}) * (u - pole) / 2
        )
        sign = integrate.scope.sign(height)
        size = root(sign * height, any_sign=True)
        if sign < 0:
            return sp.atan(tangent * rest / size) / (size * found[1])
        return (LogAbs(linear) - LogAbs(tangent + size / rest)) / (size * found[1])
    w, sign = integrate.new_variable(positive=True), integrate.scope.sign(linear)
    return integrate.substitute(term, w, sign / linear, (sign / w - found[0]) / found[1])


def quadratic_over_radical(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n / ((p u**2 + q)**j sqrt(Q)), Q = a u**2 + c: rational in sqrt(Q), or in u / sqrt(Q)."""
    u = integrate.u
    rational, rest = _rational_part(term, u)
    numerator, denominator = sp.fraction(rational)
    radicand = rest.is_Pow and rest.exp == -HALF and coefficients(rest.base, u, 2)
    factor = coefficients(denominator.as_base_exp()[0], u, 2)
    if not (radicand and factor and radicand[1] == factor[1] == 0 and factor[0] != 0):
        return None
    if numerator not in (1, u):
        parts = sp.Add.make_args(hiding_functions(lambda each: sp.apart(each, u), rational))
        return integrate(sp.Add(*(part * rest for part in parts)))
    (c, _, a), w = radicand, integrate.new_variable(positive=numerator == u)
    if numerator == u:
        meaning, square, slope = 1 / rest, (w**2 - c) / a, 1 / a
    else:
        meaning, square, slope = u * rest, c * w**2 / (1 - a * w**2), 1 / (1 - a * w**2)
    integrand = factored(slope / denominator.xreplace({u**2: square}))
    return integrate.changed(term, w, meaning, integrand).xreplace({w: meaning})


def skew_quadratic_over_radical(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """A polynomial over P sqrt(a u**2 + c), for a quadratic P without zeros, centred off 0."""
    u = integrate.u
    rational, rest = _rational_part(term, u)
    numerator, denominator = sp.fraction(rational)
    radicand = rest.is_Pow and rest.exp == -HALF and coefficients(rest.base, u, 2)
    factor = coefficients(denominator, u, 2)
    if not (radicand and factor and radicand[1] == 0 and factor[1] != 0):
        return None
    middle = factored(-factor[1] / (2 * factor[2]))
    square = factored(factor[0] / factor[2] - middle**2)
    if integrate.scope.sign(square) < 0:
        return None
    whole, left = sp.div(numerator, u**2 - 2 * middle * u + factor[0] / factor[2], u)
    at_middle, slope, s = left.xreplace({u: middle}), left.diff(u), root(square, any_sign=True)
    moments = [RootMoment(n, middle, s, radicand[2], radicand[0], u) for n in (0, 1)]
    return (integrate(whole * rest) + at_middle * moments[0] + slope * moments[1]) / factor[2]
