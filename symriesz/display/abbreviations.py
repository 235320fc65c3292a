"""Names for the long subexpressions that repeat on a page, such as the paper's θ(t)."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp

from symriesz.display.layout import Display, Formula, Page, Prose, Section
from symriesz.display.names import function, letter

_WORTH_A_NAME, _FEWEST_USES = 5, 3  # operations, and occurrences
_SEALED = (sp.Integral, sp.Sum)


def abbreviated(page: Page, ends: Sequence[sp.Expr]) -> list[Prose | Display]:
    """One thing has one name throughout, and is defined where it first occurs.

    A function of t is named together with its values at the two ends: θ(t), θ(a) and θ(b).
    """
    displays = [each for each in page if isinstance(each, Display)]
    if not displays:
        return list(page)
    formulas = [f for each in displays for s in each.sections for f in s.formulas if not f.quoted]
    names = _Names([each.value for each in formulas], displays[0].t, ends)

    def short(sections: Sequence[Section]) -> tuple[Section, ...]:
        return tuple(
            replace(s, formulas=tuple(map(names.in_formula, s.formulas))) for s in sections
        )

    def shortened(each: Display) -> Display:
        general, special = short(each.sections), short(each.special)
        return replace(each, sections=general, special=special, definitions=names.new_definitions())

    return [shortened(each) if isinstance(each, Display) else each for each in page]


class _Names:
    def __init__(self, values: Sequence[sp.Expr], t: sp.Symbol, ends: Sequence[sp.Expr]) -> None:
        nodes = [node for value in values for node in _outermost(value)]
        uses = Counter(_identity(node)[1] for node in nodes)
        families: list[tuple[sp.Expr, dict[Hashable, tuple[sp.Expr, tuple[sp.Expr, ...]]]]] = []
        long = {each for each in map(_root, nodes) if sp.count_ops(each) >= _WORTH_A_NAME}
        # The value at an end has a name only if its function has.
        brief = {each for each in map(_root, nodes) if each.has(t)} - long
        spelled = {_identity(_moved(each, {t: end}))[1] for each in brief for end in ends}
        long = {each for each in long if each.has(t) or _identity(each)[1] not in spelled}
        for node in sp.ordered(long, keys=lambda each: (not each.has(t), -sp.count_ops(each))):
            places = [(end,) for end in (*ends, t)] if node.has(t) else [()]
            images = [_identity(_moved(node, dict(zip([t], at)))) for at in places]
            members = {key: (sign, at) for (sign, key), at in zip(images, places) if key in uses}
            if _identity(node)[1] in uses and sum(uses[key] for key in members) >= _FEWEST_USES:
                families.append((node, members))
                uses = Counter({key: count for key, count in uses.items() if key not in members})
        head = letter("theta rho chi omega Theta Xi")
        self._names: dict[Hashable, sp.Expr] = {}
        self._undefined: dict[Any, Formula] = {}
        self._used: set[Any] = set()
        for index, (node, members) in enumerate(families, 1):
            name = function(head, index if families[1:] else "")
            self._names |= {key: sign * name(*at) for key, (sign, at) in members.items()}
            self._undefined[name] = Formula(name(*[t] * node.has(t)), node)

    def in_formula(self, formula: Formula) -> Formula:
        if formula.quoted or not self._names:
            return formula
        value = self._short(formula.value)
        self._used |= {each.func for each in value.atoms(sp.Function)}
        return replace(formula, value=value)

    def new_definitions(self) -> tuple[Formula, ...]:
        """Those of the names that were used for the first time, and of the names within them."""
        found: dict[Any, Formula] = {}
        while name := next((each for each in self._undefined if each in self._used), None):
            formula = self._undefined.pop(name)
            found[name] = replace(formula, value=self._inside(formula.value))
            self._used |= {each.func for each in found[name].value.atoms(sp.Function)}
        return tuple(found[name] for name in sorted(found, key=lambda f: (len(str(f)), str(f))))

    def _short(self, node: Any) -> sp.Expr:
        if _is_nameable(node):
            sign, key = _identity(node)
            if key in self._names:
                return (sign * self._names[key]) ** (node.exp.p if node.is_Pow else 1)
        return self._inside(node)

    def _inside(self, node: Any) -> sp.Expr:
        if isinstance(node, sp.Piecewise):
            return sp.Piecewise(*((self._short(v), c) for v, c in node.args), evaluate=False)
        parts = node.args if isinstance(node, _SEALED) else tuple(map(self._short, node.args))
        return node if parts == node.args else node.func(*parts)


def _is_nameable(node: Any) -> bool:
    if node.is_Pow:
        return bool(node.exp.is_Rational and node.exp.q > 1)
    return node.is_Function and not (isinstance(node, sp.Piecewise) or hasattr(node, "parts"))


def _moved(node: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    if isinstance(node, sp.polylog):  # slow to evaluate
        return node.func(*(each.xreplace(values) for each in node.args), evaluate=False)
    return node.xreplace(values)


def _root(node: sp.Expr) -> sp.Expr:
    return node.base ** sp.Rational(1, node.exp.q) if node.is_Pow else node


@lru_cache(maxsize=1024)
def _identity(node: sp.Expr) -> tuple[sp.Expr, Hashable]:
    """A sign, and a key that is the same for every spelling of the rest."""
    sign, node = node.as_coeff_Mul()
    if abs(sign) != 1 or not _is_nameable(node):
        return sp.S.One, None
    parts = [sp.expand(a, power_exp=False, log=False) if a.is_commutative else a for a in node.args]
    if node.is_Pow:
        return sign, (parts[0], node.exp.q)
    if len(parts) > 1:
        return sign, (node.func, *parts)
    odd, rest = node.func(*parts).as_coeff_Mul()
    return (sign * odd, (rest,)) if abs(odd) == 1 else (sign, (odd, rest))


def _outermost(node: Any) -> Iterator[sp.Expr]:
    """The outermost functions and roots."""
    if isinstance(node, sp.Piecewise):
        for formula, _ in node.args:
            yield from _outermost(formula)
    elif _is_nameable(node):
        yield node
    elif not isinstance(node, _SEALED):
        for part in node.args:
            yield from _outermost(part)
