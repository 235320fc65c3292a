"""The paper's method from end to end, and the search for a precision that suffices for it."""

import math
import sys

from symriesz import tuning
from symriesz.errors import warn
from symriesz.gram.free_terms import Undetermined
from symriesz.gram.matrix import gram_matrix
from symriesz.gram.precision import Precisions
from symriesz.gram.sampling import Samples
from symriesz.gram.spectrum import eigenpairs
from symriesz.numeric.arithmetic import BITS_PER_DIGIT
from symriesz.regularization.estimate import Estimate
from symriesz.regularization.fit import Fit, expand
from symriesz.regularization.noise import Trust
from symriesz.regularization.options import Options
from symriesz.regularization.rules import choose

_SPARE_DIGITS = 30


def regularized_solution(samples: Samples, trust: Trust, options: Options) -> Estimate:
    """The method in one arithmetic, from the sampled representers A. Each step is remembered."""
    gram = gram_matrix(samples)  # G = A Aᵀ
    data = trust.observed.shifted(samples)  # φ = g - Kγ
    noise = trust.noise(samples, options.rule == "auto")
    spectrum = eigenpairs(gram, noise.log_weights)  # G = U Λ Uᵀ
    fit = expand(data, spectrum, noise)  # uᵀφ
    choice = choose(fit, options)  # κ
    return Estimate(fit, choice)  # f = γ + Σ c_j η_j, with c by TEIG


def at_sufficient_precision(precisions: Precisions, trust: Trust, options: Options) -> Estimate:
    """In doubles if that loses nothing, or if nothing else is affordable; else in more digits."""
    size, double = len(precisions.rows), precisions.double
    affordable = size <= (tuning.MOST_EXACT_DATA if trust.is_exact else tuning.MOST_ROUNDED_DATA)
    if double is not None and not precisions.is_explicit:
        if not affordable:
            return regularized_solution(double, trust, options)
        if not trust.is_exact and _suit_doubles(double, trust, options):
            estimate = regularized_solution(double, trust, options)
            if estimate.digits >= tuning.FEWEST_DOUBLE_DIGITS:
                return estimate
    if trust.is_exact or affordable:
        samples = precisions.complete()
    else:  # the leading eigenpairs will do
        samples = precisions.precise or precisions.raise_to(precisions.wanted + _SPARE_DIGITS)
        if not precisions.is_explicit:
            _warn_if_lopsided(samples)
        if (options.kappa or 0) > len(_fit(samples, trust, options).spectrum):
            samples = precisions.complete()
    while True:
        estimate = regularized_solution(samples, trust, options)
        lacking = precisions.wanted - estimate.digits
        if lacking <= 0 or precisions.dps is not None:
            return estimate
        samples = precisions.raise_to(samples.digits + lacking + 5)


def _fit(samples: Samples, trust: Trust, options: Options) -> Fit:
    return trust.fit(samples, trust.noise(samples, options.rule == "auto"))


def _suit_doubles(samples: Samples, trust: Trust, options: Options) -> bool:
    try:
        fit = _fit(samples, trust, options)
    except Undetermined:
        return False
    spectrum = fit.spectrum
    noisy = fit.log_seen_noise >= fit.log_size + math.log(tuning.NOISE_FOR_DOUBLES)
    # Doubles that are all fitted, and well conditioned, gain nothing from more digits.
    return (
        (noisy or (spectrum.is_benign and trust.at_most_double(samples)))
        and (options.kappa or 0) <= len(spectrum)
        and samples.scale_range(spectrum.log_weights) < samples.arithmetic.target / 2
    )


def _warn_if_lopsided(samples: Samples) -> None:
    """Rows too far apart for doubles may be a slip, which is best known before the wait."""
    if (bits := samples.scale_range(None)) > sys.float_info.max_exp:
        datum = samples.rows.problem.datum_of_row[samples.exponents.argmax()] + 1
        warn(
            f"the kernel of datum {datum} is 1e{bits / BITS_PER_DIGIT:.0f} times that of another; "
            "that needs high precision, which may take minutes. Check its node"
        )
