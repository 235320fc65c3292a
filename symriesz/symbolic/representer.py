"""`derive`, and the representer that it returns."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symriesz import limits
from symriesz.display.layout import Formula, Section, branches, sections
from symriesz.display.printer import latex
from symriesz.display.source import flat_branches, source
from symriesz.display.typeset import Display, plain, wrapped
from symriesz.errors import InputError, warn
from symriesz.numeric.arithmetic import bits_for, to_mpf
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.problem.domain import Domain
from symriesz.progress import showing
from symriesz.symbolic import cache, evaluation
from symriesz.symbolic.compact import compact
from symriesz.symbolic.definitions import defining_integrals, unused_symbol
from symriesz.symbolic.derivation import CHECK_DIGITS, Task
from symriesz.symbolic.endpoints import is_singular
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
    order : 2 or 1
        The norm is that of f'' or of f'.
    budget : float
        Seconds after which the symbolic search is stopped, and quadrature takes over.
    """
    value = numbers.expression(kernel, "the kernel").value
    interval = Domain.parse(domain, cutoff, [value])
    value = interval.adopt(value)
    seconds = 0.0 if budget == 0 else numbers.positive_float(budget, "budget")
    with showing(progress):
        representer = Representer(value, interval, numbers.integer(order, "order", 1, 2), seconds)
    if representer.derivation.timed_out and not representer.closed_form and seconds:
        warn(f"no closed form for {value} within {seconds:g} s; quadrature is used. Raise budget=")
    return representer


class Representer:
    """The function η with ⟨η, f⟩ = ∫ k f for every f that vanishes at both ends.

    Expressions hold an `Integral` for each term of the kernel that has no closed form.
    """

    def __init__(
        self, kernel: sp.Expr, domain: Domain, order: int, budget: float = cache.DEFAULT_BUDGET
    ) -> None:
        self.kernel, self.order = kernel, order
        self._domain, self._budget = domain, budget
        self._task = Task(kernel, domain.t, domain.left, domain.right, order)
        self.derivation = cache.derivation(self._task, budget)
        self._checked: dict[tuple[sp.Expr, ...], bool] = {}

    @cached_property
    def _formulas(self) -> list[sp.Expr]:
        return _with_integrals(self.derivation.formulas, self._task, self.derivation.remainder)

    @property
    def eta(self) -> sp.Expr:
        """η, in t and the kernel's other symbols."""
        return self._formulas[1]

    @property
    def eta1(self) -> sp.Expr:
        """η'."""
        return self._formulas[0] if self.order == 1 else self.eta.diff(self._domain.t)

    @property
    def eta2(self) -> sp.Expr:
        """η''."""
        return self._formulas[0] if self.order == 2 else -self.kernel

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
        found = {}
        for symbol, value, *formulas in self.derivation.special:
            remainder = self.derivation.remainder.xreplace({symbol: value})
            top, eta, *_ = _with_integrals(formulas, self._task, remainder)
            found[sp.Eq(symbol, value, evaluate=False)] = (top, eta)
        return found

    @cached_property
    def tail(self) -> sp.Expr:
        """The integral of the kernel beyond the cutoff; 0 on a finite domain."""
        if not self._domain.half_infinite:
            return sp.S.Zero
        return self._integral(self.kernel, self._domain.right, sp.oo)

    def gamma(self, left: Any, right: Any) -> sp.Expr:
        """γ, the straight line through two boundary values."""
        t, a, b = self._domain.t, self._domain.left, self._domain.right
        f0, f1 = (numbers.expression(each, "a boundary value").value for each in (left, right))
        return compact(((b - t) * f0 + (t - a) * f1) / (b - a), t)

    def shifted_rhs(self, rhs: Any, boundary: Sequence[Any]) -> sp.Expr:
        """The right-hand side for f - γ: `rhs` less the integral of k γ, and less the tail."""
        if not numbers.is_sequence(boundary) or len(boundary) != 2:
            raise InputError(f"boundary must be two values, not {boundary!r}")
        given = [numbers.expression(each, "a boundary value").value for each in boundary]
        g = self._domain.adopt(numbers.expression(rhs, "rhs").value, self._task.symbols)
        t, (left, right) = self._domain.t, self._formulas[2:]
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
        if (other._domain, other.order) != (self._domain, self.order):
            raise InputError("a Gram entry needs two representers of one domain and order")
        names = {each.name: each for each in other._task.symbols}
        name = str(node) if node is not None else next(iter(names)) if len(names) == 1 else "x"
        if name not in names and names:
            raise InputError(f"say which of {', '.join(names)} is the node, with node=")
        second = other._formulas[0]
        if names:
            y = unused_symbol(
                "y x2 x_b", self.kernel, other.kernel, *self._domain.ends, self._domain.t
            )
            second = second.xreplace({names[name]: sp.Symbol(y.name, **names[name].assumptions0)})
        product = self._formulas[0] * second
        if not (self.closed_form and other.closed_form):
            return sp.Integral(product, (self._domain.t, *self._domain.ends))
        return self._integral(product, *self._domain.ends)

    def _integral(self, integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        task = Task(integrand, self._domain.t, low, high, 0)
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
        return defining_integrals(self._task, self.kernel)[1].xreplace(point)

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
        derivative = numbers.integer(derivative, "derivative", 0, 2)
        bits = bits_for(max(numbers.integer(digits, "digits", 1, limits.DIGITS), 17) + 2)
        point = self._point(values)
        domain = self._domain.at(point)
        many = numbers.is_sequence(t)
        given = t.ravel() if isinstance(t, np.ndarray) else t
        items = numbers.as_list(given, "points", limits.POINTS) if many else [t]
        places = [domain.inside(item) for item in items]
        kernel = self._family(point)
        if not places:
            found = np.zeros(0)
        elif derivative > self.order:
            found = evaluation.values_of(kernel.of(self.eta2), places, bits)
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
        for symbol in self._task.symbols:
            if str(symbol) not in by_name:
                raise InputError(f"a value for {symbol} is missing; give it as {{{symbol}: value}}")
            given = values.get(symbol, by_name[str(symbol)])
            point[symbol] = numbers.value_for(symbol, numbers.number(given, str(symbol)).value)
        return point

    def _family(self, point: Mapping[sp.Symbol, sp.Expr]) -> Family:
        nodes = {symbol: Constants([value]) for symbol, value in point.items()}
        return Family(self.kernel, self._domain.t, nodes)

    def _holds(self, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
        key = tuple(point.values())
        if key not in self._checked:
            ends = self._domain.at(point).ends
            holds = evaluation.holds_at(
                self.derivation, self._family(point), ends, self.order, True
            )
            self._checked[key] = bool(holds[0])
        return self._checked[key]

    def _display(self, subscript: str = "") -> Display:
        t, primes = self._domain.t, "'" * self.order
        index = f"_{{{subscript}}}" if subscript else ""

        def named(values: Sequence[sp.Expr]) -> list[Formula]:
            return [
                Formula(rf"\eta{index}{marks}({latex(t)})", f"eta{subscript}{marks}({t})", value)
                for marks, value in zip((primes, ""), values)
            ]

        general = named(self._formulas)
        special = [
            Section(sp.And(relation, section.condition), section.formulas)
            for relation, values in self.special_values.items()
            for section in sections(named(values), t)
        ]
        display = Display(t, tuple(sections(general, t)), self.conditions, special=tuple(special))
        return display.abbreviated(self._domain.ends)

    def _status(self) -> str:
        """How the formulas were found and checked, in a sentence or two."""
        checked = (
            f"checked against quadrature of the defining integrals at {self.derivation.checks} "
            f"sample{'s' * (self.derivation.checks != 1)}, to {CHECK_DIGITS} digits "
            "once in each case"
        )
        if self.closed_form:
            return f"Closed form, {checked}."
        late = " within the time budget" if self.derivation.timed_out else ""
        if not self.derivation.checks:
            return f"No closed form was found{late}: the integrals are evaluated by quadrature."
        return (
            f"No closed form was found{late} for the terms under an integral sign, which are "
            f"evaluated by quadrature. The others were {checked}."
        )

    def latex(self) -> str:
        """An `align*` environment, with long formulas broken into lines. It needs amsmath."""
        return self._display().latex()

    def code(self, language: str = "numpy") -> str:
        """The closed forms as source text: "numpy" or "matlab"."""
        return self._code(language, "")

    def _code(self, language: str, suffix: str) -> str:
        if not self.closed_form:
            raise InputError(
                f"{self.derivation.remainder} has no closed form to write; use evaluate()"
            )
        t, functions = self._domain.t, {}
        for index, name in enumerate((f"eta{self.order}", "eta")):
            cases = [(relation, values[index]) for relation, values in self.special_values.items()]
            cases.append((sp.And(*self.conditions), self._formulas[index]))
            for end in self._domain.ends if name != "eta1" else ():
                if is_singular(self._formulas[index], t, end):
                    cases.insert(0, (sp.Eq(t, end), sp.S.Zero))
            functions[name + suffix] = [
                each for c, value in cases for each in flat_branches(value, t, c)
            ]
        return source(functions, [t, *self._task.symbols], language, self._heading())

    def _heading(self) -> str:
        return f"Representer of k = {plain(self.kernel)} for {self._domain}"

    def __str__(self) -> str:
        return "\n".join([self._heading(), self._display().text(), wrapped(self._status(), 0)])

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        note = "" if self.closed_form else r" \\ &\text{(no closed form: evaluated by quadrature)}"
        return f"$$\\begin{{aligned}}\n{self._display().rows()}{note}\n\\end{{aligned}}$$"


def _with_integrals(formulas: Sequence[sp.Expr], task: Task, remainder: sp.Expr) -> list[sp.Expr]:
    if remainder == 0:
        return list(formulas)
    return [_plus(*pair) for pair in zip(formulas, defining_integrals(task, remainder))]


def _plus(formula: sp.Expr, addend: sp.Expr) -> sp.Expr:
    """Add inside each case, so that the cases stay outermost."""
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((_plus(v, addend), c) for v, c in formula.args), evaluate=False)
    return formula + addend


def _substituted(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Substitute in the case that holds only; the others may have no meaning at this node."""
    if isinstance(formula, sp.Piecewise) and formula.args[0].cond.free_symbols <= set(point):
        formula = next(value for value, case in formula.args if case.xreplace(point) == sp.true)
    return formula.xreplace(point)
