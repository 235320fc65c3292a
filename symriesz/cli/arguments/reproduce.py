"""The arguments of `symriesz reproduce`."""

from typing import Any

SUMMARY = "recompute the paper's tables and figures"


def declare(add: Any) -> None:
    add(
        "names", nargs="*", metavar="NAME",
        help="tp2 (default), tp1 or fdem1 for a noise-free table; representers, orthonormal, "
        "tp1-noisy, tp2-noisy, galerkin, fdem1-noisy, splines, fdem2, fdem3; or all",
    )  # fmt: skip
    add("--n", nargs="+", type=int, action="extend", help="the sizes in noise-free tables")
    add("--digits", type=int, help="correct digits in noise-free tables")
    add("--prove", action="store_true", help="enclose their maximum errors in ball arithmetic")
    add("--seeds", type=int, default=40, help="noise draws (default 40)")
    add("--format", choices=("text", "csv", "latex"), default="text")
    add("--out", metavar="DIR", help="write a report with tables and figures")
    add("--jobs", type=int, default=1, help="worker processes")
