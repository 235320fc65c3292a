"""The error of a solution as a Gaussian process, in double precision.

It has three independent parts: the noise that the filter lets through, the signal that the filter
holds back, and the part of f that no datum sees. For the last two, the derivative that the norm
measures is taken as white noise of the likeliest strength.
"""

import copy
import math
from functools import cached_property

import numpy as np

from symriesz.inversion.fitting import Fit
from symriesz.inversion.functions import Functions

# The unseen part is a difference of large terms; rounding leaves this much of them.
_ROUNDING = 1e-15


class Posterior:
    def __init__(self, fit: Fit, factors: np.ndarray) -> None:
        self.fit, self.factors = fit, factors.astype(float)
        self.spectrum, self.space = fit.spectrum, fit.spectrum.level.space
        self.noise = 0.0 if fit.exact else math.exp(fit.log_noise)
        used = self.factors > 0
        self._passed = np.zeros(len(factors))
        if not fit.exact:
            self._passed[used] = self.factors[used] * np.exp(
                fit.log_noise - self.spectrum.log_values[used]
            )

    @property
    def relative_noise(self) -> float:
        """The noise of a datum over the norm of the data."""
        fit = self.fit
        return 0.0 if fit.exact else math.exp(min(fit.log_noise - fit.projection.log_size, 0))

    def loosened(self, error: float) -> "Posterior":
        """As if the relative noise were at least `error`."""
        logs = math.log(error) + self.fit.projection.log_size - self.spectrum.log_values
        loose = copy.copy(self)
        loose._passed = np.maximum(
            self._passed, self.factors * np.minimum(np.exp(np.minimum(logs, 700)), self.strength)
        )
        return loose

    @cached_property
    def strength(self) -> float:
        """The prior standard deviation of the amplitude of each singular function."""
        fit = self.fit
        if not len(self.spectrum):
            return math.inf
        if fit.exact:
            return float(np.sqrt(np.mean(fit.amplitudes(fit.projection) ** 2)))
        return math.exp(
            fit.log_noise - min(float(fit.flat_evidence.log_crossover), self.spectrum.log_values[0])
        )

    @cached_property
    def _leaks(self) -> tuple[Functions, np.ndarray]:
        """What the estimates of free boundary values pick up of f, and the Gram matrix of that."""
        mesh, samples = self.spectrum.level.double_mesh, self.spectrum.leaks.astype(float)
        functions = Functions(self.space, mesh, samples, np.zeros((len(samples), 2)))
        return functions, (samples * mesh.weights) @ samples.T

    def parts(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The points, and there the singular functions, the free shapes and their leaks."""
        t = np.clip(t, *self.space.float_ends)
        shapes = self.space.free_shapes @ self.space.lines(t)
        return t, self.spectrum.singular_functions.at_floats(t), shapes, self._leaks[0].at_floats(t)

    def noise_variance(self, t: np.ndarray) -> np.ndarray:
        _, singular, shapes, _ = self.parts(t)
        free = self.noise**2 * (shapes * (self.spectrum.free_covariance @ shapes)).sum(axis=0)
        return self._passed**2 @ singular**2 + free

    def _weights(self) -> tuple[np.ndarray, np.ndarray]:
        """The covariance less strength² times the kernel and its leaks, in the two finite bases."""
        prior = self.strength**2
        singular = self._passed**2 + prior * ((1 - self.factors) ** 2 - 1)
        return singular, prior * self._leaks[1] + self.noise**2 * self.spectrum.free_covariance

    def variance(self, t: np.ndarray) -> np.ndarray:
        if self.strength == math.inf:
            return np.full(len(t), np.inf)
        t, singular, shapes, leaks = self.parts(t)
        on_singular, on_shapes = self._weights()
        kernel = self.strength**2 * self.space.reproducing_kernel(t, t)
        total = kernel - 2 * self.strength**2 * (shapes * leaks).sum(axis=0)
        total += on_singular @ singular**2 + (shapes * (on_shapes @ shapes)).sum(axis=0)
        return np.maximum(total, 0) + _ROUNDING * kernel

    def covariance(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        (s, singular_s, shapes_s, leaks_s), (t, singular_t, shapes_t, leaks_t) = (
            self.parts(s),
            self.parts(t),
        )
        on_singular, on_shapes = self._weights()
        kernel = self.space.reproducing_kernel(s[:, None], t[None, :])
        total = self.strength**2 * (kernel - shapes_s.T @ leaks_t - leaks_s.T @ shapes_t)
        return total + (singular_s.T * on_singular) @ singular_t + shapes_s.T @ on_shapes @ shapes_t

    def expand(
        self, points: np.ndarray, multipliers: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Σ multiplier_j covariance(·, point_j), less its strength² K(·, point_j) terms.

        Returns amplitudes of the singular functions, of the leaks, and of the free shapes.
        """
        _, singular, shapes, leaks = self.parts(points)
        on_singular, on_shapes = self._weights()
        prior, at_shapes = self.strength**2, shapes @ multipliers
        free = on_shapes @ at_shapes - prior * (leaks @ multipliers)
        return on_singular * (singular @ multipliers), -prior * at_shapes, free

    def data_weights(self, point: float) -> np.ndarray:
        """The solution at a point is this combination of the data, plus a boundary term."""
        spectrum, wide = self.spectrum, self.spectrum.arithmetic
        _, singular, shapes, _ = self.parts(np.array([point]))
        weights = spectrum.coefficients(wide.cast(self.factors * singular.T))[0]
        return weights + (spectrum.free_estimators * wide.cast(shapes)).sum(axis=0)
