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


SPECTRUM = (
    "Cell 4\n\nn,f,Re,-Im,dZ,E\n1,1,5.0,0.5,0.1,7\n2,10,4.0,1.5,0.2,7\n3,100,3.0,-0.5,0.3,7\n"
)


def picked(folder, keys, entry='[[equation]]\nkernel = "exp(-x*t)"'):
    (folder / "z.txt").write_text(SPECTRUM)
    text = f"{FILE.split('[[equation]]')[0]}{entry}\ndata = 'z.txt'\n{keys}\n"
    return loaded(folder, text).equations[0]


@pytest.mark.parametrize(
    ("keys", "sigma"),
    [
        ("node = 'f'\nvalue = 'Re'\nsigma = 'dZ'", [0.1, 0.2, 0.3]),
        ("node = 1\nvalue = 2\nsigma = 4", [0.1, 0.2, 0.3]),
        ("columns = { node = 'f', value = 'Re', sigma = 'E' }", [7, 7, 7]),
        ("node = 1\nvalue = 2\nsigma = 4.0", [4, 4, 4]),
        ("node = 'f'\nvalue = 'Re'\nsigma = 'L/4'\ntable = 0", [0.5, 0.5, 0.5]),
        ("columns = { node = 1, value = 2 }\nsigma = [1, 2, 3]", [1, 2, 3]),
    ],
)
def test_columns_are_picked_and_sigma_is_a_column_or_a_number(tmp_path, keys, sigma):
    equation = picked(tmp_path, keys)
    assert equation.nodes == [1, 10, 100] and equation.rhs == [5, 4, 3]
    assert list(equation.sigma) == sigma


@pytest.mark.parametrize("sigma", ["4", "'E'"])
def test_a_sigma_that_could_be_either_gets_a_warning(tmp_path, sigma):
    with pytest.warns(sr.SymrieszWarning, match="columns = { sigma"):
        equation = picked(tmp_path, f"node = 'f'\nvalue = 'Re'\nsigma = {sigma}")
    assert equation.sigma[0] == pytest.approx(4 if sigma == "4" else np.e)


@pytest.mark.parametrize("entry", ["[[values]]", "[[slopes]]"])
def test_point_data_take_the_same_options(tmp_path, entry):
    keys = "node = 'n'\nvalue = '-Im'\nnegate = 'value'\nnode_range = [-inf, 'L']"
    assert picked(tmp_path, keys + "\ndrop_missing = true", entry).rhs == [-0.5, -1.5]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("node = 'f'\nvalue = 'Re'\nsigma = 'dz2'", "no column is named 'dz2'.*\n.*4 'dZ'"),
        ("node = 1\ncolumns = { node = 1 }", "both in columns and beside"),
        ("columns = { nodes = 1 }", "did you mean 'node'"),
        ("node = 1\nvalue = 2\nsigma = '-1'", "positive|above zero"),
    ],
)
def test_wrong_picks(tmp_path, keys, cause):
    with pytest.raises(sr.InputError, match=f"p.toml: equation 1.*({cause})"):
        picked(tmp_path, keys)


@pytest.mark.parametrize(
    "text", ['title = "緩和時間の表"\n' + FILE, FILE, WITH_DATA.replace("readings", "測定")]
)
def test_a_file_in_shift_jis_is_told_to_be_utf_8(tmp_path, text):
    with pytest.raises(sr.InputError, match="save it as UTF-8") as refusal:
        loaded(tmp_path, text.replace("Größe in µm", ""), "shift-jis")
    assert "write a path" not in str(refusal.value)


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
        ("nodes", "node", "did you mean 'nodes'"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, old, new, cause):
    with pytest.raises(sr.InputError, match=f"p.toml.*{cause}"):
        loaded(tmp_path, FILE.replace(old, new))
