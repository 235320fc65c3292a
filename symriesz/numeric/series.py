"""Piecewise Legendre series: cumulative integration of samples, and evaluation anywhere."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symriesz.numeric.arithmetic import Multiple, to_fixed
from symriesz.numeric.gauss import gauss_rule, legendre_table
from symriesz.numeric.mesh import Mesh, Panel

_CHUNK_POINTS = 50_000


class Series:
    """Several functions on one mesh; `coefficients[p]` has a row for each, on panel p."""

    def __init__(self, mesh: Mesh, coefficients: Sequence[np.ndarray]) -> None:
        self.mesh = mesh
        self.coefficients = list(coefficients)

    def shifted(self, constants: np.ndarray) -> "Series":
        blocks = [block.copy() for block in self.coefficients]
        for block in blocks:
            block[:, 0] += constants
        return Series(self.mesh, blocks)

    def samples(self) -> np.ndarray:
        """The values at the points of the mesh."""
        arithmetic = self.mesh.arithmetic
        return np.hstack([
            arithmetic.matmul(block, gauss_rule(panel.order, arithmetic).synthesis)
            for panel, block in zip(self.mesh.panels, self.coefficients)
        ])  # fmt: skip

    def at(self, points: Sequence[Fraction]) -> np.ndarray:
        """Functions x points, in the arithmetic of the mesh."""
        arithmetic, panels = self.mesh.arithmetic, self.mesh.panels
        if not isinstance(arithmetic, Multiple):
            return self(arithmetic.array(points))
        result = arithmetic.zeros((len(self.coefficients[0]), len(points)))
        edges = [panel.left for panel in panels[1:]]
        owners = np.array([bisect_right(edges, point) for point in points])
        for owner in np.unique(owners):
            columns, block = np.flatnonzero(owners == owner), self.coefficients[owner]
            local = [_local_coordinate(panels[owner], points[i], arithmetic) for i in columns]
            fixed = to_fixed(np.array(local, dtype=object), -arithmetic.bits)
            table = legendre_table(fixed, block.shape[1], arithmetic.bits)
            result[:, columns] = arithmetic.matmul(block, arithmetic.fixed_operand(table))
        return result

    @cached_property
    def _rounded(self) -> tuple[np.ndarray, list[tuple[Panel, np.ndarray]]]:
        """Left edges and coefficients in double precision, without what rounds to nothing."""
        blocks = [block.astype(float) for block in self.coefficients]
        floor = 2.0**-62 * np.max([np.abs(block).max(axis=1) for block in blocks], axis=0)
        pieces = []
        for panel, block in zip(self.mesh.panels, blocks):
            if float(panel.left) < float(panel.right):
                count = np.flatnonzero((np.abs(block) > floor[:, None]).any(axis=0)).max(initial=0)
                pieces.append((panel, block[:, : count + 1]))
        return np.array([float(panel.left) for panel, _ in pieces[1:]]), pieces

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """Functions x points, in double precision."""
        edges, pieces = self._rounded
        owners = np.searchsorted(edges, points, side="right")
        local = np.empty(len(points))
        groups = [(np.flatnonzero(owners == owner), *pieces[owner]) for owner in np.unique(owners)]
        for columns, panel, _ in groups:
            local[columns] = float_coordinates(panel, points[columns])
        result = np.empty((len(self.coefficients[0]), len(points)))
        degree = max((block.shape[1] for _, _, block in groups), default=1) - 1
        for start in range(0, len(points), _CHUNK_POINTS):
            table = np.polynomial.legendre.legvander(local[start : start + _CHUNK_POINTS], degree)
            for columns, _, block in groups:
                inside = columns[(columns >= start) & (columns < start + _CHUNK_POINTS)]
                result[:, inside] = block @ table[inside - start, : block.shape[1]].T
        return result


def float_coordinates(panel: Panel, points: np.ndarray) -> np.ndarray:
    """Where `points` lie in the panel, on the scale [-1, 1] of its Legendre series."""
    anchor = float(panel.anchor)
    offsets = (points - anchor) - float(panel.anchor - Fraction(anchor))
    s = np.maximum(offsets / float(panel.reach), 0) ** (1 / panel.power)
    return 2 * (s - float(panel.first)) / float(panel.last - panel.first) - 1


def _local_coordinate(panel: Panel, point: Fraction, arithmetic: Multiple) -> Any:
    s = arithmetic.number(max((point - panel.anchor) / panel.reach, Fraction(0)))
    if panel.power > 1:
        s = arithmetic.context.root(s, panel.power)
    first, width = arithmetic.number(panel.first), arithmetic.number(panel.last - panel.first)
    return 2 * (s - first) / width - 1


def interpolant(mesh: Mesh, samples: np.ndarray) -> Series:
    arithmetic, blocks = mesh.arithmetic, []
    for panel, columns in zip(mesh.panels, mesh.slices):
        rule = gauss_rule(panel.order, arithmetic)
        blocks.append(arithmetic.matmul(samples[:, columns], rule.analysis))
    return Series(mesh, blocks)


def antiderivative(mesh: Mesh, samples: np.ndarray) -> Series:
    """The integral of each row of samples from the left end."""
    arithmetic = mesh.arithmetic
    start, blocks = arithmetic.zeros(len(samples)), []
    for series in interpolant(mesh, samples * mesh.jacobian).coefficients:
        # On [0, 1], P_k integrates to (P_(k+1) - P_(k-1)) / (4k + 2).
        scaled = series / np.arange(2, 4 * series.shape[1], 4)
        block = np.hstack([(start + scaled[:, 0])[:, None], scaled])
        block[:, :-2] -= scaled[:, 1:]
        blocks.append(block)
        start = start + series[:, 0]
    return Series(mesh, blocks)


class Slope(NamedTuple):
    """u' for u'' = y with u = 0 at both ends, with its samples and its two end values."""

    series: Series
    samples: np.ndarray
    at_left: np.ndarray
    at_right: np.ndarray


def green_slope(mesh: Mesh, samples: np.ndarray) -> Slope:
    """Integrate rows of samples against the derivative of the Green's function."""
    rising = antiderivative(mesh, samples)
    values = rising.samples()
    at_left = mesh.integrate(values) / mesh.arithmetic.number(mesh.left - mesh.right)
    at_right = at_left + mesh.integrate(samples)
    return Slope(rising.shifted(at_left), values + at_left[:, None], at_left, at_right)
