"""Find antiderivatives for every open region of a kernel's symbols in which it is integrable.

Rules read signs off at one region's witness. What they find is tried in all the other regions,
which its own poles and signs divide further, and they start again where it fails.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import sympy as sp

from symriesz.symbolic.cases import Piece, breakpoints, split
from symriesz.symbolic.chains import Antiderivatives, Chain, chain_at
from symriesz.symbolic.cuts import cuts, factors
from symriesz.symbolic.derivation import Task
from symriesz.symbolic.green import formulas_of
from symriesz.symbolic.integrator import Rule
from symriesz.symbolic.probes import sign_of
from symriesz.symbolic.regions import Region, Regions, Sample
from symriesz.symbolic.scope import NoClosedForm, with_known_signs
from symriesz.symbolic.verification import Judge

# With this few symbols, the sign of each is a cut whether or not anything asks for it.
_FEW_SYMBOLS = 2


class Cover:
    def __init__(self, task: Task, last_resort: Rule | None) -> None:
        self.task, self.judge = task, Judge(task)
        self._last_resort = last_resort
        self._roots = breakpoints(task.kernel, task.t, task.ends)
        self._chains: list[Chain] = []
        self._pieces = cache(self._split)
        self._served = cache(self._serve)
        self.regions = Regions(task.symbols, task.length)
        signs = task.symbols if len(task.symbols) <= _FEW_SYMBOLS else []
        bounds = [each for each in sp.ordered(task.where.atoms(sp.Rel)) if not each.has(sp.floor)]
        self._refine(task.kernel, [*signs, *(each.lhs - each.rhs for each in bounds)])

    def grow(self) -> Iterator[None]:
        """Add chains, and pause before each but the first, so that the caller can take stock.

        Raises `NoClosedForm` if there is none for the region that people came for: the first of
        those with the most pieces.
        """
        tried: set[Sample] = set()
        while region := next(self._waiting(tried), None):
            if self._chains:
                yield
            added = self._add_chain(region)
            # A whole symbol may start at a value that the new cuts show to be a special one.
            if any(sign_of(cut, region.witness) == 0 for cut in self.regions.cuts):
                continue
            tried.update(region.samples)
            if not added and not self._chains:
                break
        if not self._chains:
            raise NoClosedForm

    def _waiting(self, tried: set[Sample]) -> Iterator[Region]:
        fresh = [r for r in self.regions if r.is_open and tried.isdisjoint(r.samples)]
        possible = [region for region in fresh if self.judge.may_exist(region)]
        ranked = sorted(possible, key=lambda r: -self._rank(self.pieces(r)))
        return (each for each in ranked if self.judge.exists(each) and not self.serving(each))

    @staticmethod
    def _rank(pieces: tuple[Piece, ...]) -> int:
        return len(pieces) * any(piece.kernel != 0 for piece in pieces)

    def pieces(self, region: Region) -> tuple[Piece, ...]:
        return self._pieces(region.samples[0])

    def _split(self, sample: Sample) -> tuple[Piece, ...]:
        task = self.task
        return split(task.kernel, task.t, task.ends, self._roots, dict(sample.point))

    def serving(self, region: Region) -> tuple[Chain, Antiderivatives] | None:
        """The first chain that is right in a region, and its part that lies in the domain there."""
        if not self.judge.exists(region):
            return None
        for chain in self._chains:
            found, formulas = self._served(chain, self.pieces(region))
            if found and self.judge.holds(formulas, region):
                return chain, found
        return None

    def _serve(
        self, chain: Chain, pieces: tuple[Piece, ...]
    ) -> tuple[Antiderivatives | None, list[sp.Expr]]:
        found = chain.on(pieces)
        return found, formulas_of(found, self.task) if found and self._rank(pieces) else []

    def _add_chain(self, region: Region) -> bool:
        pieces, witness, task = self.pieces(region), region.witness, self.task
        # Told the signs of the symbols, sympy takes more roots and powers apart.
        signed = with_known_signs([witness])
        for there, back in [({}, {})] + [signed] * bool(signed[0] and not self._last_resort):
            moved = [Piece(*sp.Tuple(p.left, p.right, p.kernel).xreplace(there)) for p in pieces]
            point = {s: v for s, v in witness.items() if s not in there}
            point |= {size: value.xreplace(witness) for size, value in back.items()}
            try:
                chain = chain_at(moved, task.t, point, task.integrations, self._last_resort)
            except NoClosedForm:
                continue
            chain = replace(chain.replaced(back), pieces=pieces)
            found, formulas = self._served(chain, pieces)
            first = Region(region.signs, region.samples[:1])
            if found and (self.judge.holds(formulas, first) or self.judge.holds(formulas, region)):
                self._chains.append(chain)
                self._refine(sp.Tuple(*chain.found), [*there, *chain.assumed])
                return True
            if any(symbol.is_integer for symbol in witness):
                self._refine(sp.Tuple(*chain.found), [])
        return False

    def _refine(self, expression: sp.Basic, quantities: list[sp.Expr]) -> None:
        found = cuts(expression, self.task.t, [*self.task.ends, *self._roots])
        self.regions.refine([*found, *(cut for each in quantities for cut in factors(each))])
