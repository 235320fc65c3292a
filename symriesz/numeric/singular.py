"""Whether a formula loses its meaning when values are simply put into it."""

from collections.abc import Iterator, Mapping

import sympy as sp

NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds, sp.I)
_LOGARITHMIC = (sp.log, sp.Ei, sp.Ci, sp.Chi, sp.expint, sp.besselk, sp.bessely)


def critical_parts(formula: sp.Basic) -> Iterator[sp.Expr]:
    """What must not vanish: denominators, and the arguments of logarithms and their kin."""
    yield from (node.base for node in formula.atoms(sp.Pow) if not node.exp.is_positive)
    yield from (node.args[-1] for node in formula.atoms(*_LOGARITHMIC))


def is_singular(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether a critical part vanishes at the point, or the value is not real and finite."""
    moved = (each.xreplace(point) for each in critical_parts(formula) if each.has(*point))
    return any(sp.expand(each) == 0 for each in moved) or formula.xreplace(point).has(*NOT_FINITE)
