"""symriesz derive"""

from argparse import Namespace
from typing import Any

import sympy as sp

from symriesz.cli.common import check_outputs, emit
from symriesz.display.layout import Formula, sections
from symriesz.display.report import as_code
from symriesz.display.typeset import Display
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
        emit(
            "\n".join(
                as_code(document.report_of(r), arguments.code, s)
                for r, s in zip(representers, suffixes)
            ),
            arguments.out,
        )
        return
    if arguments.out and from_file:
        emit(document.problem_document(source, gram=arguments.gram, **options), arguments.out)
    elif arguments.out:
        emit(document.kernel_document(representers[0], gram=arguments.gram), arguments.out)
    if arguments.latex or not arguments.out:
        print("\n\n".join(_shown(each, arguments) for each in representers))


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


def _shown(representer: Representer, arguments: Namespace) -> str:
    parts = [representer.latex() if arguments.latex else str(representer)]
    if arguments.latex and not representer.closed_form:
        parts.insert(0, f"% {document.report_of(representer).status}")
    t, extras = representer.domain.t, []
    if representer.domain.half_infinite:
        extras.append(Display(t, tuple(sections([Formula("T", "tail", representer.tail)], t))))
    for extra in [*extras, *([document.gram_display(representer)] if arguments.gram else [])]:
        if extra is None:
            parts.append("% " * arguments.latex + document.NO_GRAM_ENTRY)
        else:
            parts.append(extra.latex() if arguments.latex else extra.text())
    return "\n".join(parts)
