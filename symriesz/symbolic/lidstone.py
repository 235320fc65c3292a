"""Lidstone's polynomials, and the Green's function that they give for any order.

A function is fixed by its derivative of order 2m and its even derivatives at both ends. Each
polynomial here has one of those end values 1, and the others 0.
"""

from functools import cache

import sympy as sp

_S, _T = sp.Dummy("s"), sp.Dummy("t")


def pair_count(order: int) -> int:
    """How many even derivatives, f itself included, lie below `order`."""
    return (order + 1) // 2


@cache
def _rising(index: int) -> sp.Poly:
    """On [0, 1], with derivative 2 index equal to t."""
    if not index:
        return sp.Poly(_T, _T, domain=sp.QQ)
    twice = _rising(index - 1).integrate().integrate()
    return twice - twice.eval(1) * _rising(0)


def lidstone_polynomials(order: int, t: sp.Expr, a: sp.Expr, b: sp.Expr) -> list[sp.Expr]:
    """Those for f(a), f(b), f''(a), f''(b) and so on, below `order`."""
    return [
        (b - a) ** (2 * index) * _rising(index).as_expr().xreplace({_T: distance / (b - a)})
        for index in range(pair_count(order))
        for distance in (b - t, t - a)
    ]


@cache
def _unit_green(order: int) -> sp.Expr:
    """On [0, 1], in the distances of the nearer point from 0 and of the farther one from 1."""
    terms = [
        _rising(index).as_expr() * _S**power / sp.factorial(power)
        for index, power in enumerate(range(2 * order - 1, 0, -2))
    ]
    return sp.factor((-1) ** (order + 1) * sp.Add(*terms))


def green_function(order: int, near: sp.Expr, far: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """The reproducing kernel for near <= far: (-d²/dt²)**order of it is a unit mass."""
    places = {_T: (near - a) / (b - a), _S: (b - far) / (b - a)}
    return (b - a) ** (2 * order - 1) * _unit_green(order).xreplace(places)


def unit_green_function(order: int) -> sp.Lambda:
    """`green_function` on [0, 1], as a function of near and far."""
    return sp.Lambda((_S, _T), green_function(order, _S, _T, sp.S.Zero, sp.S.One))
