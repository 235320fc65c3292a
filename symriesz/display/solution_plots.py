"""Plots of a solution against t, and of its fit against the nodes."""

from typing import Any

import numpy as np
import sympy as sp

from symriesz.display.figures import axes_or_new
from symriesz.display.printer import latex
from symriesz.numeric.inputs import binary
from symriesz.numeric.lambdified import Family

_POINTS = 601


def grid(problem: Any, ax: Any) -> np.ndarray:
    """Points evenly spaced in the problem's scale, which the axis is set to."""
    scale, t = problem.norm_scale, problem.interval.t
    ax.set_xlabel(_label(t, "t"))
    points = scale.grid(_POINTS)
    if scale.u == sp.log(t):
        ax.set_xscale("log")
    elif scale.density is not None:
        positions = scale.position(points)
        there, back = (
            lambda v, a=a, b=b: np.interp(v, a, b)
            for a, b in [(points, positions), (positions, points)]
        )
        ax.set_xscale("function", functions=(there, back))
        ax.set_xticks(np.unique([float(f"{v:.2g}") for v in scale.grid(7)]))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.set_xlim(*scale.float_ends)
    return points


def _label(symbol: sp.Symbol, otherwise: str) -> str:
    name = latex(symbol)
    return otherwise if "\\text" in name or symbol.is_Dummy else f"${name}$"


def parameter_label(f: Any) -> str:
    return rf"$\kappa$ = {f.kappa}" if f.alpha is None else rf"$\alpha$ = {float(f.alpha):.2g}"


def solution(f: Any, ax: Any = None, *, band: bool = False, label: str | None = None) -> Any:
    """The solution, with the exact one if it is known, and on request the 95% credible band."""
    ax, problem = axes_or_new(ax), f.problem
    # With the points of its own panels, so that no narrow peak falls between the others.
    t = np.union1d(grid(problem, ax), [float((p.left + p.right) / 2) for p in f.curve.panels])
    if problem.exact is not None and "exact" not in [line.get_label() for line in ax.lines]:
        exact = Family(problem.exact, problem.interval.t).rough(binary(t)).value[0]
        ax.plot(t, exact, "k--", linewidth=1, label="exact", zorder=3)
    (line,) = ax.plot(t, f(t), label=label or parameter_label(f))
    if band:
        ax.fill_between(
            t, *f.band(t), color=line.get_color(), alpha=0.2, linewidth=0, label="95% band"
        )
    ax.set_ylabel("$f$")
    ax.legend()
    return ax


def _axes_below(ax: Any) -> Any:
    if ax.get_subplotspec() is None:
        return ax.inset_axes([0, -0.36, 1, 0.32], sharex=ax)
    upper, lower = ax.get_subplotspec().subgridspec(2, 1, height_ratios=(3, 1), hspace=0.05)
    ax.set_subplotspec(upper)
    return ax.figure.add_subplot(lower, sharex=ax)


def fit(f: Any, ax: Any = None) -> Any:
    """The data and their fit, above the residuals in units of the noise."""
    ax, estimate = axes_or_new(ax), f.estimate
    below = _axes_below(ax)
    given, residuals = estimate.fit.data.given.astype(float), estimate.residuals.astype(float)
    noisy = not estimate.fit.exact
    noise = np.broadcast_to(f.noise, len(f.fitted))[f.problem.datum_of_row] if noisy else 1
    # The points of values and slopes do not belong on the axis of the nodes.
    blocks = [block for block in f.problem.blocks if block.derivative is None] or f.problem.blocks
    everywhere = []
    complex_ones = {block.equation for block in blocks if block.imaginary}
    for block in blocks:
        symbol, column = max(block.nodes.items(), key=lambda pair: len(set(pair[1])))
        nodes = np.array(column, dtype=float)
        rows = block.rows.start + np.argsort(nodes)
        words = [f"equation {block.equation + 1}"] * (blocks[0].equation != blocks[-1].equation)
        words += [("real part", "imaginary part")[block.imaginary]] * (
            block.equation in complex_ones
        )
        everywhere.append(nodes := np.sort(nodes))
        (dots,) = ax.plot(nodes, given[rows], ".", alpha=0.6, label=", ".join(words) or "data")
        name = "fit" if block is blocks[-1] else None
        ax.plot(nodes, (given + residuals)[rows], "k-", linewidth=0.8, label=name)
        below.plot(nodes, (residuals / noise)[rows], ".", markersize=3, color=dots.get_color())
    nodes = np.concatenate(everywhere)
    if nodes.min() > 0 and np.median(nodes) < nodes.max() / 10:
        ax.set_xscale("log")
    if given.min() > 0 and np.ndim(noise) and np.max(noise) > 10 * np.min(noise):
        ax.set_yscale("log")
    below.axhline(0, color="gray", linewidth=0.8)
    below.set(xlabel=_label(symbol, "node"), ylabel=r"residual / $\sigma$" if noisy else "residual")
    ax.tick_params(labelbottom=False)
    ax.set_ylabel("data")
    ax.legend(title=rf"$\chi^2$ = {f.chi2:.3g}" if noisy else None)
    return ax
