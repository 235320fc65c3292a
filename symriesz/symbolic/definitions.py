"""The integrals that define a representer, for the terms that have no closed form."""

import sympy as sp

from symriesz.display.layout import weighted_integral
from symriesz.symbolic.derivation import Task
from symriesz.symbolic.lidstone import green_function, lidstone_polynomials
from symriesz.symbolic.terms import factored


def unused_symbol(names: str, *expressions: sp.Basic) -> sp.Symbol:
    taken = {symbol.name for each in expressions for symbol in each.free_symbols}
    return next((sp.Symbol(name) for name in names.split() if name not in taken), sp.Dummy("s"))


def integration_variable(task: Task) -> sp.Symbol:
    return unused_symbol("s r tau", task.kernel, task.t, *task.ends)


def repeated_integral(task: Task, kernel: sp.Expr, count: int) -> sp.Expr:
    """The antiderivative of that count which starts at the left end, by Cauchy's formula."""
    if not count or kernel == 0:
        return kernel
    s, t = integration_variable(task), task.t
    integrand = (t - s) ** (count - 1) * kernel.xreplace({t: s})
    return sp.Integral(integrand, (s, task.left, t)) / sp.factorial(count - 1)


def green_branches(task: Task, s: sp.Symbol, derivative: int) -> tuple[sp.Expr, sp.Expr]:
    """A derivative in t of the reproducing kernel, for s < t and for s > t."""
    t, order = task.t, task.order or 0
    first, second = (
        green_function(order, *pair, *task.ends).diff(t, derivative) for pair in ((s, t), (t, s))
    )
    return factored(first), factored(second)


def defining_integrals(task: Task, kernel: sp.Expr) -> list[sp.Expr]:
    """The same list of formulas as a derivation's, for `kernel`, as integrals."""
    t, a, b = task.t, task.left, task.right
    if task.order == 0:
        return [kernel, kernel]
    s = integration_variable(task)
    k = kernel.xreplace({t: s})
    if task.order is None:
        return [sp.Integral(k, (s, a, b))]

    def against(weight: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        return weighted_integral(weight, k, (s, low, high)) if k != 0 else k

    formulas = []
    for derivative in (task.order, 0):
        before, after = green_branches(task, s, derivative)
        formulas.append(against(before, a, t) + against(after, t, b))
    weights = lidstone_polynomials(task.order, s, a, b)
    return [*formulas, *(against(factored(weight), a, b) for weight in weights)]
