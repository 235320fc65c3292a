import os

import numpy as np
import pytest

from symriesz.errors import InputError
from symriesz.text.writing import check_writable, csv_text, write_bytes, write_text


def test_a_new_file_has_ordinary_permissions(tmp_path):
    path, ordinary = tmp_path / "a.csv", tmp_path / "b.csv"
    check_writable(path)
    assert not list(tmp_path.iterdir())
    write_text(path, "η\n")
    ordinary.touch()
    assert path.read_bytes() == "η\n".encode()
    assert path.stat().st_mode == ordinary.stat().st_mode


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links and file modes")
def test_a_link_and_the_permissions_survive(tmp_path):
    path, link = tmp_path / "a", tmp_path / "link"
    path.touch(mode=0o600)
    link.symlink_to(path)
    write_bytes(link, b"new")
    assert link.is_symlink() and path.read_bytes() == b"new"
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="a.csv: No space"):
        write_text(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_bad_paths_are_refused_early(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path)
    with pytest.raises(InputError, match="no folder"):
        check_writable(tmp_path / "absent" / "a.csv")


def test_text_stays_text_and_numbers_stay_numbers():
    rows = [["=1+1", "-1.5e-3"], ["-2+3", np.float64(-0.5)], ["a,b\r=1", None]]
    assert csv_text(["@a", "b"], rows) == "'@a,b\n'=1+1,-1.5e-3\n'-2+3,-0.5\n\"a,b\n=1\",\n"


@pytest.mark.skipif(os.name == "nt", reason="deletes the working folder")
def test_a_deleted_working_folder_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tmp_path.rmdir()
    with pytest.raises(InputError, match="working folder was deleted"):
        check_writable("a.csv")
