"""JSON entries in the cache folder. Any trouble with the disk is a miss."""

import hashlib
import json
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from symriesz._version import __version__
from symriesz.text.writing import replace_file

_LARGEST_FILE = 20_000_000


def load(key: Any) -> Any:
    """What this version of the code saved under `key`, or None."""
    with suppress(Exception):  # a damaged file can fail in any way
        path = _path(key)
        if path.is_file() and path.stat().st_size <= _LARGEST_FILE:
            stored = json.loads(path.read_bytes())
            if stored["checksum"] == _digest([path.name, stored["entry"]]):
                return stored["entry"]
    return None


def save(key: Any, entry: Any) -> None:
    # platformdirs and pathlib have several ways of saying that there is no home folder.
    with suppress(OSError, LookupError, RuntimeError, ValueError):
        path = _path(key)
        path.parent.mkdir(parents=True, exist_ok=True)
        stored = {"entry": entry, "checksum": _digest([path.name, entry])}
        replace_file(path, json.dumps(stored).encode())


def _path(key: Any) -> Path:
    chosen = os.environ.get("SYMRIESZ_CACHE_DIR")
    if chosen == "off":
        raise LookupError("the cache is off")
    folder = Path(chosen or platformdirs.user_cache_dir("symriesz")).expanduser()
    return folder / f"{_digest([_code_version(), key])}.json"


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


@cache
def _code_version() -> list[str]:
    """Includes the rules' own source, which changes between releases too."""
    sources = sorted(Path(__file__).parent.rglob("[!.]*.py"))
    return [__version__, hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()]
