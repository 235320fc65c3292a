"""Every order, against the differential equation and the inner product that define η."""

import mpmath
import pytest
import sympy as sp
from support import agree, as_function, some_slow

import symriesz as sr
from symriesz.symbolic.lidstone import lidstone_polynomials

x, t = sp.symbols("x t")
NODE = {x: sp.Rational(5, 4)}
CASES = [(k, m) for k in ("exp(-x*t)", "t*abs(x - t)", "1/(x + t)") for m in range(9)]
pytestmark = pytest.mark.usefixtures("precise")


def integral(expression):
    return mpmath.quad(as_function(expression.subs(NODE), t), [1, 1.25, 2])


@pytest.mark.parametrize("case", some_slow(CASES, [CASES[n] for n in (0, 3, 8, 9, 23)]))
def test_representer_solves_its_boundary_value_problem(case):
    text, order = case
    rep = sr.derive(text, (t, 1, 2), order=order, budget=300)
    assert rep.closed_form
    eta, point = as_function(rep.eta.subs(NODE), t), mpmath.mpf(3) / 2
    slopes = list(mpmath.diffs(eta, point, max(2 * order, 2)))
    assert agree(slopes[2 * order], (-1) ** order * as_function(rep.kernel, x, t)(1.25, point), 25)
    for count, formula in ((1, rep.eta1), (2, rep.eta2)):
        assert abs(as_function(formula.subs(NODE), t)(point) - slopes[count]) < 1e-30
    for count in {0, 1, order, order + 1, 2 * order}:
        assert agree(rep.evaluate("3/2", NODE, derivative=count), slopes[count], 18)
    for count in range(0, 2 * order, 2):
        assert all(abs(mpmath.diff(eta, end, count)) < 1e-30 for end in (1, 2))
    weights = lidstone_polynomials(order, t, sp.S(1), sp.S(2))
    for moment, weight in zip(rep.derivation.formulas[2:], weights, strict=True):
        assert agree(sp.N(moment.subs(NODE), 40), integral(rep.kernel * weight), 30)
    shifted = rep.shifted_rhs(7, (2, 3)).subs(NODE)
    assert agree(sp.N(shifted, 40), 7 - integral(rep.kernel * (t + 1)), 30)


@pytest.mark.parametrize("order", [0, 3, 4])
def test_quadrature_and_the_integrals_agree_with_the_closed_form(order):
    closed = sr.derive(sp.cos(x * t), (t, 1, 2), order=order, budget=300)
    numeric = sr.derive(sp.cos(x * t) * 2, (t, 1, 2), order=order, budget=0)
    assert agree(numeric.eta.subs({**NODE, t: 1.5}).evalf(), 2 * closed.evaluate(1.5, NODE), 10)
    for count in range(2 * order + 1):
        values = [each.evaluate(["1.3", 2], NODE, derivative=count) for each in (closed, numeric)]
        assert all(agree(2 * ours, theirs, 18) for ours, theirs in zip(*values))


@pytest.mark.parametrize("order", [0, 1, 3])
def test_gram_entry_is_the_kernel_against_the_other_representer(order):
    rep = sr.derive(x * t**2 + 1, (t, 1, 2), order=order, budget=300)
    entry = rep.gram_entry().subs({**NODE, sp.Symbol("y"): 3})
    assert agree(sp.N(entry, 40), integral(rep.kernel * rep.eta.subs(x, 3)), 30)


@pytest.mark.parametrize("order", [-1, 9, 1.5])
def test_other_orders_are_refused(order):
    with pytest.raises(sr.InputError, match="order"):
        sr.derive(t, (t, 0, 1), order=order)
