"""The paper's experiments on noisy data. Figures show the first seed; tables cover all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symriesz import plots
from symriesz.display.digits import scientific
from symriesz.display.table import Table
from symriesz.errors import RuleError
from symriesz.experiments.comparisons import InDoubles
from symriesz.experiments.findings import Findings, Settings, Verdict, spread
from symriesz.experiments.sweeps import Trial, errors, exact_values, noisy_data, sweep
from symriesz.models.catalog import named_problem
from symriesz.solution.solution import Solution
from symriesz.solution.system import assemble

DELTAS, SIZES = (1e-8, 1e-4, 1e-2), (5, 10, 20)
_RULES = ("best", "discrepancy", "lcurve", "auto")
SPREAD_NOTE = "Median over {} seeds, with the first and last decile in brackets."
# What "accurate" and "successful" are taken to mean.
_ACCURATE, _SUCCESSFUL, _SAME_DEPTH = 0.1, 3.0, 0.25

Case = tuple[int, float, str]


class _Study:
    """Trials of one problem, for cases (n, δ, rule)."""

    def __init__(self, name: str, settings: Settings, tau: float = 1.1) -> None:
        self.name, self.settings, self.tau = name, settings, tau
        self.trials: dict[Case, list[Trial]] = {}

    def run(
        self, sizes: Sequence[int], deltas: Sequence[float], rules: Sequence[str]
    ) -> list[Case]:
        found = sweep(
            self.name,
            sizes,
            deltas,
            self.settings.seeds,
            rules,
            shifted=True,
            executor=self.settings.executor,
            tau=self.tau,
        )
        cases = [(n, delta, rule) for n in sizes for delta in deltas for rule in rules]
        self.trials |= {
            case: [t for t in found if (t.n, t.delta, t.rule) == case] for case in cases
        }
        return cases

    def median(self, case: Case) -> float:
        """The median relative error, with a rule that has no answer counted as infinitely wrong."""
        return float(np.median([np.inf if t.kappa is None else t.error for t in self.trials[case]]))

    def table(self) -> Table:
        rows = []
        for (n, delta, rule), trials in sorted(self.trials.items(), key=lambda item: item[0][:2]):
            kappas = [t.kappa for t in trials if t.kappa is not None]
            kappa = f"{np.median(kappas):g} [{min(kappas)}, {max(kappas)}]" if kappas else ""
            spreads = [spread([t.error for t in trials]), spread([t.max_error for t in trials])]
            rows.append(
                [str(n), f"{delta:.0e}", rule, kappa, *spreads, str(len(trials) - len(kappas))]
            )
        header = [
            "n",
            "delta",
            "rule",
            "kappa [range]",
            "relative L2 error",
            "maximum error",
            "no answer",
        ]
        return Table(
            f"Errors of {self.name} on noisy data",
            header,
            rows,
            SPREAD_NOTE.format(self.settings.seeds),
        )

    def solution(self, case: Case, seed: int = 0) -> Solution:
        n, delta, rule = case
        system = assemble(named_problem(self.name, n))
        data, noise_norm = noisy_data(system, delta, seed, shifted=True)
        return system.solve(data, rule=rule, noise_norm=noise_norm, tau=self.tau)

    def draw(self, ax: Any, cases: Sequence[Case], plot: Any) -> None:
        varying = [len(set(column)) > 1 for column in zip(*cases)]
        for case in cases:
            parts = [f"n = {case[0]}", rf"$\delta$ = {case[1]:.0e}", case[2]]
            ax.set_title(", ".join(part for part, varies in zip(parts, varying) if not varies))
            try:
                f = self.solution(case)
            except RuleError:
                continue
            label = ", ".join(part for part, varies in zip(parts, varying) if varies)
            plot(f, ax, label=rf"{label}, $\kappa$ = {f.kappa}")

    def accurate(self, claim: str, cases: Sequence[Case]) -> Verdict:
        medians = [self.median(case) for case in cases]
        listed = ", ".join(
            f"{scientific(m, 2)} (n = {c[0]}, delta = {c[1]:.0e})" for m, c in zip(medians, cases)
        )
        return Verdict(
            claim,
            f"median relative errors are {listed}; accurate is taken as under {_ACCURATE}.",
            max(medians) < _ACCURATE,
        )

    def rules_succeed(self, cases: Sequence[Case]) -> list[Verdict]:
        ratios = {case[2]: self.median(case) / self.median(cases[0]) for case in cases}
        return [
            Verdict(
                f"the rule {rule} is successful.",
                f"its median error is {ratios[rule]:.3g} times that of the best kappa; "
                f"success is taken as under {_SUCCESSFUL:g}.",
                ratios[rule] < _SUCCESSFUL,
            )
            for rule in ("discrepancy", "lcurve")
        ]

    def peak(self, claim: str, cases: Sequence[Case], depth: float) -> Verdict:
        found = []
        for n, delta, rule in cases:
            system = assemble(named_problem(self.name, n))
            t, _ = exact_values(system.problem)
            draws = [
                noisy_data(system, delta, seed, shifted=True)[0]
                for seed in range(self.settings.seeds)
            ]
            found.append(
                np.median([t[np.argmax(system.solve(data, rule=rule)(t))] for data in draws])
            )
        listed = ", ".join(f"{z:.2f} m (delta = {case[1]:.0e})" for z, case in zip(found, cases))
        finding = (
            f"the median depth of the maximum is {listed}; "
            f"right is taken as within {_SAME_DEPTH} m."
        )
        return Verdict(claim, finding, all(abs(z - depth) <= _SAME_DEPTH for z in found))


def _unregularized(name: str, settings: Settings, ax: Any = None) -> Verdict:
    medians = []
    for n in SIZES:
        system = assemble(named_problem(name, n))
        (t, truth), method = exact_values(system.problem), InDoubles(system)
        draws = [
            method.solve(noisy_data(system, 1e-4, seed, True)[0], t)
            for seed in range(settings.seeds)
        ]
        medians.append(np.median([errors(values, truth)[0] for values in draws]))
        if ax is not None:
            ax.plot(t, draws[0], label=f"n = {n}")
            ax.set(xlabel="$t$", title=r"$\delta$ = 1e-04, no regularization")
            ax.legend()
    listed = ", ".join(f"{scientific(median, 2)} (n = {n})" for median, n in zip(medians, SIZES))
    claim = "without regularization, noise of level 1e-4 ruins the solution."
    return Verdict(
        claim, f"median relative errors in double precision are {listed}.", min(medians) > 1
    )


def artificial(name: str, settings: Settings) -> Findings:
    study = _Study(name, settings)
    by_size, by_delta = study.run(SIZES, [1e-4], ["best"]), study.run([10], DELTAS, ["best"])
    by_rule = study.run([20], [1e-4], _RULES)

    def draw(axes: Any) -> None:
        _unregularized(name, Settings(seeds=1), axes[0])
        study.draw(axes[1], by_size, plots.solution)
        study.draw(axes[2], by_delta, plots.error)
        study.draw(axes[3], by_rule, plots.error)

    verdicts = [
        _unregularized(name, settings),
        study.accurate("with the best kappa the solution is accurate at every size.", by_size),
        study.accurate("it stays accurate at every noise level.", by_delta),
        *study.rules_succeed(by_rule),
    ]
    return Findings(f"Test problem {name[-1]} with noise", [study.table()], verdicts, (2, 2), draw)


def smooth_profile(settings: Settings) -> Findings:
    study = _Study("fdem1", settings, tau=1.3)
    by_delta, by_size = study.run([10], DELTAS, ["best"]), study.run(SIZES, [1e-2], ["best"])
    by_rule = study.run([10], [1e-4], _RULES)

    def draw(axes: Any) -> None:
        for ax, cases in zip(axes, (by_delta, by_size, by_rule)):
            study.draw(ax, cases, plots.solution)

    verdicts = [
        study.accurate(
            "all reconstructions are accurate.", list(dict.fromkeys(by_delta + by_size))
        ),
        study.peak("they locate the maximum, at 1 m.", by_delta, 1.0),
        *study.rules_succeed(by_rule),
    ]
    return Findings("Conductivity, test function 1", [study.table()], verdicts, (1, 3), draw)


def rough_profile(name: str, settings: Settings) -> Findings:
    study, smooth = _Study(name, settings), _Study("fdem1", settings)
    cases = study.run([10], DELTAS, ["best"])
    ratios = [
        study.median(case) / smooth.median(case) for case in smooth.run([10], DELTAS, ["best"])
    ]
    finding = (
        f"its median errors are {', '.join(f'{ratio:.3g}' for ratio in ratios)} "
        "times those of test function 1."
    )
    verdicts = [
        Verdict(
            "this profile is recovered less accurately than the smooth one.",
            finding,
            min(ratios) > 1,
        ),
        study.peak("the maximum is still found at about 1 m.", cases, 1.0),
    ]
    title = f"Conductivity, test function {name[-1]}"
    return Findings(
        title,
        [study.table()],
        verdicts,
        (1, 1),
        lambda axes: study.draw(axes[0], cases, plots.solution),
    )
