import os
import shutil
import tempfile
from pathlib import Path

import mpmath
import pytest

os.environ["MPLBACKEND"] = "agg"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the tests themselves run in parallel
# One fresh cache for the run, which the parallel workers inherit.
if "PYTEST_XDIST_WORKER" not in os.environ:
    _cache = tempfile.TemporaryDirectory()
    os.environ["SYMRIESZ_CACHE_DIR"] = _cache.name


@pytest.fixture
def precise():
    """Compare at 60 digits."""
    with mpmath.workdps(60):
        yield


@pytest.fixture
def in_copy(tmp_path, monkeypatch):
    """Work in an empty folder that has the examples."""
    shutil.copytree(Path(__file__).parents[1] / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path
