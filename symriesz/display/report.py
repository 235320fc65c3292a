"""A representer as plain data, from which each of its views is made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from symriesz.display.code import representer_code
from symriesz.display.printer import plain
from symriesz.errors import InputError


class Case(NamedTuple):
    """The antiderivatives under one condition.

    `functions` are k, K1, K2, ... A limit is (n, end, value), for an end at which Kn cannot simply
    be evaluated. A substitution is (integrand, u, new integrand, left, right): the new variable u
    as a function of t, the new integrand with t for u, and the stretch on which it is made.
    """

    condition: sp.Basic
    functions: Sequence[sp.Expr]
    limits: Sequence[sp.Tuple]
    substitutions: Sequence[sp.Tuple]


@dataclass(frozen=True)
class Working:
    """How the formulas arise.

    `cases` hold under the `conditions`, and each `special` one under its own alone. `methods` has
    the rules that gave each antiderivative. For η^(order) and for η, `end_weights` has each
    (n, side, w) for which w times Kn at the left or right end is added to the antiderivative.
    `green` is the weight of k(s) in the integral for η^(order), for s < t and for s > t.
    """

    cases: Sequence[Case]
    conditions: tuple[sp.Basic, ...]
    special: Sequence[Case]
    methods: Sequence[Sequence[str]]
    end_weights: Sequence[Sequence[tuple[int, int, sp.Expr]]]
    s: sp.Symbol
    green: tuple[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Report:
    """`formulas` are η^(order) and η, and `series` those and k. `status` says how they arose."""

    kernel: sp.Expr
    t: sp.Symbol
    symbols: Sequence[sp.Symbol]
    ends: tuple[sp.Expr, sp.Expr]
    domain: str
    order: int
    green: sp.Lambda  # the reproducing kernel on [0, 1], of two points in rising order
    formulas: Sequence[sp.Expr]
    conditions: tuple[sp.Basic, ...]
    special_values: Mapping[sp.Basic, Sequence[sp.Expr]]
    remainder: sp.Expr
    status: str
    working: Working | None
    series: Sequence[sp.Expr] | None

    @property
    def heading(self) -> str:
        return f"Representer of k = {plain(self.kernel)} for {self.domain}"


def as_code(report: Report, language: str, suffix: str = "") -> str:
    if report.remainder != 0:
        raise InputError(f"{report.remainder} has no closed form to write; use evaluate()")
    return representer_code(
        language,
        order=report.order,
        green=report.green,
        formulas=report.formulas,
        special_values=report.special_values,
        conditions=report.conditions,
        kernel=report.kernel,
        ends=report.ends,
        symbols=[report.t, *report.symbols],
        heading=report.heading,
        suffix=suffix,
    )
