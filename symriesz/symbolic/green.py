"""From repeated antiderivatives of a kernel to its representer.

For the norm of order m, the representer solves (-1)**m η^(2m) = k with η = 0 at both ends, and for
m = 2 also η'' = 0. So it is the 2m-fold antiderivative of k less a polynomial.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symriesz.symbolic.cases import Case, Piece
from symriesz.symbolic.compact import compact
from symriesz.symbolic.endpoints import end_value
from symriesz.symbolic.integrator import Integrator, Rule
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
    case: Case, t: sp.Symbol, witness: Any, order: int, last_resort: Rule | None
) -> tuple[list[sp.Expr], list[sp.Basic]]:
    """The formulas of one case and the conditions that they rest on.

    The formulas are η^(order), η and the two moments; for order 0, the definite integral alone.
    """
    conditions: list[sp.Basic] = []
    chains: list[_Chain] = []
    for piece in case.pieces:
        scope = piece_scope(piece, t, witness, conditions)
        functions = antiderivatives(piece.kernel, scope, 2 * order or 1, last_resort)
        ends = [[end_value(f, scope, right=right) for f in functions] for right in (False, True)]
        chain = _Chain(functions, *ends)
        chains.append(_continuing(chain, chains[-1], piece, t) if chains else chain)
    at_a, at_b = chains[0].at_left, chains[-1].at_right
    if order == 0:
        return [compact(at_b[0] - at_a[0], t)], conditions

    a, b = case.pieces[0].left, case.pieces[-1].right
    to_a, to_b = (b - t) / (b - a), (t - a) / (b - a)
    slope = (at_b[1] - at_a[1]) / (b - a)
    second = [each.functions[1] - to_a * at_a[1] - to_b * at_b[1] for each in chains]
    if order == 1:
        top, eta = [slope - each.functions[0] for each in chains], [-each for each in second]
    else:
        bends = [(weight**3 - weight) * (b - a) ** 2 / 6 for weight in (to_a, to_b)]
        cubic = to_a * at_a[3] + to_b * at_b[3] + bends[0] * at_a[1] + bends[1] * at_b[1]
        top, eta = second, [each.functions[3] - cubic for each in chains]
    moments = [compact(slope - at_a[0], t), compact(at_b[0] - slope, t)]
    return [_joined(top, case.pieces, t), _joined(eta, case.pieces, t), *moments], conditions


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


def _joined(formulas: Sequence[sp.Expr], pieces: Sequence[Piece], t: sp.Symbol) -> sp.Expr:
    short = [compact(formula, t) for formula in formulas]
    if len(short) == 1:
        return short[0]
    bounds = [sp.Lt(t, piece.right, evaluate=False) for piece in pieces[:-1]]
    return sp.Piecewise(*zip(short, [*bounds, sp.true]), evaluate=False)
