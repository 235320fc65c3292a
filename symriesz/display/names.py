"""How symbols are spelled, so that no two things print alike.

Within `telling_apart`, a user's symbol that would look like another is spelled out, and `letter`
steers our own names around the user's.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import sympy as sp
from sympy.printing.latex import greek_letters_set

from symriesz.display.escaping import escape

_PLAIN_NAME = re.compile(r"([A-Za-z]+)[0-9]*(_[A-Za-z0-9]+)*")
_GREEK_COMMAND = re.compile(r"\\([A-Za-z]+)(?:_\{?([A-Za-z0-9]+)\}?)?")
_HEAD = re.compile(r"(?:\\text\{\\ensuremath\{)?(\\?[A-Za-z]+)")
_FUNCTION_LETTERS = {sp.besselk: "K", sp.lowergamma: r"\gamma", sp.fresnelc: "C", sp.hyper: "F"}


class Spelling(NamedTuple):
    latex: str
    text: str


_spellings: ContextVar[dict[Any, Spelling] | None] = ContextVar("spellings", default=None)


@contextmanager
def telling_apart(*expressions: Any) -> Iterator[None]:
    """Inside another such block, the spellings of that one stay."""
    spellings, whole = dict(_spellings.get() or {}), sp.Tuple(*expressions)
    spellings |= {f: Spelling(text, "") for f, text in _FUNCTION_LETTERS.items() if whole.has(f)}
    spellings[sp.pi] = Spelling(r"\pi", "pi")
    # Of x_0 and x0, it is the first that asks for a subscript.
    fresh = whole.free_symbols - set(spellings)
    for symbol in sorted(fresh, key=lambda s: ("_" not in s.name, s.is_Dummy, s.name, sp.srepr(s))):
        latex, text = _usual(symbol.name), symbol.name
        while text in {each.text for each in spellings.values()}:
            text += "'"
        if _look(latex) in {_look(each.latex) for each in spellings.values()}:
            latex = rf"\texttt{{{escape(text)}}}"
        spellings[symbol] = Spelling(latex, text)
    token = _spellings.set(spellings)
    try:
        yield
    finally:
        _spellings.reset(token)


def _look(latex: str) -> str:
    return re.sub(r"\\text|\\ensuremath|[{} ]", "", latex)


def spelling(symbol: sp.Symbol) -> Spelling:
    return (_spellings.get() or {}).get(symbol) or Spelling(_usual(symbol.name), symbol.name)


def _usual(name: str) -> str:
    command, plain = _GREEK_COMMAND.fullmatch(name), _PLAIN_NAME.fullmatch(name)
    if command and command[1].lower().removeprefix("var") in greek_letters_set:
        return name
    if not plain:
        return rf"\text{{{escape(name)}}}"
    if len(plain[1]) > 1 and plain[1].lower().replace("lamda", "lambda") not in greek_letters_set:
        return rf"\mathit{{{escape(name)}}}"
    return sp.latex(sp.Symbol(name))


def letter(choices: str) -> str:
    """The first of some names that no symbol has, with or without a subscript."""
    heads = [_HEAD.match(each.latex) for each in (_spellings.get() or {}).values()]
    taken = {head[1].lstrip("\\") for head in heads if head}
    return next((each for each in choices.split() if each not in taken), choices.split()[0] * 2)


def marks(derivative: int, high: str = "^{{({})}}") -> str:
    """What follows a function's name in its derivative: primes, or the order in brackets."""
    return "'" * derivative if derivative <= 3 else high.format(derivative)


def function(name: str, index: Any = "", derivative: int = 0) -> Any:
    """One of our own functions, such as K_2 or eta''. Without arguments, it is a constant."""
    label = f"{name}_{index}" if str(index) else name
    return sp.Function(label + marks(derivative, "^({})"), parts=(name, str(index), derivative))


def function_latex(named: Any) -> str:
    name, index, derivative = named.parts
    head = r"\mathcal{G}" if name == "gram" else sp.latex(sp.Symbol(name))
    return head + f"_{{{index}}}" * bool(index) + marks(derivative)
