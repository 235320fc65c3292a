"""Which table of a data file is meant."""

from itertools import pairwise

from symriesz import limits
from symriesz.errors import InputError, warn
from symriesz.io.data_columns import Picks, is_known, listing, matching, named_column
from symriesz.text.cells import IS_COMPLEX, decimal_text, written_complex
from symriesz.text.decoding import FilePath, decode_file
from symriesz.text.headers import numbers_columns
from symriesz.text.sections import Section, find_sections

# Other tables, and rows outside a range, may make a file this much longer than its nodes.
_ROWS_PER_NODE = 10
_MOST_LISTED = 12


def choose_table(
    path: FilePath, picks: Picks, number: int | None
) -> tuple[Section, dict[str, int]]:
    """The table of that `number`, or the only one that has the picked columns; and those."""
    source = decode_file(path)
    names = [pick for pick in picks.values() if isinstance(pick, str)]
    picking = bool(picks) or number is not None

    def known(heading: str) -> bool:
        return any(matching(name, [heading]) for name in names) if picks else is_known(heading)

    most = _ROWS_PER_NODE * limits.NODES
    sections = find_sections(path, source.text, known, picking=picking, most_rows=most)
    if sections is None:
        raise InputError(
            f"{path} has over {most:,} rows, far past the limit of {limits.NODES:,}; use fewer"
        )
    _find_pandas_header(sections[0], names)

    fitting, cause = {}, f"there is no table {number}"
    for index, section in enumerate(sections):
        if number in (None, index):
            try:
                fitting[index] = _columns(section, picks)
            except InputError as error:
                alone = number is not None or len(sections) == 1
                cause = str(error) if alone else f"no table has the columns {list(picks.values())}"
    if len(fitting) != 1:
        if fitting:
            cause = f"{len(fitting)} tables fit; choose one, as in table = {max(fitting)}"
            cause += _remark_between([sections[index] for index in fitting])
        found = _overview(sections)
        raise InputError(f"{path}: {cause}{source.advice(found + ''.join(names))}. Found:{found}")
    ((index, columns),) = fitting.items()
    for doubt in sections[index].doubts:
        warn(f"{path}: {doubt}")
    return sections[index], columns


def _columns(section: Section, picks: Picks) -> dict[str, int]:
    margin, names = section.margin, section.names
    columns = {
        role: margin
        + (pick if isinstance(pick, int) else named_column(pick, names and names[margin:]))
        for role, pick in picks.items()
    }
    for role, column in columns.items():
        if any(map(written_complex, section.rows[0].cells[column : column + 1])):
            raise InputError(f"column {picks[role]!r} {IS_COMPLEX}")
        if not section.holds_numbers(column):
            raise InputError(f"there are no numbers in column {picks[role]!r}")
        if (first := next(each for each in columns if columns[each] == column)) != role:
            raise InputError(f"{first} and {role} are both column {column}; pick different ones")
    return columns


def _overview(sections: list[Section]) -> str:
    lines = [
        f"\n  table {index}, lines {section.rows[0].line} to {section.rows[-1].line}: "
        + listing(section.names, section.block.width, section.margin)
        for index, section in enumerate(sections[:_MOST_LISTED])
    ]
    more = len(sections) - _MOST_LISTED
    return "".join(lines) + f"\n  and {more:,} more" * (more > 0)


def _remark_between(sections: list[Section]) -> str:
    for first, second in pairwise(sections):
        if len(text := second.block.above) == 1 and first.block.below == text:
            return f"; if they are one table, correct line {text[0].line} or start it with #"
    return ""


def _find_pandas_header(section: Section, names: list[str]) -> None:
    """A first row 0, 1 is either data, or what pandas writes over columns without names."""
    first, *rest = section.rows
    if section.header or first.line > 1 or not rest or not numbers_columns(first.cells):
        return
    columns = list(zip(*(row.cells for row in rest)))
    whole = [{cell.lstrip("-").isdigit() for cell in column if cell} for column in columns]
    if not names and (not columns or {True, False} in whole):
        return  # pandas writes 1.0 among decimals
    nodes = [float(decimal_text(cell) or "nan") for cell in columns[0]]
    # Decimals that are in order without the row, and out of order with it, speak for a header.
    is_header = {True} not in whole and _in_order(nodes) and not _in_order([0, *nodes])
    row = ",".join(first.cells)
    if names or is_header:
        section.header, section.rows = None if is_header and not names else first, rest
        doubt = f"line 1, {row}, is taken as a header of pandas; write 0.0 in it if it is data"
    else:
        doubt = (
            f"line 1, {row}, is ambiguous: it is taken as data, but may be a header of pandas; "
            "delete it if it is that, or else write 0.0 in it"
        )
    section.doubts += [] if names else [doubt]


def _in_order(nodes: list[float]) -> bool:
    return all(a < b for a, b in pairwise(nodes)) or all(a > b for a, b in pairwise(nodes))
