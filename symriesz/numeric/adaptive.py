"""Find a mesh on which every function of some families is resolved, and sample them on it.

A panel is accepted when the last Legendre coefficients of each function on it are negligible
against the integral of that function's modulus.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from symriesz.errors import KernelError, PrecisionError, SymrieszError
from symriesz.numeric.arithmetic import BITS_PER_DIGIT, Arithmetic, Multiple
from symriesz.numeric.breakpoints import breakpoints
from symriesz.numeric.gauss import TAIL_TERMS, allowed_order, gauss_rule
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family, as_fractions
from symriesz.numeric.mesh import Mesh, Panel, log2
from symriesz.progress import track

_MOST_POINTS = 60_000
_SENTINELS = 3
# Edges are located to this many times the working bits, so that points can come very near them.
_EDGE_FACTOR = 10
_HALVINGS_BEFORE_MAPPING = 4
_ROWS_PER_STEP = 16
# Samples in doubles may lose this many bits to special functions; their mass then tells of it.
_DOUBLE_SLACK = 10


class Sampled(NamedTuple):
    """Samples of each family on `mesh`, and log2 of each function's mass.

    That is the integral of its modulus, or more if the samples err by more than the target of it.
    """

    mesh: Mesh
    samples: list[np.ndarray]
    masses: list[np.ndarray]


def edges_for(
    families: Sequence[Family],
    ends: Sequence[sp.Expr],
    arithmetic: Arithmetic,
    also: Sequence[Fraction] = (),
) -> dict[Fraction, int]:
    bits = _EDGE_FACTOR * arithmetic.target
    left, right = as_fractions(ends, bits)
    return breakpoints(families, left, right, bits, also)


def resolve(
    families: Sequence[Family],
    edges: dict[Fraction, int],
    arithmetic: Arithmetic,
    integrations: int = TAIL_TERMS,
    density: Family | None = None,
) -> Sampled:
    """Sample `families` between `edges`, on a mesh that resolves them to the target.

    It resolves that many repeated `integrations` of them too, in the variable of the `density`.
    """
    refiner = _Refiner(edges, arithmetic, max(integrations, TAIL_TERMS), density)
    # Solutions hold a straight line too, which a mapped panel must resolve like any function.
    stack = _Stack([*families, Family(sp.S.One)])
    panels = refiner.first_panels()
    if isinstance(arithmetic, Multiple) and len(panels) < _ROWS_PER_STEP < stack.starts[-1]:
        # The outermost nodes are usually the hardest, and cheap to design a mesh on.
        scouts = stack.take(np.unique([*stack.starts, *(stack.starts[1:] - 1)]))
        panels = [leaf.panel for leaf in refiner.refine(scouts, refiner.sample(scouts, panels))]
    leaves = refiner.refine(stack, refiner.sample(stack, panels))
    samples = np.hstack([leaf.samples for leaf in leaves])
    mesh = Mesh([leaf.panel for leaf in leaves], arithmetic, density)
    cuts = stack.starts[1:]
    return Sampled(mesh, np.split(samples, cuts)[:-1], np.split(_total_mass(leaves), cuts)[:-1])


class _Stack:
    """Families, one above the other."""

    def __init__(self, families: Sequence[Family]) -> None:
        self.families = families
        self.starts = np.cumsum([0, *map(len, families)])[:-1]

    def take(self, rows: np.ndarray) -> "_Stack":
        owners = np.searchsorted(self.starts, rows, side="right") - 1
        return _Stack([
            self.families[owner].take(rows[owners == owner] - self.starts[owner])
            for owner in np.unique(owners)
        ])  # fmt: skip


@dataclass(frozen=True)
class _Leaf:
    """A sampled panel, with log2 of each function's mass on it and of its Legendre tail."""

    panel: Panel
    samples: np.ndarray
    mass: np.ndarray
    tail: np.ndarray

    def take(self, rows: np.ndarray) -> "_Leaf":
        return _Leaf(self.panel, self.samples[rows], self.mass[rows], self.tail[rows])


def _total_mass(leaves: Sequence[_Leaf]) -> np.ndarray:
    return np.logaddexp2.reduce([leaf.mass for leaf in leaves], axis=0)


class _Refiner:
    def __init__(
        self,
        edges: dict[Fraction, int],
        arithmetic: Arithmetic,
        integrations: int,
        density: Family | None,
    ) -> None:
        self.edges, self.integrations, self.density = edges, integrations, density
        self.arithmetic = arithmetic
        self.length = max(edges) - min(edges)
        self.digits = arithmetic.target / BITS_PER_DIGIT
        self.highest_order = allowed_order(min(2 * self.digits + 36, self.digits / 2 + 300))

    def first_panels(self) -> list[Panel]:
        panels = []
        for (left, left_power), (right, right_power) in pairwise(self.edges.items()):
            halvings = min(log2(self.length / (right - left)), 30)
            plain = (self.digits + 24) / (1 + halvings / 3)
            plain = min(max(plain, 12 if self.arithmetic.bits <= 53 else 16), self.highest_order)
            cut = right if right_power == 1 else left if left_power == 1 else (left + right) / 2
            for end, power in ((left, left_power), (right, right_power)):
                if end != cut:
                    order = min(plain * (1 + math.log2(power) / 2), self.highest_order)
                    panels.append(Panel.towards(end, cut, allowed_order(order), power))
        return panels

    def sample(self, stack: _Stack, panels: Sequence[Panel]) -> list[_Leaf]:
        arithmetic = self.arithmetic
        mesh = Mesh(panels, arithmetic, self.density)
        log_weights = arithmetic.magnitude(mesh.weights)
        families = list(stack.families)
        if isinstance(arithmetic, Multiple) and len(mesh.weights) > 500:
            families = [part for family in families for part in _in_steps(family)]
        slack = 0 if isinstance(arithmetic, Multiple) else _DOUBLE_SLACK
        found = [
            family.bounded(mesh.points, arithmetic, log_weights, slack)
            for family in track(families, "sampling")
        ]
        samples, _, errors = map(np.vstack, zip(*found))
        sizes = arithmetic.magnitude(samples)
        masses = np.fmax(sizes, errors + arithmetic.target, where=sizes > -np.inf, out=sizes)
        masses += log_weights
        leaves = []
        for panel, columns in zip(panels, mesh.slices):
            block, jacobian = samples[:, columns], mesh.jacobian[columns]
            tail = gauss_rule(panel.order, arithmetic).tail
            # Each further integration multiplies by about the offset. On a plain panel that raises
            # the degree by one, for which the terms of the tail leave some room.
            power = self.integrations - (TAIL_TERMS if panel.power == 1 else 1)
            if mesh.is_linear(panel) and not power:
                tails = arithmetic.magnitude(arithmetic.matmul(block, tail)) + log2(panel.reach)
            else:
                offsets = mesh.points.offsets[columns]
                growth = (offsets / np.abs(offsets).max()) ** power
                if self.density is not None:
                    growth = growth * jacobian / jacobian.max()
                factor = jacobian * (growth + 1)
                tails = arithmetic.magnitude(arithmetic.matmul(block * factor, tail))
            mass = np.logaddexp2.reduce(masses[:, columns], axis=1)
            leaves.append(_Leaf(panel, block, mass, tails.max(axis=1)))
        return leaves

    def refine(
        self, stack: _Stack, leaves: list[_Leaf], known_mass: np.ndarray | None = None
    ) -> list[_Leaf]:
        """Replace leaves until all pass. `known_mass` counts the panels outside them too."""
        while True:
            mass = _total_mass(leaves)
            if known_mass is not None:
                mass = np.maximum(mass, known_mass) - 1
            allowed = np.where(np.isfinite(mass), mass - self.arithmetic.target, np.inf)
            plans = [self._plan(stack, leaf, allowed) for leaf in leaves]
            fresh = [panel for plan in plans for panel in plan]
            if not fresh:
                return leaves
            if sum(leaf.panel.order for leaf in leaves) > _MOST_POINTS:
                raise PrecisionError(
                    f"{stack.families[0].expression} is not resolved by {_MOST_POINTS:,} "
                    "quadrature points: it oscillates or varies too fast on this domain"
                )
            sampled = iter(self.sample(stack, fresh))
            leaves = [
                new
                for leaf, plan in zip(leaves, plans)
                for new in ([next(sampled) for _ in plan] or [leaf])
            ]

    def _plan(self, stack: _Stack, leaf: _Leaf, allowed: np.ndarray) -> list[Panel]:
        """The panels to try in place of a leaf; none if it passes."""
        excess = leaf.tail - allowed
        if excess.max() <= 0:
            return []
        if len(excess) <= _SENTINELS:
            return self._subdivide(stack, leaf, allowed)
        # Design the replacement on the worst few functions, before paying for all of them.
        worst = np.sort(np.argsort(-excess)[:_SENTINELS])
        worst = worst[excess[worst] > 0]
        mass = allowed[worst] + self.arithmetic.target
        return [each.panel for each in self.refine(stack.take(worst), [leaf.take(worst)], mass)]

    def _subdivide(self, stack: _Stack, leaf: _Leaf, allowed: np.ndarray) -> list[Panel]:
        panel, row = leaf.panel, int(np.argmax(leaf.tail - allowed))
        gained, needed = leaf.mass[row] - leaf.tail[row], leaf.mass[row] - allowed[row]
        # Coefficients of an analytic function fall at least geometrically.
        estimate = (panel.order - 2) * needed / max(gained, 1e-3) + TAIL_TERMS
        estimate = max(estimate, panel.order + 1)  # a negligible mass can have a larger tail
        if panel.order < self.highest_order and estimate <= 1.15 * self.highest_order:
            return [replace(panel, order=min(allowed_order(estimate), self.highest_order))]
        order = allowed_order(min(max(0.55 * estimate, panel.order), self.highest_order))
        halves = [self._mapped(half) for half in replace(panel, order=order).halves()]
        family = stack.take(np.array([row])).families[0]
        for half in halves:
            depth = log2(self.length / (half.right - half.left))
            if half.is_singular:
                depth += 2 * half.power * math.log2(half.order)
                diverges = gained < 8 and self._diverges(family, half)
            else:
                dominant = needed > self.arithmetic.target - 16
                diverges = gained < 8 and depth > 100 and dominant and half.power == 1
            if diverges or depth > (_EDGE_FACTOR - 1) * self.arithmetic.target:
                raise _refusal(family, half, diverges)
        return halves

    def _mapped(self, half: Panel) -> Panel:
        """Crowd the points of a panel that keeps failing next to an edge."""
        if half.is_singular:
            far = half.left if half.reach < 0 else half.right
            return Panel.towards(
                half.anchor, far, half.order, half.power * (1 + (half.power <= 12))
            )
        if (
            half.power == 1
            and half.reach * len(self.edges) * 2**_HALVINGS_BEFORE_MAPPING < self.length
        ):
            for end, other in ((half.left, half.right), (half.right, half.left)):
                if end in self.edges:
                    return Panel.towards(end, other, half.order, 2)
        return half

    def _diverges(self, family: Family, panel: Panel) -> bool:
        """Whether the function grows like 1/distance, or faster, towards the anchor."""
        steps = [(1 if panel.reach > 0 else -1) * self.length / 2**n for n in (100, 300)]
        wide = Multiple.holding(20)
        far, near = wide.log_abs(family(Constants([panel.anchor + s for s in steps]), wide)[0])
        return bool(np.isfinite(far) and near - far > 199.9 * math.log(2))


def _refusal(family: Family, panel: Panel, diverges: bool) -> SymrieszError:
    where = ", ".join([*family.describe(0), f"{family.variable} = {float(panel.anchor):.6g}"])
    if diverges:
        return KernelError(
            f"{family.expression} is not integrable near {where}; "
            "move the node or the domain away from the singularity"
        )
    return PrecisionError(
        f"{family.expression} is too singular near {where} to be integrated to this precision"
    )


def _in_steps(family: Family) -> list[Family]:
    count = -(-len(family) // _ROWS_PER_STEP)
    return [family.take(rows) for rows in np.array_split(np.arange(len(family)), count)]
