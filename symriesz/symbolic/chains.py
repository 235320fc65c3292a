"""Repeated antiderivatives of a kernel, continuous across its breakpoints."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy as sp

from symriesz.numeric.singular import is_singular
from symriesz.symbolic.cases import Piece
from symriesz.symbolic.endpoints import end_value
from symriesz.symbolic.integrator import Integrator, Rule
from symriesz.symbolic.rules import RULES
from symriesz.symbolic.rules.substitution import natural_variable
from symriesz.symbolic.scope import LogAbs, Scope, with_bars
from symriesz.symbolic.terms import distribute, linear_combination

Trace = list[str | sp.Tuple]


class Antiderivatives(NamedTuple):
    """K1, K2, ... on each stretch between some `bounds`, and their values at the domain's ends."""

    bounds: tuple[sp.Expr, ...]
    functions: tuple[tuple[sp.Expr, ...], ...]
    at_left: tuple[sp.Expr, ...]
    at_right: tuple[sp.Expr, ...]

    def replaced(self, values: Any) -> "Antiderivatives":
        bounds, functions, at_left, at_right = sp.Tuple(*self).xreplace(values)
        return Antiderivatives(
            tuple(bounds), tuple(map(tuple, functions)), tuple(at_left), tuple(at_right)
        )


@dataclass(eq=False)
class Chain:
    """Antiderivatives with one stretch for each piece, and how they were found.

    `assumed` has the quantities whose signs the rules read off, and `methods` the rules for each
    antiderivative. `substitutions` are those for the first, as a report's `Case` has them.
    """

    t: sp.Symbol
    pieces: tuple[Piece, ...]
    found: Antiderivatives
    assumed: sp.Tuple
    methods: list[list[str]]
    substitutions: sp.Tuple

    def on(self, pieces: Sequence[Piece]) -> Antiderivatives | None:
        """Those for a node at which only some of the pieces lie in the domain, if they are such."""
        starts = range(len(self.pieces) - len(pieces) + 1)
        return next(filter(None, (self.part(pieces, first) for first in starts)), None)

    def part(self, pieces: Sequence[Piece], first: int) -> Antiderivatives | None:
        count = len(pieces)
        bounds = self.found.bounds[first : first + count - 1]
        own, given = ([unsigned(p.kernel) for p in each] for each in (self.pieces[first:], pieces))
        if own[:count] != given or bounds != tuple(each.right for each in pieces[:-1]):
            return None
        functions = self.found.functions[first : first + count]
        at_left, at_right = (self._at(functions[side], side) for side in (0, -1))
        if at_left is None or at_right is None:
            return None
        kept = [n for n in range(count - 1) if functions[n] != functions[n + 1]]
        stretches = (*(functions[n] for n in kept), functions[-1])
        return Antiderivatives(tuple(bounds[n] for n in kept), stretches, at_left, at_right)

    def replaced(self, values: Any) -> "Chain":
        assumed, substitutions = self.assumed.xreplace(values), self.substitutions.xreplace(values)
        return replace(
            self, found=self.found.replaced(values), assumed=assumed, substitutions=substitutions
        )

    def _at(self, functions: tuple[sp.Expr, ...], side: int) -> Any:
        end = {self.t: self.pieces[-1].right if side else self.pieces[0].left}
        own = self.found.functions[side]
        if functions == own:
            return self.found.at_right if side else self.found.at_left
        if end[self.t] == sp.oo or any(is_singular(each, end) for each in (*functions, *own)):
            return None
        return tuple(each.xreplace(end) for each in functions)


def unsigned(kernel: sp.Expr) -> sp.Expr:
    """With log|z| for each logarithm, so that the pieces on both sides of its zero are alike."""
    return kernel.replace(sp.log, LogAbs)


def antiderivatives(
    kernel: sp.Expr, scope: Scope, traces: list[Trace], last_resort: Rule | None
) -> list[sp.Expr]:
    """The first repeated antiderivatives of a smooth kernel: one for each of the `traces`."""
    t = scope.t
    by_variable: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
    for term in distribute(
        unsigned(kernel), lambda node: node.has(t) and not node.is_polynomial(t)
    ):
        key = natural_variable(term, t)
        by_variable[key] = by_variable.get(key, sp.S.Zero) + term
    totals = [sp.S.Zero] * len(traces)
    for (middle, slope), part in by_variable.items():
        # Staying in this variable throughout keeps the arguments as short as the kernel's own.
        u, meaning = sp.Symbol("_u", real=True), sp.expand(slope * (t - middle))
        integrate = Integrator(scope.renamed(u, meaning), RULES, last_resort)
        current = part.xreplace({t: u / slope + middle})
        if meaning != t and part != 0:
            traces[0] += ["substitution", sp.Tuple(part, meaning, current.xreplace({u: t}) / slope)]
        found: list[sp.Expr] = []
        for trace in traces:
            terms = linear_combination(replace(integrate, trace=trace)(current), u)
            if len(found) % 2:  # the constants of integration leave K2, K4, ... without a line
                terms.pop(sp.S.One, None)
                found[-1] -= terms.pop(u, 0)
            found.append(current := sp.Add(*(term * factor for term, factor in terms.items())))
        for index, each in enumerate(found):
            totals[index] += each.xreplace({u: meaning}) / slope ** (index + 1)
    return [with_bars(total) for total in totals]


def chain_at(
    pieces: Sequence[Piece], t: sp.Symbol, witness: Any, count: int, last_resort: Rule | None
) -> Chain:
    """The first `count` antiderivatives, by rules that read their signs off at the witness."""
    assumed: list[sp.Expr] = []
    methods: list[list[str]] = [[] for _ in range(count)]
    substitutions: dict[tuple[sp.Tuple, sp.Expr], sp.Expr] = {}  # to a right end, from a left one
    plain, starts, stops = [], [], []
    for piece in pieces:
        traces: list[Trace] = [[] for _ in range(count)]
        scope = Scope(t, piece.left, piece.right, witness, t, t, assumed)
        plain.append(antiderivatives(piece.kernel, scope, traces, last_resort))
        for names, trace in zip(methods, traces):
            names += [each for each in trace if isinstance(each, str)]
        for change in dict.fromkeys(each for each in traces[0] if not isinstance(each, str)):
            left = substitutions.pop((change, piece.left), piece.left)
            substitutions[change, piece.right] = left
        starts.append([end_value(each, scope, right=False) for each in plain[-1]])
        stops.append([end_value(each, scope, right=True) for each in plain[-1]])
    added = [[sp.S.Zero] * count]
    for piece, before, after in zip(pieces[1:], stops, starts[1:]):
        taylor = [(t - piece.left) ** n / sp.factorial(n) for n in range(count)]
        jumps = [left - right for left, right in zip(before, after)]
        steps = [sp.Add(*(jumps[n - j] * taylor[j] for j in range(n + 1))) for n in range(count)]
        added.append([total + step for total, step in zip(added[-1], steps)])
    # They are 0 where the kernel is, and otherwise share a single jump evenly.
    evenly = [each / 2 for each in added[-1]] if len(pieces) == 2 else added[0]
    origin = next((own for own, piece in zip(added, pieces) if piece.kernel == 0), evenly)

    def continued(values: Sequence[sp.Expr], index: int, at: sp.Expr) -> tuple[sp.Expr, ...]:
        shifts = [(own - zero).xreplace({t: at}) for own, zero in zip(added[index], origin)]
        return tuple(value + shift for value, shift in zip(values, shifts))

    found = Antiderivatives(
        tuple(piece.right for piece in pieces[:-1]),
        tuple(continued(functions, index, t) for index, functions in enumerate(plain)),
        continued(starts[0], 0, pieces[0].left),
        continued(stops[-1], -1, pieces[-1].right),
    )
    changes = sp.Tuple(*((*each, left, right) for (each, right), left in substitutions.items()))
    return Chain(t, tuple(pieces), found, sp.Tuple(*assumed), methods, with_bars(changes))
