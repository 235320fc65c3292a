"""The terms that the norm does not see: whether the data fix them, and how they are taken out."""

import math
from typing import NamedTuple

import numpy as np

from symriesz import tuning
from symriesz.errors import InputError
from symriesz.gram.sampling import Samples
from symriesz.memory import remembered
from symriesz.numeric.arithmetic import BITS_PER_DIGIT, Arithmetic


class Undetermined(InputError):
    """The data do not fix the free terms, as far as this precision can tell."""


class Orthonormal(NamedTuple):
    """`basis` = `mixing` times the rows; `lengths` are what each row added to those before it."""

    basis: np.ndarray
    mixing: np.ndarray
    lengths: np.ndarray


def orthonormal_rows(rows: np.ndarray, arithmetic: Arithmetic) -> Orthonormal:
    """Gram and Schmidt's process, on the last two axes."""
    count, basis = rows.shape[-2], rows.copy()
    mixing = arithmetic.cast(np.broadcast_to(np.eye(count), (*rows.shape[:-1], count)))
    lengths = arithmetic.zeros(rows.shape[:-1])
    for index in range(count):
        for earlier in [*range(index)] * 2:  # twice is enough
            overlap = (basis[..., index, :] * basis[..., earlier, :]).sum(axis=-1, keepdims=True)
            for matrix in (basis, mixing):
                matrix[..., index, :] -= matrix[..., earlier, :] * overlap
        length = arithmetic.sqrt((basis[..., index, :] ** 2).sum(axis=-1, keepdims=True))
        lengths[..., index : index + 1] = length
        for matrix in (basis, mixing):
            matrix[..., index, :] /= np.where(length == 0, 1, length)
    return Orthonormal(basis, mixing, lengths)


def project_off(rows: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Remove from each row its part along an orthonormal basis."""
    for index in range(basis.shape[-2]):
        direction = basis[..., index : index + 1, :]
        rows = rows - (rows * direction).sum(axis=-1, keepdims=True) * direction
    return rows


@remembered
def _independence(samples: Samples) -> tuple[Orthonormal, np.ndarray]:
    """Of the free terms' data; and the bits by which each lies near the others, inf if on them."""
    found = orthonormal_rows(samples.normalized_free.T, samples.arithmetic)
    bits = -samples.arithmetic.magnitude(found.lengths)
    reach = samples.arithmetic.target - tuning.PIVOT_MARGIN_BITS / 2
    return found, np.where(bits < reach, bits, np.inf)


def free_loss(samples: Samples) -> float:
    """The digits lost in telling the free terms apart, beyond the two that guard digits cover."""
    _, bits = _independence(samples)
    return max(bits[np.isfinite(bits)].max(initial=0) / BITS_PER_DIGIT - 2, 0)


def refuse_undetermined(samples: Samples) -> None:
    space, arithmetic, (size, count) = samples.space, samples.arithmetic, samples.free.shape
    terms = "the unknown boundary values"
    if space.order > 2:
        terms = f"the polynomial terms that order {space.order} leaves free"
    names = [terms] * len(space.shapes) + [f"the extra unknown {name}" for name in space.extras]
    if size < count:
        raise InputError(
            f"too few data: {size} do not determine {_listed(names)}, {count} numbers in all; "
            "add data, give a boundary value, or lower the order"
        )
    found, bits = _independence(samples)
    for index in np.flatnonzero(np.isinf(bits))[:1]:
        shares = arithmetic.log_abs(found.mixing[index])
        alike = [name for name, share in zip(names, shares) if share > shares.max() - math.log(1e6)]
        trouble = "cannot tell apart" if len(set(alike)) > 1 else "do not determine"
        raise Undetermined(
            f"the data {trouble} {_listed(alike)}; give a boundary value, drop an unknown, "
            "or add data, such as a value of f"
        )


def _listed(names: list[str]) -> str:
    *others, last = dict.fromkeys(names)
    return " and ".join(filter(None, [", ".join(others), last]))
