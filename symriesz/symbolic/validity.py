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
from symriesz.numeric.singular import abel_hint
from symriesz.symbolic.cuts import cuts, switches
from symriesz.symbolic.derivation import Task
from symriesz.symbolic.probes import admits, ordinary_point
from symriesz.symbolic.regions import Regions, TooManyRegions
from symriesz.symbolic.terms import is_small

_ROUGH, _WIDE = Multiple.holding(20), Multiple.holding(400)
# Growth is measured between two distances from a singularity, given as powers of 1/2. The second
# pair is for an essential singularity, which cannot be evaluated as near as the first.
_DEPTHS = ((60, 120), (5, 10))
_LOCATING_BITS = 200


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
    """Raises `KernelError` if the kernel has no representer there."""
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
    if b == sp.oo and _lasts(kernel, abs(left) + 1):
        raise KernelError(f"{task.kernel} is not integrable up to infinity")
    return Inspection(middles, not values.any())


def _lasts(kernel: Family, scale: Fraction) -> bool:
    """Whether it plainly falls off no faster than 1/t. A wave blurs the measurement."""
    near, far = kernel.rough(Constants([scale * 2**20, scale * 2**40]), _WIDE).size[0]
    blur = 0.5 if kernel.expression.has(sp.sin, sp.cos, sp.besselj, sp.bessely) else -0.001
    return bool(np.isfinite(near) and (far - near) / 20 > blur - 1)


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
        is_hinted = not task.symbols or abel_hint(task.kernel, task.t)
        cause = str(errors[0]).partition("; ")[0]
        general = f"{cause}, and no other node is any better; change the kernel or the domain"
        raise KernelError(str(errors[0]) if is_hinted else general)


def _trial_points(task: Task) -> Iterator[Mapping[sp.Symbol, sp.Expr]]:
    point = ordinary_point(task.symbols)
    if task.length.xreplace(point).is_positive:
        yield point
    if not is_small(task.kernel):
        raise TooManyRegions
    # Abel's kernel may be real at x = 0 alone, and a pole may cancel at whole nodes alone.
    regions = [r for r in kernel_regions(task) if r.is_open or not abel_hint(task.kernel, task.t)]
    yield from (dict(sample.point) for each in regions for sample in each.samples)
    whole = {symbol: sp.Integer(2 + index) for index, symbol in enumerate(task.symbols)}
    if task.length.xreplace(whole).is_positive and all(admits(*each) for each in whole.items()):
        yield whole
