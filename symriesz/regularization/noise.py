"""How far data are trusted: as exact, to their rounding, or to a stated or an estimated noise."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from symriesz import tuning
from symriesz.errors import warn
from symriesz.gram.matrix import gram_matrix
from symriesz.gram.sampling import Samples
from symriesz.gram.spectrum import eigenpairs, log_norm
from symriesz.memory import remembered
from symriesz.problem.problem import as_given
from symriesz.regularization import rules
from symriesz.regularization.doubts import is_mostly_unfitted
from symriesz.regularization.estimate import Estimate
from symriesz.regularization.fit import Fit, Noise, expand
from symriesz.regularization.observations import LOG_DOUBLE_ROUNDING, Observations
from symriesz.regularization.variance import likeliest_variances

_LOG_10 = math.log(10)
_LOG_MARGIN = math.log(tuning.ROUNDING_MARGIN)


class Trust:
    """Unless the precision is `explicit`, a column of large whole numbers is one of counts."""

    def __init__(self, observed: Observations, explicit: bool) -> None:
        self.observed, self._log_rounding = observed, observed.log_rounding
        if not explicit and not np.isfinite(self._log_rounding).any():
            self._log_rounding = self._as_counts()
        self.is_exact = (
            observed.deviations is None
            and not np.isfinite(self._log_rounding).any()
            and min(observed.model_digits) == math.inf
        )

    @remembered
    def noise(self, samples: Samples, may_be_uneven: bool) -> Noise:
        """An unstated noise is taken as even, unless it `may_be_uneven` and the data show that."""
        if self.observed.deviations is not None:
            return self._stated(samples)
        errors, gram = self._log_errors(samples), gram_matrix(samples)
        typical = float(np.logaddexp.reduce(2 * errors) - math.log(len(errors))) / 2
        # Under a pinned precision, exact data are only as good as that precision.
        if self.is_exact and gram.complete and samples.digits - gram.lost_digits > 10:
            return Noise(None, typical, "exact")
        uneven = may_be_uneven and np.ptp(errors) >= math.log(tuning.ALIKE_ERRORS)
        source = "working precision" if self.is_exact else "estimated"
        fit = self.fit(samples, Noise(None, float(errors.max()) if uneven else typical, source))
        noisy = len(fit.spectrum) and fit.log_seen_noise >= fit.noise.log_level + _LOG_MARGIN
        if uneven and not noisy:  # in steps, so that like data share their eigenpairs
            steps = np.ceil((errors - errors.max()) / _LOG_10 - 0.01) * _LOG_10
            fit = self.fit(samples, replace(fit.noise, log_weights=-steps))
        if _is_computed(fit):
            return replace(fit.noise, known=True, source=source if self.is_exact else "rounding")
        return self._likeliest(samples, fit) if noisy and may_be_uneven else fit.noise

    def at_most_double(self, samples: Samples) -> bool:
        """Whether the data are no more accurate than doubles."""
        error, noise = self._log_rounding.max(), self.noise(samples, False)
        if noise.source == "stated":
            error = max(error, np.max(noise.log_deviations))
        largest = samples.arithmetic.log_abs(self.observed.shifted(samples).given).max()
        return bool(error >= largest + LOG_DOUBLE_ROUNDING - 1)

    def fit(self, samples: Samples, noise: Noise) -> Fit:
        spectrum = eigenpairs(gram_matrix(samples), noise.log_weights)
        return expand(self.observed.shifted(samples), spectrum, noise)

    def _as_counts(self) -> np.ndarray:
        """The rounding that counts would have as floats, so that their noise is estimated."""
        given, logs = self.observed.values, self._log_rounding.copy()
        for block in self.observed.problem.blocks:
            values = getattr(block.rhs, "values", ()) if given is None else given[block.rows]
            whole = all(getattr(value, "denominator", 0) == 1 for value in values)
            if whole and block.derivative is None and len(set(values)) >= tuning.FEWEST_COUNTS:
                largest = int(max(map(abs, values)))
                if largest >= tuning.SMALLEST_COUNT:
                    logs[block.rows] = math.log(largest) + LOG_DOUBLE_ROUNDING
        return logs

    def _log_errors(self, samples: Samples) -> np.ndarray:
        """The error that each datum has at least: from rounding, in the data or in the samples."""
        data, log_abs = self.observed.shifted(samples), samples.arithmetic.log_abs
        sizes = np.maximum(log_abs(data.given), log_abs(data.base))
        errors = self._log_rounding.copy()
        # Doubles are two digits better in practice than what they are held to.
        working = (samples.digits + 2 * (samples.arithmetic.bits <= 53)) * _LOG_10
        for block, digits in zip(self.observed.problem.blocks, self.observed.model_digits):
            rows, size = samples.exponents[block.rows] * math.log(2), sizes[block.rows]
            largest = (size - rows)[samples.nonzero[block.rows]].max(initial=-np.inf)
            size = np.maximum(size, rows + largest + math.log(tuning.SMALLEST_SHARE))
            written = (errors[block.rows] - np.maximum(size, -1e300)).max()
            relative = max(-working, (0.5 - digits) * _LOG_10, min(written, LOG_DOUBLE_ROUNDING))
            errors[block.rows] = np.maximum(errors[block.rows], size + relative)
        finite = np.isfinite(errors)
        return np.where(finite, errors, errors[finite].min() if finite.any() else 0.0)

    def _stated(self, samples: Samples) -> Noise:
        stated = self.observed.deviations
        assert stated is not None
        deviations = stated.fixed
        if not stated.is_fixed:
            data = self.observed.shifted(samples).given.astype(float)
            shares = stated.share * _floored(self._moduli(data), samples)
            deviations, expected = np.hypot(stated.fixed, shares), data
        if not (counts := stated.counting > 0).any():
            return _known(deviations, samples)
        # Weights from the counts themselves would favour those that came out low.
        for last in (False, False, True):
            variances = counts * np.maximum(expected, tuning.FEWEST_EXPECTED_COUNTS)
            noise = _known(np.hypot(deviations, np.sqrt(variances)), samples)
            if not last:
                expected = data + _pilot(self.fit(samples, noise)).residuals.astype(float)
        scatter = np.mean((expected - data)[counts] ** 2 / variances[counts])
        if (data[counts] < 0).any() or (
            (data[counts] % 1).any() and scatter < tuning.LEAST_SCATTER
        ):
            warn(
                "counts cannot be negative or scaled, so the noise of these data is not Poisson's; "
                "give the raw counts with their background as extra=, or leave noise= out"
            )
        return noise

    def _likeliest(self, samples: Samples, even: Fit) -> Noise:
        """Even noise; or if far likelier, noise that varies with the equation and the signal."""
        data = even.data.given.astype(float)
        sizes = self._moduli(data)
        if not tuning.SIGNAL_RANGE * sizes.min() <= sizes.max() < math.inf:
            return even.noise
        blocks = self.observed.problem.blocks
        equations = np.repeat([block.equation for block in blocks], [b.size for b in blocks])

        def weighted(log_deviations: np.ndarray) -> Fit:
            log_weights = log_deviations.max() - log_deviations
            return self.fit(samples, replace(even.noise, log_weights=log_weights))

        guesses = map(weighted, self._guesses(samples, data, equations))
        fit = start = max([even, *guesses], key=_merit)
        for _ in range(tuning.REWEIGHTINGS):
            pilot = _pilot(fit, tuning.PILOT_EXCESS)
            residuals = pilot.residuals.astype(float)
            signal = np.maximum(self._moduli(data + residuals), sizes.min())
            variances, gain = likeliest_variances(signal, residuals, pilot.spare_shares, equations)
            if gain < tuning.PROMISING_LAW:
                break
            fit = weighted(np.log(variances) / 2)
        fit = max(fit, start, key=_merit)
        if _merit(fit) < even.log_likelihood + tuning.CONVINCING_LAW:
            return even.noise
        pilot = _pilot(fit, tuning.PILOT_EXCESS)
        if (spare := pilot.spare_shares.sum()) < tuning.FEWEST_FOR_ESTIMATE:
            return even.noise
        misfit = log_norm(pilot.residuals * fit.spectrum.weights, fit.spectrum.arithmetic)
        log_level = max(misfit - math.log(spare) / 2, fit.noise.log_level)
        noise = replace(fit.noise, log_level=log_level, known=True)
        return fit.noise if _is_void(self.fit(samples, noise)) else noise

    def _guesses(
        self, samples: Samples, data: np.ndarray, equations: np.ndarray
    ) -> Iterator[np.ndarray]:
        """Log deviations to start from, since an even fit hides the noise of the largest data."""
        units = np.array([samples.exponents[equations == e].max() for e in np.unique(equations)])
        if np.ptp(units):
            yield units[equations] * math.log(2)
        sizes, blocks = self._moduli(data), self.observed.problem.blocks
        never_zero = all(abs(np.sign(data[block.rows]).sum()) == block.size for block in blocks)
        if never_zero and sizes.min() < sizes.max() * math.sqrt(min(tuning.VARIANCE_FLOORS)):
            yield np.log(_floored(sizes, samples))

    def _moduli(self, data: np.ndarray) -> np.ndarray:
        """Of the datum of each row. An empty channel is known no better than the faintest other."""
        problem = self.observed.problem
        moduli = np.abs(as_given(problem, data))[problem.datum_of_row]
        return np.maximum(moduli, moduli[moduli > 0].min(initial=moduli.max() or 1))


def _floored(moduli: np.ndarray, samples: Samples) -> np.ndarray:
    """A datum far below the others is a sum that cancels, and no model holds to its share."""
    rows = np.ldexp(1.0, samples.exponents)
    return np.maximum(moduli, tuning.FAINTEST_SHARE * rows * (moduli / rows).max())


def _known(deviations: np.ndarray, samples: Samples) -> Noise:
    """Point data without a deviation get a share of the best, relative to their representers."""
    missing, sizes = deviations == 0, samples.exponents * math.log(2)
    logs = np.log(np.where(missing, 1, deviations))
    if missing.any():
        seen = ~missing & samples.nonzero
        best = (logs - sizes)[seen if seen.any() else ~missing].min()
        logs = np.where(missing, sizes + best + math.log(tuning.AS_GOOD_AS_KNOWN), logs)
    if np.ptp(logs) < 1e-12:
        return Noise(None, float(logs[0]), "stated", known=True)
    return Noise(-logs, 0.0, "stated", known=True)


def _pilot(fit: Fit, excess: float = 0) -> Estimate:
    """The automatic estimate, with that share of the dimensions that it leaves added."""
    choice, spectrum = rules.automatic(fit), fit.spectrum
    kappa = choice.kappa + int(excess * (spectrum.freedom - choice.kappa))
    return Estimate(fit, replace(choice, kappa=min(kappa, len(spectrum))))


def _is_void(fit: Fit) -> bool:
    """Any data are likely as noise of their own size, so such a law explains nothing."""
    return fit.noise.log_weights is not None and is_mostly_unfitted(fit, _pilot(fit).residuals)


def _merit(fit: Fit) -> float:
    return -math.inf if _is_void(fit) else fit.log_likelihood


def _is_computed(fit: Fit) -> bool:
    """Data of many digits are not measured: short of a plateau, their rounding is all."""
    floor, count = fit.noise.log_level, len(fit.spectrum)
    return bool(
        count
        and floor < fit.log_size + math.log(tuning.LONG_DATA)
        and fit.components.log_rest <= floor + _LOG_MARGIN
        and count - rules.automatic(fit).kappa < tuning.FEWEST_FOR_ESTIMATE
    )
