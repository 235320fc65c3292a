"""Find the names of a table's columns in the text above it."""

from collections.abc import Callable

from symriesz.text.cells import is_number, is_unit, is_word
from symriesz.text.rows import SPACES, Row, attach_units, is_comment, ways_to_split

KnownName = Callable[[str], bool]

# Each line is split in several ways, so only those near the table are tried.
_LOOSE_LINES = 60


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last one that is not empty."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def find_header(
    above: list[Row], lines: dict[int, str], width: int, separator: str, known: KnownName
) -> Row | None:
    """The names from which columns may be guessed.

    They are one of the rows `above` the data, or else a comment among the `lines` there with at
    least half of its names known, since NumPy and gnuplot put the header in one.
    """

    def rank(row: Row) -> tuple[int, ...]:
        recognised = sum(map(known, row.cells))
        # Of equals, a known header is the first, so that nothing below it is lost.
        place = -row.line if recognised else row.line
        return recognised, filled_width(row.cells) == width, not is_units_row(row.cells), place

    def is_plausible(row: Row) -> bool:
        recognised, fits, *_ = rank(row)
        if separator == SPACES:  # any title splits into words
            return bool(fits) or recognised > len(row.cells) / 2
        return recognised > 0 or filled_width(row.cells) > 1

    comments = (
        row
        for row in reversed(_loose_rows(lines, separator))
        if is_comment(lines[row.line])
        and width <= filled_width(row.cells) <= len(row.cells) <= width + 1
        and sum(map(known, row.cells)) >= len(row.cells) / 2
    )
    best = max(filter(is_plausible, _worded_rows(above, separator)), key=rank, default=None)
    return best or next(comments, None)


def find_names(
    above: list[Row], lines: dict[int, str], width: int, separator: str, picked: KnownName
) -> Row | None:
    """The names among which the user has `picked`.

    Nothing is guessed from them, so any line serves that has a word for each column, however
    it is split.
    """
    own = _worded_rows(above, separator)

    def rank(row: Row) -> tuple[int, ...]:
        are_names = sum(map(is_unit, row.cells)) <= len(row.cells) / 2
        fits = filled_width(row.cells) == width
        return sum(map(picked, row.cells)), fits, are_names, row in own, row.line

    def is_aligned(row: Row) -> bool:
        surplus = filled_width(row.cells) - width
        in_place = separator != SPACES and row in own
        return surplus == 0 or (in_place and (surplus > 0 or any(map(picked, row.cells))))

    candidates = own[-_LOOSE_LINES:] + _loose_rows(lines, separator)
    return max(filter(is_aligned, candidates), key=rank, default=None)


def is_units_row(cells: list[str]) -> bool:
    """Whether the row gives units, such as ``m, mS/m, -``."""
    return all(is_unit(cell) or cell in ("", "-", "–") for cell in cells)


def numbers_columns(cells: list[str]) -> bool:
    """Whether the row is 0, 1, 2, ..., as pandas heads columns that have no names."""
    return len(cells) > 1 and all(cell == str(index) for index, cell in enumerate(cells))


def is_pandas_default(cells: list[str]) -> bool:
    """Whether the row numbers the columns beside an index, and so cannot be data."""
    return cells[:1] == [""] and numbers_columns(cells[1:])


def _worded_rows(rows: list[Row], separator: str) -> list[Row]:
    if separator == SPACES:
        rows = [Row(line, attach_units(cells)) for line, cells in rows]
    return [row for row in rows if _is_words(row.cells) or is_pandas_default(row.cells)]


def _loose_rows(lines: dict[int, str], separator: str) -> list[Row]:
    return [
        Row(number, cells)
        for number, line in list(lines.items())[-_LOOSE_LINES:]
        for cells in ways_to_split(line, separator)
        if _is_words(cells)
    ]


def _is_words(cells: list[str]) -> bool:
    return any(map(is_word, cells)) and not any(map(is_number, cells))
