"""Read a table of numbers as people and spreadsheets save it, or refuse it by line."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from statistics import mode

from symriesz import limits
from symriesz.errors import InputError
from symriesz.text import headers
from symriesz.text.blocks import plain_rows, shape_of
from symriesz.text.cells import (
    IS_COMPLEX,
    decimal_text,
    is_missing,
    is_number,
    resembles_number,
    written_complex,
)
from symriesz.text.decoding import FilePath, read_text
from symriesz.text.rows import (
    Row,
    find_separator,
    first_lines,
    has_rows_past,
    refusal,
    split_rows,
    unwrapped,
)

# Needs no more normalising and is within every limit: the quick path for large files.
_PLAIN = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]{1,999})?(?:e[+-]?[0-9]{1,3})?")
_PLAIN_CELLS = re.compile(rf"(?:(?:{_PLAIN.pattern})?\0)*+")
_MAYBE_THOUSANDS = re.compile(r"\D?[1-9][0-9]{0,2},[0-9]{3}")
_LEADING_ROWS = 500


@dataclass(frozen=True)
class Table:
    """Columns of trimmed cells. `names` is None without a header; `lines` locates each row."""

    path: FilePath
    separator: str
    names: list[str] | None
    header_line: int
    units: list[str]
    columns: list[Sequence[str]]
    lines: list[int]

    def numbers(self, wanted: Sequence[int]) -> list[list[str]]:
        """The `wanted` columns as normalised decimal text, with "" for a missing value."""
        converted = [self._column(column) for column in wanted]
        self._check_decimal_marks(wanted)
        return converted

    def only(self, rows: Sequence[int]) -> "Table":
        """The table with just these `rows`."""
        columns: list[Sequence[str]] = [[cells[row] for row in rows] for cells in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])

    def refuse_cell(self, row: int, column: int, cause: str) -> InputError:
        """The error for one cell; `cause` continues a sentence about its content."""
        name = repr(self.names[column]) if self.names and self.names[column] else column + 1
        cell = self.columns[column][row]
        content = repr(cell[:40]) if cell else "an empty cell"
        return refusal(self.path, self.lines[row], f"{content} in column {name} {cause}")

    def refuse_header(self, cause: str) -> InputError:
        """The error for the columns as a whole."""
        return refusal(self.path, self.header_line, cause)

    def _column(self, column: int) -> list[str]:
        cells = self.columns[column]
        if _PLAIN_CELLS.fullmatch("\0".join(cells) + "\0"):
            return list(cells)
        return [
            text if _PLAIN.fullmatch(text := cell.replace(",", ".")) else self._number(row, column)
            for row, cell in enumerate(cells)
        ]

    def _number(self, row: int, column: int) -> str:
        cell = self.columns[column][row]
        text = decimal_text(cell)
        if text is None:
            if not is_missing(cell):
                cause = "is not a finite number; write one such as 1234.5, without units or groups"
                raise self.refuse_cell(row, column, IS_COMPLEX if written_complex(cell) else cause)
            return ""
        if not _PLAIN.fullmatch(text) and _is_oversized(text):
            cause = f"is past the limit of {limits.NUMBER_DIGITS:,} digits; round or rescale it"
            raise self.refuse_cell(row, column, cause)
        return text

    def _check_decimal_marks(self, wanted: Sequence[int]) -> None:
        """Refuse commas or points that could be grouping thousands."""
        with_commas = [column for column in wanted if "," in "".join(self.columns[column])]
        comma = self._find(with_commas, lambda cell: "," in cell)
        if comma is None:
            return
        if point := self._find(wanted, lambda cell: "." in cell):
            cause = f"has a comma, but line {self.lines[point[0]]} has a decimal point"
            raise self.refuse_cell(*comma, f"{cause}; use one decimal mark and no thousands marks")
        # Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
        if self.separator != ";" and self._find(wanted, _has_decimal_comma) is None:
            cause = "has a decimal comma or a thousands mark; use a point, or remove the comma"
            raise self.refuse_cell(*comma, cause)

    def _find(self, wanted: Sequence[int], test: Callable[[str], bool]) -> tuple[int, int] | None:
        for column in wanted:
            for row, cell in enumerate(self.columns[column]):
                if test(cell) and is_number(cell):
                    return row, column
        return None


def read_table(path: FilePath, known: headers.KnownName, most_rows: int, excess: str) -> Table:
    """Read a file that is one long table. `known` recognises the names of its columns.

    Past `most_rows` it is refused, with the words `excess`, before it is split.
    """
    text = unwrapped(read_text(path))
    separator = find_separator(text)
    stream = split_rows(path, text, separator)
    rows = list(islice(stream, _LEADING_ROWS))
    plain = plain_rows(rows, [shape_of(row.cells) for row in rows])
    if not any(plain):
        raise InputError(f"{path} has no rows of numbers; check that it is the right file")
    start = plain.index(True)
    width = mode(headers.filled_width(row.cells) for row in rows[start:])
    lines = dict(enumerate(first_lines(text, rows[start].line - 1), start=1))
    header = headers.find_header(rows[:start], lines, width, separator, known)
    rows = [row for row in rows if row.line > header.line] if header else rows[start:]
    units = rows.pop(0).cells if header and headers.is_units_row(rows[0].cells) else []
    if has_rows_past(text, rows[0].line, most_rows - 1):
        raise InputError(f"{path} has {excess}")
    return make_table(path, separator, header, units, [*rows, *stream])


def make_table(
    path: FilePath, separator: str, header: Row | None, units: list[str], rows: list[Row]
) -> Table:
    """The columns of `rows`. Empty cells that end the header stand for columns without a name."""
    leading = [row.cells for row in rows[:_LEADING_ROWS]]
    width = named = mode(map(headers.filled_width, leading))
    if header:
        width = named = headers.filled_width(header.cells)
    if header and named < len(header.cells):
        # A cell more than the header has may come from a decimal comma, and is no column.
        within = (cells for _, cells in rows if len(cells) <= len(header.cells))
        width = max([named, *map(headers.filled_width, within)])
    numeric_width = mode(
        headers.filled_width([cell if resembles_number(cell) else "" for cell in cells])
        for cells in leading
    )
    _square(path, rows, min(numeric_width, named), width)
    return Table(
        path=path,
        separator=separator,
        names=header.cells[:width] if header else None,
        header_line=(header or rows[0]).line,
        units=(units + [""] * width)[:width],
        columns=list(zip(*(row.cells for row in rows))),
        lines=[row.line for row in rows],
    )


def _square(path: FilePath, rows: list[Row], fewest: int, width: int) -> None:
    """Give every row `width` cells. Only notes and mostly empty columns may be left off."""
    for line, cells in rows:
        if len(cells) == width:
            continue
        if len(cells) < fewest or any(cells[width:]):
            count = len(cells) if len(cells) < fewest else headers.filled_width(cells)
            raise refusal(
                path,
                line,
                f"expected {width} columns, found {count}; look for a lost or extra separator, "
                "an unnamed column or a decimal comma, and start a remark with #",
            )
        cells[:] = (cells + [""] * width)[:width]


def _has_decimal_comma(cell: str) -> bool:
    return "," in cell and not _MAYBE_THOUSANDS.fullmatch(cell)


def _is_oversized(text: str) -> bool:
    mantissa, _, exponent = text.partition("e")
    if len(mantissa) > limits.NUMBER_DIGITS or len(exponent.lstrip("+-0")) > 9:
        return True
    return abs(Decimal(text).adjusted()) > limits.NUMBER_DIGITS
