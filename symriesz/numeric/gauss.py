"""Gauss-Legendre rules on [0, 1], with the transforms between samples and Legendre series."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from mpmath.libmp import MPZ

from symriesz.numeric.accelerator import IntegerMatrix
from symriesz.numeric.arithmetic import Arithmetic, Multiple, Operand, elementwise

TAIL_TERMS = 4


@dataclass(frozen=True)
class Rule:
    """The matrices multiply rows of samples or of coefficients from the right."""

    nodes: np.ndarray
    weights: np.ndarray
    analysis: Any  # samples -> the n coefficients of their interpolant
    tail: Any  # samples -> the last few of those coefficients
    synthesis: Any  # n + 1 coefficients -> samples


class _Analysis:
    """P_k is even or odd, so the first half of the nodes and half the work will do."""

    def __init__(self, first_half: np.ndarray) -> None:
        self._even, self._odd = (IntegerMatrix(first_half[:, parity::2]) for parity in (0, 1))

    def times(self, samples: np.ndarray) -> np.ndarray:
        half = samples.shape[1] // 2
        first, mirrored = samples[:, :half], samples[:, : half - 1 : -1]
        parts = [self._even.times(first + mirrored), self._odd.times(first - mirrored)]
        return np.stack(parts, axis=2).reshape(len(samples), -1)


class _Synthesis:
    def __init__(self, first_half: np.ndarray) -> None:
        self._even, self._odd = (IntegerMatrix(first_half[parity::2]) for parity in (0, 1))

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        even, odd = self._even.times(coefficients[:, ::2]), self._odd.times(coefficients[:, 1::2])
        return np.hstack([even + odd, (even - odd)[:, ::-1]])


def allowed_order(wanted: float) -> int:
    """The next order on a coarse ladder, so that panels share rules. Always even."""
    step = 4 if wanted <= 24 else max(8, 2 ** (int(wanted).bit_length() - 4))
    return max(8, step * int(np.ceil(wanted / step)))


def gauss_rule(order: int, arithmetic: Arithmetic) -> Rule:
    if isinstance(arithmetic, Multiple):
        return _multiple_rule(order, arithmetic.bits)
    return _double_rule(order)


@lru_cache(maxsize=64)
def _double_rule(order: int) -> Rule:
    # Rounded from a wider rule: NumPy's own loses the relative accuracy of nodes near 0.
    bits = 96
    nodes, weights, table = _fixed_rule(order, bits)
    nodes, weights, table = (part.astype(float) / 2.0**bits for part in (nodes, weights, table))
    analysis = table[:order].T * weights[:, None] * (2 * np.arange(order) + 1)
    return Rule(nodes, weights, analysis, analysis[:, -TAIL_TERMS:], table)


@lru_cache(maxsize=48)
def _multiple_rule(order: int, bits: int) -> Rule:
    unit = bits + 24
    nodes, weights, table = _fixed_rule(order, unit)
    odd = np.arange(1, 2 * order, 2).astype(object)
    half = order // 2
    analysis = (table[:order, :half].T * weights[:half, None] * odd) >> unit

    def operand(matrix: Any, columns: int) -> Operand:
        return Operand(matrix, np.full(columns, -unit))

    arithmetic = Multiple(bits, bits)
    return Rule(
        arithmetic.from_fixed(nodes, -unit),
        arithmetic.from_fixed(weights, -unit),
        operand(_Analysis(analysis), order),
        operand(_Analysis(analysis[:, -TAIL_TERMS:]), TAIL_TERMS),
        operand(_Synthesis(table[:, :half]), order),
    )


def _fixed_rule(order: int, bits: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes, weights and the table P_k(node), as integers in units of 2**-bits."""
    one = MPZ(1) << bits
    start = _negative_roots(order)
    roots = elementwise(lambda root: MPZ(int(root * 2**53)) << (bits - 53), start)
    correct = 51.0
    while True:
        table = legendre_table(roots, order + 1, bits)
        gap = one - (roots * roots >> bits)
        slope = (order * (table[-2] - (roots * table[-1] >> bits)) << bits) // gap
        if correct >= bits - 32:  # the last bits are guard bits
            break
        # Halley's step; Legendre's equation gives P''/P' near a root as 2x / (1 - x^2).
        step = (table[-1] << bits) // slope
        roots = roots - (step << bits) // (one - roots * step // gap)
        correct = 3 * correct - 4 * np.log2(order)
    weights = (one << 3 * bits) // (gap * slope * slope)
    parity = np.where(np.arange(order + 1) % 2, -1, 1).astype(object)[:, None]
    return (
        np.concatenate([one + roots, one - roots[::-1]]) >> 1,
        np.concatenate([weights, weights[::-1]]),
        np.hstack([table, table[:, ::-1] * parity]),
    )


def _negative_roots(order: int) -> np.ndarray:
    """Of P_order, in doubles. NumPy's `leggauss` wakes BLAS threads, which then spin beside us."""
    angles = np.pi * (np.arange(order // 2) + 0.75) / (order + 0.5)
    roots = -np.cos(angles + 1 / (8 * (order + 0.5) ** 2 * np.tan(angles)))
    for _ in range(3):
        before, last = np.ones_like(roots), roots
        for k in range(1, order):
            before, last = last, ((2 * k + 1) * roots * last - k * before) / (k + 1)
        roots = roots - last * (1 - roots * roots) / (order * (before - roots * last))
    return roots


def legendre_table(points: np.ndarray, count: int, bits: int) -> np.ndarray:
    """P_0 ... P_(count-1) at fixed-point `points` of [-1, 1], one polynomial a row."""
    table = [np.full(len(points), MPZ(1) << bits, dtype=object), points]
    for k in range(1, count - 1):
        table.append(((points * table[k] >> bits) * (2 * k + 1) - table[k - 1] * k) // (k + 1))
    return np.array(table[:count], dtype=object)
