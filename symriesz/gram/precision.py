"""Find the working precision that delivers the digits asked for, and with it the true rank."""

import numpy as np

from symriesz import limits, tuning
from symriesz.errors import PrecisionError
from symriesz.gram import rank
from symriesz.gram.matrix import Gram, gram_matrix
from symriesz.gram.rows import Rows
from symriesz.gram.sampling import Samples, sample
from symriesz.gram.spectrum import Spectrum, eigenpairs
from symriesz.numeric.arithmetic import DOUBLE, Multiple, bits_for
from symriesz.progress import showing

_CLIFF_DIGITS = 9


class Precisions:
    """The representers in doubles, and in as many digits as have been needed so far."""

    def __init__(self, rows: Rows, digits: int | None, dps: int | None, progress: bool) -> None:
        self.rows, self.digits, self.dps, self.progress = rows, digits, dps, progress
        self.is_explicit = digits is not None or dps is not None
        # Float arrays are promised to double precision, whatever `digits` is.
        self.wanted = max(digits or tuning.DEFAULT_DIGITS, 17)
        self.double: Samples | None = None
        self.precise: Samples | None = None
        with showing(progress):
            try:
                self.double = sample(rows, DOUBLE)
            except PrecisionError:
                if len(rows) > tuning.MOST_EXACT_DATA and not self.is_explicit:
                    raise
            if dps is not None:
                self.raise_to(dps)
            if self.is_explicit and len(rows) <= tuning.MOST_ROUNDED_DATA:
                self.reference()

    def raise_to(self, digits: float) -> Samples:
        if digits > limits.WORKING_DIGITS:
            raise PrecisionError(
                f"this needs about {digits:,.0f} working digits, past the limit of "
                f"{limits.WORKING_DIGITS:,}; use fewer nodes, state the noise, or pin dps="
            )
        self.precise = samples = sample(self.rows, Multiple.holding(bits_for(digits)))
        return samples

    def complete(self) -> Samples:
        """Samples that show the true rank, with the wanted digits to spare; or the pinned ones."""
        samples, spare = self.precise or self.double, self.wanted + tuning.GUARD_DIGITS
        samples = samples or self.raise_to(spare + 2)
        while self.dps is None:
            gram = gram_matrix(samples)
            if gram.complete and samples.digits >= spare + gram.lost_digits:
                break
            samples = self.raise_to(_next_digits(gram, spare + 2))
        return samples

    def cheapest(self) -> Samples:
        return self.double or self.complete()

    def reference(self, used: Spectrum | None = None) -> Spectrum:
        """The spectrum that rank and eigenvalues are reported from: complete, where affordable."""
        size = len(self.rows)
        with showing(self.progress):
            if used is not None and (
                used.gram.complete or used.is_benign or size > tuning.MOST_ROUNDED_DATA
            ):
                return used
            affordable = size <= tuning.MOST_EXACT_DATA or self.is_explicit
            samples = self.complete() if affordable else self.cheapest()
            return eigenpairs(gram_matrix(samples), None if used is None else used.log_weights)


def _next_digits(gram: Gram, spare: float) -> float:
    """The precision to try next, with `spare` digits at where the pivots seem to end."""
    samples, pivots = gram.samples, gram.pivot_digits
    if gram.complete:
        return spare + gram.lost_digits
    last, missing = pivots.max(initial=0), rank.upper_bound(samples) - len(pivots)
    cliff = samples.digits - last > 2 * np.diff(pivots, prepend=0).max(initial=0) + _CLIFF_DIGITS
    digits = spare + gram.lost_digits
    if missing > 0 and len(pivots) > 1 and not cliff:
        # They go on falling as they do, and a little faster.
        recent = max(len(pivots) // 3, 1)
        slope = (last - pivots[-1 - recent]) / recent
        digits += missing * slope * (1 + 0.3 * np.log1p(missing / len(pivots)))
    if not gram.is_precise:
        return digits
    convincing = last + rank.convincing_gap(samples, pivots) + 1 if cliff else 0
    return max(digits, convincing, 1.2 * samples.digits)
