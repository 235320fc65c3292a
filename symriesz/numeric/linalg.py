"""Factorizations in fixed point, on arrays of big integers.

They do the work of `mpmath.eigsy` on G = A Aᵀ several times faster, and reveal the rank.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from mpmath.libmp import MPZ, isqrt

from symriesz import limits
from symriesz.errors import PrecisionError
from symriesz.numeric import accelerator
from symriesz.numeric.accelerator import IntegerMatrix
from symriesz.numeric.arithmetic import Multiple, elementwise, to_fixed
from symriesz.progress import track

_SPARE_BITS = 16
_MOST_SWEEPS = 60
# Up to here, FLINT forms the whole Gram matrix sooner than NumPy a few dozen of its columns.
_FEW_ROWS = 120


class Cholesky(NamedTuple):
    """`factor` L has L Lᵀ = A Aᵀ, and a column for each pivot; `pivots` are their log2, falling."""

    factor: np.ndarray
    pivots: np.ndarray


def gram_cholesky(
    rows: np.ndarray, arithmetic: Multiple, floor: int, scales: np.ndarray | None = None
) -> Cholesky:
    """Pivoted Cholesky factor of the Gram matrix of rows of norm about 1, down to 2**`floor`.

    The rows are first multiplied by `scales`, one for each column. Entries of the Gram matrix are
    formed exactly, so half as many bits are lost as it would seem.
    """
    bits = arithmetic.target + _SPARE_BITS
    sampled, unit = _scaled_to_fixed(rows, scales, arithmetic, bits), 2 * bits
    whole = None
    if accelerator.flint and len(rows) <= _FEW_ROWS:
        whole = IntegerMatrix(sampled).gram()
    left_over = (sampled * sampled).sum(axis=1) if whole is None else whole.diagonal().copy()
    factor = np.zeros((len(rows), min(*rows.shape, limits.HIGH_PRECISION_RANK + 1)), dtype=object)
    waiting, pivots = np.arange(len(rows)), []
    for step in track(range(factor.shape[1]), "factoring"):
        pivot = waiting[np.argmax(left_over[waiting])]
        if left_over[pivot] < 1 << (unit + 2 * floor):
            break
        column = sampled[waiting] @ sampled[pivot] if whole is None else whole[waiting, pivot]
        if step:
            column -= (factor[waiting, :step] @ factor[pivot, :step]) >> unit
        root = isqrt(left_over[pivot] << unit)
        factor[waiting, step] = column = (column << unit) // root
        left_over[waiting] -= column * column >> unit
        pivots.append(math.log2(int(root)) - unit)
        waiting = waiting[waiting != pivot]
    if len(pivots) > limits.HIGH_PRECISION_RANK:
        raise PrecisionError(
            f"the rank is past the limit of {limits.HIGH_PRECISION_RANK} for high precision; "
            "use fewer nodes, or leave out digits= and dps="
        )
    exact = elementwise(MPZ, factor[:, : len(pivots)])
    return Cholesky(Multiple(unit + 8, unit).from_fixed(exact, -unit), np.array(pivots))


def _scaled_to_fixed(
    rows: np.ndarray, scales: np.ndarray | None, arithmetic: Multiple, bits: int
) -> np.ndarray:
    if scales is None:
        return to_fixed(rows, -bits)
    sizes = arithmetic.magnitude(scales).astype(np.int64)
    return to_fixed(rows, -bits - sizes) * to_fixed(scales, sizes - 2 * bits) >> 2 * bits


def left_singular(matrix: np.ndarray, count: int, wide: Multiple) -> tuple[np.ndarray, np.ndarray]:
    """The `count` largest singular values and their left vectors, one a row.

    One-sided Jacobi rotations, which converge fast on the graded columns of a pivoted factor.
    """
    if not count:
        return wide.zeros(0), wide.zeros((0, len(matrix)))
    bits = wide.target
    unit = math.ceil(wide.magnitude(matrix).max()) - bits
    columns = np.ascontiguousarray(to_fixed(matrix.T, unit))
    for _ in track(iter(range(_MOST_SWEEPS)), "diagonalizing"):
        if _sweep(columns, bits):
            break
    else:
        raise PrecisionError("the eigendecomposition did not converge; try other digits")
    squares = (columns * columns).sum(axis=1)
    kept = np.argsort(-squares, kind="stable")[:count]
    columns, squares = columns[kept], squares[kept]
    largest = columns[np.arange(count), np.argmax(np.abs(columns), axis=1)]
    norms = elementwise(isqrt, squares)
    signed = np.where(largest > 0, norms, -norms)[:, None]
    return wide.from_fixed(norms, unit), wide.from_fixed((columns << bits) // signed, -bits)


def _sweep(columns: np.ndarray, bits: int) -> bool:
    """Make every pair of columns orthogonal in turn; true if no further sweep is needed.

    The cosines of the rotations are gathered in `scales`, which halves the multiplications.
    """
    scales = [MPZ(1) << bits] * len(columns)
    squares = list((columns * columns).sum(axis=1))
    noise, worst = 6 + (len(columns) * columns.shape[1]).bit_length(), -math.inf
    for i, j in itertools.combinations(range(len(columns)), 2):
        first, second = columns[i], columns[j]
        product = first @ second * scales[i] * scales[j] >> 2 * bits
        sizes = squares[i].bit_length(), squares[j].bit_length()
        excess = product.bit_length() - max(sizes) / 2 - noise
        if excess <= 0 or min(sizes) < 2 * noise:
            continue
        # Convergence is quadratic, so this is about the excess of the next sweep.
        worst = max(worst, excess + product.bit_length() - sum(sizes) / 2)
        cosine, tangent = _rotation(squares[j] - squares[i], product, bits)
        columns[i], columns[j] = (
            first - (second * (tangent * scales[j] // scales[i]) >> bits),
            second + (first * (tangent * scales[i] // scales[j]) >> bits),
        )
        shift = tangent * product >> bits
        for index, change in ((i, -shift), (j, shift)):
            squares[index] = max(squares[index] + change, MPZ(0))
            scales[index] = scales[index] * cosine >> bits
            if scales[index].bit_length() < bits - 3:
                columns[index], scales[index] = (
                    columns[index] * scales[index] >> bits,
                    MPZ(1) << bits,
                )
    columns[:] = columns * np.array(scales, dtype=object)[:, None] >> bits
    return worst < -noise


def _rotation(gap: Any, product: Any, bits: int) -> tuple[Any, Any]:
    hypotenuse = isqrt(gap * gap + 4 * product * product)
    tangent = (product << (bits + 1)) // (gap + hypotenuse if gap >= 0 else gap - hypotenuse)
    return (MPZ(1) << 2 * bits) // isqrt((MPZ(1) << 2 * bits) + tangent * tangent), tangent
