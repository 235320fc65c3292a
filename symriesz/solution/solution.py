"""A solution: a function to call, with the record of how it was found."""

import math
from fractions import Fraction
from functools import cached_property
from statistics import NormalDist
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symriesz.display import solution_plots, summary
from symriesz.errors import InputError, warn
from symriesz.gram.precision import Precisions
from symriesz.numeric.arithmetic import to_mpf
from symriesz.numeric.inputs import Constants, binary
from symriesz.numeric.lambdified import Family, as_fractions
from symriesz.problem.problem import as_given
from symriesz.proof.enclosure import Enclosure
from symriesz.regularization.estimate import Estimate
from symriesz.regularization.nonnegative import Constrained
from symriesz.regularization.observations import Observations
from symriesz.regularization.options import Options
from symriesz.solution import expression
from symriesz.solution.function import Function, float_points
from symriesz.solution.integral import Integral
from symriesz.solution.posterior import Draws, Posterior, extra_unknowns, values_at
from symriesz.text import numbers

_ERROR_POINTS = 1001


class Solution(Function):
    """f = γ + Σ c_j η_j. Call it at points of the domain.

    Attributes
    ----------
    kappa : int
        The number of eigenvalues kept; for Tikhonov's filter, the number above `alpha`.
    rule, reason : str
        What chose the parameter, and why.
    digits : int
        How many digits of this regularized solution are correct, relative to its size.
    dps : int
        The working precision.
    """

    def __init__(
        self,
        precisions: Precisions,
        observed: Observations,
        linear: Estimate,
        estimate: Estimate | Constrained,
        options: Options,
    ) -> None:
        super().__init__(estimate.function)
        self.problem, self.precisions, self.estimate = observed.problem, precisions, estimate
        self.kappa, self.reason = estimate.choice.kappa, estimate.choice.reason
        self.rule, self.digits = options.rule or "given", max(int(estimate.digits), 0)
        precise = estimate is linear and linear.spectrum.gram.is_precise
        self.dps = round(linear.spectrum.samples.digits) if precise else 16
        self._observed, self._linear, self._nonnegative = observed, linear, options.nonnegative

    @property
    def rank(self) -> int:
        """The number of nonzero eigenvalues of the Gram matrix."""
        return len(self.precisions.reference(self.estimate.spectrum))

    @property
    def eigenvalues(self) -> list[mpmath.mpf]:
        """The nonzero eigenvalues, falling; of the weighted matrix if the data have weights."""
        return self.precisions.reference(self.estimate.spectrum).eigenvalues

    @property
    def alpha(self) -> mpmath.mpf | None:
        """The parameter of Tikhonov's filter; None for TEIG."""
        choice, wide = self.estimate.choice, self.estimate.spectrum.arithmetic
        return None if choice.log_crossover is None else to_mpf(choice.alpha(wide)[0])

    @property
    def coefficients(self) -> list[mpmath.mpf]:
        """c_j, one for each real datum."""
        return [to_mpf(value) for value in self.estimate.coefficients]

    @property
    def boundary(self) -> tuple[mpmath.mpf, mpmath.mpf]:
        """f(a) and f(b), as given or as estimated."""
        left, right = self(list(self.problem.interval.ends))
        return left, right

    @property
    def norm(self) -> mpmath.mpf:
        """The L2 norm of the derivative of the problem's order, in its scale."""
        return to_mpf(self.curve.norms()[0])

    @property
    def extra(self) -> dict[str, mpmath.mpf]:
        """The value of each extra unknown."""
        return dict(zip(self.problem.extras, map(to_mpf, self.estimate.extras)))

    @property
    def fitted(self) -> np.ndarray:
        """The data that the solution gives, in doubles; complex if any equation is."""
        given, residuals = self.estimate.fit.data.given, self.estimate.residuals
        return as_given(self.problem, given.astype(float) + residuals.astype(float))

    @property
    def residuals(self) -> list[Any]:
        """Fitted less given value, for each datum."""
        values = as_given(self.problem, self.estimate.residuals)
        if not self.problem.row_is_imaginary.any():
            return [to_mpf(value) for value in values]
        return [mpmath.mp.make_mpc((to_mpf(v.real)._mpf_, to_mpf(v.imag)._mpf_)) for v in values]

    @property
    def residual(self) -> mpmath.mpf:
        """The Euclidean norm of the residuals."""
        residuals = self.estimate.residuals
        return to_mpf(self.curve.arithmetic.sqrt((residuals * residuals).sum()))

    @property
    def chi2(self) -> float:
        """The mean of (residual / noise)² over the real data; NaN if they are exact."""
        fit, wide = self.estimate.fit, self.estimate.spectrum.arithmetic
        if fit.exact:
            return math.nan
        logs = wide.log_abs(wide.cast(self.estimate.residuals) * fit.spectrum.weights)
        return float(np.mean(np.exp(np.minimum(2 * (logs - fit.log_noise), 700))))

    @property
    def noise(self) -> Any:
        """The standard deviation of a datum, as stated or estimated: a float, or one for each."""
        fit, place = self.estimate.fit, self.problem.datum_of_row
        if fit.exact or fit.noise.log_weights is None:
            return 0.0 if fit.exact else math.exp(fit.log_noise)
        deviations = np.exp(fit.log_noise - fit.noise.log_weights)
        return np.bincount(place, deviations) / np.bincount(place)

    def singular_function(self, index: int) -> Function:
        """The orthonormal function η̂ of the eigenvalue `index`, counted from 1."""
        spectrum = self.precisions.reference(self.estimate.spectrum)
        index = numbers.integer(index, "the index of a singular function", 1, len(spectrum))
        return Function(spectrum.singular_function(index - 1))

    def max_error(self, points: int = _ERROR_POINTS) -> mpmath.mpf:
        """The largest deviation from the exact solution, over equally spaced points."""
        return to_mpf(np.abs(errors(self, even_points(self, points))).max())

    def integrate(self, weight: Any = 1, limits: Any = None) -> mpmath.mpf:
        """∫ weight f dt, over the domain or between two `limits`, to the digits of f."""
        return to_mpf(Integral(self.problem, weight, limits).of(self.curve, self.digits)[0])

    def enclosure(self, t: Any) -> tuple[Any, Any]:
        """(low, high), which provably hold the minimal-norm solution at `t`; lists for a list.

        It is for exact data with every eigenvalue kept, and needs the `fast` extra.
        """
        return self._enclosure(t)

    @cached_property
    def _enclosure(self) -> Enclosure:
        found = self.estimate
        if not found.fit.exact:
            raise InputError(
                "only the solution of exact data can be enclosed, but these carry an error "
                f"({found.fit.noise.source}); give exact numbers or an expression, and digits="
            )
        if found.choice.log_crossover is not None or self.kappa < len(found.spectrum):
            raise InputError(
                "only the minimal-norm solution can be enclosed, but this one is regularized; "
                "leave out kappa, alpha, rule and nonnegative"
            )
        return Enclosure(self.problem, self.precisions.wanted, self._observed.values)

    def as_sympy(self) -> sp.Expr:
        """γ + Σ c_j η_j, with an `Integral` for each representer that has no closed form."""
        if isinstance(self.estimate, Constrained):
            return expression.of_spline(self.estimate.function)
        return expression.of_estimate(self.estimate, self.digits, float(summary.size(self)))

    @cached_property
    def _posterior(self) -> Posterior | Draws:
        found = self.estimate
        return Draws(found) if isinstance(found, Constrained) else Posterior(found)

    def std(self, t: Any) -> Any:
        """The standard deviation that the noise of the data causes at `t`."""
        points = float_points(self.space, t)
        variances = self._posterior.noise_variance(values_at(self.space, points.ravel()))
        return np.sqrt(variances).reshape(points.shape)[()]

    def band(self, t: Any, level: float = 0.95) -> tuple[Any, Any]:
        """The two ends of a pointwise credible band, which also covers what the data miss."""
        if not 0 < numbers.positive_float(level, "level") < 1:
            raise InputError(f"level must be between 0 and 1, not {level}")
        if not self.problem.order:
            raise InputError(
                "at order 0 the norm bounds no value of f, so there is no band; use std"
            )
        points = float_points(self.space, t)
        variances = self._posterior.variance(values_at(self.space, points.ravel()))
        reach = NormalDist().inv_cdf((1 + level) / 2) * np.sqrt(variances)
        middle = self.curve.at_floats(points.ravel())[0]
        lower = np.maximum(middle - reach, np.minimum(middle, 0) if self._nonnegative else -np.inf)
        return lower.reshape(points.shape)[()], (middle + reach).reshape(points.shape)[()]

    def integral_std(self, weight: Any = 1, limits: Any = None) -> float:
        """The deviation of `integrate` from the truth: by the noise, and by what the data miss."""
        return math.sqrt(self._posterior.variance(Integral(self.problem, weight, limits).probe)[0])

    @property
    def extra_std(self) -> dict[str, float]:
        """The same for each extra unknown."""
        if not self.problem.extras:
            return {}
        variances = self._posterior.variance(extra_unknowns(self.space))
        return dict(zip(self.problem.extras, np.sqrt(variances).tolist()))

    def resolution(self, point: Any, t: Any) -> Any:
        """The resolution kernel R(point, t): but for noise and boundary terms, the solution at
        `point` is the integral of R(point, t) times the true f(t). It knows no constraint.
        """
        points, samples = float_points(self.space, t), self.estimate.spectrum.samples
        probe = values_at(self.space, np.array([float(float_points(self.space, point))]))
        weights = Posterior(self._linear).data_weights(probe)
        if any(block.derivative is not None for block in self.problem.blocks):
            warn("the resolution kernel leaves out the point masses of the values and slopes")
        where, evenly = binary(points.ravel()), np.zeros(points.size)
        kernels = np.vstack([k(where, samples.arithmetic, evenly) for k in samples.rows.kernels])
        return (kernels * weights[:, None]).sum(axis=0).astype(float).reshape(points.shape)[()]

    def plot(self, ax: Any = None, *, band: bool | None = None, label: str | None = None) -> Any:
        """Draw it, by default with its band if the data are noisy. Returns the axes."""
        return solution_plots.solution(self, ax, band=summary.has_band(self, band), label=label)

    def __repr__(self) -> str:
        return summary.one_line(self)

    def _repr_markdown_(self) -> str:
        return summary.markdown(self)


def even_points(f: Solution, count: int) -> list[Any]:
    """Equally spaced points from end to end; the ends themselves are exact."""
    count, domain = numbers.integer(count, "points", 2, 100_000), f.problem.interval
    left, right = as_fractions(domain.ends, 3 * f.curve.arithmetic.bits)
    inside = [left + (right - left) * Fraction(index, count - 1) for index in range(1, count - 1)]
    return [domain.left, *inside, domain.right]


def errors(f: Solution, points: list[Any]) -> np.ndarray:
    """f less the exact solution at exact points, in the working precision."""
    if f.problem.exact is None:
        raise InputError("the error needs the exact solution; give exact= in the problem")
    arithmetic, exact = f.curve.arithmetic, Family(f.problem.exact, f.problem.interval.t)
    truth = exact(Constants(points), arithmetic, np.zeros(len(points)))
    return f.curve.at_fractions(as_fractions(points, 3 * arithmetic.bits))[0] - truth[0]
