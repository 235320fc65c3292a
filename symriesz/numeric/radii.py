"""How far a function's value is off: its own error, and what it makes of its arguments' errors.

Sizes and errors are log2 throughout, since their range is wider than a float's.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from symriesz.numeric import doubles, functions
from symriesz.numeric.arithmetic import Arithmetic, Multiple
from symriesz.numeric.transcendents import by_name

SMALLEST_DOUBLE = -1074.0
_SCIPY_UNDERFLOW = -900.0  # its Bessel functions give 0 well before a double must
_SECANT_BITS = 6  # a secant spans this many bits more than the error, to stand above the rounding

# Bounds on |f'| from the sizes of the argument z, the value f and the order. Other functions, and
# other arguments than the last, cost a second evaluation.
_SLOPES = by_name({
    "sin cos Abs tanh erf Si sinc fresnels fresnelc": lambda z, f: 0.0,
    "exp sech": lambda z, f: f,
    "log Ci": lambda z, f: 1 - z,
    "atan asinh": lambda z, f: -np.maximum(z - 1, 0),
    "sinh cosh": lambda z, f: np.maximum(f, 0) + 1,
    "erfc": lambda z, f: f + np.maximum(z, 0) + 2,
    "Ei": lambda z, f: np.where(z < 0, 3 - z, f + 2),
    "besseli besselk expint uppergamma lowergamma": lambda z, f, n: f + _rate(z, n),
    "besselj bessely jn": lambda z, f, n: np.maximum(f + _rate(z, n), np.where(z < n - 2, f, 0)),
})  # fmt: skip
_SMOOTH_AT_ZERO = {
    "sin", "cos", "Abs", "tanh", "erf", "Si", "sinc", "fresnels", "fresnelc", "exp", "sech", "atan",
    "asinh", "sinh", "cosh", "erfc",
}  # fmt: skip
# These come within exp(-2 |z|**power) of a constant, which hides that small number.
_SATURATING = {"erf": 2, "erfc": 2, "tanh": 1, "coth": 1, "lowergamma": 1}


def _rate(z: np.ndarray, order: np.ndarray) -> np.ndarray:
    return np.maximum(np.maximum(order, 0) - z + 1, 0) + 2


def log_sum(*logs: Any) -> np.ndarray:
    """log2 of the sum of 2**log."""
    if max(getattr(each, "size", 1) for each in logs) < 200:
        return reduce(np.logaddexp2, logs)
    with np.errstate(invalid="ignore"):  # vectorized, and so ten times as fast on large arrays
        if len(logs) == 2:
            return np.maximum(*logs) + np.fmin(np.exp2(-np.abs(logs[0] - logs[1])), 1)
        largest = reduce(np.maximum, logs)
        return largest + np.fmax(np.log2(sum(np.exp2(each - largest) for each in logs)), 0)


def hidden_bits(name: str, size: np.ndarray) -> float:
    """How far below the value of a function its argument may leave its only trace."""
    if name not in _SATURATING:
        return 0.0
    largest = size.max(initial=0, where=np.isfinite(size))
    return 2.0 ** min(_SATURATING[name] * largest, 60)


def function_error(
    name: str, arguments: Sequence[Any], value: np.ndarray, size: np.ndarray, arithmetic: Arithmetic
) -> np.ndarray:
    """The error of `value`, which is the function of the bounded `arguments`."""
    own, slope = size - arithmetic.bits, _SLOPES.get(name)
    *orders, z = arguments
    if not isinstance(arithmetic, Multiple):
        own = np.maximum(own, SMALLEST_DOUBLE)
        if name in doubles.SPECIAL:
            # SciPy gives nearly the value at a nearby argument: next to a zero, that is far off.
            loss = np.nan_to_num(doubles.SPECIAL[name].loss(*(each.value for each in arguments)))
            own = np.maximum(own + loss, _SCIPY_UNDERFLOW)
            z, slope = z._replace(error=log_sum(z.error, z.size - arithmetic.bits + 1)), None
    # A double can be off by whole waves, across which a secant shows nothing.
    errors, farthest = [own], np.inf if isinstance(arithmetic, Multiple) else -12
    for position, each in enumerate([*orders, z]):
        if not (inexact := each.error != -np.inf).any():
            continue
        if slope and position == len(orders):
            inherited = each.error + slope(each.size, size, *(order.size for order in orders))
            linear = each.error < (-4 if name in _SMOOTH_AT_ZERO else each.size - 4)
            linear |= each.error < each.size - 4
        else:
            change = _change(name, [*orders, z], position, value, arithmetic)
            inherited = change - _SECANT_BITS
            linear = (change < np.maximum(size, 0) - 8) & (each.error < farthest)
        errors.append(np.where(inexact, np.where(linear, inherited, np.inf), -np.inf))
    return log_sum(*errors)


def _change(
    name: str, arguments: Sequence[Any], position: int, value: np.ndarray, arithmetic: Arithmetic
) -> np.ndarray:
    """By how much the value changes when one argument moves past its error."""
    values, moving = [each.value for each in arguments], arguments[position]
    step = np.maximum(moving.error, moving.size - arithmetic.bits) + _SECANT_BITS
    step = np.ceil(np.where(np.abs(step) < 2**40, step, -(2**20))).astype(np.int64)
    values[position] = moving.value + arithmetic.array([2]) ** step
    change = arithmetic.magnitude(functions.apply(name, values, arithmetic) - value)
    if position < len(arguments) - 1 and np.isnan(change).any():
        # At a negative argument, many functions are real for whole orders only.
        whole = functions.apply("floor", [moving.value], arithmetic) == moving.value
        change = np.where(whole & np.isnan(change), -np.inf, change)
    return change
