"""Refusals and doubts."""

import os
import sys
import warnings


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


def warn(message: str) -> None:
    """Issue a `SymrieszWarning` that points at the caller's own line."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SymrieszWarning, stacklevel=level)
