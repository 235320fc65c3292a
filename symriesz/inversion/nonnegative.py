"""The smallest change that lifts a solution to zero, measured by the covariance of its error.

For Tikhonov's filter this is the minimizer of the same functional under f >= 0. The constraint is
imposed at the deepest dips, which are searched again until none is left.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from symriesz.errors import RuleError
from symriesz.inversion.functions import Functions
from symriesz.inversion.space import Space

TOLERANCE = 1e-6
_GRID_POINTS = 1025
_ZOOMS, _ZOOM_POINTS = 3, 17
_MOST_ROUNDS = 40
_MOST_POINTS = 500
_LARGEST_GROWTH = 30

Curve = Callable[[np.ndarray], np.ndarray]
Covariance = Callable[[np.ndarray, np.ndarray], np.ndarray]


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
        kernel = self.space.reproducing_kernel(self.points[:, None], inside, derivative)
        return self.weights @ kernel * ((t <= inside) | (derivative == 0))

    def added_square(self, function: Functions) -> float:
        """How much adding this raises the square of the norm of a function."""
        if not len(self.points):
            return 0.0
        lines = function.offsets.astype(float) @ self.space.lines(self.points)
        return float(
            self.weights @ (2 * (function.at_floats(self.points) - lines)[0] + self(self.points))
        )


def lift(
    function: Curve, covariance: Covariance, grid: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Points and multipliers with function + Σ multiplier covariance(·, point) >= 0 throughout."""
    grid = np.unique(np.concatenate([grid, np.linspace(grid.min(), grid.max(), _GRID_POINTS)]))
    start = function(grid)
    points, multipliers = np.zeros(0), np.zeros(0)

    def lifted(t: np.ndarray) -> np.ndarray:
        return function(t) + covariance(t, points) @ multipliers if len(points) else function(t)

    for _ in range(_MOST_ROUNDS):
        values = lifted(grid)
        size = max(values.max(), 1e-3 * np.abs(start).max())
        dips, depths = _dips(lifted, grid, values, size)
        too_deep = depths < -TOLERANCE * size / 4
        if (
            len(points) + too_deep.sum() > _MOST_POINTS
            or size > _LARGEST_GROWTH * np.abs(start).max()
        ):
            break
        if not too_deep.any():
            return points, multipliers
        points = np.concatenate([points, dips[too_deep]])
        multipliers = np.concatenate([multipliers, np.zeros(too_deep.sum())])
        multipliers = _dual(
            covariance(points, points), function(points), multipliers, TOLERANCE * size / 20
        )
        points, multipliers = points[multipliers > 0], multipliers[multipliers > 0]
    raise RuleError(
        "no nonnegative function fits the data and boundary values this closely; "
        "state a larger noise, or lower kappa"
    )


def _dips(
    function: Curve, grid: np.ndarray, values: np.ndarray, size: float
) -> tuple[np.ndarray, np.ndarray]:
    """The local minima that come near zero, located between the points of the grid."""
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


def _dual(matrix: np.ndarray, values: np.ndarray, start: np.ndarray, slack: float) -> np.ndarray:
    """Minimize μᵀCμ/2 + μᵀf over μ >= 0, by the active-set method of Lawson and Hanson."""
    # Neighbouring points make C singular to rounding.
    matrix = matrix + np.diag(
        1e-14 * np.abs(np.diag(matrix)) + 1e-16 * np.abs(matrix).max() + 1e-300
    )
    current, active = start.copy(), start > 0
    for _ in range(_MOST_ROUNDS):
        heights = np.where(active, np.inf, values + matrix @ current)
        if not heights.min() < -slack:
            break
        active |= heights < -slack
        while active.any():
            target = np.zeros(len(values))
            target[active] = np.linalg.solve(matrix[np.ix_(active, active)], -values[active])
            blocking = active & (target <= 0)
            if not blocking.any():
                current = target
                break
            shares = current[blocking] / (current[blocking] - target[blocking] + 1e-300)
            current = current + shares.min() * (target - current)
            active[np.flatnonzero(blocking)[np.argmin(shares)]] = False
            current[~active] = 0
    return current
