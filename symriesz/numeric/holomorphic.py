"""Expressions on complex balls, as closures over their trees: no source code is generated.

A function of the variable returns only if every step is finite and keeps off its branch cuts on
the whole box. So a result shows that the expression is analytic there.
"""

from collections.abc import Callable
from typing import Any

import sympy as sp

from symriesz.numeric.balls import Ball, Box, flint

Function = Callable[[Box], Box]


class Undefined(ArithmeticError):
    """A box holds a pole or touches a branch cut, or is too wide to show that it does not."""


class Unsupported(ArithmeticError):
    """An expression is complex, or has a function without a form in balls."""


class Divided(sp.Function):
    """Divided(g, g⁽ᵖ⁾/p!, u, p) is g/uᵖ, for u = t - z and a g with a zero of order p at z."""

    nargs = 4

    def _sympystr(self, printer: Any) -> str:
        whole, _, offset, order = self.args
        return f"({printer.doprint(whole / offset**order)})"


def _off(along: Ball, across: Ball, low: Any = None, high: Any = None) -> bool:
    """Whether a box misses the rays of an axis up to `low` and from `high` on."""
    return not across.contains(0) or (
        (low is None or along > low) and (high is None or along < high)
    )


_CUTS: dict[str, Callable[[Box], bool]] = {
    "none": lambda z: True,
    "up to 0": lambda z: _off(z.real, z.imag, 0),
    "imaginary axis": lambda z: not z.real.contains(0),
    "up to 1": lambda z: _off(z.real, z.imag, 1),
    "up to -1/e": lambda z: _off(z.real, z.imag, -flint.arb(-1).exp()),
    "from 1": lambda z: _off(z.real, z.imag, None, 1),
    "real, past 1": lambda z: _off(z.real, z.imag, -1, 1),
    "imaginary, past 1": lambda z: _off(z.imag, z.real, -1, 1),
}
# sympy's name, and Arb's where it differs. The last argument is the variable; others are orders.
_NAMES = {
    "none": "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc erf erfc erfi gamma "
    "zeta Si:si Shi:shi airyai:airy_ai airybi:airy_bi fresnels:fresnel_s fresnelc:fresnel_c",
    "up to 0": "log loggamma:lgamma polygamma Ci:ci Chi:chi expint besselj:bessel_j "
    "besseli:bessel_i bessely:bessel_y besselk:bessel_k lowergamma:gamma_lower "
    "uppergamma:gamma_upper",
    "imaginary axis": "Ei:ei",
    "up to 1": "acosh",
    "up to -1/e": "LambertW:lambertw",
    "from 1": "polylog elliptic_k elliptic_e",
    "real, past 1": "asin acos atanh",
    "imaginary, past 1": "atan asinh",
}
_METHODS = {
    name.split(":")[0]: (name.split(":")[-1], cut)
    for cut, names in _NAMES.items()
    for name in names.split()
}
_WITH_ORDER = (
    sp.expint, sp.besselj, sp.besseli, sp.bessely, sp.besselk, sp.lowergamma, sp.uppergamma,
    sp.polylog, sp.polygamma,
)  # fmt: skip
_OF_RECIPROCAL = {
    sp.acot: sp.atan, sp.asec: sp.acos, sp.acsc: sp.asin,
    sp.acoth: sp.atanh, sp.asech: sp.acosh, sp.acsch: sp.asinh,
}  # fmt: skip
_CONSTANTS: dict[sp.Expr, Callable[[], Any]] = {
    sp.pi: lambda: flint.arb.pi(),
    sp.E: lambda: flint.arb.const_e(),
    sp.EulerGamma: lambda: flint.arb.const_euler(),
    sp.Catalan: lambda: flint.arb.const_catalan(),
    sp.I: lambda: 1j,
}
_NO_VARIABLE = sp.Dummy()


def complex_constant(expression: sp.Expr) -> Box:
    if expression.is_Rational:
        return flint.acb(flint.fmpq(expression.p, expression.q))
    if expression in _CONSTANTS:
        return flint.acb(_CONSTANTS[expression]())
    return _operation(expression, _NO_VARIABLE, real=False)(flint.acb(0))


def constant(expression: sp.Expr) -> Ball:
    """A real number, at the current precision."""
    value = complex_constant(expression)
    if not (value.imag.is_zero() or (value.imag.contains(0) and expression.is_extended_real)):
        raise Unsupported(f"{expression} is not known to be real")
    return value.real


def compiled(expression: sp.Expr, t: sp.Symbol, real: bool = True) -> Function:
    """If `real`, constants must be: then conjugate points give conjugate values."""
    if expression == t:
        return lambda z: z
    if not expression.has(t):
        value = flint.acb(constant(expression)) if real else complex_constant(expression)
        return lambda _: value
    return _operation(expression, t, real)


def _finite(value: Box) -> Box:
    if not value.is_finite():
        raise Undefined
    return value


def _operation(node: sp.Expr, t: sp.Symbol, real: bool) -> Function:
    if isinstance(node, sp.re | sp.im):
        return _part(compiled(node.args[0], t, real=False), isinstance(node, sp.im))
    if (other := _in_other_terms(node, t)) is not None:
        return compiled(other, t, real)
    if isinstance(node, sp.hyper) and not sp.Tuple(*node.ap, *node.bq).has(t):
        return _hypergeometric(node, t, real)
    known = node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, Divided)
    arguments = 1 + isinstance(node, _WITH_ORDER)
    if not (known or (_is_listed(node) and len(node.args) == arguments)):
        if isinstance(node, sp.Abs) and not node.has(t):
            return lambda _: flint.acb(abs(complex_constant(node.args[0])))
        raise Unsupported(f"{node} has no form in ball arithmetic")
    first, *rest = parts = [compiled(each, t, real) for each in node.args]
    if node.is_Add or node.is_Mul:
        return _chain(first, rest, node.is_Add)
    if isinstance(node, Divided):
        return _divided(*parts)
    if node.is_Pow:
        if node.exp.is_Integer:
            power = int(node.exp)
            return lambda z: _finite(first(z) ** power)
        return _applied("pow", "up to 0" if node.has(t) else "none", first, rest)
    method, cut = _METHODS[type(node).__name__]
    if rest and node.args[0].has(t):
        raise Unsupported(f"the order of {node} depends on the variable")
    if isinstance(node, sp.polygamma) and not (node.args[0].is_Integer and node.args[0] >= 0):
        raise Unsupported(f"the order of {node} is not a natural number")
    entire = isinstance(node, sp.besselj | sp.besseli) and node.order.is_Integer
    # On a cut, only the logarithm and powers have a value on which all libraries agree.
    if entire or (isinstance(node, sp.log) and not node.has(t)):
        cut = "none"
    return _applied(method, cut, parts[-1], parts[:-1])


def _is_listed(node: sp.Expr) -> bool:
    name = type(node).__name__
    return name in _METHODS and type(node) is getattr(sp, name)  # and not a namesake of the user's


def _in_other_terms(node: Any, t: sp.Symbol) -> sp.Expr | None:
    if type(node) in _OF_RECIPROCAL:
        return _OF_RECIPROCAL[type(node)](1 / node.args[0], evaluate=False)
    if isinstance(node, sp.atan2):
        y, x = node.args
        return sp.im(sp.log(x + sp.I * y, evaluate=False), evaluate=False)
    if isinstance(node, sp.li):
        return sp.Ei(sp.log(node.args[0], evaluate=False), evaluate=False)
    if isinstance(node, sp.factorial | sp.beta | sp.binomial):
        return node.rewrite(sp.gamma)
    return None


def _chain(first: Function, rest: list[Function], add: bool) -> Function:
    def chain(z: Box) -> Box:
        value = first(z)
        for each in rest:
            value = value + each(z) if add else value * each(z)
        return value

    return chain


def _applied(method: str, cut: str, argument: Function, others: list[Function]) -> Function:
    function, avoids_cut = _ei if method == "ei" else getattr(flint.acb, method), _CUTS[cut]

    def applied(z: Box) -> Box:
        inner = argument(z)
        if not avoids_cut(inner):
            raise Undefined
        return _finite(function(inner, *[each(z) for each in others]))

    return applied


def _hypergeometric(node: sp.hyper, t: sp.Symbol, real: bool) -> Function:
    if (excess := len(node.ap) - len(node.bq)) > 1:
        raise Unsupported(f"the series of {node} diverges")
    upper, lower = (_listed([compiled(p, t, real) for p in side]) for side in (node.ap, node.bq))
    cut = "from 1" if excess == 1 else "none"
    return _applied("hypgeom", cut, compiled(node.argument, t, real), [upper, lower])


def _listed(parts: list[Function]) -> Function:
    return lambda z: [each(z) for each in parts]


def _ei(z: Box) -> Box:
    """Continued from each half of the real axis, where it is real."""
    return z.ei() if z.real > 0 else -(-z).expint(1)


def _part(inner: Function, imaginary: bool) -> Function:
    """The analytic function that is the real or imaginary part of `inner` on the real line."""

    def part(z: Box) -> Box:
        value, mirrored = inner(z), inner(z.conjugate()).conjugate()
        found = (value - mirrored) / 2j if imaginary else (value + mirrored) / 2
        return flint.acb(found.real) if z.imag.is_zero() else found

    return part


def _divided(whole: Function, top: Function, offset: Function, order: Function) -> Function:
    def divided(z: Box) -> Box:
        u = offset(z)
        if u.abs_lower() > 8 * u.rad():
            return _finite(whole(z) / u ** order(z))
        # Taylor's remainder is a mean of the top derivative between the zero and z.
        between = z.union(z - u)
        whole(between)  # which must be analytic there, too
        return top(between)

    return divided
