"""Where a kernel may jump, be singular or peak, as expressions in the nodes.

Quadrature clusters its points at these. One too many costs only time, and one that is not real or
lies outside the domain is dropped at run time.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symriesz.display.code.functions import Choose, factored

_WITH_ZERO_AT_ZERO = (sp.sin, sp.tan, sp.sinh, sp.tanh, sp.atan, sp.asinh, sp.erf)


def edges(kernel: Any, formula: Any, t: sp.Symbol, a: sp.Expr, b: sp.Expr) -> list[sp.Expr]:
    """Those of the kernel, and the breakpoints that the derivation put into the formula."""
    marks = {each.lhs - each.rhs for each in sp.Tuple(kernel, formula).atoms(sp.Rel)}
    marks |= {each.args[0] for each in formula.atoms(sp.Abs, sp.sign)}
    marks |= {each.base for each in kernel.atoms(sp.Pow)}
    functions = [each for each in kernel.atoms(sp.Function) if not isinstance(each, Choose)]
    marks |= {u for each in functions for u in each.args if isinstance(u, sp.Expr)}
    for function in functions:
        if isinstance(function, sp.asin | sp.acos | sp.acosh | sp.atanh):
            marks |= {function.args[0] - 1, function.args[0] + 1}
    found = {place for mark in marks for place in _solutions(mark, sp.S.Zero, t)}
    return [each for each in sp.ordered(found - {a, b}) if _may_lie_in(each, a, b)]


def _may_lie_in(place: sp.Expr, a: sp.Expr, b: sp.Expr) -> bool:
    if place.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
        return False
    return not (place.is_number and ((place - a).is_negative or (place - b).is_positive))


def real_roots(polynomial: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """Those that can be real, up to degree 2."""
    poly = sp.Poly(polynomial, t)
    if poly.degree() == 1:
        return [sp.cancel(-poly.nth(0) / poly.nth(1))]
    if poly.degree() != 2:
        return []
    middle = sp.cancel(-poly.nth(1) / poly.nth(2) / 2)
    square = factored(middle**2 - poly.nth(0) / poly.nth(2))
    numerator, denominator = sp.fraction(square)
    if (numerator * denominator).is_nonpositive:
        return []
    return [middle - sp.sqrt(square), middle + sp.sqrt(square)]


def _solutions(mark: Any, level: sp.Expr, t: sp.Symbol) -> Iterator[sp.Expr]:
    """Where `mark` equals `level`, or comes nearest to it, as far as undoing each step shows."""
    if not mark.has(t) or mark.has(Choose):
        return
    if mark.is_polynomial(t):
        for factor, _ in sp.factor_list(sp.Poly(mark - level, t))[1]:
            yield from real_roots(factor.as_expr(), t)
            if factor.degree() == 2:
                yield from real_roots(factor.diff(t).as_expr(), t)
        return
    constant, rest = mark.as_independent(t, as_Add=mark.is_Add)
    inner: list[tuple[Any, Any]] = []
    if rest != mark:
        inner = [(rest, level - constant if mark.is_Add else level / constant)]
    elif mark.is_Mul and level == 0:
        inner = [(each, level) for each in mark.args]
    elif mark.is_Pow and not mark.exp.has(t):
        root = level ** (1 / mark.exp) if level != 0 else level
        inner = [(mark.base, root)] + [(mark.base, -root)] * bool(mark.exp.is_even)
    elif isinstance(mark, sp.Abs):
        inner = [(mark.args[0], level), (mark.args[0], -level)]
    elif isinstance(mark, sp.log):
        inner = [(mark.args[0], sp.exp(level))]
    elif isinstance(mark, sp.exp) and level != 0:
        inner = [(mark.args[0], sp.log(level))]
    elif isinstance(mark, _WITH_ZERO_AT_ZERO) and level == 0:
        inner = [(mark.args[0], level)]
    elif (mark - level).is_rational_function(t):
        inner = [(sp.numer(sp.together(mark - level)), sp.S.Zero)]
    for each, value in inner:
        yield from _solutions(each, value, t)
