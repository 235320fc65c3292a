"""A problem as exact linear conditions on f: boundary values first, then the data."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symriesz.errors import InputError
from symriesz.problem.problem import Block, Problem
from symriesz.proof.exact import T, step
from symriesz.proof.pieces import Piece, pieces, value_at
from symriesz.text import numbers
from symriesz.text.data import Data, parse_data


@dataclass(frozen=True)
class Row:
    """∫ kernel f + f(b) ∫ tail = value, or f⁽ᵈ⁾(point) = value if there is a point.

    A `value` of None is the one that the exact solution gives.
    """

    kernel: Sequence[Piece]
    value: sp.Expr | None
    tail: Sequence[Piece] = ()
    point: sp.Expr | None = None
    derivative: int = 0
    is_boundary: bool = False


def refuse_inexact(problem: Problem, data: Any) -> None:
    """Only exact data have a solution that could be enclosed."""

    def refuse(why: str, remedy: str) -> None:
        raise InputError(f"no proof, at the step 'exact data': {why}; {remedy}")

    for name in ("scale", "extras"):
        if getattr(problem, name, None) not in (None, (), [], {}):
            refuse(f"the proof does not cover a problem with {name}", "leave that out")
    for number, (equation, block) in enumerate(zip(problem.equations, problem.blocks), 1):
        rhs = block.rhs if data is None else parse_data(data[block.rows], "the data")
        if getattr(equation, "sigma", None) is not None:
            refuse(f"equation {number} has noise", "leave out sigma if its data are exact")
        if isinstance(rhs, Data) and np.isfinite(rhs.log_rounding).any():
            refuse(f"the data of equation {number} are rounded", "give fractions or a formula")
        if (block.digits if data is None else block.digits_for_data) < math.inf:
            refuse(f"equation {number} rests on a long decimal", "write it exactly, as 1/3 or pi")
        if rhs is None and problem.exact is None:
            refuse(f"equation {number} has no data", "give its right-hand side, or exact=")


def rows_of(problem: Problem, data: Any) -> list[Row]:
    ends = problem.interval.ends
    nothing = [Piece(*ends, sp.S.Zero)]
    given = zip(ends, problem.boundary if problem.order else ())
    rows = [Row(nothing, v, point=end, is_boundary=True) for end, v in given if v is not None]
    for block in problem.blocks:
        kernel = block.kernel.xreplace({problem.interval.t: T})
        nodes = [dict(zip(block.nodes, each)) for each in zip(*block.nodes.values())]
        with step("right-hand sides"):
            values = list(_values(problem, block, nodes, data))
        for node, value in zip(nodes, values):
            if block.derivative is not None:
                (point,) = node.values()
                rows.append(Row(nothing, value, point=point, derivative=block.derivative))
                continue
            with step("breakpoints"):
                # Where f(b) is zero, the tail does not count and need not exist.
                beyond = problem.interval.half_infinite and problem.boundary[1] != 0
                tail = pieces(kernel, node, ends[1], sp.oo) if beyond else ()
                rows.append(Row(pieces(kernel, node, *ends), value, tail))
    return rows


def exact_solution(problem: Problem) -> sp.Expr:
    if problem.exact is None:
        raise InputError("errors need a problem with an exact solution; give exact=")
    return problem.exact.xreplace({problem.interval.t: T})


def _values(
    problem: Problem, block: Block, nodes: list[dict[sp.Symbol, sp.Expr]], data: Any
) -> Iterator[sp.Expr | None]:
    rhs = block.rhs if data is None else parse_data(data[block.rows], "the data")
    for index, node in enumerate(nodes):
        if isinstance(rhs, Data):
            yield numbers.number(rhs.values[index], "a datum").value
        elif rhs is not None:
            yield value_at(rhs, node, sp.S.Zero)
        elif block.derivative is not None:
            (point,) = node.values()
            yield value_at(exact_solution(problem), {}, point, block.derivative)
        else:
            yield None
