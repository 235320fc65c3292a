"""Evaluation that stays correct under cancellation and at removable singularities.

Entries whose error bound is too large are computed again with more bits. What is still not a
number then is replaced by its limit.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from symriesz import limits
from symriesz.errors import KernelError, PrecisionError
from symriesz.numeric.arithmetic import DOUBLE, Arithmetic, Multiple, bits_for, to_fraction
from symriesz.numeric.bounded import Bounded, Run, rounded
from symriesz.numeric.formula import formula
from symriesz.numeric.functions import is_costly
from symriesz.numeric.inputs import COLUMN, ROW, Constants, Exact, Offsets, numbers
from symriesz.numeric.mpfr import Mpfr, gmpy2
from symriesz.numeric.singular import abel_hint

_CHUNK_ENTRIES = 100_000
_FEW = 300  # entries, whose special functions take a tenth of a second in multiple precision
_MOST_BITS = 4 * bits_for(limits.WORKING_DIGITS)
_NEGLIGIBLE_DOUBLE = -1000.0
_NO_VARIABLE = sp.Dummy("t")
_ORIGIN = Constants([0])
_SIDES = ((1, 1), (-1, -1), (1, -1), (-1, 1))
_NOT_REAL = "is complex or not finite"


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
        return self.bounded(points, arithmetic, log_weights).value

    def bounded(
        self, points: Exact, arithmetic: Arithmetic, log_weights: np.ndarray | None, slack: int = 0
    ) -> Bounded:
        """The same with the errors, which may be `slack` bits larger if that saves much time."""
        step = max(1, _CHUNK_ENTRIES // len(points))
        if len(self) > step:
            chunks = map(self.take, np.array_split(np.arange(len(self)), -(-len(self) // step)))
            parts = [chunk.bounded(points, arithmetic, log_weights, slack) for chunk in chunks]
            return Bounded(*map(np.vstack, zip(*parts)))
        found, unsettled = _settle(self, points, arithmetic, log_weights, slack)
        if _is_out_of_domain(self, points, undefined := np.isnan(found.size)):
            raise _undefined(self, points, undefined, _NOT_REAL)
        for rows, columns in _blocks(unsettled):
            limit = arithmetic.cast(_limit(self.take(rows), points.take(columns), arithmetic))
            found.put(np.ix_(rows, columns), rounded(limit, arithmetic))
        if found.value.dtype == float and not np.isfinite(found.value).all():
            raise PrecisionError(f"{self.expression} overflows double precision; pass digits=")
        return found

    def rough(self, points: Exact, arithmetic: Arithmetic = DOUBLE) -> Bounded:
        """A single pass, with nan where the expression is not real and finite."""
        found = _pass(self, points, arithmetic, strict=False)
        return found._replace(size=arithmetic.magnitude(found.value))

    def span(self, points: Exact) -> float:
        """The largest |log2| of any number that is met on the way to the values."""
        spans: list[float] = []
        _pass(self, points, Multiple(64, 53), strict=False, spans=spans)
        return max(spans)

    def holds(self) -> np.ndarray:
        """The truth of a condition on the nodes, for each row; false where it has no meaning."""
        indicator = self.of(sp.Piecewise((1, self.expression), (0, True), evaluate=False))
        found, unsettled = _settle(indicator, _ORIGIN, DOUBLE, None)
        return (found.value[:, 0] == 1) & ~unsettled[:, 0]

    def describe(self, row: int) -> list[str]:
        """The node of a row, as `name = value` texts."""
        return [f"{name} = {node.at(DOUBLE).value[row]:.6g}" for name, node in self.nodes.items()]


def _pass(
    family: Family, points: Exact, arithmetic: Arithmetic, floats: bool = False, **options: Any
) -> Bounded:
    """Evaluate once, with the `options` of a `Run`. The values can come rounded to `floats`."""
    functions, parts = formula(family.expression, (*family.nodes, family.variable))
    shape, constants = (len(family), len(points)), numbers(parts, arithmetic)
    arguments = [column.at(arithmetic).part(COLUMN) for column in family.nodes.values()]
    arguments.append(points.at(arithmetic).part(ROW))
    arguments += [constants.part(np.s_[None, i : i + 1]) for i in range(len(parts))]
    with np.errstate(all="ignore"):
        if gmpy2 and isinstance(arithmetic, Multiple):
            with (mpfr := Mpfr(arithmetic.bits, arithmetic.target)).active():
                cast = [each._replace(value=mpfr.cast(each.value)) for each in arguments]
                found = Run(mpfr, functions, cast, shape, **options).result()
                if not mpfr.left_range:
                    export = DOUBLE.cast if floats else mpfr.to_mpmath
                    return found._replace(value=export(found.value))
        return Run(arithmetic, functions, arguments, shape, **options).result()


def _settle(
    family: Family,
    points: Exact,
    arithmetic: Arithmetic,
    log_weights: np.ndarray | None,
    slack: int = 0,
) -> tuple[Bounded, np.ndarray]:
    """The values, and a mask of those that are not numbers at any precision."""
    found = _pass(family, points, arithmetic)
    bits, strict, spans = arithmetic.bits, True, [0.0]
    if slack and not (
        is_costly(family.expression) and _doubtful(found, arithmetic, log_weights).sum() > _FEW
    ):
        slack = 0
    while (doubtful := _doubtful(found, arithmetic, log_weights, slack)).any():
        if not strict:
            numeric = doubtful & (found.error < np.inf) & ~np.isnan(found.size)
            if (numeric & ((found.error > -bits / 4) | (2 * max(spans) > bits))).any():
                raise PrecisionError(f"{family.expression} cancels beyond {bits} bits; rescale it")
            # Nothing but rounding is left, far below every number met: the terms cancel exactly.
            found.value[numeric & (found.size <= found.error + 8)] *= 0
            return found, doubtful & ~numeric
        if bits > arithmetic.bits and _is_out_of_domain(family, points, np.isnan(found.size)):
            break
        bits = 64 * (bits // 32 + 1)
        strict = bits < min(2 * arithmetic.bits + 256 + 3 * max(spans), _MOST_BITS)
        spans = []
        rows, columns = (np.flatnonzero(doubtful.any(axis=axis)) for axis in (1, 0))
        better = _pass(
            family.take(rows), points.take(columns), Multiple(bits, arithmetic.target),
            floats=not isinstance(arithmetic, Multiple), mask=doubtful[np.ix_(rows, columns)],
            strict=strict, spans=spans,
        )  # fmt: skip
        # Rounding shrinks from pass to pass. What does not is a small number, whatever its bound.
        with np.errstate(invalid="ignore"):
            steady = np.abs(better.size - found.size[doubtful]) < 4
        spans.append(np.abs(better.size).max(initial=0, where=steady))
        found.put(doubtful, better._replace(value=arithmetic.cast(better.value)))
    return found, doubtful


def _is_out_of_domain(family: Family, points: Exact, undefined: np.ndarray) -> bool:
    """Whether the first undefined entry is so all around: then no effort will help."""
    if not undefined.any():
        return False
    row, column = np.argwhere(undefined)[0][:, None]
    family, point, wide = family.take(row), points.take(column), Multiple(512, 53)
    return all(
        np.isnan(_pass(*_beside(family, point, side, 40), wide, strict=False).size).any()
        for side in _SIDES
    )


def _beside(
    family: Family, points: Exact, side: tuple[int, int], depth: int
) -> tuple[Family, Exact]:
    """Nodes and points moved by about 2**-depth, and unequally, so that x - t moves too."""

    def moved(values: Exact, steps: int) -> Offsets:
        offsets = Multiple(64, 53).array([Fraction(steps, 2**depth)] * len(values))
        return Offsets(values, np.arange(len(values)), offsets)

    nodes = {
        symbol: moved(column, side[0] * (3 + 2 * position))
        for position, (symbol, column) in enumerate(family.nodes.items())
    }
    return Family(family.expression, family.variable, nodes), moved(points, side[1])


def _limit(family: Family, points: Exact, arithmetic: Arithmetic) -> np.ndarray:
    first = np.array([0])
    if _is_pole(family.take(first), points.take(first)):
        raise _undefined(family, points, np.ones((1, 1), dtype=bool), _NOT_REAL)
    wide = Multiple.holding(arithmetic.target)
    result = wide.zeros((len(family), len(points)))
    known = np.zeros(result.shape, dtype=bool)
    for side in _SIDES:
        value, settled = _approach(family, points, wide, side)
        jumps = known & settled & ~_agree(value, result, wide)
        if jumps.any():
            raise _undefined(family, points, jumps, "has no single value")
        result[settled], known = value[settled], known | settled
        if known.all() and side[0] < 0:
            break
    if not known.all():
        raise _undefined(family, points, ~known, _NOT_REAL)
    return result


def _is_pole(family: Family, point: Exact) -> bool:
    """Whether a function has no value, or still grows, nearer than any number in it, all around."""
    depth = 40 + 2 * int(min(family.span(point), 1000))
    wide = Multiple(2 * depth + 96, 53)
    for side in _SIDES:
        far, near = (
            _pass(*_beside(family, point, side, each), wide, strict=False)
            for each in (depth, 2 * depth)
        )
        grows = near.error < near.size - 8 and abs(near.value) > abs(far.value) * 1.25
        if not (grows or np.isnan(far.size)):
            return False
    return True


def _approach(
    family: Family, points: Exact, wide: Multiple, side: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The one-sided limit from two ever nearer values, and where those show it to exist."""
    (far, failed), (near, failed_too) = (
        _settle(*_beside(family, points, side, depth), Multiple(2 * depth, wide.target), None)
        for depth in (3 * wide.bits, 6 * wide.bits)
    )
    with np.errstate(invalid="ignore"):
        vanishing = wide.magnitude(near.value) <= wide.magnitude(far.value) - wide.target / 4
        settled = ~(failed | failed_too) & (vanishing | _agree(far.value, near.value, wide))
    return np.where(vanishing, wide.context.zero, near.value), settled


def _undefined(family: Family, points: Exact, mask: np.ndarray, trouble: str) -> KernelError:
    row, column = np.argwhere(mask)[0]
    place = family.describe(row)
    if family.expression.has(family.variable):
        place.append(f"{family.variable} = {points.at(DOUBLE).value[column]:.6g}")
    where = f" at {', '.join(place)}" if place else ""
    hint = abel_hint(family.expression, family.variable) * (trouble == _NOT_REAL)
    return KernelError(
        f"{family.expression} {trouble}{where}; only real, finite values can be used"
        + f". {hint}" * bool(hint)
    )


def _blocks(mask: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Cover a boolean matrix exactly with (rows, columns) rectangles."""
    patterns: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(mask.any(axis=1)):
        patterns.setdefault(mask[row].tobytes(), []).append(int(row))
    for rows in patterns.values():
        yield np.array(rows), np.flatnonzero(mask[rows[0]])


def _doubtful(
    found: Bounded, arithmetic: Arithmetic, log_weights: np.ndarray | None, slack: int = 0
) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        scale = found.size
        if log_weights is not None:
            reliable = np.where(found.error < found.size - 2, found.size + log_weights, -np.inf)
            scale = reliable.max(axis=1, keepdims=True) - log_weights
        allowed = scale - arithmetic.target + slack
        if not isinstance(arithmetic, Multiple):
            allowed = np.maximum(allowed, _NEGLIGIBLE_DOUBLE)
        return ~(found.error <= allowed) | np.isnan(found.size)


def _agree(first: np.ndarray, second: np.ndarray, wide: Multiple) -> np.ndarray:
    # Half the bits will do for the farther value: the nearer one is off by the square of that.
    with np.errstate(invalid="ignore"):
        return wide.magnitude(first - second) <= wide.magnitude(second) - wide.target / 2 - 4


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
