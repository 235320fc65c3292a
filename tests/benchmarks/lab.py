"""Simulated laboratory measurements, with nonnegative=True and no tuning.

The baseline is nonnegative least squares on 160 hat functions with a second-difference penalty. It
is told the noise, and gets the best of 25 penalties for each draw, chosen with the truth. The
given cases come with its error; for the invented ones it is run here.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import sympy as sp
from harness import in_turns, show, timed
from scipy.optimize import nnls

import symriesz as sr

sys.path.append(str(Path(__file__).parents[1]))
from laboratory import GIVEN, INVENTED, Measurement  # noqa: E402

SEEDS, HATS = range(5), 160


def hat_matrix(measurement):
    """The data of each hat function, by a midpoint rule in the scale, and of each extra unknown."""
    case = measurement.case
    to_t = np.exp if case["scale"] else np.asarray
    ends = np.log(case["domain"]) if case["scale"] else case["domain"]
    knots, step = np.linspace(*ends, HATS + 2, retstep=True)
    fine, nodes = np.linspace(knots[0], knots[-1], 40 * (HATS + 1) + 1), np.array(case["nodes"])
    kernel, rows = sp.lambdify(["x", "t"], sr.parse_expression(case["kernel"])), []
    for node in nodes:  # crowded just past the node, where Abel's kernel is singular
        edges = np.union1d(fine, np.clip(node + np.geomspace(1e-11, 1, 900), *knots[[0, -1]]))
        middles = (edges[1:] + edges[:-1]) / 2
        with np.errstate(all="ignore"):
            masses = np.nan_to_num(kernel(node, to_t(middles))) * np.diff(to_t(edges))
        rows.append(masses @ np.maximum(1 - np.abs(middles[:, None] - knots[1:-1]) / step, 0))
    shapes = [sp.lambdify("x", sr.parse_expression(e["shape"])) for e in case["extra"].values()]
    matrix = np.column_stack([rows, *(shape(nodes) + 0 * nodes for shape in shapes)])
    return np.vstack([matrix.real, matrix.imag]) if np.iscomplexobj(matrix) else matrix


def baseline(measurement):
    matrix, errors = hat_matrix(measurement) / measurement.deviations[:, None], []
    penalty = np.diff(np.eye(HATS + 2), 2, axis=0)[:, 1:-1]
    penalty = np.pad(penalty, [(0, 0), (0, matrix.shape[1] - HATS)]) / measurement.truth.max()
    for seed in SEEDS:
        data = np.append(measurement.draw(seed) / measurement.deviations, np.zeros(HATS))
        found = [
            nnls(np.vstack([matrix, weight * penalty]), data, maxiter=10**5)[0][:HATS]
            for weight in np.logspace(-2, 4, 25)
        ]
        where = np.linspace(0, HATS + 1, len(measurement.t))
        curves = [np.interp(where, np.arange(HATS + 2), np.pad(each, 1)) for each in found]
        errors.append(min(map(measurement.error, curves)))
    return float(np.median(errors))


def solved(measurement, noise, seeds=SEEDS):
    system = measurement.system
    return [system.solve(measurement.draw(s), noise=noise, nonnegative=True) for s in seeds]


def accuracy(caption, names):
    rows, ratios = [], []
    for name in names:
        each = Measurement(name)
        best = each.case.get("baseline") or baseline(each)
        seconds, stated = timed(lambda each=each: solved(each, each.case["noise"]))
        errors = [
            np.median([each.error(f(each.t)) for f in fs]) for fs in (stated, solved(each, None))
        ]
        ratios.append(np.array(errors) / best)
        chi2, seconds = max(f.chi2 for f in stated), seconds / len(SEEDS)
        rows.append([name, f"{best:.3g}", *(f"{v:.2f}" for v in (*ratios[-1], chi2, seconds))])
    means = np.exp(np.mean(np.log(ratios), axis=0))
    rows.append(["geometric mean", "", *(f"{mean:.2f}" for mean in means), "", ""])
    show(caption, ["case", "baseline", "stated", "unstated", "largest chi2", "s a solve"], rows)


def coverage(names, seeds=range(100, 120)):
    """How often the truth lies within one and two deviations."""
    rows, totals = [], []
    for name in names:
        each, scores = Measurement(name), {"integral": [], "extra": [], "band": []}
        t, exact = each.problem.domain[0], each.problem.exact
        weight = 1 / t if each.case["scale"] else sp.S.One
        for f in solved(each, each.case["noise"], seeds):
            for limits in [each.t[[0, -1]], each.t[[0, each.truth.argmax()]]]:
                fine = (np.geomspace if each.case["scale"] else np.linspace)(*limits, 20001)
                truth = np.trapezoid(sp.lambdify(t, weight * exact)(fine), fine)
                error = float(f.integrate(weight, limits)) - truth
                scores["integral"].append(error / f.integral_std(weight, limits))
            for key, stated in each.case["extra"].items():
                scores["extra"].append(float(f.extra[key] - stated["value"]) / f.extra_std[key])
            lower, upper = f.band(each.t)
            present = each.truth > each.truth.max() / 100
            scores["band"].append(np.mean(((lower <= each.truth) & (each.truth <= upper))[present]))
        shares = [
            np.mean(np.abs(scores[kind]) < reach) if scores[kind] else np.nan
            for kind in ("integral", "extra")
            for reach in (1, 2)
        ]
        totals.append([*shares, np.mean(scores["band"])])
        rows.append([name, *("" if np.isnan(share) else f"{share:.0%}" for share in totals[-1])])
    rows.append(["mean", *(f"{share:.0%}" for share in np.nanmean(totals, axis=0))])
    header = ["case", "integral, 1 sd", "2 sd", "extra, 1 sd", "2 sd", "95% band"]
    show("Coverage of the error bars", header, rows)


def beside_daun():
    """Daun's method gets its best strength, chosen with the truth."""
    from abel.daun import daun_transform

    each, rows = Measurement("rings"), []
    draws, pixels = [each.draw(seed) for seed in SEEDS], np.array(each.case["nodes"])

    def daun(data, reg):
        return np.interp(each.t, pixels, daun_transform(data, reg, degree=1, verbose=False))

    def ours():
        return each.system.solve(draws[0], noise="poisson", nonnegative=True)(each.t)

    penalties = {
        kind: [(kind, strength) for strength in np.logspace(-1, 5, 25)] for kind in ("diff", "L2")
    }
    for name, options in (penalties | {"nonneg": ["nonneg"]}).items():
        errors = [[each.error(daun(data, reg)) for data in draws] for reg in options]
        best = options[np.argmin(np.median(errors, axis=1))]
        seconds, theirs, _ = in_turns(ours, lambda best=best: daun(draws[0], best), 3)
        rows.append(
            [f"PyAbel, Daun, {name}", f"{np.median(np.min(errors, axis=0)):.3f}", f"{theirs:.2g}"]
        )
    error = np.median([each.error(f(each.t)) for f in solved(each, "poisson")])
    assembly, _ = timed(lambda: sr.assemble(each.problem))
    rows.append(["symriesz", f"{error:.3f}", f"{seconds:.2g}, after {assembly:.2g} to assemble"])
    show("Abel inversion of rings", ["method", "error", "s a solve"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    accuracy("Given cases: error over that of the tuned baseline", GIVEN)
    accuracy("Invented cases", INVENTED)
    coverage([*GIVEN, *INVENTED])
    beside_daun()
