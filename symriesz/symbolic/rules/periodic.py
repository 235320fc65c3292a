"""Rational functions of a sine and cosine, and logarithms of one, through their Fourier series.

With D = A + B cos θ, each of 1/D, sin θ/D and log|D| is a sum of r**n cos(n θ) or r**n sin(n θ)
over a power of n: a part of a polylogarithm, whose order rises by one with each integration.
"""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symriesz.numeric.polar import PolarPolylog, im_polylog, re_polylog
from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.rules.algebraic import root
from symriesz.symbolic.scope import LogAbs, NoClosedForm, Scope
from symriesz.symbolic.terms import (
    as_cosine,
    coefficients,
    factored,
    hiding_functions,
    monomial,
    split_power,
)

_COSINE, _ANGLE = sp.Symbol("_cosine"), sp.Symbol("_angle", real=True)
_QUOTIENTS = {
    sp.tan: lambda z: sp.sin(z) / sp.cos(z), sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z), sp.csc: lambda z: 1 / sp.sin(z),
}  # fmt: skip
_HIGHEST_HARMONIC = 12


def angle_of(cosine: sp.Expr) -> sp.Expr:
    """An angle with this cosine."""
    for sign, start in ((1, sp.S.Zero), (-1, sp.pi)):
        if isinstance(plain := factored(sign * cosine), sp.cos):
            return start + sign * plain.args[0]
    return sp.acos(factored(cosine))


@dataclass(frozen=True)
class _Denominator:
    """a + b cos(angle), with a symbol for the angle."""

    a: sp.Expr
    b: sp.Expr
    scope: Scope

    @property
    def _gap(self) -> sp.Expr:
        return factored(self.a**2 - self.b**2)

    def _radius(self) -> tuple[sp.Expr, sp.Expr] | None:
        """(r, s) with 1/D = (1 + 2 Σ r**n cos(n θ)) / s, if D keeps its sign."""
        if self._gap == 0 or self.scope.sign(self._gap) < 0:
            return None
        size = root(self._gap, any_sign=True)
        size *= self.scope.sign(size) * self.scope.sign(self.a)
        return factored((size - self.a) / self.b), size

    def _at_zeros(self, function: Any, order: int) -> tuple[sp.Expr, sp.Expr]:
        zero = angle_of(-self.a / self.b)
        return function(order, 1, zero - _ANGLE), function(order, 1, zero + _ANGLE)

    def logarithm(self) -> sp.Expr:
        if found := self._radius():
            return LogAbs((found[1] + self.a) / 2) - 2 * re_polylog(1, found[0], _ANGLE)
        if self.a == 0:
            return LogAbs(self.b / 2) - re_polylog(1, -1, 2 * _ANGLE)
        return LogAbs(self.b / 2) - sp.Add(*self._at_zeros(re_polylog, 1))

    def odd(self, power: int) -> sp.Expr:
        """sin θ / D**power."""
        if power > 1:
            return self.even(power - 1).diff(_ANGLE) / (self.b * (power - 1))
        return -self.logarithm().diff(_ANGLE) / self.b

    def even(self, power: int) -> sp.Expr:
        """1 / D**power. The recurrence is the derivative of sin θ / D**power."""
        a, b, lower = self.a, self.b, power - 1
        if not power:
            return sp.S.One
        if self._gap == 0:
            return (b * self.odd(power).diff(_ANGLE) + lower * self.even(lower)) / (
                (power + lower) * a
            )
        if lower:
            rest = (2 * lower - 1) * a * self.even(lower) - (lower - 1) * self.even(lower - 1)
            return (rest - b * self.odd(lower).diff(_ANGLE)) / (lower * self._gap)
        if found := self._radius():
            return (1 + 2 * re_polylog(0, found[0], _ANGLE)) / found[1]
        return sp.Add(*self._at_zeros(im_polylog, 0)) / (b * sp.sin(angle_of(-a / b)))


def fourier(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n times log|D|, or times a sine or cosine over powers of one or more such D."""
    u = integrate.u
    n, rest = split_power(term, u)
    if not (n.is_Integer and n >= 0 and rest.has(sp.sin, sp.cos, *_QUOTIENTS)):
        return None
    quotients = {f: _QUOTIENTS[f.func](f.args[0]) for f in rest.atoms(*_QUOTIENTS) if f.has(u)}
    if quotients:
        return integrate(u**n * factored(rest.xreplace(quotients)))
    if isinstance(rest, LogAbs) and (found := as_cosine(rest.args[0], u)):
        series = _Denominator(*found[:2], integrate.scope).logarithm()
        return integrate(u**n * series.xreplace({_ANGLE: found[2]}))
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(rest)]
    below = [(as_cosine(base, u), -count) for base, count in powers if count.is_negative]
    wave = sp.Mul(*(base**count for base, count in powers if not count.is_negative))
    sums = [(*each, count) for each, count in below if each and count.is_Integer]
    if not sums or len(sums) < len(below) or not (wave == 1 or isinstance(wave, sp.sin | sp.cos)):
        return None
    angle, even, odd = _in_cosines(wave, sums, u, integrate.scope)
    series = _by_partial_fractions(even, integrate.scope, odd=False)
    series += _by_partial_fractions(odd, integrate.scope, odd=True)
    return integrate(u**n * series.xreplace({_ANGLE: angle}))


def _in_cosines(wave: Any, sums: list[Any], u: sp.Symbol, scope: Scope) -> tuple[sp.Expr, ...]:
    """(θ, R, S) for the function R(cos θ) + sin θ S(cos θ)."""
    a, b, angle, count = sums[0]
    denominator = sp.S.One
    if (
        wave != 1
        and len(sums) == 1
        and (wave.args[0].diff(u) / angle.diff(u)).as_numer_denom()[1] == 2
    ):
        # In half the angle, or in that less a quarter turn, D is a difference of squares.
        if scope.sign(square := factored((b - a) / (2 * b))) < 0:
            b, angle, square = -b, angle + sp.pi, factored(1 - square)
        zero = root(square, any_sign=True)
        sums = [(2 * b * zero, 2 * b, angle / 2, count), (-zero, 1, angle / 2, count)]
        angle /= 2
    for a, b, own, count in sums:
        turns = sp.expand(own - angle) / sp.pi
        if not turns.is_Integer:
            raise NoClosedForm
        denominator *= (a + (-1) ** turns * b * _COSINE) ** count
    if wave == 1:
        return angle, 1 / denominator, sp.S.Zero
    harmonic = sp.cancel(wave.args[0].diff(u) / angle.diff(u))
    if not harmonic.is_Integer or abs(harmonic) > _HIGHEST_HARMONIC:
        raise NoClosedForm
    phase = sp.expand(wave.args[0] - harmonic * angle)
    even = wave.func(phase) * sp.chebyshevt(abs(harmonic), _COSINE)
    odd = wave.func(phase + sp.pi / 2) * sp.chebyshevu(abs(harmonic) - 1, _COSINE)
    return angle, even / denominator, sp.sign(harmonic) * odd / denominator


def _by_partial_fractions(rational: sp.Expr, scope: Scope, *, odd: bool) -> sp.Expr:
    total = sp.S.Zero
    for part in sp.Add.make_args(hiding_functions(lambda f: sp.apart(f, _COSINE), rational)):
        weight, varying = factored(part).as_independent(_COSINE, as_Add=False)
        base, count = varying.as_base_exp()
        if varying.is_polynomial(_COSINE):
            total += part.xreplace({_COSINE: sp.cos(_ANGLE)}) * (sp.sin(_ANGLE) if odd else 1)
        elif line := coefficients(base, _COSINE, 1):
            denominator = _Denominator(line[0], line[1], scope)
            total += weight * (denominator.odd if odd else denominator.even)(int(-count))
        else:
            raise NoClosedForm
    return total


def polar_polylogarithm(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n times one whose angle is linear in u, and one whose radius is a power of u, over u."""
    u = integrate.u
    n, rest = split_power(term, u)
    if not isinstance(rest, PolarPolylog):
        return None
    order, radius, angle = rest.args
    if n == -1 and not angle.has(u) and (found := monomial(radius, u)):
        return rest.func(order + 1, radius, angle) / found[1]
    if not (n.is_Integer and n >= 0 and (line := coefficients(angle, u, 1))) or radius.has(u):
        return None
    inner = rest.parity * rest.partner(order + 1, radius, angle) / line[1]
    return u**n * inner - (n * integrate(u ** (n - 1) * inner) if n else 0)


def quadratic_dilogarithm(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """log|quadratic| / u and atan(linear) / u: the two parts of log(1 - z u) / u."""
    u = integrate.u
    n, rest = split_power(term, u)
    if n != -1 or not isinstance(rest, LogAbs | sp.atan):
        return None
    if isinstance(rest, sp.atan) and (line := coefficients(rest.args[0], u, 1)):
        sine = root(1 / (1 + line[0] ** 2)).replace(
            sp.Abs, lambda z: z if z.has(sp.sin) else abs(z)
        )
        angle = angle_of(line[0] * sine)
        return sp.atan(line[0]) * LogAbs(u) - im_polylog(2, factored(-line[1] * sine) * u, angle)
    if isinstance(rest, LogAbs) and (found := coefficients(rest.args[0], u, 2)):
        c, b, a = found
        if integrate.scope.sign(discriminant := factored(b**2 - 4 * a * c)) > 0:
            zeros = [(side * root(discriminant, any_sign=True) - b) / (2 * a) for side in (1, -1)]
            return integrate(sp.Add(LogAbs(a), *(LogAbs(u - each) for each in zeros)) / u)
        radius = root(a / c, any_sign=True)
        angle = angle_of(-b / (2 * c * radius))
        return LogAbs(c) * LogAbs(u) - 2 * re_polylog(2, radius * u, angle)
    return None
