"""Where integrands jump, kink, are singular or have a narrow peak: a mesh must have edges there."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symriesz.numeric.inputs import binary
from symriesz.numeric.lambdified import Family
from symriesz.numeric.roots import derivative, zeros

# The panel power for logarithms, and for exponents that no small power makes whole.
GENERAL_POWER = 12
_SINGULAR_AT_ZERO = (
    sp.log, sp.Ei, sp.expint, sp.Ci, sp.Chi, sp.besselk, sp.bessely, sp.uppergamma, sp.lowergamma,
)  # fmt: skip
_SINGULAR_AT_ONE = (
    sp.acosh, sp.asech, sp.li, sp.polylog, sp.elliptic_k, sp.elliptic_e, sp.elliptic_f,
    sp.elliptic_pi,
)  # fmt: skip
_SINGULAR_AT_BOTH_ONES = (sp.asin, sp.acos, sp.atanh, sp.acoth, sp.asec, sp.acsc, sp.erfinv)
# These can change so fast that no Gauss point notices; a rational peak shows in its flanks.
_STEEP = (sp.exp, sp.cosh, sp.sech, sp.tanh, sp.erf, sp.erfc)
_NARROW = 7  # a peak under 2**-7 of the interval gets edges of its own
_WIDTHS = 48
_HIGH_POWER = 8


def breakpoints(
    families: Sequence[Family],
    left: Fraction,
    right: Fraction,
    bits: int,
    also: Sequence[Fraction] = (),
) -> dict[Fraction, int]:
    """Sorted edges from `left` to `right`, each with the panel power that suits it."""
    found = [(edge, 1) for edge in also]
    for family in families:
        for switch, exponent in switches(family.expression, family.variable):
            located = zeros(family.of(switch), left, right, bits)
            powers = _powers(family, exponent) if located else []
            found += [(zero, powers[row]) for row, zero in located]
        for argument in _steep_arguments(family):
            found += [(edge, 1) for edge in _peak_edges(family.of(argument), left, right, bits)]
    slack = (right - left) / 2 ** (bits - 24)
    edges, latest = {left: 1}, left
    for position, power in sorted([*found, (right, 1)]):
        position = right if position >= right - slack else position
        latest = latest if position <= latest + slack else position
        common = math.lcm(edges.get(latest, 1), power)
        edges[latest] = common if common <= 2 * GENERAL_POWER else max(power, GENERAL_POWER)
    return edges


@lru_cache(maxsize=256)
def switches(expression: sp.Expr, t: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs (s, p): near a zero of s the expression behaves like s**p, with p = nan for a log."""
    found = set(_switches(expression, t, nested=False))
    return sorted(found, key=lambda pair: (sp.default_sort_key(pair[0]), str(pair[1])))


def _switches(node: Any, t: sp.Symbol, nested: bool) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    if not node.has(t):
        return
    smooth, general, last = sp.S.One, sp.nan, node.args[-1] if node.args else node
    if node.is_Relational:
        yield node.lhs - node.rhs, smooth
        return  # a kink inside a condition is none of the expression
    elif isinstance(node, sp.Abs | sp.sign | sp.Heaviside | sp.atan2 | sp.acot):
        yield node.args[0], smooth
    elif isinstance(node, sp.Min | sp.Max):
        yield from ((a - b, smooth) for i, a in enumerate(node.args) for b in node.args[:i])
    elif isinstance(node, sp.floor | sp.ceiling | sp.frac | sp.Mod):
        ratio = node.args[0] / last if isinstance(node, sp.Mod) else last
        yield sp.sin(sp.pi * ratio, evaluate=False), smooth
    elif isinstance(node, _SINGULAR_AT_ZERO):
        yield last, general
    elif isinstance(node, sp.besselj | sp.besseli) and not node.order.is_integer:
        yield last, node.order
    elif isinstance(node, _SINGULAR_AT_ONE):
        yield last - 1, general
    elif isinstance(node, _SINGULAR_AT_BOTH_ONES):
        yield from ((last - 1, general), (last + 1, general))
    elif node.is_Pow and not node.exp.is_Integer:
        yield node.base, general if node.exp.has(t) else node.exp
    elif node.is_Pow and node.exp.is_negative and nested:
        # A bare denominator needs no edge: its zero is removable, or refinement finds the pole.
        yield node.base, smooth
    inside = nested or (node.is_Function and not isinstance(node, sp.Piecewise))
    for argument in node.args:
        yield from _switches(argument, t, inside)


def _powers(family: Family, exponent: sp.Expr) -> list[int]:
    if exponent is sp.nan:
        return [GENERAL_POWER] * len(family)
    values = np.nan_to_num(_at_nodes(family, exponent))
    # A strong singularity needs its exact denominator, however large.
    ratios = [Fraction(v).limit_denominator(100 if v < -0.8 else GENERAL_POWER) for v in values]
    return [
        ratio.denominator if abs(ratio - value) < 1e-13 else GENERAL_POWER
        for ratio, value in zip(ratios, values)
    ]


def _at_nodes(family: Family, constant: sp.Expr) -> np.ndarray:
    return family.of(constant).rough(binary(np.zeros(1))).value[:, 0]


def _steep_arguments(family: Family) -> list[sp.Expr]:
    t, arguments = family.variable, {node.args[0] for node in family.expression.atoms(*_STEEP)}
    for base, exponent in (power.args for power in family.expression.atoms(sp.Pow)):
        if exponent.is_Rational and abs(exponent) <= _HIGH_POWER:
            continue
        if exponent.has(t) or (np.abs(_at_nodes(family, exponent)) > _HIGH_POWER).any():
            arguments.add(exponent * sp.log(sp.Abs(base, evaluate=False)))
    return sorted((each for each in arguments if each.has(t)), key=sp.default_sort_key)


def _peak_edges(argument: Family, left: Fraction, right: Fraction, bits: int) -> list[Fraction]:
    """Edges at growing distances around each place where `argument` is small and steep."""
    length = right - left
    grid = np.linspace(float(left), float(right), 2**_NARROW + 1)
    with np.errstate(invalid="ignore"):
        steps = np.abs(np.diff(argument.rough(binary(grid)).value, axis=1))
    steep = np.flatnonzero(~(steps <= 0.2).all(axis=1))
    if not len(steep):
        return []
    argument = argument.take(steep)
    t = argument.variable
    centres = [(row, end) for row in range(len(argument)) for end in (left, right)]
    locators = [argument.expression, derivative(argument.expression, t)]
    for locator in locators + [switch for switch, _ in switches(argument.expression, t)]:
        centres += zeros(argument.of(locator), left, right, bits)
    halvings = np.arange(_NARROW, _WIDTHS)
    distances = float(length) * np.concatenate([[0], 0.5**halvings, -(0.5**halvings)])
    centre = sp.Dummy("centre")
    rows, places = zip(*centres)
    nodes = {**argument.take(np.array(rows)).nodes, centre: binary(np.array(places, dtype=float))}
    around = Family(argument.expression.xreplace({t: centre + t}), t, nodes)
    values = around.rough(binary(distances)).value
    with np.errstate(invalid="ignore"):
        # Far below the argument's largest value, an exponential is not a peak but its flank.
        matters = (np.abs(values[:, 0]) < 50) | (values[:, 0] >= np.fmax.reduce(values, axis=1) - 1)
        changed = (np.abs(values[:, 1:] - values[:, :1]) > 1).reshape(len(values), 2, -1)
    edges = []
    for place, narrow in zip(places, changed.any(axis=1).sum(axis=1) * matters):
        if narrow:
            width = length / 2 ** (_NARROW + int(narrow))
            # Snapped to a lattice, so that neighbouring peaks share edges.
            middle = left + round((place - left) / width) * width
            reaches = [width * 4**j for j in range(1, narrow // 2 + 3)]
            edges += [middle + side * reach for reach in reaches for side in (-1, 1)]
    return [edge for edge in edges if left < edge < right]
