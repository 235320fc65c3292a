"""The zeros in t of each function of a family, inside an interval."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy as sp

from symriesz.numeric.arithmetic import DOUBLE, Arithmetic, Multiple, to_fraction
from symriesz.numeric.inputs import Constants, binary
from symriesz.numeric.lambdified import Family

_GRID_POINTS = 2048
_BISECTIONS = 42
_SECANT_STEPS = 24


def zeros(family: Family, left: Fraction, right: Fraction, bits: int) -> list[tuple[int, Fraction]]:
    """(row, zero) pairs in the closed interval, each zero correct to about `bits`."""
    wide = Multiple.holding(bits)
    found: list[tuple[int, Fraction]] = []
    for factor, coefficients in _factors(family.expression, family.variable):
        if coefficients:
            found += _quadratic_zeros(family, coefficients, wide)
        else:
            found += _scanned_zeros(family.of(factor), float(left), float(right), wide)
    slack = (right - left) / 2 ** (bits - 16)
    return [(row, zero) for row, zero in found if left - slack <= zero <= right + slack]


@lru_cache(maxsize=256)
def derivative(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative away from kinks and jumps, with all symbols taken as real."""
    real = {symbol: sp.Dummy(real=True) for symbol in expression.free_symbols | {variable}}
    slope = expression.xreplace(real).diff(real[variable])
    slope = slope.replace(
        lambda node: isinstance(node, sp.DiracDelta | sp.Derivative | sp.Subs), lambda _: sp.S.Zero
    )
    return slope.xreplace({dummy: symbol for symbol, dummy in real.items()})


@lru_cache(maxsize=256)
def _factors(expression: sp.Expr, t: sp.Symbol) -> list[tuple[sp.Expr, list[sp.Expr]]]:
    """Factors that can vanish, with their three coefficients if they are at most quadratic."""
    if expression.is_Mul:
        return [each for factor in expression.args for each in _factors(factor, t)]
    if expression.is_Pow and expression.exp.is_number:
        return _factors(expression.base, t) if expression.exp.is_positive else []
    if not expression.has(t) or isinstance(expression, sp.exp):
        return []
    if isinstance(expression, sp.Abs):
        return _factors(expression.args[0], t)
    bars = [node for node in sp.ordered(expression.atoms(sp.Abs)) if node.has(t)]
    if len(bars) == 1:  # a zero of the wrong branch does no harm
        branches = [expression.xreplace({bars[0]: sign * bars[0].args[0]}) for sign in (1, -1)]
        return [each for branch in branches for each in _factors(branch, t)]
    if expression.is_polynomial(t):
        slope = expression.diff(t)
        curvature = slope.diff(t)
        if not curvature.has(t):
            return [(expression, [curvature / 2, slope.subs(t, 0), expression.subs(t, 0)])]
    elif expression.is_rational_function(t):
        numerator = expression.as_numer_denom()[0]
        if numerator.is_polynomial(t) and all(known for _, known in _factors(numerator, t)):
            return _factors(numerator, t)
    return [(expression, [])]


def _quadratic_zeros(
    family: Family, coefficients: list[sp.Expr], wide: Multiple
) -> list[tuple[int, Fraction]]:
    square, linear, constant = coefficients
    columns = [family.of(each).values(wide) for each in coefficients]
    # Evaluated as one expression, so that an exact double root is seen to be one.
    columns.append(family.of(linear**2 - 4 * square * constant).values(wide))
    found = []
    for row, (a, b, c, discriminant) in enumerate(zip(*columns)):
        if not a:
            roots = [-c / b] if b else []
        elif discriminant < 0:
            roots = []
        else:
            root = wide.context.sqrt(discriminant)
            pivot = -(b + root if b >= 0 else b - root) / 2
            roots = [pivot / a, c / pivot] if pivot else [pivot]
        found += [(row, to_fraction(root)) for root in roots]
    return found


def _scanned_zeros(
    family: Family, left: float, right: float, wide: Multiple
) -> list[tuple[int, Fraction]]:
    # The grid overhangs, to bracket a zero at an end too.
    cell = (right - left) / _GRID_POINTS
    grid = left + cell * (np.arange(-1, _GRID_POINTS + 1) + 0.382)
    slope = family.of(derivative(family.expression, family.variable))
    turn_rows, turns = _crossings(slope, grid)
    rows, starts = _crossings(family, grid, turn_rows, turns)
    found = list(zip(rows, _polish(family, rows, starts, wide)))
    # A zero that only touches the axis is a turning point at which the value vanishes.
    heights = np.abs(_paired(family, turn_rows, turns, DOUBLE))
    nearby = np.abs(_paired(family, turn_rows, turns + cell, DOUBLE))
    low = heights <= 1e-6 * nearby
    found += zip(turn_rows[low], _polish(slope, turn_rows[low], turns[low], wide))
    return [(int(row), zero) for row, zero in found]


def _paired(
    family: Family, rows: np.ndarray, points: np.ndarray, arithmetic: Arithmetic
) -> np.ndarray:
    """Function `rows[i]` at `points[i]`."""
    if not len(rows):
        return arithmetic.zeros(0)
    nodes = {**family.take(rows).nodes, family.variable: binary(points)}
    return Family(family.expression, None, nodes).rough(Constants([0]), arithmetic).value[:, 0]


def _crossings(
    family: Family,
    grid: np.ndarray,
    turn_rows: np.ndarray | None = None,
    turns: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Rows and places of sign changes, in double precision. Turning points part close pairs."""
    chunks = np.array_split(np.arange(len(family)), -(-len(family) // 64))
    signs = np.vstack([np.sign(family.take(c).rough(binary(grid)).value) for c in chunks])
    rows, cells = np.nonzero((signs[:, :-1] * signs[:, 1:] <= 0) & (signs[:, :-1] != 0))
    low, high, low_sign = grid[cells], grid[cells + 1], signs[rows, cells]
    if turn_rows is not None and turns is not None:
        cell = np.clip(np.searchsorted(grid, turns) - 1, 0, len(grid) - 2)
        middle = np.sign(_paired(family, turn_rows, turns, DOUBLE))
        pair = (middle * signs[turn_rows, cell] < 0) & (middle * signs[turn_rows, cell + 1] < 0)
        rows = np.concatenate([rows, turn_rows[pair], turn_rows[pair]])
        low = np.concatenate([low, grid[cell[pair]], turns[pair]])
        high = np.concatenate([high, turns[pair], grid[cell[pair] + 1]])
        low_sign = np.concatenate([low_sign, -middle[pair], middle[pair]])
    for _ in range(_BISECTIONS if len(rows) else 0):
        middle = (low + high) / 2
        same = np.sign(_paired(family, rows, middle, DOUBLE)) == low_sign
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return rows, (low + high) / 2


def _polish(family: Family, rows: np.ndarray, starts: np.ndarray, wide: Multiple) -> list[Fraction]:
    """Secant steps from double precision. A point that they lead away from, a jump, is kept."""
    reach = 1e-6 * np.maximum(np.abs(starts), 1e-3)
    previous, current = wide.cast(starts + reach * 1e-6), wide.cast(starts)
    before = _paired(family, rows, previous, wide)
    for _ in range(_SECANT_STEPS):
        value = _paired(family, rows, current, wide)
        moving = np.isfinite(wide.magnitude(value - before))
        moving &= wide.magnitude(current - previous) > np.log2(reach) - wide.target
        if not moving.any():
            break
        step = value[moving] * (current - previous)[moving] / (value - before)[moving]
        previous, before, current = current, value, current.copy()
        current[moving] -= step
    near = np.abs(current.astype(float) - starts) <= reach
    return [to_fraction(root if ok else start) for root, start, ok in zip(current, starts, near)]
