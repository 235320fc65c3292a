"""The solution under f >= 0: Tikhonov's functional, minimized over nonnegative splines.

Its parameter is chosen with the constraint in force, and the knots are refined where f bends.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from symriesz import tuning
from symriesz.errors import InputError
from symriesz.gram.splines import SplineBasis, Splines
from symriesz.numeric.arithmetic import DOUBLE
from symriesz.problem.problem import exact_on
from symriesz.progress import track
from symriesz.regularization import rules
from symriesz.regularization.cone import Cone
from symriesz.regularization.doubts import correlation, is_mostly_unfitted
from symriesz.regularization.estimate import Choice, Estimate
from symriesz.regularization.filters import Tikhonov, damped
from symriesz.regularization.fit import Fit
from symriesz.regularization.options import Options

_GRID_POINTS = 4001
_MOST_ROUNDS, _MOST_STEPS = 20, 12
_PATH_POINTS = 40


def nonnegative(linear: Estimate, options: Options) -> "Estimate | Constrained":
    """The linear estimate itself where the constraint does not bind."""
    fit, samples = linear.fit, linear.spectrum.samples
    boundary = samples.rows.problem.boundary
    if any(value is not None and value < 0 for value in boundary):
        raise InputError(f"nonnegative=True contradicts the boundary values {boundary}")
    points = samples.double_mesh.points.at(DOUBLE).value
    (values,) = linear.function.at_floats(np.append(points, samples.space.scale.grid(_GRID_POINTS)))
    is_nonnegative = values.min() >= -tuning.NEGATIVE_TOLERANCE / 2 * values.max()
    doubtful = options.rule == "auto" and _may_leave_signal(linear)
    if is_nonnegative and not doubtful:
        return linear
    log_crossover = _first_crossover(linear, options)
    cone = _cone(fit, SplineBasis.even(samples.space, _first_cells(linear)))
    if doubtful and (sharper := _sharper(fit, cone, log_crossover)) is not None:
        log_crossover = sharper
    elif is_nonnegative:
        return linear
    bend, misfit = tuning.LARGEST_BEND, math.inf
    for _ in track(iter(range(_MOST_ROUNDS)), "fitting f >= 0"):
        if options.rule is not None:
            log_crossover = _balanced(cone, log_noise(fit), log_crossover)
        found, before = cone.minimum(log_crossover), misfit
        bends, misfit = cone.basis.bends(found.coefficients), found.residual
        # Precise data see finer detail than the eye does: go on while that helps them.
        too_large = misfit > 1.1 * math.exp(log_noise(fit)) * math.sqrt(len(cone.data))
        if too_large and bends.max() <= bend and misfit < 0.9 * before:
            bend = bends.max() / 3
        if (finer := cone.basis.halved(bends > bend)) is None:
            break
        cone = _cone(fit, finer)
    if options.rule is None:
        choice = replace(linear.choice, log_crossover=log_crossover)
    elif options.rule == "auto":
        choice = damped(fit, log_crossover, "the greatest evidence")
    else:
        choice = rules.along(ConstrainedPath(fit, cone, log_crossover), options)
    return Constrained(linear, cone, replace(choice, reason=f"{choice.reason}, under f >= 0"))


def log_noise(fit: Fit) -> float:
    return max(fit.log_noise, fit.log_size + math.log(tuning.SPLINE_NOISE))


def _may_leave_signal(linear: Estimate) -> bool:
    fit, residuals = linear.fit, linear.residuals
    return bool(len(fit.spectrum) and fit.noise.is_measured) and (
        is_mostly_unfitted(fit, residuals) or correlation(fit, residuals) is not None
    )


def _sharper(fit: Fit, cone: Cone, start: float) -> float | None:
    """A smaller α, if its fit is far better than its parameters explain.

    A linear solution pays for a faint peak with ripples wherever f is zero, and so may give it up.
    """
    values = fit.spectrum.log_values
    last = max(values[-1], values[0] + math.log(tuning.SPLINE_NOISE))
    crossovers = start - np.arange(max(start - last, 0) + 1)
    level, price = math.exp(log_noise(fit)), tuning.PRICE_OF_A_COMPONENT
    costs = np.array(
        [(cone.minimum(c).residual / level) ** 2 + price * cone.parameters(c) for c in crossovers]
    )
    near = np.argmax(costs < costs.min() + 2 * tuning.CONVINCING_LAW)
    return float(crossovers[near]) if near else None


def _first_cells(linear: Estimate) -> int:
    cells = tuning.CELLS_PER_COMPONENT * linear.choice.kappa
    return min(max(cells, tuning.FEWEST_CELLS), tuning.MOST_CELLS // 2)


def _first_crossover(linear: Estimate, options: Options) -> float:
    """A given κ stands for the α that lies between its eigenvalue and the next."""
    values, choice = linear.spectrum.log_values, linear.choice
    if options.alpha is not None:
        return choice.log_crossover
    if not len(values):
        return 0.0
    kappa = choice.kappa
    if options.rule is not None:  # splines in doubles reach less far than the eigenpairs may
        kappa = min(kappa, int((values > values[0] + math.log(tuning.SPLINE_NOISE)).sum()))
    return float(np.mean([values[0] + 8, *values, values[-1] - 8][kappa : kappa + 2]))


def _cone(fit: Fit, basis: SplineBasis) -> Cone:
    samples, weights = fit.spectrum.samples, fit.spectrum.weights.astype(float)
    matrix, extra = basis.data(samples), samples.free[:, len(samples.space.shapes) :].astype(float)
    boundary = tuple(None if v is None else float(v) for v in samples.rows.problem.boundary)
    data = fit.data.given.astype(float) * weights
    return Cone(basis, matrix * weights[:, None], extra * weights[:, None], data, boundary)


def _balanced(cone: Cone, log_noise: float, start: float) -> float:
    """The α at which α ‖f‖² is one variance of the noise for each parameter in use.

    That is MacKay's condition for the greatest evidence, on the coefficients above zero.
    """
    current, low, high = start, -math.inf, math.inf
    for _ in range(_MOST_STEPS):
        norm = cone.minimum(current).norm
        wanted = tuning.NORM_PER_PARAMETER * cone.parameters(current)
        if not (norm and wanted):
            break
        step = min(max(log_noise + math.log(wanted) / 2 - math.log(norm) - current, -5), 5)
        if abs(step) < 0.1 or high - low < 0.2:
            break
        low, high = (current, high) if step > 0 else (low, current)
        current = current + step if low < current + step < high else (low + high) / 2
    return current


class ConstrainedPath(Tikhonov):
    """The nonnegative solutions for α within some decades of exp(2 `middle`)."""

    def __init__(self, fit: Fit, cone: Cone, middle: float) -> None:
        super().__init__(fit, middle + np.linspace(8, -8, _PATH_POINTS))
        self._cone = cone
        solved = [(cone.minimum(c), cone.parameters(c)) for c in track(self.log_crossovers, "path")]
        self._minima, self._parameters = zip(*solved)
        self._derivatives = np.array([m.coefficients for m in self._minima]) @ cone.basis.penalty.T

    @cached_property
    def log_residuals(self) -> np.ndarray:
        return np.log([each.residual + 1e-300 for each in self._minima])

    @property
    def log_least_residual(self) -> float:
        return float(self.log_residuals.min())

    @cached_property
    def log_norms(self) -> np.ndarray:
        return np.log([each.norm + 1e-300 for each in self._minima])

    @property
    def spare(self) -> np.ndarray:
        return len(self._cone.data) - len(self._cone.to_extra) - np.array(self._parameters)

    @property
    def log_steps(self) -> np.ndarray:
        return np.log(np.linalg.norm(np.gradient(self._derivatives, axis=0), axis=1) + 1e-300)

    @property
    def curve_rows(self) -> np.ndarray:
        return np.arange(_PATH_POINTS if self.data.freedom > 2 else 0)

    @property
    def log_errors(self) -> np.ndarray:
        basis, problem = self._cone.basis, self.fit.spectrum.samples.rows.problem
        points = basis.space.scale.near(basis.centres)
        splines = basis.at(basis.space.scale.position(points), 0).T
        truth = np.linalg.solve(splines, exact_on(problem, points))
        return np.log(np.linalg.norm(self._derivatives - basis.penalty @ truth, axis=1) + 1e-300)

    def log_residual_at(self, log_crossover: float) -> float:
        bounded = min(max(log_crossover, self.log_crossovers[-1]), self.log_crossovers[0] + 8)
        return math.log(self._cone.minimum(bounded).residual + 1e-300)

    def crossover_for(self, log_residual: float, halvings: int = 22) -> float:
        return super().crossover_for(log_residual, halvings)


class Constrained:
    """A nonnegative spline, with what an `Estimate` tells of itself."""

    def __init__(self, linear: Estimate, cone: Cone, choice: Choice) -> None:
        self.fit, self.spectrum, self.cone, self.choice = linear.fit, linear.spectrum, cone, choice
        found = cone.minimum(choice.log_crossover).coefficients
        self.function = Splines(cone.basis, found[None, :])
        weights = self.spectrum.weights.astype(float)
        left_over = cone.data - cone.matrix @ found
        self.extras = cone.to_extra @ left_over
        shapes = self.spectrum.samples.free[:, len(cone.basis.space.shapes) :].astype(float)
        self.residuals = shapes @ self.extras - left_over / weights
        # Where f is above zero, it is γ + Σ c_j η_j plus a spline of degree 2 order - 1.
        self.coefficients = -self.residuals * (weights * math.exp(-choice.log_crossover)) ** 2
        # With noise, the knots are part of the regularization; without, they are a source of error.
        error = max(cone.basis.bends(found).max() / 6, tuning.NEGATIVE_TOLERANCE)
        reach = tuning.SPLINE_DIGITS if self.fit.noise.is_measured else -math.log10(error)
        self.digits = min(linear.digits, reach)
