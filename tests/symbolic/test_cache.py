import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import sympy as sp

import symriesz as sr
from symriesz.cli import main
from symriesz.symbolic import budget, cache, store

x, t = sp.symbols("x t")
ETA2 = x * (t**3 - t) / 6


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SYMRIESZ_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_memory", {})
    return tmp_path / "cache"


def from_disk_or_afresh(end=1, **options):
    cache._memory.clear()
    return sp.expand(sr.derive(x * t, (t, 0, end), **options).eta2)


def test_second_derivation_needs_no_search(folder, monkeypatch):
    assert from_disk_or_afresh() == ETA2.expand()
    monkeypatch.setattr(cache, "run_search", None)
    assert from_disk_or_afresh() == ETA2.expand()


def test_command_starts_no_worker_for_a_kernel_that_it_knows(folder, monkeypatch, capsys):
    line = ["derive", "exp(x*cos(t))", "--domain", "0", "1"]
    assert main(line) == 0
    first = capsys.readouterr().out
    cache._memory.clear()
    monkeypatch.setattr(budget, "_workers", None)
    assert main(line) == 0 and capsys.readouterr().out == first


def test_domain_and_version_are_in_the_key(folder, monkeypatch):
    assert from_disk_or_afresh(1) != from_disk_or_afresh(2)
    monkeypatch.setattr(store, "_code_version", lambda: ["another"])
    from_disk_or_afresh(1)
    assert len(list(folder.iterdir())) == 3


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda text: text[:50],
        lambda text: text.replace(b"0x6", b"0x7"),
        lambda _: b"[]",
    ],
)
def test_damaged_entry_does_no_harm(folder, damage):
    from_disk_or_afresh()
    (path,) = folder.iterdir()
    assert damage(path.read_bytes()) != path.read_bytes()
    path.write_bytes(damage(path.read_bytes()))
    assert from_disk_or_afresh() == ETA2.expand()


def test_entry_cannot_name_code_to_run(folder, tmp_path):
    from_disk_or_afresh()
    (path,) = folder.iterdir()
    entry = json.loads(path.read_text())["entry"]
    entry["found"]["parts"] = ["sympify", f"open({str(tmp_path / 'ran')!r}, 'w')"]
    path.write_text(json.dumps({"entry": entry, "checksum": store._digest([path.name, entry])}))
    assert from_disk_or_afresh() == ETA2.expand()
    assert not (tmp_path / "ran").exists()


def test_folder_that_cannot_be_written_does_no_harm(folder):
    folder.write_text("a file is in the way")
    assert from_disk_or_afresh() == ETA2.expand()


def test_denied_folder_is_tried_once(folder, monkeypatch):
    """As on Windows, where `tempfile` would take the refusal for a clash of names."""
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        raise PermissionError

    store._code_version()
    folder.mkdir()
    with monkeypatch.context() as locked:
        for opener in ("os.open", "pathlib.Path.open"):
            locked.setattr(opener, denied)
        store.save("key", 1)
    assert len(tries) == 1 and store.load("key") is None


def test_concurrent_writers_leave_one_whole_entry(folder):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(from_disk_or_afresh, [1] * 3)) == {ETA2.expand()}
    (path,) = folder.iterdir()
    assert json.loads(path.read_text())["entry"]["found"]


def test_time_out_is_not_held_against_a_larger_budget(folder):
    with pytest.warns(sr.SymrieszWarning, match="Raise budget"):
        assert not sr.derive(x * t, (t, 0, 1), budget=1e-9).closed_form
    assert sr.derive(x * t, (t, 0, 1)).closed_form
    assert from_disk_or_afresh(budget=1e-9) == ETA2.expand()


def test_true_time_out_is_believed_for_a_day(folder, monkeypatch):
    searches, now = [], time.time()
    monkeypatch.setattr(cache, "run_search", lambda *_: searches.append(1) or {"end": "spent"})
    for hours, count in ((0, 1), (23, 1), (25, 2)):
        monkeypatch.setattr(time, "time", lambda hours=hours: now + 3600 * hours)
        with pytest.warns(sr.SymrieszWarning, match="Raise budget"):
            from_disk_or_afresh()
        assert len(searches) == count


@pytest.mark.skipif(os.name == "nt", reason="suspends a process")
def test_time_out_of_a_stalled_machine_is_not_remembered(folder, monkeypatch):
    budget.stop_idle_workers()
    budget.warm_up()
    worker = psutil.Process(budget._idle[0].process.pid)
    worker.suspend()
    with monkeypatch.context() as impatient, pytest.warns(sr.SymrieszWarning, match="budget"):
        impatient.setattr(budget, "_SLOWDOWN", 0)
        impatient.setattr(budget, "_START_SECONDS", 0.3)
        assert not sr.derive(x * t, (t, 0, 1)).closed_form
    assert not worker.is_running() and not folder.exists()
    assert sr.derive(x * t, (t, 0, 1)).closed_form


def test_search_that_ran_out_of_memory_is_not_remembered(folder, monkeypatch):
    with monkeypatch.context() as full, pytest.warns(sr.SymrieszWarning, match="MemoryError"):
        full.setattr(cache, "run_search", lambda *_: {"trouble": "MemoryError()", "end": "done"})
        assert not sr.derive(x * t, (t, 0, 1)).closed_form
    assert sr.derive(x * t, (t, 0, 1)).closed_form


def test_tilde_is_the_home_folder(folder, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("SYMRIESZ_CACHE_DIR", "~/c")
    monkeypatch.chdir(tmp_path)
    from_disk_or_afresh()
    assert [each.name for each in tmp_path.iterdir()] == ["c"]


@pytest.mark.skipif(sys.platform != "linux", reason="hides the user from pwd")
@pytest.mark.parametrize("chosen", ["", "~/c"])
def test_no_home_folder_means_no_cache(folder, tmp_path, monkeypatch, chosen):
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    monkeypatch.setenv("SYMRIESZ_CACHE_DIR", chosen)
    monkeypatch.chdir(tmp_path)
    assert from_disk_or_afresh() == ETA2.expand()
    assert not list(tmp_path.iterdir())


def test_command_starts_no_worker_for_a_kernel_that_it_has_had(folder, monkeypatch):
    words = ["derive", "x*t", "--domain", "0", "1"]
    assert main(words) == 0
    cache._memory.clear()
    monkeypatch.setattr(budget, "_workers", None)
    assert main([*words, "--latex"]) == 0
