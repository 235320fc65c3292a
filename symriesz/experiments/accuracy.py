"""The noise-free accuracy table: the printed figures beside our own."""

from collections.abc import Sequence
from concurrent.futures import Executor
from decimal import Decimal

import numpy as np

from symriesz import limits
from symriesz.display import summary
from symriesz.experiments import comparisons
from symriesz.experiments.table import Table
from symriesz.models.catalog import named_problem
from symriesz.numeric.inputs import binary
from symriesz.numeric.lambdified import Family
from symriesz.problem.problem import Problem
from symriesz.progress import track
from symriesz.solution.solution import Solution
from symriesz.solution.system import assemble, solve

TITLES = {"tp1": "Test problem 1", "tp2": "Test problem 2", "fdem1": "Geophysical test function 1"}
_SIZES = {"tp1": (5, 10, 20), "tp2": (6, 10, 20), "fdem1": (5, 10, 20)}
# Table 1 of the paper: (Galerkin, Riesz). It prints no such figures for the other problems.
QUOTED = {6: (3.12e-1, 7.44e-9), 10: (8.78e-1, 5.16e-9), 20: (4.38e4, 1.94e-8)}
_FIRST_DIGITS, _SHOWN_DIGITS = 42, 4
_POINTS = 1001


def accuracy_table(
    name: str,
    sizes: Sequence[int] | None = None,
    digits: int | None = None,
    executor: Executor | None = None,
) -> Table:
    """Maximum errors on exact data. Without `digits`, as many are used as the error needs."""
    tasks = [(name, n, digits) for n in sizes or _SIZES[name]]
    rows = map(_row, tasks) if executor is None else executor.map(_row, tasks)
    quoted = ["Galerkin (quoted)", "Riesz (quoted)"] if name == "tp2" else []
    header = ["n", *quoted, "Galerkin (ours)", "Riesz (double)", "Riesz (high precision)", "rank"]
    note = (
        "Quoted figures are as printed in the paper; all others are computed here.\n"
        * bool(quoted)
        + "Riesz errors are over 1001 points, Galerkin errors at cell midpoints. "
        "Figures in double\n"
        + "precision are largely rounding error, and vary from machine to machine."
    )
    caption = f"{TITLES[name]}: maximum error on exact data, without regularization"
    return Table(caption, header, list(track(rows, "table", len(tasks))), note)


def exact_on(problem: Problem, points: np.ndarray) -> np.ndarray:
    return Family(problem.exact, problem.interval.t).rough(binary(points)).value[0]


def precise_solution(problem: Problem, digits: int | None = None) -> tuple[Solution, str]:
    """The minimal-norm solution and its error, with only the digits of that error that are sure."""
    working = digits or _FIRST_DIGITS
    while True:
        f = solve(problem, digits=working)
        text = summary.error_text(f, _SHOWN_DIGITS)
        sure = 0 if text.startswith("<") else len(Decimal(text).as_tuple().digits)
        if sure >= _SHOWN_DIGITS or digits or working >= limits.DIGITS:
            return f, format(Decimal(text), "e") if sure else text
        working = min(2 * working, limits.DIGITS)


def scientific(value: float, digits: int = 3) -> str:
    text = np.format_float_scientific(value, digits - 1, unique=False, exp_digits=1)
    return text.replace("+", "").replace(".e", "e")


def _row(task: tuple[str, int, int | None]) -> list[str]:
    name, n, digits = task
    problem = named_problem(name, n)
    f, error = precise_solution(problem, digits)
    discrete, system = comparisons.galerkin(problem), assemble(problem)
    galerkin = comparisons.unregularized(discrete) - exact_on(problem, discrete.points)
    t = np.linspace(*problem.norm_scale.float_ends, _POINTS)
    in_doubles = comparisons.InDoubles(system).solve(system.rhs(), t) - exact_on(problem, t)
    quoted = [scientific(each) for each in QUOTED[n]] if n in QUOTED else ["", ""]
    ours = [scientific(np.abs(each).max(), 2) for each in (galerkin, in_doubles)]
    return [str(n), *(quoted if name == "tp2" else []), *ours, error, str(f.rank)]
