"""How often the 95% credible band holds the true solution, over points, seeds and noise levels."""

import warnings

import numpy as np
from harness import show

import symriesz as sr
from symriesz.experiments.sweeps import exact_values

NAMES = ("baart", "shaw", "gravity", "phillips", "deriv2", "vertical", "heat", "wing")


def coverage(name, unknown_boundary=False, order=2, known_noise=True):
    named = sr.named_problem(name, 20)
    boundary = (None, None) if unknown_boundary else named.boundary
    system = sr.assemble(
        sr.Problem(named.equations, named.domain, boundary, named.exact), order=order
    )
    (t, truth), exact, covered = exact_values(named, 101), system.rhs(), []
    for delta in (1e-6, 1e-4, 1e-2):
        sigma = delta * np.linalg.norm(exact) / np.sqrt(len(exact))
        for seed in range(20):
            f = system.solve(sr.add_noise(exact, delta, seed), noise=sigma if known_noise else None)
            lower, upper = f.band(t)
            covered.append((lower <= truth) & (truth <= upper))
    return f"{np.mean(covered):.0%}"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    settings = {
        "noise known": {},
        "noise estimated": {"known_noise": False},
        "boundary unknown": {"unknown_boundary": True},
        "order 1": {"order": 1},
    }
    rows = [[name, *(coverage(name, **options) for options in settings.values())] for name in NAMES]
    show("Coverage of the 95% band", ["problem", *settings], rows)
