"""The cost of a proof, in processor time against a baseline measured in turns with it."""

import time

import mpmath as mp
import numpy as np
from harness import show
from speed import hilbert_eigenvalues
from sympy.core.cache import clear_cache

import symriesz as sr
from symriesz.numeric import balls, taylor
from symriesz.proof import Enclosure, rank, tails, zeros

CASES = {"tp2": ("1.435667e-36", "5"), "tp1": ("4.568131e-5", ""), "fdem1": ("6.672605e-6", "")}


def processor_time(work):
    clear_cache()
    for cached in (taylor._roots, rank._terms, tails._inverted, zeros.zeros):
        cached.cache_clear()
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def main():
    if balls.flint is None:
        return
    rows = []
    for name, (expected, goal) in CASES.items():
        problem, turns = sr.named_problem(name, 20), []
        for _ in range(3):
            ours, bounds = processor_time(lambda p=problem: Enclosure(p, 30).max_error())
            assert all(abs(each / mp.mpf(expected) - 1) < 1e-6 for each in bounds)
            turns.append((ours, processor_time(hilbert_eigenvalues)[0]))
        ours, theirs = np.median(turns, axis=0)
        rows.append(
            [f"{name}, n = 20", f"{ours:.3g}", f"{theirs:.3g}", f"{ours / theirs:.3g}", goal]
        )
    header = ["problem", "seconds", "eigsy", "ratio", "at most"]
    show("Proving the maximum error over 1001 points", header, rows)


if __name__ == "__main__":
    main()
