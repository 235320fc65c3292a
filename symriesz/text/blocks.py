"""Part the rows of a file into blocks of data and the text around them."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby
from statistics import mode
from typing import NamedTuple

from symriesz.text.cells import is_number, is_word
from symriesz.text.headers import filled_width, is_pandas_default
from symriesz.text.rows import Row

# The columns in which a row has numbers.
Shape = tuple[int, ...]


class Block(NamedTuple):
    """Consecutive rows that are data or damaged data, and the rows of text on either side.

    `shape` and `width` are those of most rows, and `regular` counts the rows of that shape.
    """

    above: list[Row]
    rows: list[Row]
    below: list[Row]
    shape: Shape
    width: int
    regular: int


def shape_of(cells: list[str]) -> Shape:
    return tuple([column for column, cell in enumerate(cells) if is_number(cell)])


def plain_rows(rows: list[Row], shapes: list[Shape]) -> list[bool]:
    """Which rows are plainly data: those of mostly numbers, and of any shape that is commoner."""
    shapes = [() if is_pandas_default(row.cells) else shape for row, shape in zip(rows, shapes)]
    plain = [len(s) >= max(2, sum(map(bool, row.cells)) / 2) for row, s in zip(rows, shapes)]
    counts = Counter(filter(None, shapes))
    usual = max(counts, key=lambda shape: (len(shape) > 1, counts[shape]), default=())
    if counts[usual] <= sum(plain):
        return plain
    return [is_plain or shape == usual for is_plain, shape in zip(plain, shapes)]


def find_blocks(rows: list[Row], parted: Callable[[list[Row], list[Row]], bool]) -> list[Block]:
    """The blocks, in order. `parted` tells whether a new one starts after skipped lines."""
    shapes = [shape_of(row.cells) for row in rows]
    is_data = plain_rows(rows, shapes)
    for run in _runs(is_data):
        shape = mode(shapes[run.start : run.stop])
        for outwards in range(run.start - 1, -1, -1), range(run.stop, len(rows)):
            for index in outwards:
                if is_data[index] or not _could_be_data(rows[index].cells, shape):
                    break
                is_data[index] = True

    spans = [span for run in _runs(is_data) for span in _cut(rows, run, parted)]
    spans = [span for span in spans if any(shapes[span.start : span.stop])]
    stops = [0, *(span.stop for span in spans)]
    starts = [*(span.start for span in spans), len(rows)]
    gaps = [rows[stop:start] for stop, start in zip(stops, starts)]
    blocks = []
    for span, above, below in zip(spans, gaps, gaps[1:]):
        counts = Counter(filter(None, shapes[span.start : span.stop]))
        shape = max(counts, key=lambda shape: (counts[shape], len(shape)))
        width = mode(filled_width(rows[index].cells) for index in span if shapes[index] == shape)
        blocks.append(
            Block(above, rows[span.start : span.stop], below, shape, width, counts[shape])
        )
    return blocks


def trim(block: Block, starts_with_data: bool) -> tuple[list[Row], list[Row], list[Row]]:
    """The odd rows at the top of a block, its body, and the odd rows at its bottom.

    A row of too few or too many numbers is damaged, and stays in the body. At the top it may as
    well hold settings, unless the block `starts_with_data`.
    """
    rows, start, stop = block.rows, 0, len(block.rows)
    while stop - start > 1 and _is_odd(rows[stop - 1], block, True):
        stop -= 1
    while stop - start > 1 and _is_odd(rows[start], block, starts_with_data):
        start += 1
    if stop - start > 1 and rows[start].cells == [str(stop - start - 1)]:  # it counts the rows
        start += 1
    return rows[:start], rows[start:stop], rows[stop:]


def is_rule(row: Row) -> bool:
    """Whether a row is a ruled line, such as ``-----``."""
    return not any(map(str.isalnum, "".join(row.cells)))


def _is_odd(row: Row, block: Block, may_be_damaged: bool) -> bool:
    in_place = [row.cells[column] for column in block.shape if column < len(row.cells)]
    if not any(in_place) or is_word(in_place[0]) or is_rule(row):
        return True
    if filled_width(row.cells) == block.width:
        return False
    is_numeric = any(map(is_number, in_place)) and not any(map(is_word, in_place))
    return not (may_be_damaged and is_numeric)


def _runs(marks: list[bool]) -> list[range]:
    groups = (list(group) for mark, group in groupby(range(len(marks)), marks.__getitem__) if mark)
    return [range(group[0], group[-1] + 1) for group in groups]


def _cut(
    rows: list[Row], run: range, parted: Callable[[list[Row], list[Row]], bool]
) -> Iterator[range]:
    breaks = [index for index in run[1:] if rows[index].line > rows[index - 1].line + 1]
    edges, start = [run.start, *breaks, run.stop], run.start
    for before, edge, after in zip(edges, breaks, edges[2:]):
        if parted(rows[before:edge], rows[edge:after]):
            yield range(start, edge)
            start = edge
    yield range(start, run.stop)


def _could_be_data(cells: list[str], shape: Shape) -> bool:
    """Whether, where its neighbours have numbers, a row starts with one or has no words."""
    in_place = [cells[column] for column in shape if column < len(cells)]
    if not any(in_place) or is_pandas_default(cells):
        return False
    return is_number(in_place[0]) or not any(map(is_word, in_place))
