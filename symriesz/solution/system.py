"""`assemble` and `solve`: the Gram system at whatever precision the data and the user call for."""

from typing import Any

import mpmath
import numpy as np

from symriesz import limits
from symriesz.display.statement import problem_markdown
from symriesz.errors import InputError, warn
from symriesz.gram.data import shifted as shift
from symriesz.gram.data import stated_data
from symriesz.gram.matrix import gram_matrix
from symriesz.gram.precision import Precisions
from symriesz.gram.rows import Rows
from symriesz.numeric.arithmetic import to_mpf
from symriesz.problem.problem import Problem, as_given
from symriesz.progress import showing
from symriesz.regularization import doubts
from symriesz.regularization.noise import Trust
from symriesz.regularization.nonnegative import nonnegative as constrain
from symriesz.regularization.observations import Observations
from symriesz.regularization.options import Options
from symriesz.solution.method import at_sufficient_precision
from symriesz.solution.solution import Solution
from symriesz.symbolic.representer import Representer
from symriesz.text import numbers


def assemble(
    problem: Problem,
    *,
    digits: int | None = None,
    dps: int | None = None,
    order: int | None = None,
    progress: bool = False,
) -> "System":
    """Derive, integrate and factor once, for any number of data vectors.

    Parameters
    ----------
    digits : int, optional
        The correct digits wanted of a solution, relative to its size. Without it, exact data get
        20 digits, and noisy data are solved in double precision.
    dps : int, optional
        Pin the working precision instead.
    order : 0 to 8, optional
        In place of the problem's own.
    progress : bool
        Show a progress bar for work that lasts.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {problem!r}")
    if digits is not None:
        digits = numbers.integer(digits, "digits", 1, limits.DIGITS)
    if dps is not None:
        dps = numbers.integer(dps, "dps", 10, limits.WORKING_DIGITS)
    return System(problem if order is None else problem.with_order(order), digits, dps, progress)


def solve(
    problem: Problem,
    *,
    digits: int | None = None,
    dps: int | None = None,
    order: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Solution:
    """Assemble a problem and solve it; `options` are those of `System.solve`."""
    return assemble(problem, digits=digits, dps=dps, order=order, progress=progress).solve(
        **options
    )


class System:
    """An assembled problem. Higher precision is computed when first needed, and then kept."""

    def __init__(
        self, problem: Problem, digits: int | None, dps: int | None, progress: bool
    ) -> None:
        self.problem = problem
        self.precisions = Precisions(Rows(problem), digits, dps, progress)

    @property
    def rank(self) -> int:
        """The number of nonzero eigenvalues of the Gram matrix."""
        return len(self.precisions.reference())

    @property
    def eigenvalues(self) -> list[Any]:
        """The nonzero eigenvalues of the Gram matrix, falling."""
        return self.precisions.reference().eigenvalues

    @property
    def representers(self) -> list[Representer | None]:
        """One for each real equation; None for values and slopes, and in a scale other than t."""
        with showing(self.precisions.progress):
            return list(self.precisions.rows.representers)

    def rhs(self, *, shifted: bool = False) -> np.ndarray:
        """The problem's own data in doubles; if `shifted`, less the data of γ and of the tail."""
        samples = self.precisions.cheapest()
        data = shift(stated_data(samples), samples)
        return as_given(self.problem, (data.values if shifted else data.given).astype(float))

    def gram(self) -> Any:
        """The Gram matrix of the representers, as an `mpmath.matrix`."""
        entries = gram_matrix(self.precisions.complete()).entries()
        return mpmath.matrix([[to_mpf(entry) for entry in row] for row in entries])

    def solve(
        self,
        data: Any = None,
        *,
        rule: str | None = "auto",
        kappa: int | None = None,
        noise: Any = None,
        noise_norm: Any = None,
        tau: float = 1.1,
        filter: str | None = None,
        alpha: Any = None,
        nonnegative: bool | None = None,
    ) -> Solution:
        """The regularized minimal-norm solution.

        Parameters
        ----------
        data : sequence, optional
            Values in place of the right-hand sides, one equation after another.
        rule : "auto", "discrepancy", "lcurve", "gcv", "quasi-optimality" or "best"
        kappa : int, optional
            The number of eigenvalues to keep, in place of a rule.
        noise : float, sequence or text, optional
            The standard deviation of a datum: one for all, one each, "poisson" for counts, or a
            percentage such as "2%". Without it, the noise is estimated.
        noise_norm : float, optional
            The paper's ‖e‖, in place of `noise`.
        tau : float
            The factor of the discrepancy principle.
        filter : "teig" or "tikhonov"
        alpha : float, optional
            The parameter of Tikhonov's filter λ / (λ + α), in place of a rule.
        nonnegative : bool
            Find the best solution that is nowhere below zero. Off unless a problem file says so.
        """
        problem, precisions = self.problem, self.precisions
        if noise is None and noise_norm is None:
            noise = problem.defaults.get("noise")
        if nonnegative is None:
            nonnegative = problem.defaults.get("nonnegative", False)
        options = Options.checked(rule, kappa, alpha, filter, tau, nonnegative)
        observed = Observations(problem, data, noise, noise_norm)
        if options.rule == "discrepancy" and observed.deviations is None:
            raise InputError('rule="discrepancy" needs the noise; give noise= or noise_norm=')
        if options.rule == "best" and problem.exact is None:
            raise InputError('rule="best" needs the exact solution; give exact= in the problem')
        trust, automatic = Trust(observed, precisions.is_explicit), options.rule == "auto"
        with showing(precisions.progress):
            linear = at_sufficient_precision(precisions, trust, options)
            found = constrain(linear, options) if options.nonnegative else linear
            worries = list(doubts.about_data(linear, precisions.wanted))
            if not worries and not options.dictates_misfit:
                worries += doubts.about_residuals(linear.fit, found.residuals, found is not linear)
            if found is linear:
                worries[:0] = doubts.about_digits(
                    linear, automatic, precisions.digits, precisions.dps
                )
            for worry in worries:
                warn(worry)
            return Solution(precisions, observed, linear, found, options)

    def __repr__(self) -> str:
        return f"<System of {self.problem.size} data, {self.problem.interval}>"

    def _repr_markdown_(self) -> str:
        return problem_markdown(self.problem)
