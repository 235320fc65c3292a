"""Run the search in a fresh interpreter that is killed when its time is up.

A plain subprocess needs no main guard, fork or signal handler, so it works from scripts, threads
and notebooks alike.
"""

import atexit
import json
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from symriesz.progress import track

# An idle worker is kept this long, so that a run of derivations imports sympy once.
_IDLE_SECONDS = 10.0
_POLL_SECONDS = 0.1


class _Worker:
    def __init__(self) -> None:
        path = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
        self.owner = os.getpid()
        self.replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.retirement: threading.Timer | None = None
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "symriesz.symbolic.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # A fixed hash seed makes sympy's answers the same on every run.
            env={**os.environ, "PYTHONHASHSEED": "0", "PYTHONPATH": os.pathsep.join(path)},
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with self.process.stdout as lines:
            for line in lines:
                self.replies.put(line)
        self.replies.put(None)

    def send(self, message: dict[str, Any]) -> None:
        self.process.stdin.write(json.dumps(message).encode() + b"\n")
        self.process.stdin.flush()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()


_idle: list[_Worker] = []


def _claim(worker: _Worker) -> bool:
    """Take a worker off the idle list. `list.remove` is atomic, so only one thread succeeds."""
    try:
        _idle.remove(worker)
    except ValueError:
        return False
    return worker.owner == os.getpid()  # after a fork, it is still the parent's


def _acquire() -> _Worker:
    for worker in list(_idle):
        if _claim(worker):
            if worker.retirement is not None:
                worker.retirement.cancel()
            if worker.process.poll() is None:
                return worker
            worker.stop()
    return _Worker()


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
    with suppress(OSError):
        _release(_acquire())


@atexit.register
def stop_idle_workers() -> None:
    for worker in list(_idle):
        _retire(worker)


def run_search(message: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The worker's latest reply of each kind; `done` is missing if it was stopped.

    Raises `OSError` if the worker cannot be started, or dies.
    """
    deadline = time.monotonic() + seconds
    replies: dict[str, Any] = {}
    worker = _acquire()
    try:
        worker.send(message)
        # Short waits let Ctrl-C through on every platform.
        for _ in track(iter(lambda: time.monotonic() < deadline, False), "deriving"):
            with suppress(queue.Empty):
                line = worker.replies.get(timeout=_POLL_SECONDS)
                if line is None:
                    raise OSError("the worker process ended")
                with suppress(ValueError):  # a start-up hook of the user's may have printed
                    replies |= json.loads(line)
            if "done" in replies:
                break
    finally:
        if "done" in replies:
            _release(worker)
        else:
            worker.stop()
    return replies
