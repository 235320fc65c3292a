"""What an experiment finds, beside what the paper claims."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from symriesz.display.digits import scientific
from symriesz.display.table import Table


@dataclass(frozen=True)
class Settings:
    seeds: int = 40
    sizes: Sequence[int] | None = None
    digits: int | None = None
    executor: Executor | None = None
    prove: bool = False


class Outcome(StrEnum):
    AGREES = "Agrees"
    BETTER = "Better than the paper"
    CONTRADICTS = "Contradicts the paper"


@dataclass(frozen=True)
class Verdict:
    """`holds` is computed from the figures in `finding`; `otherwise` is what it means if not."""

    claim: str
    finding: str
    holds: bool
    otherwise: Outcome = Outcome.CONTRADICTS

    @property
    def outcome(self) -> Outcome:
        return Outcome.AGREES if self.holds else self.otherwise

    def __str__(self) -> str:
        return f"{self.outcome}. Paper: {self.claim} Here: {self.finding}"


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
