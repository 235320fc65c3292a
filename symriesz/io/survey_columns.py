"""What the columns of a conductivity survey mean."""

import re
from collections import defaultdict
from pathlib import Path

from symriesz.errors import InputError, warn
from symriesz.models.coils import GF_DEVICE_NAMES, Coil, Device, Orientation
from symriesz.text.cells import is_number, split_unit
from symriesz.text.tables import Table

_COORDINATES = {
    **{name: name for name in ("x", "y", "z", "easting", "northing")},
    **dict.fromkeys(["elevation", "elev"], "elevation"),
    **dict.fromkeys(["altitude", "alt"], "altitude"),
    **dict.fromkeys(["latitude", "lat"], "latitude"),
    **dict.fromkeys(["longitude", "lon", "long"], "longitude"),
}
_COIL = re.compile(r"((?:hcp|vcp|prp)[ _-]?[0-9.].*?)(?:_(inph|quad|err))?")
_NEARLY_COIL = re.compile(
    r"hcp|vcp|prp|^[hvcpr]{2,4}[ _-]?[0-9]|^[a-z]*[0-9]+\.[0-9]|[0-9]f[0-9]{3}|^cond\W*[0-9]"
)
_GF_READING = re.compile(r"cond\.? ?([0-9]{1,2})\.?")
_READING_UNITS = ("", "ms/m", "msm-1", "mmho/m")
_MODES: dict[str, Orientation] = {
    **dict.fromkeys(["hi", "high", "hcp"], "HCP"),
    **dict.fromkeys(["lo", "low", "vcp"], "VCP"),
}


def is_known(heading: str) -> bool:
    """Whether `heading` names a coordinate or a reading."""
    name = split_unit(heading)[0]
    return name in _COORDINATES or bool(_COIL.fullmatch(name) or _GF_READING.fullmatch(name))


def is_gf_export(table: Table) -> bool:
    """Whether the readings are numbered as GF Instruments does, and not named after coils."""
    names = _names(table)
    return any(map(_GF_READING.fullmatch, names)) and not any(map(_COIL.fullmatch, names))


def coordinate_columns(table: Table) -> dict[str, int]:
    """The column of each coordinate, under its standard name. Of several, the exact name wins."""
    headings, rivals = table.names or [], defaultdict(list)
    for column, name in enumerate(_names(table)):
        if standard := _COORDINATES.get(name):
            heading = headings[column]
            exactness = (heading == standard, name == standard, heading.startswith(name))
            rivals[standard].append((exactness, column))
    columns = {}
    for standard, found in rivals.items():
        (best, columns[standard]), *others = sorted(found, reverse=True)
        if others and others[0][0] == best:
            raise table.refuse_header(f"two columns give {standard}; remove one")
        if others:
            unused = " and ".join(repr(headings[column]) for _, column in others)
            warn(
                f"{table.path}: {headings[columns[standard]]!r} is used as {standard}, not {unused}"
            )
    return columns


def report_unnamed(table: Table) -> None:
    """Warn of numbers without a heading, other than the index that pandas puts first."""
    unnamed = [
        str(column + 1)
        for column, name in enumerate(table.names or [])
        if column and not name and any(map(is_number, filter(None, table.columns[column])))
    ]
    if unnamed:
        warn(
            f"{table.path}: unnamed columns are left out (column {', '.join(unnamed)}); "
            "name them if they hold readings, and look for decimal commas"
        )


def named_columns(table: Table, height: float | None) -> tuple[dict[Coil, int], dict[Coil, int]]:
    """The columns of readings and of their errors, in a file that names its coils."""
    readings: dict[Coil, int] = {}
    errors: dict[Coil, int] = {}
    doubtful = []
    for column, heading in enumerate(table.names or []):
        name = split_unit(heading)[0]
        match = _COIL.fullmatch(name)
        if match is None:
            if _NEARLY_COIL.search(name):
                doubtful.append(repr(heading))
        elif match[2] in (None, "err"):
            coil = _coil(table, heading, match[1], height)
            if (errors if match[2] else readings).setdefault(coil, column) != column:
                raise table.refuse_header(f"column {heading!r} repeats a coil; remove one")
    if not readings:
        raise table.refuse_header(
            "no column of readings; the header must name coils as in HCP1.48f10000h1, "
            "or Cond.1[mS/m] in a GF export"
        )
    for coil in errors:
        if coil not in readings:
            raise table.refuse_header(f"{coil.name}_err has no column {coil.name}; check its name")
    _check_units(table, readings)
    if doubtful:
        warn(
            f"{table.path}: what looks like a coil is not used: {', '.join(doubtful)}; "
            "name a coil as in HCP1.48f10000h1"
        )
    return readings, errors


def gf_columns(
    table: Table, device: Device | None, orientation: Orientation | None, height: float | None
) -> dict[Coil, int]:
    """The columns of readings in a GF export."""
    if device is None:
        raise InputError(
            f"{table.path} is a GF export, which does not state its coils; "
            f"name the device: one of {GF_DEVICE_NAMES}"
        )
    numbered = sorted(
        (int(match[1]), column)
        for column, name in enumerate(_names(table))
        if (match := _GF_READING.fullmatch(name))
    )
    coils = device.coils(orientation or _mode_in_name(table), height or 0.0)
    numbers = [number for number, _ in numbered]
    if numbers != list(range(1, len(coils) + 1)):
        raise table.refuse_header(
            f"the {device.name} has {len(coils)} coils, but the Cond. columns are {numbers}; "
            "check the device and the header"
        )
    readings = {coil: column for coil, (_, column) in zip(coils, numbered)}
    _check_units(table, readings)
    return readings


def _names(table: Table) -> list[str]:
    return [split_unit(heading)[0] for heading in table.names or []]


def _coil(table: Table, heading: str, name: str, height: float | None) -> Coil:
    try:
        coil = Coil.from_name(name.replace(",", "."), default_height=height or 0.0)
    except InputError as error:
        raise table.refuse_header(f"column {heading!r}: {error}") from None
    if height is not None and coil.height != float(height):
        raise table.refuse_header(
            f"column {heading!r} states a height other than the {height} m given; drop one of them"
        )
    return coil


def _check_units(table: Table, readings: dict[Coil, int]) -> None:
    for column, heading in enumerate(table.names or []):
        unit = split_unit(heading)[1] or table.units[column].strip("[]()-")
        if column in readings.values() and unit.lower().replace(" ", "") not in _READING_UNITS:
            raise table.refuse_header(f"column {heading!r} is in {unit}; convert it to mS/m")


def _mode_in_name(table: Table) -> Orientation:
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", Path(table.path).stem)
    modes = {_MODES[word.lower()] for word in words if word.lower() in _MODES}
    if len(modes) != 1:
        raise InputError(
            f"the name of {table.path} does not tell Hi from Lo; "
            "give the orientation: HCP (Hi) or VCP (Lo)"
        )
    return modes.pop()


def read_orientation(given: str) -> Orientation:
    """The orientation meant by HCP, VCP, Hi or Lo."""
    if str(given).lower() not in _MODES:
        raise InputError(f"the orientation must be HCP (Hi) or VCP (Lo), not {given!r}")
    return _MODES[given.lower()]
