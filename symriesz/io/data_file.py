"""Files of measurements: node, value and optionally sigma."""

import re
from dataclasses import dataclass
from decimal import Decimal

from symriesz import limits
from symriesz.errors import warn
from symriesz.text.cells import is_number, split_unit
from symriesz.text.decoding import FilePath
from symriesz.text.tables import Table, read_table

# In the order of the columns of a file without a header.
_NAMES = {
    "node": re.compile(r"nodes?|x|x_?i|t|time|position"),
    "value": re.compile(r"values?|[yg](_?i)?|data|rhs|readings?|measurements?|signal"),
    "sigma": re.compile(
        r"sigmas?|σ|sd|std?[ _.]*(dev)?|standard[ _]deviation|([yg]_?)?err(ors?)?|d[yg]"
        r"|unc|uncertainty|noise"
    ),
}
_INDEX_NAME = re.compile(r"|unnamed: \d+|index|level_0|id|row|no\.?")
_RELATIVE = re.compile(r"[%‰]|percent|pct|\brel(ative)?(\b|_)", re.IGNORECASE)
_ADVICE = "name the columns node, value and optionally sigma in a header"


@dataclass(frozen=True)
class DataFile:
    """Measurements as decimal text, with every digit that was written."""

    nodes: tuple[str, ...]
    values: tuple[str, ...]
    sigma: tuple[str, ...] | None


def read_data(path: FilePath) -> DataFile:
    """Read nodes, values and, if the file has them, standard deviations.

    Raises
    ------
    InputError
        With the line and the cause, if anything is missing, not finite or ambiguous.
    """
    table = read_table(path, lambda heading: _role(heading) is not None, max_rows=limits.NODES)
    wanted = _by_position(table) if table.names is None else _by_name(table, table.names)
    relative = [bool(_RELATIVE.search(table.names[c])) for c in wanted[1:]] if table.names else []
    if relative == [False, True]:
        raise table.refuse_header(
            "sigma is a relative error here; give it in the unit of the values"
        )
    nodes, values, *rest = map(tuple, table.numbers(wanted))
    sigma = rest[0] if rest else None
    for row, deviation in enumerate(sigma or ()):
        if Decimal(deviation) <= 0:
            raise table.refuse_cell(row, wanted[2], "is a sigma, which must be above zero")
    return DataFile(nodes, values, sigma)


def _role(heading: str) -> str | None:
    name = split_unit(heading)[0]
    return next((role for role, pattern in _NAMES.items() if pattern.fullmatch(name)), None)


def _by_position(table: Table) -> list[int]:
    columns = [index for index, cells in enumerate(table.columns) if any(cells)]
    if len(columns) not in (2, 3) or columns[-1] - columns[0] >= len(columns):
        raise table.refuse_header(
            f"expected 2 or 3 columns side by side, found {len(table.columns)}; {_ADVICE}"
        )
    if len(columns) == 3 and len(table.lines) > 1 and _counts_rows(table, columns[0]):
        raise table.refuse_header(f"0, 1, 2, ... could be row numbers or nodes; {_ADVICE}")
    return columns


def _by_name(table: Table, names: list[str]) -> list[int]:
    columns = [index for index in range(len(names)) if not _is_filler(table, names, index)]
    found: dict[str, int] = {}
    for role in _NAMES:
        matches = [index for index in columns if _role(names[index]) == role]
        exact = [index for index in matches if split_unit(names[index])[0] == role]
        if len(matches := exact or matches) > 1:
            rivals = " and ".join(repr(names[index]) for index in matches)
            raise table.refuse_header(f"{rivals} could each be the {role}; {_ADVICE}")
        if matches:
            found[role] = matches[0]
    others = [index for index in columns if index not in found.values()]

    if "node" in found and "value" in found:
        numeric = [names[index] for index in others if is_number(table.columns[index][0])]
        if numeric and "sigma" not in found:
            warn(f"{table.path}: column {numeric[0]!r} is not used; name it sigma if it is that")
        return list(found.values())

    in_order = dict(zip(_NAMES, columns))
    if len(columns) not in (2, 3) or not found.items() <= in_order.items():
        raise table.refuse_header(f"cannot tell nodes from values in {names}; {_ADVICE}")
    if len(columns) == 3 and "sigma" not in found:
        warn(f"{table.path}: column {names[columns[2]]!r} is taken as sigma; {_ADVICE}")
    return columns


def _is_filler(table: Table, names: list[str], column: int) -> bool:
    """Whether a column is blank, or an index as pandas and R write it."""
    cells = table.columns[column]
    if not names[column] and not any(cells):
        return True
    if not _INDEX_NAME.fullmatch(names[column].lower()):
        return False
    # An index that was sorted or filtered no longer counts, but is still whole numbers.
    return _counts_rows(table, column) or (len(names) > 2 and all(map(str.isdigit, cells)))


def _counts_rows(table: Table, column: int) -> bool:
    return all(cell == str(row) for row, cell in enumerate(table.columns[column]))
