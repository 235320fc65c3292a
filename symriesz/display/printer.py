"""One expression as plain text or as LaTeX, the way it is written in papers, and its width."""

import re
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symriesz.display.names import function_latex, spelling
from symriesz.display.relations import LATEX_WORDS, TEXT_WORDS, phrase


class InOrder(sp.Add):
    """A sum that is printed as it was given. Make it with `evaluate=False`."""


def ordered_terms(expression: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum, starting with a positive one if there is any."""
    if isinstance(expression, InOrder):
        return list(expression.args)
    terms = expression.as_ordered_terms()
    first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
    return [first, *(term for term in terms if term is not first)]


class _TextPrinter(StrPrinter):
    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[sp.Expr]:
        return ordered_terms(expr)

    def _print_Symbol(self, expr: Any) -> str:
        return spelling(expr).text

    def _print_re_polylog(self, expr: Any) -> str:
        order, radius, angle = (
            f"({self._print(a)})" if a.is_Add else self._print(a) for a in expr.args
        )
        size = {"1": "", "-1": "-"}.get(radius, f"{radius}*")
        return f"{expr.part[:2]}(polylog({order}, {size}exp(I*{angle})))"

    _print_im_polylog = _print_re_polylog

    def _print_AppliedUndef(self, expr: Any) -> str:
        return self._print_Function(expr).removesuffix("()")

    def _print_And(self, expr: Any) -> str:
        return " ".join(phrase(expr, self._print, TEXT_WORDS))

    _print_Dummy = _print_Symbol
    _print_Or = _print_Relational = _print_And


def plain(expression: Any) -> str:
    return _TextPrinter().doprint(expression)


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[sp.Expr]:
        return ordered_terms(expr)

    def _print_Symbol(self, expr: Any, style: str = "plain") -> str:
        return spelling(expr).latex

    _print_Dummy = _print_Symbol

    def _print_Function(self, expr: Any, exp: str | None = None) -> str:
        if not hasattr(expr, "parts"):
            return super()._print_Function(expr, exp)
        arguments = ", ".join(map(self._argument, expr.args))
        brackets = rf"\left({arguments}\right)" if r"\frac" in arguments else f"({arguments})"
        text = function_latex(expr) + brackets * bool(arguments)
        return text if exp is None else f"{text}^{{{exp}}}"

    def _argument(self, value: Any) -> str:
        top, bottom = sp.fraction(value)
        is_simple = value.is_number and bottom.is_Integer and bottom > 1
        return f"{self._print(top)}/{bottom}" if is_simple else self._print(value)

    def _print_hyper(self, expr: Any, exp: str | None = None) -> str:
        upper, lower = (", ".join(map(self._argument, each)) for each in (expr.ap, expr.bq))
        name = rf"\,{{}}_{{{len(expr.ap)}}}F_{{{len(expr.bq)}}}"
        text = rf"{name}\left({upper}; {lower}; {self._print(expr.argument)}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _print_log(self, expr: Any, exp: str | None = None) -> str:
        if exp is None and isinstance(expr.args[0], sp.Abs):
            return rf"\log{self._print(expr.args[0])}"
        return super()._print_log(expr, exp)

    def _print_Sum(self, expr: Any) -> str:
        """With the weight of a series' term in front, and not around it."""
        long, weight = sp.sift(sp.Mul.make_args(expr.function), lambda f: f.is_Add, binary=True)
        if len(long) != 1 or not weight:
            return super()._print_Sum(expr)
        sign = r"\sum_{{{}={}}}^{{{}}}".format(*map(self._print, expr.limits[0]))
        return rf"{sign} {self._print(sp.Mul(*weight))} \left({self._print(long[0])}\right)"

    def _print_EulerGamma(self, expr: Any) -> str:
        return r"\gamma_{\mathrm{E}}"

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
        integrals = [factor for factor in expr.args if isinstance(factor, sp.Integral | sp.Sum)]
        if len(integrals) != 1:
            return super()._print_Mul(expr)
        others = [factor for factor in expr.args if factor is not integrals[0]]
        weight = sp.Mul(*others, evaluate=False)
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
        return " ".join(phrase(expr, self._print, LATEX_WORDS))

    _print_Or = _print_Relational = _print_And


def latex(expression: Any) -> str:
    return _Printer({"inv_trig_style": "full", "fold_frac_powers": True}).doprint(expression)


_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_INVISIBLE = {
    r"\left", r"\right", r"\operatorname", r"\mathrm", r"\mathit", r"\text", r"\limits", r"\middle",
    r"\Bigl", r"\Bigr", r"\displaystyle", "&",
}  # fmt: skip
_WIDTHS = {
    **dict.fromkeys("+-", 1.23), **dict.fromkeys(["=", "<", ">", r"\leq", r"\geq", r"\neq"], 1.35),
    r"\notin": 1.3, r"\sum": 1.7,
    **dict.fromkeys("([|", 0.6), **dict.fromkeys(")]", 0.55), r"\sqrt": 1.0, r"\int": 1.3,
    r"\quad": 1.0, r"\,": 0.17, "\\ ": 0.34, r"\cdot": 0.75, "t": 0.4, "'": 0.28, "m": 0.88,
    "w": 0.75,
}  # fmt: skip
_NAMED_OPERATOR = re.compile(r"\\(log|exp|min|max|(arc)?(sin|cos|tan|cot|sec|csc)h?)")


def width(text: str) -> float:
    """About how many ems of display math the LaTeX takes; rather more than fewer."""
    rows = re.split(r"\\\\(?:\[\dex\])?", re.sub(r"\\(begin|end)\{\w+\}", r"\\quad", text))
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
