"""An entry of a problem file that takes its measurements from a data file."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from symriesz.errors import InputError, warn
from symriesz.io.data_file import read_data
from symriesz.text import numbers
from symriesz.text.cells import is_number
from symriesz.text.data import ComplexColumns, written_decimal

COLUMN_KEYS = ("node", "value", "imag", "sigma")
# The options of `read_data` but sigma, which an entry has without a data file too.
READING_KEYS = ("node", "value", "imag", "table", "node_range", "drop_missing", "negate", "columns")

# Turns the text of a problem file into numbers, with the file's parameters.
Evaluate = Callable[[Any], Any]


def read_entry(entry: Mapping[str, Any], path: Path, evaluate: Evaluate) -> tuple[Any, Any, Any]:
    """The nodes, values and sigma of an `entry` whose data are at `path`."""
    options = {key: entry[key] for key in READING_KEYS if key in entry}
    columns = options.pop("columns", {})
    if twice := columns.keys() & entry.keys():
        raise InputError(f"{min(twice)} is given both in columns and beside it; remove one")
    options |= {**columns, "node_range": evaluate(entry.get("node_range"))}
    picks = [options[key] for key in COLUMN_KEYS if key in options]
    sigma = entry.get("sigma")
    if _is_column(sigma, picks, evaluate):
        options["sigma"], sigma = sigma, None

    found = read_data(path, **options)
    if sigma is not None and found.sigma is not None:
        raise InputError("sigma is given both here and in the data file; remove one")
    name = found.headings.get("imag", "")
    if name.startswith(("-", "−", "–")) and "negate" not in entry:
        warn(
            f"{path}: column {name!r} is used as written, though its name has a minus; "
            'add negate = "imag" to turn its sign, or negate = [] to keep it'
        )
    values: Any = list(map(Decimal, found.values))
    if found.imag is not None:
        values = ComplexColumns(values, list(map(Decimal, found.imag)))
    if found.sigma is not None:
        sigma = list(map(Decimal, found.sigma))
    elif not is_noise_model(sigma):
        sigma = evaluate(sigma)
    return list(map(Decimal, found.nodes)), values, sigma


def is_noise_model(given: Any) -> bool:
    """Whether `given` is "poisson" or a percentage, and so neither an expression nor a column."""
    text = given.strip().lower() if isinstance(given, str) else ""
    return text == "poisson" or (text.endswith("%") and is_number(text[:-1].strip()))


def _is_column(sigma: Any, picks: list[Any], evaluate: Evaluate) -> bool:
    """Whether `sigma` picks a column; it may also be the deviation itself."""
    if isinstance(sigma, int):
        if any(isinstance(pick, int) for pick in picks):
            return True
        as_number = f"{sigma}.0"
    elif isinstance(sigma, str) and written_decimal(sigma) is None and not is_noise_model(sigma):
        try:
            numbers.positive_float(evaluate(sigma), "sigma")
        except InputError:
            return True
        # E and pi are numbers, and so is a parameter.
        as_number = f'"1*{sigma}"' if sigma.isidentifier() else ""
    else:
        return False
    if picks and as_number:
        warn(
            f"sigma = {sigma!r} is taken as a number; write {as_number} for that, "
            f"or columns = {{ sigma = {sigma!r} }} for a column"
        )
    return False
