"""Write output files whole or not at all."""

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from symriesz.errors import InputError
from symriesz.text.decoding import FilePath

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SIGNED_NUMBER = re.compile(r"[+-](?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|inf)")


def write_text(path: FilePath, text: str) -> None:
    """Write `text` as UTF-8, as `write_bytes` does."""
    write_bytes(path, text.encode("utf-8", errors="replace"))


def write_bytes(path: FilePath, data: bytes) -> None:
    """Write a file. If that fails, an earlier file of that name is left as it was."""
    with _refusing(path):
        target = _target(path)
        if _is_stream(target):
            target.write_bytes(data)
        else:
            replace_file(target, data)


def replace_file(target: Path, data: bytes) -> None:
    """Write aside and rename, so that no reader sees half a file. Raises `OSError`."""
    with _draft_beside(target) as draft:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # a new file, or a file system without permissions
            shutil.copymode(target, draft)
        os.replace(draft, target)


def real_path(path: FilePath) -> Path:
    """The file that `path` names, behind ~ and any symbolic link."""
    try:
        return Path(os.path.realpath(os.path.expanduser(path)))
    except FileNotFoundError:
        raise InputError(
            f"cannot find {path}: the working folder was deleted; change to another"
        ) from None


def check_writable(path: FilePath) -> None:
    """Refuse now a path that `write_bytes` would refuse later."""
    with _refusing(path):
        target = _target(path)
        if not _is_stream(target):
            with _draft_beside(target) as draft:
                draft.touch(exist_ok=False)


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A CSV table in which no text can run as a spreadsheet formula. None is an empty cell."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(map(_as_text, header))
    writer.writerows(
        [_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return output.getvalue()


def _as_text(cell: str) -> str:
    if cell.lstrip(" ").startswith(_FORMULA_STARTS) and not _SIGNED_NUMBER.fullmatch(cell):
        cell = "'" + cell
    # The csv module leaves a lone carriage return unquoted, and it would start a row.
    return cell.replace("\r\n", "\n").replace("\r", "\n") if "\r" in cell else cell


def _target(path: FilePath) -> Path:
    """What to write to, if anything can be."""
    given = Path(os.path.expanduser(path))
    if given.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise InputError(f"cannot write {path}: it is a folder; name a file in it")
    if _is_stream(given):
        return given
    target = real_path(path)
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}; create it")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only; choose another name")
    return target


def _is_stream(target: Path) -> bool:
    """Whether `target` is a pipe or device, which must be written to and never replaced."""
    return target.exists() and not target.is_file()


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    # Not tempfile, whose files only their owner can read, and which on Windows takes a denied
    # folder for a name clash and tries two thousand million more.
    draft = target.with_name(f".symriesz-{secrets.token_hex(8)}.tmp")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _refusing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
