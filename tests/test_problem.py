import numpy as np
import pytest
import sympy as sp

import symriesz as sr

x, t, y = sp.symbols("x t y")


def solved(kernel=x * t, nodes=(1, 2), rhs=x, domain=(t, 0, 1), boundary=(0, 0), **options):
    return sr.solve(sr.Problem([sr.Equation(kernel, nodes, rhs)], domain, boundary), **options)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"domain": (t, 1, 0)}, "reversed"),
        ({"domain": (t, 2, 2)}, "empty"),
        ({"domain": (t, 0, y)}, "symbol y"),
        ({"rhs": [1, 2, 3]}, "lengths differ"),
        ({"rhs": [1, np.nan]}, "finite"),
        ({"rhs": [np.inf, 1]}, "finite"),
        ({"rhs": y * x}, "stray symbol y"),
        ({"rhs": 1 / (x - 1)}, "not finite|no single value"),
        ({"rhs": None}, "no right-hand side"),
        ({"nodes": []}, "at least one node"),
        ({"nodes": [1, 1j]}, "real"),
        ({"kernel": x * y * t}, "stray symbol"),
        ({"rhs": [1, 1j]}, "complex, but its kernel is real"),
        ({"kernel": "1/(1 + j*x*t)"}, "imaginary unit is I"),
        ({"nodes": np.array([1, 2], dtype="timedelta64[s]")}, "plain numbers"),
        ({"kernel": sp.log(t - x)}, "complex"),
        ({"kernel": 1 / (x - t), "nodes": ["1/3", 2]}, "not integrable"),
        ({"kernel": x / t}, "not integrable"),
        ({"boundary": (0,)}, "two values"),
        ({"digits": 10**9}, "digits"),
        ({"digits": 0}, "digits"),
    ],
    ids=str,
)
def test_refusals_name_the_cause(change, cause):
    with pytest.raises(sr.InputError, match=cause):
        solved(**change)


def test_linspace_is_exact_and_limited():
    assert sr.linspace("0.1", sp.pi, 3) == [
        sp.Rational(1, 10),
        (sp.pi + sp.Rational(1, 10)) / 2,
        sp.pi,
    ]
    with pytest.raises(sr.InputError, match="20,000"):
        sr.linspace(0, 1, 10**9)


def test_boundary_values_come_from_inside_the_domain():
    exact = sp.sin(t) / t + sp.Heaviside(t - 1)
    problem = sr.Problem([sr.Equation(x * t, [1])], (t, 0, 1), exact=exact)
    assert problem.boundary == (1, sp.sin(1))


def test_pandas_columns_serve_as_nodes_data_and_points():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame({"x": [0.5, 1.0, 1.5], "g": [0.3, 0.2, 0.15]}, index=[7, 3, 5])
    kernel = sp.exp(-x * t)
    f = solved(kernel, table.x, table.g, noise=0.01)
    same = solved(kernel, [0.5, 1.0, 1.5], [0.3, 0.2, 0.15], noise=0.01)
    assert np.array_equal(f(table.g), same(table.g.to_numpy()))
