"""Questions about exact numbers, which are answered with certainty or refused."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cmp_to_key

import sympy as sp

from symriesz.errors import PrecisionError
from symriesz.numeric import balls
from symriesz.numeric.holomorphic import Undefined, Unsupported, constant

# The variable of every expression in a proof.
T = sp.Dummy("t", real=True)
NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds)
HIGHEST_ZERO = 12
_SIGN_BITS = (128, 4096)


class Unproven(ArithmeticError):
    """Why a claim could not be proven."""


@contextmanager
def step(name: str) -> Iterator[None]:
    """Turn what fails inside into a refusal that names this step of the proof."""
    try:
        yield
    except (Unproven, Unsupported, Undefined) as failure:
        why = str(failure).replace(str(T), "t") or "a value could not be shown to be finite"
        raise PrecisionError(f"no proof, at the step '{name}': {why}") from None


def is_zero(number: sp.Expr) -> bool:
    """True only if algebra shows it."""
    return number == 0 or (not number.is_Rational and sp.expand(number) == 0)


def sign(number: sp.Expr) -> int:
    if number.is_Rational:
        return (number.p > 0) - (number.p < 0)
    for bits in _SIGN_BITS:
        with balls.precision(bits):
            value = constant(number)
            if value > 0 or value < 0:
                return 1 if value > 0 else -1
        if is_zero(number):
            return 0
    raise Unproven(f"{number} could not be told from zero; write it in a simpler form")


def compare(first: sp.Expr, second: sp.Expr) -> int:
    return sign(first - second)


def ordered(numbers: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Rising, and each value once."""
    rising = sorted(sp.ordered(set(numbers)), key=cmp_to_key(compare))
    return rising[:1] + [v for u, v in zip(rising, rising[1:]) if compare(u, v)]


def order_of_zero(function: sp.Expr, variable: sp.Symbol, point: sp.Expr) -> tuple[int, sp.Expr]:
    """How many derivatives vanish at a point, by algebra, and the next derivative."""
    for order in range(HIGHEST_ZERO):
        if not is_zero(function.xreplace({variable: point})):
            return order, function
        function = function.diff(variable)
    return HIGHEST_ZERO, function


def substitute(expression: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """With values for symbols; a smooth quotient 0/0 is taken by l'Hôpital's rule."""
    for symbol, value in values.items():
        found = expression.xreplace({symbol: value})
        if found.has(*NOT_FINITE) and not expression.has(sp.Abs):
            top, bottom = expression.as_numer_denom()
            order, derivative = order_of_zero(bottom, symbol, value)
            if order_of_zero(top, symbol, value)[0] >= order:
                found = (top.diff(symbol, order) / derivative).xreplace({symbol: value})
        if found.has(*NOT_FINITE):
            raise Unproven(f"{expression} has no value that is known at {symbol} = {value}")
        expression = found
    return expression
