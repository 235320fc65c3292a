"""Errors on exact data, over sizes and orders."""

import difflib
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any

from symriesz import limits
from symriesz.display import accuracy as views
from symriesz.display.convergence import convergence
from symriesz.errors import InputError, SymrieszError
from symriesz.experiments.measurement import POINTS, Row, measure, rate
from symriesz.io.problem_file import ProblemFile
from symriesz.models.catalog import named_problem, problem_names
from symriesz.numeric import balls
from symriesz.problem.problem import Problem
from symriesz.progress import showing, track
from symriesz.text import numbers

Source = str | os.PathLike | Callable[[int], Problem]


@dataclass(frozen=True, repr=False)
class AccuracyTable:
    """`rows` run through the sizes, for one order after another."""

    title: str
    rows: Sequence[Row]

    def text(self) -> str:
        return views.as_table(self.title, self.rows, POINTS).text()

    def latex(self) -> str:
        """A tabular and its notes, for a document that loads booktabs."""
        return views.as_table(self.title, self.rows, POINTS).latex()

    def csv(self) -> str:
        return views.as_csv(self.rows)

    def plot(self, ax: Any = None) -> Any:
        """Draw the maximum error against n. Returns the axes."""
        return convergence(self.rows, ax)

    def __repr__(self) -> str:
        return self.text().rstrip()

    def _repr_markdown_(self) -> str:
        return views.as_table(self.title, self.rows, POINTS).markdown()


def accuracy_table(
    problem: Source,
    n: Any,
    *,
    order: Any = None,
    digits: int | None = None,
    prove: bool = False,
    executor: Executor | None = None,
    progress: bool = False,
) -> AccuracyTable:
    """The errors of the minimal-norm solution on exact data, for each n and each order.

    A row that fails says why in its `note`, and the others are kept.

    Parameters
    ----------
    problem : name, problem file, or function from n to a Problem
        It must have an exact solution. In a file, n replaces the count of each range of nodes.
    n : one size or a sequence
    order : one order or a sequence, optional
        In place of the problem's own.
    digits : int, optional
        The correct digits of each solution; by default, as many as its error needs.
    prove : bool
        Enclose each maximum error in ball arithmetic. This needs the `fast` extra.
    executor : concurrent.futures.Executor or Dask client, optional
        Runs the rows, with the same results. A function of n is called here, so any will do.
    progress : bool
        Show a progress bar for work that lasts.
    """
    sizes = sorted(_whole_numbers(n, "n", 1, limits.NODES))
    orders: Any = [None] if order is None else _whole_numbers(order, "order", 0, limits.ORDER)
    if digits is not None:
        digits = numbers.integer(digits, "digits", 1, limits.DIGITS)
    if prove:
        balls.require()
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be one, such as ProcessPoolExecutor(), not {executor!r}")
    title, build = _source(problem)
    problems = _built(build, sizes)
    cases = [(size, each) for each in orders for size in sizes]
    rows: list[Row] = []
    with showing(progress), ExitStack() as unfinished:
        tasks = [partial(_row, problems[size], size, each, digits, prove) for size, each in cases]
        results = [_started(task, executor, unfinished) for task in tasks]
        for case, result in track(list(zip(cases, results)), "table"):
            try:
                row = result()
            except Exception as failure:  # a worker that dies, too
                row = _failed(*case, problems[case[0]], failure)
            earlier = [r for r in rows if r.order == row.order and r.max_range and r.n < row.n]
            rows.append(row._replace(rate=rate(earlier[-1], row)) if earlier else row)
    return AccuracyTable(title, rows)


def _whole_numbers(given: Any, what: str, lowest: int, highest: int) -> list[int]:
    found = [
        numbers.integer(each, what, lowest, highest) for each in numbers.one_or_many(given, what)
    ]
    if not found:
        raise InputError(f"{what} is empty; give at least one value")
    return list(dict.fromkeys(found))


def _source(given: Any) -> tuple[str, Callable[[int], Problem]]:
    """A title, and a function of n."""
    if isinstance(given, str) and given in problem_names():
        return given, partial(named_problem, given)
    if isinstance(given, str) and given.isidentifier() and not os.path.exists(given):
        close = difflib.get_close_matches(given, problem_names(), 1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise InputError(
            f"{given!r} is neither a file nor a named problem; {hint}"
            f"the names are {', '.join(problem_names())}"
        )
    if isinstance(given, str | os.PathLike):
        return ProblemFile(given).title, lambda n: ProblemFile(given, n).problem()
    if not callable(given):
        raise InputError(
            f"the number of nodes cannot change in {given!r}; give a problem file's path, a name, "
            "or a function such as lambda n: Problem([Equation(kernel, linspace(0, 1, n))], ...)"
        )
    return "", given


def _built(build: Callable[[int], Problem], sizes: list[int]) -> dict[int, Problem | Exception]:
    """What fails for every n is no failure of a row, and is raised."""
    found: dict[int, Any] = {}
    for n in sizes:
        try:
            found[n] = problem = build(n)
            if not isinstance(problem, Problem):
                raise InputError(f"the function must return a Problem, not {problem!r}")
            if problem.exact is None:
                raise InputError("errors need the exact solution; give `exact` in the problem")
        except Exception as failure:
            found[n] = failure
    if all(isinstance(each, Exception) for each in found.values()):
        raise found[sizes[0]]
    return found


def _started(task: partial, executor: Executor | None, unfinished: ExitStack) -> Callable[[], Row]:
    """A function that waits for the row."""
    if executor is None or isinstance(task.args[0], Exception):
        return task
    try:
        future = executor.submit(task.func, *task.args)
    except Exception as failure:  # a pool that an earlier row broke
        return partial(_row, failure, *task.args[1:])
    unfinished.callback(lambda: future.done() or future.cancel())
    return future.result


def _row(problem: Any, n: int, order: int | None, digits: int | None, prove: bool) -> Row:
    if isinstance(problem, Exception):
        raise problem
    problem = problem.with_order(problem.order if order is None else order)
    problem.defaults = {}  # a file's constraint is for its measurements
    return measure(problem, n, digits, prove)


def _failed(n: int, order: int | None, problem: Any, failure: Exception) -> Row:
    kind = "" if isinstance(failure, SymrieszError) else f"{type(failure).__name__}: "
    order = getattr(problem, "order", None) if order is None else order
    return Row(n, order, note=" ".join(f"{kind}{failure}".split()))
