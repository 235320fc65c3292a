"""The package as users install it, outside the checkout and without any extra."""

import json
import subprocess
import sys
import venv

import mpmath
import pytest
from support import ROOT, agree

from symriesz.cli import main

pytestmark = pytest.mark.slow


def run(*command, folder):
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def installed(source, folder):
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    run(scripts / "pip", "install", source, folder=folder)
    return scripts / "symriesz"


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, folder=folder)
    return installed(next(folder.glob("*.whl")), folder)


def test_wheel_reproduces_the_table(from_wheel, tmp_path):
    assert "1.436e-36" in run(from_wheel, "reproduce", folder=tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_git_install_reproduces_the_table(tmp_path):
    command = installed(f"git+{ROOT.as_uri()}", tmp_path)
    assert "1.436e-36" in run(command, "reproduce", folder=tmp_path)


def test_results_are_the_same_with_and_without_the_fast_extra(
    from_wheel, tmp_path, capsys, precise
):
    pytest.importorskip("flint")
    for name in ("tp1", "tp2", "fdem1", "deriv2", "shaw"):
        words = ["solve", name, "--n", "8", "--digits", "40", "--json"]
        assert main(words) == 0
        fast = json.loads(capsys.readouterr().out)
        plain = json.loads(run(from_wheel, *words, folder=tmp_path))
        assert (fast["rank"], fast["kappa"]) == (plain["rank"], plain["kappa"])
        pairs = zip([fast["norm"], *fast["values"]], [plain["norm"], *plain["values"]], strict=True)
        assert all(agree(mpmath.mpf(a), mpmath.mpf(b), 38) for a, b in pairs)
