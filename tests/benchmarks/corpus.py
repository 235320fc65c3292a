"""The 47 reference kernels: symriesz beside plain `sympy.integrate` on the defining integrals.

Then 25 harder ones, whose formulas are tried at every node that their conditions admit.
"""

import multiprocessing
import os
import sys

import mpmath as mp
import numpy as np
import sympy as sp
from harness import reference, show, timed

import symriesz as sr
from symriesz.symbolic.probes import is_true

SECONDS_FOR_SYMPY = 20


def is_right(row, evaluate, digits):
    with mp.workdps(45):
        return all(
            abs(evaluate(sample, key) / mp.mpf(sample[key]) - 1) < mp.mpf(10) ** -digits
            for sample in row["values"]
            for key in ("eta2", "eta")
        )


def ours(row):
    seconds, found = timed(lambda: sr.derive(row["kernel"], ("t", row["a"], row["b"])))

    def evaluate(sample, key):
        order = 2 if key == "eta2" else 0
        return found.evaluate(sample["t"], {"x": sample["x"]}, derivative=order, digits=32)

    # `evaluate` would fall back where a formula fails its check, so try the formulas too.
    formulas = {"eta2": found.eta2, "eta": found.eta}
    right = is_right(row, evaluate, 30) and (
        not found.closed_form or formulas_are_right(row, formulas)
    )
    return found.closed_form, right, seconds, len(found.latex())


def formulas_are_right(row, formulas):
    def evaluate(sample, key):
        values = {s: sp.sympify(sample[s.name]) for s in formulas[key].free_symbols}
        return mp.mpc(*formulas[key].subs(values).evalf(25, maxn=300).as_real_imag())

    general = {"values": [sample for sample in row["values"] if sample["x"] != "0"]}
    return is_right(general, evaluate, 20)


def with_sympy(row):
    x, t, s = sp.symbols("x t s", real=True)
    kernel = sp.sympify(row["kernel"], {"x": x, "t": t}, rational=True)
    a, b = sp.sympify(row["a"]), sp.sympify(row["b"])

    def green(function):
        below = sp.integrate((s - a) * function.subs(t, s), (s, a, t))
        above = sp.integrate((s - b) * function.subs(t, s), (s, t, b))
        return ((t - b) * below + (t - a) * above) / (b - a)

    def both():
        second = green(kernel)
        return {"eta2": second, "eta": second if second.has(sp.Integral) else green(second)}

    seconds, formulas = timed(both)
    closed = not any(each.has(sp.Integral) for each in formulas.values())
    return closed, not closed or formulas_are_right(row, formulas), seconds


def with_time_limit(row):
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(with_sympy, [row]).get(SECONDS_FOR_SYMPY)
        except Exception:  # out of time, or one of sympy's errors
            return False, True, SECONDS_FOR_SYMPY


def claims(row):
    """Whether it closes, the time, and the nodes that are valid, covered, and wrongly claimed."""
    seconds, found = timed(lambda: sr.derive(row["kernel"], ("t", row["a"], row["b"])))
    stated = {sp.And(*found.conditions): [found.eta2], **found.special_values}
    valid = covered = wrong = 0
    for sample in row["samples"]:
        point = {sp.Symbol(name): sp.Rational(each) for name, each in sample["at"].items()}
        formulas = [each[0] for key, each in stated.items() if is_true(key, point)]
        formulas *= found.closed_form
        exists = sample["eta2"] is not None
        point[sp.Symbol("t")] = sp.sympify(row["t"])
        valid, covered = valid + exists, covered + bool(exists and formulas)
        wrong += not all(exists and gives(each, point, sample["eta2"]) for each in formulas)
    return found.closed_form, seconds, valid, covered, wrong


@mp.workdps(90)  # the smallest nodes cancel
def gives(formula, point, expected):
    value = sp.lambdify(list(point), formula, "mpmath")(
        *(mp.mpf(sp.N(each, 90)) for each in point.values())
    )
    return abs(value - mp.mpf(expected)) <= 1e-16 * abs(value) + 1e-40


def summary(name, results):
    closed, right, seconds, *_ = map(np.array, zip(*results))
    times = [np.median(seconds), seconds.max(), seconds[~closed].max(initial=0)]
    return [name, (closed & right).sum(), (~right).sum(), *(f"{each:.2f}" for each in times)]


if __name__ == "__main__":
    os.environ["SYMRIESZ_CACHE_DIR"] = "off"
    rows = reference("kernels")
    results = [ours(row) for row in rows]
    print("By quadrature:", ", ".join(row["name"] for row, r in zip(rows, results) if not r[0]))
    table = [summary("symriesz", results)]
    if "--without-sympy" not in sys.argv:
        table.append(summary("sympy.integrate", [with_time_limit(row) for row in rows]))
    header = ["method", "closed and right", "wrong", "median s", "longest s", "longest fallback s"]
    show(f"Closed forms of {len(rows)} kernels, without a cache", header, table)
    print(f"Mean length of latex(): {np.mean([each[3] for each in results]):.0f} characters")
    closed, seconds, valid, covered, wrong = zip(*map(claims, reference("formulas")))
    share = f"{sum(covered)} ({sum(covered) / sum(valid):.1%})"
    times = [f"{each:.2f}" for each in (np.median(seconds), max(seconds))]
    show(
        f"Conditions of {len(closed)} kernels, at nodes of every sign and size",
        ["closed", "valid nodes", "covered", "wrong", "median s", "longest s"],
        [[sum(closed), sum(valid), share, sum(wrong), *times]],
    )
