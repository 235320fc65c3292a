"""Functions of the space, held as samples of the derivative that the norm measures."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symriesz.gram.space import Space
from symriesz.memory import remembered
from symriesz.numeric.arithmetic import Arithmetic
from symriesz.numeric.mesh import Mesh, Panel
from symriesz.numeric.series import Series, interpolant


class Functions:
    """A row of `samples` for each function, and of `offsets`: its end values less the drift.

    Derivatives are in the variable of the scale. Past a cutoff, a function keeps its last value.
    """

    def __init__(
        self, space: Space, mesh: Mesh, samples: np.ndarray, offsets: np.ndarray | None = None
    ) -> None:
        self.space, self.mesh, self.samples = space, mesh, samples
        none = mesh.arithmetic.zeros((len(samples), len(space.drift)))
        self.end_values = self.offsets = none if offsets is None else offsets
        if space.drift.any():
            self.end_values = self.end_values + mesh.integrate(samples)[:, None] * space.drift

    @property
    def panels(self) -> Sequence[Panel]:
        return self.mesh.panels

    @property
    def arithmetic(self) -> Arithmetic:
        return self.mesh.arithmetic

    @remembered
    def _series(self, derivative: int) -> Series:
        """Integrated down from the samples, with the constants that the end values call for."""
        if derivative == self.space.order:
            series = interpolant(self.mesh, self.samples)
        else:
            series = self._series(derivative + 1).antiderivative()
        if derivative % 2:
            rise = self.end_values[:, derivative] - self.end_values[:, derivative - 1]
            return series.shifted((rise - series.integral()) / self.mesh.length)
        if derivative < self.space.order:
            return series.shifted(self.end_values[:, derivative])
        return series

    def norms(self) -> np.ndarray:
        top = self._series(self.space.order).samples() if self.space.order % 2 else self.samples
        return self.mesh.arithmetic.sqrt(self.mesh.integrate(top * top))

    def at_floats(self, points: np.ndarray, derivative: int = 0) -> np.ndarray:
        """Functions x points, in doubles."""
        left, right = self.space.scale.float_ends
        values = self._series(derivative)(np.minimum(np.maximum(points, left), right))
        if self.space.order and not derivative:
            values[:, points <= left] = self.end_values[:, :1].astype(float)
            values[:, points >= right] = self.end_values[:, 1:2].astype(float)
        elif self.space.domain.half_infinite:
            values[:, points > right] = 0
        return values

    def at_fractions(self, points: list[Fraction], derivative: int = 0) -> np.ndarray:
        """Functions x points, in the arithmetic of the mesh."""
        left, right = self.mesh.left, self.mesh.right
        values = self._series(derivative).at([min(max(point, left), right) for point in points])
        slack = (right - left) / 2 ** (2 * self.mesh.arithmetic.bits)
        for column, point in enumerate(points):
            if self.space.order and not derivative and not left + slack < point < right - slack:
                values[:, column] = self.end_values[:, int(point > left + slack)]
            elif point > right + slack:
                values[:, column] *= 0
        return values
