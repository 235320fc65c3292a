"""The size of an expression: its rounding error is at most about this many units of 2**-52.

It is the expression with every sign made positive, and each function weighted by its slope. A
size that is far above the value therefore means cancellation.
"""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import ArgumentIndexError

from symriesz.display.code.functions import (
    Accurate,
    Choose,
    Erfcx,
    Modulus,
    Offset,
    ScaledI,
    ScaledK,
    below,
    either,
)

_UNIT = sp.Float(2e-16)
# Library routines for special functions lose a few bits.
_SPECIAL_WEIGHT = 16
# What an exponential may have lost to underflow, in units of rounding.
UNDERFLOW = sp.Dummy("underflow", positive=True)
# These never amplify a relative error.
_GENTLE = (sp.Abs, Modulus, sp.sign, sp.atan, sp.atan2, sp.tanh, sp.asinh, sp.erf, sp.Si, Erfcx)
_ELEMENTARY = (
    sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.asin, sp.acos, sp.acosh, sp.atanh,
    *_GENTLE,
)  # fmt: skip


def _is_exact(node: Any) -> bool:
    """Whether it is an input, but for a power of two, or a short binary fraction."""
    factor, rest = node.as_coeff_Mul()
    binary = factor.is_Rational and factor.q.bit_count() == 1
    return binary and (rest == 1 or (rest.is_Symbol and factor.p.bit_count() == 1))


@lru_cache(maxsize=4096)
def _is_accurate(node: Any) -> bool:
    """Whether its relative error is a few units, whatever the inputs."""
    if node.is_Atom or isinstance(node, Accurate | Offset):
        return True
    if node.is_Add:
        exact = len(node.args) == 2 and all(map(_is_exact, node.args))
        return exact or all(_is_accurate(each) and _is_positive(each) for each in node.args)
    if node.is_Mul or isinstance(node, _GENTLE) or (node.is_Pow and node.exp.is_number):
        return all(map(_is_accurate, node.args))
    if isinstance(node, Choose):
        return all(map(_is_accurate, node.args[1::2]))
    return isinstance(node, _ELEMENTARY) and node.func != sp.exp and _is_exact(node.args[0])


def _is_positive(node: Any) -> bool:
    """Whether it is plainly never negative."""
    if node.is_Add or node.is_Mul:
        return all(map(_is_positive, node.args))
    if node.is_Pow:
        even = node.exp.is_even or (node.exp.is_Rational and not node.exp.is_Integer)
        return _is_positive(node.base) or (bool(even) and not node.has(sp.I))
    if isinstance(node, sp.exp | sp.cosh):
        return not node.has(sp.I)
    return isinstance(node, sp.Abs | Modulus) or bool(node.is_Atom and node.is_nonnegative)


def _modulus(node: Any) -> sp.Expr:
    if node.is_Mul:
        return sp.Mul(*map(_modulus, node.args))
    if _is_positive(node):
        return node
    if node.is_Pow and node.exp.is_Rational:
        return _modulus(node.base) ** node.exp
    return abs(node) if node.is_Atom and node.is_number else Modulus(node)


@lru_cache(maxsize=4096)
def size(node: Any) -> sp.Expr:
    if _is_accurate(node):
        return _modulus(node)
    if node.is_Add:
        return sp.Add(*map(size, node.args))
    if node.is_Mul or node.is_Pow or isinstance(node, sp.exp):
        sizes, excesses = zip(*map(_factor, sp.Mul.make_args(node)))
        return sp.Mul(*sizes) * (1 + sp.Add(*excesses))
    if isinstance(node, Choose):
        return Choose(*(size(each) if n % 2 else each for n, each in enumerate(node.args)))
    if isinstance(node, sp.Abs | Modulus | sp.re | sp.im | sp.conjugate):
        return size(node.args[0])
    u = node.args[0]
    # An argument that is lost in its error may lie on the wrong side of a jump.
    if isinstance(node, sp.floor):
        near = below(Modulus(sp.sin(sp.pi * u, evaluate=False)), 16 * _UNIT * _error(u))
        return either(near, 1 / _UNIT, Modulus(node))
    if isinstance(node, sp.sign | sp.arg):
        return Modulus(node) + size(u) / _modulus(u)
    if isinstance(node, _ELEMENTARY):
        return _modulus(node) + sp.Add(*(_slope(node, n) * _error(u) for n, u in _inputs(node)))
    moved = sp.Add(*(_slope(node, n) * size(u) for n, u in _inputs(node)))
    return _SPECIAL_WEIGHT * Modulus(node) + moved + UNDERFLOW


def _error(argument: sp.Expr) -> sp.Expr:
    return sp.S.Zero if _is_exact(argument) else size(argument)


def _inputs(function: Any) -> list[tuple[int, sp.Expr]]:
    """The arguments that count, with their places. Orders and parameters change values slowly."""
    numbered = list(enumerate(function.args, 1))
    if isinstance(function, sp.atan2):
        return numbered
    return numbered[:1] if isinstance(function, sp.lerchphi | sp.LambertW) else numbered[-1:]


def _slope(function: Any, index: int) -> sp.Expr:
    if isinstance(function, sp.sin | sp.cos):
        return sp.S.One
    if isinstance(function, sp.lerchphi):  # at most as steep as a geometric series
        return Modulus(function) / Modulus(1 - function.args[0])
    if isinstance(function, ScaledI | ScaledK):  # at most as steep as a power
        order, z = function.args
        return Modulus(function) * (_modulus(order) + 1) / _modulus(z)
    with suppress(ArgumentIndexError):
        if not (slope := function.fdiff(index)).has(sp.Derivative, sp.Subs):
            return _modulus(slope)
    return Modulus(function)  # sympy knows no slope, so suppose a moderate one


def _factor(node: Any) -> tuple[sp.Expr, sp.Expr]:
    """A factor's size, and a relative error besides: these add up where sizes would multiply."""
    if _is_accurate(node) or not (node.is_Pow or isinstance(node, sp.exp)):
        return size(node), sp.S.Zero
    if isinstance(node, sp.exp):
        return _modulus(node) + UNDERFLOW, _error(node.exp)
    base, exponent = node.args
    relative = _error(base) / _modulus(base)
    if not exponent.is_number:
        by_exponent = Modulus(sp.log(_modulus(base))) * _error(exponent)
        return Modulus(node) + UNDERFLOW, _modulus(exponent) * relative + by_exponent
    if exponent.is_negative:
        return _modulus(node), -exponent * relative
    # A base that has cancelled to zero may truly be as large as its error.
    slack = _UNIT * size(base) if (exponent - 1).is_positive else 0
    return size(base) * (_modulus(base) + slack) ** (exponent - 1), sp.S.Zero
