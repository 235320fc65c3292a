"""Sums of terms in a normal form that the integration rules can match."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.simplify.fu import TR8

from symriesz.symbolic import factoring
from symriesz.symbolic.scope import LogAbs

_MOST_OPERATIONS, _HIGHEST_POWER = 150, 12
_HYPERBOLIC = sp.functions.elementary.hyperbolic.HyperbolicFunction


def is_small(expression: sp.Expr) -> bool:
    """Whether multiplying it out and factoring it are sure to end soon."""
    powers = [abs(each.exp) for each in expression.atoms(sp.Pow) if each.exp.is_number]
    return sp.count_ops(expression) <= _MOST_OPERATIONS and max(powers, default=0) <= _HIGHEST_POWER


def distribute(expression: sp.Expr, opens: Callable[[sp.Expr], bool]) -> list[sp.Expr]:
    """Multiply out the sums for which `opens` is true, leaving arguments and denominators alone."""
    if not opens(expression):
        return [expression]
    if expression.is_Add:
        return [term for part in expression.args for term in distribute(part, opens)]
    if expression.is_Mul:
        factors = expression.args
    elif expression.is_Pow and expression.base.is_Add and expression.exp.is_Integer:
        factors = (expression.base,) * int(expression.exp) if expression.exp > 0 else ()
    else:
        factors = ()
    if not factors:
        return [expression]
    products = [sp.S.One]
    for factor in factors:
        terms = distribute(factor, opens)
        products = [product * term for product in products for term in terms]
        if len(products) > 32:  # let like terms merge before the next factor
            products = list(sp.Add.make_args(sp.Add(*products)))
    return products


def linear_combination(expression: sp.Expr, u: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """{term: coefficient}, with every term a plain product that depends on u, or 1."""
    collected: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    pending = distribute(_tidy(expression, u), lambda node: node.has(u))
    while pending:
        coefficient, term = pending.pop().as_independent(u, as_Add=False)
        rewritten = _merge_products(term, u)
        if rewritten == term:
            collected[term].append(coefficient)
        else:
            pending += distribute(coefficient * _tidy(rewritten, u), lambda node: node.has(u))
    sums = {term: as_one_fraction(sp.Add(*parts)) for term, parts in collected.items()}
    return {term: sums[term] for term in sp.ordered(sums) if sums[term] != 0}


def hiding_functions(operation: Callable[[sp.Expr], sp.Expr], expression: sp.Expr) -> sp.Expr:
    """Apply a polynomial operation, with functions and radicals standing in as symbols."""
    hidden: dict[sp.Expr, sp.Symbol] = {}

    def hide(node: Any) -> sp.Expr:
        if node.is_Rational or node.is_Symbol:
            return node
        if node.is_Add or node.is_Mul:
            return node.func(*map(hide, node.args))
        if node.is_Pow and node.exp.is_Integer:
            return hide(node.base) ** node.exp
        return hidden.setdefault(node, sp.Symbol(f"_hidden{len(hidden)}"))

    result = operation(hide(expression))
    return result.xreplace({symbol: node for node, symbol in hidden.items()})


@lru_cache(maxsize=4096)
def factored(expression: sp.Expr) -> sp.Expr:
    if not any(each.as_base_exp()[0].is_Add for each in sp.Mul.make_args(expression)):
        return expression
    # sympy ranks z and z0 alike, so their order, and with it the signs, would vary between runs.
    tied = [s for s in expression.free_symbols if s.name[-1:] == "0" and s.name[0] != "_"]
    apart = {symbol: sp.Symbol(f"_tied_{symbol}") for symbol in tied}
    back = {new: old for old, new in apart.items()}
    return hiding_functions(
        lambda hidden: factoring.factor(hidden.xreplace(apart)).xreplace(back), expression
    )


def as_one_fraction(expression: sp.Expr) -> sp.Expr:
    return factored(expression) if expression.is_Add else expression


def coefficients(expression: sp.Expr, u: sp.Symbol, degree: int) -> list[sp.Expr] | None:
    """The coefficients, lowest first, of a polynomial in u of exactly this degree."""
    if not expression.has(u) or not expression.is_polynomial(u):
        return None
    powers = linear_combination(expression, u)
    if u**degree not in powers or not set(powers) <= {u**n for n in range(degree + 1)}:
        return None
    return [powers.get(u**n, sp.S.Zero) for n in range(degree + 1)]


def as_cosine(expression: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """(a, b, θ) for an expression a + b cos θ with θ linear in u."""
    terms = linear_combination(expression, u)
    a, waves = terms.pop(sp.S.One, sp.S.Zero), list(terms)
    if not waves or not all(isinstance(each, sp.sin | sp.cos) for each in waves):
        return None
    angle = waves[0].args[0]
    phases = [sp.expand(w.args[0] - angle) - int(isinstance(w, sp.sin)) * sp.pi / 2 for w in waves]
    if not coefficients(angle, u, 1) or sp.Tuple(*phases).has(u):
        return None
    if len(waves) == 1:
        return a, terms[waves[0]], angle + phases[0]
    b, c = (sp.Add(*(terms[w] * f(p) for w, p in zip(waves, phases))) for f in (sp.cos, sp.sin))
    return a, sp.sqrt(factored(b**2 + c**2)), angle + sp.atan2(c, b)


def split_power(term: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """(n, rest) with term = u**n * rest."""
    power, rest = sp.S.Zero, []
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if base == u and not exponent.has(u):
            power += exponent
        else:
            rest.append(factor)
    return power, sp.Mul(*rest)


def monomial(expression: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(c, q) if the expression is c * u**q."""
    constant, varying = expression.as_independent(u, as_Add=False)
    power, rest = split_power(varying, u)
    return (constant, power) if rest == 1 and power != 0 else None


def _tidy(node: Any, u: sp.Symbol) -> sp.Expr:
    """Give equal functions of u equal arguments."""
    if node.is_Atom or not node.has(u):
        return node
    if node.is_Add or node.is_Mul:
        return node.func(*(_tidy(argument, u) for argument in node.args))
    if node.is_Pow and node.exp.has(u):
        return sp.exp(_flat(node.exp * sp.log(node.base), u))
    if node.is_Pow and node.exp.is_Integer and node.exp > 0:
        return _tidy(node.base, u) ** node.exp
    if node.is_Pow:
        return _tidy_power(_flat(node.base, u), node.exp, u)
    if isinstance(node, sp.sinc):
        return _tidy(sp.sin(node.args[0]) / node.args[0], u)
    if isinstance(node, LogAbs) and len(parts := _logarithms(node.args[0], u)) > 1:
        return _tidy(sp.Add(*parts), u)
    if isinstance(node, LogAbs):
        content, primitive = _flat(node.args[0], u).primitive()
        return LogAbs(content) + LogAbs(primitive)
    return node.func(*(_flat(a, u) if isinstance(a, sp.Expr) else a for a in node.args))


def _logarithms(argument: sp.Expr, u: sp.Symbol) -> list[sp.Expr]:
    """The logarithm of a product as a sum, with the constant's own as the first term."""
    constant, varying = argument.as_independent(u, as_Add=False)
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(varying)]
    if len(powers) == 1 and (powers[0][1] == 1 or powers[0][0] == sp.E):
        return []
    return [LogAbs(constant), *(exponent * LogAbs(base) for base, exponent in powers)]


def _flat(expression: sp.Expr, u: sp.Symbol) -> sp.Expr:
    if not expression.has(u):
        return expression
    return sp.Add(*(term * factor for term, factor in linear_combination(expression, u).items()))


def _tidy_power(base: sp.Expr, exponent: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """Take constant factors and the lowest power of u out of the base, where that is valid."""
    outside = sp.S.One
    parts = [split_power(term, u) for term in sp.Add.make_args(base)]
    if (exponent.is_Integer or u.is_positive) and all(power.is_Rational for power, _ in parts):
        lowest = min(power for power, _ in parts)
        outside = u ** (lowest * exponent)
        base = sp.Add(*(rest * u ** (power - lowest) for power, rest in parts))
    if base.is_Add and base.is_polynomial(u):
        terms = [term.as_independent(u, as_Add=False) for term in base.args]
        shared = sp.Mul.make_args(hiding_functions(sp.gcd_terms, base))
        movable = [
            f for f in shared if exponent.is_Integer or f.is_extended_nonnegative or _is_even(f)
        ]
        content = sp.Mul(*(factor for factor in movable if not factor.has(u)))
        outside *= content**exponent
        base = sp.Add(*(as_one_fraction(factor / content) * term for factor, term in terms))
    return outside * base**exponent


def _is_even(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_even)


def _merge_products(term: sp.Expr, u: sp.Symbol) -> sp.Expr:
    """One exponential, one sine or cosine and one power of u to a term."""
    power, rest = split_power(term, u)
    if isinstance(rest, sp.sinh | sp.cosh) and not power.is_negative:
        return term
    exponent, waves, others = sp.S.Zero, sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(rest):
        base, count = factor.as_base_exp()
        if isinstance(factor, sp.exp):
            exponent += count
        elif isinstance(base, sp.sin | sp.cos) and count.is_Integer and count > 0:
            waves *= factor
        else:
            others *= factor.replace(lambda node: _is_hyperbolic(node, u), _as_exponentials)
    if waves.is_Mul or waves.is_Pow:
        waves = TR8(waves)
    return u**power * sp.exp(_flat(exponent, u)) * waves * others


def _is_hyperbolic(node: sp.Basic, u: sp.Symbol) -> bool:
    return isinstance(node, _HYPERBOLIC) and node.has(u)


def _as_exponentials(node: sp.Expr) -> sp.Expr:
    return node.rewrite(sp.exp, deep=False)
