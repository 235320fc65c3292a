"""What an experiment finds, beside what the paper claims."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from symriesz.experiments.accuracy import scientific
from symriesz.experiments.table import Table


@dataclass(frozen=True)
class Settings:
    seeds: int = 40
    sizes: Sequence[int] | None = None
    digits: int | None = None
    executor: Executor | None = None


@dataclass(frozen=True)
class Verdict:
    """`holds` is computed from the figures in `finding`."""

    claim: str
    finding: str
    holds: bool

    def __str__(self) -> str:
        return f"{'Agrees' if self.holds else 'Differs'}. Paper: {self.claim} Here: {self.finding}"


@dataclass(frozen=True)
class Findings:
    """`draw` fills a flat array of axes, of which there are `panels` (rows, columns)."""

    title: str
    tables: Sequence[Table]
    verdicts: Sequence[Verdict]
    panels: tuple[int, int]
    draw: Callable[[Any], None]


def spread(values: Sequence[float]) -> str:
    """The median, and in brackets the first and last decile."""
    finite = [each for each in values if np.isfinite(each)]
    if not finite:
        return ""
    middle, low, high = (scientific(each, 2) for each in np.percentile(finite, [50, 10, 90]))
    return f"{middle} [{low}, {high}]"
