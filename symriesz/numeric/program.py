"""A sympy expression compiled to array steps that carry a running bound on their rounding error.

Nodes come as a column and points as a row, so a subexpression of either alone is computed once.
"""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symriesz.errors import KernelError
from symriesz.numeric import functions
from symriesz.numeric.arithmetic import Arithmetic, Multiple, elementwise
from symriesz.numeric.mpfr import Mpfr, gmpy2

_CONSTANTS = {sp.pi: "pi", sp.E: "e", sp.EulerGamma: "euler", sp.Catalan: "catalan"}
_CONSTANTS[sp.GoldenRatio] = "phi"
_RELATIONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_STEPS = {"sign", "floor", "ceiling", "frac"}
_GATES = (sp.Heaviside, sp.Piecewise, sp.Min, sp.Max, sp.sign)
_SMALLEST_DOUBLE = -1074.0


class Bounded(NamedTuple):
    """Values with log2 of their size and of their absolute error (inf or nan: unknown)."""

    value: np.ndarray
    size: np.ndarray
    error: np.ndarray

    def block(self, rows: np.ndarray, columns: np.ndarray) -> "Bounded":
        height, width = self.value.shape
        index = np.ix_(rows if height > 1 else [0], columns if width > 1 else [0])
        return Bounded(*(part[index] for part in self))

    def spread(self, shape: tuple[int, ...]) -> "Bounded":
        return Bounded(*(np.broadcast_to(part, shape).copy() for part in self))


def _sum(first: Any, second: Any) -> np.ndarray:
    """log2(2**first + 2**second), to a tenth of a bit."""
    if max(np.size(first), np.size(second)) < 300:
        return np.logaddexp2(first, second)
    with np.errstate(invalid="ignore"):  # vectorized, and so ten times as fast on large arrays
        return np.maximum(first, second) + np.fmin(np.exp2(-np.abs(first - second)), 1)


def rounded(value: np.ndarray, arithmetic: Arithmetic, error: Any = -np.inf) -> Bounded:
    """Add the rounding of `value` itself to an inherited error."""
    size = arithmetic.magnitude(value)
    return Bounded(value, size, _sum(error, size - arithmetic.bits))


def blocks(mask: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Cover a boolean matrix exactly with (rows, columns) rectangles."""
    patterns: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(mask.any(axis=1)):
        patterns.setdefault(mask[row].tobytes(), []).append(row)
    for rows in patterns.values():
        yield np.array(rows), np.flatnonzero(mask[rows[0]])


@dataclass
class Run:
    """One evaluation. If `strict`, a comparison too close to call makes the result unknown."""

    arithmetic: Arithmetic
    strict: bool = True
    quick: bool = False  # use MPFR if it is there
    span: float = 0.0  # the largest |log2 size| met, which bounds how deep cancellation can go

    def constant(self, value: Any) -> Bounded:
        arithmetic = self.arithmetic
        if isinstance(value, str):
            value = +getattr(Multiple(arithmetic.bits, arithmetic.target).context, value)
        result = rounded(arithmetic.array([value]).reshape(1, 1), arithmetic)
        if isinstance(value, Fraction) and is_short_binary(value):
            result.error[...] = -np.inf
        return result

    def add(self, left: Bounded, right: Bounded) -> Bounded:
        error = _sum(left.error, right.error)
        return rounded(left.value + right.value, self.arithmetic, error)

    def multiply(self, left: Bounded, right: Bounded) -> Bounded:
        size = np.maximum(left.size, left.error)
        error = _sum(left.error + right.size, right.error + size)
        return rounded(left.value * right.value, self.arithmetic, error)

    def gate(self, product: Bounded, *factors: Bounded) -> Bounded:
        """A step that is off switches its product off, though the rest may be complex there."""
        off = reduce(np.logical_or, [np.isneginf(np.maximum(f.size, f.error)) for f in factors])
        zero = self.constant(Fraction(0))
        return Bounded(*(np.where(off, nothing, part) for nothing, part in zip(zero, product)))

    def power(self, base: Bounded, exponent: Fraction) -> Bounded:
        if exponent.denominator > 2:
            value = functions.apply(
                "power", [base.value, self.constant(exponent).value], self.arithmetic
            )
        else:
            value = base.value
            if exponent.denominator == 2:
                value = functions.apply("sqrt", [value], self.arithmetic)
            value = _integer_power(value, exponent.numerator, self.arithmetic)
        size = self.arithmetic.magnitude(value)
        relative = base.error - base.size + np.log2(abs(float(exponent)))
        lost = float(exponent) * (base.error + 5) if exponent > 0 else np.inf
        error = np.where(base.error < base.size - 4, size + relative, lost)
        return Bounded(value, size, _sum(error, size - self.arithmetic.bits))

    def general_power(self, base: Bounded, exponent: Bounded) -> Bounded:
        value = functions.apply("power", [base.value, exponent.value], self.arithmetic)
        size = self.arithmetic.magnitude(value)
        relative = _sum(
            base.error - base.size + exponent.size, exponent.error + np.log2(np.abs(base.size) + 1)
        )
        error = np.where(relative < -4, size + relative, np.inf)
        error = np.where(np.isneginf(np.maximum(base.size, base.error)), -np.inf, error)
        return rounded(value, self.arithmetic, error)

    def function(self, name: str, upper: int, *arguments: Bounded) -> Bounded:
        value = functions.apply(name, [each.value for each in arguments], self.arithmetic, upper)
        size = self.arithmetic.magnitude(value)
        if name in _STEPS:
            return self._step(name, arguments[0], value, size)
        error = size - self.arithmetic.bits
        if not isinstance(self.arithmetic, Multiple):
            error = np.maximum(error, _SMALLEST_DOUBLE)
        for each in arguments:
            slope = functions.log_slope(name, each.value, each.size, size, self.arithmetic)
            linear = (each.error < each.size - 4) | ((each.error < -4) & (name != "log"))
            inherited = np.where(linear, each.error + slope, np.inf)
            error = _sum(error, np.where(np.isneginf(each.error), -np.inf, inherited))
        return Bounded(value, size, np.where(np.isnan(size), np.nan, error))

    def _step(self, name: str, argument: Bounded, value: np.ndarray, size: np.ndarray) -> Bounded:
        distance = argument.size
        if name != "sign":
            nearest = functions.apply("floor", [argument.value + 0.5], self.arithmetic)
            distance = self.arithmetic.magnitude(argument.value - nearest)
        settled = argument.error if name == "frac" else -np.inf
        return Bounded(value, size, np.where(self._unsure(distance, argument), np.inf, settled))

    def _unsure(self, distance: np.ndarray, argument: Bounded) -> np.ndarray:
        close = (distance <= argument.error + 2) & ~np.isneginf(argument.error)
        return (close & self.strict) | ~(argument.error < np.inf)

    def compare(self, relation: str, difference: Bounded) -> tuple[np.ndarray, np.ndarray]:
        """The truth of `difference <relation> 0`, and where it is in doubt."""
        value = np.where(difference.size <= difference.error + 2, 0, difference.value)
        truth = _RELATIONS[relation](value, 0).astype(bool)
        return truth, self._unsure(difference.size, difference)


def is_short_binary(value: Fraction) -> bool:
    """Whether every arithmetic holds `value` exactly."""
    denominator = value.denominator
    return denominator & (denominator - 1) == 0 and max(abs(value.numerator), denominator) < 2**52


def _integer_power(values: np.ndarray, exponent: int, arithmetic: Arithmetic) -> np.ndarray:
    if exponent == 1:
        return values
    if exponent == 2:
        return values * values
    if exponent > 0 or type(arithmetic) is not Multiple:  # only mpmath raises on 1/0
        return values**exponent
    nan = arithmetic.context.nan
    return elementwise(lambda value: value**exponent if value else nan, values)


class Program:
    """`expression` as a function of `symbols`, of which the last varies along rows of points."""

    def __init__(self, expression: sp.Basic, symbols: Sequence[sp.Symbol]) -> None:
        self._symbols = tuple(symbols)
        self._slots: dict[sp.Basic, int] = {symbol: slot for slot, symbol in enumerate(symbols)}
        self._steps: list[tuple[str, tuple[Any, ...], tuple[int, ...]]] = []
        self._result = self._compile(expression)

    def __call__(self, run: Run, inputs: Sequence[Bounded]) -> Any:
        if run.quick and gmpy2 and isinstance(run.arithmetic, Multiple):
            mpfr = Mpfr(run.arithmetic.bits, run.arithmetic.target)
            inner = Run(mpfr, run.strict)
            with mpfr.active():
                found = self(inner, [each._replace(value=mpfr.cast(each.value)) for each in inputs])
            run.span = inner.span
            return found._replace(value=mpfr.to_mpmath(found.value))
        slots = list(inputs)
        with np.errstate(all="ignore"):
            for kind, options, operands in self._steps:
                slots.append(
                    self._execute(run, inputs, kind, options, [slots[i] for i in operands])
                )
                if isinstance(slots[-1], Bounded) and isinstance(run.arithmetic, Multiple):
                    sizes = np.abs(slots[-1].size)
                    run.span = max(run.span, sizes.max(initial=0, where=np.isfinite(sizes)))
        return slots[self._result]

    def _execute(
        self, run: Run, inputs: Sequence[Bounded], kind: str, options: tuple, operands: list
    ) -> Any:
        if kind == "piecewise":
            return _piecewise(run, inputs, options, operands)
        if kind == "logic":
            truths, doubts = zip(*operands)
            return options[0](truths), reduce(np.logical_or, doubts)
        if kind == "truth":
            return np.full((1, 1), options[0]), np.full((1, 1), False)
        if kind == "power":
            return run.power(*operands, *options)
        return getattr(run, kind)(*options, *operands)

    def _emit(self, kind: str, options: tuple[Any, ...], *operands: int) -> int:
        self._steps.append((kind, options, operands))
        return len(self._symbols) + len(self._steps) - 1

    def _compile(self, node: sp.Basic) -> int:
        if node not in self._slots:
            self._slots[node] = self._translate(node)
        return self._slots[node]

    def _translate(self, node: Any) -> int:
        if node.is_Rational or node.is_Float:
            exact = sp.Rational(node)
            return self._emit("constant", (Fraction(int(exact.p), int(exact.q)),))
        if node in _CONSTANTS:
            return self._emit("constant", (_CONSTANTS[node],))
        if node in (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
            return self._emit("constant", (float("nan"),))
        if node.is_Add:
            return self._chain("add", node.args)
        if node.is_Mul:
            product = self._chain("multiply", node.args)
            gates = [factor for factor in node.args if factor.has(*_GATES)]
            return self._emit("gate", (), product, *map(self._compile, gates)) if gates else product
        if node.is_Pow and node.exp.is_Rational:
            exponent = Fraction(int(node.exp.p), int(node.exp.q))
            return self._emit("power", (exponent,), self._compile(node.base))
        if node.is_Pow:
            return self._emit("general_power", (), *map(self._compile, node.args))
        if isinstance(node, sp.Piecewise):
            branches = tuple(Program(value, self._symbols) for value, _ in node.args)
            return self._emit("piecewise", branches, *(self._compile(c) for _, c in node.args))
        if isinstance(node, sp.logic.boolalg.Boolean) and not node.is_Symbol:
            return self._translate_condition(node)
        if isinstance(node, sp.Heaviside | sp.Min | sp.Max | sp.Mod):
            return self._compile(_in_simpler_terms(node))
        name = type(node).__name__
        if name not in functions.KNOWN or isinstance(node, sp.core.function.AppliedUndef):
            raise KernelError(f"cannot evaluate {node}; docs/expressions.md lists the functions")
        arguments = (*node.ap, *node.bq, node.argument) if name == "hyper" else node.args
        upper = len(node.ap) if name == "hyper" else 0
        return self._emit("function", (name, upper), *map(self._compile, arguments))

    def _translate_condition(self, node: Any) -> int:
        if node in (sp.true, sp.false):
            return self._emit("truth", (bool(node),))
        if node.is_Relational:
            return self._emit("compare", (node.rel_op,), self._compile(node.lhs - node.rhs))
        if type(node) not in _LOGIC:
            return self._compile(node.to_nnf(simplify=False))
        return self._emit("logic", (_LOGIC[type(node)],), *map(self._compile, node.args))

    def _chain(self, kind: str, terms: Sequence[sp.Expr]) -> int:
        """Combine terms that vary alike first, so that few steps touch the full array."""
        groups: dict[tuple[bool, bool], int] = {}
        for term in terms:
            free = term.free_symbols
            shape = (
                not free.isdisjoint(self._symbols[-1:]),
                not free.isdisjoint(self._symbols[:-1]),
            )
            slot = self._compile(term)
            groups[shape] = self._emit(kind, (), groups[shape], slot) if shape in groups else slot
        slots = [groups[shape] for shape in sorted(groups)]
        return reduce(lambda left, right: self._emit(kind, (), left, right), slots)


def _all(truths: Sequence[np.ndarray]) -> np.ndarray:
    return reduce(np.logical_and, truths)


def _any(truths: Sequence[np.ndarray]) -> np.ndarray:
    return reduce(np.logical_or, truths)


def _none(truths: Sequence[np.ndarray]) -> np.ndarray:
    return ~_any(truths)


_LOGIC = {sp.And: _all, sp.Or: _any, sp.Not: _none}


def _in_simpler_terms(node: Any) -> sp.Expr:
    if isinstance(node, sp.Mod):
        dividend, divisor = node.args
        return dividend - divisor * sp.floor(dividend / divisor)
    if isinstance(node, sp.Heaviside):
        step, at_zero = node.args
        branches = [(0, sp.Lt(step, 0, evaluate=False)), (1, sp.Gt(step, 0, evaluate=False))]
        return sp.Piecewise(*branches, (at_zero, True), evaluate=False)
    first, rest = node.args[0], node.func(*node.args[1:])
    relation = sp.Lt if isinstance(node, sp.Min) else sp.Gt
    return sp.Piecewise(
        (first, relation(first, rest, evaluate=False)), (rest, True), evaluate=False
    )


def _piecewise(
    run: Run, inputs: Sequence[Bounded], branches: Sequence[Program], conditions: Sequence[Any]
) -> Bounded:
    shape = np.broadcast_shapes((1, 1), *(each.value.shape for each in inputs))
    result = run.constant(float("nan")).spread(shape)
    pending, doubt = np.ones(shape, dtype=bool), np.zeros(shape, dtype=bool)
    for branch, (truth, unsure) in zip(branches, conditions):
        doubt |= pending & unsure
        chosen = pending & truth
        pending &= ~chosen
        if isinstance(run.arithmetic, Multiple):
            for rows, columns in blocks(chosen):
                found = branch(run, [each.block(rows, columns) for each in inputs])
                for part, values in zip(result, found):
                    part[np.ix_(rows, columns)] = values
        elif chosen.any():
            for part, values in zip(result, branch(run, inputs)):
                np.copyto(part, values, where=chosen)
    result.error[doubt] = np.inf
    return result
