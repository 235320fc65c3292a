import random
from fractions import Fraction

import mpmath
import numpy as np
from mpmath.libmp import MPZ
from support import agree

from symriesz.numeric.accelerator import IntegerMatrix
from symriesz.numeric.arithmetic import Multiple, to_mpf
from symriesz.numeric.linalg import gram_cholesky, left_singular

WIDE = Multiple.holding(300)


def hilbert(rows, columns):
    return np.array([WIDE.array([Fraction(1, i + j + 1) for j in range(columns)]) for i in rows])


def test_singular_values_are_those_of_mpmath():
    factor = gram_cholesky(hilbert(range(8), 12), WIDE, -280).factor
    values, vectors = left_singular(factor, 8, WIDE)
    with mpmath.workdps(100):
        left, expected, _ = mpmath.svd_r(mpmath.hilbert(8, 12))
        assert all(agree(to_mpf(v), e, 70) for v, e in zip(values, expected, strict=True))
        assert agree(abs(to_mpf(vectors[7, 0])), abs(left[0, 7]), 60)


def test_dependent_rows_give_no_pivot():
    rows = hilbert([0, 1, 2, 1], 6)
    rows = np.vstack([rows, rows[0] - rows[2]])
    assert len(gram_cholesky(rows, WIDE, -280).pivots) == 3


def test_integer_product_is_exact():
    draw = random.Random(0)
    left, right = (
        np.array([[MPZ(draw.getrandbits(200) - 2**199) for _ in range(9)] for _ in range(9)])
        for _ in range(2)
    )
    assert (IntegerMatrix(right).times(left) == left @ right).all()
