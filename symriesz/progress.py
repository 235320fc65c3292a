"""Progress reports: silent unless switched on, and shown only for work that lasts."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# A log file or a notebook keeps every line, so the waits between them double, up to a minute.
_FIRST_LINE_SECONDS, _LONGEST_SILENCE = 3.0, 60.0

_enabled: ContextVar[bool] = ContextVar("symriesz_progress", default=False)


@contextmanager
def showing(enabled: bool = True) -> Iterator[None]:
    """Show progress on standard error inside the block, if `enabled` here or further out."""
    token = _enabled.set(enabled or _enabled.get())
    try:
        yield
    finally:
        _enabled.reset(token)


def tell(line: str) -> None:
    """Write a line to standard error, if there is one that works."""
    with suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(line + "\n")
        sys.stderr.flush()


def track(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """Pass `items` through; if progress is shown, with a bar on a terminal and lines elsewhere."""
    if not _enabled.get():
        return items
    if total is None and isinstance(items, Sized):
        total = len(items)
    if not _on_terminal():
        return _logged(items, label, total)
    from tqdm import tqdm

    layout = "{desc}: {elapsed}" if total is None else None
    return tqdm(items, label, total, leave=False, bar_format=layout, delay=1.0)


def _on_terminal() -> bool:
    with suppress(AttributeError, OSError, ValueError):
        return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return False


def _logged(items: Iterable[Item], label: str, total: int | None) -> Iterator[Item]:
    start, due = time.monotonic(), _FIRST_LINE_SECONDS
    for done, item in enumerate(items, 1):
        yield item
        if (elapsed := time.monotonic() - start) >= due:
            count = "" if total is None else f"{done}/{total} after "
            tell(f"{label}: {count}{elapsed:.0f} s")
            due = elapsed + min(elapsed, _LONGEST_SILENCE)
