"""Array arithmetic that carries a running bound on its rounding error."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from symriesz.numeric import functions
from symriesz.numeric.arithmetic import Arithmetic, Multiple, elementwise

_RELATIONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_STEPS = {"sign", "floor", "ceiling", "frac"}
_SMALLEST_DOUBLE = -1074.0


class Bounded(NamedTuple):
    """Values with log2 of their size and of their absolute error (inf or nan: unknown)."""

    value: np.ndarray
    size: np.ndarray
    error: np.ndarray

    def block(self, rows: np.ndarray, columns: np.ndarray) -> "Bounded":
        height, width = self.value.shape
        index = np.ix_(
            rows if height > 1 else rows[:1] * 0, columns if width > 1 else columns[:1] * 0
        )
        return Bounded(*(part[index] for part in self))

    def spread(self, shape: tuple[int, ...]) -> "Bounded":
        return Bounded(*(np.broadcast_to(part, shape).copy() for part in self))


def _sum(first: Any, second: Any) -> np.ndarray:
    """log2(2**first + 2**second), to a tenth of a bit."""
    if max(np.size(first), np.size(second)) < 300:
        return np.logaddexp2(first, second)
    with np.errstate(invalid="ignore"):  # vectorized, and so ten times as fast on large arrays
        return np.maximum(first, second) + np.fmin(np.exp2(-np.abs(first - second)), 1)


def rounded(value: np.ndarray, arithmetic: Arithmetic, error: Any = -np.inf) -> Bounded:
    """Add the rounding of `value` itself to an inherited error."""
    size = arithmetic.magnitude(value)
    return Bounded(value, size, _sum(error, size - arithmetic.bits))


def blocks(mask: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Cover a boolean matrix exactly with (rows, columns) rectangles."""
    patterns: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(mask.any(axis=1)):
        patterns.setdefault(mask[row].tobytes(), []).append(int(row))
    for rows in patterns.values():
        yield np.array(rows), np.flatnonzero(mask[rows[0]])


@dataclass
class Run:
    """One evaluation. If `strict`, a comparison too close to call makes the result unknown."""

    arithmetic: Arithmetic
    strict: bool = True
    quick: bool = False  # use MPFR if it is there
    span: float = 0.0  # the largest |log2 size| met, which bounds how deep cancellation can go

    def constant(self, value: Any) -> Bounded:
        arithmetic = self.arithmetic
        if isinstance(value, str):
            value = +getattr(Multiple(arithmetic.bits, arithmetic.target).context, value)
        result = rounded(arithmetic.array([value]).reshape(1, 1), arithmetic)
        if isinstance(value, Fraction) and is_short_binary(value):
            result.error[...] = -np.inf
        return result

    def add(self, left: Bounded, right: Bounded) -> Bounded:
        error = _sum(left.error, right.error)
        return rounded(left.value + right.value, self.arithmetic, error)

    def multiply(self, left: Bounded, right: Bounded) -> Bounded:
        size = np.maximum(left.size, left.error)
        error = _sum(left.error + right.size, right.error + size)
        return rounded(left.value * right.value, self.arithmetic, error)

    def gate(self, product: Bounded, *factors: Bounded) -> Bounded:
        """A step that is off switches its product off, though the rest may be complex there."""
        off = reduce(np.logical_or, [np.isneginf(np.maximum(f.size, f.error)) for f in factors])
        zero = self.constant(Fraction(0))
        return Bounded(*(np.where(off, nothing, part) for nothing, part in zip(zero, product)))

    def power(self, base: Bounded, exponent: Fraction) -> Bounded:
        if exponent.denominator > 2:
            value = functions.apply(
                "power", [base.value, self.constant(exponent).value], self.arithmetic
            )
        else:
            value = base.value
            if exponent.denominator == 2:
                value = functions.apply("sqrt", [value], self.arithmetic)
            value = _integer_power(value, exponent.numerator, self.arithmetic)
        size = self.arithmetic.magnitude(value)
        relative = base.error - base.size + np.log2(abs(float(exponent)))
        lost = float(exponent) * (base.error + 5) if exponent > 0 else np.inf
        error = np.where(base.error < base.size - 4, size + relative, lost)
        return Bounded(value, size, _sum(error, size - self.arithmetic.bits))

    def general_power(self, base: Bounded, exponent: Bounded) -> Bounded:
        value = functions.apply("power", [base.value, exponent.value], self.arithmetic)
        size = self.arithmetic.magnitude(value)
        relative = _sum(
            base.error - base.size + exponent.size, exponent.error + np.log2(np.abs(base.size) + 1)
        )
        error = np.where(relative < -4, size + relative, np.inf)
        error = np.where(np.isneginf(np.maximum(base.size, base.error)), -np.inf, error)
        return rounded(value, self.arithmetic, error)

    def function(self, name: str, upper: int, *arguments: Bounded) -> Bounded:
        value = functions.apply(name, [each.value for each in arguments], self.arithmetic, upper)
        size = self.arithmetic.magnitude(value)
        if name in _STEPS:
            return self._step(name, arguments[0], value, size)
        error = size - self.arithmetic.bits
        if not isinstance(self.arithmetic, Multiple):
            error = np.maximum(error, _SMALLEST_DOUBLE)
        for each in arguments:
            slope = functions.log_slope(name, each.value, each.size, size, self.arithmetic)
            linear = (each.error < each.size - 4) | ((each.error < -4) & (name != "log"))
            inherited = np.where(linear, each.error + slope, np.inf)
            error = _sum(error, np.where(np.isneginf(each.error), -np.inf, inherited))
        return Bounded(value, size, np.where(np.isnan(size), np.nan, error))

    def _step(self, name: str, argument: Bounded, value: np.ndarray, size: np.ndarray) -> Bounded:
        distance = argument.size
        if name != "sign":
            nearest = functions.apply("floor", [argument.value + 0.5], self.arithmetic)
            distance = self.arithmetic.magnitude(argument.value - nearest)
        settled = argument.error if name == "frac" else -np.inf
        return Bounded(value, size, np.where(self._unsure(distance, argument), np.inf, settled))

    def _unsure(self, distance: np.ndarray, argument: Bounded) -> np.ndarray:
        close = (distance <= argument.error + 2) & ~np.isneginf(argument.error)
        return (close & self.strict) | ~(argument.error < np.inf)

    def compare(self, relation: str, difference: Bounded) -> tuple[np.ndarray, np.ndarray]:
        """The truth of `difference <relation> 0`, and where it is in doubt."""
        value = np.where(difference.size <= difference.error + 2, 0, difference.value)
        truth = _RELATIONS[relation](value, 0).astype(bool)
        return truth, self._unsure(difference.size, difference)


def is_short_binary(value: Fraction) -> bool:
    """Whether every arithmetic holds `value` exactly."""
    denominator = value.denominator
    return denominator & (denominator - 1) == 0 and max(abs(value.numerator), denominator) < 2**52


def _integer_power(values: np.ndarray, exponent: int, arithmetic: Arithmetic) -> np.ndarray:
    if exponent == 1:
        return values
    if exponent == 2:
        return values * values
    if exponent > 0 or type(arithmetic) is not Multiple:  # only mpmath raises on 1/0
        return values**exponent
    nan = arithmetic.context.nan
    return elementwise(lambda value: value**exponent if value else nan, values)
