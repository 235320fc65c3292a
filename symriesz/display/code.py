"""A representer's closed forms as source text."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symriesz.display.source import flat_branches, source
from symriesz.numeric.singular import is_singular


def representer_code(
    language: str,
    *,
    order: int,
    green: sp.Lambda,
    formulas: Sequence[sp.Expr],
    special_values: Mapping[sp.Basic, Sequence[sp.Expr]],
    conditions: Sequence[sp.Basic],
    kernel: sp.Expr,
    ends: Sequence[sp.Expr],
    symbols: Sequence[sp.Symbol],
    heading: str,
    suffix: str = "",
) -> str:
    """Functions for η^(order) and η, the two `formulas`, of `symbols`, of which t is the first.

    A key of `special_values` is an equation `symbol = value`, or an `And` of such equations and
    further conditions. Formulas may hold `Abs` and `sign`, and cases within the special values.
    """
    t, functions = symbols[0], {}
    for index, derivative in enumerate((order, 0)):
        cases = [(relation, values[index]) for relation, values in special_values.items()]
        cases.append((sp.And(*conditions), formulas[index]))
        for end in ends if order and derivative % 2 == 0 else ():
            if is_singular(formulas[index], {t: end}):
                cases.insert(0, (sp.Eq(t, end), sp.S.Zero))
        functions[f"eta{derivative or ''}{suffix}"] = [
            each for c, value in cases for each in flat_branches(value, t, c)
        ]
    return source(functions, symbols, language, heading)
