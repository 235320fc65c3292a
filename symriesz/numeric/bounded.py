"""Array arithmetic that carries a running bound on its rounding error.

Nodes come as a column and points as a row, so whatever depends on either alone is computed once.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from symriesz.errors import PrecisionError
from symriesz.numeric import functions
from symriesz.numeric.arithmetic import Arithmetic, Multiple
from symriesz.numeric.radii import SMALLEST_DOUBLE, function_error, hidden_bits, log_sum

MOST_TERMS, _FEWEST_TERMS = 1024, 32


class Bounded(NamedTuple):
    """Values with log2 of their size and of their absolute error (inf or nan: unknown)."""

    value: np.ndarray
    size: np.ndarray
    error: np.ndarray

    def part(self, index: Any) -> "Bounded":
        return Bounded(self.value[index], self.size[index], self.error[index])

    def put(self, index: Any, other: "Bounded") -> None:
        self.value[index], self.size[index], self.error[index] = other


class Truth(NamedTuple):
    value: np.ndarray
    doubt: np.ndarray


def rounded(value: np.ndarray, arithmetic: Arithmetic, *errors: Any) -> Bounded:
    """Add the rounding of `value` itself to inherited errors."""
    size = arithmetic.magnitude(value)
    return Bounded(value, size, log_sum(*errors, size - arithmetic.bits))


@dataclass(frozen=True)
class Run:
    """One evaluation of a formula's `functions`, on a grid of `shape` or at its entries in `mask`.

    If `strict`, a comparison too close to call makes the result unknown. `spans` gathers the
    largest |log2 size| of each step, which bounds how deep cancellation can go.
    """

    arithmetic: Arithmetic
    functions: Sequence[Callable[..., Bounded]]
    arguments: Sequence[Bounded]
    shape: tuple[int, ...]
    mask: np.ndarray | None = None
    strict: bool = True
    spans: list[float] | None = None

    def result(self, piece: int = -1) -> Bounded:
        """A value for each entry of the grid or, in a line, of the mask."""
        found = self.noted(self.functions[piece](self, *self.arguments))
        return Bounded(*(self._spread(part).copy() for part in found))

    def noted(self, found: Any) -> Any:
        if self.spans is not None and isinstance(found, Bounded):
            self.spans.append(np.abs(found.size).max(initial=0, where=found.error < found.size - 1))
        return found

    def _spread(self, part: np.ndarray) -> np.ndarray:
        if part.ndim == 1:
            return part
        part = part if part.shape == self.shape else np.broadcast_to(part, self.shape)
        return part if self.mask is None else part[self.mask]

    def _aligned(self, *operands: Any) -> Sequence[Any]:
        """Where a column meets a row, only the entries of the mask are kept."""
        if self.mask is None or len({each.value.shape for each in operands}) == 1:
            return operands
        if len({each.value.shape for each in operands} - {(1, 1)}) == 1 and all(
            each.value.ndim == 2 for each in operands
        ):
            return operands
        return [type(each)(*map(self._spread, each)) for each in operands]

    def _grouped(self, operation: Callable[..., Bounded], operands: Sequence[Bounded]) -> Bounded:
        """Combine operands of one shape first, so that few steps touch the whole grid."""
        groups: dict[tuple[int, ...], list[Bounded]] = {}
        for each in sorted(operands, key=lambda each: each.value.size):
            groups.setdefault(each.value.shape, []).append(each)
        parts = [operation(*group) if group[1:] else group[0] for group in groups.values()]
        return reduce(lambda left, right: operation(*self._aligned(left, right)), parts)

    def add(self, *terms: Bounded) -> Bounded:
        return self._grouped(self._sum, terms)

    def _sum(self, *terms: Bounded) -> Bounded:
        values, sizes, errors = zip(*terms)
        if len(terms) > 2:  # the partial sums are rounded too
            errors += (reduce(np.maximum, sizes) + math.log2(len(terms)) - self.arithmetic.bits,)
        return rounded(reduce(operator.add, values), self.arithmetic, *errors)

    def negative(self, term: Bounded) -> Bounded:
        return Bounded(-term.value, term.size, term.error)

    def multiply(self, *factors: Bounded) -> Bounded:
        return self._grouped(lambda *group: reduce(self._product, group), factors)

    def _product(self, left: Bounded, right: Bounded) -> Bounded:
        # The rounding is charged to the left factor, which is the smaller array.
        charged = log_sum(left.error, left.size - self.arithmetic.bits)
        error = log_sum(charged + right.size, right.error + np.maximum(left.size, left.error))
        return self._in_range(left.value * right.value, left.size + right.size, error)

    def _in_range(self, value: np.ndarray, size: np.ndarray, error: np.ndarray) -> Bounded:
        """A result of known size, unless a double overflowed or underflowed."""
        if isinstance(self.arithmetic, Multiple) or np.abs(size).max(initial=0) < 1000:
            return Bounded(value, size, error)
        error = np.maximum(error, np.minimum(size, SMALLEST_DOUBLE))
        return Bounded(value, self.arithmetic.magnitude(value), error)

    def gate(self, *operands: Bounded) -> Bounded:
        """A step that is off switches its product off, though the rest may be complex there."""
        product, *steps = self._aligned(*operands)
        off = reduce(operator.or_, [np.maximum(s.size, s.error) == -np.inf for s in steps])
        zero = (self.arithmetic.number(0), -np.inf, -np.inf)
        return Bounded(*(np.where(off, nothing, part) for nothing, part in zip(zero, product)))

    def root_power(self, base: Bounded, numerator: int, denominator: int) -> Bounded:
        """A whole power of the base, or of its square root."""
        value, exponent = base.value, numerator / denominator
        if denominator == 2:
            value = functions.apply("sqrt", [value], self.arithmetic)
        value = functions.whole_power(value, numerator, self.arithmetic)
        relative = log_sum(base.error - base.size, 1.0 - self.arithmetic.bits)
        return self._power(value, base, exponent, relative + math.log2(abs(exponent) or 1))

    def power(self, *operands: Bounded) -> Bounded:
        base, exponent = self._aligned(*operands)
        value = functions.apply("power", [base.value, exponent.value], self.arithmetic)
        relative = log_sum(
            base.error - base.size + exponent.size,
            exponent.error + np.log2(np.abs(base.size) + 1),
            -float(self.arithmetic.bits),
        )
        return self._power(value, base, exponent.value.astype(float), relative)

    def _power(self, value: np.ndarray, base: Bounded, exponent: Any, relative: Any) -> Bounded:
        size = self.arithmetic.magnitude(value)
        error = size + relative
        if not (linear := (relative < -4) & (base.error < base.size - 4)).all():
            reach = np.maximum(base.size, base.error) + 1
            lost = np.where((exponent > 0) & (reach < base.error + 6), exponent * reach, np.inf)
            error = np.where(linear, error, np.where(reach == -np.inf, -np.inf, lost))
        if isinstance(self.arithmetic, Multiple):
            return Bounded(value, size, error)
        return Bounded(value, size, np.maximum(error, np.minimum(base.size + 2100, 0) - 1074))

    def function(self, name: str, *operands: Bounded) -> Bounded:
        arguments = self._aligned(*operands)
        value = functions.apply(name, [each.value for each in arguments], self.arithmetic)
        size = self.arithmetic.magnitude(value)
        if self.spans is not None:
            self.spans.append(hidden_bits(name, arguments[-1].size))
        return Bounded(value, size, function_error(name, arguments, value, size, self.arithmetic))

    def floor(self, argument: Bounded) -> Bounded:
        value = functions.apply("floor", [argument.value], self.arithmetic)
        gaps = [self.arithmetic.magnitude(argument.value - value - step) for step in (0, 1)]
        unsure = self._unsure(np.minimum(*gaps), argument)
        if not self.strict:  # what still cannot be told from the next integer is that integer
            value = np.where(gaps[1] <= argument.error + 2, value + 1, value)
        return Bounded(value, self.arithmetic.magnitude(value), np.where(unsure, np.inf, -np.inf))

    def _unsure(self, distance: np.ndarray, argument: Bounded) -> np.ndarray:
        close = (distance <= argument.error + 2) & (argument.error > -np.inf)
        return (close & self.strict) | ~(argument.error < np.inf)

    def compare(self, relation: str, difference: Bounded) -> Truth:
        value = np.where(difference.size <= difference.error + 2, 0, difference.value)
        truth = getattr(operator, relation)(value, 0).astype(bool)
        return Truth(truth, self._unsure(difference.size, difference))

    def join(self, connective: str, *conditions: Truth) -> Truth:
        truths, doubts = zip(*self._aligned(*conditions))
        return Truth(reduce(getattr(operator, connective), truths), reduce(operator.or_, doubts))

    def negate(self, condition: Truth) -> Truth:
        return Truth(~condition.value, condition.doubt)

    def piecewise(self, *pairs: Any) -> Bounded:
        """Each piece, as a value or as the number of its function, followed by its condition."""
        pending = self._spread(np.ones((1, 1), dtype=bool)).copy()
        doubt, shape = ~pending, pending.shape
        nans = self.arithmetic.array([math.nan]), np.nan, np.nan
        found = Bounded(*(np.full(shape, nan) for nan in nans))
        for piece, condition in zip(pairs[::2], pairs[1::2]):
            doubt |= pending & self._spread(condition.doubt)
            chosen = pending & self._spread(condition.value)
            pending &= ~chosen
            if isinstance(piece, Bounded):
                for part, values in zip(found, piece):
                    np.copyto(part, self._spread(values), where=chosen)
            elif chosen.any():
                found.put(chosen, self._within(chosen).result(piece))
        found.error[doubt] = np.inf
        return found

    def series(self, piece: int, position: int, count: int | None = None) -> Bounded:
        """A piece, summed over `count` values of one argument or over all from there on.

        An infinite sum ends when the later half of its terms is lower, and lost in its error.
        """
        total, later = self._term(piece, position, 0), -np.inf
        earlier = np.maximum(total.size, total.error)
        for done in range(2, (count or MOST_TERMS) + 1):
            term = self._term(piece, position, done - 1)
            total = self._sum(total, term)
            later = np.maximum(later, np.maximum(term.size, term.error))
            if not count and done & (done - 1) == 0:
                rising = (later >= earlier) & (later > -np.inf)
                unfinished = rising | (later + math.log2(done) > total.error)
                if done >= _FEWEST_TERMS and not unfinished.any():
                    return total._replace(error=total.error + 1)
                earlier, later = np.maximum(earlier, later), -np.inf
        if not count and isinstance(self.arithmetic, Multiple):
            raise PrecisionError(f"a series has not converged after {MOST_TERMS} terms")
        return total if count else total._replace(error=np.where(unfinished, np.inf, total.error))

    def _term(self, piece: int, position: int, step: int) -> Bounded:
        arguments = list(self.arguments)
        index = arguments[position].value + step
        arguments[position] = Bounded(
            index, self.arithmetic.magnitude(index), arguments[position].error
        )
        return replace(self, arguments=arguments).result(piece)

    def _within(self, chosen: np.ndarray) -> "Run":
        mask = chosen
        if self.mask is not None:
            mask = self.mask.copy()
            mask[self.mask] = chosen
        rows, columns = mask.any(axis=1), mask.any(axis=0)
        arguments = [
            each.part(rows if len(each.value) > 1 else np.s_[:, columns])
            if each.value.size > 1
            else each
            for each in self.arguments
        ]
        mask = mask[rows][:, columns]
        return replace(self, arguments=arguments, shape=mask.shape, mask=mask)


def _operation(method: Callable[..., Any], *options: str) -> Callable[..., Any]:
    return lambda run, *operands: run.noted(method(run, *options, *operands))


_METHODS = "add negative multiply gate root_power power floor negate piecewise series"
# All that generated source can call.
OPERATIONS = {
    **{name: _operation(getattr(Run, name)) for name in _METHODS.split()},
    **{name: _operation(Run.compare, name) for name in ("lt", "le", "gt", "ge", "eq", "ne")},
    **{name: _operation(Run.function, name) for name in functions.EVALUATED},
    "both": _operation(Run.join, "and_"),
    "either": _operation(Run.join, "or_"),
}
