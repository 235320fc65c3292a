"""Derivations, remembered in memory and on disk. Any trouble with the disk is a cache miss."""

import hashlib
import json
import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs
import sympy as sp

from symriesz._version import __version__
from symriesz.errors import KernelError, warn
from symriesz.symbolic.budget import run_search
from symriesz.symbolic.derivation import Derivation, Task
from symriesz.symbolic.encoding import decode_derivation, encode_task

DEFAULT_BUDGET = 12.0
_LARGEST_FILE = 20_000_000
_MOST_REMEMBERED = 1024

# For each task, the derivation and the budget that it ran out of; infinite if it finished.
_memory: dict[Task, tuple[Derivation, float]] = {}


def derivation(task: Task, budget: float = DEFAULT_BUDGET) -> Derivation:
    """The derivation of a task. One that timed out is tried again under a larger budget."""
    if task in _memory and budget <= _memory[task][1]:
        return _memory[task][0]
    message = encode_task(task)
    key = _digest([_code_version(), message])
    with suppress(Exception):  # a damaged file can fail in any way
        return _accept(task, _load(key), budget)
    try:
        replies = run_search(message, budget) if budget > 0 else {}
    except OSError as error:
        warn(f"the symbolic search could not run ({error}); quadrature is used instead")
        return Derivation.nothing(task)
    if "refusal" in replies:
        raise KernelError(replies["refusal"])
    entry = {
        "key": key,
        "found": replies.get("found"),
        "budget": None if "done" in replies else budget,
    }
    if budget > 0:
        _store(key, entry)
    return _accept(task, entry, budget)


def _accept(task: Task, entry: dict[str, Any], budget: float) -> Derivation:
    timed_out = entry["budget"] is not None
    spent = entry["budget"] if timed_out else float("inf")
    if budget > spent:
        raise LookupError("timed out under a smaller budget")
    if entry["found"] is None:
        found = Derivation.nothing(task, timed_out)
    else:
        found = decode_derivation(entry["found"], task, timed_out)
    if len(_memory) >= _MOST_REMEMBERED:
        _memory.clear()
    _memory[task] = (found, spent)
    return found


def _folder() -> Path | None:
    chosen = os.environ.get("SYMRIESZ_CACHE_DIR")
    if chosen == "off":
        return None
    return Path(chosen) if chosen else platformdirs.user_cache_path("symriesz")


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


@cache
def _code_version() -> list[str]:
    """Includes the rules' own source, which changes between releases too."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    rules = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    return [__version__, sp.__version__, rules]


def _load(key: str) -> dict[str, Any]:
    folder = _folder()
    path = None if folder is None else folder / f"{key}.json"
    if path is None or not path.is_file() or path.stat().st_size > _LARGEST_FILE:
        raise LookupError(key)
    stored = json.loads(path.read_bytes())
    if stored["checksum"] != _digest(stored["entry"]) or stored["entry"]["key"] != key:
        raise LookupError(key)
    return stored["entry"]


def _store(key: str, entry: dict[str, Any]) -> None:
    folder = _folder()
    if folder is None:
        return
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        # Written aside and renamed, so that no reader sees half a file.
        with tempfile.TemporaryDirectory(dir=folder) as aside:
            draft = Path(aside) / "draft"
            draft.write_text(json.dumps({"entry": entry, "checksum": _digest(entry)}))
            draft.replace(folder / f"{key}.json")
