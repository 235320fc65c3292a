"""TOML as people type it: refusals that say what to write."""

import difflib
import re
import tomllib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from symriesz.errors import InputError
from symriesz.text.decoding import Decoded


def parse_toml(source: Decoded, path: Path) -> dict[str, Any]:
    text = source.text
    try:
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "), parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        hint = "; expressions such as pi/2 need quotes"
        if any(quote in text for quote in "“”„‘’"):
            hint = "; use straight quotes, not typographic ones"
        elif "```" in text:
            hint = "; remove the lines of ``` around it"
        elif "\\" in text:
            hint = "; write a path with / or between single quotes"
        # In code pages of two bytes a character, the second may read as a backslash or a quote.
        at = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text
        hint = source.advice(line) or hint
        raise InputError(f"{path} is not valid TOML: {error}{hint}") from None


def as_table(given: Any, what: str) -> Mapping[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"{what} must be a table of keys and values, not {given!r}")
    return given


def check_keys(
    table: Mapping[str, Any],
    known: Sequence[str],
    required: Sequence[str],
    places: Mapping[str, str],
) -> None:
    """`places` says where the keys of other tables belong."""
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(key.lower(), known, 1)
            hint = (
                f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"
            )
            if key in places:
                hint = f"it belongs {places[key]}"
            raise InputError(f"unknown key {key!r}; {hint}")
    for key in required:
        if key not in table:
            raise InputError(f"{key} is missing")
