"""The paper's problems and the standard test problems, by name.

The standard ones follow the definitions of P. C. Hansen's Regularization Tools.
"""

import difflib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symriesz import limits
from symriesz.errors import InputError
from symriesz.problem.equations import Equation
from symriesz.problem.problem import Problem
from symriesz.text import numbers
from symriesz.text.data import complex_columns, parse_data


@dataclass(frozen=True)
class _Entry:
    """Kernels with their right-hand sides (None: from `exact`), on equally spaced nodes."""

    equations: tuple[tuple[str, str | None], ...]
    domain: tuple[str, str]
    nodes: tuple[str, str]
    exact: str | None
    cutoff: str | None = None


def _single(kernel: str, domain: str, nodes: str, exact: str, cutoff: str | None = None) -> _Entry:
    (a, b), (first, last) = domain.split(), nodes.split()
    return _Entry(((kernel, None),), (a, b), (first, last), exact, cutoff)


_BAART = ("exp(x*cos(t))", "2*sinh(x)/x")
_VERTICAL = "4*(t+x)/(4*(t+x)^2+1)^(3/2)"
_HORIZONTAL = "2-4*(t+x)/sqrt(4*(t+x)^2+1)"
_SMOOTH_SOIL = "exp(-(t-1)^2)+1"


def _soil(profile: str) -> _Entry:
    return _Entry(((_VERTICAL, None), (_HORIZONTAL, None)), ("0", "oo"), ("0.1", "1"), profile, "4")


_ENTRIES = {
    "tp1": _Entry(
        (("x/(t+1)", "x*(log(4)-1/2)"), ("cos(x*t)", "2*(x*cos(x)+(x^2-1)*sin(x))/x^3")),
        ("0", "1"), ("0.1", "1"), "t^2+1",
    ),
    "tp2": _Entry(
        (_BAART, ("x*t+exp(x*t)", "pi*x+(1+exp(pi*x))/(1+x^2)")),
        ("0", "pi"), ("0.1", "pi/2"), "sin(t)",
    ),
    "fdem1": _soil(_SMOOTH_SOIL),
    "fdem2": _soil("Piecewise((0.8*t+0.2, t<=1), (0.8*exp(1-t)+0.2, True))"),
    "fdem3": _soil("Piecewise((0.2, t<0.5), (2, t<=1.5), (0.2, True))"),
    "vertical": _single(_VERTICAL, "0 4", "0.1 1", _SMOOTH_SOIL),
    "baart": _Entry((_BAART,), ("0", "pi"), ("0.1", "pi/2"), "sin(t)"),
    "shaw": _single(
        "(cos(x)+cos(t))^2*sinc(pi*(sin(x)+sin(t)))^2", "-pi/2 pi/2", "-1.5 1.5",
        "2*exp(-6*(t-0.8)^2)+exp(-2*(t+0.5)^2)",
    ),
    "gravity": _single("(1/16+(x-t)^2)^(-3/2)/4", "0 1", "0 1", "sin(pi*t)+sin(2*pi*t)/2"),
    "phillips": _single(
        "Piecewise((1+cos(pi*(x-t)/3), abs(x-t)<3), (0, True))", "-6 6", "-6 6",
        "Piecewise((1+cos(pi*t/3), abs(t)<3), (0, True))",
    ),
    "deriv2": _single("Piecewise((x*(t-1), x<t), (t*(x-1), True))", "0 1", "0.02 0.98", "exp(t)"),
    "foxgood": _single("sqrt(x^2+t^2)", "0 1", "0.025 0.975", "t"),
    "wing": _single("t*exp(-x*t^2)", "0 1", "0.025 0.975", "Piecewise((1, 1/3<t<2/3), (0, True))"),
    "heat": _single(
        "Piecewise((exp(-1/(4*(x-t)))/(2*sqrt(pi)*(x-t)^(3/2)), t<x), (0, True))", "0 1", "0.05 1",
        "Piecewise((75*t^2, t<0.1), (3/4+(20*t-2)*(3-20*t), t<0.15),"
        " (3/4*exp(-2*(20*t-3)), t<0.5), (0, True))",
    ),
    "i_laplace": _single("exp(-x*t)", "0 oo", "0.5 10", "exp(-t/2)", cutoff="20"),
    "ursell": _Entry((("1/(x+t+1)", "1"),), ("0", "1"), ("0", "1"), None),
}  # fmt: skip


def problem_names() -> list[str]:
    return list(_ENTRIES)


def named_problem(name: str, n: int = 20) -> Problem:
    """A test problem with `n` equally spaced nodes for each equation, and exact data."""
    if name not in _ENTRIES:
        close = difflib.get_close_matches(str(name), _ENTRIES, 1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise InputError(f"unknown problem {name!r}; {hint}choose from {', '.join(_ENTRIES)}")
    entry = _ENTRIES[name]
    nodes = numbers.linspace(*entry.nodes, n)
    equations = [Equation(kernel, nodes, rhs) for kernel, rhs in entry.equations]
    boundary = (0, 0) if entry.exact is None else None
    return Problem(equations, ("t", *entry.domain), boundary, entry.exact, cutoff=entry.cutoff)


def add_noise(values: Any, delta: float, seed: int = 0) -> np.ndarray:
    """The paper's noise model: g + δ ‖g‖ w / √N, with w standard normal."""
    items = numbers.as_list(values, "the values")
    if parts := complex_columns(items):  # N counts the real and the imaginary parts
        real, imaginary = add_noise([*parts.real, *parts.imag], delta, seed).reshape(2, -1)
        return real + 1j * imaginary
    exact = np.array([float(v) for v in parse_data(items, "the values").values])
    level = 0.0 if numbers.is_zero(delta) else numbers.positive_float(delta, "delta")
    generator = np.random.default_rng(numbers.integer(seed, "seed", 0, limits.SEED))
    return exact + level * np.linalg.norm(exact) / math.sqrt(
        len(exact)
    ) * generator.standard_normal(len(exact))
