"""Compare closed forms with quadrature of the integrals that define them.

Differentiating a formula would not do: it reveals no jump at a branch cut and no wrong limit.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import sympy as sp

from symriesz.errors import SymrieszError
from symriesz.numeric.arithmetic import Arithmetic
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family, as_fractions
from symriesz.numeric.mesh import log2
from symriesz.numeric.quadrature import integrals, integrate_kernels

_FRACTIONS = [Fraction(n, 1009) for n in (43, 389, 701, 977)]
_SLACK_BITS = 10


class Reference:
    """The representers of some kernels by quadrature. Raises `KernelError` if there are none."""

    def __init__(
        self,
        kernels: Family,
        ends: Sequence[sp.Expr],
        order: int | None,
        arithmetic: Arithmetic,
        also_at: Sequence[Fraction] = (),
    ) -> None:
        self._kernels, self._order, self._arithmetic = kernels, order, arithmetic
        if order is None:
            self._constants = integrals(kernels, ends, arithmetic)[:, None]
            self._size = np.maximum(
                arithmetic.magnitude(self._constants[:, 0]), -arithmetic.target / 2
            )
            return
        self._integrated, self._size = integrate_kernels(kernels, ends, order, arithmetic)
        self._constants = self._integrated.moments
        left, right = as_fractions(ends, arithmetic.bits)
        self._points = [*(left + (right - left) * each for each in _FRACTIONS), *also_at]
        self._length = log2(right - left)

    def agrees(self, formulas: Sequence[sp.Expr | None]) -> np.ndarray:
        """For each row, whether a derivation's formulas are right; a None is not checked."""
        right = np.ones(len(self._kernels), dtype=bool)
        for index, formula in enumerate(formulas):
            if formula is not None and right.any():
                right &= _matches(self._kernels.of(formula), *self._truth(index), self._arithmetic)
        return right

    def _truth(self, index: int) -> tuple[Constants, np.ndarray, np.ndarray]:
        """Where a formula is compared, its values there, and log2 of its natural size."""
        if self._order is None:
            return Constants([0]), self._constants, self._size
        if index >= 2:
            size = self._size + (index - 2) // 2 * 2 * self._length
            return Constants([0]), self._constants[:, [index - 2]], size
        derivative = (self._order, 0)[index]
        values = self._integrated.derivative(derivative).at(self._points)
        size = self._size + (2 * self._order - 1 - derivative) * self._length
        return Constants(self._points), values, size


def _matches(
    formula: Family, points: Constants, truth: np.ndarray, size: np.ndarray, arithmetic: Arithmetic
) -> np.ndarray:
    try:
        values = formula(points, arithmetic, np.zeros(len(points)))
    except SymrieszError:
        if len(formula) == 1:
            return np.array([False])
        rows = [np.array([row]) for row in range(len(formula))]
        return np.concatenate(
            [_matches(formula.take(row), points, truth[row], size[row], arithmetic) for row in rows]
        )
    errors = arithmetic.magnitude(values - truth).max(axis=1)
    return errors <= size - arithmetic.target + _SLACK_BITS
