import csv
import json
import subprocess
import sys

import mpmath
import pytest
from support import agree, reference

from symriesz.cli import main

pytestmark = pytest.mark.usefixtures("in_copy")


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        assert main([*line.split(), "--quiet"]) == status
        return capsys.readouterr()

    return run


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "symriesz", "--help"]
    answer = subprocess.run(command, capture_output=True, text=True)
    assert "reproduce" in answer.stdout
    assert not any(name in answer.stderr for name in ("sympy", "numpy", "mpmath"))


def test_derive_prints_text_or_latex(run):
    assert "cos(t*x)" in run("derive cos(x*t) --domain -pi/2 pi/2").out
    assert run("derive e^(-x*t) --domain 0 1 --latex").out.startswith(r"\begin{align*}")
    assert "quadrature" in run("derive exp(x*cos(t)) --domain 0 pi --latex").out


def test_derive_prints_a_gram_entry_only_in_closed_form(run):
    assert "gram = 2*x*y/945" in run("derive x*t --domain 0 1 --gram").out
    assert run("derive exp(x*cos(t)) --domain 0 pi --gram").out.endswith("the Gram entry.\n")


def test_solve_prints_json_with_the_reference_digits(run, precise):
    row = next(r for r in reference("solutions") if (r["problem"], r["n"]) == ("tp2", 5))
    record = json.loads(run("solve tp2 --n 5 --digits 40 --at 0.13*pi --json").out)
    assert (record["kappa"], record["rank"]) == (10, 10)
    assert agree(mpmath.mpf(record["values"][0]), mpmath.mpf(row["values"]["130/1000"]), 39)
    assert agree(mpmath.mpf(record["points"][0]), mpmath.pi * 13 / 100, 40)


def test_solve_writes_a_band(run, in_copy):
    run("solve examples/decay.toml --band --out f.csv")
    rows = list(csv.DictReader((in_copy / "f.csv").read_text().splitlines()))
    assert len(rows) == 201
    assert all(float(row["lower"]) <= float(row["f"]) <= float(row["upper"]) for row in rows)


def test_a_noisy_table_is_rounded_to_its_uncertainty_but_json_is_not(run):
    line = "solve examples/impedance.toml --at 0.1"
    *facts, last = run(line).out.splitlines()
    assert any(fact.startswith("chi2") for fact in facts) and "correct" not in "".join(facts)
    _, value, uncertainty = last.split()
    assert len(value.split(".")[1]) == len(uncertainty.split(".")[1]) <= 2
    record = json.loads(run(f"{line} --json").out)
    assert (
        len(record["values"][0]) > len(value)
        and abs(float(record["values"][0]) - float(value)) < 0.06
    )
    assert abs(float(record["extra"]["R"]) - 5) < 3 * record["extra_std"]["R"]
    assert "f >= 0" in record["reason"] and "f >= 0" not in run(f"{line} --no-nonnegative").out


def test_solve_takes_a_scale_and_extra_unknowns(run):
    line = "solve gravity --n 30 --delta 1e-4 --scale log(t+1) --extra base=1 --json"
    record = json.loads(run(line).out)
    assert abs(float(record["extra"]["base"])) < 3 * record["extra_std"]["base"]
    assert float(record["max_error"]) < 0.1


def test_fdem_writes_a_row_for_each_sounding(run, in_copy):
    run("fdem examples/survey.csv --noise 2% --depths 0.25 4 --out p.csv")
    rows = list(csv.DictReader((in_copy / "p.csv").read_text().splitlines()))
    assert len(rows) == 30
    assert all(7 < float(row["d0.25"]) < 14 < float(row["d4"]) < 28 for row in rows)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("derive foo(x*t) --domain 0 1", "foo"),
        ("derive x*t", "--domain"),
        ("derive x*t --domain 1 0", "reversed"),
        ("solve missing.toml", "missing.toml"),
        ("solve shw", "did you mean 'shaw'"),
        ("solve tp2 --n 3 --kappa 7", "from 0 to 6"),
        ("solve tp2 --n 3 --at 4", "outside"),
        ("solve examples/decay.toml --out examples/decay.csv", "overwrite"),
        ("solve examples/decay.toml --out nowhere/f.csv", "nowhere"),
        ("reproduce tp3", "unknown experiment"),
        ("fdem examples/decay.csv", "decay.csv"),
        ("fdem examples/survey.csv --noise much", "noise"),
    ],
)
def test_a_refusal_is_one_line_and_status_2(run, line, cause):
    printed = run(line, status=2)
    assert printed.out == "" and printed.err.count("\n") == 1 and cause in printed.err
