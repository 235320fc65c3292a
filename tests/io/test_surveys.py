import numpy as np
import pytest
from numpy.testing import assert_array_equal

from symriesz import limits
from symriesz.cli import main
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


def passes(save, header, first, second):
    """Two files whose readings are 1, 2, ... and 11, 12, ..."""
    return [
        save(
            f"{header};{coil}\n" + "".join(f"{p};{n:012}\n" for n, p in enumerate(places, start)),
            coil,
        )
        for coil, places, start in (("HCP1", first, 1), ("VCP1", second, 11))
    ]


# On WGS 84 at 50.77° N, a minute of latitude is 1,854.1 m, and one of longitude 1,175.7 m.
@pytest.mark.parametrize(
    ("header", "first", "second", "metres"),
    [
        ("Latitude;Longitude", "5046.155854N;00312.5W", "5046.155754N;00312.5W", 0.18541),
        ("Latitude;Longitude", "5046,0000S;00000,0005W", "5046,0000S;00000,0005E", 1.1757),
        ("lat;lon", "5059.9995N;00312.5W", "5100.0005N;00312.5W", 1.8541),
        ("lat;lon", "5046.2;-312.5", "50.77001;-3.208333333", 1.1125),
        ("lat;lon", "50.77N;179.99999E", "50.77N;179.99999W", 1.4108),
        ("lat;lon", "50°46'12.0″N;3°12'30″W", "N 50 46.201;W 003 12.500", 1.8541),
        ("x;y", "00312.5W;5046.201N", "00312.5W;5046.200N", 1.8541),
        ("x;y;lat;lon", "0;0;50.77;3", "90;0;50.77001;3", 1.1125),
        ("easting;northing", "500000.0;5600000.0", "500000.3;5600000.4", 0.5),
        ("x", "10", "10.25", 0.25),
    ],
)
def test_distances_are_in_metres(save, header, first, second, metres):
    files = passes(save, header, [first], [second])
    assert_array_equal(read_survey(files, join_within=metres * 1.001).readings, [[1, 11]])
    with pytest.warns(SymrieszWarning, match="^0 soundings joined within"):
        assert read_survey(files, join_within=metres * 0.999).joined == 0


def test_the_nearest_join_first_and_each_only_once(save):
    files = passes(save, "x", [0, 1, 5, 5, "", 20], [0.6, 0.9, 5.1, 5.1, 5.1, "", 21])
    with pytest.warns(SymrieszWarning, match="5 soundings joined within 1 m; 3 of 8"):
        survey = read_survey(files, join_within=1)
    assert_array_equal(survey.readings[:, 1], [11, 12, 13, 14, np.nan, 17, 15, 16])
    assert survey.coordinates["x"] == ["0", "1", "5", "5", "", "20", "5.1", ""]


def test_the_join_agrees_with_trying_every_pair(save):
    first, second = np.random.default_rng(0).uniform(0, 12, (2, 150, 2))
    distances = np.linalg.norm(first[:, None] - second, axis=2)
    expected = np.full(150, np.nan)
    while distances.min() <= 1:
        row, column = np.unravel_index(distances.argmin(), distances.shape)
        expected[row], distances[row], distances[:, column] = 11 + column, np.inf, np.inf
    files = passes(save, "x;y", *([f"{x};{y}" for x, y in each] for each in (first, second)))
    with pytest.warns(SymrieszWarning, match=f"^{np.isfinite(expected).sum()} soundings joined"):
        assert_array_equal(read_survey(files, join_within=1).readings[:150, 1], expected)


def test_doubtful_positions(save):
    degrees = passes(save, "x;y", ["3.1;50.7", "3.1001;50.7"], ["3.1;50.7", "3.1001;50.7"])
    with pytest.warns(SymrieszWarning, match="if they are degrees"):
        read_survey(degrees, join_within=1)
    with pytest.raises(InputError, match="several files"):
        read_survey(degrees[0], join_within=1)
    with pytest.raises(InputError, match="positive"):
        read_survey(degrees, join_within=0)
    with pytest.raises(InputError, match="'5600000' in row 1 is no latitude"):
        read_survey(passes(save, "lat;lon", ["5600000;500000"], ["1;1"]), join_within=1)


def test_the_command_says_how_many_joined(save, capsys):
    first, second = ([f"5046.{n}{end}N;00312.5W" for n in (15, 16)] for end in ("5854", "5754"))
    command = ["fdem", *map(str, passes(save, "lat;lon", first, second)), "--noise", "2%"]
    assert main(command) == 0
    said = capsys.readouterr().err
    assert "4 soundings, 0 joined" in said and "--join-within" in said and "2 coil" not in said
    assert main([*command, "--join-within", "0.5"]) == 0
    assert "2 soundings, 2 joined with 2 coil pairs" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "name"),
    [("lat,latitude", "latitude"), ("X,x", "x"), ("x [m],x", "x"), ("X [m],x [m]", "x")],
)
def test_the_exact_name_of_a_coordinate_wins(save, header, name):
    with pytest.warns(SymrieszWarning, match=f"is used as {name}, not"):
        assert read_survey(save(f"{header},HCP1\n1,2,10")).coordinates == {name: ["2"]}


def test_rows_that_a_spreadsheet_quoted_whole(save):
    survey = read_survey(save('"x;HCP1"\n"0;10,5"\n"1;11,25"'))
    assert_array_equal(survey.readings, [[10.5], [11.25]])


def test_unnamed_columns_are_left_out(save):
    with pytest.warns(SymrieszWarning, match=r"unnamed columns are left out \(column 3, 4\)"):
        assert_array_equal(read_survey(save("x,HCP1,,\n0,10,25,24\n1,11")).readings, [[10], [11]])
    assert read_survey(save(",x,HCP1,\n0,5,10,\n")).coordinates == {"x": ["5"]}


def test_too_many_soundings_are_refused_before_they_are_read(save, monkeypatch, capsys):
    monkeypatch.setattr(limits, "PROFILE_VALUES", 16 * 600)
    text = "Field 2\nx,HCP1\n" + "1,10\n\n# a remark\n,\n" * 600
    assert len(read_survey(save(text)).readings) == 600
    path = save(text + "2,3,4,not even a row\n")
    with pytest.raises(InputError, match="over 600 soundings, so at 16 depths.*limit of 9,600"):
        read_survey(path)
    assert len(read_survey(save(text + "2,3\n"), depths=[1]).readings) == 601
    assert main(["fdem", str(path), "--depths", *map(str, range(32))]) == 2
    assert "over 300 soundings" in capsys.readouterr().err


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
        ("x,x,HCP1\n0,1,2", "two columns give x"),
        ("x,HCP1\n0,10,5", "decimal comma"),
        ("x,HCP1,\n0,10,5,", "decimal comma"),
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
