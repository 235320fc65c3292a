"""A table of results, as text, Markdown, CSV or LaTeX."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from symriesz.display.printer import escape
from symriesz.text.writing import csv_text

FORMATS = ("text", "csv", "latex")
_SCIENTIFIC = re.compile(r"(<?)(-?[0-9.]+)e([+-]?[0-9]+)")


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines)]
        body = [
            "  ".join((cell or "-").rjust(w) for cell, w in zip(line, widths)) for line in lines
        ]
        return "\n".join([self.caption, "", *body, *(["", self.note] if self.note else [])]) + "\n"

    def markdown(self) -> str:
        lines = [self.header, ["--:"] * len(self.header), *self.rows]
        body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join(filter(None, [self.caption, body, self.note])) + "\n"

    _repr_markdown_ = markdown
    __str__ = text

    def csv(self) -> str:
        return csv_text(self.header, self.rows)

    def latex(self) -> str:
        header = [
            r"\shortstack{" + escape(name).replace(" (", r"\\ (") + "}" for name in self.header
        ]
        body = [" & ".join(map(_latex_cell, row)) + r" \\" for row in self.rows]
        comments = [f"% {line}" for line in f"{self.caption}\n{self.note}".splitlines()]
        start = [
            rf"\begin{{tabular}}{{{'c' * len(header)}}}",
            r"\hline",
            " & ".join(header) + r" \\",
        ]
        return "\n".join([*comments, *start, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def _latex_cell(cell: str) -> str:
    match = _SCIENTIFIC.fullmatch(cell)
    if match is None:
        return escape(cell) or "--"
    return rf"${match[1]}{match[2]}\cdot 10^{{{int(match[3])}}}$"
