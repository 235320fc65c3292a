"""Errors over sizes, noise levels and seeds, serially or on any executor."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from symriesz.errors import InputError, RuleError, collecting_doubts
from symriesz.models.catalog import add_noise, named_problem
from symriesz.problem.problem import Problem, exact_on
from symriesz.progress import showing, track
from symriesz.solution.solution import Solution
from symriesz.solution.system import System, assemble
from symriesz.text import numbers

_ERROR_POINTS = 401
_SEEDS_PER_TASK = 50


class Trial(NamedTuple):
    """One solve. If the rule had no answer, `kappa` is None and `note` says why."""

    n: int
    delta: float
    seed: int
    rule: str
    kappa: int | None
    error: float
    max_error: float
    note: str


def sweep(
    problem: str | Callable[[int], Problem],
    n: Any = 20,
    delta: Any = 1e-4,
    seeds: Any = 20,
    rules: Any = "auto",
    *,
    noise_known: bool = True,
    shifted: bool = False,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> list[Trial]:
    """Solve for every size, noise level, seed and rule, in that order.

    Parameters
    ----------
    problem : name, or function of n
        The problem must have an exact solution.
    n, delta, rules : one value or a sequence
    seeds : a count, or a sequence of seeds
    noise_known : bool
        Whether the rules are told the norm of the noise.
    shifted : bool
        Whether δ is relative to the data of f - γ, as in the paper, or to the data themselves.
    executor : concurrent.futures.Executor, optional
        The results are the same as without it.
    options
        Passed on to `System.solve`.
    """
    sizes, deltas, names = (
        [*each] if numbers.is_sequence(each) else [each] for each in (n, delta, rules)
    )
    drawn = (
        [*seeds] if numbers.is_sequence(seeds) else range(numbers.integer(seeds, "seeds", 1, 10**6))
    )
    batches = [
        drawn[start : start + _SEEDS_PER_TASK] for start in range(0, len(drawn), _SEEDS_PER_TASK)
    ]
    tasks = [
        (problem, size, level, batch, names, noise_known, shifted, options)
        for size in sizes for level in deltas for batch in batches
    ]  # fmt: skip
    results = map(_run, tasks) if executor is None else executor.map(_run, tasks)
    with showing(progress):
        return [trial for found in track(results, "sweeping", len(tasks)) for trial in found]


def noisy_data(system: System, delta: float, seed: int, shifted: bool) -> tuple[np.ndarray, float]:
    """Data under the paper's noise model, and the norm of their noise."""
    reference = system.rhs(shifted=shifted)
    noise = add_noise(reference, delta, seed) - reference
    return system.rhs() + noise, float(np.linalg.norm(noise))


def exact_values(problem: Problem, count: int = _ERROR_POINTS) -> tuple[np.ndarray, np.ndarray]:
    """The midpoints of equal cells, and the exact solution there."""
    domain = problem.interval
    if problem.exact is None:
        raise InputError("errors need a problem with an exact solution")
    t = np.linspace(float(domain.left), float(domain.right), 2 * count + 1)[1::2]
    return t, exact_on(problem, t)


def errors(values: np.ndarray, truth: np.ndarray) -> tuple[float, float]:
    """The relative L2 error and the maximum error."""
    return float(np.linalg.norm(values - truth) / np.linalg.norm(truth)), float(
        np.abs(values - truth).max()
    )


def _run(task: tuple[Any, ...]) -> list[Trial]:
    problem, n, delta, seeds, rules, noise_known, shifted, options = task
    system = assemble(named_problem(problem, n) if isinstance(problem, str) else problem(n))
    t, truth = exact_values(system.problem)
    trials = []
    for seed in seeds:
        data, noise_norm = noisy_data(system, delta, seed, shifted)
        for rule in rules:
            told: dict[str, Any] = {"noise_norm": noise_norm} if noise_known else {}
            with collecting_doubts() as doubts:
                try:
                    f: Solution = system.solve(data, rule=rule, **told, **options)
                except RuleError as refusal:
                    trials.append(Trial(n, delta, seed, rule, None, np.nan, np.nan, str(refusal)))
                else:
                    trials.append(
                        Trial(
                            n, delta, seed, rule, f.kappa, *errors(f(t), truth), "; ".join(doubts)
                        )
                    )
    return trials
