"""Invert the soundings of a survey for conductivity profiles, with defaults that need no tuning.

The norm is that of the first derivative in log(z + c): soils vary faster near the surface, and
coils resolve more there. Both boundary values are unknown, and the filter is Tikhonov's.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy as sp

from symriesz.errors import RuleError
from symriesz.inversion.batch import Batch, Results
from symriesz.inversion.system import System, assemble
from symriesz.models import conductivity
from symriesz.models.coils import Coil
from symriesz.problem.equations import Equation
from symriesz.problem.problem import Problem
from symriesz.progress import track

# c as a share of the shortest spacing, and the cutoff as a multiple of the longest.
_SURFACE_SCALE = 1 / 15
_CUTOFF_SPACINGS = 3
# Over a doubling of depth, conductivity changes by about this share of itself, give or take
# the factor exp(_PRIOR_SPREAD).
_PRIOR_ROUGHNESS, _PRIOR_SPREAD = 0.5, 0.8
# A reading near zero is not accurate to a percentage of itself.
_SMALLEST_SHARE = 0.2
_NOISE_LEVELS = np.array([0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3])
_USUAL_NOISE = 0.03
_SHARE_OF_OUTLIERS = 0.005
_DEPTHS_FOR_SIGN = 24
_SOUNDINGS_FOR_NOISE = 1000


@dataclass(frozen=True)
class Geometry:
    """The system of one set of coils, in v = log(1 + z / scale)."""

    coils: tuple[Coil, ...]
    scale: float
    span: int
    system: System

    def variable(self, depths: np.ndarray) -> np.ndarray:
        return np.minimum(np.log1p(depths / self.scale), self.span)

    def batch(self, depths: np.ndarray) -> Batch:
        return Batch(self.system._complete(), self.variable(depths))


@lru_cache(maxsize=8)
def geometry(coils: tuple[Coil, ...]) -> Geometry:
    scale = _SURFACE_SCALE * min(coil.spacing for coil in coils)
    # A whole number, so that few domains occur and their derivations are found in the cache.
    span = math.ceil(math.log1p(_CUTOFF_SPACINGS * max(coil.spacing for coil in coils) / scale))
    v, offset = sp.Symbol("v", real=True), sp.Symbol("d", real=True)
    spacing, equations = conductivity.SPACING, []
    for coil in coils:
        # Lengths are in units of the scale, so z + h = exp(v) + d with d = h - 1.
        in_v = conductivity.kernel(coil.orientation).xreplace(
            {conductivity.DEPTH: sp.exp(v), conductivity.HEIGHT: offset}
        )
        nodes = {spacing: [coil.spacing / scale], offset: [coil.height / scale - 1]}
        equations.append(Equation(in_v * sp.exp(v), nodes))
    problem = Problem(equations, (v, 0, sp.oo), (None, None), cutoff=span, order=1)
    return Geometry(coils, scale, span, assemble(problem))


def relative_scales(readings: np.ndarray) -> np.ndarray:
    """What a relative noise refers to; `readings` are zero where they are left out."""
    typical = readings.sum(axis=1) / np.maximum((readings > 0).sum(axis=1), 1)
    return np.maximum(readings, _SMALLEST_SHARE * typical[:, None])


def _solve(
    batch: Batch, coils: Sequence[Coil], readings: np.ndarray, deviations: np.ndarray
) -> Results:
    used = readings > 0
    uniform = (readings / conductivity.responses(coils, 0.0)).sum(axis=1) / used.sum(axis=1)
    strengths = _PRIOR_ROUGHNESS * uniform / math.sqrt(math.log(2))
    return batch.solve(readings, used / deviations, strengths, _PRIOR_SPREAD)


def estimate_noise(coils: tuple[Coil, ...], readings: np.ndarray) -> float:
    """The relative noise that makes the soundings likeliest, the misfit of the model included."""
    some = readings[:: max(len(readings) // _SOUNDINGS_FOR_NOISE, 1)]
    batch, scales = geometry(coils).batch(np.zeros(1)), relative_scales(some)
    each = np.array([_solve(batch, coils, some, n * scales).log_likelihood for n in _NOISE_LEVELS])
    # A sounding with a spike has a noise of its own, and must not raise that of the others.
    fits = np.logaddexp(each, each.max(axis=0) + math.log(_SHARE_OF_OUTLIERS)).sum(axis=1)
    return float(_NOISE_LEVELS[np.argmax(fits - np.log(_NOISE_LEVELS / _USUAL_NOISE) ** 2)])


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
    model = geometry(coils)
    everywhere = model.scale * np.expm1(np.linspace(0, model.span, _DEPTHS_FOR_SIGN))
    found = _solve(model.batch(np.append(depths, everywhere)), coils, readings, deviations)
    lowest, highest = found.values.min(axis=1), found.values.max(axis=1)
    values, errors = (each[:, : len(depths)] for each in (found.values, found.deviations))
    doubtful = np.flatnonzero(nonnegative & (lowest < 0.02 * highest))
    for row in track(doubtful, "lifting"):
        noise = np.where(readings[row] > 0, deviations[row], 1e6 * deviations[row].max())
        # Equal deviations are no weights, so α is then in the units of the data.
        alpha = found.alpha[row] * (noise[0] ** 2 if np.ptp(np.log(noise)) < 1e-12 else 1)
        with suppress(RuleError):  # the profile then stays as it is, and is flagged
            profile = model.system.solve(
                readings[row], noise=noise, alpha=float(alpha), nonnegative=True
            )
            values[row], lowest[row] = np.maximum(profile(model.variable(depths)), 0), 0
            found.fitted[row] = readings[row] + np.array(profile.residuals, dtype=float)
    return replace(found, values=values, deviations=errors), lowest < 0
