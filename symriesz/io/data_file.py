"""Files of measurements: nodes, values, and optionally imaginary parts and sigma."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from symriesz import limits
from symriesz.errors import InputError, warn
from symriesz.io.data_columns import assign_columns
from symriesz.io.data_table import choose_table
from symriesz.text import numbers
from symriesz.text.decoding import FilePath
from symriesz.text.tables import Table, make_table

_SIGNED = ("node", "value", "imag")
_LARGEST_INDEX = 1_000_000


@dataclass(frozen=True)
class DataFile:
    """Measurements as decimal text, with every digit that was written.

    `dropped` counts the rows that were left out for a missing value.
    """

    nodes: tuple[str, ...]
    values: tuple[str, ...]
    sigma: tuple[str, ...] | None
    imag: tuple[str, ...] | None = None
    dropped: int = 0
    headings: dict[str, str] = field(default_factory=dict, compare=False, repr=False)


def read_data(
    path: FilePath,
    *,
    node: str | int | None = None,
    value: str | int | None = None,
    imag: str | int | None = None,
    sigma: str | int | None = None,
    table: int | None = None,
    node_range: Sequence[Any] | None = None,
    drop_missing: bool = False,
    negate: str | Sequence[str] = (),
) -> DataFile:
    """Read nodes, values and, if the file has them, standard deviations.

    Parameters
    ----------
    node, value, imag, sigma : name in the header, or index from 0, optional
        Once `node` and `value` are picked, only picked columns are read.
    table : int, optional
        Which of the file's tables, from 0, if several fit.
    node_range : (low, high), optional
        Keep the rows with low ≤ node ≤ high. Either may be None.
    drop_missing : bool
        Leave out rows with a missing value, and warn with their count, in place of refusing them.
    negate : "node", "value" or "imag", or a list of them
        Turn the sign of these, as for a column of −Im Z. No sign changes otherwise.

    Raises
    ------
    InputError
        With the line and the cause, if anything is missing, not finite or ambiguous.
    """
    given = {"node": node, "value": value, "imag": imag, "sigma": sigma}
    picks = {role: _pick(pick, role) for role, pick in given.items() if pick is not None}
    number = None if table is None else numbers.integer(table, "table", 0, _LARGEST_INDEX)
    negated, bounds = _negated(negate, imag is not None), _bounds(node_range)
    if drop_missing not in (True, False):
        raise InputError(f"drop_missing must be true or false, not {drop_missing!r}")

    section, picked = choose_table(path, picks, number)
    # Which of its cells a short row has lost is not known, so it is dropped whole.
    least = section.block.shape[-1] + 1 if drop_missing else 0
    rows = [row for row in section.rows if len(row.cells) >= least]
    found = make_table(path, section.separator, section.header, section.units, rows)
    columns = assign_columns(found, picked)
    if bounds:
        found = _within(found, columns["node"], bounds, -1 if "node" in negated else 1)
    found, gaps = _complete(found, list(columns.values()), drop_missing)
    if dropped := gaps + len(section.rows) - len(rows):
        total = dropped + len(found.lines)
        warn(f"{path}: dropped {dropped:,} of {total:,} rows, for missing values")
    if len(found.lines) > limits.NODES:
        raise InputError(
            f"{path} has more rows than the limit of {limits.NODES:,}; use fewer, or a node_range"
        )

    texts = dict(zip(columns, map(tuple, found.numbers(list(columns.values())))))
    for row, deviation in enumerate(texts.get("sigma", ())):
        if Decimal(deviation) <= 0:
            remedy = "correct it, or leave it out with node_range"
            if "sigma" not in picks:
                remedy = "if the column is something else, pick columns with node, value and imag"
            cause = f"is a sigma, which must be above zero; {remedy}"
            raise found.refuse_cell(row, columns["sigma"], cause)
    texts |= {role: tuple(map(_opposite, texts[role])) for role in negated}
    headings = {role: found.names[column] for role, column in columns.items() if found.names}
    return DataFile(
        texts["node"], texts["value"], texts.get("sigma"), texts.get("imag"), dropped, headings
    )


def _pick(given: Any, role: str) -> str | int:
    if isinstance(given, str):
        return given
    return numbers.integer(
        given, f"{role}, a column's name or its index from 0,", 0, _LARGEST_INDEX
    )


def _negated(given: Any, has_imag: bool) -> list[str]:
    roles = [] if given is None else numbers.one_or_many(given, "negate")
    for role in roles:
        if role not in _SIGNED:
            raise InputError(f'negate takes "node", "value" or "imag", or a list; not {role!r}')
        if role == "imag" and not has_imag:
            raise InputError("negate names imag, but no column is picked for it; give imag too")
    return roles


def _bounds(given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    ends = numbers.one_or_many(given, "node_range")
    if len(ends) != 2:
        raise InputError(f"node_range must be the lowest and the highest node, not {given}")
    low, high = (
        default if end is None else float(numbers.number(end, "node_range", infinite=True).value)
        for end, default in zip(ends, (-math.inf, math.inf))
    )
    if low > high:
        raise InputError(f"node_range is reversed; give [{high:g}, {low:g}]")
    return low, high


def _within(table: Table, column: int, bounds: tuple[float, float], sign: int) -> Table:
    """The rows whose node is within `bounds`, or is missing."""
    (texts,) = table.numbers([column])
    nodes = [sign * float(text) if text else None for text in texts]
    kept = [row for row, node in enumerate(nodes) if node is None or bounds[0] <= node <= bounds[1]]
    present = [node for node in nodes if node is not None]
    if present and len(kept) == len(nodes) - len(present):
        raise InputError(
            f"{table.path}: no node is within node_range; "
            f"they run from {min(present):g} to {max(present):g}"
        )
    return table.only(kept)


def _complete(table: Table, columns: list[int], drop: bool) -> tuple[Table, int]:
    """The rows that miss no value, and how many do."""
    rows = list(zip(*table.numbers(columns)))
    kept = [row for row, cells in enumerate(rows) if all(cells)]
    if len(kept) < len(rows) and not (drop and kept):
        row = next(row for row, cells in enumerate(rows) if not all(cells))
        remedy = "every row has one" if drop else "fill in or remove the row, or use drop_missing"
        raise table.refuse_cell(row, columns[rows[row].index("")], f"is a missing value; {remedy}")
    return table.only(kept), len(rows) - len(kept)


def _opposite(text: str) -> str:
    return text.removeprefix("-") if text.startswith("-") or not Decimal(text) else f"-{text}"
