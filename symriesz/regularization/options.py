"""The options of a solve, checked once."""

import difflib
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symriesz import limits, tuning
from symriesz.errors import InputError
from symriesz.numeric.arithmetic import bits_for
from symriesz.numeric.lambdified import as_fractions
from symriesz.text import numbers

RULES = ("auto", "discrepancy", "lcurve", "gcv", "quasi-optimality", "best")
FILTERS = ("teig", "tikhonov")


@dataclass(frozen=True)
class Options:
    """`rule` is None if κ or α is given."""

    rule: str | None
    kappa: int | None
    alpha: Fraction | None
    tikhonov: bool
    tau: float
    nonnegative: bool

    @property
    def dictates_misfit(self) -> bool:
        """Whether the user has said how much of the data to leave, be it more than noise."""
        return self.rule is None or (self.rule == "discrepancy" and self.tau > tuning.MISFIT_MARGIN)

    @classmethod
    def checked(
        cls, rule: Any, kappa: Any, alpha: Any, filter: Any, tau: Any, nonnegative: Any
    ) -> "Options":
        rule = _one_of("auto" if rule is None else rule, RULES, "rule")
        filter = _one_of(filter or ("teig" if alpha is None else "tikhonov"), FILTERS, "filter")
        if (kappa is not None) + (alpha is not None) + (rule != "auto") > 1:
            raise InputError("give only one of kappa, alpha and rule")
        if (kappa if filter == "tikhonov" else alpha) is not None:
            raise InputError('kappa belongs to the filter "teig", and alpha to "tikhonov"')
        if not isinstance(nonnegative, bool | np.bool_):
            raise InputError(f"nonnegative must be True or False, not {nonnegative!r}")
        if kappa is not None:
            kappa = numbers.integer(kappa, "kappa", 0, limits.NODES)
        if alpha is not None:
            value = numbers.number(alpha, "alpha").value
            if not value.is_positive:
                raise InputError(f"alpha must be positive, not {alpha}")
            (alpha,) = as_fractions([value], bits_for(limits.DIGITS + 10))
        chosen = rule if kappa is None and alpha is None else None
        tau = numbers.positive_float(tau, "tau")
        return cls(chosen, kappa, alpha, filter == "tikhonov", tau, bool(nonnegative))


def _one_of(given: Any, names: tuple[str, ...], what: str) -> str:
    known = {name.replace("-", ""): name for name in names}
    key = str(given).lower().replace("-", "").replace("_", "")
    if key not in known:
        close = difflib.get_close_matches(str(given), names, 1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise InputError(f"unknown {what} {given!r}; {hint}choose from {', '.join(names)}")
    return known[key]
