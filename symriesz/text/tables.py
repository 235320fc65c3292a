"""Read a table of numbers as people and spreadsheets save it, or refuse it by line."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from statistics import mode

from symriesz import limits
from symriesz.errors import InputError
from symriesz.text import headers
from symriesz.text.cells import decimal_text, is_missing, is_number, resembles_number
from symriesz.text.decoding import FilePath, read_text
from symriesz.text.rows import Row, comments_above, find_separator, refusal, split_rows

# Needs no more normalising and is within every limit: the quick path for large files.
_PLAIN = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]{1,999})?(?:e[+-]?[0-9]{1,3})?")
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

    def numbers(self, wanted: Sequence[int], *, allow_missing: bool = False) -> list[list[str]]:
        """The `wanted` columns as normalised decimal text, with "" for a missing value."""
        converted = [
            [
                text
                if _PLAIN.fullmatch(text := cell.replace(",", "."))
                else self._number(row, column, allow_missing)
                for row, cell in enumerate(self.columns[column])
            ]
            for column in wanted
        ]
        self._check_decimal_marks(wanted)
        return converted

    def refuse_cell(self, row: int, column: int, cause: str) -> InputError:
        """The error for one cell; `cause` continues a sentence about its content."""
        name = repr(self.names[column]) if self.names and self.names[column] else column + 1
        cell = self.columns[column][row]
        content = repr(cell[:40]) if cell else "an empty cell"
        return refusal(self.path, self.lines[row], f"{content} in column {name} {cause}")

    def refuse_header(self, cause: str) -> InputError:
        """The error for the columns as a whole."""
        return refusal(self.path, self.header_line, cause)

    def _number(self, row: int, column: int, allow_missing: bool) -> str:
        cell = self.columns[column][row]
        text = decimal_text(cell)
        if text is None:
            if not is_missing(cell):
                cause = "is not a finite number; write one such as 1234.5, without units or groups"
                raise self.refuse_cell(row, column, cause)
            if not allow_missing:
                raise self.refuse_cell(row, column, "is a missing value; fill in or remove the row")
            return ""
        if not _PLAIN.fullmatch(text) and _is_oversized(text):
            cause = f"is past the limit of {limits.NUMBER_DIGITS:,} digits; round or rescale it"
            raise self.refuse_cell(row, column, cause)
        return text

    def _check_decimal_marks(self, wanted: Sequence[int]) -> None:
        """Refuse commas or points that could be grouping thousands."""
        comma = self._find(wanted, lambda cell: "," in cell)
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


def read_table(path: FilePath, known: headers.KnownName, *, max_rows: int | None = None) -> Table:
    """Read a table. `known` recognises column names, to tell the header from other text."""
    text = read_text(path)
    separator = find_separator(text)
    stream = split_rows(path, text, separator)
    rows = list(islice(stream, None if max_rows is None else max_rows + _LEADING_ROWS))
    leading = rows[:_LEADING_ROWS]
    start = headers.first_data_row(leading)
    if start == len(leading):
        raise InputError(f"{path} has no rows of numbers; check that it is the right file")
    width = mode(headers.filled_width(row.cells) for row in leading[start:])

    header = headers.find_header(rows[:start], width, separator, known)
    if header is None:
        titles = 0
        while titles < start and headers.is_title(rows[titles].cells, width):
            titles += 1
        rows = rows[titles:]
        comments = comments_above(text, rows[0].line, separator)
        header = headers.find_commented_header(comments, width, known)
    else:
        rows = [row for row in rows if row.line > header.line]
    units = rows.pop(0).cells if header and rows and headers.is_units_row(rows[0].cells) else []
    if not rows:
        raise InputError(f"{path} has a header but no data; check that it is the right file")
    if max_rows is not None and (len(rows) > max_rows or next(stream, None)):
        raise InputError(f"{path} has more rows than the limit of {max_rows:,}; use fewer")

    full_width = headers.filled_width(header.cells) if header else width
    numeric_width = mode(
        headers.filled_width([cell if resembles_number(cell) else "" for cell in row.cells])
        for row in rows[:_LEADING_ROWS]
    )
    _square(path, rows, min(numeric_width, full_width), full_width)
    return Table(
        path=path,
        separator=separator,
        names=header.cells[:full_width] if header else None,
        header_line=(header or rows[0]).line,
        units=(units + [""] * full_width)[:full_width],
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
