"""Time and peak memory at a size and at ten times that size, each in a fresh process."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

import mpmath as mp
import numpy as np
import sympy as sp
from harness import show, timed

import symriesz as sr
from symriesz.experiments.sweeps import errors, exact_values


def exact(name, n):
    problem = sr.named_problem(name, n)
    assert sr.assemble(sr.named_problem(name, 2)).representers
    seconds, f = timed(lambda: sr.solve(problem, digits=30))
    assert f.rank == 2 * n
    with mp.workdps(50):
        return seconds, f"error {mp.nstr(abs(f(sp.pi / 2) - 1), 2)} at pi/2"


def noisy(name, n):
    data = sr.add_noise(sr.assemble(sr.named_problem(name, n)).rhs(), 1e-4)
    t, truth = exact_values(sr.named_problem(name, 2))

    def work():
        f = sr.solve(sr.named_problem(name, n), data=data)
        return f.kappa, f(t)

    seconds, (kappa, values) = timed(work)
    assert np.isfinite(values).all()
    return seconds, f"kappa {kappa}, relative error {errors(values, truth)[0]:.1e}"


def measured(work, *arguments):
    seconds, result = work(*arguments)
    return f"{seconds:.2f}", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024, result


def in_fresh_process(work, *arguments):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measured, work, *arguments).result()


if __name__ == "__main__":
    cases = [
        (exact, "tp2", 5),
        (noisy, "gravity", 200),
        (noisy, "deriv2", 200),
        (noisy, "phillips", 200),
    ]
    rows = [
        [f"{name}, {work.__name__} data", n, *in_fresh_process(work, name, n)]
        for work, name, size in cases
        for n in (size, 10 * size)
    ]
    show("Scale", ["problem", "n", "seconds", "peak MB", "result"], rows)
