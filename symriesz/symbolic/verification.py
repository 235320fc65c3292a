"""Find out at samples of its symbols under which conditions a candidate formula is right."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from symriesz.errors import SymrieszError
from symriesz.numeric.arithmetic import DOUBLE, Arithmetic, Multiple, bits_for
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.numeric.quadrature import integrals, integrate_kernels
from symriesz.symbolic.cases import Case
from symriesz.symbolic.check import agrees
from symriesz.symbolic.derivation import CHECK_DIGITS, Task
from symriesz.symbolic.samples import Samples
from symriesz.symbolic.scope import NoClosedForm

_PRECISE = Multiple.holding(bits_for(CHECK_DIGITS + 4))


def at_point(task: Task, point: dict[sp.Symbol, sp.Expr]) -> tuple[Family, list[sp.Expr]]:
    """The kernel and the ends of the domain, with values for the symbols."""
    nodes = {symbol: Constants([value]) for symbol, value in point.items()}
    return Family(task.kernel, task.t, nodes), [end.xreplace(point) for end in task.ends]


def verified(
    task: Task, case: Case, witness: Any, formulas: Sequence[sp.Expr], assumed: Sequence[sp.Basic]
) -> tuple[list[sp.Basic], int, bool]:
    """The conditions under which the formulas passed, and at how many samples.

    The flag says that they give wrong real numbers elsewhere, so they must carry their conditions.
    """

    @cache
    def verdict(values: tuple[sp.Expr, ...], arithmetic: Arithmetic = DOUBLE) -> bool | None:
        point = dict(zip(case.samples.symbols, values))
        middles = [((p.left + p.right) / 2).xreplace(point) for p in case.pieces[1:-1]]
        try:
            return bool(
                agrees(*at_point(task, point), task.order, formulas, arithmetic, middles)[0]
            )
        except SymrieszError:
            return None  # the kernel has no meaning here

    def verdicts(mask: np.ndarray) -> list[bool | None]:
        return [verdict(tuple(point.values())) for point in _spread(case.samples.where(mask))]

    if not verdict(tuple(witness.values()), _PRECISE):
        raise NoClosedForm
    signs = [sp.Gt(s, 0) if value > 0 else sp.Lt(s, 0) for s, value in witness.items()]
    signs = [sign for sign in signs if sign != sp.true]
    for extra in [[], *([sign] for sign in signs), signs]:
        conditions = _needed([*assumed, *extra], signs, case.samples)
        passed = verdicts(case.samples.satisfy(sp.And(*conditions)))
        if False not in passed:
            break
    else:
        raise NoClosedForm
    # A sign that a rule needed often cancels out of the result.
    for condition in list(conditions):
        others = [each for each in conditions if each != condition]
        beyond = verdicts(case.samples.satisfy(sp.And(*others)) & ~case.samples.satisfy(condition))
        if True in beyond and False not in beyond:
            conditions, passed = others, passed + beyond
    outside = _spread(case.samples.where(~case.samples.satisfy(sp.And(*conditions))))
    misleads = any(_misleads(task, point, formulas[0]) for point in outside)
    return conditions, 1 + passed.count(True), misleads


def _needed(
    conditions: Sequence[sp.Basic], signs: Sequence[sp.Basic], samples: Samples
) -> list[sp.Basic]:
    """The conditions that the case and the others do not imply, as plain signs where they are."""
    truth = {each: samples.satisfy(each) for each in [*signs, *conditions] if each != sp.true}
    plain = {mask.tobytes(): each for each, mask in reversed(truth.items())}
    kept = list(dict.fromkeys(plain[truth[c].tobytes()] for c in conditions if c != sp.true))
    for each in sorted(kept, key=lambda condition: -truth[condition].sum()):
        others = [truth[other] for other in kept if other != each]
        if truth[each][np.all([np.ones(len(samples), bool), *others], axis=0)].all():
            kept.remove(each)
    return kept


def _spread(samples: Samples) -> list[dict[sp.Symbol, sp.Expr]]:
    """The smallest and largest sample of each symbol, and one of each sign near zero."""
    chosen: dict[int, None] = {}
    for symbol in samples.symbols if len(samples) else ():
        values = samples.values(symbol)
        targets = (values.min(), values.max(), -0.4, 0.2) if len(samples.symbols) == 1 else (-2, 3)
        chosen |= {int(np.argmin(np.abs(values - target))): None for target in targets}
    return [samples.point(index) for index in chosen]


def _misleads(task: Task, point: dict[sp.Symbol, sp.Expr], formula: sp.Expr) -> bool:
    """Whether substituting a point outside the conditions gives a real number that is wrong."""
    kernels, ends = at_point(task, point)
    inside = ends[0] + 1 if ends[1] == sp.oo else (2 * ends[0] + 3 * ends[1]) / 5
    if formula.has(sp.lerchphi, sp.polylog):  # too slow in the complex plane
        return False
    try:
        value = complex(formula.xreplace({**point, task.t: inside}).evalf(20))
        if not np.isfinite(value) or abs(value.imag) > 1e-12 * abs(value):
            return False
        if task.order is None:
            truth = integrals(kernels, ends, DOUBLE)[0]
        else:
            integrated, _ = integrate_kernels(kernels, ends, task.order, DOUBLE)
            truth = integrated.derivative(task.order)(np.array([float(inside)]))[0, 0]
        return bool(abs(value.real - truth) > 1e-8 * abs(truth))
    except (SymrieszError, TypeError, ValueError, ArithmeticError):
        return False
