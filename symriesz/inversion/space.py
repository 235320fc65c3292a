"""The space in which the solution is sought: its norm, and what is free at the boundary."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symriesz.problem.domain import Domain
from symriesz.problem.problem import Problem
from symriesz.symbolic.definitions import green_branches
from symriesz.symbolic.derivation import Task


@dataclass(frozen=True)
class Space:
    """A function is its derivative y of the norm's order, and its two boundary values.

    The boundary values are `base`, plus any multiple of each row of `free`, which the norm does
    not see, plus `drift` times the integral of y: the norm ‖f'‖ does see a difference of the two.
    """

    domain: Domain
    order: int
    base: tuple[sp.Expr, sp.Expr]
    free: tuple[tuple[int, int], ...]
    drift: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, problem: Problem) -> "Space":
        left, right = (sp.S.Zero if value is None else value for value in problem.boundary)
        unknown = [value is None for value in problem.boundary]
        if problem.order == 2 or not any(unknown):
            free = tuple(shape for shape, is_free in zip(((1, 0), (0, 1)), unknown) if is_free)
            return cls(problem.interval, problem.order, (left, right), free)
        level, drift = left + right, (0, 1) if unknown[1] else (-1, 0)
        return cls(problem.interval, 1, (level, level), ((1, 1),) if all(unknown) else (), drift)

    @cached_property
    def free_shapes(self) -> np.ndarray:
        return np.array(self.free, dtype=int).reshape(-1, 2)

    @cached_property
    def float_ends(self) -> tuple[float, float]:
        return float(self.domain.left), float(self.domain.right)

    def lines(self, t: np.ndarray) -> np.ndarray:
        """The two straight lines that are 1 at one end and 0 at the other."""
        a, b = self.float_ends
        return np.array([b - t, t - a]) / (b - a)

    def reproducing_kernel(self, s: np.ndarray, t: np.ndarray, derivative: int = 0) -> np.ndarray:
        """K(s, t) or a derivative in t, elementwise and in double precision."""
        a, b = self.float_ends
        length, before = b - a, t < s
        # Mirrored where t is past s, so that `near` is always the distance of t from its end.
        near, far = np.where(before, t - a, b - t), np.where(before, b - s, s - a)
        direction = np.where(before, 1, -1) ** derivative
        if self.order == 2:
            room = length**2 - far**2
            cubic = (near * (room - near**2), room - 3 * near**2, -6 * near)[derivative]
            return direction * far * cubic / (6 * length)
        left, right = self.drift
        drift_s, drift_t = (left * (b - each) + right * (each - a) for each in (s, t))
        return (
            direction * far * (near, 1)[derivative] + drift_s * (drift_t, right - left)[derivative]
        ) / length

    def point_representer(self, point: sp.Expr, derivative: int, of_t: int) -> sp.Expr:
        """Derivative `of_t` of the representer of a value or slope at `point`."""
        t, s = self.domain.t, sp.Dummy("s")
        task = Task(sp.S.Zero, t, *self.domain.ends, self.order)
        after, before = (
            each.diff(s, derivative).xreplace({s: point}) for each in green_branches(task, s, of_t)
        )
        return sp.Piecewise((before, t < point), (after, True))

    def point_moments(self, point: sp.Symbol, derivative: int) -> list[sp.Expr]:
        a, b = self.domain.ends
        return [(line / (b - a)).diff(point, derivative) for line in (b - point, point - a)]
