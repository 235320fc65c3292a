"""Derivations, remembered in memory and on disk."""

import math
import time
from contextlib import suppress
from typing import Any

import sympy as sp

from symriesz.errors import KernelError, warn
from symriesz.symbolic import store
from symriesz.symbolic.budget import run_search
from symriesz.symbolic.derivation import Derivation, Task
from symriesz.symbolic.encoding import decode_derivation, encode_task

DEFAULT_BUDGET = 12.0
_MOST_REMEMBERED = 1024
# Even processor time depends on the machine and its mood, so a time-out is believed for a day.
_TIME_OUT_LIFE = 24 * 3600.0

# For each task, the derivation and the budget that it ran out of; infinite if it finished.
_memory: dict[Task, tuple[Derivation, float]] = {}


def derivation(task: Task, budget: float = DEFAULT_BUDGET) -> Derivation:
    """The derivation of a task. One that timed out is tried again under a larger budget."""
    if (known := _memory.get(task)) and budget <= known[1]:
        return known[0]
    message = encode_task(task)
    key = [sp.__version__, message]
    with suppress(Exception):  # there is no entry, or one that is not ours
        entry = store.load(key)
        spent = entry["spent"]
        if spent is None or (budget <= spent and abs(time.time() - entry["at"]) < _TIME_OUT_LIFE):
            return _remembered(task, entry)
    reply = run_search(message, budget) if budget > 0 else {}
    if "refusal" in reply:
        raise KernelError(reply["refusal"])
    if "trouble" in reply:
        warn(f"the symbolic search failed ({reply['trouble']}); quadrature does what it left")
    if "trouble" in reply or "end" not in reply:  # nothing was learned about the kernel
        return _decoded(task, reply.get("found"), timed_out="end" not in reply)
    spent = budget if reply["end"] == "spent" else None
    entry = {"found": reply.get("found"), "spent": spent, "at": time.time()}
    store.save(key, entry)
    return _remembered(task, entry)


def _decoded(task: Task, found: Any, timed_out: bool) -> Derivation:
    if found is None:
        return Derivation.nothing(task, timed_out)
    return decode_derivation(found, task, timed_out)


def _remembered(task: Task, entry: dict[str, Any]) -> Derivation:
    found = _decoded(task, entry["found"], timed_out=entry["spent"] is not None)
    if len(_memory) >= _MOST_REMEMBERED:
        _memory.clear()
    _memory[task] = (found, entry["spent"] or math.inf)
    return found
