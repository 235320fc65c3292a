"""Plots. Each draws on `ax`, or on new axes if that is None, and returns the axes."""

import math
from typing import Any

import numpy as np

from symriesz.display.figures import axes_or_new, matplotlib_part
from symriesz.display.printer import latex
from symriesz.display.survey_plots import profile, section
from symriesz.inversion.functions import Functions
from symriesz.inversion.rules import lcurve_rows
from symriesz.inversion.solution import Solution
from symriesz.inversion.system import System
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.numeric.inputs import binary
from symriesz.numeric.lambdified import Family
from symriesz.text import numbers

__all__ = [
    "error", "lcurve", "picard", "profile", "representers", "section", "singular_functions",
    "solution", "spectrum",
]  # fmt: skip

_POINTS = 401
_MOST_CURVES = 12


def _grid(owner: Solution | System, ax: Any) -> np.ndarray:
    domain = owner.problem.interval
    name = latex(domain.t)
    ax.set_xlabel(f"${name}$" if "\\text" not in name else "t")
    return np.linspace(float(domain.left), float(domain.right), _POINTS)


def _exact(f: Solution, t: np.ndarray) -> np.ndarray:
    return Family(f.problem.exact, f.problem.interval.t).rough(binary(t), DOUBLE).value[0]


def _parameter(f: Solution) -> str:
    return rf"$\kappa$ = {f.kappa}" if f.alpha is None else rf"$\alpha$ = {float(f.alpha):.2g}"


def solution(f: Solution, ax: Any = None, *, band: bool = False, label: str | None = None) -> Any:
    """The solution, with the exact one if it is known, and on request the 95% credible band."""
    ax = axes_or_new(ax)
    t = _grid(f, ax)
    if f.problem.exact is not None and "exact" not in [line.get_label() for line in ax.lines]:
        ax.plot(t, _exact(f, t), "k--", linewidth=1, label="exact", zorder=3)
    (line,) = ax.plot(t, f(t), label=label or _parameter(f))
    if band:
        ax.fill_between(
            t, *f.band(t), color=line.get_color(), alpha=0.2, linewidth=0, label="95% band"
        )
    ax.set_ylabel("$f$")
    ax.legend()
    return ax


def error(f: Solution, ax: Any = None, *, label: str | None = None) -> Any:
    """|f - exact| on a logarithmic scale, computed in the working precision."""
    ax = axes_or_new(ax)
    t, errors = _grid(f, ax), np.abs(f._errors(_POINTS)).astype(float)
    ax.semilogy(t[1:-1], np.where(errors > 0, errors, np.nan)[1:-1], label=label)
    ax.set_ylabel("error")
    if label:
        ax.legend()
    return ax


def representers(
    owner: Solution | System, ax: Any = None, *, equation: int = 1, derivative: int = 0
) -> Any:
    """The representers of one equation, counted from 1; up to 12 of its nodes."""
    system = owner._system if isinstance(owner, Solution) else owner
    blocks = system.problem.blocks
    block = blocks[numbers.integer(equation, "equation", 1, len(blocks)) - 1]
    derivative = numbers.integer(derivative, "derivative", 0, system.problem.order)
    ax = axes_or_new(ax)
    t = _grid(owner, ax)
    shown = np.unique(np.linspace(0, block.size - 1, _MOST_CURVES).round().astype(int))
    functions: Functions = (system._double or system._complete()).representers(
        block.rows.start + shown
    )
    for index, values in zip(shown, functions.at_floats(t, derivative)):
        ax.plot(t, values, label=", ".join(f"{float(c[index]):.3g}" for c in block.nodes.values()))
    ax.set_ylabel(f"$\\eta_{{{equation},i}}" + "'" * derivative + "$")
    ax.legend(title="node", fontsize="small", ncols=1 + (len(shown) > 7))
    return ax


def singular_functions(f: Solution, ax: Any = None, *, count: int = 5, derivative: int = 0) -> Any:
    """The first orthonormal functions η̂."""
    ax = axes_or_new(ax)
    t = _grid(f, ax)
    for index in range(1, min(numbers.integer(count, "count", 1, 1000), f.rank) + 1):
        ax.plot(t, f.singular_function(index)(t, derivative), label=str(index))
    ax.set_ylabel(r"$\widehat{\eta}_\ell" + "'" * derivative + "$")
    ax.legend(title=r"$\ell$", fontsize="small")
    return ax


def _by_index(ax: Any, logs: np.ndarray, marker: str, label: str) -> None:
    """Natural logarithms as decimal exponents: the numbers themselves can be far below 1e-308."""
    ax.plot(np.arange(1, len(logs) + 1), logs / math.log(10), marker, markersize=4, label=label)
    ax.set_xlabel(r"$\ell$")
    ticker = matplotlib_part("ticker")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    _as_powers(ax.yaxis)


def _as_powers(axis: Any) -> None:
    ticker = matplotlib_part("ticker")
    axis.set_major_locator(ticker.MaxNLocator(integer=True))
    axis.set_major_formatter(ticker.StrMethodFormatter("$10^{{{x:g}}}$"))


def _mark_kappa(ax: Any, f: Solution) -> None:
    ax.axvline(f.kappa + 0.5, color="gray", linestyle=":", label=rf"$\kappa$ = {f.kappa}")


def spectrum(owner: Solution | System, ax: Any = None) -> Any:
    """The eigenvalues of the Gram matrix."""
    ax = axes_or_new(ax)
    if isinstance(owner, Solution):
        found = owner._system._reference(owner._spectrum)
        _mark_kappa(ax, owner)
    else:
        found = owner._reference()
    _by_index(ax, 2 * found.log_values, "o", r"$\lambda_\ell$")
    ax.legend()
    return ax


def picard(f: Solution, ax: Any = None) -> Any:
    """Singular values, data components and their ratios."""
    ax, data = axes_or_new(ax), f._fit.components
    _by_index(ax, data.log_values, "o-", r"$\sqrt{\lambda_\ell}$")
    _by_index(ax, data.log_sizes, "s", r"$|u_\ell^T g|$")
    _by_index(ax, data.log_sizes - data.log_values, "^", r"$|u_\ell^T g| / \sqrt{\lambda_\ell}$")
    if not f._fit.exact:
        ax.axhline(f._fit.log_noise / math.log(10), color="gray", linestyle="--", label="noise")
    _mark_kappa(ax, f)
    ax.legend()
    return ax


def lcurve(f: Solution, ax: Any = None) -> Any:
    """Norm against residual for every parameter, with the chosen one marked."""
    ax, tikhonov = axes_or_new(ax), f.alpha is not None
    path, chosen = f._fit.path(tikhonov), f._fit.path_at(f._choice)
    rows, unit = lcurve_rows(path), math.log(10)
    ax.plot(
        path.log_residuals[rows] / unit,
        path.log_norms[rows] / unit,
        "-" if tikhonov else "o-",
        markersize=4,
    )
    ax.plot(
        chosen.log_residuals / unit,
        chosen.log_norms / unit,
        "o",
        markersize=11,
        fillstyle="none",
        color="C3",
        label=_parameter(f),
    )
    for axis in (ax.xaxis, ax.yaxis):
        _as_powers(axis)
    ax.set(xlabel="residual", ylabel="norm")
    ax.legend()
    return ax
