import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree

import symriesz as sr

x, t = sp.symbols("x t")


def test_arguments_broadcast_and_nothing_cancels():
    rep = sr.derive(sp.exp(-x * t), (t, 0, 1))
    points, nodes = np.array([0, 0.3, 1]), np.array([[0], [1e-4], [-30.0]])
    for derivative in (0, 2, 4):
        found = rep.lambdify(derivative)(points, nodes)
        expected = [rep.evaluate(points, {x: node}, derivative=derivative) for node in nodes[:, 0]]
        assert found.dtype == float and np.array_equal(found, expected)
    eta = pickle.loads(pickle.dumps(rep.lambdify()))
    assert eta(0.3, 1e-4) == eta(x=1e-4, t=0.3) == pytest.approx(0.01058699, rel=1e-6)
    assert isinstance(eta(0.3, 2), float) and eta([], 2).shape == (0,)


def test_digits_give_mpf(precise):
    found = sr.derive(sp.cos(x * t), (t, 0, 1)).lambdify(2, digits=50)("1/2", "1e-30")
    assert isinstance(found, mpmath.mpf) and agree(found, mpmath.mpf(-1) / 8, 50)


def test_quadrature_stands_in_and_ends_may_be_symbols():
    rep = sr.derive("exp(x*cos(t))", (t, 0, "L"))
    found = rep.lambdify()(0.5, [1, 2], 3)
    assert list(found) == [float(rep.evaluate(0.5, {"L": end, x: 3})) for end in (1, 2)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0.5, -0.5), "not integrable"),
        ((2, 1), "outside"),
        ((0.5,), "each of t, x"),
        (([0.1, 0.2], [1, 2, 3]), "shapes"),
        ((0.5, np.nan), "finite"),
    ],
)
def test_refusals_name_the_cause(arguments, cause):
    with pytest.raises(sr.InputError, match=cause):
        sr.derive(1 / (x + t), (t, 0, 1)).lambdify()(*arguments)
