"""Exactly known arguments, which can be produced again at any precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
import sympy as sp

from symriesz.numeric.arithmetic import Arithmetic, Multiple
from symriesz.numeric.bounded import Bounded, Run, rounded
from symriesz.numeric.formula import formula
from symriesz.numeric.radii import SMALLEST_DOUBLE

COLUMN, ROW = np.s_[:, None], np.s_[None, :]


class Exact(Protocol):
    """A vector of real numbers."""

    def __len__(self) -> int: ...

    def at(self, arithmetic: Arithmetic) -> Bounded: ...

    def take(self, index: np.ndarray) -> "Exact": ...


class Constants:
    """Fractions and sympy constants."""

    def __init__(self, values: Sequence[Any], known: dict[int, Bounded] | None = None) -> None:
        self.values = [_as_fraction(value) for value in values]
        self._rounded = known or {}

    def __len__(self) -> int:
        return len(self.values)

    def at(self, arithmetic: Arithmetic) -> Bounded:
        if arithmetic.bits not in self._rounded:
            plain = [value if isinstance(value, Fraction) else Fraction(0) for value in self.values]
            result = numbers(plain, arithmetic)
            # Constants of one shape, such as a + b*pi, are evaluated together.
            shapes: dict[Any, dict[int, Any]] = {}
            for position, value in enumerate(self.values):
                if not isinstance(value, Fraction):
                    functions, parts = formula(value)
                    shapes.setdefault(functions, {})[position] = parts
            for functions, rows in shapes.items():
                columns = [numbers(each, arithmetic).part(COLUMN) for each in zip(*rows.values())]
                with np.errstate(all="ignore"):
                    found = Run(arithmetic, functions, columns, (len(rows), 1)).result()
                result.put(list(rows), found.part(np.s_[:, 0]))
            self._rounded[arithmetic.bits] = result
        return self._rounded[arithmetic.bits]

    def take(self, index: np.ndarray) -> "Constants":
        known = {bits: each.part(index) for bits, each in list(self._rounded.items())}
        return Constants([self.values[position] for position in index], known)

    def __getstate__(self) -> dict[str, Any]:
        return {"values": self.values, "_rounded": {}}


@dataclass(frozen=True)
class Offsets:
    """`anchors[owner] + offsets`: points may lie closer to a singularity than rounding can tell."""

    anchors: Exact
    owner: np.ndarray
    offsets: np.ndarray

    def __len__(self) -> int:
        return len(self.offsets)

    def at(self, arithmetic: Arithmetic) -> Bounded:
        anchors = self.anchors.at(arithmetic)
        points = arithmetic.cast(self.offsets)
        if (
            self.offsets.dtype == float
            and (np.maximum(anchors.size, anchors.error) == -np.inf).all()
        ):
            return Bounded(points, arithmetic.magnitude(points), np.full(len(self), -np.inf))
        points = anchors.value[self.owner] + points
        with np.errstate(invalid="ignore"):
            return rounded(points, arithmetic, anchors.error[self.owner])

    def take(self, index: np.ndarray) -> "Offsets":
        used, owner = np.unique(self.owner[index], return_inverse=True)
        return Offsets(self.anchors.take(used), owner, self.offsets[index])


def binary(values: np.ndarray) -> Offsets:
    """Floats or mpmath numbers, taken at their exact binary value."""
    return Offsets(Constants([0]), np.zeros(len(values), dtype=int), values)


def _as_fraction(value: Any) -> Any:
    if isinstance(value, sp.Rational):
        return Fraction(int(value.p), int(value.q))
    return Fraction(value) if isinstance(value, int) else value


def numbers(values: Sequence[Fraction | str], arithmetic: Arithmetic) -> Bounded:
    """Fractions, and constants by their name in mpmath."""
    plain = [
        +getattr(Multiple(arithmetic.bits, 0).context, value) if isinstance(value, str) else value
        for value in values
    ]
    value = arithmetic.array(plain)
    size = arithmetic.magnitude(value)
    error = size - arithmetic.bits
    if not isinstance(arithmetic, Multiple):
        error = np.maximum(error, SMALLEST_DOUBLE)
    return Bounded(value, size, np.where([*map(_is_short_binary, values)], -np.inf, error))


def _is_short_binary(value: Fraction | str) -> bool:
    """Whether every arithmetic holds `value` exactly."""
    if isinstance(value, str):
        return False
    denominator = value.denominator
    return denominator & (denominator - 1) == 0 and max(abs(value.numerator), denominator) < 2**52
