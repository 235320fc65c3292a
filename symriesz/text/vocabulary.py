"""The constants and functions that expression text may name."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symriesz.errors import InputError
from symriesz.text import guarded


@dataclass(frozen=True)
class Function:
    """How to apply a function, and what it takes."""

    build: Callable[..., sp.Basic]
    fewest: int = 1
    most: int = 1
    takes_conditions: bool = False


def _rational(numerator: sp.Expr, denominator: sp.Expr = sp.S.One) -> sp.Expr:
    if not (numerator.is_Number and denominator.is_Number):
        raise InputError("Rational takes numbers; write a quotient with /")
    return numerator / denominator


def _log(argument: sp.Expr, base: sp.Expr = sp.E) -> sp.Expr:
    if base.is_zero or base == 1:
        raise InputError(f"a logarithm cannot have the base {base}")
    return sp.log(argument) if base is sp.E else sp.log(argument, base)


def _special(names: str, arguments: int, orders: int = 0) -> dict[str, Function]:
    return {
        name: Function(guarded.special(getattr(sp, name), orders), arguments, arguments)
        for name in names.split()
    }


# It stands in for I while text is read, so that sqrt(-1) or log(-2) can still be refused as slips.
IMAGINARY = sp.Dummy("I")

CONSTANTS: dict[str, sp.Basic] = {
    **dict.fromkeys(["e", "E"], sp.E),
    **dict.fromkeys(["pi", "Pi", "PI"], sp.pi),
    **dict.fromkeys(["oo", "inf", "Inf", "infinity", "Infinity"], sp.oo),
    **dict.fromkeys(["nan", "NaN", "zoo"], sp.nan),
    **dict.fromkeys(["True", "true"], sp.true),
    **dict.fromkeys(["False", "false"], sp.false),
    "I": IMAGINARY,
    "EulerGamma": sp.EulerGamma,
}

_CIRCULAR = ["sin", "cos", "tan", "sec", "csc", "cot"]
_TRIGONOMETRIC = _CIRCULAR + [name + "h" for name in _CIRCULAR]
_INVERSE = ["a" + name for name in _TRIGONOMETRIC]
_PLAIN = ["Abs", "sign", "floor", "ceiling", "sinc", "re", "im", "arg"]
_MOST_OPERANDS = 100

FUNCTIONS: dict[str, Function] = {
    **{name: Function(getattr(sp, name)) for name in _TRIGONOMETRIC + _INVERSE + _PLAIN},
    **_special("sinh cosh tanh sech csch coth erf erfc erfi gamma loggamma factorial", 1),
    **_special("airyai airybi Ei Si Ci Shi Chi fresnels fresnelc elliptic_k", 1),
    **_special("besselj bessely besseli besselk expint polylog lowergamma uppergamma", 2, orders=1),
    **_special("beta", 2),
    "elliptic_e": Function(guarded.special(sp.elliptic_e), 1, 2),
    "LambertW": Function(guarded.special(sp.LambertW), 1, 2),
    "legendre": Function(guarded.polynomial(sp.legendre), 2, 2),
    "chebyshevt": Function(guarded.polynomial(sp.chebyshevt), 2, 2),
    "exp": Function(lambda exponent: guarded.power(sp.E, exponent)),
    "sqrt": Function(lambda base: guarded.power(base, sp.S.Half)),
    "cbrt": Function(lambda base: guarded.power(base, sp.Rational(1, 3))),
    "pow": Function(guarded.power, 2, 2),
    "log": Function(_log, 1, 2),
    "log10": Function(lambda argument: sp.log(argument, 10)),
    "log2": Function(lambda argument: sp.log(argument, 2)),
    "atan2": Function(sp.atan2, 2, 2),
    "Heaviside": Function(sp.Heaviside, 1, 2),
    "Min": Function(sp.Min, 2, _MOST_OPERANDS),
    "Max": Function(sp.Max, 2, _MOST_OPERANDS),
    "Rational": Function(_rational, 1, 2),
    "S": Function(lambda value: value),
    "Eq": Function(sp.Eq, 2, 2),
    "Ne": Function(sp.Ne, 2, 2),
    "And": Function(sp.And, 2, _MOST_OPERANDS, takes_conditions=True),
    "Or": Function(sp.Or, 2, _MOST_OPERANDS, takes_conditions=True),
    "Not": Function(sp.Not, takes_conditions=True),
}
_SYNONYMS = {
    **{"arc" + name: "a" + name for name in _TRIGONOMETRIC},
    **{"ar" + name + "h": "a" + name + "h" for name in _CIRCULAR},
    "arctan2": "atan2",
    "ln": "log",
    "abs": "Abs",
    "fabs": "Abs",
    "sgn": "sign",
    "ceil": "ceiling",
    "min": "Min",
    "minimum": "Min",
    "max": "Max",
    "maximum": "Max",
    "power": "pow",
    "heaviside": "Heaviside",
    "lambertw": "LambertW",
    "Gamma": "gamma",
}
FUNCTIONS.update({synonym: FUNCTIONS[name] for synonym, name in _SYNONYMS.items()})

# Functions only when a bracket follows.
ALSO_PARAMETERS = frozenset({"gamma", "Gamma", "beta", "S", "re", "im", "arg", "power", "Chi"})

# Names that multiply a bracket after them, where any other name would be a function.
MULTIPLIERS = frozenset({"x", "t", "pi", "Pi", "PI", "I"})

RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}
