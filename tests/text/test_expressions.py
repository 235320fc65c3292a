import json
import random
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp

from symriesz.errors import InputError
from symriesz.text.effort import EffortExceeded, effort_limit
from symriesz.text.expressions import parse_expression

KERNELS = json.loads((Path(__file__).parents[1] / "reference" / "kernels.json").read_text())

READINGS = {
    "e^(-x*t)": "exp(-x*t)",
    "e^{-x t}": "exp(-x*t)",
    "E**-x*t": "exp(-x)*t",
    "e^x*t": "exp(x)*t",
    "e^x sin(t)": "exp(x)*sin(t)",
    "e^(-x)t": "exp(-x)*t",
    "2x + 2(x+1) + 2pi": "4*x + 2 + 2*pi",
    "(x+1)(t+1)": "(x+1)*(t+1)",
    "x(t-1)": "x*(t-1)",
    "x^2 t": "x**2*t",
    "2πx": "2*pi*x",
    "−x² × t⁻¹ · 3": "-3*x**2/t",
    "-x^2": "-(x**2)",
    "2^-x": "2**(-x)",
    "2^3^2": "512",
    "10^-3*x": "x/1000",
    "2e-3": "1/500",
    "2e": "2*E",
    "2e^x": "2*exp(x)",
    "0.1 + .5 + 2.": "13/5",
    "123456789012345678901": "123456789012345678901",
    "√x/2 + √(t+1)": "sqrt(x)/2 + sqrt(t+1)",
    "sin x cos t + 1": "sin(x)*cos(t) + 1",
    "sin^2(x) + cos²(t)": "sin(x)**2 + cos(t)**2",
    "ln|x-t|": "log(Abs(x-t))",
    "2|x||t|": "2*Abs(x)*Abs(t)",
    "||x|-1|": "Abs(Abs(x)-1)",
    "log10(x) + log2(t) + log(x, 3)": "log(x)/log(10) + log(t)/log(2) + log(x)/log(3)",
    "np.exp(sp.Rational(1,3)*math.pi) + np.arcsin(x)": "exp(pi/3) + asin(x)",
    "min(x, t) + max(x, t, 1) + sgn(x)": "Min(x, t) + Max(x, t, 1) + sign(x)",
    "Piecewise((1, 0 < x <= t), (0, True))": "Piecewise((1, (0 < x) & (x <= t)), (0, True))",
    "Piecewise((1, x<0 | t>1), (0, True))": "Piecewise((1, (x<0) | (t>1)), (0, True))",
    "Piecewise((1, x<2|t| or not x≥0))": "Piecewise((1, (x<2*Abs(t)) | (x<0)))",
    "Piecewise((1, Eq(x,0) and t != 1))": "Piecewise((1, Eq(x,0) & Ne(t,1)))",
    "gamma(x) + beta(x, t) + legendre(2, x)": "gamma(x) + beta(x, t) + 3*x**2/2 - 1/2",
    "exp(-4*ln(2)*(x-t)^2/0.001^2)": "exp(-4000000*log(2)*(x-t)**2)",
    "10^0.12345": "10**(2469/20000)",
    "α*z₀ + Δt": "alpha*z0 + Delta_t",
    "-∞": "-oo",
    "inf": "oo",
}


@pytest.mark.parametrize(
    ("typed", "meant"), [*READINGS.items(), *((row["kernel"],) * 2 for row in KERNELS)]
)
def test_reads_what_was_meant_and_what_sympy_prints(typed, meant):
    expression = parse_expression(typed)
    assert expression == sp.sympify(meant, rational=True)
    assert parse_expression(str(expression)) == sp.sympify(str(expression))


@pytest.mark.parametrize("name", ["gamma", "beta", "lambda", "S", "N", "Q", "C", "O", "order"])
def test_names_of_parameters(name):
    assert parse_expression(f"2 {name} x") == 2 * sp.Symbol(name) * sp.Symbol("x")


def test_long_decimals_keep_their_digits():
    text = "3.14159265358979323846264338327950288"
    assert parse_expression(text) == sp.Float(text, 36)
    assert str(parse_expression(text)) == text
    assert parse_expression("0.000123456789012") == sp.Rational(123456789012, 10**15)


def test_a_long_sum_is_within_the_limits():
    x = sp.Symbol("x")
    text = " + ".join(f"x^{n}/{n}" for n in range(1, 200))
    assert parse_expression(text) == sp.Add(*(x**n / n for n in range(1, 200)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/2x", "1/(2*x) or (1/2)*x"),
        ("e^2x", "e^(2*x) or (e^2)*x"),
        ("e^-x*t", "e^(-x*t) or (e^-x)*t"),
        ("sin 2x", "sin(2*x) or sin(2)*x"),
        ("√2x", "sqrt(2*x) or sqrt(2)*x"),
        ("sin^-1(x)", "asin(x) or 1/sin(x)"),
        ("np.sinc(x)", "sinc(pi*x)"),
        ("|2|x-t|-1|", "write abs"),
        ("1.0D-3", "1.0e-3"),
        ("2e-x", "2*e^(-...)"),
        ("x + f(t)", "position 5: unknown function 'f'"),
        ("besslj(0, x)", "did you mean besselj?"),
        ("beta(x-t)", "beta*(...)"),
        ("sin", "write sin(...)"),
        ("(x + 1", "close the '(' at position 1"),
        ("x +", "found the end"),
        ("1 000", "operator is missing"),
        ("0,5", "with a point"),
        (" ", "empty"),
        ("x < t", "not a value"),
        ("Piecewise((1, x))", "expected a condition"),
        ("Piecewise(1, x < t)", "pair"),
        ("x.real", "unexpected character '.'"),
        ("1/0", "undefined"),
        ("1/(1/(x-x))", "undefined"),
        ("nan", "undefined"),
        ("oo - oo", "undefined"),
        (3, "must be text"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_expression(text)


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9**9",
        "1e999999999",
        "1e-" + "9" * 30,
        "9" * 5000,
        "factorial(10**9)",
        "factorial(factorial(7))",
        "gamma(1e9)",
        "gamma(1." + "3" * 3900 + ")",
        "(x+1)**10**9",
        "((2*x)**9999)**9999",
        "((x+1)**9999+1)**9999",
        "legendre(10**6,x)",
        "uppergamma(10**6,x)",
        "floor(exp(exp(99)))",
        "exp(x + 10**9*log(2))",
        "sqrt(10**3999+7)",
        "1e3999*" * 1000 + "1",
        "(" * 51 + "x" + ")" * 51,
        "-" * 5000 + "x",
        "x^" * 5000,
        "x+" * 5000 + "x",
    ],
    ids=lambda text: text[:24],
)
def test_oversized_input_is_refused(text):
    with pytest.raises(InputError, match="limit"):
        parse_expression(text)


@pytest.mark.parametrize("text", ["56^0.999999999", "1/56^0.000000001"])
def test_a_root_that_sympy_would_expand_is_refused(text):
    with pytest.raises(InputError, match="simple fraction"):
        parse_expression(text)


def test_the_effort_limit_stops_a_thread_and_removes_its_hook():
    def spin():
        with pytest.raises(EffortExceeded), effort_limit(0.01):
            while True:
                random.choice("ab")
        return sys.getprofile()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(spin).result() is None


def test_random_text_parses_or_is_refused():
    pieces = [*"xxtte2209+-*/^(())||,<&~ .²√π", "sin", "exp(", "gamma", "Piecewise((", "oo", "1e9"]
    generator = random.Random(0)
    parsed = 0
    for _ in range(2000):
        text = "".join(generator.choices(pieces, k=generator.randint(1, 8)))
        try:
            assert isinstance(parse_expression(text), sp.Expr), text
            parsed += 1
        except InputError as error:
            assert "position" in str(error), text
    assert parsed > 100


@pytest.mark.parametrize("text", ["I^2*t", "sqrt(-1)", "atan2(I, 1e3999)", "max(I*x, t)^2 + 1/I"])
def test_complex_values_are_refused(text):
    with pytest.raises(InputError, match="complex"):
        parse_expression(text)


def test_the_imaginary_unit_is_read_as_a_factor():
    x, t = sp.symbols("x t")
    assert parse_expression("exp(-I x t)/(1 + I*x)") == sp.exp(-sp.I * x * t) / (1 + sp.I * x)
    assert parse_expression("1/(I*x)") == -sp.I / x
