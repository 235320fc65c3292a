"""Numbers and expressions as users give them, made exact."""

import math
from collections.abc import Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy as sp
from mpmath import libmp

from symriesz import limits
from symriesz.errors import InputError, KernelError
from symriesz.text.expressions import parse_expression

_NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)
ASSUMPTIONS = (
    "positive",
    "negative",
    "nonnegative",
    "nonpositive",
    "nonzero",
    "integer",
    "even",
    "odd",
)
_LARGEST_GUESSED_DENOMINATOR = 1000
_WIDE = Context(prec=limits.NUMBER_DIGITS)


class Parsed(NamedTuple):
    """An exact expression. If it was given with a long decimal, `digits` is how many that had."""

    value: sp.Expr
    digits: float = math.inf


def expression(given: Any, what: str, *, infinite: bool = False, real: bool = True) -> Parsed:
    """Text, a number or a sympy expression. Short decimals mean what they say: 0.1 is 1/10."""
    if isinstance(given, str):
        given = parse_expression(given)
    elif isinstance(given, np.ndarray) and given.ndim == 0:
        given = given[()]
    if not real and isinstance(given, complex | np.complexfloating):
        given = sp.Float(given.real) + sp.I * sp.Float(given.imag)
    if not isinstance(given, sp.Expr) or given.is_Matrix:
        return _plain_number(given, what, infinite)
    limits.enforce(f"the number of operations in {what}", _size(given), limits.EXPRESSION_NODES)
    if real and given.has(sp.I):
        raise KernelError(f"{what} is complex: {given}; treat real and imaginary parts separately")
    outside_conditions = given.replace(lambda node: node.is_Relational, lambda _: sp.Dummy())
    if outside_conditions.has(*_NOT_FINITE) and not (infinite and given in (sp.oo, -sp.oo)):
        raise InputError(f"{what} is not finite: {given}")
    floats = {node: _plain_number(node, what, False) for node in given.atoms(sp.Float)}
    exact = given.xreplace({node: parsed.value for node, parsed in floats.items()})
    return Parsed(_as_real(exact), min((each.digits for each in floats.values()), default=math.inf))


def number(given: Any, what: str, *, infinite: bool = False) -> Parsed:
    """Like `expression`, for a real constant."""
    parsed = expression(given, what, infinite=infinite)
    if parsed.value.free_symbols:
        names = ", ".join(sorted(map(str, parsed.value.free_symbols)))
        raise InputError(f"{what} must be a number, but {parsed.value} holds the symbol {names}")
    if parsed.value.is_extended_real is False:
        raise InputError(f"{what} must be real, but is {parsed.value}")
    return parsed


def value_for(symbol: sp.Symbol, value: sp.Expr) -> sp.Expr:
    """Refuse a value that contradicts what the user assumed of a symbol: formulas rely on that."""
    for fact in ASSUMPTIONS:
        if getattr(symbol, f"is_{fact}") and getattr(value, f"is_{fact}") is False:
            raise InputError(f"{symbol} is declared {fact}, but is given the value {value}")
    return value


def integer(given: Any, what: str, lowest: int, highest: int) -> int:
    if isinstance(given, bool) or not isinstance(given, int | np.integer | sp.Integer):
        raise InputError(f"{what} must be a whole number, not {given!r}")
    if not lowest <= given <= highest:
        raise InputError(f"{what} is {int(given):,}; it must be from {lowest:,} to {highest:,}")
    return int(given)


def positive_float(given: Any, what: str) -> float:
    value = given if isinstance(given, float) else float(number(given, what).value)
    if not 0 < value < math.inf:
        raise InputError(f"{what} must be positive and finite, not {given}")
    return value


def is_zero(given: Any) -> bool:
    return given == 0 if isinstance(given, float) else number(given, "a level").value == 0


def is_sequence(given: Any) -> bool:
    if isinstance(given, str | bytes | sp.Expr | Mapping | set | frozenset):
        return False
    return (
        isinstance(given, Iterable | mpmath.matrix | sp.MatrixBase)
        and getattr(given, "ndim", 1) > 0
    )


def as_list(given: Any, what: str, limit: int = limits.NODES) -> list[Any]:
    """The items of a list, array, column or iterator."""
    if not is_sequence(given):
        raise InputError(f"{what} must be a list or an array of numbers, not {given!r}")
    if hasattr(given, "__len__"):
        limits.enforce(f"the number of {what}", len(given), limit)
    if hasattr(given, "to_numpy"):  # iterating over a pandas column would widen its float32
        given = given.to_numpy()
    if isinstance(given, np.ndarray):
        _refuse_times(given, what)
        if given.size != max(given.shape):
            raise InputError(f"{what} must be one-dimensional, but have the shape {given.shape}")
        given = (
            given.reshape(-1) if isinstance(given, np.ma.MaskedArray) else np.asarray(given).ravel()
        )
    items = [item for _, item in zip(range(limit + 1), given)]
    limits.enforce(f"the number of {what}", len(items), limit)
    return items


def one_or_many(given: Any, what: str) -> list[Any]:
    return as_list(given, what) if is_sequence(given) else [given]


def _size(node: sp.Basic) -> int:
    visits = zip(range(limits.EXPRESSION_NODES + 1), sp.preorder_traversal(node))
    return sum(1 for _ in visits)


def _as_real(value: sp.Expr) -> sp.Expr:
    """Undo what sympy wrote because it did not know that the symbols are real."""
    if value.has(sp.re, sp.im, sp.conjugate, sp.arg, sp.Derivative):
        real = {symbol: sp.Dummy(real=True) for symbol in value.free_symbols}
        value = value.xreplace(real).doit(integrals=False).xreplace({d: s for s, d in real.items()})
    return value


def _refuse_times(given: Any, what: str) -> None:
    """NumPy would count them in nanoseconds."""
    if isinstance(given, np.ndarray | np.generic) and given.dtype.kind in "mM":
        raise InputError(
            f"{what} must be plain numbers, not {given.dtype}; use .dt.total_seconds(), or the like"
        )


def _plain_number(given: Any, what: str, infinite: bool) -> Parsed:
    _refuse_times(given, what)
    if isinstance(given, int | np.integer | Fraction) and not isinstance(given, bool):
        return Parsed(sp.Rational(int(given.numerator), int(given.denominator)))
    if isinstance(given, mpmath.ctx_mp_python._constant) and given.name == "pi":
        return Parsed(sp.pi)
    decimal = _as_decimal(given, what)
    if not decimal.is_finite():
        if infinite and decimal.is_infinite():
            return Parsed(sp.oo if decimal > 0 else -sp.oo)
        raise InputError(f"{what} is {given}; it must be a finite number")
    value, digits = as_fraction(decimal, what), len(decimal.normalize(_WIDE).as_tuple().digits)
    if digits <= limits.SHORT_DECIMAL_DIGITS:
        return Parsed(sp.Rational(value.numerator, value.denominator))
    simple = value.limit_denominator(_LARGEST_GUESSED_DENOMINATOR)
    if digits >= 15 and abs(value) < 1000 and abs(simple - value) <= abs(value) / 10**digits * 5:
        return Parsed(sp.Rational(simple.numerator, simple.denominator))  # such as 1/3 in Python
    return Parsed(sp.Rational(value.numerator, value.denominator), min(digits, _most_digits(given)))


def _most_digits(given: Any) -> float:
    return 16 if isinstance(given, float) or getattr(given, "_prec", 0) == 53 else math.inf


def as_fraction(decimal: Decimal, what: str) -> Fraction:
    limits.enforce(f"the exponent of {what}", abs(decimal.adjusted()), limits.EXPONENT)
    limits.enforce(f"the length of {what}", len(decimal.as_tuple().digits), limits.NUMBER_DIGITS)
    return Fraction(decimal)


def _as_decimal(given: Any, what: str) -> Decimal:
    """The shortest decimal that a binary number stands for."""
    if isinstance(given, Decimal):
        return given
    if isinstance(given, float | np.floating):
        return Decimal(str(given))
    if not hasattr(given, "_mpf_") or isinstance(given, bool):
        kind = (
            "real" if isinstance(given, complex | np.complexfloating | mpmath.mpc) else "a number"
        )
        raise InputError(f"{what} must be {kind}, not {given!r}")
    raw = given._mpf_
    bits = getattr(given, "_prec", raw[3])
    if bits <= 53 and abs(raw[2]) < 900:
        return Decimal(str(libmp.to_float(raw)))
    short = Decimal(libmp.to_str(raw, libmp.prec_to_dps(max(bits, 53))))
    if len(short.normalize(_WIDE).as_tuple().digits) <= limits.SHORT_DECIMAL_DIGITS or isinstance(
        given, sp.Float
    ):
        return short
    return Decimal(libmp.to_str(raw, libmp.repr_dps(bits) - 1))


def linspace(start: Any, stop: Any, count: int) -> list[sp.Expr]:
    """`count` equally spaced exact numbers from `start` to `stop`, both included."""
    count = integer(count, "the count of nodes", 1, limits.NODES)
    first, last = number(start, "the first node").value, number(stop, "the last node").value
    steps = [sp.Rational(index, max(count - 1, 1)) for index in range(count)]
    return [first * (1 - step) + last * step for step in steps]


def deviations(given: Any, count: int, what: str) -> np.ndarray:
    """Standard deviations, given as one for all or as one each."""
    if not is_sequence(given):
        return np.full(count, positive_float(given, what))
    items = as_list(given, f"values of {what}")
    if len(items) != count:
        raise InputError(f"the lengths differ: {count} data, but {len(items)} values of {what}")
    return np.array([positive_float(item, what) for item in items])
