"""The regularized solution: the components of the data, filtered, as a function of the space."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symriesz.gram.functions import Functions
from symriesz.gram.spectrum import exponentials
from symriesz.regularization.fit import Fit


@dataclass(frozen=True)
class Choice:
    """κ for TEIG, or log √α for Tikhonov's filter; and why."""

    kappa: int
    reason: str
    log_crossover: Any = None
    given_alpha: Fraction | None = None

    def alpha(self, arithmetic: Any) -> np.ndarray:
        """On a last axis of length one."""
        if self.given_alpha is not None:
            return arithmetic.array([self.given_alpha])
        return exponentials(2 * np.asarray(self.log_crossover)[..., None], arithmetic)


def filter_factors(fit: Fit, choice: Choice) -> np.ndarray:
    """TEIG keeps the first κ terms whole; Tikhonov's filter keeps λ / (λ + α) of each."""
    spectrum, wide = fit.spectrum, fit.spectrum.arithmetic
    if choice.log_crossover is None:
        return wide.cast((np.arange(len(spectrum)) < choice.kappa).astype(float))
    eigenvalues = spectrum.values * spectrum.values
    return eigenvalues / (eigenvalues + choice.alpha(wide))


def teig(fit: Fit, factors: np.ndarray) -> np.ndarray:
    """c = Σ factor (uᵀφ / λ) u: the coefficients of the representers."""
    spectrum = fit.spectrum
    terms = factors * fit.projections / (spectrum.values * spectrum.values)
    return spectrum.synthesize(terms) * spectrum.weights


class Estimate:
    """f = γ + Σ c_j η_j + free terms."""

    def __init__(self, fit: Fit, choice: Choice) -> None:
        self.fit, self.choice, self.spectrum = fit, choice, fit.spectrum
        keeps_all = choice.log_crossover is None and choice.kappa == len(fit.spectrum)
        # Then G c = φ itself is solved, which needs no eigenpairs.
        self.interpolates = keeps_all and fit.spectrum.gram.is_definite

    @cached_property
    def factors(self) -> np.ndarray:
        return filter_factors(self.fit, self.choice)

    @cached_property
    def interpolant(self) -> tuple[np.ndarray, np.ndarray]:
        return self.spectrum.gram.solve(self.fit.data.values, self.spectrum.arithmetic)

    @cached_property
    def coefficients(self) -> np.ndarray:
        return self.interpolant[0] if self.interpolates else teig(self.fit, self.factors)

    @cached_property
    def credited(self) -> np.ndarray:
        """The free terms that would fit the data alone."""
        return (self.spectrum.to_free * self.fit.weighted[..., None, :]).sum(axis=-1)

    @cached_property
    def _expansion(self) -> tuple[Functions, np.ndarray]:
        return self.spectrum.expansion(self.coefficients, self.credited, self.spectrum.samples.base)

    @property
    def function(self) -> Functions:
        return self._expansion[0]

    @property
    def extras(self) -> np.ndarray:
        return self._expansion[1][len(self.spectrum.samples.space.shapes) :]

    @cached_property
    def residuals(self) -> np.ndarray:
        """Fitted less given data."""
        if self.interpolates:
            return self.fit.rest
        dropped = self.spectrum.synthesize((self.factors - 1) * self.fit.projections)
        return (dropped - self.fit.rest) / self.spectrum.weights

    @property
    def spare_shares(self) -> np.ndarray:
        """The share of each datum's noise that stays in its residual."""
        used = self.factors.astype(float) @ self.spectrum.vectors.astype(float) ** 2
        free = (self.spectrum.free_basis.astype(float) ** 2).sum(axis=0)
        return np.maximum(1 - used - free, 0)

    @cached_property
    def digits(self) -> float:
        """How many of them the arithmetic gets right, relative to the size of f."""
        fit, damping = self.fit, self.choice.log_crossover
        unfitted = fit.log_rest - fit.log_size if math.isfinite(fit.log_size) else -math.inf
        if damping is None:
            return self.spectrum.correct_digits(self.choice.kappa, unfitted)
        return self.spectrum.correct_digits(len(self.spectrum), unfitted, damping)
