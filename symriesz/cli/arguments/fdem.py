"""The arguments of `symriesz fdem`."""

from typing import Any

SUMMARY = "invert a ground conductivity survey"


def declare(add: Any) -> None:
    add("survey", nargs="+", help="an EMagPy-style table or GF exports; several are joined")
    add("--noise", help='"2%%", a deviation in mS/m, or "file" (default: estimated)')
    add("--depths", nargs="+", metavar="Z", help="in metres")
    add("--device", help='the instrument of a GF export, such as "CMD Mini-Explorer"')
    add("--orientation", help="HCP or VCP, if the name of a GF export has no Hi or Lo")
    add("--height", type=float, help="in metres, for coils whose column does not state it")
    add("--join-within", type=float, metavar="M", help="join files by nearest position, in metres")
    add("--gain", nargs="+", metavar="G", help="one, one for each coil, or NAME=VALUE")
    add("--offset", nargs="+", metavar="O", help="in mS/m, added after the gain")
    add("--nonnegative", action="store_true", help="keep conductivities at or above zero")
    add("--out", metavar="FILE.csv", help="write the profiles instead of printing them")
    add("--plot", metavar="FILE.png", help="plot the section beside one profile")
    add("--sounding", type=int, default=0, help="the row of that profile, from 0")
