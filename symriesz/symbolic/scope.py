"""What a derivation may assume: signs are read off at a witness, and recorded as conditions."""

from collections.abc import Mapping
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
    conditions: list[sp.Basic] = field(default_factory=list)

    def renamed(self, variable: sp.Symbol, in_u: sp.Expr) -> "Scope":
        return replace(self, u=variable, meaning=in_u.xreplace({self.u: self.meaning}))

    def number(self, expression: sp.Expr, t: sp.Expr = sp.S.Zero) -> sp.Expr:
        """The value at the witness."""
        point = {**self.witness, self.t: t.xreplace(self.witness)}
        value = expression.xreplace({self.u: self.meaning}).xreplace(point).evalf(20)
        if not value.is_comparable:
            raise NoClosedForm
        return value

    def signs(self, expression: sp.Expr) -> set[int]:
        """The signs that an expression takes inside the interval, at the witness."""
        width = sp.Integer(1000) if self.right == sp.oo else self.right - self.left
        fractions = [sp.Rational(n, 10007) for n in (1, 3001, 7001, 10006)]
        return {int(sp.sign(self.number(expression, self.left + width * f))) for f in fractions}

    def sign(self, expression: sp.Expr) -> int:
        """The sign of a constant or of a monotonic function; assumed if it cannot be proved."""
        if expression.is_nonnegative or expression.is_nonpositive:
            return 1 if expression.is_nonnegative else -1
        if not expression.has(self.u):
            sign = int(sp.sign(self.number(expression)))
            self._assume(sign * expression, sp.Gt)
            return sign
        signs = self.signs(expression)
        if len(signs) > 1:
            raise NoClosedForm
        sign, in_t = signs.pop(), expression.xreplace({self.u: self.meaning})
        for end in (self.left, self.right):
            self._assume(sign * in_t.xreplace({self.t: end}), sp.Ge)
        return sign

    def _assume(self, quantity: sp.Expr, relation: Any) -> None:
        if not quantity.has(sp.zoo, sp.nan, sp.oo, -sp.oo) and quantity.free_symbols:
            self.conditions.append(inequality(quantity, relation))

    def make_real(self, expression: sp.Expr) -> sp.Expr:
        """Turn log|z| and Ci|z| into ordinary functions of z, of -z, or failing that of |z|."""

        def ordinary(node: sp.Expr) -> sp.Expr:
            (z,) = node.args
            signed = self.sign(z) * z if len(self.signs(z)) == 1 else sp.Abs(z)
            return sp.log(signed) if isinstance(node, LogAbs) else sp.Ci(signed)

        return expression.replace(lambda node: isinstance(node, LogAbs | CiAbs), ordinary)


def without_radicals(condition: sp.Basic) -> sp.Basic:
    """Square each comparison of a root with a number, so that it has a meaning everywhere."""

    def squared(relation: Any) -> sp.Basic:
        constant, rest = (relation.gts - relation.lts).as_coeff_Add()
        factor, root = rest.as_coeff_Mul()
        if not (root.is_Pow and root.exp == sp.S.Half):
            return relation
        kind = sp.Gt if isinstance(relation, sp.Gt | sp.Lt) else sp.Ge
        bound, real = -constant / factor, inequality(root.base, sp.Ge)
        if bound < 0:
            return real if factor > 0 else sp.false
        excess = inequality(sp.sign(factor) * (root.base - bound**2), kind)
        return excess if factor > 0 else sp.And(real, excess)

    return condition.replace(lambda node: isinstance(node, sp.Gt | sp.Ge | sp.Lt | sp.Le), squared)


def inequality(quantity: sp.Expr, relation: Any) -> sp.Basic:
    """`quantity > 0` or `>= 0`, without factors of known sign and solved for a symbol if linear."""
    kept = sp.S.One
    for factor in sp.Mul.make_args(sp.factor(quantity)):
        base, exponent = factor.as_base_exp()
        if factor.is_nonnegative or factor.is_nonpositive:
            kept *= 1 if factor.is_nonnegative else -1
        elif exponent.is_integer:
            kept *= base
        elif not exponent.is_Rational:
            kept *= factor
    if quantity.is_zero or not kept.free_symbols:
        return sp.true if quantity.is_zero or kept.is_positive else sp.false
    for symbol in sorted(kept.free_symbols, key=lambda each: (each.name != "x", each.name)):
        slope = kept.diff(symbol)
        if slope.is_number and slope.is_nonzero:
            bound = sp.expand(symbol - kept / slope)
            return relation(symbol, bound) if slope > 0 else relation(bound, symbol).reversed
    return relation(min(sp.expand(kept), kept, key=sp.count_ops), 0)
