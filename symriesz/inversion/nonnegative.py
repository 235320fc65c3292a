"""The smallest change that lifts a solution to zero, measured by the covariance of its error.

For Tikhonov's filter this is the minimizer of the same functional under f >= 0. The constraint is
imposed at ever more points, until f sags so little between them that a thin cushion lifts it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from symriesz.errors import RuleError
from symriesz.inversion.functions import Functions
from symriesz.inversion.posterior import Posterior
from symriesz.inversion.space import Space
from symriesz.numeric.quadratic import minimize_nonnegative
from symriesz.progress import track

TOLERANCE = 1e-6
_GRID_POINTS = 1025
_ZOOMS, _ZOOM_POINTS = 3, 9
_MOST_ROUNDS = 30
_POINTS_AT_A_TIME = 2000
_FIRST_POINTS, _MOST_POINTS = 101, 600
_LARGEST_GROWTH = 30
# How far the fit may move, relative to the data: doubles allow no less than the first.
_LEAST_ERROR, _LARGEST_ERROR = 1e-7, 100.0
# The cushion's largest height relative to f, and its margin over the deepest dip.
_HIGHEST, _SAFETY = 3e-3, 1.2

Curve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Lift:
    """Σ weight_j K(·, point_j): the part of the change that no representer of the data spans."""

    space: Space
    points: np.ndarray
    weights: np.ndarray

    def __call__(self, t: np.ndarray, derivative: int = 0) -> np.ndarray:
        if not len(self.points):
            return np.zeros(len(t))
        inside = np.clip(t, *self.space.float_ends)
        values = [
            self.weights @ self.space.reproducing_kernel(self.points[:, None], some, derivative)
            for some in np.array_split(inside, 1 + len(t) // _POINTS_AT_A_TIME)
        ]
        return np.concatenate(values) * ((t <= inside) | (derivative == 0))

    def added_square(self, function: Functions) -> float:
        """How much adding this raises the square of the norm of a function."""
        if not len(self.points):
            return 0.0
        lines = function.offsets.astype(float) @ self.space.lines(self.points)
        return float(
            self.weights @ (2 * (function.at_floats(self.points) - lines)[0] + self(self.points))
        )


class Lifted(NamedTuple):
    """f + Σ multiplier covariance(·, point) + `height` cushion is not negative."""

    posterior: Posterior
    points: np.ndarray
    multipliers: np.ndarray
    height: float
    size: float


def cushion(space: Space) -> Lift:
    """With the free boundary shapes, a function that is positive wherever f is not given."""
    a, b = space.float_ends
    points = a + (b - a) * np.array([1, 63]) / 64  # for order 1, it is flat between them
    return Lift(space, points, np.full(2, 0.5) / space.reproducing_kernel(points, points.mean()))


def lift(function: Curve, posterior: Posterior, grid: np.ndarray) -> Lifted:
    space = posterior.space
    grid = np.unique(np.concatenate([grid, np.linspace(*space.float_ends, _GRID_POINTS)]))
    start = np.abs(function(grid)).max()
    points, multipliers = np.zeros((2, 0))
    error = max(posterior.relative_noise, _LEAST_ERROR)

    def lifted(t: np.ndarray) -> np.ndarray:
        used = multipliers > 0
        change = posterior.covariance(t, points[used]) @ multipliers[used] if used.any() else 0
        return function(t) + change

    def in_cushions(t: np.ndarray) -> np.ndarray:
        under = cushion(space)(t) + space.free_shapes.sum(axis=0) @ space.lines(t)
        return (lifted(t) + TOLERANCE * size / 2) / np.maximum(under, 1e-12)

    for number in track(range(_MOST_ROUNDS), "lifting"):
        size = max(lifted(grid[::4]).max(), 1e-3 * start)
        dips, depths = _dips(in_cushions, grid, size)
        height = -_SAFETY * depths.min(initial=0)
        dips = dips[depths < -height / 6]
        if size > _LARGEST_GROWTH * start or error > _LARGEST_ERROR:
            break
        used = multipliers > 0
        crowded = len(points) + len(dips) > _MOST_POINTS or number >= _MOST_ROUNDS // 2
        if height <= size * min(error / (1 if crowded else 10), _HIGHEST):
            return Lifted(posterior, points[used], multipliers[used], height, size)
        if crowded:
            # The tighter the data hold f, the deeper it sags between points that it rests on.
            error = max(3 * error, np.sqrt(error * height / size))
        else:
            others = points if len(points) else np.linspace(*space.float_ends, _FIRST_POINTS)[1:-1]
            points = np.unique(np.concatenate([others, dips]))
            grid = np.unique(np.concatenate([grid, points, (points[1:] + points[:-1]) / 2]))
        posterior = posterior.loosened(error)
        matrix = posterior.covariance(points, points)
        # Neighbouring points make it singular to rounding.
        matrix += np.eye(len(points)) * (1e-13 * np.abs(matrix).max() + 1e-300)
        multipliers = minimize_nonnegative(matrix, function(points), TOLERANCE * size / 20)
    raise RuleError(
        "no nonnegative function fits the data and boundary values this closely; "
        "state a larger noise, or lower kappa"
    )


def _dips(function: Curve, grid: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray]:
    """The local minima that come near zero, located between the points of the grid."""
    values = function(grid)
    padded = np.concatenate([[np.inf], values, [np.inf]])
    found = np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]) & (values < 0.01 * size))
    low, high = grid[np.maximum(found - 1, 0)], grid[np.minimum(found + 1, len(grid) - 1)]
    best, depths, rows = grid[found], values[found], np.arange(len(found))
    for _ in range(_ZOOMS if len(found) else 0):
        trial = np.linspace(low, high, _ZOOM_POINTS).T
        heights = function(trial.ravel()).reshape(trial.shape)
        at = heights.argmin(axis=1)
        best, depths = trial[rows, at], heights[rows, at]
        low, high = (
            trial[rows, np.maximum(at - 1, 0)],
            trial[rows, np.minimum(at + 1, _ZOOM_POINTS - 1)],
        )
    return best, depths
