"""Break a long expression into lines of LaTeX."""

import textwrap
from typing import Any

import sympy as sp

from symriesz.display.printer import latex, ordered_terms, width
from symriesz.display.relations import LATEX_WORDS, phrase

# With its left-hand side, such a line fits the 34.5 em of the standard article class.
LINE_EMS = 28.5
_OPEN, _CLOSE = r"\Bigl[", r"\Bigr]"
_NEW_LINE = "\n"


def broken(expression: Any, room: float = LINE_EMS) -> list[str]:
    """Lines that each compile alone, and are the expression when read one after another."""
    lines = [""]
    for chunk in _chunks(expression, room - 3):
        starts_long_term, chunk = chunk.startswith(_NEW_LINE), chunk.removeprefix(_NEW_LINE)
        if lines[-1] and (starts_long_term or width(f"{lines[-1]} {chunk}") > room):
            product = not chunk.startswith(("+", "-", _CLOSE, ",", r"\text", r"\!"))
            lines.append(rf"\times {chunk}" if product and not _awaits_more(lines[-1]) else chunk)
        else:
            lines[-1] = f"{lines[-1]} {chunk}".strip()
    return lines


def definition_rows(name: str, value: sp.Expr) -> list[str]:
    """`name = value` as rows of an `align` environment."""
    first, *rest = broken(value)
    return [f"{name} &= {first}", *(rf"&\quad {{}} {line}" for line in rest)]


def _awaits_more(line: str) -> bool:
    return line.endswith((_OPEN, ",", r"\ "))


def _chunks(node: Any, room: float) -> list[str]:
    """Parts between which a line may end."""
    text = latex(node)
    if width(text) <= room:
        return [text]
    if node.is_Add:
        (start, *rest), *others = (_signed(term, room) for term in ordered_terms(node))
        chunks = [start.removeprefix("+ "), *rest]
        for start, *rest in others:
            chunks += [_NEW_LINE * bool(rest) + start, *rest]
        return chunks
    if node.is_Integer:
        first, *rest = textwrap.wrap(text, int(room))
        return [first, *(rf"\!{digits}" for digits in rest)]
    if node.is_Mul or node.is_Rational:
        return _product(node, room)
    if node.is_Pow:
        *base, last = _bracketed(node.base, room)
        return [*base, f"{last}^{{{latex(node.exp)}}}"]
    if isinstance(node, sp.Integral | sp.Sum):
        variable, *bounds = map(latex, node.limits[0])
        sign, ending = (
            r"\int" + "_{{{}}}^{{{}}}".format(*bounds) if bounds else r"\int",
            rf"\,d{variable}",
        )
        if isinstance(node, sp.Sum):
            sign, ending = rf"\sum_{{{variable}={bounds[0]}}}^{{{bounds[1]}}}", ""
        first, *rest = _factor(node.function, room - width(sign) - 1.5)
        *body, last = [f"{sign} {first}", *rest]
        return [*body, last + ending]
    if isinstance(node, sp.Piecewise):
        cases = [_case(value, condition, room) for value, condition in node.args]
        return _listed([cases[0], *([_NEW_LINE + first, *rest] for first, *rest in cases[1:])], "")
    if isinstance(node, sp.And | sp.Or):
        return phrase(node, latex, LATEX_WORDS)
    if node.is_Function:
        name = rf"\operatorname{{{type(node).__name__}}}"
        return _listed([_chunks(argument, room - 4) for argument in node.args], name)
    return [text]


def _signed(term: sp.Expr, room: float) -> list[str]:
    negative = term.could_extract_minus_sign()
    first, *rest = _factor(-term, room) if negative else _chunks(term, room)
    return [f"{'-' if negative else '+'} {first}", *rest]


def _product(node: sp.Expr, room: float) -> list[str]:
    if node.as_coeff_Mul()[0].is_negative:
        return _signed(node, room)
    factors = node.as_ordered_factors()
    if node.is_Rational or (factors[0].is_Rational and width(latex(factors[0])) > room):
        ratio = factors[0]
        factors[:1] = [sp.Integer(ratio.p), sp.Pow(ratio.q, -1, evaluate=False)]
    # Numbers and short denominators make one fraction in front.
    small = [
        f for f in factors if (f.is_Rational or sp.numer(f) == 1) and width(latex(f)) < room / 3
    ]
    front = [latex(sp.Mul(*small))] if small and width(latex(sp.Mul(*small))) < room else []
    rest = [factor for factor in factors if not (front and factor in small)]
    return front + [chunk for factor in rest for chunk in _factor(factor, room)]


def _factor(node: sp.Expr, room: float) -> list[str]:
    return _bracketed(node, room) if node.is_Add else _chunks(node, room)


def _bracketed(node: sp.Expr, room: float) -> list[str]:
    chunks = _chunks(node, room - 1.5)
    return [rf"\left({chunks[0]}\right)"] if len(chunks) == 1 else _listed([chunks], "")


def _listed(items: list[list[str]], name: str) -> list[str]:
    chunks = [chunk for *start, end in items for chunk in (*start, end + ",")]
    chunks[-1] = chunks[-1].removesuffix(",") + f" {_CLOSE}"
    return [f"{name}{_OPEN} {chunks[0]}", *chunks[1:]]


def _case(value: sp.Expr, condition: sp.Basic, room: float) -> list[str]:
    if condition == sp.true:
        return [*_chunks(value, room - 1.5), r"\text{ otherwise}"]
    first, *rest = _chunks(condition, room - 2)
    return [*_chunks(value, room - 1.5), rf"\text{{ if }} {first}", *rest]
