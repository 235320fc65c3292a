"""A representer's derivation, from the defining integral to the end conditions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import sympy as sp

from symriesz.display.forms import Forms
from symriesz.display.layout import Display, Formula, Prose, display, pieces, weighted_integral
from symriesz.display.names import letter
from symriesz.display.printer import InOrder
from symriesz.display.report import Case, Working

_POLYNOMIALS = {1: "a line", 3: "a cubic"}


def steps(forms: Forms, working: Working) -> Iterator[Prose | Display]:
    report, t = forms.report, forms.t
    order, (a, b) = report.order, report.ends
    yield Prose("By the Green's function of the interval, the representer has")
    yield _defining_integral(forms, working)
    if not any(working.methods):
        return
    general = replace(working, special=(), conditions=())
    if (split := forms.by_case(general, lambda case: _split(forms, case))).sections:
        yield Prose("The kernel is split into smooth pieces:")
        yield split
    if (substituted := _substitutions(forms, general)).sections:
        yield Prose("It is integrated term by term, after a change of variable:")
        yield substituted
    yield _methods(forms, working)
    yield forms.by_case(working, lambda case: forms.listed(case, range(1, 2 * order + 1)))
    finite = replace(working, conditions=report.conditions)
    if (at_ends := forms.by_case(finite, lambda case: _end_values(forms, case))).sections:
        yield Prose("At the ends, as limits where need be:")
        yield at_ends
    even = [forms.eta(n)(end) for n in range(0, 2 * order, 2) for end in (a, b)]
    polynomial = _POLYNOMIALS.get(2 * order - 1, f"a polynomial of degree {2 * order - 1}")
    yield Prose(
        f"Since {{}}, {{}} is {{}} plus {polynomial}. "
        f"The end conditions, that {_listed(['{}'] * len(even))} vanish, fix it:",
        sp.Eq(forms.eta(2 * order)(t), (-1) ** order * forms.kernel(t), evaluate=False),
        forms.eta(0)(t), (-1) ** order * forms.antiderivative(2 * order)(t), *even,
    )  # fmt: skip
    yield forms.combined(working)


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _defining_integral(forms: Forms, working: Working) -> Display:
    s, t, (a, b) = working.s, forms.t, forms.report.ends
    terms = [
        weighted_integral(weight, forms.kernel(s), (s, *stretch))
        for weight, stretch in zip(working.green, ((a, t), (t, b)))
    ]
    return display(t, forms.eta(forms.report.order)(t), InOrder(*terms, evaluate=False))


def _split(forms: Forms, case: Case) -> list[Formula]:
    kernel, t = case.functions[0], forms.t
    is_news = len(pieces(kernel, t)) > 1 and kernel != forms.report.kernel
    return [Formula(forms.kernel(t), kernel, quoted=True)] * is_news


def _essential(substitutions: Sequence[sp.Tuple]) -> list[tuple[sp.Expr, ...]]:
    """Without one whose variable the next only turns round."""
    last = {(f, frozenset((u, -u)), *rest): (f, u, g, *rest) for f, u, g, *rest in substitutions}
    return list(last.values())


def _substitutions(forms: Forms, working: Working) -> Display:
    t, ends, head = forms.t, forms.report.ends, letter("u v w z")
    meanings = list(
        dict.fromkeys(e[1] for case in working.cases for e in _essential(case.substitutions))
    )
    names = [f"{head}_{n + 1}" for n in range(len(meanings))] if meanings[1:] else [head]

    def formulas(case: Case) -> list[Formula]:
        found = []
        for integrand, meaning, changed, left, right in _essential(case.substitutions):
            u = sp.Symbol(names[meanings.index(meaning)])
            bounds = zip((sp.Gt, sp.Lt), (left, right), ends)
            within = [kind(t, bound, evaluate=False) for kind, bound, end in bounds if bound != end]
            both = sp.Integral(integrand, t), sp.Integral(changed.xreplace({t: u}), u)
            stretch = sp.And(*within, evaluate=False) if within[1:] else sp.And(*within)
            found += [Formula(u, meaning, quoted=True), Formula(*both, stretch, quoted=True)]
        return list(dict.fromkeys(found))

    return forms.by_case(working, formulas)


def _methods(forms: Forms, working: Working) -> Prose:
    clauses, names = [], []
    for rules, run in groupby(enumerate(working.methods, 1), lambda each: sorted(each[1])):
        first, *others = (forms.antiderivative(count)() for count, _ in run)
        names += [first, *others[-1:]]
        which = "{}" + ("", " and {}", " to {}")[min(len(others), 2)]
        clauses.append(f"{which} by {_listed(rules or ['the power rule'])}")
    return Prose(
        "Each of these is an antiderivative of the one before, starting from the kernel, and is "
        f"continuous in {{}}. They follow: {'; '.join(clauses)}.",
        forms.t, *names,
    )  # fmt: skip


def _end_values(forms: Forms, case: Case) -> list[Formula]:
    """Those that do not depend on where the breakpoints lie."""
    limits, found = {(n, end): value for n, end, value in case.limits}, []
    for count in range(2, len(case.functions), 2):
        for end, side in zip(forms.report.ends, (0, -1)):
            parts = pieces(case.functions[count], forms.t)
            fixed = all((right - end).is_number for _, right, _ in parts[:-1])
            if (count, end) in limits or fixed:
                value = limits.get((count, end), parts[side][2]).xreplace({forms.t: end})
                found.append(Formula(forms.antiderivative(count)(end), value))
    return found
