"""Whether a kernel is real and integrable at a node, told without integrating it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from symriesz.errors import KernelError, PrecisionError
from symriesz.numeric.arithmetic import Multiple
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family, as_fractions
from symriesz.numeric.roots import zeros
from symriesz.symbolic.cases import is_branching
from symriesz.symbolic.cuts import cuts, switches
from symriesz.symbolic.derivation import Task
from symriesz.symbolic.probes import ordinary_point
from symriesz.symbolic.regions import Regions, TooManyRegions

_ROUGH = Multiple.holding(20)
# Growth is measured between two distances from a singularity, given as powers of 1/2. The second
# pair is for an essential singularity, which cannot be evaluated as near as the first.
_DEPTHS = ((60, 120), (5, 10))
_LOCATING_BITS = 200
# Larger kernels are left to the search, since factoring them may not end.
_MOST_OPERATIONS, _HIGHEST_POWER = 150, 12


class Inspection(NamedTuple):
    """A point in each stretch between singular places, and whether the kernel is 0 on all."""

    middles: list[Fraction]
    is_zero: bool


def at_point(task: Task, point: Mapping[sp.Symbol, sp.Expr]) -> tuple[Family, list[sp.Expr]]:
    """The kernel and the ends of the domain, with values for the symbols."""
    nodes = {symbol: Constants([value]) for symbol, value in point.items()}
    return Family(task.kernel, task.t, nodes), [end.xreplace(point) for end in task.ends]


@lru_cache(maxsize=64)
def _switches_in(kernel: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    return [each for each in switches(kernel) if each.has(t)]


def inspected(task: Task, point: Mapping[sp.Symbol, sp.Expr]) -> Inspection:
    """Raises `KernelError` if the kernel has no representer there. Infinity is not looked at."""
    kernel, (a, b) = at_point(task, point)
    left, right = as_fractions([a, a + 1000 if b == sp.oo else b], _LOCATING_BITS)
    found = set()
    for switch in _switches_in(task.kernel, task.t):
        with suppress(KernelError):  # it may lie in a branch that is not taken
            found |= {zero for _, zero in zeros(kernel.of(switch), left, right, _LOCATING_BITS)}
    slack = (right - left) / 2 ** (_LOCATING_BITS - 40)
    edges = sorted({left, right, *found})
    stretches = [(low, high) for low, high in pairwise(edges) if high - low > slack]
    middles = [low + (high - low) * Fraction(43, 101) for low, high in stretches]
    values = kernel(Constants(middles), _ROUGH, np.zeros(len(middles)))
    for low, high in stretches:
        for place, reach in ((low, high - low), (high, low - high)):
            singular = any(abs(place - zero) <= slack for zero in found)
            # At order 0, the kernel is its own representer and has to have a norm.
            if singular and _growth(kernel, place, reach) > (0.499 if task.order == 0 else 0.999):
                where = ", ".join([*kernel.describe(0), f"{task.t} = {float(place):.6g}"])
                raise KernelError(
                    f"{task.kernel} is not {'square ' * (task.order == 0)}integrable near {where}; "
                    "move the node or the domain away from the singularity"
                )
    return Inspection(middles, not values.any())


def _growth(kernel: Family, place: Fraction, reach: Fraction) -> float:
    """The p for which the kernel grows like 1/distance**p."""
    for depths in _DEPTHS:
        with suppress(KernelError, PrecisionError):
            points = Constants([place + reach / 2**depth for depth in depths])
            far, near = _ROUGH.log_abs(kernel(points, _ROUGH)[0])
            return float((near - far) / math.log(2) / depths[0]) if np.isfinite(far) else 0.0
    return 0.0


def kernel_regions(task: Task) -> Regions:
    regions = Regions(task.symbols, task.length)
    regions.refine(cuts(task.kernel, task.t, task.ends))
    return regions


def refuse_if_never_valid(task: Task) -> None:
    """Raise `KernelError` if the kernel has a representer at no node, or only where it is 0."""
    errors = []
    try:
        for point in _trial_points(task):
            try:
                if not inspected(task, point).is_zero:
                    return
            except KernelError as error:
                errors.append(error)
    except (PrecisionError, TooManyRegions):
        return
    if errors:
        everywhere = "No node is any better. " * bool(task.symbols)
        raise KernelError(f"{errors[0]}. {everywhere}{abel_hint(task)}".rstrip(". "))


def _trial_points(task: Task) -> Iterator[Mapping[sp.Symbol, sp.Expr]]:
    point = ordinary_point(task.symbols)
    if task.length.xreplace(point).is_positive:
        yield point
    powers = [abs(each.exp) for each in task.kernel.atoms(sp.Pow) if each.exp.is_number]
    if sp.count_ops(task.kernel) > _MOST_OPERATIONS or max(powers, default=0) > _HIGHEST_POWER:
        raise TooManyRegions
    yield from (dict(sample.point) for each in kernel_regions(task) for sample in each.samples)


def abel_hint(task: Task) -> str:
    """Advice for a root that turns complex where t passes the node; or nothing."""
    roots = [each.base for each in task.kernel.atoms(sp.Pow) if not each.exp.is_integer]
    for base in sp.ordered(each for each in roots if each.has(task.t)):
        crosses = any(base.xreplace({task.t: symbol}) == 0 for symbol in task.symbols)
        if crosses and not is_branching(task.kernel, task.t):
            return (
                f"If the kernel is meant to be 0 where {base} < 0, as Abel's is, multiply it by "
                f"Heaviside({base})."
            )
    return ""
