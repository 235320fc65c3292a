"""The solutions that a rule chooses among: TEIG for each κ, or Tikhonov's on a grid of α."""

from functools import cached_property

import numpy as np

from symriesz.inversion.evidence import Components, log_sum

FILTERS = ("teig", "tikhonov")
_TIKHONOV_STEP = np.log(10) / 40
_MOST_TIKHONOV_POINTS = 1200


class Path:
    """Filter factors F, a row for each solution, from the most regularized to the least."""

    def __init__(self, data: Components, log_kept: np.ndarray, log_dropped: np.ndarray) -> None:
        self.data, self.log_kept, self.log_dropped = data, log_kept, log_dropped
        self.log_amplitudes = data.log_sizes - data.log_values

    @cached_property
    def log_residuals(self) -> np.ndarray:
        inside = log_sum(2 * (self.log_dropped + self.data.log_sizes))
        return np.logaddexp(inside, 2 * self.data.log_rest) / 2

    @cached_property
    def log_norms(self) -> np.ndarray:
        return log_sum(2 * (self.log_kept + self.log_amplitudes)) / 2


class Truncations(Path):
    """Row κ keeps the first κ components."""

    def __init__(self, data: Components) -> None:
        kept = np.tri(len(data) + 1, len(data), -1, dtype=bool)
        super().__init__(data, np.where(kept, 0, -np.inf), np.where(kept, -np.inf, 0))

    @property
    def log_steps(self) -> np.ndarray:
        """How much each solution differs from the one before."""
        return np.concatenate([[np.inf], self.log_amplitudes])


class Tikhonov(Path):
    """F = λ / (λ + α) for α = exp(2 log_crossover)."""

    def __init__(self, data: Components, log_crossovers: np.ndarray | None = None) -> None:
        if log_crossovers is None:
            high, low = data.log_values[0] + 4, data.log_values[-1] - 2
            count = min(int((high - low) / _TIKHONOV_STEP), _MOST_TIKHONOV_POINTS)
            log_crossovers = np.linspace(high, low, count)
        self.log_crossovers = log_crossovers
        log_ratios = 2 * (data.log_values - log_crossovers[:, None])
        super().__init__(data, -np.logaddexp(0, -log_ratios), -np.logaddexp(0, log_ratios))

    @property
    def log_steps(self) -> np.ndarray:
        """‖α df/dα‖."""
        return log_sum(2 * (self.log_kept + self.log_dropped + self.log_amplitudes)) / 2
