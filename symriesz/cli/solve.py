"""symriesz solve"""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symriesz import plots, tuning
from symriesz.cli.common import check_outputs, emit
from symriesz.display import summary
from symriesz.display.figures import new_figure, plot_format, save_figure
from symriesz.errors import InputError
from symriesz.io.problem_file import ProblemFile
from symriesz.models.catalog import add_noise, named_problem, problem_names
from symriesz.problem.problem import Problem, restated
from symriesz.solution.solution import Solution
from symriesz.solution.system import assemble
from symriesz.text import numbers
from symriesz.text.writing import csv_text

_POINTS_SHOWN, _POINTS_WRITTEN = 11, 201
_OPTIONS = ("rule", "kappa", "filter", "alpha", "noise", "noise_norm", "tau", "nonnegative")


def run(arguments: Namespace) -> None:
    problem, inputs = _problem(arguments)
    if arguments.scale or arguments.extra:
        problem = restated(problem, arguments.scale, _shapes(arguments.extra or []))
    check_outputs([arguments.out, arguments.plot], inputs)
    if arguments.plot:
        plot_format(arguments.plot)
    domain = problem.interval
    if arguments.at:
        points = [domain.inside(text, beyond=True) for text in arguments.at]
    else:
        points = _even_points(problem, _POINTS_WRITTEN if arguments.out else _POINTS_SHOWN)
    system = assemble(problem, digits=arguments.digits, dps=arguments.dps, order=arguments.order)
    data = (
        None
        if arguments.delta is None
        else add_noise(system.rhs(), arguments.delta, arguments.seed)
    )
    f = system.solve(data, **{name: getattr(arguments, name) for name in _OPTIONS})

    digits = max(min(arguments.digits or arguments.dps or tuning.DEFAULT_DIGITS, f.digits), 1)
    columns = _columns(f, points, digits, arguments.band)
    if arguments.out:
        header = [str(domain.t), "f", *list(columns)[2:]]
        emit(csv_text(header, zip(*columns.values())), arguments.out)
    if arguments.plot:
        figure, axes = new_figure(1, 1 + summary.is_noisy(f))
        f.plot(axes[0])
        if len(axes) > 1:
            plots.fit(f, axes[1])
        save_figure(figure, arguments.plot)
    if arguments.json:
        print(json.dumps(_record(f, digits) | columns, indent=2))
        return
    print("\n".join(f"{label:<14} {text}" for label, text in summary.facts(f)))
    if arguments.at or not arguments.out:
        if summary.is_noisy(f):
            columns = _to_uncertainty(f, points, arguments.band)
        columns["points"] = arguments.at or [f"{float(point):.8g}" for point in points]
        lines = [[str(domain.t), "f", *list(columns)[2:]], *zip(*columns.values())]
        widths = [max(map(len, column)) for column in zip(*lines)]
        print("", *("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines), sep="\n")


def _problem(arguments: Namespace) -> tuple[Problem, list[Path]]:
    name = arguments.problem
    if not Path(name).is_file() and (name in problem_names() or name.isidentifier()):
        return named_problem(name, 20 if arguments.n is None else arguments.n), []
    if arguments.n is not None:
        raise InputError("--n belongs to a named problem; a problem file states its own nodes")
    source = ProblemFile(name)
    return source.problem(), [source.path, *source.data_paths]


def _shapes(items: list[str]) -> dict[str, str]:
    if not all("=" in item.strip("=") for item in items):
        raise InputError(f"give each extra unknown as NAME=SHAPE, such as baseline=1, not {items}")
    return {name.strip(): shape for name, shape in (item.split("=", 1) for item in items)}


def _even_points(problem: Problem, count: int) -> list[sp.Expr]:
    """In the problem's scale; there, rounded to short decimals."""
    left, right = problem.interval.ends
    if problem.scale is None:
        return numbers.linspace(left, right, count)
    inside = problem.norm_scale.grid(count)[1:-1]
    places = 2 - np.floor(np.log10(np.gradient(inside)))
    return [left, *(sp.Rational(str(round(t, int(n)))) for t, n in zip(inside, places)), right]


def _to_uncertainty(f: Solution, points: list[sp.Expr], band: bool) -> dict[str, list[str]]:
    """The table for the eye: no digits below the second one of the uncertainty."""
    floats = np.array(points, dtype=float)
    deviations = summary.uncertainty(f, floats)
    columns = {"points": floats, "values": f(points), "uncertainty": deviations}
    if band:
        columns |= dict(zip(("std", "lower", "upper"), (f.std(floats), *f.band(floats))))
    return {
        name: list(map(summary.to_deviation, column, column if name == "std" else deviations))
        for name, column in columns.items()
    }


def _columns(f: Solution, points: list[sp.Expr], digits: int, band: bool) -> dict[str, list[str]]:
    values = f(points)
    size = max([summary.size(f), *map(abs, values)])
    columns = {
        "points": [_decimal(point, max(digits, 17) + 3) for point in points],
        # Digits count from the size of the solution, so a small value shows fewer.
        "values": [summary.sure_text(value, size, f.digits or 1, digits) for value in values],
    }
    if band:
        floats = np.array(points, dtype=float)
        for name, column in zip(("std", "lower", "upper"), (f.std(floats), *f.band(floats))):
            columns[name] = [
                f"{value:.{3 if name == 'std' else min(digits, 12)}g}" for value in column
            ]
    return columns


def _decimal(point: sp.Expr, digits: int) -> str:
    return mpmath.nstr(
        mpmath.mp.make_mpf(sp.Float(sp.N(point, digits + 5), digits + 5)._mpf_), digits
    )


def _record(f: Solution, digits: int) -> dict[str, Any]:
    record: dict[str, Any] = {"kappa": f.kappa, "rank": f.rank, "rule": f.rule, "reason": f.reason}
    record |= {"digits": digits, "dps": f.dps, "noise": np.asarray(f.noise).tolist()}
    record |= {"norm": summary.norm_text(f, digits), "residual": summary.residual_text(f, digits)}
    if summary.is_noisy(f):
        record["chi2"] = f.chi2
    if f.extra:
        record["extra"] = {name: mpmath.nstr(value, digits) for name, value in f.extra.items()}
        record["extra_std"] = f.extra_std
    if f.alpha is not None:
        record["alpha"] = mpmath.nstr(f.alpha, 17)
    if f.problem.exact is not None:
        record["max_error"] = summary.error_text(f).lstrip("<")
    return record
