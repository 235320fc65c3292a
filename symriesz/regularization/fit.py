"""Shifted data in the eigenbasis, and the level of noise that they show there."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symriesz import tuning
from symriesz.gram.data import Shifted
from symriesz.gram.spectrum import Spectrum, log_norm
from symriesz.memory import remembered
from symriesz.regularization.evidence import Components, Evidence


@dataclass(frozen=True, eq=False)
class Noise:
    """Weights on the data, and the deviation of the weighted data: a lower bound unless `known`.

    `source` is "exact", "working precision", "rounding", "stated" or "estimated".
    """

    log_weights: np.ndarray | None
    log_level: float
    source: str
    known: bool = False

    @property
    def log_deviations(self) -> Any:
        return self.log_level - (0 if self.log_weights is None else self.log_weights)

    @property
    def is_measured(self) -> bool:
        return self.source in ("stated", "estimated")


@remembered
def expand(data: Shifted, spectrum: Spectrum, noise: Noise) -> "Fit":
    """The components uᵀφ of the data."""
    return Fit(data, spectrum, noise)


class Fit:
    def __init__(self, data: Shifted, spectrum: Spectrum, noise: Noise) -> None:
        self.data, self.spectrum, self.noise = data, spectrum, noise
        self.exact = noise.source == "exact"
        self.weighted = spectrum.arithmetic.cast(data.values) * spectrum.weights

    @cached_property
    def _unexplained(self) -> np.ndarray:
        return self.spectrum.without_free(self.weighted[..., None, :])[..., 0, :]

    @cached_property
    def projections(self) -> np.ndarray:
        return self.spectrum.analyze(self._unexplained)

    @cached_property
    def rest(self) -> np.ndarray:
        """What neither the eigenvectors nor the free terms hold of the weighted data."""
        if len(self.spectrum) == self.spectrum.freedom:
            return self.weighted * 0
        return self._unexplained - self.spectrum.synthesize(self.projections)

    @cached_property
    def log_rest(self) -> Any:
        return log_norm(self.rest, self.spectrum.arithmetic)

    @cached_property
    def log_size(self) -> float:
        """The norm of the weighted data, before their shift could cancel."""
        wide, weights = self.spectrum.arithmetic, self.spectrum.weights
        terms = [wide.cast(each) * weights for each in (self.data.given, self.data.base)]
        return float(log_norm(np.concatenate(terms), wide))

    @cached_property
    def components(self) -> Components:
        spectrum, sizes = self.spectrum, self.spectrum.arithmetic.log_abs(self.projections)
        return Components(spectrum.log_values, sizes, self.log_rest, spectrum.freedom)

    @cached_property
    def amplitudes(self) -> np.ndarray:
        """Of the singular functions in the unregularized solution, as floats."""
        with np.errstate(over="ignore"):
            return (self.projections / self.spectrum.values).astype(float)

    @cached_property
    def evidence(self) -> Evidence:
        noise = self.noise
        return Evidence(self.components, noise.log_level, noise.known, tuning.SMOOTHNESS_POWERS)

    @cached_property
    def log_crossover(self) -> float:
        """log √α of the greatest evidence, under the prior that the norm itself stands for."""
        flat = Evidence(self.components, self.log_noise, known=True)
        return min(float(flat.log_crossover), self.spectrum.log_values[0])

    @property
    def log_volume(self) -> Any:
        """What makes the likelihoods of differently weighted data comparable."""
        weights = self.noise.log_weights
        used = 0 if weights is None else np.nan_to_num(weights, neginf=0).sum(axis=-1)
        return used - self.spectrum.log_free_volume

    @property
    def log_likelihood(self) -> float:
        return float(self.evidence.log_likelihood + self.log_volume)

    @property
    def shows_noise(self) -> bool:
        """Whether the level of the noise is to be taken from the components."""
        enough = self.spectrum.freedom >= tuning.FEWEST_FOR_ESTIMATE
        return enough and not (self.exact or self.noise.known)

    @cached_property
    def log_noise(self) -> float:
        """The noise of the weighted data; if none shows, about the most that could hide."""
        if self.shows_noise and len(self.spectrum):
            return float(self.evidence.log_mean_noise)
        return self.log_seen_noise

    @cached_property
    def log_seen_noise(self) -> float:
        """The same, but low where the data show no sign of noise."""
        if not self.shows_noise:
            return self.noise.log_level
        if len(self.spectrum):
            return float(self.evidence.log_noise)
        return max(self.noise.log_level, self.log_rest - math.log(self.spectrum.freedom) / 2)
