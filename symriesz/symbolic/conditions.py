"""Short conditions that tell some regions from others."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symriesz.symbolic.cuts import pole_parameters
from symriesz.symbolic.probes import sign_of
from symriesz.symbolic.regions import Region, Regions

_RELATIONS = {
    sp.Gt: (1,), sp.Lt: (-1,), sp.Eq: (0,), sp.Ge: (0, 1), sp.Le: (-1, 0), sp.Ne: (-1, 1),
}  # fmt: skip


def separating(
    regions: Regions, inside: Collection[Region], outside: Collection[Region]
) -> list[sp.Basic]:
    """Conditions that all hold `inside`, and not all `outside`."""
    everywhere = list(regions)
    tests = [(index, relation) for index in range(len(regions.cuts)) for relation in _RELATIONS]
    truth = np.array(
        [
            [each.signs[index] in _RELATIONS[relation] for each in everywhere]
            for index, relation in tests
        ],
        dtype=bool,
    ).reshape(len(tests), len(everywhere))
    wanted, barred = (np.array([r in some for r in everywhere]) for some in (inside, outside))
    # What is no polynomial is dropped first, then the weakest, and of equals the longest.
    plain = [bool(regions.cuts[index].is_polynomial()) for index, _ in tests]
    size = [sp.count_ops(regions.cuts[index]) for index, _ in tests]
    order = sorted(range(len(tests)), key=lambda n: (plain[n], -truth[n].sum(), -size[n]))

    def shared(members: np.ndarray) -> list[int]:
        return [each for each in order if truth[each, members].all()]

    def admitted(kept: Sequence[int]) -> Any:
        return truth[list(kept)].all(axis=0)

    def fewest(kept: list[int], against: np.ndarray) -> list[int]:
        for test in list(kept):
            if not (admitted([each for each in kept if each != test]) & against).any():
                kept.remove(test)
        return kept

    def written(kept: Sequence[int]) -> list[sp.Basic]:
        return [comparison(regions.cuts[tests[each][0]], tests[each][1]) for each in sorted(kept)]

    common = shared(wanted)
    left_in, alternatives, covered = barred & admitted(common), [], np.zeros_like(wanted)
    while left_in.any() and (wanted & ~covered).any():
        members = np.zeros_like(wanted)
        for index in [*np.flatnonzero(wanted & ~covered), *np.flatnonzero(wanted & covered)]:
            members[index] = True
            members[index] = not (admitted(shared(members)) & left_in).any()
        alternatives.append(fewest(shared(members), left_in))
        covered |= admitted(alternatives[-1])
    found = written(fewest(common, barred & covered if alternatives else barred))
    choices = _independent([frozenset(each) for each in alternatives]) if alternatives else []
    return found + [sp.Or(*(sp.And(*written(list(e))) for e in own)) for own in choices]


def _independent(alternatives: Collection[frozenset[int]]) -> list[set[frozenset[int]]]:
    """(a and c) or (a and d) or (b and c) or (b and d) is (a or b) and (c or d)."""
    for test in sorted(frozenset().union(*alternatives)):
        partners = frozenset().union(*(each for each in alternatives if test in each)) - {test}
        sides = [{each - partners for each in alternatives}, {e & partners for e in alternatives}]
        if min(map(len, sides)) > 1 and len(sides[0]) * len(sides[1]) == len(set(alternatives)):
            return [choice for side in sides for choice in _independent(side)]
    return [set(alternatives)]


def conjunction(*conditions: sp.Basic) -> sp.Basic:
    """Without an "or" of which one alternative is stated anyway."""
    parts = sp.And.make_args(sp.And(*conditions))
    return sp.And(*(p for p in parts if not (isinstance(p, sp.Or) and set(p.args) & set(parts))))


def comparison(quantity: sp.Expr, relation: Any) -> sp.Basic:
    """`quantity > 0` or the like, solved for a symbol if it is linear in one."""
    for symbol in sorted(quantity.free_symbols, key=lambda each: (each.name != "x", each.name)):
        slope = quantity.diff(symbol)
        if slope.is_number and slope.is_nonzero:
            bound = sp.expand(symbol - quantity / slope)
            return relation(symbol, bound) if slope > 0 else relation(bound, symbol).reversed
    constant, rest = quantity.as_coeff_Add()
    return relation(rest, -constant)


def against_poles(formulas: Mapping[Region, sp.Tuple]) -> list[sp.Basic]:
    """Conditions against the poles at 0, -1, -2, ... of a parameter, if the regions reach them."""
    lowest: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
    for region in (each for each in formulas if each.samples):
        for parameter in pole_parameters(formulas[region]):
            shift, rest = sp.expand(parameter).as_coeff_Add()
            if sign_of(parameter, region.witness) < 0:
                lowest[rest, shift % 1] = min(shift, lowest.get((rest, shift % 1), shift))
    bounds: dict[sp.Expr, list[sp.Expr]] = {}
    for (rest, fraction), shift in lowest.items():
        whole = (rest + fraction) * (-1 if rest.could_extract_minus_sign() else 1)
        bounds.setdefault(whole, []).append(rest + shift)
    conditions = []
    for whole, positive in bounds.items():
        # Between two bounds that are at most 1 apart, there is no whole number to spare.
        room = len(positive) != 2 or not (sp.Add(*positive) - 1).is_nonpositive
        between = sp.And(*(comparison(each, sp.Gt) for each in positive), room)
        conditions.append(sp.Or(between, sp.Ne(whole, sp.floor(whole))))
    return conditions
