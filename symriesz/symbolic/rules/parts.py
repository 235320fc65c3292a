"""Integration by parts, in both directions."""

import sympy as sp

from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.scope import CiAbs, LogAbs
from symriesz.symbolic.terms import hiding_functions, split_power

# Functions whose derivative is of a simpler kind.
_SIMPLIFYING = (
    LogAbs, CiAbs, sp.atan, sp.acot, sp.asin, sp.acos, sp.asinh, sp.acosh, sp.atanh, sp.erf,
    sp.erfc, sp.erfi, sp.Ei, sp.expint, sp.Si, sp.Ci, sp.Shi, sp.Chi, sp.fresnels, sp.fresnelc,
    sp.lowergamma, sp.uppergamma, sp.polylog,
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
    argument = function.args[-1]
    if isinstance(function, LogAbs) and (roots := _square_roots(argument, u)):
        # Rationalized: with y = p + q sqrt(r), y'/y = y' (p - q sqrt(r)) / (p^2 - q^2 r).
        conjugate = argument.xreplace({roots[0]: -roots[0]})
        norm = sp.expand(argument * conjugate)
        return sp.expand(argument.diff(u) * conjugate) / hiding_functions(sp.factor, norm)
    slope = function.diff(u)
    if isinstance(function, sp.polylog) and function.args[0] == 2:
        slope = slope.replace(sp.polylog, lambda _, z: -LogAbs(1 - z))
    if isinstance(function, sp.acosh):
        slope = argument.diff(u) / sp.sqrt(argument**2 - 1)
    return slope


def _square_roots(expression: sp.Expr, u: sp.Symbol) -> list[sp.Expr]:
    roots = [node for node in expression.atoms(sp.Pow) if node.exp == sp.S.Half and node.has(u)]
    return roots if len(roots) == 1 else []
