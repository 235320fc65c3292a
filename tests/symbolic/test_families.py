"""Each family of rules, on kernels of its kind, against quadrature of the defining integrals."""

import random

import mpmath
import pytest
import sympy as sp
from support import agree, as_function, representer_by_quadrature, some_slow

import symriesz as sr
from symriesz.symbolic.probes import is_true
from symriesz.symbolic.terms import factored

x, t = sp.symbols("x t")
CLOSED = [
    ("1/(x + cos(t))", "0 3", "3/2 -2"),
    ("cos(2*t)/(2 + sin(t))**2 + x", "0 3", "1"),
    ("x/(1 + cos(t))", "0 1", "1"),
    ("sqrt(1 + t**2)/(t + x)", "0 1", "1/2 -3"),
    ("besselk(1, x*t)", "1 2", "3/2"),
    ("t*airybi(x*t)", "0 1", "2 -2 0"),
    ("x*sin(t)/(1 + cos(t)**2)", "0 3", "1"),
    ("x*t/((2 + cos(t))*(3 - cos(t)))", "0 3", "1"),
    ("x/(2 + cos(t) + sin(t))", "0 1", "1"),
    ("x/(cos(t) - 1/3)", "0 1", "1"),
    ("log(5 - 4*cos(x - t))", "0 3", "1 -4"),
    ("log(Abs(sin((x - t)/2)))", "0 1", "1/2 2"),
    ("1/(cosh(t) + x)", "0 1", "1/3 1 2 -3"),
    ("1/cosh(x*t)**2", "0 1", "2 -1"),
    ("sinh(x*t)/sinh(t)", "0 1", "1/3 5/2"),
    ("sqrt(1 - t**2)/(x - t)", "-1 1", "2 -3"),
    ("t**3/((t**2 + x**2)*sqrt(t**2 + 1))", "0 1", "1/2 1 -2"),
    ("besselk(0, Abs(x - t))", "0 1", "1/2 2"),
    ("t**2*besselk(2, x*t)", "0 1", "2"),
    ("besselk(1/3, x*t)", "1 2", "2"),
    ("bessely(0, x*t)", "1 2", "2"),
    ("Abs(x**2 - t**2)", "0 1", "-2 -1/2 1/2 2"),
    ("sqrt(1 + t**2)/((t - x)**2 + 1)", "0 1", "1/2 -3 0"),
    ("x*sqrt(1 - t**2)/(t**2 + t + 1)", "-1 1", "1"),
    ("t**x/(1 + t)", "0 1", "1/2 2"),
    ("1/(1 + (x*t)**4)", "0 1", "-2"),
    ("(x - t)/sinh(x - t)", "0 1", "1/2 -2"),
]
MERGED = ["log(abs(x - t))", "abs(x - t)", "log(abs((x + t)/(x - t)))", "sqrt(1 - t^2)/(x^2 + t^2)"]
SERIES = [
    ("exp(x*cos(t))", 2),
    ("cos(x*sin(t) - 2*t)", 2),
    ("t + sin(t)*exp(x*sin(t))", 1),
    ("exp(2*cos(x - t))", 2),
    ("exp(-x*sin(t)**2)", 2),
    ("t*sinh(x*cos(t))", 2),
    ("exp(x*cos(t) + sin(t))", 2),
]


def truth(kernel, ends, node, point, derivative):
    function = as_function(sp.sympify(kernel).subs(x, node), t)
    return representer_by_quadrature(function, ends, point, derivative, [node, -node])


@pytest.mark.parametrize("case", some_slow(CLOSED, CLOSED[1:6:2]), ids=lambda case: case[0])
@mpmath.workdps(20)
def test_both_forms_are_right(case):
    kernel, ends, nodes = case
    a, b = map(int, ends.split())
    rep, point = sr.derive(sp.sympify(kernel), (t, a, b), budget=120), a + (b - a) * 0.375
    assert rep.closed_form
    for node in map(sp.Rational, nodes.split()):
        expected = truth(kernel, (a, b), node, point, 2)
        assert agree(
            as_function(rep.at({x: node}), t)(point), truth(kernel, (a, b), node, point, 0), 12
        )
        assert not rep.at({x: node}).has(sp.Integral)
        if is_true(sp.And(*rep.conditions), {x: node}):
            second = as_function(rep.antiderivatives[1].subs(x, node), t)
            left, right = second(a + mpmath.mpf("1e-18")), second(b - mpmath.mpf("1e-18"))
            assert agree(second(point) - 0.625 * left - 0.375 * right, expected, 12)


@pytest.mark.parametrize("case", some_slow(SERIES, SERIES[:1]), ids=lambda case: case[0])
@mpmath.workdps(25)
def test_series_sums_to_the_representer(case):
    kernel, order = case
    rep = sr.derive(kernel, (t, 0, 2), order=order, budget=120)
    assert not rep.closed_form and r"\sum" in rep.latex() and "Sum" in str(rep)
    for formula, derivative in zip(rep.series, (order, 0)):
        cut = formula.subs({x: sp.Rational(-3, 2), t: sp.S.Half})
        cut = cut.replace(sp.Sum, lambda term, n: sum(term.subs(n[0], k) for k in range(n[1], 22)))
        assert agree(sp.N(cut, 25), rep.evaluate(0.5, {x: -1.5}, derivative=derivative), 15)


def test_series_says_where_its_weights_have_a_pole():
    rep = sr.derive("sin(x*cos(t))/x", (t, 0, 2), budget=120)
    assert rep.series[0].args[0].cond == sp.Ne(x, 0) and "if x != 0" in str(rep)


@pytest.mark.parametrize("kernel", ["cos(x*t)", "exp(x*cos(t**2))", "sin(x*sin(t))/sin(t)"])
def test_other_kernels_have_no_series(kernel):
    assert sr.derive(kernel, (t, 0, 1), budget=120).series is None


@pytest.mark.parametrize("kernel", some_slow(MERGED, MERGED[:2]))
def test_cases_that_differ_by_an_absolute_value_are_one(kernel):
    rep = sr.derive(kernel, (t, 0, 1), budget=120)
    assert not sp.Tuple(rep.eta, *rep.antiderivatives).has(sp.Piecewise)


def test_constants_are_simplified():
    assert not sr.derive("besselj(5/6, x*t)/t^(5/6)", (t, 0, 1)).eta.has(sp.gamma(sp.S(-1) / 6))
    ratio = sp.gamma(sp.S(-1) / 6) / sp.gamma(sp.S(5) / 6)
    assert sr.derive(ratio * t, (t, 0, 1)).antiderivatives[0] == -3 * t**2


def test_power_of_a_distance_with_a_symbolic_exponent(precise):
    rep, w = sr.derive("abs(x - t)^w", (t, 0, 1), budget=120), sp.Symbol("w")
    assert rep.antiderivatives[1] == abs(t - x) ** (w + 2) / ((w + 1) * (w + 2))
    holds = sp.And(*rep.conditions)
    assert is_true(holds, {x: 2, w: -1.5}) and not is_true(holds, {x: 0.5, w: -1.5})


@pytest.mark.parametrize("seed", range(20))
def test_factoring_agrees_with_sympy(seed):
    pick = random.Random(seed).choice
    parts = [x, t, x - t, 2 * t + 1, x**2 + t**2, sp.Rational(-3, 4), x / 2 + 1 / t]

    def term():
        return sp.Mul(*(pick(parts) ** pick([-2, -1, 1, 2]) for _ in range(3)))

    expression = (term() + term() - term()) * pick(parts) / pick(parts)
    assert factored(expression) == sp.factor(expression) or not expression.has(sp.Add)
