import pytest

from symriesz.errors import InputError
from symriesz.text.decoding import read_text

TEXT = "depth µm, 20 °C\n1,2\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "a.txt"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04abc", "spreadsheet"),
        (bytes(range(40)), "binary"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
        (b"1" * 101, "limit of 100"),
    ],
)
def test_unreadable_content(tmp_path, content, cause):
    path = tmp_path / "a.txt"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(path, limit=100)


def test_bad_paths(tmp_path):
    for path, cause in (tmp_path, "is a folder"), (tmp_path / "no", "not exist"), (3, "not int"):
        with pytest.raises(InputError, match=cause):
            read_text(path)
