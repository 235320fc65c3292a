"""Figures in scientific notation, with only the digits on which both ends of an interval agree."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

from symriesz.numeric.arithmetic import to_fraction

Bounds = tuple[Any, Any]


def scientific(value: Any, digits: int = 3, rounding: str = ROUND_HALF_EVEN) -> str:
    """Of a float or an mpf of any size."""
    if not value or not abs(value) < float("inf"):
        return f"{float(value):g}"
    top, bottom = map(Decimal, to_fraction(value).as_integer_ratio())
    return f"{Context(digits, rounding).divide(top, bottom):.{digits - 1}e}".replace("+", "")


def shared_digits(bounds: Bounds, most: int) -> str | None:
    """What every number between the bounds rounds to, if that is at least one digit."""
    low, high = bounds
    for digits in range(most, 0, -1):
        if (text := scientific(low, digits)) == scientific(high, digits):
            return text
    return None


def figure_or_bound(bounds: Bounds, most: int) -> str:
    return shared_digits(bounds, most) or f"<{scientific(bounds[1], 1, ROUND_CEILING)}"


def outwards(bounds: Bounds, digits: int) -> list[str]:
    return [scientific(end, digits, way) for end, way in zip(bounds, (ROUND_FLOOR, ROUND_CEILING))]
