"""The arguments of `symriesz table`."""

from typing import Any

SUMMARY = "errors on exact data over sizes and orders, on request with proof"


def declare(add: Any) -> None:
    add("problem", help="a TOML file with an exact solution, or a name such as tp2 or shaw")
    add(
        "--n", nargs="+", type=int, action="extend", required=True,
        help="the counts that replace that of each range of nodes",
    )  # fmt: skip
    add("--order", nargs="+", type=int, action="extend", metavar="M", help="orders of the norm")
    add("--digits", type=int, help="correct digits of each solution (default: as the error needs)")
    add("--prove", action="store_true", help="enclose the maximum errors in ball arithmetic")
    add("--format", choices=("text", "csv", "latex"), default="text")
    add("--out", metavar="FILE", help="write the table instead of printing it")
    add("--plot", metavar="FILE.png", help="plot the errors against n")
    add("--jobs", type=int, default=1, help="worker processes")
