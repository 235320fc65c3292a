"""A function as pieces between exact breakpoints, each a formula without cases."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import sympy as sp

from symriesz.numeric import balls
from symriesz.numeric.holomorphic import Divided, constant
from symriesz.proof.exact import T, Unproven, order_of_zero, sign, substitute
from symriesz.proof.zeros import zeros

_MOST_PIECES = 500
_CASES = (sp.Piecewise, sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max, sp.floor, sp.ceiling)
_REWRITTEN: dict[Any, Callable[..., sp.Expr]] = {
    sp.frac: lambda z: z - sp.floor(z),
    sp.Mod: lambda z, period: z - period * sp.floor(z / period),
    sp.jn: lambda order, z: sp.expand_func(sp.jn(order, z), deep=False),
    sp.yn: lambda order, z: sp.expand_func(sp.yn(order, z), deep=False),
}
Values = Mapping[sp.Symbol, sp.Expr]


class Piece(NamedTuple):
    left: sp.Expr
    right: sp.Expr
    formula: sp.Expr


class _Breaks(Exception):
    """A case changes at these points."""


def pieces(expression: sp.Expr, values: Values, left: sp.Expr, right: sp.Expr) -> list[Piece]:
    """Of an expression in T, with `values` for its other symbols. `right` may be infinite."""
    found: list[Piece] = []
    pending = [(left, right)]
    while pending:
        left, right = pending.pop()
        if len(found) + len(pending) > _MOST_PIECES:
            raise Unproven(f"{expression} has more than {_MOST_PIECES} pieces")
        try:
            formula = _Branch(values, left, right).of(expression)
        except _Breaks as breaks:
            edges = [left, *breaks.args, right]
            pending += list(zip(edges, edges[1:]))[::-1]
            continue
        if found and found[-1].formula == formula:
            left = found.pop().left
        found.append(Piece(left, right, formula))
    return found


def value_at(expression: sp.Expr, values: Values, point: sp.Expr, derivative: int = 0) -> sp.Expr:
    """The exact value or derivative, in the case that holds at the point itself."""
    formula = _Branch(values, point, point).of(expression)
    return substitute(formula.diff(T, derivative) if derivative else formula, {T: point})


def _rewritten(expression: sp.Expr) -> sp.Expr:
    for kind in filter(expression.has, _REWRITTEN):
        expression = expression.replace(kind, _REWRITTEN[kind])
    return expression


class _Branch:
    """Decides the cases of an expression, for T between two points or at one."""

    def __init__(self, values: Values, left: sp.Expr, right: sp.Expr) -> None:
        self.values, self.left, self.right = values, left, right
        self.inside = left + 1 if right == sp.oo else (left + right) / 2

    def of(self, expression: sp.Expr) -> sp.Expr:
        formula = substitute(self._decided(_rewritten(expression)), self.values)
        # Values can bring a new case: the root of x² + t² is |t| at x = 0.
        return self._decided(_rewritten(formula))

    def _sign(self, switch: sp.Expr) -> int:
        switch = self.of(switch)
        if self.left != self.right:
            ends = [end for end in (self.left, self.right) if end != sp.oo]
            found = zeros(switch, self.left, self.right)
            if inner := [zero for zero in found if all(sign(zero - end) for end in ends)]:
                raise _Breaks(*inner)
        return sign(substitute(switch, {T: self.inside}))

    def _holds(self, condition: Any) -> bool:
        if condition.is_Relational:
            return bool(condition.func(self._sign(condition.lhs - condition.rhs), 0))
        if not isinstance(
            condition, sp.logic.boolalg.BooleanFunction | sp.logic.boolalg.BooleanAtom
        ):
            raise Unproven(f"the condition {condition} is not made of comparisons")
        return bool(
            condition.func(*map(self._holds, condition.args)) if condition.args else condition
        )

    def _floor(self, argument: sp.Expr) -> sp.Expr:
        with balls.precision(128):
            whole = round(float(constant(substitute(self.of(argument), {T: self.inside}))))
        whole -= self._sign(argument - whole) < 0
        if self._sign(argument - whole) < 0 or self._sign(argument - whole - 1) >= 0:
            raise Unproven(f"the whole part of {argument} could not be found")
        return sp.Integer(whole)

    def _decided(self, node: Any) -> sp.Expr:
        if not node.has(*_CASES):
            return node
        if isinstance(node, sp.Piecewise):
            for formula, condition in node.args:
                if self._holds(condition):
                    return self._decided(formula)
            raise Unproven(f"no case of {node} holds near t = {self.inside}")
        first, *rest = arguments = [self._decided(each) for each in node.args]
        if isinstance(node, sp.Abs) and first.has(sp.I):
            return sp.sqrt(sp.re(first, evaluate=False) ** 2 + sp.im(first, evaluate=False) ** 2)
        if isinstance(node, sp.Abs):  # a zero stays written out, since it may be that of a 0/0
            return self._sign(first) * first or sp.Abs(first)
        if isinstance(node, sp.sign):
            return sp.Integer(self._sign(first))
        if isinstance(node, sp.Heaviside):
            return (sp.S.Zero, rest[0], sp.S.One)[self._sign(first) + 1]
        if isinstance(node, sp.floor | sp.ceiling):
            return self._floor(first) if isinstance(node, sp.floor) else -self._floor(-first)
        if isinstance(node, sp.Min | sp.Max):
            for other in rest:
                side = self._sign(first - other) * (1 if isinstance(node, sp.Max) else -1)
                first = (other, (first + other) / 2, first)[side + 1]
            return first
        return node.func(*arguments)


def without_poles(piece: Piece) -> list[Piece]:
    """The same function, in a form that is finite where it is 0/0, as sin(t)/t is."""
    left, right, formula = piece
    bases = {each.base for each in formula.atoms(sp.Pow) if each.exp.is_Integer and each.exp < 0}
    try:
        points = zeros(sp.Mul(*bases, evaluate=False), left, right)
    except ArithmeticError:
        return [piece]  # a pole that is left in is refused when the formula is expanded
    if not points:
        return [piece]
    edges = [left, *((u + v) / 2 for u, v in zip(points, points[1:])), right]
    return [Piece(u, v, _cancelled(formula, z)) for u, v, z in zip(edges, edges[1:], points)]


def _cancelled(formula: sp.Expr, point: sp.Expr) -> sp.Expr:
    def reduced(function: sp.Expr) -> tuple[int, sp.Expr]:
        order, derivative = order_of_zero(function, T, point)
        function = _inside_functions(function, lambda argument: _cancelled(argument, point))
        if not order:
            return 0, function
        top = derivative / math.factorial(order)
        return order, Divided(function, top, T - point, order) if top.has(T) else top

    if not formula.has(T):
        return formula
    (above, top), (below, bottom) = map(reduced, formula.as_numer_denom())
    return (T - point) ** (above - below) * top / bottom


def _inside_functions(node: Any, change: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    if not node.has(T) or node == T:
        return node
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
        return node.func(*(_inside_functions(each, change) for each in node.args))
    return node.func(*map(change, node.args))
