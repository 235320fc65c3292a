"""47 kernels against quadrature of the defining integrals."""

import mpmath
import pytest
import sympy as sp
from support import agree, assert_compiles_within_the_page, needs_pdflatex, reference, some_slow

import symriesz as sr
from symriesz.io.document import kernel_document

x, t = sp.symbols("x t")
WITHOUT_CLOSED_FORM = {"paper_baart", "shaw", "planck_temperature"}
CORPUS = reference("kernels")


def derived(row):
    return sr.derive(sp.sympify(row["kernel"]), (t, row["a"], row["b"]), budget=120)


@pytest.mark.parametrize("row", some_slow(CORPUS, quick=CORPUS[::4]), ids=lambda row: row["name"])
def test_values_are_right_to_30_digits(row, precise):
    rep = derived(row)
    assert rep.closed_form == (row["name"] not in WITHOUT_CLOSED_FORM)
    assert not sp.Tuple(rep.eta, rep.eta2).has(sp.I, sp.exp_polar, sp.nan, sp.zoo)
    for sample in row["values"][::5]:
        point = {x: sp.Rational(sample["x"]), t: sp.sympify(sample["t"])}
        for name, derivative in (("eta", 0), ("eta2", 2)):
            expected = mpmath.mpf(sample[name])
            found = rep.evaluate(point[t], point, derivative=derivative, digits=30)
            assert agree(found, expected, 30)
            if rep.closed_form and not rep.eta.has(sp.lerchphi):  # mpmath takes minutes for that
                by_sympy = sp.N(getattr(rep, name).subs(point), 40)
                assert agree(mpmath.mpf(sp.re(by_sympy)), expected, 30)


@pytest.mark.slow
@needs_pdflatex
@pytest.mark.parametrize("row", CORPUS, ids=lambda row: row["name"])
def test_documents_fit_the_page(row, tmp_path):
    assert_compiles_within_the_page(kernel_document(derived(row), gram=False), tmp_path)
