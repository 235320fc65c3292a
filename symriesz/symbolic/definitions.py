"""The integrals that define a representer, for the terms that have no closed form."""

import sympy as sp

from symriesz.symbolic.derivation import Task
from symriesz.symbolic.terms import factored


def unused_symbol(names: str, *expressions: sp.Basic) -> sp.Symbol:
    taken = {symbol.name for each in expressions for symbol in each.free_symbols}
    return next((sp.Symbol(name) for name in names.split() if name not in taken), sp.Dummy("s"))


def green_branches(task: Task, s: sp.Symbol, derivative: int) -> tuple[sp.Expr, sp.Expr]:
    """A derivative in t of the reproducing kernel, for s < t and for s > t."""
    t, a, b = task.t, task.left, task.right
    length = b - a

    def below(near: sp.Expr, far: sp.Expr) -> sp.Expr:
        if task.order == 1:
            return (near - a) * (b - far) / length
        return (
            (near - a) * (b - far) * (length**2 - (near - a) ** 2 - (b - far) ** 2) / (6 * length)
        )

    first, second = (each.diff(t, derivative) for each in (below(s, t), below(t, s)))
    return factored(first), factored(second)


def defining_integrals(task: Task, kernel: sp.Expr) -> list[sp.Expr]:
    """The same list of formulas as a derivation's, for `kernel`, as integrals."""
    t, a, b = task.t, task.left, task.right
    if kernel == 0:
        return [sp.S.Zero] * (4 if task.order else 1)
    s = unused_symbol("s r tau", kernel, t, a, b)
    k = kernel.xreplace({t: s})
    if task.order == 0:
        return [sp.Integral(k, (s, a, b))]

    def against(weight: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        outside, inside = weight.as_independent(s, as_Add=False)
        return outside * sp.Integral(inside * k, (s, low, high))

    formulas = []
    for derivative in (task.order, 0):
        before, after = green_branches(task, s, derivative)
        formulas.append(against(before, a, t) + against(after, t, b))
    return [*formulas, *(against(factored(line / (b - a)), a, b) for line in (b - s, s - a))]
