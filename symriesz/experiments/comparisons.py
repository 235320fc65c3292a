"""The methods that the paper compares with, and its own method as it ran it: in plain doubles."""

from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symriesz.gram.data import stated_data
from symriesz.gram.functions import Functions
from symriesz.gram.matrix import gram_matrix
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.numeric.gauss import gauss_rule
from symriesz.numeric.inputs import binary
from symriesz.numeric.lambdified import Family
from symriesz.problem.equations import Equation
from symriesz.problem.problem import Problem
from symriesz.solution.system import System, assemble

_GAUSS_ORDER = 20


class Discretized(NamedTuple):
    """`matrix` times the values of f at `points`, less `offset` there, is about `data`."""

    matrix: np.ndarray
    data: np.ndarray
    points: np.ndarray
    offset: Any = 0.0


def _cells(left: float, right: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss points in each of `count` equal cells, and the weights of one cell."""
    rule, width = gauss_rule(_GAUSS_ORDER, DOUBLE), (right - left) / count
    return left + width * (np.arange(count)[:, None] + rule.nodes), width * rule.weights


def _kernel_values(
    kernel: sp.Expr, t: sp.Symbol, nodes: np.ndarray, points: np.ndarray
) -> np.ndarray:
    columns = {symbol: binary(nodes.ravel()) for symbol in kernel.free_symbols - {t}}
    values = Family(kernel, t, columns)(binary(points.ravel()), DOUBLE, np.zeros(points.size))
    return values.reshape(*nodes.shape, *points.shape)


def galerkin(problem: Problem, equations: int | None = None) -> Discretized:
    """Orthonormal box functions, as many in t as each equation has nodes, for x from 0 to its last.

    This is the discretization of `baart` in Hansen's Regularization Tools, with accurate integrals.
    """
    domain, blocks = problem.interval, problem.blocks[:equations]
    n = blocks[0].size
    points, t_weights = _cells(float(domain.left), float(domain.right), n)
    matrices, data = [], []
    for block in blocks:
        (nodes,) = block.nodes.values()
        x, x_weights = _cells(0, float(nodes[-1]), n)
        at_x = Equation(block.kernel, x.ravel(), block.rhs)
        samples = assemble(
            Problem([at_x], problem.domain, None, problem.exact, cutoff=problem.cutoff)
        ).precisions.cheapest()
        rhs = stated_data(samples) - samples.rows.tails(samples.arithmetic) * samples.base[1]
        x_weights = x_weights / np.sqrt(x_weights.sum())
        values = _kernel_values(block.kernel, domain.t, x, points)
        matrices.append(np.einsum("p,ipjq,q->ij", x_weights, values, t_weights))
        data.append(rhs.reshape(x.shape) @ x_weights)
    return Discretized(np.vstack(matrices), np.concatenate(data), points.mean(axis=1))


def linear_splines(system: System) -> Discretized:
    """Collocation of a piecewise linear f - γ, with an inner knot for each node."""
    problem = system.problem
    a, b = float(problem.interval.left), float(problem.interval.right)
    count = problem.blocks[0].size + 1
    points, weights = _cells(a, b, count)
    rising = gauss_rule(_GAUSS_ORDER, DOUBLE).nodes
    rows = []
    for block in problem.blocks:
        (nodes,) = block.nodes.values()
        values = _kernel_values(
            block.kernel, problem.interval.t, np.array(nodes, dtype=float), points
        )
        rows.append(
            (values @ (weights * rising))[:, :-1] + (values @ (weights * (1 - rising)))[:, 1:]
        )
    knots = np.linspace(a, b, count + 1)[1:-1]
    gamma = np.interp(knots, [a, b], np.array(problem.boundary, dtype=float))
    return Discretized(np.vstack(rows), system.rhs(shifted=True), knots, gamma)


def unregularized(discrete: Discretized) -> np.ndarray:
    """The least-squares solution, with nothing truncated."""
    left, values, right = np.linalg.svd(discrete.matrix, full_matrices=False)
    return right.T @ (left.T @ discrete.data / values) + discrete.offset


def tgsvd(discrete: Discretized, data: np.ndarray) -> np.ndarray:
    """The truncated GSVD solutions for the second difference, a row for each truncation from 0.

    They are those of the truncated SVD of the problem in standard form.
    """
    matrix, size = discrete.matrix, discrete.matrix.shape[1]
    lines = np.linalg.qr(np.vander(np.arange(size, dtype=float), 2))[0]
    to_lines = lines @ np.linalg.pinv(matrix @ lines)
    inverse = np.linalg.pinv(np.diff(np.eye(size), 2, axis=0))
    inverse -= to_lines @ matrix @ inverse
    start = to_lines @ data
    left, values, right = np.linalg.svd(matrix @ inverse, full_matrices=False)
    kept = values > np.finfo(float).eps * values[0]
    steps = (
        (left[:, kept].T @ (data - matrix @ start) / values[kept])[:, None]
        * right[kept]
        @ inverse.T
    )
    return start + np.vstack([np.zeros(size), np.cumsum(steps, axis=0)]) + discrete.offset


def best_tgsvd(
    discrete: Discretized, data: np.ndarray, truth: np.ndarray
) -> tuple[int, np.ndarray]:
    solutions = tgsvd(discrete, data)
    best = int(np.argmin(np.linalg.norm(solutions - truth, axis=1)))
    return best, solutions[best]


class InDoubles:
    """The Gram matrix formed and decomposed in doubles, keeping its positive eigenvalues."""

    def __init__(self, system: System) -> None:
        self._samples = samples = system.precisions.cheapest()
        self._gram = gram_matrix(samples).entries().astype(float)
        self._free = samples.free.astype(float)
        # The combinations of the data that no free term reaches: without any, the data themselves.
        beside = np.linalg.qr(self._free, mode="complete")[0][:, self._free.shape[1] :]
        values, vectors = np.linalg.eigh(beside.T @ self._gram @ beside)
        self.values, self.vectors = values[values > 0], beside @ vectors[:, values > 0]

    def solve(self, data: np.ndarray | None, points: np.ndarray) -> np.ndarray:
        """For `data`, or else for the problem's own."""
        samples, shapes = self._samples, self._samples.space.shapes
        shifted = (stated_data(samples) if data is None else data) - samples.base_data
        coefficients = self.vectors @ (self.vectors.T @ shifted / self.values)
        free = np.linalg.lstsq(self._free, shifted - self._gram @ coefficients, rcond=None)[0]
        ends = samples.base + free[: len(shapes)] @ shapes
        top = samples.combine(coefficients[None, :])
        return Functions(samples.space, samples.mesh, top, ends[None, :]).at_floats(points)[0]
