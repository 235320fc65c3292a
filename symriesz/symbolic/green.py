"""From repeated antiderivatives of a kernel to its representer.

For the norm of order m, the representer solves (-1)**m η^(2m) = k, and its even derivatives below
2m vanish at both ends. So it is the 2m-fold antiderivative of k less a polynomial.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy as sp

from symriesz.symbolic.chains import Antiderivatives
from symriesz.symbolic.derivation import Task
from symriesz.symbolic.lidstone import lidstone_polynomials
from symriesz.symbolic.terms import factored

# Given a formula and the number of its stretch, or None for a constant, a shorter one.
Tidy = Callable[[sp.Expr, int | None], sp.Expr]


@lru_cache(maxsize=64)
def end_weights(
    order: int, derivative: int, t: sp.Symbol, ends: tuple[sp.Expr, sp.Expr]
) -> list[tuple[int, int, sp.Expr]]:
    """(n, side, w): η^(derivative) is ±K(t) plus each w times Kn at the left or right end."""
    basis = lidstone_polynomials(2 * order, t, *ends)
    places = [(n, side) for n in range(2 * order, 0, -2) for side in (0, 1)]
    weights = [factored(-((-1) ** order) * each.diff(t, derivative)) for each in basis]
    return [(*place, weight) for place, weight in zip(places, weights) if weight != 0]


def formulas_of(
    found: Antiderivatives, task: Task, tidy: Tidy = lambda formula, _: formula
) -> list[sp.Expr]:
    """η^(order), η and the moments; or, without an order, the integral."""
    t, order, at = task.t, task.order, (found.at_left, found.at_right)
    if order is None:
        return [tidy(found.at_right[0] - found.at_left[0], None)]
    formulas = []
    for derivative in (order, 0):
        weights = end_weights(order, derivative, t, task.ends)
        polynomial = sp.Add(*(weight * at[side][n - 1] for n, side, weight in weights))
        parts = [(-1) ** order * each[-1 - derivative] + polynomial for each in found.functions]
        # Past order 2, η multiplied out is longer than as it stands, and slow to find.
        if derivative or order <= 2:
            parts = [tidy(each, stretch) for stretch, each in enumerate(parts)]
        formulas.append(joined(parts, found.bounds, t))
    for weight in lidstone_polynomials(order, t, *task.ends):  # by parts
        slopes = [(-1) ** n * weight.diff(t, n) for n in range(order + order % 2)]
        left, right = (
            sp.Add(*(value * slope.xreplace({t: end}) for value, slope in zip(values, slopes)))
            for end, values in zip(task.ends, at)
        )
        formulas.append(tidy(right - left, None))
    return formulas


def joined(parts: Sequence[sp.Expr], bounds: Sequence[sp.Expr], t: sp.Symbol) -> sp.Expr:
    """One expression for those between some bounds on t."""
    if len(set(parts)) == 1:
        return parts[0]
    conditions = [sp.Lt(t, bound, evaluate=False) for bound in bounds]
    return sp.Piecewise(*zip(parts, [*conditions, sp.true]), evaluate=False)
