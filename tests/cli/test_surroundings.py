"""Streams that are missing, closed, full or no terminal, and other faults around a command."""

import io
import os
import sys
import warnings

import numpy as np
import pytest
from tqdm import tqdm

import symriesz as sr
from symriesz import progress
from symriesz.cli import main
from symriesz.cli.common import check_outputs, executor
from symriesz.errors import InputError, SymrieszWarning, warn

DERIVE = ["derive", "x*t", "--domain", "0", "1"]
CLOSED = io.StringIO()
CLOSED.close()


def nested_work():
    with progress.showing():
        return [list(progress.track(iter("ab"), "inner")) for _ in progress.track([1], "outer")]


def test_progress_in_a_log_is_plain_lines(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_FIRST_LINE_SECONDS", 0)
    assert nested_work() == [["a", "b"]]
    lines = capsys.readouterr().err.split("\n")
    assert lines[-2].startswith("outer: 1/1 after") and all(map(str.isprintable, lines))


@pytest.mark.parametrize(("term", "bar"), [("xterm", True), ("dumb", False)])
def test_only_a_terminal_that_moves_its_cursor_gets_a_bar(monkeypatch, term, bar):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", term)
    with progress.showing():
        items = progress.track("ab", "work")
    assert isinstance(items, tqdm) == bar and list(items) == ["a", "b"]


@pytest.mark.parametrize("stream", [None, CLOSED])
def test_work_goes_on_without_standard_error(monkeypatch, capsys, stream):
    monkeypatch.setattr(progress, "_FIRST_LINE_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", stream)
    assert nested_work() == [["a", "b"]]
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda message, *_: print(message, file=sys.stderr or io.StringIO())
        warn("a doubt")
    assert main(DERIVE[:2]) == 2
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("stream", [None, CLOSED])
def test_command_runs_without_standard_output(monkeypatch, stream):
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(DERIVE) == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_full_disk_behind_standard_output_is_one_line(monkeypatch, capsys):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert main(DERIVE) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_jobs_run_in_this_process_where_no_other_can_start(monkeypatch):
    monkeypatch.setattr(sys, "executable", None)
    with pytest.warns(SymrieszWarning, match="--jobs"), executor(2) as pool:
        assert pool is None


def test_input_is_not_overwritten_under_another_spelling(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    with pytest.raises(InputError, match="overwrite"):
        check_outputs(["~/a.csv"], [tmp_path / "a.csv"])


@pytest.mark.filterwarnings("error")
def test_noisy_solve_at_a_removable_singularity_warns_of_nothing():
    """NumPy 1.26 and 2.0 report flags that later versions ignore. The solution is f(t) = t."""
    nodes = np.linspace(0, 8, 17)
    data = sr.add_noise(np.sinc(nodes / (2 * np.pi)) ** 2 / 2, 1e-4, seed=0)
    f = sr.solve(sr.Problem([sr.Equation("sin(x*t)/(x*t)", nodes, data)], (0, 1), (0, 1)))
    assert f(np.array([0.25, 0.5])) == pytest.approx([0.25, 0.5], abs=0.01)
