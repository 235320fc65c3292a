"""The noise of data, as the user states it."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from symriesz.errors import InputError
from symriesz.text import numbers


@dataclass(frozen=True)
class Deviations:
    """Datum g has the variance fixed² + (share |g|)² + counting g. Each is an array."""

    fixed: np.ndarray
    share: np.ndarray
    counting: np.ndarray

    @classmethod
    def parse(cls, given: Any, count: int, what: str) -> "Deviations":
        """From one deviation for all, one for each, "poisson", or a percentage such as "2%"."""
        none, text = np.zeros(count), given.strip().lower() if isinstance(given, str) else ""
        if text == "poisson":
            return cls(none, none, none + 1)
        if text.endswith("%"):
            return cls(none, none + numbers.positive_float(text[:-1], what) / 100, none)
        if text.isalpha() and text not in ("pi", "e"):
            raise InputError(
                f'{what} must be a standard deviation, "poisson" or a percentage such as "2%", '
                f"not {given!r}"
            )
        return cls(numbers.deviations(given, count, what), none, none)

    @classmethod
    def joined(cls, parts: Sequence["Deviations"]) -> "Deviations":
        return cls(*map(np.concatenate, zip(*map(astuple, parts))))

    def take(self, index: np.ndarray) -> "Deviations":
        return Deviations(self.fixed[index], self.share[index], self.counting[index])

    @property
    def is_fixed(self) -> bool:
        return not (self.share.any() or self.counting.any())


def names_a_model(given: Any) -> bool:
    """Whether `given` is a word or a percentage, and no number."""
    return isinstance(given, str) and (given.strip().isalpha() or given.strip().endswith("%"))
