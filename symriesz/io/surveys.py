"""Ground conductivity surveys: EMagPy-style tables and exports of GF instruments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symriesz import limits
from symriesz.errors import InputError, warn
from symriesz.io import survey_columns
from symriesz.io.positions import pair_rows
from symriesz.models.coils import Coil, Device, Orientation, find_device
from symriesz.text import numbers
from symriesz.text.cells import is_missing, is_number
from symriesz.text.decoding import FilePath
from symriesz.text.tables import Table, read_table

DEFAULT_DEPTHS = 16


@dataclass(frozen=True, eq=False)
class Survey:
    """Apparent conductivities, one row for each sounding.

    Attributes
    ----------
    coils
        One for each column of `readings`.
    readings
        In mS/m, with NaN where one is missing.
    errors
        The ``_err`` columns as written, in the shape of `readings`; None if there are none.
    coordinates
        Text for each sounding, under names such as "x" and "latitude"; "" where missing.
    gf_export
        Whether readings carry the calibration of GF Instruments.
    joined
        How many soundings have a row in each of several files; None for one file.
    """

    coils: tuple[Coil, ...]
    readings: NDArray[np.float64]
    errors: NDArray[np.float64] | None
    coordinates: dict[str, list[str]]
    gf_export: bool
    joined: int | None = None


def read_survey(
    path: FilePath | Sequence[FilePath],
    *,
    device: str | None = None,
    orientation: str | None = None,
    height: float | None = None,
    join_within: float | None = None,
    depths: Any = None,
) -> Survey:
    """Read a survey from a file, or from several that hold different coils.

    Parameters
    ----------
    path
        Several files are joined on their coordinates.
    device
        The instrument of a GF export, such as "CMD Mini-Explorer".
    orientation
        "HCP" or "VCP" for a GF export; by default, Hi or Lo in the file's name decides.
    height
        In metres above the ground, for coils whose column does not state it; by default 0.
    join_within
        Join each row to the nearest of the other file, within this many metres. By default
        only equal positions join.
    depths
        Those that `invert` will get. A file with too many soundings for them is refused at once.
    """
    paths = [path] if isinstance(path, str) or not isinstance(path, Sequence) else list(path)
    if not paths:
        raise InputError("the list of survey files is empty; name at least one")
    instrument = None if device is None else find_device(device)
    mode = None if orientation is None else survey_columns.read_orientation(orientation)
    within = None if join_within is None else numbers.positive_float(join_within, "join_within")
    if within and len(paths) == 1:
        raise InputError("a distance to join within needs several files; give both passes")
    count = DEFAULT_DEPTHS if depths is None else len(numbers.one_or_many(depths, "depths")) or 1
    most = limits.PROFILE_VALUES // count
    excess = (
        f"over {most:,} soundings, so at {count:,} depths the number of soundings times depths is "
        f"past the limit of {limits.PROFILE_VALUES:,}; split the file, or give fewer depths"
    )
    parts = [
        _survey(read_table(each, survey_columns.is_known, most, excess), instrument, mode, height)
        for each in paths
    ]
    return parts[0] if len(parts) == 1 else _join_all(parts, within)


def _survey(
    table: Table, device: Device | None, orientation: Orientation | None, height: float | None
) -> Survey:
    gf_export = survey_columns.is_gf_export(table)
    errors: dict[Coil, int] = {}
    if gf_export:
        readings = survey_columns.gf_columns(table, device, orientation, height)
    else:
        readings, errors = survey_columns.named_columns(table, height)
    coordinates = survey_columns.coordinate_columns(table)
    survey_columns.report_unnamed(table)

    # All in one call, so that the decimal mark is judged on the whole file.
    numeric = [*readings.values(), *errors.values()]
    numeric += [column for column in coordinates.values() if _holds_numbers(table, column)]
    texts = dict(zip(numeric, table.numbers(numeric)))

    def matrix(columns: dict[Coil, int]) -> NDArray[np.float64]:
        values = np.full((len(table.lines), len(readings)), np.nan)
        for index, coil in enumerate(readings):
            if coil in columns:
                values[:, index] = [float(text or "nan") for text in texts[columns[coil]]]
                for row in np.flatnonzero(np.isinf(values[:, index])):
                    raise table.refuse_cell(int(row), columns[coil], "is too large; correct it")
        return values

    return Survey(
        coils=tuple(readings),
        readings=matrix(readings),
        errors=matrix(errors) if errors else None,
        coordinates={
            name: texts.get(column) or _labels(table.columns[column])
            for name, column in coordinates.items()
        },
        gf_export=gf_export,
    )


def _holds_numbers(table: Table, column: int) -> bool:
    """False for coordinates such as the 5046.1234N of a GPS receiver."""
    return any(map(is_number, table.columns[column]))


def _labels(cells: Sequence[str]) -> list[str]:
    return ["" if is_missing(cell) else cell for cell in cells]


def _join_all(parts: list[Survey], within: float | None) -> Survey:
    survey = parts[0]
    everywhere = set(range(len(survey.readings)))
    for part in parts[1:]:
        if twice := [coil for coil in part.coils if coil in survey.coils]:
            raise InputError(
                f"two files hold the coil {twice[0].name}; join only files with different coils, "
                "such as a Hi and a Lo export, and let their names give the orientation"
            )
        partners = pair_rows(survey.coordinates, part.coordinates, within)
        everywhere &= set(partners.tolist())
        survey = _join(survey, part, partners)
    total, joined = len(survey.readings), len(everywhere)
    if joined < total:
        how = f"within {within:g} m" if within else "at equal positions"
        remedy = ". To join nearby ones, give a distance in metres: --join-within, or join_within"
        warn(
            f"{joined:,} soundings joined {how}; {total - joined:,} of {total:,} positions are "
            f"not in every file, and keep the readings that they have{'' if within else remedy}"
        )
    return replace(survey, joined=joined)


def _join(first: Survey, second: Survey, partners: NDArray[np.intp]) -> Survey:
    """Put each row of `second` beside its partner in `first`, or at the end if that is -1."""
    known, alone = len(first.readings), partners < 0
    total = known + int(alone.sum())
    targets = np.where(alone, known - 1 + np.cumsum(alone), partners).tolist()

    def side_by_side(left: NDArray | None, right: NDArray | None) -> NDArray[np.float64]:
        values = np.full((total, len(first.coils) + len(second.coils)), np.nan)
        values[:known, : len(first.coils)] = np.nan if left is None else left
        values[targets, len(first.coils) :] = np.nan if right is None else right
        return values

    coordinates = {}
    for name in first.coordinates | second.coordinates:
        texts = first.coordinates.get(name, [""] * known) + [""] * (total - known)
        for row, text in zip(targets, second.coordinates.get(name, [])):
            texts[row] = texts[row] or text
        coordinates[name] = texts
    has_errors = first.errors is not None or second.errors is not None
    return Survey(
        coils=first.coils + second.coils,
        readings=side_by_side(first.readings, second.readings),
        errors=side_by_side(first.errors, second.errors) if has_errors else None,
        coordinates=coordinates,
        gf_export=first.gf_export or second.gf_export,
    )
