"""From repeated antiderivatives of a kernel to its representer.

For the norm of order m, the representer solves (-1)**m η^(2m) = k, and its even derivatives below
2m vanish at both ends. So it is the 2m-fold antiderivative of k less a polynomial.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symriesz.symbolic.cases import Case, Piece
from symriesz.symbolic.compact import compact
from symriesz.symbolic.endpoints import end_value
from symriesz.symbolic.integrator import Integrator, Rule
from symriesz.symbolic.lidstone import lidstone_polynomials
from symriesz.symbolic.rules import RULES
from symriesz.symbolic.rules.substitution import centre
from symriesz.symbolic.scope import LogAbs, Scope
from symriesz.symbolic.terms import distribute, linear_combination


@dataclass(frozen=True)
class _Chain:
    """Antiderivatives 1, 2, ... on one piece, and their values at its two ends."""

    functions: list[sp.Expr]
    at_left: list[sp.Expr]
    at_right: list[sp.Expr]


def antiderivatives(
    kernel: sp.Expr, scope: Scope, count: int, last_resort: Rule | None
) -> list[sp.Expr]:
    """The first `count` repeated antiderivatives of a smooth kernel."""
    t = scope.t
    by_centre: dict[sp.Expr, sp.Expr] = {}
    for term in distribute(kernel.replace(sp.log, LogAbs), lambda node: _opens(node, t)):
        middle = centre(term, t)
        by_centre[middle] = by_centre.get(middle, sp.S.Zero) + term
    totals = [sp.S.Zero] * count
    for middle, part in by_centre.items():
        # Staying in u = t - centre throughout keeps the arguments as short as the kernel's own.
        u = sp.Symbol("_u", real=True)
        integrate = Integrator(scope.renamed(u, t - middle), RULES, last_resort)
        current = part.xreplace({t: u + middle})
        for index in range(count):
            terms = linear_combination(integrate(current), u)
            current = sp.Add(*(term * coefficient for term, coefficient in terms.items()))
            totals[index] += current.xreplace({u: t - middle})
    return [scope.make_real(total) for total in totals]


def _opens(node: sp.Expr, t: sp.Symbol) -> bool:
    return node.has(t) and not node.is_polynomial(t)


def piece_scope(piece: Piece, t: sp.Symbol, witness: Any, conditions: list[sp.Basic]) -> Scope:
    return Scope(t, piece.left, piece.right, witness, t, t, conditions)


def solve_case(
    case: Case, t: sp.Symbol, witness: Any, order: int | None, last_resort: Rule | None
) -> tuple[list[sp.Expr], list[sp.Basic]]:
    """The formulas of one case and the conditions that they rest on.

    The formulas are η^(order), η and the moments; without an order, the definite integral alone.
    """
    conditions: list[sp.Basic] = []
    chains: list[_Chain] = []
    for piece in case.pieces:
        scope = piece_scope(piece, t, witness, conditions)
        functions = antiderivatives(piece.kernel, scope, 2 * (order or 0) or 1, last_resort)
        ends = [[end_value(f, scope, right=right) for f in functions] for right in (False, True)]
        chain = _Chain(functions, *ends)
        chains.append(_continuing(chain, chains[-1], piece, t) if chains else chain)
    at_a, at_b = chains[0].at_left, chains[-1].at_right
    if order is None:
        return [compact(at_b[0] - at_a[0], t)], conditions

    a, b = case.pieces[0].left, case.pieces[-1].right
    values = [each[index] for index in range(2 * order - 1, 0, -2) for each in (at_a, at_b)]
    basis = lidstone_polynomials(2 * order, t, a, b)
    formulas = []
    for derivative in (order, 0):
        polynomial = sp.Add(*(v * p.diff(t, derivative) for v, p in zip(values, basis)))
        parts = [(-1) ** order * (each.functions[-1 - derivative] - polynomial) for each in chains]
        # Past order 2, η multiplied out is longer than as it stands, and slow to find.
        short = [compact(each, t) for each in parts] if derivative or order <= 2 else parts
        formulas.append(_joined(short, case.pieces, t))
    for weight in lidstone_polynomials(order, t, a, b):
        slopes = [(-1) ** n * weight.diff(t, n) for n in range(order + order % 2)]
        at_ends = [
            sp.Add(*(value * slope.xreplace({t: end}) for value, slope in zip(values, slopes)))
            for end, values in ((a, at_a), (b, at_b))
        ]
        formulas.append(compact(at_ends[1] - at_ends[0], t))
    return formulas, conditions


def _continuing(chain: _Chain, previous: _Chain, piece: Piece, t: sp.Symbol) -> _Chain:
    """Add the polynomials that make every antiderivative continuous at the left end."""
    jumps = [before - after for before, after in zip(previous.at_right, chain.at_left)]

    def added(index: int, at: sp.Expr) -> sp.Expr:
        powers = [(at - piece.left) ** n / sp.factorial(n) if n else 1 for n in range(index + 1)]
        return sp.Add(*(jumps[index - n] * power for n, power in enumerate(powers)))

    return _Chain(
        [function + added(index, t) for index, function in enumerate(chain.functions)],
        previous.at_right,
        [value + added(index, piece.right) for index, value in enumerate(chain.at_right)],
    )


def _joined(short: Sequence[sp.Expr], pieces: Sequence[Piece], t: sp.Symbol) -> sp.Expr:
    if len(short) == 1:
        return short[0]
    bounds = [sp.Lt(t, piece.right, evaluate=False) for piece in pieces[:-1]]
    return sp.Piecewise(*zip(short, [*bounds, sp.true]), evaluate=False)
