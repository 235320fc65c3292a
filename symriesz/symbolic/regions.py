"""The regions into which some cuts divide the values of a kernel's symbols, with samples of each.

A region is where every cut has one sign. The walls between the open regions are regions too, and
are found by solving a cut for a symbol, and dividing what is left in the same way.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from symriesz.numeric.singular import NOT_FINITE
from symriesz.symbolic.cuts import factors
from symriesz.symbolic.probes import FAR, NOT_REAL, Point, admits, ordinary_point, probes, sign_of

Wall = tuple[tuple[sp.Symbol, sp.Expr], ...]
Signs = tuple[int, ...]
# Each region costs a quadrature, and this many fit into the default time budget.
_MOST_REGIONS = 250


class TooManyRegions(Exception):
    """The search has to assume more of the symbols."""


class Sample(NamedTuple):
    """A point, and the values of the symbols that the wall on which it lies prescribes."""

    point: tuple[tuple[sp.Symbol, sp.Expr], ...]
    wall: Wall = ()


@dataclass(eq=False)
class Region:
    """One without samples lies where the cuts `unsolved` vanish."""

    signs: Signs
    samples: list[Sample] = field(default_factory=list)
    unsolved: frozenset[sp.Expr] = frozenset()

    @property
    def is_open(self) -> bool:
        return 0 not in self.signs

    @property
    def witness(self) -> Point:
        return dict(self.samples[0].point)

    def borders(self, other: "Region") -> bool:
        return all(own in (0, theirs) for own, theirs in zip(self.signs, other.signs))


class Regions:
    """Those in which `positive` is so, the most ordinary ones first."""

    def __init__(self, symbols: Sequence[sp.Symbol], positive: sp.Expr) -> None:
        self.symbols = sorted(symbols, key=lambda each: (each.name != "x", each.name))
        self.cuts: list[sp.Expr] = []
        self._positive = positive
        self._regions: dict[Signs, Region] = {}
        self._points: dict[Wall, list[Point]] = {}
        self.refine(factors(positive))

    def __iter__(self) -> Iterator[Region]:
        return iter(sorted(self._regions.values(), key=lambda each: each.signs.count(0)))

    def refine(self, cuts: Sequence[sp.Expr]) -> None:
        """Add cuts. Earlier samples are kept, since checks at them are remembered."""
        if self._points and set(cuts) <= set(self.cuts):
            return
        self.cuts = list(dict.fromkeys([*self.cuts, *cuts]))
        self._earlier, self._points, self._regions = self._points, {}, {}
        self._divide(())

    def _divide(self, wall: Wall) -> list[Point]:
        """Sample a wall, or the whole space; the points are those of its own open regions."""
        if wall in self._points:
            return self._points[wall]
        fixed = dict(wall)
        free = [each for each in self.symbols if each not in fixed]
        there = [sp.expand(cut.xreplace(fixed)) for cut in self.cuts] if wall else self.cuts
        own = list(dict.fromkeys(each for cut in there for each in factors(cut)))
        known = [*self._earlier.get(wall, []), ordinary_point(free)]
        lines = [(point, symbol) for point in known for symbol in free]
        solved = {cut: _solved(cut, free) for cut in own}
        for symbol, value in filter(None, solved.values()):
            inner = {s: sp.expand(v.xreplace({symbol: value})) for s, v in wall} | {symbol: value}
            if self._is_possible(inner):
                nested = tuple((s, inner[s]) for s in self.symbols if s in inner)
                lines += [(point, symbol) for point in self._divide(nested)]
        chosen: dict[Signs, list[Point]] = {}

        def keep(point: Point) -> None:
            signs = tuple(sign_of(cut, point) for cut in own)
            same = chosen.setdefault(signs, []) if 0 not in signs else [point, point]
            if not same or (len(same) == 1 and _far_apart(point, same[0])):
                same.append(point)
                lines.extend((point, symbol) for symbol in free)
                self._add(wall, there, point)

        for point in known[: -1 if free else None]:
            keep(point)
        walked = set()
        for point, symbol in lines:
            rest = {each: point[each] for each in free if each != symbol}
            if (line := (symbol, *rest.values())) not in walked:
                walked.add(line)
                values, crossings = probes(own, symbol, rest)
                for value in values:
                    keep({**rest, symbol: value})
                for together, value in crossings:
                    if not any(solved[cut] for cut in together):
                        self._add(wall, there, {**rest, symbol: value}, frozenset(together))
        self._points[wall] = [point for points in chosen.values() for point in points]
        return self._points[wall]

    def _is_possible(self, fixed: Point) -> bool:
        if any(v.has(*NOT_FINITE) or not admits(s, v) for s, v in fixed.items()):
            return False
        return not self._positive.xreplace(fixed).is_nonpositive

    def _add(
        self,
        wall: Wall,
        there: Sequence[sp.Expr],
        point: Point,
        unsolved: frozenset[sp.Expr] = frozenset(),
    ) -> None:
        whole = {symbol: value.xreplace(point) for symbol, value in wall} | point
        if not self._is_possible(whole):
            return
        signs = tuple(
            NOT_REAL if _is_real_by_chance(cut, whole) else _sign(own, point, unsolved)
            for cut, own in zip(self.cuts, there)
        )
        region = self._regions.setdefault(signs, Region(signs, unsolved=unsolved))
        if not unsolved:
            region.samples.append(Sample(tuple((s, whole[s]) for s in self.symbols), wall))
        if len(self._regions) > _MOST_REGIONS:
            raise TooManyRegions


def _sign(cut: sp.Expr, point: Point, vanishing: frozenset[sp.Expr]) -> int:
    return sign_of(cut, point) if vanishing.isdisjoint(factors(cut)) else 0


def _is_real_by_chance(cut: sp.Expr, point: Point) -> bool:
    """A symbolic power of a negative number has a sign at whole values, which tells nothing."""
    powers = [each for each in cut.atoms(sp.Pow) if each.exp.is_integer is None]
    return any(each.exp.free_symbols and sign_of(each.base, point) < 0 for each in powers)


def _far_apart(point: Point, other: Point) -> bool:
    """On a line, a second sample far out is cheap, and may show what no cut foresaw."""
    return len(point) == 1 and all(abs(point[each] - other[each]) > FAR / 2 for each in point)


def _solved(cut: sp.Expr, symbols: Sequence[sp.Symbol]) -> tuple[sp.Symbol, sp.Expr] | None:
    """The wall of a cut that is linear in a symbol, as that symbol's value."""
    slopes = {each: cut.diff(each) for each in symbols if cut.is_polynomial(each)}
    linear = [each for each, slope in slopes.items() if slope != 0 and not slope.has(each)]
    for symbol in sorted(linear, key=lambda s: (bool(s.is_integer), not slopes[s].is_number)):
        return symbol, sp.expand(-cut.xreplace({symbol: sp.S.Zero}) / slopes[symbol])
    return None
