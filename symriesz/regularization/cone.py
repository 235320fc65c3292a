"""Tikhonov's functional over the splines whose coefficients are not negative."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symriesz import tuning
from symriesz.errors import RuleError
from symriesz.gram.splines import SplineBasis
from symriesz.memory import remembered


class Minimum(NamedTuple):
    coefficients: np.ndarray
    residual: float
    norm: float


class Cone:
    """Minimize ‖matrix c + extra β - data‖² + α ‖f‖², over c >= 0 and any β.

    All three are weighted. `boundary` fixes the first and the last coefficient, unless None.
    """

    def __init__(
        self,
        basis: SplineBasis,
        matrix: np.ndarray,
        extra: np.ndarray,
        data: np.ndarray,
        boundary: tuple[float | None, ...],
    ) -> None:
        self.basis, self.matrix, self.data = basis, matrix, data
        self.known = np.zeros(basis.size)
        self.known[[0, -1]] = [value or 0 for value in boundary]
        self.open = slice(int(boundary[0] is not None), basis.size - (boundary[1] is not None))
        both = np.column_stack([matrix[:, self.open], data - matrix @ self.known])
        self._extra = extra
        if extra.size:
            both -= extra @ (self.to_extra @ both)
        if len(both) > both.shape[1]:
            both = np.asarray(np.linalg.qr(both, mode="r"))
        self._rows, self._target = both[:, :-1], both[:, -1]

    @cached_property
    def to_extra(self) -> np.ndarray:
        """The weights on what f leaves of the data that give β."""
        sizes = np.linalg.norm(self._extra, axis=0)
        return np.linalg.pinv(self._extra / sizes) / sizes[:, None]

    def _stacked(self, log_crossover: float) -> tuple[np.ndarray, np.ndarray]:
        penalty = math.exp(min(log_crossover, 600)) * self.basis.penalty
        rows = np.vstack([self._rows, penalty[:, self.open]])
        return rows, np.concatenate([self._target, -penalty @ self.known])

    def _solved(self, rows: np.ndarray, target: np.ndarray) -> np.ndarray:
        from scipy.optimize import nnls

        sizes, size = np.linalg.norm(rows, axis=0) + 1e-300, np.linalg.norm(target) or 1.0
        try:
            found, _ = nnls(rows / sizes, target / size, maxiter=50 * len(sizes))
        except RuntimeError as error:
            raise RuleError(
                "the nonnegative solution was not found; state a larger noise, or lower the order"
            ) from error
        coefficients = self.known.copy()
        coefficients[self.open] = found * size / sizes
        return coefficients

    @remembered
    def minimum(self, log_crossover: float) -> Minimum:
        found = self._solved(*self._stacked(log_crossover))
        residual = np.linalg.norm(self._rows @ found[self.open] - self._target)
        return Minimum(found, float(residual), float(np.linalg.norm(self.basis.penalty @ found)))

    def parameters(self, log_crossover: float) -> float:
        """How many of them the data fix, among the coefficients that are above zero."""
        found = self.minimum(log_crossover).coefficients
        used = found[self.open] > tuning.SPLINE_NOISE * found.max()  # zero data leave rounding
        basis, _ = np.linalg.qr(self._stacked(log_crossover)[0][:, used])
        return float((basis[: len(self._rows)] ** 2).sum())

    def perturbed(self, log_crossover: float, errors: np.ndarray, prior: np.ndarray) -> np.ndarray:
        """The coefficients with `errors` added to the data, and `prior` to the penalty's zeros."""
        boundary = [self.known[0] if self.open.start else None]
        boundary.append(self.known[-1] if self.open.stop < self.basis.size else None)
        other = Cone(self.basis, self.matrix, self._extra, self.data + errors, tuple(boundary))
        rows, target = other._stacked(log_crossover)
        target[len(other._rows) :] += prior
        return self._solved(rows, target)
