"""sympy's own integrators, as a last resort. They can be slow and wrong; the caller checks."""

from collections.abc import Callable

import sympy as sp
from sympy.integrals.manualintegrate import manualintegrate
from sympy.integrals.meijerint import meijerint_indefinite
from sympy.integrals.risch import risch_integrate

from symriesz.numeric.functions import KNOWN
from symriesz.symbolic.integrator import Integrator
from symriesz.symbolic.scope import CiAbs, LogAbs

_METHODS: tuple[Callable[..., sp.Expr | None], ...] = (
    manualintegrate,
    risch_integrate,
    meijerint_indefinite,
)
_PERIODIC = sp.functions.elementary.trigonometric.TrigonometricFunction


def sympy_integrators(term: sp.Expr, integrate: Integrator) -> sp.Expr | None:
    u = integrate.u
    if term.has(CiAbs) or _is_hopeless(term, u):
        return None
    for method in _METHODS:
        try:
            found = method(term.replace(LogAbs, sp.log), u)
        except Exception:  # these fail with errors of every type
            continue
        if found is not None:
            found = found.replace(sp.Piecewise, lambda *cases: _at_witness(cases, integrate))
            if _is_usable(found):
                return found.replace(sp.log, LogAbs)
    return None


def _is_hopeless(term: sp.Expr, u: sp.Symbol) -> bool:
    """A sine inside a function or a denominator outlasts four integrations, and the time budget."""
    inner = [node.args[-1] for node in term.atoms(sp.Function)]
    inner += [
        node.base for node in term.atoms(sp.Pow) if not (node.exp.is_Integer and node.exp > 0)
    ]
    return any(wave.has(u) for each in inner for wave in each.atoms(_PERIODIC))


def _at_witness(cases: tuple[sp.Tuple, ...], integrate: Integrator) -> sp.Expr:
    for value, condition in cases:
        if sp.S(condition).xreplace(integrate.scope.witness) == sp.true:
            relations = sp.S(condition).atoms(sp.core.relational.Relational)
            integrate.scope.assumed.extend(each.lhs - each.rhs for each in sp.ordered(relations))
            return value
    return sp.nan


def _is_usable(found: sp.Expr) -> bool:
    if found.has(sp.Integral, sp.I, sp.nan, sp.zoo, sp.RootSum):
        return False
    return all(type(node).__name__ in KNOWN for node in found.atoms(sp.Function))
