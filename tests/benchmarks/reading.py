"""Processor time and memory for reading surveys: one file, two passes, and one past the limit."""

import multiprocessing
import resource
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from symriesz import InputError, fdem

HIGH, LOW = "HCP1.48,HCP2.82,HCP4.49", "VCP1.48,VCP2.82,VCP4.49"


def write(path, header, count, line):
    readings = np.random.default_rng(0).uniform(10, 30, (1000, header.count("CP")))
    texts = [",".join(f"{value:.2f}" for value in row) for row in readings]
    with open(path, "w") as file:
        file.write(header + "\n")
        file.writelines(f"{line(n)},{texts[n % 1000]}\n" for n in range(count))
    return path


def walked(shift):
    return lambda n: f"{5046 + n % 500 / 2000 + shift:.6f}N,{312 + n // 500 / 1000:012.6f}W"


def measure(paths, options):
    warnings.simplefilter("ignore")
    read, start = fdem.read_survey, time.process_time()
    try:
        result = f"{len(read(paths, **options).readings):,} soundings"
    except InputError:
        result = "refused"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return f"{time.process_time() - start:.2f} s, {peak} MB, {result}"


def cases(folder):
    both = f"x,y,{HIGH},{LOW}"
    yield "100,000 rows", write(folder / "a.csv", both, 100_000, lambda n: f"{n / 4},7"), {}
    passes = [
        write(folder / f"{name}.csv", f"lat,lon,{coils}", 100_000, walked(shift))
        for name, coils, shift in (("hi", HIGH, 0), ("lo", LOW, 1e-4))
    ]
    yield "two passes of 100,000, joined", passes, {"join_within": 2}
    yield "3,200,000 rows", write(folder / "b.csv", both, 3_200_000, lambda n: f"{n},7"), {}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name, paths, options in cases(Path(scratch)):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                print(f"{name}: {fresh.submit(measure, paths, options).result()}", flush=True)
