"""Variances fitted to residuals: a level for each equation, and growth with the signal."""

import numpy as np

from symriesz import tuning

_POWERS = np.array([1, 2])[:, None]  # of counting noise, and of noise in proportion
_FLOORS = np.array(tuning.VARIANCE_FLOORS)[:, None, None]


def likeliest_variances(
    signal: np.ndarray, residuals: np.ndarray, spare: np.ndarray, equations: np.ndarray
) -> tuple[np.ndarray, float]:
    """Up to a factor; and their gain in log likelihood over one variance for all.

    `spare` is the share of each datum's noise that the fit leaves in its residual.
    """
    even = np.ones(len(signal))
    if not _shows_noise(residuals, spare):
        return even, 0.0
    squares = (residuals / np.abs(residuals).max()) ** 2
    variances = even * squares.sum() / spare.sum()
    for equation in range(equations[-1] + 1):
        own = equations == equation
        if _shows_noise(squares[own], spare[own]):
            variances[own] = _of_one_equation(signal[own], squares[own], spare[own])
    before, after = _log_likelihoods(np.array([even, variances]), squares, spare)
    return variances, float(after - before)


def _shows_noise(residuals: np.ndarray, spare: np.ndarray) -> bool:
    return bool(residuals.any() and spare.sum() > tuning.FEWEST_FOR_ESTIMATE)


def _of_one_equation(signal: np.ndarray, squares: np.ndarray, spare: np.ndarray) -> np.ndarray:
    """A constant, or a multiple of floor + signal**power if that is likelier."""
    laws = np.vstack([np.ones(len(signal)), *(_FLOORS + (signal / signal.max()) ** _POWERS)])
    likelihoods = _log_likelihoods(laws, squares, spare)
    likelihoods[0] += tuning.PROMISING_LAW
    law = laws[np.argmax(likelihoods)]
    return law * (squares / law).sum() / spare.sum()


def _log_likelihoods(laws: np.ndarray, squares: np.ndarray, spare: np.ndarray) -> np.ndarray:
    """Of each row of variances, at its likeliest multiple."""
    return -(spare.sum() * np.log((squares / laws).sum(axis=1)) + np.log(laws) @ spare) / 2
