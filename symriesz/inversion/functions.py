"""Functions of the solution space, held as samples of their derivative."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symriesz import limits
from symriesz.errors import InputError
from symriesz.inversion.space import Space
from symriesz.numeric.arithmetic import to_mpf
from symriesz.numeric.lambdified import as_fractions
from symriesz.numeric.mesh import Mesh
from symriesz.numeric.series import Series, antiderivative, interpolant
from symriesz.problem.domain import END_SLACK
from symriesz.text import numbers


class Functions:
    """A row of `samples` of f^(order) for each function, and its boundary values less drift."""

    def __init__(self, space: Space, mesh: Mesh, samples: np.ndarray, offsets: np.ndarray) -> None:
        self.space, self.mesh, self.samples = space, mesh, samples
        self.boundary = self.offsets = offsets
        if any(space.drift):
            self.boundary = offsets + mesh.integrate(samples)[:, None] * np.array(space.drift)

    def __add__(self, other: "Functions") -> "Functions":
        return Functions(
            self.space, self.mesh, self.samples + other.samples, self.offsets + other.offsets
        )

    @cached_property
    def _top(self) -> Series:
        return interpolant(self.mesh, self.samples)

    @cached_property
    def _slope(self) -> Series:
        mesh = self.mesh
        rise = self.boundary[:, 1] - self.boundary[:, 0]
        if self.space.order == 1:
            series, integral = self._top, mesh.integrate(self.samples)
        else:
            series = antiderivative(mesh, self.samples)
            integral = series.integral()
        return series.shifted((rise - integral) / mesh.length)

    @cached_property
    def _values(self) -> Series:
        return self._slope.antiderivative().shifted(self.boundary[:, 0])

    def _series(self, derivative: int) -> Series:
        return self._values if derivative == 0 else self._slope if derivative == 1 else self._top

    def at_floats(self, points: np.ndarray, derivative: int = 0) -> np.ndarray:
        """Functions x points. Past the ends, a function keeps its boundary value."""
        left, right = self.space.float_ends
        values = self._series(derivative)(np.minimum(np.maximum(points, left), right))
        if derivative == 0:
            values[:, points <= left] = self.boundary[:, :1].astype(float)
            values[:, points >= right] = self.boundary[:, 1:].astype(float)
        elif self.space.domain.half_infinite:
            values[:, points > right] = 0
        return values

    def at_fractions(self, points: list[Fraction], derivative: int = 0) -> np.ndarray:
        left, right = self.mesh.left, self.mesh.right
        values = self._series(derivative).at([min(max(point, left), right) for point in points])
        slack = (right - left) / 2 ** (2 * self.mesh.arithmetic.bits)
        for column, point in enumerate(points):
            if derivative == 0 and not left + slack < point < right - slack:
                values[:, column] = self.boundary[:, int(point > left + slack)]
            elif point > right + slack:
                values[:, column] *= 0
        return values


def float_points(space: Space, given: Any) -> np.ndarray:
    """Points of the domain as a float array of the same shape."""
    try:
        points = np.asarray(given)
        if points.dtype.kind not in "fiu":
            items = [
                float(numbers.number(each, "a point").value) for each in points.ravel().tolist()
            ]
            points = np.reshape(items, points.shape)
    except ValueError as error:
        raise InputError(f"cannot read the points: {error}") from error
    (left, right), t = space.float_ends, space.domain.t
    precision = np.finfo(points.dtype).eps if points.dtype.kind == "f" else 0
    slack = max(END_SLACK, float(precision)) * (abs(left) + abs(right))
    points = points.astype(float)
    inside = (points >= left - slack) & (
        points <= (np.inf if space.domain.half_infinite else right + slack)
    )
    if not inside.all():
        raise InputError(f"{t} = {points[~inside].flat[0]} is outside [{left:.15g}, {right:.15g}]")
    return points


class Function:
    """A function on the domain of a problem, to be called like any other."""

    def __init__(self, functions: Functions) -> None:
        self._functions = functions

    def __call__(self, t: Any, derivative: int = 0) -> Any:
        """The function, or a derivative up to the order of the norm.

        A scalar gives an mpf. A NumPy array or pandas column gives a float array, correct to double
        precision. Any other sequence gives a list of mpf.
        """
        space = self._functions.space
        derivative = numbers.integer(derivative, "derivative", 0, space.order)
        many = numbers.is_sequence(t)
        if many and getattr(t, "dtype", np.dtype(object)).kind in "fiu":
            points = float_points(space, t)
            return self._at_floats(points.ravel(), derivative).reshape(points.shape)
        items = numbers.as_list(t, "points", limits.POINTS) if many else [t]
        exact = [space.domain.inside(item, beyond=True) for item in items]
        bits = 3 * self._functions.mesh.arithmetic.bits
        values = [
            to_mpf(each) for each in self._at_fractions(as_fractions(exact, bits), derivative)
        ]
        return values if many else values[0]

    def _at_floats(self, points: np.ndarray, derivative: int) -> np.ndarray:
        return self._functions.at_floats(points, derivative)[0]

    def _at_fractions(self, points: list[Fraction], derivative: int) -> np.ndarray:
        return self._functions.at_fractions(points, derivative)[0]
