"""Functions as NumPy or MATLAB source text, followed by the helpers that they call."""

import itertools
import keyword
import re
import textwrap
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any

import sympy as sp
from sympy.printing.codeprinter import PrintMethodNotImplementedError

from symriesz.display.code import functions
from symriesz.display.code.kernel import START, STEP
from symriesz.display.code.printers import NEW_LINE, MatlabPrinter, NumpyPrinter
from symriesz.display.code.rounding import UNDERFLOW, size
from symriesz.errors import InputError

BETWEEN_FUNCTIONS = "\n\n\n"
_COLUMNS = 100
_TINY = sp.Float(1e-292)  # the smallest full double, over the unit of rounding
_NOTE = (
    "Each closed form comes with a bound on its rounding error, and gives way to quadrature where "
    "that is too large. Values are right to 1e-9 unless there is a warning, and NaN where the "
    "conditions fail."
)
# The names that the functions of a representer may use, but for those of the helpers.
_RESERVED = """numpy scipy mpmath functools warnings value bound places start step abs true false
    pi nan NaN inf Inf exp log sqrt sin cos tan sinh cosh tanh asin acos atan atan2 asinh acosh
    atanh sign floor real imag conj angle erf erfc erfcx erfinv gamma psi zeta airy expint besselj
    bessely besseli besselk lambertw function end case otherwise switch elseif catch persistent
    parfor classdef spmd do until endif endfor endwhile endfunction varargin varargout nargin
    max realmin"""


class Writer:
    """Collects the functions of one representer, whose arguments are `symbols`."""

    language: str
    printer: Any
    rules: functions.Rules
    helpers: str

    def __init__(self, symbols: Sequence[sp.Symbol], heading: str) -> None:
        self._symbols, self._heading = symbols, " ".join(heading.split())
        self._names = {START: "start", STEP: "step", **_identifiers(symbols)}
        self._parts: list[str] = []

    def entry(self, name: str, helper: str, routines: Sequence[str]) -> None:
        """A function for the user, which hands its arguments and some routines to a helper."""
        arguments = [self._names[each] for each in self._symbols]
        call = f"{helper}({', '.join([*map(self._handle, routines), *arguments])})"
        self._parts.append(self._function(name, arguments, {"value": call}, ["value"]))

    def routine(self, name: str, arguments: Sequence[sp.Symbol], value: sp.Expr) -> None:
        self._routine(name, arguments, {"value": value})

    def bounded(
        self, name: str, arguments: Sequence[sp.Symbol], value: sp.Expr, underflow: bool
    ) -> None:
        """A function that gives a value and its size, with or without the loss to underflow."""
        value = functions.lowered(value, self.rules)
        bound = size(value).xreplace({UNDERFLOW: _TINY if underflow else sp.S.Zero})
        results = {"value": value, "bound": functions.lowered(bound, self.rules)}
        self._routine(name, arguments, results)

    def _routine(self, name: str, symbols: Sequence[sp.Symbol], results: dict[str, Any]) -> None:
        printer = self._printer(symbols)
        arguments = [printer.names[each] for each in symbols]
        free = (f"c{n}" for n in itertools.count(1) if f"c{n}" not in arguments)
        lines = {}
        for node in _worth_a_name(list(results.values())):
            variable = next(free)
            lines[variable] = self._printed(printer, node)
            printer.names[node] = variable
        lines |= {key: self._printed(printer, each) for key, each in results.items()}
        self._parts.append(self._function(name, arguments, lines, list(results)))

    def listing(self, name: str, arguments: Sequence[sp.Symbol], values: Sequence[Any]) -> None:
        """A function that gives a list."""
        printer = self._printer(arguments)
        items = [self._printed(printer, functions.lowered(each, self.rules)) for each in values]
        names = [printer.names[each] for each in arguments]
        self._parts.append(self._function(name, names, {"places": self._list(items)}, ["places"]))

    def written(self, formula: sp.Expr) -> sp.Expr:
        """The formula, or NaN if it has a function that this language lacks."""
        printer = self._printer(self._symbols)
        try:
            for each in formula.atoms(sp.Function) - formula.atoms(functions.Choose):
                self._printed(printer, functions.lowered(each, self.rules))
        except InputError:
            return sp.nan
        return formula

    def text(self) -> str:
        source = files(__package__).joinpath(self.helpers).read_text(encoding="utf-8")
        helpers = {_defined(each): each for each in source.strip().split(BETWEEN_FUNCTIONS)}
        parts = list(self._parts)
        for part in parts:  # which grows by the helpers that it calls
            parts += [helpers.pop(n) for n in re.findall(r"riesz_\w+", part) if n in helpers]
        return BETWEEN_FUNCTIONS.join([self._head("\n".join(parts)), *parts]) + "\n"

    def _printer(self, arguments: Sequence[sp.Symbol]) -> Any:
        printer = self.printer()
        printer.names = {each: self._names.get(each, each.name) for each in arguments}
        return printer

    def _printed(self, printer: Any, node: Any) -> str:
        try:
            return printer.doprint(node)
        except PrintMethodNotImplementedError as error:
            missing = str(error).splitlines()[0].rpartition(":")[2].strip()
            message = f"{self.language} has no function for {missing}; use evaluate()"
            raise InputError(message) from error

    def _comments(self, mark: str, *notes: str) -> list[str]:
        lines = [line for each in (_NOTE, *notes) for line in textwrap.wrap(each, _COLUMNS - 2)]
        return [f"{mark} {line}" for line in [self._heading, *lines]]

    def _head(self, body: str) -> str:
        raise NotImplementedError

    def _handle(self, name: str) -> str:
        raise NotImplementedError

    def _list(self, items: Sequence[str]) -> str:
        raise NotImplementedError

    def _function(
        self, name: str, arguments: Sequence[str], lines: dict[str, str], results: Sequence[str]
    ) -> str:
        raise NotImplementedError


class _NumpyWriter(Writer):
    language, printer, rules = "numpy", NumpyPrinter, functions.NUMPY_RULES
    helpers = "numpy_helpers.txt"

    def _head(self, body: str) -> str:
        modules = ["functools", "warnings", "mpmath", "numpy", "scipy.special", "scipy.constants"]
        return "\n".join(self._comments("#") + [f"import {m}" for m in modules if f"{m}." in body])

    def _handle(self, name: str) -> str:
        return name

    def _list(self, items: Sequence[str]) -> str:
        return f"[{', '.join(items)}]"

    def _function(
        self, name: str, arguments: Sequence[str], lines: dict[str, str], results: Sequence[str]
    ) -> str:
        body = [f"def {name}({', '.join(arguments)}):"]
        for target, text in lines.items():
            line = f"    {target} = {text}"
            if len(line) > _COLUMNS or NEW_LINE in line:
                line = "\n".join([f"    {target} = (", *_wrapped(text, 8), "    )"])
            body.append(line)
        return "\n".join([*body, f"    return {', '.join(results)}"])


class _MatlabWriter(Writer):
    language, printer, rules = "matlab", MatlabPrinter, functions.MATLAB_RULES
    helpers = "matlab_helpers.txt"

    def _head(self, body: str) -> str:
        advice = "Save each function in a file of its name, or put them all into your script."
        return "\n".join(self._comments("%", advice))

    def _handle(self, name: str) -> str:
        return f"@{name}"

    def _list(self, items: Sequence[str]) -> str:
        return f"{{{', '.join(f'({each})' for each in items)}}}"

    def _function(
        self, name: str, arguments: Sequence[str], lines: dict[str, str], results: Sequence[str]
    ) -> str:
        returned = results[0] if len(results) == 1 else f"[{', '.join(results)}]"
        body = [" ...\n".join(_wrapped(f"{key} = {text};", 2)) for key, text in lines.items()]
        return "\n".join([f"function {returned} = {name}({', '.join(arguments)})", *body, "end"])


def writer(language: str, symbols: Sequence[sp.Symbol], heading: str) -> Writer:
    writers = {each.language: each for each in (_NumpyWriter, _MatlabWriter)}
    if not isinstance(language, str) or language not in writers:
        raise InputError(f"unknown language {language!r}; choose {' or '.join(writers)}")
    return writers[language](symbols, heading)


def _identifiers(symbols: Sequence[sp.Symbol]) -> dict[sp.Symbol, str]:
    taken, names = {*_RESERVED.split(), *keyword.kwlist}, {}
    for symbol in symbols:
        name = re.sub("[^A-Za-z0-9_]", "", symbol.name).lstrip("_0123456789") or "p"
        name = re.sub(r"^(?=riesz_|eta\w*_)", "p_", name)
        while name in taken:
            name += "_"
        taken.add(name)
        names[symbol] = name
    return names


def _defined(helper: str) -> str:
    return re.findall(r"(riesz_\w+)\(", helper)[0]


def _worth_a_name(values: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    """The calls and radicals that repeat, and the long sums that do, inner ones first."""
    counts: dict[Any, int] = {}

    def visit(node: Any) -> None:
        if node not in counts:
            for each in node.args:
                visit(each)
        counts[node] = counts.get(node, 0) + 1

    for value in values:
        visit(value)
    for node, count in counts.items():
        radical = node.is_Pow and not node.exp.is_Integer and not node.is_number
        call = isinstance(node, sp.Function) and not (
            node.func == functions.Modulus and node.args[0].is_Symbol
        )
        # A printer takes 1/sqrt(u) apart, and would then miss its name.
        if (radical and node.exp.could_extract_minus_sign()) or count < 2:
            continue
        if call or radical or (node.is_Add and sp.count_ops(node) > 4):
            yield node


def _wrapped(text: str, indent: int) -> list[str]:
    first, *others = text.split(NEW_LINE)
    return [
        line
        for part, margin in [(first, indent), *((each, indent + 2) for each in others)]
        for line in textwrap.wrap(
            part, _COLUMNS - len(" ..."), initial_indent=" " * margin,
            subsequent_indent=" " * (margin + 2), break_long_words=False, break_on_hyphens=False,
        )
    ]  # fmt: skip
