"""Ground conductivity surveys: coils, the forward model, survey files and their inversion.

Conductivities are in mS/m, and lengths in metres.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from symriesz import limits
from symriesz.errors import InputError, collecting_doubts, warn
from symriesz.io.surveys import DEFAULT_DEPTHS, Survey, read_survey
from symriesz.models import conductivity, soundings
from symriesz.models.coils import Coil
from symriesz.models.conductivity import forward, forward_layered, kernel, problem
from symriesz.models.flags import flags_for
from symriesz.models.readings import per_coil, readings_table
from symriesz.progress import showing
from symriesz.text import numbers
from symriesz.text.writing import csv_text, write_text

__all__ = [
    "Coil", "Profiles", "Survey", "forward", "forward_layered", "invert", "kernel", "problem",
    "read_survey",
]  # fmt: skip

_POOR_FIT = 3.0
_LARGEST_READING = 1e12
_DOUBTFUL_NOISE = 0.2


@dataclass(frozen=True, eq=False)
class Profiles:
    """One row for each sounding, in the order of the survey; NaN where it has no usable reading.

    Attributes
    ----------
    conductivity, deviation
        Soundings x `depths`: the profile, and the standard deviation of its error. Twice that is
        about a 95% credible band.
    fitted
        The readings that the profiles give.
    misfit
        The root mean square of the relative residuals, in percent.
    investigation_depth
        The depth above which the deepest coil pair with a reading gets 70% of its signal.
    flags
        What to doubt about each sounding; "" if nothing.
    noise
        The noise that was assumed, in words.
    """

    depths: np.ndarray
    conductivity: np.ndarray
    deviation: np.ndarray
    fitted: np.ndarray
    misfit: np.ndarray
    investigation_depth: np.ndarray
    flags: list[str]
    coordinates: dict[str, list[str]]
    noise: str

    def to_csv(self, path: Any = None) -> str:
        """The profiles as CSV text, which is also written to `path` if that is given."""
        names = [f"d{np.format_float_positional(depth, trim='-')}" for depth in self.depths]
        header = [*self.coordinates, *names, "misfit", "investigation_depth", "flags"]
        table = np.column_stack([self.conductivity, self.misfit, self.investigation_depth])
        rows = (
            [*place, *(float(f"{v:.5g}") if v == v else None for v in values.tolist()), flag]
            for values, flag, *place in zip(table, self.flags, *self.coordinates.values())
        )
        text = csv_text(header, rows)
        if path is not None:
            write_text(path, text)
        return text

    def __repr__(self) -> str:
        return (
            f"<Profiles: {len(self.misfit)} soundings at {len(self.depths)} depths, "
            f"noise {self.noise}>"
        )


def invert(
    survey: Any,
    readings: Any = None,
    *,
    noise: Any = None,
    depths: Any = None,
    gain: Any = None,
    offset: Any = None,
    nonnegative: bool = False,
    progress: bool = False,
) -> Profiles:
    """Find the conductivity profile under each sounding.

    Parameters
    ----------
    survey : Survey, or coils
        With coils or their names, `readings` has one value for each, or a row for each sounding.
    noise : text or float, optional
        "2%" of each reading, a standard deviation in mS/m (or one for each coil), or "file" for
        the `_err` columns in mS/m. By default a percentage is estimated from the survey.
    depths : sequence, optional
        By default, 16 depths down to the depth of investigation.
    gain, offset : optional
        Readings become gain * reading + offset. One value, one for each coil, or {name: value}.
    """
    if not isinstance(survey, Survey):
        if readings is None:
            raise InputError("give coils and their readings, or a file as read_survey(path)")
        coils = conductivity.as_coils(survey)
        survey = Survey(coils, readings_table(coils, readings), None, {}, False)
    elif readings is not None:
        raise InputError("a Survey brings its own readings; give coils in its place")
    coils = survey.coils
    reach = conductivity.investigation_depths(coils)
    grid = _depths(depths, reach.max())
    size = len(survey.readings) * len(grid)
    limits.enforce("the number of soundings times depths", size, limits.PROFILE_VALUES)
    if survey.gf_export and gain is None and any(coil.height for coil in coils):
        warn(
            "a GF export carries the maker's calibration, not apparent conductivity: above the "
            "ground it can be several times too large. Give a gain for each coil"
        )
    gains = per_coil(gain, coils, "gain", 1.0)
    if (gains <= 0).any():
        raise InputError(f"a gain must be positive, not {gain}")
    values = survey.readings * gains + per_coil(offset, coils, "offset", 0.0)
    if (np.abs(values) > _LARGEST_READING).any():
        raise InputError(f"a reading of {np.nanmax(np.abs(values)):.3g} mS/m is past any ground's")
    used = values > 0
    rows = np.flatnonzero(used.any(axis=1))
    if not len(rows):
        raise InputError("the survey has no positive reading to invert")
    data = np.where(used, values, 0)[rows]
    with showing(progress):
        errors = None if survey.errors is None else (survey.errors * gains)[rows]
        deviations, assumed = _deviations(noise, coils, data, errors)
        with collecting_doubts():  # they become flags
            found, negative = soundings.invert_soundings(coils, data, deviations, grid, nonnegative)

    def in_all_rows(part: np.ndarray) -> np.ndarray:
        whole = np.full((len(values), *part.shape[1:]), np.nan)
        whole[rows] = part
        return whole

    def typical(scale: np.ndarray) -> np.ndarray:
        squares = np.where(data > 0, (found.fitted - data) / np.where(data > 0, scale, 1), 0) ** 2
        return in_all_rows(np.sqrt(squares.sum(axis=1) / (data > 0).sum(axis=1)))

    profiles = in_all_rows(found.values)
    flags = flags_for(
        coils, values, profiles, in_all_rows(negative) == 1, typical(deviations) > _POOR_FIT
    )
    deepest = in_all_rows(np.where(data > 0, reach, 0).max(axis=1))
    return Profiles(
        grid, profiles, in_all_rows(found.deviations), in_all_rows(found.fitted),
        100 * typical(data), deepest, flags, survey.coordinates, assumed,
    )  # fmt: skip


def _depths(given: Any, deepest: float) -> np.ndarray:
    if given is None:
        graded = deepest * np.linspace(0, 1, DEFAULT_DEPTHS) ** 1.7
        return np.unique([float(f"{depth:.2g}") for depth in graded])
    items = numbers.one_or_many(given, "depths")
    depths = np.array([float(numbers.number(item, "a depth").value) for item in items])
    if not len(depths) or (depths < 0).any():
        raise InputError("give one or more depths, none negative: they count down from the surface")
    return depths


def _deviations(
    noise: Any, coils: tuple[Coil, ...], data: np.ndarray, errors: np.ndarray | None
) -> tuple[np.ndarray, str]:
    if noise is None:
        share = soundings.estimate_noise(coils, data)
        if share >= _DOUBTFUL_NOISE:
            warn(f"the readings scatter by {share:.0%} about any profile; check their calibration")
        source = "estimated" if (data > 0).sum(axis=1).max() > 1 else "assumed"
        return share * soundings.relative_scales(data), f"{100 * share:g}% ({source})"
    text = noise.strip() if isinstance(noise, str) else ""
    if text == "file":
        if errors is None or not (errors[data > 0] > 0).all():
            raise InputError('noise="file" needs a positive _err value beside every reading')
        return np.where(data > 0, errors, 1), "from the _err columns"
    if text.endswith("%"):
        percent = numbers.positive_float(text[:-1], "noise")
        return percent / 100 * soundings.relative_scales(data), f"{percent:g}%"
    if numbers.is_sequence(noise) or isinstance(noise, Mapping):
        each = numbers.deviations(per_coil(noise, coils, "noise", 0.0), len(coils), "noise")
        return np.broadcast_to(each, data.shape), "as given for each coil"
    deviation = numbers.positive_float(noise, "noise")
    return np.full(data.shape, deviation), f"{deviation:g} mS/m"
