"""Piecewise Legendre series: cumulative integration of samples, and evaluation anywhere."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np

from symriesz.numeric.arithmetic import Multiple, Operand, to_fixed
from symriesz.numeric.gauss import gauss_rule, legendre_table
from symriesz.numeric.mesh import Mesh, Panel

_CHUNK_POINTS = 20_000


class Series:
    """Several functions on one mesh; `coefficients[p]` has a row for each, on panel p.

    An antiderivative also knows the `rise` of each function from the left end to the right.
    """

    def __init__(self, mesh: Mesh, coefficients: Sequence[np.ndarray], rise: Any = None) -> None:
        self.mesh, self.rise = mesh, rise
        self.coefficients = list(coefficients)

    def shifted(self, constants: np.ndarray) -> "Series":
        blocks = [block.copy() for block in self.coefficients]
        for block in blocks:
            block[:, 0] += constants
        return Series(self.mesh, blocks, self.rise)

    def samples(self) -> np.ndarray:
        """The values at the points of the mesh."""
        return np.hstack([self._samples(index) for index in range(len(self.coefficients))])

    def _samples(self, index: int) -> np.ndarray:
        arithmetic = self.mesh.arithmetic
        rule = gauss_rule(self.mesh.panels[index].order, arithmetic)
        return arithmetic.matmul(self.coefficients[index], rule.synthesis)

    def _integrand(self, index: int) -> tuple[np.ndarray, Any]:
        """The functions times dt/dx on one panel, as coefficients and a factor."""
        panel = self.mesh.panels[index]
        if self.mesh.is_linear(panel):
            return self.coefficients[index][:, :-1], self.mesh.jacobian[self.mesh.slices[index]][0]
        return _integrand(self.mesh, index, self._samples(index))

    def antiderivative(self) -> "Series":
        """The integral from the left end."""
        return _accumulated(self.mesh, [*map(self._integrand, range(len(self.coefficients)))])

    def integral(self) -> np.ndarray:
        integrands = map(self._integrand, range(len(self.coefficients)))
        return reduce(np.add, (series[:, 0] * factor for series, factor in integrands))

    def __neg__(self) -> "Series":
        return Series(self.mesh, [-block for block in self.coefficients])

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
            local = [_local_coordinate(panels[owner], points[int(i)], arithmetic) for i in columns]
            fixed = to_fixed(np.array(local, dtype=object), -arithmetic.bits)
            table = legendre_table(fixed, block.shape[1], arithmetic.bits)
            result[:, columns] = arithmetic.matmul(block, arithmetic.fixed_operand(table))
        return result

    @cached_property
    def _chebyshev(self) -> list[np.ndarray]:
        """The coefficients in double precision, for a basis that is quick to evaluate."""
        blocks = [block.astype(float) for block in self.coefficients]
        sizes = [np.abs(block) for block in blocks]
        negligible = 2.0**-62 if isinstance(self.mesh.arithmetic, Multiple) else 2.0**-54
        floor = negligible * np.concatenate(sizes, axis=1).max(axis=1, keepdims=True)
        counts = [1 + (size > floor).any(axis=0).nonzero()[0].max(initial=0) for size in sizes]
        return [block[:, :n] @ _legendre_to_chebyshev(n) for block, n in zip(blocks, counts)]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """Functions x points, in double precision."""
        indices, edges = self.mesh.float_edges
        owners = np.searchsorted(edges, points, side="right")
        result = np.empty((len(self.coefficients[0]), len(points)))
        for owner in np.bincount(owners).nonzero()[0]:
            panel, block = self.mesh.panels[indices[owner]], self._chebyshev[indices[owner]]
            inside = (owners == owner).nonzero()[0]
            for start in range(0, len(inside), _CHUNK_POINTS):
                columns = inside[start : start + _CHUNK_POINTS]
                table = _chebyshev_table(panel.locate(points[columns]), block.shape[1])
                result[:, columns] = block @ table
        return result


def _chebyshev_table(x: np.ndarray, count: int) -> np.ndarray:
    """T_k(cos θ) as the real part of exp(iθ)**k: quicker than cosines, and more accurate."""
    powers = np.empty((count, len(x)), dtype=complex)
    powers[0], powers[1:] = 1, x + 1j * np.sqrt((1 - x) * (1 + x))
    return np.multiply.accumulate(powers, out=powers).real.copy()


@lru_cache(maxsize=128)
def _legendre_to_chebyshev(count: int) -> np.ndarray:
    """Row n expands P_n(cos θ) = Σ a_k a_(n-k) cos((n - 2k) θ), with a_k = C(2k, k) / 4**k."""
    central = np.array([math.comb(2 * k, k) / 4**k for k in range(count)])
    matrix = np.zeros((count, count))
    for n in range(count):
        k = np.arange(n + 1)
        np.add.at(matrix[n], np.abs(n - 2 * k), central[k] * central[n - k])
    return matrix


def _local_coordinate(panel: Panel, point: Fraction, arithmetic: Multiple) -> Any:
    s = arithmetic.number(max((point - panel.anchor) / panel.reach, Fraction(0)))
    if panel.power > 1:
        s = arithmetic.context.root(s, panel.power)
    first, width = arithmetic.number(panel.first), arithmetic.number(panel.last - panel.first)
    return 2 * (s - first) / width - 1


def _analyzed(panel: Panel, samples: np.ndarray, mesh: Mesh) -> np.ndarray:
    return mesh.arithmetic.matmul(samples, gauss_rule(panel.order, mesh.arithmetic).analysis)


def interpolant(mesh: Mesh, samples: np.ndarray) -> Series:
    """Padded to the length that antiderivatives have."""
    pairs, zero = zip(mesh.panels, mesh.slices), mesh.arithmetic.zeros((len(samples), 1))
    return Series(
        mesh, [np.hstack([_analyzed(p, samples[:, columns], mesh), zero]) for p, columns in pairs]
    )


def antiderivative(mesh: Mesh, samples: np.ndarray) -> Series:
    """The integral of each row of samples from the left end."""
    parts = [_integrand(mesh, i, samples[:, columns]) for i, columns in enumerate(mesh.slices)]
    return _accumulated(mesh, parts)


def _integrand(mesh: Mesh, index: int, samples: np.ndarray) -> tuple[np.ndarray, Any]:
    panel, jacobian = mesh.panels[index], mesh.jacobian[mesh.slices[index]]
    if mesh.is_linear(panel):
        return _analyzed(panel, samples, mesh), jacobian[0]
    return _analyzed(panel, samples * jacobian, mesh), mesh.arithmetic.number(1)


def _accumulated(mesh: Mesh, integrands: Sequence[tuple[np.ndarray, Any]]) -> Series:
    arithmetic, blocks = mesh.arithmetic, []
    start = arithmetic.zeros(len(integrands[0][0]))
    for series, factor in integrands:
        divisors = np.arange(2, 4 * series.shape[1], 4)
        if isinstance(arithmetic, Multiple):
            unit = int(arithmetic.magnitude(np.array([factor]))[0]) - arithmetic.bits - 32
            rising = _FixedRising(to_fixed(factor, unit) // divisors.astype(object))
            block = arithmetic.matmul(series, Operand(rising, np.full(len(divisors) + 1, unit)))
        else:
            block = _rising(series * factor / divisors)
        block[:, 0] += start
        blocks.append(block)
        start = start + series[:, 0] * factor
    return Series(mesh, blocks, start)


def _rising(scaled: np.ndarray) -> np.ndarray:
    """On [0, 1], P_k integrates to (P_(k+1) - P_(k-1)) / (4k + 2); these are so divided."""
    block = np.concatenate([scaled[:, :1], scaled], axis=1)
    block[:, :-2] -= scaled[:, 1:]
    return block


@dataclass(frozen=True)
class _FixedRising:
    """The same on integers, which are several times as quick as mpmath's numbers."""

    factors: np.ndarray

    def times(self, series: np.ndarray) -> np.ndarray:
        return _rising(series * self.factors)


def green_slope(rising: Series) -> tuple[Series, np.ndarray]:
    """Shift antiderivatives of y to be u', for u'' = y with u = 0 at both ends; and the shifts."""
    mesh = rising.mesh
    at_left = rising.integral() / -mesh.length
    return rising.shifted(at_left), at_left
