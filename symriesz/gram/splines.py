"""Splines in the scale's variable: a subspace in which f >= 0 is a bound on coefficients."""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from symriesz import tuning
from symriesz.gram.functions import Functions
from symriesz.gram.sampling import Samples
from symriesz.gram.space import Space
from symriesz.memory import remembered
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.numeric.gauss import gauss_rule
from symriesz.numeric.mesh import Panel

_GAUSS_POINTS = 8
_POINTS_AT_A_TIME = 4000


class SplineBasis:
    """B-splines with knots at the points `cuts` of t, smooth enough for the norm."""

    def __init__(self, space: Space, cuts: np.ndarray) -> None:
        self.space, self.cuts, self.degree = space, cuts, max(3, space.order + 1)
        self.positions = space.scale.position(cuts)
        self._knots = np.pad(self.positions, self.degree, mode="edge")
        self.size = len(cuts) + self.degree - 1

    @classmethod
    def even(cls, space: Space, cells: int) -> "SplineBasis":
        cells = min(cells, int(1 / _narrowest(space)))
        return cls(space, np.unique(space.scale.grid(cells + 1)))

    def spline(self, coefficients: np.ndarray) -> Any:
        """In the position from 0 to 1, with a column for each function."""
        from scipy.interpolate import BSpline

        return BSpline(self._knots, coefficients, self.degree)

    def at(self, positions: np.ndarray, derivative: int, rows: np.ndarray | None = None) -> Any:
        """Functions x positions: the B-splines, or the splines with these rows of coefficients."""
        columns = np.eye(self.size) if rows is None else rows.T
        values = self.spline(columns)(positions, nu=derivative).T
        return values / self.space.scale.float_length**derivative

    @property
    def centres(self) -> np.ndarray:
        """The position about which each B-spline lies."""
        return np.convolve(self._knots[1:-1], np.ones(self.degree), "valid") / self.degree

    @cached_property
    def penalty(self) -> np.ndarray:
        """A triangle P for which ‖P c‖ is the norm of the spline with the coefficients c."""
        order, widths = self.space.order, np.diff(self.positions)[:, None]
        nodes, weights = np.polynomial.legendre.leggauss(self.degree - order + 1)
        points = self.positions[:-1, None] + widths * (nodes + 1) / 2
        roots = np.sqrt(widths * weights / 2 * self.space.scale.float_length)
        rows = self.at(points.ravel(), order) * roots.ravel()
        return np.asarray(np.linalg.qr(rows.T, mode="r"))[: self.size - order]

    def data(self, samples: Samples) -> np.ndarray:
        """The data of each B-spline, a column each: its inner products with the representers."""
        space, (representers, host) = self.space, _representers(samples)
        cuts = np.union1d(self.cuts, host[(host > self.cuts[0]) & (host < self.cuts[-1])])
        rule, widths = gauss_rule(_GAUSS_POINTS, DOUBLE), np.diff(cuts)[:, None]
        points = (cuts[:-1, None] + widths * rule.nodes).ravel()
        weights = (rule.weights * space.scale.slopes(points).reshape(-1, _GAUSS_POINTS)) + 1e-300
        spans = np.diff(space.scale.position(cuts)) * space.scale.float_length
        weights = (weights * (spans / weights.sum(axis=1))[:, None]).ravel()
        columns, integrals = np.zeros((len(samples.rows), self.size)), np.zeros(self.size)
        for some in np.array_split(np.arange(len(points)), 1 + len(points) // _POINTS_AT_A_TIME):
            top = self.at(space.scale.position(points[some]), space.order) * weights[some]
            columns += representers.at_floats(points[some], space.order) @ top.T
            integrals += top.sum(axis=1)
        ends = [self.at(np.array([0.0, 1.0]), even).T for even in range(0, space.order, 2)]
        offsets = np.reshape(ends, (-1, self.size)) - space.drift[:, None] * integrals
        return columns + samples.moments.astype(float) @ offsets

    def bends(self, coefficients: np.ndarray) -> np.ndarray:
        """For each cell, its width squared times the curvature there, over the size of f."""
        curvature = np.abs(self.spline(coefficients)(self.positions, nu=2))
        bends = np.maximum(curvature[1:], curvature[:-1]) * np.diff(self.positions) ** 2
        return bends / (coefficients.max() or 1)

    def halved(self, cells: np.ndarray) -> "SplineBasis | None":
        """With these cells and their neighbours halved; None if none of them can be."""
        wanted = np.convolve(cells, np.ones(3), "same") > 0
        wanted &= np.diff(self.positions) > 2 * _narrowest(self.space)
        if not wanted.any() or len(self.cuts) + wanted.sum() > tuning.MOST_CELLS:
            return None
        middles = self.space.scale.near((self.positions[1:] + self.positions[:-1]) / 2)
        return SplineBasis(self.space, np.union1d(self.cuts, middles[wanted]))


def _narrowest(space: Space) -> float:
    return 10 ** -(tuning.SPLINE_LOSS_DIGITS / max(space.order, 2))


@remembered
def _representers(samples: Samples) -> tuple[Functions, np.ndarray]:
    """In doubles, with points between which a short Gauss rule resolves them."""
    mesh = samples.double_mesh
    edges = [float(panel.left) for panel in mesh.panels]
    return samples.representers(), np.union1d(edges, mesh.points.at(DOUBLE).value[3::7])


class Splines:
    """Functions with these rows of coefficients, to be used like `Functions`."""

    arithmetic = DOUBLE

    def __init__(self, basis: SplineBasis, coefficients: np.ndarray) -> None:
        self.basis, self.coefficients, self.space = basis, coefficients, basis.space

    @property
    def panels(self) -> list[Panel]:
        cuts = map(Fraction, self.basis.cuts)
        return [Panel(left, right - left, _GAUSS_POINTS) for left, right in pairwise(cuts)]

    def norms(self) -> np.ndarray:
        return np.linalg.norm(self.coefficients @ self.basis.penalty.T, axis=1)

    def at_floats(self, points: np.ndarray, derivative: int = 0) -> np.ndarray:
        values = self.basis.at(self.space.scale.position(points), derivative, self.coefficients)
        if derivative and self.space.domain.half_infinite:
            values[:, points > self.basis.cuts[-1]] = 0
        return values

    def at_fractions(self, points: list[Fraction], derivative: int = 0) -> np.ndarray:
        return self.at_floats(DOUBLE.array(points), derivative)
