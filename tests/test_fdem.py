import csv
import io

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import ROOT

import symriesz as sr
from symriesz import fdem
from symriesz.models import soundings

COILS = ["HCP1.48h1", "HCP2.82h1", "HCP4.49h1", "VCP1.48h1", "VCP2.82h1", "VCP4.49h1"]
MIXED = ["HCP0.5", "VCP2h0.3", "PRP1.1h0.2"]
RESPONSES = [
    (0.5, 0, lambda u: 1 / mpmath.sqrt(4 * u**2 + 1)),
    (2, 0.3, lambda u: mpmath.sqrt(4 * u**2 + 1) - 2 * u),
    (1.1, 0.2, lambda u: 1 - 2 * u / mpmath.sqrt(4 * u**2 + 1)),
]
RISING = "10 + 8*min(z, 5)"
DEPTHS = [0.25, 0.5, 1, 2, 3]


def noisy(readings, count=1, seed=0):
    return readings * np.random.default_rng(seed).normal(1, 0.02, (count, len(readings)))


def test_layers_read_by_the_cumulative_responses():
    expected = [
        10 * r(h / s) + 20 * r((h + 0.7) / s) - 25 * r((h + 2) / s) for s, h, r in RESPONSES
    ]
    layered = fdem.forward_layered(MIXED, [0.7, 2], [10, 30, 5])
    assert np.allclose(layered, np.array(expected, dtype=float), rtol=1e-13)
    steps = "Piecewise((10, z < 0.7), (30, z < 2), (5, True))"
    assert np.allclose(fdem.forward(MIXED, steps), layered, rtol=1e-11)


@pytest.mark.parametrize("profile", ["20 + 30*exp(-z)", lambda z: 20 + 30 * np.exp(-z)])
def test_smooth_profiles_read_by_parts(profile):
    expected = [
        50 * r(h / s)
        - mpmath.quad(lambda z, s=s, h=h, r=r: 30 * r((z + h) / s) / mpmath.exp(z), [0, 1, 60])
        for s, h, r in RESPONSES
    ]
    assert np.allclose(fdem.forward(MIXED, profile), np.array(expected, dtype=float), rtol=1e-8)


@pytest.mark.parametrize("orientation", ["HCP", "VCP", "PRP"])
def test_representers_and_tails_are_closed(orientation):
    kernel = fdem.kernel(orientation)
    (z,) = (symbol for symbol in kernel.free_symbols if symbol.name == "z")
    rep = sr.derive(kernel, (z, 0, sp.oo), cutoff=sp.Symbol("L", positive=True), budget=120)
    assert rep.closed_form and not rep.tail.has(sp.Integral)


def test_uniform_ground_is_recovered_with_any_coils():
    profiles = fdem.invert(MIXED, fdem.forward_layered(MIXED, [], [17]), depths=[0, 1, 100])
    assert np.allclose(profiles.conductivity, 17, rtol=1e-9) and profiles.flags == [""]
    f = sr.solve(fdem.problem(MIXED, fdem.forward(MIXED, 17)), noise=0.1)
    assert float(f(2)) == pytest.approx(17)


@pytest.mark.parametrize(
    ("profile", "bound"),
    [(RISING, 0.2), ("15 + 25*exp(-z)", 0.15), ("Piecewise((30, z < 1.4), (15, True))", 0.25)],
)
@pytest.mark.filterwarnings("ignore:.*negative conductivity")
def test_defaults_find_simulated_soils_within_their_band(profile, bound):
    profiles = fdem.invert(COILS, noisy(fdem.forward(COILS, profile), 50), depths=DEPTHS)
    truth = np.array([sr.parse_expression(profile).subs("z", z) for z in DEPTHS], dtype=float)
    errors = profiles.conductivity - truth
    assert np.median(np.linalg.norm(errors, axis=1)) < bound * np.linalg.norm(truth)
    assert np.mean(np.abs(errors) < 2 * profiles.deviation) > 0.9
    assert profiles.noise in ("1.5% (estimated)", "2% (estimated)")


def test_a_survey_is_solved_as_each_sounding_alone_would_be():
    coils, depths = tuple(map(fdem.Coil.from_name, COILS)), np.array(DEPTHS)
    readings = noisy(fdem.forward(COILS, RISING), 2)
    together, _ = soundings.invert_soundings(coils, readings, readings / 50, depths, False)
    crossovers = soundings.estimates(coils, readings, readings / 50)[0].choice.log_crossover
    system = sr.assemble(soundings.survey_problem(coils))
    for data, values, crossover in zip(readings, together.values, crossovers):
        f = system.solve(data, noise=data / 50, alpha=np.exp(2 * crossover))
        assert np.allclose(f(depths), values, rtol=1e-6)


def test_a_missing_reading_drops_only_itself():
    (readings,) = noisy(fdem.forward(COILS, RISING))
    without = fdem.invert(COILS[:1] + COILS[2:], np.delete(readings, 1), noise="2%", depths=DEPTHS)
    readings[1] = np.nan
    with pytest.warns(sr.SymrieszWarning, match="missing in 1"):
        gap = fdem.invert(COILS, readings, noise="2%", depths=DEPTHS)
    assert np.allclose(gap.conductivity, without.conductivity, rtol=1e-6)


def test_doubtful_rows_are_flagged_and_none_vanishes():
    coils = [f"{name[:-2]}f10000h1" for name in COILS]
    good = fdem.forward_layered(coils, [], [20])
    rows = [good, good * [1, -1, 1, 1, 1, 1], good * 30, good * np.nan, good * [1, 2, 1, 2, 1, 2]]
    with pytest.warns(sr.SymrieszWarning, match="flagged"):
        table = list(csv.DictReader(io.StringIO(fdem.invert(coils, rows, noise="2%").to_csv())))
    expected = ["", "negative reading", "high induction", "no profile", "poor fit"]
    assert all(flag in row["flags"] for flag, row in zip(expected, table, strict=True))
    assert [row["d0"] for row in table[:4]] == ["20.0", "20.0", "600.0", ""]


def test_gain_and_offset_undo_a_calibration():
    readings = noisy(fdem.forward(COILS, RISING))
    gains = np.linspace(0.3, 0.8, 6)
    corrected = fdem.invert(COILS, (readings - 1) / gains, gain=gains, offset=1)
    assert np.allclose(corrected.conductivity, fdem.invert(COILS, readings).conductivity)


def test_nonnegative_profiles_still_fit():
    readings = noisy(fdem.forward_layered(COILS, [1], [50, 1]), 3)
    with pytest.warns(sr.SymrieszWarning, match="negative conductivity"):
        fdem.invert(COILS, readings, noise="2%", depths=[0])
    lifted = fdem.invert(COILS, readings, noise="2%", depths=[0, 2, 4, 8], nonnegative=True)
    assert lifted.conductivity.min() >= 0 and lifted.misfit.max() < 5


def test_example_survey_keeps_its_rows_and_coordinates():
    survey = fdem.read_survey(ROOT / "examples" / "survey.csv")
    header, *rows = fdem.invert(survey, depths=[0.5, 2]).to_csv().splitlines()
    assert header.endswith("d0.5,d2,misfit,investigation_depth,flags")
    assert [row.split(",")[0] for row in rows] == survey.coordinates["x"]


def test_labels_and_masks_are_followed():
    pandas = pytest.importorskip("pandas")
    readings = noisy(fdem.forward(COILS, RISING), 2)
    table, gains = pandas.DataFrame(readings, columns=COILS), np.linspace(0.95, 1.05, 6)
    by_label = fdem.invert(COILS, table[COILS[::-1]], gain=pandas.Series(gains, COILS)[::-1])
    assert np.allclose(by_label.conductivity, fdem.invert(COILS, readings, gain=gains).conductivity)
    with pytest.raises(sr.InputError, match="HCP1.48h1"):
        fdem.invert(COILS, table.rename(columns={"HCP1.48h1": "HCP1.48h2"}))
    with pytest.warns(sr.SymrieszWarning, match="missing in 2"):
        fdem.invert(COILS, np.ma.masked_array(readings, np.eye(2, 6)))


def test_a_spike_is_flagged_and_leaves_the_noise_alone():
    readings = noisy(fdem.forward(COILS, RISING), 50)
    readings[7, 2] *= 4
    with pytest.warns(sr.SymrieszWarning, match="poor fit in 1"):
        assert fdem.invert(COILS, readings).noise == "2% (estimated)"


def test_readings_that_fit_no_profile_get_a_warning():
    readings = noisy(fdem.forward(COILS, 20) * [1, 2, 0.7, 1.8, 0.8, 1.5], 30)
    with pytest.warns(sr.SymrieszWarning) as doubts:
        fdem.invert(COILS, readings)
    assert "calibration" in str(doubts[0].message)


def test_single_readings_show_no_noise():
    assert fdem.invert(["HCP1"], [[10], [12], [14]]).noise == "3% (assumed)"
