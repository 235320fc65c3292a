"""Find the tables of a file among preambles, parameters, units and footers.

A row is never lost in silence if it could be data. Without picked columns it stays in its table,
to be refused there. With them, one at the edge of a table is left out with a warning.
"""

from dataclasses import dataclass, field
from itertools import filterfalse, islice, pairwise, takewhile

from symriesz.errors import InputError
from symriesz.text import headers
from symriesz.text.blocks import Block, find_blocks, is_rule, trim
from symriesz.text.cells import is_number, is_word
from symriesz.text.decoding import FilePath
from symriesz.text.headers import KnownName, filled_width
from symriesz.text.rows import (
    SPACES,
    Row,
    find_separator,
    first_lines,
    is_comment,
    split_lines,
    split_rows,
    unwrapped,
)

_MOST_DOUBTS = 10


@dataclass(eq=False)
class Section:
    """One table, with its rows as they are written, and what to doubt if it is used."""

    separator: str
    header: Row | None
    units: list[str]
    rows: list[Row]
    block: Block
    doubts: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str] | None:
        return self.header.cells[: filled_width(self.header.cells)] if self.header else None

    @property
    def margin(self) -> int:
        """How many columns are blank from top to bottom, before the first that is not."""
        rows = [self.header, *self.rows] if self.header else self.rows
        return min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows)

    def holds_numbers(self, column: int) -> bool:
        return any(column < len(cells) and is_number(cells[column]) for _, cells in self.rows)


def find_sections(
    path: FilePath, text: str, known: KnownName, *, picking: bool, most_rows: int
) -> list[Section] | None:
    """The tables in `text`, or None past `most_rows`. `known` recognises names of columns."""
    text = unwrapped(text)
    separator = find_separator(text)
    try:
        rows = list(islice(split_rows(path, text, separator), most_rows + 1))
    except InputError:
        if not picking:
            raise
        # Instruments copy their operator's notes without escaping quotes.
        rows = list(islice(split_lines(text, separator), most_rows + 1))
    if len(rows) > most_rows:
        return None
    lines = first_lines(text, rows[-1].line if rows else 0)
    opens_with_comments = bool(rows) and any(map(is_comment, lines[: rows[0].line]))

    def between(after: int, before: int) -> dict[int, str]:
        return {number: lines[number - 1] for number in range(after + 1, before)}

    def parted(first: list[Row], second: list[Row]) -> bool:
        """Whether empty lines or comments are followed by other columns, or by a new header."""
        if not picking:
            return False
        widths = [{filled_width(row.cells) for row in rows} for rows in (first, second)]
        skipped = between(first[-1].line, second[0].line)
        comments = {number: line for number, line in skipped.items() if is_comment(line)}
        header = headers.find_names([], comments, max(widths[1]), separator, known)
        if header and (opens_with_comments or any(map(known, header.cells))):
            return True
        return widths[0].isdisjoint(widths[1]) and len(first) + len(second) > 2

    sections: list[Section] = []
    for block in find_blocks(rows, parted):
        previous = sections[-1] if sections else None
        above = between(previous.block.rows[-1].line if previous else 0, block.rows[0].line)
        section = _section(block, above, separator, known, picking)
        renamed = previous and section.names != previous.names
        if previous and renamed and section.header and _may_continue(previous, section):
            previous.doubts.append(
                f"line {section.header.line} is taken as the header of another table; "
                "delete it if the table goes on"
            )
        if previous and (previous.block.width == block.width or not block.above):
            section.header = section.header or previous.header
        sections.append(section)
    if not sections:
        raise InputError(f"{path} has no rows of numbers; check that it is the right file")
    return _without_parameters(sections, known if picking else lambda _: False)


def _section(
    block: Block, lines: dict[int, str], separator: str, known: KnownName, picking: bool
) -> Section:
    header = _header(block, lines, separator, known, picking)
    first, *rest = block.rows
    # A header may be mostly numbers, such as the times of spectra, after the name of the nodes.
    is_named = header is not None and any(map(known, header.cells))
    if picking and rest and not is_named and is_word(first.cells[0]) and known(first.cells[0]):
        header, block = first, block._replace(above=[*block.above, first], rows=rest)
    under = [row for row in block.above if header is None or row.line > header.line]
    units = under.pop(0).cells if header and under and headers.is_units_row(under[0].cells) else []

    top, rows, bottom = trim(block, bool(header or not block.above))

    def fits(row: Row) -> bool:
        return filled_width(row.cells) == block.width

    # Several lines of text are a preamble or a footer, but a lone one may be a damaged row.
    if header:
        near = [row for row in under if filled_width(row.cells) <= block.width]
        near = [row for row in near if _has_number(row) or (fits(row) and not picking)]
    else:
        near = [row for row in under[-1:] if len(under) <= 2 and fits(row) and _has_number(row)]
    top = [row for row in near + top if row.cells != [str(len(rows))]]  # unless it counts them
    if [row.line for row in block.below] == [block.rows[-1].line + 1]:
        words_count = not picking and separator != SPACES
        bottom += [row for row in block.below if fits(row) and (_has_number(row) or words_count)]
    top, bottom = (list(filterfalse(is_rule, edge)) for edge in (top, bottom))
    if not picking:
        return Section(separator, header, units, top + rows + bottom, block)
    doubts = [
        f"line {line} is left out, as it is unlike the rows of the table: {' '.join(cells)[:60]!r}"
        for line, cells in (top + bottom)[:_MOST_DOUBTS]
    ]
    return Section(separator, header, units, rows, block, doubts)


def _header(
    block: Block, lines: dict[int, str], separator: str, known: KnownName, picking: bool
) -> Row | None:
    """The names of a block's columns. Rows with numbers above it are settings, not data."""
    last = list(takewhile(lambda row: not _has_number(row), reversed(block.above)))[::-1]
    find = headers.find_names if picking else headers.find_header
    header = None if picking else find(last, {}, block.width, separator, known)
    if header is None or filled_width(header.cells) != block.width:
        header = find(block.above, lines, block.width, separator, known)
    among_settings = header and any(_has_number(r) for r in block.above if r.line > header.line)
    return None if header and among_settings and not any(map(known, header.cells)) else header


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _may_continue(first: Section, second: Section) -> bool:
    """Whether two tables could be one, with a damaged row or with a remark."""
    gap = second.block.rows[0].line - first.block.rows[-1].line - 1
    return (gap == 1 or not second.block.above) and first.block.shape == second.block.shape


def _without_parameters(sections: list[Section], picked: KnownName) -> list[Section]:
    """Leave out the settings that stand beside a table: single or labelled rows of numbers."""
    main = max(sections, key=lambda section: (section.block.regular, len(section.block.shape)))
    place = sections.index(main)
    pairs = list(pairwise(sections[max(place - 1, 0) : place + 2]))

    def is_table(section: Section) -> bool:
        block = section.block
        if block.shape == main.block.shape and section.names == main.names:
            return True
        if any(map(picked, section.names or [])):
            return True
        if any(_may_continue(*pair) for pair in pairs if section in pair):
            return True
        return block.regular > 1 and bool(section.header or not is_word(block.rows[0].cells[0]))

    return list(filter(is_table, sections))
