import numpy as np
import pytest
import sympy as sp

import symriesz as sr

FILE = """# Größe in µm
domain = [0, "L"]
boundary = [0, "unknown"]

[parameters]
L = 2

[[equation]]
kernel = "exp(-x*t)"
nodes = { from = 0.1, to = "π/2", count = 3 }
rhs = "1/(1 + x)"
"""
WITH_DATA = FILE.split("nodes")[0] + "data = 'sub\\readings.csv'\n"


def loaded(folder, text, encoding="utf-8"):
    (folder / "p.toml").write_bytes(text.encode(encoding))
    return sr.load_problem(folder / "p.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows_open(tmp_path, encoding):
    text = (
        FILE.replace("\n", "\r\n")
        .replace("L =", "L\xa0=")
        .replace("π", "pi" if encoding == "cp1252" else "π")
    )
    problem = loaded(tmp_path, text, encoding)
    assert problem.domain[1:] == (0, 2) and problem.boundary == (0, None)
    assert problem.equations[0].nodes[::2] == [sp.Rational(1, 10), sp.pi / 2]


def test_data_files_are_relative_and_keep_their_digits(tmp_path):
    (tmp_path / "sub").mkdir()
    long = "0.123456789012345678901234567890"
    (tmp_path / "sub" / "readings.csv").write_text(f"x,g,sigma\n1,{long},0.1\n2,0.05,0.2\n")
    (equation,) = loaded(tmp_path, WITH_DATA).equations
    assert str(equation.rhs[0]) == long and np.array_equal(equation.sigma, [0.1, 0.2])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("kernel", "kernal", "unknown key 'kernal'; did you mean 'kernel'"),
        ("boundary", "boundry", "did you mean 'boundary'"),
        ("count", "cont", "did you mean 'count'"),
        ("count = 3", "count = 1000000000", "20,000"),
        ("1/(1 + x)", "9**9**9**9", "limit"),
        ("exp(", "expo(", "expo"),
        ('"1/(1 + x)"', "[1, 2]", "lengths differ"),
        ('"1/(1 + x)"', "[1, nan, 2]", "finite"),
        ('"1/(1 + x)"', "\"__import__('os').getcwd()\"", "equation 1"),
        ('"π/2"', "pi/2", "need quotes"),
        ("L = 2", "L = -2", "reversed"),
        ("L = 2", "M = 2", "symbol L"),
        ("# Größe in µm", "format = 2", "reads format 1"),
        ("rhs", "exact", "top of the file"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, old, new, cause):
    with pytest.raises(sr.InputError, match=f"p.toml.*{cause}"):
        loaded(tmp_path, FILE.replace(old, new))
