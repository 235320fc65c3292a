"""Problem files state what the library takes: norms, noise, extra unknowns and complex data."""

import math

import numpy as np
import pytest
import sympy as sp
from support import ROOT

import symriesz as sr
from symriesz.io.problem_file import ProblemFile

t, x = sp.symbols("t x")
REAL = 'kernel = "exp(-x*t)"\nnodes = [1, 2, 3]\nrhs = [0.52, 0.31, 0.16]'
COMPLEX = 'kernel = "1/(1 + I*x*t)"\nnodes = [1, 2, 3]\n'
FROM_FILE = "kernel = 'exp(-x*t)'\ndata = 'z.txt'\nnode = 'f'\nvalue = 'Re'\n"
COMPLEX_FILE = FROM_FILE.replace("exp(-x*t)", "1/(1 + I*x*t)")


@pytest.fixture
def write(tmp_path):
    def write(top="", equation=REAL, boundary="boundary = [0, 0]"):
        (tmp_path / "z.txt").write_text("f,Re,-Im\n1,0.52,0.250\n2,0.31,0.125\n3,0.16,-0.001\n")
        path = tmp_path / "p.toml"
        parameters = "[parameters]\nc = 0.5\nm = 3"
        path.write_text(
            f"domain = [1, 2]\n{boundary}\n{top}\n{parameters}\n[[equation]]\n{equation}"
        )
        return path

    return write


@pytest.fixture
def load(write):
    return lambda *parts, **named: sr.load_problem(write(*parts, **named))


@pytest.mark.parametrize(
    ("top", "stated", "options"),
    [
        ("order = 1\nscale = 'log'", {"order": 1, "scale": "log"}, {}),
        ("order = 'm'\nscale = 'log(t + c)'", {"order": 3, "scale": "log(t + 1/2)"}, {}),
        ("noise = 0.01", {}, {"noise": 0.01}),
        ("noise = 'c/10'\nnonnegative = true", {}, {"noise": 0.05, "nonnegative": True}),
        ("noise = '2%'\nnonnegative = false", {}, {"noise": "2%"}),
        ("noise = 'Poisson'", {}, {"noise": "poisson"}),
        ("noise = [0.1, 0.2, 0.3]", {}, {"noise": [0.1, 0.2, 0.3]}),
        ("noise = 0", {}, {"noise": 0}),
    ],
)
@pytest.mark.filterwarnings("ignore::symriesz.SymrieszWarning")  # three data fit badly
def test_a_file_solves_as_the_library_does(load, top, stated, options):
    equation = sr.Equation("exp(-x*t)", [1, 2, 3], ["0.52", "0.31", "0.16"])
    expected = sr.solve(sr.Problem([equation], (t, 1, 2), (0, 0), **stated), **options)
    assert sr.solve(load(top))(1.3) == expected(1.3)


@pytest.mark.parametrize("order", [0, "'0'"])
def test_order_0_needs_no_boundary(load, order):
    assert load(f"order = {order}", boundary="").boundary == (None, None)


@pytest.mark.parametrize("entry", [REAL, FROM_FILE])
def test_sigma_may_be_a_model(load, entry):
    counts, shares = (
        load("", f"{entry}\nsigma = '{model}'").equations[0].deviations
        for model in ("poisson", "2 %")
    )
    assert list(counts.counting) == [1] * 3 and list(shares.share) == [0.02] * 3


def test_noise_beside_sigma_gets_a_warning(load):
    with pytest.warns(sr.SymrieszWarning, match="noise replaces every sigma"):
        load("noise = 0.1", f"{REAL}\nsigma = 0.2")


@pytest.mark.parametrize(
    "extra", ["extra = { b = 1, c = 'c*x' }", "[equation.extra]\nb = 1.0\nc = 'x/2'"]
)
def test_extra_unknowns_have_shapes_in_the_node(load, extra):
    assert load("", f"{REAL}\n{extra}").equations[0].extra == {"b": 1, "c": x / 2}


@pytest.mark.parametrize(
    "entry",
    [
        COMPLEX + "rhs = [0.52, 0.31, 0.16]\nimag = [-0.250, -0.125, 0.001]",
        COMPLEX + "rhs = ['0.52 - 0.250*I', '0.31-1.25e-1j', '(0.16 + 0.001i)']",
        COMPLEX_FILE + "imag = '-Im'\nnegate = 'imag'",
    ],
)
def test_complex_data_keep_their_digits(load, entry):
    real, imaginary = (block.rhs for block in load("", entry).blocks)
    assert [100 * each for each in real.values] == [52, 31, 16]
    assert [1000 * each for each in imaginary.values] == [-250, -125, 1]
    for part, place in (real, 0.01), (imaginary, 0.001):
        assert np.exp(part.log_rounding) == pytest.approx(place / math.sqrt(12))


def test_complex_data_may_be_exact(load):
    (equation,) = load("", COMPLEX + "rhs = ['1/(1 + I)', 'c*I', 2]").equations
    assert [[2 * each for each in part.values] for part in equation.data] == [[1, 0, 4], [-1, 1, 0]]


def test_a_minus_in_the_name_of_the_imaginary_part_gets_a_warning(load):
    with pytest.warns(sr.SymrieszWarning, match='negate = "imag"'):
        assert load("", COMPLEX_FILE + "imag = '-Im'").equations[0].rhs[0] == 0.52 + 0.25j
    assert load("", COMPLEX_FILE + "imag = '-Im'\nnegate = []").equations[0].rhs[0].imag == 0.25


def test_a_complex_kernel_is_derived_in_parts(write):
    real, imaginary = ProblemFile(write("", COMPLEX + "rhs = 'I*x'")).symbolic_parts()[0]
    assert sp.simplify(real + sp.I * imaginary - 1 / (1 + sp.I * x * t)) == 0
    assert not (real + imaginary).has(sp.I)


def test_formulas_are_refused_in_a_scale(write):
    with pytest.raises(sr.InputError, match="derived for the norm in t"):
        ProblemFile(write("scale = 'log'")).symbolic_parts()


@pytest.mark.parametrize(
    ("top", "equation", "cause"),
    [
        ("order = 9", REAL, "from 0 to 8"),
        ("order = 1.5", REAL, "whole number"),
        ("order = 0", REAL, "boundary values cannot be given"),
        ("scale = 'logarithmic'", REAL, '"log", or an expression'),
        ("scale = '-t'", REAL, "increase"),
        ("scale = true", REAL, "scale must be"),
        ("noise = 'gaussian'", REAL, '"poisson" or a percentage'),
        ("noise = -1", REAL, "positive"),
        ("noise = '0%'", REAL, "positive"),
        ("noise = false", REAL, "must be a number"),
        ("noise = [1, 2]", REAL, "lengths differ"),
        ("nonnegative = 'false'", REAL, "true or false"),
        ("extra = { b = 1 }", REAL, r"belongs in an \[\[equation"),
        ("", REAL + "\nnoise = 0.1", "top of the file"),
        ("", REAL + "\nextra = ['baseline']", "its shape"),
        ("", REAL + "\nextra = { b = 't' }", "stray symbol t"),
        ("", REAL + "\nextra = { b = '1/' }", "extra: b: "),
        ("", REAL + "\nimag = [1, 2, 3]", "kernel is real"),
        ("", COMPLEX + "rhs = [1, 2, 3]\nimag = [1, 2]", "3 real parts, but 2"),
        ("", COMPLEX + "rhs = [1, 2, 3]\nimag = 'Im'", "imag is a list"),
        ("", COMPLEX + "rhs = [1, 2, '1 + 2j']\nimag = [1, 2, 3]", "j|complex"),
        ("", COMPLEX_FILE, "pick their imaginary parts"),
        ("", FROM_FILE + "extra = { L = 'I*x' }", "pick their imaginary parts"),
    ],
)
def test_refusals_name_the_file_and_the_cause(load, top, equation, cause):
    with pytest.raises(sr.SymrieszError, match=f"p.toml.*({cause})"):
        load(top, equation)


@pytest.mark.parametrize(
    ("name", "extra", "gap", "areas"),
    [
        ("impedance", {"R": 5, "L": 2e-6}, "1/100", [20, 35]),
        ("photons", {"background": 20}, "17/10", [60_000, 40_000]),
    ],
)
def test_the_examples_give_what_they_were_simulated_from(name, extra, gap, areas):
    problem = sr.load_problem(ROOT / "examples" / f"{name}.toml")
    f, (_, left, right) = sr.solve(problem), problem.domain
    found = [float(f.integrate("1/t", limits)) for limits in ((left, gap), (gap, right))]
    assert found == pytest.approx(areas, rel=0.02) and 0.7 < f.chi2 < 1.3
    for unknown, value in extra.items():
        assert abs(f.extra[unknown] - value) < 3 * f.extra_std[unknown]
