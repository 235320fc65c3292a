"""Rules that choose the regularization parameter. One that has no answer raises `RuleError`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from symriesz.errors import RuleError
from symriesz.inversion.evidence import Components, Evidence, log_sum
from symriesz.inversion.filters import Path, Tikhonov, Truncations
from symriesz.inversion.lcurve import corner

RULES = ("auto", "discrepancy", "lcurve", "gcv", "quasi-optimality", "best")
POWERS = (1.0, 1.25, 1.5, 2.0)
_PRICE_OF_A_COMPONENT = 3.0  # in noise variances
_PICARD_GROWTH = 30.0


@dataclass(frozen=True)
class Choice:
    """κ for TEIG, or log √α for Tikhonov's filter; and why."""

    kappa: int
    reason: str
    log_crossover: float | None = None
    alpha: Fraction | None = None  # exactly, if the user gave it


def tikhonov_choice(data: Components, log_crossover: float, reason: str) -> Choice:
    return Choice(int((data.log_values >= log_crossover).sum()), reason, float(log_crossover))


def _at(path: Path, index: int, reason: str) -> Choice:
    if isinstance(path, Tikhonov):
        return tikhonov_choice(path.data, path.log_crossovers[index], reason)
    return Choice(index, reason)


def automatic(data: Components, evidence: Evidence, log_noise: float, reason: str) -> Choice:
    """Keep what is more signal than noise, less last components that hardly lower the residual."""
    likely = int((evidence.signal_shares > 0.5).sum())
    gains = (
        np.exp(np.minimum(2 * (data.log_sizes[:likely] - log_noise), 50)) - _PRICE_OF_A_COMPONENT
    )
    lost = np.concatenate([np.cumsum(gains[::-1])[::-1], [0]])
    return Choice(int(np.argmin(lost)), reason)


def automatic_tikhonov(path: Tikhonov, evidence: Evidence, order: int, reason: str) -> Choice:
    """The α whose filter comes nearest, in L2, to keeping just the signal of each component."""
    log_sizes = path.log_amplitudes - order * np.log(np.arange(1, len(path.data) + 1))
    with np.errstate(divide="ignore"):
        misses = np.log(np.abs(np.exp(path.log_kept) - evidence.signal_shares))
    return _at(path, int(np.argmin(log_sum(2 * (misses + log_sizes)))), reason)


def discrepancy(path: Path, log_bound: float) -> Choice:
    """The most regularized solution whose residual is at most τ‖e‖."""
    reason = "the residual first falls to τ‖e‖"
    data, first = path.data, int(isinstance(path, Truncations))  # the paper's κ starts at 1
    if data.log_rest > log_bound:
        raise RuleError(
            f"no solution reaches the discrepancy: the smallest residual is "
            f"{math.exp(min(data.log_rest - log_bound, 700)):.3g} times τ‖e‖; "
            "raise the noise or tau"
        )
    if isinstance(path, Truncations):
        return Choice(first + int(np.argmax(path.log_residuals[first:] <= log_bound)), reason)
    if np.logaddexp(log_sum(2 * data.log_sizes), 2 * data.log_rest) / 2 <= log_bound:
        raise RuleError(
            "the data are smaller than τ‖e‖, so no α has that residual; lower the noise"
        )
    low, high = data.log_values[-1] - 400, data.log_values[0] + 40
    for _ in range(60):
        middle = (low + high) / 2
        reached = Tikhonov(data, np.array([middle])).log_residuals[0] <= log_bound
        low, high = (middle, high) if reached else (low, middle)
    return tikhonov_choice(data, low, reason)


def lcurve_rows(path: Path) -> np.ndarray:
    """The solutions that make up the L-curve: without γ alone, and without the exact fit."""
    if isinstance(path, Truncations):
        return np.arange(1, min(len(path.data), int(path.data.freedom) - 1) + 1)
    # As many points as a discrete curve would have; the ends of the grid only repeat its ends.
    values = path.data.log_values
    assert isinstance(path, Tikhonov)
    rows = np.flatnonzero((path.log_crossovers <= values[0]) & (path.log_crossovers >= values[-1]))
    return rows[:: max(len(rows) // (4 * len(values)), 1)] if path.data.freedom > 2 else rows[:0]


def lcurve(path: Path) -> Choice:
    rows = lcurve_rows(path)
    points = np.stack([path.log_residuals[rows], path.log_norms[rows]], axis=1)
    return _at(path, int(rows[corner(points)]), "the corner of the L-curve")


def _interior_minimum(path: Path, values: np.ndarray, what: str) -> Choice:
    inner = values[1:-1]
    finite = np.isfinite(values)
    dips = (inner < values[:-2]) & (inner <= values[2:]) & finite[:-2] & finite[1:-1] & finite[2:]
    if not dips.any() or path.data.freedom < 3:
        raise RuleError(
            f"{what} has no minimum short of its ends; state the noise, or use another rule"
        )
    return _at(path, 1 + int(np.argmin(np.where(dips, inner, np.inf))), f"the minimum of {what}")


def gcv(path: Path) -> Choice:
    """Generalized cross-validation: minimize residual / (data less parameters used)."""
    spare = int(path.data.freedom) - len(path.data) + np.exp(path.log_dropped).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return _interior_minimum(path, path.log_residuals - np.log(spare), "the GCV function")


def quasi_optimality(path: Path) -> Choice:
    assert isinstance(path, Truncations | Tikhonov)
    return _interior_minimum(path, path.log_steps, "the quasi-optimality function")


def best(path: Path, amplitudes: np.ndarray, exact_amplitudes: np.ndarray) -> Choice:
    """The least error in the norm of the space, against the exact solution."""
    scale = np.abs(exact_amplitudes).max(initial=0) or 1.0
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        kept = np.where(np.isneginf(path.log_kept), 0, np.exp(path.log_kept) * amplitudes)
        errors = log_sum(2 * np.log(np.abs(kept - exact_amplitudes) / scale + 1e-300))
    first = int(isinstance(path, Truncations))
    index = first + int(np.nanargmin(errors[first:]))
    return _at(path, index, "the least error against the exact solution")


HEURISTICS: dict[str, Callable[[Path], Choice]] = {
    "lcurve": lcurve,
    "gcv": gcv,
    "quasi-optimality": quasi_optimality,
}


def violates_picard(data: Components, log_noise: float, order: int) -> bool:
    """Whether the components above the noise still grow in L2 when they end.

    Singular function k has an L2 norm of about k**-order.
    """
    clear = np.flatnonzero(data.log_sizes > log_noise + math.log(6))
    if len(clear) < 3:
        return False
    sizes = (data.log_sizes - data.log_values)[clear] - order * np.log(clear + 1)
    third = -(-len(clear) // 3)
    early, middle, late = sizes[:third].max(), sizes[:-third].max(), sizes[-third:].max()
    return bool(late > middle and late > early + math.log(_PICARD_GROWTH))
