"""A solution in words, and its figures with only the digits that are sure."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from symriesz.display.statement import problem_markdown
from symriesz.numeric.arithmetic import to_fraction
from symriesz.numeric.mesh import log2

_SIZE_PROBES = 65
_ONE_DEVIATION = 0.6826895


def _exponent(value: Any) -> float:
    """The place of the leading decimal digit."""
    return math.floor(log2(to_fraction(value)) * math.log10(2) + 1e-12) if value else -math.inf


def _to_place(value: Any, last: float) -> str:
    units = round(to_fraction(value) / Fraction(10) ** int(last)) if value else 0
    return format(Decimal(f"{units}e{int(last)}"), "g") if units else "0"


def sure_text(value: Any, scale: Any, correct: int, most: int | None = None) -> str:
    """Up to `most` digits of `value`, of which `correct` are right, counting from `scale`."""
    last = max(_exponent(scale) + 1 - correct, _exponent(value) + 1 - (most or correct))
    return _to_place(value, last) if value else "0"


def to_deviation(value: Any, deviation: float) -> str:
    """A value down to the second digit of its deviation."""
    if not (0 < deviation < math.inf):
        return f"{float(value):.{3 if deviation else 6}g}"
    last = _exponent(deviation) - 1
    text = _to_place(value, last)
    return f"{Decimal(text):f}" if 0 < last < 5 else text


def with_deviation(value: Any, deviation: float) -> str:
    power = _exponent(max(abs(float(value)), deviation)) if deviation < math.inf else 0
    if math.isfinite(power) and not -4 <= power <= 5:
        return f"({with_deviation(float(value) / 10**power, deviation / 10**power)})e{power}"
    return f"{to_deviation(value, deviation)} +- {to_deviation(deviation, deviation)}"


def is_noisy(f: Any) -> bool:
    return f.estimate.fit.noise.is_measured


def has_band(f: Any, wanted: bool | None = None) -> bool:
    return bool(is_noisy(f) and f.problem.order) if wanted is None else wanted


def uncertainty(f: Any, points: np.ndarray) -> np.ndarray:
    """One standard deviation of the whole error; at order 0, of the noise's part."""
    return f.band(points, _ONE_DEVIATION)[1] - f(points) if f.problem.order else f.std(points)


def size(f: Any) -> mpmath.mpf:
    """About the largest |f|, to which its digits refer."""
    points = [Fraction(point) for point in f.space.scale.grid(_SIZE_PROBES)]
    return np.abs(f.curve.at_fractions(points)).max()


def norm_text(f: Any, most: int) -> str:
    natural = size(f) / f.space.scale.float_length ** (f.problem.order - 0.5)
    return sure_text(f.norm, max(f.norm, natural / 10), f.digits or 1, most)


def residual_text(f: Any, most: int) -> str:
    largest = np.abs(f.estimate.fit.data.given).max()
    return sure_text(f.residual, largest or f.residual, max(f.digits, 10), most)


def error_text(f: Any, most: int = 4) -> str:
    error, scale = f.max_error(), size(f)
    text = sure_text(error, scale or error, f.digits, most)
    return text if text != "0" or not scale else f"<1e{int(_exponent(scale)) + 1 - f.digits}"


def parameter(f: Any) -> str:
    return f"kappa = {f.kappa}" if f.alpha is None else f"alpha = {mpmath.nstr(f.alpha, 3)}"


def facts(f: Any) -> list[tuple[str, str]]:
    """(label, text) pairs, for the terminal and for notebooks."""
    noisy, working = is_noisy(f), "double" if f.curve.arithmetic.bits <= 53 else f"{f.dps} digits"
    rows = [
        *_system_facts(f),
        ("precision", working if noisy else f"{working}, {f.digits} digits correct"),
        ("parameter", f"{parameter(f)}: {f.reason}"),
    ]
    if not f.estimate.fit.exact:
        low, high = np.min(f.noise), np.max(f.noise)
        span = f"{low:.2g}" if f"{low:.2g}" == f"{high:.2g}" else f"{low:.2g} to {high:.2g}"
        rows.append(("noise", f"{span} ({f.estimate.fit.noise.source})"))
    if noisy:
        rows.append(("chi2", f"{f.chi2:.3g}, the mean of (residual / noise)^2"))
    if None in f.problem.boundary:
        rows.append(("boundary", ", ".join(_boundary_texts(f))))
    for name, value in f.extra.items():
        sure = with_deviation(value, f.extra_std[name]) if noisy else sure_text(value, value, 6)
        rows.append((name, sure))
    rows += [("norm", norm_text(f, 3 if noisy else 10)), ("residual", residual_text(f, 3))]
    return rows + ([("maximum error", error_text(f))] if f.problem.exact is not None else [])


def _system_facts(f: Any) -> list[tuple[str, str]]:
    reference, rows = f.precisions.reference(f.estimate.spectrum), f.precisions.rows
    values, open_ended = reference.eigenvalues, "" if reference.complete else "at least "
    closed = [
        block.derivative is not None or (each is not None and each.closed_form)
        for block, each in zip(rows.blocks, rows.representers)
    ]
    forms = [f"{n}: {'closed form' if c else 'quadrature'}" for n, c in enumerate(closed, 1)]
    found = [
        ("representers", ", ".join(forms)),
        ("rank", f"{open_ended}{len(values)} of {reference.freedom}"),
    ]
    if values:
        found.append(("condition", open_ended + mpmath.nstr(values[0] / values[-1], 2)))
    return found


def _boundary_texts(f: Any) -> list[str]:
    sure = [sure_text(each, size(f), f.digits or 1, 6) for each in f.boundary]
    if not is_noisy(f):
        return sure
    deviations = uncertainty(f, np.array(f.space.scale.float_ends))
    return [
        with_deviation(value, deviation) if given is None else text
        for text, value, deviation, given in zip(sure, f.boundary, deviations, f.problem.boundary)
    ]


def one_line(f: Any) -> str:
    quality = f"chi2 = {f.chi2:.3g}" if is_noisy(f) else f"{f.digits} digits"
    return f"<Solution: {parameter(f)} ({f.reason}), {quality}>"


def markdown(f: Any) -> str:
    def text(label: str) -> str:
        return "".join(c if c.isalnum() or c == " " else f"&#{ord(c)};" for c in label)

    rows = [f"| {text(label)} | {value.replace('+-', '±')} |" for label, value in facts(f)]
    return "\n".join([problem_markdown(f.problem), "", "| Solution | |", "|:--|:--|", *rows])
