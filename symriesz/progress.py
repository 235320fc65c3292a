"""Progress bars: silent unless switched on, and shown only for work that lasts."""

import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_enabled: ContextVar[bool] = ContextVar("symriesz_progress", default=False)


@contextmanager
def showing(enabled: bool = True) -> Iterator[None]:
    """Show progress on standard error inside the block, if `enabled` here or further out."""
    token = _enabled.set(enabled or _enabled.get())
    try:
        yield
    finally:
        _enabled.reset(token)


def track(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """Pass `items` through, with a bar (or a clock) if progress is being shown."""
    if not _enabled.get():
        return items
    from tqdm import tqdm

    # A log file or a notebook keeps every update, so it gets few.
    delay, interval = (1.0, 0.1) if sys.stderr.isatty() else (3.0, 2.0)
    counted = total is not None or isinstance(items, Sized)
    layout = None if counted else "{desc}: {elapsed}"
    return tqdm(
        items, label, total, leave=False, mininterval=interval, bar_format=layout, delay=delay
    )
