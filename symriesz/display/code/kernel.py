"""The kernel in a form that keeps its digits in double precision.

Its variable is `START + STEP`, where the start is an edge of a quadrature panel. The distance from
that edge is then exact, however small, as a singularity there needs.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from symriesz.display.code.edges import real_roots
from symriesz.display.code.functions import (
    Accurate,
    Choose,
    Modulus,
    Offset,
    below,
    cases,
    either,
    factored,
    rebuilt,
)
from symriesz.display.code.scaling import without_overflow
from symriesz.display.code.taylor import terms_at_zero

START, STEP = sp.Dummy("start", real=True), sp.Dummy("step", real=True)
# A series serves where its last terms are this small beside its first, or all are zero.
_SERIES_TOLERANCE, _TINY = sp.Float(1e-13), sp.Float(1e-300)


class StableKernel:
    """`places` are values of t, and `walls` equations of the nodes, at which a sum may vanish."""

    def __init__(
        self,
        t: sp.Symbol,
        nodes: Sequence[sp.Symbol],
        places: Sequence[sp.Expr],
        walls: Sequence[sp.Eq],
    ) -> None:
        self._t = t
        centres = [(t, place) for place in (sp.S.Zero, *places)]
        centres += [
            (node, sp.S(value)) for n, node in enumerate(nodes) for value in (0, 1, *nodes[:n])
        ]
        self._centres = list(dict.fromkeys([*centres, *(each.args for each in walls)]))

    def __call__(self, node: Any) -> Any:
        if not isinstance(node, sp.Expr) or node.is_rational_function():
            return self._shifted(node, self)
        if node.is_Add and (product := _as_product(node)) is not None:
            return self(product)
        if isinstance(node, sp.acos | sp.acosh):
            return self._by_half_angle(node)
        value = rebuilt(node, [self(each) for each in node.args])
        if node.is_Add:
            value = self._conjugated(node, value)
        if node.is_Add or (node.is_Function and not isinstance(node, Choose)):
            value = cases([*self._series(node), (True, value)])
        if scaled := without_overflow(node):
            value = either(self._shifted(scaled[0]), self._shifted(scaled[1]), value)
        return _with_steps_first(node, value, self)

    def _shifted(self, node: Any, visit: Any = None) -> Any:
        """With each polynomial in t written in the distances from its roots."""
        t, visit = self._t, visit or self._shifted
        if node == t:
            return Accurate(START + STEP)
        if node.is_Relational and node.has(t):
            return node.func(visit(node.lhs - node.rhs), 0, evaluate=False)
        if node.is_Add and node.is_rational_function():
            product = factored(node)
            bases = [each.as_base_exp()[0] for each in sp.Mul.make_args(product)]
            if not product.is_Add and all(sp.degree(each, t) <= 1 for each in bases):
                return sp.Mul(
                    *(self._from_root(b) ** e for b, e in product.as_powers_dict().items())
                )
        if node.is_Add and node.has(t) and node.is_polynomial(t) and real_roots(node, t):
            return self._from_root(node)
        return rebuilt(node, [visit(each) for each in node.args])

    def _from_root(self, polynomial: sp.Expr) -> sp.Expr:
        t = self._t
        if not (roots := real_roots(polynomial, t)):
            return polynomial
        slope = polynomial.diff(t)
        if slope.is_number:
            return slope * (Offset(START, roots[0], STEP) if roots[0] != 0 else self._shifted(t))
        at_root = sp.Or(*(sp.Eq(START, root, evaluate=False) for root in roots))
        there, slope = (each.xreplace({t: START}) for each in (polynomial, slope))
        return either(at_root, 0, there) + STEP * (slope + STEP * slope.diff(START) / 2)

    def _series(self, node: sp.Expr) -> Iterator[tuple[sp.Basic, sp.Expr]]:
        """For each point at which the node vanishes by cancellation, its series and its range."""
        top, bottom = sp.fraction(sp.together(node)) if node.is_Add else (node, sp.S.One)
        top = top.replace(
            lambda f: isinstance(f, sp.log) and isinstance(f.args[0], sp.Abs),
            lambda f: sp.log(f.args[0].args[0] ** 2) / 2,
        )
        powers = [each for each in top.atoms(sp.Pow) if not each.exp.is_Integer]
        inner = [(each, sp.S.Zero) for each in sp.ordered({*top.atoms(sp.Abs, sp.exp), *powers})]
        u, seen = sp.Dummy(real=True), set()
        for variable, centre in [*self._centres, *inner]:
            if not top.has(variable):
                continue
            terms = terms_at_zero(top.xreplace({variable: centre + u}), u)
            start = tuple(sp.expand(each.xreplace({u: variable - centre})) for each in terms[:2])
            if terms and start not in seen:
                seen.add(start)
                distance = {u: Accurate(self._shifted(variable - centre))}
                terms = [self._shifted(each).xreplace(distance) for each in terms]
                rest = sp.Add(*(Modulus(each) for each in terms[-2:]))
                if len(terms) > 2:
                    near = below(rest, _SERIES_TOLERANCE * Modulus(terms[0]) + _TINY)
                    yield near, Accurate(sp.Add(*terms)) / self(bottom)

    def _by_half_angle(self, node: sp.Expr) -> sp.Expr:
        """acos and acosh from the distance of their argument from 1, where they are steep."""
        u = node.args[0]
        if isinstance(node, sp.acosh):
            return 2 * sp.asinh(sp.sqrt(self(u - 1) / 2), evaluate=False)
        return 2 * sp.atan2(sp.sqrt(self(1 - u)), sp.sqrt(self(1 + u)), evaluate=False)

    def _conjugated(self, node: sp.Expr, value: sp.Expr) -> sp.Expr:
        """p + q as (p² - q²)/(p - q) where their signs differ, if that rids it of a square root."""
        roots = [
            term
            for term in node.args
            if not term.is_rational_function() and (term**2).is_rational_function()
        ]
        if not roots or not ((other := node - roots[0]) ** 2).is_rational_function():
            return value
        p, q = self(roots[0]), self(other)
        squares = self._shifted(factored(roots[0] ** 2 - other**2))
        return either(below(p * q, 0), squares / (p - q), value)


def _as_product(node: sp.Expr) -> sp.Expr | None:
    """1 ± erf and 1 ± tanh, which cancel for a large argument."""
    for function in sp.ordered(node.atoms(sp.erf, sp.tanh)):
        for sign in (1, -1):
            if node.xreplace({function: sign}) == 0 and node.coeff(function) != 0:
                u = sign * function.args[0]
                rest = 2 / (1 + sp.exp(2 * u))
                if isinstance(function, sp.erf):
                    rest = sp.erfc(u, evaluate=False)
                if sp.expand(node - node.coeff(function) * (function - sign)) == 0:
                    return -sign * node.coeff(function) * rest
    return None


def _with_steps_first(node: sp.Expr, value: sp.Expr, visit: Any) -> sp.Expr:
    """Zero where a step is, even if another factor, such as a square root, has no value there."""
    if not (node.is_Add or node.is_Mul):
        return value
    steps = [f for f in sp.Mul.make_args(node) if f.has(Choose, sp.sign) and not f.is_Pow]
    if not steps or (node.is_Mul and node.as_coeff_Mul()[1] in steps):
        return value
    factors = [value] if node.is_Add else map(visit, steps)
    return either(sp.Or(*(sp.Eq(each, 0, evaluate=False) for each in factors)), 0, value)
