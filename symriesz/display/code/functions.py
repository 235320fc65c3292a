"""The functions of generated code, and how all others are written in terms of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, reduce
from typing import Any

import sympy as sp

from symriesz.numeric.polar import im_polylog, re_polylog


class Choose(sp.Function):
    """Conditions and values in turn: the first value whose condition holds, or else NaN."""

    is_commutative = True  # which sympy cannot tell of a function of conditions


class Modulus(sp.Function):
    """An absolute value that sympy does not spend time on."""


class Accurate(sp.Function):
    """Its argument, which is known not to cancel."""

    @classmethod
    def eval(cls, value: sp.Expr) -> sp.Expr | None:
        return value if value.is_Atom or isinstance(value, Accurate | Offset) else None


class Offset(sp.Function):
    """(start - root) + step, in that order: exact where the start is the root."""


class Erfcx(sp.Function):
    """exp(z²) erfc(z)."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 2 * self.args[0] * self - 2 / sp.sqrt(sp.pi)


class ScaledI(sp.Function):
    """exp(-|z|) I(order, z)."""


class ScaledK(sp.Function):
    """exp(z) K(order, z)."""


def cases(branches: Iterable[tuple[Any, Any]]) -> Any:
    pairs = [(sp.sympify(condition), value) for condition, value in branches]
    if pairs[0][0] == sp.true:
        return pairs[0][1]
    return Choose(*(each for pair in pairs for each in pair))


def either(condition: Any, value: Any, otherwise: Any) -> Any:
    return cases([(condition, value), (True, otherwise)])


def below(left: Any, right: Any) -> sp.Basic:
    return sp.Lt(left, right, evaluate=False)


def largest(*values: sp.Expr) -> sp.Expr:
    return reduce(lambda p, q: either(below(p, q), q, p), dict.fromkeys(values))


def real_symbols(symbols: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
    """Stand-ins that assume no more than a double does."""
    return {each: sp.Dummy(each.name, real=True) for each in symbols}


def factored(expression: sp.Expr) -> sp.Expr:
    """With each function left whole: sympy would take exp(1000000 x) for a power of exp(x)."""
    hidden = {each: sp.Dummy() for each in sp.ordered(expression.atoms(sp.Function))}
    return sp.factor(expression.xreplace(hidden)).xreplace({v: k for k, v in hidden.items()})


def rebuilt(node: Any, arguments: Sequence[Any]) -> Any:
    if tuple(arguments) == node.args:
        return node
    return node.func(*arguments, evaluate=False) if node.is_Relational else node.func(*arguments)


def _step(u: sp.Expr, low: Any, middle: Any) -> sp.Expr:
    return cases([(below(u, 0), low), (below(0, u), 1), (True, middle)])


def _spherical(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    radius = sp.Abs(z)
    return sp.sign(z) ** order * sp.sqrt(sp.pi / 2 / radius) * sp.besselj(order + sp.S.Half, radius)


_ELEMENTARY: dict[Any, Callable[..., Any]] = {
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.coth: lambda u: 1 / sp.tanh(u),
    sp.sech: lambda u: 1 / sp.cosh(u),
    sp.csch: lambda u: 1 / sp.sinh(u),
    sp.acot: lambda u: sp.atan(1 / u),
    sp.asec: lambda u: sp.acos(1 / u),
    sp.acsc: lambda u: sp.asin(1 / u),
    sp.acoth: lambda u: sp.atanh(1 / u),
    sp.asech: lambda u: sp.acosh(1 / u),
    sp.acsch: lambda u: sp.asinh(1 / u),
    sp.sinc: lambda u: either(sp.Eq(u, 0, evaluate=False), 1, sp.sin(u) / u),
    sp.factorial: lambda u: sp.gamma(u + 1),
    sp.beta: lambda p, q: sp.gamma(p) * sp.gamma(q) / sp.gamma(p + q),
    sp.ceiling: lambda u: -sp.floor(-u),
    sp.frac: lambda u: u - sp.floor(u),
    sp.Mod: lambda p, q: p - q * sp.floor(p / q),
    sp.li: lambda u: sp.Ei(sp.log(u)),
    sp.jn: _spherical,
    sp.exp_polar: sp.exp,
    sp.Heaviside: lambda u, middle=sp.S.Half: _step(u, 0, middle),
    sp.Max: largest,
    sp.Min: lambda *values: -largest(*(-each for each in values)),
}


def elementary(expression: sp.Basic, symbols: Mapping[sp.Symbol, sp.Symbol]) -> Any:
    """In other `symbols`, with `Choose` for every kind of case, and fewer kinds of function."""

    @cache
    def visit(node: Any) -> Any:
        if isinstance(node, sp.Piecewise):
            return cases((visit(condition), visit(value)) for value, condition in node.args)
        arguments = [visit(each) for each in node.args]
        if node.func in _ELEMENTARY:
            return _ELEMENTARY[node.func](*arguments)
        return rebuilt(node, arguments) if arguments else symbols.get(node, node)

    return visit(expression)


def _expint(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    return sp.expint(order, z, evaluate=False)


def _lower_gamma(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    # Kummer's series, in whichever of its two forms has terms of one sign.
    falling, rising = sp.hyper([order], [order + 1], -z), sp.hyper([1], [order + 1], z)
    near = z**order / order * either(below(z, 0), falling, sp.exp(-z) * rising)
    return either(below(z, sp.Abs(order) + 10), near, sp.gamma(order) - _upper_gamma(order, z))


def _upper_gamma(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    return z**order * _expint(1 - order, z)


def _polylog(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    if order.is_Integer and order <= 1:
        return sp.expand_func(sp.polylog(order, z))
    return z * sp.lerchphi(z, order, 1)


def _polar(part: Any) -> Callable[..., Any]:
    return lambda s, r, angle: part(_polylog(s, r * sp.exp(sp.I * angle)), evaluate=False)


def _lerch(z: sp.Expr, order: sp.Expr, shift: sp.Expr) -> sp.Expr | None:
    if order.is_Integer and order <= 0:
        return sp.expand_func(sp.lerchphi(z, order, shift))
    return None


def _bessel(function: Any) -> Callable[..., Any]:
    """MATLAB takes a negative argument round the complex plane, even for a whole order."""

    def reflected(order: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        if order.is_Integer and not isinstance(z, Modulus):
            return sp.sign(z) ** (order % 2) * function(order, Modulus(z), evaluate=False)
        return None

    return reflected


def _whole_expint(order: sp.Expr, z: sp.Expr) -> sp.Expr | None:
    """By recurrence, which is stable for small z; for a large one its error bound says so."""
    if not (order.is_Integer and order > 1):
        return None
    terms = [sp.factorial(order - 2 - n) * (-z) ** n for n in range(order - 1)]
    near = (-z) ** (order - 1) * _expint(sp.S.One, z) + sp.exp(-z) * sp.Add(*terms)
    far = _expint(sp.Float(order), z)
    return either(below(z, 1), near / sp.factorial(order - 1), far)


def _sine_integral(z: sp.Expr) -> sp.Expr:
    far = sp.pi / 2 + sp.im(_expint(sp.S.One, sp.I * Modulus(z)), evaluate=False)
    return either(below(Modulus(z), 4), _odd_series(z, -1), sp.sign(z) * far)


def _odd_series(z: sp.Expr, sign: int) -> sp.Expr:
    """Si or Shi."""
    return z * sp.hyper([sp.S.Half], [3 * sp.S.Half] * 2, sign * z**2 / 4)


def _fresnel(part: Any, power: int) -> Callable[..., Any]:
    def value(z: sp.Expr) -> sp.Expr:
        phase, first = sp.pi * z**2 / 2, sp.Rational(2 * power + 1, 4)
        series = sp.hyper([first], [power + sp.S.Half, first + 1], -(phase**2) / 4)
        rest = part(_expint(sp.Float(0.5), -sp.I * phase), evaluate=False)
        near = z * phase**power * series / (4 * first)
        return either(below(phase, 4), near, (sp.sign(z) - z * rest) / 2)

    return value


def _exponential_integral(z: sp.Expr) -> sp.Expr:
    return -sp.re(_expint(sp.S.One, z), evaluate=False)


# A rule gives None where the function is to stay. `expint`, `lerchphi` and `hyper` have helpers.
Rules = Mapping[Any, Callable[..., Any]]
NUMPY_RULES: Rules = {
    sp.uppergamma: _upper_gamma,
    sp.lowergamma: _lower_gamma,
    sp.polylog: _polylog,
    sp.lerchphi: _lerch,
    re_polylog: _polar(sp.re),
    im_polylog: _polar(sp.im),
}
# MATLAB has the others only in its Symbolic Math Toolbox.
MATLAB_RULES: Rules = {
    **NUMPY_RULES,
    sp.besselj: _bessel(sp.besselj),
    sp.besseli: _bessel(sp.besseli),
    ScaledI: _bessel(ScaledI),
    sp.expint: _whole_expint,
    sp.Ei: lambda z: _exponential_integral(-z),
    sp.Ci: lambda z: _exponential_integral(sp.I * z),
    sp.Chi: lambda z: (_exponential_integral(-z) + _exponential_integral(z)) / 2,
    sp.Si: _sine_integral,
    sp.Shi: lambda z: _odd_series(z, 1),
    sp.erfi: lambda z: 2 * z / sp.sqrt(sp.pi) * sp.hyper([sp.S.Half], [3 * sp.S.Half], z**2),
    sp.fresnels: _fresnel(sp.im, 1),
    sp.fresnelc: _fresnel(sp.re, 0),
}
_IN_CONSTANTS = (sp.exp, sp.log, sp.sin, sp.cos, sp.atan)


def lowered(expression: sp.Basic, rules: Rules) -> Any:
    """Rewritten until no rule applies, with a number for each special function of numbers."""

    @cache
    def visit(node: Any) -> Any:
        if node.is_Function and not node.free_symbols and not isinstance(node, _IN_CONSTANTS):
            value = sp.N(node, 17) if isinstance(node, sp.Expr) else node
            if all(part.is_Number for part in value.xreplace({sp.I: 2}).as_real_imag()):
                return value
        node = rebuilt(node, [visit(each) for each in node.args])
        replacement = rules[node.func](*node.args) if node.func in rules else None
        return node if replacement is None else visit(replacement)

    return visit(expression)
