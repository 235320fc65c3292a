"""Refusals and doubts."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class SymrieszError(Exception):
    """Base of every refusal. The message names the cause and the remedy."""


class InputError(SymrieszError, ValueError):
    """An argument, expression or file is not valid, or is past a stated limit."""


class KernelError(InputError):
    """A kernel or other function is complex, not finite or not integrable."""


class PrecisionError(SymrieszError, ArithmeticError):
    """The digits asked for could not be delivered."""


class RuleError(SymrieszError, ValueError):
    """A parameter choice rule has no answer for these data."""


class MissingExtraError(SymrieszError, ImportError):
    """An optional dependency is not installed."""


class SymrieszWarning(UserWarning):
    """A result was delivered, with a doubt."""


_collected: ContextVar[list[str] | None] = ContextVar("symriesz_doubts", default=None)


@contextmanager
def collecting_doubts() -> Iterator[list[str]]:
    """Gather this thread's doubts in a list, in place of warnings."""
    doubts: list[str] = []
    token = _collected.set(doubts)
    try:
        yield doubts
    finally:
        _collected.reset(token)


def warn(message: str) -> None:
    """Issue a `SymrieszWarning` that points at the caller's own line."""
    if (doubts := _collected.get()) is not None:
        doubts.append(message)
        return
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    try:
        warnings.warn(message, SymrieszWarning, stacklevel=level)
    except ValueError:  # Python allows for a missing standard error, but not for a closed one
        if not getattr(sys.stderr, "closed", False):
            raise
