"""Gauss-Legendre rules on [0, 1], with the transforms between samples and Legendre series."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from mpmath.libmp import MPZ

from symriesz.numeric.accelerator import IntegerMatrix
from symriesz.numeric.arithmetic import Arithmetic, Multiple, Operand, elementwise

TAIL_TERMS = 4
_GUARD = 24


@dataclass(frozen=True)
class Rule:
    """The matrices multiply rows of samples or of coefficients from the right."""

    nodes: np.ndarray
    weights: np.ndarray
    analysis: Any  # samples -> the n coefficients of their interpolant
    tail: Any  # samples -> the last few of those coefficients
    synthesis: Any  # n + 1 coefficients -> samples


class _FixedRule:
    """The negative roots of P_order, which is even, and their weights, in units of 2**-bits."""

    def __init__(self, order: int, bits: int) -> None:
        self.order, self.bits, self._one = order, bits, MPZ(1) << bits
        self.roots, slopes = _roots_and_slopes(order, bits)
        gaps = self._one - (self.roots * self.roots >> bits)
        self.weights = (self._one << 3 * bits) // (gaps * slopes * slopes)
        self._last = (gaps * slopes >> bits) // order  # P_(order-1)

    def mirrored(self) -> tuple[np.ndarray, np.ndarray]:
        """All nodes and weights, on [0, 1]."""
        nodes = np.concatenate([self._one + self.roots, self._one - self.roots[::-1]]) >> 1
        return nodes, np.concatenate([self.weights, self.weights[::-1]])

    @cached_property
    def table(self) -> list[IntegerMatrix]:
        """P_k at the roots, for even and for odd k. A rule that is only tried never needs it."""
        return _by_parity(legendre_table(self.roots, self.order, self.bits))

    @cached_property
    def tail(self) -> list[IntegerMatrix]:
        """Its last rows, by the recurrence run backwards."""
        rows = [self._last, self._last * 0]
        for k in range(self.order - 1, self.order - TAIL_TERMS, -1):
            product = self.roots * rows[0] >> self.bits
            rows.insert(0, (product * (2 * k + 1) - rows[1] * (k + 1)) // k)
        return _by_parity(np.array(rows[:-1]))


def _by_parity(table: np.ndarray) -> list[IntegerMatrix]:
    return [IntegerMatrix(table[parity::2]) for parity in (0, 1)]


@dataclass(frozen=True)
class _Analysis:
    """P_k is even or odd, so the first half of the nodes and half the work will do."""

    rule: _FixedRule
    only_tail: bool

    def times(self, samples: np.ndarray) -> np.ndarray:
        rule, half = self.rule, self.rule.order // 2
        first, mirrored = samples[:, :half], samples[:, : half - 1 : -1]
        sides = [
            each * rule.weights >> rule.bits - _GUARD
            for each in (first + mirrored, first - mirrored)
        ]
        tables = rule.tail if self.only_tail else rule.table
        parts = [table.times(side, transposed=True) for table, side in zip(tables, sides)]
        sums = np.stack(parts, axis=2).reshape(len(samples), -1)
        return sums * np.arange(1, 2 * rule.order, 2).astype(object)[-sums.shape[1] :]


@dataclass(frozen=True)
class _Synthesis:
    rule: _FixedRule

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        # The last coefficient is that of P_order, which vanishes at the nodes.
        even, odd = (self.rule.table[i].times(coefficients[:, i:-1:2]) for i in (0, 1))
        return np.hstack([even + odd, (even - odd)[:, ::-1]])


def allowed_order(wanted: float) -> int:
    """The next order on a coarse ladder, so that panels share rules. Always even."""
    step = 4 if wanted <= 24 else max(8, 2 ** (int(wanted).bit_length() - 5))
    return max(8, step * int(np.ceil(wanted / step)))


def gauss_rule(order: int, arithmetic: Arithmetic) -> Rule:
    if isinstance(arithmetic, Multiple):
        return _multiple_rule(order, arithmetic.bits)
    return _double_rule(order)


@lru_cache(maxsize=64)
def _double_rule(order: int) -> Rule:
    # Rounded from a wider rule: NumPy's own loses the relative accuracy of nodes near 0.
    rule = _FixedRule(order, 96)
    nodes, weights, half = (
        part.astype(float) / 2.0**rule.bits
        for part in (*rule.mirrored(), legendre_table(rule.roots, order + 1, rule.bits))
    )
    table = np.hstack([half, half[:, ::-1] * (-1.0) ** np.arange(order + 1)[:, None]])
    analysis = table[:order].T * weights[:, None] * (2 * np.arange(order) + 1)
    return Rule(nodes, weights, analysis, analysis[:, -TAIL_TERMS:], table)


@lru_cache(maxsize=48)
def _multiple_rule(order: int, bits: int) -> Rule:
    rule, arithmetic = _FixedRule(order, bits + _GUARD), Multiple(bits, bits)
    nodes, weights = (arithmetic.from_fixed(part, -rule.bits) for part in rule.mirrored())
    return Rule(
        nodes,
        weights,
        Operand(_Analysis(rule, only_tail=False), np.full(order, -rule.bits - _GUARD)),
        Operand(_Analysis(rule, only_tail=True), np.full(TAIL_TERMS, -rule.bits - _GUARD)),
        Operand(_Synthesis(rule), np.full(order, -rule.bits)),
    )


def _roots_and_slopes(order: int, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """The negative roots of P_order by Halley's method, and its derivative there."""
    # Powers of x**2 need few operations, and as many more bits as their coefficients have.
    unit = bits + 3 * order // 2 + 16
    powers = [
        MPZ((-1) ** k * math.comb(order, k) * math.comb(2 * order - 2 * k, order)) << unit - order
        for k in range(order // 2 + 1)
    ]
    one, degree = MPZ(1) << unit, order * (order + 1)
    x = elementwise(lambda root: MPZ(int(root * 2**53)) << (unit - 53), _negative_roots(order))
    correct = 51.0
    while correct < bits - _GUARD:
        square, value, slope = x * x >> unit, x * 0 + powers[0], x * 0
        for coefficient in powers[1:]:
            slope = (slope * square >> unit) + value
            value = (value * square >> unit) + coefficient
        slope, gap = 2 * x * slope >> unit, one - square
        # Legendre's equation gives the higher derivatives.
        second = (2 * x * slope - (degree * value << unit)) // gap
        third = (4 * x * second - ((degree - 2) * slope << unit)) // gap
        step = (value << unit) // (slope - value * second // (2 * slope))
        x, slope = x - step, slope - (step * (second - (step * third >> unit + 1)) >> unit)
        correct = 3 * correct - 4 * math.log2(order)
    return x >> unit - bits, slope >> unit - bits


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
