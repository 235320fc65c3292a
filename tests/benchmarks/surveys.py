"""Conductivity surveys: accuracy on simulated soils, scale, and EMagPy on the same soundings.

Set FIELD_DATA to a folder with boxford_simulated.csv and eri_ec.csv to include Boxford.
"""

import contextlib
import io
import os
import tempfile
import warnings
from pathlib import Path

import numpy as np
from harness import show, timed
from scale import in_fresh_process

from symriesz import fdem
from symriesz.cli import main

INSTRUMENTS = {
    "Explorer at 1 m": [f"{o}{s}f10000h1" for o in ("VCP", "HCP") for s in (1.48, 2.82, 4.49)],
    "Mini-Explorer": [f"{o}{s}f30000" for o in ("VCP", "HCP") for s in (0.32, 0.71, 1.18)],
    "HCP and PRP": ["HCP1h0.2", "HCP2h0.2", "HCP4h0.2", "PRP1.1h0.2", "PRP2.1h0.2", "PRP4.1h0.2"],
}
# Conductivity at depths z in units of the longest spacing, for a random contrast and depth.
SOILS = {
    "two layers": lambda z, contrast, depth: np.where(z < depth, 1, contrast),
    "buried layer": lambda z, contrast, depth: np.where(
        (z > depth / 2) & (z < 1.5 * depth), contrast, 1
    ),
    "gradient": lambda z, contrast, depth: contrast + (1 - contrast) * np.exp(-z / depth),
}
SOUNDINGS = 43


def simulate(coils, soil, count, seed=0):
    """Readings with 2% noise, and the true profiles at 13 depths down to the longest spacing."""
    generator = np.random.default_rng(seed)
    contrast = np.exp(
        generator.choice([-1, 1], (count, 1)) * generator.uniform(0.5, 1.6, (count, 1))
    )
    depth, longest = (
        generator.uniform(0.1, 0.5, (count, 1)),
        max(fdem.Coil.from_name(c).spacing for c in coils),
    )
    edges, depths = np.linspace(0, 3, 301), np.linspace(0.1, 0.93, 13) ** 2
    readings = fdem.forward_layered(
        coils, longest * edges[1:], 15 * soil(edges + 0.005, contrast, depth)
    )
    noisy = readings * (1 + 0.02 * generator.standard_normal(readings.shape))
    return noisy, longest * depths, 15 * soil(depths, contrast, depth)


def write_survey(path, coils, readings):
    table = np.column_stack([np.arange(len(readings)), readings])
    np.savetxt(path, table, "%.7g", ",", header=",".join(["x", *coils]), comments="")


def median_error(profiles, truth):
    return np.median(np.linalg.norm(profiles - truth, axis=1) / np.linalg.norm(truth, axis=1))


def with_emagpy(path, depths, method, alpha):
    """EMagPy with one layer around each depth: seconds a sounding, and the profiles."""
    from emagpy import Problem

    with contextlib.redirect_stdout(io.StringIO()):
        problem = Problem()
        problem.createSurvey(str(path))
        problem.setInit(depths0=(depths[1:] + depths[:-1]) / 2)
        seconds, _ = timed(lambda: problem.invert(forwardModel="CS", method=method, alpha=alpha))
    return seconds / len(problem.models[0]), problem.models[0]


def contest(name, path, depths, truth):
    survey = fdem.read_survey(path)
    fdem.invert(survey, noise="2%")  # samples the representers
    seconds, found = timed(lambda: fdem.invert(survey, noise="2%", depths=depths))
    covered = np.mean(np.abs(found.conductivity - truth) <= 1.96 * found.deviation)
    others = [fdem.invert(survey, depths=depths, nonnegative=on) for on in (False, True)]
    row = [median_error(each.conductivity, truth) for each in (found, *others)]
    times = [seconds / len(truth)]
    for method in ("L-BFGS-B", "Gauss-Newton"):
        runs = [with_emagpy(path, depths, method, alpha) for alpha in (0.007, 0.07, 0.7)]
        row.append(min(median_error(profiles, truth) for _, profiles in runs))
        times.append(np.median([seconds for seconds, _ in runs]))
    return name, row, covered, times


def whole_command(folder, count, *options):
    survey, out = Path(folder) / f"{count}.csv", Path(folder) / "profiles.csv"
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        seconds, status = timed(
            lambda: main(["fdem", str(survey), "--noise", "2%", "--out", str(out), *options])
        )
    assert status == 0
    return seconds, f"{len(out.read_text().splitlines()) - 1} rows"


def cases(folder):
    if field := os.environ.get("FIELD_DATA"):
        tomography = Path(field) / "eri_ec.csv"
        depths = np.array(
            [float(name[1:]) for name in tomography.read_text().split()[0].split(",")]
        )
        truth = np.loadtxt(tomography, delimiter=",", skiprows=1)
        yield (
            "Boxford",
            Path(field) / "boxford_simulated.csv",
            depths[depths < 4],
            truth[:, depths < 4],
        )
    for instrument, coils in INSTRUMENTS.items():
        for name, soil in SOILS.items():
            readings, depths, truth = simulate(coils, soil, SOUNDINGS)
            write_survey(folder / "survey.csv", coils, readings)
            if instrument == "HCP and PRP":  # EMagPy wants a frequency in every name
                write_survey(
                    folder / "survey.csv", [c.replace("h", "f9000h") for c in coils], readings
                )
            yield f"{instrument}, {name}", folder / "survey.csv", depths, truth


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        names, errors, covered, times = zip(*(contest(*case) for case in cases(Path(scratch))))
        rows = [
            [name, *(f"{error:.3f}" for error in row), f"{share:.0%}"]
            for name, row, share in zip(names, errors, covered)
        ]
        simulated = np.array(errors[-len(SOILS) * len(INSTRUMENTS) :])
        best = np.column_stack([simulated, simulated[:, -2:].min(axis=1)])
        *means, of_best = (f"{mean:.3f}" for mean in np.exp(np.log(best).mean(axis=0)))
        rows += [["geometric mean of the nine", *means, ""]]
        header = ["soil", "noise 2%", "defaults", "nonnegative", "L-BFGS-B", "Gauss-Newton"]
        caption = f"Median relative error; EMagPy with its best alpha (and method: {of_best})"
        show(caption, [*header, "band covers"], rows)
        medians = [f"{1000 * each:.3g}" for each in np.median(times, axis=0)]
        show(
            f"Milliseconds a sounding, in surveys of {SOUNDINGS}",
            ["symriesz", *header[-2:]],
            [medians],
        )
        coils, rows = INSTRUMENTS["Explorer at 1 m"], []
        for count in (10_000, 100_000):
            readings = np.tile(simulate(coils, SOILS["gradient"], 1000)[0], (count // 1000, 1))
            write_survey(Path(scratch) / f"{count}.csv", coils, readings)
            rows.append([count, *in_fresh_process(whole_command, scratch, count)])
        # Conductivity that rises so steeply that the linear profile starts below zero.
        coils = [f"HCP{spacing}" for spacing in (0.2, 0.33, 0.5, 0.72, 1.03, 1.5)]
        for count in (3_000, 30_000):
            jitter = np.random.default_rng(0).normal(1, 0.005, (count, 6))
            write_survey(Path(scratch) / f"{count}.csv", coils, jitter * [10, 14, 22, 29, 41, 62])
            for options in ([], ["--nonnegative"]):
                name = " ".join([f"{count}, all negative", *options])
                rows.append([name, *in_fresh_process(whole_command, scratch, count, *options)])
        header = ["soundings", "seconds", "peak MB", "result"]
        show("symriesz fdem, from file to file", header, rows)
