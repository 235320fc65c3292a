"""The linear model of ground conductivity meters, which holds at low induction number.

A coil pair reads ∫ k(z) σ(z) dz, with k = -dR/dz for the cumulative response R of McNeill (1980).
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from symriesz.errors import InputError
from symriesz.models.coils import Coil
from symriesz.models.readings import readings_table
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.numeric.quadrature import integrals
from symriesz.problem.equations import Equation
from symriesz.problem.problem import Problem
from symriesz.text import numbers

DEPTH, HEIGHT = sp.symbols("z h", nonnegative=True)
SPACING = sp.Symbol("s", positive=True)
_U = sp.Symbol("u", positive=True)
_RESPONSES = {
    "HCP": 1 / sp.sqrt(4 * _U**2 + 1),
    "VCP": sp.sqrt(4 * _U**2 + 1) - 2 * _U,
    "PRP": 1 - 2 * _U / sp.sqrt(4 * _U**2 + 1),
}
_MAGNETIC_CONSTANT = 4e-7 * math.pi
_SIGNAL_FROM_BELOW = 0.3
_POINTS_FOR_CALLABLES = 4000


def as_coils(given: Any) -> tuple[Coil, ...]:
    """Coils from themselves or from their names."""
    items = numbers.one_or_many(given, "coils")
    if not items:
        raise InputError("at least one coil pair is needed")
    return tuple(each if isinstance(each, Coil) else Coil.from_name(each) for each in items)


def kernel(orientation: str) -> sp.Expr:
    """The kernel of "HCP", "VCP" or "PRP" coils, in depth z, height h and spacing s."""
    slope = -_RESPONSES[Coil(orientation, 1).orientation].diff(_U)  # type: ignore[arg-type]
    return (
        min(slope, sp.factor(slope), key=sp.count_ops).xreplace({_U: (DEPTH + HEIGHT) / SPACING})
        / SPACING
    )


@cache
def _response_function(orientation: str) -> Callable[[np.ndarray], np.ndarray]:
    return sp.lambdify(_U, _RESPONSES[orientation], "numpy")


def responses(coils: Sequence[Coil], depths: Any) -> np.ndarray:
    """Coils x depths: the share of a reading over uniform ground that comes from below a depth."""
    below = np.asarray(depths, dtype=float)
    return np.array(
        [_response_function(c.orientation)((below + c.height) / c.spacing) for c in coils]
    )


def forward_layered(coils: Any, interfaces: Any, conductivities: Any) -> np.ndarray:
    """The readings over layers, of which the last has no bottom.

    `conductivities` has one more entry than `interfaces`, or a row of such for each sounding.
    """
    try:
        tops = np.concatenate([[0], np.asarray(interfaces, dtype=float).ravel()])
        layers = np.atleast_1d(np.asarray(conductivities, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(f"interfaces and conductivities must be numbers: {error}") from error
    if not (np.isfinite(tops).all() and (np.diff(tops) > 0).all()):
        raise InputError(
            f"the interfaces must be positive, finite and increasing, not {interfaces}"
        )
    if layers.shape[-1] != len(tops) or not np.isfinite(layers).all():
        raise InputError(f"{len(tops) - 1} interfaces need {len(tops)} finite conductivities")
    return layers @ -np.diff(responses(as_coils(coils), tops), append=0).T


def forward(coils: Any, profile: Any) -> np.ndarray:
    """The readings over a profile: an expression in the depth, or a smooth function of an array."""
    pairs = as_coils(coils)
    if callable(profile) and not isinstance(profile, sp.Expr):
        return np.array([_through_samples(coil, profile) for coil in pairs])
    conductivity = numbers.expression(profile, "the profile").value
    if len(conductivity.free_symbols) > 1:
        raise InputError(f"the profile {conductivity} must have the depth as its only symbol")
    conductivity = conductivity.xreplace(dict.fromkeys(conductivity.free_symbols, DEPTH))
    readings = []
    for coil in pairs:
        nodes = {symbol: Constants(values) for symbol, values in _geometry([coil]).items()}
        family = Family(kernel(coil.orientation) * conductivity, DEPTH, nodes)
        readings.append(integrals(family, (sp.S.Zero, sp.oo), DOUBLE)[0])
    return np.array(readings)


def _through_samples(coil: Coil, profile: Callable[[np.ndarray], Any]) -> float:
    """Thin layers on a graded grid, with Richardson's extrapolation."""

    def with_layers(count: int) -> float:
        angles = np.linspace(0, np.pi / 2, 2 * count + 1)[1:-1]
        depths = coil.spacing * np.tan(angles)
        layers = np.broadcast_to(profile(depths[::2]), count)
        return forward_layered(coil, depths[1::2], layers)[0]

    return (4 * with_layers(2 * _POINTS_FOR_CALLABLES) - with_layers(_POINTS_FOR_CALLABLES)) / 3


def _geometry(coils: Sequence[Coil]) -> dict[sp.Symbol, list[sp.Expr]]:
    return {
        SPACING: [numbers.number(coil.spacing, "a spacing").value for coil in coils],
        HEIGHT: [numbers.number(coil.height, "a height").value for coil in coils],
    }


def problem(
    coils: Any,
    readings: Any = None,
    *,
    cutoff: Any = None,
    boundary: Any = (None, None),
    order: int = 1,
    exact: Any = None,
) -> Problem:
    """One sounding as a `Problem` in the depth z, with its data in the order of `coils`.

    The conductivity is constant below `cutoff`, by default three times the longest spacing.
    """
    pairs = as_coils(coils)
    if isinstance(readings, Mapping) or hasattr(readings, "to_numpy"):
        readings = readings_table(pairs, readings)[0]
    values = (
        [None] * len(pairs)
        if readings is None
        else [[v] for v in numbers.as_list(readings, "readings")]
    )
    if len(values) != len(pairs):
        raise InputError(f"the lengths differ: {len(pairs)} coils, but {len(values)} readings")
    equations = [Equation(kernel(c.orientation), _geometry([c]), v) for c, v in zip(pairs, values)]
    depth = 3 * max(_geometry(pairs)[SPACING]) if cutoff is None else cutoff
    return Problem(equations, (DEPTH, 0, sp.oo), boundary, exact, cutoff=depth, order=order)


def investigation_depths(coils: Sequence[Coil]) -> np.ndarray:
    """For each coil pair, the depth above which 70% of its signal from the ground arises."""
    depths = []
    for coil in coils:
        trial = (coil.spacing + coil.height) * np.geomspace(1e-2, 1e2, 2001)
        surface, *below = responses([coil], [0, *trial])[0]
        depths.append(np.interp(-_SIGNAL_FROM_BELOW * surface, -np.array(below), trial))
    return np.array(depths)


def induction_numbers(coils: Sequence[Coil], readings: np.ndarray) -> np.ndarray:
    """The spacing over the skin depth of the uniform ground that each reading stands for.

    NaN where the frequency is not known.
    """
    siemens = np.maximum(readings, 0) / responses(coils, 0.0) / 1000
    frequencies = np.array([coil.frequency or np.nan for coil in coils])
    return np.array([c.spacing for c in coils]) * np.sqrt(
        np.pi * frequencies * _MAGNETIC_CONSTANT * siemens
    )
