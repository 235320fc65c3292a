"""Progress bars: silent unless switched on, and shown only for work that lasts."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

DELAY_SECONDS = 1.0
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
    """Pass `items` through, with a bar if progress is being shown."""
    if not _enabled.get():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, delay=DELAY_SECONDS, leave=False)
