"""A table of results, as text, Markdown, CSV or LaTeX."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from symriesz.display.escaping import escape
from symriesz.text.writing import csv_text

_NUMBER = re.compile(r"(<?)(-?[0-9.]+)(?:e([+-]?[0-9]+))?")
# Jupyter reads mathematics before Markdown, so a backslash does not protect these.
_AS_ENTITY, _WITH_BACKSLASH = re.compile(r"[&<$\\]|(?<=\])\("), re.compile(r"[`*_|]")
_LATEX_NAMES = {"n": "$n$", "L2 error": "$L^2$ error"}
_TEXT_WIDTH = 100


class Proven(str):
    """A figure that gets a star, except in CSV."""


@dataclass(frozen=True)
class Table:
    """Each line of `note` is a paragraph. With `booktabs`, the LaTeX is ready for a paper."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    booktabs: bool = False

    def _starred(self, blank: str = "") -> list[list[str]]:
        """`blank` keeps the digits of a column with stars in line."""
        stars = [any(isinstance(cell, Proven) for cell in column) for column in zip(*self.rows)]
        return [
            [
                (cell or "-") + ("*" if isinstance(cell, Proven) else blank * star)
                for cell, star in zip(row, stars)
            ]
            for row in self.rows
        ]

    def text(self) -> str:
        lines = [self.header, *self._starred(" ")]
        widths = [max(map(len, column)) for column in zip(*lines)]
        body = ["  ".join(map(str.rjust, line, widths)).rstrip() for line in lines]
        notes = [textwrap.fill(each, _TEXT_WIDTH) for each in self.note.splitlines()]
        return "\n".join([self.caption, "", *body, *[""] * bool(notes), *notes]) + "\n"

    def markdown(self) -> str:
        lines = [self.header, ["--:"] * len(self.header), *self._starred()]
        body = "\n".join(f"| {' | '.join(map(_verbatim, line))} |" for line in lines)
        notes = map(_verbatim, self.note.splitlines())
        return "\n\n".join([_verbatim(self.caption), body, *notes]) + "\n"

    def csv(self) -> str:
        return csv_text(self.header, self.rows)

    def latex(self) -> str:
        comments, notes = self.caption.splitlines(), self.note.splitlines()
        if not self.booktabs:
            comments += notes
            columns = r"@{\hspace{8pt}}".join("c" * len(self.header))
            lines = self._tabular(columns, "hline", "hline", "hline")
        else:
            comments.append(r"Needs \usepackage{booktabs}.")
            # Powers of ten differ in length, so their mantissas are what is kept in line.
            columns = "".join("l" if "e" in "".join(each) else "r" for each in zip(*self.rows))
            lines = [
                r"\par\begingroup\footnotesize\setlength{\tabcolsep}{4pt}\medmuskip=1mu\noindent",
                *self._tabular(columns, "toprule", "midrule", "bottomrule"),
                *(rf"\par\smallskip\noindent\raggedright {escape(each)}" for each in notes),
                r"\par\endgroup",
            ]
        return "\n".join([*(f"% {line}" for line in comments), *lines, ""])

    def _tabular(self, columns: str, top: str, middle: str, bottom: str) -> list[str]:
        head = " & ".join(map(_latex_heading, self.header)) + r" \\"
        body = [" & ".join(map(_latex_cell, row)) + r" \\" for row in self.rows]
        start, end = r"\begin{tabular}{@{}" + columns + "@{}}", r"\end{tabular}"
        return [start, f"\\{top}", head, f"\\{middle}", *body, f"\\{bottom}", end]


def _verbatim(text: str) -> str:
    """Markdown that shows the text as it is."""
    return _WITH_BACKSLASH.sub(r"\\\g<0>", _AS_ENTITY.sub(lambda c: f"&#{ord(c[0])};", text))


def _latex_heading(name: str) -> str:
    if " (" in name:
        return r"\shortstack{" + escape(name).replace(" (", r"\\ (") + "}"
    return _LATEX_NAMES.get(name) or escape(name)


def _latex_cell(cell: str) -> str:
    if (match := _NUMBER.fullmatch(cell)) is None:
        return escape(cell) or "--"
    power = rf"\cdot 10^{{{int(match[3])}}}" if match[3] else ""
    star = r"\,{}^\ast" * isinstance(cell, Proven)
    return f"${'{<}' * bool(match[1])}{match[2]}{power}{star}$"
