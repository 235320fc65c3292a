"""A solution: a function to call, with the record of how it was found."""

import math
from fractions import Fraction
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np
import sympy as sp

from symriesz.errors import InputError, warn
from symriesz.inversion import doubts, nonnegative, summary
from symriesz.inversion.fitting import Fit
from symriesz.inversion.functions import Function, Functions, float_points
from symriesz.inversion.options import Options
from symriesz.inversion.posterior import Posterior
from symriesz.inversion.rules import Choice
from symriesz.inversion.spectrum import log_norm
from symriesz.numeric.arithmetic import DOUBLE, Multiple, to_mpf
from symriesz.numeric.inputs import Constants, binary
from symriesz.numeric.lambdified import Family, as_fractions
from symriesz.text import numbers

if TYPE_CHECKING:
    from symriesz.inversion.system import System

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

    def __init__(self, system: "System", fit: Fit, choice: Choice, options: Options) -> None:
        self.problem = system.problem
        self.kappa, self.rule, self.reason = choice.kappa, options.rule or "given", choice.reason
        self._system, self._fit, self._choice, self._spectrum = system, fit, choice, fit.spectrum
        level = fit.spectrum.level
        self.dps = round(level.digits) if isinstance(level.arithmetic, Multiple) else 16
        self.digits = max(int(fit.correct_digits(choice)), 0)
        self._factors = fit.filter_factors(choice)
        self._amplitudes = self._factors * fit.projection.components / fit.spectrum.values
        self._coefficients = fit.spectrum.coefficients(self._amplitudes[None, :])
        free = (level.space.free_shapes.T * fit.projection.free).sum(axis=1)
        super().__init__(fit.spectrum.functions(self._coefficients, level.base + free))
        self._lift = nonnegative.Lift(level.space, np.zeros(0), np.zeros(0))
        self._nonnegative = options.nonnegative
        if options.nonnegative:
            self._make_nonnegative()

    def _make_nonnegative(self) -> None:
        if any(value is not None and value < 0 for value in self.problem.boundary):
            raise InputError(
                f"nonnegative=True contradicts the boundary values {self.problem.boundary}"
            )
        spectrum, before = self._spectrum, self._functions
        level, wide, space = spectrum.level, spectrum.arithmetic, spectrum.level.space
        posterior, points, multipliers, height, size = nonnegative.lift(
            lambda t: before.at_floats(t)[0],
            self._posterior,
            level.double_mesh.points.at(DOUBLE).value,
        )
        if not (len(points) or height):
            return
        amplitudes, on_leaks, on_shapes = map(wide.cast, posterior.expand(points, multipliers))
        change = spectrum.coefficients(amplitudes[None, :])
        singular = spectrum.functions(change)
        leaking = (spectrum.free_estimators * on_leaks[:, None]).sum(axis=0)[None, :]
        shapes = (space.free_shapes.T * (on_shapes + height)).sum(axis=1)[None, :]
        self._functions = (
            before + singular + Functions(space, level.mesh, level.combine(leaking), shapes)
        )
        self._coefficients = self._coefficients + change + leaking
        cushion = nonnegative.cushion(space)
        self._lift = nonnegative.Lift(
            space,
            np.append(points, cushion.points),
            np.append(multipliers * posterior.strength**2, height * cushion.weights),
        )
        self.digits = min(self.digits, int(-math.log10(max(height / size, nonnegative.TOLERANCE))))
        self.reason += "; lifted to zero where it was negative"
        if self.rule != "given":
            log_residual = log_norm(self._residuals * spectrum.weights, wide)
            for doubt in doubts.about_residual(self._fit, log_residual, "the nonnegative solution"):
                warn(doubt)

    def _at_floats(self, points: np.ndarray, derivative: int) -> np.ndarray:
        return super()._at_floats(points, derivative) + self._lift(points, derivative)

    def _at_fractions(self, points: list[Fraction], derivative: int) -> np.ndarray:
        return super()._at_fractions(points, derivative) + self._lift(
            DOUBLE.array(points), derivative
        )

    @property
    def rank(self) -> int:
        """The number of nonzero eigenvalues of the Gram matrix."""
        return len(self._system._reference(self._spectrum))

    @property
    def eigenvalues(self) -> list[mpmath.mpf]:
        """The nonzero eigenvalues, falling; of the weighted matrix if the data have weights."""
        return self._system._reference(self._spectrum).eigenvalues

    @property
    def alpha(self) -> mpmath.mpf | None:
        """The parameter of Tikhonov's filter; None for TEIG."""
        return None if self._choice.log_crossover is None else to_mpf(self._fit.alpha(self._choice))

    @property
    def coefficients(self) -> list[mpmath.mpf]:
        """c_j, one for each datum."""
        return [to_mpf(value) for value in self._coefficients[0]]

    @property
    def boundary(self) -> tuple[mpmath.mpf, mpmath.mpf]:
        """f(a) and f(b), as given or as estimated."""
        left, right = self(list(self.problem.interval.ends))
        return left, right

    @property
    def norm(self) -> mpmath.mpf:
        """The L2 norm of f'', or of f' for order 1."""
        functions = self._functions
        square = functions.mesh.integrate(functions.samples * functions.samples)
        if self.problem.order == 1:  # the samples lack the slope of γ
            square = square + np.diff(functions.offsets[0]) ** 2 / functions.mesh.length
        return to_mpf(
            functions.mesh.arithmetic.sqrt(np.abs(square + self._lift.added_square(functions)))[0]
        )

    @cached_property
    def _residuals(self) -> np.ndarray:
        fit, spectrum = self._fit, self._spectrum
        if len(self._lift.points):
            lifted = spectrum.level.representers().at_floats(self._lift.points) @ self._lift.weights
            return spectrum.level.data_of(self._functions) + lifted - fit.projection.data
        dropped = spectrum.in_data_space(((self._factors - 1) * fit.projection.components)[None, :])
        return (dropped[0] - fit.projection.rest) / spectrum.weights

    @property
    def residuals(self) -> list[mpmath.mpf]:
        """Fitted less given value, for each datum."""
        return [to_mpf(value) for value in self._residuals]

    @property
    def residual(self) -> mpmath.mpf:
        """The Euclidean norm of the residuals."""
        return to_mpf(self._spectrum.arithmetic.sqrt((self._residuals * self._residuals).sum()))

    @property
    def noise(self) -> Any:
        """The standard deviation of a datum, as stated or estimated: a float, or one for each."""
        weights = self._fit.weighting.log_weights
        if self._fit.exact:
            return 0.0
        return (
            math.exp(self._fit.log_noise)
            if weights is None
            else np.exp(self._fit.log_noise - weights)
        )

    def singular_function(self, index: int) -> Function:
        """The orthonormal function η̂ of the eigenvalue `index`, counted from 1."""
        spectrum = self._system._reference(self._spectrum)
        index = numbers.integer(index, "the index of a singular function", 1, len(spectrum))
        amplitudes = spectrum.arithmetic.cast(np.eye(1, len(spectrum), index - 1))
        return Function(spectrum.functions(spectrum.coefficients(amplitudes)))

    def max_error(self, points: int = _ERROR_POINTS) -> mpmath.mpf:
        """The largest deviation from the exact solution, over equally spaced points."""
        return to_mpf(np.abs(self._errors(points)).max())

    def _errors(self, points: int) -> np.ndarray:
        if self.problem.exact is None:
            raise InputError("the error needs the exact solution; give exact= in the problem")
        domain, arithmetic = self.problem.interval, self._spectrum.level.arithmetic
        count = numbers.integer(points, "points", 2, 100_000)
        left, right = as_fractions(domain.ends, 3 * arithmetic.bits)
        places = [left + (right - left) * Fraction(index, count - 1) for index in range(count)]
        exact = Family(self.problem.exact, domain.t)
        truth = exact(
            Constants([domain.left, *places[1:-1], domain.right]), arithmetic, np.zeros(count)
        )
        return self._at_fractions(places, 0) - truth[0]

    def as_sympy(self) -> sp.Expr:
        """γ + Σ c_j η_j, with an `Integral` for each representer that has no closed form."""
        rows, space = self._system._rows, self._functions.space
        precision = 2 * self.dps + 20  # the terms cancel, within each formula and between them

        def as_float(value: Any) -> sp.Expr:
            return sp.Float(to_mpf(value), precision) if value else sp.S.Zero

        t, (a, b) = space.domain.t, space.domain.ends
        ends = [
            as_float(e) if given is None else given
            for given, e in zip(self.problem.boundary, self.boundary)
        ]
        terms = [ends[0] * (b - t) / (b - a), ends[1] * (t - a) / (b - a)]
        terms += [as_float(c) * eta for c, eta in zip(self._coefficients[0], rows.expressions())]
        terms += [
            as_float(w) * space.point_representer(sp.Rational(p), 0, 0)
            for p, w in zip(self._lift.points, self._lift.weights)
        ]
        inside = sp.Add(*terms)
        return (
            sp.Piecewise((inside, t < b), (ends[1], True)) if space.domain.half_infinite else inside
        )

    @cached_property
    def _posterior(self) -> Posterior:
        return Posterior(self._fit, self._factors)

    def std(self, t: Any) -> Any:
        """The standard deviation that the noise of the data causes at `t`."""
        points = float_points(self._functions.space, t)
        return np.sqrt(self._posterior.noise_variance(points.ravel())).reshape(points.shape)[()]

    def band(self, t: Any, level: float = 0.95) -> tuple[Any, Any]:
        """The two ends of a pointwise credible band, which also covers what the data miss."""
        if not 0 < numbers.positive_float(level, "level") < 1:
            raise InputError(f"level must be between 0 and 1, not {level}")
        points = float_points(self._functions.space, t)
        reach = NormalDist().inv_cdf((1 + level) / 2) * np.sqrt(
            self._posterior.variance(points.ravel())
        )
        middle = self._at_floats(points.ravel(), 0)
        lower = (
            np.maximum(middle - reach, np.minimum(middle, 0))
            if self._nonnegative
            else middle - reach
        )
        return lower.reshape(points.shape)[()], (middle + reach).reshape(points.shape)[()]

    def resolution(self, point: Any, t: Any) -> Any:
        """The resolution kernel R(point, t): but for noise and boundary terms, the solution at
        `point` is the integral of R(point, t) times the true f(t).
        """
        space, rows = self._functions.space, self._system._rows
        points, arithmetic = float_points(space, t), self._spectrum.level.arithmetic
        weights = self._posterior.data_weights(float(float_points(space, point)))
        if any(block.derivative is not None for block in rows.blocks):
            warn("the resolution kernel leaves out the point masses of the values and slopes")
        kernels = np.vstack(
            [
                each(binary(points.ravel()), arithmetic, np.zeros(points.size))
                for each in rows.kernels
            ]
        )
        return (kernels * weights[:, None]).sum(axis=0).astype(float).reshape(points.shape)[()]

    def __repr__(self) -> str:
        return f"<Solution: {summary.parameter(self)} ({self.reason}), {self.digits} digits>"

    def _repr_markdown_(self) -> str:
        rows = [f"| {label} | {text} |" for label, text in summary.facts(self)]
        return "\n".join([self.problem._repr_markdown_(), "", "| Solution | |", "|:--|:--|", *rows])
