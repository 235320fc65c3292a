"""The rows of an accuracy table in words and figures."""

from collections.abc import Iterable, Sequence
from typing import Any

from symriesz.display.digits import figure_or_bound, outwards, scientific
from symriesz.display.table import Proven, Table
from symriesz.text.writing import csv_text

SHOWN_DIGITS, _ENCLOSURE_DIGITS = 4, 12
# The heading of each column, and its name in CSV and in a row.
_COLUMNS = {
    "n": "n", "order": "order", "max error": "max_error", "L2 error": "l2_error", "rate": "rate",
    "rank": "rank", "condition": "condition", "dps": "dps", "in double": "double_error",
}  # fmt: skip


def max_error(row: Any) -> str:
    if row.max_range is None:
        return ""
    text = figure_or_bound(row.max_range, SHOWN_DIGITS)
    return Proven(text) if row.proven else text


def rough(value: Any) -> str:
    return "" if value is None else scientific(value, 2)


def whole(value: int | None) -> str:
    return "" if value is None else str(value)


def _cells(row: Any) -> list[str]:
    l2_error = "" if row.l2_range is None else figure_or_bound(row.l2_range, SHOWN_DIGITS)
    rate = "" if row.rate is None else f"{row.rate:z.2f}"
    return [
        whole(row.n), whole(row.order), max_error(row), l2_error, rate, whole(row.rank),
        rough(row.condition), whole(row.dps), rough(row.double_error),
    ]  # fmt: skip


def notes(rows: Iterable[Any]) -> list[str]:
    """Each note once, with the rows that have it."""
    sizes: dict[tuple[str, int | None], list[str]] = {}
    for row in filter(lambda row: row.note, rows):
        sizes.setdefault((row.note, row.order), []).append(str(row.n))
    orders: dict[tuple[str, str], list[str]] = {}
    for (note, order), each in sizes.items():
        orders.setdefault((note, ", ".join(each)), []).append(whole(order))
    return [
        f"n = {n}{' at order ' * any(each)}{', '.join(each)}: {note}."
        for (note, n), each in orders.items()
    ]


def legend(rows: Sequence[Any]) -> list[str]:
    marks = ["* Proven in ball arithmetic."] * any(row.proven for row in rows)
    marks += ["< An upper bound: the error was not resolved."] * any(row.is_bound for row in rows)
    return [" ".join(marks)] * bool(marks)


def as_table(title: str, rows: Sequence[Any], points: int) -> Table:
    meanings = (
        f"The maximum error is over {points} equally spaced points. Rate: its observed order in n. "
        "Dps: working digits. In double: the maximum error in double precision."
    )
    caption = f"{title}: errors" if title else "Errors"
    return Table(
        f"{caption} on exact data, without regularization",
        [*_COLUMNS],
        [*map(_cells, rows)],
        "\n".join([meanings, *legend(rows), *notes(rows)]),
        booktabs=True,
    )


def as_csv(rows: Sequence[Any]) -> str:
    def proof(row: Any) -> list[str]:
        return (
            ["yes", *outwards(row.max_range, _ENCLOSURE_DIGITS)] if row.proven else ["no", "", ""]
        )

    header = [*_COLUMNS.values(), "proven", "proven_low", "proven_high", "note"]
    return csv_text(header, [[*_cells(row), *proof(row), row.note] for row in rows])
