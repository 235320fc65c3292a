"""Plots. Each draws on `ax`, or on new axes if that is None, and returns the axes."""

import io
import math
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from symriesz.errors import InputError, MissingExtraError
from symriesz.inversion.functions import Functions
from symriesz.inversion.rules import lcurve_rows
from symriesz.inversion.solution import Solution
from symriesz.inversion.system import System
from symriesz.io.writing import check_writable, write_bytes
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.numeric.inputs import binary
from symriesz.numeric.lambdified import Family
from symriesz.text import numbers
from symriesz.typesetting.printer import latex

__all__ = [
    "error", "lcurve", "picard", "profile", "representers", "section", "singular_functions",
    "solution", "spectrum",
]  # fmt: skip

_POINTS = 401
_MOST_CURVES = 12
_MOST_COLUMNS = 2000


def _matplotlib(module: str) -> Any:
    try:
        return import_module(f"matplotlib.{module}")
    except ImportError as missing:
        raise MissingExtraError(
            'plots need matplotlib; install the extra "plot", as symriesz[plot], with '
            'pip install ".[plot]" in a clone'
        ) from missing


def _axes(ax: Any) -> Any:
    return _matplotlib("pyplot").subplots(layout="constrained")[1] if ax is None else ax


def _figure(rows: int = 1, columns: int = 1) -> tuple[Any, np.ndarray]:
    """A figure that needs no screen and leaves pyplot alone."""
    figure = _matplotlib("figure").Figure((5.6 * columns, 3.9 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


def _format_of(path: Any) -> str:
    """Refuse now a path that `_save` would refuse."""
    known = _matplotlib("backend_bases").FigureCanvasBase.get_supported_filetypes()
    suffix = Path(path).suffix.lstrip(".").lower() or "png"
    if suffix not in known:
        raise InputError(f"cannot write a plot as {path}; end its name in .png, .pdf or .svg")
    check_writable(path)
    return suffix


def _save(figure: Any, path: Any) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=_format_of(path), dpi=110)
    write_bytes(path, picture.getvalue())


def _grid(owner: Solution | System, ax: Any) -> np.ndarray:
    domain = owner.problem._domain
    name = latex(domain.t)
    ax.set_xlabel(f"${name}$" if "\\text" not in name else "t")
    return np.linspace(float(domain.left), float(domain.right), _POINTS)


def _exact(f: Solution, t: np.ndarray) -> np.ndarray:
    return Family(f.problem.exact, f.problem._domain.t).rough(binary(t), DOUBLE).value[0]


def _parameter(f: Solution) -> str:
    return rf"$\kappa$ = {f.kappa}" if f.alpha is None else rf"$\alpha$ = {float(f.alpha):.2g}"


def solution(f: Solution, ax: Any = None, *, band: bool = False, label: str | None = None) -> Any:
    """The solution, with the exact one if it is known, and on request the 95% credible band."""
    ax = _axes(ax)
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
    ax = _axes(ax)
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
    blocks = system.problem._blocks
    block = blocks[numbers.integer(equation, "equation", 1, len(blocks)) - 1]
    derivative = numbers.integer(derivative, "derivative", 0, system.problem.order)
    ax = _axes(ax)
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
    ax = _axes(ax)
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
    ticker = _matplotlib("ticker")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    _as_powers(ax.yaxis)


def _as_powers(axis: Any) -> None:
    ticker = _matplotlib("ticker")
    axis.set_major_locator(ticker.MaxNLocator(integer=True))
    axis.set_major_formatter(ticker.StrMethodFormatter("$10^{{{x:g}}}$"))


def _mark_kappa(ax: Any, f: Solution) -> None:
    ax.axvline(f.kappa + 0.5, color="gray", linestyle=":", label=rf"$\kappa$ = {f.kappa}")


def spectrum(owner: Solution | System, ax: Any = None) -> Any:
    """The eigenvalues of the Gram matrix."""
    ax = _axes(ax)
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
    ax, data = _axes(ax), f._fit.components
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
    ax, tikhonov = _axes(ax), f.alpha is not None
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


def profile(profiles: Any, ax: Any = None, *, sounding: int = 0) -> Any:
    """One conductivity profile of a survey, counted from 0, with its 95% band."""
    row = numbers.integer(sounding, "sounding", 0, len(profiles.misfit) - 1)
    ax, order = _axes(ax), np.argsort(profiles.depths)
    depths, values = profiles.depths[order], profiles.conductivity[row, order]
    reach = 1.96 * profiles.deviation[row, order]
    (line,) = ax.plot(values, depths, ".-", label="profile")
    lower = np.maximum(values - reach, np.minimum(values, 0))
    ax.fill_betweenx(
        depths,
        lower,
        values + reach,
        color=line.get_color(),
        alpha=0.2,
        linewidth=0,
        label="95% band",
    )
    if profiles.investigation_depth[row] <= 1.05 * depths[-1]:
        ax.axhline(
            profiles.investigation_depth[row],
            color="gray",
            linestyle=":",
            label="depth of investigation",
        )
    ax.yaxis.set_inverted(True)
    ax.set(xlabel="conductivity (mS/m)", ylabel="depth (m)")
    ax.legend()
    return ax


def section(profiles: Any, ax: Any = None) -> Any:
    """Conductivity against depth and the distance along the transect."""
    ax, order = _axes(ax), np.argsort(profiles.depths)
    shown = slice(None, None, -(-len(profiles.misfit) // _MOST_COLUMNS))
    distance, name = _along(profiles)
    depths = profiles.depths[order]
    mesh = ax.pcolormesh(
        _cell_edges(distance[shown]),
        np.maximum(_cell_edges(depths), 0),
        profiles.conductivity[shown][:, order].T,
    )
    ax.figure.colorbar(mesh, ax=ax, label="conductivity (mS/m)")
    if np.nanmin(profiles.investigation_depth) <= 1.05 * depths[-1]:
        ax.plot(distance[shown], profiles.investigation_depth[shown], "w:", linewidth=1.2)
    ax.yaxis.set_inverted(True)
    ax.set(xlabel=name, ylabel="depth (m)")
    return ax


def _cell_edges(centres: np.ndarray) -> np.ndarray:
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _along(profiles: Any) -> tuple[np.ndarray, str]:
    names = [name for name in ("x", "y", "easting", "northing") if name in profiles.coordinates][:2]
    try:
        places = np.array([profiles.coordinates[name] for name in names], dtype=float).T
    except ValueError:
        places = np.zeros((0, 0))
    steps = np.linalg.norm(np.diff(places, axis=0), axis=1) if places.size else np.zeros(1)
    if not (steps > 0).all():
        return np.arange(len(profiles.misfit), dtype=float), "sounding"
    if len(names) == 1 and (np.diff(places[:, 0]) > 0).all():
        return places[:, 0], f"{names[0]} (m)"
    return np.concatenate([[0], np.cumsum(steps)]), "distance along the transect (m)"
