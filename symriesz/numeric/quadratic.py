"""A convex quadratic program in non-negative unknowns, by Mehrotra's interior-point method."""

import numpy as np

_MOST_STEPS = 60
_TO_THE_BOUNDARY = 0.99


def minimize_nonnegative(matrix: np.ndarray, linear: np.ndarray, slack: float) -> np.ndarray:
    """The x >= 0 that minimizes xᵀ matrix x / 2 + linearᵀ x, to within `slack` of the gradient.

    The matrix must be positive definite. If the steps run out, the last x is returned.
    """
    size, diagonal = np.abs(linear).max(), np.diag(matrix)
    x, gradient = size / diagonal / len(linear), np.full(len(linear), size)
    for _ in range(_MOST_STEPS):
        defect, products = matrix @ x + linear - gradient, x * gradient
        idle = x * diagonal < slack / len(x)
        if np.abs(defect).max() < slack and (idle | (gradient < slack)).all():
            return np.where(idle & (gradient > slack), 0, x)
        system = matrix + np.diag(gradient / x)

        def step(aim: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            along = np.linalg.solve(system, aim / x - defect)  # noqa: B023
            return along, (aim - gradient * along) / x  # noqa: B023

        along, across = step(-products)
        length = _longest(x, along, gradient, across)
        left = ((x + length * along) * (gradient + length * across)).mean()
        along, across = step(left**3 / products.mean() ** 2 - products - along * across)
        length = _TO_THE_BOUNDARY * _longest(x, along, gradient, across)
        x, gradient = x + length * along, gradient + length * across
    return x


def _longest(x: np.ndarray, along: np.ndarray, gradient: np.ndarray, across: np.ndarray) -> float:
    """The longest step up to 1 that leaves nothing negative."""
    return 1 / max(1.0, (-along / x).max(), (-across / gradient).max())
