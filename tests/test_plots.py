import sys

import numpy as np
import pytest
from support import ROOT

import symriesz as sr
from symriesz import fdem, plots

OF_SOLUTIONS = sorted(set(plots.__all__) - {"profile", "section"})


@pytest.fixture(scope="module")
def solutions():
    system = sr.assemble(sr.named_problem("gravity", 10))
    data = sr.add_noise(system.rhs(), 1e-3)
    return {
        "exact": system.solve(),
        "teig": system.solve(data),
        "tikhonov": system.solve(data, filter="tikhonov"),
    }


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


@pytest.mark.parametrize("kind", ["exact", "teig", "tikhonov"])
@pytest.mark.parametrize("name", OF_SOLUTIONS)
def test_plots_draw_on_the_axes_that_they_return(solutions, kind, name, ax):
    assert getattr(plots, name)(solutions[kind], ax) is ax
    ax.figure.draw_without_rendering()
    assert ax.lines and any(each.get_xlabel() for each in ax.figure.axes)


def test_curves_are_the_solutions_own_numbers(solutions, ax):
    f = solutions["teig"]
    t, values = plots.solution(f, ax).lines[-1].get_data()
    assert np.array_equal(values, f(t))
    marked = np.ravel(plots.lcurve(f, ax).lines[-1].get_data())
    assert np.allclose(10**marked, [float(f.residual), float(f.norm)])
    logs = plots.spectrum(f, ax).lines[-1].get_ydata()
    assert np.allclose(10**logs, np.array(f.eigenvalues, dtype=float), atol=0)


def test_survey_plots(ax):
    profiles = fdem.invert(fdem.read_survey(ROOT / "examples" / "survey.csv"), depths=[2, 0.5, 1])
    values, depths = plots.profile(profiles, ax, sounding=3).lines[0].get_data()
    assert list(depths) == [0.5, 1, 2] and values[-1] == profiles.conductivity[3, 0]
    assert plots.section(profiles, ax).collections[-1].get_array().shape == (3, 30)


def test_without_matplotlib_the_error_names_the_extra(solutions, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(sr.MissingExtraError, match=r"symriesz\[plot\]"):
        plots.solution(solutions["teig"])
