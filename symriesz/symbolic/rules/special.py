"""Terms whose antiderivatives are polylogarithms, Lerch's function or hypergeometric."""

import sympy as sp

from symriesz.numeric.polar import polylog
from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.scope import LogAbs
from symriesz.symbolic.terms import coefficients, factored, monomial, split_power

_HALF = sp.S.Half
# Power series of the functions that integration by parts reduces times any power of u but 1/u.
_AS_SERIES = {
    sp.Ei: lambda z: sp.EulerGamma + LogAbs(z) + z * sp.hyper([1, 1], [2, 2], z),
    sp.Si: lambda z: z * sp.hyper([_HALF], [3 * _HALF, 3 * _HALF], -(z**2) / 4),
    sp.erf: lambda z: 2 * z * sp.hyper([_HALF], [3 * _HALF], -(z**2)) / sp.sqrt(sp.pi),
    sp.atan: lambda z: z * sp.lerchphi(-(z**2), 1, _HALF) / 2,
}


def polylogarithm(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """log(a + b u**q) / u and Li(c u**q) / u, with arguments kept below 1, where Li is real."""
    u = integrate.u
    n, rest = split_power(term, u)
    if n != -1:
        return None
    if isinstance(rest, sp.polylog) and (found := monomial(rest.args[1], u)):
        return polylog(rest.args[0] + 1, rest.args[1]) / found[1]
    if not isinstance(rest, LogAbs):
        return None
    a, varying = rest.args[0].as_independent(u, as_Add=True)
    if not (found := monomial(varying, u)):
        return None
    b, q = found
    if a != 0 and integrate.scope.sign(1 + varying / a) > 0:
        return LogAbs(a) * LogAbs(u) - polylog(2, -varying / a) / q
    dilogarithm = polylog(2, -a / varying) if a != 0 else 0
    return LogAbs(b) * LogAbs(u) + q * LogAbs(u) ** 2 / 2 + dilogarithm / q


def lerch(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**p / (a + b u) for p that is not a fraction, and the Lerch functions that follow."""
    u = integrate.u
    p, rest = split_power(term, u)
    if isinstance(rest, sp.lerchphi):
        z, order, offset = rest.args
        if not (found := monomial(z, u)) or not (order.is_Integer and order > 0):
            return None
        own = factored((p + 1) / found[1])
        if (gap := factored(own - offset)) == 0:
            return u ** (p + 1) * sp.lerchphi(z, order + 1, offset) / found[1]
        # Partial fractions in the number of the series' term.
        parts = [sp.lerchphi(z, order - n, offset) / (-gap) ** n for n in range(order)]
        last = sp.lerchphi(z, 1, own) / (-gap) ** (order - 1)
        return u ** (p + 1) * (sp.Add(*parts) - last) / (found[1] * gap)
    line = rest.is_Pow and rest.exp == -1 and coefficients(rest.base, u, 1)
    if not line or (2 * p).is_Integer:
        return None
    a, b = line
    if integrate.scope.sign(1 + b * u / a) > 0:
        return u ** (p + 1) * sp.lerchphi(-b * u / a, 1, p + 1) / a
    return -(u**p) * sp.lerchphi(-a / (b * u), 1, -p) / b


def hypergeometric(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n times a hypergeometric series in c u**q, integrated power by power."""
    u = integrate.u
    n, rest = split_power(term, u)
    if not isinstance(rest, sp.besselj | sp.besseli | sp.hyper) and rest.func not in _AS_SERIES:
        return None
    z = rest.args[-1]
    if not (found := monomial(z, u)):
        return None
    if rest.func in _AS_SERIES:
        return integrate(_AS_SERIES[rest.func](z) / u) if n == -1 else None
    if not isinstance(rest, sp.hyper):
        order, sign = rest.order, -1 if isinstance(rest, sp.besselj) else 1
        series = (z / 2) ** order * sp.hyper([], [order + 1], sign * z**2 / 4)
        return integrate(u**n * series / sp.gamma(order + 1))
    ratio = (n + 1) / found[1]
    if ratio.is_integer and ratio.is_nonpositive:
        return None
    return u ** (n + 1) * sp.hyper([*rest.ap, ratio], [*rest.bq, ratio + 1], z) / (n + 1)
