"""The solutions that a rule chooses among: TEIG for each κ, or Tikhonov's on a grid of α."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from symriesz.errors import RuleError
from symriesz.gram.data import exact_data, shifted
from symriesz.regularization.estimate import Choice
from symriesz.regularization.evidence import log_sum
from symriesz.regularization.fit import Fit

_TIKHONOV_STEP = np.log(10) / 40
_MOST_TIKHONOV_POINTS = 1200


def damped(fit: Fit, log_crossover: float, reason: str) -> Choice:
    """Tikhonov's filter, with κ as the number of eigenvalues above α."""
    kappa = int((fit.spectrum.log_values >= log_crossover).sum())
    return Choice(kappa, reason, float(log_crossover))


class Path(ABC):
    """Filter factors F, a row for each solution, from the most regularized to the least."""

    def __init__(self, fit: Fit, log_kept: np.ndarray, log_dropped: np.ndarray) -> None:
        self.fit, self.data = fit, fit.components
        self.log_kept, self.log_dropped = log_kept, log_dropped
        self.log_amplitudes = self.data.log_sizes - self.data.log_values

    @abstractmethod
    def choice(self, row: int, reason: str) -> Choice: ...

    @property
    @abstractmethod
    def log_steps(self) -> np.ndarray:
        """How much each solution differs from its neighbour."""

    @property
    @abstractmethod
    def curve_rows(self) -> np.ndarray:
        """The solutions that make up the L-curve."""

    @cached_property
    def log_residuals(self) -> np.ndarray:
        inside = log_sum(2 * (self.log_dropped + self.data.log_sizes))
        return np.logaddexp(inside, 2 * self.data.log_rest) / 2

    @property
    def log_least_residual(self) -> float:
        return float(self.data.log_rest)

    @cached_property
    def log_norms(self) -> np.ndarray:
        return log_sum(2 * (self.log_kept + self.log_amplitudes)) / 2

    @property
    def spare(self) -> np.ndarray:
        """The number of data less that of the parameters in use."""
        return int(self.data.freedom) - len(self.data) + np.exp(self.log_dropped).sum(axis=1)

    @property
    def log_errors(self) -> np.ndarray:
        """The distance from the exact solution in the norm, but for a part that all share."""
        fit, samples = self.fit, self.fit.spectrum.samples
        truth = Fit(shifted(exact_data(samples), samples), fit.spectrum, fit.noise).amplitudes
        scale = np.abs(truth).max(initial=0) or 1.0
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            kept = np.where(np.isneginf(self.log_kept), 0, np.exp(self.log_kept) * fit.amplitudes)
            return log_sum(2 * np.log(np.abs(kept - truth) / scale + 1e-300)) / 2


class Truncations(Path):
    """Row κ keeps the first κ components."""

    def __init__(self, fit: Fit) -> None:
        kept = np.tri(len(fit.spectrum) + 1, len(fit.spectrum), -1, dtype=bool)
        super().__init__(fit, np.where(kept, 0, -np.inf), np.where(kept, -np.inf, 0))

    def choice(self, row: int, reason: str) -> Choice:
        return Choice(row, reason)

    @property
    def log_steps(self) -> np.ndarray:
        return np.concatenate([[np.inf], self.log_amplitudes])

    @property
    def curve_rows(self) -> np.ndarray:
        """Without γ alone, and without the exact fit."""
        return np.arange(1, min(len(self.data), int(self.data.freedom) - 1) + 1)


class Tikhonov(Path):
    """F = λ / (λ + α) for α = exp(2 log_crossover)."""

    def __init__(self, fit: Fit, log_crossovers: np.ndarray | None = None) -> None:
        values = fit.spectrum.log_values
        if log_crossovers is None:
            high, low = values[0] + 4, values[-1] - 2
            count = min(int((high - low) / _TIKHONOV_STEP), _MOST_TIKHONOV_POINTS)
            log_crossovers = np.linspace(high, low, count)
        self.log_crossovers = log_crossovers
        log_ratios = 2 * (values - log_crossovers[:, None])
        super().__init__(fit, -np.logaddexp(0, -log_ratios), -np.logaddexp(0, log_ratios))

    def choice(self, row: int, reason: str) -> Choice:
        return damped(self.fit, self.log_crossovers[row], reason)

    @property
    def log_steps(self) -> np.ndarray:
        """‖α df/dα‖."""
        return log_sum(2 * (self.log_kept + self.log_dropped + self.log_amplitudes)) / 2

    @property
    def curve_rows(self) -> np.ndarray:
        """As many as a discrete curve would have; the ends of the grid only repeat its ends."""
        values, grid = self.data.log_values, self.log_crossovers
        rows = np.flatnonzero((grid <= values[0]) & (grid >= values[-1]))
        return (
            rows[:: max(len(rows) // (4 * len(values)), 1)] if self.data.freedom > 2 else rows[:0]
        )

    def log_residual_at(self, log_crossover: float) -> float:
        return float(Tikhonov(self.fit, np.array([log_crossover])).log_residuals[0])

    def crossover_for(self, log_residual: float, halvings: int = 60) -> float:
        low, high = self.data.log_values[-1] - 400, self.data.log_values[0] + 40
        if self.log_residual_at(high) <= log_residual:
            raise RuleError(
                "the data are smaller than τ‖e‖, so no α has that residual; lower the noise"
            )
        for _ in range(halvings):
            middle = (low + high) / 2
            reached = self.log_residual_at(middle) <= log_residual
            low, high = (middle, high) if reached else (low, middle)
        return low
