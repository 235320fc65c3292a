import mpmath
import numpy as np
import pytest
import sympy as sp
from definitions import DEFINITIONS, NOT_REAL
from support import some_slow

from symriesz.errors import KernelError
from symriesz.numeric import arb, doubles, functions, lambdified
from symriesz.numeric.arithmetic import DOUBLE, Multiple, bits_for, to_mpf
from symriesz.numeric.inputs import Constants, binary
from symriesz.numeric.lambdified import Family
from symriesz.numeric.polar import POLAR

PRECISE = Multiple.holding(bits_for(26))
BY_INTEGRALS = {
    "zeta", "polylog", "lerchphi", "bessely", "besselk", "expint", "uppergamma", "elliptic_e",
    "elliptic_f", "elliptic_pi", "polygamma", *POLAR,
}  # fmt: skip


def applied(name, *arguments):
    if name == "hyper":
        return sp.hyper(arguments[:2], arguments[2:3], arguments[3])
    return (POLAR.get(name) or getattr(sp, name))(*arguments)


def family(name, columns):
    symbols = sp.symbols(f"z:{len(columns)}")
    return Family(applied(name, *symbols), None, dict(zip(symbols, columns)))


def at(name, texts):
    return family(name, [Constants([sp.Rational(text)]) for text in texts])


def arithmetics(monkeypatch):
    """Double precision, MPFR and Arb where they are installed, and mpmath."""
    yield DOUBLE, 12
    yield PRECISE, 26
    with monkeypatch.context() as patch:
        patch.setattr(lambdified, "gmpy2", None)
        patch.setattr(arb, "flint", None)
        yield PRECISE, 26


def test_every_accepted_function_has_a_definition():
    assert not functions.KNOWN - DEFINITIONS.keys()


@pytest.mark.parametrize("name", some_slow(DEFINITIONS, DEFINITIONS.keys() - BY_INTEGRALS))
def test_a_function_is_its_definition(name, monkeypatch):
    definition, cases = DEFINITIONS[name]
    with mpmath.workdps(50):
        for texts in cases:
            expected = definition(*(mpmath.mpf(sp.Rational(text)) for text in texts))
            for arithmetic, digits in arithmetics(monkeypatch):
                found = to_mpf(at(name, texts).values(arithmetic)[0])
                assert abs(found - expected) <= abs(expected) / 10**digits, (texts, arithmetic)


@pytest.mark.parametrize("name", NOT_REAL)
def test_what_is_not_real_is_refused(name, monkeypatch):
    z = sp.Symbol("z")
    for texts in NOT_REAL[name]:
        *orders, last = map(sp.Rational, texts.split())
        with sp.evaluate(name == "hyper"):
            function = Family(applied(name, *orders, z), z)
        for arithmetic, _ in arithmetics(monkeypatch):
            with pytest.raises(KernelError, match="complex or not finite|no single value"):
                function(Constants([last]), arithmetic)


@pytest.mark.parametrize(
    "count", [12, pytest.param(300, marks=pytest.mark.slow)], ids=["few", "many"]
)
@pytest.mark.parametrize("name", doubles.SPECIAL)
def test_scipy_stays_within_the_error_that_is_charged_to_it(name, count):
    draw = np.random.default_rng(0)
    z = np.concatenate([10 ** draw.uniform(-6, 2.5, count), draw.uniform(-5, 25, count)])
    orders = np.round(draw.uniform(-2, 5, 2 * count) ** 3) / draw.choice([1, 2, 7], 2 * count)
    orders = np.abs(np.round(orders)) if name == "polygamma" else orders
    columns = [orders, z][-len(DEFINITIONS[name][1][0]) :]
    sampled, origin = family(name, [*map(binary, columns)]), Constants([0])
    found, truth = sampled.rough(origin), sampled.rough(origin, PRECISE)
    known = np.isfinite(found.error + found.size)
    errors = PRECISE.magnitude(truth.value[known] - PRECISE.cast(found.value[known]))
    wrong = ~(errors <= found.error[known] + 2)
    assert known.any() and not wrong.any(), [column[known[:, 0]][wrong] for column in columns]


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("fresnelc", ["3e13"]),
        ("expint", ["42", "94.4"]),
        ("uppergamma", ["-50", "39.4"]),
        ("besseli", ["-3", "1e-30"]),
        ("legendre", ["3.0000000000001", "1e-38"]),
        ("zeta", ["30", "1000"]),
        ("polylog", ["1", "1e-30"]),
        ("lerchphi", ["-1.00000000000003", "2", "3.0000000000001"]),
    ],
)
def test_no_bit_is_lost_where_mpmath_alone_loses_many(name, texts, monkeypatch):
    monkeypatch.setattr(arb, "flint", None)
    narrow, wide = Multiple(128, 100), Multiple(320, 100)
    arguments = [narrow.array([float(text)]) for text in texts]
    found = wide.cast(functions.apply(name, arguments, narrow))
    truth = functions.apply(name, [*map(wide.cast, arguments)], wide)
    assert wide.magnitude(found / truth - 1) < -124


@pytest.mark.skipif(arb.flint is None, reason="needs python-flint")
def test_bessel_k_of_a_large_argument_in_thousands_of_bits():
    with mpmath.workprec(6080):
        z = mpmath.mpf(1800)
        k0, k1 = (arb.value("besselk", [mpmath.mpf(n), z], mpmath.mp) for n in (0, 1))
        wronskian = mpmath.besseli(0, z) * k1 + mpmath.besseli(1, z) * k0
        assert abs(z * wronskian - 1) < mpmath.ldexp(1, -6070)
