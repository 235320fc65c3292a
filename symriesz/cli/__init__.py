"""The `symriesz` command. Each subcommand is imported only when it runs."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from symriesz.cli.arguments import parse_arguments
from symriesz.errors import SymrieszError, SymrieszWarning
from symriesz.progress import showing
from symriesz.symbolic.budget import warm_up

_REFUSED, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        if arguments.command == "derive":
            warm_up()
        with warnings.catch_warnings(), showing(not arguments.quiet):
            warnings.simplefilter("default", SymrieszWarning)
            warnings.showwarning = _show_warning
            import_module(f"symriesz.cli.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except SymrieszError as error:
        print(f"symriesz: error: {error}", file=sys.stderr)
        return _REFUSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    return 0


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"symriesz: warning: {message}", file=sys.stderr)
