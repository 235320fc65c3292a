"""A data vector as it was given: its values, their rounding, and what was stated of its noise."""

import math
from typing import Any

import numpy as np

from symriesz.errors import InputError
from symriesz.gram.data import Shifted, shifted, stated_data
from symriesz.gram.sampling import Samples
from symriesz.memory import remembered
from symriesz.numeric.lambdified import evaluate_constants
from symriesz.problem.deviations import Deviations, names_a_model
from symriesz.problem.problem import Problem
from symriesz.text import numbers
from symriesz.text.data import Data, complex_columns, parse_data

LOG_DOUBLE_ROUNDING = math.log(2 * np.finfo(float).eps) - 1


class Observations:
    """The problem's own right-hand sides, or `data` in their place; one for each real row."""

    def __init__(self, problem: Problem, data: Any, noise: Any, noise_norm: Any) -> None:
        self.problem = problem
        self.values: Any = None
        self.log_rounding = np.full(problem.size, -np.inf)
        if data is not None:
            self.values, self.log_rounding = _read(problem, data)
        for block in problem.blocks if data is None else ():
            if isinstance(block.rhs, Data):
                self.log_rounding[block.rows] = block.rhs.log_rounding
        self.model_digits = [
            b.digits if data is None else b.digits_for_data for b in problem.blocks
        ]
        self.deviations = _deviations(problem, noise, noise_norm)

    @remembered
    def shifted(self, samples: Samples) -> Shifted:
        if self.values is None:
            return shifted(stated_data(samples), samples)
        if isinstance(self.values, np.ndarray):
            return shifted(samples.arithmetic.cast(self.values), samples)
        return shifted(evaluate_constants(self.values, samples.arithmetic), samples)


def _read(problem: Problem, data: Any) -> tuple[Any, np.ndarray]:
    is_floats = type(data) is np.ndarray and data.dtype == float and data.shape == (problem.size,)
    if is_floats and np.isfinite(data).all():
        with np.errstate(divide="ignore"):
            return data.copy(), np.log(np.abs(data)) + LOG_DOUBLE_ROUNDING
    counts = [equation.size for equation in problem.equations]
    if isinstance(data, list | tuple) and data and all(map(numbers.is_sequence, data)):
        if (sizes := [len(each) for each in data]) != counts:
            raise InputError(f"the equations have {counts} nodes, but data of lengths {sizes}")
        data = [item for each in data for item in numbers.as_list(each, "data")]
    items = numbers.as_list(data, "data")
    if parts := complex_columns(items) if len(items) == sum(counts) else None:
        complex_data = set(problem.datum_of_row[problem.row_is_imaginary])
        if any(part != 0 for index, part in enumerate(parts.imag) if index not in complex_data):
            raise InputError("the data are complex where the kernel is real, and so is f")
        items = [parts[int(i)][n] for n, i in zip(problem.datum_of_row, problem.row_is_imaginary)]
    if len(items) != problem.size:
        kind = "" if problem.size == sum(counts) else " real"
        raise InputError(f"the lengths differ: {sum(counts)} nodes, but {len(items)}{kind} data")
    columns = [parse_data(items[b.rows], "the data", b.rows.start) for b in problem.blocks]
    values = [value for column in columns for value in column.values]
    return values, np.concatenate([column.log_rounding for column in columns])


def _deviations(problem: Problem, noise: Any, noise_norm: Any) -> Deviations | None:
    size, equations = problem.size, problem.equations
    if noise is not None and noise_norm is not None:
        raise InputError("give either noise, the deviation of a datum, or noise_norm; not both")
    given = noise if noise_norm is None else noise_norm
    is_number = not (given is None or numbers.is_sequence(given) or names_a_model(given))
    if is_number and numbers.is_zero(given):
        return None
    if noise_norm is not None:
        noise = numbers.positive_float(noise_norm, "noise_norm") / math.sqrt(size)
    if noise is not None:
        noise = numbers.as_list(noise, "values of noise") if numbers.is_sequence(noise) else noise
        if isinstance(noise, list) and len(noise) == size:
            return Deviations.parse(noise, size, "noise")
        count = sum(equation.size for equation in equations)
        return Deviations.parse(noise, count, "noise").take(problem.datum_of_row)
    if all(equation.deviations is None for equation in equations):
        return None
    # Point values without a sigma are as good as known; an equation without one is a slip.
    for number, equation in enumerate(equations, 1):
        if equation.deviations is None and equation.derivative is None:
            raise InputError(
                f"equation {number} has no sigma, but others do; give it one, or give noise"
            )
    parts = [e.deviations or Deviations(*np.zeros((3, e.size))) for e in equations]
    return Deviations.joined(parts).take(problem.datum_of_row)
