"""Run the search in a fresh interpreter that is killed when its time is up.

A plain subprocess needs no main guard, fork or signal handler, so it works from scripts, threads
and notebooks alike. Where none can be started, the search runs in a thread of this process.
"""

import atexit
import json
import os
import queue
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from typing import Any

from symriesz.progress import track
from symriesz.symbolic.interpreter import import_path, interpreters, start

Replies = Generator[dict[str, Any], None, None]

# An idle worker is kept this long, so that a run of derivations imports sympy once.
_IDLE_SECONDS = 10.0
# Short waits let Ctrl-C through on every platform.
_POLL_SECONDS = 0.1
# A budget is processor time. We wait for a machine this many times slower, and for its start-up.
_SLOWDOWN, _START_SECONDS = 3, 5.0
# A longer gap between two polls means that we were suspended too, and so did not wait.
_LONGEST_POLL = 1.0
_PROGRAM = (
    "import json, sys; sys.path += json.loads(sys.stdin.buffer.readline()); "
    "from symriesz.symbolic.worker import serve; serve()"
)


class _Worker:
    """Threads tend both pipes, so that a stalled process never blocks the caller."""

    def __init__(self, python: str) -> None:
        self.owner = os.getpid()
        self.requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self.retirement: threading.Timer | None = None
        self.requests.put(import_path())
        self.process: Any = start(python, _PROGRAM)
        for tend in (self._write, self._read):
            threading.Thread(target=tend, daemon=True).start()

    def _write(self) -> None:
        with suppress(OSError), self.process.stdin as pipe:
            for request in iter(self.requests.get, None):
                pipe.write(json.dumps(request).encode() + b"\n")
                pipe.flush()

    def _read(self) -> None:
        with self.process.stdout as lines:
            for line in lines:
                with suppress(ValueError):  # a library may have printed
                    if isinstance(reply := json.loads(line), dict):
                        self.replies.put(reply)
        self.replies.put(None)

    def ask(self, message: dict[str, Any], seconds: float) -> Replies:
        """The replies as they come, with an empty one at every poll, until the process ends."""
        reply: dict[str, Any] | None = {}
        try:
            self.requests.put([message, seconds])
            while reply is not None:
                yield reply
                reply = {}
                with suppress(queue.Empty):
                    reply = self.replies.get(timeout=_POLL_SECONDS)
        finally:
            if reply and reply.get("end") == "done":
                _release(self)
            else:
                self.stop()

    def stop(self) -> None:
        self.requests.put(None)
        self.process.kill()
        self.process.wait()


_idle: list[_Worker] = []


def _claim(worker: _Worker) -> bool:
    """Take a worker off the idle list. `list.remove` is atomic, so only one thread succeeds."""
    try:
        _idle.remove(worker)
    except ValueError:
        return False
    return worker.owner == os.getpid()  # after a fork, it is still the parent's


def _workers() -> Iterator[_Worker]:
    """The idle workers, and then a new one for each interpreter."""
    for worker in filter(_claim, list(_idle)):
        if worker.retirement is not None:
            worker.retirement.cancel()
        yield worker
    for python in interpreters():
        with suppress(OSError):
            yield _Worker(python)


def _retire(worker: _Worker) -> None:
    if _claim(worker):
        worker.stop()


def _release(worker: _Worker) -> None:
    worker.retirement = threading.Timer(_IDLE_SECONDS, _retire, [worker])
    worker.retirement.daemon = True
    _idle.append(worker)
    worker.retirement.start()


def warm_up() -> None:
    """Let a worker load sympy while the caller does."""
    if worker := next(_workers(), None):
        _release(worker)


@atexit.register
def stop_idle_workers() -> None:
    for worker in list(_idle):
        _retire(worker)


def _replies(message: dict[str, Any], seconds: float) -> Replies:
    """The replies of the first worker that gets as far as searching, or else our own."""
    for worker in _workers():
        started = False
        with closing(worker.ask(message, seconds)) as stream:
            for reply in stream:
                started |= "started" in reply
                yield reply
        if started:  # and so perhaps out of memory, which must not happen to this process
            yield {"trouble": "its process was ended", "end": "done"}
    from symriesz.symbolic.worker import replies  # loads sympy, which `warm_up` must not

    yield from replies(message, seconds)


def run_search(message: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The latest reply of each kind.

    Its `end` is "done", or "spent" if the search computed for `seconds`. It is missing if the
    machine was too busy to let it.
    """
    latest: dict[str, Any] = {}
    patience, last = _SLOWDOWN * seconds + _START_SECONDS, time.monotonic()
    with closing(_replies(message, seconds)) as stream:
        for reply in track(stream, "deriving"):
            latest |= reply
            now = time.monotonic()
            patience, last = patience - min(now - last, _LONGEST_POLL), now
            if "end" in latest or patience <= 0:
                break
    return latest
