"""symriesz derive"""

from argparse import Namespace
from typing import Any

import sympy as sp

from symriesz.cli.common import check_outputs, emit
from symriesz.display import views
from symriesz.display.code import joined_code
from symriesz.display.report import as_code
from symriesz.errors import InputError
from symriesz.io import document
from symriesz.io.problem_file import ProblemFile
from symriesz.symbolic.representer import Representer, derive
from symriesz.text.expressions import parse_expression, parse_with_values


def run(arguments: Namespace) -> None:
    from_file = arguments.kernel.lower().endswith(".toml")
    check_outputs([arguments.out], [arguments.kernel] * from_file)
    options: dict[str, Any] = {} if arguments.budget is None else {"budget": arguments.budget}
    if from_file:
        if arguments.domain or arguments.cutoff or arguments.positive:
            raise InputError(
                "a problem file states its own domain and parameters; leave those options out"
            )
        source = ProblemFile(arguments.kernel)
        options["order"] = arguments.order
        representers = document.representers_of(source, **options)
    else:
        representers = [_from_text(arguments, options)]
    if arguments.code:
        suffixes = [f"_{n + 1}" for n in range(len(representers))] if from_file else [""]
        texts = (as_code(r.report, arguments.code, s) for r, s in zip(representers, suffixes))
        emit(joined_code(texts), arguments.out)
        return
    contents = {"form": arguments.form, "steps": arguments.steps, "gram": arguments.gram}
    if arguments.out and from_file:
        emit(document.problem_document(source, representers, **contents), arguments.out)
    elif arguments.out:
        emit(document.kernel_document(representers[0], **contents), arguments.out)
    if arguments.latex or not arguments.out:
        shown = document.Contents(**contents)
        print("\n\n".join(_shown(each, shown, arguments.latex) for each in representers))


def _from_text(arguments: Namespace, options: dict[str, Any]) -> Representer:
    if not arguments.domain:
        raise InputError("give the domain, as in --domain 0 1")
    names = [str(parse_expression(name)) for name in arguments.positive]
    positive = {name: sp.Symbol(name, positive=True) for name in names}
    texts = [arguments.kernel, *arguments.domain, *filter(None, [arguments.cutoff])]
    kernel, left, right, *cutoff = parsed = [parse_with_values(text, positive) for text in texts]
    if unused := [name for name in names if not sp.Tuple(*parsed).has(positive[name])]:
        raise InputError(f"--positive names {unused[0]}, which is not in the kernel or the domain")
    domain = (arguments.variable, left, right)
    order = 2 if arguments.order is None else arguments.order
    return derive(kernel, domain, cutoff=next(iter(cutoff), None), order=order, **options)


def _shown(representer: Representer, contents: document.Contents, as_latex: bool) -> str:
    report, view = representer.report, views.as_latex if as_latex else views.as_text
    with views.names_of(report):
        text = view(report, contents.form, contents.steps, contents.beside(representer))
    return (
        f"% {' '.join(report.status.split())}\n{text}"
        if as_latex and not representer.closed_form
        else text
    )
