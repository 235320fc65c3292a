"""What version 0.1 promised: its names, arguments, flags, files and results.

`0.1.json` is what `python tests/released/test_promises.py` printed at commit d720389.
"""

import contextlib
import inspect
import io
import json
import re
import warnings
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp

import symriesz as sr
from symriesz.cli import main

HERE = Path(__file__).parent
x, t = sp.symbols("x t")
POINTS = np.array([0.0, 0.3, 0.85, 1.0])
COILS = ["HCP1.48h1", "HCP2.82h1", "HCP4.49h1", "VCP1.48h1", "VCP2.82h1", "VCP4.49h1"]


def printed(*arguments):
    text = io.StringIO()
    with contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
        main([str(each) for each in arguments])
    return text.getvalue()


def parameters(function):
    if not callable(function) or (inspect.isclass(function) and issubclass(function, Exception)):
        return []
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, repr(p.default)] for p in found]


def interface():
    names = {}
    for module in (sr, sr.fdem, sr.plots):
        for name in module.__all__:
            thing = getattr(module, name)
            made_by_us = name in ("Representer", "System", "Solution")
            names[f"{module.__name__}.{name}"] = [] if made_by_us else parameters(thing)
            for member in dir(thing) if inspect.isclass(thing) else ():
                if not member.startswith("_") and not issubclass(thing, Exception):
                    names[f"{name}.{member}"] = parameters(getattr(thing, member))
    return names


def flags():
    commands = ("derive", "solve", "reproduce", "sweep", "fdem")
    return {c: sorted(set(re.findall(r"--[a-z][a-z-]+", printed(c, "--help")))) for c in commands}


def exact(order, boundary):
    data = [sr.Equation(sp.cos(x * t), [1, 4, 7, 9]), sr.Values(["0.4"])]
    system = sr.assemble(sr.Problem(data, (t, 0, 1), boundary, sp.exp(t), order=order), digits=25)
    f, cut = system.solve(), system.solve(kappa=2)
    return {
        "gram": list(system.gram()),
        "eigenvalues": system.eigenvalues,
        "coefficients": f.coefficients,
        "values": [f("0.3", n) for n in range(order + 1)],
        "facts": [f.rank, f.kappa, f.norm, f.max_error(11), *f.boundary],
        "cut": [cut("0.3"), cut.norm, cut.residual, *cut.residuals],
        "singular": [f.singular_function(2)("0.3"), f.as_sympy().subs(t, sp.Rational(3, 10))],
        "shifted": system.rhs(shifted=True),
    }


def noisy(order, boundary, **options):
    equation = sr.Equation(sp.exp(-10 * (x - t) ** 2), sr.linspace(0, 1, 15))
    system = sr.assemble(sr.Problem([equation], (t, 0, 1), boundary, sp.sin(5 * t), order=order))
    f = system.solve(system.rhs() + 1e-3 * np.cos(np.arange(15) ** 2), **options)
    return {
        "facts": [f.kappa, f.dps, f.norm, f.residual],
        "alpha": [f.alpha or 0],
        "noise": np.ravel(f.noise),
        "values": f(POINTS),
        "std": f.std(POINTS),
        "band": np.ravel(f.band(POINTS)),
        "resolution": f.resolution(0.4, POINTS),
    }


def stored(name):
    f = sr.solve(sr.load_problem(HERE / f"{name}.toml"))
    return {"facts": [f.problem.size, f.kappa], "values": f(POINTS)}


def derived(kernel, order):
    rep = sr.derive(kernel, (t, 0, 2), order=order, budget=120)
    at = {x: sp.Rational(3, 4), t: sp.Rational(1, 3), sp.Symbol("y"): sp.Rational(1, 2)}
    formulas = [rep.eta, rep.eta1, rep.eta2, rep.shifted_rhs(x, (1, 3)), rep.at({x: "3/4"})]
    return {
        "formulas": [sp.N(each.subs(at), 30) for each in formulas],
        "values": [rep.evaluate("1/3", {x: "3/4"}, derivative=n) for n in range(3)],
    }


def survey():
    readings = [[9.1, 13.2, 16.0, 5.2, 8.3, 11.1], [20.0, 21.0, np.nan, 13.0, 17.0, 18.5]]
    found = sr.fdem.invert(COILS, readings, depths=[0, 1, 4, 50])
    names = ("conductivity", "deviation", "fitted", "misfit", "investigation_depth")
    return {name: np.ravel(getattr(found, name)) for name in names}


ENDS = [(1, 2), (None, 2), (1, None), (None, None)]
RULES = [
    {},
    {"noise": 1e-3},
    {"noise": list(np.linspace(1e-3, 2e-3, 15))},
    {"filter": "tikhonov"},
    {"alpha": "1e-6"},
    {"rule": "discrepancy", "noise_norm": 3e-3},
    *({"rule": rule} for rule in ("lcurve", "gcv", "quasi-optimality", "best")),
]
# For each result: how it is computed, and its relative tolerance.
RESULTS = {
    **{f"exact {m} {e}": (lambda m=m, e=e: exact(m, e), 1e-14) for m in (1, 2) for e in ENDS},
    **{
        f"noisy {m} {e}": (lambda m=m, e=e: noisy(m, e), 1e-6)
        for m in (1, 2)
        for e in [(None, None), (0, None)]
    },
    # The grid of α ends at the smallest singular value, which rounding moves by 1e-5 of itself.
    **{
        f"rule {n}": (lambda o=o: noisy(2, None, **o), 1e-4 if "filter" in o else 1e-6)
        for n, o in enumerate(RULES)
    },
    **{
        f"file {name}": (lambda name=name: stored(name), 1e-6)
        for name in ("tp2", "decay", "every_key")
    },
    **{
        f"derive {k} {m}": (lambda k=k, m=m: derived(k, m), 1e-14)
        for k, m in [("cos(x*t)", 2), ("cos(x*t)", 1), ("abs(x-t)", 2)]
    },
    "survey": (survey, 1e-5),
}


def computed(name):
    with warnings.catch_warnings(), mpmath.workdps(40):
        warnings.simplefilter("ignore", sr.SymrieszWarning)
        return {key: [float(v) for v in values] for key, values in RESULTS[name][0]().items()}


def outputs():
    examples = HERE.parents[1] / "examples"
    return {
        "json": list(json.loads(printed("solve", HERE / "decay.toml", "--json", "--band"))),
        "sweep": printed("sweep", "gravity", "--n", 6, "--seeds", 1).splitlines()[0].split(","),
        "fdem": printed("fdem", examples / "survey.csv").splitlines()[0].split(","),
        "reproduce": printed("reproduce", "--n", 3, "--format", "csv").splitlines()[0].split(","),
    }


@pytest.fixture(scope="module")
def promised():
    return json.loads((HERE / "0.1.json").read_text())


def test_names_and_arguments_stay(promised):
    now = interface()
    # None still means False here, but for a problem file with the key, which 0.1 refused.
    now["System.solve"].append(["nonnegative", "KEYWORD_ONLY", "False"])
    for name, before in promised["interface"].items():
        positional = [each for each in before if each[1].startswith("POSITIONAL")]
        assert now[name][: len(positional)] == positional, name
        assert all(each in now[name] for each in before), name
        added = [each for each in now[name] if each not in before and "VAR" not in each[1]]
        assert all("_empty" not in default for _, _, default in added), name


def test_flags_stay(promised):
    now = flags()
    assert all(set(before) <= set(now[command]) for command, before in promised["flags"].items())


def test_columns_and_keys_stay(promised):
    now, before = outputs(), dict(promised["outputs"])
    assert set(before.pop("json")) <= set(now["json"])
    assert {name: now[name][: len(columns)] for name, columns in before.items()} == before


@pytest.mark.parametrize("name", RESULTS)
def test_results_stay(name, promised):
    now, tolerance = computed(name), RESULTS[name][1]
    for key, before in promised["results"][name].items():
        floor = tolerance * 1e-3 * np.abs(before).max()
        assert now[key] == pytest.approx(before, rel=tolerance, abs=floor), key


if __name__ == "__main__":
    record = {"interface": interface(), "flags": flags(), "outputs": outputs()}
    record["results"] = {name: computed(name) for name in RESULTS}
    parts = [
        f'"{part}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in items.items()) + "\n}"
        for part, items in record.items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
