"""A problem: equations placed on a domain, with boundary values."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symriesz import limits
from symriesz.display.statement import problem_markdown
from symriesz.errors import InputError
from symriesz.problem.domain import Domain
from symriesz.problem.equations import Equation, PointData
from symriesz.text import numbers
from symriesz.text.data import Data

_FROM_EXACT: Any = type("FromExact", (), {"__repr__": lambda _: "<from exact>"})()


@dataclass(frozen=True)
class Block:
    """An equation placed in a problem. `derivative` is None for an integral equation."""

    kernel: sp.Expr
    derivative: int | None
    nodes: dict[sp.Symbol, list[sp.Expr]]
    rows: slice
    rhs: sp.Expr | Data | None
    # Finite if a long decimal stands between the kernel and its right-hand side, or other data.
    digits: float
    digits_for_data: float

    @property
    def size(self) -> int:
        return self.rows.stop - self.rows.start


class Problem:
    """A system of first-kind integral equations for one unknown function.

    Parameters
    ----------
    equations : sequence of Equation, Values and Slopes
    domain : (t, a, b)
        With b = oo, f is taken as constant beyond `cutoff`.
    boundary : (f(a), f(b))
        None stands for an unknown value. May be left out if `exact` is given.
    exact : expression in t, optional
        The true solution. Missing right-hand sides and boundary values come from it.
    order : 2 or 1
        The solution has the smallest L2 norm of f'' or of f'.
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
    ) -> None:
        single = isinstance(equations, Equation) or not numbers.is_sequence(equations)
        self.equations: tuple[Any, ...] = (equations,) if single else tuple(equations)
        if not self.equations or not all(isinstance(each, Equation) for each in self.equations):
            raise InputError(f"a problem needs a list of one or more Equations, not {equations!r}")
        self.size = sum(equation.size for equation in self.equations)
        limits.enforce("the number of nodes", self.size, limits.NODES)
        self.interval = interval = Domain.parse(domain, cutoff, [e.kernel for e in self.equations])
        for end in interval.ends:
            numbers.number(end, "an end of the domain")
        self.domain = (
            interval.t,
            interval.left,
            sp.oo if interval.half_infinite else interval.right,
        )
        self.cutoff = interval.right if interval.half_infinite else None
        self.exact = None if exact is None else self._exact(exact)
        self.boundary, digits = self._boundary(boundary)
        self._boundary_is_exact = boundary is _FROM_EXACT or (
            boundary is None and exact is not None
        )
        self.blocks: list[Block] = []
        for equation in self.equations:
            self.blocks.append(self._block(equation, digits))
        self.order = self._order(order)

    def _exact(self, given: Any) -> sp.Expr:
        exact = self.interval.adopt(numbers.expression(given, "the exact solution").value)
        _refuse_strays(exact, {self.interval.t}, "the exact solution")
        return exact

    def _boundary(self, given: Any) -> tuple[tuple[Any, Any], float]:
        t, ends = self.interval.t, self.interval.ends
        if self.exact is not None and (given is _FROM_EXACT or given is None):
            left, right = (_one_sided(self.exact, t, end, side) for end, side in zip(ends, "+-"))
            return (left, right), math.inf
        if given is _FROM_EXACT:
            raise InputError(
                "give boundary=(f(a), f(b)), with None for an unknown value, or exact="
            )
        pair = [None, None] if given is None else numbers.one_or_many(given, "boundary values")
        if len(pair) != 2:
            raise InputError(f"boundary must be the two values (f(a), f(b)), not {given!r}")
        parsed = [
            numbers.Parsed(None)
            if each is None or (isinstance(each, str) and each.strip().lower() == "unknown")
            else numbers.number(each, "a boundary value")
            for each in pair
        ]
        return (parsed[0].value, parsed[1].value), min(each.digits for each in parsed)

    def _block(self, equation: Equation, boundary_digits: float) -> Block:
        domain, what = self.interval, f"equation {len(self.blocks) + 1}"
        kernel = domain.adopt(equation.kernel)
        symbols = list(sp.ordered(kernel.free_symbols - {domain.t}))
        derivative = equation.derivative if isinstance(equation, PointData) else None
        rhs = equation._data or equation.rhs
        if isinstance(rhs, sp.Expr):
            rhs = domain.adopt(rhs, symbols)
            if derivative is not None:  # an expression in the point may well be written in t
                rhs = rhs.xreplace({domain.t: sp.Dummy("point")})
        in_rhs = rhs.free_symbols - {domain.t} if isinstance(rhs, sp.Expr) else set()
        nodes = _named_nodes(equation.nodes, symbols or list(sp.ordered(in_rhs))[:1], in_rhs, what)
        _refuse_strays(kernel, {domain.t, *nodes}, f"the kernel of {what}")
        if isinstance(rhs, sp.Expr):
            _refuse_strays(rhs, set(nodes), f"the right-hand side of {what}")
        if derivative is not None:
            nodes = {
                name: [domain.inside(each) for each in column] for name, column in nodes.items()
            }
        model = min(domain.digits, equation._kernel_digits, boundary_digits)
        for_data = min(model, equation._node_digits)
        digits = for_data if isinstance(rhs, Data) else min(model, equation._rhs_digits)
        if rhs is None and self._boundary_is_exact:
            digits = math.inf  # the data come from this very model
        start = self.blocks[-1].rows.stop if self.blocks else 0
        return Block(
            kernel, derivative, nodes, slice(start, start + equation.size), rhs, digits, for_data
        )

    def _order(self, given: Any) -> int:
        order = numbers.integer(given, "order", 1, 2)
        if order == 1 and any(block.derivative == 1 for block in self.blocks):
            raise InputError("slopes cannot be data for order=1, where f' need not be continuous")
        return order

    def with_order(self, order: Any) -> "Problem":
        changed = copy.copy(self)
        changed.order = self._order(order)
        return changed

    def __repr__(self) -> str:
        count = len(self.equations)
        return f"<Problem: {count} equation{'s' * (count > 1)}, {self.size} data, {self.interval}>"

    def _repr_markdown_(self) -> str:
        return problem_markdown(self)


def _named_nodes(
    given: Any, symbols: list[sp.Symbol], in_rhs: set[sp.Symbol], what: str
) -> dict[sp.Symbol, list[sp.Expr]]:
    if isinstance(given, dict):
        known = {str(symbol): symbol for symbol in (*in_rhs, *symbols)}
        names = {key: str(numbers.expression(key, "a node variable").value) for key in given}
        if unknown := [name for name in names.values() if name not in known]:
            raise InputError(f"{what} has nodes for {unknown[0]}, which is not in its kernel")
        nodes = {known[names[key]]: column for key, column in given.items()}
    elif len(symbols) > 1:
        raise InputError(
            f"the kernel of {what} has the symbols {', '.join(map(str, symbols))} beside the "
            "variable of integration; remove the stray symbol, or map each to its values in nodes"
        )
    else:
        nodes = {symbols[0] if symbols else sp.Dummy("x"): given}
    return {s: [numbers.value_for(s, each) for each in nodes[s]] for s in sp.ordered(nodes)}


def _refuse_strays(expression: sp.Expr, allowed: set[sp.Symbol], what: str) -> None:
    if strays := expression.free_symbols - allowed:
        names = ", ".join(sorted(map(str, strays)))
        raise InputError(f"{what}, {expression}, has the stray symbol {names}; give it a value")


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
