"""Tell a table's title, header and units from its data."""

from collections.abc import Callable

from symriesz.text.cells import is_number, is_unit, resembles_number
from symriesz.text.rows import SPACES, Row

KnownName = Callable[[str], bool]


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last one that is not empty."""
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def first_data_row(rows: list[Row]) -> int:
    """The index of the first row that is plainly data; malformed data may lie above it."""
    first_with_number = len(rows)
    for index, (_, cells) in enumerate(rows):
        numbers = sum(map(is_number, cells))
        if numbers >= max(2, sum(map(bool, cells)) / 2) and not _is_pandas_default(cells):
            return index
        if numbers:
            first_with_number = min(first_with_number, index)
    return first_with_number


def find_header(above: list[Row], width: int, separator: str, known: KnownName) -> Row | None:
    """The row that best names `width` columns, among those `above` the data."""
    candidates = []
    for line, cells in above:
        names = _attach_units(cells) if separator == SPACES else cells
        recognised = sum(map(known, names))
        fits = filled_width(names) == width
        if separator == SPACES:  # any title splits into words
            plausible = fits or recognised > len(names) / 2
        else:
            plausible = recognised > 0 or filled_width(names) > 1
        if plausible and (_is_words(names) or _is_pandas_default(names)):
            # Of equals, a known header is the first, so that nothing below it is lost.
            rank = (recognised, fits, not is_units_row(names), -line if recognised else line)
            candidates.append((rank, Row(line, names)))
    return max(candidates)[1] if candidates else None


def find_commented_header(comments: list[Row], width: int, known: KnownName) -> Row | None:
    """The last comment that has a name for each column, with at least half of them known."""
    for line, cells in reversed(comments):
        names = _attach_units(cells)
        if filled_width(names) >= width and sum(map(known, names)) >= max(1, len(names) / 2):
            return Row(line, names) if _is_words(names) and len(names) <= width + 1 else None
    return None


def is_units_row(cells: list[str]) -> bool:
    """Whether the row gives units, such as ``m, mS/m, -``."""
    return all(is_unit(cell) or cell in ("", "-", "–") for cell in cells)


def is_title(cells: list[str], width: int) -> bool:
    """Whether a row above a table without a header cannot be a malformed row of it."""
    numeric = sum(map(resembles_number, cells))
    is_prose = filled_width(cells) > width and numeric < len(cells) / 2
    return not numeric or (is_prose and not resembles_number(cells[0]))


def _is_words(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return bool(filled) and not resembles_number(filled[0]) and not any(map(is_number, filled))


def _is_pandas_default(cells: list[str]) -> bool:
    return cells in (["", "0", "1"], ["", "0", "1", "2"])


def _attach_units(words: list[str]) -> list[str]:
    """Join ``x`` and ``[m]``, which a space has split."""
    names: list[str] = []
    for word in words:
        if names and word.startswith(("[", "(")) and not is_unit(names[-1]):
            names[-1] += " " + word
        else:
            names.append(word)
    return names
