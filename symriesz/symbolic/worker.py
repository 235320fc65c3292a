"""The worker process: reads tasks as JSON lines, and writes each better answer as it is found."""

import json
import os
import queue
import sys
import threading
from collections.abc import Iterator
from typing import Any

from symriesz.errors import KernelError
from symriesz.symbolic.encoding import decode_task, encode_derivation
from symriesz.symbolic.search import search


def answers(message: dict[str, Any]) -> Iterator[dict[str, Any]]:
    task, symbols = decode_task(message)
    try:
        for found in search(task):
            yield {"found": encode_derivation(found, symbols)}
    except KernelError as error:
        yield {"refusal": str(error)}
    except Exception as error:  # sympy fails in many ways; quadrature still gives the answer
        yield {"failure": repr(error)}
    yield {"done": True}


def serve() -> None:
    tasks: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            tasks.put(line)
        os._exit(0)  # the parent is gone, even if a search is under way

    threading.Thread(target=listen, daemon=True).start()
    replies, sys.stdout = sys.stdout, sys.stderr
    while True:
        for answer in answers(json.loads(tasks.get())):
            print(json.dumps(answer), file=replies, flush=True)


if __name__ == "__main__":
    serve()
