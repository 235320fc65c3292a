"""What a solve warns of."""

import math
from collections.abc import Iterator

import numpy as np

from symriesz import tuning
from symriesz.gram.spectrum import log_norm
from symriesz.regularization.estimate import Estimate
from symriesz.regularization.fit import Fit


def about_digits(
    estimate: Estimate, automatic: bool, digits: int | None, dps: int | None
) -> Iterator[str]:
    """Why the solution is not the minimal-norm one, to the digits that were asked for."""
    fit, spectrum, kappa = estimate.fit, estimate.spectrum, estimate.choice.kappa
    is_whole = spectrum.complete and kappa == len(spectrum)
    if automatic and fit.noise.source == "working precision" and not is_whole:
        remedy = "raise dps" if dps else "pass digits= for high precision"
        yield (
            "the working precision resolves only part of the spectrum, so the solution is "
            f"truncated at kappa = {kappa} and is not the minimal-norm solution; {remedy}"
        )
    elif digits and (correct := estimate.digits) < digits:
        yield f"dps={dps} gives only about {max(correct, 0):.0f} of the {digits} digits asked for"
    elif automatic and fit.noise.source == "working precision":
        remedy = "raise dps" if dps else "pass digits= for more"
        yield f"the working precision assures only {max(estimate.digits, 0):.0f} digits; {remedy}"
    elif automatic and fit.noise.source in ("estimated", "rounding"):
        if spectrum.freedom < tuning.FEWEST_FOR_ESTIMATE and len(spectrum):
            yield "too few data to estimate their noise, so they are fitted exactly; give noise="
        elif digits and math.isfinite(
            carried := (fit.log_size - fit.log_seen_noise) / math.log(10)
        ):
            lost = spectrum.correct_digits(0) - spectrum.correct_digits(len(spectrum))
            if carried - lost < digits:
                yield (
                    f"the data carry only about {carried:.0f} digits, too few for {digits} digits "
                    f"of the minimal-norm solution; kappa = {kappa} of {len(spectrum)} matches them"
                )
    if spectrum.samples.projected and kappa == len(spectrum):
        yield f"kappa = {kappa} is the most that is resolved with so many breakpoints"


def about_data(estimate: Estimate, digits: int) -> Iterator[str]:
    fit = estimate.fit
    if fit.noise.known and (missed := list(_about_misfit(fit, fit.log_rest, "the best fit"))):
        yield from missed
    elif _violates_picard(estimate):
        yield (
            "the data violate the Picard condition: their components fall more slowly than the "
            "singular values. The problem may have no solution, or the data, the boundary "
            "values or the stated noise are less accurate than they seem"
        )
    elif fit.exact and fit.log_rest > fit.log_size - digits * math.log(10):
        yield "the data contradict each other, so they are fitted in the least-squares sense"


def about_residuals(fit: Fit, residuals: np.ndarray, constrained: bool) -> Iterator[str]:
    """Whether what a solution leaves of the data is plainly not noise."""
    wide, what = fit.spectrum.arithmetic, "the nonnegative solution"
    weighted = wide.cast(residuals) * fit.spectrum.weights
    log_residual = float(log_norm(weighted, wide))
    if constrained and (missed := list(_about_misfit(fit, log_residual, what))):
        yield from missed
        return
    if not fit.noise.is_measured or (constrained and _is_beyond_splines(fit)):
        return
    remedy = "state the noise, and check the kernel, the boundary values and the baseline"
    if fit.noise.source == "stated":
        remedy = "check the stated noise, the kernel, the boundary values and the baseline"
    typical = log_residual - math.log(len(weighted)) / 2
    # Far below a stated noise, or near the rounding, residuals may well be smooth.
    floor = fit.noise.log_level + (-0.5 if fit.noise.known else math.log(tuning.ROUNDING_MARGIN))
    if is_mostly_unfitted(fit, residuals):
        yield f"most of the data is left unfitted, and taken for noise; {remedy}"
    elif typical >= floor and (found := correlation(fit, residuals)) is not None:
        yield (
            f"neighbouring residuals are correlated ({found:.2f}), so they are not noise alone; "
            + remedy
        )


def is_mostly_unfitted(fit: Fit, residuals: np.ndarray) -> bool:
    wide = fit.spectrum.arithmetic
    left, whole = (log_norm(wide.cast(each), wide) for each in (residuals, fit.data.given))
    return bool(left > whole + math.log(tuning.UNFITTED_SHARE))


def correlation(fit: Fit, residuals: np.ndarray) -> float | None:
    """That of the residuals at neighbouring nodes, if chance cannot explain it."""
    weighted = fit.spectrum.arithmetic.cast(residuals) * fit.spectrum.weights
    values = (weighted / (np.abs(weighted).max() or 1)).astype(float)
    first, second = (values[each] for each in fit.spectrum.samples.rows.neighbours)
    if not (first.any() and second.any()):
        return None
    found = float(first @ second / math.sqrt((first @ first) * (second @ second)))
    return found if found > max(tuning.CORRELATION, 3.5 / math.sqrt(len(first))) else None


def _is_beyond_splines(fit: Fit) -> bool:
    return fit.log_noise < fit.log_size + math.log(tuning.SPLINE_NOISE)


def _about_misfit(fit: Fit, log_residual: float, what: str) -> Iterator[str]:
    """Whether a weighted residual is far more than the noise explains."""
    root = math.sqrt(len(fit.weighted))
    if _is_beyond_splines(fit) and not fit.noise.known:
        if (excess := log_residual - fit.log_size) > math.log(tuning.CLOSE_FIT):
            yield f"{what} misses the exact data by {math.exp(min(excess, 700)):.1g} of their size"
    elif (excess := log_residual - fit.log_noise) > math.log(tuning.MISFIT_MARGIN * root + 4):
        yield (
            f"{what} misses the data by {math.exp(min(excess, 700)) / root:.2g} times their noise; "
            "the noise may be larger, or the model may not suit the data"
        )


def _violates_picard(estimate: Estimate) -> bool:
    """Whether the components above the noise still grow in L2 when they end.

    Singular function k has an L2 norm of about k**-order. Under very uneven weights, the first
    components see only where f is faint, so growth shows nothing.
    """
    noise = estimate.fit.noise
    if noise.is_measured and np.ptp(noise.log_deviations) > math.log(tuning.PICARD_GROWTH):
        return False
    if estimate.interpolates:  # the first half of the pivots may show that nothing grows
        sizes = estimate.spectrum.arithmetic.log_abs(estimate.interpolant[1])
        if sizes[len(sizes) // 2 :].max() <= sizes[: len(sizes) // 2].max(initial=-np.inf):
            return False
    data, order = estimate.fit.components, estimate.spectrum.samples.space.order
    floor = estimate.fit.log_noise + math.log(tuning.PICARD_CLEARANCE)
    if len(clear := np.flatnonzero(data.log_sizes > floor)) < 3:
        return False
    sizes = (data.log_sizes - data.log_values)[clear] - order * np.log(clear + 1)
    third = -(-len(clear) // 3)
    early, middle, late = sizes[:third].max(), sizes[:-third].max(), sizes[-third:].max()
    return bool(late > middle and late > early + math.log(tuning.PICARD_GROWTH))
