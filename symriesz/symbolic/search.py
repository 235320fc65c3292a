"""The symbolic search: split, integrate, check. It may not end, so it runs in a worker process."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from symriesz.errors import KernelError, SymrieszError
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.numeric.quadrature import integrals
from symriesz.symbolic.cases import Case, Piece, is_branching, split
from symriesz.symbolic.derivation import Derivation, Task
from symriesz.symbolic.green import antiderivatives, piece_scope, solve_case
from symriesz.symbolic.integrator import Rule
from symriesz.symbolic.rules.library import sympy_integrators
from symriesz.symbolic.samples import Samples
from symriesz.symbolic.scope import NoClosedForm, inequality, without_radicals
from symriesz.symbolic.singular import pole_conditions, singular_points, truth
from symriesz.symbolic.terms import distribute
from symriesz.symbolic.verification import at_point, verified

_WITNESS_TRIES = 30
_MOST_SPECIAL_VALUES = 4


def search(task: Task) -> Iterator[Derivation]:
    """Ever better answers, so that the best one so far is at hand when time runs out."""
    _refuse_if_never_valid(task)
    best = Derivation.nothing(task)
    if task.order == 0:
        return
    for last_resort in (None, sympy_integrators):
        try:
            best = _derive(task, last_resort, best)
        except NoClosedForm:
            continue
        yield from _with_special_values(task, best)
        if best.remainder == 0:
            break


def _assumptions(task: Task) -> list[sp.Basic]:
    """An ordered domain, and positive widths where a kernel branches on more than its node."""
    assumed = [inequality(task.right - task.left, sp.Gt)] if task.right != sp.oo else []
    in_kernel = [each for each in task.symbols if not sp.Tuple(*task.ends).has(each)]
    if task.order and is_branching(task.kernel, task.t):
        widths = sorted(in_kernel, key=lambda each: each.name != "x")[1:]
        assumed += [sp.Gt(each, 0) for each in widths if each.is_positive is None]
    return [each for each in assumed if each != sp.true]


def _witness(task: Task, samples: Samples, spread: int = 1) -> dict[sp.Symbol, sp.Expr]:
    """The first sample at which the kernel is real and integrable."""
    failures: list[SymrieszError] = []
    for index in range(0, len(samples), spread)[:_WITNESS_TRIES]:
        try:
            integrals(*at_point(task, samples.point(index)), DOUBLE)
        except SymrieszError as error:
            failures.append(error)
        else:
            return samples.point(index)
    if all(isinstance(error, KernelError) for error in failures):
        raise failures[0]
    raise NoClosedForm


def _refuse_if_never_valid(task: Task) -> None:
    """Raise `KernelError` if no case has a witness, or if only a zero kernel has one."""
    errors = []
    try:
        for case in split(task.kernel, task.t, task.ends, _assumptions(task)):
            try:
                _witness(task, case.samples, spread=1 + min(len(case.samples), 60) // 30)
            except KernelError as error:
                errors.append(error)
            else:
                if any(piece.kernel != 0 for piece in case.pieces):
                    return
    except NoClosedForm:
        return
    if errors:
        raise errors[0]


def _valid_cases(task: Task) -> tuple[list[tuple[Case, Any]], bool]:
    """The cases that have a witness, and whether that is all of them."""
    cases, valid = split(task.kernel, task.t, task.ends, _assumptions(task)), []
    for case in cases:
        try:
            valid.append((case, _witness(task, case.samples)))
        except KernelError:
            continue
    if not valid:
        raise NoClosedForm
    return valid, len(valid) == len(cases)


def _derive(task: Task, last_resort: Rule | None, previous: Derivation) -> Derivation:
    terms = distribute(task.kernel, lambda node: node.has(task.t) and not node.is_Pow)
    try:
        return _derive_whole(task, last_resort)
    except NoClosedForm:
        if len(terms) == 1:
            raise
    failing = [term for term in terms if not _integrates(replace(task, kernel=term), last_resort)]
    remainder = sp.Add(*failing)
    if len(failing) in (0, len(terms)) or remainder == previous.remainder:
        raise NoClosedForm
    closed = replace(task, kernel=sp.Add(*(term for term in terms if term not in failing)))
    return replace(_derive_whole(closed, last_resort), remainder=remainder)


def _integrates(task: Task, last_resort: Rule | None) -> bool:
    try:
        for case, witness in _valid_cases(task)[0]:
            for piece in case.pieces:
                scope = piece_scope(piece, task.t, witness, [])
                antiderivatives(piece.kernel, scope, task.integrations, last_resort)
    except NoClosedForm:
        return False
    return True


def _derive_whole(task: Task, last_resort: Rule | None) -> Derivation:
    valid, exhaustive = _valid_cases(task)
    conditions, branches, checks = _assumptions(task), [], 0
    for case, witness in valid:
        formulas, assumed = solve_case(case, task.t, witness, task.order, last_resort)
        added, count, guarded = verified(task, case, witness, formulas, assumed)
        # sympy simplifies radicals further once it knows that a symbol is positive.
        positive = [each for each in task.symbols if sp.Gt(each, 0) in added]
        if positive and len(valid) == 1:
            formulas = _solved_for_positive(task, case, witness, positive, last_resort)
            added, count, guarded = verified(task, case, witness, formulas, added)
        checks += count
        # A condition that the other cases can live with is stated once, for all.
        shared = [c for c in added if all(c.xreplace(other) == sp.true for _, other in valid)]
        conditions += shared
        own = [each for each in added if guarded or each not in shared]
        exhaustive &= not own
        branches.append((without_radicals(sp.And(case.condition, *own)), formulas))
    strict = (sp.StrictGreaterThan, sp.StrictLessThan)
    if exhaustive and not any(condition.has(*strict) for condition, _ in branches):
        branches[-1] = (sp.true, branches[-1][1])
    joined = [_by_cases([(f[i], c) for c, f in branches]) for i in range(len(branches[0][1]))]
    plain = [
        part for each in conditions for part in sp.ordered(sp.And.make_args(without_radicals(each)))
    ]
    return Derivation(tuple(joined), sp.S.Zero, tuple(dict.fromkeys(plain)), checks=checks)


def _solved_for_positive(
    task: Task, case: Case, witness: Any, symbols: Sequence[sp.Symbol], last_resort: Rule | None
) -> list[sp.Expr]:
    known = {symbol: sp.Symbol(symbol.name, positive=True) for symbol in symbols}
    pieces = [Piece(*sp.Tuple(p.left, p.right, p.kernel).xreplace(known)) for p in case.pieces]
    point = {known.get(symbol, symbol): value for symbol, value in witness.items()}
    formulas, _ = solve_case(
        replace(case, pieces=tuple(pieces)), task.t, point, task.order, last_resort
    )
    return [each.xreplace({new: old for old, new in known.items()}) for each in formulas]


def _by_cases(branches: Sequence[tuple[sp.Expr, sp.Basic]]) -> sp.Expr:
    if len(branches) == 1 and branches[0][1] == sp.true:
        return branches[0][0]
    return sp.Piecewise(*branches, evaluate=False)


def _with_special_values(task: Task, found: Derivation) -> Iterator[Derivation]:
    """Exclude the values at which the formulas fail, and then derive their limits one by one."""
    closed, conditions = replace(task, kernel=task.kernel - found.remainder), [*found.conditions]
    limiting = {}
    for point in singular_points(task, found, _assumptions(task)):
        if (there := _limiting_task(closed, *point)) is not None:
            limiting[point] = there
            if truth(sp.And(*found.conditions), point) != sp.false:
                conditions.append(sp.Ne(*point))
    conditions += pole_conditions(task, found)
    yield (found := replace(found, conditions=tuple(c for c in conditions if c != sp.true)))
    for point, there in list(limiting.items())[:_MOST_SPECIAL_VALUES]:
        with suppress(NoClosedForm):
            limit = _derive_whole(there, None)
            found = replace(found, special=(*found.special, sp.Tuple(*point, *limit.formulas)))
            yield found


def _limiting_task(task: Task, symbol: sp.Symbol, value: sp.Expr) -> Task | None:
    """The task at a special value; None if the user's assumptions or the domain rule it out."""
    left, right = (end.xreplace({symbol: value}) for end in task.ends)
    if sp.Eq(symbol, value) == sp.false or (right - left).is_nonpositive:
        return None
    kernel = task.kernel.xreplace({symbol: value})
    if kernel.has(sp.nan, sp.zoo):
        try:
            kernel = sp.limit(task.kernel, symbol, value)
        except Exception:  # it fails with errors of every type
            return None
    if kernel.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit, sp.AccumBounds, sp.I):
        return None
    limiting = Task(kernel, task.t, left, right, task.order)
    try:
        _refuse_if_never_valid(limiting)
    except KernelError:
        return None
    return limiting
