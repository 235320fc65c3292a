import numpy as np
import pytest
from numpy.testing import assert_array_equal

from symriesz.errors import InputError, SymrieszWarning
from symriesz.io.surveys import read_survey
from symriesz.models.coils import Coil

GF_HEADER = "x[m],y[m],Cond.1[mS/m],Error1[%],Cond2.[mS/m],Cond.3 [mS/m],Inv.Cond.1[mS/m],Note\n"


@pytest.fixture
def save(tmp_path):
    def save(text, name="survey.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def export(save):
    return lambda name, rows: save((GF_HEADER + rows).replace(",", "\t"), name)


@pytest.mark.parametrize("style", [{}, {",": ";", ".": ","}, {",": "\t"}])
def test_named_coils_with_gaps(save, style):
    text = (
        "X,y,elevation,VCP0.32,VCP0.32_inph,HCP1.48f10000h1,HCP1.48f10000h1_err\n"
        "0.50,1,,10.5,1.9,-2,0.1\n1,1,3,NA,1.8,21,\n2,1,3,,,NaN,\n"
    )
    survey = read_survey(save(text.translate(str.maketrans(style))))
    assert survey.coils == (Coil("VCP", 0.32), Coil("HCP", 1.48, 1, 10_000))
    assert_array_equal(survey.readings, [[10.5, -2], [np.nan, 21], [np.nan, np.nan]])
    assert_array_equal(survey.errors, [[np.nan, 0.1], [np.nan] * 2, [np.nan] * 2])
    assert survey.coordinates == {
        "x": ["0.50", "1", "2"],
        "y": ["1"] * 3,
        "elevation": ["", "3", "3"],
    }
    assert not survey.gf_export


def test_height_fills_in_but_does_not_overrule(save):
    assert read_survey(save("x,HCP1\n0,5"), height=0.5).coils == (Coil("HCP", 1, 0.5),)
    with pytest.raises(InputError, match="states a height"):
        read_survey(save("x,HCP1h1\n0,5"), height=0.5)


def test_gps_coordinates_stay_as_written(save):
    survey = read_survey(save("Lat,Lon,PRP1.1\n5046.12N,00312.5W,7\n"))
    assert survey.coordinates == {"latitude": ["5046.12N"], "longitude": ["00312.5W"]}


def test_a_gf_export(export):
    path = export("fieldLo.dat", "0,0,11,0.2,12,13,99\n0,1,21,0.2,22,23,99,wet spot\n")
    survey = read_survey(path, device="mini-explorer", height=0.1)
    assert survey.coils == tuple(Coil("VCP", size, 0.1, 30_000) for size in (0.32, 0.71, 1.18))
    assert_array_equal(survey.readings, [[11, 12, 13], [21, 22, 23]])
    assert survey.gf_export and survey.errors is None
    assert read_survey(path, device="explorer", orientation="hcp").coils[0].name == "HCP1.48f10000"
    with pytest.raises(InputError, match="'CMD Mini-Explorer', 'CMD Explorer'"):
        read_survey(path)
    with pytest.raises(InputError, match="has 6 coils"):
        read_survey(path, device="Mini-Explorer 6L")
    with pytest.raises(InputError, match="Hi from Lo"):
        read_survey(export("hill_silo.dat", "0,0,1,0,2,3,9\n"), device="explorer")


def test_hi_and_lo_are_joined_on_position(export):
    high = export("a_hi.dat", "0,0,1,0,1,1,9\n0,1,2,0,2,2,9\n0,1,3,0,3,3,9\n")
    low = export("a_LO.dat", "0,1.0,4,0,4,4,9\n0,2,5,0,5,5,9\n0,0,6,0,6,6,9\n")
    with pytest.warns(SymrieszWarning, match="2 of 4 positions"):
        survey = read_survey([high, low], device="explorer")
    assert [coil.orientation for coil in survey.coils] == ["HCP"] * 3 + ["VCP"] * 3
    assert_array_equal(survey.readings[:, [0, 3]], [[1, 6], [2, 4], [3, np.nan], [np.nan, 5]])
    assert survey.coordinates["y"] == ["0", "1", "1", "2"]
    with pytest.raises(InputError, match="two files hold"):
        read_survey([high, high], device="explorer")


@pytest.mark.parametrize("name", ["HPC1.48", "HC1", "XCP0.71", "HCP"])
def test_a_misspelt_coil_is_reported(save, name):
    with pytest.warns(SymrieszWarning, match="looks like a coil"):
        read_survey(save(f"x,VCP1,{name}\n0,1,2"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,HCP1.48g100\n0,1", "not a coil name"),
        ("x,HCP1,HCP1.0\n0,1,2", "repeats a coil"),
        ("x,HCP1,HCP2_err\n0,1,2", "has no column HCP2"),
        ("x,HCP1 [S/m]\n0,1", "convert it to mS/m"),
        ("x,y\n0,1", "no column of readings"),
        ("0,1\n1,2", "no column of readings"),
        ("x,HCP1\n0,1\n1,12a", "line 3: '12a'"),
        ("x,HCP1\nabout 0,1\n1,2", "line 2: 'about 0'"),
        ("x,HCP1\n0,1\n1,1e400", "line 3: '1e400'"),
        ("x,HCP1,HCP2\n0,1,2\n1,2\n2,3,4", "line 3: expected 3 columns"),
    ],
)
def test_refusals(save, text, message):
    with pytest.raises(InputError, match=message):
        read_survey(save(text))
