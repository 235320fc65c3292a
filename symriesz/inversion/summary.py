"""A solution in words, and its figures with only the digits that are sure."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

import mpmath
import numpy as np

from symriesz.numeric.arithmetic import DOUBLE, to_fraction
from symriesz.numeric.mesh import log2

if TYPE_CHECKING:
    from symriesz.inversion.solution import Solution

_SIZE_PROBES = 17


def _exponent(value: mpmath.mpf) -> float:
    """The place of the leading decimal digit."""
    return math.floor(log2(to_fraction(value)) * math.log10(2) + 1e-12) if value else -math.inf


def sure_text(value: mpmath.mpf, scale: mpmath.mpf, correct: int, most: int | None = None) -> str:
    """Up to `most` digits of `value`, of which `correct` are right, counting from `scale`."""
    last = max(_exponent(scale) + 1 - correct, _exponent(value) + 1 - (most or correct))
    if not value:
        return "0"
    units = round(to_fraction(value) / Fraction(10) ** int(last))
    return format(Decimal(f"{units}e{int(last)}"), "g") if units else "0"


def size(f: "Solution") -> mpmath.mpf:
    """About the largest |f|, to which its digits refer."""
    mesh = f._functions.mesh
    points = [
        mesh.left + (mesh.right - mesh.left) * n / (_SIZE_PROBES - 1) for n in range(_SIZE_PROBES)
    ]
    return np.abs(f._at_fractions(points, 0)).max()


def norm_text(f: "Solution", most: int) -> str:
    mesh = f._functions.mesh
    natural = size(f) / float(mesh.right - mesh.left) ** (f.problem.order - 0.5)
    return sure_text(f.norm, max(f.norm, natural / 10), f.digits, most)


def residual_text(f: "Solution", most: int) -> str:
    return sure_text(
        f.residual, np.abs(f._fit.projection.data).max() or f.residual, max(f.digits, 10), most
    )


def error_text(f: "Solution", most: int = 4) -> str:
    error, scale = f.max_error(), size(f)
    text = sure_text(error, scale or error, f.digits, most)
    return text if text != "0" or not scale else f"<1e{int(_exponent(scale)) + 1 - f.digits}"


def parameter(f: "Solution") -> str:
    return f"kappa = {f.kappa}" if f.alpha is None else f"alpha = {mpmath.nstr(f.alpha, 3)}"


def facts(f: "Solution") -> list[tuple[str, str]]:
    """(label, text) pairs, for the terminal and for notebooks."""
    reference = f._system._reference(f._spectrum)
    values, open_ended = reference.eigenvalues, "" if reference.complete else "at least "
    forms = [each is None or each.closed_form for each in f._system.representers]
    closed = [
        f"{n}: {'closed form' if is_closed else 'quadrature'}"
        for n, is_closed in enumerate(forms, 1)
    ]
    rows = [
        ("representers", ", ".join(closed)),
        ("rank", f"{open_ended}{len(values)} of {reference.freedom}"),
    ]
    if values:
        rows.append(("condition", open_ended + mpmath.nstr(values[0] / values[-1], 2)))
    working = "double" if f._spectrum.arithmetic == DOUBLE else f"{f.dps} digits"
    rows += [
        ("precision", f"{working}, {f.digits} digits correct"),
        ("parameter", f"{parameter(f)}: {f.reason}"),
    ]
    if not f._fit.exact:
        low, high = np.min(f.noise), np.max(f.noise)
        span = f"{low:.2g}" if low == high else f"{low:.2g} to {high:.2g}"
        rows.append(("noise", f"{span} ({'stated' if f._fit.weighting.known else 'estimated'})"))
    if None in f.problem.boundary:
        rows.append(
            ("boundary", ", ".join(sure_text(each, size(f), f.digits, 6) for each in f.boundary))
        )
    rows += [("norm", norm_text(f, 10)), ("residual", residual_text(f, 3))]
    return rows + ([("maximum error", error_text(f))] if f.problem.exact is not None else [])
