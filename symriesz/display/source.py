"""Closed forms as NumPy or MATLAB functions.

Each branch is evaluated only where it holds, and the result is NaN where none does.
"""

import keyword
import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.codeprinter import PrintMethodNotImplementedError
from sympy.printing.numpy import SciPyPrinter
from sympy.printing.octave import OctaveCodePrinter

from symriesz.display.layout import branches, pieces
from symriesz.errors import InputError

LANGUAGES = ("numpy", "matlab")
_CAUTION = "In double precision these formulas can cancel, above all near a special value."
_RESERVED = {"numpy", "scipy", "mpmath", "functools", "value", "pending", "mask", "part", "end"}
_RESERVED |= {
    "pi",
    "gamma",
    "beta",
    "real",
    "size",
    "zeros",
    "nan",
    "function",
    "case",
    "otherwise",
}

Branch = tuple[sp.Basic, sp.Expr]


def flat_branches(value: sp.Expr, t: sp.Symbol, condition: sp.Basic) -> list[Branch]:
    """(condition, formula) pairs, of which the first that holds applies."""
    return [
        (
            sp.And(condition, case, sp.true if right is None else sp.Lt(t, right, evaluate=False)),
            formula,
        )
        for case, in_case in branches(value, t)
        for _, right, formula in pieces(in_case, t)
    ]


def source(
    functions: dict[str, list[Branch]], symbols: Sequence[sp.Symbol], language: str, title: str
) -> str:
    """One function of `symbols` for each name."""
    if language not in LANGUAGES:
        raise InputError(f"unknown language {language!r}; choose {' or '.join(LANGUAGES)}")
    names = _identifiers(symbols)
    renamed = {symbol: sp.Symbol(name) for symbol, name in zip(symbols, names)}
    functions = {
        name: [(condition.xreplace(renamed), value.xreplace(renamed)) for condition, value in each]
        for name, each in functions.items()
    }
    try:
        return (_numpy if language == "numpy" else _matlab)(
            functions, names, " ".join(title.split())
        )
    except PrintMethodNotImplementedError as error:
        missing = str(error).splitlines()[0].rpartition(":")[2].strip()
        raise InputError(f"{language} has no function for {missing}; use evaluate()") from error


def _identifiers(symbols: Sequence[sp.Symbol]) -> list[str]:
    names: list[str] = []
    for symbol in symbols:
        name = re.sub("[^A-Za-z0-9_]", "", symbol.name).lstrip("_0123456789") or "p"
        while name in names or name in _RESERVED or keyword.iskeyword(name):
            name += "_"
        names.append(name)
    return names


class _NumpyPrinter(SciPyPrinter):
    def _by_mpmath(self, body: str, *arguments: sp.Expr) -> str:
        self.module_imports["mpmath"].add("re")
        function = f"numpy.vectorize(lambda *a: float(mpmath.re(mpmath.{body})), otypes=[float])"
        return f"{function}({', '.join(map(self._print, arguments))})"

    def _print_polylog(self, expr: Any) -> str:
        return self._by_mpmath("polylog(*a)", *expr.args)

    def _print_lerchphi(self, expr: Any) -> str:
        return self._by_mpmath("lerchphi(*a)", *expr.args)

    def _print_hyper(self, expr: Any) -> str:
        body = f"hyper(a[:{len(expr.ap)}], a[{len(expr.ap)}:-1], a[-1])"
        return self._by_mpmath(body, *expr.ap, *expr.bq, expr.argument)

    def _print_expint(self, expr: Any) -> str:
        return self._by_mpmath("expint(*a)", *expr.args)

    def _print_erfi(self, expr: Any) -> str:
        return f"{self._module_format('scipy.special.erfi')}({self._print(expr.args[0])})"

    def _print_And(self, expr: Any) -> str:
        return " & ".join(f"({self._print(each)})" for each in sp.ordered(expr.args))

    def _print_Or(self, expr: Any) -> str:
        return " | ".join(f"({self._print(each)})" for each in sp.ordered(expr.args))

    def _print_Pi(self, expr: Any) -> str:
        return "numpy.pi"


def _numpy(functions: dict[str, list[Branch]], names: list[str], title: str) -> str:
    printer, arguments, lines = _NumpyPrinter({"strict": True}), ", ".join(names), []
    for name, cases in functions.items():
        lines += [
            "", "",
            f"def {name}({arguments}):",
            f"    [{arguments}] = numpy.array(numpy.broadcast_arrays({arguments}), dtype=float)",
            '    with numpy.errstate(all="ignore"):',
            "        cases = [",
            *(f"            ({printer.doprint(c)}, {printer.doprint(v)})," for c, v in cases),
            "        ]",
            f"    masks = [numpy.broadcast_to(mask, numpy.shape({names[0]})) for mask, _ in cases]",
            "    return numpy.select(masks, [part for _, part in cases], numpy.nan)[()]",
        ]  # fmt: skip
    imports = [f"import {module}" for module in sorted({"numpy", *printer.module_imports})]
    return "\n".join([f"# {title}", f"# {_CAUTION}", *imports, *lines, ""])


class _MatlabPrinter(OctaveCodePrinter):
    def _print_Relational(self, expr: Any) -> str:
        return super()._print_Relational(expr).replace("!=", "~=")  # only Octave knows !=

    def _print_Ei(self, expr: Any) -> str:
        return f"(-real(expint({self._print(-expr.args[0])})))"

    def _print_polylog(self, expr: Any) -> str:
        return f"polylog({', '.join(map(self._print, expr.args))})"

    def _print_hyper(self, expr: Any) -> str:
        if any(parameter.free_symbols for parameter in (*expr.ap, *expr.bq)):
            return self._print_not_supported(expr)
        upper, lower = (", ".join(map(self._print, each)) for each in (expr.ap, expr.bq))
        return f"hypergeom([{upper}], [{lower}], {self._print(expr.argument)})"


def _matlab(functions: dict[str, list[Branch]], names: list[str], title: str) -> str:
    printer, arguments = _MatlabPrinter({"strict": True}), ", ".join(names)
    lines = [f"% {title}", f"% {_CAUTION}", "% Save each function in a file of its name."]
    for name, cases in functions.items():
        lines += [
            "",
            f"function value = {name}({arguments})",
            f"  value = nan(size({' + '.join(names)}));",
            "  pending = true(size(value));",
            *(f"  {each} = {each} + zeros(size(value));" for each in names),
        ]
        for condition, value in cases:
            lines += [
                f"  mask = pending & ({printer.doprint(condition)});",
                f"  part = @({arguments}) {printer.doprint(value)};",
                f"  value(mask) = part({', '.join(f'{each}(mask)' for each in names)});",
                "  pending = pending & ~mask;",
            ]
        lines.append("end")
    return "\n".join([*lines, ""])
