"""The eigenpairs of the weighted Gram matrix, less the free terms.

In double precision, leading axes of the weights give a spectrum for each of many data vectors.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from symriesz import limits, tuning
from symriesz.errors import PrecisionError
from symriesz.gram.free_terms import free_loss, orthonormal_rows, project_off, refuse_undetermined
from symriesz.gram.functions import Functions
from symriesz.gram.matrix import Gram
from symriesz.memory import remembered
from symriesz.numeric.arithmetic import (
    BITS_PER_DIGIT,
    DOUBLE,
    Arithmetic,
    Multiple,
    bits_for,
    to_mpf,
)
from symriesz.numeric.linalg import left_singular


@remembered
def eigenpairs(gram: Gram, log_weights: np.ndarray | None) -> "Spectrum":
    """G = U Λ Uᵀ, from the singular values √λ and the left singular vectors of its factor."""
    refuse_undetermined(gram.samples)
    return Spectrum(gram, log_weights)


class Spectrum:
    """`values` are √λ, falling, and `vectors` has a row u for each. Both wait until needed."""

    def __init__(self, gram: Gram, log_weights: np.ndarray | None) -> None:
        self.gram, self.samples, self.log_weights = gram, gram.samples, log_weights
        self.arithmetic = wide = self._arithmetic()
        size, count = self.samples.free.shape
        self.weights = exponentials(np.zeros(size) if log_weights is None else log_weights, wide)
        free = orthonormal_rows(wide.cast(self.samples.free.T) * self.weights[..., None, :], wide)
        self.free_basis, self.freedom = free.basis, size - count
        # The weighted data times these give the free terms; log of the volume that those span.
        self.to_free = free.mixing.swapaxes(-1, -2) @ free.basis
        self.log_free_volume = wide.log_abs(free.lengths).sum(axis=-1)

    def _arithmetic(self) -> Arithmetic:
        if not self.gram.is_precise:
            return DOUBLE
        # Vectors must be as accurate as the samples, down to the smallest value and row.
        spread = math.ceil(self.samples.scale_range(self.log_weights))
        extra = bits_for(self.gram.lost_digits) + 2 * spread
        if extra > 8 * bits_for(limits.WORKING_DIGITS):
            raise PrecisionError("the rows differ in scale by too many orders; remove the smallest")
        bits = self.samples.arithmetic.target + extra + 16
        return Multiple(32 * (bits // 32 + 1), bits)

    @cached_property
    def _pairs(self) -> tuple[np.ndarray, np.ndarray]:
        wide, samples = self.arithmetic, self.samples
        scales = wide.ldexp(self.weights, samples.exponents)
        columns = self.without_free(wide.cast(self.gram.factor.T) * scales[..., None, :])
        if isinstance(wide, Multiple):
            return left_singular(columns.T, len(self), wide)
        vectors, values, _ = np.linalg.svd(columns.swapaxes(-1, -2), full_matrices=False)
        floor = 2.0**-DOUBLE.target * np.linalg.norm(scales * samples.nonzero, axis=-1)[..., None]
        count = min(int((values > floor).sum(axis=-1).max()), self.freedom)
        if samples.projected:
            count = min(count, int(tuning.PROJECTED_SHARE * len(samples.mesh.weights)))
        vectors = self.without_free(vectors[..., :count].swapaxes(-1, -2))
        largest = np.take_along_axis(vectors, np.abs(vectors).argmax(axis=-1)[..., None], axis=-1)
        return np.maximum(values[..., :count], floor), vectors * np.sign(largest)

    @property
    def values(self) -> np.ndarray:
        return self._pairs[0]

    @property
    def vectors(self) -> np.ndarray:
        return self._pairs[1]

    @cached_property
    def log_values(self) -> np.ndarray:
        return self.arithmetic.log_abs(self.values)

    @property
    def eigenvalues(self) -> list[Any]:
        return [to_mpf(value * value) for value in self.values]

    def __len__(self) -> int:
        if self.gram.is_precise:
            return max(len(self.gram.pivot_digits) - self.samples.free.shape[1], 0)
        return self.values.shape[-1]

    @property
    def complete(self) -> bool:
        """Whether every eigenvalue that is not zero is here."""
        return self.gram.complete or len(self) == self.freedom

    @property
    def is_benign(self) -> bool:
        """Whether even the smallest eigenvalue is here with several digits."""
        return self.complete and self.correct_digits(len(self)) >= tuning.BENIGN_DIGITS

    def without_free(self, rows: np.ndarray) -> np.ndarray:
        """Remove from each row of weighted data what the free terms can explain."""
        return project_off(rows, self.free_basis)

    @cached_property
    def _operands(self) -> tuple[Any, Any]:
        operand = self.arithmetic.operand
        return operand(self.vectors), operand(self.vectors.swapaxes(-1, -2))

    def analyze(self, weighted: np.ndarray) -> np.ndarray:
        """u_kᵀ times weighted data, for each k."""
        return self.arithmetic.matmul(weighted[..., None, :], self._operands[1])[..., 0, :]

    def synthesize(self, components: np.ndarray) -> np.ndarray:
        """Σ components_k u_k."""
        return self.arithmetic.matmul(components[..., None, :], self._operands[0])[..., 0, :]

    @cached_property
    def free_estimators(self) -> np.ndarray:
        """The weights on the data that give the free terms, a row for each."""
        return self.to_free * self.weights[..., None, :]

    @cached_property
    def _leaks(self) -> np.ndarray:
        """Samples of the representers of those estimates."""
        return self.samples.combine(self.free_estimators)

    def expansion(
        self, coefficients: np.ndarray, free: Any = 0, base: Any = 0
    ) -> tuple[Functions, np.ndarray]:
        """Σ c_j η_j with its free terms: `free`, less what that sum contributes to them."""
        samples = self.samples
        top, shapes = samples.combine(coefficients[None, :]), samples.space.shapes
        free = free - samples.mesh.integrate(self._leaks * top)
        offsets = samples.arithmetic.zeros(len(samples.base)) + base + free[: len(shapes)] @ shapes
        return Functions(samples.space, samples.mesh, top, offsets[None, :]), free

    def singular_function(self, index: int) -> Functions:
        """η̂ = Σ u_j η_j / √λ."""
        return self.expansion(self.vectors[index] / self.values[index] * self.weights)[0]

    def correct_digits(
        self, count: int, log_unfitted: float = -math.inf, log_damping: float = -math.inf
    ) -> float:
        """The digits of a solution from `count` eigenpairs, damped below a singular value.

        `log_unfitted` is the share of the data that lies outside all eigenvectors.
        """
        samples, gram = self.samples, self.gram
        guard = tuning.GUARD_DIGITS if gram.is_precise else tuning.DOUBLE_GUARD_DIGITS
        digits, loss = samples.digits - guard, math.inf
        if count == 0:
            return digits - free_loss(samples)
        if gram.complete:
            # Scaling rows changes nothing where they can all be fitted.
            spread = samples.scale_range(self.log_weights) / BITS_PER_DIGIT
            loss = gram.lost_digits + (0 if gram.is_definite else spread)
        if not (gram.is_definite and count == len(self) and log_damping == -math.inf):
            # Errors are relative to the rows, of which the free terms may take nearly all.
            scales = samples.exponents * math.log(2) + self.arithmetic.log_abs(self.weights)
            largest = max(self.log_values[0], scales[samples.nonzero].max() - 2)
            smallest = max(self.log_values[count - 1], log_damping)
            loss = min(loss, max(largest - smallest, 0) / math.log(10) + free_loss(samples))
        loss += max(0.0, loss + log_unfitted / math.log(10))
        if samples.projected:
            resolved = math.log10(len(samples.mesh.weights) / count)
            digits = min(digits, loss + max(2 * samples.space.order, 1) * resolved)
        return digits - loss


def exponentials(logs: np.ndarray, arithmetic: Arithmetic) -> np.ndarray:
    """exp(logs), good to double precision, without overflow in high precision."""
    twos = np.round(np.nan_to_num(logs, neginf=0) / math.log(2)).astype(np.int64)
    return arithmetic.ldexp(arithmetic.cast(np.exp(logs - twos * math.log(2))), twos)


def log_norm(values: np.ndarray, arithmetic: Arithmetic) -> Any:
    """Along the last axis."""
    if values.ndim == 1 and values.dtype == float:  # several times as quick
        return math.log(norm) if (norm := math.hypot(*values.tolist())) else -math.inf
    return np.logaddexp.reduce(2 * arithmetic.log_abs(values), axis=-1, initial=-np.inf) / 2
