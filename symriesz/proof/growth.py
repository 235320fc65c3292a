"""How a formula behaves on the way to infinity."""

import math
from typing import Any, NamedTuple

import sympy as sp

from symriesz.numeric import balls
from symriesz.numeric.balls import Ball, ball
from symriesz.numeric.holomorphic import Undefined, compiled, constant
from symriesz.proof.exact import T, Unproven, sign

_BOUNDED_BY_TWO = (sp.sin, sp.cos, sp.sinc, sp.tanh, sp.erf, sp.atan, sp.Si)
_BY_EXPONENTIALS = (sp.sinh, sp.cosh, sp.sech, sp.csch)
_MOST_DOUBLINGS = 64


class Growth(NamedTuple):
    """At each t past a start s > 0, a function is c (t/s)**p, for some c in `factor` and some p
    from `low` to `high`. These are rational, or infinite."""

    factor: Ball
    low: Any = sp.S.Zero
    high: Any = sp.S.Zero


def growth(node: Any, start: sp.Expr) -> Growth:
    """Raises `Undefined` if it finds no bound, which a later start may mend."""
    if not node.has(T):
        return Growth(constant(node))
    if node == T:
        return Growth(constant(start), sp.S.One, sp.S.One)
    if isinstance(node, _BY_EXPONENTIALS):
        return growth(node.rewrite(sp.exp), start)
    if node.is_Pow and node.exp.has(T):
        return _exponential(growth(node.exp * sp.log(node.base), start))
    if node.is_Add or node.is_Mul:
        parts = [growth(each, start) for each in node.args]
        factors, lows, highs = zip(*parts)
        return _sum(parts) if node.is_Add else Growth(math.prod(factors), sum(lows), sum(highs))
    if node.is_Pow:
        return _power(growth(node.base, start), node.exp)
    if any(each.has(T) for each in node.args[:-1]):
        raise Undefined
    inner = growth(node.args[-1], start)
    if inner.high <= 0:
        values = inner.factor if inner.low == 0 else inner.factor.union(0)
        return Growth(compiled(node.func(*node.args[:-1], T), T)(balls.box(values)).real)
    if isinstance(node, sp.exp):
        return _exponential(inner)
    if isinstance(node, _BOUNDED_BY_TWO) or (
        isinstance(node, sp.besselj) and node.order.is_Integer
    ):
        return Growth(ball(0, 2))
    if isinstance(node, sp.erfc) and inner.factor > 0:  # between 0 and exp(-x²)
        bound = _exponential(Growth(-(inner.factor**2), 2 * inner.low, 2 * inner.high))
        return bound._replace(factor=bound.factor.union(0))
    steepest = max(abs(inner.low), abs(inner.high))
    if isinstance(node, sp.log) and inner.factor > 0 and steepest < sp.oo:  # as log r < r
        return Growth(ball(0, abs(inner.factor.log()) + constant(steepest)), sp.S.One, sp.S.One)
    raise Undefined


def _sum(parts: list[Growth]) -> Growth:
    """Every term as a share of the largest."""
    largest = max(parts, key=lambda part: (part.high, part.low))
    others = [part for part in parts if part is not largest]
    if any(part.high > largest.low for part in others):
        if largest.high == sp.oo:
            raise Undefined
        return Growth(sum(part.factor.union(0) for part in parts), largest.high, largest.high)
    shares = [part.factor if part.low == largest.high else part.factor.union(0) for part in others]
    return largest._replace(factor=largest.factor + sum(shares))


def _power(base: Growth, exponent: sp.Expr) -> Growth:
    factor = compiled(T**exponent, T)(balls.box(base.factor)).real
    exponents = [exponent] if exponent.is_Rational else _around(constant(exponent))
    if 0 in exponents:
        raise Undefined
    products = [end * each for end in (base.low, base.high) for each in exponents]
    return Growth(factor, min(products), max(products))


def _exponential(inner: Growth) -> Growth:
    """For r >= 1 and p >= 0, r**p >= 1 + p log r."""
    if inner.low < 0 or inner.factor.contains(0):
        raise Undefined
    least = inner.factor.abs_lower()
    rate = _around(least)[0] * inner.low
    if inner.factor > 0:
        return Growth(least.exp(), rate, sp.oo)
    return Growth((-least).exp(), -sp.oo, -rate)


def _around(value: Ball) -> list[sp.Expr]:
    if not abs(balls.log2(value)) < 10_000:
        raise Undefined
    ends = (map(int, end.man_exp()) for end in (value.lower(), value.upper()))
    return [mantissa * sp.S(2) ** exponent for mantissa, exponent in ends]


def starts(left: sp.Expr) -> list[sp.Expr]:
    """Positive points past `left`, ever farther out."""
    first = left if sign(left) > 0 else sp.S.One
    return [first * 2**doublings for doublings in range(1, _MOST_DOUBLINGS)]


def keeps_sign_from(function: sp.Expr, left: sp.Expr) -> sp.Expr:
    """A point past which the function has no zero."""
    with balls.precision(128):
        for start in starts(left):
            try:
                if not growth(function, start).factor.contains(0):
                    return start
            except Undefined:
                continue
    raise Unproven(f"the sign of {function} towards infinity is not known")
