"""`derive`, and the representer that it returns."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symriesz import limits
from symriesz.display import report as views
from symriesz.display.layout import branches
from symriesz.errors import InputError, warn
from symriesz.numeric.arithmetic import bits_for, to_mpf
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.problem.domain import Domain
from symriesz.progress import showing
from symriesz.symbolic import cache, evaluation, results
from symriesz.symbolic.compact import compact
from symriesz.symbolic.definitions import defining_integrals, unused_symbol
from symriesz.symbolic.derivation import HIGHEST_ORDER, Task
from symriesz.text import numbers


def derive(
    kernel: Any,
    domain: Sequence[Any],
    *,
    order: int = 2,
    cutoff: Any = None,
    budget: float = cache.DEFAULT_BUDGET,
    progress: bool = False,
) -> "Representer":
    """Derive the Riesz representer of f -> ∫ kernel(t) f(t) dt.

    Parameters
    ----------
    kernel : sympy expression or text
        Every symbol other than t stays symbolic, and is taken as real.
    domain : (t, a, b)
        The ends may be symbolic. With b = oo, f is constant beyond `cutoff`.
    order : 0 to 8
        The norm is that of this derivative of f.
    budget : float
        Seconds after which the symbolic search is stopped, and quadrature takes over.
    """
    value = numbers.expression(kernel, "the kernel").value
    interval = Domain.parse(domain, cutoff, [value])
    value = interval.adopt(value)
    seconds = 0.0 if budget == 0 else numbers.positive_float(budget, "budget")
    order = numbers.integer(order, "order", 0, HIGHEST_ORDER)
    with showing(progress):
        representer = Representer(value, interval, order, seconds)
    if representer.derivation.timed_out and not representer.closed_form and seconds:
        warn(f"no closed form for {value} within {seconds:g} s; quadrature is used. Raise budget=")
    return representer


class Representer:
    """The function η with ⟨η, f⟩ = ∫ k f for every f whose even derivatives vanish at the ends.

    Expressions hold an `Integral` for each term of the kernel that has no closed form.
    """

    def __init__(
        self, kernel: sp.Expr, domain: Domain, order: int, budget: float = cache.DEFAULT_BUDGET
    ) -> None:
        self.kernel, self.order = kernel, order
        self.domain, self._budget = domain, budget
        self.task = Task(kernel, domain.t, domain.left, domain.right, order)
        self.derivation = cache.derivation(self.task, budget)
        self._checked: dict[tuple[sp.Expr, ...], bool] = {}

    @cached_property
    def _formulas(self) -> list[sp.Expr]:
        return results.with_integrals(
            self.derivation.formulas, self.task, self.derivation.remainder
        )

    @property
    def eta(self) -> sp.Expr:
        """η, in t and the kernel's other symbols."""
        return self._formulas[1]

    @property
    def eta1(self) -> sp.Expr:
        """η'."""
        return self._derivative(1)

    @property
    def eta2(self) -> sp.Expr:
        """η''."""
        return self._derivative(2)

    def _derivative(self, count: int) -> sp.Expr:
        known = {0: self.eta, self.order: self._formulas[0]}
        known[2 * self.order] = (-1) ** self.order * self.kernel
        start = max(each for each in known if each <= count)
        if not known[start].has(sp.Integral):
            return evaluation.differentiated(known[start], self.domain.t, count - start)
        return known[start].diff(self.domain.t, count - start)

    @property
    def closed_form(self) -> bool:
        """Whether every term of the kernel was integrated in closed form."""
        return bool(self.derivation.remainder == 0)

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        """What the formulas assume beyond the symbols' own assumptions."""
        return self.derivation.conditions

    @property
    def special_values(self) -> dict[sp.Basic, tuple[sp.Expr, sp.Expr]]:
        """For each value at which the formulas are 0/0, the limits of (η^(order), η)."""
        found = results.special_formulas(self.task, self.derivation)
        return {key: (top, eta) for key, (top, eta, *_) in found.items()}

    @cached_property
    def tail(self) -> sp.Expr:
        """The integral of the kernel beyond the cutoff; 0 on a finite domain."""
        if not self.domain.half_infinite:
            return sp.S.Zero
        return self._integral(self.kernel, self.domain.right, sp.oo)

    def gamma(self, left: Any, right: Any) -> sp.Expr:
        """γ, the straight line through two boundary values."""
        t, a, b = self.domain.t, self.domain.left, self.domain.right
        f0, f1 = (numbers.expression(each, "a boundary value").value for each in (left, right))
        return compact(((b - t) * f0 + (t - a) * f1) / (b - a), t)

    def shifted_rhs(self, rhs: Any, boundary: Sequence[Any]) -> sp.Expr:
        """The right-hand side for f - γ: `rhs` less the integral of k γ, and less the tail."""
        if not numbers.is_sequence(boundary) or len(boundary) != 2:
            raise InputError(f"boundary must be two values, not {boundary!r}")
        given = [numbers.expression(each, "a boundary value").value for each in boundary]
        g = self.domain.adopt(numbers.expression(rhs, "rhs").value, self.task.symbols)
        moments = self if self.order else Representer(self.kernel, self.domain, 1, self._budget)
        t, (left, right) = self.domain.t, moments._formulas[2:4]
        cases = []
        for (condition, at_left), (_, at_right) in zip(branches(left, t), branches(right, t)):
            value = g - given[0] * at_left - given[1] * (at_right + self.tail)
            cases.append(
                (value if value.has(sp.Integral, sp.Piecewise) else compact(value, t), condition)
            )
        alike = len({value for value, _ in cases}) == 1 and cases[-1][1] == sp.true
        return cases[0][0] if alike else sp.Piecewise(*cases, evaluate=False)

    def gram_entry(self, other: "Representer | None" = None, *, node: Any = None) -> sp.Expr:
        """⟨η at x, the other η at y⟩: a closed form in two nodes, or else an `Integral`.

        `node` is the node variable, by default x or the only symbol. The second node is y.
        """
        other = other or self
        if (other.domain, other.order) != (self.domain, self.order):
            raise InputError("a Gram entry needs two representers of one domain and order")
        names = {each.name: each for each in other.task.symbols}
        name = str(node) if node is not None else next(iter(names)) if len(names) == 1 else "x"
        if name not in names and names:
            raise InputError(f"say which of {', '.join(names)} is the node, with node=")
        second = other._formulas[0]
        if names:
            y = unused_symbol(
                "y x2 x_b", self.kernel, other.kernel, *self.domain.ends, self.domain.t
            )
            second = second.xreplace({names[name]: sp.Symbol(y.name, **names[name].assumptions0)})
        product = self._formulas[0] * second
        if not (self.closed_form and other.closed_form):
            return sp.Integral(product, (self.domain.t, *self.domain.ends))
        return self._integral(product, *self.domain.ends)

    def _integral(self, integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        task = Task(integrand, self.domain.t, low, high, None)
        found = cache.derivation(task, self._budget)
        if found.remainder != 0:
            return defining_integrals(task, integrand)[0]
        special = [(formula, sp.Eq(symbol, value)) for symbol, value, formula in found.special]
        added = [
            c for c in found.conditions if c not in self.conditions and not isinstance(c, sp.Ne)
        ]
        if not (special or added):
            return found.formulas[0]
        return sp.Piecewise(*special, (found.formulas[0], sp.And(*added)), evaluate=False)

    def at(self, values: Mapping[Any, Any] | None = None) -> sp.Expr:
        """η at one node, as an expression in t that holds there."""
        point = self._point(values)
        special = [
            eta for r, (_, eta) in self.special_values.items() if r.xreplace(point) == sp.true
        ]
        for formula in [self.eta] * self._holds(point) + special:
            with suppress(
                TypeError, StopIteration
            ):  # a case that compares complex numbers, or none
                if not (eta := _substituted(formula, point)).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
                    return eta
        return defining_integrals(self.task, self.kernel)[1].xreplace(point)

    def evaluate(
        self,
        t: Any,
        values: Mapping[Any, Any] | None = None,
        *,
        derivative: int = 0,
        digits: int = 20,
    ) -> Any:
        """η or a derivative of it at `t`, with `values` for the other symbols.

        A scalar gives an mpf correct to `digits`, a NumPy float array gives a float array, and
        any other sequence gives a list of mpf.
        """
        derivative = numbers.integer(derivative, "derivative", 0, max(2 * self.order, 2))
        bits = bits_for(max(numbers.integer(digits, "digits", 1, limits.DIGITS), 17) + 2)
        point = self._point(values)
        domain = self.domain.at(point)
        many = numbers.is_sequence(t)
        given = t.ravel() if isinstance(t, np.ndarray) else t
        items = numbers.as_list(given, "points", limits.POINTS) if many else [t]
        places = [domain.inside(item) for item in items]
        kernel = self._family(point)
        if not places:
            found = np.zeros(0)
        elif derivative >= 2 * self.order:
            found = evaluation.values_of(kernel.of(self._derivative(derivative)), places, bits)
        elif self._holds(point):
            found = evaluation.closed_values(
                self.derivation, kernel, self.order, derivative, places, bits
            )
        else:
            found = evaluation.quadrature_values(
                kernel, domain.ends, self.order, derivative, places, bits
            )
        if isinstance(t, np.ndarray) and many and t.dtype != object:
            return found.astype(float).reshape(t.shape)
        return [to_mpf(value) for value in found] if many else to_mpf(found[0])

    def _point(self, values: Mapping[Any, Any] | None) -> dict[sp.Symbol, sp.Expr]:
        if not isinstance(values, Mapping | None):
            raise InputError(f"give the node as a mapping such as {{x: 0.1}}, not {values!r}")
        values = values or {}
        by_name = {str(key): value for key, value in values.items()}
        point = {}
        for symbol in self.task.symbols:
            if str(symbol) not in by_name:
                raise InputError(f"a value for {symbol} is missing; give it as {{{symbol}: value}}")
            given = values.get(symbol, by_name[str(symbol)])
            point[symbol] = numbers.value_for(symbol, numbers.number(given, str(symbol)).value)
        return point

    def _family(self, point: Mapping[sp.Symbol, sp.Expr]) -> Family:
        nodes = {symbol: Constants([value]) for symbol, value in point.items()}
        return Family(self.kernel, self.domain.t, nodes)

    def _holds(self, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
        key = tuple(point.values())
        if key not in self._checked:
            ends = self.domain.at(point).ends
            holds = evaluation.holds_at(
                self.derivation, self._family(point), ends, self.order, True
            )
            self._checked[key] = bool(holds[0])
        return self._checked[key]

    @cached_property
    def _report(self) -> views.Report:
        return results.report(self.task, self.derivation, self.domain)

    def latex(self) -> str:
        """An `align*` environment, with long formulas broken into lines. It needs amsmath."""
        return views.display(self._report).latex()

    def code(self, language: str = "numpy") -> str:
        """The closed forms as source text: "numpy" or "matlab"."""
        return views.as_code(self._report, language)

    def __str__(self) -> str:
        return views.as_text(self._report)

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        return views.for_notebook(self._report)


def _substituted(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Substitute in the case that holds only; the others may have no meaning at this node."""
    if isinstance(formula, sp.Piecewise) and formula.args[0].cond.free_symbols <= set(point):
        formula = next(value for value, case in formula.args if case.xreplace(point) == sp.true)
    return formula.xreplace(point)
