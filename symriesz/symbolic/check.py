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


def agrees(
    kernels: Family,
    ends: Sequence[sp.Expr],
    order: int | None,
    formulas: Sequence[sp.Expr | None],
    arithmetic: Arithmetic,
    also_at: Sequence[sp.Expr] = (),
) -> np.ndarray:
    """For each row, whether η^(order), η and the moments are right; a None is not checked.

    Raises `KernelError` if a kernel itself is not real and integrable.
    """
    if order is None:
        truth = integrals(kernels, ends, arithmetic)[:, None]
        size = np.maximum(arithmetic.magnitude(truth[:, 0]), -arithmetic.target / 2)
        return _matches(kernels.of(formulas[0]), Constants([0]), truth, size, arithmetic)
    integrated, mass = integrate_kernels(kernels, ends, order, arithmetic)
    left, right, *extra = as_fractions([*ends, *also_at], arithmetic.bits)
    points = [left + (right - left) * fraction for fraction in _FRACTIONS] + extra
    length, right_rows = log2(right - left), np.ones(len(kernels), dtype=bool)
    for index, formula in enumerate(formulas):
        if formula is None:
            continue
        if index < 2:
            derivative = (order, 0)[index]
            where, truth = Constants(points), integrated.derivative(derivative).at(points)
            size = mass + (2 * order - 1 - derivative) * length
        else:
            where, truth, size = Constants([0]), integrated.moments[:, [index - 2]], mass
        right_rows &= _matches(kernels.of(formula), where, truth, size, arithmetic)
    return right_rows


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
