"""The rows of a problem: their representers, their exact data, and how many can be independent."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symriesz.inversion.space import Space
from symriesz.numeric.arithmetic import Arithmetic
from symriesz.numeric.inputs import Constants, binary
from symriesz.numeric.lambdified import Family
from symriesz.numeric.quadrature import integrals
from symriesz.numeric.roots import derivative
from symriesz.problem.problem import Block, Problem
from symriesz.symbolic.evaluation import holds_at
from symriesz.symbolic.representer import Representer
from symriesz.symbolic.terms import distribute

# One value of these costs as much as integrating a kernel over a whole panel.
_SLOW_FUNCTIONS = (sp.polylog, sp.lerchphi, sp.hyper)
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
    found = formulas.rough(binary(np.linspace(*space.float_ends, 6)[1:-1]))
    return ~(found.error < found.size - 2).any(axis=1) & np.isfinite(found.error).any(axis=1)


class Rows:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.space = Space.of(problem)
        self.blocks = problem.blocks
        t = self.space.domain.t
        self.kernels = [
            Family(block.kernel, t, {name: Constants(each) for name, each in block.nodes.items()})
            for block in self.blocks
        ]

    def __len__(self) -> int:
        return self.problem.size

    @cached_property
    def representers(self) -> list[Representer | None]:
        """One for each equation; None for point data."""
        domain, order = self.space.domain, self.space.order
        return [
            Representer(block.kernel, domain, order) if block.derivative is None else None
            for block in self.blocks
        ]

    @cached_property
    def by_quadrature(self) -> list[Group]:
        return [self._group(block, kernels) for block, kernels in zip(self.blocks, self.kernels)]

    def _group(self, block: Block, kernels: Family) -> Group:
        rows = np.arange(len(self))[block.rows]
        if block.derivative is None:
            return Group(rows, kernels)
        (point,) = block.nodes
        top = self.space.point_representer(point, block.derivative, self.space.order)
        return Group(rows, kernels.of(top), self.space.point_moments(point, block.derivative))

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
        for block, representer in zip(self.blocks, self.representers):
            for values in zip(*block.nodes.values()):
                point = dict(zip(block.nodes, values))
                if representer is not None:
                    yield representer.at(point)
                else:
                    yield self.space.point_representer(values[0], block.derivative or 0, 0)

    def tails(self, arithmetic: Arithmetic) -> np.ndarray:
        """The integral of each kernel beyond the cutoff; not needed where f is 0."""
        domain, tails = self.space.domain, arithmetic.zeros(len(self))
        if self.problem.boundary[1] == 0:
            return tails
        for block, kernels in zip(self.blocks, self.kernels):
            if domain.half_infinite and block.derivative is None:
                tails[block.rows] = integrals(kernels, (domain.right, sp.oo), arithmetic)
        return tails

    def exact_data(self, index: int, tails: np.ndarray, arithmetic: Arithmetic) -> np.ndarray:
        """The data of one equation that the exact solution gives, held constant past a cutoff."""
        block, kernels, exact = self.blocks[index], self.kernels[index], self.problem.exact
        assert exact is not None
        domain = self.space.domain
        if block.derivative is not None:
            function = derivative(exact, domain.t) if block.derivative else exact
            return kernels.of(function.xreplace({domain.t: next(iter(block.nodes))})).values(
                arithmetic
            )
        values = integrals(kernels.of(block.kernel * exact), domain.ends, arithmetic)
        if domain.half_infinite:
            beyond = Family(exact, domain.t)(Constants([domain.right]), arithmetic)[0, 0]
            values = values + tails[block.rows] * beyond
        return values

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
        return bound
