from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree

from symriesz.errors import KernelError
from symriesz.numeric.arithmetic import DOUBLE, Multiple, bits_for, to_mpf
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.numeric.transcendents import lerch_phi

x, t = sp.symbols("x t")
FORTY_DIGITS = Multiple.holding(bits_for(41))
pytestmark = pytest.mark.usefixtures("precise")


def value(expression, node, point, arithmetic=FORTY_DIGITS):
    family = Family(expression, t, {x: Constants([sp.Rational(node)])})
    return to_mpf(family(Constants([sp.Rational(point)]), arithmetic)[0, 0])


@pytest.mark.parametrize("node", ["1e-4", "1e-8", "1e-60", "0"])
@pytest.mark.parametrize(("arithmetic", "digits"), [(DOUBLE, 12), (FORTY_DIGITS, 40)])
def test_cancellation_loses_no_digit(node, arithmetic, digits):
    formula = (sp.cos(x * t) - 1 + (x * t) ** 2 / 2) / x**4
    u = mpmath.mpf(node)
    series = sum((-u * u) ** n / mpmath.factorial(2 * n + 4) for n in range(10))
    assert agree(value(formula, node, 1, arithmetic), series, digits)


@pytest.mark.parametrize(
    ("formula", "limit"),
    [(sp.sin(x - t) / (x - t), 1), ((x - t) * sp.log(sp.Abs(x - t)) + 2, 2), (x**x + t, 1)],
)
def test_removable_singularities_get_their_limit(formula, limit):
    assert agree(value(formula, 0, 0), limit, 40)


@pytest.mark.parametrize("formula", [1 / (x - t), sp.sqrt(x - t - 1), sp.log(x - t)])
def test_what_is_not_real_and_finite_is_refused(formula):
    with pytest.raises(KernelError, match="x = 1, t = 1"):
        value(formula, 1, 1)


def test_a_step_switches_off_a_complex_factor():
    formula = sp.Heaviside(x - t) * sp.sqrt(x - t)
    assert (value(formula, 1, 2), value(formula, 5, 1)) == (0, 2)


@pytest.mark.parametrize(
    "formula",
    [
        sp.erf(t), sp.erfc(30 * t), sp.Ei(-t), sp.Si(t), sp.Ci(t), sp.asinh(t), sp.gamma(t),
        sp.besselj(1, t), sp.besselk(0, t), sp.polylog(3, -sp.exp(t)), sp.expint(2, t),
        sp.fresnels(t), sp.lowergamma(sp.Rational(1, 3), t), sp.exp(-1000 / t), t**t, sp.tan(t),
    ],
    ids=str,
)  # fmt: skip
def test_functions_agree_with_mpmath(formula):
    expected = sp.lambdify(t, formula, "mpmath")(mpmath.mpf(7) / 5).real
    assert agree(value(formula, 0, "7/5"), expected, 40)


def test_rows_and_columns_are_nodes_and_points():
    family = Family(x * t + 1, t, {x: Constants([1, 2])})
    found = family(Constants([Fraction(1, 2), 3, 4]), DOUBLE)
    assert np.array_equal(found, [[1.5, 4, 5], [2, 7, 9]])


@pytest.mark.parametrize("z", ["0.3", "-0.7", "-1", "-4.5"])
def test_lerch_transcendent_is_its_integral(z):
    z, offset = mpmath.mpf(z), mpmath.mpf("0.4")
    integrand = lambda u: u**2 * mpmath.exp(-offset * u) / (1 - z * mpmath.exp(-u))  # noqa: E731
    expected = mpmath.quad(integrand, [0, 2, 10, 50, 400]) / 2
    assert agree(lerch_phi(mpmath.mp, z, 3, offset), expected, 45)
