"""Split a kernel at its breakpoints, with one case for each way that they can lie in the domain."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, product
from typing import Any

import numpy as np
import sympy as sp

from symriesz.symbolic.samples import Samples, draw
from symriesz.symbolic.scope import NoClosedForm, inequality

_BRANCHING = (sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max, sp.Piecewise)
_MOST_CASES = 40


@dataclass(frozen=True)
class Piece:
    left: sp.Expr
    right: sp.Expr
    kernel: sp.Expr


@dataclass(frozen=True)
class Case:
    """Where `condition` holds, as it does at `samples`, the kernel is smooth on each piece."""

    condition: sp.Basic
    pieces: tuple[Piece, ...]
    samples: Samples


def is_branching(kernel: sp.Expr, t: sp.Symbol) -> bool:
    return any(node.has(t) for node in kernel.atoms(*_BRANCHING))


def split(
    kernel: sp.Expr, t: sp.Symbol, ends: Sequence[sp.Expr], assumed: Sequence[sp.Basic]
) -> list[Case]:
    """The cases of a kernel, for symbols that meet the `assumed` conditions."""
    roots, tests = _breakpoints(kernel, t, ends)
    places = [*roots, *(end for end in ends if end != sp.oo)]
    for first, second in combinations(places, 2):
        tests += _either_way(first - second, sp.Ge)
    tests = [test for test in dict.fromkeys(tests) if test.free_symbols]
    symbols = sorted(sp.Tuple(kernel, *ends).free_symbols - {t}, key=str)
    finite = [float(end) for end in ends if end.is_number and end != sp.oo]
    span = (finite[0], finite[-1]) if len(finite) == 2 else (0.0, 2.0)
    samples = draw(symbols, [*finite, *_landmarks(tests, symbols)], span)
    samples = samples.where(samples.satisfy(sp.And(*assumed)))
    if not len(samples):
        raise NoClosedForm

    truth = np.array([samples.satisfy(test) for test in tests]).reshape(len(tests), len(samples))
    positions = [samples.values(root) for root in roots]
    bounds = [
        samples.values(end) if end != sp.oo else np.full(len(samples), np.inf) for end in ends
    ]
    layouts: dict[bytes, tuple[Piece, ...]] = {}
    members: dict[tuple[Piece, ...], np.ndarray] = defaultdict(lambda: np.zeros(len(samples), bool))
    for index in range(len(samples)):
        key = truth[:, index].tobytes()
        if key not in layouts:
            inside = {
                position[index]: root
                for position, root in zip(positions, roots)
                if bounds[0][index] < position[index] < bounds[1][index]
            }
            cuts = [ends[0], *(inside[place] for place in sorted(inside)), ends[1]]
            layouts[key] = _pieces(kernel, t, cuts, samples.point(index))
        members[layouts[key]][index] = True
    if len(members) > _MOST_CASES:
        raise NoClosedForm
    # The case with the most pieces is the one that people came for.
    ranked = sorted(members, key=lambda pieces: -len(pieces))
    return [
        Case(_condition(members[pieces], tests, truth), pieces, samples.where(members[pieces]))
        for pieces in ranked
        if pieces
    ]


def _either_way(quantity: sp.Expr, relation: Any) -> list[sp.Basic]:
    if not quantity.free_symbols:
        return []
    return [inequality(quantity, relation), inequality(-quantity, relation)]


def _breakpoints(
    kernel: sp.Expr, t: sp.Symbol, ends: Sequence[sp.Expr]
) -> tuple[list[sp.Expr], list[sp.Basic]]:
    """Every t at which a branch may change, and the tests on which their existence depends."""
    if any(node.has(t) for node in kernel.atoms(sp.floor, sp.ceiling, sp.frac, sp.Mod)):
        raise NoClosedForm
    roots: list[sp.Expr] = []
    tests: list[sp.Basic] = []
    for node in sp.ordered(each for each in kernel.atoms(*_BRANCHING) if each.has(t)):
        for switch in _switches(node):
            if switch.is_Relational:
                if not switch.has(t):
                    tests += [switch, ~switch]
                switch = switch.lhs - switch.rhs
            for branch in _branches(switch, t):
                for factor in sp.Mul.make_args(sp.factor(branch)):
                    base = factor.as_base_exp()[0]
                    if base.has(t):
                        roots += _solve(base, t, ends, tests)
                    elif switch.has(t):
                        tests += _either_way(base, sp.Gt)
    return list(dict.fromkeys(roots)), tests


def _switches(node: Any) -> Iterator[sp.Basic]:
    if isinstance(node, sp.Piecewise):
        for _, condition in node.args:
            yield from sp.ordered(condition.atoms(sp.core.relational.Relational))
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


def _branches(node: Any, t: sp.Symbol) -> list[sp.Expr]:
    """Every smooth expression that a switch equals somewhere."""
    if not is_branching(node, t):
        return [node]
    if isinstance(node, _BRANCHING):
        return [branch for each in _alternatives(node) for branch in _branches(each, t)]
    return [node.func(*parts) for parts in product(*(_branches(a, t) for a in node.args))]


def _solve(
    switch: sp.Expr, t: sp.Symbol, ends: Sequence[sp.Expr], tests: list[sp.Basic]
) -> list[sp.Expr]:
    if switch.is_polynomial(t) and (polynomial := sp.Poly(switch, t)).degree() <= 2:
        tests += _either_way(polynomial.LC(), sp.Gt)
        if polynomial.degree() == 2:
            tests += _either_way(polynomial.discriminant(), sp.Ge)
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


def _landmarks(tests: Sequence[Any], symbols: Sequence[sp.Symbol]) -> Iterator[float]:
    for test in tests:
        difference = sp.numer(sp.together(test.lhs - test.rhs))
        if len(difference.free_symbols) == 1 and difference.is_polynomial(*symbols):
            coefficients = sp.Poly(difference, *difference.free_symbols).all_coeffs()
            roots = np.roots([float(each) for each in coefficients])
            yield from (float(root.real) for root in roots if abs(root.imag) < 1e-9)


def _pieces(
    kernel: sp.Expr, t: sp.Symbol, cuts: Sequence[sp.Expr], point: dict[sp.Symbol, sp.Expr]
) -> tuple[Piece, ...]:
    """The smooth pieces at one point; none if the kernel has no meaning there."""
    pieces: list[Piece] = []
    for left, right in pairwise(cuts):
        inside = left + 1 if right == sp.oo else left + (right - left) * sp.Rational(43, 101)
        try:
            smooth = _branch_at(kernel, t, {**point, t: inside.xreplace(point)})
        except (TypeError, StopIteration):  # a comparison of complex numbers, or no branch
            return ()
        if pieces and pieces[-1].kernel == smooth:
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
    elif isinstance(node, _BRANCHING):
        chosen = _alternatives(node)[float(node.args[0].xreplace(point)) > 0]
    else:
        return node.func(*(_branch_at(part, t, point) for part in node.args))
    return _branch_at(chosen, t, point)


def _condition(members: np.ndarray, tests: Sequence[sp.Basic], truth: np.ndarray) -> sp.Basic:
    """A short condition that holds at the members and at no other sample."""

    def conjunction(inside: np.ndarray) -> list[int] | None:
        kept = [index for index in range(len(tests)) if truth[index, inside].all()]
        if (truth[kept].all(axis=0) & ~members).any():
            return None
        # Drop the weakest tests first.
        for index in sorted(kept, key=lambda each: -truth[each].sum()):
            others = [each for each in kept if each != index]
            if not (truth[others].all(axis=0) & ~members).any():
                kept = others
        return kept

    remaining, terms = members.copy(), []
    while remaining.any():
        kept = conjunction(remaining)
        if kept is None:
            first = truth[:, [np.argmax(remaining)]]
            kept = conjunction((truth == first).all(axis=0)) or []
        terms.append(sp.And(*(tests[index] for index in kept)))
        remaining &= ~truth[kept].all(axis=0)
    return sp.Or(*terms)
