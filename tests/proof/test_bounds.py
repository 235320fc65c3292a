"""Each bound against mpmath, also with far too few terms and bits."""

import mpmath as mp
import pytest
import sympy as sp

import symriesz as sr
from symriesz.numeric import balls, holomorphic, taylor
from symriesz.proof.exact import T, Unproven
from symriesz.proof.expansion import integral
from symriesz.proof.growth import growth
from symriesz.proof.pieces import pieces, without_poles
from symriesz.proof.tails import tail
from symriesz.proof.zeros import zeros

pytestmark = pytest.mark.usefixtures("precise")


def formula(text):
    read = sp.sympify if text in FROM_SYMPY else sr.parse_expression
    return read(text).xreplace({sp.Symbol("t"): T})


def holds(ball, value, slack=1e-28):
    low, high = balls.bounds(ball)
    return low - slack <= value <= high + slack


def by_mpmath(text, cuts):
    with mp.workdps(32):
        return mp.quad(sp.lambdify(T, formula(text), "mpmath"), cuts)


UNARY = (
    "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc erf erfc erfi gamma Si Shi "
    "airyai airybi fresnels fresnelc log loggamma Ci Chi Ei acosh LambertW elliptic_k elliptic_e "
    "asin acos atanh atan asinh acot asec acsc acoth asech acsch factorial sqrt cbrt"
)
WITH_ORDER = "expint besselj besseli bessely besselk lowergamma uppergamma polylog beta"
CALLS = [f"{name}(t)" for name in UNARY.split()] + [f"{n}(4/3, t)" for n in WITH_ORDER.split()]
CALLS += ["atan2(t, -2)", "atan2(-1, t)", "besselj(2, t)", "2^t"]
FROM_SYMPY = [
    "zeta(t)", "li(t)", "digamma(t)", "polygamma(2, t)", "binomial(t, 1/3)", "hyper([], [3/2], t)",
    "hyper([1/3], [3/2], t)", "hyper([1/3, 1], [3/2], t)",
]  # fmt: skip


@pytest.mark.parametrize("text", CALLS + FROM_SYMPY)
def test_a_function_is_either_refused_or_has_the_real_value_that_sympy_means(text):
    accepted = 0
    for point in map(sp.Rational, ("-5/2", "-1/4", "3/10", "7/4")):
        with balls.precision(150):
            try:
                value = holomorphic.compiled(formula(text), T)(
                    balls.box(holomorphic.constant(point))
                )
            except holomorphic.Undefined:
                continue
            expected = sp.lambdify(T, formula(text), "mpmath")(mp.mpf(point.p) / point.q)
            assert abs(mp.im(expected)) < 1e-40 and holds(value.real, mp.re(expected), 1e-50)
            accepted += 1
    assert accepted


@pytest.mark.parametrize(
    ("text", "real", "imaginary"),
    [
        ("log(t)", -2, 0), ("sqrt(t)", -2, 0), ("(1 + t^2)^(3/2)", 0, 2), ("atan(t)", 0, 2),
        ("asinh(t)", 0, -2), ("asin(t)", 2, 0), ("acos(t)", -2, 0), ("atanh(t)", 2, 0),
        ("acosh(t)", 0.5, 0), ("besselk(0, t)", -2, 0), ("besselj(1/3, t)", -2, 0),
        ("polylog(2, t)", 2, 0), ("LambertW(t)", -1, 0), ("expint(2, t)", -2, 0), ("Ei(t)", 0, 2),
        ("acot(t)", 0, 0.5), ("atan2(t, -1)", 0, 0), ("(-2)^t", 1, 0), ("loggamma(t)", -1.5, 0),
        ("sin(1/t)", 0, 0), ("tanh(t)", 0, 1.57), ("exp(-1/t^2)", 0, 0),
    ],
)  # fmt: skip
def test_a_box_on_a_cut_or_a_pole_is_refused(text, real, imaginary):
    with balls.precision(64), pytest.raises(holomorphic.Undefined):
        box = balls.box(balls.ball(real, 0.01)) + balls.box(balls.ball(imaginary, 0.01)) * 1j
        holomorphic.compiled(formula(text), T)(box)


@pytest.mark.parametrize("text", ["1/(t + 4)", "exp(3*cos(t))", "sqrt(10 + t^2)", "cos(9*t)"])
@pytest.mark.parametrize("terms", [2, 5, 12, 40])
def test_a_starved_model_holds_the_function_and_its_integrals(text, terms):
    exact = sp.lambdify(T, formula(text), "mpmath")
    with balls.precision(100):
        function, one = holomorphic.compiled(formula(text), T), balls.ball(1)
        panel = taylor.Panel(balls.ball(0.25), balls.ball(0.5))
        disc = taylor.best_disc(function, panel, one, 10)._replace(terms=terms)
        model = taylor.interpolant(function, panel, disc, balls.ball(0))
        for u in (-1, -0.375, 0, 0.875, 1):
            assert holds(model(u), exact(0.25 + mp.mpf(u) / 2))
        assert holds(model.integral(panel, 1, 0)(-0.5), by_mpmath(text, [0, 0.75]))
        ((square,),) = taylor.products([[model]], [[model]], [panel])
        assert holds(square, by_mpmath(f"({text})^2", [-0.25, 0.75]))


@pytest.mark.parametrize(
    ("text", "kinks"),
    [
        ("abs(t - 1/3)*exp(t)", ["1/3"]),
        ("Heaviside(1/pi - t)/(1 + t)", ["1/pi"]),
        ("max(0, 1 - 9*(t - 1/2)^2)", ["1/6", "5/6"]),
        ("abs(abs(t - 1/2) - 1/4)", ["1/4", "1/2", "3/4"]),
        ("abs(sin(7*t))", ["pi/7", "2*pi/7"]),
        ("floor(3*t)*ceiling(t/2)*t", ["1/3", "2/3"]),
        ("min(exp(t), 2, 4 - 3*t)", None),
        ("Piecewise((log(t - 1/4), (t > 1/2) & (t^2 < 1/2)), (1, True))", ["1/2", "1/sqrt(2)"]),
        ("sin(5*t - 2)/(t - 2/5)", ["2/5"]),
        ("t^3/(exp(2*t) - 1)", []),
        ("exp((1 - cos(t))/t^2)*sin(t)/t", None),
        ("exp(-900*(t - 1/2)^2)", ["0.3", "0.4", "0.5", "0.6", "0.7"]),
        ("1/(t - 1/2)", None),
        ("sin(t)/t^2", None),
        ("sqrt(t)", None),
    ],
)
def test_an_integral_is_enclosed_or_refused(text, kinks):
    def enclosed(bits):
        found = pieces(formula(text), {}, sp.S.Zero, sp.S.One)
        with balls.precision(bits + 24):
            return integral([part for each in found for part in without_poles(each)], bits)

    if kinks is None:
        with pytest.raises(Unproven):
            enclosed(60)
        return
    expected = by_mpmath(text, [0, *(mp.mpf(formula(each).evalf(50)) for each in kinks), 1])
    assert holds(enclosed(8), expected) and holds(enclosed(80), expected)
    assert enclosed(80).rad() < 1e-20


@pytest.mark.parametrize(
    "text",
    [
        "2 - 4*t/sqrt(4*t^2 + 1)", "(t + 1/3)^(-5/2)", "log(1 + 1/t^2)", "t^3*exp(-t/2)",
        "exp(-(t - 3)^2)", "exp(-2*t)*cos(t)", "1/cosh(t)", "t^2/(exp(t) - 1)", "erfc(t)*log(t)",
        "exp(-abs(t - 3))", "exp(-sqrt(1 + t^2))", "Heaviside(3 - t)*t",
    ],
)  # fmt: skip
def test_a_tail_is_enclosed(text):
    expected = by_mpmath(text, [2, 3, 8, 30, 100, mp.inf if "t^2 + 1" not in text else 100])
    if "t^2 + 1" in text:  # which cancels too much for quadrature
        expected = mp.sqrt(17) - 4
    for bits in (6, 70):
        with balls.precision(bits + 24):
            found = tail(pieces(formula(text), {}, sp.S(2), sp.oo), bits)
        assert holds(found, expected, 1e-22)
    assert found.rad() < 1e-17


@pytest.mark.parametrize("text", ["1/t", "1/sqrt(t)", "exp(t/100)", "sin(t)", "1 + exp(-t)"])
def test_a_tail_that_diverges_is_refused(text):
    with balls.precision(80), pytest.raises(Unproven):
        tail(pieces(formula(text), {}, sp.S(2), sp.oo), 50)


@pytest.mark.parametrize(
    "text",
    ["t^2 - 3*t", "1/(exp(t) - t)", "(1 + t)^pi*exp(-t)", "log(t)*sin(t)/t", "erfc(t) + 1/t"],
)
def test_growth_bounds_the_function_everywhere(text):
    with balls.precision(80):
        factor, _, high = growth(formula(text), sp.S(8))
        largest = balls.bounds(abs(factor))[1]
    for t in (8.001, 9, 20, 1000):
        value = sp.lambdify(T, formula(text), "mpmath")(mp.mpf(t))
        assert abs(value) <= largest * (mp.mpf(t) / 8) ** mp.mpf(high.evalf(30))


def test_a_zero_that_algebra_misses_is_noticed(monkeypatch):
    monkeypatch.setattr(sp, "solveset", lambda *_: sp.FiniteSet(sp.pi / 11))
    with pytest.raises(Unproven, match="zeros"):
        zeros(sp.sin(11 * T), sp.Rational(1, 10), sp.S.One)
