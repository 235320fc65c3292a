"""A solution against the same computation in plain mpmath."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree, as_function

import symriesz as sr

x, t = sp.symbols("x t")
NODES = [1, 2, 3, 5]
PROBLEM = sr.Problem([sr.Equation(sp.cos(x * t), NODES)], (t, 0, 1), exact=t**3 + 1)
pytestmark = pytest.mark.usefixtures("precise")


@cache
def by_hand():
    """Eigenvalues, eigenvectors and shifted data, from the paper's η'' for cos(xt)."""

    def eta2(node, s):
        return (s * mpmath.cos(node) - mpmath.cos(node * s) - s + 1) / node**2

    def integral(function):
        return mpmath.quad(function, [0, 1], method="gauss-legendre")

    gram = mpmath.matrix(
        [[integral(lambda s, i=i, j=j: eta2(i, s) * eta2(j, s)) for j in NODES] for i in NODES]
    )
    data = [integral(lambda s, i=i: mpmath.cos(i * s) * (s**3 - s)) for i in NODES]
    values, vectors = mpmath.eigsy(gram)
    return gram, list(values)[::-1], [vectors[:, k] for k in (3, 2, 1, 0)], mpmath.matrix(data)


@pytest.fixture(scope="module")
def system():
    return sr.assemble(PROBLEM, digits=35)


def test_gram_matrix_and_eigenvalues(system):
    gram, values, _, _ = by_hand()
    assert mpmath.mnorm(system.gram() - gram) < 1e-37
    assert all(agree(*pair, 35) for pair in zip(system.eigenvalues, values, strict=True))


@pytest.mark.parametrize(
    "options", [{"kappa": 1}, {"kappa": 3}, {"kappa": 4}, {"alpha": "1e-7"}], ids=str
)
def test_coefficients_norm_and_residual(system, options):
    gram, values, vectors, data = by_hand()
    alpha = mpmath.mpf(options.get("alpha", 0))
    terms = [u * (u.T * data)[0] / (value + alpha) for value, u in zip(values, vectors)]
    coefficients = sum(terms[1 : options.get("kappa")], terms[0])
    f = system.solve(**options)
    assert all(agree(*pair, 30) for pair in zip(f.coefficients, coefficients, strict=True))
    assert agree(f.norm, mpmath.sqrt((coefficients.T * gram * coefficients)[0]), 35)
    assert abs(f.residual - mpmath.norm(gram * coefficients - data)) < 1e-35


def test_singular_functions_are_orthonormal(system):
    first, second = (system.solve().singular_function(index) for index in (1, 4))

    def inner(u, v):
        return mpmath.quad(
            lambda s: u(s, 2) * v(s, 2), [0, 1], method="gauss-legendre", maxdegree=4
        )

    assert abs(inner(second, second) - 1) < 1e-30 and abs(inner(first, second)) < 1e-30


def test_expression_and_derivatives_are_the_same_function(system):
    f, at = system.solve(), mpmath.mpf(3) / 8
    for derivative in range(3):
        assert agree(as_function(f.as_sympy().diff(t, derivative), t)(at), f(at, derivative), 33)
    assert f.boundary == (1, 2)


def test_types_follow_the_argument(system):
    f, points = system.solve(), np.array([[0.0, 0.3], [0.77, 1.0]])
    assert isinstance(f(0.3), mpmath.mpf) and f(["0.3", sp.Rational(3, 10)]) == [f(0.3)] * 2
    exact = [[float(f(sp.Rational(point))) for point in row] for row in points]
    assert f(points).dtype == float and np.allclose(f(points), exact, rtol=1e-15, atol=0)
    with pytest.raises(sr.InputError, match="outside"):
        f(1.5)


def test_callers_precision_is_neither_used_nor_changed(system, capfd):
    with mpmath.workdps(5):
        value = sr.solve(PROBLEM, digits=35)("0.3")
        assert mpmath.mp.dps == 5
    assert agree(value, system.solve()("0.3"), 35) and capfd.readouterr() == ("", "")


def test_pickles_and_threads_give_the_same(system):
    problem, copy, f = pickle.loads(pickle.dumps((PROBLEM, system, system.solve())))
    with ThreadPoolExecutor(2) as pool:
        again = list(pool.map(lambda digits: sr.solve(problem, digits=digits)("0.3"), [35, 50]))
    assert all(
        agree(each, system.solve()("0.3"), 35) for each in [*again, f("0.3"), copy.solve()(0.3)]
    )


def test_half_infinite_domain_has_a_constant_tail():
    rhs = 1 / x + (1 - sp.exp(-2 * x)) / x**2  # of 1 + min(t, 2)
    equation = sr.Equation(sp.exp(-x * t), [1, 2, 3], rhs)
    f = sr.solve(sr.Problem([equation], (t, 0, sp.oo), (1, 3), cutoff=2), digits=30)
    assert agree(f("0.7"), mpmath.mpf("1.7"), 30) and f(50) == 3


def test_several_node_symbols():
    w = sp.Symbol("w")
    named = sr.Equation(sp.cos(x * w * t), {x: ["1/2", 1, "3/2", "5/2"], w: 2})
    f = sr.solve(sr.Problem([named], (t, 0, 1), exact=PROBLEM.exact), digits=30)
    assert agree(f("0.3"), sr.solve(PROBLEM, digits=30)("0.3"), 30)


def test_notebook_display_says_what_was_done():
    text = sr.solve(sr.named_problem("tp2", 4))._repr_markdown_().lower()
    for fact in (r"\int", "closed", "quadrature", "rank", "condition", "precision", "exact"):
        assert fact in text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"kappa": 5}, "from 0 to 4"),
        ({"kappa": -1}, "kappa"),
        ({"kappa": 1.5}, "whole number"),
        ({"kappa": 2, "rule": "gcv"}, "only one"),
        ({"rule": "lcurv"}, "did you mean 'lcurve'"),
        ({"rule": "discrepancy"}, "needs the noise"),
        ({"noise": -1}, "positive"),
        ({"data": [1, 2]}, "lengths differ"),
        ({"data": np.array([1, 2, np.nan, 4])}, "item 3 .* nan"),
        ({"data": [1, 2, 3, float("inf")]}, "item 4 .* finite"),
    ],
    ids=str,
)
def test_refusals_name_the_cause(system, options, cause):
    with pytest.raises(sr.InputError, match=cause):
        system.solve(**options)


def test_tail_that_decays_slowly_or_is_not_needed():
    slow = sr.Equation((1 + t) ** -x, ["1.1", 2], 1 / (x - 1))
    assert agree(sr.solve(sr.Problem([slow], (t, 0, sp.oo), (1, 1), cutoff=5))(2), 1, 20)
    waves = [sr.Equation(sp.cos(x * t), [0, 1], [1, 2])]
    f = sr.solve(sr.Problem(waves, (t, 0, sp.oo), (1, 0), cutoff=5))
    assert f(2) == sr.solve(sr.Problem(waves, (t, 0, 5), (1, 0)))(2)
    with pytest.raises(sr.SymrieszError, match="tail"):
        sr.solve(sr.Problem(waves, (t, 0, sp.oo), (1, 1), cutoff=5))
