"""The interval on which the unknown function lives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from symriesz.errors import InputError
from symriesz.text import numbers

# A point this near an end, relative to the size of the ends, is that end rounded to a double.
END_SLACK = 1e-15


@dataclass(frozen=True)
class Domain:
    """`t` from `left` to `right`; if `half_infinite`, f is constant past `right`, the cutoff.

    `digits` is finite if an end was given as a long decimal.
    """

    t: sp.Symbol
    left: sp.Expr
    right: sp.Expr
    half_infinite: bool = False
    digits: float = float("inf")

    @classmethod
    def parse(cls, given: Any, cutoff: Any, kernels: Iterable[sp.Expr]) -> "Domain":
        """From (t, a, b), or from (a, b) for the variable t."""
        if (
            not isinstance(given, Sequence | sp.Tuple)
            or isinstance(given, str)
            or len(given) not in (2, 3)
        ):
            raise InputError(f"the domain must be (t, a, b), not {given!r}")
        variable, *ends = given if len(given) == 3 else ("t", *given)
        known = list(sp.ordered({symbol for kernel in kernels for symbol in kernel.free_symbols}))
        if isinstance(variable, str):
            variable = numbers.expression(variable, "the variable").value
            variable = next((each for each in known if each.name == str(variable)), variable)
        if not isinstance(variable, sp.Symbol):
            raise InputError(
                f"the domain must start with its variable, as (t, a, b), not {variable}"
            )
        left, right = (
            numbers.expression(end, "an end of the domain", infinite=True) for end in ends
        )
        half_infinite = right.value == sp.oo
        if half_infinite and cutoff is None:
            raise InputError("a domain up to infinity needs a cutoff, beyond which f is constant")
        if cutoff is not None:
            if not half_infinite:
                raise InputError("a cutoff belongs to a domain that ends at infinity")
            right = numbers.expression(cutoff, "the cutoff")
        domain = cls(
            variable, left.value, right.value, half_infinite, min(left.digits, right.digits)
        )
        left_end, right_end = (domain.adopt(end, known) for end in domain.ends)
        return replace(domain, left=left_end, right=right_end)._checked()

    def _checked(self) -> "Domain":
        if any(end.has(self.t) or end.is_extended_real is False for end in self.ends):
            raise InputError(f"the ends of the domain must be real and free of {self.t}: {self}")
        if self.right == -sp.oo or (self.right - self.left).is_extended_nonpositive:
            kind = "empty" if (self.right - self.left).is_zero else "reversed"
            raise InputError(f"the domain {self} is {kind}; its left end must be the smaller")
        if self.left == -sp.oo:
            raise InputError("the domain must have a finite left end; substitute -t for t")
        return self

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        return self.left, self.right

    def adopt(self, expression: sp.Expr, others: Iterable[sp.Symbol] = ()) -> sp.Expr:
        """Identify symbols by name, since those from text carry no assumptions."""
        known = {symbol.name: symbol for symbol in (*others, self.t) if not symbol.is_Dummy}
        plain = [symbol for symbol in expression.free_symbols if not symbol.is_Dummy]
        return expression.xreplace({each: known.get(each.name, each) for each in plain})

    def at(self, point: Mapping[sp.Symbol, sp.Expr]) -> "Domain":
        """With values for the symbols in its ends."""
        return replace(
            self, left=self.left.xreplace(point), right=self.right.xreplace(point)
        )._checked()

    def inside(self, given: Any, *, beyond: bool = False) -> sp.Expr:
        """A point of the interval, exactly; with `beyond`, also one past a cutoff."""
        point, digits = numbers.number(given, str(self.t))
        slack = END_SLACK * (abs(self.left) + abs(self.right))
        rounded = min(digits, self.digits) < float("inf")
        past_right = sp.S.Zero if beyond and self.half_infinite else point - self.right
        for end, excess in ((self.left, self.left - point), (self.right, past_right)):
            if excess.is_positive:
                if rounded and excess <= slack:
                    return end
                raise InputError(f"{self.t} = {given} is outside [{self.left}, {self.right}]")
        return point

    def __str__(self) -> str:
        beyond = " and constant beyond" if self.half_infinite else ""
        return f"{self.t} in [{self.left}, {self.right}]{beyond}"
