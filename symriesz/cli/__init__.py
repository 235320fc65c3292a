"""The `symriesz` command. Each subcommand is imported only when it runs."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from importlib import import_module
from typing import Any

from symriesz.cli.arguments import parse_arguments
from symriesz.errors import SymrieszError, SymrieszWarning
from symriesz.progress import showing, tell

_REFUSED, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    with _standard_streams():
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        try:
            with _warm_worker(arguments), warnings.catch_warnings(), showing(not arguments.quiet):
                warnings.simplefilter("default", SymrieszWarning)
                warnings.showwarning = _show_warning
                import_module(f"symriesz.cli.{arguments.command}").run(arguments)
            sys.stdout.flush()
        except BrokenPipeError:
            return _BROKEN_PIPE
        except (SymrieszError, OSError) as error:  # such as a full disk behind standard output
            tell(f"symriesz: error: {error}")
            return _REFUSED
        except KeyboardInterrupt:
            return _INTERRUPTED
    return 0


@contextmanager
def _standard_streams() -> Iterator[None]:
    """Let commands print whether or not a stream exists, is open, or can encode the text."""
    with ExitStack() as stack:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            if stream is None or getattr(stream, "closed", False):
                nowhere = stack.enter_context(open(os.devnull, "w", errors="replace"))
                stack.enter_context(redirect(nowhere))
            else:
                stack.callback(_drop_if_unwritable, stream)
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="replace")
        yield


def _drop_if_unwritable(stream: Any) -> None:
    """Python would try again on exit, complain, and change the status."""
    try:
        stream.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _warm_worker(arguments: Namespace) -> Iterator[None]:
    """Start a worker while sympy loads, unless `derive` has had this kernel before.

    The cache's own key needs sympy, so the words of the command stand in for it.
    """
    if arguments.command != "derive":
        yield
        return
    from symriesz.symbolic import budget, store

    words = [arguments.kernel, arguments.domain, arguments.cutoff, arguments.order]
    if new := not store.load(words):
        budget.warm_up()
    yield
    if new:
        store.save(words, True)


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    tell(f"symriesz: warning: {message}")
