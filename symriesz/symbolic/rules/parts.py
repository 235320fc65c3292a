"""Integration by parts, in both directions."""

import sympy as sp

from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.scope import BesselMoment, CiAbs, LogAbs, RootMoment
from symriesz.symbolic.terms import factored, hiding_functions, split_power

_HALF = sp.S.Half
# Functions whose derivative is of a simpler kind.
_SIMPLIFYING = (
    LogAbs, CiAbs, sp.atan, sp.acot, sp.asin, sp.acos, sp.asinh, sp.acosh, sp.atanh, sp.erf,
    sp.erfc, sp.erfi, sp.Ei, sp.expint, sp.Si, sp.Ci, sp.Shi, sp.Chi, sp.fresnels, sp.fresnelc,
    sp.lowergamma, sp.uppergamma, sp.polylog, BesselMoment, RootMoment,
)  # fmt: skip


def lower_the_power(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n g(exp(c u)): integrate g."""
    u = integrate.u
    n, rest = split_power(term, u)
    exponentials = [node for node in rest.atoms(sp.exp) if not node.args[0].diff(u).has(u)]
    if not (n.is_Integer and n > 0) or rest.xreplace(dict.fromkeys(exponentials, sp.Dummy())).has(
        u
    ):
        return None
    inner = integrate(rest)
    return u**n * inner - n * integrate(u ** (n - 1) * inner)


def differentiate_the_function(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """g(u) f(u)**k with f a logarithm, an inverse function or an integral: differentiate f."""
    u = integrate.u
    for factor in sp.ordered(sp.Mul.make_args(term)):
        function, count = factor.as_base_exp()
        if not (isinstance(function, _SIMPLIFYING) and count.is_Integer and count > 0):
            continue
        if any(parameter.has(u) for parameter in function.args[:-1]):
            return None
        outer = integrate(term / factor)
        if outer.has(function):
            return None
        slope = count * function ** (count - 1) * _derivative(function, u)
        return outer * factor - integrate(outer * slope)
    return None


def _derivative(function: sp.Expr, u: sp.Symbol) -> sp.Expr:
    argument, slope = function.args[-1], function.diff(u)
    if isinstance(function, sp.polylog) and function.args[0] == 2:
        slope = slope.replace(sp.polylog, lambda _, z: -LogAbs(1 - z))
    if isinstance(function, sp.acosh):
        slope = argument.diff(u) / sp.sqrt(argument**2 - 1)
    return _rationalized(slope, u) if isinstance(function, LogAbs | sp.atan) else slope


def _rationalized(slope: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """A rational function of u and of one square root, as p(u) + q(u) times that root."""
    roots = [each for each in slope.atoms(sp.Pow) if (each.exp + _HALF).is_Integer]
    radicands = list(sp.ordered({each.base for each in roots}))
    if len(varying := [each for each in radicands if each.has(u)]) != 1:
        return slope
    # The roots of constants have their squares too.
    names = {each: sp.Symbol(f"_root{index}") for index, each in enumerate(radicands)}
    plain = slope.xreplace({r: names[r.base] * r.base ** (r.exp - _HALF) for r in roots})
    y, (top, bottom) = names[varying[0]], sp.fraction(hiding_functions(sp.together, plain))
    top, bottom = (_reduced(each * bottom.xreplace({y: -y}), names) for each in (top, bottom))
    rational, weight = (factored(top.coeff(y, n) * varying[0] ** n / bottom) for n in (0, 1))
    return (rational + weight / y).xreplace({name: sp.sqrt(r) for r, name in names.items()})


def _reduced(polynomial: sp.Expr, names: dict[sp.Expr, sp.Symbol]) -> sp.Expr:
    """Multiplied out, with the square of each name replaced by its radicand."""
    expanded = hiding_functions(sp.expand, polynomial)
    lowered = {
        power: radicand ** (power.exp // 2) * name ** (power.exp % 2)
        for radicand, name in names.items()
        for power in expanded.atoms(sp.Pow)
        if power.base == name
    }
    return hiding_functions(sp.expand, expanded.xreplace(lowered))
