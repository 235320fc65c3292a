"""Taylor models: on a panel, a polynomial in u from -1 to 1, and a bound on what it leaves out."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from symriesz.numeric import balls
from symriesz.numeric.balls import Ball, Box, flint
from symriesz.numeric.holomorphic import Function, Undefined

# Radii of discs, in half-widths of the panel. The huge ones find polynomials.
_RADII = (3, 4, 6, 10, 16, 64, 2**10, 2**24, 2**64)
_COVER_BITS = 128
_COVER_HALVINGS = 4
# A box is halved when its bound is this much above the function; less costs only a few terms.
_LOOSE = 2**24


class Panel(NamedTuple):
    """The points t = centre + half u."""

    centre: Ball
    half: Ball


class Disc(NamedTuple):
    """A function is analytic, and at most `bound`, for |u| up to `radius`."""

    radius: int
    bound: Ball
    terms: int


class Model(NamedTuple):
    """A function is within `error` of a polynomial whose coefficients lie in these balls."""

    polynomial: Any
    error: Ball

    @classmethod
    def constant(cls, value: Any) -> "Model":
        return cls(flint.arb_poly([value]), flint.arb(0))

    def __call__(self, u: Any) -> Ball:
        return self.polynomial(u) + flint.arb(0, self.error)

    def plus(self, other: "Model", times: Any = 1) -> "Model":
        return Model(
            self.polynomial + other.polynomial * times, self.error + other.error * abs(times)
        )

    def times(self, other: "Model") -> "Model":
        error = _largest(self) * other.error + (_largest(other) + other.error) * self.error
        coefficients = (self.polynomial * other.polynomial).coeffs()
        return _trimmed(coefficients, error, error / (len(coefficients) + 1))

    def integral(self, panel: Panel, end: int, start: Any) -> "Model":
        """`start` plus the integral over t between the end u = ±1 and u, taken as a length."""
        primitive = self.polynomial.integral() * (-end * panel.half)
        return Model(primitive + (start - primitive(end)), 2 * panel.half * self.error)


def integrate(
    models: Sequence[Model], panels: Sequence[Panel], start: Any, backwards: bool = False
) -> tuple[list[Model], Ball]:
    """`start` plus the integral from the first panel on, or back from the last; and its total."""
    step = -1 if backwards else 1
    found = []
    for model, panel in zip(models[::step], panels[::step]):
        found.append(model.integral(panel, -step, start))
        start = found[-1](step)
    return found[::step], start


def best_disc(function: Function, panel: Panel, size: Ball, bits: int) -> Disc | None:
    """The disc on which the fewest terms reach an error of `size` / 2**bits."""
    best = None
    for radius in _RADII:
        try:
            with balls.precision(_COVER_BITS):
                bound = _bound(function, panel, radius, size)
        except Undefined:
            break
        needed = (bits + 2 + balls.log2(bound) - balls.log2(size)) / math.log2(radius)
        terms = math.ceil(max(needed, 2))
        if best is not None and terms >= best.terms:
            break
        best = Disc(radius, bound, terms)
    return best


def _bound(function: Function, panel: Panel, radius: int, size: Ball) -> Ball:
    """By squares that cover the upper half of the disc. The lower half mirrors it."""
    reach, bound = panel.half * radius, flint.arb(0)
    squares = [(-0.5, 0.5, 0.5), (0.5, 0.5, 0.5)]  # centres and half-sides, exact as floats
    while squares:
        x, y, half = squares.pop()
        if max(abs(x) - half, 0) ** 2 + (y - half) ** 2 > 1:
            continue
        divisible = half > 0.5**_COVER_HALVINGS
        box = panel.centre + reach * flint.acb(flint.arb(x, half), flint.arb(y, half))
        try:
            found = function(box).abs_upper()
            if not divisible or found < _LOOSE * size or found < _LOOSE * abs(function(box.mid())):
                bound = bound.max(found)
                continue
        except Undefined:
            if not divisible:
                raise
        half /= 2
        squares += [(x + i * half, y + j * half, half) for j in (1, -1) for i in (1, -1)]
    return bound


def interpolant(function: Function, panel: Panel, disc: Disc, negligible: Ball) -> Model:
    """The interpolant at N roots of unity.

    Its coefficients are Taylor's, each plus those N, 2N, ... places on. By Cauchy's estimate
    |a_k| <= M/R**k, the error on the unit disc is at most 2 M / (R**N (1 - 1/R)).
    """
    step = max(2, 2 ** (disc.terms.bit_length() - 3))  # lengths that the transform likes
    count = step * math.ceil(disc.terms / step)
    values = [function(panel.centre + panel.half * w) for w in _roots(count, flint.ctx.prec)]
    values += [value.conjugate() for value in values[-2:0:-1]]
    coefficients = [each.real / count for each in flint.acb.dft(values)]
    error = 2 * disc.bound / flint.arb(disc.radius) ** (count - 1) / (disc.radius - 1)
    return _trimmed(coefficients, error, negligible)


def _trimmed(coefficients: list[Ball], error: Ball, negligible: Ball) -> Model:
    """With the last terms moved into the error, as long as they are negligible."""
    while coefficients and coefficients[-1].abs_lower() < negligible:
        error += abs(coefficients.pop())
    return Model(flint.arb_poly(coefficients), error.abs_upper())


@lru_cache(maxsize=64)
def _roots(count: int, _bits: int) -> list[Box]:
    """Those on the upper half of the circle."""
    return [flint.acb(flint.fmpq(2 * k, count)).exp_pi_i() for k in range(count // 2 + 1)]


def products(
    left: Sequence[Sequence[Model]], right: Sequence[Sequence[Model]], panels: Sequence[Panel]
) -> list[list[Ball]]:
    """The integral of each function of `left` times each of `right`."""
    total = flint.arb_mat(len(left), len(right))
    for index, panel in enumerate(panels):
        first, second = ([each[index] for each in side] for side in (left, right))
        terms = max(2, *(len(model.polynomial) for model in first + second))
        # The integrals of the powers of u, falling. In their product with a polynomial, the
        # coefficient `top - k` is the integral of that polynomial times u**k.
        top = 2 * terms - 2
        powers = flint.arb_poly([0 if k % 2 else 2 / flint.arb(k + 1) for k in range(top, -1, -1)])
        moments = [
            _coefficients(model.polynomial * powers, top + 1)[top : top - terms : -1]
            for model in second
        ]
        coefficients = [_coefficients(model.polynomial, terms) for model in first]
        # Each side is a polynomial and an error, and the three products with an error are bounded.
        sizes = [[model.error, _largest(model) + model.error] for model in first]
        errors = [[_largest(model), model.error] for model in second]
        slack = flint.arb_mat(sizes) * flint.arb_mat(errors).transpose() * flint.arb(0, 2)
        exact = flint.arb_mat(coefficients) * flint.arb_mat(moments).transpose()
        total += (exact + slack) * panel.half
    return total.tolist()


def _largest(model: Model) -> Ball:
    return model.polynomial(flint.arb(0, 1)).abs_upper()


def _coefficients(polynomial: Any, count: int) -> list[Any]:
    return (polynomial.coeffs() + [0] * count)[:count]
