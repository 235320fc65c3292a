"""A solution as a sympy expression, with no more digits than it needs."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from symriesz.gram.splines import Splines
from symriesz.numeric.arithmetic import Multiple, bits_for, to_fraction
from symriesz.numeric.inputs import binary
from symriesz.numeric.lambdified import Family
from symriesz.regularization.estimate import Estimate
from symriesz.symbolic.terms import distribute

_PROBES = 9
_GUARD_DIGITS = 3


def of_estimate(estimate: Estimate, digits: int, size: float) -> sp.Expr:
    """γ + Σ c_j η_j, with like terms collected; `size` is that of f."""
    rows, curve = estimate.spectrum.samples.rows, estimate.function
    space, t = rows.space, rows.space.domain.t
    given = [*rows.problem.boundary, *[None] * len(space.base)]
    ends = [_exact(e) if value is None else value for value, e in zip(given, curve.end_values[0])]
    pairs = [
        *zip(ends, space.polynomials(t)),
        *zip(map(_exact, estimate.coefficients), rows.expressions()),
    ]
    collected: dict[sp.Expr, list[sp.Expr]] = {}
    for coefficient, function in pairs:
        for term in distribute(function, lambda node: node.has(t)) if coefficient else ():
            constant, shape = term.as_independent(t, as_Add=False)
            collected.setdefault(shape, []).append(coefficient * constant)
    points = space.scale.grid(2 * _PROBES + 1)[1::2]
    allowed = math.log10(size or 1) - digits - _GUARD_DIGITS - math.log10(len(collected) or 1)
    terms = [
        _rounded(sp.Add(*parts), shape, t, points, allowed) for shape, parts in collected.items()
    ]
    inside = sp.Add(*terms)
    if not space.domain.half_infinite:
        return inside
    last = sp.Float(ends[1], digits + _GUARD_DIGITS) if given[1] is None else ends[1]
    return sp.Piecewise((inside, t < space.domain.right), (last, True))


def _exact(value: Any) -> sp.Expr:
    return sp.Rational(to_fraction(value))


def _rounded(
    coefficient: sp.Expr, shape: sp.Expr, t: sp.Symbol, points: np.ndarray, allowed: float
) -> sp.Expr:
    """The term, with the digits that keep its error below 10**allowed."""
    rough = Multiple.holding(30)
    value = Family(coefficient).values(rough)
    # An integral is bounded by its integrand at these points, over the length of the domain.
    length = sp.Rational(float(np.ptp(points)) * 2)
    bound = shape.replace(
        sp.Integral,
        lambda f, s: (
            length * sp.Add(*(abs(f.xreplace({s[0]: sp.Rational(p)})) for p in points[::2]))
        ),
    )
    heights = Family(bound, t).rough(binary(points), rough).size
    largest = rough.magnitude(value)[0] + np.fmax.reduce(heights[0], initial=-np.inf)
    if not np.isfinite(heights).any():  # it lives between the points
        largest = rough.magnitude(value)[0]
    if (needed := largest * math.log10(2) - allowed) <= 0:
        return sp.S.Zero
    digits = max(math.ceil(needed), 3)
    (number,) = Family(coefficient).values(Multiple.holding(bits_for(digits + 2)))
    return sp.Float(_exact(number), digits) * shape


def of_spline(curve: Splines) -> sp.Expr:
    """A polynomial in the scale's variable on each cell."""
    basis, space, t = curve.basis, curve.space, curve.space.domain.t
    starts = space.scale.u.xreplace({t: space.domain.left}), space.scale.float_length
    taylor = [
        basis.at(basis.positions[:-1], n, curve.coefficients)[0] / math.factorial(n)
        for n in range(basis.degree + 1)
    ]
    pieces: list[tuple[sp.Expr, Any]] = []
    for cell, (position, (_, end)) in enumerate(zip(basis.positions, pairwise(basis.cuts))):
        offset = space.scale.u - sp.Float(float(starts[0]) + position * starts[1])
        value = sp.S.Zero
        for column in reversed(taylor):
            value = sp.Mul(value, offset, evaluate=not value) + (column[cell] or 0)
        if pieces and pieces[-1][0] == value:
            pieces.pop()
        pieces.append((value, sp.Lt(t, sp.Float(end), evaluate=False)))
    return sp.Piecewise(*pieces, (sp.Float(curve.coefficients[0, -1]), True), evaluate=False)
