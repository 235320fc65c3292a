"""What is shown beside a representer: its tail, and a Gram entry."""

import sympy as sp

from symriesz.display.layout import Display, Prose, display
from symriesz.display.names import function, letter


def tail_page(tail: sp.Expr, t: sp.Symbol, index: str = "") -> list[Prose | Display]:
    words = "Beyond the cutoff the unknown is constant, and its value there is multiplied by"
    return [Prose(words), display(t, function(letter("T R"), index)(), tail)]


def gram_page(entry: sp.Expr, t: sp.Symbol, index: str = "") -> list[Prose | Display]:
    if isinstance(entry, sp.Integral):
        return [Prose("No closed form was found for the Gram entry.")]
    return [Prose("The Gram entry of two nodes is"), display(t, function("gram", index)(), entry)]
