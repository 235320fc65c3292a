"""The integral of a kernel from the cutoff to infinity."""

import math
from collections.abc import Sequence
from functools import lru_cache

import sympy as sp

from symriesz.numeric import balls
from symriesz.numeric.balls import Ball
from symriesz.numeric.holomorphic import Undefined, compiled, constant
from symriesz.proof.exact import T, Unproven
from symriesz.proof.expansion import integral
from symriesz.proof.growth import growth, starts
from symriesz.proof.pieces import Piece, without_poles

_HIGHEST_ROOT = 12


def tail(function: Sequence[Piece], bits: int) -> Ball:
    """The last piece is either analytic at infinity, or falls so fast that it can be cut off."""
    *finite, (left, _, formula) = function
    rest = balls.ball(0)
    if formula != 0:
        start = starts(left)[0]
        if inverted := _inverted(formula, start):
            rest = integral(inverted, bits)
        else:
            start, rest = _cut_off(formula, left, bits)
        finite.append(Piece(left, start, formula))
    regular = [part for piece in finite for part in without_poles(piece)]
    return rest + (integral(regular, bits) if regular else 0)


@lru_cache(maxsize=1024)
def _inverted(formula: sp.Expr, start: sp.Expr) -> list[Piece]:
    """The integrand in v, for t = start / v**root, if it is analytic at v = 0."""
    roots = [each.exp.q for each in formula.atoms(sp.Pow) if each.exp.is_Rational and each.has(T)]
    v = sp.Dummy("v", positive=True)
    for root in sorted({1, min(math.lcm(*roots), _HIGHEST_ROOT)}):
        integrand = formula.xreplace({T: start / v**root}) * root * start / v ** (root + 1)
        # Powers of v leave the roots, which is right for v > 0.
        integrand = sp.together(integrand, deep=True).xreplace({v: T})
        found = without_poles(Piece(sp.S.Zero, sp.S.One, integrand))
        try:
            compiled(found[0].formula, T)(balls.box(0))
        except Undefined:
            continue
        return found
    return []


def _cut_off(formula: sp.Expr, left: sp.Expr, bits: int) -> tuple[sp.Expr, Ball]:
    """A point, and a negligible ball that holds the integral from there on."""
    first = None
    for start in starts(left):
        try:
            factor, _, power = growth(formula, start)
        except Undefined:
            continue
        if power < -1:
            rest = abs(factor) * constant(start / (-power - 1))
            first = first or balls.log2(rest)
            if balls.log2(rest) <= min(first, 0) - bits:
                return start, balls.ball(0, rest)
    raise Unproven(
        f"{formula} could not be shown to be analytic at infinity, or to fall exponentially"
    )
