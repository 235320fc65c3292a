"""One expression as LaTeX, the way it is written in papers, and an estimate of its width."""

import re
import unicodedata
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter, greek_letters_set

_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_GREEK_COMMAND = re.compile(r"\\([A-Za-z]+)(?:_\{?([A-Za-z0-9]+)\}?)?")
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
}  # fmt: skip


def escape(text: str) -> str:
    """Users' text as LaTeX text that pdflatex sets as it stands."""
    return "".join(map(_escaped, text))


def _escaped(character: str) -> str:
    if character in _ESCAPES or " " <= character <= "~":
        return _ESCAPES.get(character, character)
    name = unicodedata.name(character, "")
    letter = name.rsplit(" ", 1)[-1].lower().replace("lamda", "lambda")
    if name.startswith("GREEK") and letter in greek_letters_set:
        symbol = sp.Symbol(letter.title() if "CAPITAL" in name else letter)
        return rf"\ensuremath{{{sp.latex(symbol)}}}"
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return escape(plain) if plain.isprintable() and plain else " " if character.isspace() else "?"


def ordered_terms(expression: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum, starting with a positive one if there is any."""
    terms = expression.as_ordered_terms()
    first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
    return [first, *(term for term in terms if term is not first)]


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[sp.Expr]:
        return ordered_terms(expr)

    def _print_Symbol(self, expr: Any, style: str = "plain") -> str:
        command = _GREEK_COMMAND.fullmatch(expr.name)
        if command and command[1].lower().removeprefix("var") in greek_letters_set:
            return expr.name
        if not _PLAIN_NAME.fullmatch(expr.name):
            return rf"\text{{{escape(expr.name)}}}"
        head = re.match("[A-Za-z]+", expr.name)[0]  # type: ignore[index]
        if len(head) > 1 and head.lower() not in greek_letters_set:
            return rf"\mathit{{{escape(expr.name)}}}"
        return super()._print_Symbol(expr, style)

    _print_Dummy = _print_Symbol

    def _print_exp(self, expr: Any, exp: str | None = None) -> str:
        exponent = expr.args[0]
        numerator, denominator = sp.fraction(exponent)
        small = self._print(numerator)
        if r"\frac" in small or sp.count_ops(exponent) > 6 or not denominator.is_Atom:
            text = rf"\exp\left({self._print(exponent)}\right)"
        elif denominator == 1:
            text = rf"\mathrm{{e}}^{{{small}}}"
        else:
            small = f"({small})" if numerator.is_Add else small
            text = rf"\mathrm{{e}}^{{{small} / {self._print(denominator)}}}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    def _print_Mul(self, expr: Any) -> str:
        integrals = [factor for factor in expr.args if isinstance(factor, sp.Integral)]
        if len(integrals) != 1:
            return super()._print_Mul(expr)
        weight = sp.Mul(*(factor for factor in expr.args if factor is not integrals[0]))
        text = "-" if weight == -1 else self._print(weight)
        return (rf"\left({text}\right) " if weight.is_Add else f"{text} ") + self._print(
            integrals[0]
        )

    def _print_Integral(self, expr: Any) -> str:
        return super()._print_Integral(expr).replace(r"\limits", "")

    def _print_Exp1(self, expr: Any, exp: str | None = None) -> str:
        return r"\mathrm{e}"

    def _print_Heaviside(self, expr: Any, exp: str | None = None) -> str:
        text = rf"H\left({self._print(expr.args[0])}\right)"
        return text if exp is None else rf"{text}^{{{exp}}}"

    def _print_And(self, expr: Any) -> str:
        lower = [each for each in expr.args if isinstance(each, sp.Ge | sp.Gt)]
        upper = [each for each in expr.args if isinstance(each, sp.Le | sp.Lt)]
        if len(expr.args) == 2 and lower and upper and lower[0].lhs == upper[0].lhs:
            start = self._print(lower[0].reversed).removesuffix(self._print(lower[0].lhs))
            return start + self._print(upper[0])
        return r",\ ".join(self._print(each) for each in sp.ordered(expr.args))

    def _print_Or(self, expr: Any) -> str:
        return r"\ \text{or}\ ".join(self._print(each) for each in sp.ordered(expr.args))


def latex(expression: Any) -> str:
    return _Printer({"inv_trig_style": "full", "fold_frac_powers": True}).doprint(expression)


def marks(derivative: int, high: str = "^{{({})}}") -> str:
    """What follows a function's name in its derivative: primes, or the order in brackets."""
    return "'" * derivative if derivative <= 3 else high.format(derivative)


_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_INVISIBLE = {
    r"\left", r"\right", r"\operatorname", r"\mathrm", r"\mathit", r"\text", r"\limits", r"\middle",
    r"\Bigl", r"\Bigr", r"\displaystyle", "&",
}  # fmt: skip
_WIDTHS = {
    **dict.fromkeys("+-", 1.23), **dict.fromkeys(["=", "<", ">", r"\leq", r"\geq", r"\neq"], 1.35),
    **dict.fromkeys("([|", 0.6), **dict.fromkeys(")]", 0.55), r"\sqrt": 1.0, r"\int": 1.3,
    r"\quad": 1.0, r"\,": 0.17, "\\ ": 0.34, r"\cdot": 0.75, "t": 0.4, "'": 0.28, "m": 0.88,
    "w": 0.75,
}  # fmt: skip
_NAMED_OPERATOR = re.compile(r"\\(log|exp|min|max|(arc)?(sin|cos|tan|cot|sec|csc)h?)")


def width(text: str) -> float:
    """About how many ems of display math the LaTeX takes; rather more than fewer."""
    rows = re.split(r"\\\\(?:\[1ex\])?", re.sub(r"\\(begin|end)\{\w+\}", r"\\quad", text))
    if r"\begin{cases}" in text:
        cells = [row.partition("&") for row in rows]
        return 2 + sum(max(_group(_TOKEN.findall(c[i])[::-1]) for c in cells) for i in (0, 2))
    return _group(_TOKEN.findall(" ".join(rows))[::-1])


def _group(tokens: list[str]) -> float:
    total = 0.0
    while tokens and tokens[-1] != "}":
        total += _atom(tokens)
    del tokens[-1:]
    return total


def _atom(tokens: list[str]) -> float:
    token = tokens.pop() if tokens else "&"
    if token == "{":
        return _group(tokens)
    if token == r"\frac":
        return max(_atom(tokens), _atom(tokens)) + 0.3
    if token in "^_":
        return 0.7 * _atom(tokens)
    if _NAMED_OPERATOR.fullmatch(token):
        return 0.5 * len(token)
    return 0.0 if token in _INVISIBLE else _WIDTHS.get(token, 0.8 if token.isupper() else 0.56)
