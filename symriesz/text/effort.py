"""Stop Python code that runs too long, in any thread and without signals or processes."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from inspect import CO_GENERATOR
from types import FrameType

_EVENTS_PER_CHECK = 2_000
# A pause of the garbage collector must not pass for work.
_FEWEST_EVENTS = 50_000


class EffortExceeded(BaseException):
    """Not an `Exception`, so that the interrupted code cannot swallow it."""


@contextmanager
def effort_limit(seconds: float) -> Iterator[None]:
    """Raise `EffortExceeded` in a block that uses more than `seconds` of processor time.

    Imports do not count. Under a profiler, whose hook this needs, there is no limit.
    """
    if sys.getprofile() is not None:
        yield
        return
    deadline = time.thread_time() + seconds
    events, next_check, open_imports = 0, _FEWEST_EVENTS, 0

    def watch(frame: FrameType, event: str, _: object) -> None:
        nonlocal deadline, events, next_check, open_imports
        events += 1
        code = frame.f_code
        if code.co_name == "_find_and_load":
            open_imports += (event == "call") - (event == "return")
            deadline = time.thread_time() + seconds
        # Python discards an exception raised in a generator that it is closing.
        elif events >= next_check and event == "call" and not code.co_flags & CO_GENERATOR:
            next_check = events + _EVENTS_PER_CHECK
            if not open_imports and time.thread_time() > deadline:
                raise EffortExceeded

    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(None)
