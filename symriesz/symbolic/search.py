"""The symbolic search: split, integrate, check. It may not end, so it runs in a worker process."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symriesz.symbolic.cases import breakpoints
from symriesz.symbolic.conditions import comparison, separating
from symriesz.symbolic.cover import Cover
from symriesz.symbolic.derivation import Derivation, Task
from symriesz.symbolic.integrator import Rule
from symriesz.symbolic.regions import TooManyRegions
from symriesz.symbolic.rules.library import sympy_integrators
from symriesz.symbolic.scope import NoClosedForm, with_known_signs
from symriesz.symbolic.special_values import derivations
from symriesz.symbolic.terms import distribute
from symriesz.symbolic.validity import kernel_regions, refuse_if_never_valid
from symriesz.symbolic.verification import Judge


def search(task: Task) -> Iterator[Derivation]:
    """Ever better answers, so that the best one so far is at hand when time runs out."""
    refuse_if_never_valid(task)
    try:
        yield from _assuming_positive(task, _widths(task))
    except TooManyRegions:
        parameters = sorted(task.symbols, key=lambda each: each.name != "x")[1:]
        yield from _assuming_positive(task, parameters)


def _widths(task: Task) -> list[sp.Symbol]:
    """The symbols that move breakpoints apart. Their negative values only multiply the cases."""
    with suppress(NoClosedForm):
        roots = breakpoints(task.kernel, task.t, task.ends) if task.order else []
        moving = [each for each in task.symbols if sp.Tuple(*roots).has(each)]
        apart = [
            each for each in moving if len({r.diff(each) for r in roots if r.free_symbols}) > 1
        ]
        shifts = [each for each in apart if {r.diff(each) for r in roots} <= {0, 1}]
        return [
            each for each in apart if len(moving) > 1 and each.name != "x" and each not in shifts
        ]
    return []


def _assuming_positive(task: Task, symbols: Sequence[sp.Symbol]) -> Iterator[Derivation]:
    there, back = with_known_signs([dict.fromkeys(symbols, sp.S.One)])
    positive = [sp.Gt(symbol, 0) for symbol in there]
    ordered = [comparison(task.length, sp.Gt)] if not task.length.is_positive else []
    for found in _search(task.with_values(there)):
        found = found.with_expressions(found.expressions().xreplace(back)).provided(positive)
        yield replace(
            found,
            conditions=tuple(dict.fromkeys([*ordered, *found.conditions])),
            chain_conditions=tuple(dict.fromkeys([*ordered, *found.chain_conditions])),
        )


def _search(task: Task) -> Iterator[Derivation]:
    if task.order == 0:
        yield Derivation.nothing(task).provided(_existence(task))
        return
    started = False
    try:
        for found in _closed_forms(task):
            started = True
            yield found
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        # sympy fails in many ways, and the defining integrals need their conditions all the same.
        if not started:
            yield Derivation.nothing(task).provided(_existence(task))
        raise


def _closed_forms(task: Task) -> Iterator[Derivation]:
    remainder = None
    for last_resort in (None, sympy_integrators):
        with suppress(NoClosedForm):
            yield from derivations(task, last_resort)
            return
        terms = distribute(task.kernel, lambda node: node.has(task.t) and not node.is_Pow)
        closing = [each for each in terms if len(terms) > 1 and _closes(task, each, last_resort)]
        rest = sp.Add(*(each for each in terms if each not in closing))
        if remainder is None:
            yield Derivation.nothing(task).provided(_existence(task))
        if closing and rest not in (0, remainder):
            exists = _existence(replace(task, kernel=rest))
            with suppress(NoClosedForm):
                for found in derivations(replace(task, kernel=sp.Add(*closing)), last_resort):
                    yield replace(found, remainder=rest).provided(exists)
        remainder = rest


def _closes(task: Task, term: sp.Expr, last_resort: Rule | None) -> bool:
    with suppress(NoClosedForm):
        next(Cover(replace(task, kernel=term), last_resort).grow(), None)
        return True
    return False


def _existence(task: Task) -> list[sp.Basic]:
    """The conditions under which the defining integrals converge."""
    regions, judge = kernel_regions(task), Judge(task)
    sampled = [each for each in regions if each.samples]
    # On a wall, zeros merge into one that is too flat to be located. Quadrature still meets it.
    valid = [r for r in sampled if judge.may_exist(r) and (r.is_open or not judge.diverges(r))]
    return separating(regions, valid, [r for r in sampled if r not in valid]) if valid else []
