"""Short forms: terms collected by function, each with the shortest of several coefficients."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from symriesz.symbolic.terms import coefficients, distribute, factored, hiding_functions

_MOST_TERMS = 30


def compact(expression: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """An equal expression, as a sum of functions times rational coefficients."""
    if expression.has(sp.erf) and expression.has(sp.erfc):
        expression = expression.replace(sp.erf, lambda z: 1 - sp.erfc(z))
    expression = _with_one_gamma(expression)
    groups: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    for term in distribute(_tidy_arguments(expression, t), _holds_function):
        function, coefficient = _split(term, t)
        groups[function].append(coefficient)
    shifts = _shifts(expression, t)
    terms = []
    for function in sp.ordered(groups):
        terms.append(_shortest(_forms(sp.Add(*groups[function]), function, t, shifts)))
    return sp.Add(*terms)


def functions_in(expression: sp.Expr, t: sp.Symbol) -> set[sp.Expr]:
    """Those of which `compact` makes it a sum, but for 1."""
    return {_split(term, t)[0] for term in distribute(expression, _holds_function)} - {sp.S.One}


def with_common_factor(expression: sp.Expr) -> sp.Expr:
    """With a sum that all terms have as a factor in front, if that is shorter."""
    terms = [each.as_powers_dict() for each in sp.Add.make_args(expression)]
    shared = [base for base in terms[0] if base.is_Add and all(base in each for each in terms)]
    if len(terms) < 2 or not shared:
        return expression
    powers = {base: [each[base] for each in terms] for base in shared}
    front = sp.Mul(*(b ** min(p) for b, p in powers.items() if all(sp.S(n).is_Rational for n in p)))
    number, rest = sp.Add(*(each / front for each in expression.args)).primitive()
    return _shortest([expression, sp.Mul(number, front, rest)])


def _shortest(forms: Sequence[sp.Expr]) -> sp.Expr:
    return forms[0] if len(set(forms)) == 1 else min(forms, key=_length)


@lru_cache(maxsize=4096)
def _length(expression: sp.Expr) -> int:
    return sp.count_ops(expression)


def _with_one_gamma(expression: sp.Expr) -> sp.Expr:
    """Gamma functions whose arguments differ by whole numbers, as multiples of the last one."""
    kinds = defaultdict(list)
    for node in expression.atoms(sp.gamma):
        shift, rest = sp.expand(node.args[0]).as_coeff_Add()
        kinds[rest, shift % 1].append((shift, node))
    values: dict[sp.Expr, sp.Expr] = {}
    for members in kinds.values():
        top, last = max(members, key=lambda each: each[0])
        values |= {node: last / sp.rf(node.args[0], top - shift) for shift, node in members}
    return expression.xreplace(values)


def _is_function(factor: Any) -> bool:
    base, exponent = factor.as_base_exp()
    if factor.is_Function or base.is_Function:
        return not isinstance(base, sp.Abs)
    return not exponent.is_Integer and not (
        base.is_Atom and base.is_number and exponent.is_Rational
    )


def _holds_function(node: Any) -> bool:
    if node.is_Add or node.is_Mul:
        return any(map(_holds_function, node.args))
    return _holds_function(node.base) if node.is_Pow and node.exp.is_Integer else _is_function(node)


def _split(term: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """(function, coefficient), with one exponential, and whole powers moved out of radicals."""
    function, coefficient, exponent = sp.S.One, sp.S.One, sp.S.Zero
    for factor in sp.Mul.make_args(term):
        base, power = factor.as_base_exp()
        if base == sp.E:
            exponent += power
        elif not _is_function(factor):
            coefficient *= factor
        elif base.is_Function:
            function *= factor
        else:
            whole = sp.floor(power.as_coeff_Add()[0])
            function, coefficient = function * base ** (power - whole), coefficient * base**whole
    return function * sp.exp(_argument(exponent, t)), coefficient


def _factors(expression: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """The factors, each with a positive sign on its highest power of t."""
    factors = []
    for factor in sp.Mul.make_args(factored(expression)):
        base, power = factor.as_base_exp()
        in_t = base.is_Add and power.is_Integer and base.has(t) and base.is_polynomial(t)
        flipped = in_t and max(_by_degree(base, t).items())[1].could_extract_minus_sign()
        factors += [(-1) ** power, (-base) ** power] if flipped else [factor]
    return factors


@lru_cache(maxsize=4096)
def _argument(expression: sp.Expr, t: sp.Symbol) -> sp.Expr:
    expanded = hiding_functions(sp.expand, expression)
    return _shortest([expanded, sp.Mul(*_factors(expanded, t))])


def _tidy_arguments(expression: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """Write equal functions alike, so that they collect."""
    seen: dict[sp.Expr, sp.Expr] = {}

    def alike(argument: sp.Expr) -> sp.Expr:
        tidy = _argument(argument, t)
        return seen.setdefault(tidy, _shortest([tidy, argument]))

    def tidy(node: Any) -> sp.Expr:
        if node.is_Pow:
            return alike(node.base) ** sp.expand(node.exp)
        if isinstance(node, sp.log):
            return (
                sp.expand_log(node, factor=True) if node.is_number else sp.log(alike(node.args[0]))
            )
        if isinstance(node, sp.sin | sp.cos):  # multiplied out, whole periods drop out
            node = node.func(hiding_functions(sp.expand, node.args[0]))
            return node.replace(lambda n: isinstance(n, sp.sin | sp.cos), rebuilt)
        return rebuilt(node)

    def rebuilt(node: Any) -> sp.Expr:
        return node.func(*node.args[:-1], alike(node.args[-1]))

    def is_target(node: Any) -> bool:
        if node.is_Pow:
            return not node.exp.is_Integer
        return node.is_Function and not isinstance(node, sp.Piecewise)

    return expression.replace(is_target, tidy)


def _shifts(expression: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """The s for which t + s occurs inside a function or a power."""
    found = set()
    for node in expression.atoms(sp.Function, sp.Pow):
        for part in node.atoms(sp.Add):
            if (line := coefficients(part, t, 1)) and line[0] != 0 and line[1].is_number:
                found.add(sp.expand(line[0] / line[1]))
    return list(sp.ordered(found))[:3]


def _forms(
    coefficient: sp.Expr, function: sp.Expr, t: sp.Symbol, shifts: Sequence[sp.Expr]
) -> list[sp.Expr]:
    roots = [each for each in sp.Mul.make_args(function) if each.is_Pow]
    radicands = [each.base for each in roots if each.base.is_Add]
    parts = _factors(coefficient, t)
    if max(len(factor.args) for factor in parts) > _MOST_TERMS:
        # Multiplying out has lost the structure of a polynomial in many symbols.
        terms = [sp.Mul(*_factors(term, t)) for term in sp.Add.make_args(coefficient)]
        return [sp.Mul(*parts, function), sp.Add(*terms) * function]
    for root in roots:
        if count := _whole_power(root, parts, t):
            parts = _factors(sp.Mul(*parts) / sp.Mul(*_factors(root.base, t)) ** count, t)
            function = function / root * root.base ** (root.exp + count)
    number = sp.S.One
    factors: list[sp.Expr] = []
    for factor in _without_conjugates(parts, radicands):
        base, power = factor.as_base_exp()
        if not (base.is_Add and power.is_Integer):
            number *= factor
            continue
        matches = [(r, s) for r in radicands for s in (1, -1) if sp.expand(r - s * base) == 0]
        best, sign = matches[0] if matches else (_polynomial(base, t, shifts), 1)
        number, factors = number * sign**power, [*factors, best**power]
    # One product, or sympy would multiply the number into a lone sum.
    forms = [sp.Mul(number, *factors, function)]
    if any(f.is_Pow and not f.exp.is_number for f in sp.Mul.make_args(function)):
        forms.append(sp.powsimp(forms[0], combine="exp"))
    return forms + (_by_each_symbol(sp.Mul(*parts)) if function == 1 else [])


def _whole_power(root: sp.Expr, parts: Sequence[sp.Expr], t: sp.Symbol) -> int:
    """How often the parts hold a radicand that has come apart: into factors, or from its sign."""
    powers = sp.Mul(*parts).as_powers_dict()
    if (-root.base).is_Symbol:
        return int(powers[-root.base])
    if not (root.base.has(sp.Add) and root.exp.is_Rational):
        return 0
    own = [each.as_base_exp() for each in _factors(root.base, t) if not each.is_number]
    counts = [int(powers[base] / n) for base, n in own if base.is_Add]
    return min(counts, key=abs) if own[1:] and len(set(map(sp.sign, counts))) == 1 else 0


def _without_conjugates(parts: Sequence[sp.Expr], radicands: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Long factors A + B and A - B read better as A**2 - B**2."""
    kinds = defaultdict(list)
    for index, part in enumerate(parts):
        is_long = part.is_Add and len(part.args) > 2 and not {part, -part} & set(radicands)
        signless = is_long and frozenset(each for term in part.args for each in (term, -term))
        kinds[signless or index].append(part)
    return [hiding_functions(sp.expand, sp.Mul(*e)) if e[1:] else e[0] for e in kinds.values()]


@lru_cache(maxsize=4096)
def _by_degree(polynomial: sp.Expr, symbol: sp.Symbol) -> dict[int, sp.Expr]:
    """The coefficient of each power. `Poly` takes several times as long."""
    found: dict[int, list[sp.Expr]] = defaultdict(list)
    for term in sp.Add.make_args(sp.Add(*distribute(polynomial, lambda node: not node.is_Atom))):
        factors = sp.Mul.make_args(term)
        degree = sum(int(f.as_base_exp()[1]) for f in factors if f.as_base_exp()[0] == symbol)
        found[degree].append(sp.Mul(*(f for f in factors if f.as_base_exp()[0] != symbol)))
    return {degree: sp.Add(*terms) for degree, terms in found.items()}


@lru_cache(maxsize=4096)
def _by_each_symbol(expression: sp.Expr) -> list[sp.Expr]:
    """Collected in the powers of one symbol, for each of its symbols."""

    def collected(hidden: sp.Expr) -> sp.Tuple:
        numerator, denominator = sp.fraction(hidden)
        if any(each.exp < 0 for each in numerator.atoms(sp.Pow)):
            numerator, denominator = sp.fraction(sp.together(hidden))
        powers = {each: _by_degree(numerator, each) for each in sp.ordered(hidden.free_symbols)}
        sums = [[factored(c / denominator) * s**n for n, c in powers[s].items()] for s in powers]
        return sp.Tuple(*(sp.Add(*terms) for terms in sums))

    return list(hiding_functions(collected, expression))


def _polynomial(base: sp.Expr, t: sp.Symbol, shifts: Sequence[sp.Expr]) -> sp.Expr:
    """A polynomial as it is, collected in one symbol, or in powers of a shifted symbol."""
    forms = [base]
    if len(base.args) > 2:
        forms += _by_each_symbol(base)
        for shift in shifts:
            for symbol in sp.ordered(base.free_symbols & (shift.free_symbols | {t})):
                moved = shift if symbol == t else sp.expand(shift / shift.diff(symbol) - symbol)
                if moved != 0 and not moved.has(symbol, sp.zoo, sp.nan):
                    about = hiding_functions(sp.expand, base.xreplace({symbol: symbol - moved}))
                    forms.append(about.xreplace({symbol: symbol + moved}))
    return _shortest(forms)
