"""Parameter choice on noisy data, against the best truncation of each draw.

The ratio is the geometric mean, over the cases, of the median L2 error over that of the best
truncation. A blow-up is a draw whose error is over 10 times that of its own best truncation.
"""

import warnings

import numpy as np
from harness import show

import symriesz as sr
from symriesz.experiments.sweeps import errors, exact_values

STANDARD = ("baart", "shaw", "gravity", "phillips", "deriv2", "vertical")
OTHERS = ("tp1", "tp2", "fdem1", "fdem2", "heat", "wing", "i_laplace")
METHODS = {
    "auto, noise known": {"known": True},
    "auto, noise unknown": {},
    "Tikhonov auto, noise unknown": {"filter": "tikhonov"},
    "discrepancy": {"known": True, "rule": "discrepancy"},
    "lcurve": {"rule": "lcurve"},
    "gcv": {"rule": "gcv"},
    "quasi-optimality": {"rule": "quasi-optimality"},
}


def case_errors(system, delta, seeds, methods):
    """For each draw, the error of the best truncation and of each method; NaN for no answer."""
    (t, truth), exact = exact_values(system.problem), system.rhs()
    sigma = delta * np.linalg.norm(exact) / np.sqrt(len(exact))

    def error(data, known=False, **options):
        try:
            return errors(system.solve(data, noise=sigma if known else None, **options)(t), truth)[
                0
            ]
        except sr.RuleError:
            return np.nan

    # Every truncation at once, from the singular functions that double precision resolves.
    spectrum = system.solve(sr.add_noise(exact, 0.01), noise=1).estimate.spectrum
    singular = np.vstack([spectrum.singular_function(k).at_floats(t) for k in range(len(spectrum))])
    gamma, rows = system.solve(exact, noise=1, kappa=0)(t), []
    for seed in seeds:
        data = sr.add_noise(exact, delta, seed)
        amplitudes = spectrum.analyze(data - spectrum.samples.base_data) / spectrum.values
        truncations = gamma + np.cumsum(amplitudes[:, None] * singular, axis=0)
        best = min(errors(each, truth)[0] for each in truncations)
        rows.append([best, *(error(data, **options) for options in methods.values())])
    return np.array(rows)


def scores(names, sizes, deltas, seeds, methods):
    """For each method: the ratio, the share of blow-ups, and the share of draws with no answer."""
    systems = [sr.assemble(sr.named_problem(name, n)) for name in names for n in sizes]
    cases = np.array([case_errors(s, delta, seeds, methods) for s in systems for delta in deltas])
    best, found = cases[:, :, :1], cases[:, :, 1:]
    ratios = np.exp(
        np.nanmean(np.log(np.nanmedian(found, axis=1) / np.median(best, axis=1)), axis=0)
    )
    return zip(ratios, (found > 10 * best).mean(axis=(0, 1)), np.isnan(found).mean(axis=(0, 1)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    automatic = dict(list(METHODS.items())[:2])
    rows = []
    for title, *setting, methods in [
        ("standard", STANDARD, [20], (1e-6, 1e-4, 1e-2), range(40), METHODS),
        (
            "other sizes and levels",
            STANDARD,
            [10, 50],
            (1e-7, 1e-5, 1e-3),
            range(100, 140),
            automatic,
        ),
        ("other problems", OTHERS, [12, 30], (1e-6, 1e-4, 1e-2), range(200, 240), automatic),
    ]:
        for name, (ratio, blown, silent) in zip(methods, scores(*setting, methods)):
            rows.append([title, name, f"{ratio:.2f}", f"{blown:.1%}", f"{silent:.1%}"])
    show("Parameter choice", ["cases", "method", "ratio", "blow-ups", "no answer"], rows)
