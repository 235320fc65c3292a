"""A representer as LaTeX, as terminal text, and in a notebook."""

from typing import Any

from symriesz.display import typeset
from symriesz.display.abbreviations import abbreviated
from symriesz.display.forms import Forms
from symriesz.display.layout import Display, Page, Prose, quotation
from symriesz.display.names import telling_apart
from symriesz.display.printer import plain
from symriesz.display.report import Report
from symriesz.display.steps import steps as derivation_steps
from symriesz.errors import InputError

FORMS = ("expanded", "antiderivative")


def page(forms: Forms, form: str | None = None, steps: bool = False) -> list[Prose | Display]:
    """Without a `form`, the shorter one; but steps go on to the expanded form."""
    if form not in (None, *FORMS):
        raise InputError(f"unknown form {form!r}; choose {' or '.join(FORMS)}")
    report, working = forms.report, forms.report.working
    found: list[Any] = []
    if working is None:
        found += forms.expanded()
    elif steps:
        found += derivation_steps(forms, working)
        if form != "antiderivative" or not any(working.methods):
            found += [Prose("The result is"), *forms.expanded()]
    elif form or report.remainder != 0:
        found += forms.by_antiderivatives(working) if form == FORMS[1] else forms.expanded()
    else:
        both = forms.expanded(), forms.by_antiderivatives(working)
        found += min(both, key=lambda each: len(typeset.fragment(abbreviated(each, report.ends))))
    return found + forms.series(steps)


def _finished(report: Report, form: str | None, steps: bool, extras: Page) -> Page:
    forms = Forms(report)
    start = [quotation(report.t, forms.kernel(report.t), report.kernel)] * bool(steps)
    return abbreviated([*start, *page(forms, form, steps), *extras], report.ends)


def names_of(report: Report) -> Any:
    """The block within which a report's symbols are told apart."""
    return telling_apart(report.kernel, report.t, *report.ends, *report.formulas)


def as_latex(
    report: Report, form: str | None = None, steps: bool = False, extras: Page = ()
) -> str:
    with names_of(report):
        return typeset.fragment(_finished(report, form, steps, extras))


def as_text(report: Report, form: str | None = None, steps: bool = False, extras: Page = ()) -> str:
    with names_of(report):
        name = plain(Forms(report).kernel())
        heading = f"Representer of {name} = {plain(report.kernel)} for {report.domain}"
        body = typeset.text(_finished(report, form, steps, [Prose("{}", report.status), *extras]))
    return f"{heading}\n{body}"


def as_math(report: Report) -> str:
    """For math mode."""
    note = [Prose("(no closed form: evaluated by quadrature)")] * (report.remainder != 0)
    with names_of(report):
        return typeset.aligned(_finished(report, None, False, note))
