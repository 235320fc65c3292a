"""Readings, and other values that belong to coils, from arrays, mappings and pandas."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from symriesz.errors import InputError
from symriesz.models.coils import Coil, as_coil
from symriesz.text import numbers


def readings_table(coils: tuple[Coil, ...], readings: Any) -> np.ndarray:
    """A row for each sounding, with NaN for a gap. Labels that name coils are followed."""
    try:
        if labels := _labels(readings):
            columns = [readings[_label_of(coil, labels)] for coil in coils]
            readings = np.array(columns, dtype=float).T
        table: np.ndarray = np.atleast_2d(np.ma.asarray(readings, dtype=float).filled(np.nan))
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"the readings must be numbers: {error}") from error
    if table.ndim != 2 or table.shape[1] != len(coils) or np.isinf(table).any():
        raise InputError(
            f"each row needs one finite reading for each of the {len(coils)} coils, or NaN for a "
            f"gap; the readings have the shape {table.shape}"
        )
    return table


def per_coil(given: Any, coils: tuple[Coil, ...], what: str, default: float) -> np.ndarray:
    """One value for all coils, one for each, or values by name."""
    if isinstance(given, Mapping) or _labels(given):
        values = np.full(len(coils), default)
        for name, value in given.items():
            if not (alike := _alike(as_coil(name), coils)):
                raise InputError(
                    f"{what} names {name}, but the coils are {', '.join(c.name for c in coils)}"
                )
            values[[coil in alike for coil in coils]] = float(numbers.number(value, what).value)
        return values
    items = numbers.one_or_many(default if given is None else given, what)
    if len(items) not in (1, len(coils)):
        raise InputError(f"give one {what} for all coils, or one for each of the {len(coils)}")
    return np.full(len(coils), [float(numbers.number(item, what).value) for item in items])


def _labels(given: Any) -> dict[Coil, Any]:
    """The keys, columns or index entries that are names of coils."""
    found = {}
    for label in given.keys() if hasattr(given, "keys") else ():  # noqa: SIM118
        try:
            found[as_coil(label)] = label
        except InputError:
            continue
    return found


def _label_of(coil: Coil, labels: Mapping[Coil, Any]) -> Any:
    alike = [coil] if coil in labels else _alike(coil, tuple(labels))
    alike = [label for label in alike if label.height in (0, coil.height)]
    if len(alike) != 1:
        names = ", ".join(map(str, labels.values()))
        raise InputError(f"no single label of the readings is {coil.name}; they are {names}")
    return labels[alike[0]]


def _alike(named: Coil, coils: tuple[Coil, ...]) -> list[Coil]:
    """The coils that a name may stand for: height and frequency may be left out."""
    alike = [c for c in coils if (c.orientation, c.spacing) == (named.orientation, named.spacing)]
    return [named] if named in alike and (named.height or named.frequency) else alike
