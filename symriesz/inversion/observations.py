"""A data vector, with what is known of its errors."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symriesz.errors import InputError
from symriesz.inversion.level import Level
from symriesz.numeric.lambdified import evaluate_constants
from symriesz.problem.problem import Problem
from symriesz.text import numbers
from symriesz.text.data import Data, parse_data

_LOG_DOUBLE_ROUNDING = math.log(2 * np.finfo(float).eps) - 1
# Errors within this factor of each other are treated alike, which keeps the paper's eigenvalues.
_LOG_ALIKE = math.log(1000)
# An entry near zero is no more accurate than the sums that it came from.
_LOG_SMALLEST_SHARE = math.log(1e-3)
_LOG_AS_GOOD_AS_KNOWN = math.log(1e-4)
_FEWEST_COUNTS, _SMALLEST_COUNT = 5, 10


@dataclass(frozen=True)
class Weighting:
    """Weights on the data, and the noise of the weighted data: a lower bound unless `known`."""

    log_weights: np.ndarray | None
    log_noise: float
    known: bool

    @classmethod
    def from_deviations(cls, log_deviations: np.ndarray, known: bool) -> "Weighting":
        if np.ptp(log_deviations) < 1e-12:
            return cls(None, float(log_deviations[0]), known)
        return cls(-log_deviations, 0.0, known)

    @property
    def key(self) -> bytes | None:
        return None if self.log_weights is None else self.log_weights.tobytes()


class Observations:
    """The problem's own right-hand sides, or `data` in their place."""

    def __init__(
        self, problem: Problem, data: Any, noise: Any, noise_norm: Any, explicit: bool
    ) -> None:
        """Unless the precision is `explicit`, a column of large whole numbers is one of counts."""
        self._problem = problem
        self._values: Any = None
        self._log_rounding = np.full(problem.size, -np.inf)
        if data is not None:
            self._read(data)
        for block in problem.blocks if data is None else ():
            if isinstance(block.rhs, Data):
                self._log_rounding[block.rows] = block.rhs.log_rounding
        if not explicit and not np.isfinite(self._log_rounding).any():
            self._find_counts()
        self._model_digits = [
            b.digits if data is None else b.digits_for_data for b in problem.blocks
        ]
        self.deviations = self._deviations(noise, noise_norm)
        self.is_exact = self.deviations is None and not np.isfinite(self._log_rounding).any()
        self.is_exact &= min(self._model_digits) == math.inf

    def _find_counts(self) -> None:
        """Treat them as floats would be, so that their noise is estimated."""
        for block in self._problem.blocks:
            values = (
                getattr(block.rhs, "values", ())
                if self._values is None
                else self._values[block.rows]
            )
            whole = all(getattr(value, "denominator", 0) == 1 for value in values)
            if whole and block.derivative is None and len(set(values)) >= _FEWEST_COUNTS:
                largest = int(max(map(abs, values)))
                if largest >= _SMALLEST_COUNT:
                    self._log_rounding[block.rows] = math.log(largest) + _LOG_DOUBLE_ROUNDING

    def _read(self, data: Any) -> None:
        blocks = self._problem.blocks
        if isinstance(data, list | tuple) and data and all(map(numbers.is_sequence, data)):
            sizes = [len(each) for each in data]
            if sizes != [block.size for block in blocks]:
                raise InputError(
                    f"the equations have {[b.size for b in blocks]} nodes, "
                    f"but data of lengths {sizes}"
                )
            data = [item for each in data for item in numbers.as_list(each, "data")]
        floats = type(data) is np.ndarray and data.dtype == float and data.ndim == 1
        items = data if floats else numbers.as_list(data, "data")
        if len(items) != self._problem.size:
            raise InputError(
                f"the lengths differ: {self._problem.size} nodes, but {len(items)} data"
            )
        if floats and np.isfinite(data).all():
            self._values = data.copy()
            with np.errstate(divide="ignore"):
                self._log_rounding = np.log(np.abs(data)) + _LOG_DOUBLE_ROUNDING
            return
        columns = [parse_data(items[block.rows], "the data", block.rows.start) for block in blocks]
        self._values = [value for column in columns for value in column.values]
        self._log_rounding = np.concatenate([column.log_rounding for column in columns])

    def _deviations(self, noise: Any, noise_norm: Any) -> np.ndarray | None:
        size, equations = self._problem.size, self._problem.equations
        if noise is not None and noise_norm is not None:
            raise InputError("give either noise, the deviation of a datum, or noise_norm; not both")
        given = noise if noise_norm is None else noise_norm
        if given is not None and not numbers.is_sequence(given) and numbers.is_zero(given):
            return None
        if noise_norm is not None:
            return np.full(size, numbers.positive_float(noise_norm, "noise_norm") / math.sqrt(size))
        if noise is not None:
            return numbers.deviations(noise, size, "noise")
        if all(equation.sigma is None for equation in equations):
            return None
        # Point values without a sigma are as good as known; an equation without one is a slip.
        for number, (equation, block) in enumerate(zip(equations, self._problem.blocks), 1):
            if equation.sigma is None and block.derivative is None:
                raise InputError(
                    f"equation {number} has no sigma, but others do; give it one, or give noise"
                )
        return np.concatenate(
            [np.full(e.size, np.nan) if e.sigma is None else e.sigma for e in equations]
        )

    def at(self, level: Level) -> np.ndarray:
        if self._values is None:
            return level.stated_data
        if isinstance(self._values, np.ndarray):
            return level.arithmetic.cast(self._values)
        return evaluate_constants(self._values, level.arithmetic)

    def _log_scales(self, level: Level) -> np.ndarray:
        """The size of each datum and of its boundary term; not far below others of its equation."""
        log_abs = level.arithmetic.log_abs
        scales = np.maximum(log_abs(self.at(level)), log_abs(level.base_data))
        for block in self._problem.blocks:
            rows = level.samples.exponents[block.rows] * math.log(2)
            largest = (scales[block.rows] - rows)[level.samples.nonzero[block.rows]].max(
                initial=-np.inf
            )
            scales[block.rows] = np.maximum(
                scales[block.rows], rows + largest + _LOG_SMALLEST_SHARE
            )
        return scales

    def at_most_double(self, level: Level) -> bool:
        """Whether the data are no more accurate than doubles."""
        stated = -np.inf if self.deviations is None else np.log(np.nanmax(self.deviations))
        error = max(self._log_rounding.max(), stated)
        return bool(
            error >= level.arithmetic.log_abs(self.at(level)).max() + _LOG_DOUBLE_ROUNDING - 1
        )

    def log_errors(self, level: Level) -> np.ndarray:
        """The error that each datum has at least: from rounding, in the data or in this level."""
        scales = self._log_scales(level)
        errors = np.maximum(self._log_rounding, scales - level.error_digits * math.log(10))
        for block, digits in zip(self._problem.blocks, self._model_digits):
            relative = (
                self._log_rounding[block.rows] - np.maximum(scales[block.rows], -1e300)
            ).max()
            binary = min(relative, _LOG_DOUBLE_ROUNDING)
            floor = scales[block.rows] + max(-(digits - 0.5) * math.log(10), binary)
            errors[block.rows] = np.maximum(errors[block.rows], floor)
        finite = np.isfinite(errors)
        return np.where(finite, errors, errors[finite].min() if finite.any() else 0.0)

    def _log_deviations(self, level: Level) -> np.ndarray:
        """Point data without one get a small share of the best, relative to their representers."""
        assert self.deviations is not None
        logs, sizes = np.log(self.deviations), level.samples.exponents * math.log(2)
        if not (missing := np.isnan(logs)).any():
            return logs
        seen = ~missing & level.samples.nonzero
        best = (logs - sizes)[seen if seen.any() else ~missing].min()
        return np.where(missing, sizes + best + _LOG_AS_GOOD_AS_KNOWN, logs)

    def weightings(self, level: Level, plain: bool) -> list[Weighting]:
        """The ways in which errors may be spread over the data; only evenly if `plain`."""
        if self.deviations is not None:
            return [Weighting.from_deviations(self._log_deviations(level), known=True)]
        errors = self.log_errors(level)
        if plain or np.ptp(errors) < _LOG_ALIKE:
            return [
                Weighting(
                    None, float(np.logaddexp.reduce(2 * errors) - math.log(len(errors))) / 2, False
                )
            ]
        # In steps, so that similar data vectors share one eigendecomposition.
        step = math.log(10)
        stepped = np.ceil((errors - errors.max()) / step - 0.01) * step
        return [
            Weighting(None, float(errors.max()), False),
            Weighting(-stepped, float(errors.max()), False),
        ]
