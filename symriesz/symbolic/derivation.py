"""What the symbolic search is asked, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from symriesz.symbolic.lidstone import pair_count

CHECK_DIGITS = 20
HIGHEST_ORDER = 8
_SYMBOLIC = (
    "formulas", "remainder", "conditions", "special", "chains", "chain_conditions",
    "special_chains",
)  # fmt: skip


@dataclass(frozen=True)
class Task:
    """The representer of `kernel` for the norm of `order`; for None, its integral.

    It is wanted only for the values of the symbols `where` says.
    """

    kernel: sp.Expr
    t: sp.Symbol
    left: sp.Expr
    right: sp.Expr
    order: int | None
    where: sp.Basic = sp.true

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        return self.left, self.right

    @property
    def symbols(self) -> list[sp.Symbol]:
        """Every symbol but t, in a fixed order."""
        free = sp.Tuple(self.kernel, *self.ends, self.where).free_symbols - {self.t}
        return sorted(free, key=sp.default_sort_key)

    @property
    def length(self) -> sp.Expr:
        """What has to be positive for the domain to be one."""
        return sp.S.One if self.right == sp.oo else self.right - self.left

    def with_values(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Task":
        kernel, left, right = (each.xreplace(values) for each in (self.kernel, *self.ends))
        return Task(kernel, self.t, left, right, self.order, self.where.xreplace(values))

    @property
    def integrations(self) -> int:
        """How many repeated antiderivatives the answer takes."""
        return 1 if self.order is None else 2 * self.order


@dataclass(frozen=True)
class Derivation:
    """Checked formulas for the kernel less `remainder`, which has to be integrated numerically.

    `formulas` are η^(order), η and the moments of the kernel against Lidstone's polynomials; or,
    without an order, the integral. They hold under the `conditions`. Each entry of `special` is
    (condition, *formulas), for values at which the general ones are 0/0.

    `chains` are the antiderivatives, each with the fields of a report's `Case`. They hold under
    `chain_conditions`, which can be wider, and `special_chains` stand in for them as `special`
    does for the formulas. `methods` has the rules that gave each antiderivative.
    """

    formulas: tuple[sp.Expr, ...]
    remainder: sp.Expr
    conditions: tuple[sp.Basic, ...] = ()
    special: tuple[sp.Tuple, ...] = ()
    chains: tuple[sp.Tuple, ...] = ()
    chain_conditions: tuple[sp.Basic, ...] = ()
    special_chains: tuple[sp.Tuple, ...] = ()
    methods: tuple[tuple[str, ...], ...] = ()
    checks: int = 0
    timed_out: bool = False

    def expressions(self) -> sp.Tuple:
        return sp.Tuple(*(getattr(self, name) for name in _SYMBOLIC))

    def with_expressions(self, parts: sp.Tuple) -> "Derivation":
        values: Any = [tuple(each) if isinstance(each, sp.Tuple) else each for each in parts]
        return replace(self, **dict(zip(_SYMBOLIC, values, strict=True)))

    def provided(self, conditions: Sequence[sp.Basic]) -> "Derivation":
        """Under further conditions, which its special values are under too."""

        def narrowed(entries: Sequence[sp.Tuple]) -> tuple[sp.Tuple, ...]:
            return tuple(sp.Tuple(sp.And(key, *conditions), *rest) for key, *rest in entries)

        return replace(
            self,
            conditions=(*conditions, *self.conditions),
            chain_conditions=(*conditions, *self.chain_conditions),
            special=narrowed(self.special),
            special_chains=narrowed(self.special_chains),
        )

    @classmethod
    def nothing(cls, task: Task, timed_out: bool = False) -> "Derivation":
        """What is known without a search."""
        if task.order == 0:
            return cls((task.kernel, task.kernel), sp.S.Zero)
        count = 1 if task.order is None else 2 + 2 * pair_count(task.order)
        return cls((sp.S.Zero,) * count, task.kernel, timed_out=timed_out)


def equations(condition: sp.Basic) -> dict[sp.Symbol, sp.Expr]:
    """The values that the condition of a special value gives to symbols."""
    parts = [each for each in sp.And.make_args(condition) if isinstance(each, sp.Eq)]
    return {each.lhs: each.rhs for each in parts if each.lhs.is_Symbol}
