"""Expressions as Python functions of bounded arrays, through `sympy.lambdify`.

Symbols and numbers become numbered arguments, and each operation a name from `OPERATIONS`. So the
generated source holds nothing that a user wrote, and formulas of one shape share one function.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple

import sympy as sp

from symriesz.errors import KernelError
from symriesz.numeric.bounded import MOST_TERMS, OPERATIONS
from symriesz.numeric.functions import EVALUATED, REWRITTEN
from symriesz.numeric.polar import POLAR, polylog

_CONSTANTS = {
    sp.pi: "pi", sp.E: "e", sp.EulerGamma: "euler", sp.Catalan: "catalan", sp.GoldenRatio: "phi",
    **dict.fromkeys([sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I], "nan"),
}  # fmt: skip
_STRUCTURE = {
    sp.Add: "add", sp.Mul: "multiply", sp.Pow: "power", sp.floor: "floor", sp.And: "both",
    sp.Or: "either", sp.Not: "negate",
}  # fmt: skip
_RELATIONS = {sp.Lt: "lt", sp.Le: "le", sp.Gt: "gt", sp.Ge: "ge", sp.Eq: "eq", sp.Ne: "ne"}
_FUNCTIONS = {POLAR.get(name) or getattr(sp, name): name for name in EVALUATED}
_FUNCTIONS[polylog] = "polylog"
_GATES = (sp.Heaviside, sp.Piecewise, sp.Min, sp.Max, sp.sign)
_RUN = sp.Symbol("run")


class Formula(NamedTuple):
    """Functions of a `Run`, the symbols and the `numbers`: the pieces, and last the whole."""

    functions: tuple[Callable[..., Any], ...]
    numbers: tuple[Fraction | str, ...]


class Call(sp.Basic):
    """An operation, whose operands sympy leaves in their order and does not evaluate."""

    def _sympystr(self, printer: Any) -> str:
        return f"{type(self).__name__}({', '.join(map(printer.doprint, self.args))})"


_CALLS = {name: type(name, (Call,), {}) for name in OPERATIONS}


def _call(name: str, *operands: Any) -> Call:
    return _CALLS[name](_RUN, *map(sp.sympify, operands))


def _argument(position: int) -> sp.Symbol:
    return sp.Symbol(f"a{position}")


@lru_cache(maxsize=4096)
def formula(expression: sp.Basic, symbols: tuple[sp.Symbol, ...] = ()) -> Formula:
    outline = _Outline(symbols)
    try:
        whole = outline.of(expression)
        count = len(symbols) + len(outline.numbers)
        functions = tuple(_lambdified(each, count) for each in (*outline.pieces, whole))
    except (RecursionError, SyntaxError):  # Python parses 200 levels of brackets
        raise KernelError("an expression is nested too deeply; expand it") from None
    return Formula(functions, tuple(outline.numbers))


@lru_cache(maxsize=1024)
def _lambdified(outline: sp.Basic, count: int) -> Callable[..., Any]:
    arguments = [_RUN, *map(_argument, range(count))]
    if outline.is_Symbol:
        position = arguments.index(outline)
        return lambda *values: values[position]
    return sp.lambdify(
        arguments, outline, [OPERATIONS], sp.StrPrinter(), use_imps=False, docstring_limit=0,
        cse=partial(sp.cse, order="none", list=False),
    )  # fmt: skip


class _Outline:
    """Restates expressions in our names, and collects their numbers and pieces."""

    def __init__(self, symbols: Sequence[sp.Symbol]) -> None:
        self._known: dict[Any, sp.Basic] = {each: _argument(i) for i, each in enumerate(symbols)}
        self._symbols = len(symbols)
        self.numbers: list[Fraction | str] = []
        self.pieces: list[sp.Basic] = []

    def of(self, node: Any) -> sp.Basic:
        if node not in self._known:
            self._known[node] = self._restated(node)
        return self._known[node]

    def _restated(self, node: Any) -> sp.Basic:
        kind, arguments = type(node), node.args
        if node.is_Rational or node.is_Float or node in _CONSTANTS:
            return _argument(self._position(_CONSTANTS.get(node) or Fraction(*_ratio(node))))
        if kind is sp.Sum and _can_be_summed(node):
            return self._series(node)
        if kind in REWRITTEN:
            return self.of(REWRITTEN[kind](*arguments))
        if kind is sp.Piecewise:
            return _call("piecewise", *(part for each in arguments for part in self._piece(*each)))
        if kind in _RELATIONS:
            return _call(_RELATIONS[kind], self.of(node.lhs - node.rhs))
        if kind is sp.Mul and len(arguments) == 2 and arguments[0] is sp.S.NegativeOne:
            return _call("negative", self.of(arguments[1]))
        if kind is sp.Pow and (2 * node.exp).is_Integer and abs(node.exp) < 2**40:
            return _call("root_power", self.of(node.base), *_ratio(node.exp))
        if kind is sp.hyper:
            arguments = (sp.Integer(len(node.ap)), *node.ap, *node.bq, node.argument)
        if not (name := _STRUCTURE.get(kind) or _FUNCTIONS.get(kind)):
            raise KernelError(f"cannot evaluate {node}; docs/expressions.md lists the functions")
        call = _call(name, *map(self.of, arguments))
        gates = [factor for factor in arguments if kind is sp.Mul and factor.has(*_GATES)]
        return _call("gate", call, *map(self.of, gates)) if gates else call

    def _position(self, number: Fraction | str) -> int:
        self.numbers.append(number)
        return self._symbols + len(self.numbers) - 1

    def _series(self, node: sp.Sum) -> sp.Basic:
        """The term is a piece, and its index a number of its own, which the run counts up."""
        ((index, first, last),) = node.limits
        own, position = sp.Dummy(), self._position(Fraction(int(first)))
        self._known[own] = _argument(position)
        self.pieces.append(self.of(node.function.xreplace({index: own})))
        count = [last - first + 1] if last.is_Integer else []
        return _call("series", len(self.pieces) - 1, position, *count)

    def _piece(self, value: sp.Expr, condition: sp.Basic) -> tuple[Any, sp.Basic]:
        """A piece goes by its number, since it is computed only where it holds."""
        piece: Any = self.of(value)
        if not piece.is_Symbol:
            self.pieces.append(piece)
            piece = len(self.pieces) - 1
        return piece, self.of(condition)


def _can_be_summed(series: sp.Sum) -> bool:
    """Whether it is short, or infinite with no step that could switch later terms on."""
    (index, first, last), *others = series.limits
    if others or not first.is_Integer or abs(first) > 2**40:
        return False
    if last.is_Integer:
        return 0 <= last - first < MOST_TERMS
    steps = series.function.atoms(*_GATES, sp.floor, sp.ceiling)
    return last == sp.oo and not any(step.has(index) for step in steps)


def _ratio(number: sp.Number) -> tuple[int, int]:
    exact = sp.Rational(number)
    return int(exact.p), int(exact.q)
