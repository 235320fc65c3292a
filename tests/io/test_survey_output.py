"""What a user is shown of a survey's profiles."""

import numpy as np
import pytest

from symriesz import SymrieszWarning, fdem, plots
from symriesz.display.figures import new_figure

COILS = ["HCP0.2", "HCP0.33", "HCP0.5", "HCP0.72", "HCP1.03", "HCP1.5"]


def colour_scale(readings):
    pytest.importorskip("matplotlib")
    profiles = fdem.invert(COILS, readings, noise="2%")
    mesh = plots.section(profiles, new_figure()[1][0]).collections[0]
    return profiles.conductivity, mesh.get_clim(), mesh.colorbar.extend


@pytest.mark.parametrize("count", [4, 12, 200])
@pytest.mark.filterwarnings("ignore:.*flagged")
def test_a_spike_does_not_set_the_colours(count):
    readings = np.linspace(10, 15, count)[:, None] * np.linspace(1, 1.3, 6)
    values, limits, extend = colour_scale(readings)
    assert limits == (values.min(), values.max()) and extend == "neither"
    readings[2] = np.nan
    for coils in 0, 2, 5, slice(None):
        spiked = readings.copy()
        spiked[1, coils] = 900
        values, (low, high), extend = colour_scale(spiked)
        assert 0 < low <= limits[0] + 1e-6 and limits[1] - 1e-6 <= high < 35
        assert (extend in ("max", "both")) == (np.nanmax(values) > high)


def test_the_warning_about_negative_profiles_names_the_option():
    with pytest.warns(SymrieszWarning, match="negative conductivity.*--nonnegative"):
        fdem.invert(COILS, [10, 14, 22, 29, 41, 62])
