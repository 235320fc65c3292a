"""Antiderivatives, term by term, by the first rule that applies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from symriesz.symbolic.scope import NoClosedForm, Scope
from symriesz.symbolic.terms import linear_combination

Rule = Callable[[sp.Expr, "Integrator"], sp.Expr | None]

_DEEPEST = 40
_MOST_SUBSTITUTIONS = 5
_ANY_VARIABLE = sp.Symbol("_any")


@dataclass(frozen=True)
class Integrator:
    """Integrates in `scope.u`. `last_resort` is tried on whole terms, not on a rule's parts.

    `trace` gathers the names of the rules that applied, and each substitution as a tuple: the
    integrand in t, the new variable in t, and the new integrand with t for its variable.
    """

    scope: Scope
    rules: Mapping[Rule, str]
    last_resort: Rule | None = None
    trace: list[str | sp.Tuple] = field(default_factory=list)
    open_terms: tuple[sp.Expr, ...] = ()
    substitutions: int = 0
    known: dict[sp.Expr, tuple[sp.Expr, list[str | sp.Tuple]]] = field(default_factory=dict)

    @property
    def u(self) -> sp.Symbol:
        return self.scope.u

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        terms = linear_combination(expression, self.u)
        return sp.Add(*(coefficient * self._term(term) for term, coefficient in terms.items()))

    def changed(self, term: sp.Expr, w: sp.Symbol, w_of_u: sp.Expr, integrand: sp.Expr) -> sp.Expr:
        """The antiderivative in w of a term that is the `integrand` there."""
        if self.substitutions >= _MOST_SUBSTITUTIONS:
            raise NoClosedForm
        t, meaning, scope = self.scope.t, self.scope.meaning, self.scope.renamed(w, w_of_u)
        in_t = term.xreplace({self.u: meaning}) * meaning.diff(t)
        self.trace.append(sp.Tuple(in_t, scope.meaning, integrand.xreplace({w: t})))
        return replace(self, scope=scope, substitutions=self.substitutions + 1, known={})(integrand)

    def new_variable(self, *, positive: bool) -> sp.Symbol:
        name = f"_u{self.substitutions}"
        return sp.Symbol(name, positive=True) if positive else sp.Symbol(name, real=True)

    def substitute(self, term: sp.Expr, w: sp.Symbol, w_of_u: sp.Expr, u_of_w: sp.Expr) -> sp.Expr:
        """Integrate in the variable w, and return to u."""
        integrand = term.xreplace({self.u: u_of_w}) * u_of_w.diff(w)
        return self.changed(term, w, w_of_u, integrand).xreplace({w: w_of_u})

    def _term(self, term: sp.Expr) -> sp.Expr:
        if term in self.known:
            self.trace.extend(self.known[term][1])
        else:
            start = len(self.trace)
            self.known[term] = self._by_rules(term), list(dict.fromkeys(self.trace[start:]))
        return self.known[term][0]

    def _by_rules(self, term: sp.Expr) -> sp.Expr:
        pattern = (term.xreplace({self.u: _ANY_VARIABLE}), self.u.is_positive)
        if pattern in self.open_terms or len(self.open_terms) > _DEEPEST:
            raise NoClosedForm
        inner = replace(self, open_terms=(*self.open_terms, pattern), last_resort=None)
        assumed, traced = len(self.scope.assumed), len(self.trace)
        for rule in (*self.rules, *filter(None, [self.last_resort])):
            remembered = set(self.known)
            try:
                result = rule(term, inner)
            except NoClosedForm:
                result = None
            if result is not None:
                self.trace.insert(traced, self.rules.get(rule, "sympy's integrators"))
                return result
            del self.trace[traced:]
            # A rule that fails takes its assumptions, and what rests on them, with it.
            if len(self.scope.assumed) > assumed:
                del self.scope.assumed[assumed:]
                for stale in set(self.known) - remembered:
                    del self.known[stale]
        raise NoClosedForm
