"""A whole LaTeX document. It needs only amsmath and geometry."""

import re
from collections.abc import Sequence
from unicodedata import normalize

import sympy as sp

from symriesz.display.abbreviations import abbreviated
from symriesz.display.escaping import escape
from symriesz.display.layout import Display, Prose
from symriesz.display.typeset import paragraph

# Finished LaTeX, or what is still to be set.
Part = str | Prose | Display

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath}
\allowdisplaybreaks
\raggedright
"""
# With these, an accented letter is one character that can be searched for and copied.
_ACCENTS = r"""\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
"""
_CREDIT = (
    r"Derived by symriesz. The method is that of P.~D\'iaz de Alba, L.~Fermo, F.~Pes and "
    r"G.~Rodriguez, \emph{Regularized minimal-norm solution of an overdetermined system of first "
    r"kind integral equations}."
)


def subsection(title: str) -> str:
    return rf"\subsection*{{{title}}}"


def document(title: str, parts: Sequence[Part], ends: Sequence[sp.Expr] = ()) -> str:
    # A long word may be broken anywhere, so that nothing runs off the page.
    heading = escape(re.sub(r"(\S{20})(?=\S)", "\\1\N{ZERO WIDTH SPACE}", normalize("NFC", title)))
    short = iter(abbreviated([each for each in parts if not isinstance(each, str)], ends))
    body = ""
    for part in parts:
        text = part if isinstance(part, str) else paragraph(next(short))
        body += ("\n" if text.startswith(r"\begin{align*}") else "\n\n") + text
    start = _PREAMBLE + _ACCENTS * (not title.isascii()) + r"\begin{document}"
    return f"{start}\n\n\\section*{{{heading}}}\n\n{_CREDIT}{body}\n\n\\end{{document}}\n"
