"""What several subcommands share."""

import multiprocessing
import os
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from symriesz.errors import InputError, warn
from symriesz.symbolic.interpreter import interpreters
from symriesz.text import numbers
from symriesz.text.writing import check_writable, real_path, write_text

_MOST_JOBS = 256


@contextmanager
def executor(jobs: int) -> Iterator[Executor | None]:
    if numbers.integer(jobs, "--jobs", 1, _MOST_JOBS) == 1:
        yield None
        return
    if not _can_spawn():
        warn("no further Python process can be started from here, so --jobs is ignored")
        yield None
        return
    pool = ProcessPoolExecutor(jobs, mp_context=multiprocessing.get_context("spawn"))
    try:
        yield pool
    except BaseException:
        for process in multiprocessing.active_children():
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _can_spawn() -> bool:
    """multiprocessing runs `sys.executable`, in the working folder."""
    try:
        os.getcwd()
    except OSError:
        return False
    return sys.executable in interpreters()


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | os.PathLike] = ()) -> None:
    """Refuse, before any long work, a path that cannot be written or would destroy another file."""
    taken = {real_path(path) for path in inputs}
    for path in filter(None, outputs):
        if real_path(path) in taken:
            raise InputError(
                f"writing {path} would overwrite another file of this run; choose another name"
            )
        check_writable(path)
        taken.add(real_path(path))


def emit(text: str, path: str | None) -> None:
    if path:
        write_text(path, text)
    else:
        print(text, end="")
