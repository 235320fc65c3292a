"""The functions that can be evaluated, as sympy defines them, and their real values."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symriesz.numeric import arb, doubles, transcendents
from symriesz.numeric.arithmetic import Arithmetic, Multiple, elementwise
from symriesz.numeric.mpfr import Mpfr

_MPMATH_NAMES = {
    "Abs": "fabs", "Ei": "ei", "Si": "si", "Ci": "ci", "Shi": "shi", "Chi": "chi",
    "elliptic_k": "ellipk", "elliptic_e": "ellipe", "elliptic_f": "ellipf",
    "elliptic_pi": "ellippi", "chebyshevt": "chebyt", "chebyshevu": "chebyu",
    "uppergamma": "gammainc",
}  # fmt: skip
_SAME_NAME = """exp log sin cos tan sinh cosh tanh sech csch asin acos atan asinh acosh atanh sinc
    erf erfc erfi erfinv gamma loggamma binomial beta zeta besselj bessely besselk airyai airybi
    expint fresnels fresnelc legendre hermite"""
EVALUATED = {*_MPMATH_NAMES, *_SAME_NAME.split(), *transcendents.FUNCTIONS}


def _held(function: Any, *arguments: Any) -> Any:
    return function(*arguments, evaluate=False)


def _cases(*pieces: tuple[Any, Any, sp.Expr]) -> sp.Expr:
    """Pieces (value, relation, z), each for the z that stands in that relation to 0."""
    return _held(sp.Piecewise, *((value, _held(relation, z, 0)) for value, relation, z in pieces))


def _extreme(kind: Any, relation: Any, first: sp.Expr, *others: sp.Expr) -> sp.Expr:
    rest = _held(kind, *others) if others[1:] else others[0]
    return _held(sp.Piecewise, (first, _held(relation, first, rest)), (rest, True))


def _atan2(y: sp.Expr, x: sp.Expr) -> sp.Expr:
    flat, steep = (_held(sp.atan, a * _held(sp.Pow, b, -1)) for a, b in ((y, x), (x, y)))
    sides = (sp.pi / 2 - steep, sp.Gt, y), (-sp.pi / 2 - steep, sp.Lt, y)
    return _cases((flat, sp.Gt, x), *sides, (sp.pi, sp.Lt, x))


def _step(z: sp.Expr, below: int, at_zero: sp.Expr) -> sp.Expr:
    return _cases((below, sp.Lt, z), (1, sp.Gt, z), (at_zero, sp.Eq, z))


def _in_normal_form(kind: Any, *arguments: sp.Basic) -> sp.Basic:
    return kind(*arguments).to_nnf(simplify=False)


# In terms of the others, so that the error bound sees every jump and every inner rounding.
REWRITTEN: dict[Any, Callable[..., sp.Basic]] = {
    sp.Heaviside: lambda z, at_zero: _step(z, 0, at_zero),
    sp.sign: lambda z: _step(z, -1, sp.S.Zero),
    sp.Min: partial(_extreme, sp.Min, sp.Lt),
    sp.Max: partial(_extreme, sp.Max, sp.Gt),
    sp.ceiling: lambda z: -_held(sp.floor, -z),
    sp.frac: lambda z: z - _held(sp.floor, z),
    sp.Mod: lambda z, period: z - period * _held(sp.floor, z / period),
    sp.atan2: _atan2,
    sp.acot: lambda z: _cases((sp.pi / 2, sp.Eq, z), (_held(sp.atan, 1 / z), sp.Ne, z)),
    sp.sec: lambda z: 1 / _held(sp.cos, z),
    sp.csc: lambda z: 1 / _held(sp.sin, z),
    sp.cot: lambda z: _held(sp.cos, z) / _held(sp.sin, z),
    sp.coth: lambda z: 1 / _held(sp.tanh, z),
    sp.asec: lambda z: _held(sp.acos, 1 / z),
    sp.acsc: lambda z: _held(sp.asin, 1 / z),
    sp.asech: lambda z: _held(sp.acosh, 1 / z),
    sp.acsch: lambda z: _held(sp.asinh, 1 / z),
    sp.acoth: lambda z: _held(sp.atanh, 1 / z),
    sp.factorial: lambda z: _held(sp.gamma, z + 1),
    sp.digamma: lambda z: _held(sp.polygamma, 0, z),
    sp.trigamma: lambda z: _held(sp.polygamma, 1, z),
    sp.li: lambda z: _held(sp.Ei, _held(sp.log, z)),
    type(sp.true): lambda: _held(sp.Eq, 0, 0),
    type(sp.false): lambda: _held(sp.Ne, 0, 0),
    **{
        kind: partial(_in_normal_form, kind) for kind in (sp.Xor, sp.ITE, sp.Implies, sp.Equivalent)
    },
}
KNOWN = {*EVALUATED, "floor"} | {
    kind.__name__ for kind in REWRITTEN if issubclass(kind, sp.Function)
} - {"Heaviside", "Mod"}

# Past 2**_HUGE, exponentials have exponents too long to store, and series do not finish.
_HUGE, _HUGE_ANGLE = 50, 100_000
_LARGEST = {
    **dict.fromkeys(["log", "sqrt", "Abs", "atan", "asinh", "acosh", "LambertW"], math.inf),
    **dict.fromkeys(["sin", "cos", "tan", "sinc", "floor", "Si", "Ci", "loggamma"], _HUGE_ANGLE),
}
_AT_INFINITY = {
    "exp": (0, math.nan), "erf": (-1, 1), "erfc": (2, 0), "tanh": (-1, 1), "sech": (0, 0),
    "csch": (0, 0), "Ei": (0, math.nan), "expint": (math.nan, 0), "uppergamma": (math.nan, 0),
    "besselk": (math.nan, 0),
}  # fmt: skip
_MOST_LOST = 50_000  # bits; to make up for more would take minutes
_FOR_DOUBLES = Multiple(72, 53)


def is_costly(expression: sp.Basic) -> bool:
    """Whether it has special functions, which are a thousand times slower beyond doubles."""
    names = {type(node).__name__ for node in expression.atoms(sp.Function)}
    return not (names & EVALUATED) <= doubles.ELEMENTARY.keys()


def apply(name: str, arguments: Sequence[np.ndarray], arithmetic: Arithmetic) -> np.ndarray:
    """Evaluate elementwise; nan where the value is not real and finite."""
    if isinstance(arithmetic, Mpfr):
        if quick := arithmetic.function(name):
            return elementwise(quick, *arguments)
        plain = Multiple(arithmetic.bits, arithmetic.target)
        return arithmetic.cast(apply(name, [*map(arithmetic.to_mpmath, arguments)], plain))
    if isinstance(arithmetic, Multiple):
        return elementwise(_scalar_function(name, arithmetic.context), *arguments)
    if name in doubles.ELEMENTARY:
        return doubles.ELEMENTARY[name](*arguments)
    special, shape = doubles.SPECIAL.get(name), np.broadcast(*arguments).shape
    values = special(*arguments) if special else np.full(shape, np.nan)
    if (left := np.isnan(values)).any():
        wide = [_FOR_DOUBLES.cast(np.broadcast_to(each, shape)[left]) for each in arguments]
        values[left] = arithmetic.cast(apply(name, wide, _FOR_DOUBLES))
    return values


def whole_power(values: np.ndarray, exponent: int, arithmetic: Arithmetic) -> np.ndarray:
    if exponent < 0 and type(arithmetic) is Multiple:  # only mpmath raises on 1/0
        values = np.where(values.astype(bool), values, arithmetic.context.nan)
    if exponent in (-1, 1, 2):
        return values if exponent == 1 else values * values if exponent == 2 else 1 / values
    return values**exponent


def _scalar_function(name: str, context: Any) -> Callable[..., Any]:
    own = transcendents.FUNCTIONS.get(name)
    function = partial(own, context) if own else getattr(context, _MPMATH_NAMES.get(name, name))
    real, nan, largest = context.mpf, context.nan, _LARGEST.get(name, _HUGE)
    loss, is_complex = transcendents.LOSSES.get(name), transcendents.COMPLEX.get(name)

    def real_value(*values: Any) -> Any:
        for position, value in enumerate(values, 1 - len(values)):
            sign, mantissa, exponent, count = value._mpf_
            if not mantissa and exponent:
                return nan
            if exponent + count > largest and (name != "power" or not position):
                return nan if position else real(_AT_INFINITY.get(name, (nan, nan))[1 - sign])
        if is_complex and is_complex(*values):
            return nan
        if (result := arb.value(name, values, context)) is not None:
            return result
        try:
            if loss and (lost := int(loss(*values))) > 0:
                with context.extraprec(lost):
                    result = function(*values) if lost < _MOST_LOST else nan
            else:
                result = function(*values)
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            return nan
        if type(result) is real:
            return +result
        # Some real special functions come back with an imaginary part of rounding size.
        result = context.mpc(result)
        negligible = abs(result.imag) <= context.ldexp(abs(result.real), 20 - context.prec)
        return result.real if negligible else nan

    return real_value
