"""Where a condition or a special value holds, the integral exists and the formula gives it."""

import mpmath
import pytest
import sympy as sp
from support import agree, as_function, reference, some_slow

import symriesz as sr
from symriesz.display.printer import latex, plain
from symriesz.symbolic import search
from symriesz.symbolic.derivation import Task
from symriesz.symbolic.probes import is_true

x, y, t, w = sp.symbols("x y t w")
ROWS = reference("formulas")
# Lerch's function has poles there, which cancel.
UNCOVERED = {"t*cosh(t*(x-1/2))/sinh(t/2)": ["-1", "3", "7"]}
pytestmark = pytest.mark.usefixtures("precise")


def value(expression, **point):
    exact = {sp.Symbol(name): sp.sympify(each) for name, each in point.items()}
    return sp.N(expression.subs(exact), 30)


@pytest.mark.parametrize(
    "row", some_slow(ROWS, [ROWS[n] for n in (2, 3, 10, 11, 12, 14)]), ids=lambda row: row["kernel"]
)
def test_formulas_hold_where_they_say_so_and_nearly_wherever_they_can(row):
    rep, uncovered = sr.derive(row["kernel"], (t, row["a"], row["b"]), budget=120), []
    assert rep.closed_form
    for sample in row["samples"]:
        point = {sp.Symbol(name): sp.Rational(each) for name, each in sample["at"].items()}
        stated = {sp.And(*rep.conditions): [rep.eta2], **rep.special_values}
        formulas = [each[0] for key, each in stated.items() if is_true(key, point)]
        assert not formulas or sample["eta2"] is not None, sample
        uncovered += [sample["at"]["x"]] * (sample["eta2"] is not None and not formulas)
        for formula in formulas:
            with mpmath.workdps(90):  # the smallest nodes cancel
                function = as_function(formula, t, *point)
                found = function(
                    *(sp.N(v, 90)._to_mpmath(300) for v in (sp.S(row["t"]), *point.values()))
                )
            assert abs(found - mpmath.mpf(sample["eta2"])) <= 1e-16 * abs(found) + 1e-40, sample
    assert uncovered == UNCOVERED.get(row["kernel"], [])


@pytest.mark.parametrize(
    ("kernel", "words"),
    [
        ("1/((t - x)*(t - w))", "x != w and (w < 0 or w > 1) and (x < 0 or x > 1)"),
        ("1/(cos(t) + cos(x))", "cos(x) + cos(1) > 0 and sin(x) != 0"),
        ("Heaviside(x - t)*(x - t)^w", "w > -1 or x <= 0 or (x > 1 and w not in {-4, -3, -2, -1})"),
        ("t^(w - 1)*exp(-t/x)/(gamma(w)*x^w)", "w > 0 and x > 0"),
        ("exp(sin(t^2))/(t^4 + x^4)", "x != 0"),
    ],
)
def test_conditions_say_all_that_is_needed_and_no_more(kernel, words):
    assert plain(sp.And(*sr.derive(kernel, (t, 0, 1), budget=120).conditions)) == words


def test_a_whole_exponent_admits_no_other():
    conditions = sp.And(*sr.derive("exp(sin(t^2))/(1 + (x*t)^w)", (t, 0, 1)).conditions)
    assert is_true(conditions, {x: 2, w: 3}) and not is_true(conditions, {x: -2, w: 3})


def test_conditions_outlive_a_failure_of_the_search(monkeypatch):
    monkeypatch.setattr(search, "derivations", lambda *_: 1 / 0)
    answers = search.search(Task(1 / (x + t), t, sp.S.Zero, sp.S.One, 2))
    assert plain(sp.And(*next(answers).conditions)) == "x < -1 or x > 0"
    with pytest.raises(ZeroDivisionError):
        next(answers)


@pytest.mark.parametrize(
    ("kernel", "node", "holds"),
    [("tan(x*t)", "3/2", True), ("tan(x*t)", "2", False), ("tan(x*t)", "6", False)],
)
def test_a_pole_that_comes_round_again_is_excluded(kernel, node, holds):
    conditions = sp.And(*sr.derive(kernel, (t, 0, 1)).conditions)
    assert is_true(conditions, {x: sp.Rational(node)}) == holds


@pytest.mark.parametrize(
    ("kernel", "converges", "diverges"),
    [
        (sp.exp(-x * t) * sp.cosh(t), ["11/10", "9"], ["1", "1/2", "-2"]),
        (t**x, ["-3/2", "-4"], ["-1", "-1/2", "2"]),
        (1 / (x + t) ** 2, ["-3/2", "0", "3"], ["-2", "-5"]),
        (sp.exp(-x * t**2), ["1/3"], ["0", "-1"]),
    ],
    ids=str,
)
def test_tail_has_a_value_just_where_it_converges(kernel, converges, diverges):
    tail = sr.derive(kernel, (t, 1, sp.oo), cutoff=2, budget=120).tail
    for node in converges:
        truth = mpmath.quad(as_function(kernel.subs(x, sp.S(node)), t), [2, 50, 1000, mpmath.inf])
        assert agree(value(tail, x=node), truth, 15)
    assert [value(tail, x=node) for node in diverges] == [sp.nan] * len(diverges)


def test_shifted_rhs_has_the_special_values_of_the_kernel_and_of_the_data():
    rep = sr.derive(sp.cos(x * t), (t, 0, 1))
    assert rep.shifted_rhs(w, (1, 2)).subs(x, 0) == w - sp.Rational(3, 2)
    assert rep.shifted_rhs(sp.sin(x) / x, (1, 2)).subs(x, 0) == -sp.S.Half


def test_shifted_rhs_with_a_tail_has_flat_cases():
    length = sp.Symbol("L", positive=True)
    shifted = sr.derive(sp.exp(-x * t), (t, 0, sp.oo), cutoff=length).shifted_rhs(0, ("L", "L"))
    assert shifted == sp.Piecewise((-length / x, x > 0))


def test_gram_entry_has_its_special_values():
    rep = sr.derive(sp.exp(-x * t), (t, 0, 1), budget=120)
    entry = rep.gram_entry()
    for nodes in [(0, 0), (0, 2), (2, 0), (2, -2), (2, 2), (-1, 3)]:
        first, second = (as_function(rep.at({x: each}).diff(t, 2), t) for each in nodes)
        truth = mpmath.quad(lambda s: first(s) * second(s), [0, 1])  # noqa: B023
        assert agree(value(entry, x=nodes[0], y=nodes[1]), truth, 25)


def test_gram_entry_has_no_value_where_a_representer_has_none():
    entry = sr.derive(t**x, (t, 0, 1), order=1, budget=120).gram_entry()
    assert agree(value(entry, x=0, y=0), sp.Rational(1, 12), 25)
    assert value(entry, x="-6/5", y=1) == value(entry, x=1, y="-6/5") == sp.nan


@pytest.mark.parametrize("budget", [0, 0.01, 12])
@pytest.mark.parametrize("kernel", ["1/(t-1/2)**2 + x", "x/(t-1/2)", "exp(x*t)/t"])
def test_kernel_that_is_never_integrable_is_refused_whatever_the_budget(kernel, budget):
    with pytest.raises(sr.KernelError, match="not integrable.*no other node"):
        sr.derive(kernel, (t, 0, 1), budget=budget)


def test_abel_kernel_without_its_step_gets_a_hint():
    rep = sr.derive("1/sqrt(x - t)", (t, 0, 1))
    assert rep.conditions == (x >= 1,) and "Heaviside" in str(rep)
    with pytest.raises(sr.KernelError, match=r"Heaviside\(x - t\)"):
        rep.evaluate(0.2, {x: 0.5})


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ((x > 2) | ((x < 1) & (x >= -1)) | (x < -2), "x < -2 or -1 <= x < 1 or x > 2"),
        (sp.Ne(x, 1) & sp.Ne(x, 0), "x not in {0, 1}"),
        ((w > 0) & ((x > 1) | (x < 0)), "w > 0 and (x < 0 or x > 1)"),
        (((w > 0) & (x > 1)) | (x < 0), "x < 0 or (w > 0 and x > 1)"),
        ((x > 0) | sp.Ne(x, sp.floor(x)), "x > 0 or x is not an integer"),
    ],
)
def test_conditions_read_as_a_mathematician_writes_them(condition, words):
    assert plain(condition) == words
    assert latex(condition).count("(") == words.count("(")
