"""The formulas that the paper prints, with its misprints corrected."""

import pytest
import sympy as sp
from sympy import Rational as R
from sympy import asinh, cos, exp, log, pi, sin

import symriesz as sr
from symriesz.display.printer import latex

x, t = sp.symbols("x t")
h, z0 = sp.symbols("h z0", positive=True)
alpha, beta, g = sp.symbols("alpha beta g")
POINTS = [
    {x: R(3, 7), t: R(2, 9), h: R(1, 3), z0: 4, alpha: 2, beta: R(5, 3), g: 1},
    {x: R(-11, 5), t: R(8, 9), h: R(7, 4), z0: R(31, 2), alpha: R(1, 7), beta: 3, g: 0},
]


def theta(z):
    return sp.sqrt(4 * (z + h) ** 2 + 1)


TOP, HERE, BOTTOM = asinh(2 * h), asinh(2 * (t + h)), asinh(2 * (z0 + h))
VERTICAL, HORIZONTAL = 4 * (t + h) / theta(t) ** 3, 2 - 4 * (t + h) / theta(t)
VERTICAL_ETA2 = ((1 - t / z0) * TOP - HERE + t / z0 * BOTTOM) / 2
SHARED = R(1, 8) - h**2 - t**2 / 3
PRINTED = {
    "rational": (
        x / (t + 1), 1,
        x * ((1 - t) * log(1 + t) - t * log(4 / (1 + t) ** 2)),
        x / 36 * (6 * (1 + t) ** 3 * log(1 + t)
                  - t * (t**2 * (5 + 12 * log(2)) + 15 * t + 4 * (9 * log(2) - 5))),
    ),
    "cosine": (
        cos(x * t), 1,
        (t * cos(x) - cos(x * t) - t + 1) / x**2,
        t * (t - 1) / (6 * x**2) * ((t + 1) * cos(x) - t + 2)
        + (t * (1 - cos(x)) - 1 + cos(x * t)) / x**4,
    ),
    "exponential": (
        x * t + exp(x * t), pi,
        t * (1 - exp(pi * x)) / (pi * x**2) + x * t * (t**2 - pi**2) / 6 + (exp(x * t) - 1) / x**2,
        pi**2 * x * t / 36 * (R(7, 10) * pi**2 - t**2)
        + t / (6 * pi * x**4) * (1 - exp(pi * x)) * (x**2 * t**2 + 6)
        + pi * t / (6 * x**2) * (exp(pi * x) + 2)
        + t**2 / 2 * (x * t**3 / 60 - 1 / x**2) + (exp(x * t) - 1) / x**4,
    ),
    "vertical": (
        VERTICAL, z0,
        VERTICAL_ETA2,
        R(3, 16) * ((t + h) * theta(t) - t * (1 + h / z0) * theta(z0) + h * (t / z0 - 1) * theta(0))
        + (((t / z0 - 1) * SHARED / 2 + t / 3 * (t - z0)) * TOP
           + (-t / (2 * z0) * SHARED + t * (h + z0 / 3)) * BOTTOM
           + (R(1, 8) - (t + h) ** 2) / 2 * HERE) / 2,
    ),
    "horizontal": (
        HORIZONTAL, z0,
        (2 * t * (t - z0) + t * (1 + h / z0) * theta(z0) - (t + h) * theta(t)
         + h * (1 - t / z0) * theta(0) + VERTICAL_ETA2) / 2,
        (z0 * (h * (13 - 8 * (3 * h * t + h**2 + 3 * t**2)) + t * (13 - 8 * t**2)) * theta(t)
         + t * (h * (8 * (3 * h * z0 + h**2 + 2 * t**2 + z0**2) - 13)
                + z0 * (8 * (2 * t**2 - z0**2) - 13)) * theta(z0)
         + h * (z0 * (8 * (h**2 + 6 * t**2 - 4 * t * z0) - 13)
                + t * (13 - 8 * (h**2 + 2 * t**2))) * theta(0)
         + 16 * t * z0 * (t**3 - 2 * t**2 * z0 + z0**3)) / (192 * z0)
        + ((t - z0) * (1 - 16 * (h**2 + t**2 / 3 - 2 * t * z0 / 3)) * TOP
           + z0 * (1 - 16 * (t + h) ** 2) * HERE
           - t * (1 - 16 * (h**2 + t**2 / 3 + 2 * h * z0 + 2 * z0**2 / 3)) * BOTTOM) / (128 * z0),
    ),
}  # fmt: skip


def equal(derived, printed):
    values = [(sp.N(derived.subs(p), 60), sp.N(printed.subs(p), 60)) for p in POINTS]
    return all(abs(ours - theirs) < 1e-50 * abs(theirs) for ours, theirs in values)


@pytest.mark.parametrize("name", PRINTED)
def test_representers_are_the_printed_ones_and_about_as_short(name):
    kernel, end, eta2, eta = PRINTED[name]
    rep = sr.derive(kernel, (t, 0, end))
    assert rep.closed_form
    assert equal(rep.eta2, eta2) and equal(rep.eta, eta)
    assert sp.count_ops(rep.eta) <= 1.4 * sp.count_ops(eta)
    general = rep.latex().split("provided")[0]
    assert len(general) <= len(latex(eta2) + latex(eta)) + 100  # the names and the environment


def test_baart_kernel_falls_back_and_says_so():
    rep = sr.derive(exp(x * cos(t)), (t, 0, pi))
    assert not rep.closed_form
    assert rep.eta.has(sp.Integral) and "quadrature" in str(rep)


def test_shifted_right_hand_side_of_test_problem_1():
    rhs = 2 * (x * cos(x) + (x**2 - 1) * sin(x)) / x**3
    shifted = sr.derive(cos(x * t), (t, 0, 1)).shifted_rhs(rhs, (1, 2))
    assert equal(shifted, (cos(x) + 1 - 2 * sin(x) / x) / x**2)


def test_tails_and_shifted_right_hand_sides_of_the_case_study():
    vertical, horizontal = (sr.derive(k, (t, 0, sp.oo), cutoff=z0) for k in (VERTICAL, HORIZONTAL))
    drop = alpha - beta
    assert equal(vertical.gamma(alpha, beta), alpha - drop * t / z0)
    assert equal(vertical.tail, 1 / theta(z0))
    assert equal(horizontal.tail, theta(z0) - 2 * (h + z0))
    assert equal(
        vertical.shifted_rhs(g, (alpha, beta)),
        g - alpha / theta(0) - drop / (2 * z0) * (TOP - BOTTOM),
    )
    assert equal(
        horizontal.shifted_rhs(g, (alpha, beta)),
        g - (drop * h / (2 * z0) + alpha) * theta(0) + drop / 2 * (h / z0 + 1) * theta(z0)
        + 2 * beta * h - z0 * drop - drop / (4 * z0) * (TOP - BOTTOM),
    )  # fmt: skip
