import csv
import re

import pytest
from support import assert_compiles_within_the_page, needs_pdflatex

from symriesz.cli import main
from symriesz.experiments.report import EXPERIMENTS


def printed(capsys, *words):
    assert main(["reproduce", *words, "--quiet"]) == 0
    return capsys.readouterr().out


def test_default_table_has_the_exact_errors_beside_the_quoted_ones(capsys):
    table = printed(capsys)
    assert "quoted" in table
    for figure in ("1.600e-10", "4.499e-18", "1.436e-36", "7.44e-9"):
        assert figure in table.replace("e-0", "e-")


@pytest.mark.parametrize(("name", "error"), [("tp1", 7.684e-4), ("tp2", 3.804e-9)])
def test_tables_by_name_as_csv(capsys, name, error):
    _, row = csv.reader(printed(capsys, name, "--n", "5", "--format", "csv").splitlines())
    assert row[0] == "5" and f"{error:.3e}".replace("e-0", "e-") in [
        c.replace("e-0", "e-") for c in row
    ]


def test_verdicts_tell_better_from_contradicting_and_word_a_bound_as_one(capsys):
    report = " ".join(printed(capsys, "tp1", "--n", "5").split())
    assert "Riesz (order 1) Riesz (order 3)" in report and "7.684e-4 6 2.714e-16 <" in report
    assert "Better than the paper. Paper: the space" in report and "order 3, below " in report
    assert "Contradicts the paper. Paper: the condition numbers" in report


@pytest.mark.slow
def test_an_error_that_the_digits_do_not_resolve_is_still_better(capsys):
    report = " ".join(printed(capsys, "tp2", "--n", "20", "--digits", "20").split())
    assert re.search(
        r"Better than the paper[^:]*: the Riesz[^:]*: Riesz \(high precision\) gives below", report
    )


@needs_pdflatex
def test_latex_table_compiles(capsys, tmp_path):
    table = printed(capsys, "tp1", "--n", "3", "--format", "latex")
    page = f"\\documentclass{{article}}\n\\begin{{document}}\n{table}\n\\end{{document}}"
    assert_compiles_within_the_page(page, tmp_path)


@pytest.mark.slow
def test_whole_paper_gives_one_report(capsys, tmp_path):
    pytest.importorskip("matplotlib")
    printed(capsys, "all", "--seeds", "8", "--out", str(tmp_path))
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert "Where the results differ" in report and "1.436e-36" in report
    assert "### Better than the paper" in report and "### Contradicts the paper" in report
    for name in EXPERIMENTS:
        assert f"({name}.png)" in report and (tmp_path / f"{name}.png").stat().st_size > 10_000
