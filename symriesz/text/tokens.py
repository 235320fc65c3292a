"""Split expression text into numbers, names and operators."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from symriesz.errors import InputError

Kind = Literal["number", "name", "operator", "superscript", "end"]

# One character for one, so that positions still point into the text as typed.
_LOOKALIKES = str.maketrans(
    "−–‐‑×·⋅∙∗÷⁄∕µϵϑϕϱ₀₁₂₃₄₅₆₇₈₉\u200b\ufeff", "----*****///μεθφρ0123456789  "
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_OPERATOR_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!=", "&&": "&", "and": "&", "not": "~"}
_PATTERN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<operator>(?:and|or|not)\b|\*\*|[<>=!]=|&&|[-+*/^()\[\]{},<>&|~√≤≥≠])
      | (?:(?P<module>np|numpy|sp|sym|sympy|math|mp|mpmath|(?:scipy\.)?special)\.)?
        (?P<name>Δ?[A-Za-z][A-Za-z0-9_]*|[α-ωΑ-Ω](?:_[A-Za-z0-9]+|[0-9]+)?|∞)
      | (?P<superscript>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)""",
    re.VERBOSE,
)
_ADVICE = {
    "=": "give the right-hand side alone, or compare with ==",
    "!": "write factorial(n)",
    "\\": "write plain text such as sin(x)/2, not LaTeX",
    ".": "use *, / and ^ without a dot",
}


@dataclass(frozen=True)
class Token:
    """A token in its standard spelling, and the span of text that it came from."""

    kind: Kind
    text: str
    start: int
    end: int
    module: str | None = None


def refusal(text: str, position: int, cause: str) -> InputError:
    """The error for `cause` at the 0-based `position` of `text`."""
    first, last = max(0, position - 40), position + 40
    excerpt = ("..." if first else "") + text[first:last] + ("..." if last < len(text) else "")
    return InputError(f"cannot read {excerpt!r} at position {position + 1}: {cause}")


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, closed by one of kind "end"."""
    plain = text.translate(_LOOKALIKES)
    tokens = []
    position = 0
    while position < len(plain):
        if plain[position].isspace():
            position += 1
            continue
        match = _PATTERN.match(plain, position)
        if match is None:
            advice = _ADVICE.get(plain[position], "remove or replace it")
            raise refusal(text, position, f"unexpected character {text[position]!r}; {advice}")
        if match["number"]:
            _check_number_ending(plain, match)
        tokens.append(_token(match))
        position = match.end()
    return [*tokens, Token("end", "", len(text), len(text))]


def _token(match: re.Match[str]) -> Token:
    if match["number"]:
        return Token("number", match[0], *match.span())
    if match["superscript"]:
        return Token("superscript", match[0].translate(_SUPERSCRIPTS), *match.span())
    if match["operator"]:
        return Token("operator", _OPERATOR_SPELLINGS.get(match[0], match[0]), *match.span())
    return Token("name", _spell_out(match["name"]), *match.span(), module=match["module"])


def _spell_out(name: str) -> str:
    """Make α and alpha one symbol, with a name that LaTeX and source code can carry."""
    initial, rest = name[0], name[1:]
    if initial.isascii():
        return name
    if initial == "∞":
        return "oo"
    letter = unicodedata.name(initial, "sigma").split()[-1].lower().replace("lamda", "lambda")
    if initial.isupper():
        letter = letter.capitalize()
    return f"{letter}_{rest}" if rest[:1].isalpha() else letter + rest


def _check_number_ending(text: str, match: re.Match[str]) -> None:
    """Refuse what looks like a mistyped power of ten, which would pass for a product."""
    number = match[0]
    if fortran := re.match(r"([dD])([+-]?[0-9]+)", text[match.end() :]):
        letter, exponent = fortran.groups()
        cause = f"write {number}e{exponent} for a power of ten, or {number}*{letter}{exponent}"
        raise refusal(text, match.start(), f"{number}{fortran[0]} is ambiguous; {cause}")
    if signed := re.match(r"[eE]([+-])", text[match.end() :]):
        sign = signed[1]
        cause = f"write {number}*e^({sign}...) or {number}*e {sign} ..."
        raise refusal(text, match.start(), f"{number}{signed[0]} is ambiguous; {cause}")
