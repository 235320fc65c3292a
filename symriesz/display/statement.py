"""The statement of a problem in LaTeX, for documents and notebooks."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symriesz.display.lines import definition_rows
from symriesz.display.names import function
from symriesz.display.printer import latex

_NODES_SHOWN = 4


def problem_rows(problem: Any) -> list[str]:
    """Rows of an `align` environment: each equation, its nodes, and the boundary values."""
    t, a, b = map(latex, problem.domain)
    rows = []
    for number, block in enumerate(problem.blocks, 1):
        x = ", ".join(map(latex, block.nodes))
        if block.derivative is None:
            kernel = f"k_{{{number}}}({x}, {t})"
            terms = [latex(sp.Symbol(name) * s) for name, s in block.extra.items() if s != 0]
            extra = "".join(f" {term}" if term[0] == "-" else f" + {term}" for term in terms)
            rows.append(
                rf"g_{{{number}}}({x}) &= \int_{{{a}}}^{{{b}}} {kernel}\, f({t})\, d{t}{extra}"
            )
            rows += definition_rows(kernel, block.kernel)
        else:
            primes = "'" * block.derivative
            rows.append(f"g_{{{number}}}({x}) &= f{primes}({x})")
        if isinstance(block.rhs, sp.Expr):
            rows += definition_rows(f"g_{{{number}}}({x})", block.rhs)
        rows += _node_rows(block)
    for end, value in zip(problem.interval.ends, problem.boundary if problem.order else ()):
        name = latex(function("f")(end))
        rows += [rf"{name} &\ \text{{unknown}}"] if value is None else definition_rows(name, value)
    if problem.cutoff is not None:
        cutoff = latex(problem.cutoff)
        rows.append(rf"f({t}) &= f({cutoff}) \quad\text{{for }} {t} > {cutoff}")
    if problem.exact is not None:
        rows += definition_rows(rf"f_{{\mathrm{{exact}}}}({t})", problem.exact)
    return rows


def _node_rows(block: Any) -> list[str]:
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


def derivative_marks(order: int) -> str:
    return "'" * order if order < 4 else f"^{{({order})}}"


def problem_markdown(problem: Any) -> str:
    body = " \\\\\n".join(problem_rows(problem))
    norm = f"$\\|f{derivative_marks(problem.order)}\\|$"
    if problem.scale is not None:
        norm += f", taken in ${latex(problem.scale)}$"
    heading = f"**Problem** with {problem.size} data; the solution minimizes {norm}."
    return f"{heading}\n\n$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$"
