"""What the symbolic search is asked, and what it answers."""

from dataclasses import dataclass

import sympy as sp

CHECK_DIGITS = 20


@dataclass(frozen=True)
class Task:
    """The representer of `kernel` for the norm of `order`; for order 0, its definite integral."""

    kernel: sp.Expr
    t: sp.Symbol
    left: sp.Expr
    right: sp.Expr
    order: int

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        return self.left, self.right

    @property
    def symbols(self) -> list[sp.Symbol]:
        """Every symbol but t, in a fixed order."""
        free = sp.Tuple(self.kernel, self.left, self.right).free_symbols - {self.t}
        return sorted(free, key=sp.default_sort_key)


@dataclass(frozen=True)
class Derivation:
    """Checked formulas for the kernel less `remainder`, which has to be integrated numerically.

    `formulas` are η^(order), η and the moments of the kernel against the two lines that are 1 at
    one end; or, for order 0, the integral. Each entry of `special` is (symbol, value, *formulas),
    for a value at which the general ones are 0/0.
    """

    formulas: tuple[sp.Expr, ...]
    remainder: sp.Expr
    conditions: tuple[sp.Basic, ...] = ()
    special: tuple[sp.Tuple, ...] = ()
    checks: int = 0
    timed_out: bool = False

    @classmethod
    def nothing(cls, task: Task, timed_out: bool = False) -> "Derivation":
        return cls((sp.S.Zero,) * (4 if task.order else 1), task.kernel, timed_out=timed_out)
