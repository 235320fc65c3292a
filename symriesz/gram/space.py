"""The space in which the solution is sought: its norm, and the terms that the norm cannot see."""

import math
from functools import cache, cached_property

import numpy as np
import sympy as sp

from symriesz.problem.problem import Problem
from symriesz.symbolic.lidstone import green_function, lidstone_polynomials, pair_count


class Space:
    """A function is its derivative y of the norm's order, and its even derivatives at both ends.

    All derivatives are in the variable of `scale`. The end values f(a), f(b), f''(a), ... are
    `base`, plus any multiple of each row of `shapes`, which are free of the norm, plus `drift`
    times the integral of y: at an odd order, that integral is the difference of the last two.
    """

    def __init__(self, problem: Problem) -> None:
        self.domain, self.scale, self.order = problem.interval, problem.norm_scale, problem.order
        count = 2 * pair_count(self.order)
        given = [*problem.boundary, *[None] * count][:count]
        base = [sp.S.Zero if value is None else value for value in given]
        unit, is_open = np.eye(count, dtype=int), np.array([v is None for v in given], dtype=bool)
        self.drift = np.zeros(count, dtype=int)
        if self.order % 2 and is_open[-2:].any():
            # Of the last two, the right one follows the left, unless it alone is given.
            self.drift[-2:] = (0, 1) if is_open[-1] else (-1, 0)
            base[-2:] = [base[-2] + base[-1]] * 2
            unit[-2, -1], is_open[-2:] = 1, (is_open[-2:].all(), False)
        self.base, self.shapes = base, unit[is_open]
        # The even derivative that each free polynomial stands for, and the names of all free terms.
        self.shape_derivatives = 2 * (np.flatnonzero(is_open) // 2)
        self.extras = problem.extras

    @cached_property
    def log_reach(self) -> float:
        """log2 of the norm of a representer whose kernel has the mass 1."""
        smoothing = self.order * math.log2(math.pi) - 1.3
        return (self.order - 0.5) * math.log2(self.scale.float_length) - smoothing

    def polynomials(self, t: sp.Expr) -> list[sp.Expr]:
        """For each end value, the polynomial in the scale that has it 1 and the others 0."""
        return lidstone_polynomials(self.order, self._u(t), *self.scale.ends)

    def polynomials_at(self, t: np.ndarray) -> np.ndarray:
        """The same in doubles, a row for each."""
        position, length = self.scale.position(t), self.scale.float_length
        rows = [
            np.polyval(coefficients, position) * length ** (index - index % 2)
            for index, coefficients in enumerate(_unit_polynomials(self.order))
        ]
        return np.reshape(rows, (-1, len(t)))

    def point_squares(self, t: np.ndarray) -> np.ndarray:
        """The squared norm of the representer of the value at each point."""
        near, length = self.scale.position(t), self.scale.float_length
        green = np.polynomial.polynomial.polyval2d(near, 1 - near, _unit_diagonal(self.order))
        drifting = self.drift @ self.polynomials_at(t)
        return green * length ** (2 * self.order - 1) + drifting**2 * length

    def point_representer(self, point: sp.Expr, derivative: int, in_scale: int) -> sp.Expr:
        """The derivative `in_scale` of the representer of a value or a slope at `point`."""
        t, u, s = self.domain.t, sp.Dummy("u"), sp.Dummy("s")
        before, after = (
            green_function(self.order, *pair, *self.scale.ends)
            .diff(u, in_scale)
            .diff(s, derivative)
            .xreplace({u: self._u(t), s: point})
            for pair in ((u, self._u(s)), (self._u(s), u))
        )
        return sp.Piecewise((before, t < point), (after, True))

    def _u(self, t: sp.Expr) -> sp.Expr:
        return self.scale.u.xreplace({self.domain.t: t})


@cache
def _unit_polynomials(order: int) -> list[np.ndarray]:
    t = sp.Dummy()
    found = lidstone_polynomials(order, t, sp.S.Zero, sp.S.One)
    return [np.array(sp.Poly(each, t).all_coeffs(), dtype=float) for each in found]


@cache
def _unit_diagonal(order: int) -> np.ndarray:
    """The Green's function on [0, 1], by powers of the distances from the two ends."""
    near, far, table = sp.Dummy(), sp.Dummy(), np.zeros((2 * order, 2 * order))
    green = green_function(order, near, 1 - far, sp.S.Zero, sp.S.One)
    for powers, coefficient in sp.Poly(green, near, far).terms():
        table[powers] = coefficient
    return table
