"""Made-up files in the layouts of instruments. Each holds the numbers of `ROWS`."""

import random
import re

import pandas as pd
import pytest

from symriesz import limits
from symriesz.errors import InputError, SymrieszWarning
from symriesz.io.data_file import DataFile, read_data

ROWS = [("0.01", "9.5", "0.31"), ("0.02", "8.25", "0.22"), ("0.04", "-1.5e-2", "0.13")]
NODES, VALUES, THIRD = zip(*ROWS)


def rows(pattern):
    return "".join(pattern.format(*row, n=n) + "\n" for n, row in enumerate(ROWS))


@pytest.fixture
def read(tmp_path):
    def read(text, *picks, encoding="utf-8", **options):
        path = tmp_path / "data.txt"
        path.write_text(text, encoding=encoding)
        return read_data(path, **dict(zip(("node", "value", "imag"), picks)), **options)

    return read


FOUR = rows("  {}  {}  {}  0.001")
# The text, the names of the three columns, and their indices if these alone are enough.
LAYOUTS = {
    "scattering with a footer": (
        "Sample description: lysozyme in buffer\nSample: c= 5.0 mg/ml Code: lys\n"
        + FOUR
        + "creator: radaver\nrange-from: 1\nExposure 0.05\n12 frames averaged\n",
        None,
        (0, 1, 2),
    ),
    "scattering with named settings": (
        "FILE: AUG04.SA3   CREATED: 4-AUG-2004\nMON LAMBDA ANGLE DIST TRANS AVE\n"
        "1e+08 6 0 13.17 0.8 CIRC\nBX BY A1 A2 STOP\n68.2 64.8 50 12.7 76.2\n"
        "The 4 columns are: Q (1/A) | I(Q) (1/cm) | std. dev. | sigmaQ\n" + FOUR,
        ("Q", "I(Q)", "std. dev."),
        (0, 1, 2),
    ),
    "commented header and units": (
        "# Reduced on 2024-01-05\n# q I(q) error dq\n# 1/A 1/cm 1/cm 1/A\n" + FOUR + "# end\n",
        ("q", "I(q)", "error"),
        (0, 1, 2),
    ),
    "units that start with a digit": (
        "<X>,<Y>,<dY>,<dX>\n1/A,1/cm,1/cm,1/A\n" + rows("{},{},{},0.001"),
        ("<X>", "<Y>", "<dY>"),
        (0, 1, 2),
    ),
    "units in brackets after spaces": (
        "q (1/nm) I (a.u.) s (a.u.) dq (1/nm)\n" + "-" * 30 + "\n" + FOUR + "-" * 30,
        ("q", "I", "s"),
        (0, 1, 2),
    ),
    "ruled columns": (
        "q  I  dI  dq\n---- ---- ---- ----\n" + FOUR + "---- ---- ---- ----\nEND\n",
        ("q", "I", "dI"),
        (0, 1, 2),
    ),
    "a count of rows": ("run.tif\nq axis\nIntensity\n      3\n" + FOUR, None, (0, 1, 2)),
    "a header after a mark": ("! q I dI dq\n" + FOUR, ("q", "I", "dI"), (0, 1, 2)),
    "names with spaces": (
        "Raman shift   Dark counts   Raw counts   Pixel\n" + FOUR,
        ("Raman shift", "Dark counts", "Raw counts"),
        (0, 1, 2),
    ),
    "a name that starts with a digit": (
        "[Scan points]\n2Theta,Counts,ESD\n" + rows("{},{},{}"),
        ("2Theta", "Counts", "ESD"),
        (0, 1, 2),
    ),
    "a decay under settings": (
        "[Parameters]\nP1,10\nD1,2\nEchoTime,0.2\nScans,16\n[Data]\nTime (ms),Real,Imag\n"
        + rows("{},{},{}")
        + "\nT2 (ms),103.2\nOperator,A. Person\n",
        ("Time", "Real", "Imag"),
        (0, 1, 2),
    ),
    "a spectrometer with markers": (
        "Data from a.txt Node\n\nIntegration Time (sec): 1,0E-1\n>>>>>Begin Spectral Data<<<<<\n"
        + rows("{}\t{}\t{}").replace(".", ",")
        + ">>>>>End Spectral Data<<<<<\n",
        None,
        (0, 1, 2),
    ),
    "padded semicolons": (
        "Integration time [ms]: 10,0\nWave   ;Sample   ;Dark\n[nm]   ;[counts] ;[counts]\n\n"
        + rows(" {}; {}; {}").replace(".", ","),
        ("Wave", "Sample", "Dark"),
        (0, 1, 2),
    ),
    "a long preamble": (
        "".join(f"Setting {n}: on, or off\n" for n in range(900)) + "a;b;c\n" + rows("{};{};{}"),
        ("a", "b", "c"),
        (0, 1, 2),
    ),
    "the second table, indented": (
        "TAG\tEIS\nVDC\tPOTEN\t-5e-2\tT\tVoltage\nOCV\tTABLE\t2\n\tPt\tT\tVf\tOver\n\t#\ts\tV\tbits\n"
        "\t0\t0.2\t-0.3\t...a\n\t1\t0.5\t-0.3\t...a\nEOC\tQUANT\t-0.29\tOpen\nZ\tTABLE\n"
        "\tPt\tFreq\tZreal\tZimag\tZsig\n\t#\tHz\tohm\tohm\tV\n"
        + rows("\t{n}\t{}\t{}\t{}\t1")
        + "ABORTED\tTOGGLE\tT\tAborted\n",
        ("Freq", "Zreal", "Zimag"),
        (1, 2, 3),
    ),
    "a header in one cell, under numbers": (
        '"Data File"\n""\n0,2,0,1,0.1,10000\n3\n"  Freq (Hz)   Ampl   Z\'(a)   Z\'\'(b)   Err"\n'
        + rows("{},0,{},{},0"),
        ("Freq (Hz)", "Z'", "Z''"),
        (0, 2, 3),
    ),
    "text between header and data": (
        "  Data Points:   56\n  Freq(Hz)\tZ'(a)\tZ''(b)\tErr\nEnd Comments\n"
        + rows("{}\t{}\t{}\t0"),
        ("Freq(Hz)", "Z'(a)", "Z''(b)"),
        (0, 1, 2),
    ),
    "a quote in a name": (
        "Feb. 20, 2020   15:55:08\nInit E (V) = 0\n\nFreq/Hz, Z'/ohm, Z\"/ohm, Phase/deg\n\n"
        + rows("{}, {}, {}, -1.6"),
        ("freq", "Z'/ohm", 'Z"/ohm'),
        (0, 1, 2),
    ),
    "a minus in a name": (
        "Nb header lines : 4\nE (V)     0.0000\n\nfreq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm\tIm(Y)/Ohm-1\t\n"
        + rows("{}\t{}\t{}\t1e-5"),
        ("freq/Hz", "Re(Z)", "-Im(Z)/Ohm"),
        (0, 1, 2),
    ),
    "segments in tags": (
        "<Application>\nName=Studio\n</Application>\n<Segment1>\nType=2\n"
        "Definition=Point, Frequency(Hz), Z Real, Z Imag\n"
        + rows("{n},{},{},{}")
        + "</Segment1>\n",
        ("Frequency(Hz)", "Z Real", "Z Imag"),
        (1, 2, 3),
    ),
    "mostly words in a row": (
        "Date,Clock,Cell,State,f,Re,Im\n" + rows("2024-05-01,12:00:0{n},cell A,ok,{},{},{}"),
        ("f", "Re", "Im"),
        (4, 5, 6),
    ),
    "labelled settings": (
        "Start,0,10,1\nStop,5,10,1\nStep,1,1,1\n\nf,a,b,c\n" + rows("{},{},{},7"),
        ("f", "a", "b"),
        (0, 1, 2),
    ),
    "three rows of heading": (
        "Delay\tSignal\tPhase\nms\tarb\tarb\n\tfirst run\tfirst run\n" + rows("{}\t{}\t{}"),
        ("Delay", "Signal", "Phase"),
        (0, 1, 2),
    ),
    "commented tables": (
        "# r P dP\n1 2 3\n4 5 6\n# q I dI\n" + rows("{} {} {}"),
        ("q", "I", "dI"),
        None,
    ),
    "a tag before the names": ("#N 4\n#L q  I  dI  dq\n" + FOUR, ("q", "I", "dI"), (0, 1, 2)),
    "a quote in a note": ('Note: "thin film\nq I dI dq\n' + FOUR, ("q", "I", "dI"), (0, 1, 2)),
    "numbers as names": ("nm,0.5,1.0\n" + rows("{},{},{}"), ("nm", "0.5", "1.0"), None),
    "rows that a spreadsheet took for one cell each": (
        'sep=,\nRun 3\n"f\tZ\'\tZ"""\n' + rows('"{}\t{}\t{}",'),
        ("f", "Z'", 'Z"'),
        (0, 1, 2),
    ),
    "a fit below": (
        "f,a,b\n" + rows("{},{},{}") + "\nFit results\nElement,Value,Error\nR1,10,0.1\nC1,2,0.3\n",
        ("f", "a", "b"),
        (0, 1, 2),
    ),
}


@pytest.mark.parametrize(("text", "names", "indices"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_table_is_found(read, text, names, indices):
    for picks in filter(None, (names, indices)):
        assert read(text, *picks) == DataFile(NODES, VALUES, None, THIRD)
        assert read(text, picks[0], picks[2]) == DataFile(NODES, THIRD, None)


def test_sigma_is_picked_among_four_columns(read):
    text, names, indices = LAYOUTS["commented header and units"]
    for node, value, sigma in names, indices:
        assert read(text, node, value, sigma=sigma) == DataFile(NODES, VALUES, THIRD)


def test_a_remark_does_not_cut_a_table_short_in_silence(read):
    assert read("q I\n1 2\n\n# detector moved\n3 4\n", "q", "I").nodes == ("1", "3")
    with pytest.warns(SymrieszWarning, match="line 4 is taken as the header of another table"):
        read("# q I\n1 2\n\n# detector moved\n3 4\n", "q", "I")
    with pytest.raises(InputError, match="2 tables fit"):
        read("q,I,T\n1,2,20\n2,3,20\n\n3,4\n4,5\n", "q", "I")


@pytest.mark.parametrize(
    "text",
    [
        "TITLE,film\nXUNITS,NM\nFIRSTX,0.01\nNPOINTS,3\nXYDATA\n" + rows("{},{}") + "\nName,film\n",
        '"x,y"\n' + rows('"{},{}"'),
        "Time,Amplitude\nsec,mV\n" + rows("{},{}") + "End of data\n",
        "Gain Scans Delay\n20 16 0.5\n\ntau echo\n" + rows("{} {}") + "End of run\n",
    ],
)
def test_two_columns_need_no_picks(read, text):
    assert read(text) == DataFile(NODES, VALUES, None)


TWO_SCANS = "Scan A\nf,Z\n1,2\n3,4\n\nScan B\nf,Z\n5,6\n7,8\n9,10\n"


@pytest.mark.parametrize("picks", [(), ("f", "Z"), (0, 1)])
def test_several_tables_are_listed_and_one_is_chosen(read, picks):
    found = (
        r"2 tables fit.*\n.*table 0, lines 3 to 4: columns 0 'f', 1 'Z'\n.*table 1, lines 8 to 10"
    )
    with pytest.raises(InputError, match=found):
        read(TWO_SCANS, *picks)
    assert read(TWO_SCANS, *picks, table=1).nodes == ("5", "7", "9")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("f,Z\n1,2", {"node": "f", "value": "Y"}, "no column is named 'Y'.*\n.*0 'f', 1 'Z'"),
        ("f,Z\n1,2", {"node": "0", "value": "1"}, "index without quotes"),
        ("f,Z\n1,(2-1j)\n2,(3-1j)", {"node": "f", "value": "Z"}, "'Z' is complex; save"),
        ("f,Z\n1,(2-1j)\n2,(3-1j)", {}, "line 2.*is complex; save"),
        ("1,2\n3,4", {"node": "f", "value": 1}, "pick by index"),
        ("f,Z\n1,2", {"node": 0, "value": 2}, "no numbers in column 2.*\n.*0 'f', 1 'Z'"),
        ("f,Z\n1,2", {"node": 0, "value": "f"}, "both column 0"),
        ("f,Z,Z\n1,2,3", {"node": 0, "value": "Z"}, "columns 1 and 2 are each named"),
        ("f,-Z\n1,2", {"node": 0, "value": "Z"}, "negate"),
        ("f,Z\n1,2", {"node": 0, "value": "-Z"}, "negate"),
        ("f,a,Zimag\n1,2,3", {"node": 0, "value": 1, "sigma": 2}, "pick it as imag"),
        ("f,a,err %\n1,2,3", {"node": 0, "value": 1, "sigma": 2}, "relative"),
        ("f,Z\na,1,2\nb,3,4", {"node": "f", "value": "Z"}, "no numbers in column 'f'"),
        ("f,Z\n1,1,2\n2,3,4", {"node": "f", "value": "Z"}, "expected 2 columns, found 3"),
        ("q Raman shift I\n1 2 3\n4 5 6", {"node": "q", "value": "shift"}, "no column is named"),
        ("Pt,Time,Freq,Z\n0,1,2,3", {"value": "Z"}, "cannot tell.*2 'Freq'"),
        ("1,2,3\n4,5,6", {"value": 2}, "cannot tell"),
        ("q I dI dq\n1 2 3 4", {}, "0 'q', 1 'I', 2 'dI', 3 'dq'; pick columns"),
        ("f,Z\n1,2\n2,3\npaused\n3,4", {"node": "f", "value": "Z"}, "correct line 4"),
        (TWO_SCANS, {"node": "f", "value": "Y"}, "no table has.*\n.*table 0.*\n.*table 1"),
        (TWO_SCANS, {"table": 2}, "there is no table 2"),
        ("1,2", {"node": -1}, "from 0"),
        ("1,2", {"node": 1.0}, "name or its index"),
        ("1,2", {"negate": "Zimag"}, "negate takes"),
        ("1,2", {"negate": "imag"}, "give imag too"),
        ("1,2", {"node_range": (2, 1)}, "reversed"),
        ("1,2", {"node_range": 1}, "lowest and the highest"),
        ("1,2\n3,4", {"node_range": (5, None)}, "run from 1 to 3"),
        ("1,2", {"drop_missing": "no"}, "true or false"),
        ("x,y\n1,\n,2", {"drop_missing": True}, "every row has one"),
        ("x,y\n1,2\n2,3x", {"drop_missing": True}, "line 3: '3x'"),
    ],
)
def test_refusals_say_what_was_found(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_names_in_another_code_page_get_advice(read):
    with pytest.raises(InputError, match="save it as UTF-8"):
        read("時間,強度\n1,2\n", "時間", "強度", encoding="shift-jis")


def test_what_is_not_picked_is_found(read):
    assert read("x,y1,y2,sigma\n1,2,3,4", value="y2") == DataFile(("1",), ("3",), ("4",))
    assert read("1,2,3", imag=2) == DataFile(("1",), ("2",), None, ("3",))
    assert read("x,y,sigma\n1,2,3", "x", "y").sigma is None


@pytest.mark.parametrize(
    "name", ["-Zim", "Imag", "Im(Z)/Ohm", "Z''", 'Z"', "Zimg", "eps_im", "ImZ"]
)
@pytest.mark.parametrize("start", ["freq,Zre,", "# freq,Zre,", "x,y,"])
def test_an_imaginary_part_is_never_sigma(read, start, name):
    with pytest.warns(SymrieszWarning, match="imaginary part"):
        assert read(f"{start}{name}\n1,2,3\n") == DataFile(("1",), ("2",), None)


@pytest.mark.parametrize("header", ["f,eps_r,eps_i", "f,Eps R,Eps I", "f,Vr (V),Vi (V)"])
def test_an_imaginary_part_is_known_by_its_twin(read, header):
    with pytest.warns(SymrieszWarning, match="imaginary part"):
        assert read(f"{header}\n1,2,3\n").sigma is None


def test_no_column_after_an_imaginary_part_is_sigma_by_its_place(read):
    with pytest.warns(SymrieszWarning, match="imaginary part"):
        assert read("freq,Zre,-Zim,bias\n1,2,3,4\n") == DataFile(("1",), ("2",), None)
        assert read("freq,Zre,-Zim,sigma\n1,2,3,4\n") == DataFile(("1",), ("2",), ("4",))


def test_signs_change_only_on_request(read):
    text = "f,Re,-Im\n1,2,0.50\n2,3,-1e-3\n3,4,0.0\n"
    assert read(text, "f", "Re", "-Im").imag == ("0.50", "-1e-3", "0.0")
    assert read(text, "f", "Re", "-Im", negate="imag").imag == ("-0.50", "1e-3", "0.0")
    assert read(text, 0, 1, negate=["node", "value"], node_range=(-1, 0)).values == ("-2",)


def test_a_range_includes_its_ends_and_excuses_the_rest(read, monkeypatch):
    text = "x,y,sigma\n0.0,0,0\n0.05,NaN,1\n0.1,5,1\n0.2,6,1\n0.30,7,1\n0.4,oops,1\n"
    assert read(text, node_range=(0.1, "3/10")).values == ("5", "6", "7")
    monkeypatch.setattr(limits, "NODES", 5)
    text = "".join(f"{n}.5,1\n" for n in range(30))
    assert len(read(text, node_range=(None, 5)).nodes) == 5
    assert len(read(text, node_range=(26, float("inf"))).nodes) == 4


def test_missing_values_are_dropped_and_counted(read):
    text = "f,a,b,c\n1,,3,4\n2,5,6,\n-,-,-,-\nNaN,1,2,3\n3,7,8,9\n4,1.#QNAN,2,3\n5,8,9,1\n6,1\n"
    with pytest.raises(InputError, match="line 2.*drop_missing"):
        read(text[:-4], "f", "a")
    with pytest.warns(SymrieszWarning, match="dropped 5 of 8 rows"):
        data = read(text, "f", "a", drop_missing=True)
    assert (data.nodes, data.dropped) == (("2", "3", "5"), 5)


def test_the_header_that_pandas_numbers(read):
    def saved(*columns):
        return pd.DataFrame(zip(*columns)).to_csv(index=False, lineterminator="\n")

    rising, falling = saved([0.5, 1.0], [0.6, 0.4]), saved([9.0, 3.0], [0.6, 0.4])
    with pytest.warns(SymrieszWarning, match="ambiguous"):
        assert read(rising).nodes == ("0", "0.5", "1.0")
    with pytest.warns(SymrieszWarning, match="taken as a header"):
        assert read(falling).nodes == ("9.0", "3.0")
    assert read(rising, "0", "1").nodes == ("0.5", "1.0")
    assert read("0,1\n0.5,0.6\n1,0.4\n").nodes == ("0", "0.5", "1")


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("picks", [(), (0, 1), ("x", "y")])
def test_no_damaged_row_is_lost_in_silence(read, separator, picks):
    draw, slips = random.Random(0), ["abc", "O.5", "1.5x", "", "NaN", "#REF!", "1;2", "<0.1", "-"]
    for _ in range(60):
        table = [[f"{n}.5", f"{n}.25", "0.1"] for n in range(4)]
        row = draw.randrange(4)
        table[row][draw.randrange(2)] = draw.choice(slips)
        header = draw.choice(["x y sigma\n", "Run 3\n\nx y sigma\n", *[""] * ("x" not in picks)])
        text = header.replace(" ", separator) + "".join(f"{separator.join(r)}\n" for r in table)
        with pytest.raises((InputError, SymrieszWarning)) as caught:
            read(text, *picks)
        assert re.search(rf"line {header.count(chr(10)) + row + 1}\b", str(caught.value)), text
