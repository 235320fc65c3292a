"""A problem: equations placed on a domain, with boundary values."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from symriesz import limits
from symriesz.display.statement import problem_markdown
from symriesz.errors import InputError
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.numeric.inputs import binary
from symriesz.numeric.lambdified import Family
from symriesz.problem.blocks import Block, place, refuse_strays
from symriesz.problem.domain import Domain
from symriesz.problem.equations import Equation, with_extra
from symriesz.problem.scale import Scale
from symriesz.text import numbers

_FROM_EXACT: Any = type("FromExact", (), {"__repr__": lambda _: "<from exact>"})()


class Problem:
    """A system of first-kind integral equations for one unknown function.

    Parameters
    ----------
    equations : sequence of Equation, Values and Slopes
    domain : (t, a, b)
        With b = oo, f is taken as constant beyond `cutoff`.
    boundary : (f(a), f(b))
        None stands for an unknown value. May be left out if `exact` is given, or at order 0.
    exact : expression in t, optional
        The true solution. Missing right-hand sides and boundary values come from it.
    order : 0 to 8
        The solution has the smallest L2 norm of that derivative.
    scale : "log" or an increasing expression in t, optional
        The variable of that derivative and of its norm. All else stays in t.
    """

    def __init__(
        self,
        equations: Sequence[Equation],
        domain: Sequence[Any],
        boundary: Any = _FROM_EXACT,
        exact: Any = None,
        *,
        cutoff: Any = None,
        order: int = 2,
        scale: Any = None,
    ) -> None:
        single = isinstance(equations, Equation) or not numbers.is_sequence(equations)
        self.equations: tuple[Any, ...] = (equations,) if single else tuple(equations)
        if not self.equations or not all(isinstance(each, Equation) for each in self.equations):
            raise InputError(f"a problem needs a list of one or more Equations, not {equations!r}")
        counts = [equation.size for equation in self.equations]
        limits.enforce("the number of nodes", sum(counts), limits.NODES)
        self.interval = interval = Domain.parse(domain, cutoff, [e.kernel for e in self.equations])
        for end in interval.ends:
            numbers.number(end, "an end of the domain")
        self.domain = interval.t, interval.left, sp.oo if interval.half_infinite else interval.right
        self.cutoff = interval.right if interval.half_infinite else None
        self.norm_scale = Scale(scale, interval)
        self.scale = None if self.norm_scale.density is None else self.norm_scale.u
        self.exact = None if exact is None else self._exact(exact)
        self._ends, digits = self._boundary(boundary, order)
        self._ends_are_given = digits is not None
        self.blocks: list[Block] = []
        for position, equation in enumerate(self.equations):
            first_row = self.blocks[-1].rows.stop if self.blocks else 0
            self.blocks += place(equation, position, first_row, interval, digits)
        self.size = self.blocks[-1].rows.stop
        self.extras = tuple(dict.fromkeys(name for e in self.equations for name in e.extra))
        # For each real row: its place among the data as given, and whether it is an imaginary part.
        starts = np.cumsum([0, *counts])
        self.datum_of_row = np.concatenate(
            [starts[block.equation] + np.arange(block.size) for block in self.blocks]
        )
        self.row_is_imaginary = np.concatenate([np.full(b.size, b.imaginary) for b in self.blocks])
        self.defaults: dict[str, Any] = {}  # options of `solve` that a problem file states
        self._take_order(order)

    def _exact(self, given: Any) -> sp.Expr:
        exact = self.interval.adopt(numbers.expression(given, "the exact solution").value)
        refuse_strays(exact, {self.interval.t}, "the exact solution")
        return exact

    def _boundary(self, given: Any, order: Any) -> tuple[tuple[Any, Any], float | None]:
        """The two values and their digits, which are None if they come from `exact`."""
        t, ends = self.interval.t, self.interval.ends
        if self.exact is not None and (given is _FROM_EXACT or given is None):
            left, right = (_one_sided(self.exact, t, end, side) for end, side in zip(ends, "+-"))
            return (left, right), None
        if given is _FROM_EXACT and order != 0:
            raise InputError(
                "give boundary=(f(a), f(b)), with None for an unknown value, or exact="
            )
        left_out = given is None or given is _FROM_EXACT
        pair = [None, None] if left_out else numbers.one_or_many(given, "boundary values")
        if len(pair) != 2:
            raise InputError(f"boundary must be the two values (f(a), f(b)), not {given!r}")
        parsed = [
            numbers.Parsed(None)
            if each is None or (isinstance(each, str) and each.strip().lower() == "unknown")
            else numbers.number(each, "a boundary value")
            for each in pair
        ]
        return (parsed[0].value, parsed[1].value), min(each.digits for each in parsed)

    def _take_order(self, given: Any) -> None:
        self.order = order = numbers.integer(given, "order", 0, limits.ORDER)
        # The norm bounds only the derivatives below its order at a point.
        needs = {
            "slopes cannot be data": any(block.derivative == 1 for block in self.blocks),
            "values cannot be data": not order and any(b.derivative == 0 for b in self.blocks),
            "boundary values cannot be given": not order
            and self._ends_are_given
            and self._ends != (None, None),
            "f cannot be held constant past a cutoff": not order and self.cutoff is not None,
        }
        if order < 2 and (trouble := [text for text, found in needs.items() if found]):
            raise InputError(
                f"{trouble[0]} for order={order}, where f{chr(39) * order} need not be continuous"
            )
        self.boundary = self._ends if order else (None, None)

    def __repr__(self) -> str:
        count = len(self.equations)
        return f"<Problem: {count} equation{'s' * (count > 1)}, {self.size} data, {self.interval}>"

    def _repr_markdown_(self) -> str:
        return problem_markdown(self)

    def with_order(self, order: Any) -> "Problem":
        """The same problem under the norm of another order."""
        changed = copy.copy(self)
        changed._take_order(order)
        return changed


def restated(problem: Problem, scale: Any, extra: Mapping[str, Any]) -> Problem:
    """In another scale, if one is given, and with more unknowns in each integral equation."""
    equations = [e if e.derivative is not None else with_extra(e, extra) for e in problem.equations]
    changed = Problem(
        equations, problem.domain, problem._ends if problem._ends_are_given else None,
        problem.exact, cutoff=problem.cutoff, order=problem.order, scale=scale or problem.scale,
    )  # fmt: skip
    changed.defaults = problem.defaults
    # Exact numbers no longer show that they were given as long decimals.
    changed.blocks = [
        replace(new, digits=old.digits, digits_for_data=old.digits_for_data)
        for new in changed.blocks
        for old in problem.blocks
        if old.equation == new.equation and not old.imaginary
    ]
    return changed


def as_given(problem: Problem, rows: np.ndarray) -> np.ndarray:
    """Values for the real rows as one for each datum, complex if any equation is."""
    if not (imaginary := problem.row_is_imaginary).any():
        return rows
    data = rows[~imaginary] * (1 + 0j)
    data[problem.datum_of_row[imaginary]] += rows[imaginary] * 1j
    return data


def exact_on(problem: Problem, points: np.ndarray) -> np.ndarray:
    """The exact solution at floats, in doubles."""
    exact = Family(problem.exact, problem.interval.t)
    return exact(binary(points), DOUBLE, np.zeros(len(points)))[0]


def _one_sided(function: sp.Expr, t: sp.Symbol, end: sp.Expr, side: str) -> sp.Expr:
    """The value at an end, as seen from inside the domain."""
    inside = end + sp.Rational(f"{side}1") / 10**100

    def branch(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Piecewise):
            return next((v for v, c in node.args if c.xreplace({t: inside}) == sp.true), sp.nan)
        return node.xreplace({t: inside})

    smooth = function.replace(
        lambda n: isinstance(n, sp.Piecewise | sp.Heaviside | sp.sign), branch
    )
    value = smooth.xreplace({t: end})
    if value.has(sp.nan, sp.zoo):
        value = sp.limit(smooth, t, end, side)
    return numbers.number(value, f"the exact solution at {t} = {end}").value
