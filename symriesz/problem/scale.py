"""The variable u(t) in which the norm takes its derivatives."""

from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symriesz.errors import InputError, KernelError
from symriesz.numeric.arithmetic import DOUBLE, Arithmetic
from symriesz.numeric.inputs import Exact, binary
from symriesz.numeric.lambdified import Family
from symriesz.numeric.mesh import Mesh
from symriesz.numeric.roots import derivative
from symriesz.problem.blocks import refuse_strays
from symriesz.problem.domain import Domain
from symriesz.text import numbers

_EVEN_POINTS, _OCTAVES = 2001, 400


class Scale:
    """`u` rises with t; `density` is du/dt, or None where u is t itself."""

    def __init__(self, given: Any, domain: Domain) -> None:
        self.domain, t = domain, domain.t
        word = given.strip().lower() if isinstance(given, str) else ""
        if given is None or word in ("log", "linear"):
            self.u = sp.log(t) if word == "log" else t
        else:
            self.u = domain.adopt(numbers.expression(given, "the scale").value)
            refuse_strays(self.u, {t}, 'the scale ("log", or an expression)')
        self.ends = tuple(self.u.xreplace({t: end}) for end in domain.ends)
        self.length = self.ends[1] - self.ends[0]
        self.density = None if self.u == t else Family(derivative(self.u, t), t)
        if self.density is not None:
            self._refuse_unless_increasing()

    def _refuse_unless_increasing(self) -> None:
        if not all(end.is_real and end.is_finite for end in self.ends):
            raise InputError(
                f"the scale {self.u} is not real and finite at both ends of {self.domain}; "
                "move that end, or shift the scale, as in log(t + 1)"
            )
        try:
            rising = self.length.is_positive and (np.diff(self._table[1]) > -1e-12).all()
        except KernelError:
            rising = False
        if not rising:
            raise InputError(f"the scale {self.u} must be finite and increase for {self.domain}")

    @cached_property
    def float_ends(self) -> tuple[float, float]:
        """Of t."""
        return float(self.domain.left), float(self.domain.right)

    @cached_property
    def float_length(self) -> float:
        """Of u."""
        return float(self.length)

    def per_unit(self, kernel: sp.Expr) -> sp.Expr:
        """The kernel for integrals in u."""
        return kernel if self.density is None else kernel / self.density.expression

    def position(self, t: np.ndarray) -> np.ndarray:
        """How far u(t) has come: 0 at the left end, and 1 from the right end on."""
        a, b = self.float_ends
        position = np.clip((t - a) / (b - a), 0, 1)
        if self.density is not None and (inside := (t > a) & (t < b)).any():
            share = self.density.of((self.u - self.ends[0]) / self.length)
            position[inside] = share(binary(t[inside]), DOUBLE, np.zeros(inside.sum()))[0]
        return np.clip(position, 0, 1)

    def slopes(self, t: np.ndarray) -> np.ndarray:
        """du/dt inside the domain."""
        if self.density is None:
            return np.ones(len(t))
        return np.nan_to_num(self.density.rough(binary(t)).value[0], posinf=0)

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        """Points that crowd towards both ends, and their positions, not clipped."""
        (a, b), t = self.float_ends, self.domain.t
        near = (b - a) * 0.5 ** np.arange(1, _OCTAVES, 1 / 8)
        inside = np.unique([*np.linspace(a, b, _EVEN_POINTS), *(a + near), *(b - near)])[1:-1]
        share = Family((self.u - self.ends[0]) / self.length, t)
        positions = share(binary(inside), DOUBLE, np.zeros(len(inside)))[0]
        return np.array([a, *inside, b]), np.array([0, *positions, 1])

    def near(self, positions: np.ndarray) -> np.ndarray:
        """Points t at about these positions."""
        if self.density is None:
            return np.interp(positions, [0, 1], self.float_ends)
        points, known = self._table
        return np.interp(positions, np.maximum.accumulate(known), points)

    def grid(self, count: int) -> np.ndarray:
        """Points from end to end, about evenly spaced in u."""
        points = self.near(np.linspace(0, 1, count))
        points[[0, -1]] = self.float_ends
        return points

    @cached_property
    def steps(self) -> np.ndarray:
        """Points between which the density changes about fourfold: a mesh's first edges."""
        points = self.grid(65)
        changes = np.abs(np.diff(np.log2(np.diff(points))))
        return self.grid(2 + int(changes.sum() / 2))[1:-1]

    def confirm_on(self, mesh: Mesh) -> None:
        """A mesh that resolves the density shows a jump or a fall that the table missed."""
        if self.density is not None and (
            (mesh.jacobian < 0).any() or abs(float(mesh.length) / self.float_length - 1) > 1e-9
        ):
            raise InputError(f"the scale {self.u} must increase, without jumps, for {self.domain}")

    def chain_rule(self, order: int, points: Exact, arithmetic: Arithmetic) -> list[np.ndarray]:
        """The factors of the derivatives 1 to `order` in u that make up that derivative in t."""
        assert self.density is not None
        slope, factors = self.density.expression, [sp.S.One]
        for _ in range(order):
            factors = [
                derivative(own, self.domain.t) + slope * lower
                for own, lower in zip([*factors, sp.S.Zero], [sp.S.Zero, *factors])
            ]
        return [self.density.of(factor)(points, arithmetic)[0] for factor in factors[1:]]
