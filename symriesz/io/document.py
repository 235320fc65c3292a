"""The derivation of a kernel, or of a problem file's kernels, as a LaTeX document."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symriesz.display.companions import gram_page, tail_page
from symriesz.display.document import Part, document, subsection
from symriesz.display.forms import Forms
from symriesz.display.layout import Display, Formula, Prose, Section, display, quotation
from symriesz.display.names import function, letter, telling_apart
from symriesz.display.printer import InOrder
from symriesz.display.statement import problem_rows
from symriesz.display.typeset import environment
from symriesz.display.views import page
from symriesz.io.problem_file import ProblemFile
from symriesz.symbolic.definitions import green_branches, integration_variable, unused_symbol
from symriesz.symbolic.representer import Representer, derive

_SIGNS = ("positive", "negative", "nonnegative", "nonpositive")


@dataclass(frozen=True)
class Contents:
    """What is shown of each representer."""

    form: str | None = None
    steps: bool = False
    gram: bool = False

    def beside(self, representer: Representer, index: str = "") -> list[Prose | Display]:
        t, found = representer.domain.t, []
        if representer.domain.half_infinite:
            found += tail_page(representer.tail, t, index)
        return found + (gram_page(representer.gram_entry(), t, index) if self.gram else [])


def representers_of(
    source: ProblemFile, *, order: int | None = None, **options: Any
) -> list[Representer]:
    """Parameters of the file stay symbolic; `options` are those of `derive`."""
    order = source.problem().order if order is None else order
    kernels, domain, cutoff, _ = source.symbolic_parts()
    return [derive(kernel, domain, cutoff=cutoff, order=order, **options) for kernel in kernels]


def kernel_document(representer: Representer, **contents: Any) -> str:
    """`contents` are the fields of `Contents`."""
    domain, t = representer.domain, representer.domain.t
    with telling_apart(*_expressions([representer])):
        kernel, unknown = Forms(representer.report).kernel(t), function(letter("f phi"))(t)
        right = sp.oo if domain.half_infinite else domain.right
        integral = sp.Integral(kernel * unknown, (t, domain.left, right))
        stated = (
            Formula(function(letter("g d"))(), integral),
            Formula(kernel, representer.kernel, quoted=True),
        )
        boundary = _symbolic_boundary([representer])
        parts: list[Part] = [subsection("Problem"), Display(t, (Section(sp.true, stated),))]
        parts += [*_green(representer, boundary), subsection("Representer")]
        parts += _equation(representer, "", boundary, Contents(**contents))
        return document("Riesz representer", parts, domain.ends)


def problem_document(
    source: ProblemFile, representers: Sequence[Representer], **contents: Any
) -> str:
    problem, t = source.problem(), source.problem().interval.t
    # Each parameter as the kernels have it, with its sign.
    symbols = {each.name: each for each in sp.Tuple(*_expressions(representers)).free_symbols}
    values = [Formula(symbols.get(n, sp.Symbol(n)), v) for n, v in source.parameters.items()]
    with telling_apart(*_expressions(representers)):
        parts: list[Part] = [subsection("Problem"), environment(problem_rows(problem))]
        if values:
            words = "These parameters stay symbolic below, and positive if their value is:"
            parts += [Prose(words), Display(t, (Section(sp.true, tuple(values)),))]
        if not representers:
            return document(source.title, parts)
        stated = source.symbolic_parts()[3] or problem.boundary
        boundary = [
            name if value is None else given
            for name, value, given in zip(
                _symbolic_boundary(representers), problem.boundary, stated
            )
        ]
        parts += _green(representers[0], boundary)
        for index, representer in enumerate(representers, 1):
            kernel = Forms(representer.report, str(index)).kernel(t)
            parts += [subsection(f"Equation {index}"), quotation(t, kernel, representer.kernel)]
            parts += _equation(representer, str(index), boundary, Contents(**contents))
        return document(source.title, parts, representers[0].domain.ends)


def _expressions(representers: Sequence[Representer]) -> list[sp.Expr]:
    reports = [each.report for each in representers]
    return [each for r in reports for each in (r.kernel, r.t, *r.ends, *r.formulas)]


def _symbolic_boundary(representers: Sequence[Representer]) -> list[sp.Expr]:
    return [unused_symbol(names, *_expressions(representers)) for names in ("f_0 f_a", "f_1 f_b")]


def _green(representer: Representer, boundary: Sequence[Any]) -> list[Part]:
    task, order, t = representer.task, representer.order, representer.domain.t
    if not order:
        return []
    s, forms = integration_variable(task), Forms(representer.report)
    before, after = green_branches(task, s, order)
    branches = sp.Piecewise((after, sp.Lt(t, s, evaluate=False)), (before, True), evaluate=False)
    green = function(letter("G R"), s, order)(t)
    line, unknown = function(letter("gamma ell")), function(letter("f phi"))
    few = "" if order <= 2 else f", with their even derivatives below order {order},"
    return [
        subsection("Green's function"),
        Prose(
            f"Functions that vanish at {{}} and {{}}{few} have the squared norm {{}}. "
            "The reproducing kernel of that space has",
            *(sp.Eq(t, end, evaluate=False) for end in task.ends),
            sp.Integral(function(letter("u v"), "", order)(t) ** 2, (t, *task.ends)),
        ),
        display(t, green, branches),
        Prose(
            "The representer of a kernel has {}. The unknown is {}, with",
            sp.Eq(
                forms.eta(order)(t),
                sp.Integral(green * forms.kernel(s), (s, *task.ends)),
                evaluate=False,
            ),
            InOrder(unknown(), -line(), evaluate=False),
        ),
        display(t, line(t), representer.gamma(*boundary)),
    ]


def _equation(
    representer: Representer, index: str, boundary: Sequence[Any], contents: Contents
) -> list[Part]:
    report, t = representer.report, representer.domain.t
    signs = [
        (s, f) for s in report.symbols for f in [f for f in _SIGNS if getattr(s, f"is_{f}")][:1]
    ]
    assumed = "".join(f", {{}} as {fact}" for _, fact in signs)
    parts: list[Part] = [
        *page(Forms(report, index), contents.form, contents.steps),
        Prose(
            f"{{}} Every symbol is taken as real{assumed}.", report.status, *(s for s, _ in signs)
        ),
        *contents.beside(representer, index),
    ]
    if representer.order and (shift := representer.shifted_rhs(0, boundary)) != 0:
        shifted, given, added = (function(letter(n), index)() for n in ("varphi psi", "g d", "c b"))
        total = sp.Eq(shifted, InOrder(given, added, evaluate=False), evaluate=False)
        parts += [Prose("The right-hand side for the unknown is {}, with", total)]
        parts += [display(t, added, shift)]
    return parts
