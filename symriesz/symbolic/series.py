"""Series in Bessel functions, for an exponential, sine or cosine of a sine.

The Jacobi-Anger expansion makes such a kernel a Fourier series. The representer of its general
term is derived like any other, with the term's number as one more symbol.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp

from symriesz.display.layout import by_cases
from symriesz.errors import KernelError
from symriesz.numeric.singular import critical_parts
from symriesz.symbolic import cache
from symriesz.symbolic.conditions import comparison
from symriesz.symbolic.cuts import factors
from symriesz.symbolic.definitions import unused_symbol
from symriesz.symbolic.derivation import Derivation, Task, equations
from symriesz.symbolic.related import whole_formula
from symriesz.symbolic.terms import as_cosine, hiding_functions, is_small, linear_combination

_OUTER = (sp.exp, sp.cos, sp.sin, sp.cosh, sp.sinh)


class Expansion(NamedTuple):
    """`start`, plus the sum of `weight` times `term` over n >= 1. The weight is free of t."""

    start: sp.Expr
    weight: sp.Expr
    term: sp.Expr


def bessel_series(task: Task, found: Derivation, budget: float) -> list[sp.Expr] | None:
    """η^(order), η and the kernel, if every term that did not close has such a series."""
    t, rest = task.t, found.remainder
    if not (is_small(rest) and any(_is_nested(each, t) for each in rest.atoms(*_OUTER))):
        return None
    name = unused_symbol("n m j", task.kernel, t, *task.ends).name
    n = sp.Symbol(name, positive=True, integer=True)
    head, sums = task.kernel - rest, [sp.S.Zero] * 3
    for term, coefficient in linear_combination(rest, t).items():
        for start, weight, general in _expansions(coefficient * term, t, n):
            head += start
            if weight == 0:
                continue
            own = replace(task, kernel=general)
            if not (derived := _closed(own, budget)):
                return None
            first, derived = _past_resonances(derived, n)
            head += sp.Add(*((weight * general).xreplace({n: sp.S(k)}) for k in range(1, first)))
            formulas = [whole_formula(own, derived, index) for index in (0, 1)]
            terms = [weight * hiding_functions(sp.factor_terms, each) for each in formulas]
            terms.append(weight * general)
            sums = [total + sp.Sum(each, (n, first, sp.oo)) for total, each in zip(sums, terms)]
    own = replace(task, kernel=head)
    if not (derived := _closed(own, budget)):
        return None
    starts = [whole_formula(own, derived, 0), whole_formula(own, derived, 1), head]
    weights = [each.function.as_independent(t)[0] for each in sums[2].atoms(sp.Sum)]
    poles = {cut for part in critical_parts(sp.Tuple(*weights)) for cut in factors(part)}
    finite = sp.And(*(comparison(each, sp.Ne) for each in poles))
    return [by_cases([(start + total, finite)]) for start, total in zip(starts, sums)]


def _closed(task: Task, budget: float) -> Derivation | None:
    try:
        found = cache.derivation(task, budget)
    except KernelError:  # a pole that only the whole series cancels
        return None
    return found if found.remainder == 0 else None


def _is_nested(factor: Any, t: sp.Symbol) -> bool:
    waves = factor.args[0].atoms(sp.sin, sp.cos) if isinstance(factor, _OUTER) else ()
    return any(each.has(t) for each in waves)


def _expansions(term: sp.Expr, t: sp.Symbol, n: sp.Symbol) -> list[Expansion]:
    outer: Any = next((each for each in sp.Mul.make_args(term) if _is_nested(each, t)), None)
    parts = sp.Add.make_args(outer.args[0]) if outer else ()
    waves = sp.Add(*(p for p in parts if any(f.has(t) for f in p.atoms(sp.sin, sp.cos))))
    if not (found := as_cosine(waves, t)):
        return [Expansion(term, sp.S.Zero, sp.S.Zero)]
    (_, size, angle), phase = found, outer.args[0] - waves
    constant, factor = (term / outer).as_independent(t, as_Add=False)
    bessel, sign = (sp.besselj, -1) if isinstance(outer, sp.sin | sp.cos) else (sp.besseli, 1)
    value, slope = outer.func(phase), outer.func(t).diff(t).xreplace({t: phase})
    # F(p + w) is F(p) times an even function of w, plus F'(p) times an odd one.
    kinds = [(value, 2 * n, sign**n), (slope, 2 * n - 1, sign ** (n - 1))]
    expansions: list[Expansion] = []
    for front, harmonic, alternating in [(value, n, 1)] if isinstance(outer, sp.exp) else kinds:
        start = constant * factor * front * bessel(0, size) if not expansions else sp.S.Zero
        general = factor * front * sp.cos(sp.expand(harmonic * angle))
        outside, general = general.as_independent(t, as_Add=False)
        weight = 2 * constant * outside * alternating * bessel(harmonic, size)
        expansions.append(Expansion(start, sp.powsimp(weight), general))
    return expansions


def _past_resonances(found: Derivation, n: sp.Symbol) -> tuple[int, Derivation]:
    """The first n from which on no term is a special case, and the derivation for those."""
    special = {key: equations(key).get(n) for key, *_ in found.special}
    resonant = {value for value in special.values() if value is not None and value.is_Integer}
    excluded = {sp.Ne(n, value) for value in resonant}
    first = int(max(resonant, default=0)) + 1
    return first, replace(
        found,
        conditions=tuple(each for each in found.conditions if each not in excluded),
        special=tuple(each for each in found.special if special[each[0]] not in resonant),
    )
