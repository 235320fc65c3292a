"""Piecewise analytic functions as Taylor models on shared panels."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import sympy as sp

from symriesz.numeric import balls, taylor
from symriesz.numeric.balls import Ball
from symriesz.numeric.holomorphic import Undefined, compiled, constant
from symriesz.numeric.taylor import Disc, Model, Panel
from symriesz.progress import track
from symriesz.proof.exact import T, Unproven, ordered, sign
from symriesz.proof.pieces import Piece

# Rounding errors stay this many bits below the error of a model.
GUARD_BITS = 24
_MOST_HALVINGS = 64
_MOST_PANELS = 2000
# Terms times bits, over all functions and panels: about a gigabyte, and some minutes.
_MOST_BITS = 1.5e9
_SIZE_POINTS = 16


class Expansion:
    """Each function to about `bits`, relative to its size. Panels also end at each of `points`."""

    def __init__(
        self, functions: Sequence[Sequence[Piece]], bits: int, points: Iterable[sp.Expr] = ()
    ) -> None:
        self._bits = bits
        self._compiled = cache(lambda formula: compiled(formula, T))
        self._sizes = [self._size(each) for each in functions]
        ends = [end for each in functions for piece in each for end in piece[:2]]
        breakpoints = ordered([*points, *ends])
        self.edges = breakpoints[:1]
        self.panels: list[Panel] = []
        plans, terms = [], 0
        for right, panel, discs in self._plan(functions, breakpoints):
            self.edges.append(right)
            self.panels.append(panel)
            plans.append(discs)
            terms += sum(disc.terms for _, disc in discs if disc)
            if terms * bits > _MOST_BITS or len(plans) > _MOST_PANELS:
                raise Unproven(f"it is too much work at {bits} bits; take fewer nodes or digits")
        columns = [
            [self._model(*each, panel, size) for each, size in zip(discs, self._sizes)]
            for panel, discs in track(list(zip(self.panels, plans)), "proving")
        ]
        self.models: list[list[Model]] = [list(row) for row in zip(*columns)]

    def _size(self, function: Sequence[Piece]) -> Ball:
        """Roughly the largest value. It steers the degrees, and no bound rests on it."""
        size = balls.ball(0)
        for left, right, formula in function:
            start, length = constant(left), constant(right - left)
            for index in range(_SIZE_POINTS + 1):
                try:
                    value = self._compiled(formula)(
                        balls.box(start + length * index / _SIZE_POINTS)
                    )
                except Undefined:
                    continue
                size = size.max(value.abs_upper())
        return size.abs_upper() if size > 0 else balls.ball(1)

    def _plan(
        self, functions: Sequence[Sequence[Piece]], edges: list[sp.Expr]
    ) -> Iterator[tuple[sp.Expr, Panel, list[tuple[sp.Expr, Disc | None]]]]:
        current = [0] * len(functions)
        for left, right in zip(edges, edges[1:]):
            formulas = [each[index].formula for each, index in zip(functions, current)]
            yield from self._halved(formulas, left, right, 0)
            current = [
                index + (not sign(each[index].right - right))
                for each, index in zip(functions, current)
            ]

    def _halved(
        self, formulas: list[sp.Expr], left: sp.Expr, right: sp.Expr, halvings: int
    ) -> Iterator[tuple[sp.Expr, Panel, list[tuple[sp.Expr, Disc | None]]]]:
        middle = (left + right) / 2
        panel = Panel(constant(middle), constant(right - middle))
        discs: list[tuple[sp.Expr, Disc | None]] = []
        for formula, size in zip(formulas, self._sizes):
            disc = None
            if formula.has(T):
                disc = taylor.best_disc(self._compiled(formula), panel, size, self._bits)
                # The smallest disc gains 1.58 bits a term; if that is too slow, halving is better.
                if disc is None or disc.terms > 0.75 * self._bits + 16:
                    break
            discs.append((formula, disc))
        else:
            yield right, panel, discs
            return
        if halvings == _MOST_HALVINGS:
            place = round(float(middle), 15)
            raise Unproven(
                f"{formula} could not be shown to be analytic at t = {place:.6g}; "
                "a proof needs pieces that are analytic up to their ends"
            )
        yield from self._halved(formulas, left, middle, halvings + 1)
        yield from self._halved(formulas, middle, right, halvings + 1)

    def _model(self, formula: sp.Expr, disc: Disc | None, panel: Panel, size: Ball) -> Model:
        if disc is None:
            return Model.constant(constant(formula))
        return taylor.interpolant(
            self._compiled(formula), panel, disc, size / 2 ** (self._bits + 4)
        )


def integral(function: Sequence[Piece], bits: int) -> Ball:
    expansion = Expansion([function], bits)
    return taylor.integrate(expansion.models[0], expansion.panels, 0)[1]
