"""Exact integer matrix products: the one place that knows python-flint.

The product is exact with or without it, so results do not depend on the `fast` extra.
"""

from functools import cached_property
from typing import Any

import numpy as np
from mpmath.libmp import MPZ

try:
    import flint
except ImportError:
    flint = None

# Below this size, converting to and from FLINT costs more than the product.
_SMALLEST_SIDE = 6


class IntegerMatrix:
    """A matrix of big integers that is used as the right factor of many products."""

    def __init__(self, entries: np.ndarray) -> None:
        self.entries = entries

    @cached_property
    def _native(self) -> Any:
        return _to_flint(self.entries)

    def times(self, left: np.ndarray, transposed: bool = False) -> np.ndarray:
        """Return `left @ self`, or `left @ self.T`."""
        if flint is None or min(len(left), *self.entries.shape) < _SMALLEST_SIDE:
            return left @ (self.entries.T if transposed else self.entries)
        right = self._native.transpose() if transposed else self._native
        return _from_flint(_to_flint(left) * right)

    def gram(self) -> np.ndarray:
        """Return `self @ self.T`, by FLINT."""
        return _from_flint(self._native * self._native.transpose())

    def __getstate__(self) -> dict[str, np.ndarray]:
        return {"entries": self.entries}


def _to_flint(entries: np.ndarray) -> Any:
    return flint.fmpz_mat(*entries.shape, list(map(int, entries.flat)))


def _from_flint(matrix: Any) -> np.ndarray:
    entries = np.fromiter(map(MPZ, map(int, matrix.entries())), dtype=object)
    return entries.reshape(matrix.nrows(), matrix.ncols())
