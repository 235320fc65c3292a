import json
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp

import symriesz as sr
from symriesz.symbolic import cache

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


def test_domain_and_version_are_in_the_key(folder, monkeypatch):
    assert from_disk_or_afresh(1) != from_disk_or_afresh(2)
    monkeypatch.setattr(cache, "_code_version", lambda: ["another"])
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
    path.write_text(json.dumps({"entry": entry, "checksum": cache._digest(entry)}))
    assert from_disk_or_afresh() == ETA2.expand()
    assert not (tmp_path / "ran").exists()


def test_folder_that_cannot_be_written_does_no_harm(folder):
    folder.write_text("a file is in the way")
    assert from_disk_or_afresh() == ETA2.expand()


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
