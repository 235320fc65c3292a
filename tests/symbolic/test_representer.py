import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree, as_function, representer_by_quadrature

import symriesz as sr

x, t = sp.symbols("x t")
pytestmark = pytest.mark.usefixtures("precise")


def expected(kernel, ends, node, point, derivative, kinks=()):
    function = as_function(sp.sympify(kernel).subs(x, sp.Rational(node)), t)
    return representer_by_quadrature(function, ends, point, derivative, kinks)


@pytest.mark.parametrize("node", ["0", "1e-8", "1e-30", "-3", "40"])
@pytest.mark.parametrize("derivative", [0, 2])
@pytest.mark.parametrize("kernel", [sp.cos(x * t), sp.exp(-x * t**2), sp.exp(x * sp.cos(t))])
def test_values_hold_at_every_node(kernel, derivative, node):
    found = sr.derive(kernel, (t, 0, 1)).evaluate(
        "0.23", {x: node}, derivative=derivative, digits=35
    )
    assert agree(found, expected(kernel, (0, 1), node, "0.23", derivative), 35)


@pytest.mark.parametrize("node", ["-1", "0", "0.1", "0.5", "0.9", "1", "1.1", "3"])
@pytest.mark.parametrize(
    "kernel",
    [
        sp.exp(-sp.Abs(x - t)),
        sp.sign(x - t) * t,
        sp.Max(0, 1 - 4 * sp.Abs(x - t)),
        sp.Piecewise((x - t, t < x), (t**2, True)),
    ],
    ids=str,
)
def test_breakpoints_move_with_the_node_and_leave_the_domain(kernel, node):
    rep, centre = sr.derive(kernel, (t, 0, 1), budget=120), mpmath.mpf(node)
    truth = expected(kernel, (0, 1), node, "0.5", 0, [centre - 0.25, centre, centre + 0.25])
    by_formula = rep.eta.subs({x: sp.Rational(node), t: sp.S.Half})
    assert rep.closed_form
    assert agree(mpmath.mpf(sp.N(by_formula, 50)), truth, 40)
    assert agree(rep.evaluate("0.5", {x: node}, digits=30), truth, 30)


def test_only_the_failing_term_falls_back():
    rep = sr.derive(sp.exp(x * sp.cos(t)) + sp.sin(x * t), (t, 0, 1))
    assert not rep.closed_form and rep.eta2.has(sp.sin(x * t))
    assert not any(each.has(sp.sin) for each in rep.eta2.atoms(sp.Integral))
    assert agree(rep.evaluate("0.3", {x: 2}), expected(rep.kernel, (0, 1), 2, "0.3", 0), 20)


def test_special_value_gets_its_limit():
    rep = sr.derive(sp.cos(x * t), (t, 0, 1))
    assert rep.conditions == (sp.Ne(x, 0),)
    assert sp.expand(rep.special_values[sp.Eq(x, 0)][0]) == t**2 / 2 - t / 2
    assert sp.expand(rep.at({x: 0})) == (t**4 - 2 * t**3 + t) / 24


def test_assumptions_are_honoured_and_added_ones_stated():
    p, length = sp.symbols("p L", positive=True)
    assert sr.derive(1 / (p + t), (t, 0, length)).conditions == ()
    a, b = sp.symbols("a b")
    stated = sp.And(*sr.derive(t * x, (t, a, b)).conditions)
    assert stated.subs({a: 0, b: 1}) and not stated.subs({a: 1, b: 0})
    with pytest.raises(sr.InputError, match="declared positive"):
        sr.derive(1 / (p + t), (t, 0, 1)).evaluate(0.5, {p: -3})


def test_formula_is_not_used_where_it_does_not_hold():
    rep = sr.derive(1 / (x + t), (t, 0, 1))
    assert agree(rep.evaluate("0.4", {x: -3}), expected(rep.kernel, (0, 1), -3, "0.4", 0), 20)
    with pytest.raises(sr.KernelError, match="not integrable"):
        rep.evaluate("0.4", {x: "-1/3"})


def test_gram_entry_is_the_inner_product():
    rep = sr.derive(sp.exp(-x * t), (t, 0, 1))
    entry = rep.gram_entry().subs({x: 2, sp.Symbol("y"): 3})
    eta2 = as_function(rep.eta2, x, t)
    truth = mpmath.quad(lambda s: eta2(2, s) * eta2(3, s), [0, 1])
    assert agree(mpmath.mpf(sp.N(entry, 50)), truth, 40)


def test_arrays_give_floats_and_pickles_give_the_same():
    rep = pickle.loads(pickle.dumps(sr.derive(sp.cos(x * t), (t, 0, 1))))
    found = rep.evaluate(np.array([0.25, 0.5]), {x: 1e-4})
    truth = [float(expected(rep.kernel, (0, 1), "1e-4", point, 0)) for point in (0.25, 0.5)]
    assert found.dtype == float and np.allclose(found, truth, rtol=1e-15, atol=0)


@pytest.mark.parametrize(
    ("kernel", "domain", "cause"),
    [
        (t, (t, 1, 0), "reversed"),
        (t, (t, 1, 1), "empty"),
        (t, (t, 0, sp.oo), "cutoff"),
        (sp.exp(sp.I * x * t), (t, 0, 1), "complex"),
        (x * sp.sqrt(t - 2), (t, 0, 1), "complex"),
        (x / t**2, (t, 0, 1), "not integrable"),
        (sp.Function("g")(t), (t, 0, 1), "g"),
    ],
)
def test_refusals_name_the_cause(kernel, domain, cause):
    with pytest.raises(sr.InputError, match=cause):
        sr.derive(kernel, domain)


@pytest.mark.parametrize(
    ("kernel", "ends", "node"),
    [
        (sp.Min(x * t, 1) + 1, (0, 3), 0),
        (sp.log(sp.Abs(x - t)), (0, 1), 0),
        (sp.Heaviside(t - x) * t / sp.sqrt(t**2 - x**2), (0, 2), 0),
        (sp.Heaviside(x - t**2) + t, (-1, 2), -1),
        (t**x * sp.exp(-t), (1, 2), -1),
        (sp.exp(-x * t) / (1 + sp.exp(-t)), (-2, 2), -1),
    ],
    ids=str,
)
def test_formula_at_an_awkward_node_is_right_or_excluded(kernel, ends, node):
    rep, point = sr.derive(kernel, (t, *ends), budget=120), sp.Rational(ends[0] + 3 * ends[1], 4)
    truth = expected(kernel, ends, node, float(point), 0)
    formulas = [rep.at({x: node})]
    if sp.And(*rep.conditions).subs(x, node):
        formulas.append(rep.eta.subs(x, node))
    assert all(agree(mpmath.mpf(each.subs(t, point).evalf(25)), truth, 20) for each in formulas)


def test_convergence_at_an_end_is_a_stated_condition():
    assert sr.derive(t**x * (1 - t) ** 2, (t, 0, 1)).conditions == (x > -1,)


def test_tail_has_no_value_where_it_diverges():
    tail = sr.derive(sp.exp(-x * t), (t, 0, sp.oo), cutoff=3).tail
    assert (tail.subs(x, 2), tail.subs(x, -1)) == (sp.exp(-6) / 2, sp.nan)
