"""Shared by the benchmarks."""

import json
import platform
import time
from functools import partial
from pathlib import Path

import numpy as np
from mpmath.libmp import BACKEND

from symriesz.display.table import Table
from symriesz.numeric import accelerator, formula, gauss, series

REFERENCE = Path(__file__).parents[1] / "reference"


def reference(name):
    return json.loads((REFERENCE / f"{name}.json").read_text())


def forget_numerical_work():
    """Drop the quadrature rules and lambdified formulas, and keep the derivations."""
    for cached in (
        gauss._multiple_rule,
        gauss._double_rule,
        formula.formula,
        formula._lambdified,
        series._legendre_to_chebyshev,
    ):
        cached.cache_clear()


def timed(work, repeats=1, before=lambda: None, clock=time.perf_counter):
    """The median time of `work`, and its last result."""
    times = []
    for _ in range(repeats):
        before()
        start = clock()
        result = work()
        times.append(clock() - start)
    return float(np.median(times)), result


def in_turns(work, baseline, repeats, before=lambda: None):
    """The median processor times of both, in turns: a drifting machine slows both alike."""
    once = partial(timed, clock=time.process_time)
    turns = [(once(work, before=before), once(baseline)) for _ in range(repeats)]
    ours, theirs = np.median([[first[0], second[0]] for first, second in turns], axis=0)
    return float(ours), float(theirs), turns[-1][0][1]


def show(caption, header, rows):
    flint = "python-flint" if accelerator.flint else "no python-flint"
    setting = f"Python {platform.python_version()}, mpmath backend {BACKEND}, {flint}"
    print(Table(caption, header, [[str(cell) for cell in row] for row in rows], setting).text())
