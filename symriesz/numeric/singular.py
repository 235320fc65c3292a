"""Whether a formula loses its meaning when values are simply put into it."""

from collections.abc import Iterator, Mapping

import sympy as sp

NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds, sp.I)
_LOGARITHMIC = (sp.log, sp.Ei, sp.Ci, sp.Chi, sp.expint, sp.besselk, sp.bessely)


def critical_parts(formula: sp.Basic) -> Iterator[sp.Expr]:
    """What must not vanish: denominators, and the arguments of logarithms and their kin."""
    yield from (node.base for node in formula.atoms(sp.Pow) if not node.exp.is_positive)
    yield from (node.args[-1] for node in formula.atoms(*_LOGARITHMIC))
    yield from (1 - node.args[0] for node in formula.atoms(sp.lerchphi) if node.args[1] == 1)


def is_singular(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether a critical part vanishes at the point, or the value is not real and finite."""
    moved = (each.xreplace(point) for each in critical_parts(formula) if each.has(*point))
    return any(sp.expand(each) == 0 for each in moved) or formula.xreplace(point).has(*NOT_FINITE)


def abel_hint(kernel: sp.Basic, t: sp.Symbol) -> str:
    """Advice for a root that turns complex where t passes the node; or nothing."""
    if kernel.has(sp.Heaviside, sp.Piecewise, sp.Abs, sp.Max):
        return ""
    roots = [each.base for each in kernel.atoms(sp.Pow) if not each.exp.is_integer]
    for base in sp.ordered(each for each in roots if each.has(t)):
        if any(base.xreplace({t: symbol}) == 0 for symbol in base.free_symbols - {t}):
            text = sp.sstr(base, order="rev-lex") if str(base)[0] == "-" else base
            return (
                f"If the kernel is meant to be 0 where {text} < 0, as Abel's is, multiply it by "
                f"Heaviside({text})"
            )
    return ""
