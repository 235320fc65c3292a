"""Evaluate on MPFR numbers where gmpy2 is installed: four times as fast as mpmath.

These numbers never leave the evaluation, which is redone in mpmath if one of them leaves its range.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from mpmath import libmp

from symriesz.numeric.arithmetic import Multiple, elementwise

gmpy2: Any = libmp.gmpy if libmp.BACKEND == "gmpy" else None

_QUICK = "exp log sqrt atan asinh sinh cosh tanh sech csch erf asin acos acosh atanh"
_PERIODIC = ("sin", "cos", "tan")
_LARGEST_ANGLE = 1e300
_LARGEST_EXPONENT = 2**29


@dataclass(frozen=True)
class Mpfr(Multiple):
    """What a `Run` needs of an arithmetic. Use it inside `with self.active()`."""

    def active(self) -> Any:
        return gmpy2.context(precision=self.bits)

    @property
    def left_range(self) -> bool:
        context = gmpy2.get_context()
        return context.underflow or context.overflow

    def number(self, value: Any) -> Any:
        if not hasattr(value, "_mpf_"):
            return gmpy2.mpfr(value)
        sign, mantissa, exponent, _ = value._mpf_
        if abs(exponent) > _LARGEST_EXPONENT:
            return self._too_large()
        if exponent and not mantissa:
            return gmpy2.nan()
        number = gmpy2.mpfr(-mantissa if sign else mantissa)
        return (
            gmpy2.mul_2exp(number, exponent) if exponent > 0 else gmpy2.div_2exp(number, -exponent)
        )

    def cast(self, values: np.ndarray) -> np.ndarray:
        return elementwise(self.number, values)

    def to_mpmath(self, values: np.ndarray) -> np.ndarray:
        make, nan, bits = self.context.make_mpf, self.context.nan, self.bits

        def converted(value: Any) -> Any:
            if not gmpy2.is_finite(value):
                return nan
            mantissa, exponent = value.as_mantissa_exp()
            return make(libmp.from_man_exp(mantissa, int(exponent), bits, "n"))

        return elementwise(converted, values)

    def magnitude(self, values: np.ndarray) -> np.ndarray:
        regular, exponent = gmpy2.is_regular, gmpy2.get_exp
        sizes = [
            exponent(value) if regular(value) else -math.inf if value == 0 else math.nan
            for value in values.flat
        ]
        return np.array(sizes, dtype=float).reshape(values.shape)

    def function(self, name: str) -> Callable[..., Any] | None:
        if name in _PERIODIC:
            wave = getattr(gmpy2, name)
            return lambda z: self._too_large() if abs(z) > _LARGEST_ANGLE else wave(z)
        if name in _QUICK.split():
            return getattr(gmpy2, name)
        return abs if name == "Abs" else pow if name == "power" else None

    def _too_large(self) -> Any:
        gmpy2.get_context().overflow = True
        return gmpy2.nan()
