"""The paper's experiments on exact data: its representers and orthonormal functions."""

from typing import Any

import numpy as np

from symriesz import plots
from symriesz.display.digits import scientific
from symriesz.display.table import Table
from symriesz.experiments.comparisons import InDoubles
from symriesz.experiments.findings import Findings, Outcome, Settings, Verdict
from symriesz.models.catalog import named_problem
from symriesz.problem.equations import Equation
from symriesz.problem.problem import Problem
from symriesz.solution.solution import Solution
from symriesz.solution.system import assemble, solve
from symriesz.text.numbers import linspace


def _illustrated() -> dict[str, Problem]:
    """The two systems whose representers the paper plots, at its nodes."""

    def moved(name: str, nodes: list[Any], **cutoff: Any) -> Problem:
        original = named_problem(name, 2)
        equations = [Equation(each.kernel, nodes, 0) for each in original.equations]
        return Problem(equations, original.domain, (0, 0), **cutoff)

    return {
        "test problem 1": moved("tp1", linspace("0.1", "0.9", 5)),
        "conductivity, cutoff 30": moved("fdem1", linspace("0.1", "1.9", 7), cutoff=30),
    }


def representers(_: Settings) -> Findings:
    systems = {name: assemble(problem) for name, problem in _illustrated().items()}
    rows, largest = [], 0.0
    for name, system in systems.items():
        for number, (block, found) in enumerate(zip(system.problem.blocks, system.representers), 1):
            assert found is not None
            ((symbol, nodes),), ends = block.nodes.items(), list(system.problem.interval.ends)
            values = [
                v
                for x in nodes
                for d in (0, 2)
                for v in found.evaluate(ends, {symbol: x}, derivative=d)
            ]
            at_ends = float(max(map(abs, values)))
            largest = max(largest, at_ends)
            rows.append([name, str(number), "yes" if found.closed_form else "no", f"{at_ends:g}"])
    closed = sum(row[2] == "yes" for row in rows)

    def draw(axes: Any) -> None:
        panels = [(name, e, d) for name in systems for e in (1, 2) for d in (0, 2)]
        for ax, (name, equation, derivative) in zip(axes, panels):
            plots.representers(
                systems[name], ax, equation=equation, derivative=derivative
            ).set_title(name)

    header = ["system", "equation", "closed form", "largest of eta and eta'' at the ends"]
    verdicts = [
        Verdict(
            "these four representers have closed forms.",
            f"{closed} of 4 were derived.",
            closed == 4,
        ),
        Verdict(
            "they and their second derivatives vanish at the ends.",
            f"they are at most {largest:g} there.",
            largest < 1e-20,
        ),
    ]
    return Findings(
        "Riesz representers",
        [Table("The formulas at the ends", header, rows)],
        verdicts,
        (4, 2),
        draw,
    )


def _orthonormality_defect(f: Solution) -> float:
    functions = [f.estimate.spectrum.singular_function(index) for index in range(f.rank)]
    samples, mesh = np.vstack([each.samples for each in functions]), functions[0].mesh
    products = mesh.arithmetic.matmul(samples * mesh.weights, samples.T)
    return float(np.abs(products - np.eye(f.rank)).max())


def orthonormal(_: Settings) -> Findings:
    solutions = {name: solve(problem) for name, problem in _illustrated().items()}
    rows, verdicts = [], []
    for (name, f), quoted in zip(solutions.items(), (7, 12)):
        positive, defect = len(InDoubles(assemble(f.problem)).values), _orthonormality_defect(f)
        rows.append(
            [
                name,
                str(f.problem.size),
                str(quoted),
                str(positive),
                str(f.rank),
                scientific(defect, 2),
            ]
        )
        claim = (
            "the Gram matrix is positive definite, "
            f"and rounding leaves {quoted} positive eigenvalues ({name})."
        )
        finding = (
            f"its rank is {f.rank} of {f.problem.size}; "
            f"in double precision {positive} eigenvalues come out positive."
        )
        verdicts.append(Verdict(claim, finding, f.rank == f.problem.size))
    worst = max(float(row[-1]) for row in rows)
    claim = (
        "the last orthonormal functions are jagged from error propagation, "
        "which deters from using them."
    )
    verdicts.append(
        Verdict(
            claim,
            f"in high precision they are orthonormal to {scientific(worst, 1)}.",
            worst > 1e-3,
            Outcome.BETTER,
        )
    )

    def draw(axes: Any) -> None:
        for ax, (name, derivative) in zip(axes, [(name, d) for name in solutions for d in (0, 2)]):
            plots.singular_functions(solutions[name], ax, count=7, derivative=derivative).set_title(
                name
            )

    header = [
        "system",
        "data",
        "positive (quoted)",
        "positive (double)",
        "rank",
        "defect of orthonormality",
    ]
    return Findings(
        "Orthonormal functions",
        [Table("Eigenvalues and orthonormality", header, rows)],
        verdicts,
        (2, 2),
        draw,
    )
