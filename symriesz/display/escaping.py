"""Users' text as LaTeX text that pdflatex sets as it stands."""

import unicodedata

import sympy as sp
from sympy.printing.latex import greek_letters_set

from symriesz.errors import warn

_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
    "\N{ZERO WIDTH SPACE}": r"\hspace{0pt}",
}  # fmt: skip
_MATH = {
    "−": "-", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "∞": r"\infty",
    "∫": r"\int", "∑": r"\sum", "∂": r"\partial", "√": r"\surd", "→": r"\to", "∈": r"\in",
    "∝": r"\propto", "∇": r"\nabla", "ℓ": r"\ell", "′": "'", "″": "''", "⋅": r"\cdot",
    "ς": r"\varsigma", "∆": r"\Delta", "⁻": "^-", "⁺": "^+",
    **{raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{lowered: f"_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}  # fmt: skip
# What LaTeX reads from UTF-8 without a package, and the part of it that needs the T1 fonts.
_NATIVE = {*map(chr, range(0xA1, 0x17F)), *"ȘșȚț–—‘’“”‚„‹›†‡•…‰€™"} - set("ĦħĸĿŀŉŦŧ")
_IN_T1 = "«»‹›‚„ÐðÞþĄąĐđĘęĮįŊŋŲų"


def escape(text: str) -> str:
    """Warns of the characters that have to be replaced."""
    text = unicodedata.normalize("NFC", text)
    written = [_written(character) for character in text]
    if lost := [character for character, found in zip(text, written) if found is None]:
        names = ", ".join(map(repr, dict.fromkeys(lost)))
        warn(f"pdflatex cannot set {names}; a plain letter or ? stands in the LaTeX instead")
    return "".join(_nearest(c) if found is None else found for c, found in zip(text, written))


def _written(character: str) -> str | None:
    if character in _ESCAPES or " " <= character <= "~":
        return _ESCAPES.get(character, character)
    if character in _MATH:
        return rf"\ensuremath{{{_MATH[character]}}}"
    if character in _IN_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {character}}}"
    if character in _NATIVE or character.isspace():
        return " " if character.isspace() else character
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        parts = [_written(each) for each in plain]
        return None if None in parts else "".join(filter(None, parts))
    name = unicodedata.name(character, "")
    letter = name.rsplit(" ", 1)[-1].lower().replace("lamda", "lambda")
    if name.startswith("GREEK") and letter in greek_letters_set:
        symbol = sp.Symbol(letter.title() if "CAPITAL" in name else letter)
        return rf"\ensuremath{{{sp.latex(symbol)}}}"
    return None


def _nearest(character: str) -> str:
    return _written(unicodedata.normalize("NFKD", character)[0]) or "?"
