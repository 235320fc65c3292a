"""Read a text file, whichever program saved it."""

import codecs
import os
import re
from typing import NamedTuple

from symriesz import limits
from symriesz.errors import InputError

FilePath = str | os.PathLike[str]

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a spreadsheet or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF file",
    b"\x93NUMPY": "a NumPy array",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 4096
_CHUNK_BYTES = 1 << 20


class Decoded(NamedTuple):
    """The text of a file, and whether its code page had to be guessed."""

    text: str
    guessed: bool

    def advice(self, shown: str) -> str:
        """What to add to a refusal that is about the words `shown`, if they may be garbled."""
        garbled = self.guessed and not shown.isascii()
        return "; the file is not in UTF-8, so words may be garbled: save it as UTF-8" * garbled


def read_text(path: FilePath, *, limit: int = limits.FILE_BYTES) -> str:
    """The text of a file of at most `limit` bytes, with ``\\n`` for every line end."""
    return decode_file(path, limit=limit).text


def decode_file(path: FilePath, *, limit: int = limits.FILE_BYTES) -> Decoded:
    """Like `read_text`, for those who show the file's words in a refusal."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    content = _read_bytes(path, limit)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"{path} is {kind}, not text; save it as CSV or plain text")
    try:
        text, guessed = _decode(content)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path} is damaged: byte {error.start} is not valid {error.encoding}; save it again"
        ) from None
    if "\0" in text or _CONTROL_CHARACTER.search(text, 0, _SAMPLE):
        raise InputError(f"{path} is a binary file, not text; save it as CSV or plain text")
    # Joined files have byte-order marks inside, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def _read_bytes(path: FilePath, limit: int) -> bytearray:
    location = os.path.expanduser(path)
    if os.path.isdir(location):
        raise InputError(f"{path} is a folder; name a file in it")
    what = f"the size in bytes of {path}"
    content = bytearray()
    try:
        with open(location, "rb") as file:
            limits.enforce(what, os.fstat(file.fileno()).st_size, limit)
            # A pipe does not tell its size.
            while chunk := file.read(_CHUNK_BYTES):
                content += chunk
                limits.enforce(what, len(content), limit)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return content


def _decode(content: bytearray) -> tuple[str, bool]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding), False
    # In UTF-16, every other byte of a digit or Latin letter is zero.
    even, odd = content[0:_SAMPLE:2], content[1:_SAMPLE:2]
    for high, low, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if high.count(0) > len(high) / 2 > 4 * low.count(0):
            return content.decode(encoding), False
    try:
        return content.decode("utf-8"), False
    except UnicodeDecodeError:
        # Code pages agree on digits and separators, so a wrong guess garbles only words.
        return content.decode("cp1252", errors="replace"), True
