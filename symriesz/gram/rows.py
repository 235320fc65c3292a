"""The rows of a problem: their kernels and representers, as families of functions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symriesz.gram.space import Space
from symriesz.memory import remembered
from symriesz.numeric.arithmetic import DOUBLE, Arithmetic
from symriesz.numeric.inputs import Constants, binary
from symriesz.numeric.lambdified import Family
from symriesz.numeric.polar import PolarPolylog
from symriesz.numeric.quadrature import integrals
from symriesz.problem.blocks import Block
from symriesz.problem.problem import Problem
from symriesz.symbolic.evaluation import holds_at
from symriesz.symbolic.representer import Representer
from symriesz.symbolic.terms import distribute

# One value of these costs as much as integrating a kernel over a whole panel.
_SLOW_FUNCTIONS = (sp.polylog, sp.lerchphi, sp.hyper, PolarPolylog)
_ELEMENTARY = (sp.exp, sp.log, sp.sin, sp.cos, sp.atan, sp.asinh, sp.Piecewise)


@dataclass(frozen=True)
class Group:
    """Rows that are sampled alike: η^(order) itself if `moments` are known, or else the kernel."""

    rows: np.ndarray
    family: Family
    moments: list[sp.Expr] | None = None

    def take(self, chosen: np.ndarray) -> "Group":
        return Group(self.rows[chosen], self.family.take(chosen), self.moments)


def _cancels(formulas: Family, space: Space) -> np.ndarray:
    """The rows with special functions that lose so many digits that quadrature is quicker."""
    if all(node.func in _ELEMENTARY for node in formulas.expression.atoms(sp.Function)):
        return np.zeros(len(formulas), dtype=bool)
    found = formulas.rough(binary(space.scale.grid(6)[1:-1]))
    return ~(found.error < found.size - 2).any(axis=1) & np.isfinite(found.error).any(axis=1)


class Rows:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.blocks, self.space = problem, problem.blocks, Space(problem)
        t = self.space.domain.t
        self.kernels = [
            Family(block.kernel, t, {name: Constants(each) for name, each in block.nodes.items()})
            for block in self.blocks
        ]

    def __len__(self) -> int:
        return self.problem.size

    @cached_property
    def representers(self) -> list[Representer | None]:
        """One for each real equation; None for point data, and in a scale other than t."""
        domain, order, plain = self.space.domain, self.space.order, self.problem.scale is None
        return [
            Representer(block.kernel, domain, order) if plain and block.derivative is None else None
            for block in self.blocks
        ]

    @cached_property
    def by_quadrature(self) -> list[Group]:
        return [self._group(block, kernels) for block, kernels in zip(self.blocks, self.kernels)]

    def _group(self, block: Block, kernels: Family) -> Group:
        rows, space = np.arange(len(self))[block.rows], self.space
        if block.derivative is None:
            return Group(rows, kernels.of(space.scale.per_unit(block.kernel)))
        (point,) = block.nodes
        top = space.point_representer(point, block.derivative, space.order)
        moments = [each.diff(point, block.derivative) for each in space.polynomials(point)]
        return Group(rows, kernels.of(top), moments)

    @cached_property
    def by_closed_forms(self) -> list[Group]:
        """Closed forms at the nodes where they hold, and quadrature at the others."""
        groups = []
        for group, representer in zip(self.by_quadrature, self.representers):
            if representer is None or representer.derivation.formulas[0].has(*_SLOW_FUNCTIONS):
                groups.append(group)
                continue
            found, space = representer.derivation, self.space
            holds = holds_at(found, group.family, space.domain.ends, space.order, with_eta=False)
            closed = Group(group.rows, group.family.of(found.formulas[0]), list(found.formulas[2:]))
            holds &= ~_cancels(closed.family, space)
            groups += [closed.take(np.flatnonzero(holds)), group.take(np.flatnonzero(~holds))]
        return [group for group in groups if len(group.rows)]

    def expressions(self) -> Iterator[sp.Expr]:
        """The representer of each row, as an expression in t."""
        space, t, s = self.space, self.space.domain.t, sp.Dummy("s")
        for block, representer in zip(self.blocks, self.representers):
            for values in zip(*block.nodes.values()):
                point = dict(zip(block.nodes, values))
                if representer is not None:
                    yield representer.at(point)
                elif block.derivative is not None:
                    yield space.point_representer(values[0], block.derivative, 0)
                elif not space.order:
                    yield space.scale.per_unit(block.kernel).xreplace(point)
                else:
                    (later, _), (earlier, _) = space.point_representer(s, 0, 0).args
                    kernel, (a, b) = block.kernel.xreplace({**point, t: s}), space.domain.ends
                    yield sp.Integral(earlier * kernel, (s, a, t)) + sp.Integral(
                        later * kernel, (s, t, b)
                    )

    @cached_property
    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of rows of one equation whose nodes are next to each other."""
        chains = []
        for block, kernels in zip(self.blocks, self.kernels):
            columns = [column.at(DOUBLE).value for column in kernels.nodes.values()]
            chains.append(block.rows.start + np.lexsort(columns))
        return np.concatenate([c[:-1] for c in chains]), np.concatenate([c[1:] for c in chains])

    @remembered
    def tails(self, arithmetic: Arithmetic) -> np.ndarray:
        """The integral of each kernel beyond the cutoff."""
        domain, tails = self.space.domain, arithmetic.zeros(len(self))
        for block, kernels in zip(self.blocks, self.kernels):
            if domain.half_infinite and block.derivative is None:
                tails[block.rows] = integrals(kernels, (domain.right, sp.oo), arithmetic)
        return tails

    def extra_columns(self, arithmetic: Arithmetic) -> np.ndarray:
        """The shape of each extra unknown in the data."""
        columns = arithmetic.zeros((len(self), len(self.space.extras)))
        for block, kernels in zip(self.blocks, self.kernels):
            for name, shape in block.extra.items():
                column = self.space.extras.index(name)
                columns[block.rows, column] = kernels.of(shape).values(arithmetic)
        return columns

    @cached_property
    def rank_bound(self) -> int:
        """An upper bound on the rank, from repeated nodes and from kernels that separate."""
        t = self.space.domain.t
        nodes: dict[tuple, set[tuple[sp.Expr, ...]]] = {}
        for block in self.blocks:
            columns = [
                c
                for s, c in block.nodes.items()
                if block.kernel.has(s) or block.derivative is not None
            ]
            nodes.setdefault((block.kernel, block.derivative), set()).update(
                list(zip(*columns)) or [()]
            )
        bound = 0
        for (kernel, point_derivative), distinct in nodes.items():
            terms = distribute(kernel, lambda node: node.has(t) and not node.is_Pow)
            shapes = {term.as_independent(t, as_Add=False)[1] for term in terms if term != 0}
            separates = point_derivative is None and all(s.free_symbols <= {t} for s in shapes)
            bound += min(len(distinct), len(shapes)) if separates else len(distinct)
        return min(bound + len(self.space.extras), len(self))
