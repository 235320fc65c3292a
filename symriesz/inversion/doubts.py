"""What a solve warns of."""

import math
from collections.abc import Iterator

from symriesz.inversion.fitting import FEWEST_FOR_ESTIMATE, Fit
from symriesz.inversion.observations import Observations
from symriesz.inversion.rules import Choice, violates_picard

_LOG_CLOSE_FIT = math.log(1e-4)


def about_digits(
    fit: Fit,
    choice: Choice,
    observed: Observations,
    automatic: bool,
    digits: int | None,
    dps: int | None,
) -> Iterator[str]:
    """Why the solution is not the minimal-norm one, to the digits that were asked for."""
    spectrum = fit.spectrum
    if automatic and observed.is_exact and not fit.exact:
        remedy = "raise dps" if dps else "pass digits= for high precision"
        yield (
            "the working precision resolves only part of the spectrum, so the solution is "
            f"truncated at kappa = {choice.kappa} and is not the minimal-norm solution; {remedy}"
        )
    elif digits and (correct := fit.correct_digits(choice)) < digits:
        yield f"dps={dps} gives only about {max(correct, 0):.0f} of the {digits} digits asked for"
    elif automatic and observed.deviations is None and not fit.exact:
        carried = (fit.projection.log_size - fit.log_seen_noise) / math.log(10)
        lost = spectrum.correct_digits(0) - spectrum.correct_digits(len(spectrum))
        if spectrum.freedom < FEWEST_FOR_ESTIMATE and len(spectrum):
            yield "too few data to estimate their noise, so they are fitted exactly; give noise="
        elif digits and math.isfinite(carried) and carried - lost < digits:
            yield (
                f"the data carry only about {carried:.0f} digits, too few for {digits} digits of "
                f"the minimal-norm solution; kappa = {choice.kappa} of {len(spectrum)} matches them"
            )
    if spectrum.level.samples.projected and choice.kappa == len(spectrum):
        yield f"kappa = {choice.kappa} is the most that is resolved with so many breakpoints"


def about_data(fit: Fit, digits: int) -> Iterator[str]:
    unfitted = fit.components.log_rest
    if violates_picard(fit.components, fit.log_noise, fit.spectrum.level.space.order):
        yield (
            "the data violate the Picard condition: their components fall more slowly than the "
            "singular values. The problem may have no solution, or the data, the boundary "
            "values or the stated noise are less accurate than they seem"
        )
    elif fit.exact and unfitted > fit.projection.log_size - digits * math.log(10):
        yield "the data contradict each other, so they are fitted in the least-squares sense"
    elif fit.weighting.known:
        yield from about_residual(fit, float(unfitted), "the best fit")


def about_residual(fit: Fit, log_residual: float, what: str) -> Iterator[str]:
    """Whether a weighted residual is far more than the noise explains."""
    root = math.sqrt(len(fit.spectrum.level.rows))
    if fit.exact:
        if (excess := log_residual - fit.projection.log_size) > _LOG_CLOSE_FIT:
            yield f"{what} misses the exact data by {math.exp(min(excess, 700)):.1g} of their size"
    elif (excess := log_residual - fit.log_noise) > math.log(1.5 * root + 4):
        yield (
            f"{what} misses the data by {math.exp(min(excess, 700)) / root:.2g} times their noise; "
            "the noise may be larger, or the model may not suit the data"
        )
