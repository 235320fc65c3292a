"""Plots. Each draws on `ax`, or on new axes if that is None, and returns the axes."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from symriesz.display.figures import axes_or_new, matplotlib_part
from symriesz.display.solution_plots import fit, grid, parameter_label, solution
from symriesz.display.statement import derivative_marks
from symriesz.display.survey_plots import profile, section
from symriesz.regularization.filters import Path, Tikhonov, Truncations
from symriesz.regularization.nonnegative import Constrained, ConstrainedPath
from symriesz.solution.function import in_t
from symriesz.solution.solution import Solution, errors
from symriesz.solution.system import System
from symriesz.text import numbers

__all__ = [
    "error", "fit", "lcurve", "picard", "profile", "representers", "section",
    "singular_functions", "solution", "spectrum",
]  # fmt: skip

_MOST_CURVES = 12


def error(f: Solution, ax: Any = None, *, label: str | None = None) -> Any:
    """|f - exact| on a logarithmic scale, computed in the working precision."""
    ax = axes_or_new(ax)
    t = grid(f.problem, ax)[1:-1]
    found = np.abs(errors(f, list(map(Fraction, t)))).astype(float)
    ax.semilogy(t, np.where(found > 0, found, np.nan), label=label)
    ax.set_ylabel("error")
    if label:
        ax.legend()
    return ax


def representers(
    owner: Solution | System, ax: Any = None, *, equation: int = 1, derivative: int = 0
) -> Any:
    """The representers of one equation, counted from 1; up to 12 of its nodes."""
    blocks = owner.problem.blocks
    block = blocks[numbers.integer(equation, "equation", 1, len(blocks)) - 1]
    derivative = numbers.integer(derivative, "derivative", 0, owner.problem.order)
    ax = axes_or_new(ax)
    t = grid(owner.problem, ax)
    shown = np.unique(np.linspace(0, block.size - 1, _MOST_CURVES).round().astype(int))
    functions = owner.precisions.cheapest().representers(block.rows.start + shown)
    for index, values in zip(shown, in_t(functions, t, derivative)):
        ax.plot(t, values, label=", ".join(f"{float(c[index]):.3g}" for c in block.nodes.values()))
    ax.set_ylabel(f"$\\eta_{{{equation},i}}" + derivative_marks(derivative) + "$")
    ax.legend(title="node", fontsize="small", ncols=1 + (len(shown) > 7))
    return ax


def singular_functions(f: Solution, ax: Any = None, *, count: int = 5, derivative: int = 0) -> Any:
    """The first orthonormal functions η̂."""
    ax = axes_or_new(ax)
    t = grid(f.problem, ax)
    for index in range(1, min(numbers.integer(count, "count", 1, 1000), f.rank) + 1):
        ax.plot(t, f.singular_function(index)(t, derivative), label=str(index))
    ax.set_ylabel(r"$\widehat{\eta}_\ell" + derivative_marks(derivative) + "$")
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
    axis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    axis.set_major_formatter(ticker.StrMethodFormatter("$10^{{{x:.4g}}}$"))


def _mark_kappa(ax: Any, f: Solution) -> None:
    ax.axvline(f.kappa + 0.5, color="gray", linestyle=":", label=rf"$\kappa$ = {f.kappa}")


def spectrum(owner: Solution | System, ax: Any = None) -> Any:
    """The eigenvalues of the Gram matrix."""
    ax = axes_or_new(ax)
    if isinstance(owner, Solution):
        found = owner.precisions.reference(owner.estimate.spectrum)
        _mark_kappa(ax, owner)
    else:
        found = owner.precisions.reference()
    _by_index(ax, 2 * found.log_values, "o", r"$\lambda_\ell$")
    ax.legend()
    return ax


def picard(f: Solution, ax: Any = None) -> Any:
    """Singular values, data components and their ratios."""
    ax, data = axes_or_new(ax), f.estimate.fit.components
    _by_index(ax, data.log_values, "o-", r"$\sqrt{\lambda_\ell}$")
    _by_index(ax, data.log_sizes, "s", r"$|u_\ell^T g|$")
    _by_index(ax, data.log_sizes - data.log_values, "^", r"$|u_\ell^T g| / \sqrt{\lambda_\ell}$")
    if not f.estimate.fit.exact:
        ax.axhline(
            f.estimate.fit.log_noise / math.log(10), color="gray", linestyle="--", label="noise"
        )
    _mark_kappa(ax, f)
    ax.legend()
    return ax


def lcurve(f: Solution, ax: Any = None) -> Any:
    """Norm against residual for every parameter, with the chosen one marked."""
    ax, estimate, unit = axes_or_new(ax), f.estimate, math.log(10)
    crossover = estimate.choice.log_crossover
    if isinstance(estimate, Constrained):
        path: Path = ConstrainedPath(estimate.fit, estimate.cone, crossover)
        chosen = np.log(estimate.cone.minimum(crossover)[1:])
    elif crossover is not None:
        path, alone = Tikhonov(estimate.fit), Tikhonov(estimate.fit, np.array([crossover]))
        chosen = np.array([alone.log_residuals[0], alone.log_norms[0]])
    else:
        path = Truncations(estimate.fit)
        chosen = np.array([path.log_residuals[f.kappa], path.log_norms[f.kappa]])
    curve = np.array([path.log_residuals, path.log_norms])[:, path.curve_rows]
    ax.plot(*curve / unit, "o-" if crossover is None else "-", markersize=4)
    ax.plot(
        *chosen / unit, "o", markersize=11, fillstyle="none", color="C3", label=parameter_label(f)
    )
    for axis in (ax.xaxis, ax.yaxis):
        _as_powers(axis)
    ax.set(xlabel="residual", ylabel="norm")
    ax.legend()
    return ax
