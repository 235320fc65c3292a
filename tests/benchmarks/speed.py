"""Speed against baselines measured in the same run; accuracy is checked as it goes."""

import importlib.util
import subprocess
import sys
import time

import mpmath as mp
import numpy as np
import sympy as sp
from harness import forget_numerical_work, in_turns, reference, show, timed

import symriesz as sr
from symriesz.numeric import accelerator


def assert_matches_reference(f, name, n):
    (row,) = (r for r in reference("solutions") if (r["problem"], r["n"]) == (name, n))
    with mp.workdps(50):
        for fraction, value in row["values"].items():
            assert abs(f(sp.Rational(fraction) * f.problem.domain[2]) - mp.mpf(value)) < 1e-30
    assert f.rank == row["rank"]


def solve_afresh(name, n, baseline, eigenvalues=True):
    problem = sr.named_problem(name, n)
    assert sr.assemble(problem).representers

    def work():
        f = sr.solve(problem, digits=30)
        return f, eigenvalues and f.eigenvalues, f(sp.Rational(1, 2))

    *seconds, (f, *_) = in_turns(work, baseline, 5, forget_numerical_work)
    assert_matches_reference(f, name, n)
    return seconds, f


def hilbert_eigenvalues():
    with mp.workdps(140):
        return mp.eigsy(mp.hilbert(40))


def by_the_papers_formulas(n=10):
    with mp.workdps(80):
        nodes = mp.linspace(mp.mpf("0.1"), 1, n)
        rows = [
            lambda z, x=x: x * ((1 - z) * mp.log(1 + z) - z * mp.log(4 / (1 + z) ** 2))
            for x in nodes
        ]
        rows += [lambda z, x=x: (z * mp.cos(x) - mp.cos(x * z) - z + 1) / x**2 for x in nodes]
        gram = mp.zeros(2 * n)
        for i, first in enumerate(rows):
            for j, second in enumerate(rows[: i + 1]):
                gram[i, j] = gram[j, i] = mp.quad(lambda z, u=first, v=second: u(z) * v(z), [0, 1])
        return mp.eigsy(gram)


def new_data_vector():
    """Both sides keep their factorization, estimate the noise, and return 200 values."""
    import pytikhonov

    system = sr.assemble(sr.named_problem("baart", 20))
    data = sr.add_noise(system.rhs(), 1e-4)
    t = (np.arange(200) + 0.5) * np.pi / 200
    matrix = np.exp(np.outer(np.linspace(0.1, np.pi / 2, 20), np.cos(t))) * np.pi / 200
    penalty = np.diff(np.eye(200), 2, axis=0)
    gsvd = pytikhonov.TikhonovFamily(matrix, penalty, data).gsvd

    def theirs():
        family = pytikhonov.TikhonovFamily(matrix, penalty, data, gsvd=gsvd)
        return pytikhonov.gcvmin(family)["x_lambdah"]

    *seconds, values = in_turns(lambda: system.solve(data)(t), theirs, 201)
    assert np.abs(values - np.sin(t)).max() < 0.01
    return seconds


def diffraction_at_an_edge():
    """Assembled, simulated and solved in doubles."""
    x, t = sp.symbols("x t")
    kernel = sum((part(x - t) + sp.S.Half) ** 2 for part in (sp.fresnelc, sp.fresnels)) / 2
    equation = sr.Equation(kernel, sr.linspace(-8, 8, 416))
    problem = sr.Problem([equation], (t, -2, 2), (0, 0), sp.cos(sp.pi * t / 4) ** 2)

    def work():
        system = sr.assemble(problem)
        return system.solve(sr.add_noise(system.rhs(), 1e-3))

    seconds, f = timed(work, before=forget_numerical_work, clock=time.process_time)
    assert abs(f(0) - 1) < 0.01
    return seconds


def main():
    rows = []

    def compare(work, ours, baseline, goal):
        rows.append([work, f"{ours:.3g}", f"{baseline:.3g}", f"{ours / baseline:.3g}", goal])

    seconds, _ = solve_afresh("tp2", 20, hilbert_eigenvalues, eigenvalues=False)
    compare(
        "test problem 2, n = 20, against eigsy", *seconds, "0.4" if accelerator.flint else "0.9"
    )
    seconds, f = solve_afresh("tp2", 20, hilbert_eigenvalues)
    compare("the same with its eigenvalues", *seconds, "0.9")
    seconds, _ = solve_afresh("tp1", 10, by_the_papers_formulas)
    compare("test problem 1, n = 10, against quad", *seconds, "0.033")
    if importlib.util.find_spec("pytikhonov"):
        compare("a new data vector, against pytikhonov", *new_data_vector(), "1")
    compare("416 data with Fresnel integrals, against 2 s", diffraction_at_an_edge(), 2, "1")
    t = np.linspace(0, np.pi, 1000)
    seconds, values = timed(lambda: f(t), 21)
    assert np.abs(values - np.sin(t)).max() < 1e-15
    compare("f at 1,000 floats, against 20 ms", seconds, 0.02, "1")
    command = [sys.executable, "-m", "symriesz", "--help"]
    seconds, _ = timed(lambda: subprocess.run(command, capture_output=True, check=True), 5)
    compare("symriesz --help, against 0.3 s", seconds, 0.3, "1")
    show("Speed", ["work", "seconds", "baseline", "ratio", "at most"], rows)


if __name__ == "__main__":
    main()
