import re

import pandas as pd
import pytest

from symriesz import limits
from symriesz.errors import InputError, SymrieszWarning
from symriesz.io.data_file import DataFile, read_data

PAIRS = DataFile(("0.1", "0.20"), ("-1.50", "2.0e-3"), None)


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "data.csv"
        path.write_text(text, encoding="utf-8")
        return read_data(path)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0.1,-1.50\n0.20,2.0e-3",
        "0.1, −1.50,\n\n,,\n+0.20, 2.0D-3,\n",
        "Knoten;Wert\n0,1;-1,50\n0,20;2,0E-3\n",
        "sep=;\n0.1;-1.50\n0.20;2.0e-3\n",
        '"0,1","-1,50"\n"0,20","2,0e-3"\n',
        "0,1\t-1,50\n0,20\t2,0e-3\n",
        "  0,1   -1,50\n  0,20   2,0e-3\n",
        "Run 3 of the test\n0.1 -1.50\n0.20\t2.0e-3\n",
        "value [V]  x [m]\n-1.50 0.1\n2.0e-3 0.20\n",
        "# value node\n-1.50 0.1\n# a remark\n2.0e-3 0.20\n",
        "# the value at each x\n0.1 -1.50\n0.20 2.0e-3\n",
        "2024 survey\nCount,2\n\nValue,Node\nV,m\n-1.50,0.1\n2.0e-3,0.20\n",
        "x,y\n-,-\n0.1,-1.50\n0.20,2.0e-3\n",
        "A title,\ndepth,voltage\n0.1,-1.50\n0.20,2.0e-3\n",
        'x,y,note\n0.1,-1.50,"two\nlines"\n0.20,2.0e-3\n',
        ",a,b\n7,0.1,-1.50\n3,0.20,2.0e-3\n",
        ",0,1\n0,0.1,-1.50\n1,0.20,2.0e-3\n",
        ",value\n0.1,-1.50\n0.20,2.0e-3\n",
        ",,\n,0.1,-1.50\n,0.20,2.0e-3\n",
    ],
)
def test_layouts_give_the_same_data(read, text):
    assert read(text) == PAIRS


def test_sigma_and_every_digit(read):
    long = "3." + "14159" * 20
    expected = DataFile(("1",), (long,), ("0.010",))
    assert read(f"1,{long},0.010") == expected
    assert read(f"std,y,x\n0.010,{long},1") == expected


def test_a_pandas_index_is_not_the_nodes(read):
    frame = pd.DataFrame({"depth": [0.5, 1.5], "voltage": [3.0, 4.0]})
    assert read(frame.to_csv(lineterminator="\n")).nodes == ("0.5", "1.5")
    with pytest.raises(InputError, match="row numbers or nodes"):
        read(frame.to_csv(header=False, lineterminator="\n"))
    with pytest.raises(InputError, match="cannot tell nodes from values"):
        read(frame["voltage"].to_csv(lineterminator="\n"))


def test_a_third_column_of_unknown_name_is_reported(read):
    with pytest.warns(SymrieszWarning, match="'spread' is not used"):
        assert read("x,y,spread\n1,2,3").sigma is None
    with pytest.warns(SymrieszWarning, match="'c' is taken as sigma"):
        assert read("a,b,c\n1,2,3").sigma == ("3",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("O.1,2\n0.2,3\n0.3,4", "line 1: 'O.1'"),
        ("0.1x,2y\n0.2,3\n0.3,4", "line 1: '0.1x'"),
        ("NaN,NaN\n0.2,3\n0.3,4", "line 1: 'NaN'"),
        ("#N/A,2\n0.2,3\n0.3,4", "line 1: '#N/A'"),
        ("0.1\n0.2,3\n0.3,4", "line 1: expected 2 columns, found 1"),
        ("0.1;2\n0.2,3\n0.3,4", "line 1: expected 2 columns"),
        ("x,y\nabc,def\n0.2,3", "line 2: 'abc'"),
        ("x,y\n1,2\n\n2,", "line 4: an empty cell in column 'y' is a missing value"),
        ("x,y\n1,2\n2,inf", "line 3: 'inf'"),
        ("x,y\n1,2\n2,10²", "line 3: '10²'"),
        ("x,y\n1,2\n2,1e999999999", "limit"),
        ("x,y\n0,1,2,5", "line 2: expected 2 columns, found 4"),
        ("0,1,2,5\n0,2,3,5", "expected 2 or 3 columns"),
        ("1\t1,234\n2\t2,345", "thousands"),
        ("1;1,5\n2;1.234", "line 2 has a decimal point"),
        ("1,2,0.1\n2,3,0", "line 2: '0' in column 3 is a sigma"),
        ('x,y,note\n1,2,"a\n3,4,b\n5,6,"c', "line 2: a quote"),
        ("t,x\n1,2", "could each be the node"),
        ("depth,x\n1,2", "cannot tell"),
        ("1\n2\n3", "expected 2 or 3 columns"),
        ("x,y\n", "no rows"),
        ("", "no rows"),
    ],
)
def test_refusals_name_the_line_and_cause(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_the_row_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "NODES", 10)
    assert len(read("x,y\n" + "1,2\n" * 10).nodes) == 10
    for count in 11, 5000:
        with pytest.raises(InputError, match="limit of 10"):
            read("1,2\n" * count)


@pytest.mark.parametrize("heading", ["error (%)", "sigma [%]"])
def test_a_relative_error_is_not_taken_for_a_deviation(tmp_path, heading):
    (tmp_path / "d.csv").write_text(f"x,value,{heading}\n0.1,5.5,2\n")
    with pytest.raises(InputError, match="relative"):
        read_data(tmp_path / "d.csv")
