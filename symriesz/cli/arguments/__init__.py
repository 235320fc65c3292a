"""The command line. Nothing heavy is imported here, so that --help answers at once."""

import argparse
import re
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from symriesz._version import __version__

_COMMANDS = ("derive", "solve", "table", "reproduce", "sweep", "fdem")
_OPTION = re.compile(r"--.*|-h", re.DOTALL)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"symriesz: error: {message}; see {self.prog} --help\n")

    def _parse_optional(self, arg_string: str) -> Any:
        # -pi/2 and -x*t are values, not options.
        return super()._parse_optional(arg_string) if _OPTION.fullmatch(arg_string) else None


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="symriesz",
        description="Minimal-norm solutions of first-kind integral equations with discrete data.",
    )
    parser.add_argument("--version", action="version", version=f"symriesz {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in _COMMANDS:
        module = import_module(f"{__name__}.{name}")
        summary = module.SUMMARY
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.declare(command.add_argument)
        command.add_argument("--quiet", action="store_true", help="show no progress bars")
    return parser.parse_args(argv)
