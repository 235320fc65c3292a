"""A sympy expression compiled to array steps that carry a running bound on their rounding error.

Nodes come as a column and points as a row, so a subexpression of either alone is computed once.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from symriesz.errors import KernelError
from symriesz.numeric import functions
from symriesz.numeric.arithmetic import Multiple
from symriesz.numeric.bounded import Bounded, Run, blocks
from symriesz.numeric.mpfr import Mpfr, gmpy2

_CONSTANTS = {sp.pi: "pi", sp.E: "e", sp.EulerGamma: "euler", sp.Catalan: "catalan"}
_CONSTANTS[sp.GoldenRatio] = "phi"
_GATES = (sp.Heaviside, sp.Piecewise, sp.Min, sp.Max, sp.sign)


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
