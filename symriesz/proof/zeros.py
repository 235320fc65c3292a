"""The zeros of a function in an interval: algebra proposes, and balls show that none is missed."""

from functools import lru_cache

import sympy as sp

from symriesz.numeric import balls
from symriesz.numeric.holomorphic import Undefined, compiled, constant
from symriesz.proof.exact import T, Unproven, is_zero, order_of_zero, ordered, sign
from symriesz.proof.growth import keeps_sign_from

_BITS = 192
_HALVINGS = 50
_MOST_INTERVALS = 4000
_MOST_ZEROS = 500


@lru_cache(maxsize=4096)
def zeros(function: sp.Expr, left: sp.Expr, right: sp.Expr) -> tuple[sp.Expr, ...]:
    """Rising, from `left` to `right`, both included. Between them the sign does not change.

    `right` may be infinite. A pole counts as a zero, since the sign may change there.
    """
    if not function.has(T):
        return ()
    if (slope := function.diff(T)).is_number and function.is_polynomial(T):
        found = [-function.xreplace({T: sp.S.Zero}) / slope] if sign(slope) else []
    elif function.is_Mul:
        found = [zero for factor in function.args for zero in zeros(factor, left, right)]
    elif function.is_Pow and function.exp.is_number:
        found = list(zeros(function.base, left, right))
    elif not (product := _factored(function)).is_Add and product != function:
        found = list(zeros(product, left, right))
    else:
        found = _checked(function, left, right)
    return tuple(ordered(each for each in found if _within(each, left, right)))


def _within(point: sp.Expr, left: sp.Expr, right: sp.Expr) -> bool:
    return sign(point - left) >= 0 and (right == sp.oo or sign(right - point) >= 0)


def _factored(function: sp.Expr) -> sp.Expr:
    if not function.is_Add or not function.is_rational_function(T):
        return function
    top, bottom = function.as_numer_denom()
    factored = sp.factor(top) / bottom if sp.degree(top, T) <= 16 else function
    return factored if sum(each.has(T) for each in sp.Mul.make_args(factored)) > 1 else function


def _checked(function: sp.Expr, left: sp.Expr, right: sp.Expr) -> list[sp.Expr]:
    if right == sp.oo:
        right = keeps_sign_from(function, left)
    if _never_zero([function], left, right):
        return []
    found = [each for each in _proposed(function, left, right) if _within(each, left, right)]
    edges = ordered([left, *found, right])
    for start, stop in zip(edges, edges[1:]):
        middle = (start + stop) / 2
        for end in (start, stop):
            # If k derivatives vanish at an end and the next has no zero, that end is the only one.
            if not _never_zero([function, order_of_zero(function, T, end)[1]], end, middle):
                raise Unproven(
                    f"the zeros of {function} could not be found exactly; "
                    "state each breakpoint, as in t < 1/2"
                )
    return [each for each in edges if is_zero(function.xreplace({T: each}))]


def _proposed(function: sp.Expr, left: sp.Expr, right: sp.Expr) -> list[sp.Expr]:
    """Only where solving is a matter of undoing functions, so that it ends soon."""
    if function.count(T) > 1 and not (function.is_polynomial(T) and sp.degree(function, T) <= 2):
        return []
    try:
        solutions = sp.solveset(function, T, sp.S.Reals)
    except (NotImplementedError, ValueError, TypeError):
        return []
    found = []
    for family in solutions.args if isinstance(solutions, sp.Union) else [solutions]:
        if isinstance(family, sp.FiniteSet):
            found += family.args
        elif isinstance(family, sp.ImageSet) and family.base_sets == (sp.S.Integers,):
            first, period = family.lamda(0), family.lamda(1) - family.lamda(0)
            if period.is_extended_real and not period.is_zero:
                low, high = sorted(int((end - first) / period) for end in (left, right))
                found += map(family.lamda, range(low - 1, min(high + 2, low + _MOST_ZEROS)))
    return [each for each in found if each.is_extended_real]


def _never_zero(functions: list[sp.Expr], end: sp.Expr, other: sp.Expr) -> bool:
    """Whether the first function is analytic with no zero; next to `end`, the last stands in."""
    with balls.precision(_BITS):
        plain, at_end = (compiled(each, T) for each in (functions[0], functions[-1]))
        start, length = constant(end), constant(other - end)
        pending = [(0.0, 1.0)]  # fractions of the way, exact as floats
        for _ in range(_MOST_INTERVALS):
            if not pending:
                return True
            low, high = pending.pop()
            box = balls.box(start + length * balls.ball(low).union(high))
            try:
                value = plain(box)
                if not (value if low else at_end(box)).contains(0):
                    continue
            except Undefined:
                pass
            if high - low < 0.5**_HALVINGS:
                return False
            pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
    return False
