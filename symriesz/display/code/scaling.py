"""Products and logarithms of exponentials, which overflow here only if the result does."""

from typing import Any

import sympy as sp

from symriesz.display.code.functions import Erfcx, Modulus, ScaledI, ScaledK, below, either, largest

# Even the seventh power of exp(100) is finite.
_LARGE = 100


def without_overflow(node: Any) -> tuple[sp.Basic, sp.Expr] | None:
    """Where another form is needed, and that form."""
    if isinstance(node, sp.log):
        mantissa, exponent = _scaled(node.args[0])
        if exponent != 0:
            return below(_LARGE, Modulus(exponent)), sp.log(mantissa) + exponent
    elif node.is_Mul:
        exponents = [e for _, e in map(_scaled, node.args) if e != 0]
        if len(exponents) > 1:
            mantissa, exponent = _scaled(node)
            return below(_LARGE, sp.Add(*map(Modulus, exponents))), mantissa * sp.exp(exponent)
    return None


def _scaled(node: Any) -> tuple[sp.Expr, sp.Expr]:
    """A mantissa and an exponent of e."""
    if node.is_number or node.has(sp.I):
        return node, sp.S.Zero
    if isinstance(node, sp.exp):
        return sp.S.One, node.args[0]
    if isinstance(node, sp.cosh | sp.sinh):
        u = node.args[0]
        odd = sp.tanh(u) if isinstance(node, sp.sinh) else 1
        return odd * (1 + sp.exp(-2 * sp.Abs(u))) / 2, sp.Abs(u)
    if isinstance(node, sp.erfc):
        u = node.args[0]
        return either(below(0, u), Erfcx(u), node), either(below(0, u), -(u**2), 0)
    if isinstance(node, sp.besseli):
        return ScaledI(*node.args), sp.Abs(node.argument)
    if isinstance(node, sp.besselk):
        return ScaledK(*node.args), -node.argument
    if node.is_Pow and node.exp.is_number:
        mantissa, exponent = _scaled(node.base)
        return mantissa**node.exp, exponent * node.exp
    if node.is_Mul or node.is_Add:
        mantissas, exponents = zip(*map(_scaled, node.args))
        if node.is_Mul:
            return sp.Mul(*mantissas), sp.Add(*exponents)
        top = largest(*exponents)
        return sp.Add(*(m * sp.exp(e - top) for m, e in zip(mantissas, exponents))), top
    return node, sp.S.Zero
