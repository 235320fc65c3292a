"""Ball arithmetic, by python-flint's Arb: every result holds the exact one."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mpmath
from mpmath.libmp import from_man_exp, round_ceiling, round_floor

from symriesz.errors import MissingExtraError

try:
    import flint
except ImportError:
    flint = None

Ball = Any  # flint.arb
Box = Any  # flint.acb

# FLINT has one precision for the whole process.
_precision_lock = threading.RLock()


def require() -> None:
    if flint is None:
        raise MissingExtraError(
            "a proof needs ball arithmetic from python-flint, which the `fast` extra brings: "
            "pip install 'symriesz[fast]'"
        )


@contextmanager
def precision(bits: int) -> Iterator[None]:
    require()
    with _precision_lock:
        before, flint.ctx.prec = flint.ctx.prec, bits
        try:
            yield
        finally:
            flint.ctx.prec = before


def ball(middle: Any, radius: Any = 0) -> Ball:
    return flint.arb(middle, radius)


def box(real: Any) -> Box:
    return flint.acb(real)


def matrix(rows: list[list[Any]]) -> Any:
    return flint.arb_mat(rows)


def complex_matrix(rows: list[list[Any]]) -> Any:
    return flint.acb_mat(rows)


def solve(left: Any, right: Any) -> Any | None:
    """The solution, which shows every matrix in `left` to be regular; or else None."""
    try:
        found = left.solve(right, algorithm="precond")
    except ZeroDivisionError:
        return None
    return found if all(entry.is_finite() for entry in found.entries()) else None


def log2(size: Ball) -> float:
    """The logarithm of the largest magnitude in a ball, roughly: it steers, and proves nothing."""
    mantissa, exponent = map(int, size.abs_upper().man_exp())
    return math.log2(mantissa) + max(-(2**60), min(exponent, 2**60)) if mantissa else -math.inf


def bounds(value: Ball, bits: int = 0) -> tuple[mpmath.mpf, mpmath.mpf]:
    """The ends of a ball, rounded outwards to `bits` if given, whatever mpmath's precision is."""
    low, high = (
        mpmath.mp.make_mpf(from_man_exp(*map(int, end.man_exp()), bits, rounding))
        for end, rounding in ((value.lower(), round_floor), (value.upper(), round_ceiling))
    )
    return low, high
