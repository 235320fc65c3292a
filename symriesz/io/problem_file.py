"""Problem files in TOML. docs/problem-file.md describes the format."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

import sympy as sp

from symriesz import limits
from symriesz.errors import InputError
from symriesz.io.data_entry import COLUMN_KEYS, READING_KEYS, read_entry
from symriesz.problem.equations import Equation, Slopes, Values
from symriesz.problem.problem import Problem
from symriesz.text import numbers
from symriesz.text.data import written_decimal
from symriesz.text.decoding import Decoded, FilePath, decode_file
from symriesz.text.expressions import parse_expression, parse_with_values

FORMAT = 1
_PROBLEM_KEYS = (
    "format", "title", "variable", "domain", "cutoff", "boundary", "exact", "order", "parameters",
    "equation", "values", "slopes",
)  # fmt: skip
_EQUATION_KEYS = ("kernel", "nodes", "rhs", "sigma", "data", *READING_KEYS)
_POINT_KEYS = ("points", "values", "sigma", "data", *READING_KEYS)
_RANGE_KEYS = ("from", "to", "count")
# What TOML makes of the backslashes in a Windows path between double quotes.
_UNESCAPE = str.maketrans({"\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r", "\\": "/"})


def load_problem(path: FilePath) -> Problem:
    """Read a problem file. Data files are looked for relative to it."""
    return ProblemFile(path).problem()


class ProblemFile:
    """`count` replaces that of each range of nodes."""

    def __init__(self, path: FilePath, count: int | None = None) -> None:
        self.path, self._count = Path(path), count
        self._source = decode_file(path, limit=limits.PROBLEM_FILE_BYTES)
        self._table = _parse_toml(self._source, self.path)
        self.data_paths: list[Path] = []
        self.parameters: dict[str, sp.Expr] = {}
        with self._blaming(""):
            if self._table.get("format", FORMAT) != FORMAT:
                raise InputError(
                    f"it has format {self._table['format']}; this symriesz reads format {FORMAT}"
                )
            _check_keys(self._table, _PROBLEM_KEYS, ("domain",))
            self.title = str(self._table.get("title", self.path.stem))
            self._variable = _symbol_name(self._table.get("variable", "t"))
            for name, value in _as_table(self._table.get("parameters", {}), "parameters").items():
                if _symbol_name(name) == self._variable:
                    raise InputError(f"the variable {name} cannot be a parameter")
                parsed = self._value(value)
                exact, digits = numbers.number(parsed, f"the parameter {name}")
                rounded = digits < float("inf")  # and it must stay recognizable as that
                self.parameters[_symbol_name(name)] = sp.N(exact, int(digits)) if rounded else exact

    @contextmanager
    def _blaming(self, part: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            message = str(error)
            if not message.startswith(f"{self.path}:"):
                garbled = "".join(set(message) & set(self._source.text))
                message = f"{self.path}: {part}{message}{self._source.advice(garbled)}"
            raise type(error)(message) from None

    def _value(self, given: Any, *, symbolic: bool = False) -> Any:
        """Text as an expression, with the parameters put in unless they stay `symbolic`."""
        if isinstance(given, list):
            return [self._value(each, symbolic=symbolic) for each in given]
        if not isinstance(given, str) or given.strip().lower() == "unknown":
            return given
        if not symbolic:
            return parse_with_values(given, self.parameters)
        signs = {
            name: {"positive": True} if value > 0 else {} for name, value in self.parameters.items()
        }
        return parse_with_values(given, {name: sp.Symbol(name, **signs[name]) for name in signs})

    def _get(self, table: Mapping[str, Any], key: str, *, symbolic: bool = False) -> Any:
        with self._blaming(f"{key}: "):
            return self._value(table.get(key), symbolic=symbolic)

    def _tables(self, key: str) -> list[Mapping[str, Any]]:
        found = self._table.get(key, [])
        return [
            _as_table(each, f"[[{key}]]")
            for each in (found if isinstance(found, list) else [found])
        ]

    def _domain(self, symbolic: bool) -> tuple[Any, ...]:
        ends = self._get(self._table, "domain", symbolic=symbolic)
        if not isinstance(ends, list) or len(ends) != 2:
            raise InputError(f"domain must be the two ends, as in domain = [0, 1], not {ends}")
        return (self._variable, *ends)

    def problem(self) -> Problem:
        table, equations = self._table, []
        with self._blaming(""):
            for key, kind in (("equation", Equation), ("values", Values), ("slopes", Slopes)):
                for number, entry in enumerate(self._tables(key), 1):
                    with self._blaming(f"{key} {number}: "):
                        equations.append(self._equation(entry, kind))
            if not equations:
                raise InputError("it has no [[equation]]")
            if "boundary" not in table and "exact" not in table:
                raise InputError(
                    'boundary is missing; write boundary = [0, 0], with "unknown" for either'
                )
            boundary = self._get(table, "boundary")
            return Problem(
                equations,
                self._domain(symbolic=False),
                [None, None] if boundary == "unknown" else boundary,
                self._get(table, "exact"),
                cutoff=self._get(table, "cutoff"),
                order=table.get("order", 2),
            )

    def _equation(self, entry: Mapping[str, Any], kind: Any) -> Equation:
        if kind is Equation:
            nodes_key, values_key = "nodes", "rhs"
            _check_keys(entry, _EQUATION_KEYS, ["kernel"])
        else:
            nodes_key, values_key = "points", "values"
            _check_keys(entry, _POINT_KEYS, [])
        if self._count and kind is Equation and not _is_resizable(entry):
            raise InputError(
                "its nodes or values are listed, so their number cannot change; write "
                "nodes = { from = A, to = B, count = N }, and rhs as an expression or exact"
            )
        if "data" in entry:
            if nodes_key in entry or values_key in entry:
                raise InputError(f"give either data, or {nodes_key} and {values_key}; not both")
            _check_keys(_as_table(entry.get("columns", {}), "columns"), COLUMN_KEYS, [])
            self.data_paths.append(self._data_path(entry["data"]))
            nodes, values, sigma = read_entry(entry, self.data_paths[-1], self._value)
        elif stray := [key for key in READING_KEYS if key in entry]:
            meant = {"node": nodes_key, "value": values_key}.get(stray[0])
            hint = f"did you mean {meant!r}?" if meant else "name one, as in data = 'file.csv'"
            raise InputError(f"the key {stray[0]!r} is for a data file; {hint}")
        elif nodes_key in entry:
            nodes, values = self._nodes(entry[nodes_key]), self._data(entry.get(values_key))
            sigma = self._value(entry.get("sigma"))
        else:
            raise InputError(f"{nodes_key} is missing; give it, or a data file")
        kernel = [self._value(entry["kernel"])] if kind is Equation else []
        return kind(*kernel, nodes, values, sigma=sigma)

    def _data(self, given: Any) -> Any:
        if not isinstance(given, list):
            return self._value(given)
        # Decimal text stays text, so that it keeps the count of its digits.
        return [each if written_decimal(each) is not None else self._value(each) for each in given]

    def _nodes(self, given: Any) -> Any:
        if not isinstance(given, dict):
            return self._value(given)
        if given.keys().isdisjoint(_RANGE_KEYS):
            return {name: self._nodes(each) for name, each in given.items()}
        _check_keys(given, _RANGE_KEYS, _RANGE_KEYS)
        return numbers.linspace(
            self._value(given["from"]), self._value(given["to"]), self._count or given["count"]
        )

    def _data_path(self, given: Any) -> Path:
        if not isinstance(given, str):
            raise InputError(f"data must be the name of a file, not {given}; values go in rhs")
        return self.path.parent / given.translate(_UNESCAPE)

    def symbolic_parts(self) -> tuple[list[sp.Expr], tuple[Any, ...], Any, list[Any] | None]:
        """The kernels, domain, cutoff and boundary values, with the parameters left as symbols."""
        kernels = [self._get(entry, "kernel", symbolic=True) for entry in self._tables("equation")]
        cutoff, boundary = (
            self._get(self._table, key, symbolic=True) for key in ("cutoff", "boundary")
        )
        return (
            kernels,
            self._domain(symbolic=True),
            cutoff,
            boundary if isinstance(boundary, list) else None,
        )


def _is_resizable(entry: Mapping[str, Any]) -> bool:
    """Whether an equation has a range of nodes, and nothing that is listed node by node."""
    nodes = entry.get("nodes")
    if not isinstance(nodes, dict):
        return False
    columns = [nodes] if "count" in nodes else list(nodes.values())
    listed = any(isinstance(v, list) for v in (*columns, entry.get("rhs"), entry.get("sigma")))
    return not listed and any(isinstance(column, dict) for column in columns)


def _parse_toml(source: Decoded, path: Path) -> dict[str, Any]:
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


def _as_table(given: Any, what: str) -> Mapping[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"{what} must be a table of keys and values, not {given!r}")
    return given


def _symbol_name(given: Any) -> str:
    symbol = parse_expression(given)
    if not isinstance(symbol, sp.Symbol):
        raise InputError(f"{given!r} cannot name a variable or parameter; choose another name")
    return symbol.name


def _check_keys(table: Mapping[str, Any], known: Sequence[str], required: Sequence[str]) -> None:
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(key.lower(), known, 1)
            hint = (
                f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"
            )
            if key in _PROBLEM_KEYS:
                hint = "it belongs at the top of the file, above every [[table]]"
            raise InputError(f"unknown key {key!r}; {hint}")
    for key in required:
        if key not in table:
            raise InputError(f"{key} is missing")
