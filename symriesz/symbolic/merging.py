"""One formula for two that differ only by an absolute value."""

from typing import Any

import sympy as sp

from symriesz.symbolic.compact import compact, functions_in
from symriesz.symbolic.scope import LogAbs, with_bars

_LONGER = 1.25  # by how much the one formula may exceed the longer of the two


class Unlike(Exception):
    """The formulas differ in more than that."""


def with_more_bars(first: Any, second: Any) -> Any:
    """For formulas that are the same once every logarithm is of an absolute value."""
    if first.xreplace(_unsigned_logs(first)) != second.xreplace(_unsigned_logs(second)):
        raise Unlike
    shared = second.atoms(sp.log)
    return first.xreplace(
        {log: with_bars(each) for log, each in _unsigned_logs(first).items() if log not in shared}
    )


def _unsigned_logs(formula: sp.Basic) -> dict[sp.Expr, sp.Expr]:
    return {
        log: LogAbs(z.args[0] if isinstance(z := log.args[0], sp.Abs) else z)
        for log in formula.atoms(sp.log)
    }


def merged(above: Any, below: Any, cut: sp.Expr, t: sp.Symbol) -> Any:
    """Equal to `above` where the cut is positive, and to `below` where it is negative."""
    if above == below:
        return above
    if isinstance(above, sp.Piecewise) and isinstance(below, sp.Piecewise):
        if [each.cond for each in above.args] != [each.cond for each in below.args]:
            raise Unlike
        pairs = zip(above.args, below.args)
        cases = [(merged(a.expr, b.expr, cut, t), a.cond) for a, b in pairs]
        return sp.Piecewise(*cases, evaluate=False)
    if isinstance(above, sp.Tuple) and len(above) == len(below):
        return sp.Tuple(*(merged(a, b, cut, t) for a, b in zip(above, below)))
    if any(isinstance(each, sp.Tuple | sp.Piecewise) for each in (above, below)):
        raise Unlike
    first, second = _barred(above, cut, 1), _barred(below, cut, -1)
    if functions_in(first, t) != functions_in(second, t):
        raise Unlike
    odd = [_signed(term, cut) for term in sp.Add.make_args(compact((first - second) / 2, t))]
    whole = compact((first + second) / 2, t) + sp.Add(*odd)
    if sp.count_ops(whole) > _LONGER * max(map(sp.count_ops, (above, below))) + 2:
        raise Unlike
    return whole


def _barred(formula: sp.Expr, cut: sp.Expr, sign: int) -> sp.Expr:
    """With the absolute value under each root and logarithm of the cut."""
    roots = [each for each in formula.atoms(sp.Pow) if not each.exp.is_integer]
    own = [each for each in (*roots, *formula.atoms(sp.log)) if each.args[0] == sign * cut]
    return formula.xreplace({each: each.func(abs(cut), *each.args[1:]) for each in own})


def _signed(term: sp.Expr, cut: sp.Expr) -> sp.Expr:
    """The term times the sign of the cut."""
    power = term.as_powers_dict().get(cut, sp.S.Zero)
    if not power or not power.is_Integer:
        return term * sp.sign(cut)
    return term * (abs(cut) / cut) ** sp.sign(power)
