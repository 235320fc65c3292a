"""Seeded sample values for the symbols of a kernel: witnesses for signs, and places to check at."""

import random
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import sympy as sp

from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family

_PER_SYMBOL = (1, 60, 1500, 4000)


class Samples:
    """Rational points in the space of the symbols, the most ordinary ones first."""

    def __init__(self, symbols: Sequence[sp.Symbol], points: Sequence[Sequence[sp.Expr]]) -> None:
        self.symbols = tuple(symbols)
        self.points = list(points)
        self._columns = {s: Constants(column) for s, column in zip(symbols, zip(*points))}

    def __len__(self) -> int:
        return len(self.points)

    def point(self, index: int) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.symbols, self.points[index]))

    def where(self, mask: np.ndarray) -> "Samples":
        return Samples(self.symbols, [self.points[index] for index in np.flatnonzero(mask)])

    def values(self, expression: sp.Expr) -> np.ndarray:
        """Floats, with nan where the expression is not real."""
        return Family(expression, None, self._columns).rough(Constants([0])).value[:, 0]

    def satisfy(self, condition: sp.Basic) -> np.ndarray:
        return self.values(sp.Piecewise((1, condition), (0, True), evaluate=False)) == 1


def draw(
    symbols: Sequence[sp.Symbol], landmarks: Iterable[float], span: tuple[float, float]
) -> Samples:
    """Points that honour the symbols' assumptions, on every side of the landmarks."""
    if not symbols:
        return Samples([], [[]])
    generator = random.Random(0)
    marks = sorted({0.0, *landmarks})
    width = span[1] - span[0]
    gaps = list(pairwise([marks[0] - width, *marks, marks[-1] + width]))
    gaps = [(low, high) for low, high in gaps if high - low > 1e-12 * width]
    # Both ends of every gap, so that one symbol's cases are all met and told apart.
    near_marks = [low + (high - low) * f for f in (0.42, 0.03, 0.97) for low, high in gaps]

    def candidate(index: int) -> float:
        if index < 6:
            return generator.uniform(0.3, 0.9) * (1 if index < 3 else 3)
        if index < 10:
            return span[0] + width * generator.uniform(0.1, 0.9)
        if len(symbols) == 1 and index - 10 < len(near_marks):
            return near_marks[index - 10]
        if generator.random() < 0.5:
            return generator.uniform(*generator.choice(gaps))
        return generator.choice((1, 1, -1)) * 10 ** generator.uniform(-1.5, 1.2)

    count = _PER_SYMBOL[min(len(symbols), 3)] + len(near_marks)
    points = [[_admissible(symbol, candidate(i)) for symbol in symbols] for i in range(count)]
    return Samples(symbols, points)


def _admissible(symbol: sp.Symbol, value: float) -> sp.Expr:
    number = sp.Rational(f"{value:.6g}")
    if symbol.is_integer:
        number = sp.Integer(round(abs(value)) + 1) * (1 if value > 0 else -1)
        number = 2 * number + int(bool(symbol.is_odd)) if symbol.is_even is not None else number
    if symbol.is_nonnegative or symbol.is_nonpositive:
        return abs(number) if symbol.is_nonnegative else -abs(number)
    return number
