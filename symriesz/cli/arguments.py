"""The command line. Nothing heavy is imported here, so that --help answers at once."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from symriesz._version import __version__

_RULES = "auto (default), discrepancy, lcurve, gcv, quasi-optimality or best"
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
    for name, add, summary in (
        ("derive", _derive, "print the Riesz representer of a kernel"),
        ("solve", _solve, "solve a problem file or a named problem"),
        ("reproduce", _reproduce, "recompute the paper's tables and figures"),
        ("sweep", _sweep, "errors of a named problem over sizes, noise levels and seeds"),
        ("fdem", _fdem, "invert a ground conductivity survey"),
    ):
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add(command.add_argument)
        command.add_argument("--quiet", action="store_true", help="show no progress bars")
    return parser.parse_args(argv)


def _derive(add: Any) -> None:
    add("kernel", help='an expression such as "cos(x*t)", or a problem file')
    add("--domain", nargs=2, metavar=("A", "B"), help="the ends; they may hold symbols")
    add("--variable", default="t", help="the variable of integration (default t)")
    add("--cutoff", metavar="Z", help="where f becomes constant, if the domain ends at oo")
    add("--positive", nargs="+", default=[], metavar="SYMBOL", help="symbols known to be positive")
    add("--order", type=int, choices=(1, 2), help="the derivative in the norm (default 2)")
    add("--budget", type=float, metavar="SECONDS", help="time for the search (default 12)")
    add("--gram", action="store_true", help="add the Gram entry of two nodes")
    add("--latex", action="store_true", help="print a LaTeX fragment")
    add("--code", choices=("numpy", "matlab"), help="print source code")
    add("--out", metavar="FILE.tex", help="write a whole LaTeX document, or the --code")


def _solve(add: Any) -> None:
    add("problem", help="a TOML file, or a name such as tp2, shaw or phillips")
    add("--n", type=int, help="nodes for each equation of a named problem (default 20)")
    add("--digits", type=int, help="correct digits wanted")
    add("--dps", type=int, help="pin the working precision")
    add("--order", type=int, choices=(1, 2), help="the derivative in the norm")
    add("--rule", default="auto", metavar="NAME", help=_RULES)
    add("--kappa", type=int, help="the number of eigenvalues to keep")
    add("--filter", choices=("teig", "tikhonov"))
    add("--alpha", help="the parameter of Tikhonov's filter")
    add("--noise", metavar="S", help="the standard deviation of a datum")
    add("--noise-norm", metavar="E", help="the norm of the noise")
    add("--tau", type=float, default=1.1, help="the factor of the discrepancy principle")
    add("--nonnegative", action="store_true", help="keep the solution at or above zero")
    add("--delta", type=float, help="add noise of this relative level to the data")
    add("--seed", type=int, default=0, help="the seed of that noise")
    add("--at", nargs="+", action="extend", metavar="T", help="where to evaluate the solution")
    add("--band", action="store_true", help="add the standard deviation and the 95%% band")
    add("--json", action="store_true", help="print one JSON object")
    add("--out", metavar="FILE.csv", help="write points and values")
    add("--plot", metavar="FILE.png", help="plot the solution")


def _reproduce(add: Any) -> None:
    add(
        "names", nargs="*", metavar="NAME",
        help="tp2 (default), tp1 or fdem1 for a noise-free table; representers, orthonormal, "
        "tp1-noisy, tp2-noisy, galerkin, fdem1-noisy, splines, fdem2, fdem3; or all",
    )  # fmt: skip
    add("--n", nargs="+", type=int, action="extend", help="the sizes in noise-free tables")
    add("--digits", type=int, help="correct digits in noise-free tables")
    add("--seeds", type=int, default=40, help="noise draws (default 40)")
    add("--format", choices=("text", "csv", "latex"), default="text")
    add("--out", metavar="DIR", help="write a report with tables and figures")
    add("--jobs", type=int, default=1, help="worker processes")


def _sweep(add: Any) -> None:
    add("name", help="a named problem")
    add("--n", nargs="+", type=int, default=[20], help="sizes")
    add("--delta", nargs="+", type=float, default=[1e-4], help="noise levels")
    add("--seeds", type=int, default=20, help="noise draws (default 20)")
    add("--rule", nargs="+", default=["auto"], metavar="NAME", help=_RULES)
    add("--unknown-noise", action="store_true", help="do not tell the rules the noise")
    add("--out", metavar="FILE.csv", help="write the table instead of printing it")
    add("--jobs", type=int, default=1, help="worker processes")


def _fdem(add: Any) -> None:
    add("survey", nargs="+", help="an EMagPy-style table or GF exports; several are joined")
    add("--noise", help='"2%%", a deviation in mS/m, or "file" (default: estimated)')
    add("--depths", nargs="+", metavar="Z", help="in metres")
    add("--device", help='the instrument of a GF export, such as "CMD Mini-Explorer"')
    add("--orientation", help="HCP or VCP, if the name of a GF export has no Hi or Lo")
    add("--height", type=float, help="in metres, for coils whose column does not state it")
    add("--gain", nargs="+", metavar="G", help="one, one for each coil, or NAME=VALUE")
    add("--offset", nargs="+", metavar="O", help="in mS/m, added after the gain")
    add("--nonnegative", action="store_true", help="keep conductivities at or above zero")
    add("--out", metavar="FILE.csv", help="write the profiles instead of printing them")
    add("--plot", metavar="FILE.png", help="plot the section beside one profile")
    add("--sounding", type=int, default=0, help="the row of that profile, from 0")
