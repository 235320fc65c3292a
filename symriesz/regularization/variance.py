"""A variance that grows with the signal, fitted to residuals."""

import numpy as np

from symriesz import tuning

_POWERS = np.array([1, 2])  # of counting noise, and of noise in proportion


def likeliest_variances(
    signal: np.ndarray, residuals: np.ndarray, spare: np.ndarray
) -> tuple[np.ndarray, float]:
    """floor + |signal|**power, up to a factor; and its gain in log likelihood over a constant.

    `spare` is the share of each datum's noise that the fit leaves in its residual.
    """
    if not (signal.any() and residuals.any() and spare.sum() > tuning.FEWEST_FOR_ESTIMATE):
        return np.ones(len(signal)), 0.0
    shares = np.abs(signal) / np.abs(signal).max()
    laws = np.array(tuning.VARIANCE_FLOORS)[:, None, None] + shares ** _POWERS[:, None]
    laws = np.vstack([np.ones(len(signal)), *laws])
    squares = (residuals / np.abs(residuals).max()) ** 2
    likelihoods = -(spare.sum() * np.log((squares / laws).sum(axis=1)) + np.log(laws) @ spare) / 2
    best = 1 + np.argmax(likelihoods[1:])
    return laws[best], float(likelihoods[best] - likelihoods[0])
