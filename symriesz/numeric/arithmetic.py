"""Two arithmetics behind one interface: NumPy doubles, and object arrays of mpmath numbers.

Multiple precision uses private mpmath contexts, so `mpmath.mp` is neither read nor changed.
Keep arrays on the left of mpmath scalars: `mpf * array` first fails slowly inside mpmath.
"""

import copyreg
import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
from mpmath import libmp

from symriesz.numeric.accelerator import IntegerMatrix

BITS_PER_DIGIT = math.log2(10)
_local = threading.local()


def bits_for(digits: float) -> int:
    return math.ceil(digits * BITS_PER_DIGIT)


def to_mpf(value: Any) -> mpmath.mpf:
    """An ordinary mpmath number with all the bits of `value`, whatever `mp.dps` is."""
    return mpmath.mp.make_mpf(_raw(value))


def to_fraction(value: Any) -> Fraction:
    numerator, denominator = libmp.to_rational(_raw(value))
    return Fraction(int(numerator), int(denominator))


def _raw(value: Any) -> tuple:
    return value._mpf_ if hasattr(value, "_mpf_") else libmp.from_float(float(value))


@dataclass(frozen=True)
class Operand:
    """A matrix in fixed point: column j is `integers[:, j] * 2**exponents[j]`."""

    integers: Any  # an IntegerMatrix, or whatever has its `times`
    exponents: np.ndarray


@dataclass(frozen=True)
class Double:
    """IEEE double precision. `target` is the number of bits that results are held to."""

    bits: int = 53
    target: int = 43

    def number(self, value: Any) -> Any:
        try:
            return float(value)
        except OverflowError:
            return math.inf if value > 0 else -math.inf

    def array(self, values: Iterable[Any]) -> np.ndarray:
        return np.array([self.number(value) for value in values], dtype=float)

    def cast(self, values: np.ndarray) -> np.ndarray:
        if (values := np.asarray(values)).dtype != object:
            return values.astype(float)
        with np.errstate(all="ignore"):  # see `elementwise`
            return values.astype(float)

    def zeros(self, shape: int | tuple[int, ...]) -> np.ndarray:
        return np.zeros(shape)

    def magnitude(self, values: np.ndarray) -> np.ndarray:
        """About log2 |value|: -inf for zero, and nan where it is not finite."""
        with np.errstate(divide="ignore"):
            return np.where(np.isfinite(values), np.log2(np.abs(values)), np.nan)

    def log_abs(self, values: np.ndarray) -> np.ndarray:
        """The natural logarithm of |value|, to double precision."""
        with np.errstate(divide="ignore"):
            return np.log(np.abs(values))

    def sqrt(self, values: Any) -> Any:
        return np.sqrt(values)

    def ldexp(self, values: np.ndarray, exponents: Any) -> np.ndarray:
        return np.ldexp(values, exponents)

    def operand(self, matrix: np.ndarray) -> Any:
        return matrix

    def matmul(self, left: np.ndarray, right: Any) -> np.ndarray:
        return left @ right


@dataclass(frozen=True)
class Multiple:
    """Multiple precision: computes with `bits`, and holds results to `target` bits."""

    bits: int
    target: int

    @classmethod
    def holding(cls, target: int) -> "Multiple":
        # Guard bits are nearly free, and spare most closed forms a second evaluation.
        return cls(32 * math.ceil((target + 48) / 32), target)

    @property
    def context(self) -> Any:
        return _context(self.bits)

    def number(self, value: Any) -> Any:
        if isinstance(value, Fraction | int):
            raw = libmp.from_rational(value.numerator, value.denominator, self.bits, "n")
        else:
            raw = libmp.mpf_pos(_raw(value), self.bits, "n")
        return self.context.make_mpf(raw)

    def array(self, values: Iterable[Any]) -> np.ndarray:
        return np.array([self.number(value) for value in values], dtype=object)

    def cast(self, values: np.ndarray) -> np.ndarray:
        make = self.context.make_mpf
        return elementwise(lambda value: make(_raw(value)), np.asarray(values))

    def zeros(self, shape: int | tuple[int, ...]) -> np.ndarray:
        return np.full(shape, self.context.zero, dtype=object)

    def magnitude(self, values: np.ndarray) -> np.ndarray:
        sizes = [
            exponent + count if mantissa else (math.nan if exponent else -math.inf)
            for _, mantissa, exponent, count in [value._mpf_ for value in values.flat]
        ]
        return np.array(sizes, dtype=float).reshape(values.shape)

    def log_abs(self, values: np.ndarray) -> np.ndarray:
        logs = [
            math.log(int(mantissa)) + exponent * math.log(2) if mantissa else -math.inf
            for _, mantissa, exponent, _ in [value._mpf_ for value in values.flat]
        ]
        return np.array(logs, dtype=float).reshape(values.shape)

    def sqrt(self, values: Any) -> Any:
        return elementwise(self.context.sqrt, values)

    def ldexp(self, values: np.ndarray, exponents: Any) -> np.ndarray:
        make, shift = self.context.make_mpf, libmp.mpf_shift
        return elementwise(lambda value, by: make(shift(value._mpf_, by)), values, exponents)

    def from_fixed(self, integers: np.ndarray, exponents: Any) -> np.ndarray:
        make, bits, build = self.context.make_mpf, self.bits, libmp.from_man_exp
        return elementwise(lambda man, exp: make(build(man, exp, bits, "n")), integers, exponents)

    def operand(self, matrix: np.ndarray) -> Any:
        """Convert a right factor once, for many products."""
        exponents = self._row_exponents(matrix.T)
        return Operand(IntegerMatrix(to_fixed(matrix, exponents[None, :])), exponents)

    def fixed_operand(self, integers: np.ndarray) -> Operand:
        """A right factor from integers in units of 2**-bits."""
        return Operand(IntegerMatrix(integers), np.full(integers.shape[1], -self.bits))

    def matmul(self, left: np.ndarray, right: Any) -> np.ndarray:
        """The product, accurate relative to the largest entry of each row and column."""
        if not isinstance(right, Operand):
            right = self.operand(right)
        shape = (len(left), len(right.exponents))
        if left.size == 0 or 0 in shape:
            return self.zeros(shape)
        exponents = self._row_exponents(left)[:, None]
        product = right.integers.times(to_fixed(left, exponents))
        return self.from_fixed(product, exponents + right.exponents[None, :])

    def _row_exponents(self, matrix: np.ndarray) -> np.ndarray:
        return row_exponents(self.magnitude(matrix)) - self.bits


Arithmetic = Double | Multiple
DOUBLE = Double()


def elementwise(function: Any, *arrays: Any) -> Any:
    # A nan or a huge number trips the processor's flags, which some NumPys then report as ours.
    with np.errstate(all="ignore"):
        return np.frompyfunc(function, len(arrays), 1)(*arrays)


def row_exponents(magnitudes: np.ndarray) -> np.ndarray:
    """The power of two of each row's largest entry, or 0 for a row of zeros."""
    largest = magnitudes.max(axis=1, initial=-math.inf)
    return np.where(np.isfinite(largest), np.ceil(largest), 0).astype(np.int64)


def to_fixed(values: np.ndarray, exponents: Any) -> np.ndarray:
    """The integers nearest to `values / 2**exponents`, towards zero."""
    return elementwise(_fixed, values, exponents)


def _fixed(value: Any, unit: int) -> Any:
    sign, mantissa, exponent, _ = value._mpf_
    shift = exponent - unit
    scaled = mantissa << shift if shift >= 0 else mantissa >> -shift
    return -scaled if sign else scaled


def _context(bits: int) -> Any:
    # One per thread, since mpmath's special functions change their context's precision as they run.
    contexts = _local.__dict__.setdefault("contexts", {})
    if bits not in contexts:
        context = contexts[bits] = mpmath.MPContext()
        context.prec = bits
        copyreg.pickle(context.mpf, lambda value: (_restore, (bits, *map(int, value._mpf_))))
    return contexts[bits]


def _restore(bits: int, sign: int, mantissa: int, exponent: int, count: int) -> Any:
    return _context(bits).make_mpf((sign, libmp.MPZ(mantissa), exponent, count))
