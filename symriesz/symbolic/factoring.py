"""Factor rational functions as `sympy.factor` does, but several times as fast, in a ring."""

from collections import Counter
from functools import lru_cache, reduce
from math import prod
from operator import add, or_
from typing import Any

import sympy as sp


def factor(expression: sp.Expr) -> sp.Expr:
    """Of an expression in symbols and rational numbers alone."""
    symbols = sp.Poly(sp.Add(*expression.free_symbols)).gens if expression.free_symbols else ()
    ring = sp.ring(symbols, sp.QQ)[0]  # in the order that fixes the signs
    number, powers = sp.S.One, Counter[Any]()
    for base, count in (each.as_base_exp() for each in sp.Mul.make_args(expression)):
        numerator, below = _fraction(base, ring)
        content, above = _irreducible(numerator, ring)
        number *= content**count
        powers.update({part: int(count) * n for part, n in above.items()})
        powers.subtract({part: int(count) * n for part, n in below.items()})
    product = sp.Mul(*(part.as_expr() ** count for part, count in powers.items()))
    is_kept_out = product.is_Add and abs(number) not in (0, 1)
    return sp.Mul(number, product, evaluate=False) if is_kept_out else number * product


def _fraction(node: Any, ring: Any) -> tuple[Any, Counter[Any]]:
    """A numerator, and the power of each irreducible factor of the denominator."""
    if node.is_Atom:
        return ring(node), Counter()
    parts = [_fraction(each, ring) for each in ([node.base] if node.is_Pow else node.args)]
    if node.is_Add:
        common = reduce(or_, (below for _, below in parts))
        return sum(top * _product(common - below, ring) for top, below in parts), common
    if node.is_Mul:
        return prod(top for top, _ in parts), reduce(add, (below for _, below in parts))
    (top, below), count = parts[0], abs(int(node.exp))
    if node.exp < 0:
        content, factors = _irreducible(top, ring)
        top, below = _product(below, ring) * ring(1 / content), factors
    return top**count, Counter({part: n * count for part, n in below.items()})


def _product(powers: Counter[Any], ring: Any) -> Any:
    return prod((part**count for part, count in powers.items()), start=ring.one)


@lru_cache(maxsize=4096)
def _irreducible(polynomial: Any, ring: Any) -> tuple[sp.Expr, Counter[Any]]:
    if polynomial.is_ground:
        return polynomial.as_expr(), Counter()
    scale, whole = polynomial.clear_denoms()
    content, parts = whole.set_ring(ring.clone(domain=sp.ZZ)).factor_list()
    return sp.Rational(int(content), int(scale)), Counter({p.set_ring(ring): n for p, n in parts})
