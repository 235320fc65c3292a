"""A function on the domain of a problem, to be called like any other."""

from typing import Any

import numpy as np

from symriesz import limits
from symriesz.errors import InputError
from symriesz.gram.functions import Functions
from symriesz.gram.space import Space
from symriesz.gram.splines import Splines
from symriesz.numeric.arithmetic import DOUBLE, to_mpf
from symriesz.numeric.inputs import Constants, binary
from symriesz.numeric.lambdified import as_fractions
from symriesz.problem.domain import END_SLACK
from symriesz.text import numbers

Curves = Functions | Splines


class Function:
    def __init__(self, curve: Curves) -> None:
        self.curve, self.space = curve, curve.space

    def __call__(self, t: Any, derivative: int = 0) -> Any:
        """The function, or a derivative in t up to the order of the norm.

        A scalar gives an mpf. A NumPy array or pandas column gives a float array, correct to double
        precision. Any other sequence gives a list of mpf.
        """
        derivative = numbers.integer(derivative, "derivative", 0, self.space.order)
        many = numbers.is_sequence(t)
        if many and getattr(t, "dtype", np.dtype(object)).kind in "fiu":
            points = float_points(self.space, t)
            return in_t(self.curve, points.ravel(), derivative)[0].reshape(points.shape)
        items = numbers.as_list(t, "points", limits.POINTS) if many else [t]
        exact = [self.space.domain.inside(item, beyond=True) for item in items]
        fractions = as_fractions(exact, 3 * self.curve.arithmetic.bits)
        values = [to_mpf(each) for each in in_t(self.curve, fractions, derivative)[0]]
        return values if many else values[0]


def in_t(curves: Curves, points: Any, derivative: int) -> Any:
    """Functions x points, which are floats or fractions: a derivative in t, by the chain rule."""
    scale, floats = curves.space.scale, isinstance(points, np.ndarray)
    values: Any = curves.at_floats if floats else curves.at_fractions
    if scale.density is None or not derivative or not len(points):
        return values(points, derivative)
    where = binary(np.clip(points, *scale.float_ends)) if floats else Constants(list(points))
    factors = scale.chain_rule(derivative, where, DOUBLE if floats else curves.arithmetic)
    return sum(values(points, lower) * factor for lower, factor in enumerate(factors, 1))


def float_points(space: Space, given: Any) -> np.ndarray:
    """Points of the domain as a float array of the same shape."""
    try:
        points = np.asarray(given)
        if points.dtype.kind not in "fiu":
            items = [float(numbers.number(each, "a point").value) for each in points.flat]
            points = np.reshape(items, points.shape)
    except ValueError as error:
        raise InputError(f"cannot read the points: {error}") from error
    (left, right), t = space.scale.float_ends, space.domain.t
    precision = np.finfo(points.dtype).eps if points.dtype.kind == "f" else 0
    slack = max(END_SLACK, float(precision)) * (abs(left) + abs(right))
    points = points.astype(float)
    inside = (points >= left - slack) & (
        points <= (np.inf if space.domain.half_infinite else right + slack)
    )
    if not inside.all():
        raise InputError(f"{t} = {points[~inside].flat[0]} is outside [{left:.15g}, {right:.15g}]")
    return points
