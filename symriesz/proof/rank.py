"""Which rows are exact combinations of others.

Each row is written as constants times shapes, such as t² or exp(2it) on one piece. A linear
relation between the constants is then one between the rows. That the remaining rows have none is
shown later, when their Gram matrix is inverted.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symriesz.numeric import balls
from symriesz.numeric.balls import Ball, Box
from symriesz.numeric.holomorphic import complex_constant
from symriesz.proof.exact import T, Unproven, ordered, sign
from symriesz.proof.rows import Row

Terms = dict[Any, sp.Expr]
# A relation is looked for at this precision. One that is no more than close fails its proof.
_BITS = 2048
_MOST_TERMS = 300
_MOST_SYMBOLIC_ROWS = 8
_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh)


class Relation(NamedTuple):
    """A row lies in the span of the rows `basis`. `constants` has theirs, and last its own."""

    basis: list[int]
    constants: list[Terms]

    def weights(self) -> list[Ball] | None:
        """The combination, from the normal equations; None if the precision is too low."""
        if not self.basis:
            return []
        *products, own = [row[:-1] for row in _products(self.constants)]
        left, right = (balls.complex_matrix(each).transpose() for each in (products, [own]))
        found = balls.solve(left, right)
        # The rows themselves are real, so the real parts combine them as well.
        return None if found is None else [each.real for each in found.entries()]


def relations(rows: Sequence[Row]) -> dict[int, Relation]:
    """For each row that depends on earlier ones."""
    constants = _constants(rows)
    found: dict[int, Relation] = {}
    with balls.precision(_BITS):
        products = np.array(_products(constants), dtype=object)
        middle, tiny = np.vectorize(lambda x: x.mid(), [object]), balls.ball(2) ** (-_BITS // 2)
        remainder, independent = middle(products), []
        for index in range(len(rows)):
            pivot, below, remainder = remainder[0], remainder[1:, 0], remainder[1:, 1:]
            if pivot[0].real > tiny * products[index, index].real:
                independent.append(index)
                if len(remainder) and not all(each.is_zero() for each in below):
                    remainder = middle(remainder - np.outer(below, pivot[1:] / pivot[0]))
                continue
            weights = Relation(independent, [constants[i] for i in (*independent, index)]).weights()
            basis = [i for i, w in zip(independent, weights or ()) if not w.contains(0)]
            found[index] = relation = Relation(basis, [constants[i] for i in (*basis, index)])
            if not _is_dependent(relation.constants):
                raise Unproven("some rows seem to depend on others, but algebra does not show it")
    return found


def _products(constants: list[Terms]) -> list[list[Box]]:
    """The Gram matrix of the rows of constants."""
    shapes = list(dict.fromkeys(shape for terms in constants for shape in terms)) or [None]
    values = [
        [complex_constant(row.get(shape, sp.S.Zero)) for shape in shapes] for row in constants
    ]
    matrix = balls.complex_matrix(values)
    return (matrix * matrix.conjugate().transpose()).tolist()


def _is_dependent(constants: list[Terms]) -> bool:
    """By exact elimination, with each irrational number as an unknown, which can only add rank."""
    shapes = {shape for terms in constants for shape in terms}
    columns = {tuple(row.get(shape, sp.S.Zero) for row in constants) for shape in shapes}
    if len(columns) < len(constants):
        return True
    ring, entries = sp.sring(
        [sp.expand(entry) for column in columns for entry in column], field=True
    )
    if len(ring.gens) > 1 and len(constants) > _MOST_SYMBOLIC_ROWS:
        return False
    table = [entries[i : i + len(constants)] for i in range(0, len(entries), len(constants))]
    pivots = DomainMatrix(table, (len(columns), len(constants)), ring.to_domain()).rref_den()[2]
    return len(pivots) < len(constants)


def _constants(rows: Sequence[Row]) -> list[Terms]:
    """The shapes of all rows are cut at the same edges."""
    ends = {end for row in rows for piece in (*row.kernel, *row.tail) for end in piece[:2]}
    ends = (ends | {row.point for row in rows}) - {None, sp.oo}
    edges = ordered(ends)
    place = {edge: index for index, edge in enumerate(edges)} | {sp.oo: len(edges)}
    for end in ends - place.keys():
        place[end] = next(index for index, edge in enumerate(edges) if not sign(edge - end))
    return [
        {(place[row.point], row.derivative, "point"): sp.S.One}
        if row.point is not None
        else {
            (index, shape): factor
            for left, right, formula in (*row.kernel, *row.tail)
            for index in range(place[left], place[right])
            for shape, factor in _terms(formula).items()
        }
        | dict(row.extra)
        for row in rows
    ]


@lru_cache(maxsize=4096)
def _terms(node: Any) -> Terms:
    """A formula as a sum of shapes times constants, by identities that hold for every real t."""
    if not node.has(T):
        return {sp.S.One: node} if node != 0 else {}
    if node.is_Add:
        return _collected([pair for each in node.args for pair in _terms(each).items()])
    if node.is_Mul:
        return _collected(
            [
                (part, factor * times)
                for shape, factor in _product(node, node.args).items()
                for part, times in _partial_fractions(shape).items()
            ]
        )
    if node.is_Pow and node.exp.is_Integer and 0 < node.exp <= _MOST_TERMS:
        return _product(node, [node.base] * int(node.exp))
    if isinstance(node, _WAVES):
        return _terms(_by_exponentials(node))
    if isinstance(node, sp.exp) or (node.is_Pow and node.base.is_positive and not node.base.has(T)):
        exponent = _terms(node.exp * sp.log(node.base))
        moving = sp.Add(*(factor * shape for shape, factor in exponent.items() if shape != 1))
        return {sp.exp(moving): sp.exp(exponent.get(sp.S.One, 0))}
    if isinstance(node, sp.log) or (node.is_Pow and not node.exp.has(T)):
        size, rest = _normalized(node.args[0], node.is_Pow and node.exp.is_Integer)
        if node.is_Pow:
            return {sp.Pow(rest, node.exp, evaluate=False): size**node.exp}
        return _collected([(sp.S.One, sp.log(size)), (sp.log(rest, evaluate=False), sp.S.One)])
    return {node: sp.S.One}


def _partial_fractions(shape: sp.Expr) -> Terms:
    """So that t/(1 + t) is seen to be 1 - 1/(1 + t)."""
    plain = all(each.is_Rational or each == T for each in shape.atoms())
    whole = all(each.exp.is_Integer and abs(each.exp) <= 4 for each in shape.atoms(sp.Pow))
    if shape.is_Mul and plain and whole and not shape.atoms(sp.Function):
        parts = sp.apart(shape, T)
        if parts.is_Add:
            return _terms(parts)
    return {shape: sp.S.One}


def _by_exponentials(node: Any) -> sp.Expr:
    unit = sp.I if isinstance(node, sp.sin | sp.cos) else sp.S.One
    rising, falling = (sp.exp(side * unit * node.args[0], evaluate=False) for side in (1, -1))
    return (
        (rising + falling) / 2
        if isinstance(node, sp.cos | sp.cosh)
        else (rising - falling) / (2 * unit)
    )


def _normalized(formula: sp.Expr, signed: bool) -> tuple[sp.Expr, sp.Expr]:
    """A constant, positive unless `signed`, and the rest, which all such multiples share."""
    terms = _terms(formula)
    if not terms or formula.has(sp.I, *_WAVES):
        return sp.S.One, formula
    first = terms[next(sp.ordered(terms))]
    size = sign(first) ** (1 + signed) * first or sp.S.One
    return size, sp.Add(*(factor / size * shape for shape, factor in terms.items()))


def _product(node: sp.Expr, factors: Sequence[sp.Expr]) -> Terms:
    found: Terms = {sp.S.One: sp.S.One}
    for each in factors:
        if len(found) * len(_terms(each)) > _MOST_TERMS:
            return {node: sp.S.One}
        found = _collected(
            [
                (sp.powsimp(shape * other, combine="exp"), factor * times)
                for shape, factor in found.items()
                for other, times in _terms(each).items()
            ]
        )
    return found


def _collected(pairs: list[tuple[sp.Expr, sp.Expr]]) -> Terms:
    sums: Terms = defaultdict(lambda: sp.S.Zero)
    for shape, factor in pairs:
        sums[shape] += factor
    return {shape: factor for shape, factor in sums.items() if factor != 0}
