"""A whole LaTeX document for a kernel or a problem file. It needs only amsmath and geometry."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp

from symriesz.display.layout import Formula, sections
from symriesz.display.lines import definition_rows
from symriesz.display.printer import escape, latex, marks
from symriesz.display.report import Report, display
from symriesz.display.statement import problem_rows
from symriesz.display.typeset import Display
from symriesz.io.problem_file import ProblemFile
from symriesz.symbolic import results
from symriesz.symbolic.definitions import green_branches, unused_symbol
from symriesz.symbolic.representer import Representer, derive

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath}
\allowdisplaybreaks
\raggedright
\begin{document}"""
NO_GRAM_ENTRY = "No closed form was found for the Gram entry."
_CREDIT = (
    r"Derived by symriesz. The method is that of P.~D\'iaz de Alba, L.~Fermo, F.~Pes and "
    r"G.~Rodriguez, \emph{Regularized minimal-norm solution of an overdetermined system of first "
    r"kind integral equations}."
)


def kernel_document(representer: Representer, *, gram: bool = False) -> str:
    domain = representer.domain
    t, a, b = (
        latex(domain.t),
        latex(domain.left),
        latex(sp.oo if domain.half_infinite else domain.right),
    )
    rows = [rf"g &= \int_{{{a}}}^{{{b}}} k({t})\, f({t})\, d{t}"]
    parts = [
        r"\subsection*{Problem}",
        _aligned(rows + definition_rows(f"k({t})", representer.kernel)),
    ]
    boundary = _symbolic_boundary([representer])
    parts += [*_green(representer, boundary), r"\subsection*{Representer}"]
    return _document("Riesz representer", parts + _equation(representer, "", boundary, gram))


def problem_document(source: ProblemFile, *, gram: bool = False, **options: Any) -> str:
    """Parameters of the file stay symbolic in the formulas; `options` are those of `derive`."""
    problem = source.problem()
    representers = representers_of(source, **options)
    parts = [r"\subsection*{Problem}", _aligned(problem_rows(problem))]
    if source.parameters:
        values = [
            row
            for n, v in source.parameters.items()
            for row in definition_rows(latex(sp.Symbol(n)), v)
        ]
        parts += [
            "These parameters stay symbolic below, and positive if their value is:",
            _aligned(values),
        ]
    if not representers:
        return _document(source.title, parts)
    stated = source.symbolic_parts()[3] or problem.boundary
    unknown = _symbolic_boundary(representers)
    boundary = [
        name if value is None else given
        for name, value, given in zip(unknown, problem.boundary, stated)
    ]
    parts += _green(representers[0], boundary)
    for number, representer in enumerate(representers, 1):
        kernel = _aligned(definition_rows(f"k_{{{number}}}", representer.kernel))
        parts += [rf"\subsection*{{Equation {number}}}", kernel]
        parts += _equation(representer, str(number), boundary, gram)
    return _document(source.title, parts)


def representers_of(
    source: ProblemFile, *, order: int | None = None, **options: Any
) -> list[Representer]:
    order = source.problem().order if order is None else order
    kernels, domain, cutoff, _ = source.symbolic_parts()
    return [derive(kernel, domain, cutoff=cutoff, order=order, **options) for kernel in kernels]


def _document(title: str, parts: Sequence[str]) -> str:
    # A long word may be broken anywhere, so that nothing runs off the page.
    heading = r"\hspace{0pt}".join(map(escape, re.findall(r"\s*\S{1,20}", title)))
    return "\n\n".join(
        [_PREAMBLE, rf"\section*{{{heading}}}", _CREDIT, *parts, "\\end{document}\n"]
    )


def _aligned(rows: Sequence[str]) -> str:
    return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"


def _symbolic_boundary(representers: Sequence[Representer]) -> list[sp.Expr]:
    kernels = [each.kernel for each in representers]
    return [unused_symbol(names, *kernels) for names in ("f_0 f_a", "f_1 f_b")]


def _green(representer: Representer, boundary: Sequence[Any]) -> list[str]:
    task, order, primes = representer.task, representer.order, marks(representer.order)
    if not order:
        return []
    s = unused_symbol("s r tau", representer.kernel, task.t, *task.ends)
    t, a, b, y = map(latex, (task.t, *task.ends, s))
    before, after = green_branches(task, s, representer.order)
    green = sp.Piecewise((after, sp.Lt(task.t, s, evaluate=False)), (before, True), evaluate=False)
    name = f"G_{{{y}}}{primes}({t})"
    equation = "-" * (order % 2) + rf"\eta{marks(2 * order)} = k"
    vanish = "its even derivatives below that vanish, like itself,"
    few = "" if order <= 2 else f", with their even derivatives below order {order},"
    return [
        r"\subsection*{Green's function}",
        rf"Functions that vanish at ${t} = {a}$ and ${t} = {b}${few} have the inner product "
        rf"$\langle u, v\rangle = \int u{primes} v{primes}\, d{t}$. Its reproducing kernel $G$ has",
        _display(representer, [Formula(name, "", green)]),
        rf"The representer of a kernel has $\eta{primes}({t}) = \int {name}\, k({y})\, d{y}$. "
        rf"It solves ${equation}$, and {vanish} at both ends. The unknown is $f - \gamma$, with",
        _aligned(definition_rows(rf"\gamma({t})", representer.gamma(*boundary))),
    ]


def _equation(
    representer: Representer, index: str, boundary: Sequence[Any], gram: bool
) -> list[str]:
    subscript, report = f"_{{{index}}}" if index else "", report_of(representer)
    parts = [display(report, index).latex(), escape(report.status)]
    parts.append("Every symbol is taken as real" + _assumptions(representer) + ".")
    if representer.domain.half_infinite:
        parts.append("Beyond the cutoff $f$ is constant, and its value there is multiplied by")
        parts.append(_display(representer, [Formula(f"T{subscript}", "", representer.tail)]))
    shifted = representer.shifted_rhs(0, boundary) if representer.order else 0
    if shifted != 0:
        parts.append(
            rf"The right-hand side for $f - \gamma$ is $\varphi{subscript} "
            rf"= g{subscript} + c{subscript}$, with"
        )
        parts.append(_display(representer, [Formula(f"c{subscript}", "", shifted)]))
    if gram:
        entry = gram_display(representer, subscript)
        parts += ["The Gram entry of two nodes is", entry.latex()] if entry else [NO_GRAM_ENTRY]
    return parts


def report_of(representer: Representer) -> Report:
    return results.report(representer.task, representer.derivation, representer.domain)


def gram_display(representer: Representer, subscript: str = "") -> Display | None:
    """The Gram entry of two nodes, if it has a closed form."""
    entry, t = representer.gram_entry(), representer.domain.t
    formula = Formula(rf"\mathcal{{G}}{subscript}", "gram", entry)
    return None if isinstance(entry, sp.Integral) else Display(t, tuple(sections([formula], t)))


def _assumptions(representer: Representer) -> str:
    stated = [
        f"${latex(symbol)}$ as {fact}"
        for symbol in representer.task.symbols
        for fact in [
            f
            for f in ("positive", "negative", "nonnegative", "nonpositive")
            if getattr(symbol, f"is_{f}")
        ][:1]
    ]
    return "".join(f", {each}" for each in stated)


def _display(representer: Representer, formulas: Sequence[Formula]) -> str:
    t = representer.domain.t
    return Display(t, tuple(sections(formulas, t))).latex()
