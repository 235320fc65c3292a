"""Errors against the number of nodes."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import mpmath

from symriesz.display.figures import axes_or_new, matplotlib_part


def convergence(rows: Sequence[Any], ax: Any) -> Any:
    """A curve for each order, of the rows of an accuracy table."""
    ax, ticker = axes_or_new(ax), matplotlib_part("ticker")
    rows = [row for row in rows if row.max_error is not None]
    for order, group in groupby(rows, lambda row: row.order):
        curve = list(group)
        n, errors = [row.n for row in curve], [_exponent(row.max_error) for row in curve]
        resolved = [math.nan if row.is_bound else each for row, each in zip(curve, errors)]
        bounds = [each if row.is_bound else math.nan for row, each in zip(curve, errors)]
        colour = ax.plot(n, resolved, "o-", label=f"order {order}")[0].get_color()
        ax.plot(n, bounds, "v", color=colour, markerfacecolor="white")
        ax.plot(n, [_exponent(row.double_error) for row in curve], "x:", color=colour)
    ax.plot([], [], "kx:", label="in double precision")
    if any(row.is_bound for row in rows):
        ax.plot([], [], "kv", markerfacecolor="white", label="upper bound")
    low, high = ax.get_ylim()
    ax.set_ylim(math.floor(low), math.ceil(high))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.yaxis.set_major_formatter(ticker.FuncFormatter(lambda power, _: f"$10^{{{power:zg}}}$"))
    ax.set(xlabel="$n$", ylabel="maximum error")
    ax.legend()
    return ax


def _exponent(error: Any) -> float:
    """What is plotted, since an error may be too small for a float."""
    return float(mpmath.log10(error)) if error else math.nan
