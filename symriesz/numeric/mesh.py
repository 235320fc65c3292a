"""Composite Gauss rules whose panels can crowd their points towards a singular end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symriesz.errors import PrecisionError
from symriesz.numeric.arithmetic import Arithmetic
from symriesz.numeric.gauss import gauss_rule
from symriesz.numeric.inputs import Constants, Offsets
from symriesz.numeric.lambdified import Family

ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)


def log2(value: Fraction) -> float:
    return math.log2(abs(value.numerator)) - math.log2(value.denominator)


@dataclass(frozen=True)
class Panel:
    """t = anchor + reach * s**power, for s from `first` to `last`, with t increasing.

    The power turns (t - anchor)**(p/power) into a polynomial, and flattens any other singularity.
    """

    anchor: Fraction
    reach: Fraction
    order: int
    power: int = 1
    first: Fraction = ZERO
    last: Fraction = ONE

    @classmethod
    def towards(cls, anchor: Fraction, other: Fraction, order: int, power: int) -> "Panel":
        if power == 1:
            return cls(min(anchor, other), abs(other - anchor), order)
        first, last = (ZERO, ONE) if other > anchor else (ONE, ZERO)
        return cls(anchor, other - anchor, order, power, first, last)

    @cached_property
    def left(self) -> Fraction:
        return self.anchor + self.reach * self.first**self.power

    @cached_property
    def right(self) -> Fraction:
        return self.anchor + self.reach * self.last**self.power

    @property
    def is_singular(self) -> bool:
        """Whether the panel is mapped and reaches its anchor."""
        return self.power > 1 and not (self.first and self.last)

    @cached_property
    def _floats(self) -> tuple[float, ...]:
        # The anchor in two parts, for a short panel far from zero.
        remainder = self.anchor - Fraction(float(self.anchor))
        return tuple(
            map(float, (self.anchor, remainder, self.reach, self.first, self.last - self.first))
        )

    def locate(self, points: np.ndarray) -> np.ndarray:
        """Where floats lie in the panel, on the scale [-1, 1] of its Legendre series."""
        anchor, remainder, reach, first, width = self._floats
        s = (points - anchor - remainder) / reach
        if self.power > 1:
            s = (np.maximum(s, 0) ** (1 / self.power) - first) / width
        return np.minimum(np.maximum(2 * s - 1, -1), 1)

    def halves(self) -> list["Panel"]:
        if self.power == 1:
            half = self.reach / 2
            return [Panel(start, half, self.order) for start in (self.anchor, self.anchor + half)]
        middle = (self.first + self.last) / 2
        return [replace(self, last=middle), replace(self, first=middle)]

    def discretize(self, arithmetic: Arithmetic) -> tuple[np.ndarray, np.ndarray]:
        """The offsets of the Gauss points from the anchor, and dt/dx there for x in [0, 1]."""
        nodes = gauss_rule(self.order, arithmetic).nodes
        reach = arithmetic.number(self.reach)
        if self.power == 1:
            return nodes * reach, np.full(self.order, reach)
        # Read off the mirrored nodes, so that a small s keeps its relative accuracy.
        low, high = sorted((self.first, self.last))
        rising = nodes if self.first < self.last else nodes[::-1]
        s = rising * arithmetic.number(high - low) + arithmetic.number(low)
        flat = s ** (self.power - 1)
        stretch = arithmetic.number(abs(self.reach) * self.power * (high - low))
        if not (offsets := flat * s * reach).all():
            raise PrecisionError("a singularity is too strong for double precision; pass digits=")
        return offsets, flat * stretch


class Mesh:
    """Panels in increasing order, with their points in one arithmetic.

    With a `density` du/dt, the length and every integral are in u, and the points stay in t.
    """

    def __init__(
        self, panels: Sequence[Panel], arithmetic: Arithmetic, density: Family | None = None
    ) -> None:
        self.panels = tuple(panels)
        self.arithmetic, self.density = arithmetic, density
        orders = [panel.order for panel in panels]
        ends = np.cumsum(orders)
        self.slices = [slice(end - order, end) for order, end in zip(orders, ends)]
        offsets, jacobians = zip(*(panel.discretize(arithmetic) for panel in panels))
        anchors = Constants([panel.anchor for panel in panels])
        owner = np.repeat(np.arange(len(panels)), orders)
        self.points = Offsets(anchors, owner, np.concatenate(offsets))
        self.jacobian = np.concatenate(jacobians)
        if density is not None:
            self.jacobian = self.jacobian * density(self.points, arithmetic)[0]
        weights = np.concatenate([gauss_rule(order, arithmetic).weights for order in orders])
        self.weights = weights * self.jacobian

    @property
    def left(self) -> Fraction:
        return self.panels[0].left

    @property
    def right(self) -> Fraction:
        return self.panels[-1].right

    @cached_property
    def length(self) -> Any:
        if self.density is not None:
            return self.weights.sum()
        return self.arithmetic.number(self.right - self.left)

    def is_linear(self, panel: Panel) -> bool:
        """Whether the variable of integration is linear in the panel's own coordinate."""
        return panel.power == 1 and self.density is None

    @cached_property
    def float_edges(self) -> tuple[list[int], np.ndarray]:
        """The panels that floats can tell apart, and the edges between them."""
        wide = [i for i, panel in enumerate(self.panels) if float(panel.left) < float(panel.right)]
        return wide, np.array([float(self.panels[index].left) for index in wide[1:]])

    def integrate(self, samples: np.ndarray) -> np.ndarray:
        """The integral of each row of samples."""
        return (samples * self.weights).sum(axis=1)
