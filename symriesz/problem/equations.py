"""Equations and point data, as the user gives them."""

import copy
import math
from collections.abc import Mapping
from typing import Any

import sympy as sp

from symriesz.errors import InputError
from symriesz.problem.deviations import Deviations
from symriesz.text import numbers
from symriesz.text.data import ComplexColumns, Data, complex_columns, parse_data


class Equation:
    """∫ kernel(x, t) f(t) dt + Σ unknown shape(x) = rhs(x), for x in `nodes`.

    Parameters
    ----------
    kernel : sympy expression or text
        If it is complex, so are the data; f is real.
    nodes : sequence, or mapping
        Values of the kernel's one symbol other than t. With several symbols, a mapping from each
        to its values, or to one value for all nodes.
    rhs : expression in the node variable, or sequence of values, optional
    sigma : float, sequence, "poisson" or a percentage such as "2%", optional
        The standard deviation of the values; of each part, if they are complex.
    extra : mapping, optional
        The name of each further real unknown, such as a baseline, and its shape: an expression in
        the node. Equations share an unknown by its name.
    """

    derivative: int | None = None

    def __init__(
        self, kernel: Any, nodes: Any, rhs: Any = None, *, sigma: Any = None, extra: Any = None
    ) -> None:
        self.kernel, kernel_digits = numbers.expression(kernel, "the kernel", real=False)
        shapes = _shapes({} if extra is None else extra)
        self.extra = {name: shape.value for name, shape in shapes.items()}
        # These `digits` are finite where a long decimal was given.
        self.kernel_digits = min([kernel_digits, *(shape.digits for shape in shapes.values())])
        self._read_nodes(nodes)
        self._read_rhs(rhs)
        self.deviations = None if sigma is None else Deviations.parse(sigma, self.size, "sigma")
        self.sigma = (
            self.deviations.fixed if self.deviations and self.deviations.is_fixed else sigma
        )

    def _read_nodes(self, nodes: Any) -> None:
        columns = (
            dict(nodes) if isinstance(nodes, Mapping) else {None: numbers.as_list(nodes, "nodes")}
        )
        parsed = {
            key: [numbers.number(item, "a node") for item in numbers.one_or_many(column, "nodes")]
            for key, column in columns.items()
        }
        lengths = {len(parsed[key]) for key in parsed if numbers.is_sequence(columns[key])} or {1}
        if len(lengths) > 1:
            raise InputError(f"the lists of nodes differ in length: {sorted(lengths)}")
        self.size = lengths.pop()
        if not self.size or not parsed:
            raise InputError("an equation needs at least one node")
        self.node_digits = min(each.digits for column in parsed.values() for each in column)
        exact = {
            key: [p.value for p in column] * (self.size // len(column))
            for key, column in parsed.items()
        }
        self.nodes: Any = exact.get(None, exact)

    def _read_rhs(self, rhs: Any) -> None:
        self.rhs: Any = None
        self.rhs_digits = math.inf
        self.data: list[Data] = []  # the values, or their real and their imaginary parts
        if isinstance(rhs, ComplexColumns):
            self.rhs, columns = [complex(*map(float, pair)) for pair in zip(*rhs)], list(rhs)
        elif numbers.is_sequence(rhs):
            self.rhs = numbers.as_list(rhs, "values")
            columns = list(complex_columns(self.rhs) or [self.rhs])
        else:
            if rhs is not None:
                self.rhs, self.rhs_digits = numbers.expression(
                    rhs, "the right-hand side", real=False
                )
            return
        if len(self.rhs) != self.size:
            raise InputError(f"the lengths differ: {self.size} nodes, but {len(self.rhs)} values")
        self.data = [parse_data(column, "the right-hand side") for column in columns]

    def __repr__(self) -> str:
        return f"Equation({self.kernel}, {self.size} nodes)"


def with_extra(equation: Equation, extra: Mapping[str, Any]) -> Equation:
    changed = copy.copy(equation)
    changed.extra = equation.extra | {name: shape.value for name, shape in _shapes(extra).items()}
    return changed


def _shapes(extra: Any) -> dict[str, numbers.Parsed]:
    if not isinstance(extra, Mapping) or not all(isinstance(n, str | sp.Symbol) for n in extra):
        raise InputError(f'extra must map names to shapes, as in {{"baseline": 1}}, not {extra!r}')
    return {
        str(name): numbers.expression(shape, f"the shape of {name}", real=False)
        for name, shape in extra.items()
    }


class PointData(Equation):
    def __init__(self, points: Any, values: Any = None, *, sigma: Any = None) -> None:
        if values is not None and not numbers.is_sequence(points):
            values = numbers.one_or_many(values, "values")
        super().__init__(0, numbers.one_or_many(points, "points"), values, sigma=sigma)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size} points)"


class Values(PointData):
    """Further data f(point) = value; `values` may be an expression in the point."""

    derivative = 0


class Slopes(PointData):
    """Further data f'(point) = value. They need a norm of order 2 or more."""

    derivative = 1
