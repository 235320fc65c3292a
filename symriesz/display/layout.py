"""Formulas arranged for reading: by cases, with their conditions and the words between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp


@dataclass(frozen=True)
class Formula:
    """`left = value`, where `within` holds. One that quotes the user's words is not abbreviated."""

    left: sp.Expr
    value: sp.Expr
    within: sp.Basic = sp.true
    quoted: bool = False


@dataclass(frozen=True)
class Section:
    """Formulas that hold under one condition on the node and the parameters."""

    condition: sp.Basic
    formulas: tuple[Formula, ...]


@dataclass(frozen=True)
class Display:
    """`sections` hold under the `conditions`, and each `special` one under its own alone."""

    t: sp.Symbol
    sections: tuple[Section, ...]
    conditions: tuple[sp.Basic, ...] = ()
    special: tuple[Section, ...] = ()
    definitions: tuple[Formula, ...] = ()

    @property
    def proviso(self) -> sp.Basic:
        """The conditions, less those that the heading of every section states."""
        stated = [_implied(each.condition) for each in self.sections]
        return sp.And(*(c for c in self.conditions if not all(c in each for each in stated)))


def _implied(condition: sp.Basic) -> set[sp.Basic]:
    parts = sp.And.make_args(condition)
    return {*parts, *(sp.Ne(*each.args) for each in parts if isinstance(each, sp.Lt | sp.Gt))}


class Prose:
    """Our words, with {} for each expression or piece of other text."""

    def __init__(self, words: str, *expressions: Any) -> None:
        self.words, self.expressions = words, expressions


Page = Sequence[Prose | Display]


def branches(value: sp.Expr, t: sp.Symbol) -> list[tuple[sp.Basic, sp.Expr]]:
    """(condition, formula) for each case that does not depend on t."""
    if isinstance(value, sp.Piecewise) and not value.args[0].cond.has(t):
        return [(condition, formula) for formula, condition in value.args]
    return [(sp.true, value)]


def by_cases(cases: Sequence[tuple[sp.Expr, sp.Basic]]) -> sp.Expr:
    """One expression for some (formula, condition)."""
    if len(cases) == 1 and cases[0][1] == sp.true:
        return cases[0][0]
    return sp.Piecewise(*cases, evaluate=False)


def pieces(value: sp.Expr, t: sp.Symbol) -> list[tuple[sp.Expr | None, sp.Expr | None, sp.Expr]]:
    """(left, right, formula) for each interval of t; None stands for an end of the domain."""
    if isinstance(value, sp.Piecewise):
        bounds = [condition for _, condition in value.args[:-1]]
        if value.args[-1].cond == sp.true and all(_bounds(each, t) for each in bounds):
            cuts = [None, *(each.rhs for each in bounds), None]
            return list(zip(cuts, cuts[1:], (formula for formula, _ in value.args)))
    return [(None, None, value)]


def _bounds(condition: Any, t: sp.Symbol) -> bool:
    return isinstance(condition, sp.Lt) and condition.lhs == t and not condition.rhs.has(t)


def weighted_integral(weight: sp.Expr, function: sp.Expr, limits: tuple[Any, ...]) -> sp.Expr:
    """With the factors of the weight that are constant in front."""
    factors = sp.Mul.make_args(weight)
    inside = sp.Mul(*(each for each in factors if each.has(limits[0])), function)
    return sp.Mul(
        *(each for each in factors if not each.has(limits[0])), sp.Integral(inside, limits)
    )


def sections(formulas: Iterable[Formula], t: sp.Symbol) -> tuple[Section, ...]:
    """Group formulas that share their cases."""
    grouped: dict[sp.Basic, list[Formula]] = {}
    for formula in formulas:
        for condition, value in branches(formula.value, t):
            grouped.setdefault(condition, []).append(Formula(formula.left, value))
    return tuple(Section(condition, tuple(entries)) for condition, entries in grouped.items())


def display(t: sp.Symbol, left: sp.Expr, value: sp.Expr) -> Display:
    return Display(t, sections([Formula(left, value)], t))


def quotation(t: sp.Symbol, left: sp.Expr, value: sp.Expr) -> Display:
    return Display(t, (Section(sp.true, (Formula(left, value, quoted=True),)),))
