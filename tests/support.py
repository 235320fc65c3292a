"""Helpers that several test files share."""

import json
import shutil
import subprocess
from pathlib import Path

import mpmath
import pytest
import sympy as sp

ROOT = Path(__file__).parents[1]
needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def some_slow(cases, quick):
    return [each if each in quick else pytest.param(each, marks=pytest.mark.slow) for each in cases]


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def assert_compiles_within_the_page(document, folder):
    (folder / "page.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "page.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
    assert "Overfull" not in run.stdout, run.stdout


def as_function(expression, *symbols):
    return sp.lambdify(symbols, expression, "mpmath")


def representer_by_quadrature(kernel, ends, point, derivative, kinks=()):
    """η'' or η at a point, from the defining integral and mpmath alone."""
    (a, b), y = map(mpmath.mpf, ends), mpmath.mpf(point)

    def green(s):
        near, far = min(s, y) - a, b - max(s, y)
        second = -near * far / (b - a)
        return second if derivative == 2 else -second * ((b - a) ** 2 - near**2 - far**2) / 6

    cuts = sorted({a, b, y, *(mpmath.mpf(kink) for kink in kinks if a < kink < b)})
    return mpmath.quad(lambda s: green(s) * kernel(s), cuts)


def agree(found, expected, digits):
    return abs(found - expected) <= abs(expected) * mpmath.mpf(10) ** -digits
