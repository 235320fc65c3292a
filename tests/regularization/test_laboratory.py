"""Simulated measurements: noise models, nonnegativity, and the warnings about residuals."""

import warnings
from functools import cache

import numpy as np
import pytest
import sympy as sp
from laboratory import GIVEN, Measurement
from support import some_slow

import symriesz as sr

x, t = sp.symbols("x t")
measurement = cache(Measurement)


def median_error(each, system=None, change=lambda data: data, **options):
    found = [(system or each.system).solve(change(each.draw(s)), **options) for s in range(5)]
    return np.median([each.error(f(each.t)) for f in found]), found


@pytest.mark.parametrize("name", some_slow(GIVEN, ["impedance", "scattering", "spectrum"]))
@pytest.mark.parametrize("stated", [True, False])
def test_defaults_come_near_a_baseline_that_knows_the_truth(name, stated):
    each = measurement(name)
    error, found = median_error(
        each, noise=each.case["noise"] if stated else None, nonnegative=True
    )
    assert error < 1.7 * each.case["baseline"]
    assert all(f.chi2 < 2 and f(each.t).min() >= 0 for f in found)


@pytest.mark.parametrize("name", some_slow(["spectrum", "rings"], ["spectrum"]))
@pytest.mark.parametrize("gain", [1, 0.37])
def test_noise_that_grows_with_the_signal_is_estimated(name, gain):
    """Less their dark level, and scaled, the counts are zero, negative and no longer whole."""
    each = measurement(name)
    case, dark = each.case, 5 * bool(each.case["extra"])
    equation = sr.Equation(f"{gain}*{case['kernel']}", case["nodes"])
    system = sr.assemble(sr.Problem([equation], ("t", *case["domain"]), (0, 0)))
    (estimated, _), (known, _) = (
        median_error(each, system, lambda data: gain * (data - dark), noise=noise)
        for noise in (None, gain * each.deviations)
    )
    assert estimated < 1.5 * known


def test_stated_models_give_the_deviations_that_they_name():
    counts, scattering, impedance = map(measurement, ("spectrum", "scattering", "impedance"))
    f = counts.system.solve(counts.draw(0), noise="poisson")
    assert np.median(np.abs(f.noise / counts.deviations - 1)) < 0.1
    data = scattering.draw(0)
    assert np.allclose(scattering.system.solve(data, noise="2%").noise, data / 50)
    data = impedance.draw(0).reshape(2, -1).T @ [1, 1j]
    f = impedance.system.solve(data, noise=" 1 %")
    assert np.allclose(f.noise, np.abs(data) / 100)
    assert f.chi2 == pytest.approx(np.mean(np.abs((f.fitted - data) / f.noise) ** 2) / 2)


def test_models_that_do_not_suit_are_named():
    each = measurement("spectrum")
    with pytest.raises(sr.InputError, match='"poisson" or a percentage'):
        each.system.solve(each.draw(0), noise="gaussian")
    with pytest.warns(sr.SymrieszWarning) as caught:
        each.system.solve(each.draw(0) - 5, noise="poisson")
    assert "counts cannot be negative" in str(caught[0].message)


def test_residuals_that_are_not_noise_get_a_warning():
    nodes, noise = np.linspace(0.1, 5, 80), np.random.default_rng(0).normal(0, 1e-3, 80)
    system = sr.assemble(
        sr.Problem([sr.Equation(sp.exp(-x * t), nodes)], (t, 0, 1), (0, 0), t - t**2)
    )
    with pytest.warns(sr.SymrieszWarning, match="residuals are correlated"):
        system.solve(system.rhs() + noise + 0.004 * np.sin(9 * nodes))
    with pytest.warns(sr.SymrieszWarning, match="most of the data is left unfitted"):
        system.solve(noise)
    assert system.solve(system.rhs() + noise).noise == pytest.approx(1e-3, rel=0.2)


@pytest.mark.parametrize("noise", [1e-3, None])
def test_precise_data_of_two_sharp_lines_are_fitted_to_their_noise(noise):
    omega, generator = 2 * np.pi * np.logspace(-2, 5, 71), np.random.default_rng(0)
    data = 100 / (1 + 0.1j * omega) + 100 / (1 + 0.2j * omega)
    data += generator.normal(0, 1e-3, (71, 2)) @ [1, 1j]
    equation = sr.Equation(1 / (1 + sp.I * x * sp.exp(t)), omega, data)
    f = sr.solve(sr.Problem([equation], (t, -12, 4), (0, 0)), noise=noise, nonnegative=True)
    assert float(f.integrate()) == pytest.approx(200, abs=0.005)
    assert float(f.integrate(1, (-12, np.log(0.14)))) == pytest.approx(100, abs=0.5)
    # The fit is checked by a quadrature of its own.
    fine = np.linspace(-12, 4, 64_001)
    fitted = (f(fine) / (1 + 1j * omega[:, None] * np.exp(fine))).sum(axis=1) / 4000
    assert np.mean(np.abs(fitted - data) ** 2) / 2e-6 < 1.3 and np.allclose(f.fitted, fitted)
    assert f(fine).min() >= 0


def test_the_constrained_solution_minimizes_the_functional():
    """No nonnegative change, by bumps up or by scaling parts of f, lowers misfit + α ‖f″‖²."""
    each, fine = measurement("spectrum"), np.linspace(0, 100, 4001)
    data, nodes = each.draw(0), np.array(each.case["nodes"])
    f = each.system.solve(data, noise=each.deviations, nonnegative=True)
    kernels = np.exp(-((nodes[:, None] - fine) ** 2) / 8) / np.sqrt(8 * np.pi) / 40

    def functional(values):
        misfit = (kernels @ values + float(f.extra["dark"]) - data) / each.deviations
        return misfit @ misfit + float(f.alpha) * (np.diff(values, 2) ** 2).sum() * 40**3

    values = f(fine)
    for centre in range(10, 95, 5):
        bump = np.exp(-((fine - centre) ** 2) / 4)
        for change in (bump, values * bump / 100, -values * bump / 100):
            assert functional(values + change) > functional(values) - 1e-3


@pytest.mark.parametrize("rule", ["discrepancy", "gcv", "best"])
def test_classical_rules_choose_among_nonnegative_solutions(rule):
    each = measurement("spectrum")
    f = each.system.solve(each.draw(0), noise="poisson", nonnegative=True, rule=rule)
    assert f(each.t).min() >= 0 and each.error(f(each.t)) < 0.2
    assert rule != "discrepancy" or f.chi2 == pytest.approx(1.1**2, rel=0.01)


def test_the_band_respects_the_constraint_and_holds_the_truth():
    each = measurement("scattering")
    f = each.system.solve(each.draw(0), noise="2%", nonnegative=True)
    lower, upper = f.band(each.t)
    assert lower.min() >= 0 and np.mean((lower <= each.truth) & (each.truth <= upper)) > 0.9
    assert abs(f.extra["background"] - 0.02) < 3 * f.extra_std["background"] < 0.2
    assert abs(f.integrate() - 15) < 3 * f.integral_std() < 1


def simulated(kernels, nodes, domain, exact):
    equations = [sr.Equation(kernel, nodes) for kernel in kernels]
    system = sr.assemble(sr.Problem(equations, (t, *domain), (0, 0), exact))
    data = np.array(system.rhs(), dtype=float)
    return system, data, np.random.default_rng(0).normal(size=len(data))


@pytest.mark.parametrize("unit", [sp.Rational(1, 10**9), 10**6])
def test_each_equation_gets_a_noise_in_its_own_units(unit):
    kernels = sp.exp(-5 * x * t), unit * sp.exp(-50 * (x - t) ** 2)
    exact = sp.sin(sp.pi * t) + sp.sin(5 * sp.pi * t) / 2
    system, data, draw = simulated(kernels, np.linspace(0, 1, 40), (0, 1), exact)
    deviations = np.repeat([1e-3, 1e-3 * float(unit)], 40)
    f = system.solve(data + deviations * draw)
    assert np.allclose(f.noise, deviations, rtol=0.3, atol=0)
    assert (
        f.max_error() < 1.5 * system.solve(data + deviations * draw, noise=deviations).max_error()
    )


@pytest.mark.parametrize("noise", some_slow(["1%", None], [None]))
@pytest.mark.parametrize(
    ("kernel", "last", "domain", "exact"),
    [
        (sp.exp(-x * t), 25, (1, 3), sp.exp(-20 * (t - 2) ** 2)),
        (sp.exp(-400 * (x - t) ** 2), 1, (0, 1), sp.exp(-300 * (t - sp.S.Half) ** 2)),
        (sp.exp(-2000 * (x - t) ** 2), 1, (0, 1), sp.exp(-300 * (t - sp.S.Half) ** 2)),
    ],
    ids=["decay", "peak", "sharp peak"],
)
def test_noise_in_proportion_over_many_decades(kernel, last, domain, exact, noise):
    system, data, draw = simulated([kernel], np.linspace(0, last, 60), domain, exact)
    data *= 1 + draw / 100
    assert data.min() < 1e-18 * data.max()
    known = system.solve(data, noise=np.abs(data) / 100 + 1e-4 * data.max())
    assert system.solve(data, noise=noise).max_error() < 2 * known.max_error()


def test_scaled_counts_are_not_taken_for_poisson():
    each = measurement("spectrum")
    with pytest.warns(sr.SymrieszWarning) as caught:
        each.system.solve(each.draw(0) / 1000, noise="poisson")
    assert "negative or scaled" in str(caught[0].message)


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("noise", ["poisson", "roots", None])
def test_a_faint_line_among_empty_channels_is_kept(noise, nonnegative):
    kernel, exact = sp.exp(-((x - t) ** 2) / 8) / 5, 40 * sp.exp(-((t - 130) ** 2) / 8)
    system, data, _ = simulated([kernel], np.arange(200), (0, 200), exact)
    counts = np.random.default_rng(0).poisson(data)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "neighbouring residuals")  # the ripples of a linear f
        noise = np.sqrt(counts + 1) if noise == "roots" else noise
        f = system.solve(counts, noise=noise, nonnegative=nonnegative)
    assert f(130.0) > (28 if nonnegative else 20)
    assert float(f.integrate(1, (120, 140))) == pytest.approx(200, rel=0.25)


def test_a_stated_noise_that_swallows_the_data_gets_a_warning():
    system, data, _ = simulated([sp.exp(-x * t)], np.linspace(0, 5, 30), (0, 1), t - t**2)
    with pytest.warns(sr.SymrieszWarning, match="most of the data is left unfitted"):
        system.solve(data, noise=10)
