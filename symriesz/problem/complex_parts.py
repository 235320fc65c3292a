"""The real and the imaginary part of an expression in which whatever is free of I is real."""

from functools import reduce
from typing import Any

import sympy as sp

from symriesz.errors import KernelError

Parts = tuple[sp.Expr, sp.Expr]
_REAL, _IMAGINARY = sp.Dummy(real=True), sp.Dummy(real=True)


def complex_parts(node: Any) -> Parts:
    if not node.has(sp.I):
        return node, sp.S.Zero
    if node is sp.I:
        return sp.S.Zero, sp.S.One
    if isinstance(node, sp.Piecewise):
        real, imaginary = (
            sp.Piecewise(*((complex_parts(value)[part], case) for value, case in node.args))
            for part in (0, 1)
        )
        return real, imaginary
    parts = [complex_parts(argument) for argument in node.args]
    if node.is_Add:
        return sp.Add(*(real for real, _ in parts)), sp.Add(*(imaginary for _, imaginary in parts))
    if node.is_Mul:
        return reduce(_product, parts)
    if node.is_Pow and not node.exp.is_Integer:
        return _applied(sp.exp, _product(parts[1], _logarithm(parts[0])))
    if node.is_Pow:
        return _applied(lambda z: z**node.exp, parts[0])
    if isinstance(node, sp.log):
        return _logarithm(parts[0])
    if len(parts) == 1 and not sp.Tuple(*(found := _applied(node.func, parts[0]))).has(sp.I):
        return found
    raise KernelError(
        f"cannot split {node} into its real and imaginary parts; give them as two real equations"
    )


def _product(first: Parts, second: Parts) -> Parts:
    (a, b), (c, d) = first, second
    return a * c - b * d, a * d + b * c


def _logarithm(argument: Parts) -> Parts:
    """The principal one."""
    real, imaginary = argument
    if real == 0:
        return sp.log(sp.Abs(imaginary)), sp.pi / 2 * sp.sign(imaginary)
    return sp.log(real**2 + imaginary**2) / 2, sp.atan2(imaginary, real)


def _applied(function: Any, argument: Parts) -> Parts:
    """By sympy's rule for the function; if it has none, I stays in the result."""
    found = sp.Tuple(*function(_REAL + sp.I * _IMAGINARY).as_real_imag())
    real, imaginary = found.xreplace({_REAL: argument[0], _IMAGINARY: argument[1]})
    return (sp.I, sp.I) if found.has(sp.re, sp.im, sp.I) else (real, imaginary)
