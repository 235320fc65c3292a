"""Tasks and derivations as plain JSON, for the worker and the cache. Decoding runs no code."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symriesz.errors import KernelError
from symriesz.numeric.functions import KNOWN
from symriesz.numeric.polar import POLAR
from symriesz.symbolic.derivation import Derivation, Task
from symriesz.text.numbers import ASSUMPTIONS

_STRUCTURE = "Add Mul Pow Tuple Heaviside Min Max Mod And Or Not Xor ITE"
_UNEVALUATED = (
    "Piecewise polylog Equality Unequality LessThan StrictLessThan GreaterThan StrictGreaterThan"
)
_NAMES = {*KNOWN, *_STRUCTURE.split(), *_UNEVALUATED.split()} - {"sqrt", "power"}
_CLASSES = {name: POLAR.get(name) or getattr(sp, name) for name in _NAMES}
_CONSTANTS = {
    str(each): each
    for each in (
        sp.pi, sp.E, sp.EulerGamma, sp.Catalan, sp.GoldenRatio, sp.oo, -sp.oo, sp.true, sp.false,
    )
}  # fmt: skip


def encode(node: Any, symbols: Sequence[sp.Symbol]) -> Any:
    if node.is_Symbol:
        return symbols.index(node)
    if node.is_Rational:
        return ["Rational", hex(node.p), hex(node.q)]
    if node.is_Atom and str(node) in _CONSTANTS:
        return str(node)
    name = "Tuple" if isinstance(node, sp.Tuple) else type(node).__name__
    if name not in _CLASSES or isinstance(node, sp.core.function.AppliedUndef):
        raise KernelError(f"cannot evaluate {node}; docs/expressions.md lists the functions")
    return [name, *(encode(argument, symbols) for argument in node.args)]


def decode(tree: Any, symbols: Sequence[sp.Symbol]) -> Any:
    if isinstance(tree, int):
        return symbols[tree]
    if isinstance(tree, str):
        return _CONSTANTS[tree]
    name, *parts = tree
    if name == "Rational":
        return sp.Rational(*(int(part, 16) for part in parts))
    options = {"evaluate": False} if name in _UNEVALUATED.split() else {}
    return _CLASSES[name](*(decode(part, symbols) for part in parts), **options)


def encode_task(task: Task) -> dict[str, Any]:
    names = [symbol.name for symbol in task.symbols]
    # The search keeps names that start with "_" for itself.
    usable = len(set(names)) == len(names) and not any(n == "t" or n[:1] == "_" for n in names)
    described = [
        [
            symbol.name if usable else f"s{index}",
            [a for a in ASSUMPTIONS if getattr(symbol, f"is_{a}")],
        ]
        for index, symbol in enumerate(task.symbols)
    ]
    parts = encode(sp.Tuple(task.kernel, *task.ends, task.where), [task.t, *task.symbols])
    return {"symbols": [["t", []], *described], "parts": parts, "order": task.order}


def decode_task(message: dict[str, Any]) -> tuple[Task, list[sp.Symbol]]:
    """The task with every symbol real, and those symbols in the order of the message."""
    symbols = [
        sp.Symbol(name, real=True, **dict.fromkeys(facts, True))
        for name, facts in message["symbols"]
    ]
    kernel, left, right, where = decode(message["parts"], symbols)
    return Task(kernel, symbols[0], left, right, message["order"], where), symbols


def encode_derivation(found: Derivation, symbols: Sequence[sp.Symbol]) -> dict[str, Any]:
    parts = encode(found.expressions(), symbols)
    return {"parts": parts, "methods": found.methods, "checks": found.checks}


def decode_derivation(message: dict[str, Any], task: Task, timed_out: bool) -> Derivation:
    methods = tuple(tuple(map(str, each)) for each in message["methods"])
    plain = Derivation(
        (), sp.S.Zero, methods=methods, checks=message["checks"], timed_out=timed_out
    )
    return plain.with_expressions(decode(message["parts"], [task.t, *task.symbols]))
