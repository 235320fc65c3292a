"""The Gram matrix, held as a factor: that loses half as many digits as the matrix itself."""

from functools import cached_property

import numpy as np

from symriesz import tuning
from symriesz.gram import rank
from symriesz.gram.free_terms import free_loss, orthonormal_rows, project_off
from symriesz.gram.sampling import Samples
from symriesz.memory import remembered
from symriesz.numeric.arithmetic import BITS_PER_DIGIT, DOUBLE, Arithmetic, Multiple
from symriesz.numeric.linalg import Cholesky, gram_cholesky


@remembered
def gram_matrix(samples: Samples) -> "Gram":
    """G = A Aᵀ, where the rows of A are the sampled representers: G_ij = ⟨η_i, η_j⟩."""
    return Gram(samples, samples.arithmetic.sqrt(samples.mesh.weights))


class Gram:
    """`factor` L has L Lᵀ = G for the normalized rows, but for terms along the free columns."""

    def __init__(self, samples: Samples, root_weights: np.ndarray) -> None:
        self.samples, self._root_weights = samples, root_weights
        self.is_precise = isinstance(samples.arithmetic, Multiple)

    def _rows(self) -> np.ndarray:
        """A, whose rows have the inner products of the normalized representers."""
        return self.samples.normalized * self._root_weights

    def entries(self) -> np.ndarray:
        arithmetic = self.samples.arithmetic
        rows = arithmetic.ldexp(self._rows(), self.samples.exponents[:, None])
        return arithmetic.matmul(rows, rows.T)

    @cached_property
    def _cholesky(self) -> Cholesky:
        arithmetic, free = self.samples.arithmetic, self.samples.normalized_free
        assert isinstance(arithmetic, Multiple)
        # With the free columns, a datum that sees only a free term has rank too.
        rows = np.hstack([self.samples.normalized, free])
        scales = np.append(self._root_weights, arithmetic.zeros(free.shape[1]) + 1)
        return gram_cholesky(rows, arithmetic, tuning.PIVOT_MARGIN_BITS - arithmetic.target, scales)

    @cached_property
    def factor(self) -> np.ndarray:
        if self.is_precise:
            return self._cholesky.factor
        rows = self._rows()
        wide = rows.shape[1] > 1.2 * len(rows)
        return np.asarray(np.linalg.qr(rows.T, mode="r")).T if wide else rows

    @cached_property
    def pivot_digits(self) -> np.ndarray:
        """How many digits each independent row lies below the size of the rows, rising."""
        if self.is_precise:
            return np.maximum(-self._cholesky.pivots, 0) / BITS_PER_DIGIT
        rows = np.hstack([self.factor, self.samples.normalized_free])
        values = np.linalg.svd(rows, compute_uv=False)
        return np.maximum(-np.log10(values[values > 2.0**-DOUBLE.target]), 0)

    @cached_property
    def lost_digits(self) -> float:
        """Those of the samples that a solution of full rank does not have."""
        return float(self.pivot_digits.max(initial=0)) + free_loss(self.samples)

    @cached_property
    def complete(self) -> bool:
        """Whether the pivots left out are known to be zero, so that the rank is the true one."""
        return self.is_precise and rank.is_certain(self.samples, self.pivot_digits)

    @property
    def is_definite(self) -> bool:
        return self.is_precise and len(self.pivot_digits) == len(self.samples.rows)

    def solve(self, data: np.ndarray, wide: Arithmetic) -> tuple[np.ndarray, np.ndarray]:
        """c with G c = φ, but for free terms; and the amplitudes of f in an orthonormal basis.

        Two triangular solves, for a definite matrix.
        """
        samples = self.samples
        order = np.argsort(np.argmax(self.factor[:, ::-1] != 0, axis=1))[::-1]
        lower = wide.cast(self.factor[order])
        scaled = wide.ldexp(wide.cast(data), -samples.exponents)
        sides = np.vstack([wide.cast(samples.normalized_free).T, scaled])[:, order]
        for row in range(len(lower)):
            sides[:, row] = (sides[:, row] - sides[:, :row] @ lower[row, :row]) / lower[row, row]
        amplitudes = project_off(sides[-1:], orthonormal_rows(sides[:-1], wide).basis)[0]
        found = amplitudes.copy()
        for row in reversed(range(len(lower))):
            found[row] = (found[row] - found[row + 1 :] @ lower[row + 1 :, row]) / lower[row, row]
        return wide.ldexp(found[np.argsort(order)], -samples.exponents), amplitudes
