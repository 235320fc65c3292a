"""What is read off a solution: integrals, their deviations, its expression and its summary."""

import re

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree, as_function

import symriesz as sr
from symriesz.display import summary

x, t = sp.symbols("x t")
NODES = sr.linspace("1/2", 3, 6)


@pytest.fixture(scope="module")
def f():
    equation = sr.Equation(sp.exp(-x * t), NODES)
    return sr.solve(sr.Problem([equation], (t, 0, 1), exact=sp.sin(2 * t)), digits=25)


@pytest.mark.parametrize(
    ("weight", "limits"),
    [(1, None), (t**2, ("1/4", "3/4")), (sp.log(t), None), (1 / t, None), (abs(t - 0.5), None)],
    ids=str,
)
def test_integrals_have_the_digits_of_the_solution(f, weight, limits, precise):
    product = as_function(weight * f.as_sympy(), t)
    low, high = (0.25, 0.75) if limits else (1e-40, 1)
    with mpmath.workdps(80):
        # The expression is rounded, so it is not quite 0 where 1/t has its pole.
        expected = mpmath.quad(product, [low, 0.5, high], maxdegree=6)
    assert agree(f.integrate(weight, limits), expected, 24)


def test_the_integral_against_a_kernel_is_its_datum(f, precise):
    datum = mpmath.quad(lambda s: mpmath.exp(-3 * s) * mpmath.sin(2 * s), [0, 1])
    assert agree(f.integrate("exp(-3*t)"), datum, 25)


def test_the_integral_between_equal_limits_is_zero(f):
    assert f.integrate(t, ("1/2", "1/2")) == 0 == f.integral_std(t, ("1/2", "1/2"))


def test_integrals_go_on_past_a_cutoff(precise):
    equation = sr.Equation(sp.exp(-x * t), [1, 2, 3], 2 / x)
    f = sr.solve(sr.Problem([equation], (t, 0, sp.oo), (2, 2), cutoff=4))
    assert agree(f.integrate(sp.exp(-t / 10)), 20, 19) and agree(f.integrate(1, (3, 7)), 8, 19)
    assert 0 <= f.integral_std(sp.exp(-t)) < 1e-9
    with pytest.raises(sr.InputError, match="give finite limits"):
        f.integrate()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((t**-2,), "not real and integrable"),
        ((x,), "stray symbol x"),
        ((np.sin,), "an expression in t"),
        ((1, (0, 2)), "outside"),
        ((1, (1, 0)), "reversed"),
        ((1, [1]), "two ends"),
    ],
    ids=str,
)
def test_integrals_that_do_not_exist_are_refused(f, arguments, cause):
    with pytest.raises(sr.InputError, match=cause):
        f.integrate(*arguments)


def test_the_expression_has_each_term_once_and_no_needless_digit(f, precise):
    expression = f.as_sympy()
    assert len(expression.args) == len(NODES) + 4  # exponentials, and a cubic
    values = {point: expression.subs(t, sp.Rational(point)) for point in ("1/7", "5/6")}
    assert all(abs(value - f(point)) < 10**-f.digits for point, value in values.items())
    largest = max(abs(term.subs(t, 0)) for term in expression.args)
    longest = max(map(len, re.findall(r"\d+", str(expression).replace(".", ""))))
    assert longest <= f.digits + sp.log(largest, 10) + 6


def test_error_bars_cover_functions_drawn_from_their_prior():
    nodes, fine = np.linspace(0, 1, 40), np.linspace(0, 1, 801)
    equation = sr.Equation(sp.exp(-40 * (x - t) ** 2), nodes, extra={"c": 1})
    system = sr.assemble(sr.Problem([equation], (t, 0, 1), (0, 0), order=1))
    generator, scores = np.random.default_rng(0), []
    for _ in range(60):
        walk = np.append(0, np.cumsum(generator.normal(0, 800**-0.5, 800)))
        truth = walk - fine * walk[-1]
        data = np.exp(-40 * (nodes[:, None] - fine) ** 2) @ truth / 800 + 3
        f = system.solve(data + generator.normal(0, 1e-3, 40), noise=1e-3, filter="tikhonov")
        moment = (fine * truth)[200:600].mean() / 2
        limits = (0.25, 0.75)
        scores.append([
            float(f.integrate(t, limits) - moment) / f.integral_std(t, limits),
            float(f.extra["c"] - 3) / f.extra_std["c"],
        ])  # fmt: skip
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx([1, 1], abs=0.3)


@pytest.mark.parametrize(
    ("value", "deviation", "text"),
    [
        (5.00234, 0.016, "5.002 +- 0.016"),
        (63123.0, 8120.0, "63100 +- 8100"),
        (1.98e-6, 2.3e-8, "(1.980 +- 0.023)e-6"),
        (0.0, 0.5, "0 +- 0.50"),
    ],
)
def test_a_value_is_rounded_to_its_deviation(value, deviation, text):
    assert summary.with_deviation(value, deviation) == text


def test_a_noisy_summary_shows_the_fit_and_claims_no_digits(f):
    g = sr.solve(f.problem, noise=1e-4)
    assert "chi2" in repr(g) and "chi2" in g._repr_markdown_()
    assert "digits" not in repr(g) and "digits correct" not in g._repr_markdown_()


def test_only_the_minimal_norm_solution_of_exact_data_is_enclosed(f):
    with pytest.raises(sr.InputError, match="exact data"):
        sr.solve(f.problem, noise=1e-4).enclosure(0.5)
    with pytest.raises(sr.InputError, match="regularized"):
        sr.solve(f.problem, kappa=3).enclosure(0.5)
    pytest.importorskip("flint")
    (low, high), value = f.enclosure("1/3"), f("1/3")
    assert 0 < high - low < 1e-24 and low - value < 1e-25 > value - high
