"""Split the text of a table into rows of cells, finding the separator."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from symriesz.errors import InputError
from symriesz.text.cells import is_number, is_unit
from symriesz.text.decoding import FilePath

SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_SAMPLE_LINES = 300
_SAMPLE_WIDTH = 5_000
_LONGEST_PREAMBLE = 2_000_000  # characters
_DECLARATION = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
# A row may start with a spreadsheet's #N/A, #DIV/0! or ####, and is then no comment.
_COMMENT = re.compile(r"\s*(?!#N/A|#NV\b|#[A-Z/0]+[!?]|#{3,}[,;\t])(?:#+|%+|//|```)")
_STARTS_AS_NUMBER = re.compile(r'^[ \t"+.-]{0,40}[0-9].*', re.MULTILINE)
_ONE_QUOTED_CELL = re.compile(r'^"((?:[^"\n]|"")*+)"[,;\t ]*$', re.MULTILINE)
# Lines that are certainly rows: comments and empty rows start otherwise.
_ROW_START = re.compile(r'\n[ \t,;|"]*[\w+.-]')
# What stands before the names in "! x y", "Columns: x y" and "#L x  y".
_LEAD_IN = re.compile(r"^(?:[^\w\s]+\s|[\w ]+[:=]|[A-Z] (?=\S.*\s\s))\s*")


class Row(NamedTuple):
    """The cells of one row, trimmed, and the line on which it starts."""

    line: int
    cells: list[str]


def refusal(path: FilePath, line: int, cause: str) -> InputError:
    """The error for `cause` on a line of a file."""
    return InputError(f"{path}, line {line}: {cause}")


def unwrapped(text: str) -> str:
    """Undo a spreadsheet's quotes around whole rows, which it took for one cell each."""
    rows = _STARTS_AS_NUMBER.findall(text, 0, _LONGEST_PREAMBLE)
    quoted = [row for row in rows if row[0] == '"' and _ONE_QUOTED_CELL.match(row)]
    if 2 * sum(not is_number(row.strip('",;\t ')) for row in quoted) <= len(rows):
        return text
    if declared := _DECLARATION.match(text):  # it is the spreadsheet's, not that of the rows
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    return _ONE_QUOTED_CELL.sub(lambda cell: cell[1].replace('""', '"'), text)


def find_separator(text: str) -> str:
    """The declared separator, or else the one that leaves most of the text in numbers."""
    if declared := _DECLARATION.match(text):
        return declared[1]
    lines = list(islice(filter(None, _content(text)), _SAMPLE_LINES))
    if len(lines) == _SAMPLE_LINES:  # they may all be preamble
        later = _STARTS_AS_NUMBER.finditer(text, sum(map(len, lines)), _LONGEST_PREAMBLE)
        lines += [match[0] for match in islice(later, _SAMPLE_LINES)]
    sample = [line[:_SAMPLE_WIDTH] for line in lines]

    def score(separator: str) -> float:
        rows = [(line, cells) for line in sample if len(cells := _split(line, separator)) > 1]
        weight = 1.0
        if separator == SPACES:  # they also occur in titles, in cells and beside other separators
            weight = 0.9
            rows = [
                (line, cells)
                for line, cells in rows
                if not ("\t" in line and " " in line)
                and sum(map(is_number, cells)) > len(cells) / 2
            ]
        return weight * sum(len(cell) for _, cells in rows for cell in cells if is_number(cell))

    best = max(_SEPARATORS, key=score)
    return best if score(best) else max(",;\t", key="".join(sample).count)


def split_rows(path: FilePath, text: str, separator: str) -> Iterator[Row]:
    """Every row that is neither empty nor a comment."""
    reader = csv.reader(
        (_prepare(line, separator) + "\n" for line in _content(text)),
        delimiter=separator,
        skipinitialspace=True,
    )
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _holds_rows(cells, separator):
                raise refusal(path, line, 'a quote (") is not closed; close or remove it')
            cells = list(map(str.strip, cells))
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise refusal(path, line, 'a cell is too long; look for an unclosed quote (")') from None


def split_lines(text: str, separator: str) -> Iterator[Row]:
    """Like `split_rows`, but a quote that is not closed ends with its line."""
    for number, line in enumerate(_content(text), start=1):
        if any(cells := _split(line[: csv.field_size_limit()], separator)):
            yield Row(number, cells)


def has_rows_past(text: str, line: int, count: int) -> bool:
    """Whether over `count` rows follow `line`. They are not split, so this is quick and lean."""
    if text.count("\n") < line + count:
        return False
    start = sum(len(each) + 1 for each in first_lines(text, line)) - 1
    return any(islice(_ROW_START.finditer(text, start), count, None))


def first_lines(text: str, count: int) -> list[str]:
    """The first lines as they are written, comments included."""
    return list(islice(_lines(text), count))


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def ways_to_split(line: str, separator: str) -> Iterator[list[str]]:
    """The cells of a line that need not keep to the table's `separator`, likeliest first."""
    mark = _COMMENT.match(line)
    whole = line[mark.end() if mark else 0 : _SAMPLE_WIDTH].strip(" ")
    if whole.count('"') == 2 and whole[0] == whole[-1] == '"':
        whole = whole[1:-1]
    for body in dict.fromkeys([whole, _LEAD_IN.sub("", whole)]):
        if separator in body and separator != SPACES:
            yield _split(body, separator)
            continue
        yield from (_split(body, other) for other in _SEPARATORS[:-1] if other in body)
        yield re.split(r"\s{2,}", body.strip())
        yield attach_units(_split(body, SPACES))


def attach_units(words: list[str]) -> list[str]:
    """Join ``x`` and ``[m]``, which a space has split."""
    names: list[str] = []
    for word in words:
        if names and word.startswith(("[", "(")) and (len(names[-1]) < 2 or not is_unit(names[-1])):
            names[-1] += " " + word
        else:
            names.append(word)
    return names


def _lines(text: str) -> Iterator[str]:
    # Lazy, so that a file with too many rows is refused before it is all split.
    return (match[0] for match in re.finditer(r"^.*$", text, re.MULTILINE))


def _content(text: str) -> Iterator[str]:
    """The lines, with comments blanked so that line numbers stay right."""
    for line in _lines(text):
        yield "" if _COMMENT.match(line) or _DECLARATION.match(line) else line


def _prepare(line: str, separator: str) -> str:
    return line.replace("\t", " ").strip() if separator == SPACES else line


def _split(line: str, separator: str) -> list[str]:
    reader = csv.reader([_prepare(line, separator)], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(reader)]


def _holds_rows(cells: list[str], separator: str) -> bool:
    """Whether a quoted cell of several lines has swallowed data."""
    inner_lines = [line for cell in cells for line in cell.split("\n")[1:]]
    return any(sum(map(is_number, _split(line, separator))) > 1 for line in inner_lines)
