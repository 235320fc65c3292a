"""The search stops when told to, and leaves nothing behind, and runs in any surroundings."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import symriesz as sr
from symriesz.symbolic import budget, cache, interpreter

# Long enough that the search is still at it when the budget ends.
LONG = " + ".join(f"abs(x - {n}*t)*exp(-(x - t)^2/{n})" for n in range(1, 9))


def script(folder, text):
    (folder / "unguarded.py").write_text(f"import symriesz as sr\n{text}\n")
    return [sys.executable, str(folder / "unguarded.py")]


def test_budget_stops_the_search_in_a_script_without_a_main_guard(tmp_path):
    command = script(tmp_path, f"print(sr.derive({LONG!r}, (0, 1), budget=1).closed_form)")
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert run.stdout == "False\n" and "within 1 s" in run.stderr


def test_budget_stops_the_search_in_a_thread():
    with pytest.warns(sr.SymrieszWarning, match="Raise budget"), ThreadPoolExecutor(1) as pool:
        rep = pool.submit(sr.derive, LONG, (0, 2), budget=0.5).result(timeout=120)
    assert not rep.closed_form and rep.evaluate(1, {"x": 1}) > 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_no_process_outlives_its_parent(tmp_path, name):
    text = (
        "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"sr.derive('t^7', (0, 'L'))\nprint(flush=True)\nsr.derive({LONG!r}, (0, 3), budget=600)"
    )
    with subprocess.Popen(
        script(tmp_path, text),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**psutil.Process().environ(), "SYMRIESZ_CACHE_DIR": "off"},
    ) as parent:
        parent.stdout.readline()
        (worker,) = psutil.Process(parent.pid).children()
        parent.send_signal(getattr(signal, name))
    _, left = psutil.wait_procs([worker], timeout=0)
    for _ in range(600):
        if not left or worker.status() == psutil.STATUS_ZOMBIE:
            return
        _, left = psutil.wait_procs([worker], timeout=0.1)
    pytest.fail("the worker is still running")


@pytest.fixture
def afresh(monkeypatch):
    monkeypatch.setenv("SYMRIESZ_CACHE_DIR", "off")
    monkeypatch.setattr(cache, "_memory", {})
    budget.stop_idle_workers()


@pytest.mark.skipif(sys.platform == "win32", reason="deletes the working folder")
def test_worker_starts_in_odd_surroundings(afresh, tmp_path, monkeypatch):
    hooks, gone, broken = tmp_path / "hooks", tmp_path / "gone", tmp_path / "python"
    hooks.mkdir()
    (hooks / "sitecustomize.py").write_text("print(1, end=''); input()")
    (hooks / "queue.py").write_text("raise SystemExit")
    broken.write_text("#!/bin/sh\necho 1\n")
    broken.chmod(0o755)
    gone.mkdir()
    sr.derive("t", (0, 1), budget=0)  # so that the imports are done
    with monkeypatch.context() as odd:
        odd.setattr(sys, "path", [str(hooks), *sys.path, Path(".."), None, b"a", "a:b", ".."])
        odd.setattr(sys, "executable", str(broken))
        odd.setenv("PYTHONPATH", str(hooks))
        odd.setenv("PYTHONIOENCODING", "utf-16")
        odd.chdir(gone)
        gone.rmdir()
        assert sr.derive("x*t", (0, 1)).closed_form
    assert len(budget._idle) == 1


@pytest.mark.parametrize("executable", [None, "", "/opt/python/absent", __file__])
def test_only_python_is_run(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    found = interpreter.interpreters()
    assert found and executable not in found


def test_frozen_program_searches_in_a_thread_that_the_budget_stops(afresh, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(subprocess, "Popen", None)
    assert sr.derive("x*t", (0, 1)).closed_form
    before = set(threading.enumerate())
    with pytest.warns(sr.SymrieszWarning, match="Raise budget"):
        assert not sr.derive(LONG, (0, 1), budget=0.2).closed_form
    assert set(threading.enumerate()) <= before
