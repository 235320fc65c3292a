"""A representer as plain data, and its views: LaTeX, terminal text and source code."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from symriesz.display.code import representer_code
from symriesz.display.layout import Formula, Section, sections
from symriesz.display.printer import latex, marks
from symriesz.display.typeset import Display, plain, wrapped
from symriesz.errors import InputError


@dataclass(frozen=True)
class Report:
    """`formulas` are η^(order) and η. `status` says how they were found and checked."""

    kernel: sp.Expr
    t: sp.Symbol
    symbols: Sequence[sp.Symbol]
    ends: tuple[sp.Expr, sp.Expr]
    domain: str
    order: int
    green: sp.Lambda  # the reproducing kernel on [0, 1], of two points in rising order
    formulas: Sequence[sp.Expr]
    conditions: tuple[sp.Basic, ...]
    special_values: Mapping[sp.Basic, Sequence[sp.Expr]]
    remainder: sp.Expr
    status: str

    @property
    def heading(self) -> str:
        return f"Representer of k = {plain(self.kernel)} for {self.domain}"


def display(report: Report, subscript: str = "") -> Display:
    t, index = report.t, f"_{{{subscript}}}" if subscript else ""

    def named(values: Sequence[sp.Expr]) -> list[Formula]:
        return [
            Formula(
                rf"\eta{index}{marks(derivative)}({latex(t)})",
                f"eta{subscript}{marks(derivative, '^({})')}({t})",
                value,
            )
            for derivative, value in dict(zip((report.order, 0), values)).items()
        ]

    special = [
        Section(sp.And(relation, section.condition), section.formulas)
        for relation, values in report.special_values.items()
        for section in sections(named(values), t)
    ]
    general = tuple(sections(named(report.formulas), t))
    return Display(t, general, report.conditions, special=tuple(special)).abbreviated(report.ends)


def as_text(report: Report) -> str:
    return "\n".join([report.heading, display(report).text(), wrapped(report.status, 0)])


def for_notebook(report: Report) -> str:
    note = r" \\ &\text{(no closed form: evaluated by quadrature)}" * (report.remainder != 0)
    return f"$$\\begin{{aligned}}\n{display(report).rows()}{note}\n\\end{{aligned}}$$"


def as_code(report: Report, language: str, suffix: str = "") -> str:
    if report.remainder != 0:
        raise InputError(f"{report.remainder} has no closed form to write; use evaluate()")
    return representer_code(
        language,
        order=report.order,
        green=report.green,
        formulas=report.formulas,
        special_values=report.special_values,
        conditions=report.conditions,
        kernel=report.kernel,
        ends=report.ends,
        symbols=[report.t, *report.symbols],
        heading=report.heading,
        suffix=suffix,
    )
