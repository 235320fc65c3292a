"""The minimal-norm solution in balls, at one precision.

With y = f⁽ᵐ⁾, Taylor's formula makes each row ∫ w y + Σ Pⱼ cⱼ, where the free terms cⱼ are f⁽ʲ⁾(a)
and the extra unknowns. The least ‖y‖ has y = Σ λᵢ wᵢ, where G λ + P c = g and Pᵀλ = 0, and G is the
Gram matrix of the wᵢ. Derivatives and integrals are in the variable u of the scale.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from symriesz.numeric import balls, taylor
from symriesz.numeric.balls import Ball
from symriesz.numeric.holomorphic import constant
from symriesz.numeric.taylor import Model
from symriesz.proof.exact import T, Unproven, sign, step
from symriesz.proof.expansion import GUARD_BITS, Expansion
from symriesz.proof.pieces import Piece, pieces, value_at, without_poles
from symriesz.proof.rank import relations
from symriesz.proof.rows import Row, exact_beyond, exact_solution, in_t, rows_of
from symriesz.proof.tails import tail
from symriesz.regularization.observations import Observations


class Conditions:
    """The exact part of the proof, which serves every precision."""

    def __init__(self, observed: Observations) -> None:
        self.problem, self.rows = observed.problem, rows_of(observed)
        with step("rank"):
            self.relations = relations(self.rows)
        self.basis = [index for index in range(len(self.rows)) if index not in self.relations]
        self.kernels = [_regular(row.kernel) for row in self.rows]
        self.u = T if self.problem.scale is None else in_t(self.problem, self.problem.scale)
        self.free_terms = self.problem.order + len(self.problem.extras)

    @cached_property
    def exact(self) -> list[list[Piece]]:
        """The exact solution, if it has data to give."""
        if all(row.value is not None for row in self.rows):
            return []
        with step("breakpoints"):
            return [_regular(pieces(exact_solution(self.problem), {}, *self.problem.interval.ends))]

    @cached_property
    def scale(self) -> list[list[Piece]]:
        """Unless u is t: u, whose expansion rules out a jump, and du/dt; at order 0, dt/du."""
        if self.u == T:
            return []
        ends = self.problem.interval.ends
        with step("scale"):
            first, *others = pieces(self.u, {}, *ends)
            slope = first.formula.diff(T)
            if others or any(each.formula != 1 for each in pieces(sp.sign(slope), {}, *ends)):
                raise Unproven(f"{self.u} must be one analytic formula, and be shown to increase")
            density = slope if self.problem.order else 1 / slope
            return [without_poles(first), without_poles(Piece(*ends, density))]


def _regular(function: Sequence[Piece]) -> list[Piece]:
    return [part for piece in function for part in without_poles(piece)]


class Minimizer:
    """f, as a Taylor model on each panel; `models` is None if `bits` were too few to solve."""

    def __init__(self, conditions: Conditions, bits: int) -> None:
        self.bits, self._conditions, rows = bits, conditions, conditions.rows
        functions = [*conditions.kernels, *conditions.exact, *conditions.scale]
        with self.precision():
            with step("expansion"):
                points = [row.point for row in rows if row.point is not None]
                expansion = Expansion(functions, bits, points)
            self.edges, self.panels, models = expansion.edges, expansion.panels, expansion.models
            self._density = models[-1] if conditions.scale else None
            with step("tails"):
                tails = [tail(row.tail, bits) if row.tail else balls.ball(0) for row in rows]
            with step("right-hand sides"):
                data = _least_squares(conditions, self._data(models, tails))
                weights = [self._weight(rows[i], models[i], tails[i]) for i in conditions.basis]
            self.models = None if data is None else self._solved(weights, data)
            self._edges = [constant(edge) for edge in self.edges]

    def precision(self) -> Any:
        return balls.precision(self.bits + GUARD_BITS)

    def _in_scale(self, models: list[Model]) -> list[Model]:
        """An integrand for du as one for dt."""
        if self._density is None:
            return models
        return [model.times(density) for model, density in zip(models, self._density)]

    def _data(self, models: list[list[Model]], tails: list[Ball]) -> list[Ball]:
        rows = self._conditions.rows
        if not self._conditions.exact:
            return [constant(row.value) for row in rows]
        beyond = constant(exact_beyond(self._conditions.problem))
        integrals = taylor.products(models[: len(rows)], [models[len(rows)]], self.panels)
        return [
            within + each * beyond if row.value is None else constant(row.value)
            for row, (within,), each in zip(rows, integrals, tails)
        ]

    def _weight(self, row: Row, models: list[Model], tail: Ball) -> tuple[list[Model], list[Ball]]:
        """w and P: the row is integrated m times from the right, a point datum being a step."""
        problem, moments = self._conditions.problem, []
        for level in range(problem.order):
            integrand, start = (self._in_scale(models), 0) if level else (models, tail)
            models, total = taylor.integrate(integrand, self.panels, start, backwards=True)
            if row.point is not None and level == row.derivative:
                reach = bisect_left(self.edges, 0, key=lambda edge: sign(edge - row.point))
                total = constant(
                    value_at(self._conditions.u, {}, row.point, 1) if level else sp.S.One
                )
                models = [Model.constant(total * (index < reach)) for index in range(len(models))]
            moments.append(total)
        return models, moments + [constant(row.extra.get(n, sp.S.Zero)) for n in problem.extras]

    def _solved(
        self, weights: list[tuple[list[Model], list[Ball]]], data: list[Ball]
    ) -> list[Model] | None:
        models = [Model.constant(0)] * len(self.panels)
        if not weights:
            return models
        functions, moments = zip(*weights)
        weighted = [self._in_scale(function) for function in functions]
        unknowns = _saddle_point(taylor.products(functions, weighted, self.panels), moments, data)
        if unknowns is None:
            return None
        for function, multiplier in zip(weighted, unknowns):
            models = [total.plus(each, multiplier) for total, each in zip(models, function)]
        starts = unknowns[len(functions) :][: self._conditions.problem.order]
        for level, start in enumerate(reversed(starts)):
            integrand = self._in_scale(models) if level else models
            models = taylor.integrate(integrand, self.panels, start)[0]
        return models

    def __call__(self, point: Ball) -> Ball:
        """At a point of the interval. At an edge, the ball holds the limits from both sides."""
        assert self.models is not None
        with self.precision():
            found = None
            first = bisect_left(self._edges, True, 1, key=lambda edge: not edge < point) - 1
            for index in range(first, len(self.panels)):
                if self._edges[index] > point:
                    break
                centre, half = self.panels[index]
                value = self.models[index]((point - centre) / half)
                found = value if found is None else found.union(value)
            return found


def _saddle_point(
    gram: list[list[Ball]], moments: Sequence[list[Ball]], data: list[Ball]
) -> list[Ball] | None:
    """λ and c. To find them is to show that the rows are independent, and fix the free terms."""
    none = [0] * len(moments[0])
    system = [[*g, *p] for g, p in zip(gram, moments)] + [[*p, *none] for p in zip(*moments)]
    # Scaled, since the bound of the solve is the same for all unknowns.
    sizes = [
        max(balls.log2(row[i]) / 2, *map(balls.log2, moments[i]), -(2**60))
        for i, row in enumerate(gram)
    ]
    scales = [balls.ball(2) ** -round(size) for size in [*sizes, *none]]
    found = balls.solve(
        balls.matrix([[x * r * c for x, c in zip(row, scales)] for row, r in zip(system, scales)]),
        balls.matrix([[x * r] for x, r in zip([*data, *none], scales)]),
    )
    return None if found is None else [x * scale for x, scale in zip(found.entries(), scales)]


def _least_squares(conditions: Conditions, data: list[Ball]) -> list[Ball] | None:
    """The values of the independent rows that fit all data best; boundary values stay.

    Data that agree with each other come back as they are, so nothing rests on whether they do.
    """
    fitted = {index: data[index] for index in conditions.basis}
    free = {i for relation in conditions.relations.values() for i in relation.basis}
    free = {i for i in free if not conditions.rows[i].is_boundary}
    if not free:
        return list(fitted.values())
    rows = [[int(i == j) for j in sorted(free)] for i in sorted(free)]
    misfits: list[Any] = [0] * len(rows)
    for index, relation in conditions.relations.items():
        if (weights := relation.weights()) is None:
            return None
        weight = dict(zip(relation.basis, weights))
        rows.append([weight.get(i, 0) for i in sorted(free)])
        misfits.append(data[index] - sum(w * data[i] for i, w in weight.items()))
    matrix = balls.matrix(rows).transpose()
    change = balls.solve(matrix * matrix.transpose(), matrix * balls.matrix([misfits]).transpose())
    if change is None:
        return None
    for index, each in zip(sorted(free), change.entries()):
        fitted[index] += each
    return list(fitted.values())
