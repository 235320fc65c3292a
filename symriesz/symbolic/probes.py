"""Values of one symbol that fall between all the zeros of some cuts."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp

from symriesz.numeric.inputs import Constants, binary
from symriesz.numeric.lambdified import Family
from symriesz.text.numbers import ASSUMPTIONS

Point = dict[sp.Symbol, sp.Expr]
# Past the last zero. Both are unround, so as to meet no special value by chance.
NEAR, FAR = 0.613, 5.37
# Cuts that are not polynomials are scanned for zeros, over a few periods of a sine.
_GRID = np.linspace(-10.01, 10.03, 601)
NOT_REAL = 2


def ordinary_point(symbols: Sequence[sp.Symbol]) -> Point:
    """Small positive values, unlike one another, as far as the symbols' assumptions allow."""
    sizes = [0.3 + (0.313 + 0.2371 * index) % 0.6 for index in range(len(symbols))]
    return {
        symbol: next(each for side in (1, -1) for each in _admitted(symbol, side * size, 0.1))
        for symbol, size in zip(symbols, sizes)
    }


def admits(symbol: sp.Symbol, value: sp.Expr) -> bool:
    facts = [f"is_{name}" for name in ASSUMPTIONS]
    return not any(getattr(symbol, each) and getattr(value, each) is False for each in facts)


def _admitted(symbol: sp.Symbol, value: float, room: float) -> Iterator[sp.Expr]:
    """A short decimal well within `room` of the value; for a whole symbol, a whole number."""
    scale = sp.Integer(10) ** math.ceil(2 - math.log10(room))
    options = [round(value * float(scale)) / scale]
    if symbol.is_integer:
        options = [sp.Integer(math.floor(value) + step) for step in (1, 0, 2, -1)]
    yield from [each for each in options if admits(symbol, each)][:2]


def sign_of(cut: sp.Expr, point: Point) -> int:
    value = cut.xreplace(point)
    value = value if value.is_Rational else value.evalf(20, chop=1e-60)
    if not value.is_comparable:
        return NOT_REAL
    return 0 if value == 0 else 1 if value > 0 else -1


def is_true(condition: sp.Basic, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    with suppress(TypeError):  # it compares what is not real
        return bool(condition.xreplace(point) == sp.true)
    return False


def probes(
    cuts: Sequence[sp.Expr], symbol: sp.Symbol, rest: Point
) -> tuple[list[sp.Expr], list[tuple[list[sp.Expr], sp.Expr]]]:
    """Values in each gap, the smallest positive ones first; and (cuts, value) beside each zero."""
    own = [cut for cut in cuts if cut.has(symbol)]
    zeros = [
        (z, cut) for cut in own if cut.is_polynomial(symbol) for z in _roots(cut, symbol, rest)
    ]
    exact = np.array([zero for zero, _ in zeros])
    for cut in (each for each in own if not each.is_polynomial(symbol)):
        scanned = _scanned(cut, symbol, rest)
        zeros += [(z, cut) for z in scanned if not (abs(exact - z) < _GRID[1] - _GRID[0]).any()]
    vanishing = defaultdict(list)
    for zero, cut in zeros:
        vanishing[float(f"{zero:.12g}")].append(cut)
    marks = sorted({0.0, *vanishing})
    inner = [(low + (high - low) * 0.423, high - low) for low, high in pairwise(marks)]
    places = [(marks[0] - NEAR, NEAR), *inner, (marks[-1] + NEAR, NEAR)]
    beside = [
        (together, value)
        for zero, together in vanishing.items()
        for place, room in [max(each for each in places if each[0] < zero)]
        for value in _admitted(symbol, place, min(room, 1))
    ]
    places += [(marks[0] - FAR, NEAR), (marks[-1] + FAR, NEAR)]
    places.sort(key=lambda each: (each[0] < 0, abs(each[0])))
    return [v for place, room in places for v in _admitted(symbol, place, min(room, 1))], beside


@lru_cache(maxsize=1024)
def _coefficients(cut: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr]:
    return sp.Poly(cut, symbol).all_coeffs()


def _roots(cut: sp.Expr, symbol: sp.Symbol, rest: Point) -> list[float]:
    values = [each.xreplace(rest).evalf() for each in _coefficients(cut, symbol)]
    if not all(each.is_real for each in values):
        return []
    roots = np.roots([float(each) for each in values])
    return [float(root.real) for root in roots if abs(root.imag) <= 1e-9 * abs(root.real)]


def _scanned(cut: sp.Expr, symbol: sp.Symbol, rest: Point) -> list[float]:
    nodes = {name: Constants([value]) for name, value in rest.items()}
    values = Family(cut, symbol, nodes).rough(binary(_GRID)).value[0]
    before, here, after = np.abs([values[:-2], values[1:-1], values[2:]])
    with np.errstate(all="ignore"):
        crosses = np.sign(values[1:-1]) * np.sign(values[2:]) < 0
        touches = (here < np.minimum(before, after)) & (here < np.maximum(before, after) / 5)
        touches &= np.sign(values[:-2]) == np.sign(values[2:])
    return [*((_GRID[1:-1] + _GRID[2:]) / 2)[crosses], *_GRID[1:-1][touches]]
