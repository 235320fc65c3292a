"""Unknown boundary values, point data, the first-order norm and non-negativity."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree, as_function, some_slow

import symriesz as sr

x, t = sp.symbols("x t")
GRID = np.linspace(0, 1, 401)
BOUNDARIES = [(1, 2), (None, 2), (1, None), (None, None)]


def by_differences(nodes, data, boundary, order):
    """The least norm of differences on a fine grid, under the trapezoidal rule for the data."""
    weights = np.full(len(GRID), GRID[1])
    weights[[0, -1]] /= 2
    known = [(index, value) for index, value in zip((0, -1), boundary) if value is not None]
    unit = np.eye(len(GRID))
    rows = np.vstack(
        [np.cos(np.outer(nodes, GRID)) * weights, *(unit[index] for index, _ in known)]
    )
    difference = np.diff(unit, order, axis=0)
    matrix = np.block([[difference.T @ difference, rows.T], [rows, np.zeros((len(rows),) * 2)]])
    right = np.concatenate([np.zeros(len(GRID)), data, [value for _, value in known]])
    return np.linalg.solve(matrix, right)[: len(GRID)]


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("boundary", BOUNDARIES, ids=str)
def test_solution_is_that_of_finite_differences(boundary, order, precise):
    nodes, data = [1, 4, 7], ["6/5", "-2/5", "1/4"]
    problem = sr.Problem(
        [sr.Equation(sp.cos(x * t), nodes, data)], (t, 0, 1), boundary, order=order
    )
    f = sr.solve(problem, digits=30)
    expected = by_differences(nodes, [1.2, -0.4, 0.25], boundary, order)
    assert np.abs(f(GRID) - expected).max() < 2e-3
    assert np.allclose([float(end) for end in f.boundary], expected[[0, -1]], atol=2e-3)
    formula = as_function(f.as_sympy(), t)
    assert agree(formula(mpmath.mpf("0.3")), f("0.3"), 30)
    assert agree(mpmath.quad(lambda s: mpmath.cos(7 * s) * formula(s), [0, 1]), 0.25, 30)
    energy = mpmath.quad(lambda s: f(s, order) ** 2, [0, 1], method="gauss-legendre", maxdegree=5)
    assert agree(f.norm**2, energy, 28)


def test_values_alone_give_the_natural_spline(precise):
    problem = sr.Problem([sr.Values([0, 1, 2], [0, 1, 0])], (t, 0, 2), (None, None))
    assert agree(sr.solve(problem, digits=30)("0.5"), mpmath.mpf(11) / 16, 30)
    assert agree(sr.solve(problem, digits=30, order=1)("0.5"), 0.5, 30)


def test_slopes_at_the_ends_give_the_cubic(precise):
    problem = sr.Problem([sr.Slopes([0, 1], [0, 3])], (t, 0, 1), (0, 1))
    assert agree(sr.solve(problem, digits=30)("0.4"), mpmath.mpf("0.064"), 30)


def test_point_data_join_integral_equations(precise):
    data = [sr.Equation(sp.exp(x * t), [1, 2]), sr.Values(["0.3"]), sr.Slopes(["0.8"])]
    f = sr.solve(sr.Problem(data, (t, 0, 1), (None, None), exact=sp.sin(t)), digits=30)
    assert agree(f("0.3"), mpmath.sin("0.3"), 30) and agree(f("0.8", 1), mpmath.cos("0.8"), 29)


def test_boundary_values_that_no_datum_sees_are_refused():
    problem = sr.Problem([sr.Slopes([0, 1], [0, 3])], (t, 0, 1), (None, None))
    with pytest.raises(sr.InputError, match="do not determine"):
        sr.solve(problem)


@pytest.mark.parametrize("order", some_slow([1, 2], quick=[2]))
@pytest.mark.parametrize("boundary", [(0, 0), (None, None)], ids=str)
@pytest.mark.parametrize("filter", ["teig", "tikhonov"])
def test_nonnegative_holds_on_the_whole_interval(order, boundary, filter):
    nodes, peak = np.linspace(0, 1, 21).round(2), sp.exp(-200 * (t - sp.S.Half) ** 2)
    equation = sr.Equation(1 / (1 + 25 * (x - t) ** 2), nodes)
    system = sr.assemble(sr.Problem([equation], (t, 0, 1), boundary, peak, order=order))
    data = system.rhs() + np.random.default_rng(1).normal(0, 4e-3, len(nodes))
    free, f = (
        system.solve(data, noise=4e-3, filter=filter, nonnegative=on) for on in (False, True)
    )
    fine = np.linspace(0, 1, 20_001)
    assert free(fine).min() < -0.01 and f(fine).min() >= -1e-6 * f(fine).max()
    assert f.max_error() < 1.2 * free.max_error()
    kernels = 1 / (1 + 25 * (nodes[:, None] - fine[::4]) ** 2)
    fitted = (kernels * f(fine[::4]))[:, 1:-1].sum(axis=1) / 5000
    assert np.allclose(np.array(f.residuals, dtype=float), fitted - data, atol=2e-5)
    assert float(f.norm) == pytest.approx(np.sqrt(np.mean(f(fine, order) ** 2)), rel=1e-3)
    assert float(f.as_sympy().subs(t, 0.45)) == pytest.approx(float(f(0.45)), abs=1e-6)


def test_nonnegative_against_a_negative_boundary_value_is_refused():
    problem = sr.Problem([sr.Equation(x * t, [1], [1])], (t, 0, 1), (-1, 0))
    with pytest.raises(sr.InputError, match="contradicts"):
        sr.solve(problem, nonnegative=True)


@pytest.mark.parametrize("unit", [1, 10**6])
def test_values_without_sigma_hold_in_any_unit_of_the_equations(unit):
    nodes = np.linspace(1, 5, 9)
    data = unit * (1 - np.exp(-nodes)) / nodes  # of f = 1
    equation = sr.Equation(unit * sp.exp(-x * t), nodes, data, sigma=0.003 * unit)
    f = sr.solve(sr.Problem([equation, sr.Values([0.5], [1.1])], (t, 0, 1), (None, None)))
    assert float(f(0.5)) == pytest.approx(1.1, abs=1e-4)


def test_nonnegative_solution_that_misses_the_data_gets_a_warning():
    equation = sr.Equation(sp.exp(-50 * (x - t) ** 2), sr.linspace(0, 1, 15), sigma=0.003)
    problem = sr.Problem([equation], (t, 0, 1), (None, None), exact=sp.sin(5 * t))
    with pytest.warns(sr.SymrieszWarning, match="nonnegative solution misses"):
        sr.solve(problem, nonnegative=True)
