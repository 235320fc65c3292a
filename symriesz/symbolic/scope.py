"""What a derivation may assume: signs are read off at a witness, and their quantities noted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp


class NoClosedForm(Exception):
    """No rule applies. Never leaves the search."""


class LogAbs(sp.Function):
    """log|z|. Rules need only its derivative; the sign of z is settled once, at the end."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / self.args[0]

    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        if z.is_number:
            return sp.log(abs(z))
        if isinstance(z, sp.exp):
            return z.args[0]
        return cls(-z) if z.could_extract_minus_sign() else None

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_evalf(self, precision: int) -> Any:
        return sp.log(abs(self.args[0]))._eval_evalf(precision)


class CiAbs(sp.Function):
    """Ci|z|, for the same reason."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.cos(self.args[0]) / self.args[0]


@dataclass(frozen=True)
class Scope:
    """An interval of t on which the kernel is smooth, and a variable `u` that is `meaning` of t."""

    t: sp.Symbol
    left: sp.Expr
    right: sp.Expr
    witness: Mapping[sp.Symbol, sp.Expr]
    u: sp.Symbol
    meaning: sp.Expr
    assumed: list[sp.Expr] = field(default_factory=list)

    def renamed(self, variable: sp.Symbol, in_u: sp.Expr) -> "Scope":
        return replace(self, u=variable, meaning=in_u.xreplace({self.u: self.meaning}))

    def number(self, expression: sp.Expr, t: sp.Expr = sp.S.Zero) -> sp.Expr:
        """The value at the witness."""
        point = {**self.witness, self.t: t.xreplace(self.witness)}
        value = expression.xreplace({self.u: self.meaning}).xreplace(point).evalf(20)
        if not value.is_comparable:
            raise NoClosedForm
        return value

    def reaches_zero(self) -> bool:
        """Whether u may be 0 at an end of the interval."""
        ends = [self.meaning.xreplace({self.t: end}) for end in (self.left, self.right)]
        return not all(each.xreplace(self.witness).is_nonzero for each in ends)

    def signs(self, expression: sp.Expr) -> set[int]:
        """The signs that an expression takes inside the interval, at the witness."""
        points = along(self.t, self.left, self.right, self.witness)
        return {int(sp.sign(self.number(expression, point[self.t]))) for point in points}

    def sign(self, expression: sp.Expr) -> int:
        """The sign of a constant or of a monotonic function; assumed if it cannot be proved."""
        if expression.is_nonnegative or expression.is_nonpositive:
            return 1 if expression.is_nonnegative else -1
        if not expression.has(self.u):
            sign = int(sp.sign(self.number(expression)))
            self.assumed.append(expression)
            return sign
        signs = self.signs(expression)
        if len(signs) > 1:
            raise NoClosedForm
        sign, in_t = signs.pop(), expression.xreplace({self.u: self.meaning})
        for end in (self.left, self.right):
            self.assumed.append(in_t.xreplace({self.t: end}))
        return sign


def with_bars(expression: sp.Expr) -> sp.Expr:
    """Turn log|z| and Ci|z| into ordinary functions."""
    for ours, ordinary in ((LogAbs, sp.log), (CiAbs, sp.Ci)):
        expression = expression.replace(ours, lambda z, f=ordinary: f(_modulus(z)))
    return expression


def _modulus(z: sp.Expr) -> sp.Expr:
    if z.is_nonnegative or z.is_nonpositive:
        return z if z.is_nonnegative else -z
    return sp.Abs(z, evaluate=False)


def without_bars(expression: sp.Expr, points: Sequence[Mapping[sp.Symbol, sp.Expr]]) -> sp.Expr:
    """Resolve each |z| and sign(z) whose z has one sign at all the points."""

    def resolved(node: sp.Expr) -> sp.Expr:
        values = [node.args[0].xreplace(point).evalf(15) for point in points]
        for sign in (1, -1):
            if all((sign * value).is_extended_positive for value in values):
                return sign * (node.args[0] if isinstance(node, sp.Abs) else sp.S.One)
        return node

    return expression.replace(lambda node: isinstance(node, sp.Abs | sp.sign), resolved)


def along(
    t: sp.Symbol, left: sp.Expr, right: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]
) -> list[dict[sp.Symbol, sp.Expr]]:
    """A point of the symbols, with t near either end of an interval and at two places between."""
    width = sp.Integer(1000) if right == sp.oo else right - left
    places = [left + width * sp.Rational(n, 10007) for n in (1, 3001, 7001, 10006)]
    return [{**point, t: place.xreplace(point)} for place in places]


def with_known_signs(points: Sequence[Mapping[sp.Symbol, sp.Expr]]) -> tuple[Any, Any]:
    """Replacements, there and back, that tell sympy the signs which the points agree on."""
    there, back = {}, {}
    for symbol in points[0]:
        sign, *others = {sp.sign(point[symbol]) for point in points}
        if sign and not others and symbol.is_positive is None:
            size = sp.Symbol(symbol.name, positive=True, integer=symbol.is_integer)
            there[symbol], back[size] = sign * size, sign * symbol
    return there, back
