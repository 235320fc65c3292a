"""The Gram system at one working precision."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symriesz.errors import InputError
from symriesz.inversion.functions import Functions
from symriesz.inversion.rows import Rows
from symriesz.inversion.sampling import sample
from symriesz.numeric.arithmetic import BITS_PER_DIGIT, DOUBLE, Arithmetic, Multiple
from symriesz.numeric.lambdified import evaluate_constants
from symriesz.numeric.linalg import Cholesky, gram_cholesky
from symriesz.numeric.mesh import Mesh, log2

# A pivot must stand this many bits above the error of the samples to count.
_PIVOT_MARGIN = 14


class Level:
    """Samples of the representers, and in high precision the Cholesky factor of their Gram matrix.

    `complete` says that the pivots left out are known to be zero, so that `rank` is the true rank.
    """

    def __init__(self, rows: Rows, arithmetic: Arithmetic) -> None:
        self.rows, self.space, self.arithmetic = rows, rows.space, arithmetic
        self.samples = sample(rows, arithmetic)
        self.mesh = self.samples.mesh
        self.complete = False

    @property
    def digits(self) -> float:
        return self.arithmetic.target / BITS_PER_DIGIT

    @property
    def error_digits(self) -> float:
        """The digits that samples have in practice; `digits` is what they are held to."""
        return self.digits + (0 if isinstance(self.arithmetic, Multiple) else 2)

    @cached_property
    def free_columns(self) -> np.ndarray:
        """The data of each free boundary shape: a column for each."""
        shapes = self.space.free_shapes
        return (self.samples.moments[:, None, :] * shapes).sum(axis=2)

    @cached_property
    def normalized_free_columns(self) -> np.ndarray:
        reach = round((self.space.order - 0.5) * log2(self.mesh.right - self.mesh.left)) - 2
        return self.arithmetic.ldexp(self.free_columns, reach - self.samples.exponents[:, None])

    def normalized_factor(self) -> np.ndarray:
        """Rows whose inner products are those of the normalized representers."""
        return self.samples.normalized * self.arithmetic.sqrt(self.mesh.weights)

    @cached_property
    def cholesky(self) -> Cholesky:
        assert isinstance(self.arithmetic, Multiple)
        # With the free columns, a value given at an end with unknown boundary value has rank too.
        rows = np.hstack([self.normalized_factor(), self.normalized_free_columns])
        return gram_cholesky(rows, self.arithmetic, _PIVOT_MARGIN - self.arithmetic.target)

    @cached_property
    def pivot_digits(self) -> np.ndarray:
        """How many digits each independent row lies below the size of the rows, rising."""
        if isinstance(self.arithmetic, Multiple):
            return np.maximum(-self.cholesky.pivots, 0) / BITS_PER_DIGIT
        rows = np.hstack([self.normalized_factor(), self.normalized_free_columns])
        values = np.linalg.svd(rows, compute_uv=False)
        return np.maximum(-np.log10(values[values > 2.0**-DOUBLE.target]), 0)

    @property
    def lost_digits(self) -> float:
        return float(self.pivot_digits.max(initial=0))

    @cached_property
    def base(self) -> np.ndarray:
        return evaluate_constants(self.space.base, self.arithmetic)

    @cached_property
    def base_data(self) -> np.ndarray:
        """The data of γ, the line through the known boundary values, and of the tail."""
        return (self.samples.moments * self.base).sum(axis=1)

    @cached_property
    def exact_data(self) -> np.ndarray:
        return np.concatenate([self._from_exact(index) for index in range(len(self.rows.blocks))])

    def _from_exact(self, index: int) -> np.ndarray:
        return self.rows.exact_data(index, self.samples.tails, self.arithmetic)

    @cached_property
    def stated_data(self) -> np.ndarray:
        """The problem's own right-hand sides."""
        parts = []
        for index, (block, kernels) in enumerate(zip(self.rows.blocks, self.rows.kernels)):
            if isinstance(block.rhs, sp.Expr):
                parts.append(kernels.of(block.rhs).values(self.arithmetic))
            elif block.rhs is not None:
                parts.append(evaluate_constants(block.rhs.values, self.arithmetic))
            elif self.rows.problem.exact is not None:
                parts.append(self._from_exact(index))
            else:
                raise InputError(
                    f"equation {index + 1} has no right-hand side; give rhs, exact= or data="
                )
        return np.concatenate(parts)

    @cached_property
    def double_mesh(self) -> Mesh:
        return self.mesh if self.arithmetic == DOUBLE else Mesh(self.mesh.panels, DOUBLE)

    @cached_property
    def _operand(self) -> Any:
        return self.arithmetic.operand(self.samples.normalized)

    def combine(self, coefficients: np.ndarray) -> np.ndarray:
        """The samples of Σ c_j η_j^(order), for each row c."""
        scaled = self.arithmetic.ldexp(coefficients, self.samples.exponents)
        return self.arithmetic.matmul(
            np.where(self.samples.nonzero, scaled, scaled * 0), self._operand
        )

    def data_of(self, function: Functions) -> np.ndarray:
        """The data that one function gives."""
        samples, weighted = self.samples, function.samples * self.mesh.weights
        inner = self.arithmetic.matmul(weighted, samples.normalized.T)[0]
        return self.arithmetic.ldexp(inner, samples.exponents) + (
            samples.moments * function.offsets
        ).sum(axis=1)

    def representers(self, rows: Any = slice(None)) -> Functions:
        """The representers themselves, in double precision."""
        samples = self.arithmetic.ldexp(
            self.samples.normalized[rows], self.samples.exponents[rows, None]
        )
        return Functions(
            self.space, self.double_mesh, samples.astype(float), np.zeros((len(samples), 2))
        )

    def scale_range(self, log_weights: np.ndarray | None) -> float:
        """The bits between the largest and the smallest weighted row."""
        sizes = self.samples.exponents + (0 if log_weights is None else log_weights / math.log(2))
        sizes = sizes[self.samples.nonzero]
        return float(np.ptp(sizes)) if len(sizes) else 0.0
