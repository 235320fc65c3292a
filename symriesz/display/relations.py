"""Conditions in words: -1 < x < 1, one list of excluded values, and brackets around a mix."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

LATEX_WORDS = {
    "==": "=", "!=": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq",
    "and": r"\text{ and }", "or": r"\text{ or }", "outside": r"\notin \{{{}\}}",
    "fractional": r"\text{ is not an integer}",
}  # fmt: skip
TEXT_WORDS = {
    **{sign: sign for sign in ("!=", "<", "<=", ">", ">=", "and", "or")},
    "==": "=", "outside": "not in {{{}}}", "fractional": "is not an integer",
}  # fmt: skip
_SIGNS = ("==", "<", "<=", ">", ">=", "!=")


def phrase(condition: Any, show: Callable[[Any], str], words: Mapping[str, str]) -> list[str]:
    """The condition in parts, between which a line may end."""
    if isinstance(condition, sp.Or):
        alternatives = sorted(condition.args, key=_place)
        return _joined([phrase(each, show, words) for each in alternatives], words["or"])
    parts = sorted(sp.And.make_args(condition), key=_rank)
    about = defaultdict(list)
    for relation in (each for each in parts if each.is_Relational):
        about[relation.lhs].append(relation)
    said = [[text] for own in about.values() for text in _about_one(own, show, words)]
    said += [
        phrase(each, show, words) if isinstance(each, sp.Or) else [show(each)]
        for each in parts
        if not each.is_Relational
    ]
    return _joined(said, words["and"])


def _joined(items: Sequence[list[str]], word: str) -> list[str]:
    if len(items) == 1:
        return items[0]
    closed = [[f"({p[0]}", *p[1:-1], f"{p[-1]})"] if p[1:] else p for p in items]
    return closed[0] + [each for first, *rest in closed[1:] for each in (f"{word} {first}", *rest)]


def _about_one(relations: list[Any], show: Any, words: Mapping[str, str]) -> list[str]:
    """Relations that have one left side."""
    name, said = show(relations[0].lhs), []
    strict = {each.rhs for each in relations if each.rel_op in ("<", ">")}
    relations = [each for each in relations if each.rel_op != "!=" or each.rhs not in strict]
    lower, upper = ([r for r in relations if r.rel_op[0] == side] for side in "><")
    for low, high in zip(lower, upper):
        start = f"{show(low.rhs)} {words[low.reversed.rel_op]}"
        said.append(f"{start} {name} {words[high.rel_op]} {show(high.rhs)}")
        relations = [each for each in relations if each not in (low, high)]
    excluded = [each for each in relations if each.rel_op == "!=" and not each.has(sp.floor)]
    for each in (r for r in relations if len(excluded) < 2 or r not in excluded):
        if each.rel_op == "!=" and each.rhs == sp.floor(each.lhs):
            said.append(f"{name} {words['fractional']}")
        else:
            said.append(f"{name} {words[each.rel_op]} {show(each.rhs)}")
    values = ", ".join(show(each.rhs) for each in excluded)
    return said + [f"{name} {words['outside'].format(values)}"] * (len(excluded) > 1)


def _rank(part: Any) -> tuple[Any, ...]:
    if not part.is_Relational:
        return len(_SIGNS), 0.0, sp.default_sort_key(part)
    return _SIGNS.index(part.rel_op), _size(part.rhs), sp.default_sort_key(part)


def _size(bound: sp.Expr) -> float:
    value = (
        bound.as_independent(*bound.free_symbols, as_Add=True)[0] if bound.free_symbols else bound
    )
    return float(value) if value.is_comparable else 0.0


def _place(alternative: Any) -> tuple[Any, ...]:
    """Intervals go from left to right."""
    parts = [each for each in sp.And.make_args(alternative) if each.is_Relational]
    starts = [_size(each.rhs) for each in parts if each.rel_op[0] in ">="]
    last = not parts or any(each.rel_op == "!=" for each in parts)
    about = sorted({str(each.lhs) for each in parts})
    start = max(starts, default=-float("inf"))
    return last, len(about), about, start, sp.default_sort_key(alternative)
