"""What a derivation gives its reader: whole formulas, with integrals for what did not close."""

from collections.abc import Sequence

import sympy as sp

from symriesz.display.report import Report
from symriesz.problem.domain import Domain
from symriesz.symbolic.definitions import defining_integrals
from symriesz.symbolic.derivation import CHECK_DIGITS, Derivation, Task
from symriesz.symbolic.lidstone import unit_green_function


def report(task: Task, found: Derivation, domain: Domain) -> Report:
    return Report(
        kernel=task.kernel,
        t=task.t,
        symbols=task.symbols,
        ends=task.ends,
        domain=str(domain),
        order=task.order or 0,
        green=unit_green_function(task.order or 0),
        formulas=with_integrals(found.formulas, task, found.remainder)[:2],
        conditions=found.conditions,
        special_values={key: each[:2] for key, each in special_formulas(task, found).items()},
        remainder=found.remainder,
        status=_status(task, found),
    )


def special_formulas(task: Task, found: Derivation) -> dict[sp.Basic, list[sp.Expr]]:
    return {
        sp.Eq(symbol, value, evaluate=False): with_integrals(
            formulas, task, found.remainder.xreplace({symbol: value})
        )
        for symbol, value, *formulas in found.special
    }


def with_integrals(formulas: Sequence[sp.Expr], task: Task, remainder: sp.Expr) -> list[sp.Expr]:
    if remainder == 0:
        return list(formulas)
    return [_plus(*pair) for pair in zip(formulas, defining_integrals(task, remainder))]


def _plus(formula: sp.Expr, addend: sp.Expr) -> sp.Expr:
    """Add inside each case, so that the cases stay outermost."""
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((_plus(v, addend), c) for v, c in formula.args), evaluate=False)
    return formula + addend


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
