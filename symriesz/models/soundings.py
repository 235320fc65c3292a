"""Invert the soundings of a survey for conductivity profiles, with defaults that need no tuning.

The norm is that of the first derivative in log(z + c): soils vary faster near the surface, and
coils resolve more there. Both boundary values are unknown, and the filter is Tikhonov's.
"""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import sympy as sp

from symriesz import tuning
from symriesz.gram.data import shifted
from symriesz.gram.matrix import gram_matrix
from symriesz.gram.rows import Rows
from symriesz.gram.sampling import Samples, sample
from symriesz.gram.spectrum import Spectrum
from symriesz.gram.splines import SplineBasis, Splines
from symriesz.models import conductivity
from symriesz.models.coils import Coil
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.problem.problem import Problem
from symriesz.progress import track
from symriesz.regularization import rules
from symriesz.regularization.cone import Cone
from symriesz.regularization.estimate import Estimate
from symriesz.regularization.fit import Fit, Noise
from symriesz.solution.posterior import Posterior, data_of, values_at

_PRIOR_QUANTILES = np.array([NormalDist().inv_cdf((n + 0.5) / 15) for n in range(15)])
_DEPTHS_FOR_SIGN = 48
_SOUNDINGS_FOR_NOISE = 1000
_ENTRIES_AT_A_TIME = 1_000_000


class Results(NamedTuple):
    """A row for each sounding: the profile and its error at the depths, and the fitted readings."""

    values: np.ndarray
    deviations: np.ndarray
    fitted: np.ndarray


def survey_problem(coils: tuple[Coil, ...]) -> Problem:
    surface = tuning.SURFACE_SCALE * min(coil.spacing for coil in coils)
    deepest = tuning.CUTOFF_SPACINGS * max(coil.spacing for coil in coils)
    # The scale spans a whole number, as the defaults were tuned.
    cutoff = surface * math.expm1(math.ceil(math.log1p(deepest / surface)))
    plain = conductivity.problem(coils, cutoff=f"{cutoff:.12g}")
    scale = sp.log(conductivity.DEPTH + sp.Rational(f"{surface:.12g}"))
    return Problem(
        plain.equations, plain.domain, (None, None), cutoff=plain.cutoff, order=1, scale=scale
    )


@lru_cache(maxsize=8)
def _samples(coils: tuple[Coil, ...]) -> Samples:
    return sample(Rows(survey_problem(coils)), DOUBLE)


def relative_scales(readings: np.ndarray) -> np.ndarray:
    """What a relative noise refers to; `readings` are zero where they are left out."""
    typical = readings.sum(axis=1) / np.maximum((readings > 0).sum(axis=1), 1)
    return np.maximum(readings, tuning.SMALLEST_READING * typical[:, None])


def estimates(
    coils: tuple[Coil, ...], readings: np.ndarray, deviations: np.ndarray
) -> tuple[Estimate, np.ndarray]:
    """The method for many soundings at once, and the log likelihood of each."""
    samples, used = _samples(coils), readings > 0
    noise = Noise(np.where(used, -np.log(deviations), -np.inf), 0.0, "stated", known=True)
    fit = Fit(shifted(readings, samples), Spectrum(gram_matrix(samples), noise.log_weights), noise)
    uniform = (readings / conductivity.responses(coils, 0.0)).sum(axis=1) / used.sum(axis=1)
    typical = np.log(tuning.PRIOR_ROUGHNESS * uniform / math.sqrt(math.log(2)))
    choice, likelihood = rules.likeliest(
        fit, typical[:, None] - tuning.PRIOR_SPREAD * _PRIOR_QUANTILES
    )
    return Estimate(fit, choice), likelihood


def estimate_noise(coils: tuple[Coil, ...], readings: np.ndarray) -> float:
    """The relative noise that makes the soundings likeliest, the misfit of the model included."""
    some, levels = readings[:: max(len(readings) // _SOUNDINGS_FOR_NOISE, 1)], tuning.SURVEY_NOISES
    each = np.array([estimates(coils, some, n * relative_scales(some))[1] for n in levels])
    # A sounding with a spike has a noise of its own, and must not raise that of the others.
    fits = np.logaddexp(each, each.max(axis=0) + math.log(tuning.SHARE_OF_OUTLIERS)).sum(axis=1)
    return levels[np.argmax(fits - np.log(np.divide(levels, tuning.USUAL_SURVEY_NOISE)) ** 2)]


def invert_soundings(
    coils: tuple[Coil, ...],
    readings: np.ndarray,
    deviations: np.ndarray,
    depths: np.ndarray,
    nonnegative: bool,
) -> tuple[Results, np.ndarray]:
    """The profiles, and which of them are negative at some depth.

    Each row of `readings` must have a positive entry; zeros are left out.
    """
    samples = _samples(coils)
    shown, everywhere = (
        values_at(samples.space, z) for z in (depths, samples.space.scale.grid(_DEPTHS_FOR_SIGN))
    )
    found = Results(*(np.empty((len(readings), n)) for n in (len(depths), len(depths), len(coils))))
    negative, crossovers = np.empty(len(readings), dtype=bool), np.empty(len(readings))
    step = max(_ENTRIES_AT_A_TIME // (len(coils) * max(len(depths), _DEPTHS_FOR_SIGN)), 1)
    for start in track(range(0, len(readings), step), "inverting"):
        rows = slice(start, start + step)
        estimate, _ = estimates(coils, readings[rows], deviations[rows])
        crossovers[rows] = estimate.choice.log_crossover
        posterior = Posterior(estimate, log_strength=-crossovers[rows])
        found.values[rows], found.fitted[rows] = map(posterior.mean, (shown, data_of(samples)))
        found.deviations[rows] = np.sqrt(posterior.variance(shown))
        negative[rows] = np.hstack([found.values[rows], posterior.mean(everywhere)]).min(axis=1) < 0
    if nonnegative and negative.any():
        basis = SplineBasis.even(samples.space, tuning.SURVEY_CELLS)
        matrix, weights, solved = basis.data(samples), (readings > 0) / deviations, []
        for row in track(np.flatnonzero(negative), "fitting conductivities >= 0"):
            weighted = matrix * weights[row, :, None], matrix[:, :0], readings[row] * weights[row]
            solved.append(
                Cone(basis, *weighted, (None, None)).minimum(crossovers[row]).coefficients
            )
        found.values[negative] = Splines(basis, np.array(solved)).at_floats(depths)
        found.fitted[negative], negative[:] = solved @ matrix.T, False
    return found, negative
