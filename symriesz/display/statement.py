"""The statement of a problem in LaTeX, for documents and notebooks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp

from symriesz.display.lines import definition_rows
from symriesz.display.printer import latex

if TYPE_CHECKING:
    from symriesz.problem.problem import Block, Problem

_NODES_SHOWN = 4


def problem_rows(problem: "Problem") -> list[str]:
    """Rows of an `align` environment: each equation, its nodes, and the boundary values."""
    t, a, b = map(latex, problem.domain)
    rows = []
    for number, block in enumerate(problem.blocks, 1):
        x = ", ".join(map(latex, block.nodes))
        if block.derivative is None:
            kernel = f"k_{{{number}}}({x}, {t})"
            rows.append(rf"g_{{{number}}}({x}) &= \int_{{{a}}}^{{{b}}} {kernel}\, f({t})\, d{t}")
            rows += definition_rows(kernel, block.kernel)
        else:
            primes = "'" * block.derivative
            rows.append(f"g_{{{number}}}({x}) &= f{primes}({x})")
        if isinstance(block.rhs, sp.Expr):
            rows += definition_rows(f"g_{{{number}}}({x})", block.rhs)
        rows += _node_rows(block)
    for end, value in zip(problem.interval.ends, problem.boundary):
        name = f"f({latex(end)})"
        rows += [rf"{name} &\ \text{{unknown}}"] if value is None else definition_rows(name, value)
    if problem.cutoff is not None:
        cutoff = latex(problem.cutoff)
        rows.append(rf"f({t}) &= f({cutoff}) \quad\text{{for }} {t} > {cutoff}")
    if problem.exact is not None:
        rows += definition_rows(rf"f_{{\mathrm{{exact}}}}({t})", problem.exact)
    return rows


def _node_rows(block: "Block") -> list[str]:
    count = rf"\quad ({block.size}\text{{ node{'s' * (block.size > 1)}}})"
    return [
        rf"{latex(name)} &\in \{{{_some(nodes)}\}} {count}" for name, nodes in block.nodes.items()
    ]


def _some(nodes: Sequence[sp.Expr]) -> str:
    shown = [*nodes] if len(nodes) <= _NODES_SHOWN else [*nodes[:2], None, nodes[-1]]
    return r",\ ".join(r"\dots" if each is None else _short(each) for each in shown)


def _short(number: sp.Expr) -> str:
    if number.is_Rational and len(f"{number.p}{number.q}") < 12 and 10**6 % number.q == 0:
        return f"{float(number):.12g}" if abs(number) >= 1e-4 else latex(number)
    exact = latex(number)
    return exact if len(exact) < 16 else rf"{{\approx}}{latex(sp.N(number, 4))}"


def problem_markdown(problem: "Problem") -> str:
    body = " \\\\\n".join(problem_rows(problem))
    primes = "'" * problem.order
    heading = f"**Problem** with {problem.size} data; the solution minimizes $\\|f{primes}\\|$."
    return f"{heading}\n\n$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$"
