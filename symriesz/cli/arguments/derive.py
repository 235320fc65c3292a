"""The arguments of `symriesz derive`."""

from typing import Any

SUMMARY = "print the Riesz representer of a kernel"


def declare(add: Any) -> None:
    add("kernel", help='an expression such as "cos(x*t)", or a problem file')
    add("--domain", nargs=2, metavar=("A", "B"), help="the ends; they may hold symbols")
    add("--variable", default="t", help="the variable of integration (default t)")
    add("--cutoff", metavar="Z", help="where f becomes constant, if the domain ends at oo")
    add("--positive", nargs="+", default=[], metavar="SYMBOL", help="symbols known to be positive")
    add("--order", type=int, metavar="M", help="the derivative in the norm, 0 to 8 (default 2)")
    add("--budget", type=float, metavar="SECONDS", help="time for the search (default 12)")
    add("--form", choices=("expanded", "antiderivative"), help="by default the shorter")
    add("--steps", action="store_true", help="show the derivation, line by line")
    add("--gram", action="store_true", help="add the Gram entry of two nodes")
    add("--latex", action="store_true", help="print a LaTeX fragment")
    add("--code", choices=("numpy", "matlab"), help="print source code")
    add("--out", metavar="FILE.tex", help="write a whole LaTeX document, or the --code")
