"""The minimal-norm solution in balls, at one precision.

With y = f⁽ᵐ⁾ and cⱼ = f⁽ʲ⁾(a), Taylor's formula makes each row ∫ w y + Σ Pⱼ cⱼ. The least ‖y‖ has
y = Σ λᵢ wᵢ, where G λ + P c = g and Pᵀλ = 0, and G is the Gram matrix of the wᵢ.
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
from symriesz.problem.problem import Problem
from symriesz.proof.exact import sign, step
from symriesz.proof.expansion import GUARD_BITS, Expansion
from symriesz.proof.pieces import Piece, pieces, value_at, without_poles
from symriesz.proof.rank import relations
from symriesz.proof.rows import Row, exact_solution, rows_of
from symriesz.proof.tails import tail


class Conditions:
    """The exact part of the proof, which serves every precision."""

    def __init__(self, problem: Problem, data: Any) -> None:
        self.problem = problem
        self.rows = rows_of(problem, data)
        with step("rank"):
            self.relations = relations(self.rows)
        self.basis = [index for index in range(len(self.rows)) if index not in self.relations]
        self.kernels = [_regular(row.kernel) for row in self.rows]

    @cached_property
    def exact(self) -> list[Piece]:
        with step("breakpoints"):
            return _regular(pieces(exact_solution(self.problem), {}, *self.problem.interval.ends))


def _regular(function: Sequence[Piece]) -> list[Piece]:
    return [part for piece in function for part in without_poles(piece)]


class Minimizer:
    """f, as a Taylor model on each panel; `models` is None if `bits` were too few to solve."""

    def __init__(self, conditions: Conditions, bits: int) -> None:
        self.bits, self._problem, rows = bits, conditions.problem, conditions.rows
        with self.precision():
            needs_exact = any(row.value is None for row in rows)
            with step("expansion"):
                functions = conditions.kernels + ([conditions.exact] if needs_exact else [])
                points = [row.point for row in rows if row.point is not None]
                expansion = Expansion(functions, bits, points)
            self.edges, self.panels = expansion.edges, expansion.panels
            with step("tails"):
                tails = [tail(row.tail, bits) if row.tail else balls.ball(0) for row in rows]
            with step("right-hand sides"):
                data = _least_squares(conditions, self._data(rows, expansion.models, tails))
            weights = [
                self._weight(rows[i], expansion.models[i], tails[i]) for i in conditions.basis
            ]
            self.models = None if data is None else self._solved(weights, data)
            self._edges = [constant(edge) for edge in self.edges]

    def precision(self) -> Any:
        return balls.precision(self.bits + GUARD_BITS)

    def _data(self, rows: list[Row], models: list[list[Model]], tails: list[Ball]) -> list[Ball]:
        if len(models) == len(rows):
            return [constant(row.value) for row in rows]
        problem, beyond = self._problem, balls.ball(0)
        if problem.interval.half_infinite:
            beyond = constant(value_at(exact_solution(problem), {}, problem.interval.right))
        integrals = taylor.products(models[:-1], models[-1:], self.panels)
        return [
            within + each * beyond if row.value is None else constant(row.value)
            for row, (within,), each in zip(rows, integrals, tails)
        ]

    def _weight(self, row: Row, models: list[Model], tail: Ball) -> tuple[list[Model], list[Ball]]:
        """w and P: the row is integrated m times from the right, a point datum being a step."""
        reach = 0
        if row.point is not None:
            reach = bisect_left(self.edges, 0, key=lambda edge: sign(edge - row.point))
        moments = []
        for level in range(self._problem.order):
            models, total = taylor.integrate(
                models, self.panels, 0 if level else tail, backwards=True
            )
            if row.point is not None and level == row.derivative:
                models = [Model.constant(int(index < reach)) for index in range(len(models))]
                total = balls.ball(1)
            moments.append(total)
        return models, moments

    def _solved(
        self, weights: list[tuple[list[Model], list[Ball]]], data: list[Ball]
    ) -> list[Model] | None:
        models = [Model.constant(0)] * len(self.panels)
        if not weights:
            return models
        functions, moments = zip(*weights)
        gram = taylor.products(functions, functions, self.panels)
        order = self._problem.order
        system = [[*g, *p] for g, p in zip(gram, moments)]
        system += [[*column, *[0] * order] for column in zip(*moments)]
        # Scaled, since the bound of the solve is the same for all unknowns.
        sizes = [
            max(balls.log2(row[i]) / 2, *map(balls.log2, moments[i]), -(2**60))
            for i, row in enumerate(gram)
        ]
        scales = [balls.ball(2) ** -round(size) for size in sizes] + [balls.ball(1)] * order
        found = balls.solve(
            balls.matrix(
                [[x * r * c for x, c in zip(row, scales)] for row, r in zip(system, scales)]
            ),
            balls.matrix([[x * r] for x, r in zip([*data, *[0] * order], scales)]),
        )
        if found is None:
            return None
        unknowns = [x * scale for x, scale in zip(found.entries(), scales)]
        for function, multiplier in zip(functions, unknowns):
            models = [total.plus(each, multiplier) for total, each in zip(models, function)]
        for start in reversed(unknowns[len(functions) :]):
            models = taylor.integrate(models, self.panels, start)[0]
        return models

    def __call__(self, point: sp.Expr) -> Ball:
        """At a point of the interval. At an edge, the ball holds the limits from both sides."""
        assert self.models is not None
        with self.precision():
            t, found = constant(point), None
            first = bisect_left(self._edges, True, 1, key=lambda edge: not edge < t) - 1
            for index in range(first, len(self.panels)):
                if self._edges[index] > t:
                    break
                centre, half = self.panels[index]
                value = self.models[index]((t - centre) / half)
                found = value if found is None else found.union(value)
            return found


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
