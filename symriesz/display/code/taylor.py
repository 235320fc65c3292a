"""Taylor's series of an expression that vanishes by cancellation."""

import sympy as sp

from symriesz.display.code.functions import Choose, factored
from symriesz.numeric.singular import NOT_FINITE

_NOT_ANALYTIC = (Choose, sp.Abs, sp.sign, sp.floor, sp.re, sp.im, sp.arg, sp.atan2)
_HIGHEST_ZERO = 12
_MOST_OPERATIONS = 1500


def terms_at_zero(expression: sp.Expr, u: sp.Symbol) -> list[sp.Expr]:
    """The terms in u that are not zero; none if there is no series, or no need of one."""
    if any(each.has(u) for each in expression.atoms(*_NOT_ANALYTIC)):
        return []
    if expression.is_Function and expression.args[-1].xreplace({u: sp.S.Zero}) == 0:
        return []
    terms: list[sp.Expr] = []
    power, last = 0, _HIGHEST_ZERO
    while power <= last and sp.count_ops(expression) <= _MOST_OPERATIONS:
        value = expression.xreplace({u: sp.S.Zero})
        if expression == 0 or value.has(*NOT_FINITE, sp.Derivative, sp.Subs):
            return []
        if (value := factored(value)) != 0:
            if not power:
                return []
            # A zero of higher order cancels further out, so that its series has to reach further.
            last = last if terms else 3 * power + 6
            terms.append(value * u**power / sp.factorial(power))
        power, expression = power + 1, expression.diff(u)
        if expression.is_rational_function(u):
            expression = factored(expression)
    return terms
