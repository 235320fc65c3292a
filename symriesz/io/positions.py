"""Pair the rows of two passes over a field by their positions."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from symriesz.errors import InputError, warn
from symriesz.text.cells import decimal_text

Coordinates = Mapping[str, list[str]]

# Heights are left out: two passes over one spot rarely agree on them.
_AXES = (("x", "y"), ("easting", "northing"), ("latitude", "longitude"))
_PART = r"[0-9]+(?:[.,][0-9]*)?"
_ANGLE = re.compile(
    rf"([NSEW+-]?) ?({_PART})(?:[°º: ] ?(?:({_PART})(?:['′: ] ?(?:({_PART})(?:\"|″|'')?)?)?)?)?"
    r" ?([NSEW]?)"
)
_RADIUS, _SQUARED_ECCENTRICITY = 6_378_137.0, 6.69437999014e-3  # WGS 84
# A position looks at this many of its nearest in each round, which keeps the work linear.
_NEIGHBOURS, _ROUNDS = 6, 5


def pair_rows(first: Coordinates, second: Coordinates, within: float | None) -> NDArray[np.intp]:
    """For each row of `second`, its row in `first` or -1. No row is used twice.

    Positions pair if they are equal, or else `within` so many metres, the nearest first.
    """
    shared = [[name for name in axes if name in first and name in second] for axes in _AXES]
    if within:  # x may count along each pass, whereas a GPS position is the same for both
        filled = (all(any(each[n]) for n in names for each in (first, second)) for names in shared)
        shared = [names for names, usable in zip(shared, filled) if usable][::-1]
    names = next(filter(None, shared), None)
    if not names:
        raise InputError("the files share no coordinates to join on; give each x and y columns")
    if within:
        return _nearest(_metres(first, names, within), _metres(second, names, within), within)
    rows = {place: row for row, place in enumerate(_places(first, names))}
    return np.array([rows.get(place, -1) for place in _places(second, names)])


def _places(coordinates: Coordinates, names: list[str]) -> list[Hashable]:
    """A distinct key for each row: its position, and which visit to that position it is."""
    visits: Counter[Hashable] = Counter()
    places: list[Hashable] = []
    for texts in zip(*(coordinates[name] for name in names)):
        position = tuple(Decimal(text) if decimal_text(text) == text else text for text in texts)
        visits[position] += 1
        places.append((position, visits[position]) if any(texts) else object())
    return places


def _nearest(first: np.ndarray, second: np.ndarray, within: float) -> NDArray[np.intp]:
    from scipy.spatial import KDTree

    partners = np.full(len(second), -1)
    waiting = _visits(first), _visits(second)
    for _ in range(_ROUNDS):
        ours, theirs = ([rows for rows in each if rows] for each in waiting)
        if not ours or not theirs:
            break
        tree = KDTree(first[[rows[0] for rows in ours]])
        reach = within + 1e-8  # so that rounding does not decide at the distance itself
        distances, near = tree.query(
            second[[rows[0] for rows in theirs]], _NEIGHBOURS, distance_upper_bound=reach
        )
        order = np.argsort(distances, axis=None, kind="stable")[: np.isfinite(distances).sum()]
        for our, their in zip(near.ravel()[order].tolist(), (order // _NEIGHBOURS).tolist()):
            while ours[our] and theirs[their]:
                partners[theirs[their].pop()] = ours[our].pop()
    return partners


def _visits(points: np.ndarray) -> list[list[int]]:
    """The rows at each distinct position, last to first, so that `pop` gives them in order."""
    rows: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(np.isfinite(points).all(axis=1)).tolist():
        rows.setdefault(points[row].tobytes(), []).append(row)
    return [visits[::-1] for visits in rows.values()]


def _metres(coordinates: Coordinates, names: list[str], within: float) -> np.ndarray:
    """Cartesian positions, with NaN for a row that has none."""
    columns = [coordinates[name] for name in names]
    samples = [next(filter(None, column)) for column in columns]
    if names[0] not in _AXES[-1] and all(map(decimal_text, samples)):
        points = np.array([[float(decimal_text(t) or "nan") for t in each] for each in columns]).T
        extent = np.nanmax(np.nanmax(points, axis=0) - np.nanmin(points, axis=0))
        if 0 < extent < within and np.nanmax(np.abs(points)) <= 180:
            warn(
                f"{' and '.join(names)} are taken as metres, but span only {extent:.2g}; "
                "name them longitude and latitude if they are degrees"
            )
        return points
    if len(names) < 2:
        raise InputError(f"{names[0]} alone is no position; give latitude and longitude, or metres")
    if names[0] != "latitude" and not re.search("[NS]", samples[0].upper()):
        columns.reverse()
    latitude, longitude = np.radians(_degrees(*columns))
    normal = _RADIUS / np.sqrt(1 - _SQUARED_ECCENTRICITY * np.sin(latitude) ** 2)
    across, up = normal * np.cos(latitude), normal * (1 - _SQUARED_ECCENTRICITY) * np.sin(latitude)
    return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), up])


def _degrees(latitudes: list[str], longitudes: list[str]) -> np.ndarray:
    """Both in decimal degrees; a receiver writes 50° 46.15′ as 5046.15, with leading zeros."""
    texts = [latitudes, longitudes]
    packed = any(
        re.search(rf"^[^0-9\n]*[0-9]{{{digits}}}", "\n".join(column), re.MULTILINE)
        for column, digits in zip(texts, (3, 4))
    )
    angles = np.array([[_angle(text, packed) for text in column] for column in texts])
    for column, values, largest in zip(texts, angles, (90, 360)):
        for row in np.flatnonzero(np.abs(values) > largest):
            raise InputError(
                f"{column[row]!r} in row {row + 1} is no latitude or longitude; write it as "
                "50.769264 or 5046.155854N, or name the columns x and y if they are metres"
            )
    return np.where((angles == 0).all(axis=0), np.nan, angles)  # a receiver without a fix


def _angle(text: str, packed: bool) -> float:
    """NaN if `text` is empty, and infinite if it is no angle."""
    match = _ANGLE.fullmatch(text.upper())
    if match is None:
        return float(decimal_text(text) or ("inf" if text else "nan"))
    before, *parts, after = match.groups("0")
    degrees, minutes, seconds = (float(part.replace(",", ".")) for part in parts)
    if packed and match[3] is None:
        degrees, minutes = divmod(degrees, 100)
    size = degrees + minutes / 60 + seconds / 3600 if max(minutes, seconds) <= 60 else np.inf
    return -size if {before, after} & {"S", "W", "-"} else size
