"""Exactly known arguments, which can be produced again at any precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
import sympy as sp

from symriesz.numeric.arithmetic import Arithmetic
from symriesz.numeric.bounded import Bounded, Run, is_short_binary, rounded
from symriesz.numeric.program import Program


class Exact(Protocol):
    """A vector of real numbers."""

    def __len__(self) -> int: ...

    def at(self, arithmetic: Arithmetic) -> Bounded: ...

    def take(self, index: np.ndarray) -> "Exact": ...


class Constants:
    """Fractions and sympy constants."""

    def __init__(self, values: Sequence[Any]) -> None:
        self.values = [_as_fraction(value) for value in values]
        self._rounded: dict[int, Bounded] = {}

    def __len__(self) -> int:
        return len(self.values)

    def at(self, arithmetic: Arithmetic) -> Bounded:
        if arithmetic.bits not in self._rounded:
            plain = [value if isinstance(value, Fraction) else 0 for value in self.values]
            result = rounded(arithmetic.array(plain), arithmetic)
            for position, value in enumerate(self.values):
                if not isinstance(value, Fraction):
                    for part, found in zip(result, _program(value)(Run(arithmetic), [])):
                        part[position] = found[0, 0]
                elif is_short_binary(value):
                    result.error[position] = -np.inf
                elif np.isneginf(result.size[position]):
                    result.error[position] = np.inf  # it underflowed
            self._rounded[arithmetic.bits] = result
        return self._rounded[arithmetic.bits]

    def take(self, index: np.ndarray) -> "Constants":
        chosen = Constants([self.values[position] for position in index])
        for bits, known in list(self._rounded.items()):
            chosen._rounded[bits] = Bounded(*(part[index] for part in known))
        return chosen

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
        points = anchors.value[self.owner] + arithmetic.cast(self.offsets)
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


@lru_cache(maxsize=4096)
def _program(constant: sp.Expr) -> Program:
    return Program(constant, [])
