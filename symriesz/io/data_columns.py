"""Which column of a table of measurements is what."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from symriesz.errors import InputError, warn
from symriesz.text.cells import is_number, split_unit
from symriesz.text.tables import Table

# A column for each of "node", "value", "imag" and "sigma" that the user has picked.
Picks = Mapping[str, str | int]

# In the order of the columns of a file without a header.
_NAMES = {
    "node": re.compile(r"nodes?|x|x_?i|t|time|position"),
    "value": re.compile(r"values?|[yg](_?i)?|data|rhs|readings?|measurements?|signal"),
    "sigma": re.compile(
        r"sigmas?|σ|sd|std?[ _.]*(dev)?|standard[ _]deviation|([yg]_?)?err(ors?)?|d[yg]"
        r"|unc|uncertainty|noise"
    ),
}
_IMAGINARY = re.compile(
    r"imag(?!e|ing)|(?<![a-z])(?:[zyemg]?im[zyg]?|z_?[ij2])(?![a-z0-9])|(?-i:[a-z]Im\b)"
    r"|\w ?(?:''|\"|″|′′|’’|”)|reactance|quadrature",
    re.IGNORECASE,
)
_DEVIATION = re.compile(r"err|sigma|σ|sd|std|unc|dev|noise", re.IGNORECASE)
_BESIDE_IMAGINARY = re.compile(r"f|freq\w*(/.*)?|omega|w|ω|z?_?re(al)?(\W.*|z)?|z['′].*")
_INDEX_NAME = re.compile(r"|unnamed: \d+|index|level_0|id|row|no\.?")
_RELATIVE = re.compile(r"[%‰]|percent|pct|\brel(ative)?(\b|_)", re.IGNORECASE)
_UNIT = re.compile(r"/[^/()\[\]]*$|/?(?:\([^()]*\)|\[[^\[\]]*\])$")
_MOST_LISTED = 60
_ADVICE = (
    "pick columns with node, value, imag and sigma, "
    "or name them node, value and optionally sigma in a header"
)


def is_known(heading: str) -> bool:
    """Whether `heading` is a usual name of a column of measurements."""
    beside = _BESIDE_IMAGINARY.fullmatch(split_unit(heading)[0])
    return bool(_role(heading) or _is_imaginary(heading) or beside)


def matching(name: str, headings: list[str]) -> list[int]:
    """The columns of that name: exactly, or else but for a unit, or else but for case too."""
    plain = [_plain(heading) for heading in headings]
    bare = [_UNIT.sub("", each) for each in plain]
    spellings: list[tuple[list[str], Callable[[str], str]]] = [
        (plain, str), (bare, str), (plain, str.casefold), (bare, str.casefold),
    ]  # fmt: skip
    for texts, spell in spellings:
        if found := [i for i, text in enumerate(texts) if spell(text) == spell(_plain(name))]:
            return found
    return []


def named_column(pick: str, names: list[str] | None) -> int:
    """The index of the one column of that name."""
    found = matching(pick, names or [])
    if len(found) > 1:
        places = " and ".join(map(str, found))
        raise InputError(f"the columns {places} are each named {pick!r}; pick one by its index")
    if found:
        return found[0]
    hint = "" if names else "; without a header, pick by index from 0"
    if pick.isdigit():
        hint = "; give an index without quotes"
    if matching(f"-{pick}", names or []) or matching(pick.lstrip("-−"), names or []):
        hint = "; give the name as it is written, and turn a sign with negate"
    raise InputError(f"no column is named {pick!r}{hint}")


def assign_columns(table: Table, picked: dict[str, int]) -> dict[str, int]:
    """The column of each role: those `picked`, and what is then still needed."""
    found = picked if {"node", "value"} <= picked.keys() else _guess(table, picked)
    if table.names and "sigma" in found:
        value, sigma = (table.names[found[role]] for role in ("value", "sigma"))
        if _is_imaginary(sigma):
            raise table.refuse_header(f"{sigma!r} is an imaginary part; pick it as imag, not sigma")
        if _RELATIVE.search(sigma) and not _RELATIVE.search(value):
            raise table.refuse_header(
                "sigma is a relative error here; give it in the unit of the values"
            )
    return found


def listing(names: list[str] | None, width: int, margin: int) -> str:
    """The columns of a table, with the indices that pick them."""
    if names is None:
        return f"{width - margin} columns without a header"
    shown = [f"{index} {name[:40]!r}" for index, name in enumerate(names[margin:]) if name]
    return "columns " + ", ".join(shown[:_MOST_LISTED]) + ", ..." * (len(shown) > _MOST_LISTED)


def _plain(heading: str) -> str:
    text = unicodedata.normalize("NFKC", heading).translate(str.maketrans("−–′’”", "--''\""))
    return "".join(text.replace('"', "''").split())


def _is_imaginary(heading: str, others: Sequence[str] = ()) -> bool:
    """By its own name, or by differing from another as eps_i does from eps_r."""
    name = heading.casefold()
    twin = re.sub(r"(?<=.)i(?![a-z])", "r", name, count=1)
    is_named = _IMAGINARY.search(heading) or (twin != name and twin in map(str.casefold, others))
    return bool(is_named) and not _DEVIATION.search(heading)


def _role(heading: str) -> str | None:
    name = "" if _is_imaginary(heading) else split_unit(heading)[0]
    return next((role for role, pattern in _NAMES.items() if pattern.fullmatch(name)), None)


def _guess(table: Table, picked: dict[str, int]) -> dict[str, int]:
    names = table.names or [""] * len(table.columns)
    columns = [index for index in range(len(names)) if not _is_filler(table, index)]
    free = [index for index in columns if index not in picked.values()]
    found = picked | _by_name(table, names, free, picked)
    others = [index for index in free if index not in found.values()]

    # Beside picked columns and unused ones, a time need not be the node, unless it comes first.
    doubtful = picked and others and "node" not in picked and found.get("node") != columns[0]
    if doubtful or not {"node", "value"} <= found.keys():
        usable = [i for i in free if i in free[:2] or not _is_imaginary(names[i], names)]
        if usable != free:  # what follows an imaginary part is sigma only by its name
            usable = [i for i in usable if i in free[:2] or i == found.get("sigma")]
        found = _by_position(table, usable, picked, found)
        if table.names and "sigma" in found and not _role(names[found["sigma"]]) and not picked:
            warn(f"{table.path}: column {names[found['sigma']]!r} is taken as sigma; {_ADVICE}")
    for index in (index for index in others if index not in found.values() and not picked):
        if _is_imaginary(names[index], names):
            cause = "is an imaginary part, and is not used; pick it with imag"
        elif "sigma" not in found and is_number(table.columns[index][0]):
            cause = "is not used; name it sigma if it is that"
        else:
            continue
        warn(f"{table.path}: column {names[index]!r} {cause}")
        break
    return found


def _by_name(table: Table, names: list[str], free: list[int], picked: Picks) -> dict[str, int]:
    found = {}
    for role in (role for role in _NAMES if role not in picked):
        matches = [index for index in free if _role(names[index]) == role]
        exact = [index for index in matches if split_unit(names[index])[0] == role]
        if len(matches := exact or matches) > 1:
            rivals = " and ".join(repr(names[index]) for index in matches)
            raise table.refuse_header(f"{rivals} could each be the {role}; {_ADVICE}")
        if matches:
            found[role] = matches[0]
    return found


def _by_position(
    table: Table, columns: list[int], picked: dict[str, int], named: dict[str, int]
) -> dict[str, int]:
    names = table.names or [""] * len(table.columns)
    needed = [role for role in ("node", "value") if role not in picked]
    roles = needed + ["sigma"] * ("sigma" in named.keys() - picked.keys() or not picked)
    found = picked | dict(zip(roles, columns))
    fits = len(needed) <= len(columns) <= len(roles) and named.items() <= found.items()
    if table.names or picked:
        if not fits:
            margin = next(i for i in range(len(names)) if names[i] or any(table.columns[i]))
            there = listing(table.names, len(names), margin)
            raise table.refuse_header(f"cannot tell nodes from values in {there}; {_ADVICE}")
    elif not fits or columns[-1] - columns[0] >= len(columns):
        cause = f"expected 2 or 3 columns side by side, found {len(table.columns)}"
        raise table.refuse_header(f"{cause}; {_ADVICE}")
    elif len(columns) == 3 and len(table.lines) > 1 and _counts_rows(table, columns[0]):
        raise table.refuse_header(f"0, 1, 2, ... could be row numbers or nodes; {_ADVICE}")
    return found


def _is_filler(table: Table, column: int) -> bool:
    """Whether a column is blank, or an index as pandas and R write it."""
    cells, names = table.columns[column], table.names
    if not (names and names[column]) and not any(cells):
        return True
    if not names or not _INDEX_NAME.fullmatch(names[column].lower()):
        return False
    # An index that was sorted or filtered no longer counts, but is still whole numbers.
    is_index = len(names) > 2 and all(map(str.isdigit, cells)) and any(names[column:])
    return is_index or _counts_rows(table, column)


def _counts_rows(table: Table, column: int) -> bool:
    return all(cell == str(row) for row, cell in enumerate(table.columns[column]))
