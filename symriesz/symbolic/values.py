"""A representer at the points and nodes that a user gives."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import sympy as sp

from symriesz import limits
from symriesz.errors import InputError, PrecisionError
from symriesz.numeric.arithmetic import bits_for, to_mpf
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.problem.domain import Domain
from symriesz.symbolic import evaluation
from symriesz.symbolic.derivation import Derivation, Task
from symriesz.symbolic.probes import Point
from symriesz.text import numbers


class Evaluator:
    """Remembers at which nodes the formulas have passed their check."""

    def __init__(self, task: Task, found: Derivation, domain: Domain) -> None:
        self.task, self._found, self._domain = task, found, domain
        self._order = task.order or 0
        self._checked: dict[tuple[sp.Expr, ...], bool] = {}

    def point(self, values: Mapping[Any, Any] | None) -> Point:
        if not isinstance(values, Mapping | None):
            raise InputError(f"give the node as a mapping such as {{x: 0.1}}, not {values!r}")
        values = values or {}
        by_name = {str(key): value for key, value in values.items()}
        point = {}
        for symbol in self.task.symbols:
            if str(symbol) not in by_name:
                raise InputError(f"a value for {symbol} is missing; give it as {{{symbol}: value}}")
            given = values.get(symbol, by_name[str(symbol)])
            point[symbol] = numbers.value_for(symbol, numbers.number(given, str(symbol)).value)
        return point

    def _kernels(self, points: Sequence[Point]) -> Family:
        nodes = {symbol: Constants([each[symbol] for each in points]) for symbol in points[0]}
        return Family(self.task.kernel, self.task.t, nodes)

    def holds(self, points: Sequence[Point]) -> list[bool]:
        """Nodes that share a domain are checked together."""
        groups: dict[tuple[sp.Expr, sp.Expr], list[Point]] = {}
        for point in (each for each in points if tuple(each.values()) not in self._checked):
            groups.setdefault(self._domain.at(point).ends, []).append(point)
        for ends, group in groups.items():
            holds = evaluation.holds_at(self._found, self._kernels(group), ends, self._order, True)
            self._checked |= {tuple(p.values()): bool(each) for p, each in zip(group, holds)}
        return [self._checked[tuple(each.values())] for each in points]

    def __call__(self, t: Any, point: Point, derivative: int, digits: int) -> Any:
        bits, order = bits_for(max(digits, 17) + 2), self._order
        domain, kernel = self._domain.at(point), self._kernels([point])
        many = numbers.is_sequence(t)
        given = t.ravel() if isinstance(t, np.ndarray) else t
        items = numbers.as_list(given, "points", limits.POINTS) if many else [t]
        places = [domain.inside(item) for item in items]
        found = None
        if not places:
            found = np.zeros(0)
        elif derivative >= 2 * order:
            slope = evaluation.differentiated(kernel.expression, domain.t, derivative - 2 * order)
            found = evaluation.values_of(kernel.of((-1) ** order * slope), places, bits)
        elif self.holds([point])[0]:
            with suppress(PrecisionError):  # a formula can cancel by more digits than there are
                found = evaluation.closed_values(
                    self._found, kernel, order, derivative, places, bits
                )
        if found is None:
            found = evaluation.quadrature_values(
                kernel, domain.ends, order, derivative, places, bits
            )
        if isinstance(t, np.ndarray) and many and t.dtype != object:
            return found.astype(float).reshape(t.shape)
        return [to_mpf(value) for value in found] if many else to_mpf(found[0])


class Broadcasting:
    """A derivative of a representer as a function of t and the other symbols."""

    def __init__(self, evaluator: Evaluator, derivative: int, digits: int, as_floats: bool) -> None:
        self._evaluator, self._asked, self._as_floats = evaluator, (derivative, digits), as_floats
        self._names = [each.name for each in (evaluator.task.t, *evaluator.task.symbols)]

    def __repr__(self) -> str:
        return f"<function eta{self._asked[0] or ''}({', '.join(self._names)})>"

    def __call__(self, *given: Any, **named: Any) -> Any:
        rest = self._names[len(given) :]
        if len(given) > len(self._names) or sorted(named) != sorted(rest):
            raise InputError(f"give one value or array for each of {', '.join(self._names)}")
        try:
            arrays = [np.array(each, dtype=object) for each in (*given, *map(named.get, rest))]
            t, *nodes = np.broadcast_arrays(*arrays)
        except ValueError as error:
            raise InputError(f"the arguments' shapes do not fit together: {error}") from error
        limits.enforce("the number of points", t.size, limits.POINTS)
        places: dict[tuple[Any, ...], list[int]] = {}
        for index in range(t.size):
            places.setdefault(tuple(each.flat[index] for each in nodes), []).append(index)
        symbols, found = self._evaluator.task.symbols, np.empty(t.size, dtype=object)
        points = [self._evaluator.point(dict(zip(symbols, node))) for node in places]
        self._evaluator.holds(points)
        for point, own in zip(points, places.values()):
            found[own] = self._evaluator(list(t.flat[own]), point, *self._asked)
        values = found.astype(float) if self._as_floats else found
        return values.reshape(t.shape) if t.shape else values.tolist()[0]
