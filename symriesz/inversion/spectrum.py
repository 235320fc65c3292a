"""The eigendecomposition of the weighted Gram matrix, less the unknown boundary values."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symriesz.errors import InputError, PrecisionError
from symriesz.inversion.functions import Functions
from symriesz.inversion.level import Level
from symriesz.inversion.precision import GUARD_DIGITS
from symriesz.limits import WORKING_DIGITS
from symriesz.numeric.arithmetic import (
    BITS_PER_DIGIT,
    DOUBLE,
    Arithmetic,
    Multiple,
    bits_for,
    to_mpf,
)
from symriesz.numeric.linalg import left_singular

# Of the eigenpairs of a projected problem, this share is close to those of the problem itself.
_TRUSTED_SHARE = 0.4
_DOUBLE_GUARD_DIGITS = 0.5
_BENIGN_DIGITS = 6


class Projection(NamedTuple):
    """Data, and their weighted, shifted components in the eigenbasis; `rest` lies outside it."""

    data: np.ndarray
    components: np.ndarray
    rest: np.ndarray
    free: np.ndarray
    log_size: float


class Spectrum:
    """Singular values `values` (√λ, falling) of the weighted operator, and `vectors` as rows."""

    def __init__(self, level: Level, log_weights: np.ndarray | None) -> None:
        self.level, self.log_weights = level, log_weights
        self.arithmetic = wide = self._arithmetic()
        samples = level.samples
        self.weights = (
            wide.array([1] * len(level.rows))
            if log_weights is None
            else exponentials(log_weights, wide)
        )
        self._refuse_undetermined_boundary()
        self._basis, self._to_free = _orthonormalize(
            wide.cast(level.free_columns.T) * self.weights, wide
        )
        self.freedom = len(level.rows) - len(self._basis)
        scales = wide.ldexp(self.weights, samples.exponents)[:, None]
        if isinstance(wide, Multiple):
            factor = self._project((wide.cast(level.cholesky.factor) * scales).T).T
            count = len(level.pivot_digits) - len(self._basis)
            self.values, self.vectors = left_singular(factor, count, wide)
        else:
            self._decompose_in_double(
                self._project((level.normalized_factor() * scales).T).T, scales
            )
        self.log_values = wide.log_abs(self.values)
        self._right = wide.operand(self.vectors), wide.operand(self.vectors.T)

    def _arithmetic(self) -> Arithmetic:
        level = self.level
        if not isinstance(level.arithmetic, Multiple):
            return DOUBLE
        # Vectors must be as accurate as the samples, down to the smallest value and row.
        extra = bits_for(level.lost_digits) + 2 * math.ceil(level.scale_range(self.log_weights))
        if extra > 8 * bits_for(WORKING_DIGITS):
            raise PrecisionError("the rows differ in scale by too many orders; remove the smallest")
        bits = level.arithmetic.target + extra + 16
        return Multiple(32 * (bits // 32 + 1), bits)

    def _refuse_undetermined_boundary(self) -> None:
        columns = self.level.normalized_free_columns.astype(float)
        if columns.size and np.linalg.matrix_rank(columns, tol=1e-11) < columns.shape[1]:
            raise InputError(
                "the data do not determine the unknown boundary values; give one of them, "
                "or add data, such as a value of f"
            )

    def _decompose_in_double(self, factor: np.ndarray, scales: np.ndarray) -> None:
        if factor.shape[1] > 1.2 * len(factor):
            factor = np.asarray(np.linalg.qr(factor.T, mode="r")).T
        vectors, values, _ = np.linalg.svd(factor, full_matrices=False)
        floor = 2.0**-DOUBLE.target * np.linalg.norm(scales[self.level.samples.nonzero])
        count = min(int((values > floor).sum()), self.freedom)
        if self.level.samples.projected:
            count = min(count, int(_TRUSTED_SHARE * len(self.level.mesh.weights)))
        vectors = self._project(vectors[:, :count].T)
        signs = np.sign(vectors[np.arange(count), np.abs(vectors).argmax(axis=1)])
        self.values, self.vectors = values[:count], vectors * signs[:, None]

    def _project(self, rows: np.ndarray) -> np.ndarray:
        """Remove from each row what the free boundary values can explain."""
        for direction in self._basis:
            rows = rows - (rows * direction).sum(axis=1)[:, None] * direction
        return rows

    def __len__(self) -> int:
        return len(self.values)

    @property
    def complete(self) -> bool:
        """Whether every eigenvalue that is not zero is here."""
        return self.level.complete or len(self) == self.freedom

    @property
    def is_benign(self) -> bool:
        """Whether even the smallest eigenvalue is here with several digits."""
        return self.complete and self.correct_digits(len(self)) >= _BENIGN_DIGITS

    @property
    def sees_every_row(self) -> bool:
        """False if some weighted rows are so small beside others that they are lost in rounding."""
        return self.level.scale_range(self.log_weights) < self.level.arithmetic.target / 2

    @property
    def eigenvalues(self) -> list[Any]:
        return [to_mpf(value * value) for value in self.values]

    def project(self, data: np.ndarray) -> Projection:
        wide = self.arithmetic
        base = wide.cast(self.level.base_data) * self.weights
        weighted = wide.cast(data) * self.weights
        shifted = (weighted - base)[None, :]
        rest = self._project(shifted)
        components = wide.matmul(rest, self._right[1])
        rest = (
            rest * 0
            if len(self) == self.freedom
            else rest - wide.matmul(components, self._right[0])
        )
        free = (self._to_free * shifted).sum(axis=1)
        return Projection(
            data, components[0], rest[0], free, log_norm(np.concatenate([weighted, base]), wide)
        )

    def in_data_space(self, components: np.ndarray) -> np.ndarray:
        """Σ components_k u_k for each row, in weighted units."""
        return self.arithmetic.matmul(components, self._right[0])

    def coefficients(self, amplitudes: np.ndarray) -> np.ndarray:
        """The coefficients of the representers, for each row of singular amplitudes."""
        return self.in_data_space(amplitudes / self.values) * self.weights

    @cached_property
    def leaks(self) -> np.ndarray:
        """Samples of the representers of the functionals that estimate the free boundary values."""
        return self.level.combine(self.free_estimators)

    @property
    def free_estimators(self) -> np.ndarray:
        """The weights on the data that give the free boundary values, a row for each."""
        return self._to_free * self.weights

    @property
    def free_covariance(self) -> np.ndarray:
        """The covariance of those estimates under unit weighted noise."""
        estimators = self._to_free.astype(float)
        return estimators @ estimators.T

    def functions(
        self, coefficients: np.ndarray, boundary: Any = 0, *, double: bool = False
    ) -> Functions:
        """Σ c_j η_j, less the free boundary shapes that the data would credit with part of it."""
        level = self.level
        samples = level.combine(coefficients)
        shift = level.arithmetic.zeros((len(samples), 2)) + boundary
        for leak, shape in zip(self.leaks, level.space.free_shapes):
            shift = shift - level.mesh.integrate(samples * leak)[:, None] * shape
        if double:
            return Functions(
                level.space, level.double_mesh, samples.astype(float), shift.astype(float)
            )
        return Functions(level.space, level.mesh, samples, shift)

    @cached_property
    def singular_functions(self) -> Functions:
        """All of them, in double precision."""
        return self.functions(self.vectors / self.values[:, None] * self.weights, double=True)

    def correct_digits(
        self, count: int, projection: Projection | None = None, log_damping: float | None = None
    ) -> float:
        """The digits of a solution from `count` eigenpairs, damped below a singular value."""
        level = self.level
        precise = isinstance(level.arithmetic, Multiple)
        digits = level.digits - (GUARD_DIGITS if precise else _DOUBLE_GUARD_DIGITS)
        if count == 0:
            return digits
        spread = level.scale_range(self.log_weights) / BITS_PER_DIGIT
        smallest = max(
            self.log_values[count - 1], -math.inf if log_damping is None else log_damping
        )
        loss = max(self.log_values[0] - smallest, 0) / math.log(10)
        if level.complete:
            # Scaling rows changes nothing where they can all be fitted.
            loss = min(loss, level.lost_digits + (spread if len(self) < len(level.rows) else 0))
        if projection is not None and np.isfinite(projection.log_size):
            unfitted = log_norm(projection.rest, self.arithmetic) - projection.log_size
            loss += max(0.0, loss + unfitted / math.log(10))
        if level.samples.projected:
            digits = min(
                digits, loss + 2 * level.space.order * math.log10(len(level.mesh.weights) / count)
            )
        return digits - loss


def exponentials(logs: np.ndarray, arithmetic: Arithmetic) -> np.ndarray:
    """exp(logs), good to double precision, without overflow in high precision."""
    twos = np.round(logs / math.log(2)).astype(np.int64)
    return arithmetic.ldexp(arithmetic.cast(np.exp(logs - twos * math.log(2))), twos)


def log_norm(values: np.ndarray, arithmetic: Arithmetic) -> float:
    return float(np.logaddexp.reduce(2 * arithmetic.log_abs(values), initial=-np.inf)) / 2


def _orthonormalize(rows: np.ndarray, arithmetic: Arithmetic) -> tuple[np.ndarray, np.ndarray]:
    """An orthonormal basis of the rows, and the rows of their pseudoinverse."""
    basis, mixing = rows.copy(), arithmetic.cast(np.eye(len(rows)))
    for index in range(len(rows)):
        for earlier in [*range(index)] * 2:  # twice is enough
            overlap = (basis[index] * basis[earlier]).sum()
            basis[index] -= basis[earlier] * overlap
            mixing[index] -= mixing[earlier] * overlap
        norm = arithmetic.sqrt((basis[index] * basis[index]).sum())
        basis[index], mixing[index] = basis[index] / norm, mixing[index] / norm
    return basis, mixing.T @ basis
