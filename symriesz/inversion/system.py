"""`assemble` and `solve`: the Gram system at whatever precision the data and the user call for."""

import math
from typing import Any

import mpmath
import numpy as np

from symriesz import limits
from symriesz.errors import InputError, PrecisionError, warn
from symriesz.inversion import doubts, precision
from symriesz.inversion.fitting import Fit
from symriesz.inversion.level import Level
from symriesz.inversion.observations import Observations, Weighting
from symriesz.inversion.options import Options
from symriesz.inversion.rows import Rows
from symriesz.inversion.rules import Choice
from symriesz.inversion.solution import Solution
from symriesz.inversion.spectrum import Spectrum
from symriesz.numeric.arithmetic import DOUBLE, to_mpf
from symriesz.problem.problem import Problem
from symriesz.progress import showing
from symriesz.symbolic.representer import Representer
from symriesz.text import numbers

DEFAULT_DIGITS = 20
# Unasked, high precision is used up to this many exact data, or this many rounded ones.
_MOST_EXACT, _MOST_ROUNDED = 120, 60
# Double precision serves if the noise, relative to the data, is above this.
_LOG_DOUBLE_NOISE = math.log(1e-9)
_FEWEST_DOUBLE_DIGITS = 2
_SPECTRA_KEPT = 8
_LOG_STRONG_EVIDENCE = 3.0


def assemble(
    problem: Problem,
    *,
    digits: int | None = None,
    dps: int | None = None,
    order: int | None = None,
    progress: bool = False,
) -> "System":
    """Derive, integrate and factor once, for any number of data vectors.

    Parameters
    ----------
    digits : int, optional
        The correct digits wanted of a solution, relative to its size. Without it, exact data get
        20 digits, and noisy data are solved in double precision.
    dps : int, optional
        Pin the working precision instead.
    order : 1 or 2, optional
        In place of the problem's own.
    progress : bool
        Show a progress bar for work that lasts.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {problem!r}")
    if digits is not None:
        digits = numbers.integer(digits, "digits", 1, limits.DIGITS)
    if dps is not None:
        dps = numbers.integer(dps, "dps", 10, limits.WORKING_DIGITS)
    return System(problem if order is None else problem.with_order(order), digits, dps, progress)


def solve(
    problem: Problem,
    *,
    digits: int | None = None,
    dps: int | None = None,
    order: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Solution:
    """Assemble a problem and solve it; `options` are those of `System.solve`."""
    return assemble(problem, digits=digits, dps=dps, order=order, progress=progress).solve(
        **options
    )


class System:
    """An assembled problem. Higher precision is computed when first needed, and then kept."""

    def __init__(
        self, problem: Problem, digits: int | None, dps: int | None, progress: bool
    ) -> None:
        self.problem = problem
        self._digits, self._dps, self._progress = digits, dps, progress
        self._rows = Rows(problem)
        self._spectra: dict[tuple[Level, bytes | None], Spectrum] = {}
        self._precise: Level | None = None
        self._double: Level | None = None
        with showing(progress):
            try:
                self._double = Level(self._rows, DOUBLE)
            except PrecisionError:
                if problem.size > _MOST_EXACT and not self._is_explicit:
                    raise
            if dps is not None:
                self._precise = precision.level_at(self._rows, dps)
            if self._is_explicit and problem.size <= _MOST_ROUNDED:
                self._reference()

    @property
    def _is_explicit(self) -> bool:
        return self._digits is not None or self._dps is not None

    @property
    def _wanted(self) -> int:
        # Float arrays are promised to double precision, whatever `digits` is.
        return max(self._digits or DEFAULT_DIGITS, 17)

    def _complete(self) -> Level:
        if self._dps is None or self._precise is None:
            self._precise = precision.complete_level(
                self._rows, self._wanted, self._precise or self._double
            )
        return self._precise

    def _spectrum(self, level: Level, weighting: Weighting) -> Spectrum:
        key = (level, weighting.key)
        spectrum = self._spectra.pop(key, None)
        if spectrum is None:
            spectrum = Spectrum(level, weighting.log_weights)
        self._spectra = dict([*self._spectra.items(), (key, spectrum)][-_SPECTRA_KEPT:])
        return spectrum

    def _reference(self, used: Spectrum | None = None) -> Spectrum:
        """The spectrum that rank and eigenvalues are reported from: complete, where affordable."""
        weighting = Weighting(None if used is None else used.log_weights, 0.0, False)
        with showing(self._progress):
            if used is not None and (
                used.level.complete or used.is_benign or self.problem.size > _MOST_ROUNDED
            ):
                return used
            if self.problem.size <= _MOST_EXACT or self._is_explicit or self._double is None:
                return self._spectrum(self._complete(), weighting)
            return self._spectrum(self._double, weighting)

    @property
    def rank(self) -> int:
        """The number of nonzero eigenvalues of the Gram matrix."""
        return len(self._reference())

    @property
    def eigenvalues(self) -> list[Any]:
        """The nonzero eigenvalues of the Gram matrix, falling."""
        return self._reference().eigenvalues

    @property
    def representers(self) -> list[Representer | None]:
        """One for each equation; None for values and slopes."""
        with showing(self._progress):
            return list(self._rows.representers)

    def rhs(self, *, shifted: bool = False) -> np.ndarray:
        """The problem's own data as floats; if `shifted`, less the data of γ and of the tail."""
        level = self._double or self._complete()
        return (level.stated_data - level.base_data if shifted else level.stated_data).astype(float)

    def gram(self) -> Any:
        """The Gram matrix of the representers, as an `mpmath.matrix`."""
        level = self._complete()
        factor = level.arithmetic.ldexp(level.normalized_factor(), level.samples.exponents[:, None])
        return mpmath.matrix(
            [[to_mpf(v) for v in row] for row in level.arithmetic.matmul(factor, factor.T)]
        )

    def solve(
        self,
        data: Any = None,
        *,
        rule: str | None = "auto",
        kappa: int | None = None,
        noise: Any = None,
        noise_norm: Any = None,
        tau: float = 1.1,
        filter: str | None = None,
        alpha: Any = None,
        nonnegative: bool = False,
    ) -> Solution:
        """The regularized minimal-norm solution.

        Parameters
        ----------
        data : sequence, optional
            Values in place of the right-hand sides, one equation after another.
        rule : "auto", "discrepancy", "lcurve", "gcv", "quasi-optimality" or "best"
        kappa : int, optional
            The number of eigenvalues to keep, in place of a rule.
        noise : float or sequence, optional
            The standard deviation of a datum, one for all or one each.
        noise_norm : float, optional
            The paper's ‖e‖, in place of `noise`.
        tau : float
            The factor of the discrepancy principle.
        filter : "teig" or "tikhonov"
        alpha : float, optional
            The parameter of Tikhonov's filter λ / (λ + α), in place of a rule.
        nonnegative : bool
            Keep the solution above -1e-6 times its largest value on the whole interval.
        """
        options = Options.checked(rule, kappa, alpha, filter, tau, nonnegative)
        observed = Observations(self.problem, data, noise, noise_norm, self._is_explicit)
        if options.rule == "discrepancy" and observed.deviations is None:
            raise InputError('rule="discrepancy" needs the noise; give noise= or noise_norm=')
        if options.rule == "best" and self.problem.exact is None:
            raise InputError('rule="best" needs the exact solution; give exact= in the problem')
        with showing(self._progress):
            fit, choice = self._in_double(observed, options) or self._in_high_precision(
                observed, options
            )
            asked = (options.rule == "auto", self._digits, self._dps)
            for doubt in doubts.about_digits(fit, choice, observed, *asked):
                warn(doubt)
            for doubt in doubts.about_data(fit, self._wanted):
                warn(doubt)
            return Solution(self, fit, choice, options)

    def _fit(self, level: Level, observed: Observations, options: Options) -> Fit:
        values = observed.at(level)
        # Under a pinned precision, exact data are only as good as that precision.
        exact = observed.is_exact and level.complete and level.digits - level.lost_digits > 10
        best = None
        for weighting in observed.weightings(level, plain=exact or options.rule != "auto"):
            spectrum = self._spectrum(level, weighting)
            fit = Fit(spectrum, weighting, spectrum.project(values), exact)
            if best is None or not len(best.spectrum):
                best = fit
            elif best.log_seen_noise < weighting.log_noise + math.log(100):
                best = fit  # nothing but rounding, and that is not spread evenly
            elif len(spectrum) and fit.log_likelihood > best.log_likelihood + _LOG_STRONG_EVIDENCE:
                best = fit
        assert best is not None
        return best.trusting_long_data()

    def _in_double(self, observed: Observations, options: Options) -> tuple[Fit, Choice] | None:
        """The solve in double precision, if that loses nothing or nothing else is affordable."""
        affordable = self.problem.size <= (_MOST_EXACT if observed.is_exact else _MOST_ROUNDED)
        if self._is_explicit or self._double is None or (observed.is_exact and affordable):
            return None
        fit = self._fit(self._double, observed, options)
        if not affordable:
            return fit, fit.choose(options)
        quiet = fit.log_seen_noise < fit.projection.log_size + _LOG_DOUBLE_NOISE
        # Doubles that are all fitted, and well conditioned, gain nothing from more digits.
        if quiet and not (fit.spectrum.is_benign and observed.at_most_double(self._double)):
            return None
        if (options.kappa or 0) > len(fit.spectrum) or not fit.spectrum.sees_every_row:
            return None
        choice = fit.choose(options)
        return (fit, choice) if fit.correct_digits(choice) >= _FEWEST_DOUBLE_DIGITS else None

    def _in_high_precision(self, observed: Observations, options: Options) -> tuple[Fit, Choice]:
        if observed.is_exact or self.problem.size <= _MOST_ROUNDED:
            level = self._complete()
        else:  # the leading eigenpairs will do, and their precision is found below
            level = self._precise or precision.level_at(self._rows, self._wanted + 30)
        while True:
            self._precise = level
            fit = self._fit(level, observed, options)
            if (
                (options.kappa or 0) > len(fit.spectrum)
                and not level.complete
                and self._dps is None
            ):
                level = self._complete()
                continue
            choice = fit.choose(options)
            lacking = self._wanted - fit.correct_digits(choice)
            if lacking <= 0 or self._dps is not None:
                return fit, choice
            level = precision.level_at(self._rows, level.digits + lacking + 5)

    def __repr__(self) -> str:
        return f"<System of {self.problem.size} data, {self.problem.interval}>"

    def _repr_markdown_(self) -> str:
        return self.problem._repr_markdown_()
