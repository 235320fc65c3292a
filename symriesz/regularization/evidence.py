"""How much of each data component is signal, by the marginal likelihood of a Gaussian model.

Component k has the variance s² (1 + (σ_k / σ_c)**(2p)): noise, and a signal that falls below it
at the crossover σ_c. With p = 1 this is the prior behind Tikhonov's filter for α = σ_c²; a larger
p describes a solution that is smoother than the norm requires.

Everything is in logarithms, since high-precision spectra leave the range of floats. Leading axes
hold independent data sets.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symriesz import tuning

_MOST_CROSSOVERS = 400


@dataclass(frozen=True)
class Components:
    """log σ_k, log |u_kᵀ g| and log of the norm of the rest, of data with `freedom` dimensions."""

    log_values: np.ndarray
    log_sizes: np.ndarray
    log_rest: np.ndarray | float
    freedom: np.ndarray | int

    def __len__(self) -> int:
        return self.log_values.shape[-1]


def log_sum(logs: np.ndarray, axis: int | tuple[int, ...] = -1) -> np.ndarray:
    """log Σ exp(logs), quicker than `logaddexp.reduce` on large arrays."""
    top = logs.max(axis=axis, keepdims=True, initial=-1e300)
    with np.errstate(divide="ignore"):
        return np.log(np.exp(logs - top).sum(axis=axis)) + top.squeeze(axis)


def crossover_grid(data: Components, log_noise: float) -> np.ndarray:
    """Values of log σ_c from where all is noise to where the noise is as low as it can be."""
    clear = 1.0
    if (spare := int(data.freedom) - len(data)) >= tuning.SPARE_FOR_NOISE:
        log_noise = max(log_noise, float(data.log_rest) - np.log(spare) / 2 - 1.5)
        clear += 1.5
    above_noise = np.maximum(data.log_sizes - log_noise, 0)
    lowest = (data.log_values - above_noise)[above_noise > clear].min(
        initial=data.log_values[0]
    ) - 3
    highest = data.log_values[0] + 2
    return np.linspace(
        highest, lowest, min(int((highest - lowest) / tuning.CROSSOVER_STEP) + 2, _MOST_CROSSOVERS)
    )


class Evidence:
    """The posterior over a grid of crossovers and powers.

    If the noise is not `known`, `log_noise` is its lower bound.
    """

    def __init__(
        self,
        data: Components,
        log_noise: float,
        known: bool,
        powers: tuple[float, ...] = (1.0,),
        crossovers: np.ndarray | None = None,
    ) -> None:
        grid = crossover_grid(data, log_noise) if crossovers is None else crossovers
        self._crossovers = np.tile(grid, len(powers))
        exponents = 2 * np.repeat(powers, grid.shape[-1])
        self._log_ratios = exponents[:, None] * (
            data.log_values[..., None, :] - self._crossovers[..., None]
        )
        self._log_variances = np.maximum(self._log_ratios, 0) + np.log1p(
            np.exp(-np.abs(self._log_ratios))
        )
        whitened = log_sum(2 * data.log_sizes[..., None, :] - self._log_variances)
        log_misfit = np.logaddexp(whitened, 2 * np.asarray(data.log_rest)[..., None])
        freedom = np.asarray(data.freedom)[..., None]
        self._log_noises = np.full(log_misfit.shape, log_noise)
        if not known:
            self._log_noises = np.maximum(
                (log_misfit - np.log(np.maximum(freedom, 1))) / 2, log_noise
            )
        misfit = np.exp(np.minimum(log_misfit - 2 * self._log_noises, 600))
        likelihood = -(self._log_variances.sum(axis=-1) + misfit) / 2 - freedom * self._log_noises
        self.log_likelihood = log_sum(likelihood)
        self._smallest = data.log_values[..., -1:]
        self._weights = np.exp(likelihood - likelihood.max(axis=-1, keepdims=True))
        self._weights /= self._weights.sum(axis=-1, keepdims=True)

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return (self._weights * values).sum(axis=-1)

    @property
    def log_noise(self) -> np.ndarray:
        """The mean of log s: low, if no component shows noise."""
        return self._mean(self._log_noises)

    @property
    def log_mean_noise(self) -> np.ndarray:
        """The log of the mean of s: if no component shows noise, near the most that could hide."""
        # All crossovers below the spectrum say the same, so their number must not count here.
        below = self._crossovers < self._smallest - 1
        share = min(tuning.ODDS_OF_NO_NOISE * (~below).sum() / max(below.sum(), 1), 1)
        weights = self._weights * np.where(below, share, 1)
        with np.errstate(divide="ignore"):
            return log_sum(np.log(weights / weights.sum()) + self._log_noises)

    @property
    def log_crossover(self) -> np.ndarray:
        return self._mean(self._crossovers)

    @cached_property
    def signal_shares(self) -> np.ndarray:
        """The expected share of signal in the variance of each component."""
        return (self._weights[..., None] * np.exp(self._log_ratios - self._log_variances)).sum(
            axis=-2
        )
