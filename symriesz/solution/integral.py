"""The integral of a solution against a weight, and that integral as a probe of its error."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from symriesz.errors import InputError, KernelError, PrecisionError
from symriesz.gram.matrix import gram_matrix
from symriesz.gram.rows import Rows
from symriesz.gram.sampling import sample
from symriesz.numeric.adaptive import edges_for, resolve
from symriesz.numeric.arithmetic import DOUBLE, Arithmetic, Multiple, bits_for, to_fraction
from symriesz.numeric.gauss import allowed_order
from symriesz.numeric.lambdified import Family
from symriesz.numeric.mesh import Mesh, Panel
from symriesz.numeric.quadrature import integrals
from symriesz.problem.blocks import refuse_strays
from symriesz.problem.equations import Equation
from symriesz.problem.problem import Problem
from symriesz.solution.function import Curves
from symriesz.solution.posterior import Probe
from symriesz.text import numbers

STRETCHES = (1, 1.5, 3, 6)


class Integral:
    """f -> ∫ weight f dt between two limits, by default the ends of the domain."""

    def __init__(self, problem: Problem, weight: Any, limits: Any) -> None:
        self._problem, domain = problem, problem.interval
        if callable(weight) and not isinstance(weight, sp.Expr):
            raise InputError(f"the weight must be an expression in {domain.t}, not a function")
        self._weight = domain.adopt(numbers.expression(weight, "the weight").value)
        refuse_strays(self._weight, {domain.t}, "the weight")
        ends = problem.domain[1:] if limits is None else numbers.one_or_many(limits, "limits")
        if len(ends) != 2:
            raise InputError(f"limits must be the two ends of the integral, not {limits!r}")
        endless = (
            domain.half_infinite and numbers.number(ends[1], "a limit", infinite=True)[0] == sp.oo
        )
        low = domain.inside(ends[0], beyond=True)
        high = sp.oo if endless else domain.inside(ends[1], beyond=True)
        if (high - low).is_negative:
            raise InputError(f"the limits {low} and {high} are reversed; give the smaller first")
        self._limits = low, high
        self._inside = sp.Min(low, domain.right), sp.Min(high, domain.right)
        self._beyond = sp.Max(low, domain.right), sp.Max(high, domain.right)

    def of(self, curves: Curves, digits: float) -> np.ndarray:
        """For each function, to `digits` of the integral of |weight| times the size of f."""
        arithmetic: Arithmetic = DOUBLE
        if isinstance(curves.arithmetic, Multiple):
            arithmetic = Multiple.holding(bits_for(digits + 4))
        family, domain = Family(self._weight, self._problem.interval.t), self._problem.interval
        last = curves.at_fractions([2 * Fraction(abs(float(domain.right)) + 1)])[:, 0]
        has_tail = self._beyond[0] != self._beyond[1] and self._problem.boundary[1] != 0
        total = last * (self._tail(family, arithmetic) if has_tail else 0)
        if self._inside[0] == self._inside[1]:
            return total
        own, mass = self._resolved(arithmetic)
        before = None
        for stretch in STRETCHES:
            mesh = Mesh(overlaid(own.panels, curves.panels, stretch, arithmetic), arithmetic)
            weights = family(mesh.points, arithmetic, arithmetic.magnitude(mesh.weights))[0]
            weights, points = weights * mesh.weights, mesh.points.at(arithmetic).value
            if isinstance(arithmetic, Multiple):
                values = curves.at_fractions([to_fraction(point) for point in points])
            else:
                values = curves.at_floats(points)
            found, size = values @ weights, np.abs(values).max(axis=1) * mass
            tolerance = arithmetic.number(Fraction(1, 10 ** math.ceil(digits + 1)))
            if before is not None and (np.abs(found - before) <= size * tolerance).all():
                return found + total
            before = found
        raise PrecisionError(f"the integral of f times {self._weight} does not settle")

    def _resolved(self, arithmetic: Arithmetic) -> tuple[Mesh, Any]:
        """A mesh for the weight, which may have a pole where f is held at 0; and its mass."""
        problem, domain, bounded = self._problem, self._problem.interval, self._weight
        for end, value in zip(domain.ends, problem.boundary):
            if value == 0 and self._weight.xreplace({domain.t: end}).has(sp.zoo, sp.oo, -sp.oo):
                bounded *= (domain.t - end) / (domain.right - domain.left)
        family = Family(bounded, domain.t)
        try:
            mesh, samples, _ = resolve(
                [family], edges_for([family], self._inside, arithmetic), arithmetic
            )
        except KernelError as error:
            raise KernelError(
                f"f times {self._weight} is not real and integrable between these limits"
            ) from error
        return mesh, mesh.integrate(np.abs(samples[0]))[0]

    def _tail(self, family: Family, arithmetic: Arithmetic) -> Any:
        try:
            return integrals(family, self._beyond, arithmetic)[0]
        except (InputError, PrecisionError) as error:
            raise InputError(
                f"f is constant past the cutoff, and the integral of {self._weight} from there "
                f"to {self._beyond[1]} does not converge; give finite limits"
            ) from error

    @property
    def probe(self) -> Probe:
        return Probe(lambda curves: self.of(curves, 11)[:, None], self._square)

    def _square(self) -> np.ndarray:
        """The one entry of the Gram matrix of a problem that has this integral as its datum."""
        problem, domain, (low, high) = self._problem, self._problem.interval, self._limits
        within = (domain.t > low) & (high == sp.oo or domain.t < high)
        kernel = sp.Piecewise((self._weight, within), (0, True))
        cutoff = problem.cutoff if self._beyond[0] != self._beyond[1] else None
        interval = (domain.t, domain.left, domain.right if cutoff is None else sp.oo)
        alone = Problem(
            [Equation(kernel, [0])], interval, problem.boundary,
            cutoff=cutoff, order=problem.order, scale=problem.scale,
        )  # fmt: skip
        try:
            return gram_matrix(sample(Rows(alone), DOUBLE)).entries()[0]
        except KernelError as error:
            raise KernelError(
                f"a deviation needs a weight that is integrable itself, and {self._weight} is not; "
                "move the limits off its pole"
            ) from error


def overlaid(
    first: Sequence[Panel], second: Sequence[Panel], stretch: float, arithmetic: Arithmetic
) -> list[Panel]:
    """Panels over the reach of `first`, for products of what the two lists resolve."""
    starts = [[panel.left for panel in panels] for panels in (first, second)]
    left, right = first[0].left, first[-1].right
    slack = (right - left) / 2 ** (3 * arithmetic.bits)
    cuts = {*starts[0], right, *(c for c in starts[1] if left + slack < c < right - slack)}
    overlaid = []
    for low, high in pairwise(sorted(cuts)):
        middle = (low + high) / 2
        hosts = [
            panels[max(bisect_right(edges, middle) - 1, 0)]
            for panels, edges in zip((first, second), starts)
        ]
        order = allowed_order(stretch * sum(host.order for host in hosts) / 2)
        mapped = sorted((h for h in hosts if h.power > 1), key=lambda h: abs(h.anchor - middle))
        if not mapped:
            overlaid.append(Panel(low, high - low, order))
            continue
        anchor = mapped[0].anchor
        power = math.lcm(*(h.power for h in mapped if abs(h.anchor - anchor) <= slack))
        near, far = (low, high) if anchor < middle else (high, low)
        wide = Multiple.holding(2 * arithmetic.bits)
        share = wide.number(max((near - anchor) / (far - anchor), Fraction(0)))
        ends = (to_fraction(wide.context.root(share, power)), Fraction(1))
        overlaid.append(
            Panel(anchor, far - anchor, order, power, *ends[:: 1 if near == low else -1])
        )
    return overlaid
