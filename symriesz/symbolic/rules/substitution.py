"""Changes of variable that bring a term to the form of another rule."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import sympy as sp

from symriesz.numeric.polar import PolarPolylog
from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.scope import LogAbs
from symriesz.symbolic.terms import coefficients, monomial, split_power

# A phase or a factor takes care of a shift in these.
_SHIFT_INVARIANT = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, PolarPolylog)


def centre(term: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """The point about which the hardest part of a term is simplest."""
    ranked = sorted(_centres(term, u), key=lambda pair: (pair[0], sp.count_ops(pair[1])))
    return ranked[0][1] if ranked else sp.S.Zero


def natural_variable(term: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """(m, c) for the variable c (u - m). The sign of a symbolic c must stay under its root."""
    middle = centre(term, u)
    for node in sp.ordered(each for each in term.atoms(sp.Pow) if not each.exp.is_integer):
        line = coefficients(node.base, u, 1)
        if line and line[1].free_symbols and sp.cancel(line[0] / line[1] + middle) == 0:
            return middle, line[1]
    return middle, sp.S.One


def _centres(node: Any, u: sp.Symbol) -> Iterator[tuple[int, sp.Expr]]:
    if not node.has(u) or node.is_Atom:
        return
    if node.is_Pow and not (node.exp.is_Integer and node.exp > 0):
        rank, argument = int(bool(node.exp.is_Integer)), node.base
    else:
        rank, argument = 2, node.args[-1] if node.is_Function else sp.S.Zero
    if found := coefficients(argument, u, 2):
        yield rank, sp.cancel(-found[1] / (2 * found[2]))
    elif (found := coefficients(argument, u, 1)) and not isinstance(node, _SHIFT_INVARIANT):
        yield rank, sp.cancel(-found[0] / found[1])
    for part in node.args:
        yield from _centres(part, u)


def shift(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    u = integrate.u
    middle = centre(term, u)
    if middle == 0:
        return None
    w = integrate.new_variable(positive=False)
    return integrate.substitute(term, w, u - middle, w + middle)


def orient(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """Under a fractional power or its like, take whichever of u and -u is positive."""
    u = integrate.u
    bases = [each.base for each in term.atoms(sp.Pow) if not each.exp.is_integer]
    bases += [each.argument for each in term.atoms(sp.besselk, sp.bessely)]
    if u.is_positive or not any(each.has(u) and each.subs(u, 0) == 0 for each in bases):
        return None
    w, sign = integrate.new_variable(positive=True), integrate.scope.sign(u)
    return integrate.substitute(term, w, sign * u, sign * w)


def exponential(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """A function of exp(c u) alone, but for one exponential factor at any rate."""
    u = integrate.u
    lines = {
        node: line
        for node in sp.ordered(term.atoms(sp.exp))
        if (line := coefficients(node.args[0], u, 1))
    }
    inner = sp.Mul(*(factor for factor in sp.Mul.make_args(term) if factor not in lines))
    rates = [line[1] for node, line in lines.items() if inner.has(node)]
    if not rates or term.xreplace(dict.fromkeys(lines, sp.Dummy())).has(u):
        return None
    ratios = [sp.cancel(rate / rates[0]) for rate in rates]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    unit = rates[0] * (2 if sorted(set(ratios)) == [-1, 1] else reduce(sp.gcd, ratios))
    phase = next(line[0] * unit / line[1] for node, line in lines.items() if inner.has(node))
    w, exponent = integrate.new_variable(positive=True), unit * u + phase
    in_w = {
        node: sp.exp(sp.expand(offset - rate * phase / unit)) * w ** sp.cancel(rate / unit)
        for node, (offset, rate) in lines.items()
    }
    found = integrate.changed(term, w, sp.exp(exponent), term.xreplace(in_w) / (unit * w))
    return _powers_as_exponentials(found, w, exponent)


def _powers_as_exponentials(expression: sp.Expr, w: sp.Symbol, exponent: sp.Expr) -> sp.Expr:
    powers = {p: sp.exp(p.exp * exponent) for p in expression.atoms(sp.Pow) if p.base == w}
    return expression.xreplace({**powers, LogAbs(w): exponent, w: sp.exp(exponent)})


def power(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**n g(u**q), in w = u**q; and u**(1/2) g(u), in w = u**(1/2)."""
    u = integrate.u
    n, rest = split_power(term, u)
    if isinstance(rest, sp.atan) and n.is_Integer and n >= 0:  # by parts, it has fewer terms
        return None
    powers = {node: sp.Dummy() for node in rest.atoms(sp.Pow) if node.base == u}
    exponents = [node.exp for node in sp.ordered(powers)] + [sp.S.One] * rest.xreplace(powers).has(
        u
    )
    if not exponents or not all((each / exponents[0]).is_Rational for each in exponents):
        return None
    q = exponents[0] * reduce(sp.gcd, [each / exponents[0] for each in exponents])
    if q == 1 and (n - sp.S.Half).is_Integer:
        q = sp.S.Half
    if q == 1 or (q.is_negative and any(each.is_positive for each in exponents)):
        return None
    if u.is_positive:
        w = integrate.new_variable(positive=True)
        return integrate.substitute(term, w, u**q, w ** (1 / q))
    if q.is_Integer and ((n + 1) / q).is_Integer:  # no root of w is taken
        w = integrate.new_variable(positive=bool(q.is_even))
        in_w = rest.xreplace({node: w ** (node.exp / q) for node in powers})
        found = integrate.changed(term, w, u**q, w ** ((n + 1) / q - 1) * in_w / q)
        return found.xreplace({w: u**q})
    w, sign = integrate.new_variable(positive=True), integrate.scope.sign(u)
    return integrate.substitute(term, w, sign * u, sign * w)


def logarithm(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    """u**p g(log(c u)), in w = log u."""
    u = integrate.u
    p, rest = split_power(term, u)
    logs = {node: monomial(node.args[0], u) for node in rest.atoms(LogAbs) if node.has(u)}
    w = integrate.new_variable(positive=False)
    in_w = rest.xreplace({node: LogAbs(m[0]) + m[1] * w for node, m in logs.items() if m})
    if not logs or in_w.has(u) or (p != -1 and integrate.scope.sign(u) < 0):
        return None
    found = integrate.changed(term, w, LogAbs(u), sp.exp((p + 1) * w) * in_w)
    return found.xreplace({w: LogAbs(u)})
