"""`derive`, and the representer that it returns."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import sympy as sp

from symriesz import limits
from symriesz.display import views
from symriesz.display.report import Report, as_code
from symriesz.errors import InputError, warn
from symriesz.problem.domain import Domain
from symriesz.progress import showing
from symriesz.symbolic import cache, related, results
from symriesz.symbolic.compact import compact
from symriesz.symbolic.definitions import defining_integrals, unused_symbol
from symriesz.symbolic.derivation import HIGHEST_ORDER, Task
from symriesz.symbolic.evaluation import differentiated
from symriesz.symbolic.probes import is_true
from symriesz.symbolic.series import bessel_series
from symriesz.symbolic.validity import refuse_if_never_valid
from symriesz.symbolic.values import Broadcasting, Evaluator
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
    if representer.derivation.timed_out and not representer.derivation.checks:
        refuse_if_never_valid(representer.task)  # the search may not have got that far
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
        self._evaluator = Evaluator(self.task, self.derivation, domain)

    @cached_property
    def _formulas(self) -> list[sp.Expr]:
        return results.formulas(self.task, self.derivation)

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
            return differentiated(known[start], self.domain.t, count - start)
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

    @property
    def antiderivatives(self) -> tuple[sp.Expr, ...]:
        """K1 to K(2 order): each an antiderivative of the one before, and continuous in t."""
        return results.antiderivatives(self.task, self.derivation)

    @cached_property
    def _series(self) -> list[sp.Expr] | None:
        return bessel_series(self.task, self.derivation, self._budget)

    @property
    def series(self) -> tuple[sp.Expr, sp.Expr] | None:
        """(η^(order), η) as series in Bessel functions, for a kernel such as exp(x cos t)."""
        return (self._series[0], self._series[1]) if self._series else None

    @cached_property
    def tail(self) -> sp.Expr:
        """The integral of the kernel beyond the cutoff; 0 on a finite domain."""
        if not self.domain.half_infinite:
            return sp.S.Zero
        beyond = Task(self.kernel, self.domain.t, self.domain.right, sp.oo, None)
        return related.integral(beyond, self._budget)

    def gamma(self, left: Any, right: Any) -> sp.Expr:
        """γ, the straight line through two boundary values."""
        t, a, b = self.domain.t, self.domain.left, self.domain.right
        f0, f1 = (self._adopted(each, "a boundary value") for each in (left, right))
        return compact(((b - t) * f0 + (t - a) * f1) / (b - a), t)

    def shifted_rhs(self, rhs: Any, boundary: Sequence[Any]) -> sp.Expr:
        """The right-hand side for f - γ: `rhs` less the integral of k γ, and less the tail."""
        if not numbers.is_sequence(boundary) or len(boundary) != 2:
            raise InputError(f"boundary must be two values, not {boundary!r}")
        given = [self._adopted(each, "a boundary value") for each in boundary]
        moments = self if self.order else Representer(self.kernel, self.domain, 1, self._budget)
        tail = self.tail if given[1] != 0 else sp.S.Zero
        g = self._adopted(rhs, "rhs")
        return related.shifted_rhs(moments.task, moments.derivation, g, given, tail)

    def _adopted(self, given: Any, what: str) -> sp.Expr:
        return self.domain.adopt(numbers.expression(given, what).value, self.task.symbols)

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
        y = unused_symbol("y x2 x_b", self.kernel, other.kernel, *self.domain.ends, self.domain.t)
        renamed = {names[name]: sp.Symbol(y.name, **names[name].assumptions0)} if names else {}
        first, second = (self.task, self.derivation), (other.task, other.derivation)
        return related.gram_entry(first, second, renamed, self._budget)

    def at(self, values: Mapping[Any, Any] | None = None) -> sp.Expr:
        """η at one node, as an expression in t that holds there."""
        point = self._evaluator.point(values)
        options = [eta for key, (_, eta) in self.special_values.items() if is_true(key, point)]
        for formula in [self.eta] * self._evaluator.holds([point])[0] + options:
            with suppress(StopIteration):  # no case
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
        return self._evaluator(t, self._evaluator.point(values), *self._asked(derivative, digits))

    def lambdify(self, derivative: int = 0, *, digits: int | None = None) -> Callable[..., Any]:
        """η or a derivative as a function of t and then the other symbols, by their alphabet.

        It is as safe as `evaluate`. Arguments broadcast, and may be given by name. The values are
        floats; with `digits`, they are mpf.
        """
        asked = self._asked(derivative, 17 if digits is None else digits)
        return Broadcasting(self._evaluator, *asked, as_floats=digits is None)

    def _asked(self, derivative: int, digits: int) -> tuple[int, int]:
        return (
            numbers.integer(derivative, "derivative", 0, max(2 * self.order, 2)),
            numbers.integer(digits, "digits", 1, limits.DIGITS),
        )

    @cached_property
    def report(self) -> Report:
        """All that is printed, as plain data."""
        return results.report(self.task, self.derivation, str(self.domain), self._series)

    def latex(self, form: str | None = None, steps: bool = False) -> str:
        """An `align*` environment, with long formulas broken into lines. It needs amsmath.

        `form` is "expanded" or "antiderivative", by default the shorter. `steps` shows the
        derivation too, which ends with the expanded form unless the other is asked for.
        """
        return views.as_latex(self.report, form, steps)

    def code(self, language: str = "numpy") -> str:
        """The closed forms as source text: "numpy" or "matlab"."""
        return as_code(self.report, language)

    def __str__(self) -> str:
        return views.as_text(self.report)

    __repr__ = __str__

    def _latex(self, _printer: Any) -> str:
        return views.as_math(self.report)

    def _repr_latex_(self) -> str:
        return f"$${views.as_math(self.report)}$$"


def _substituted(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Substitute in the case that holds only; the others may have no meaning at this node."""
    if isinstance(formula, sp.Piecewise) and formula.args[0].cond.free_symbols <= set(point):
        formula = next(value for value, case in formula.args if is_true(case, point))
    return formula.xreplace(point)
