"""The corner of a discrete L-curve, by adaptive pruning.

The method is that of P. C. Hansen, T. K. Jensen and G. Rodriguez, "An adaptive pruning algorithm
for the discrete L-curve criterion", J. Comput. Appl. Math. 198 (2007).
"""

from typing import Any

import numpy as np

from symriesz.errors import InputError, RuleError

_FIRST_PRUNING = 5
# Rounding alone bends a straight line by less than this.
_STRAIGHT = 1e-9


def lcurve_corner(residuals: Any, norms: Any) -> int:
    """The position, counted from 1 like κ, of the corner of the curve (residual, norm).

    Raises `RuleError` if there is none.
    """
    try:
        points = np.array([residuals, norms], dtype=float).T
    except (TypeError, ValueError) as error:
        raise InputError(
            "residuals and norms must be two lists of numbers of one length"
        ) from error
    if points.ndim != 2 or not np.isfinite(points).all() or (points < 0).any():
        raise InputError("residuals and norms must be lists of finite numbers, none negative")
    with np.errstate(divide="ignore"):
        return corner(np.log(points)) + 1


def corner(points: np.ndarray) -> int:
    """The index of the corner among rows (log residual, log norm), the most regularized first."""
    if len(points) < 3:
        raise RuleError(
            f"an L-curve of {len(points)} points has no corner; use more data or another rule"
        )
    if not np.isfinite(points).all():
        raise RuleError(
            "a residual or norm is zero, so the L-curve has no corner; use another rule"
        )
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T)
    longest_first = [index for index in np.argsort(-lengths, kind="stable") if lengths[index] > 0]
    candidates, bends, kept = {0}, False, min(_FIRST_PRUNING, len(steps))
    while len(longest_first) > 1 and kept < 2 * len(steps):
        segments = np.sort(longest_first[:kept])
        directions = steps[segments] / lengths[segments, None]
        turns = _turns(directions)
        if turns.min() < -_STRAIGHT:
            bends = True
            candidates.add(int(segments[np.argmin(turns)]) + 1)
        candidates.add(_nearest_to_crossing(points, segments, directions))
        kept *= 2
    found = _select(points, sorted(candidates)) if bends else 0
    if found in (0, len(points) - 1):
        raise RuleError("the L-curve has no corner; state the noise, or use another rule")
    return found


def _turns(directions: np.ndarray) -> np.ndarray:
    """The sine of the angle between consecutive unit vectors; negative where the curve is an L."""
    return directions[:-1, 0] * directions[1:, 1] - directions[:-1, 1] * directions[1:, 0]


def _nearest_to_crossing(points: np.ndarray, segments: np.ndarray, directions: np.ndarray) -> int:
    """The point nearest to where a flat stretch meets the line of a later steep one."""
    flattest_first = np.argsort(np.abs(directions[:, 1]), kind="stable")
    pairs = (
        (flat, steep)
        for depth in range(1, len(segments) + 1)
        for flat in flattest_first[:depth]
        for steep in flattest_first[::-1][:depth]
        if flat < steep
    )
    flat, steep = next(pairs)
    height, (run, rise), start = (
        points[segments[flat], 1],
        directions[steep],
        points[segments[steep]],
    )
    if rise == 0:
        return 0
    crossing = np.array([start[0] + (height - start[1]) * run / rise, height])
    return int(np.argmin(((points - crossing) ** 2).sum(axis=1)))


def _select(points: np.ndarray, candidates: list[int]) -> int:
    """The first candidate at which the curve bends and after which the norm outgrows the gain."""
    steps = np.diff(points[candidates], axis=0)
    steep = [index for index in range(1, len(steps)) if steps[index, 1] >= abs(steps[index, 0])]
    if not steep:
        return candidates[-1]
    turns = _turns(steps)
    return candidates[next((index for index in steep if turns[index - 1] <= 0), steep[-1])]
