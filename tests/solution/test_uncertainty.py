import numpy as np
import pytest
import sympy as sp

import symriesz as sr

x, t = sp.symbols("x t")
NODES, POINTS, FINE = np.linspace(0, 1, 11).round(1), np.linspace(0, 1, 9), np.linspace(0, 1, 2001)
NOISE = np.linspace(1e-3, 3e-3, len(NODES))


def assembled(boundary, order=2):
    equation = sr.Equation(sp.exp(-10 * (x - t) ** 2), NODES)
    return sr.assemble(sr.Problem([equation], (t, 0, 1), boundary, order=order))


def data_of(values):
    products = np.exp(-10 * (NODES[:, None] - FINE) ** 2) * values
    return (products[:, 1:] + products[:, :-1]).mean(axis=1) / 2


@pytest.mark.parametrize("boundary", [(0, 0), (None, 0), (None, None)], ids=str)
@pytest.mark.parametrize("options", [{"kappa": 3}, {"alpha": 0.01}], ids=str)
def test_deviation_is_the_noise_carried_through_the_solver(boundary, options):
    system = assembled(boundary)
    responses = [system.solve(each, noise=NOISE, **options)(POINTS) for each in np.diag(NOISE)]
    f = system.solve(data_of(np.sin(np.pi * FINE)), noise=NOISE, **options)
    assert np.allclose(f.std(POINTS), np.linalg.norm(responses, axis=0), rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("boundary", [(0, 0), (None, None)], ids=str)
def test_resolution_kernel_averages_the_true_function(boundary):
    truth = np.sin(np.pi * FINE) * np.exp(3 * FINE)
    f = assembled(boundary).solve(data_of(truth), noise=NOISE, kappa=4)
    assert (f.resolution(0.4, FINE) * truth).sum() / 2000 == pytest.approx(float(f(0.4)), rel=1e-5)


@pytest.mark.parametrize("order", [1, 2])
def test_band_covers_functions_drawn_from_its_prior(order):
    system, draw, covered = assembled((None, None), order), np.random.default_rng(0), []
    for _ in range(150):
        truth = draw.normal(0, 3 * np.sqrt(2000), len(FINE))
        for _ in range(order):
            truth = np.cumsum(truth) / 2000 + draw.normal()
        f = system.solve(data_of(truth) + draw.normal(0, NOISE), noise=NOISE)
        lower, upper = f.band(POINTS)
        covered.append((lower <= truth[::250]) & (truth[::250] <= upper))
        assert (upper - lower >= 2 * 1.95 * f.std(POINTS)).all()
    assert 0.88 < np.mean(covered) < 0.99
