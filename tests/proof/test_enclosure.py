import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from support import reference, some_slow

import symriesz as sr
from symriesz.numeric import balls, taylor
from symriesz.numeric.holomorphic import constant
from symriesz.proof import Enclosure
from symriesz.proof.minimizer import Conditions, Minimizer
from symriesz.regularization.observations import Observations

pytestmark = pytest.mark.usefixtures("precise")
ORDERS = reference("orders")
ROWS = {f"{r['problem']}-{r['n']}-{r.get('order', 2)}": r for r in reference("solutions") + ORDERS}
QUICK = ["tp1-10-2", "tp2-10-2", "fdem1-5-2", "tp1-10-1", "tp1-10-3", "tp2-10-0", "tp2-10-4"]
NODES = sr.linspace("1/5", "9/10", 4)


def stated(row):
    named = sr.named_problem(row["problem"], row["n"])
    known = row.get("known", [True, True])
    boundary = [value if given else None for value, given in zip(named.boundary, known)]
    # With f(b) unknown, the reference has no tail.
    cutoff = named.cutoff if known[1] else None
    domain = named.domain if known[1] else ("t", *named.interval.ends)
    order = row.get("order", 2)
    problem = sr.Problem(named.equations, domain, boundary, named.exact, cutoff=cutoff, order=order)
    points = [sp.Rational(each) * named.interval.right for each in row["values"]]
    return problem, points, [mp.mpf(each) for each in row["values"].values()]


def on_unit_interval(*equations, boundary=None, exact="exp(t)", **options):
    return sr.Problem(equations, ("t", 0, 1), boundary, exact, **options)


def assert_holds(enclosure, point, value, slack=1e-44):
    low, high = enclosure(point)
    assert low - slack <= value <= high + slack
    assert high - low <= abs(value) * mp.mpf(10) ** -enclosure.digits


@pytest.mark.parametrize("name", some_slow(ROWS, QUICK))
def test_references_are_enclosed(name):
    row = ROWS[name]
    problem, points, values = stated(row)
    enclosure = Enclosure(problem, 30)
    for point, value in zip(points, values):
        assert_holds(enclosure, point, value, slack=0)
    assert enclosure.rank == row.get("rank", enclosure.rank)
    low, high = enclosure.max_error()
    if (expected := mp.mpf(row["max_error"])) < 1e-200:
        assert low == 0 and high < 1e-58
    else:
        assert abs(high / expected - 1) < (1e-6 if "rank" in row else 5e-4)
        assert high - low < 1e-8 * high


@pytest.mark.parametrize("name", some_slow(["tp1-5-2", "tp2-5-2", "fdem1-5-2"], ["tp1-5-2"]))
@pytest.mark.parametrize("starved", ["precision", "degree"])
def test_starving_widens_or_refuses_but_never_excludes(name, starved, monkeypatch):
    problem, points, values = stated(ROWS[name])
    conditions = Conditions(Observations(problem, None, None, None))
    best_disc, widths = taylor.best_disc, []
    for share in np.linspace(0.05, 1, 20):
        if starved == "degree":

            def fewer(*arguments, share=share):
                disc = best_disc(*arguments)
                return disc and disc._replace(terms=max(2, int(disc.terms * share)))

            monkeypatch.setattr(taylor, "best_disc", fewer)
        f = Minimizer(conditions, 160 if starved == "degree" else int(160 * share))
        for point, value in zip(points, values) if f.models else ():
            with f.precision():
                low, high = balls.bounds(f(constant(point)))
            assert low - 1e-44 <= value <= high + 1e-44
            widths.append(high - low)
    assert len(widths) < 60 and max(widths) > 1e-6 and min(widths) < 1e-15


def test_values_give_the_natural_spline_and_slopes_hermites():
    spline = on_unit_interval(sr.Values("1/2", 1), boundary=(0, 0), exact=None)
    assert_holds(Enclosure(spline, 30), "1/4", mp.mpf(11) / 16)
    cubic = on_unit_interval(sr.Slopes([0, 1]), exact="t^3 + 1")
    assert_holds(Enclosure(cubic, 30), "1/3", mp.mpf(28) / 27)


def test_a_kernel_with_a_step_gives_its_piecewise_polynomial():
    # The slope is c (1/2 - t) up to 1/2, and the integral of f up to there is 1.
    problem = on_unit_interval(
        sr.Equation("Heaviside(x - t)", ["1/2"], [1]), boundary=(0, None), exact=None, order=1
    )
    enclosure = Enclosure(problem, 30)
    assert_holds(enclosure, "1/4", mp.mpf(9) / 4)
    assert_holds(enclosure, "3/4", 3)


@pytest.mark.parametrize(
    ("kernels", "rank"),
    [
        (["cos(x - t)"], 2), (["1 + cos(x - t)^2"], 3), (["(x + t)^2"], 3), (["exp(x + t)"], 1),
        (["log(x*(1 + t))"], 2), (["sin(x)*(1 + t) + cos(x)*(t + t^2)"], 2), (["abs(x + t)"], 2),
        (["1/(x + t)", "t/(x + t)"], 5), (["abs(x - t)", "max(x, t)", "x + t"], 6), (["0*x"], 0),
        (["exp(x*t)", "sinh(x*t)", "cosh(x*t)"], 8), (["exp(x*t/10^20)"], 4),
    ],
)  # fmt: skip
def test_the_rank_is_proven(kernels, rank):
    equations = [sr.Equation(kernel, NODES) for kernel in kernels]
    enclosure = Enclosure(on_unit_interval(*equations, exact="2 + t"), 15)
    assert enclosure.rank == rank
    assert_holds(enclosure, "1/4", 2.25)


def test_data_that_contradict_each_other_are_fitted_by_least_squares():
    # The mean m of f minimizes (m - 1)² + (2m - 7)², and the boundary value does not move.
    equations = sr.Equation("x", [1, 2], [1, 7]), sr.Values([0], [5])
    problem = on_unit_interval(*equations, boundary=(0, None), exact=None)
    assert_holds(Enclosure(problem, 30), "1/3", 2)
    assert_holds(Enclosure(problem, 30, [Fraction(1, 2), sp.S.One, 9]), "1/4", 0.25)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_in_a_scale_the_solution_is_that_of_the_problem_restated_in_its_variable(order):
    def stated_in(kernel, ends, point, slope, **scale):
        data = [sr.Equation(kernel, NODES, "1/(1 + x)"), sr.Values([point], [3])]
        data += [sr.Slopes([point], [slope])] * (order > 1)
        return sr.Problem(data, ("t", *ends), (1, None), order=order, **scale)

    in_t = stated_in("exp(-x*t)", ("1/4", 4), 2, 5, scale="log")
    in_u = stated_in("exp(t - x*exp(t))", ("-log(4)", "log(4)"), "log(2)", 10)
    assert_holds(Enclosure(in_t, 15), 3, Enclosure(in_u, 25)("log(3)")[0], slack=1e-22)


def test_at_order_zero_a_scale_weighs_the_kernel():
    # The least ∫ f²/t with ∫ f = 3 has f = 2t.
    problem = sr.Problem([sr.Equation("x", [1], [3])], ("t", 1, 2), order=0, scale="log")
    assert_holds(Enclosure(problem, 30), "3/2", 3)


def test_an_extra_unknown_takes_up_its_shape():
    # The data are those of f = t, which has no norm, and of a baseline of 7.
    equation = sr.Equation("(x + t)^2", NODES, "x^2/2 + 2*x/3 + 1/4 + 7*x^3", extra={"b": "x^3"})
    enclosure = Enclosure(on_unit_interval(equation, boundary=(0, None), exact=None), 30)
    assert_holds(enclosure, "1/4", 0.25)
    assert enclosure.rank == 4


def test_a_spherical_bessel_function_is_enclosed_across_zero():
    kernels = sp.jn(0, sp.sympify("x - t")), "sinc(x - t)"
    first, second = (on_unit_interval(sr.Equation(each, [0, "1/2"], 1)) for each in kernels)
    assert_holds(Enclosure(first, 10), "1/4", Enclosure(second, 15)("1/4")[0], slack=1e-13)


def test_complex_data_are_their_two_parts():
    parts = sr.Equation("cos(x*t)", [1, 2], [1, 3]), sr.Equation("sin(x*t)", [1, 2], [2, -1])
    expected = Enclosure(on_unit_interval(*parts), 30)("1/3")[0]
    problem = on_unit_interval(sr.Equation("exp(I*x*t)", [1, 2]))
    assert_holds(Enclosure(problem, 20, [1 + 2 * sp.I, 3 - sp.I]), "1/3", expected, slack=1e-26)


CHECKED = {
    **{name: sr.named_problem(name, 4) for name in sr.problem_names() if name != "heat"},
    "several symbols": on_unit_interval(sr.Equation("exp(x*t)*cos(y*t)", {"x": NODES, "y": "pi"})),
    "0/0 at a node": on_unit_interval(sr.Equation("sin(x*t)/x", [0, 1], "(1 - cos(x))/x^2")),
    "a kink at a node": on_unit_interval(sr.Equation("sqrt(x^2 + t^2)", [0, 1])),
    "points": on_unit_interval(
        sr.Equation("exp(x*t)", NODES),
        sr.Values(["1/3", 1, "1/3"], [1, 5, 2]),
        sr.Slopes([0, "1/2"]),
        boundary=(None, 3),
    ),
    "a tail that only the data have": sr.Problem(
        [sr.Equation("exp(-x*t)", NODES)], ("t", 0, "oo"), (1, 0), "1/(1 + t)", cutoff=2
    ),
    "a saw": on_unit_interval(sr.Equation(sp.frac(sp.sympify("x + 2*t")), NODES), order=1),
    "a spectrum": sr.Problem(
        [sr.Equation("1/(t*(1 + I*x*t))", [1, 10, 100], "2 + 1/(1 + I*x/9)", extra={"R": 1})],
        ("t", "1/100", 1), (0, 0), scale="log",
    ),
    "a tail on an unknown end": sr.Problem(
        [sr.Equation("exp(-x*t)", NODES)], ("t", 0, "oo"), (None, None), "1/(1 + t)", cutoff=2
    ),
}  # fmt: skip


@pytest.mark.filterwarnings("ignore::symriesz.errors.SymrieszWarning")
@pytest.mark.parametrize("name", some_slow(CHECKED, ["deriv2", "points"]))
def test_the_solver_lies_within_its_digits_of_the_enclosure(name):
    problem = CHECKED[name]
    point = (5 * problem.interval.left + 3 * problem.interval.right) / 8
    value = sr.solve(problem, digits=25)(point)
    assert_holds(Enclosure(problem, 20), point, value, slack=1e-22 * max(1, abs(value)))


def test_points_come_as_for_the_solution_and_an_enclosure_pickles():
    enclosure = pickle.loads(pickle.dumps(Enclosure(sr.named_problem("i_laplace", 3), 12)))
    lows, highs = enclosure(np.array([0, 0.5, 20, 25]))
    assert (lows[1], highs[1]) == enclosure("1/2") and isinstance(lows[1], mp.mpf)
    assert lows[0] == highs[0] == 1 and lows[2] == lows[3] < mp.exp(-10) < highs[3]
    with pytest.raises(sr.InputError, match="outside"):
        enclosure(-1)


def test_a_value_of_zero_is_enclosed_relative_to_the_solution():
    odd = sr.Problem([sr.Equation("exp(x*t)", [-1, 1])], ("t", -1, 1), exact="sin(t)")
    low, high = Enclosure(odd, 15)(0)
    assert -1e-29 < low <= 0 <= high < 1e-29


@pytest.mark.parametrize(
    ("equation", "step"),
    [
        (sr.Equation("exp(x*t)", [1, 2], [0.5, 0.7]), "exact data"),
        (sr.Equation("exp(x*t)", [1, 2], ["0.5", "0.7"]), "exact data"),
        (sr.Equation("exp(x*t)", [1, 2**0.5], [1, 2]), "exact data"),
        (sr.Equation("abs(t - x*cos(t))", [1]), "breakpoints"),
        (sr.Equation("sin(abs(x)*t)^2/x^2", [0, 1]), "breakpoints"),
        (sr.Equation("1/sqrt(abs(x - t))", ["1/2"]), "expansion"),
        (sr.Equation("sqrt(t - 2)", [1]), "expansion"),
        (sr.Equation(sp.Function("exp")(sp.Symbol("t")), [1]), "expansion"),
        (sr.Equation("x*atan(t + 2) + atan(1/(t + 2)) + x^2", [1, 2, 3]), "linear solve"),
    ],
)
def test_what_cannot_be_proven_names_its_step(equation, step):
    with pytest.raises(sr.SymrieszError, match=f"at the step '{step}'"):
        Enclosure(on_unit_interval(equation), 5)("1/3")


def test_a_solution_is_enclosed_only_if_it_is_the_minimal_norm_one_of_exact_data():
    system = sr.assemble(on_unit_interval(sr.Equation("x + t^x", [1, 2, 3], sigma=0.1)), digits=20)
    for options in ({}, {"noise": 0, "kappa": 1}):
        with pytest.raises(sr.InputError, match="can be enclosed"):
            system.solve(**options).enclosure("1/3")
    f = system.solve(noise=0)
    low, high = f.enclosure("1/3")
    assert low - 1e-20 < f("1/3") < high + 1e-20 and 0 < high - low < 1e-20


def test_a_scale_with_a_kink_is_refused():
    problem = on_unit_interval(sr.Equation("exp(x*t)", NODES), scale="t + max(t, 1/2)")
    with pytest.raises(sr.PrecisionError, match="at the step 'scale'"):
        Enclosure(problem, 5)("1/3")


def test_without_the_extra_the_refusal_names_it(monkeypatch):
    monkeypatch.setattr(balls, "flint", None)
    with pytest.raises(sr.MissingExtraError, match="fast"):
        Enclosure(sr.named_problem("tp2", 3), 10)
