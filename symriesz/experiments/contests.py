"""TEIG against discretizations regularized by TGSVD, each with its best parameter."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from symriesz import plots
from symriesz.display.digits import scientific
from symriesz.display.table import Table
from symriesz.experiments import comparisons
from symriesz.experiments.findings import Findings, Settings, Verdict, spread
from symriesz.experiments.noisy import SPREAD_NOTE
from symriesz.experiments.sweeps import errors, noisy_data
from symriesz.models.catalog import add_noise, named_problem
from symriesz.problem.problem import exact_on
from symriesz.solution.solution import Solution
from symriesz.solution.system import System, assemble

_NODES = 20


class _Draw(NamedTuple):
    ours: Solution
    kappa: int
    theirs: np.ndarray


class _Contest:
    """Both methods on the same noise level, judged at the points of the discretization."""

    def __init__(
        self,
        label: str,
        system: System,
        discrete: comparisons.Discretized,
        delta: float,
        seeds: int,
    ) -> None:
        self.label, self.points = label, discrete.points
        truth = exact_on(system.problem, discrete.points)
        self.draws = [
            _Draw(
                system.solve(noisy_data(system, delta, seed, shifted=True)[0], rule="best"),
                *comparisons.best_tgsvd(discrete, add_noise(discrete.data, delta, seed), truth),
            )
            for seed in range(seeds)
        ]
        self.ours = [errors(each.ours(discrete.points), truth)[1] for each in self.draws]
        self.theirs = [errors(each.theirs, truth)[1] for each in self.draws]

    def verdict(self, rival: str) -> Verdict:
        ours, theirs, wins = (
            np.median(self.ours),
            np.median(self.theirs),
            np.less(self.ours, self.theirs).sum(),
        )
        finding = (
            f"median maximum errors are {scientific(ours, 2)} against {scientific(theirs, 2)}, "
            f"and TEIG is ahead in {wins} of {len(self.ours)} draws."
        )
        return Verdict(
            f"TEIG is more accurate than {rival} ({self.label}).", finding, bool(ours < theirs)
        )


def _findings(
    rival: str, contests: Sequence[_Contest], method: str, more: Sequence[Verdict] = ()
) -> Findings:
    def draw(axes: Any) -> None:
        for ax, contest in zip(axes, contests):
            first = contest.draws[0]
            plots.solution(first.ours, ax, label=rf"TEIG, $\kappa$ = {first.ours.kappa}")
            ax.plot(contest.points, first.theirs, ".-", label=rf"{rival}, $\kappa$ = {first.kappa}")
            ax.set_title(contest.label)
            ax.legend()

    rows = [[each.label, spread(each.ours), spread(each.theirs)] for each in contests]
    note = f"{SPREAD_NOTE.format(len(contests[0].draws))}\n{method}"
    table = Table(f"Maximum errors for n = {_NODES}", ["case", "TEIG", rival], rows, note)
    return Findings(
        f"Comparison with {rival}",
        [table],
        [*(c.verdict(rival) for c in contests), *more],
        (1, 2),
        draw,
    )


def galerkin(settings: Settings) -> Findings:
    contests = []
    for label, name in (("first equation", "baart"), ("both equations", "tp2")):
        problem = named_problem(name, _NODES)
        contests.append(
            _Contest(label, assemble(problem), comparisons.galerkin(problem), 1e-2, settings.seeds)
        )
    one, both = ([float(np.median(errors)) for errors in (c.ours, c.theirs)] for c in contests)
    finding = (
        f"with it, the median errors change by the factors {both[0] / one[0]:.2f} "
        f"(TEIG) and {both[1] / one[1]:.2f} (TGSVD)."
    )
    gain = Verdict(
        "the second equation improves both methods.", finding, both[0] < one[0] and both[1] < one[1]
    )
    method = (
        "The noise level is 1e-2. TGSVD uses the second difference, "
        "and the truncation of least error."
    )
    return _findings("Galerkin + TGSVD", contests, method, [gain])


def splines(settings: Settings) -> Findings:
    system = assemble(named_problem("fdem1", _NODES))
    discrete = comparisons.linear_splines(system)
    contests = [
        _Contest(f"delta = {delta:.0e}", system, discrete, delta, settings.seeds)
        for delta in (1e-4, 1e-2)
    ]
    method = (
        "The paper does not give the spline method's details. "
        f"Here it has {_NODES} inner knots and the\n"
        "true boundary values; TGSVD uses the second difference, and the truncation of least error."
    )
    return _findings("linear splines + TGSVD", contests, method)
