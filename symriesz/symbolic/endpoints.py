"""One-sided values of antiderivatives at the ends of their intervals.

sympy's `limit` is slow and sometimes wrong, so it sees only the terms that blow up together.
"""

from fractions import Fraction
from typing import Any

import sympy as sp

from symriesz.errors import SymrieszError
from symriesz.numeric.arithmetic import Multiple
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.numeric.singular import NOT_FINITE, is_singular
from symriesz.symbolic.scope import LogAbs, NoClosedForm, Scope, along, with_bars, without_bars
from symriesz.symbolic.terms import linear_combination

_STEP = sp.Symbol("_step", positive=True)
_TERMS = 3  # too few would give a limit that fails its check
_NEAR = Constants([Fraction(1, 10**60), Fraction(1, 10**120)])


def end_value(function: sp.Expr, scope: Scope, *, right: bool) -> sp.Expr:
    end = scope.right if right else scope.left
    if end != sp.oo and not is_singular(function, {scope.t: end}):
        return function.xreplace({scope.t: end})
    function = without_bars(function, along(scope.t, scope.left, scope.right, scope.witness))
    near = 1 / _STEP if end == sp.oo else end - _STEP if right else end + _STEP
    settled, unsettled = [], []
    for term, coefficient in linear_combination(function.xreplace({scope.t: near}), _STEP).items():
        value = _plain_limit(term, scope)
        if not value.has(*NOT_FINITE):
            settled.append(coefficient * value)
        elif not _vanishes(term, scope):
            unsettled.append(coefficient * term)
    if unsettled and not _vanishes(sp.Add(*unsettled), scope):
        settled.append(_joint_limit(sp.Add(*unsettled), scope))
    # With bars, the limit may serve other signs than those of the witness.
    return with_bars(sp.Add(*settled).replace(sp.log, LogAbs))


def _sizes(expression: sp.Expr, scope: Scope) -> tuple[Any, Any]:
    """The values at the witness for a tiny step and for a far tinier one."""
    try:
        far, near = Family(expression.xreplace(scope.witness), _STEP)(_NEAR, Multiple.holding(40))[
            0
        ]
    except SymrieszError as error:
        raise NoClosedForm from error
    return far, near


def _vanishes(expression: sp.Expr, scope: Scope) -> bool:
    far, near = _sizes(expression, scope)
    return bool(abs(near) <= abs(far) / 4)


def _plain_limit(node: Any, scope: Scope) -> sp.Expr:
    """Replace the step by 0 from the inside out; nan where that is indeterminate."""
    if not node.has(_STEP):
        return node
    if node == _STEP:
        return sp.S.Zero
    if node.is_Pow and node.base == _STEP:
        return sp.S.Zero if scope.sign(node.exp) > 0 else sp.oo
    parts = [_plain_limit(part, scope) for part in node.args]
    if any(part.has(sp.nan, sp.zoo, sp.AccumBounds) for part in parts):
        return sp.nan
    if isinstance(node, sp.lerchphi) and parts[:2] == [1, 1]:
        return sp.oo
    if node.is_Mul and any(part.is_infinite for part in parts):
        return sp.Mul(
            *(part if part.is_infinite or part == 0 else scope.sign(part) for part in parts)
        )
    return node.func(*parts)


def _leading_terms(node: Any, scope: Scope) -> sp.Expr:
    """Expansions that sympy lacks, or is slow to find."""
    z = node.args[0] if isinstance(node, sp.lerchphi) else node.args[-1]
    limit, terms = _plain_limit(z, scope), range(_TERMS)
    if isinstance(node, sp.lerchphi):
        logarithmic = -sp.log(1 - z) - sp.EulerGamma - sp.polygamma(0, node.args[2])
        return logarithmic if limit == node.args[1] == 1 else node
    if limit != 0 or not (isinstance(node, sp.hyper) or node.order.is_Integer):
        return node
    if isinstance(node, sp.hyper):
        rising = [
            [sp.Mul(*(sp.rf(p, k) for p in own)) for k in terms] for own in (node.ap, (*node.bq, 1))
        ]
        return sp.Add(*(upper / lower * z**k for k, upper, lower in zip(terms, *rising)))
    n, square = int(node.order), z**2 / 4 * (1 if isinstance(node, sp.besselk) else -1)
    poles = [sp.factorial(n - k - 1) / sp.factorial(k) * (-square) ** k for k in range(n)]
    logs = [
        sp.harmonic(k) + sp.harmonic(n + k) - 2 * (sp.log(z / 2) + sp.EulerGamma) for k in terms
    ]
    regular = sp.Add(*(logs[k] * square**k / sp.factorial(k) / sp.factorial(n + k) for k in terms))
    singular, regular = sp.Add(*poles) / (z / 2) ** n, regular * (z / 2) ** n
    if isinstance(node, sp.besselk):
        return (singular + (-1) ** n * regular) / 2
    return -(singular + regular) / sp.pi


def _joint_limit(expression: sp.Expr, scope: Scope) -> sp.Expr:
    # sympy must know the signs of the parameters; the check of the result covers the others.
    signed = {
        symbol: sp.sign(value) * sp.Symbol(f"_size_{symbol}", positive=True)
        for symbol, value in scope.witness.items()
        if not symbol.is_positive
    }
    expression = expression.replace(
        lambda node: isinstance(node, sp.lerchphi | sp.besselk | sp.bessely | sp.hyper),
        lambda node: _leading_terms(node, scope),
    )
    try:
        value = sp.limit(expression.xreplace(signed), _STEP, 0, "+")
    except Exception as error:  # it fails with errors of every type
        raise NoClosedForm from error
    if value.has(*NOT_FINITE, sp.Limit):
        raise NoClosedForm
    sizes = {abs(signed[s]): sp.sign(scope.witness[s]) * s for s in signed}
    return value.xreplace(sizes)
