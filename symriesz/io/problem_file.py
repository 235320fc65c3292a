"""Problem files in TOML. docs/problem-file.md describes the format."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sympy as sp

from symriesz import limits
from symriesz.errors import InputError, warn
from symriesz.io.data_entry import COLUMN_KEYS, READING_KEYS, is_noise_model, read_entry
from symriesz.io.toml_tables import as_table, check_keys, parse_toml
from symriesz.problem.complex_parts import complex_parts
from symriesz.problem.deviations import Deviations
from symriesz.problem.equations import Equation, Slopes, Values
from symriesz.problem.problem import Problem
from symriesz.text import numbers
from symriesz.text.cells import written_complex
from symriesz.text.data import ComplexColumns, written_decimal
from symriesz.text.decoding import FilePath, decode_file
from symriesz.text.expressions import parse_expression, parse_with_values

FORMAT = 1
_PROBLEM_KEYS = (
    "format", "title", "variable", "domain", "cutoff", "boundary", "exact", "order", "scale",
    "noise", "nonnegative", "parameters", "equation", "values", "slopes",
)  # fmt: skip
_SOLVE_KEYS = ("noise", "nonnegative")
_EQUATION_KEYS = ("kernel", "nodes", "rhs", "sigma", "extra", "data", *READING_KEYS)
_POINT_KEYS = ("points", "values", "sigma", "data", *READING_KEYS)
_RANGE_KEYS = ("from", "to", "count")
_AT_THE_TOP = dict.fromkeys(_PROBLEM_KEYS, "at the top of the file, above every [[table]]")
_IN_AN_EQUATION = dict.fromkeys(_EQUATION_KEYS, "in an [[equation]]")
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
        self._table = parse_toml(self._source, self.path)
        self.data_paths: list[Path] = []
        self.parameters: dict[str, sp.Expr] = {}
        with self._blaming(""):
            if self._table.get("format", FORMAT) != FORMAT:
                raise InputError(
                    f"it has format {self._table['format']}; this symriesz reads format {FORMAT}"
                )
            check_keys(self._table, _PROBLEM_KEYS, ["domain"], _IN_AN_EQUATION)
            self.title = str(self._table.get("title", self.path.stem))
            self._variable = _symbol_name(self._table.get("variable", "t"))
            for name, value in as_table(self._table.get("parameters", {}), "parameters").items():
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
            cause = str(error).removeprefix(f"{self.path}: ")
            if cause == str(error):  # no inner part has been blamed
                cause += self._source.advice("".join(set(cause) & set(self._source.text)))
            raise type(error)(f"{self.path}: {part}{cause}") from None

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
            as_table(each, f"[[{key}]]") for each in (found if isinstance(found, list) else [found])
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
            order = self._get(table, "order") if "order" in table else 2
            if "boundary" not in table and "exact" not in table and order != 0:
                raise InputError(
                    'boundary is missing; write boundary = [0, 0], with "unknown" for either'
                )
            boundary = self._get(table, "boundary")
            problem = Problem(
                equations,
                self._domain(symbolic=False),
                [None, None] if boundary == "unknown" else boundary,
                self._get(table, "exact"),
                cutoff=self._get(table, "cutoff"),
                order=order,
                scale=self._scale(),
            )
            problem.defaults = self._defaults(equations)
            return problem

    def _scale(self) -> Any:
        given = self._table.get("scale")
        is_word = str(given).strip().lower() in ("log", "linear")
        return given if is_word else self._get(self._table, "scale")

    def _defaults(self, equations: list[Equation]) -> dict[str, Any]:
        """The options of `solve` that the file states."""
        defaults = {key: given for key, given in self._table.items() if key in _SOLVE_KEYS}
        if not isinstance(given := defaults.get("nonnegative", False), bool):
            raise InputError(f"nonnegative must be true or false, without quotes, not {given!r}")
        if "noise" in defaults:
            with self._blaming("noise: "):
                defaults["noise"] = noise = self._noise(defaults["noise"])
            if noise != 0 or noise is False:  # which calls the data exact
                Deviations.parse(noise, sum(each.size for each in equations), "noise")
            if any(each.sigma is not None for each in equations):
                warn(f"{self.path}: noise replaces every sigma; remove the one that is not meant")
        return defaults

    def _noise(self, given: Any) -> Any:
        """Deviations as numbers; a model, or a word that may be meant as one, stays text."""
        value = given if is_noise_model(given) else self._value(given)
        return given if isinstance(value, sp.Symbol) else value

    def _equation(self, entry: Mapping[str, Any], kind: Any) -> Equation:
        if kind is Equation:
            nodes_key, values_key = "nodes", "rhs"
            check_keys(entry, _EQUATION_KEYS, ["kernel"], _AT_THE_TOP)
        else:
            nodes_key, values_key = "points", "values"
            check_keys(entry, _POINT_KEYS, [], _AT_THE_TOP)
        if self._count and kind is Equation and not _is_resizable(entry):
            raise InputError(
                "its nodes or values are listed, so their number cannot change; write "
                "nodes = { from = A, to = B, count = N }, and rhs as an expression or exact"
            )
        model = self._model(entry) if kind is Equation else {}
        if "data" in entry:
            if nodes_key in entry or values_key in entry:
                raise InputError(f"give either data, or {nodes_key} and {values_key}; not both")
            nodes, values, sigma = self._from_file(entry, model)
        elif stray := [key for key in READING_KEYS if key in entry and key != "imag"]:
            meant = {"node": nodes_key, "value": values_key}.get(stray[0])
            hint = f"did you mean {meant!r}?" if meant else "name one, as in data = 'file.csv'"
            raise InputError(f"the key {stray[0]!r} is for a data file; {hint}")
        elif nodes_key in entry:
            nodes, values = self._nodes(entry[nodes_key]), self._data(entry.get(values_key))
            if "imag" in entry:
                values = _complex_data(values, self._data(entry["imag"]))
            sigma = self._noise(entry.get("sigma"))
        else:
            raise InputError(f"{nodes_key} is missing; give it, or a data file")
        return kind(**model, **{nodes_key: nodes, values_key: values}, sigma=sigma)

    def _model(self, entry: Mapping[str, Any]) -> dict[str, Any]:
        shapes = entry.get("extra", {})
        if not isinstance(shapes, dict):
            raise InputError("extra gives each unknown its shape, as in extra = { baseline = 1 }")
        with self._blaming("extra: "):
            extra = {name: self._get(shapes, name) for name in shapes}
        return {"kernel": self._value(entry["kernel"]), "extra": extra}

    def _from_file(self, entry: Mapping[str, Any], model: dict[str, Any]) -> tuple[Any, Any, Any]:
        columns = as_table(entry.get("columns", {}), "columns")
        check_keys(columns, COLUMN_KEYS, [], {})
        parts = [model.get("kernel"), *model.get("extra", {}).values()]
        if any(map(_is_complex, parts)) and "imag" not in {*entry, *columns}:
            raise InputError(
                "it is complex, so its data are; pick their imaginary parts, as in imag = 2"
            )
        self.data_paths.append(self._data_path(entry["data"]))
        return read_entry(entry, self.data_paths[-1], self._value)

    def _data(self, given: Any) -> Any:
        if not isinstance(given, list):
            return self._value(given)
        # Decimal text stays text, so that it keeps the count of its digits.
        return [
            each
            if written_decimal(each) is not None or written_complex(each)
            else self._value(each)
            for each in given
        ]

    def _nodes(self, given: Any) -> Any:
        if not isinstance(given, dict):
            return self._value(given)
        if given.keys().isdisjoint(_RANGE_KEYS):
            return {name: self._nodes(each) for name, each in given.items()}
        check_keys(given, _RANGE_KEYS, _RANGE_KEYS, {})
        start, stop, count = (self._value(given[key]) for key in _RANGE_KEYS)
        return numbers.linspace(start, stop, self._count or count)

    def _data_path(self, given: Any) -> Path:
        if not isinstance(given, str):
            raise InputError(f"data must be the name of a file, not {given}; values go in rhs")
        return self.path.parent / given.translate(_UNESCAPE)

    def symbolic_parts(self) -> tuple[list[sp.Expr], tuple[Any, ...], Any, list[Any] | None]:
        """The kernels, domain, cutoff and boundary values, with the parameters left as symbols.

        A complex kernel gives two: its real and its imaginary part.
        """
        if self._table.get("scale", "linear") not in ("linear", self._variable):
            raise InputError(
                f"{self.path}: formulas are derived for the norm in {self._variable}, not in a "
                "scale. Remove scale, or restate the problem in that variable: for u = log(t), the "
                "kernel is exp(u)*k(x, exp(u)) on [log(a), log(b)]"
            )
        whole = [self._get(entry, "kernel", symbolic=True) for entry in self._tables("equation")]
        kernels = [k for w in whole for k in (complex_parts(w) if _is_complex(w) else [w])]
        cutoff, boundary = (
            self._get(self._table, key, symbolic=True) for key in ("cutoff", "boundary")
        )
        return (
            kernels,
            self._domain(symbolic=True),
            cutoff,
            boundary if isinstance(boundary, list) else None,
        )


def _is_complex(given: Any) -> bool:
    return isinstance(given, sp.Expr) and given.has(sp.I)


def _complex_data(real: Any, imag: Any) -> ComplexColumns:
    if not (isinstance(real, list) and isinstance(imag, list)):
        raise InputError("without a data file, imag is a list beside the list of real parts")
    if len(real) != len(imag):
        raise InputError(f"the lengths differ: {len(real)} real parts, but {len(imag)} in imag")
    for what, column in ("a real part", real), ("a value of imag", imag):
        for item in column:
            numbers.number(item, what)
    return ComplexColumns(real, imag)


def _is_resizable(entry: Mapping[str, Any]) -> bool:
    """Whether an equation has a range of nodes, and nothing that is listed node by node."""
    nodes = entry.get("nodes")
    if not isinstance(nodes, dict):
        return False
    columns = [nodes] if "count" in nodes else list(nodes.values())
    listed = any(isinstance(v, list) for v in (*columns, entry.get("rhs"), entry.get("sigma")))
    return not listed and any(isinstance(column, dict) for column in columns)


def _symbol_name(given: Any) -> str:
    symbol = parse_expression(given)
    if not isinstance(symbol, sp.Symbol):
        raise InputError(f"{given!r} cannot name a variable or parameter; choose another name")
    return symbol.name
