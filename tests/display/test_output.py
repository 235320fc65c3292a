"""Formulas as LaTeX, text and source code."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from support import ROOT, assert_compiles_within_the_page, needs_pdflatex

import symriesz as sr
from symriesz.cli import main
from symriesz.io.document import problem_document, representers_of
from symriesz.io.problem_file import ProblemFile

x, t = sp.symbols("x t")
PROBLEMS = sorted((ROOT / "derivations").glob("*.toml"))
KERNELS = ["cos(x*t)", "abs(x - t)*exp(t)", "1/sqrt(1 + (x - t)^2)"]
NODES, POINTS = [-1.0, 0.0, 0.5, 2.0], np.array([0.2, 0.7])


def horizontal():
    h, z0 = sp.symbols("h z0", positive=True)
    return sr.derive(2 - 4 * (t + h) / sp.sqrt(4 * (t + h) ** 2 + 1), (t, 0, z0))


def values(rep):
    return [rep.evaluate(POINTS, {x: node}) for node in NODES]


def test_long_formulas_are_broken_and_repeats_are_named():
    rep = horizontal()
    assert rep.latex("expanded").count(r"\\") > 4 and r"\theta" in rep.latex("expanded")
    assert max(map(len, str(rep).splitlines())) <= 100
    assert re.fullmatch(r"\$\$.*\$\$", rep._repr_latex_(), re.DOTALL)


@needs_pdflatex
def test_fragment_fits_an_article(tmp_path):
    odd = sp.Symbol("a_b_c%&#") * sp.Symbol("λ") * t
    body = horizontal().latex() + sr.derive(odd, (t, 0, 1)).latex()
    page = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    assert_compiles_within_the_page(page, tmp_path)


@pytest.mark.parametrize("kernel", KERNELS)
def test_numpy_source_computes_the_representer(kernel):
    rep, functions = sr.derive(kernel, (t, 0, 1)), {}
    exec(rep.code("numpy"), functions)
    assert np.allclose([functions["eta"](POINTS, node) for node in NODES], values(rep), rtol=1e-10)


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
@pytest.mark.parametrize("kernel", KERNELS)
def test_matlab_source_computes_the_representer(kernel, tmp_path):
    rep = sr.derive(kernel, (t, 0, 1))
    calls = "".join(f"fprintf('%.17g ', eta({POINTS}, {node}));\n" for node in NODES)
    (tmp_path / "check.m").write_text(f"1;\n{rep.code('matlab')}\n{calls}")
    run = subprocess.run(["octave", "-q", "check.m"], cwd=tmp_path, capture_output=True, text=True)
    found = np.array(run.stdout.split(), dtype=float)
    assert np.allclose(found, np.ravel(values(rep)), rtol=1e-10), run.stderr


def test_matlab_source_has_no_operator_of_octave():
    assert "x ~= 0" in sr.derive("cos(x*t)", (t, 0, 1)).code("matlab")


def test_source_needs_a_closed_form():
    with pytest.raises(sr.InputError, match="no closed form"):
        sr.derive("exp(x*cos(t))", (t, 0, 1)).code()


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda path: path.stem)
def test_stored_derivations_are_current(problem, tmp_path):
    fresh = tmp_path / "fresh.tex"
    assert main(["derive", str(problem), "--steps", "--budget", "300", "--out", str(fresh)]) == 0
    assert fresh.read_text() == problem.with_suffix(".tex").read_text(), "run make derivations"


@needs_pdflatex
@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda path: path.stem)
def test_stored_derivations_fit_the_page(problem, tmp_path):
    assert_compiles_within_the_page(problem.with_suffix(".tex").read_text(), tmp_path)


@needs_pdflatex
def test_a_title_stays_text(tmp_path):
    (tmp_path / "p.toml").write_text(
        "title = '50% \\input{x} & $y_1$ #2 é'\ndomain = [0, 1]\nboundary = [0, 'unknown']\n"
        "order = 1\n[[equation]]\nkernel = 'x*t'\nnodes = [1]\nrhs = [1]\n",
        encoding="utf-8",
    )
    assert main(["derive", str(tmp_path / "p.toml"), "--out", str(tmp_path / "p.tex")]) == 0
    document = (tmp_path / "p.tex").read_text(encoding="utf-8")
    assert r"\input" not in document
    assert_compiles_within_the_page(document, tmp_path)


def test_source_is_zero_at_an_end_where_the_formula_is_not_finite():
    functions = {}
    exec(sr.derive("atan(x/t)", (t, 0, 1)).code("numpy"), functions)
    assert list(functions["eta2"]([0, 1], 0.5)) == [0, 0]


def test_document_does_not_depend_on_the_hash_seed(tmp_path):
    problem = ROOT / "derivations" / "paper_conductivity.toml"
    for seed in "12":
        command = [sys.executable, "-m", "symriesz", "derive", problem, "--out", tmp_path / seed]
        subprocess.run(command, env={**os.environ, "PYTHONHASHSEED": seed}, check=True)
    assert (tmp_path / "1").read_text() == (tmp_path / "2").read_text()


def test_forms_and_the_shorter_of_them():
    for kernel, shorter in (("log(abs(x - t))", "antiderivative"), ("x/(t + 1)", "expanded")):
        rep = sr.derive(kernel, (t, 0, 1))
        forms = {form: rep.latex(form) for form in ("expanded", "antiderivative")}
        assert rep.latex() == forms[shorter] == min(forms.values(), key=len)
        assert "K_{4}" in forms["antiderivative"] and "K_" not in forms["expanded"]
    with pytest.raises(sr.InputError, match="expanded or antiderivative"):
        rep.latex("short")


def test_one_antiderivative_serves_every_node():
    rep = sr.derive("log(abs(x - t))", (t, 0, 1))
    expected = (t - x) ** 2 * (2 * sp.log(abs(t - x)) - 3) / 4
    assert sp.expand(rep.antiderivatives[1] - expected) == 0 and "text" not in rep.latex()


def test_command_takes_a_form_and_shows_steps(capsys):
    line = ["derive", "exp(-x*t^2)", "--domain", "0", "1"]
    for flags, wanted in (["--form=antiderivative"], "K_4(1)"), (["--steps"], "Gaussian"):
        assert main(line + flags) == 0 and wanted in capsys.readouterr().out


def test_sympy_latex_gives_the_formulas():
    rep = sr.derive("cos(x*t)", (t, 0, 1))
    assert f"$${sp.latex(rep)}$$" == rep._repr_latex_() and r"\eta''(t) &=" in sp.latex(rep)


def test_a_named_function_is_not_also_spelled_out():
    width = sp.Symbol("w", positive=True)
    text = sr.derive(sp.exp(-((x - t) ** 2) / (2 * width**2)), (t, 0, 1)).latex("expanded")
    assert text.count(r"\exp") == text.count("erf") == 1


def test_a_value_at_one_end_has_no_name_that_the_other_lacks():
    assert "theta" not in sr.derive("1/(1 + exp(t - x))", (t, -5, 5)).latex(steps=True)


def test_two_things_never_print_alike():
    text = sr.derive("x0*t + x_0 + K_2*t^2 + eta", (t, 0, 1)).latex("antiderivative")
    assert "x_{0}" in text and r"\texttt{x0}" in text
    assert "A_{2}(t)" in text and r"\zeta''(t)" in text
    assert "A_2(t)" in str(sr.derive("besselk(1, x*t)", (t, 1, 2)))


def titled(title, folder):
    (folder / "p.toml").write_text(
        f"title = '{title}'\ndomain = [0, 1]\nboundary = [0, 0]\n"
        "[[equation]]\nkernel = '1/(1 + I*x*t)'\nnodes = [1]\nrhs = '1 + I'\n",
        encoding="utf-8",
    )
    source = ProblemFile(folder / "p.toml")
    return problem_document(source, representers_of(source))


@needs_pdflatex
def test_titles_keep_their_letters(tmp_path):
    document = titled("Größe Łódź 5 µm 20 °C", tmp_path)
    assert "Größe Łódź 5 µm 20 °C" in document and "Equation 2" in document
    assert_compiles_within_the_page(document, tmp_path)
    with pytest.warns(sr.SymrieszWarning, match="cannot set .*'温'"):
        every = titled(" ".join(map(chr, range(0xA1, 0x180))) + " „α₀ ≤ 10⁻³“ € ș 温 ế", tmp_path)
    assert_compiles_within_the_page(every, tmp_path)
    without_fonts = "\n".join(each for each in every.splitlines() if "lmodern" not in each)
    assert_compiles_within_the_page(without_fonts, tmp_path)
