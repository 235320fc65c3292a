"""The search under a budget of processor time, and the worker process that serves it."""

import gc
import json
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any

from symriesz.errors import KernelError
from symriesz.symbolic.encoding import decode_task, encode_derivation
from symriesz.symbolic.search import search

Reply = dict[str, Any]

_POLL_SECONDS = 0.1
# A paused virtual machine may charge the pause to whoever was running. This is the most it can.
_LONGEST_STEP = 1.0


def replies(message: dict[str, Any], seconds: float) -> Generator[Reply, None, None]:
    """Each better answer as it is found, and an empty one at every poll.

    The last has an `end`: "done", or "spent" once the search has computed for `seconds`.
    """
    found: queue.SimpleQueue[Reply] = queue.SimpleQueue()
    thread = threading.Thread(target=_search, args=(message, found.put), daemon=True)
    spent, last = 0.0, time.process_time()
    try:
        thread.start()
    except RuntimeError as error:  # as in a browser
        yield {"trouble": str(error), "end": "done"}
        return
    try:
        reply: Reply = {"started": True}
        while "end" not in reply:
            yield reply
            reply = {}
            with suppress(queue.Empty):
                reply = found.get(timeout=_POLL_SECONDS)
            now = time.process_time()
            spent, last = spent + min(now - last, _LONGEST_STEP), now
            if spent >= seconds and "end" not in reply:
                reply = {"end": "spent"}
        yield reply
    finally:
        _stop(thread)


def _search(message: dict[str, Any], send: Callable[[Reply], None]) -> None:
    last: Reply = {}
    try:
        task, symbols = decode_task(message)
        for found in search(task):
            send({"found": encode_derivation(found, symbols)})
    except SystemExit:  # from `_stop`
        return
    except KernelError as error:
        last = {"refusal": str(error)}
    except (MemoryError, ImportError, OSError) as error:  # these say nothing about the kernel
        last = {"trouble": repr(error)}
    except Exception as error:  # sympy fails in many ways; quadrature still gives the answer
        last = {"failure": repr(error)}
    send({**last, "end": "done"})


def _stop(thread: threading.Thread) -> None:
    """Raise SystemExit in a thread that does not end, and again if that is swallowed."""
    for _ in range(10):
        thread.join(_POLL_SECONDS)
        if not (thread.is_alive() and thread.ident):
            return
        from ctypes import c_ulong, py_object, pythonapi  # some builds of Python lack it

        pythonapi.PyThreadState_SetAsyncExc(c_ulong(thread.ident), py_object(SystemExit))


def serve() -> None:
    """Answer the requests on standard input, in lines of JSON."""
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        for line in sys.stdin.buffer:
            requests.put(line)
        os._exit(0)  # the parent is gone, even if a search is under way

    threading.Thread(target=listen, daemon=True).start()
    gc.set_threshold(100_000)  # the search makes few cycles, and each collection walks all sympy
    output, sys.stdout = sys.stdout, sys.stderr
    while True:
        for reply in filter(None, replies(*json.loads(requests.get()))):
            # On a line of its own, whatever a library may have printed before.
            print("\n" + json.dumps(reply), file=output, flush=True)
