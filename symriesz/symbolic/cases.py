"""Split a kernel at its breakpoints, into pieces on which it is smooth."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, product
from typing import Any

import sympy as sp

from symriesz.symbolic.scope import NoClosedForm
from symriesz.symbolic.terms import coefficients

BRANCHING = (sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max, sp.Piecewise)


@dataclass(frozen=True)
class Piece:
    left: sp.Expr
    right: sp.Expr
    kernel: sp.Expr


def is_branching(kernel: sp.Expr, t: sp.Symbol | None) -> bool:
    """Whether it has branches in t; or, for None, in any symbol."""
    return any(t is None or node.has(t) for node in kernel.atoms(*BRANCHING))


def breakpoints(kernel: sp.Expr, t: sp.Symbol, ends: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Every t at which a branch may change."""
    if any(node.has(t) for node in kernel.atoms(sp.floor, sp.ceiling, sp.frac, sp.Mod)):
        raise NoClosedForm
    nodes = sp.ordered(each for each in _unsplit(kernel).atoms(*BRANCHING) if each.has(t))
    roots = [
        root
        for node in nodes
        for switch in branch_switches(node)
        for branch in smooth_branches(switch, t)
        for factor in sp.Mul.make_args(sp.factor(branch))
        if (base := factor.as_base_exp()[0]).has(t)
        for root in _solve(base, t, ends)
    ]
    return list(dict.fromkeys([*roots, *_jumps(kernel, t, ends)]))


def _unsplit(kernel: sp.Expr) -> sp.Expr:
    """The logarithm of a wave has too many zeros to list, and the rules integrate across them."""
    bars = [each for each in kernel.atoms(sp.log) if isinstance(each.args[0], sp.Abs)]
    waves = [each for each in bars if each.has(sp.sin, sp.cos, sp.tan)]
    return kernel.xreplace({each: sp.log(each.args[0].args[0] ** 2) / 2 for each in waves})


def _jumps(kernel: sp.Expr, t: sp.Symbol, ends: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Where a function such as atan jumps, or the antiderivatives of u/sinh(u) change in kind."""
    inner = [sp.denom(sp.together(node.args[0])) for node in kernel.atoms(sp.atan, sp.erf, sp.tanh)]
    inner += [node.args[0] for node in kernel.atoms(sp.acot)]
    for below in (each.base for each in kernel.atoms(sp.Pow) if each.exp.is_negative):
        growing = below.atoms(sp.exp, sp.sinh, sp.cosh, sp.tanh)
        if below.xreplace({each: each.func(0) for each in growing}) == 0:
            inner += [each.args[0] for each in growing if coefficients(each.args[0], t, 1)]
    return [root for each in sp.ordered(inner) if each.has(t) for root in _solve(each, t, ends)]


def branch_switches(node: Any) -> Iterator[sp.Expr]:
    """The quantities whose signs choose the branch."""
    if isinstance(node, sp.Piecewise):
        for _, condition in node.args:
            relations = sp.ordered(condition.atoms(sp.core.relational.Relational))
            yield from (each.lhs - each.rhs for each in relations)
    elif isinstance(node, sp.Min | sp.Max):
        yield from (first - second for first, second in combinations(node.args, 2))
    else:
        yield node.args[0]


def _alternatives(node: Any) -> list[sp.Expr]:
    if isinstance(node, sp.Piecewise):
        return [value for value, _ in node.args]
    if isinstance(node, sp.Min | sp.Max):
        return list(node.args)
    negative, positive = {sp.sign: (-1, 1), sp.Heaviside: (0, 1)}.get(
        node.func, (-node.args[0], node.args[0])
    )
    return [sp.S(negative), sp.S(positive)]


def smooth_branches(node: Any, t: sp.Symbol | None = None) -> list[sp.Expr]:
    """Every smooth expression that a switch equals somewhere."""
    if not is_branching(node, t):
        return [node]
    if isinstance(node, BRANCHING):
        return [branch for each in _alternatives(node) for branch in smooth_branches(each, t)]
    return [node.func(*parts) for parts in product(*(smooth_branches(a, t) for a in node.args))]


def _solve(switch: sp.Expr, t: sp.Symbol, ends: Sequence[sp.Expr]) -> list[sp.Expr]:
    if switch.is_polynomial(t) and (polynomial := sp.Poly(switch, t)).degree() <= 2:
        return [sp.expand(root) for root in sp.roots(polynomial) if not root.has(sp.I)]
    if sp.Tuple(switch, *ends).free_symbols == {t}:
        found = sp.solveset(switch, t, sp.Interval(*ends))
        if found.is_FiniteSet or found.is_empty:
            return list(sp.ordered(found))
    elif not any(node.has(t) for node in switch.atoms(sp.sin, sp.cos, sp.tan)):
        try:
            return [root for root in sp.solve(switch, t) if not root.has(sp.I)]
        except NotImplementedError:
            pass
    raise NoClosedForm


def split(
    kernel: sp.Expr,
    t: sp.Symbol,
    ends: Sequence[sp.Expr],
    roots: Sequence[sp.Expr],
    point: Mapping[sp.Symbol, sp.Expr],
) -> tuple[Piece, ...]:
    """The pieces between those `roots` that lie inside the domain at a point of the symbols."""
    low, high = (end.xreplace(point).evalf(30) for end in ends)
    places = {root.xreplace(point).evalf(30): root for root in roots}
    inside = sorted(each for each in places if each.is_real and low < each < high)
    pieces: list[Piece] = []
    for left, right in pairwise([ends[0], *(places[each] for each in inside), ends[1]]):
        middle = left + 1 if right == sp.oo else left + (right - left) * sp.Rational(43, 101)
        try:
            smooth = _branch_at(_unsplit(kernel), t, {**point, t: middle.xreplace(point)})
        except (TypeError, StopIteration) as error:  # complex numbers compared, or no branch
            raise NoClosedForm from error
        if pieces and pieces[-1].kernel == smooth and left not in _jumps(smooth, t, ends):
            left = pieces.pop().left
        pieces.append(Piece(left, right, smooth))
    return tuple(pieces)


def _branch_at(node: Any, t: sp.Symbol, point: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    if not is_branching(node, t):
        return node
    if isinstance(node, sp.Piecewise):
        chosen = next(value for value, condition in node.args if bool(condition.xreplace(point)))
    elif isinstance(node, sp.Min | sp.Max):
        pick = min if isinstance(node, sp.Min) else max
        chosen = pick(node.args, key=lambda each: float(each.xreplace(point)))
    elif isinstance(node, BRANCHING):
        chosen = _alternatives(node)[float(node.args[0].xreplace(point)) > 0]
    else:
        return node.func(*(_branch_at(part, t, point) for part in node.args))
    return _branch_at(chosen, t, point)
