"""Formulas arranged for reading: flat cases, and names for long subexpressions that repeat."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

_WORTH_A_NAME = 5  # operations
_LETTERS = ("theta", "rho", "chi", "omega", "Theta")


@dataclass(frozen=True)
class Formula:
    """`value` is that of the quantity with these names in LaTeX and in plain text."""

    latex_name: str
    text_name: str
    value: sp.Expr


@dataclass(frozen=True)
class Section:
    """Formulas that hold under one condition on the node and the parameters."""

    condition: sp.Basic
    formulas: tuple[Formula, ...]


def branches(value: sp.Expr, t: sp.Symbol) -> list[tuple[sp.Basic, sp.Expr]]:
    """(condition, formula) for each case that does not depend on t."""
    if isinstance(value, sp.Piecewise) and not value.args[0].cond.has(t):
        return [(condition, formula) for formula, condition in value.args]
    return [(sp.true, value)]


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


def sections(formulas: Sequence[Formula], t: sp.Symbol) -> list[Section]:
    """Group formulas that share their cases."""
    grouped: dict[sp.Basic, list[Formula]] = {}
    for formula in formulas:
        for condition, value in branches(formula.value, t):
            entry = Formula(formula.latex_name, formula.text_name, value)
            grouped.setdefault(condition, []).append(entry)
    return [Section(condition, tuple(entries)) for condition, entries in grouped.items()]


def rebuilt(value: Any, replacements: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Like `xreplace`, but leaves the cases of a Piecewise as they are."""
    if isinstance(value, sp.Piecewise):
        cases = [(rebuilt(formula, replacements), condition) for formula, condition in value.args]
        return sp.Piecewise(*cases, evaluate=False)
    return value.xreplace(replacements)


def abbreviations(
    values: Sequence[sp.Expr], t: sp.Symbol, ends: Sequence[sp.Expr]
) -> tuple[dict[sp.Expr, sp.Expr], list[tuple[sp.Expr, sp.Expr]]]:
    """Replacements, and the definitions (name, expression) that undo them.

    A function of t is named together with its values at the two ends: θ(t), θ(a) and θ(b).
    """
    counts = Counter(node for value in values for node in _candidates(value))
    families: list[dict[sp.Expr, tuple[sp.Expr, sp.Expr | None]]] = []
    free = list(sp.ordered(counts, keys=lambda node: (not node.has(t), -sp.count_ops(node))))
    while free:
        node = free.pop(0)
        if sp.count_ops(node) < _WORTH_A_NAME:
            continue
        family = {node: (sp.S.One, t if node.has(t) else None)}
        for end in ends if node.has(t) else ():
            image = sp.expand(node.xreplace({t: end}), power_exp=False, log=False)
            for other in [each for each in free if each.func is node.func]:
                sign = sp.expand(other, power_exp=False, log=False) / image
                if sign in (1, -1):
                    family[other] = (sign, end)
        if sum(counts[member] for member in family) >= 3:
            families.append(family)
            free = [each for each in free if each not in family]
    taken = {symbol.name.split("_")[0] for value in values for symbol in value.free_symbols}
    letter = next((each for each in _LETTERS if each not in taken), "Xi")
    replacements, definitions = {}, []
    for index, family in enumerate(families, 1):
        name = letter if len(families) == 1 else f"{letter}_{index}"
        for member, (sign, at) in family.items():
            replacements[member] = sign * (sp.Symbol(name) if at is None else sp.Function(name)(at))
        first = next(iter(family))
        definitions.append((replacements[first], first))
    return replacements, definitions


def _candidates(node: Any) -> Iterator[sp.Expr]:
    """The outermost functions and square roots."""
    if isinstance(node, sp.Piecewise):
        for formula, _ in node.args:
            yield from _candidates(formula)
    elif node.is_Function or (node.is_Pow and node.exp == sp.S.Half):
        yield node
    elif not isinstance(node, sp.Integral):
        for part in node.args:
            yield from _candidates(part)
