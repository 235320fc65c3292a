import inspect
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree
from sympy.utilities.lambdify import implemented_function

from symriesz import derive
from symriesz.errors import KernelError, PrecisionError
from symriesz.numeric.arithmetic import DOUBLE, Multiple, bits_for, to_mpf
from symriesz.numeric.formula import formula as lambdified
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
    [
        (sp.sin(x - t) / (x - t), 1),
        ((x - t) * sp.log(sp.Abs(x - t)) + 2, 2),
        (x**x + t, 1),
        (sp.exp(-1 / t) / t + 3, 3),
        (sp.sin(t) / t / (t**2 + sp.exp(-60)), sp.exp(60).n(50)),
    ],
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


@pytest.mark.parametrize("name", ["print('x')", "lambda", "run", "a1", "exp", "x\ny", "µ"])
def test_no_name_reaches_the_generated_source(name):
    def source(symbol):
        return inspect.getsource(lambdified(sp.exp(symbol) / 3, (symbol,)).functions[-1])

    assert source(sp.Symbol(name)) == source(x)
    with pytest.raises(KernelError, match="cannot evaluate"):
        value(sp.Function(name)(t), 1, 1)


def test_an_implementation_that_a_function_carries_is_not_run():
    function = implemented_function("sin", lambda z: pytest.fail("run"))
    with pytest.raises(KernelError, match="cannot evaluate"):
        value(function(t), 1, 1)


@pytest.mark.parametrize("node", [10**8, 10**10])
def test_a_tiny_value_is_not_taken_for_zero(node):
    assert agree(value(sp.exp(-x * t) / x, node, 1), mpmath.exp(-node) / node, 40)
    with pytest.raises(PrecisionError, match="cancels"):
        value(sp.erf(x * t) - 1, node, 1)


@pytest.mark.parametrize(("order", "z"), [(55, "0.00053"), (2000, "600.1")])
def test_a_loose_bound_does_not_make_a_small_value_zero(order, z):
    expected = mpmath.besselj(order, mpmath.mpf(z))
    assert agree(value(sp.besselj(x, t), order, z), expected, 40)


def test_an_argument_that_doubles_miss_by_whole_waves_gets_more_bits():
    expected = mpmath.besselj(1, mpmath.mpf(10) ** 15 / 3) + mpmath.mpf("1e-5")
    assert agree(value(sp.besselj(1, t) + x, "1e-5", "1000000000000000/3", DOUBLE), expected, 12)


@pytest.mark.parametrize(("arithmetic", "digits"), [(DOUBLE, 12), (FORTY_DIGITS, 40)])
@pytest.mark.parametrize("node", ["-30", "0", "1e-9", "1.5"])
def test_a_bessel_series_is_summed(node, arithmetic, digits):
    n = sp.Symbol("n", integer=True)
    series = sp.besseli(0, x) + 2 * sp.Sum(sp.besseli(n, x) * sp.cos(n * t), (n, 1, sp.oo))
    expected = mpmath.exp(mpmath.mpf(node) * mpmath.cos(1))
    assert agree(value(series, node, 1, arithmetic), expected, digits)


def test_a_sum_is_not_cut_short():
    assert value(sp.Sum(x * t, (x, 1, 100)) + x, 7, 2, DOUBLE) == 10107
    late_peak = sp.Sum(sp.exp(-((x - 100) ** 2)), (x, 0, sp.oo))
    assert agree(value(late_peak, 0, 0, DOUBLE), mpmath.jtheta(3, 0, 1 / mpmath.e), 12)
    with pytest.raises(PrecisionError, match="not converged"):
        value(sp.Sum(t / x**2, (x, 1, sp.oo)), 0, 1)
    with pytest.raises(KernelError, match="cannot evaluate"):
        value(sp.Sum(sp.Heaviside(x - 99) / 2**x, (x, 1, sp.oo)), 0, 1)


@pytest.mark.filterwarnings("error")
def test_a_limit_in_doubles_warns_of_nothing(monkeypatch):
    """Some versions of NumPy report the flags that mpmath's nan leaves in the processor."""
    assert value(sp.sin(x * t) / (x * t), 0, 1, DOUBLE) == 1
    monkeypatch.setattr("symriesz.numeric.lambdified.gmpy2", None)
    assert value(sp.sin(x * t) / (x * t), 0, 1, DOUBLE) == 1


def test_a_representer_whose_formula_cancels_beyond_reach_has_its_value():
    found = derive(sp.exp(-((x - t) ** 2)), (t, 0, 1)).evaluate([0, 0.5], {x: 10001}, derivative=2)
    # Near the end s = 1 - u / 20000, which alone matters, Green's function is (s - 1) / 2.
    integral = mpmath.quad(lambda u: u * mpmath.exp(-u - (u / 20000) ** 2), [0, 10, 100, 1000])
    assert found[0] == 0 and agree(found[1], -integral * mpmath.exp(-(10**8)) / 8e8, 20)


def test_rows_and_columns_are_nodes_and_points():
    family = Family(x * t + 1, t, {x: Constants([1, 2])})
    found = family(Constants([Fraction(1, 2), 3, 4]), DOUBLE)
    assert np.array_equal(found, [[1.5, 4, 5], [2, 7, 9]])


@pytest.mark.parametrize("z", ["0.3", "-0.7", "-1", "-4.5", "0.95", "0.99999"])
def test_lerch_transcendent_is_its_integral(z):
    z, offset = mpmath.mpf(z), mpmath.mpf("0.4")
    integrand = lambda u: u**2 * mpmath.exp(-offset * u) / (1 - z * mpmath.exp(-u))  # noqa: E731
    expected = mpmath.quad(integrand, [0, 1e-4, 0.01, 2, 10, 50, 400]) / 2
    assert agree(lerch_phi(mpmath.mp, z, 3, offset), expected, 45)
