"""Every representer, sampled once on a shared quadrature rule."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symriesz import limits, tuning
from symriesz.errors import KernelError, PrecisionError
from symriesz.gram.functions import Functions
from symriesz.gram.rows import Group, Rows
from symriesz.gram.space import Space
from symriesz.numeric.adaptive import edges_for, resolve
from symriesz.numeric.arithmetic import BITS_PER_DIGIT, DOUBLE, Arithmetic, Multiple
from symriesz.numeric.gauss import gauss_rule
from symriesz.numeric.lambdified import evaluate_constants
from symriesz.numeric.mesh import Mesh, Panel
from symriesz.numeric.quadrature import Integrated, row_groups
from symriesz.progress import track

_FEWEST_POINTS = 16


class Sampled(NamedTuple):
    """η^(order) on a mesh, the data of the polynomials, and log2 of the size of each row."""

    mesh: Mesh
    values: np.ndarray
    moments: np.ndarray
    sizes: np.ndarray


def sample(rows: Rows, arithmetic: Arithmetic) -> "Samples":
    """In high precision from the closed forms; in double, where those cancel, from the kernels."""
    precise = isinstance(arithmetic, Multiple)
    groups = rows.by_closed_forms if precise else rows.by_quadrature
    edges = edges_of(groups, rows.space, arithmetic)
    if not precise and len(edges) > tuning.MOST_EDGES:
        return Samples(rows, _projected(rows, min(edges), max(edges)), projected=True)
    if precise and len(rows) * len(edges) * _FEWEST_POINTS > limits.HIGH_PRECISION_SAMPLES:
        raise PrecisionError(
            f"{len(rows):,} nodes with {len(edges):,} breakpoints are past the limit of high "
            "precision; use fewer nodes, or leave out digits= and dps="
        )
    mesh, *parts = on_shared_mesh(groups, edges, rows.space, arithmetic)
    order = np.argsort(np.concatenate([group.rows for group in groups]))
    return Samples(rows, Sampled(mesh, *(part[order] for part in parts)), projected=False)


class Samples:
    """Row i of `normalized` is η_i^(order) / 2**exponents[i], on `mesh`.

    The exponent is the scale of the row's error, so that every normalized row errs alike. `free`
    has a column with the data of each free term: the polynomials, and then the extra unknowns.
    """

    def __init__(self, rows: Rows, sampled: Sampled, projected: bool) -> None:
        self.mesh, values, self.moments, sizes = sampled
        self.rows, self.projected = rows, projected
        self.space, self.arithmetic = space, arithmetic = rows.space, self.mesh.arithmetic
        self.digits = arithmetic.target / BITS_PER_DIGIT
        if not space.order:
            _refuse_unbounded(self.mesh, values, sizes)
        if space.domain.half_infinite and rows.problem.boundary[1] != 0:
            self.moments[:, 1] += rows.tails(arithmetic)
        if space.drift.any():
            values = values + (self.moments * space.drift).sum(axis=1)[:, None]
        of_lines = arithmetic.magnitude(self.moments[:, :2]).max(axis=1, initial=-np.inf)
        sizes = np.maximum(sizes, of_lines + space.log_reach)

        # Each free term is given the size of the rows in which it appears.
        extra = rows.extra_columns(arithmetic)
        shapes = arithmetic.magnitude(extra)
        reach = np.where(np.isfinite(shapes), sizes[:, None], -np.inf).max(axis=0)
        with np.errstate(invalid="ignore"):
            of_extras = np.nan_to_num(reach - shapes.max(axis=0), posinf=0, neginf=0)
        sizes = np.maximum(sizes, (shapes + of_extras).max(axis=1, initial=-np.inf))
        stretch = math.log2(math.pi / space.scale.float_length) * space.shape_derivatives
        self._free_exponents = np.round([*(stretch + space.log_reach), *of_extras]).astype(np.int64)
        self.free = np.hstack([(self.moments[:, None, :] * space.shapes).sum(axis=2), extra])

        self.nonzero = np.isfinite(sizes)
        self.exponents = np.where(self.nonzero, np.round(sizes), 0).astype(np.int64)
        self.normalized = arithmetic.ldexp(values, -self.exponents[:, None])

    @cached_property
    def normalized_free(self) -> np.ndarray:
        return self.arithmetic.ldexp(self.free, self._free_exponents - self.exponents[:, None])

    @cached_property
    def base(self) -> np.ndarray:
        """The end values of γ."""
        if not self.space.base:
            return self.arithmetic.zeros(0)
        return evaluate_constants(self.space.base, self.arithmetic)

    @cached_property
    def base_data(self) -> np.ndarray:
        return self.arithmetic.zeros(len(self.rows)) + (self.moments * self.base).sum(axis=1)

    @cached_property
    def double_mesh(self) -> Mesh:
        mesh = self.mesh
        return mesh if self.arithmetic == DOUBLE else Mesh(mesh.panels, DOUBLE, mesh.density)

    @cached_property
    def _operand(self) -> Any:
        return self.arithmetic.operand(self.normalized)

    def combine(self, coefficients: np.ndarray) -> np.ndarray:
        """The samples of Σ c_j η_j^(order), for each row c."""
        scaled = self.arithmetic.ldexp(coefficients, self.exponents)
        return self.arithmetic.matmul(np.where(self.nonzero, scaled, scaled * 0), self._operand)

    def representers(self, rows: Any = slice(None)) -> Functions:
        """The representers themselves, in double precision."""
        samples = self.arithmetic.ldexp(self.normalized[rows], self.exponents[rows, None])
        return Functions(self.space, self.double_mesh, samples.astype(float))

    def scale_range(self, log_weights: np.ndarray | None) -> float:
        """The bits between the largest and the smallest weighted row."""
        sizes = self.exponents + (0 if log_weights is None else log_weights / math.log(2))
        sizes = sizes[self.nonzero]
        return float(np.ptp(sizes)) if len(sizes) else 0.0


def edges_of(
    groups: Sequence[Group], space: Space, arithmetic: Arithmetic, also: Sequence[Fraction] = ()
) -> dict[Fraction, int]:
    """The breakpoints of the rows and of the scale."""
    families, scale = [group.family for group in groups], space.scale
    if scale.density is not None:
        families, also = [*families, scale.density], [*also, *map(Fraction, scale.steps)]
    return edges_for(families, space.domain.ends, arithmetic, also)


def on_shared_mesh(
    groups: Sequence[Group], edges: dict[Fraction, int], space: Space, arithmetic: Arithmetic
) -> Sampled:
    families, order = [group.family for group in groups], space.order
    mesh, samples, masses = resolve(families, edges, arithmetic, 2 * order, space.scale.density)
    space.scale.confirm_on(mesh)
    values, moments, sizes = [], [], []
    for group, sampled, mass in zip(groups, samples, masses):
        if group.moments is None:
            integrated = Integrated(mesh, sampled, order)
            values.append(integrated.samples())
            moments.append(integrated.moments)
            sizes.append(mass + space.log_reach)
        else:
            values.append(sampled)
            columns = [group.family.of(moment).values(arithmetic) for moment in group.moments]
            moments.append(np.reshape(columns, (-1, len(sampled))).T)
            sizes.append(mass - math.log2(space.scale.float_length) / 2)
    return Sampled(mesh, np.vstack(values), np.vstack(moments), np.concatenate(sizes))


def _refuse_unbounded(mesh: Mesh, values: np.ndarray, sizes: np.ndarray) -> None:
    """At order 0 the solution is a sum of kernels, so these must be resolved point by point."""
    arithmetic = mesh.arithmetic
    heights = sizes - math.log2(float(mesh.length)) / 2
    heights = np.maximum(heights, np.median(arithmetic.magnitude(values), axis=1))
    for panel, columns in zip(mesh.panels, mesh.slices):
        if panel.is_singular:
            tails = arithmetic.matmul(values[:, columns], gauss_rule(panel.order, arithmetic).tail)
            if (arithmetic.magnitude(tails).max(axis=1) > heights + 12 - arithmetic.target).any():
                raise KernelError(
                    f"at order 0, f is as singular as the kernel is near {float(panel.anchor):.6g}"
                    ", and cannot be given to any digits there; use order=1"
                )


def _projected(rows: Rows, left: Fraction, right: Fraction) -> Sampled:
    """The L2 projections of the representers on piecewise polynomials, a few rows at a time.

    That is exact for the problem restricted to those polynomials, wherever the kernels kink.
    """
    space, count, order = rows.space, tuning.PROJECTION_PANELS, tuning.PROJECTION_ORDER
    if space.scale.density is None:
        cuts = [left + (right - left) * index / count for index in range(count + 1)]
    else:
        cuts = [left, *map(Fraction, space.scale.grid(count + 1)[1:-1]), right]
    widths = np.diff(np.array(cuts, dtype=object))
    shared = Mesh([Panel(*cell, order) for cell in zip(cuts, widths)], DOUBLE, space.scale.density)
    synthesis = gauss_rule(order, DOUBLE).synthesis[:-1] * (2 * np.arange(order) + 1)[:, None]
    parts = [g.take(some) for g in rows.by_quadrature for some in row_groups(g.family)]
    values, moments, sizes = np.empty((len(rows), len(shared.weights))), [], []
    for part in track(parts, "sampling"):
        own = on_shared_mesh([part], edges_of([part], space, DOUBLE, cuts), space, DOUBLE)
        panels, points = own.mesh.panels, own.mesh.points
        cells = np.array([bisect_right(cuts, (each.left + each.right) / 2) - 1 for each in panels])
        shifts = np.array([float(p.anchor - cuts[cell]) for p, cell in zip(panels, cells)])
        local = (shifts[points.owner] + points.offsets) / widths.astype(float)[cells[points.owner]]
        table = np.polynomial.legendre.legvander(2 * local - 1, order - 1)
        dual = table * own.mesh.weights[:, None] @ synthesis
        firsts = np.searchsorted(cells[points.owner], np.arange(count))
        summed = np.add.reduceat(own.values[:, :, None] * dual, firsts, axis=1)
        values[part.rows] = summed.reshape(len(part.rows), -1) / shared.jacobian
        moments.append(own.moments)
        sizes.append(own.sizes)
    return Sampled(shared, values, np.vstack(moments), np.concatenate(sizes))
