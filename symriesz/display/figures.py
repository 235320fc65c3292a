"""Figures and their files. matplotlib is imported only when one is made."""

import io
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from symriesz.errors import InputError, MissingExtraError
from symriesz.text.writing import check_writable, write_bytes


def matplotlib_part(module: str) -> Any:
    try:
        return import_module(f"matplotlib.{module}")
    except ImportError as missing:
        raise MissingExtraError(
            'plots need matplotlib; install the extra "plot", as symriesz[plot], with '
            'pip install ".[plot]" in a clone'
        ) from missing


def axes_or_new(ax: Any) -> Any:
    return matplotlib_part("pyplot").subplots(layout="constrained")[1] if ax is None else ax


def new_figure(rows: int = 1, columns: int = 1) -> tuple[Any, np.ndarray]:
    """A figure that needs no screen and leaves pyplot alone."""
    figure = matplotlib_part("figure").Figure((5.6 * columns, 3.9 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


def plot_format(path: Any) -> str:
    """Refuse now a path that `save_figure` would refuse."""
    known = matplotlib_part("backend_bases").FigureCanvasBase.get_supported_filetypes()
    suffix = Path(path).suffix.lstrip(".").lower() or "png"
    if suffix not in known:
        raise InputError(f"cannot write a plot as {path}; end its name in .png, .pdf or .svg")
    check_writable(path)
    return suffix


def save_figure(figure: Any, path: Any) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=plot_format(path), dpi=110)
    write_bytes(path, picture.getvalue())
