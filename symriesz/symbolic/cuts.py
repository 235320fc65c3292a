"""The quantities whose signs decide whether a kernel is integrable, and which formula it has."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symriesz.numeric.singular import NOT_FINITE, critical_parts
from symriesz.symbolic.cases import BRANCHING, branch_switches, smooth_branches
from symriesz.symbolic.terms import factored, hiding_functions

_SINGULAR_AT_ONE = (sp.asin, sp.acos, sp.acosh, sp.atanh, sp.acoth)
_SINGULAR_AT_ZERO = (sp.gamma, sp.lowergamma, sp.uppergamma, sp.coth, sp.csch, sp.acot)
_POLES = {sp.tan: sp.cos, sp.sec: sp.cos, sp.cot: sp.sin, sp.csc: sp.sin}
_SAME_ZEROS = (sp.Abs, sp.sign, sp.sinh, sp.tanh, sp.atan, sp.asinh, sp.erf)


def switches(expression: sp.Basic) -> list[sp.Expr]:
    """Where one of these vanishes, the expression may branch, blow up or stop being real."""
    found = list(critical_parts(expression))
    found += [node.base for node in expression.atoms(sp.Pow) if not node.exp.is_integer]
    for node in expression.atoms(sp.Function, sp.Min, sp.Max):
        last = node.args[-1]
        if isinstance(node, BRANCHING):
            found += branch_switches(node)
        elif isinstance(node, _SINGULAR_AT_ONE):
            found += [last - 1, last + 1]
        elif isinstance(node, sp.lerchphi | sp.elliptic_k):
            found.append(node.args[0] - 1)
        elif isinstance(node, sp.polylog):
            found.append(last - 1)
        elif node.func in _POLES:
            found.append(_POLES[node.func](last))
        elif isinstance(node, _SINGULAR_AT_ZERO) or _has_fractional_order(node):
            found.append(last)
    return list(sp.ordered(set(found)))


def _has_fractional_order(node: Any) -> bool:
    return isinstance(node, sp.besselj | sp.besseli) and not node.order.is_integer


@lru_cache(maxsize=256)
def pole_parameters(expression: sp.Basic) -> list[sp.Expr]:
    """The parameters at whose values 0, -1, -2, ... a function has a pole."""
    found = [node.args[0] for node in expression.atoms(sp.gamma, sp.lowergamma)]
    found += [node.args[2] for node in expression.atoms(sp.lerchphi)]
    found += [lower for node in expression.atoms(sp.hyper) for lower in node.bq]
    return list(sp.ordered({each for each in found if each.free_symbols}))


def cuts(expression: sp.Basic, t: sp.Symbol, places: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Free of t: what vanishes when a switch gains a zero, or one passes one of the `places`."""
    quantities = [*switches(expression), *pole_parameters(expression)]
    # These decide whether a singularity is integrable.
    powers = [node for node in sp.ordered(expression.atoms(sp.Pow)) if node.base.has(t)]
    quantities += [node.exp + 1 for node in powers if not node.exp.has(t)]
    exponents = [node.exp for node in sp.ordered(expression.atoms(sp.exp))]
    quantities += [each.as_independent(t)[0] for each in exponents if sp.denom(each).has(t)]
    if sp.oo in places and isinstance(expression, sp.Expr):
        quantities += [each for pair in _growths(expression, t) for each in (pair[0], pair[1] + 1)]
    found: list[sp.Expr] = []
    for factor in dict.fromkeys(f for each in quantities for f in factors(each)):
        values = _telling_values(factor, t, places) if factor.has(t) else [factor]
        found += [each for value in values for each in factors(value) if not each.has(t)]
    # A sum of squares vanishes without a change of sign, where its discriminant does.
    touching = [
        _discriminant(cut, symbol) for cut in found for symbol in sp.ordered(cut.free_symbols)
    ]
    squares = [each for each in touching if factored(each).is_nonpositive]
    return list(dict.fromkeys([*found, *(f for each in squares for f in factors(each))]))


def _growths(node: Any, t: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each (r, p) for which the expression may behave like exp(r t) t**p far out."""
    zero = sp.S.Zero
    if node == t or not node.has(t):
        return [(zero, sp.S(int(node == t)))]
    if isinstance(node, sp.exp | HyperbolicFunction) or (node.is_Pow and node.exp.has(t)):
        exponent = node.exp * sp.log(node.base) if node.is_Pow else node.args[0]
        rate = sp.LC(exponent, t) if exponent.is_polynomial(t) else zero
        return [(rate, zero)] + [(-rate, zero)] * isinstance(node, HyperbolicFunction)
    if node.is_Pow:
        return [(rate * node.exp, power * node.exp) for rate, power in _growths(node.base, t)]
    parts = [_growths(each, t) for each in node.args] if node.is_Add or node.is_Mul else []
    if node.is_Add:
        return list(dict.fromkeys(pair for part in parts for pair in part))
    sums = (sp.Tuple(*map(sum, zip((zero, zero), *pairs))) for pairs in product(*parts))
    return [(rate, power) for rate, power in dict.fromkeys(sums)]


def _telling_values(factor: sp.Expr, t: sp.Symbol, places: Sequence[sp.Expr]) -> list[sp.Expr]:
    """A function of t at the places, and at its extremes where those are easy to find."""
    values = [factor.xreplace({t: place}) for place in places if place != sp.oo]
    waves = [node for node in sp.ordered(factor.atoms(sp.sin, sp.cos, sp.cosh)) if node.has(t)]
    values += [factor.xreplace({wave: extreme}) for wave in waves for extreme in (1, -1)]
    # Signs at the ends do not count a wave's zeros once it has more than half a period.
    if not sp.Mul(*values[len(values) - 2 * len(waves) :]).is_positive and sp.oo not in places:
        spans = [
            w.args[0].xreplace({t: places[1]}) - w.args[0].xreplace({t: places[0]})
            for w in waves
            if w.func != sp.cosh
        ]
        values += [span + side * sp.pi for span in spans for side in (1, -1)]
    return [sp.S(value) for value in (*values, _discriminant(factor, t))]


def _discriminant(factor: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    slope = factor.diff(symbol) if factor.is_polynomial(symbol) else sp.S.Zero
    if (curvature := slope.diff(symbol)) == 0 or curvature.has(symbol):
        return sp.S.One
    return (slope**2 - 2 * curvature * factor).xreplace({symbol: sp.S.Zero})


@lru_cache(maxsize=4096)
def factors(quantity: sp.Expr) -> tuple[sp.Expr, ...]:
    """Expressions, polynomial if possible, whose signs fix that of the quantity."""
    if not quantity.free_symbols or quantity.is_nonzero and quantity.is_positive is not None:
        return ()
    if isinstance(quantity, sp.exp) or quantity.replace(sp.Piecewise, _one).has(*NOT_FINITE):
        return ()
    if (parts := _simpler(quantity)) is not None:
        return tuple(dict.fromkeys(each for part in parts for each in factors(part)))
    plain = hiding_functions(sp.expand, quantity).primitive()[1]
    return (-plain if plain.could_extract_minus_sign() else plain,)


def _one(*_: Any) -> sp.Expr:
    return sp.S.One


def _simpler(quantity: Any) -> Sequence[sp.Expr] | None:
    if quantity.is_Mul:
        return quantity.args
    if quantity.is_Pow or isinstance(quantity, (*_SAME_ZEROS, sp.gamma)):  # that has only poles
        return quantity.args[:1]
    if isinstance(quantity, sp.log):
        return [quantity.args[0] - 1]
    if quantity.has(*BRANCHING):
        return smooth_branches(quantity)
    if not quantity.is_Add:
        return None
    product = factored(quantity).as_coeff_Mul()[1]
    if not product.is_Add:
        return [product]
    roots = [each for each in sp.ordered(product.atoms(sp.Pow)) if each.exp == sp.S.Half]
    for root in (each for each in roots if each.free_symbols):
        rest, term = product.as_independent(root, as_Add=True)
        if not (weight := factored(term) / root).has(root):
            return [root.base, rest, weight, rest**2 - weight**2 * root.base]
    if len(product.args) == 2 and product.has(sp.exp):
        number, ratio = sp.powsimp(-product.args[0] / product.args[1]).as_coeff_Mul()
        if isinstance(ratio, sp.exp):
            return [ratio.exp + sp.log(number)] if number > 0 else []
    symbol, *others = product.free_symbols or [None]
    if symbol is not None and not others and _discriminant(product, symbol) != 1:
        return [symbol - root for root in sp.roots(product, symbol) if root.is_real]
    return None
