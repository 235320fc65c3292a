"""Plots of the profiles of a survey."""

from typing import Any

import numpy as np

from symriesz.display.figures import axes_or_new
from symriesz.text import numbers

_MOST_COLUMNS = 2000
_FENCE = 1.5  # Tukey's, in spreads between the quartiles
# Over nearly uniform ground, a few percent more is no outlier.
_LEAST_SPREAD = 0.1


def profile(profiles: Any, ax: Any = None, *, sounding: int = 0) -> Any:
    """One conductivity profile of a survey, counted from 0, with its 95% band."""
    row = numbers.integer(sounding, "sounding", 0, len(profiles.misfit) - 1)
    ax, order = axes_or_new(ax), np.argsort(profiles.depths)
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
    ax, order = axes_or_new(ax), np.argsort(profiles.depths)
    shown = slice(None, None, -(-len(profiles.misfit) // _MOST_COLUMNS))
    distance, name = _along(profiles)
    depths = profiles.depths[order]
    values = profiles.conductivity[shown][:, order]
    low, high = _colour_limits(profiles.conductivity)
    mesh = ax.pcolormesh(
        _cell_edges(distance[shown]),
        np.maximum(_cell_edges(depths), 0),
        values.T,
        vmin=low,
        vmax=high,
    )
    beyond = ("neither", "min", "max", "both")[(values < low).any() + 2 * (values > high).any()]
    ax.figure.colorbar(mesh, ax=ax, label="conductivity (mS/m)", extend=beyond)
    if np.nanmin(profiles.investigation_depth) <= 1.05 * depths[-1]:
        ax.plot(distance[shown], profiles.investigation_depth[shown], "w:", linewidth=1.2)
    ax.yaxis.set_inverted(True)
    ax.set(xlabel=name, ylabel="depth (m)")
    return ax


def _colour_limits(conductivity: np.ndarray) -> tuple[float, float]:
    """The range of the soundings that are no outliers.

    A spike spoils its whole profile, so soundings are judged whole, by fences on their extremes.
    """
    solved = conductivity[~np.isnan(conductivity).any(axis=1)]
    lows, highs = solved.min(axis=1), solved.max(axis=1)
    low, high = np.quantile(lows, 0.25, method="higher"), np.quantile(highs, 0.75, method="lower")
    margin = _FENCE * max(high - low, _LEAST_SPREAD * abs(high))
    usual = (lows >= low - margin) & (highs <= high + margin)
    return lows[usual].min(initial=low), highs[usual].max(initial=high)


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
