"""Equations placed on a domain: their symbols named, and complex ones split into real ones."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from symriesz.errors import InputError, KernelError, warn
from symriesz.problem.complex_parts import complex_parts
from symriesz.problem.domain import Domain
from symriesz.problem.equations import Equation
from symriesz.text import numbers
from symriesz.text.data import Data


@dataclass(frozen=True)
class Block:
    """One real equation of a problem. `derivative` is None for an integral equation."""

    kernel: sp.Expr
    derivative: int | None
    nodes: dict[sp.Symbol, list[sp.Expr]]
    rows: slice
    rhs: sp.Expr | Data | None
    # Finite if a long decimal stands between the kernel and its right-hand side, or other data.
    digits: float
    digits_for_data: float
    extra: dict[str, sp.Expr]
    equation: int  # the position of the user's equation
    imaginary: bool = False

    @property
    def size(self) -> int:
        return self.rows.stop - self.rows.start


def place(
    equation: Equation, position: int, first_row: int, domain: Domain, boundary_digits: float | None
) -> list[Block]:
    """`boundary_digits` is None if the boundary values are those of the exact solution."""
    what, derivative = f"equation {position + 1}", equation.derivative
    kernel = domain.adopt(equation.kernel)
    symbols = list(sp.ordered(kernel.free_symbols - {domain.t}))
    in_node = {f"the shape of {name}": shape for name, shape in equation.extra.items()}
    if isinstance(equation.rhs, sp.Expr):
        in_node["the right-hand side"] = equation.rhs
    # For point data, an expression in the point may well be written in t.
    point = {} if derivative is None else {domain.t: sp.Dummy("point")}
    in_node = {name: domain.adopt(each, symbols).xreplace(point) for name, each in in_node.items()}
    others = sp.Tuple(*in_node.values()).free_symbols - {domain.t}
    nodes = _named_nodes(equation.nodes, symbols or list(sp.ordered(others))[:1], others, what)
    refuse_strays(kernel, {domain.t, *nodes}, f"the kernel of {what}")
    for name, expression in in_node.items():
        refuse_strays(expression, set(nodes), f"{name} of {what}")
    if derivative is not None:
        nodes = {name: [domain.inside(each) for each in column] for name, column in nodes.items()}

    rhs = equation.data[0] if equation.data else in_node.get("the right-hand side")
    model = min(domain.digits, equation.kernel_digits, boundary_digits or math.inf)
    for_data = min(model, equation.node_digits)
    digits = for_data if equation.data else min(model, equation.rhs_digits)
    if rhs is None and boundary_digits is None:
        digits = math.inf  # the data come from this very model
    rows, extra = slice(first_row, first_row + equation.size), zip(equation.extra, in_node.values())
    block = Block(kernel, derivative, nodes, rows, rhs, digits, for_data, dict(extra), position)
    return _real_blocks(block, equation.data, what)


def _real_blocks(block: Block, data: list[Data], what: str) -> list[Block]:
    """The block itself if it is real; or else its real and then its imaginary part."""
    if not sp.Tuple(block.kernel, *block.extra.values()).has(sp.I):
        imaginary = data[1].values if len(data) == 2 else []
        if any(imaginary) or (isinstance(block.rhs, sp.Expr) and block.rhs.has(sp.I)):
            raise KernelError(
                f"the data of {what} are complex, but its kernel is real, and so is f; "
                "give a complex kernel, or the real parts alone"
            )
        return [block]
    if len(data) == 1:
        warn(f"{what} is complex, but its data are real: their imaginary parts are taken as 0")
        data = [*data, Data([0] * block.size, np.full(block.size, -math.inf))]
    kernels = complex_parts(block.kernel)
    shapes = {name: complex_parts(shape) for name, shape in block.extra.items()}
    sides: Any = data or (complex_parts(block.rhs) if block.rhs is not None else (None, None))
    return [
        replace(
            block,
            kernel=kernels[part],
            rhs=sides[part],
            extra={name: shape[part] for name, shape in shapes.items()},
            rows=slice(block.rows.start + part * block.size, block.rows.stop + part * block.size),
            imaginary=bool(part),
        )
        for part in (0, 1)
    ]


def _named_nodes(
    given: Any, symbols: list[sp.Symbol], others: set[sp.Symbol], what: str
) -> dict[sp.Symbol, list[sp.Expr]]:
    if isinstance(given, dict):
        known = {str(symbol): symbol for symbol in (*others, *symbols)}
        names = {key: str(numbers.expression(key, "a node variable").value) for key in given}
        if unknown := [name for name in names.values() if name not in known]:
            raise InputError(f"{what} has nodes for {unknown[0]}, which is not in its kernel")
        nodes = {known[names[key]]: column for key, column in given.items()}
    elif len(symbols) > 1:
        raise InputError(
            f"the kernel of {what} has the symbols {', '.join(map(str, symbols))} beside the "
            "variable of integration; remove the stray symbol, or map each to its values in nodes"
            + _hint(symbols)
        )
    else:
        nodes = {symbols[0] if symbols else sp.Dummy("x"): given}
    return {s: [numbers.value_for(s, each) for each in nodes[s]] for s in sp.ordered(nodes)}


def refuse_strays(expression: sp.Expr, allowed: set[sp.Symbol], what: str) -> None:
    if strays := expression.free_symbols - allowed:
        names = ", ".join(sorted(map(str, strays)))
        raise InputError(
            f"{what}, {expression}, has the stray symbol {names}; give it a value{_hint(strays)}"
        )


def _hint(symbols: Iterable[sp.Symbol]) -> str:
    return ". The imaginary unit is I" if {"i", "j"} & set(map(str, symbols)) else ""
