"""Digits, rank and rounded data."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree, as_function

import symriesz as sr
from symriesz import tuning

x, t = sp.symbols("x t")
TP2 = [
    (sp.exp(x * sp.cos(t)), 2 * sp.sinh(x) / x),
    (x * t + sp.exp(x * t), sp.pi * x + (1 + sp.exp(sp.pi * x)) / (1 + x**2)),
]
GRID = np.linspace(0, np.pi, 201)


def tp2(n=10, end=sp.pi, convert=None, scales=(1, 1)):
    nodes, equations = sr.linspace("0.1", sp.pi / 2, n), []
    for (kernel, rhs), scale in zip(TP2, scales):
        values = [convert(sp.N(rhs.subs(x, node), 60)) for node in nodes] if convert else None
        equations.append(sr.Equation(scale * kernel, nodes, values or scale * rhs))
    return sr.Problem(equations, (t, 0, end), (0, 0))


def solved(kernel, nodes, **options):
    problem = sr.Problem([sr.Equation(kernel, nodes)], (t, 0, 1), exact=sp.sin(3 * t) + t)
    return sr.solve(problem, **options)


@pytest.mark.parametrize(
    ("kernel", "cuts"),
    [
        (sp.Heaviside(x - t) * sp.exp(t - x), [0]),
        (sp.Piecewise((1 / sp.sqrt(x - t), t < x), (0, True)), [0]),
        (sp.log(sp.Abs(x - t)), [0]),
        (sp.exp(-(10**6) * (x - t) ** 2), [-0.02, -0.005, 0, 0.005, 0.02]),
        (sp.cos(150 * x * t), np.arange(-1, 1, 0.125)),
        (sp.exp(sp.cos(t)) * sp.Abs(x - t), [0]),
    ],
    ids=["volterra", "abel", "logarithm", "peak", "oscillation", "kink by quadrature"],
)
def test_hard_kernels_get_their_digits(kernel, cuts):
    """The solution has the data of the exact one, by mpmath's own quadrature."""
    nodes = [sp.Rational(n, 8) for n in (2, 5, 7)]
    f = solved(kernel, nodes, digits=25)
    assert agree(f("0.4"), solved(kernel, nodes, digits=40)("0.4"), 25)
    with mpmath.workdps(30):
        k, node = as_function(kernel.subs({x: nodes[1], t: nodes[1] + t}).doit(), t), 0.625
        edges = sorted({-node, 1 - node, *(c for c in cuts if -node < c < 1 - node)})
        edges = sorted({*edges, -0.375, 0.25})

        def misfit(u):
            u, weight = u * abs(u), 2 * abs(u)  # removes the singularity at the node
            place = min(max(node + u, 0), 1)
            return weight * k(u) * (f(place) - mpmath.sin(3 * place) - place)

        roots = [mpmath.sign(e) * mpmath.sqrt(abs(e)) for e in edges]
        assert abs(mpmath.quad(misfit, roots, maxdegree=5)) < 1e-22


@pytest.mark.parametrize(
    ("kernel", "nodes", "rank"),
    [
        (sp.exp(x * t), [1, 2, 2, 3, 1], 3),
        (sp.cos(x * t), [-1, 1, 2], 2),
        (sp.cos(x - t), [0, 1, 2, 3, 4], 2),
        ((x + t) ** 2, range(6), 3),
        (sp.sin(x * t), [0, 1, 2], 2),
        (sp.Heaviside(x - t), [-1, "0.5", 2, 3], 2),
        (sp.S.Zero, [1, 2], 0),
        (sp.exp(x * t), [1, 1 + sp.Rational(1, 10**60), 2], 3),
        (1 + sp.exp(x * t - 300), [1, 2, 3], 3),
    ],
    ids=str,
)
def test_true_rank_is_told_from_small_eigenvalues(kernel, nodes, rank):
    f = solved(kernel, nodes, digits=25)
    assert f.rank == len(f.eigenvalues) == rank and f.residual < 1e-24


def test_equations_may_differ_by_many_orders(precise):
    plain = sr.solve(tp2(5), digits=30)
    scaled = sr.solve(tp2(5, scales=(sp.S(10) ** -80, sp.S(10) ** 40)), digits=30)
    assert scaled.rank == 10 and agree(scaled(1), plain(1), 30)


@pytest.mark.parametrize("n", [6, 20])
@pytest.mark.parametrize(
    ("options", "bound"),
    [
        ({"convert": float}, 1e-6),
        ({"convert": lambda value: repr(float(value))}, 1e-6),
        ({"convert": lambda value: mpmath.mpf(float(value))}, 1e-6),
        ({"convert": lambda value: str(sp.N(value, 30))}, 1e-9),
        ({"convert": lambda value: f"{value:.8f}"}, 1e-3),
        ({"convert": np.float32}, 1e-2),
        ({"end": np.pi}, 1e-6),
    ],
    ids=["float", "repr", "mpf", "30 digits", "8 decimals", "float32", "numpy.pi"],
)
def test_rounding_in_the_data_is_not_amplified(n, options, bound):
    assert np.abs(sr.solve(tp2(n, **options))(GRID) - np.sin(GRID)).max() < bound


def test_digits_that_the_data_cannot_give_are_not_claimed_silently():
    with pytest.warns(sr.SymrieszWarning, match="carry only about 1[56] digits"):
        f = sr.solve(tp2(convert=float), digits=40)
    assert np.abs(f(GRID) - np.sin(GRID)).max() < 1e-6


def test_pinned_precision_is_used_and_its_shortfall_told():
    assert sr.solve(tp2(4), dps=50).dps == 50
    with pytest.warns(sr.SymrieszWarning, match="raise dps"):
        assert sr.solve(tp2(20), dps=20).kappa < 40
    with pytest.warns(sr.SymrieszWarning, match="of the 40 digits"):
        sr.solve(tp2(4), dps=40, digits=40)


def test_short_decimals_mean_what_they_say(precise):
    as_floats = solved(sp.exp(0.1 * x * t), [0.1, 0.2, 0.3], digits=30)
    as_ratios = solved(sp.exp(x * t / 10), sr.linspace("1/10", "3/10", 3), digits=30)
    assert as_floats("0.5") == as_ratios("0.5")


def test_contradicting_exact_data_get_a_warning():
    problem = sr.Problem([sr.Equation(x * t, [1, 1], [1, 3])], (t, 0, 1), (0, 0))
    with pytest.warns(sr.SymrieszWarning, match="contradict"):
        assert [round(float(r), 12) for r in sr.solve(problem).residuals] == [1, -1]


@pytest.mark.parametrize("name", ["tp2", "gravity", "deriv2"])
def test_double_precision_matches_high_precision_on_noisy_data(name):
    problem = sr.named_problem(name, 12)
    double, high = sr.assemble(problem), sr.assemble(problem, digits=25)
    data = sr.add_noise(double.rhs(), 1e-5)
    noise, points = np.std(data - double.rhs()), np.linspace(0, 1, 50)
    quick, sure = (system.solve(data, noise=noise) for system in (double, high))
    assert (quick.dps, quick.kappa) == (16, sure.kappa) and sure.digits >= 25
    assert np.abs(quick(points) - sure(points)).max() < 10.0**-quick.digits * 3 < 1e-5


def test_projection_of_kinked_kernels_matches_high_precision(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_EDGES", 5)
    problem, points = sr.named_problem("deriv2", 12), np.linspace(0, 1, 50)
    system = sr.assemble(problem)
    data = sr.add_noise(system.rhs(), 1e-4)
    quick, sure = (each.solve(data, kappa=6) for each in (system, sr.assemble(problem, digits=20)))
    assert system.precisions.double.projected and quick.dps == 16
    assert np.abs(quick(points) - sure(points)).max() < 3 * 10.0**-quick.digits < 1e-5


@pytest.mark.parametrize("n", [6, 8])
def test_long_data_give_the_minimal_norm_solution(n, precise):
    exact, nodes = sp.sin(3 * t) + t, sr.linspace("0.25", 2, n)
    with mpmath.workdps(100):
        f = as_function(exact, t)
        data = [
            str(mpmath.quad(lambda s, v=v: f(s) / mpmath.exp(s * v.p / v.q), [0, 1])) for v in nodes
        ]
    problem = sr.Problem([sr.Equation(sp.exp(-x * t), nodes, data)], (t, 0, 1), exact=exact)
    expected = solved(sp.exp(-x * t), nodes, digits=30)("0.3")
    assert agree(sr.solve(problem, digits=30)("0.3"), expected, 30)
    assert agree(sr.solve(problem)("0.3"), expected, 20)


@pytest.mark.slow
def test_rows_too_far_apart_for_doubles_are_named_and_still_solved():
    nodes = np.linspace(0, 800, 70)
    data = np.exp(-2 * nodes) + np.random.default_rng(0).normal(0, 1e-3, 70)
    problem = sr.Problem([sr.Equation(sp.exp(-x * t), nodes, data)], (t, 1, 3), (0, 0))
    with pytest.warns(sr.SymrieszWarning, match="datum 1 is 1e351 times"):
        f = sr.solve(problem, noise=1e-3)
    assert float(f.integrate()) == pytest.approx(data[0], abs=1e-3)  # the kernel at x = 0 is 1
