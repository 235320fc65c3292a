"""A page of formulas and prose as LaTeX, or as terminal text."""

import re
import textwrap
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import sympy as sp

from symriesz.display.escaping import escape
from symriesz.display.layout import Display, Formula, Page, Prose, Section, pieces
from symriesz.display.lines import LINE_EMS, broken, definition_rows
from symriesz.display.printer import latex, plain, width

_TERMINAL_COLUMNS = 88
_ROW_END = " \\\\\n"
_ROWS_KEPT_TOGETHER = 18
_BETWEEN_FORMULAS = re.compile(r"(?<!\\colon) \\\\\n(?!&\\quad|\\intertext)")
_SHORT_BRACKETS = re.compile(r"\([^()]{1,24}\)")
_WIDEST_NAME = 6.0


def fragment(page: Page) -> str:
    """One `align*` environment. The page starts with formulas."""
    if isinstance(last := page[-1], Prose):
        return f"{fragment(page[:-1])}\n% {_latex_prose(last)}"
    body = "".join(
        rf"\intertext{{{_latex_prose(each)}}}" + "\n"
        if isinstance(each, Prose)
        else _ROW_END.join(rows(each)) + _ROW_END
        for each in page
    ).removesuffix(_ROW_END)
    if body.count(_ROW_END) > _ROWS_KEPT_TOGETHER:
        body = _BETWEEN_FORMULAS.sub(r" \\displaybreak[0]\g<0>", body)
    return "\\begin{align*}\n" + body + "\n\\end{align*}"


def aligned(page: Page) -> str:
    """An `aligned` environment, for math mode. The prose is short, and has no expressions."""
    parts = [rows(p) if isinstance(p, Display) else [rf"&\text{{{p.words}}}"] for p in page]
    body = _ROW_END.join(row for part in parts for row in part)
    return "\\begin{aligned}\n" + body + "\n\\end{aligned}"


def environment(lines: Sequence[str]) -> str:
    return "\\begin{align*}\n" + _ROW_END.join(lines) + "\n\\end{align*}"


def paragraph(item: Prose | Display) -> str:
    """As a part of a document, where formulas may be broken across pages anyway."""
    return _latex_prose(item) if isinstance(item, Prose) else environment(rows(item))


def _latex_prose(prose: Prose) -> str:
    return prose.words.format(
        *(escape(e) if isinstance(e, str) else f"${latex(e)}$" for e in prose.expressions)
    )


def rows(display: Display) -> list[str]:
    """The rows of an `align` or `aligned` environment."""
    found = _latex_sections(display.sections, display.t)
    if display.proviso != sp.true:
        found += _remark("provided that", display.proviso, "")
    found += _latex_sections(display.special, display.t)
    found += [r"&\text{where}"] * bool(display.definitions)
    return found + [row for each in display.definitions for row in _latex_formula(each, display.t)]


def _latex_sections(sections: Sequence[Section], t: sp.Symbol) -> list[str]:
    found = []
    for section in sections:
        if section.condition != sp.true:
            found += _remark("If", section.condition, r"\colon")
        elif len(sections) > 1:
            found.append(r"&\text{Otherwise:}")
        flush = any(_is_wide(each.left) for each in section.formulas)
        found += [row for each in section.formulas for row in _latex_formula(each, t, flush)]
    return found


def _stretches(formula: Formula, t: sp.Symbol) -> list[tuple[sp.Basic, sp.Expr]]:
    def between(left: Any, right: Any) -> sp.Basic:
        bounds = [(sp.Ge, left), (sp.Lt, right)]
        held = [kind(t, bound, evaluate=False) for kind, bound in bounds if bound is not None]
        return sp.And(*held, evaluate=False) if held[1:] else held[0] if held else formula.within

    return [(between(left, right), value) for left, right, value in pieces(formula.value, t)]


def _is_wide(left: sp.Expr) -> bool:
    return isinstance(left, sp.Integral) or width(latex(left)) > _WIDEST_NAME


def _latex_formula(formula: Formula, t: sp.Symbol, flush: bool = False) -> list[str]:
    """Aligned at the equals sign, or else `flush` left."""
    name, parts = latex(formula.left), _stretches(formula, t)
    body = r" \\[2ex] ".join(
        rf"\displaystyle {latex(v)}, & {latex(c)}" for c, v in parts[1:] and parts
    )
    cases = rf"\begin{{cases}} {body} \end{{cases}}"
    if parts[1:] and width(cases) <= LINE_EMS:
        return [f"{name} &= {cases}"]
    found = []
    for where, value in parts:
        if not flush:
            found += definition_rows(name, value)
        elif width(whole := f"{name} = {latex(value)}") <= LINE_EMS:
            found.append(f"&{whole}")
        else:
            found += [f"&{line}" for line in broken(formula.left)] + definition_rows("", value)
        if where != sp.true:
            remark = rf"\quad\text{{for }} {latex(where)}"
            fits = width(found[-1].partition("&")[2] + remark) <= LINE_EMS
            found[-1:] = [f"{found[-1]} {remark}"] if fits else [found[-1], f"&{remark}"]
    return found


def _remark(words: str, condition: sp.Basic, ending: str) -> list[str]:
    lines = broken(condition, LINE_EMS - 0.5 * len(words))
    lines[0] = rf"\text{{{words} }} {lines[0]}"
    return [f"&{line}" for line in lines[:-1]] + [f"&{lines[-1]}{ending}"]


def text(page: Page) -> str:
    lines = []
    for item in page:
        if isinstance(item, Prose):
            lines.append(wrapped(item.words.format(*map(plain, item.expressions)), 0, 0))
            continue
        lines += _text_sections(item.sections, item.t)
        if item.proviso != sp.true:
            lines.append(wrapped(f"provided that {plain(item.proviso)}", 2))
        lines += _text_sections(item.special, item.t)
        lines += [
            wrapped(f"where\0{plain(f.left)} = {plain(f.value)}", 2) for f in item.definitions
        ]
    return "\n".join(lines)


def _text_sections(sections: Sequence[Section], t: sp.Symbol) -> list[str]:
    lines = []
    for section in sections:
        if headed := section.condition != sp.true or len(sections) > 1:
            general = section.condition == sp.true
            lines.append(wrapped("otherwise:" if general else f"if {plain(section.condition)}:", 2))
        for formula in section.formulas:
            for where, value in _stretches(formula, t):
                remark = f"   for {plain(where)}".replace(" ", "\0") * (where != sp.true)
                line = f"{plain(formula.left)} = {plain(value)}{remark}"
                lines.append(wrapped(line, 4 if headed else 2))
    return lines


def wrapped(line: str, indent: int, hanging: int = 4) -> str:
    # An operator stays with the term after it, and a name with the start of its value.
    glued = line.replace(" + ", " +\0").replace(" - ", " -\0").replace(" = ", "\0=\0", 1)
    filled = textwrap.fill(
        " ".join(_unbroken(glued, _TERMINAL_COLUMNS - indent - hanging)), _TERMINAL_COLUMNS,
        initial_indent=" " * indent, subsequent_indent=" " * (indent + hanging),
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip
    return filled.replace("\0", " ")


def _unbroken(line: str, room: int) -> list[str]:
    """Parts between which a line may end: within brackets only where it has to."""
    if len(line) <= room or " " not in line:
        return [line.replace(" ", "\0")]
    depths = list(accumulate((each == "(") - (each == ")") for each in line))
    outside = _SHORT_BRACKETS.sub(lambda match: match[0].replace(" ", "\0"), line)
    spaces = [n for n, each in enumerate(outside if " " in outside else line) if each == " "]
    outermost = min(depths[index] for index in spaces)
    cuts = [-1, *(index for index in spaces if depths[index] == outermost), len(line)]
    return [part for a, b in pairwise(cuts) for part in _unbroken(line[a + 1 : b], room)]
