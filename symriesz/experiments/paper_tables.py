"""The paper's noise-free tables: its figures and claims beside our own."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from symriesz import plots
from symriesz.display import accuracy as views
from symriesz.display.digits import figure_or_bound, scientific
from symriesz.display.table import Table
from symriesz.errors import PrecisionError
from symriesz.experiments import comparisons
from symriesz.experiments.accuracy import accuracy_table
from symriesz.experiments.findings import Findings, Outcome, Settings, Verdict
from symriesz.experiments.measurement import POINTS, Row
from symriesz.models.catalog import named_problem
from symriesz.problem.problem import exact_on
from symriesz.solution.system import solve

_TITLES = {"tp1": "Test problem 1", "tp2": "Test problem 2", "fdem1": "Geophysical test function 1"}
_SIZES = {"tp1": (5, 10, 20), "tp2": (6, 10, 20), "fdem1": (5, 10, 20)}
_OTHER_ORDERS = {"tp1": (1, 3)}
# Table 1 of the paper, for test problem 2. It prints no errors for the other problems.
_QUOTED = {
    "Galerkin": {6: 3.12e-1, 10: 8.78e-1, 20: 4.38e4},
    "Riesz": {6: 7.44e-9, 10: 5.16e-9, 20: 1.94e-8},
}
_QUOTED_CONDITIONS = {5: 2.2e18, 10: 6.9e32, 20: 1.1e19}
_ALIKE, _SMALL, _PLOTTED_DIGITS = 10, 1e-2, 42
ByOrder = Mapping[int, Sequence[Row]]


def accuracy(name: str, settings: Settings) -> Findings:
    orders = (2, *_OTHER_ORDERS.get(name, ()))
    table = accuracy_table(
        name, settings.sizes or _SIZES[name], order=orders, digits=settings.digits,
        prove=settings.prove, executor=settings.executor,
    )  # fmt: skip
    if failed := [row for row in table.rows if row.max_range is None]:
        raise PrecisionError(views.notes(failed)[0].rstrip("."))
    rows = {order: [row for row in table.rows if row.order == order] for order in orders}
    galerkin = {row.n: _galerkin_error(name, row.n) for row in rows[2]}

    def draw(axes: Any) -> None:
        for n in galerkin:
            f = solve(named_problem(name, n), digits=settings.digits or _PLOTTED_DIGITS)
            plots.solution(f, axes[0], label=f"n = {n}")
            plots.error(f, axes[1], label=f"n = {n}")
        table.plot(axes[2])

    verdicts = _tp1_verdicts(rows) if name == "tp1" else []
    verdicts += _tp2_verdicts(rows[2], galerkin) if name == "tp2" else []
    title = f"{_TITLES[name]} without noise"
    return Findings(title, [_beside_the_paper(name, rows, galerkin)], verdicts, (1, 3), draw)


def _galerkin_error(name: str, n: int) -> float:
    problem = named_problem(name, n)
    discrete = comparisons.galerkin(problem)
    truth = exact_on(problem, discrete.points)
    return float(np.abs(comparisons.unregularized(discrete) - truth).max())


def _beside_the_paper(name: str, rows: ByOrder, galerkin: Mapping[int, float]) -> Table:
    columns = {"n": [str(n) for n in galerkin]}
    for method, quoted in _QUOTED.items() if name == "tp2" else ():
        columns[f"{method} (quoted)"] = [
            scientific(quoted[n]) if n in quoted else "" for n in galerkin
        ]
    columns["Galerkin (ours)"] = [*map(views.rough, galerkin.values())]
    columns["Riesz (double)"] = [views.rough(row.double_error) for row in rows[2]]
    columns["Riesz (high precision)"] = [*map(views.max_error, rows[2])]
    columns["rank"] = [str(row.rank) for row in rows[2]]
    for order in _OTHER_ORDERS.get(name, ()):
        columns[f"Riesz (order {order})"] = [*map(views.max_error, rows[order])]
    every = [row for each in rows.values() for row in each]
    notes = [
        *["Quoted figures are as printed in the paper; all others are computed here."]
        * (name == "tp2"),
        f"Riesz errors are over {POINTS} points, Galerkin errors at cell midpoints. Figures in "
        "double precision are largely rounding error, and vary from machine to machine.",
        *views.legend(every),
        *views.notes(every),
    ]
    caption = f"{_TITLES[name]}: maximum error on exact data, without regularization"
    return Table(caption, [*columns], list(zip(*columns.values())), "\n".join(notes))


def _listed(values: Mapping[int, Any]) -> str:
    """Of numbers, or of rows for their maximum errors."""

    def worded(value: Any) -> str:
        if isinstance(value, Row) and value.max_range:
            return figure_or_bound(value.max_range, 2).replace("<", "below ")
        return scientific(value, 2)

    return ", ".join(f"{worded(value)} (n = {n})" for n, value in values.items())


def _by_size(rows: Sequence[Row]) -> dict[int, Row]:
    return {row.n: row for row in rows}


def _highest(row: Any) -> float:
    return float(row.max_range[1])


def _tp1_verdicts(rows: ByOrder) -> list[Verdict]:
    own = rows[2]
    in_doubles = {row.n: row.double_error or math.nan for row in own}
    others = {order: each for order, each in rows.items() if order != 2}
    gained = all(_ALIKE * _highest(each[-1]) < _highest(own[-1]) for each in others.values())
    with_others = "; ".join(f"at order {m}, {_listed(_by_size(r))}" for m, r in others.items())
    return [
        Verdict(
            "the errors are small without regularization.",
            f"in double precision they are {_listed(in_doubles)}; small means under {_SMALL}.",
            all(error < _SMALL for error in in_doubles.values()),
        ),
        Verdict(
            "the space with the norm of f'' is effective for this problem.",
            f"in any precision its errors stall at {_listed(_by_size(own))}, since f'' = 2 at the "
            f"ends, where every eta'' vanishes. Other norms remove the stall: {with_others}.",
            holds=not gained,
            otherwise=Outcome.BETTER,
        ),
        Verdict(
            f"the condition numbers are {_listed(_QUOTED_CONDITIONS)}.",
            "the rank is n + 1, so the matrix is singular; "
            f"its nonzero eigenvalues span {_listed({row.n: row.condition for row in own})}.",
            all(row.rank == 2 * row.n for row in own),
        ),
    ]


def _tp2_verdicts(rows: Sequence[Row], galerkin: Mapping[int, float]) -> list[Verdict]:
    shared = {row.n: row for row in rows if row.n in _QUOTED["Riesz"]}
    ours: dict[str, Mapping[int, Any]] = {
        "Galerkin (ours)": {n: galerkin[n] for n in shared},
        "Riesz (double)": {n: row.double_error or math.nan for n, row in shared.items()},
        "Riesz (high precision)": shared,
    }
    return [_compared(name, errors) for name, errors in ours.items() if shared]


def _compared(name: str, errors: Mapping[int, Any]) -> Verdict:
    """A smaller error is better for the paper's own method; for its rival, it contradicts."""
    method = name.split()[0]
    quoted = {n: _QUOTED[method][n] for n in errors}
    ratios = [(_highest(e) if isinstance(e, Row) else e) / quoted[n] for n, e in errors.items()]
    alike, no_worse = (all(low <= r < _ALIKE for r in ratios) for low in (1 / _ALIKE, 0))
    how = "each within" if alike else "some lower by more than" if no_worse else "not each within"
    return Verdict(
        f"the {method} errors are {_listed(quoted)}.",
        f"{name} gives {_listed(errors)}: {how} a factor of {_ALIKE}.",
        alike,
        Outcome.BETTER if no_worse and method == "Riesz" else Outcome.CONTRADICTS,
    )
