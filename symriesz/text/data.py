"""Measured or computed values, and the digits that they carry."""

import math
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from mpmath import libmp

from symriesz import limits
from symriesz.text.cells import written_complex
from symriesz.text.expressions import parse_expression
from symriesz.text.numbers import as_fraction, as_list, number

# A computed binary number is off by a few units in its last place, not by half of one.
_ULPS = 2


class Data(NamedTuple):
    """Values, and the natural logarithm of the rounding error of each: -inf for an exact one."""

    values: list[Any]
    log_rounding: np.ndarray


class ComplexColumns(NamedTuple):
    """Complex data, as their parts were written."""

    real: list[Any]
    imag: list[Any]


def complex_columns(items: Sequence[Any]) -> ComplexColumns | None:
    """The parts of the items, each with its own precision; None if no item is complex."""

    def parts(item: Any) -> tuple[Any, Any] | None:
        if isinstance(item, complex | np.complexfloating) or (
            hasattr(item, "_mpc_") and not isinstance(item, sp.Expr)
        ):
            return item.real, item.imag
        if written := written_complex(item):
            return written
        if isinstance(item, str) and "I" in item and written_decimal(item) is None:
            item = parse_expression(item)
        return item.as_real_imag() if isinstance(item, sp.Expr) and item.has(sp.I) else None

    pairs = [parts(item) for item in items]
    if not any(pairs):
        return None
    return ComplexColumns(*map(list, zip(*(pair or (item, 0) for pair, item in zip(pairs, items)))))


def parse_data(given: Any, what: str, first: int = 0) -> Data:
    """Measured or computed values. Unlike a node, a datum carries only its own digits."""
    items = as_list(given, what)
    values: list[Any] = []
    log_rounding = np.full(len(items), -math.inf)
    written: dict[int, Decimal] = {}
    binary: dict[int, tuple[Any, ...]] = {}
    for position, item in enumerate(items):
        name = f"item {first + position + 1} of {what}"
        decimal = written_decimal(item)
        if decimal is not None and decimal.is_finite():
            written[position] = decimal
            values.append(as_fraction(decimal, name))
        elif isinstance(item, float | np.floating) and math.isfinite(item):
            values.append(Fraction(*item.as_integer_ratio()))
            if item:
                log_rounding[position] = (
                    math.log(_ULPS * float(np.finfo(type(item)).eps))
                    + math.log(abs(float(item)))
                    - 1
                )
        elif (
            hasattr(item, "_mpf_")
            and item._mpf_[1]
            and not isinstance(item, sp.NumberSymbol | sp.Rational)
        ):
            binary[position] = raw = item._mpf_
            limits.enforce(f"the exponent of {name}", abs(raw[2] + raw[3]) // 4, limits.EXPONENT)
            values.append(Fraction(*map(int, libmp.to_rational(raw))))
        else:
            value, digits = number(item if decimal is None else decimal, name)
            values.append(value)
            if digits < math.inf and value != 0:
                log_rounding[position] = float(sp.log(abs(value))) - (digits - 1) * math.log(10)
    # mpmath drops trailing zero bits, so the longest mantissa shows the precision of all.
    bits = max([53, *(raw[3] for raw in binary.values())])
    for position, raw in binary.items():
        own = 53 if raw[3] in range(40, 54) else bits
        log_rounding[position] = (raw[2] + raw[3] - own) * math.log(2) + math.log(_ULPS)
    log_rounding[list(written)] = _written_rounding(list(written.values()))
    return Data(values, log_rounding)


def written_decimal(item: Any) -> Decimal | None:
    if not isinstance(item, str):
        return item if isinstance(item, Decimal) else None
    try:
        return Decimal(item) if "_" not in item else None
    except InvalidOperation:
        return None


def _written_rounding(column: Sequence[Decimal]) -> list[float]:
    """The rounding of decimal text, which may have lost its trailing zeros.

    A column is written to fixed decimals or to fixed digits; its longest entries show how many.
    """
    finest = min((int(each.as_tuple().exponent) for each in column), default=0)
    if finest == 0 and all(each.as_tuple().exponent == 0 for each in column):
        return [-math.inf] * len(column)  # whole numbers are exact
    longest = max((len(each.as_tuple().digits) for each in column), default=0)
    places = [max(finest, each.adjusted() + 1 - longest) if each else finest for each in column]
    logs = [place * math.log(10) - math.log(12) / 2 for place in places]
    if longest <= 17 or _are_doubles(column):  # printed from doubles, and no better than they were
        floors = [(each.adjusted() + 0.5) * math.log(10) - 52 * math.log(2) for each in column]
        logs = [max(log, floor) if each else log for log, floor, each in zip(logs, floors, column)]
    return logs


def _are_doubles(column: Sequence[Decimal]) -> bool:
    def is_double(decimal: Decimal) -> bool:
        unit = Fraction(10) ** int(decimal.as_tuple().exponent)
        return math.isfinite(decimal) and abs(Fraction(float(decimal)) - Fraction(decimal)) <= unit

    return all(map(is_double, column))
