"""One data vector at one precision: weigh it, expand it, and choose the parameter."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symriesz.errors import InputError, RuleError
from symriesz.inversion import rules
from symriesz.inversion.evidence import Components, Evidence
from symriesz.inversion.filters import Path, Tikhonov, Truncations
from symriesz.inversion.observations import Weighting
from symriesz.inversion.options import Options
from symriesz.inversion.rules import Choice
from symriesz.inversion.spectrum import Projection, Spectrum, exponentials, log_norm

FEWEST_FOR_ESTIMATE = 3
_LOG_LONG_DATA = math.log(1e-22)
_LOG_ROUNDING_MARGIN = math.log(100)


@dataclass(frozen=True)
class Fit:
    """Data in the eigenbasis of `spectrum`. `exact` data have no error that matters there."""

    spectrum: Spectrum
    weighting: Weighting
    projection: Projection
    exact: bool

    @cached_property
    def components(self) -> Components:
        spectrum, wide = self.spectrum, self.spectrum.arithmetic
        sizes, rest = wide.log_abs(self.projection.components), log_norm(self.projection.rest, wide)
        return Components(spectrum.log_values, sizes, rest, spectrum.freedom)

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(
            self.components, self.weighting.log_noise, self.weighting.known, rules.POWERS
        )

    @cached_property
    def flat_evidence(self) -> Evidence:
        """Under the prior that the norm itself stands for."""
        return Evidence(self.components, self.log_noise, known=True)

    @property
    def log_likelihood(self) -> float:
        """Comparable between weightings of the same data."""
        spectrum, weights = self.spectrum, self.weighting.log_weights
        volume = np.linalg.slogdet(spectrum.free_covariance)[1] / 2
        return float(
            self.evidence.log_likelihood + (0 if weights is None else weights.sum()) + volume
        )

    @cached_property
    def log_noise(self) -> float:
        """The noise of the weighted data, as stated or as estimated."""
        return self._noise(lambda evidence: evidence.log_mean_noise)

    @cached_property
    def log_seen_noise(self) -> float:
        """The same, but low where the data show no sign of noise."""
        return self._noise(lambda evidence: evidence.log_noise)

    def _noise(self, estimate: Callable[[Evidence], np.ndarray]) -> float:
        floor = self.weighting.log_noise
        if self.exact or self.weighting.known or self.spectrum.freedom < FEWEST_FOR_ESTIMATE:
            return floor
        if not len(self.spectrum):
            return max(floor, float(self.components.log_rest) - math.log(self.spectrum.freedom) / 2)
        return float(estimate(self.evidence))

    def trusting_long_data(self) -> "Fit":
        """Data of many digits are computed, not measured: short of a plateau, rounding is all."""
        floor, count = self.weighting.log_noise, len(self.spectrum)
        long = floor < self.projection.log_size + _LOG_LONG_DATA
        if self.exact or self.weighting.known or not (long and count):
            return self
        if self.components.log_rest > floor + _LOG_ROUNDING_MARGIN:
            return self
        kept = rules.automatic(self.components, self.evidence, self.log_seen_noise, "").kappa
        if count - kept >= FEWEST_FOR_ESTIMATE:
            return self
        return replace(self, weighting=replace(self.weighting, known=True))

    def path(self, tikhonov: bool) -> Path:
        return Tikhonov(self.components) if tikhonov else Truncations(self.components)

    def path_at(self, choice: Choice) -> Path:
        """The path of the one chosen solution."""
        if choice.log_crossover is not None:
            return Tikhonov(self.components, np.array([choice.log_crossover]))
        path = Truncations(self.components)
        return Path(
            self.components, path.log_kept[[choice.kappa]], path.log_dropped[[choice.kappa]]
        )

    def amplitudes(self, projection: Projection) -> np.ndarray:
        with np.errstate(over="ignore"):
            return (projection.components / self.spectrum.values).astype(float)

    def choose(self, options: Options) -> Choice:
        data, spectrum = self.components, self.spectrum
        if options.kappa is not None:
            if options.kappa > len(spectrum):
                reach = (
                    "the rank"
                    if spectrum.complete
                    else "the eigenvalues resolved at this precision"
                )
                raise InputError(
                    f"kappa is {options.kappa}; it must be from 0 to {len(spectrum)}, {reach}"
                )
            return Choice(options.kappa, "as given")
        if options.alpha is not None:
            log_alpha = math.log(options.alpha.numerator) - math.log(options.alpha.denominator)
            return replace(
                rules.tikhonov_choice(data, log_alpha / 2, "as given"), alpha=options.alpha
            )
        if options.rule == "auto" or (not len(spectrum) and options.rule not in rules.HEURISTICS):
            return self._automatic(options)
        path = self.path(options.tikhonov and len(spectrum) > 0)
        if options.rule == "discrepancy":
            size = len(spectrum.level.rows)
            return rules.discrepancy(path, self.log_noise + math.log(options.tau * math.sqrt(size)))
        if options.rule == "best":
            truth = spectrum.project(spectrum.level.exact_data)
            return rules.best(path, self.amplitudes(self.projection), self.amplitudes(truth))
        largest = data.log_sizes.max(initial=float(data.log_rest))
        if not self.weighting.known and largest < self.weighting.log_noise + _LOG_ROUNDING_MARGIN:
            raise RuleError(
                "the boundary values alone explain the data, so every norm and residual is zero "
                "and this rule has no answer; use kappa=0"
            )
        return rules.HEURISTICS[str(options.rule)](path)

    def _automatic(self, options: Options) -> Choice:
        count = len(self.spectrum)
        if self.exact or not count:
            return Choice(
                count,
                "the data are exact, so every eigenvalue is used"
                if count
                else "no eigenvalue is above zero",
            )
        if not self.weighting.known and self.spectrum.freedom < FEWEST_FOR_ESTIMATE:
            return Choice(count, "too few data to estimate the noise, so they are fitted")
        source = "stated" if self.weighting.known else "estimated"
        if options.tikhonov:
            order, reason = (
                self.spectrum.level.space.order,
                f"the least expected error at the {source} noise",
            )
            return rules.automatic_tikhonov(Tikhonov(self.components), self.evidence, order, reason)
        reason = f"later components are more likely noise than signal, at the {source} noise"
        choice = rules.automatic(self.components, self.evidence, self.log_seen_noise, reason)
        return (
            choice
            if choice.kappa < count
            else Choice(count, f"every component is above the {source} noise")
        )

    def filter_factors(self, choice: Choice) -> np.ndarray:
        spectrum, wide = self.spectrum, self.spectrum.arithmetic
        if choice.log_crossover is None:
            return wide.cast((np.arange(len(spectrum)) < choice.kappa).astype(float))
        squares = spectrum.values * spectrum.values
        return squares / (squares + self.alpha(choice))

    def alpha(self, choice: Choice) -> Any:
        wide = self.spectrum.arithmetic
        if choice.alpha is not None:
            return wide.number(choice.alpha)
        return exponentials(2 * np.array([choice.log_crossover]), wide)[0]

    def correct_digits(self, choice: Choice) -> float:
        count = choice.kappa if choice.log_crossover is None else len(self.spectrum)
        return self.spectrum.correct_digits(count, self.projection, choice.log_crossover)
