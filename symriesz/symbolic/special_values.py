"""A kernel's derivation, and then that of each wall on which its formulas are 0/0 or fail."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symriesz.numeric.singular import NOT_FINITE
from symriesz.symbolic.conditions import comparison, conjunction
from symriesz.symbolic.cover import Cover
from symriesz.symbolic.derivation import Derivation, Task, equations
from symriesz.symbolic.integrator import Rule
from symriesz.symbolic.probes import is_true
from symriesz.symbolic.regions import Region, TooManyRegions, Wall
from symriesz.symbolic.scope import NoClosedForm
from symriesz.symbolic.statement import Statement

_MOST_WALLS = 8


def derivations(task: Task, last_resort: Rule | None) -> Iterator[Derivation]:
    """Ever more complete ones. Raises `NoClosedForm` before the first, or not at all."""
    cover = Cover(task, last_resort)
    for _ in cover.grow():
        yield Statement(cover).derivation()
    stated = Statement(cover)
    yield (found := stated.derivation())
    served = set(stated.formulas) & set(stated.chains or stated.formulas)
    lacking = [r for r in cover.regions if r not in served and cover.judge.exists(r)]
    walls: list[Wall] = []
    for wall in dict.fromkeys(sample.wall for each in lacking for sample in each.samples):
        if wall and not any(_lies_in(wall, other) for other in walls):
            walls.append(wall)
    for wall in walls[:_MOST_WALLS]:
        regions = [r for r in lacking if any(_lies_in(each.wall, wall) for each in r.samples)]
        with suppress(NoClosedForm, TooManyRegions):
            there = _at_wall(task, wall)
            _confirm(there, cover, regions, wall)
            special = [sp.Tuple(sp.And(*there.conditions), *there.formulas), *there.special]
            if all(each in stated.formulas for each in regions):
                special = []
            chains = [
                sp.Tuple(sp.And(condition, *there.chain_conditions), *rest)
                for condition, *rest in there.chains
            ]
            if all(each in stated.chains for each in regions):
                chains = []
            else:
                chains += there.special_chains
            found = replace(
                found,
                special=_extended(found.special, special, wall),
                special_chains=_extended(found.special_chains, chains, wall),
            )
            yield found


def _lies_in(wall: Wall, other: Wall) -> bool:
    return all(sp.expand((symbol - value).xreplace(dict(wall))) == 0 for symbol, value in other)


def _at_wall(task: Task, wall: Wall) -> Derivation:
    for symbol, value in wall:
        there = task.with_values({symbol: value})
        if _is_undefined(there.kernel):
            try:
                there = replace(there, kernel=sp.limit(task.kernel, symbol, value))
            except Exception as error:  # it fails with errors of every type
                raise NoClosedForm from error
        if _is_undefined(there.kernel):
            raise NoClosedForm
        task = there
    powers = [each for each in sp.ordered(task.kernel.atoms(sp.Pow)) if each.base == 0]
    if sp.Tuple(*powers).has(task.t):
        raise NoClosedForm
    found = _complete(replace(task, kernel=task.kernel.xreplace(dict.fromkeys(powers, sp.S.Zero))))
    return found.provided([comparison(each.exp, sp.Gt) for each in powers])


def _is_undefined(kernel: sp.Expr) -> bool:
    return kernel.has(*NOT_FINITE, sp.Limit)


@lru_cache(maxsize=64)
def _complete(task: Task) -> Derivation:
    return list(derivations(task, None))[-1]


def _confirm(there: Derivation, cover: Cover, regions: Sequence[Region], wall: Wall) -> None:
    """Check against the kernel itself, since sympy's limit of it can be wrong."""
    for region in (each for each in regions if each.samples[0].wall == wall):
        if is_true(sp.And(*there.conditions), region.witness):
            if not cover.judge.holds(there.formulas, Region(region.signs, region.samples[:1])):
                raise NoClosedForm
            return


def _extended(
    known: Sequence[sp.Tuple], entries: Sequence[sp.Tuple], wall: Wall
) -> tuple[sp.Tuple, ...]:
    """With more entries, whose conditions gain the equations of the wall that they lie on."""
    extended = {key: rest for key, *rest in known}
    for condition, *rest in entries:
        inner = equations(condition)
        values = [(symbol, sp.expand(value.xreplace(inner))) for symbol, value in wall]
        key = conjunction(*(sp.Eq(*each, evaluate=False) for each in values), condition)
        extended.setdefault(key, rest)
    return tuple(sp.Tuple(key, *rest) for key, rest in extended.items())
