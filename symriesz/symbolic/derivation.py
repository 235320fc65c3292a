"""What the symbolic search is asked, and what it answers."""

from dataclasses import dataclass

import sympy as sp

from symriesz.symbolic.lidstone import pair_count

CHECK_DIGITS = 20
HIGHEST_ORDER = 8


@dataclass(frozen=True)
class Task:
    """The representer of `kernel` for the norm of `order`; for None, its integral."""

    kernel: sp.Expr
    t: sp.Symbol
    left: sp.Expr
    right: sp.Expr
    order: int | None

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        return self.left, self.right

    @property
    def symbols(self) -> list[sp.Symbol]:
        """Every symbol but t, in a fixed order."""
        free = sp.Tuple(self.kernel, self.left, self.right).free_symbols - {self.t}
        return sorted(free, key=sp.default_sort_key)

    @property
    def integrations(self) -> int:
        """How many repeated antiderivatives the answer takes."""
        return 1 if self.order is None else 2 * self.order


@dataclass(frozen=True)
class Derivation:
    """Checked formulas for the kernel less `remainder`, which has to be integrated numerically.

    `formulas` are η^(order), η and the moments of the kernel against Lidstone's polynomials; or,
    without an order, the integral. Each entry of `special` is (symbol, value, *formulas), for a
    value at which the general ones are 0/0.
    """

    formulas: tuple[sp.Expr, ...]
    remainder: sp.Expr
    conditions: tuple[sp.Basic, ...] = ()
    special: tuple[sp.Tuple, ...] = ()
    checks: int = 0
    timed_out: bool = False

    @classmethod
    def nothing(cls, task: Task, timed_out: bool = False) -> "Derivation":
        """What is known without a search."""
        if task.order == 0:
            return cls((task.kernel, task.kernel), sp.S.Zero)
        count = 1 if task.order is None else 2 + 2 * pair_count(task.order)
        return cls((sp.S.Zero,) * count, task.kernel, timed_out=timed_out)
