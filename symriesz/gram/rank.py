"""Tell pivots that are zero from those that are merely small."""

import numpy as np

from symriesz import tuning
from symriesz.errors import warn
from symriesz.gram.sampling import Samples
from symriesz.memory import remembered
from symriesz.numeric.arithmetic import BITS_PER_DIGIT
from symriesz.numeric.inputs import Constants

_MOST_HIDDEN_DIGITS = 1500


def upper_bound(samples: Samples) -> int:
    return min(samples.rows.rank_bound, int(samples.nonzero.sum()))


def is_certain(samples: Samples, pivot_digits: np.ndarray) -> bool:
    """Whether no pivot can be missing."""
    if len(pivot_digits) >= upper_bound(samples):
        return True
    if samples.digits - pivot_digits.max(initial=0) < convincing_gap(samples, pivot_digits):
        return False
    if _hidden_digits(samples) > _MOST_HIDDEN_DIGITS:
        warn(
            f"eigenvalues below 1e-{2 * samples.digits:.0f} of the largest are taken as zero, "
            "though the kernel holds numbers smaller still; the rank may be higher than reported"
        )
    return True


def convincing_gap(samples: Samples, pivot_digits: np.ndarray) -> float:
    """The drop after the last pivot that shows the others to be zero.

    A small pivot comes from the decay seen so far, or from a small number in the problem.
    """
    decay = 3 * np.diff(pivot_digits, prepend=0).max(initial=0)
    return tuning.CONVINCING_DIGITS + decay + min(_hidden_digits(samples), _MOST_HIDDEN_DIGITS)


@remembered
def _hidden_digits(samples: Samples) -> float:
    """The digits in the longest node, and in the smallest or largest number inside a kernel."""
    longest, span = 0, 0.0
    mesh = samples.mesh
    probes = Constants([mesh.left + (mesh.right - mesh.left) * n / 7 for n in (1, 3, 6)])
    for block, kernels in zip(samples.rows.blocks, samples.rows.kernels):
        constants = [block.kernel, *(node for column in block.nodes.values() for node in column)]
        ratios = {part for each in constants for part in each.atoms() if part.is_Rational}
        longest = max([longest, *(ratio.q.bit_length() for ratio in ratios)])
        span = max(span, kernels.span(probes))
    return (3 * longest + span) / BITS_PER_DIGIT
