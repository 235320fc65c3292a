"""The error of a solution in any linear quantity, in double precision.

It has three independent parts: the noise that the filter lets through, the signal that the filter
holds back, and the part of f that no datum sees. For the last two, the derivative that the norm
measures is taken as white noise of the likeliest strength.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symriesz import tuning
from symriesz.gram.functions import Functions
from symriesz.gram.sampling import Samples
from symriesz.gram.space import Space
from symriesz.gram.splines import Splines
from symriesz.memory import remembered
from symriesz.progress import track
from symriesz.regularization.estimate import Estimate
from symriesz.regularization.nonnegative import Constrained, log_noise

# The unseen part is a difference of large terms; rounding leaves this much of them.
_ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class Probe:
    """Linear quantities: `of` gives them, a row for each function, and `extras` a row for each
    extra unknown. `squares` are the squared norms of their representers.
    """

    of: Callable[[Any], np.ndarray]
    squares: Callable[[], np.ndarray]
    extras: np.ndarray | float = 0.0


def values_at(space: Space, points: np.ndarray) -> Probe:
    def squares() -> np.ndarray:
        return space.point_squares(points) if space.order else np.full(len(points), np.inf)

    return Probe(lambda functions: functions.at_floats(points), squares)


def data_of(samples: Samples) -> Probe:
    """The data themselves, of functions on the mesh of these samples in doubles."""
    tops = samples.representers().samples
    weighted = tops * samples.mesh.weights
    return Probe(
        lambda functions: functions.samples @ weighted.T + functions.offsets @ samples.moments.T,
        lambda: (tops * weighted).sum(axis=1),
    )


def extra_unknowns(space: Space) -> Probe:
    count = len(space.extras)
    return Probe(
        lambda functions: functions.at_floats(np.full(count, space.scale.float_ends[0])) * 0,
        lambda: np.zeros(count),
        np.eye(count),
    )


class Posterior:
    """Of a linear estimate. Leading axes hold further data vectors, as in the spectrum."""

    def __init__(self, estimate: Estimate, log_strength: Any = None) -> None:
        self.estimate, self.fit, self.spectrum = estimate, estimate.fit, estimate.spectrum
        self._factors, self._log_strength = estimate.factors.astype(float), log_strength

    @cached_property
    def _strength(self) -> Any:
        """The prior standard deviation of the amplitude of each singular function."""
        fit = self.fit
        if self._log_strength is not None:
            return np.exp(self._log_strength)[..., None]
        if not len(self.spectrum):
            return math.inf
        if fit.exact:
            return float(np.sqrt(np.mean(fit.amplitudes**2)))
        return math.exp(fit.log_noise - fit.log_crossover)

    @cached_property
    def _basis(self) -> tuple[np.ndarray, Functions, np.ndarray]:
        """The singular functions and then the leaks, the representers of the free terms' estimates,
        as a mixing of some functions; and the inner products of all those with the leaks.
        """
        spectrum, samples = self.spectrum, self.spectrum.samples
        singular = spectrum.vectors / spectrum.values[..., None] * spectrum.weights[..., None, :]
        mixing = np.concatenate([singular, spectrum.free_estimators], axis=-2)
        if mixing.ndim > 2:
            functions = samples.representers()
        else:  # mixed in the working precision, where the representers cancel
            tops = samples.combine(mixing).astype(float)
            functions = Functions(samples.space, samples.double_mesh, tops)
            mixing = np.eye(len(tops))
        products = (functions.samples * functions.mesh.weights) @ functions.samples.T
        leaks = mixing[..., len(spectrum) :, :].swapaxes(-1, -2)
        return mixing, functions, mixing @ products @ leaks

    def _seen(self, probe: Probe) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The probe of each singular function, of each free term, and of each leak."""
        (mixing, functions, overlaps), count = self._basis, len(self.spectrum)
        space, mesh = functions.space, functions.mesh
        seen = mixing @ probe.of(functions)
        free = np.zeros((len(space.shapes) + len(space.extras), seen.shape[-1]))
        if len(space.shapes):
            flat = np.zeros((len(space.shapes), len(mesh.weights)))
            free[: len(flat)] = probe.of(Functions(space, mesh, flat, space.shapes.astype(float)))
        free[len(space.shapes) :] = probe.extras
        return seen[..., :count, :] - overlaps[..., :count, :] @ free, free, seen[..., count:, :]

    def mean(self, probe: Probe) -> np.ndarray:
        """The probe of f - γ."""
        singular, free, _ = self._seen(probe)
        amplitudes = self._factors * self.fit.amplitudes
        return _sum(amplitudes, singular) + self.estimate.credited.astype(float) @ free

    def noise_variance(self, probe: Probe) -> np.ndarray:
        return self._noise_variance(*self._seen(probe)[:2])

    def _noise_variance(self, singular: np.ndarray, free: np.ndarray) -> np.ndarray:
        fit, spectrum = self.fit, self.spectrum
        log_level = -math.inf if fit.exact else fit.log_noise
        passed = self._factors * np.exp(np.minimum(log_level - spectrum.log_values, 300))
        estimators = spectrum.to_free.astype(float).swapaxes(-1, -2) @ free
        return _sum(passed**2, singular**2) + math.exp(2 * log_level) * (estimators**2).sum(axis=-2)

    def variance(self, probe: Probe) -> np.ndarray:
        (singular, free, leaks), squares = self._seen(probe), probe.squares()
        if np.isinf(self._strength).any():
            return np.full(len(squares), np.inf)
        of_leaks = self._basis[2][..., len(self.spectrum) :, :] @ free
        unseen = squares + (free * (of_leaks - 2 * leaks)).sum(axis=-2)
        unseen -= _sum(self._factors * (2 - self._factors), singular**2)
        unseen = np.maximum(unseen, 0) + _ROUNDING * squares
        return self._strength**2 * unseen + self._noise_variance(singular, free)

    def data_weights(self, probe: Probe) -> np.ndarray:
        """A probe of one quantity is this combination of the data, plus a boundary term."""
        spectrum, wide = self.spectrum, self.spectrum.arithmetic
        singular, free, _ = self._seen(probe)
        terms = wide.cast(self._factors * singular[:, 0]) / spectrum.values
        of_free = (spectrum.free_estimators * wide.cast(free)).sum(axis=0)
        return spectrum.synthesize(terms) * spectrum.weights + of_free


def _sum(weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return (weights[..., None, :] @ rows)[..., 0, :]


class Draws:
    """Of a nonnegative solution: its scatter when solved again with errors drawn for the data.

    For the whole error, the zeros that the penalty pulls towards are drawn too, from the prior.
    Without the constraint, that would give exactly the variance of `Posterior`.
    """

    def __init__(self, estimate: Constrained) -> None:
        self._estimate = estimate

    @remembered
    def _changes(self, with_prior: bool) -> tuple[Splines, np.ndarray]:
        estimate, cone, generator = self._estimate, self._estimate.cone, np.random.default_rng(0)
        level = math.exp(log_noise(estimate.fit))
        errors, priors = (
            generator.normal(0, level, (tuning.DRAWS, size))
            for size in (len(cone.data), len(cone.basis.penalty))
        )
        found = [
            cone.perturbed(estimate.choice.log_crossover, error, prior * with_prior)
            for error, prior in track(list(zip(errors, priors)), "drawing")
        ]
        changes = np.array(found) - estimate.function.coefficients
        return Splines(cone.basis, changes), (errors - changes @ cone.matrix.T) @ cone.to_extra.T

    def _scatter(self, probe: Probe, with_prior: bool) -> np.ndarray:
        functions, extras = self._changes(with_prior)
        changes = probe.of(functions)
        if isinstance(probe.extras, np.ndarray):
            changes = changes + extras @ probe.extras
        return (changes**2).mean(axis=0)

    def noise_variance(self, probe: Probe) -> np.ndarray:
        return np.minimum(self._scatter(probe, False), self.variance(probe))  # both are samples

    def variance(self, probe: Probe) -> np.ndarray:
        return self._scatter(probe, True)
