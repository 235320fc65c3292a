"""The arguments of `symriesz solve`."""

from argparse import BooleanOptionalAction
from typing import Any

SUMMARY = "solve a problem file or a named problem"
RULES = "auto (default), discrepancy, lcurve, gcv, quasi-optimality or best"


def declare(add: Any) -> None:
    add("problem", help="a TOML file, or a name such as tp2, shaw or phillips")
    add("--n", type=int, help="nodes for each equation of a named problem (default 20)")
    add("--digits", type=int, help="correct digits wanted")
    add("--dps", type=int, help="pin the working precision")
    add("--order", type=int, help="the derivative in the norm, from 0 to 8")
    add("--scale", metavar="U", help='the variable of the norm: "log", or an increasing expression')
    add("--extra", nargs="+", metavar="NAME=SHAPE", help="further unknowns, such as baseline=1")
    add("--rule", default="auto", metavar="NAME", help=RULES)
    add("--kappa", type=int, help="the number of eigenvalues to keep")
    add("--filter", choices=("teig", "tikhonov"))
    add("--alpha", help="the parameter of Tikhonov's filter")
    add("--noise", metavar="S", help='the deviation of a datum, "poisson", or such as "2%%"')
    add("--noise-norm", metavar="E", help="the norm of the noise")
    add("--tau", type=float, default=1.1, help="the factor of the discrepancy principle")
    add("--nonnegative", action=BooleanOptionalAction, help="keep the solution at or above zero")
    add("--delta", type=float, help="add noise of this relative level to the data")
    add("--seed", type=int, default=0, help="the seed of that noise")
    add("--at", nargs="+", action="extend", metavar="T", help="where to evaluate the solution")
    add("--band", action="store_true", help="add the standard deviation and the 95%% band")
    add("--json", action="store_true", help="print one JSON object")
    add("--out", metavar="FILE.csv", help="write points and values")
    add("--plot", metavar="FILE.png", help="plot the solution")
