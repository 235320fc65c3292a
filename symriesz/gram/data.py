"""Data vectors in a working precision: the problem's, the exact solution's, and shifted ones."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symriesz.errors import InputError
from symriesz.gram.sampling import Samples
from symriesz.memory import remembered
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family, evaluate_constants
from symriesz.numeric.quadrature import integrals
from symriesz.numeric.roots import derivative


@dataclass(frozen=True, eq=False)
class Shifted:
    """φ = g - Kγ, beside both of its terms. Leading axes hold further data vectors."""

    values: np.ndarray
    given: np.ndarray
    base: np.ndarray


def shifted(data: np.ndarray, samples: Samples) -> Shifted:
    """The data of f - γ, where γ takes the given boundary values, and goes on past a cutoff."""
    return Shifted(data - samples.base_data, data, samples.base_data)


@remembered
def stated_data(samples: Samples) -> np.ndarray:
    """The problem's own right-hand sides."""
    rows, parts = samples.rows, []
    for index, (block, kernels) in enumerate(zip(rows.blocks, rows.kernels)):
        if isinstance(block.rhs, sp.Expr):
            parts.append(kernels.of(block.rhs).values(samples.arithmetic))
        elif block.rhs is not None:
            parts.append(evaluate_constants(block.rhs.values, samples.arithmetic))
        elif rows.problem.exact is not None:
            parts.append(_from_exact(samples, index))
        else:
            raise InputError(
                f"equation {block.equation + 1} has no right-hand side; give rhs, exact= or data="
            )
    return np.concatenate(parts)


@remembered
def exact_data(samples: Samples) -> np.ndarray:
    """The data that the exact solution gives."""
    return np.concatenate([_from_exact(samples, n) for n in range(len(samples.rows.blocks))])


def _from_exact(samples: Samples, index: int) -> np.ndarray:
    """Of one equation, with the exact solution held constant past a cutoff."""
    rows, arithmetic, domain = samples.rows, samples.arithmetic, samples.space.domain
    block, kernels, exact = rows.blocks[index], rows.kernels[index], rows.problem.exact
    assert exact is not None
    if block.derivative is not None:
        function = derivative(exact, domain.t) if block.derivative else exact
        return kernels.of(function.xreplace({domain.t: next(iter(block.nodes))})).values(arithmetic)
    values = integrals(kernels.of(block.kernel * exact), domain.ends, arithmetic)
    if domain.half_infinite:
        beyond = Family(exact, domain.t)(Constants([domain.right]), arithmetic)[0, 0]
        if beyond:  # a tail that is not needed may well diverge
            values = values + rows.tails(arithmetic)[block.rows] * beyond
    return values
