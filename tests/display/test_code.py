"""Generated code is right to 1e-9, in NumPy and in Octave."""

import re
import shutil
import subprocess
import warnings
from fractions import Fraction
from functools import cache
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import ROOT, reference, representer_by_quadrature, some_slow

import symriesz as sr
from symriesz.cli import main

FORMULAS = {each["kernel"]: each for each in reference("formulas")}


def in_numpy(source, calls, _):
    functions = {}
    exec(source, functions)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return [functions[name](*arguments) for name, *arguments in calls], bool(caught)


def in_octave(source, calls, folder):
    """With each function in a file of its name, as MATLAB wants."""
    assert not re.search(r"!|#|\*\*|\bend(if|for|function)\b", re.sub("%.*", "", source))
    for function in re.findall(r"^function .*?^end$", source, re.DOTALL | re.MULTILINE):
        with open(folder / (re.search(r"(\w+)\(", function)[1] + ".m"), "x") as file:
            file.write(function + "\n")
    lines = [
        f"fprintf('%.17g ', {name}({', '.join(str(np.ravel(each).tolist()) for each in rest)}));"
        for name, *rest in calls
    ]
    (folder / "calls.m").write_text(" disp('');\n".join(lines))
    run = subprocess.run(["octave", "-qfW", "calls.m"], cwd=folder, capture_output=True, text=True)
    for each in folder.glob("*.m"):
        each.unlink()
    assert run.returncode == 0, run.stderr
    found = [np.array(line.split(), dtype=float) for line in run.stdout.split("\n")]
    return found, "may not be right" in run.stderr


@pytest.fixture(params=["numpy", "matlab"])
def language(request):
    if request.param == "matlab" and not shutil.which("octave"):
        pytest.skip("needs Octave")
    return request.param


@pytest.fixture
def run(language, tmp_path):
    """The values of calls (name, *arguments) to the code of a representer."""

    def values(rep, *calls, warns=False):
        source = rep if isinstance(rep, str) else rep.code(language)
        assert "gammainc" not in source
        found, warned = (in_numpy if language == "numpy" else in_octave)(source, calls, tmp_path)
        assert warned == warns
        return np.concatenate([np.ravel(each) for each in found])

    return values


def assert_right(found, expected):
    np.testing.assert_allclose(found, np.array(expected, dtype=float), 1e-9, 1e-300)


@cache
def derived(kernel, a=0, b=1, order=2):
    return sr.derive(kernel, ("t", a, b), order=order, budget=120)


@cache
def evaluated(rep, derivative, point, *values):
    """In multiple precision, at the very doubles that the code gets."""
    node = {each: sp.Rational(value) for each, value in zip(rep.task.symbols, values)}
    return rep.evaluate(sp.Rational(point), node, derivative=derivative, digits=12)


def assert_as_evaluate(run, rep, nodes):
    """At the ends of [0, 1], near one, inside and at t = x, for η and its highest derivative."""
    calls, expected = [], []
    for x, derivative in product(nodes, {rep.order, 0}):
        points = [0, 1, 1e-5, 0.3] + [x] * (0 < x < 1)
        zeros = [0, 0] if rep.order and derivative % 2 == 0 else []
        calls.append((f"eta{derivative or ''}", points, x))
        expected += zeros + [evaluated(rep, derivative, t, x) for t in points[len(zeros) :]]
    assert_right(run(rep, *calls), expected)


def admits(rep, node):
    point = {sp.Symbol(name): sp.Rational(value) for name, value in node.items()}
    return sp.Or(sp.And(*rep.conditions), *rep.special_values).xreplace(point) == sp.true


@pytest.mark.parametrize("kernel", some_slow(FORMULAS, ["exp(-x*t)", "log(Abs(x-t))"]))
def test_reference_nodes(run, kernel):
    row = FORMULAS[kernel]
    rep = derived(kernel, row["a"], row["b"])
    samples = [each for each in row["samples"] if each["eta2"] and admits(rep, each["at"])]
    names = sorted(samples[0]["at"])
    columns = [[float(Fraction(each["at"][name])) for each in samples] for name in names]
    a, b, t = (float(sp.sympify(row[key])) for key in "abt")
    at_ends = [(name, end, *columns) for name in ("eta2", "eta") for end in (a, b)]
    expected = [each["eta2"] for each in samples] + [0] * 4 * len(samples)
    calls = [("eta2", t, *columns), *at_ends]
    for node in (each["at"] for each in samples):
        x = float(Fraction(node["x"]))
        for name, point in [("eta", t), *[("eta", x), ("eta2", x)] * (a < x < b)]:
            values = [float(Fraction(node[each])) for each in names]
            calls.append((name, point, *values))
            expected.append(evaluated(rep, 2 * (name == "eta2"), point, *values))
    assert_right(run(rep, *calls), expected)


def test_near_a_special_value(run, precise):
    nodes = [1e-200, 1e-12, -1e-7, 1e-4, 0.01, 0.5]
    found = run(sr.derive("exp(-x*t)", (0, 1)), ("eta", 0.3, nodes))
    kernels = [lambda s, x=x: mpmath.exp(-x * s) for x in nodes]
    assert_right(found, [representer_by_quadrature(k, (0, 1), 0.3, 0) for k in kernels])
    assert round(found[3], 8) == 0.01058699


@pytest.mark.parametrize("order", some_slow(range(9), [0, 1, 5]))
def test_every_order(run, order):
    assert_as_evaluate(run, derived("exp(-x*t)", order=order), [0, 1e-6, 0.7, -40])


HARD = {
    "Heaviside(x - t)/sqrt(x - t)": [1e-9, 0.4, 1e6],  # singular, and not real past the step
    "(1 - cos(x*t))/x^2": [0, 1e-9, 2000],  # the kernel cancels, or oscillates
    "abs(x - t)^(-9/10)": [0.4, 1 + 1e-9],
    "2*t*Heaviside(t - x)/sqrt(t^2 - x^2)": [1e-7, 0.5],
    "2 - 4*(t + x)/sqrt(4*(t + x)^2 + 1)": [0, 1e5],
    "log(abs((x + t)/(x - t)))": [1e-12, 0.4, 1e10],
    "exp(x*t)/cosh(x)": [1e-3, 900],  # the kernel overflows
    "exp(-abs(x - t))": [0.4, 600],
    "exp(x*t)/(1 + exp(x*t))": [60, 1500],
    "1 - erf(x*(t + 1))": [1e-6, 15],
    "exp(-10^6*(x - t)^2)": [0.3001, 1.001],
    "x/((t - 1/3)^2 + x^2)": [1e-9, 1e4],
    "1/(1 + exp(t - x))": [-30, 0.5, 30],  # polylogarithms of every size
    "sin(x*t)/t": [1e-3, 3, 500],
    "sin(x*t^2)": [0.1, 2, 300],
    "t^(x - 1)*exp(-t)": [0.25, 40],
    "t*besselj(0, x*t)": [-3, 1e-4, 100],
    "besseli(0, x*t)*exp(-abs(x))": [0.5, -900],
    "besselk(0, x*(t + 1))*exp(x)": [0.5, 900],
    "acosh(1 + x*t)": [1e-9, 1e5],
    "acos(1 - x*t)": [1e-9, 2],
    "t^x*log(t)": [-0.99, 1e-8, 300],
}


@pytest.mark.parametrize("kernel", some_slow(HARD, list(HARD)[:2]))
def test_hard_nodes(run, kernel):
    assert_as_evaluate(run, derived(kernel), HARD[kernel])


SPECIAL = """Si(x*t) Ci(x^2*t) Shi(x*t) Chi(x^2*t) Ei(x*t) erfi(x*t) fresnels(x*t) fresnelc(x*t)
    expint(3,x^2*t) expint(x,t) uppergamma(-x^2,t) lowergamma(1/3,x^2*t) polylog(3,-x^2*t)
    besselj(1,x*t) besselk(0,x^2*t) airyai(x*t) sinc(x*t) acot(x*t) coth(x*t)-1/(x*t)"""


@pytest.mark.parametrize("kernel", some_slow(SPECIAL.split(), ["uppergamma(-x^2,t)"]))
def test_special_functions(run, precise, kernel):
    rep, nodes = sr.derive(kernel, (0, 1), order=0), [-11, -1.5, 1e-3, 0.9, 3, 7]
    function = sp.lambdify(sp.symbols("t x"), rep.kernel, "mpmath")
    expected = [mpmath.re(function(mpmath.mpf(0.75), mpmath.mpf(x))) for x in nodes]
    assert_right(run(rep, ("eta", 0.75, nodes)), expected)


def test_kernel_takes_its_limits_at_order_0(run):
    found = run(derived("t*sin(x - t)*log(t)/(x - t)", order=0), ("eta", [0.5, 0], 0.5))
    assert_right(found, [np.log(0.5) / 2, 0])


def test_closed_form_serves_where_it_is_accurate(run, language):
    """With a kernel of zero in its place, quadrature could only give 0."""
    rep = sr.derive("exp(-x*t)", (0, 1))
    source = rep.code(language).replace("exp(-x*c1)", "exp(-x*c1)*0").replace("-x.*c1", "-Inf")
    assert source != rep.code(language)
    assert_right(run(source, ("eta2", 0.3, 7)), [-0.011792186455850703])


def test_symbolic_ends_odd_names_and_constants(run):
    names = ["c1", "end", "exp", "lambda", "riesz_choose", "x y", "β"]
    t, length, *others = sp.Symbol("t"), sp.Symbol("L"), *map(sp.Symbol, names)
    rep = sr.derive(sp.zeta(3) * sp.sqrt(sp.pi) * sp.Mul(*others), (t, 0, length), order=1)
    factor = 1.2020569031595942 * np.sqrt(np.pi) * 5040
    found = run(rep, ("eta", [1, 1e-9, 3.1, 1], [3, 3, 3, -3], 1, 2, 3, 4, 5, 6, 7))
    assert_right(found, [factor, factor * 1e-9 * (3 - 1e-9) / 2, np.nan, np.nan])


def test_no_value_where_the_integral_diverges(run):
    rep = sr.derive("1/(x + t)^2", (1, 2))
    found = run(rep, ("eta2", 1.3, [-1.5, np.nan, 3]), ("eta2", 1.3, -1.5))
    assert_right(found, [np.nan, np.nan, -0.00537759618536319389, np.nan])


def test_closed_form_is_not_used_against_its_assumptions(run):
    t, h = sp.Symbol("t"), sp.Symbol("h", positive=True)
    rep = sr.derive(sp.Abs(t - h), (t, 0, 1), order=1)
    assert_right(run(rep, ("eta", 0.5, [-1, 0])), [3 / 16, 1 / 16])


def test_value_out_of_reach_is_no_silent_number(run):
    found = run(sr.derive("exp(-x*t)", (0, 1)), ("eta", 0.3, [-1000, 0]), warns=True)
    assert_right(found, [np.nan, 0.0105875])


def test_numpy_arguments_broadcast():
    functions = {}
    exec(sr.derive("exp(-x*t)", (0, 1)).code(), functions)
    eta, t, x = functions["eta"], np.linspace(0, 1, 30)[:, None], np.logspace(-6, 1, 20)
    assert eta(t, x).shape == (30, 20) and eta([], 1).shape == (0,)
    assert isinstance(eta(0.5, 1), float)
    assert_right(eta(t, x)[:, 3], [eta(each, x[3]) for each in t.ravel()])


def test_equations_of_a_file_share_the_helpers(run, language, capsys):
    problem = ROOT / "derivations" / "paper_test_problem_1.toml"
    assert main(["derive", str(problem), "--code", language]) == 0
    source = capsys.readouterr().out
    assert len(re.findall(r"^(?:def|function .* =) riesz_panels", source, re.MULTILINE)) == 1
    found = run(source, ("eta2_1", 0.23, 0.1), ("eta2_2", 0.3, 0))
    assert_right(found, [-0.00642202747148537058, -0.105])


def test_unknown_language_or_function_is_refused():
    with pytest.raises(sr.InputError, match="numpy or matlab"):
        sr.derive("exp(-x*t)", (0, 1)).code("fortran")
    with pytest.raises(sr.InputError, match="no function for elliptic_k"):
        sr.derive("elliptic_k(x*t)", (0, 1), order=0).code("matlab")
