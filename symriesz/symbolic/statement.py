"""State what a cover has found: short formulas by cases, and the conditions for them to hold."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from itertools import combinations, pairwise, product
from typing import Any

import sympy as sp

from symriesz.display.layout import by_cases, pieces
from symriesz.numeric.roots import derivative
from symriesz.numeric.singular import critical_parts, is_singular
from symriesz.symbolic.cases import BRANCHING, Piece
from symriesz.symbolic.chains import Antiderivatives, Chain, unsigned
from symriesz.symbolic.compact import compact, with_common_factor
from symriesz.symbolic.conditions import against_poles, separating
from symriesz.symbolic.cover import Cover
from symriesz.symbolic.cuts import factors, pole_parameters
from symriesz.symbolic.derivation import Derivation
from symriesz.symbolic.folding import folded
from symriesz.symbolic.green import Tidy, formulas_of, joined
from symriesz.symbolic.merging import Unlike, merged, with_more_bars
from symriesz.symbolic.probes import Point, is_true
from symriesz.symbolic.regions import Region
from symriesz.symbolic.scope import NoClosedForm, along, with_bars, with_known_signs, without_bars

Answers = dict[Region, sp.Tuple]
Shown = tuple[tuple[Piece, ...], Antiderivatives, sp.Tuple]  # and the substitutions


class Statement:
    """`formulas` and `chains` have what holds in each region, walls included, that has either."""

    def __init__(self, cover: Cover) -> None:
        self.task, self._cover, self._judge = cover.task, cover, cover.judge
        self._regions, self._folded = cover.regions, cache(self._fold)
        self._serving = {r: s for r in self._regions if r.is_open and (s := cover.serving(r))}
        # What is printed is judged again in each region, since shortening relies on signs.
        short = self._answers(self._for_formulas, self._short_formulas)
        self.formulas = {r: each for r, each in short.items() if self._judge.holds(each, r)}
        if not self.formulas:
            raise NoClosedForm
        self.chains: Answers = {}
        if self.task.order:
            short = self._answers(self._for_chains, self._short_chain)
            self.chains = {r: each for r, each in short.items() if self._is_right(each, r)}
        for wall in (each for each in self._regions if not each.is_open):
            self._extend_to(wall)

    def _answers(self, source: Callable[..., Hashable], short: Callable[..., Any]) -> Answers:
        groups = defaultdict(list)
        for region, (chain, found) in self._serving.items():
            groups[source(region, chain, found)].append(region)
        answers = [(short(key, regions), regions) for key, regions in groups.items()]
        return self._fewer({r: answer for answer, regions in answers if answer for r in regions})

    def _fewer(self, found: Answers) -> Answers:
        """With one answer for two, where an absolute value allows it."""
        for pair in combinations(dict.fromkeys(found.values()), 2):
            found = self._joining(found, pair, with_more_bars)
        for index, cut in sorted(enumerate(self._regions.cuts), key=lambda c: sp.count_ops(c[1])):
            sides = {a: {r.signs[index] for r in found if found[r] == a} for a in found.values()}
            above, below = ([a for a in sides if sides[a] == {sign}] for sign in (1, -1))
            for pair in product(above, below):
                found = self._joining(found, pair, partial(merged, cut=cut, t=self.task.t))
        return found

    @staticmethod
    def _joining(found: Answers, pair: Sequence[sp.Tuple], join: Callable[..., Any]) -> Answers:
        first, second = pair
        if not {first, second} <= set(found.values()):
            return found
        try:
            if isinstance(first[0], sp.Tuple):  # a chain keeps the substitutions that both have
                shared = tuple(each for each in first[2] if each in second[2])
                both = sp.Tuple(*join(sp.Tuple(*first[:2]), sp.Tuple(*second[:2])), shared)
            else:
                both = join(first, second)
        except Unlike:
            return found
        return {region: both if answer in pair else answer for region, answer in found.items()}

    def _fold(self, chain: Chain) -> Antiderivatives | None:
        branching = [each for each in self.task.kernel.atoms(*BRANCHING) if each.has(self.task.t)]
        return folded(chain) if all(isinstance(f, sp.Abs | sp.sign) for f in branching) else None

    def _for_formulas(
        self, region: Region, chain: Chain, found: Antiderivatives
    ) -> Antiderivatives:
        # Far from the domain, a decaying kernel's folded formula would be lost to cancellation.
        decays = any(f.has(self.task.t) for p in chain.pieces for f in p.kernel.atoms(sp.Function))
        whole = None if decays else self._folded(chain)
        return (
            whole if whole and self._judge.holds(formulas_of(whole, self.task), region) else found
        )

    def _short_formulas(self, found: Antiderivatives, regions: list[Region]) -> sp.Tuple | None:
        formulas = formulas_of(found, self.task, self._tidier(found, regions))
        return sp.Tuple(*formulas) if self._judge.holds_precisely(formulas, regions[0]) else None

    def _for_chains(self, region: Region, chain: Chain, found: Antiderivatives) -> Shown:
        """The whole chain, if its breakpoints pick the right stretches in the region too."""
        pieces_here = self._cover.pieces(region)
        start = self.task.left.xreplace(region.witness)
        later = [(each.xreplace(region.witness) - start).is_positive for each in chain.found.bounds]
        placed = chain.part(pieces_here, [*later, True].index(True))
        whole = self._folded(chain) or chain.on(chain.pieces)
        right = placed == found or (
            placed and self._judge.holds(formulas_of(placed, self.task), region)
        )
        if whole and right:
            return chain.pieces, whole, chain.substitutions
        return pieces_here, found, chain.substitutions

    def _short_chain(self, shown: Shown, regions: list[Region]) -> sp.Tuple:
        (own, found, substitutions), t = shown, self.task.t
        kernel = self.task.kernel
        if len({unsigned(each.kernel) for each in own}) > 1:
            breaks = [each.right for each in own[:-1]]
            kernel = joined([with_bars(unsigned(each.kernel)) for each in own], breaks, t)
        tidy = self._tidier(found, regions)
        short = [
            [with_common_factor(tidy(f, stretch)) for f in each]
            for stretch, each in enumerate(found.functions)
        ]
        ends = zip(self.task.ends, (found.at_left, found.at_right), (0, -1))
        limits = tuple(
            (n, end, tidy(values[n - 1], None))
            for end, values, side in ends
            if not found.bounds or all(self._cover.pieces(r)[side] == own[side] for r in regions)
            for n in range(2, len(values) + 1, 2)
            if is_singular(short[side][n - 1], {t: end})
        )
        changes = tuple(each for each in dict.fromkeys(substitutions) if self._is_so(each, regions))
        functions = (joined(each, found.bounds, t) for each in zip(*short))
        return sp.Tuple((kernel, *functions), limits, changes)

    def _is_right(self, chain: sp.Tuple, region: Region) -> bool:
        """Whether antiderivatives that branch give η, if their values at the ends are at hand."""
        t, functions = self.task.t, chain[0][1:]
        if not functions[-1].has(*BRANCHING):
            return True
        limits, values = {(n, end): value for n, end, value in chain[1]}, []
        for end, side in zip(self.task.ends, (0, -1)):
            parts = [self._used([each], region)[side] for each in functions]
            at_end = [limits.get((n, end), each) for n, each in enumerate(parts, 1)]
            if any(is_singular(each, {t: end}) for each in at_end[1::2]):
                return True
            values.append(tuple(each.xreplace({t: end}) for each in at_end))
        eta = formulas_of(Antiderivatives((), (tuple(functions),), *values), self.task)[1]
        return self._judge.holds([None, eta], region)

    def _inside(self, left: sp.Expr, right: sp.Expr, regions: Sequence[Region]) -> list[Point]:
        """Points of the regions, with t in the domain and between two bounds."""
        points = []
        for witness in (region.witness for region in regions):
            a, b, low, high = (each.xreplace(witness) for each in (*self.task.ends, left, right))
            if low.is_comparable and high.is_comparable and max(a, low) < min(b, high):
                points += along(self.task.t, max(a, low), min(b, high), witness)
        return points

    def _is_so(self, substitution: sp.Tuple, regions: Sequence[Region]) -> bool:
        """A substitution that was made in one region may not be valid in the others."""
        (integrand, u, changed, left, right), t = substitution, self.task.t
        ratio = changed.xreplace({t: u}) * derivative(u, t) / integrand
        points = self._inside(left, right, regions)[1::4]
        errors = [abs(ratio.xreplace(point).evalf() - 1) for point in points if ratio != 1]
        return bool(points) and all(each.is_comparable and each < 1e-9 for each in errors)

    def _tidier(self, found: Antiderivatives, regions: Sequence[Region]) -> Tidy:
        """Shorten formulas, using the signs that are the same in all the regions."""
        t, (a, b) = self.task.t, self.task.ends
        witnesses = [region.witness for region in regions]
        there, back = with_known_signs(witnesses)
        stretches = [self._inside(*each, regions) for each in pairwise([a, *found.bounds, b])]

        def tidy(formula: sp.Expr, stretch: int | None) -> sp.Expr:
            formula = without_bars(formula, witnesses if stretch is None else stretches[stretch])
            if any(not each.exp.is_integer for each in formula.atoms(sp.Pow)):
                formula = formula.xreplace(there).xreplace(back)
            return compact(formula, t)

        return tidy

    def _extend_to(self, wall: Region) -> None:
        """Give a wall the answers of a neighbour, if they can be evaluated there and are right."""
        beside = [each for each in self._regions if each.samples and wall.borders(each)]
        if not (self._judge.exists(wall) if wall.samples else set(beside) <= set(self.formulas)):
            return
        for region in [each for each in beside if each.is_open and each in self.formulas]:
            formulas, chain = self.formulas[region], self.chains.get(region)
            if chain and self._is_singular(_bounds(chain[0], self.task.t), wall):
                chain = None
            if self._is_singular(formulas, wall):
                if chain and not chain[1] and self._serves_in_the_limit(chain[0], wall):
                    self.chains.setdefault(wall, chain)
            elif not wall.samples or self._judge.holds(formulas, wall):
                self.formulas.setdefault(wall, formulas)
                if chain and self._serves(chain, wall):
                    self.chains[wall] = chain
                if wall in self.chains or not self.chains:
                    return

    def _serves(self, chain: sp.Tuple, wall: Region) -> bool:
        if self._is_singular(self._used(chain[0][1:], wall), wall):
            return False
        return not wall.samples or self._is_right(chain, wall)

    def _used(self, functions: Sequence[sp.Expr], region: Region) -> sp.Tuple:
        """The stretches of some antiderivatives that lie in the domain there."""
        (a, b), used = self.task.ends, []
        for left, right, part in (p for each in functions for p in pieces(each, self.task.t)):
            bounds = a if left is None else left, b if right is None else right
            used += [part] if not region.samples or self._inside(*bounds, [region]) else []
        return sp.Tuple(*used)

    def _serves_in_the_limit(self, functions: sp.Tuple, wall: Region) -> bool:
        """Antiderivatives stand for their limits at an end, so they serve where formulas cannot."""
        if self._is_singular(functions, wall):
            return False
        return not wall.samples or self._judge.is_antiderivative(functions[1], wall)

    def _is_singular(self, formulas: sp.Tuple, wall: Region) -> bool:
        parts = [part for each in formulas for *_, part in pieces(each, self.task.t)]
        if not wall.samples:
            critical = critical_parts(sp.Tuple(*parts))
            return any(wall.unsolved.intersection(factors(each)) for each in critical)
        places = [dict(each.wall) for each in wall.samples]
        poles = [
            sp.expand(each.xreplace(at)) for each in pole_parameters(formulas) for at in places
        ]
        if any(each.is_integer and each.is_nonpositive for each in poles):
            return True
        if any(is_singular(part, at) for at in places for part in parts):
            return True
        # A zero such as t + sqrt(t**2) for t < 0 shows only in numbers.
        hidden = [each for each in formulas if any(map(_sums_a_root, critical_parts(each)))]
        return not self._judge.has_values(hidden, wall)

    def derivation(self) -> Derivation:
        cases, conditions = self._by_cases(self.formulas)
        chains, chain_conditions = self._by_cases(self.chains)
        formulas = [by_cases([(each[i], c) for c, each in cases]) for i in range(len(cases[0][1]))]
        used = dict.fromkeys(chain for chain, _ in self._serving.values())
        rules = [[name for own in each for name in own] for each in zip(*(c.methods for c in used))]
        return Derivation(
            tuple(formulas),
            sp.S.Zero,
            conditions,
            chains=tuple(sp.Tuple(condition, *chain) for condition, chain in chains),
            chain_conditions=chain_conditions,
            methods=tuple(tuple(dict.fromkeys(each)) for each in rules),
            checks=len(self._judge.passed),
        )

    def _by_cases(self, answers: Answers) -> tuple[list[Any], tuple[sp.Basic, ...]]:
        """(condition, answer) for each different answer, and the conditions for there to be one."""
        if not answers:
            return [], ()
        others = [each for each in self._regions if each not in answers]
        # Where the integral exists but has no formula, the formulas are to have no value.
        missed = [each for each in others if each.is_open and self._judge.exists(each)]
        cases = []
        for answer in dict.fromkeys(answers.values()):
            own = [region for region in answers if answers[region] == answer]
            rivals = [region for region in answers if region not in own]
            stated = sp.And(*separating(self._regions, own, rivals + missed))
            if isinstance(stated, sp.And) and stated.has(sp.Or) and answers is self.formulas:
                # It is simpler to say if two cases may share a wall on which both are right.
                rivals = [each for each in rivals if not self._serves_too(answer, own, each)]
                stated = sp.And(*separating(self._regions, own, rivals + missed))
            cases.append((stated, answer))
        poles = against_poles(answers)
        admitted = [r for r in others if not (r.samples and is_true(~sp.And(*poles), r.witness))]
        return cases, (*separating(self._regions, answers, admitted), *poles)

    def _serves_too(self, formulas: sp.Tuple, own: Sequence[Region], wall: Region) -> bool:
        if wall.is_open or not wall.samples or not any(wall.borders(each) for each in own):
            return False
        return not self._is_singular(formulas, wall) and self._judge.holds(formulas, wall)


def _bounds(functions: sp.Tuple, t: sp.Symbol) -> sp.Tuple:
    return sp.Tuple(*(right for each in functions for _, right, _ in pieces(each, t)[:-1]))


def _sums_a_root(part: sp.Expr) -> bool:
    sums = sp.Tuple(*part.atoms(sp.Add))
    return sums.has(sp.Abs) or any(not each.exp.is_integer for each in sums.atoms(sp.Pow))
