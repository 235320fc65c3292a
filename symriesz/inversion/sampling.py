"""Sample every representer once on a shared rule; then G = A Aᵀ."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from symriesz import limits
from symriesz.errors import PrecisionError
from symriesz.inversion.rows import Group, Rows
from symriesz.numeric.adaptive import edges_for, resolve
from symriesz.numeric.arithmetic import DOUBLE, Arithmetic, Multiple
from symriesz.numeric.gauss import gauss_rule
from symriesz.numeric.mesh import Mesh, Panel, log2
from symriesz.numeric.quadrature import Integrated, row_groups
from symriesz.progress import track

# With more edges than this, double precision projects onto a fixed mesh instead of following them.
_MOST_EDGES = 200
_PROJECTION_PANELS, _PROJECTION_ORDER = 128, 8
_FEWEST_POINTS = 16


@dataclass(frozen=True)
class Samples:
    """Row i of `normalized` is η_i^(order) / 2**exponents[i], on `mesh`.

    The exponent is the scale of the row's error, so that every normalized row errs alike.
    `moments` are the data of the two boundary lines, with `tails` included in the second.
    """

    mesh: Mesh
    normalized: np.ndarray
    exponents: np.ndarray
    moments: np.ndarray
    tails: np.ndarray
    nonzero: np.ndarray
    projected: bool


def sample(rows: Rows, arithmetic: Arithmetic) -> Samples:
    """In high precision from the closed forms; in double, where those cancel, from the kernels."""
    space = rows.space
    precise = isinstance(arithmetic, Multiple)
    groups = rows.by_closed_forms if precise else rows.by_quadrature
    edges = edges_for([group.family for group in groups], space.domain.ends, arithmetic)
    projected = not precise and len(edges) > _MOST_EDGES
    if precise and len(rows) * len(edges) * _FEWEST_POINTS > limits.HIGH_PRECISION_SAMPLES:
        raise PrecisionError(
            f"{len(rows):,} nodes with {len(edges):,} breakpoints are past the limit of high "
            "precision; use fewer nodes, or leave out digits= and dps="
        )
    if projected:
        mesh, values, moments, sizes = _projected(rows, min(edges), max(edges))
    else:
        mesh, values, moments, sizes = _on_shared_mesh(groups, edges, space.order, arithmetic)
        order = np.argsort(np.concatenate([group.rows for group in groups]))
        values, moments, sizes = values[order], moments[order], sizes[order]
    tails = rows.tails(arithmetic)
    moments[:, 1] += tails
    if any(space.drift):
        values = values + (moments * np.array(space.drift)).sum(axis=1)[:, None]
    reach = (space.order - 0.5) * log2(mesh.right - mesh.left)
    sizes = np.maximum(sizes, arithmetic.magnitude(moments).max(axis=1) + reach - 2)
    nonzero = np.isfinite(sizes)
    exponents = np.where(nonzero, np.round(sizes), 0).astype(np.int64)
    normalized = arithmetic.ldexp(values, -exponents[:, None])
    return Samples(mesh, normalized, exponents, moments, tails, nonzero, projected)


def _on_shared_mesh(
    groups: Sequence[Group], edges: dict[Fraction, int], order: int, arithmetic: Arithmetic
) -> tuple[Mesh, np.ndarray, np.ndarray, np.ndarray]:
    """The mesh, the samples, the moments, and log2 of the norm that each row's error refers to."""
    mesh, samples, masses = resolve([group.family for group in groups], edges, arithmetic)
    length = log2(mesh.right - mesh.left)
    values, moments, sizes = [], [], []
    for group, sampled, mass in zip(groups, samples, masses):
        if group.moments is None:
            integrated = Integrated(mesh, sampled, order)
            values.append(integrated.samples())
            moments.append(integrated.moments)
            sizes.append(mass + (order - 0.5) * length - 2)
        else:
            values.append(sampled)
            columns = [group.family.of(moment).values(arithmetic) for moment in group.moments]
            moments.append(np.stack(columns, axis=1))
            sizes.append(mass - length / 2)
    return mesh, np.vstack(values), np.vstack(moments), np.concatenate(sizes)


def _projected(
    rows: Rows, left: Fraction, right: Fraction
) -> tuple[Mesh, np.ndarray, np.ndarray, np.ndarray]:
    """The L2 projections of the representers on piecewise polynomials, a few rows at a time.

    That is exact for the problem restricted to those polynomials, wherever the kernels kink.
    """
    width = (right - left) / _PROJECTION_PANELS
    starts = [left + index * width for index in range(_PROJECTION_PANELS)]
    shared = Mesh([Panel(start, width, _PROJECTION_ORDER) for start in starts], DOUBLE)
    synthesis = gauss_rule(_PROJECTION_ORDER, DOUBLE).synthesis[:-1]
    odd = 2 * np.arange(_PROJECTION_ORDER) + 1
    parts = [g.take(some) for g in rows.by_quadrature for some in row_groups(g.family)]
    values, moments, sizes = np.empty((len(rows), len(shared.weights))), [], []
    for part in track(parts, "sampling"):
        own = edges_for([part.family], rows.space.domain.ends, DOUBLE, also=starts)
        mesh, sampled, part_moments, part_sizes = _on_shared_mesh(
            [part], own, rows.space.order, DOUBLE
        )
        cells = [((panel.left + panel.right) / 2 - left) // width for panel in mesh.panels]
        shifts = [float((p.anchor - left) / width - cell) for p, cell in zip(mesh.panels, cells)]
        local = np.array(shifts)[mesh.points.owner] + mesh.points.offsets / float(width)
        table = np.polynomial.legendre.legvander(2 * local - 1, _PROJECTION_ORDER - 1)
        dual = table * odd * (mesh.weights / float(width))[:, None] @ synthesis
        firsts = np.searchsorted(np.array(cells)[mesh.points.owner], np.arange(_PROJECTION_PANELS))
        summed = np.add.reduceat(sampled[:, :, None] * dual, firsts, axis=1)
        values[part.rows] = summed.reshape(len(part.rows), -1)
        moments.append(part_moments)
        sizes.append(part_sizes)
    return shared, values, np.vstack(moments), np.concatenate(sizes)
