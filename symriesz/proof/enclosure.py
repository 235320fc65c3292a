"""Enclosures of the minimal-norm solution, at a precision that makes them narrow."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import mpmath
import sympy as sp

from symriesz import limits
from symriesz.errors import PrecisionError, warn
from symriesz.numeric import balls
from symriesz.numeric.balls import Ball
from symriesz.numeric.holomorphic import Undefined, Unsupported, compiled, constant
from symriesz.problem.problem import Problem
from symriesz.proof.exact import T, sign, step
from symriesz.proof.minimizer import Conditions, Minimizer
from symriesz.proof.pieces import value_at
from symriesz.proof.rows import exact_solution, refuse_inexact
from symriesz.regularization.observations import Observations
from symriesz.text import numbers

_SPARE_BITS = 32
# Analytic kernels lose some 8 bits for each row, and the worst that we know 45.
_USUAL_BITS_A_ROW, _MOST_BITS_A_ROW = 8, 128
_MOST_REFINEMENTS = 3
_ERROR_BITS = 30
# The ends are rounded outwards to so many bits more than were asked, however narrow the ball is.
_END_BITS = 10


class Enclosure:
    """Call it at points for (low, high), between which the exact minimal-norm solution lies.

    The width is about 10**-digits of the value; of a value that cannot be told from zero, it is
    10**(-2 digits) of the solution's size. `data` are exact numbers in place of the right-hand
    sides. A `sigma` is left aside, and data that contradict each other are fitted by least squares.
    """

    def __init__(self, problem: Problem, digits: int, data: Any = None) -> None:
        balls.require()
        self.problem, self.digits = problem, numbers.integer(digits, "digits", 1, limits.DIGITS)
        self._data, self._observed = data, Observations(problem, data, 0, None)
        refuse_inexact(self._observed)
        self._bits = math.ceil(self.digits * math.log2(10)) + 1
        self._minimizer: Minimizer | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Enclosure, (self.problem, self.digits, self._data)  # balls do not pickle

    def __call__(self, t: Any) -> tuple[Any, Any]:
        """Two mpf for a point, and two lists for a sequence."""
        if not numbers.is_sequence(t):
            (low,), (high,) = self([t])
            return low, high
        domain = self.problem.interval
        given = t.ravel() if getattr(t, "ndim", 1) > 1 else t
        points = [
            domain.inside(each, beyond=True)
            for each in numbers.as_list(given, "points", limits.POINTS)
        ]
        with step("evaluation"):
            found = self._narrowed(lambda f: [self._value(f, p) for p in points], self._bits)
        return [low for low, _ in found], [high for _, high in found]

    @property
    def rank(self) -> int:
        """The number of data that are independent of each other and of the boundary values."""
        self._solved()
        rows = self._conditions.rows
        return sum(not rows[index].is_boundary for index in self._conditions.basis)

    def max_error(self, points: int = 1001) -> tuple[mpmath.mpf, mpmath.mpf]:
        """Bounds on the largest distance from the exact solution, at equally spaced points."""
        exact = exact_solution(self.problem)
        grid = numbers.linspace(*self.problem.interval.ends, points)

        def largest(f: Minimizer) -> list[Ball]:
            errors = [abs(self._value(f, p) - v) for p, v in zip(grid, _values(exact, grid))]
            ends = [
                max(each.abs_lower() for each in errors),
                max(each.abs_upper() for each in errors),
            ]
            return [ends[0].union(ends[1])]

        self._solved(spare=self._bits)  # an error is a small difference
        with step("evaluation"):
            ((low, high),) = self._narrowed(largest, _ERROR_BITS)
        return max(low, mpmath.mpf(0)), high

    @cached_property
    def _conditions(self) -> Conditions:
        return Conditions(self._observed)

    def _value(self, f: Minimizer, point: sp.Expr) -> Ball:
        right = self.problem.interval.right
        if self.problem.interval.half_infinite and sign(point - right) > 0:
            point = right
        for row in self._conditions.rows[:2]:
            if row.is_boundary and row.point == point:
                return constant(row.value)
        return f(constant(point))

    def _solved(self, bits: int | None = None, spare: int = 0) -> Minimizer:
        """One with at least `bits`; or else the last, or a first with `spare` more than usual."""
        if bits is None and self._minimizer is not None:
            return self._minimizer
        conditions = self._conditions
        size, free = len(conditions.basis), conditions.free_terms
        if size < free:
            raise PrecisionError(
                f"no proof, at the step 'rank': {size} independent conditions cannot fix the "
                f"{free} terms that the norm leaves free; add data, or lower the order"
            )
        smooth = sum(len(kernel) == 1 and kernel[0].formula != 0 for kernel in conditions.kernels)
        bits = bits or self._bits + spare + 2 * _SPARE_BITS + _USUAL_BITS_A_ROW * smooth
        most = 4 * self._bits + _MOST_BITS_A_ROW * (size + 4)
        while (found := Minimizer(conditions, bits)).models is None:
            if bits >= most:
                raise PrecisionError(
                    f"no proof, at the step 'linear solve': at {bits} bits the system may still be "
                    "singular; remove rows that depend on others, or lower the order"
                )
            bits = min(2 * bits, most)
        self._minimizer = found
        return found

    def _narrowed(
        self, quantities: Callable[[Minimizer], list[Ball]], bits: int
    ) -> list[tuple[mpmath.mpf, mpmath.mpf]]:
        f, before = self._solved(), math.inf
        for refinements in range(_MOST_REFINEMENTS + 1):
            with f.precision():
                values = quantities(f)
                missing = self._missing_bits(f, values, bits)
                # A width that precision does not lessen is a jump of the solution.
                if missing <= 0 or missing > before - 1 or refinements == _MOST_REFINEMENTS:
                    break
            f, before = self._solved(f.bits + math.ceil(missing) + _SPARE_BITS), missing
        if missing > 0:
            warn("an enclosure holds, but is wider than was asked; the solution may jump there")
        with f.precision():
            return [balls.bounds(value, bits + _END_BITS) for value in values]

    def _missing_bits(self, f: Minimizer, values: Sequence[Ball], bits: int) -> float:
        size = max(
            balls.log2(model(u).abs_lower()) for model in f.models or () for u in (-1, 0.3, 1)
        )
        floor = (size if size > -math.inf else 0) - 2 * self._bits
        return max(
            (
                balls.log2(2 * value.rad())
                - (floor if value.contains(0) else balls.log2(value.abs_lower()) - bits)
                for value in values
            ),
            default=0,
        )


def _values(function: sp.Expr, points: list[sp.Expr]) -> list[Ball]:
    """Directly where the formula is analytic, and by exact substitution elsewhere."""

    def at(point: sp.Expr) -> Ball:
        try:
            return direct(balls.box(constant(point))).real
        except Undefined:
            return constant(value_at(function, {}, point))

    try:
        direct = compiled(function, T)
    except Unsupported:
        return [constant(value_at(function, {}, point)) for point in points]
    return [at(point) for point in points]
