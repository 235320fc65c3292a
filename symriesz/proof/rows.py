"""A problem as exact linear conditions on f: boundary values first, then the data."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from symriesz.errors import InputError
from symriesz.problem.blocks import Block
from symriesz.problem.problem import Problem
from symriesz.proof.exact import T, step
from symriesz.proof.pieces import Piece, pieces, value_at
from symriesz.regularization.observations import Observations
from symriesz.text import numbers
from symriesz.text.data import Data


@dataclass(frozen=True)
class Row:
    """∫ kernel f + f(b) ∫ tail + Σ unknown extra = value; or f⁽ᵈ⁾(point) = value, given a point.

    A `value` of None is the one that the exact solution gives.
    """

    kernel: Sequence[Piece]
    value: sp.Expr | None
    tail: Sequence[Piece] = ()
    extra: Mapping[str, sp.Expr] = field(default_factory=dict)
    point: sp.Expr | None = None
    derivative: int = 0
    is_boundary: bool = False


def refuse_inexact(observed: Observations) -> None:
    """Only exact data have a solution that could be enclosed."""
    problem = observed.problem

    def refuse(why: str, remedy: str) -> None:
        raise InputError(f"no proof, at the step 'exact data': {why}; {remedy}")

    for block, digits in zip(problem.blocks, observed.model_digits):
        name = f"equation {block.equation + 1}"
        if np.isfinite(observed.log_rounding[block.rows]).any():
            refuse(f"the data of {name} are rounded", "give fractions or a formula")
        if digits < math.inf:
            refuse(f"{name} rests on a long decimal", "write it exactly, as 1/3 or pi")
        if observed.values is None and block.rhs is None and problem.exact is None:
            refuse(f"{name} has no data", "give its right-hand side, or exact=")


def rows_of(observed: Observations) -> list[Row]:
    problem, ends = observed.problem, observed.problem.interval.ends
    nothing = [Piece(*ends, sp.S.Zero)]
    given = zip(ends, problem.boundary)
    rows = [Row(nothing, v, point=end, is_boundary=True) for end, v in given if v is not None]
    for block in problem.blocks:
        kernel = in_t(problem, block.kernel)
        nodes = [dict(zip(block.nodes, each)) for each in zip(*block.nodes.values())]
        with step("right-hand sides"):
            values = list(_values(observed, block, nodes))
            extras = [
                {n: value_at(s, node, ends[0]) for n, s in block.extra.items()} for node in nodes
            ]
            beyond = _needs_tail(problem, from_exact=None in values)
        for node, value, extra in zip(nodes, values, extras):
            if block.derivative is not None:
                (point,) = node.values()
                rows.append(Row(nothing, value, point=point, derivative=block.derivative))
                continue
            with step("breakpoints"):
                tail = pieces(kernel, node, ends[1], sp.oo) if beyond else ()
                rows.append(Row(pieces(kernel, node, *ends), value, tail, extra))
    return rows


def in_t(problem: Problem, expression: sp.Expr) -> sp.Expr:
    return expression.xreplace({problem.interval.t: T})


def exact_solution(problem: Problem) -> sp.Expr:
    if problem.exact is None:
        raise InputError("errors need a problem with an exact solution; give exact=")
    return in_t(problem, problem.exact)


def exact_beyond(problem: Problem) -> sp.Expr:
    """The value that the exact solution keeps past a cutoff; 0 if there is none."""
    if problem.cutoff is None:
        return sp.S.Zero
    return value_at(exact_solution(problem), {}, problem.cutoff)


def _needs_tail(problem: Problem, from_exact: bool) -> bool:
    """A tail that multiplies nothing but zero need not exist."""
    if problem.cutoff is None:
        return False
    return problem.boundary[1] != 0 or (from_exact and exact_beyond(problem) != 0)


def _values(
    observed: Observations, block: Block, nodes: list[dict[sp.Symbol, sp.Expr]]
) -> Iterator[sp.Expr | None]:
    listed = block.rhs.values if isinstance(block.rhs, Data) else None
    if observed.values is not None:
        listed = observed.values[block.rows]
    for index, node in enumerate(nodes):
        if listed is not None:
            yield numbers.number(listed[index], "a datum").value
        elif block.rhs is not None:
            yield value_at(block.rhs, node, sp.S.Zero)
        elif block.derivative is not None:
            (point,) = node.values()
            yield value_at(exact_solution(observed.problem), {}, point, block.derivative)
        else:
            yield None
