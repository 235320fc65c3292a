"""The cost of a proof, in processor time against a baseline measured in turns with it."""

import time
from functools import partial

import mpmath as mp
import numpy as np
from harness import forget_numerical_work, show
from speed import hilbert_eigenvalues
from sympy.core.cache import clear_cache

import symriesz as sr
from symriesz.numeric import balls, taylor
from symriesz.proof import Enclosure, rank, tails, zeros


def proof(name):
    return Enclosure(sr.named_problem(name, 20), 30).max_error()


def whole_row(name):
    (row,) = sr.accuracy_table(name, 20, digits=30, prove=True).rows
    return row.max_range if row.proven else [0]


CASES = [
    ("tp2", proof, "1.435667e-36", "5"),
    ("tp2", whole_row, "1.435667e-36", "5"),
    ("tp1", proof, "4.568131e-5", ""),
    ("fdem1", proof, "6.672605e-6", ""),
]


def processor_time(work):
    clear_cache()
    forget_numerical_work()
    for cached in (taylor._roots, rank._terms, tails._inverted, zeros.zeros):
        cached.cache_clear()
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def main():
    if balls.flint is None:
        return
    rows = []
    sr.solve(sr.named_problem("tp2", 2))  # so that the representers are derived
    for name, work, expected, goal in CASES:
        turns = []
        for _ in range(5):
            ours, bounds = processor_time(partial(work, name))
            assert all(abs(each / mp.mpf(expected) - 1) < 1e-6 for each in bounds)
            turns.append((ours, processor_time(hilbert_eigenvalues)[0]))
        ours, theirs = np.median(turns, axis=0)
        figures = [f"{each:.3g}" for each in (ours, theirs, ours / theirs)]
        rows.append([name, work.__name__.replace("_", " "), *figures, goal])
    header = ["problem", "work", "seconds", "eigsy", "ratio", "at most"]
    show("Proving the maximum error over 1001 points, for n = 20 and 30 digits", header, rows)


if __name__ == "__main__":
    main()
