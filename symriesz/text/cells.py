"""What one cell of a table holds: a number, a gap, a unit or a name."""

import re
import unicodedata

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:e[+-]?[0-9]+)?")
# Not NFKC, which would turn 10² into 102.
_SPELLINGS = str.maketrans("−–‐‑－＋．，EDd０１２３４５６７８９", "-----+.,eee0123456789")
_MISSING = re.compile(
    r"|-+|\*+|[–—?.]|[+-]?(?:nan(?:\(ind\))?|1\.#(?:qnan|ind)0*)|n/?a|n\.a\.|<na>|null|none|missing"
    r"|#(?:n/a|nv|div/0!|value!|ref!|num!|name\?|null!)",
    re.IGNORECASE,
)
_UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_COMPLEX = re.compile(
    rf"\(?(?:([+-]?{_UNSIGNED}) ?(?=[+-]))?([+-]?) ?({_UNSIGNED}) ?(?:\*? ?I|[ij])\)?"
)
IS_COMPLEX = "is complex; save the real and imaginary parts as two columns, for value and imag"
_SLIP = re.compile(r".[.,][0-9]")
_BRACKETED = re.compile(r"[\[(]([^\[\]()]*)[\])]$")
_UNIT = re.compile(
    r"[\[(](?:[^0-9]|1/).*[\])]|%|°C?|deg|rad|pp[tm]|a\.u\.|units?|counts"
    r"|(?:1/)?[kMmcµμun]?(?:m|s|sec|S|V|A|Å|g|Hz|K|T|Pa|Gal|eV|[Oo]hms?|Ω)(?:/[a-zA-Z]+|\^?-1)?"
)


def decimal_text(cell: str) -> str | None:
    """The number in `cell` with a point and a plain exponent, or None if there is none."""
    text = cell.translate(_SPELLINGS)
    return text.replace(",", ".").removeprefix("+") if _NUMBER.fullmatch(text) else None


def is_number(cell: str) -> bool:
    """Whether `cell` is a decimal number, with a point or a comma."""
    return decimal_text(cell) is not None


def written_complex(item: object) -> tuple[str, str] | None:
    """The parts, as decimal text, of a number such as ``1.5 - 0.25*I`` or ``(1.5-0.25j)``."""
    text = item.strip().translate(_SPELLINGS) if isinstance(item, str) and "," not in item else ""
    match = _COMPLEX.fullmatch(text)
    return (match[1] or "0", match[2] + match[3]) if match else None


def is_missing(cell: str) -> bool:
    """Whether `cell` is empty or one of the usual marks for no value."""
    return _MISSING.fullmatch(cell) is not None


def resembles_number(cell: str) -> bool:
    """Whether `cell` stands where a number was meant, even if it is malformed."""
    starts_as_one = re.match(r"\W{0,2}(?:\d|inf(?:inity)?$|∞)", cell, re.IGNORECASE)
    return bool(cell) and (starts_as_one is not None or is_missing(cell))


def is_word(cell: str) -> bool:
    """Whether `cell` is text, and no number with a slip in it such as ``O.5``."""
    return bool(cell) and (is_unit(cell) or not (resembles_number(cell) or _SLIP.match(cell)))


def is_unit(cell: str) -> bool:
    """Whether `cell` is a common unit, or any word in brackets."""
    return _UNIT.fullmatch(cell) is not None


def split_unit(heading: str) -> tuple[str, str]:
    """A column's name in lower case, and its unit: ``X [m]`` gives ``x`` and ``m``."""
    heading = unicodedata.normalize("NFKC", heading).strip("' ")
    unit = _BRACKETED.search(heading)
    if unit is None:
        return heading.lower(), ""
    return heading[: unit.start()].strip().lower(), unit[1].strip()
