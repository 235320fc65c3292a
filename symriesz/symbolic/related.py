"""The integrals that go with a representer: its tail, its shifted right-hand side, a Gram entry.

Each is a single formula where that is always right, and otherwise a flat `Piecewise` that starts
with the special values and has no value where the integral has none.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product

import sympy as sp

from symriesz.display.layout import branches, by_cases
from symriesz.errors import KernelError
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.numeric.singular import NOT_FINITE, is_singular
from symriesz.symbolic import cache, results
from symriesz.symbolic.compact import compact
from symriesz.symbolic.conditions import comparison
from symriesz.symbolic.definitions import defining_integrals
from symriesz.symbolic.derivation import Derivation, Task, equations
from symriesz.symbolic.probes import ordinary_point
from symriesz.symbolic.terms import is_small
from symriesz.symbolic.validity import at_point

Cases = list[tuple[list[sp.Expr], sp.Basic]]


def _cases(task: Task, found: Derivation, taken: slice, conditions: Sequence[sp.Basic]) -> Cases:
    """Some of a derivation's formulas, for each special value and then in general."""
    whole = results.special_formulas(task, found)
    whole[sp.And(*conditions)] = results.formulas(task, found)
    return [
        ([value for _, value in case], sp.And(key, case[0][0]))
        for key, formulas in whole.items()
        for case in zip(*(branches(each, task.t) for each in formulas[taken]))
    ]


def whole_formula(task: Task, found: Derivation, index: int = 0) -> sp.Expr:
    """One of a derivation's formulas, with its special values and its conditions on the node."""
    cases = _cases(task, found, slice(index, index + 1), _on_the_node(task, found))
    # After the case x = 0, there is no need to say x != 0.
    taken = {sp.Not(condition) for _, condition in cases if isinstance(condition, sp.Eq)}
    return by_cases(
        [
            (value, sp.And(*set(sp.And.make_args(condition)) - taken))
            for (value,), condition in cases
        ]
    )


def integral(task: Task, budget: float) -> sp.Expr:
    with suppress(KernelError):  # a tail may diverge, and still not be needed
        if (found := cache.derivation(task, budget)).remainder == 0:
            return whole_formula(task, found)
    return defining_integrals(task, task.kernel)[0]


def gram_entry(
    first: tuple[Task, Derivation],
    second: tuple[Task, Derivation],
    renamed: Mapping[sp.Symbol, sp.Symbol],
    budget: float,
) -> sp.Expr:
    """The inner product of two representers, with the symbols of the second `renamed`."""
    task, (one, other) = first[0], (_unconditional(*each) for each in (first, second))
    integrand = one * other.xreplace(renamed)
    if first[1].remainder == second[1].remainder == 0:
        # The product may be integrable where a factor is no representer.
        where = _admitted(*first) & _admitted(*second).xreplace(renamed)
        entry = integral(Task(integrand, task.t, *task.ends, None, where), budget)
        if not isinstance(entry, sp.Integral):
            return entry
    return sp.Integral(integrand, (task.t, *task.ends))


def _unconditional(task: Task, found: Derivation) -> sp.Expr:
    return by_cases(
        [(value, condition) for (value,), condition in _cases(task, found, slice(1), ())]
    )


def _admitted(task: Task, found: Derivation) -> sp.Basic:
    """Where there is a formula, general or special."""
    return sp.Or(sp.And(*_on_the_node(task, found)), *(key for key, *_ in found.special))


def _on_the_node(task: Task, found: Derivation) -> list[sp.Basic]:
    """Every condition but that the domain is one."""
    ordered = comparison(task.length, sp.Gt) if task.length.free_symbols else None
    return [each for each in found.conditions if each != ordered]


def shifted_rhs(
    task: Task, found: Derivation, rhs: sp.Expr, boundary: Sequence[sp.Expr], tail: sp.Expr
) -> sp.Expr:
    cases = []
    tails = branches(tail, task.t)
    moments = _cases(task, found, slice(2, 4), ()) if any(boundary) else [([0, 0], sp.true)]
    for ((left, right), condition), (converges, beyond) in product(moments, tails):
        if (both := _both(condition, converges)) != sp.false:
            point = equations(both)
            shift = (boundary[0] * left + boundary[1] * (right + beyond)).xreplace(point)
            value = _value_at(rhs, point, task.t) - shift
            plain = not value.has(sp.Integral, sp.Piecewise)
            cases.append((compact(value, task.t) if plain else value, both))
    alike = len({value for value, _ in cases}) == 1 and cases[-1][1] == sp.true
    return by_cases(cases[-1:] if alike else cases)


def _both(first: sp.Basic, second: sp.Basic) -> sp.Basic:
    second = second.xreplace(equations(first))
    return sp.And(first if equations(first) else first.xreplace(equations(second)), second)


def _value_at(rhs: sp.Expr, point: Mapping[sp.Symbol, sp.Expr], t: sp.Symbol) -> sp.Expr:
    """At a special value, a right-hand side is often 0/0 too. sympy's limit has to pass a check."""
    if not (point and is_singular(rhs, point)):
        return rhs.xreplace(point)
    value = rhs
    # sympy fails with errors of every type.
    with suppress(Exception):
        for symbol, place in point.items() if is_small(rhs) else ():
            value = sp.limit(value, symbol, place)
        others = ordinary_point(
            list(sp.ordered(sp.Tuple(rhs, *point.values()).free_symbols - set(point)))
        )
        node = others | {symbol: place.xreplace(others) for symbol, place in point.items()}
        family, _ = at_point(Task(rhs, t, sp.S.Zero, sp.S.One, None), node)
        found, truth = (family.of(each).values(DOUBLE)[0] for each in (value, rhs))
        if abs(found - truth) <= 1e-9 * abs(truth) and not value.has(*NOT_FINITE, sp.Limit):
            return value
    return rhs
