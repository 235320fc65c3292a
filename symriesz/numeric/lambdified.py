"""Evaluation that stays correct under cancellation and at removable singularities.

Entries whose error bound is too large are computed again with more bits. What is still not a
number then is replaced by its limit.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symriesz import limits
from symriesz.errors import KernelError, PrecisionError
from symriesz.numeric.arithmetic import DOUBLE, Arithmetic, Multiple, bits_for, to_fraction
from symriesz.numeric.bounded import Bounded, Run, blocks
from symriesz.numeric.inputs import Constants, Exact, Offsets
from symriesz.numeric.program import Program

_CHUNK_ENTRIES = 100_000
_MOST_BITS = 4 * bits_for(limits.WORKING_DIGITS)
_NEGLIGIBLE_DOUBLE = -1000.0
_NO_VARIABLE = sp.Dummy("t")
_ORIGIN = Constants([0])
_SIDES = ((1, 1), (-1, -1), (1, -1), (-1, 1))
_NOT_REAL = "is complex or not finite"


@lru_cache(maxsize=512)
def _compiled(expression: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Program:
    return Program(expression, symbols)


class Family:
    """The functions t -> expression(node, t), one for each row of nodes."""

    def __init__(
        self,
        expression: sp.Expr,
        variable: sp.Symbol | None = None,
        nodes: Mapping[sp.Symbol, Exact] | None = None,
    ) -> None:
        self.expression = expression
        self.variable = _NO_VARIABLE if variable is None else variable
        self.nodes = dict(nodes or {})

    def __len__(self) -> int:
        return len(next(iter(self.nodes.values()), _ORIGIN))

    def take(self, rows: np.ndarray) -> "Family":
        nodes = {symbol: column.take(rows) for symbol, column in self.nodes.items()}
        return Family(self.expression, self.variable, nodes)

    def of(self, expression: sp.Expr) -> "Family":
        """Another expression at the same nodes."""
        return Family(expression, self.variable, self.nodes)

    def values(self, arithmetic: Arithmetic) -> np.ndarray:
        """One value a row, for an expression that is free of the variable."""
        return self(_ORIGIN, arithmetic)[:, 0]

    def __call__(
        self, points: Exact, arithmetic: Arithmetic, log_weights: np.ndarray | None = None
    ) -> np.ndarray:
        """A rows x points array, correct to `arithmetic.target` bits.

        Each entry is correct relative to itself or, given log2 of the weights that the entries
        will be summed with, relative to the largest weighted entry of its row.
        """
        step = max(1, _CHUNK_ENTRIES // len(points))
        if len(self) > step:
            chunks = np.array_split(np.arange(len(self)), -(-len(self) // step))
            return np.vstack([self.take(rows)(points, arithmetic, log_weights) for rows in chunks])
        found, unsettled = self._settle(points, arithmetic, log_weights)
        if self._is_out_of_domain(points, undefined := np.isnan(found.size)):
            raise KernelError(self._undefined_at(points, undefined, _NOT_REAL))
        for rows, columns in blocks(unsettled):
            found.value[np.ix_(rows, columns)] = arithmetic.cast(
                self.take(rows)._limit(points.take(columns), arithmetic)
            )
        if found.value.dtype == float and not np.isfinite(found.value).all():
            raise PrecisionError(f"{self.expression} overflows double precision; pass digits=")
        return found.value

    def rough(self, points: Exact, arithmetic: Arithmetic = DOUBLE) -> Bounded:
        """A single pass, with nan where the expression is not real and finite."""
        return self._run(points, Run(arithmetic, strict=False))

    def span(self, points: Exact) -> float:
        """The largest |log2| of any number that is met on the way to the values."""
        run = Run(Multiple(64, 53), strict=False)
        self._run(points, run)
        return run.span

    def holds(self) -> np.ndarray:
        """The truth of a condition on the nodes, for each row; false where it has no meaning."""
        indicator = self.of(sp.Piecewise((1, self.expression), (0, True), evaluate=False))
        found, unsettled = indicator._settle(_ORIGIN, DOUBLE, None)
        return (found.value[:, 0] == 1) & ~unsettled[:, 0]

    def _run(self, points: Exact, run: Run) -> Bounded:
        with np.errstate(all="ignore"):
            columns = [column.at(run.arithmetic) for column in self.nodes.values()]
            inputs = [Bounded(*(part[:, None] for part in column)) for column in columns]
            inputs.append(Bounded(*(part[None, :] for part in points.at(run.arithmetic))))
        program = _compiled(self.expression, (*self.nodes, self.variable))
        return program(run, inputs).spread((len(self), len(points)))

    def _settle(
        self, points: Exact, arithmetic: Arithmetic, log_weights: np.ndarray | None
    ) -> tuple[Bounded, np.ndarray]:
        """The values, and a mask of those that are not numbers at any precision."""
        run = Run(arithmetic, quick=True)
        found = self._run(points, run)
        bits, span = arithmetic.bits, run.span
        while (doubtful := _doubtful(found, arithmetic, log_weights)).any():
            most = min(2 * arithmetic.bits + 256 + 3 * int(span), _MOST_BITS)
            if not run.strict:
                return found, self._zero_or_undefined(found, doubtful, bits)
            if bits > arithmetic.bits and self._is_out_of_domain(points, np.isnan(found.size)):
                return found, doubtful
            bits = 64 * (bits // 32 + 1)
            run = Run(Multiple(bits, arithmetic.target), strict=bits < most)
            for rows, columns in blocks(doubtful):
                better = self.take(rows)._run(points.take(columns), run)
                better = better._replace(value=arithmetic.cast(better.value))
                for part, values in zip(found, better):
                    part[np.ix_(rows, columns)] = values
            span = span or run.span
        return found, doubtful

    def _is_out_of_domain(self, points: Exact, undefined: np.ndarray) -> bool:
        """Whether the first undefined entry is so all around: then no effort will help."""
        if not undefined.any():
            return False
        row, column = np.argwhere(undefined)[0][:, None]
        family, point, wide = self.take(row), points.take(column), Multiple(512, 53)
        for node_side, point_side in _SIDES:
            near = family._shifted(Fraction(node_side, 2**40), wide)
            step = Fraction(point_side, 2**40)
            if not np.isnan(near.rough(_moved(point, step, wide), wide).size).any():
                return False
        return True

    def _shifted(self, step: Fraction, wide: Multiple) -> "Family":
        # Unequal steps, so that x - t moves too.
        nodes = {
            symbol: _moved(column, step * (3 + 2 * position), wide)
            for position, (symbol, column) in enumerate(self.nodes.items())
        }
        return Family(self.expression, self.variable, nodes)

    def _zero_or_undefined(self, found: Bounded, doubtful: np.ndarray, bits: int) -> np.ndarray:
        numbers = doubtful & (found.error < np.inf) & ~np.isnan(found.size)
        if (numbers & (found.error > -bits / 4)).any():
            raise PrecisionError(f"{self.expression} cancels beyond {bits} bits; rescale it")
        # Nothing but rounding is left after all those bits: the terms cancel exactly.
        found.value[numbers & (found.size <= found.error + 8)] *= 0
        return doubtful & ~numbers

    def _limit(self, points: Exact, arithmetic: Arithmetic) -> np.ndarray:
        if len(self) * len(points) > 1:
            first = np.array([0])
            self.take(first)._limit(points.take(first), arithmetic)  # to refuse quickly
        wide = Multiple.holding(arithmetic.target)
        result = wide.zeros((len(self), len(points)))
        known = np.zeros(result.shape, dtype=bool)
        for node_side, point_side in _SIDES:
            value, settled = self._approach(points, wide, node_side, point_side)
            jumps = known & settled & ~_agree(value, result, wide)
            if jumps.any():
                raise KernelError(self._undefined_at(points, jumps, "has no single value"))
            result[settled], known = value[settled], known | settled
            if known.all() and node_side < 0:
                break
        if not known.all():
            raise KernelError(self._undefined_at(points, ~known, _NOT_REAL))
        return result

    def _approach(
        self, points: Exact, wide: Multiple, node_side: int, point_side: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The one-sided limit from two ever nearer values, and where those show it to exist."""
        values, undefined = [], np.zeros((1, 1), dtype=bool)
        for depth in (3 * wide.bits, 6 * wide.bits):
            step = Fraction(1, 2**depth)
            deep = Multiple(2 * depth, wide.target)
            near = self._shifted(node_side * step, wide)
            found, failed = near._settle(_moved(points, point_side * step, wide), deep, None)
            values.append(found.value)
            undefined = undefined | failed
        with np.errstate(invalid="ignore"):
            sizes = [wide.magnitude(value) for value in values]
            vanishing = sizes[1] <= sizes[0] - wide.target / 4
            settled = ~undefined & (vanishing | _agree(values[0], values[1], wide))
        return np.where(vanishing, wide.context.zero, values[1]), settled

    def _undefined_at(self, points: Exact, mask: np.ndarray, trouble: str) -> str:
        row, column = np.argwhere(mask)[0]
        place = self.describe(row)
        if self.expression.has(self.variable):
            place.append(f"{self.variable} = {points.at(DOUBLE).value[column]:.6g}")
        where = f" at {', '.join(place)}" if place else ""
        return f"{self.expression} {trouble}{where}; only real, finite values can be used"

    def describe(self, row: int) -> list[str]:
        """The node of a row, as `name = value` texts."""
        return [f"{name} = {node.at(DOUBLE).value[row]:.6g}" for name, node in self.nodes.items()]


def _doubtful(found: Bounded, arithmetic: Arithmetic, log_weights: np.ndarray | None) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        scale = found.size
        if log_weights is not None:
            reliable = np.where(found.error < found.size - 2, found.size + log_weights, -np.inf)
            scale = reliable.max(axis=1, keepdims=True) - log_weights
        allowed = scale - arithmetic.target
        if not isinstance(arithmetic, Multiple):
            allowed = np.maximum(allowed, _NEGLIGIBLE_DOUBLE)
        return ~(found.error <= allowed) | np.isnan(found.size)


def _agree(first: np.ndarray, second: np.ndarray, wide: Multiple) -> np.ndarray:
    # Half the bits will do for the farther value: the nearer one is off by the square of that.
    with np.errstate(invalid="ignore"):
        return wide.magnitude(first - second) <= wide.magnitude(second) - wide.target / 2 - 4


def _moved(values: Exact, step: Fraction, wide: Multiple) -> Offsets:
    return Offsets(values, np.arange(len(values)), wide.array([step] * len(values)))


def evaluate_constants(constants: Sequence[Any], arithmetic: Arithmetic) -> np.ndarray:
    """Fractions and sympy constants, each correct to the target."""
    symbol = _NO_VARIABLE
    return Family(symbol, symbol)(Constants(constants), arithmetic)[0]


def as_fractions(constants: Sequence[Any], bits: int) -> list[Fraction]:
    """Constants as fractions: exact if they are rational, and otherwise correct to `bits`."""
    exact = Constants(constants).values
    if all(isinstance(value, Fraction) for value in exact):
        return exact
    near = evaluate_constants(exact, Multiple.holding(bits))
    return [
        value if isinstance(value, Fraction) else to_fraction(v) for value, v in zip(exact, near)
    ]
