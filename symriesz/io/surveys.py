"""Ground conductivity surveys: EMagPy-style tables and exports of GF instruments."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from symriesz.errors import InputError, warn
from symriesz.io import survey_columns
from symriesz.models.coils import Coil, Device, Orientation, find_device
from symriesz.text.cells import decimal_text, is_missing, is_number
from symriesz.text.decoding import FilePath
from symriesz.text.tables import Table, read_table

# Heights are left out: two passes over one spot rarely agree on them.
_POSITIONS = (("x", "y"), ("easting", "northing"), ("latitude", "longitude"))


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
    """

    coils: tuple[Coil, ...]
    readings: NDArray[np.float64]
    errors: NDArray[np.float64] | None
    coordinates: dict[str, list[str]]
    gf_export: bool


def read_survey(
    path: FilePath | Sequence[FilePath],
    *,
    device: str | None = None,
    orientation: str | None = None,
    height: float | None = None,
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
    """
    paths = [path] if isinstance(path, str) or not isinstance(path, Sequence) else list(path)
    if not paths:
        raise InputError("the list of survey files is empty; name at least one")
    instrument = None if device is None else find_device(device)
    mode = None if orientation is None else survey_columns.read_orientation(orientation)
    return reduce(_join, (_read_file(each, instrument, mode, height) for each in paths))


def _read_file(
    path: FilePath, device: Device | None, orientation: Orientation | None, height: float | None
) -> Survey:
    table = read_table(path, survey_columns.is_known)
    gf_export = survey_columns.is_gf_export(table)
    errors: dict[Coil, int] = {}
    if gf_export:
        readings = survey_columns.gf_columns(table, device, orientation, height)
    else:
        readings, errors = survey_columns.named_columns(table, height)
    coordinates = survey_columns.coordinate_columns(table)

    # All in one call, so that the decimal mark is judged on the whole file.
    numeric = [*readings.values(), *errors.values()]
    numeric += [column for column in coordinates.values() if _holds_numbers(table, column)]
    texts = dict(zip(numeric, table.numbers(numeric, allow_missing=True)))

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


def _join(first: Survey, second: Survey) -> Survey:
    for coil in second.coils:
        if coil in first.coils:
            raise InputError(
                f"two files hold the coil {coil.name}; join only files with different coils, "
                "such as a Hi and a Lo export, and let their names give the orientation"
            )
    targets = _matching_rows(first, second)
    known = len(first.readings)
    total = max(known, max(targets) + 1)
    if unmatched := 2 * total - known - len(targets):
        warn(
            f"{unmatched:,} of {total:,} positions are not in every file; "
            "they keep the readings that they have"
        )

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


def _matching_rows(first: Survey, second: Survey) -> list[int]:
    """For each row of `second`, its row in the joined survey; new ones go at the end."""
    shared = first.coordinates.keys() & second.coordinates.keys()
    names = next(
        filter(None, ([name for name in pair if name in shared] for pair in _POSITIONS)), []
    )
    if not names:
        raise InputError("the files share no coordinates to join on; give each x and y columns")
    rows = {place: row for row, place in enumerate(_places(first, names))}
    return [rows.setdefault(place, len(rows)) for place in _places(second, names)]


def _places(survey: Survey, names: list[str]) -> list[Hashable]:
    """A distinct key for each row: its position, and which visit to that position it is."""
    visits: Counter[Hashable] = Counter()
    places: list[Hashable] = []
    for texts in zip(*(survey.coordinates[name] for name in names)):
        position = tuple(Decimal(text) if decimal_text(text) == text else text for text in texts)
        visits[position] += 1
        places.append((position, visits[position]) if any(texts) else object())
    return places
