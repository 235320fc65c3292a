"""The values of a kernel's symbols at which its formulas are 0/0, have a pole, or have no case."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symriesz.display.layout import branches, pieces
from symriesz.numeric.singular import is_singular
from symriesz.symbolic.derivation import Derivation, Task
from symriesz.symbolic.scope import inequality

Point = tuple[sp.Symbol, sp.Expr]
_LOGARITHMIC = (sp.log, sp.Ei, sp.Ci)


def singular_points(task: Task, found: Derivation, assumed: Sequence[sp.Basic]) -> list[Point]:
    """Single values that meet what was `assumed`, and meet or touch the other conditions."""
    formulas = sp.Tuple(*found.formulas)
    critical = [node.base for node in formulas.atoms(sp.Pow) if node.exp.is_negative]
    critical += [node.args[-1] for node in formulas.atoms(*_LOGARITHMIC)]
    critical += [each.lhs - each.rhs for each in formulas.atoms(sp.Gt, sp.Lt)]
    factors = [
        factor.as_base_exp()[0]
        for each in sp.ordered(c for c in critical if not c.has(task.t) and c.free_symbols)
        for factor in sp.Mul.make_args(sp.factor(each.replace(sp.Abs, lambda z: z)))
    ]
    points = dict.fromkeys(point for base in factors for point in _zero(base, task))
    closure = sp.And(*found.conditions).replace(sp.Gt, sp.Ge).replace(sp.Lt, sp.Le)
    return [
        point
        for point in points
        if truth(sp.And(closure, *assumed), point) != sp.false
        and not all(_is_regular(formula, task.t, point) for formula in found.formulas)
    ]


def pole_conditions(task: Task, found: Derivation) -> list[sp.Basic]:
    """Conditions against the poles that some functions have at 0, -1, -2, ... of a parameter."""
    formulas = sp.Tuple(*found.formulas)
    parameters = [node.args[0] for node in formulas.atoms(sp.gamma, sp.lowergamma)]
    parameters += [node.args[2] for node in formulas.atoms(sp.lerchphi)]
    parameters += [lower for node in formulas.atoms(sp.hyper) for lower in node.bq]
    lowest: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
    for each in sp.ordered(p for p in parameters if p.free_symbols and not p.has(task.t)):
        shift, rest = sp.expand(each).as_coeff_Add()
        lowest[rest, shift % 1] = min(shift, lowest.get((rest, shift % 1), shift))
    conditions = []
    for (rest, fraction), shift in lowest.items():
        each = rest + shift
        poles = [point for depth in (0, 1, 50) for point in _zero(each + depth, task)]
        possible = [truth(sp.And(*found.conditions), point) != sp.false for point in poles]
        if not each.is_positive and (any(possible) or not poles):
            whole = (rest + fraction) * (-1 if rest.could_extract_minus_sign() else 1)
            conditions.append(sp.Or(inequality(each, sp.Gt), sp.Ne(whole, sp.floor(whole))))
    return conditions


def truth(condition: sp.Basic, point: Point) -> sp.Basic:
    """A condition at a point; false if it compares what is not real there."""
    try:
        return condition.xreplace(dict([point]))
    except TypeError:
        return sp.false


def _zero(quantity: sp.Expr, task: Task) -> Iterator[Point]:
    for symbol in reversed(task.symbols):
        slope = quantity.diff(symbol)
        if slope.is_number and slope != 0:
            yield symbol, sp.expand(symbol - quantity / slope)
            return


def _is_regular(formula: sp.Expr, t: sp.Symbol, point: Point) -> bool:
    """Whether some case applies at the point, and every one that may apply is finite."""
    applies = False
    for condition, value in branches(formula, t):
        if (holds := truth(condition, point)) == sp.false:
            continue
        if any(is_singular(each, dict([point])) for *_, each in pieces(value, t)):
            return False
        if holds == sp.true:
            return True
        applies = True
    return applies
