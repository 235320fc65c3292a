import csv
import io
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import mpmath as mp
import pytest
import sympy as sp
from support import assert_compiles_within_the_page, needs_pdflatex

import symriesz as sr
from symriesz.cli import main
from symriesz.display.digits import figure_or_bound
from symriesz.numeric import balls

needs_balls = pytest.mark.skipif(balls.flint is None, reason="needs python-flint")
LAPLACE = """title = "50% of a_b"
domain = [1, 3]
exact = "1/t"
[[equation]]
kernel = "exp(-x*t)"
nodes = { from = 0, to = 2, count = 3 }
sigma = 0.01
"""


def interpolation(n, exact="t^2", **options):
    """At order 1 the solution joins n + 1 values by straight lines."""
    inner = sr.Values(sr.linspace(0, 1, n + 1)[1:-1])
    return sr.Problem([inner], ("t", 0, 1), exact=exact, order=1, **options)


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def laplace(tmp_path):
    (tmp_path / "laplace.toml").write_text(LAPLACE)
    return tmp_path / "laplace.toml"


@pytest.fixture(scope="module")
def mixed():
    """Figures, bounds and failures; proven where that can be done."""

    def problem(n):
        if n == 3:
            raise ValueError(r"100% <b> $x_1$ | \input{a}")
        return interpolation(n)

    return sr.accuracy_table(problem, [5, 3, 2], order=[1, 3], prove=balls.flint is not None)


def test_errors_and_rate_are_those_of_linear_interpolation(mixed):
    first, _, last = mixed.rows[:3]
    for row in (first, last):
        assert abs(row.max_error * 4 * row.n**2 - 1) < 1e-8 and not row.is_bound
        assert abs(row.l2_error * mp.sqrt(30) * row.n**2 - 1) < 1e-7
        assert row.double_error == pytest.approx(float(row.max_error)) and row.rank == row.n - 1
    assert first.rate is None and last.rate == pytest.approx(2)
    # The Gram matrix is the inverse of the second difference, but for a factor.
    assert abs(last.condition * mp.tan(mp.pi / 10) ** 2 - 1) < 1e-10


def test_an_exact_solution_shows_as_a_bound(mixed):
    row, cells = mixed.rows[-1], records(mixed.csv())[-1]
    assert row.is_bound and row.max_error < 1e-40 and row.rate is None and row.double_error < 1e-12
    assert cells["max_error"][0] == cells["l2_error"][0] == "<"


def test_a_row_that_fails_says_why_and_leaves_the_others(mixed):
    assert [(row.n, row.order) for row in mixed.rows if row.note] == [(3, 1), (3, 3)]
    assert "n = 3 at order 1, 3: ValueError: 100%" in str(mixed)
    few, enough = sr.accuracy_table(interpolation, [2, 4], order=4, digits=17).rows
    assert few.max_error is None and "too few data" in few.note and enough.note == ""


@pytest.mark.parametrize(
    ("low", "high", "shown"),
    [
        (1.23451, 1.23459, "1.235e0"), (0.12344, 0.12346, "1.23e-1"), (9.9996, 10.0001, "1.000e1"),
        (1.4e-30, 1.6e-30, "<2e-30"), (0, 3.01e-9, "<4e-9"), (0, 0, "0"),
        (mp.mpf("2.71e-900"), mp.mpf("2.72e-900"), "2.7e-900"),
    ],
)  # fmt: skip
def test_only_digits_that_both_ends_share_are_shown(low, high, shown):
    assert figure_or_bound((low, high), 4) == shown


def test_the_l2_error_minds_the_kinks_and_the_roots_of_the_exact_solution():
    with mp.workdps(5):  # which must not matter
        (row,) = sr.accuracy_table(lambda n: interpolation(n, "sqrt(abs(t - 1/3))"), 2).rows

    def error(t):
        ends = [mp.sqrt(abs(end - mp.mpf(1) / 3)) for end in (0, 0.5, 1)]
        line = ends[1] + abs(2 * t - 1) * (ends[2 * (t > 0.5)] - ends[1])
        return line - mp.sqrt(abs(t - mp.mpf(1) / 3))

    square = mp.quad(lambda t: error(t) ** 2, [0, mp.mpf(1) / 3, 0.5, 1])
    assert abs(row.l2_error / mp.sqrt(square) - 1) < 1e-6


def test_a_file_gets_its_counts_replaced(laplace, capsys):
    assert main(["table", str(laplace), "--n", "12", "--order", "5", "--format", "csv"]) == 0
    (row,) = records(capsys.readouterr().out)
    assert (row["max_error"], row["rank"], row["proven"]) == ("6.104e-6", "9", "no")


def test_doubles_agree_with_high_precision_where_free_terms_are_well_conditioned():
    def problem(n):
        equation = sr.Equation("cos(x*t)", sr.linspace(3, 18, n), extra={"b": 1})
        return sr.Problem([equation], ("t", 0, 1), (None, "e"), "exp(t)")

    for row in sr.accuracy_table(problem, 6, order=[1, 3], digits=17).rows:
        assert row.double_error == pytest.approx(float(row.max_error), rel=1e-4)


@needs_balls
def test_proven_figures_are_marked_and_a_refused_proof_keeps_its_figure(mixed):
    cells = records(mixed.csv())[2]
    assert float(cells["proven_low"]) <= 0.01 <= float(cells["proven_high"]) < 0.0100001
    assert cells["proven"] == "yes" and "1.000e-2*" in str(mixed) and r"\ast" in mixed.latex()

    def rough(n):
        return sr.Problem([sr.Equation("x*sqrt(t)", [n])], ("t", 0, 1), exact="t^2")

    table = sr.accuracy_table(rough, 1, digits=17, prove=True)
    assert table.rows[0].max_error > 0 and not table.rows[0].proven and "*" not in table.csv()
    assert "at the step 'expansion'" in table.rows[0].note


@needs_balls
@pytest.mark.slow
def test_a_proof_resolves_an_error_below_the_digits_asked_for():
    bound, proven = (sr.accuracy_table("tp2", 20, digits=20, prove=p) for p in (False, True))
    assert bound.rows[0].is_bound and 1.436e-36 < bound.rows[0].max_error < 1e-19
    assert "1.436e-36*" in str(proven) and "<" not in str(proven)


@needs_pdflatex
def test_latex_compiles_and_text_stays_text(mixed, tmp_path):
    page = r"\documentclass{article}\usepackage{booktabs}\begin{document}Text. %s\end{document}"
    assert_compiles_within_the_page(page % mixed.latex(), tmp_path)
    assert r"\toprule" in mixed.latex() and r"\input" not in mixed.latex()
    assert not {"<", "$"} & set(mixed._repr_markdown_())


def test_the_plot_has_a_curve_for_each_order(mixed):
    plt = pytest.importorskip("matplotlib.pyplot")
    lines = {line.get_label(): line for line in mixed.plot().lines}
    assert lines["order 1"].get_xydata()[-1] == pytest.approx([5, -2]) and "upper bound" in lines
    plt.close("all")


def test_the_command_writes_its_files_and_warns_of_a_failed_row(laplace, capsys):
    pytest.importorskip("matplotlib")
    table, plot = laplace.with_name("table.tex"), laplace.with_name("plot.png")
    words = f"--n 1 3 --order 4 --digits 17 --format latex --out {table} --plot {plot}".split()
    assert main(["table", str(laplace), *words]) == 0
    assert "toprule" in table.read_text() and plot.stat().st_size > 5000
    assert "n = 1 at order 4: too few data" in capsys.readouterr().err
    assert main(["table", str(laplace), "--n", "1", "--order", "4"]) == 2


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("tp22", {}, "did you mean 'tp2'"),
        ("ursell", {}, "exact solution"),
        (sr.named_problem("tp2", 2), {}, "lambda n"),
        (lambda n: None, {}, "must return a Problem"),
        ("tp2", {"order": [2, 9]}, "order is 9"),
        ("tp2", {"n": []}, "n is empty"),
        ("tp2", {"n": 2.5}, "whole number"),
        ("tp2", {"executor": 4}, "executor"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.accuracy_table(source, **{"n": 3, **options})


def test_listed_nodes_are_refused_with_what_to_write(laplace):
    laplace.write_text(LAPLACE.replace("{ from = 0, to = 2, count = 3 }", "[0, 1]"))
    with pytest.raises(sr.InputError, match="from = A, to = B, count = N"):
        sr.accuracy_table(laplace, [2, 4])


def test_proving_without_the_extra_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(balls, "flint", None)
    with pytest.raises(sr.MissingExtraError, match="fast"):
        sr.accuracy_table("tp2", 20, prove=True)


def processes():
    return ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn"))


def dask_client():
    distributed = pytest.importorskip("dask.distributed")
    return distributed.Client(processes=False, n_workers=1, dashboard_address=None)


@pytest.mark.parametrize(
    "start",
    [
        ThreadPoolExecutor,
        *(pytest.param(s, marks=pytest.mark.slow) for s in (processes, dask_client)),
    ],
)
def test_any_executor_gives_the_same_table(start):
    def table(executor):
        return sr.accuracy_table(
            lambda n: interpolation(n, scale="log(t + 1)"), [2, 3], order=[1, 4],
            digits=17, prove=balls.flint is not None, executor=executor,
        ).csv()  # fmt: skip

    with start() as pool:
        assert table(pool) == table(None)
        if hasattr(pool, "get_executor"):
            assert table(pool.get_executor()) == table(None)


@pytest.mark.slow
def test_a_broken_pool_is_a_note():
    with processes() as pool:
        pool.submit(os._exit, 1).exception()
        (row,) = sr.accuracy_table(interpolation, 2, executor=pool).rows
    assert "BrokenProcessPool" in row.note


def test_the_error_in_doubles_takes_the_limit_of_the_exact_solution():
    x, t = sp.symbols("x t")
    equation = sr.Equation(sp.exp(-x * t), sr.linspace(0, 2, 4))
    problem = sr.Problem([equation], (t, 0, 1), exact=sp.sin(t) / t)
    (row,) = sr.accuracy_table(lambda n: problem, n=4).rows
    assert row.double_error == pytest.approx(float(row.max_error), rel=1e-3)
