"""What a derivation gives its reader: whole formulas, with integrals for what did not close."""

from collections.abc import Sequence

import sympy as sp

from symriesz.display.layout import by_cases
from symriesz.display.report import Case, Report, Working
from symriesz.numeric.singular import abel_hint
from symriesz.symbolic.definitions import (
    defining_integrals,
    green_branches,
    integration_variable,
    repeated_integral,
)
from symriesz.symbolic.derivation import CHECK_DIGITS, Derivation, Task, equations
from symriesz.symbolic.green import end_weights
from symriesz.symbolic.lidstone import unit_green_function


def report(task: Task, found: Derivation, domain: str, series: Sequence[sp.Expr] | None) -> Report:
    hint = abel_hint(task.kernel, task.t) if found.conditions else ""
    return Report(
        kernel=task.kernel,
        t=task.t,
        symbols=task.symbols,
        ends=task.ends,
        domain=domain,
        order=task.order or 0,
        green=unit_green_function(task.order or 0),
        formulas=formulas(task, found)[:2],
        conditions=found.conditions,
        special_values={key: each[:2] for key, each in special_formulas(task, found).items()},
        remainder=found.remainder,
        status=_status(task, found) + f" {hint}." * bool(hint),
        working=_working(task, found, task.order) if task.order else None,
        series=series,
    )


def formulas(task: Task, found: Derivation) -> list[sp.Expr]:
    """η^(order), η and the moments, of the whole kernel."""
    return _with_integrals(found.formulas, task, found.remainder)


def special_formulas(task: Task, found: Derivation) -> dict[sp.Basic, list[sp.Expr]]:
    return {
        key: _with_integrals(own, task.with_values(equations(key)), _left_over(found, key))
        for key, *own in found.special
    }


def antiderivatives(task: Task, found: Derivation) -> tuple[sp.Expr, ...]:
    cases = _cases(task, found, found.chains) if task.order else []
    counts = range(1, task.integrations + 1)
    return tuple(by_cases([(each.functions[n], each.condition) for each in cases]) for n in counts)


def _left_over(found: Derivation, condition: sp.Basic) -> sp.Expr:
    return found.remainder.xreplace(equations(condition))


def _with_integrals(closed: Sequence[sp.Expr], task: Task, remainder: sp.Expr) -> list[sp.Expr]:
    if remainder == 0:
        return list(closed)
    return [_plus(*pair) for pair in zip(closed, defining_integrals(task, remainder))]


def _plus(formula: sp.Expr, addend: sp.Expr) -> sp.Expr:
    """Add inside each case, so that the cases stay outermost."""
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((_plus(v, addend), c) for v, c in formula.args), evaluate=False)
    return formula + addend


def _cases(task: Task, found: Derivation, chains: Sequence[sp.Tuple]) -> list[Case]:
    nothing = [Case(sp.true, [sp.S.Zero] * (task.integrations + 1), (), ())]
    cases = [Case(*each) for each in chains] or nothing
    for index, case in enumerate(cases if found.remainder != 0 else ()):
        rest = _left_over(found, case.condition)
        added = [repeated_integral(task, rest, n) for n in range(task.integrations + 1)]
        cases[index] = case._replace(
            functions=[_plus(*pair) for pair in zip(case.functions, added)],
            limits=[(n, end, v + added[n].xreplace({task.t: end})) for n, end, v in case.limits],
        )
    return cases


def _working(task: Task, found: Derivation, order: int) -> Working:
    s = integration_variable(task)
    return Working(
        cases=_cases(task, found, found.chains),
        conditions=found.chain_conditions,
        special=_cases(task, found, found.special_chains) if found.special_chains else [],
        methods=found.methods,
        end_weights=[end_weights(order, each, task.t, task.ends) for each in (order, 0)],
        s=s,
        green=green_branches(task, s, order),
    )


def _status(task: Task, found: Derivation) -> str:
    """How the formulas were found and checked, in a sentence or two."""
    checked = (
        f"checked against quadrature of the defining integrals at {found.checks} "
        f"sample{'s' * (found.checks != 1)}, to {CHECK_DIGITS} digits once in each case"
    )
    if task.order == 0:
        return "At order 0, the representer is the kernel."
    if found.remainder == 0:
        return f"Closed form, {checked}."
    late = " within the time budget" if found.timed_out else ""
    if not found.checks:
        return f"No closed form was found{late}: the integrals are evaluated by quadrature."
    return (
        f"No closed form was found{late} for the terms under an integral sign, which are "
        f"evaluated by quadrature. The others were {checked}."
    )
