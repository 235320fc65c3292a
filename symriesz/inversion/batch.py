"""Tikhonov solutions for very many data vectors of one small system, each with its own errors.

The representers are integrated once. Only their N x N Gram matrix is weighed and decomposed again
for each vector, many at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from symriesz.inversion.evidence import Components, Evidence
from symriesz.inversion.level import Level
from symriesz.progress import track

_ENTRIES_AT_A_TIME = 1_000_000
_PRIOR_QUANTILES = np.array([NormalDist().inv_cdf((n + 0.5) / 15) for n in range(15)])
_TINY = 1e-300


@dataclass(frozen=True)
class Results:
    """A row for each data vector: the solution and its error at the points, and how it fits."""

    values: np.ndarray
    deviations: np.ndarray
    fitted: np.ndarray
    alpha: np.ndarray
    log_likelihood: np.ndarray


class Batch:
    """For a level whose boundary values are zero or unknown."""

    def __init__(self, level: Level, points: np.ndarray) -> None:
        space = level.space
        factor = np.ldexp(level.normalized_factor().astype(float), level.samples.exponents[:, None])
        self._gram = factor @ factor.T
        self._free = level.free_columns.astype(float)
        self._representers = level.representers().at_floats(points)
        self._shapes = space.free_shapes @ space.lines(points)
        self._kernel = space.reproducing_kernel(points, points)

    def solve(
        self, data: np.ndarray, weights: np.ndarray, strengths: np.ndarray, spread: float
    ) -> Results:
        """`weights` are reciprocal standard deviations, and zero for a datum to leave out.

        The norm of each solution's derivative has, for each unit of freedom, a log-normal prior
        with the median `strengths` and the logarithmic deviation `spread`.
        """
        chunks = list(self._chunks(len(data)))
        parts = [
            self._solve(data[c], weights[c], strengths[c], spread)
            for c in track(chunks, "inverting")
        ]
        return Results(*map(np.concatenate, zip(*parts)))

    def _chunks(self, count: int) -> Iterator[slice]:
        size = len(self._gram)
        step = max(
            _ENTRIES_AT_A_TIME // (size * max(size, len(self._kernel), len(_PRIOR_QUANTILES))), 1
        )
        return (slice(start, start + step) for start in range(0, count, step))

    def _solve(
        self, data: np.ndarray, weights: np.ndarray, strengths: np.ndarray, spread: float
    ) -> tuple[np.ndarray, ...]:
        identity, scaling = np.eye(len(self._gram)), weights[:, None, :]
        free = weights[:, :, None] * self._free
        precision = free.transpose(0, 2, 1) @ free
        to_free = np.linalg.solve(precision, free.transpose(0, 2, 1))
        projecting = (identity - free @ to_free) * scaling
        eigenvalues, vectors = np.linalg.eigh(
            projecting @ self._gram @ projecting.transpose(0, 2, 1)
        )
        eigenvalues = np.maximum(eigenvalues, _TINY)
        analysis = vectors.transpose(0, 2, 1) @ projecting
        sizes = np.abs(analysis @ data[:, :, None])[:, :, 0]

        components = Components(np.log(eigenvalues) / 2, np.log(sizes + _TINY), -np.inf, 0)
        crossovers = spread * _PRIOR_QUANTILES - np.log(strengths)[:, None]
        evidence = Evidence(components, 0.0, known=True, crossovers=crossovers)
        alpha = np.exp(2 * evidence.log_crossover)
        with np.errstate(divide="ignore"):
            volume = np.where(weights > 0, np.log(weights), 0).sum(axis=1)
        volume -= np.linalg.slogdet(precision)[1] / 2

        # Both are linear in the data: the coefficients of the representers, and the free values.
        coefficients = analysis.transpose(0, 2, 1) @ (
            analysis / (eigenvalues + alpha[:, None])[:, :, None]
        )
        levels = (to_free * scaling) @ (identity - self._gram @ coefficients)
        estimators = self._representers.T @ coefficients + self._shapes.T @ levels
        fitted = (self._gram @ coefficients + self._free @ levels) @ data[:, :, None]

        unseen = self._kernel + (
            estimators * (estimators @ self._gram - 2 * self._representers.T)
        ).sum(axis=2)
        noise = ((estimators / np.where(scaling > 0, scaling, np.inf)) ** 2).sum(axis=2)
        deviations = np.sqrt(np.maximum(unseen, 0) / alpha[:, None] + noise)
        values = (estimators @ data[:, :, None])[:, :, 0]
        return values, deviations, fitted[:, :, 0], alpha, evidence.log_likelihood + volume
