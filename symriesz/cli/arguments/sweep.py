"""The arguments of `symriesz sweep`."""

from typing import Any

from symriesz.cli.arguments.solve import RULES

SUMMARY = "errors of a named problem over sizes, noise levels and seeds"


def declare(add: Any) -> None:
    add("name", help="a named problem")
    add("--n", nargs="+", type=int, default=[20], help="sizes")
    add("--delta", nargs="+", type=float, default=[1e-4], help="noise levels")
    add("--seeds", type=int, default=20, help="noise draws (default 20)")
    add("--rule", nargs="+", default=["auto"], metavar="NAME", help=RULES)
    add("--unknown-noise", action="store_true", help="do not tell the rules the noise")
    add("--out", metavar="FILE.csv", help="write the table instead of printing it")
    add("--jobs", type=int, default=1, help="worker processes")
