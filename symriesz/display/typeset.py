"""Sections of formulas as aligned LaTeX rows, or as terminal text."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from symriesz.display.layout import Formula, Section, abbreviations, pieces, rebuilt
from symriesz.display.lines import LINE_EMS, broken, definition_rows
from symriesz.display.printer import latex, ordered_terms, width

_TERMINAL_COLUMNS = 88
_ROW_END = " \\\\\n"
_ROWS_KEPT_TOGETHER = 18


@dataclass(frozen=True)
class Display:
    """Formulas by case, with what their names mean and the conditions that they assume."""

    t: sp.Symbol
    sections: tuple[Section, ...]
    conditions: tuple[sp.Basic, ...] = ()
    definitions: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    special: tuple[Section, ...] = ()

    def abbreviated(self, ends: Sequence[sp.Expr]) -> "Display":
        values = [formula.value for section in self.sections for formula in section.formulas]
        replacements, definitions = abbreviations(values, self.t, ends)
        short = [
            Section(
                s.condition,
                tuple(replace(f, value=rebuilt(f.value, replacements)) for f in s.formulas),
            )
            for s in self.sections
        ]
        return replace(self, sections=tuple(short), definitions=tuple(definitions))

    def latex(self) -> str:
        rows = self.rows()
        if rows.count(_ROW_END) > _ROWS_KEPT_TOGETHER:
            rows = rows.replace(_ROW_END, r" \displaybreak[0]" + _ROW_END)
        return "\\begin{align*}\n" + rows + "\n\\end{align*}"

    def rows(self) -> str:
        """The body of an `align` or `aligned` environment."""
        rows = self._latex_sections(self.sections)
        for index, (name, value) in enumerate(self.definitions):
            rows += [r"&\text{where}"] * (index == 0) + definition_rows(latex(name), value)
        if self.conditions:
            rows += _remark("provided that", sp.And(*self.conditions, evaluate=False), "")
        return _ROW_END.join(rows + self._latex_sections(self.special))

    def _latex_sections(self, sections: Sequence[Section]) -> list[str]:
        rows = []
        for section in sections:
            if section.condition != sp.true:
                rows += _remark("If", section.condition, r"\colon")
            elif len(sections) > 1:
                rows.append(r"&\text{Otherwise:}")
            for formula in section.formulas:
                rows += self._latex_formula(formula)
        return rows

    def _latex_formula(self, formula: Formula) -> list[str]:
        parts = [
            (self._interval(left, right, latex, r"\leq"), v)
            for left, right, v in pieces(formula.value, self.t)
        ]
        if len(parts) == 1:
            return definition_rows(formula.latex_name, parts[0][1])
        body = r" \\[1ex] ".join(rf"\displaystyle {latex(v)}, & {where}" for where, v in parts)
        cases = rf"\begin{{cases}} {body} \end{{cases}}"
        if width(cases) <= LINE_EMS:
            return [f"{formula.latex_name} &= {cases}"]
        rows = []
        for where, value in parts:
            *start, last = definition_rows(formula.latex_name, value)
            remark = rf"\quad\text{{for }} {where}"
            fits = width(last.partition("&")[2] + remark) <= LINE_EMS
            rows += [*start, f"{last} {remark}"] if fits else [*start, last, f"&{remark}"]
        return rows

    def _interval(self, left: Any, right: Any, show: Any, at_most: str) -> str:
        start = "" if left is None else f"{show(left)} {at_most} "
        return start + show(self.t) + ("" if right is None else f" < {show(right)}")

    def text(self) -> str:
        lines = self._text_sections(self.sections)
        lines += [wrapped(f"where {name} = {plain(value)}", 2) for name, value in self.definitions]
        if self.conditions:
            lines.append(wrapped("provided that " + ", ".join(map(plain, self.conditions)), 2))
        return "\n".join(lines + self._text_sections(self.special))

    def _text_sections(self, sections: Sequence[Section]) -> list[str]:
        lines = []
        for section in sections:
            headed = section.condition != sp.true or len(sections) > 1
            if headed:
                heading = (
                    "otherwise"
                    if section.condition == sp.true
                    else f"if {plain(section.condition)}"
                )
                lines.append(f"  {heading}:")
            for formula in section.formulas:
                parts = pieces(formula.value, self.t)
                for left, right, value in parts:
                    where = f"   for {self._interval(left, right, plain, '<=')}" * (len(parts) > 1)
                    line = f"{formula.text_name} = {plain(value)}"
                    lines.append(wrapped(line, 4 if headed else 2) + where)
        return lines


def _remark(words: str, condition: sp.Basic, ending: str) -> list[str]:
    lines = broken(condition, LINE_EMS - 0.5 * len(words))
    lines[0] = rf"\text{{{words} }} {lines[0]}"
    return [f"&{line}" for line in lines[:-1]] + [f"&{lines[-1]}{ending}"]


class _TextPrinter(StrPrinter):
    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[sp.Expr]:
        return ordered_terms(expr)

    def _print_And(self, expr: Any) -> str:
        return " and ".join(self._print(each) for each in sp.ordered(expr.args))

    def _print_Relational(self, expr: Any) -> str:
        relation = "=" if expr.rel_op == "==" else expr.rel_op
        return f"{self._print(expr.lhs)} {relation} {self._print(expr.rhs)}"


def plain(expression: Any) -> str:
    return _TextPrinter().doprint(expression)


def wrapped(line: str, indent: int) -> str:
    # An operator stays with the term after it.
    glued = line.replace(" + ", " +\0").replace(" - ", " -\0")
    wrapped = textwrap.fill(
        glued, _TERMINAL_COLUMNS, initial_indent=" " * indent, subsequent_indent=" " * (indent + 4),
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip
    return wrapped.replace("\0", " ")
