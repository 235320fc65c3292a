"""The functions that can be evaluated, and how strongly each amplifies an error in its argument."""

import math
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from symriesz.numeric.arithmetic import DOUBLE, Arithmetic, Multiple, elementwise
from symriesz.numeric.lerch import lerch_phi
from symriesz.numeric.mpfr import Mpfr


def _lower_gamma(context: Any, order: Any, z: Any) -> Any:
    # For negative z, mpmath's own recurses without end.
    if z < 0:
        return z**order * context.hyp1f1(order, order + 1, -z) / order
    return context.gammainc(order, 0, z)


_MPMATH_NAMES = {
    "Abs": "fabs", "ceiling": "ceil", "Ei": "ei", "Si": "si", "Ci": "ci", "Shi": "shi",
    "Chi": "chi", "LambertW": "lambertw", "elliptic_k": "ellipk", "elliptic_e": "ellipe",
    "chebyshevt": "chebyt", "chebyshevu": "chebyu", "polygamma": "psi",
}  # fmt: skip
_SAME_NAME = """exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot
    asec acsc asinh acosh atanh acoth asech acsch atan2 sinc sign floor frac erf erfc erfi erfinv
    gamma loggamma digamma factorial binomial beta zeta besselj bessely besseli besselk airyai
    airybi expint li fresnels fresnelc polylog legendre hermite"""
_COMPOSED: dict[str, Callable[..., Any]] = {
    "lowergamma": _lower_gamma,
    "uppergamma": lambda context, order, z: context.gammainc(order, z),
    "laguerre": lambda context, degree, z: context.laguerre(degree, 0, z),
    "jn": lambda context, n, z: context.sqrt(context.pi / (2 * z)) * context.besselj(n + 0.5, z),
    "power": lambda context, base, exponent: base**exponent,
    "sqrt": lambda context, z: context.sqrt(z),
    "lerchphi": lerch_phi,
}
KNOWN = {*_MPMATH_NAMES, *_SAME_NAME.split(), *_COMPOSED, "hyper"}

_NUMPY: dict[str, Callable[..., Any]] = {
    "exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "tan": np.tan, "sinh": np.sinh,
    "cosh": np.cosh, "tanh": np.tanh, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "asinh": np.arcsinh, "acosh": np.arccosh, "atanh": np.arctanh, "atan2": np.arctan2,
    "Abs": np.abs, "sign": np.sign, "floor": np.floor, "ceiling": np.ceil, "power": np.power,
    "sqrt": np.sqrt, "sech": lambda z: 1 / np.cosh(z), "sinc": lambda z: np.sinc(z / np.pi),
    "erf": np.vectorize(math.erf, otypes=[float]), "erfc": np.vectorize(math.erfc, otypes=[float]),
}  # fmt: skip

_BOUNDED_SLOPE = {"sin", "cos", "tanh", "erf", "Abs", "Si", "sinc", "sech"}
_DECAYING = {"erfc", "expint", "Ei", "besselk", "uppergamma", "lowergamma", "csch"}
_POLES = {"tan", "cot", "sec", "csc", "coth", "gamma", "factorial", "digamma", "zeta"}
SINGULAR_AT_ONE = {
    "asin", "acos", "acosh", "atanh", "acoth", "asec", "acsc", "asech", "erfinv", "li",
    "elliptic_k", "elliptic_e", "polylog",
}  # fmt: skip
_SAFE_FOR_HUGE = {
    "log", "sqrt", "Abs", "sign", "atan", "atan2", "acot", "asinh", "acosh",
}  # fmt: skip
_PERIODIC = {"sin", "cos", "sinc", "floor", "ceiling"}
_AT_INFINITY = {
    "exp": (0, math.nan), "erf": (-1, 1), "erfc": (2, 0), "tanh": (-1, 1), "sech": (0, 0),
    "Ei": (0, math.nan), "expint": (math.nan, 0), "uppergamma": (math.nan, 0),
    "besselk": (math.nan, 0),
}  # fmt: skip
# Past 2**_HUGE, exponentials have exponents too long to store, and series do not finish.
_HUGE, _HUGE_ANGLE = 50, 100_000


def apply(name: str, arguments: list[np.ndarray], arithmetic: Arithmetic, upper: int = 0) -> Any:
    """Evaluate elementwise; nan where the value is not real and finite.

    The first `upper` arguments of `hyper` are its upper parameters.
    """
    if isinstance(arithmetic, Mpfr):
        if quick := arithmetic.function(name):
            return elementwise(quick, *arguments)
        plain = Multiple(arithmetic.bits, arithmetic.target)
        return arithmetic.cast(apply(name, [*map(arithmetic.to_mpmath, arguments)], plain, upper))
    if isinstance(arithmetic, Multiple):
        return elementwise(_scalar_function(name, arithmetic.context, upper), *arguments)
    if name in _NUMPY:
        return _NUMPY[name](*arguments)
    wide = Multiple(DOUBLE.bits, DOUBLE.target)
    return apply(name, [wide.cast(argument) for argument in arguments], wide, upper).astype(float)


def _scalar_function(name: str, context: Any, upper: int) -> Callable[..., Any]:
    def raw(*values: Any) -> Any:
        if name == "hyper":
            return context.hyper(values[:upper], values[upper:-1], values[-1])
        return _COMPOSED[name](context, *values)

    composed = name == "hyper" or name in _COMPOSED
    function = raw if composed else getattr(context, _MPMATH_NAMES.get(name, name))
    real, nan = context.mpf, context.nan
    largest = math.inf if name in _SAFE_FOR_HUGE else _HUGE_ANGLE if name in _PERIODIC else _HUGE

    def real_value(*values: Any) -> Any:
        sign, mantissa, exponent, count = values[-1]._mpf_
        if not mantissa and exponent:
            return nan
        if exponent + count > largest:
            return real(_AT_INFINITY.get(name, (math.nan, math.nan))[1 - sign])
        try:
            result = function(*values)
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            return nan
        if type(result) is real:
            return result
        # Some real special functions come back with an imaginary part of rounding size.
        result = context.mpc(result)
        negligible = abs(result.imag) <= context.ldexp(abs(result.real), 20 - context.prec)
        return result.real if negligible else nan

    return real_value


def log_slope(
    name: str, argument: np.ndarray, size: np.ndarray, result: np.ndarray, arithmetic: Arithmetic
) -> Any:
    """A bound on log2 |f'|, from the argument and the log2 sizes of argument and result."""
    if name in _BOUNDED_SLOPE:
        return 0.0
    if name == "exp":
        return result
    if name == "log":
        return -size
    if name in ("atan", "asinh"):
        return -np.maximum(size - 1, 0)
    above_one = np.maximum(result, 0)
    if name in ("sinh", "cosh"):
        return above_one + 1
    stretch = np.where(np.isfinite(size), np.abs(size), 0) + 1
    if name in _DECAYING:
        return result + stretch
    if name in _POLES:
        return 2 * above_one + stretch
    if name in SINGULAR_AT_ONE:
        return above_one + np.maximum(-arithmetic.magnitude(np.abs(argument) - 1), 0) + 1
    return above_one + stretch
