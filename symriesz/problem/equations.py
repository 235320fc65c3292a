"""Equations and point data, as the user gives them."""

import math
from collections.abc import Mapping
from typing import Any

import sympy as sp

from symriesz.errors import InputError
from symriesz.text import numbers
from symriesz.text.data import parse_data


class Equation:
    """∫ kernel(x, t) f(t) dt = rhs(x), for x in `nodes`.

    Parameters
    ----------
    kernel : sympy expression or text
    nodes : sequence, or mapping
        Values of the kernel's one symbol other than t. With several symbols, a mapping from each
        to its values, or to one value for all nodes.
    rhs : expression in the node variable, or sequence of values, optional
    sigma : float or sequence, optional
        The standard deviation of the values.
    """

    def __init__(self, kernel: Any, nodes: Any, rhs: Any = None, *, sigma: Any = None) -> None:
        self.kernel, self._kernel_digits = numbers.expression(kernel, "the kernel")
        self._state(nodes, rhs, sigma)

    def _state(self, nodes: Any, rhs: Any, sigma: Any) -> None:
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
        self._node_digits = min(each.digits for column in parsed.values() for each in column)
        exact = {
            key: [p.value for p in column] * (self.size // len(column))
            for key, column in parsed.items()
        }
        self.nodes: Any = exact.get(None, exact)

        self.rhs: Any = None
        self._rhs_digits, self._data = math.inf, None
        if numbers.is_sequence(rhs):
            self.rhs = self._one_per_node(numbers.as_list(rhs, "values"), "values")
            self._data = parse_data(self.rhs, "the right-hand side")
        elif rhs is not None:
            self.rhs, self._rhs_digits = numbers.expression(rhs, "the right-hand side")
        self.sigma = None if sigma is None else numbers.deviations(sigma, self.size, "sigma")

    def _one_per_node(self, items: list[Any], what: str) -> list[Any]:
        if len(items) != self.size:
            raise InputError(f"the lengths differ: {self.size} nodes, but {len(items)} {what}")
        return items

    def __repr__(self) -> str:
        return f"Equation({self.kernel}, {self.size} nodes)"


class PointData(Equation):
    derivative: int

    def __init__(self, points: Any, values: Any = None, *, sigma: Any = None) -> None:
        self.kernel, self._kernel_digits = sp.S.Zero, math.inf
        if values is not None and not numbers.is_sequence(points):
            values = numbers.one_or_many(values, "values")
        self._state(numbers.one_or_many(points, "points"), values, sigma)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size} points)"


class Values(PointData):
    """Further data f(point) = value; `values` may be an expression in the point."""

    derivative = 0


class Slopes(PointData):
    """Further data f'(point) = value. They need the norm of order 2."""

    derivative = 1
