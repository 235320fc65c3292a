"""What a derivation may assume: signs are read off at a witness, and their quantities noted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from symriesz.numeric.polar import PolarPolylog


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


class BesselMoment(sp.Function):
    """Of (sign, n, z): the integral of z**n times Y0 for the sign 1, or times K0 for -1."""

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        sign, n, z = self.args
        return z**n * (sp.bessely if sign > 0 else sp.besselk)(0, z)

    @staticmethod
    def written_out(sign: sp.Expr, n: sp.Expr, z: sp.Expr) -> sp.Expr:
        """By Lagrange's identity, with Lommel's solution of Bessel's equation driven by z**n."""
        kind, low, square = sp.bessely if sign > 0 else sp.besselk, (n + 1) / 2, -sign * z**2 / 4
        slope = sp.hyper([1], [low, low + 1], square) / (n + 1)
        value = z * sp.hyper([1], [low + 1, low + 1], square) / (n + 1) ** 2
        return z ** (n + 1) * (slope * kind(0, z) + value * kind(1, z))


class RootMoment(sp.Function):
    """Of (n, m, s, a, c, u): the integral of v**n / ((v**2 + s**2) sqrt(a u**2 + c)), v = u - m."""

    def fdiff(self, argindex: int = 6) -> sp.Expr:
        n, m, s, a, c, u = self.args
        return (u - m) ** n / (((u - m) ** 2 + s**2) * sp.sqrt(a * u**2 + c))

    @staticmethod
    def written_out(*args: sp.Expr) -> sp.Expr:
        """For n = 0 or 1. At the pole m + i s, the root has the value size (p + i q)."""
        n, m, s, a, c, u = args
        real, imaginary = sp.expand(a * (m**2 - s**2) + c), 2 * a * m * s
        size = sp.expand(real**2 + imaginary**2) ** sp.Rational(1, 4)
        p, q = (f(sp.atan2(imaginary, real) / 2) for f in (sp.cos, sp.sin))
        root, v = sp.sqrt(a * u**2 + c), (u - m) / s
        angle = sp.atan(size * (p * v - q) / root)
        logs = LogAbs(root + size * (q * v + p)) - sp.log((u - m) ** 2 + s**2) / 2
        return (q * angle - p * logs if n else (p * angle + q * logs) / s) / size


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
        """Whether u is 0 at an end of the interval."""
        ends = [self.meaning.xreplace({self.t: end}) for end in (self.left, self.right)]
        return any(each.xreplace(self.witness).is_zero for each in ends)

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
    """Turn the functions that serve the rules into ordinary ones."""
    if expression.has(BesselMoment, RootMoment, PolarPolylog):
        for kind in (BesselMoment, RootMoment):
            expression = expression.replace(kind, kind.written_out)
        expression = expression.replace(
            lambda node: isinstance(node, PolarPolylog) and node.args[0] <= 1, _elementary
        )
    for ours, ordinary in ((LogAbs, sp.log), (CiAbs, sp.Ci)):
        expression = expression.replace(ours, lambda z, f=ordinary: f(_modulus(z)))
    return expression


def _elementary(node: Any) -> sp.Expr:
    """A polar polylogarithm of order 1 or less, with a radius of at most 1."""
    (order, r, angle), free = node.args, sp.Symbol("_free", real=True)
    if abs(r) == 1:
        real, imaginary = -LogAbs(2 * (sp.sin if r == 1 else sp.cos)(free / 2)), -free / 2
    else:
        real = -sp.log(1 - 2 * r * sp.cos(free) + r**2) / 2
        imaginary = sp.atan(r * sp.sin(free) / (1 - r * sp.cos(free)))
    for step in range(1 - order):
        first = (r * sp.cos(free) - r**2) / (1 - 2 * r * sp.cos(free) + r**2)
        real, imaginary = imaginary.diff(free) if step or abs(r) == 1 else first, -real.diff(free)
    return (real if node.parity > 0 else imaginary).xreplace({free: angle})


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
    # Inexact, or sympy would factor numbers in search of exact roots.
    return [{**point, t: place.xreplace(point).evalf(30)} for place in places]


def with_known_signs(points: Sequence[Mapping[sp.Symbol, sp.Expr]]) -> tuple[Any, Any]:
    """Replacements, there and back, that tell sympy the signs which the points agree on."""
    there, back = {}, {}
    for symbol in points[0]:
        sign, *others = {sp.sign(point[symbol]) for point in points}
        if sign and not others and symbol.is_positive is None:
            size = sp.Symbol(symbol.name, positive=True, integer=symbol.is_integer)
            there[symbol], back[size] = sign * size, sign * symbol
    return there, back
