"""Values of a representer at given nodes: by its formula where that holds, else by quadrature."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy as sp

from symriesz.errors import PrecisionError
from symriesz.numeric.arithmetic import DOUBLE, Multiple
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family, as_fractions
from symriesz.numeric.mesh import log2
from symriesz.numeric.quadrature import integrate_kernels, row_groups
from symriesz.numeric.roots import derivative as differentiate
from symriesz.symbolic.check import Reference
from symriesz.symbolic.derivation import Derivation

_SPARE_BITS = 24


def holds_at(
    found: Derivation, kernels: Family, ends: Sequence[sp.Expr], order: int, with_eta: bool
) -> np.ndarray:
    """For each row, whether the formulas cover the whole kernel and pass a check at that node."""
    if found.remainder != 0:
        return np.zeros(len(kernels), dtype=bool)
    holds = kernels.of(sp.And(*found.conditions)).holds()
    formulas = [found.formulas[0], found.formulas[1] if with_eta else None, *found.formulas[2:]]
    for group in row_groups(kernels) if order else ():
        rows = group[holds[group]]
        try:
            if len(rows):
                holds[rows] = Reference(kernels.take(rows), ends, order, DOUBLE).agrees(formulas)
        except PrecisionError:
            pass  # out of double precision's reach: the checks of the derivation have to do
    return holds


def closed_values(
    found: Derivation,
    kernel: Family,
    order: int,
    derivative: int,
    points: Sequence[sp.Expr],
    bits: int,
) -> np.ndarray:
    known, formula = (order, found.formulas[0]) if derivative >= order else (0, found.formulas[1])
    formula = differentiated(formula, kernel.variable, derivative - known)
    return values_of(kernel.of(formula), points, bits)


@lru_cache(maxsize=64)
def differentiated(formula: sp.Expr, t: sp.Symbol, count: int) -> sp.Expr:
    return differentiate(differentiated(formula, t, count - 1), t) if count else formula


def values_of(function: Family, points: Sequence[sp.Expr], bits: int) -> np.ndarray:
    return function(Constants(points), Multiple.holding(bits))[0]


def quadrature_values(
    kernel: Family,
    ends: Sequence[sp.Expr],
    order: int,
    derivative: int,
    points: Sequence[sp.Expr],
    bits: int,
) -> np.ndarray:
    """Each value correct relative to itself, though quadrature errs relative to the kernel."""
    target, most = bits + _SPARE_BITS, 3 * bits + 300
    while True:
        arithmetic = Multiple.holding(target)
        integrated, mass = integrate_kernels(kernel, ends, order, arithmetic)
        left, right, *places = as_fractions([*ends, *points], 10 * target)
        values = integrated.derivative(derivative).at(places)[0]
        at_an_end = np.array([place in (left, right) for place in places]) & (derivative % 2 == 0)
        error = mass[0] + (2 * order - 1 - derivative) * log2(Fraction(right - left)) - target + 4
        if np.isneginf(error):
            return values
        correct = np.where(at_an_end, np.inf, arithmetic.magnitude(values) - error)
        if correct.min() >= bits or target >= most:
            # What is still lost in the error after all those bits is zero.
            zero = at_an_end | (correct <= 0)
            if (correct[~zero] < bits).any():
                most += bits
            else:
                return np.where(zero, arithmetic.context.zero, values)
        lacking = bits - correct.min() if correct.min() > 0 else target
        target = min(target + int(lacking) + _SPARE_BITS, most)
