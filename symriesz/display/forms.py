"""The two forms of a representer: multiplied out, and as antiderivatives less a polynomial."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy as sp

from symriesz.display.layout import Display, Formula, Prose, Section, display, sections
from symriesz.display.names import function, letter
from symriesz.display.printer import InOrder
from symriesz.display.report import Case, Report, Working

_MOST_IN_A_FRACTION = 20  # operations: it cannot be broken into lines


def _over_one_denominator(value: sp.Expr) -> sp.Expr:
    if type(value) is not sp.Add or sp.count_ops(value) > _MOST_IN_A_FRACTION:
        return value
    tops, (bottom, *others) = zip(*map(sp.fraction, value.args))
    return sp.Add(*tops) / bottom if bottom.free_symbols and set(others) == {bottom} else value


class Forms:
    """Displays of one representer, whose names carry the `index` of its equation."""

    def __init__(self, report: Report, index: str = "") -> None:
        self.report, self.index, self.t = report, index, report.t
        self.kernel = function(letter("k kappa q"), index)

    def eta(self, derivative: int) -> Any:
        return function(letter("eta zeta xi"), self.index, derivative)

    def antiderivative(self, count: int) -> Any:
        return function(letter("K A P W"), f"{self.index},{count}" if self.index else count)

    def _named(self, values: Sequence[sp.Expr]) -> tuple[Section, ...]:
        by_derivative = dict(zip((self.report.order, 0), map(_over_one_denominator, values)))
        return sections((Formula(self.eta(n)(self.t), v) for n, v in by_derivative.items()), self.t)

    def expanded(self) -> list[Display]:
        report = self.report
        special = tuple(
            Section(sp.And(relation, section.condition), section.formulas)
            for relation, values in report.special_values.items()
            for section in self._named(values)
        )
        return [Display(self.t, self._named(report.formulas), report.conditions, special)]

    def series(self, steps: bool) -> list[Prose | Display]:
        if self.report.series is None:
            return []
        *formulas, kernel = self.report.series
        result = Display(self.t, self._named(formulas), self.report.conditions)
        if not steps:
            return [Prose("As a series in Bessel functions:"), result]
        return [
            Prose("The Jacobi-Anger expansion makes the kernel a series in Bessel functions:"),
            display(self.t, self.kernel(self.t), kernel),
            Prose("Each term has a representer in closed form, and their sum is"),
            result,
        ]

    def by_antiderivatives(self, working: Working) -> list[Display]:
        order = self.report.order
        needed = sorted({order, *range(2, 2 * order + 1, 2)})
        listed = self.by_case(
            working, lambda case: [*self.listed(case, needed), *self.limits(case)]
        )
        return [self.combined(working), listed]

    def combined(self, working: Working) -> Display:
        """η^(order) and η from the antiderivatives."""
        order, values = self.report.order, []
        for derivative, weights in zip((order, 0), working.end_weights):
            terms = [w * self.antiderivative(n)(self.report.ends[side]) for n, side, w in weights]
            first = (-1) ** order * self.antiderivative(2 * order - derivative)(self.t)
            values.append(InOrder(first, *terms, evaluate=False))
        return Display(self.t, self._named(values))

    def listed(self, case: Case, counts: Iterable[int]) -> list[Formula]:
        return [Formula(self.antiderivative(n)(self.t), case.functions[n]) for n in counts]

    def limits(self, case: Case) -> list[Formula]:
        return [Formula(self.antiderivative(n)(end), value) for n, end, value in case.limits]

    def by_case(self, working: Working, formulas: Callable[[Case], Sequence[Formula]]) -> Display:
        """Some formulas for each case; cases that have the same ones are shown as one."""

        def grouped(cases: Sequence[Case]) -> tuple[Section, ...]:
            conditions: dict[tuple[Formula, ...], list[sp.Basic]] = {}
            for case in cases:
                conditions.setdefault(tuple(formulas(case)), []).append(case.condition)
            return tuple(Section(sp.Or(*each), own) for own, each in conditions.items() if own)

        general = grouped(working.cases)
        if len(general) == 1 and general[0].condition == sp.Or(*(c[0] for c in working.cases)):
            general = (Section(sp.true, general[0].formulas),)
        return Display(
            self.t, general, working.conditions * bool(general), grouped(working.special)
        )
