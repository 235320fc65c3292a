"""Find the working precision that delivers the digits asked for, and with it the true rank."""

import numpy as np

from symriesz import limits
from symriesz.errors import PrecisionError, warn
from symriesz.inversion.level import Level
from symriesz.inversion.rows import Rows
from symriesz.numeric.arithmetic import BITS_PER_DIGIT, Multiple, bits_for
from symriesz.numeric.inputs import Constants

# Covers the gap between pivots and singular values, and between ‖f''‖ and the size of f.
GUARD_DIGITS = 6
_CLIFF_DIGITS = 6
_MOST_HIDDEN_DIGITS = 1500


def level_at(rows: Rows, digits: float) -> Level:
    if digits > limits.WORKING_DIGITS:
        raise PrecisionError(
            f"this needs about {digits:,.0f} working digits, past the limit of "
            f"{limits.WORKING_DIGITS:,}; use fewer nodes, state the noise, or pin dps="
        )
    level = Level(rows, Multiple.holding(bits_for(digits)))
    gap = level.digits - level.lost_digits
    level.complete = len(level.pivot_digits) >= _rank_bound(level) or gap >= _convincing_gap(level)
    return level


def complete_level(rows: Rows, digits: float, previous: Level | None) -> Level:
    """A level that has found the true rank, with `digits` to spare at its smallest pivot."""
    level, loss = previous, 0.0
    while True:
        if level is not None:
            loss = level.lost_digits if level.complete else _expected_loss(level)
            if level.complete and level.digits >= digits + GUARD_DIGITS + loss:
                return level
        wanted = digits + GUARD_DIGITS + loss + 2
        if level is not None and isinstance(level.arithmetic, Multiple) and not level.complete:
            if _ends_in_cliff(level):
                wanted = max(wanted, level.lost_digits + _convincing_gap(level) + 1)
            wanted = max(wanted, 1.2 * level.digits)
        level = level_at(rows, wanted)
        if level.complete and len(level.pivot_digits) < _rank_bound(level):
            _doubt_if_unconfirmed(level)


def _rank_bound(level: Level) -> int:
    return min(level.rows.rank_bound, int(level.samples.nonzero.sum()))


def _ends_in_cliff(level: Level) -> bool:
    steps = np.diff(level.pivot_digits, prepend=0)
    return level.digits - level.lost_digits > 2 * steps.max(initial=0) + _CLIFF_DIGITS + 3


def _expected_loss(level: Level) -> float:
    """Where the pivots will end, if they go on falling as they do, and a little faster."""
    pivots = level.pivot_digits
    missing = _rank_bound(level) - len(pivots)
    if missing <= 0 or len(pivots) < 2 or _ends_in_cliff(level):
        return level.lost_digits
    recent = max(len(pivots) // 3, 1)
    slope = (pivots[-1] - pivots[-1 - recent]) / recent
    return pivots[-1] + missing * slope * (1 + 0.3 * np.log1p(missing / len(pivots)))


def _convincing_gap(level: Level) -> float:
    """The drop after the last pivot that shows the others to be zero, and not merely small.

    A small pivot comes from the decay seen so far, or from a small number in the problem.
    """
    steps = np.diff(level.pivot_digits, prepend=0)
    return 40 + 3 * steps.max(initial=0) + min(_hidden_digits(level), _MOST_HIDDEN_DIGITS)


def _hidden_digits(level: Level) -> float:
    """The digits in the longest node, and in the smallest or largest number inside a kernel."""
    longest, span = 0, 0.0
    mesh = level.mesh
    probes = Constants([mesh.left + (mesh.right - mesh.left) * n / 7 for n in (1, 3, 6)])
    for block, kernels in zip(level.rows.blocks, level.rows.kernels):
        constants = [block.kernel, *(node for column in block.nodes.values() for node in column)]
        ratios = {part for each in constants for part in each.atoms() if part.is_Rational}
        longest = max([longest, *(ratio.q.bit_length() for ratio in ratios)])
        span = max(span, kernels.span(probes))
    return (3 * longest + span) / BITS_PER_DIGIT


def _doubt_if_unconfirmed(level: Level) -> None:
    if _hidden_digits(level) > _MOST_HIDDEN_DIGITS:
        warn(
            f"eigenvalues below 1e-{2 * level.digits:.0f} of the largest are taken as zero, though "
            "the kernel holds numbers smaller still; the rank may be higher than reported"
        )
