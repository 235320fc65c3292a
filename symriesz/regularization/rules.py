"""Rules that choose the regularization parameter. One that has no answer raises `RuleError`."""

import math
from dataclasses import replace

import numpy as np

from symriesz import tuning
from symriesz.errors import InputError, RuleError
from symriesz.gram.spectrum import log_norm
from symriesz.memory import remembered
from symriesz.regularization.doubts import is_mostly_unfitted
from symriesz.regularization.estimate import Choice, Estimate
from symriesz.regularization.evidence import Evidence, log_sum
from symriesz.regularization.filters import Path, Tikhonov, Truncations, damped
from symriesz.regularization.fit import Fit
from symriesz.regularization.lcurve import corner
from symriesz.regularization.options import Options

_LOG_MARGIN = math.log(tuning.MISFIT_MARGIN)
_WHAT_LIMITS = {
    "working precision": "rounding error of the working precision",
    "rounding": "rounding error of the data",
}


def choose(fit: Fit, options: Options) -> Choice:
    count = len(fit.spectrum)
    if options.rule is None:
        return given(fit, options)
    if options.rule == "auto" or (not count and options.rule not in _HEURISTICS):
        return automatic(fit, options.tikhonov)
    return along(Tikhonov(fit) if options.tikhonov and count else Truncations(fit), options)


def along(path: Path, options: Options) -> Choice:
    """The choice of a classical rule among the solutions of a path."""
    fit = path.fit
    if options.rule == "discrepancy":
        size = fit.weighted.shape[-1]
        return discrepancy(path, fit.log_noise + math.log(options.tau * math.sqrt(size)))
    if options.rule == "best":
        return best(path)
    largest = fit.components.log_sizes.max(initial=float(fit.log_rest))
    if not fit.noise.known and largest < fit.noise.log_level + math.log(tuning.ROUNDING_MARGIN):
        raise RuleError(
            "the boundary values alone explain the data, so every norm and residual is zero "
            "and this rule has no answer; use kappa=0"
        )
    return _HEURISTICS[str(options.rule)](path)


def given(fit: Fit, options: Options) -> Choice:
    spectrum, alpha = fit.spectrum, options.alpha
    if alpha is not None:
        log_alpha = math.log(alpha.numerator) - math.log(alpha.denominator)
        return replace(damped(fit, log_alpha / 2, "as given"), given_alpha=alpha)
    assert options.kappa is not None
    if options.kappa > len(spectrum):
        reach = "the rank" if spectrum.complete else "the eigenvalues resolved at this precision"
        raise InputError(f"kappa is {options.kappa}; it must be from 0 to {len(spectrum)}, {reach}")
    return Choice(options.kappa, "as given")


def automatic(fit: Fit, tikhonov: bool = False) -> Choice:
    count, source = len(fit.spectrum), fit.noise.source
    if not count:
        return Choice(0, "no eigenvalue is above zero")
    if fit.exact:
        return Choice(count, "the data are exact, so every eigenvalue is used")
    if not (fit.noise.known or fit.shows_noise):
        return Choice(count, "too few data to estimate the noise, so they are fitted")
    noise = _WHAT_LIMITS.get(source, f"{source} noise")
    if source == "stated" and fit.noise.log_weights is not None and (kappa := _past_ripples(fit)):
        reason = f"the residual has fallen to about the {noise}"
        log_crossover = fit.spectrum.log_values[kappa - 1]
        return damped(fit, log_crossover, reason) if tikhonov else Choice(kappa, reason)
    if tikhonov:
        path = Tikhonov(fit)
        return path.choice(_nearest_filter(path), f"the least expected error at the {noise}")
    if (kappa := _signal_count(fit)) == count:
        return Choice(count, f"every component is above the {noise}")
    if source in _WHAT_LIMITS:
        return Choice(kappa, f"later components are lost in the {noise}")
    return Choice(kappa, f"later components are more likely noise than signal, at the {noise}")


@remembered
def _signal_count(fit: Fit) -> int:
    """Keep what is more signal than noise, less last components that hardly lower the residual."""
    likely = int((fit.evidence.signal_shares > 0.5).sum())
    sizes = fit.components.log_sizes[:likely] - fit.log_seen_noise
    gains = np.exp(np.minimum(2 * sizes, 50)) - tuning.PRICE_OF_A_COMPONENT
    return int(np.argmin(np.concatenate([np.cumsum(gains[::-1])[::-1], [0]])))


@remembered
def _past_ripples(fit: Fit) -> int | None:
    """The κ at the knee of the residuals, if that fits the data and the likeliest κ does not.

    Precise data where f is zero, such as empty channels, fill the leading components. They then
    make a smooth f = 0 likelier than one with the peak that the other data plainly show.
    """
    spectrum, first = fit.spectrum, _signal_count(fit)
    residuals = Estimate(fit, Choice(first, "")).residuals
    if not is_mostly_unfitted(fit, residuals):
        return None
    terms = (fit.projections[:, None] * spectrum.vectors / spectrum.weights)[first:]
    path = np.cumsum([residuals, *terms], axis=0)
    logs = np.array([log_norm(each, spectrum.arithmetic) for each in path], dtype=float)
    squares = np.exp(2 * np.minimum(logs - logs[0], 50))
    knee = int(np.argmin(squares - np.linspace(1, squares[-1], len(squares))))
    if 2 * knee > len(squares):  # no plateau follows, so the noise itself is being fitted
        return None
    log_noise = log_sum(2 * fit.noise.log_deviations) / 2
    return first + knee if logs[knee] < log_noise + _LOG_MARGIN < logs[0] else None


def _nearest_filter(path: Tikhonov) -> int:
    """The α whose filter comes nearest, in L2, to keeping just the signal of each component."""
    order = path.fit.spectrum.samples.space.order
    log_sizes = path.log_amplitudes - order * np.log(np.arange(1, len(path.data) + 1))
    with np.errstate(divide="ignore"):
        misses = np.log(np.abs(np.exp(path.log_kept) - path.fit.evidence.signal_shares))
    return int(np.argmin(log_sum(2 * (misses + log_sizes))))


def likeliest(fit: Fit, log_strengths: np.ndarray) -> tuple[Choice, np.ndarray]:
    """The mean α over equally likely strengths of the signal, and the likelihood of the data."""
    crossovers = fit.noise.log_level - log_strengths
    evidence = Evidence(fit.components, fit.noise.log_level, known=True, crossovers=crossovers)
    choice = Choice(len(fit.spectrum), "the likeliest under the prior", evidence.log_crossover)
    return choice, evidence.log_likelihood + fit.log_volume


def discrepancy(path: Path, log_bound: float) -> Choice:
    """The most regularized solution whose residual is at most τ‖e‖."""
    reason = "the residual first falls to τ‖e‖"
    if (excess := path.log_least_residual - log_bound) > 0:
        raise RuleError(
            f"no solution reaches the discrepancy: the smallest residual is "
            f"{math.exp(min(excess, 700)):.3g} times τ‖e‖; raise the noise or tau"
        )
    if isinstance(path, Tikhonov):
        return damped(path.fit, path.crossover_for(log_bound), reason)
    return Choice(1 + int(np.argmax(path.log_residuals[1:] <= log_bound)), reason)


def lcurve(path: Path) -> Choice:
    """The corner of the curve (log residual, log norm)."""
    rows = path.curve_rows
    points = np.stack([path.log_residuals[rows], path.log_norms[rows]], axis=1)
    return path.choice(int(rows[corner(points)]), "the corner of the L-curve")


def gcv(path: Path) -> Choice:
    """Generalized cross-validation: minimize residual / (data less parameters used)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        values = path.log_residuals - np.log(path.spare)
    return _interior_minimum(path, values, "the GCV function")


def quasi_optimality(path: Path) -> Choice:
    """The smallest step from one solution to the next."""
    return _interior_minimum(path, path.log_steps, "the quasi-optimality function")


def best(path: Path) -> Choice:
    """The least error in the norm of the space, against the exact solution."""
    first = int(isinstance(path, Truncations))  # the paper's κ starts at 1
    index = first + int(np.nanargmin(path.log_errors[first:]))
    return path.choice(index, "the least error against the exact solution")


_HEURISTICS = {"lcurve": lcurve, "gcv": gcv, "quasi-optimality": quasi_optimality}


def _interior_minimum(path: Path, values: np.ndarray, what: str) -> Choice:
    inner, finite = values[1:-1], np.isfinite(values)
    dips = (inner < values[:-2]) & (inner <= values[2:]) & finite[:-2] & finite[1:-1] & finite[2:]
    if not dips.any() or path.data.freedom < 3:
        raise RuleError(
            f"{what} has no minimum short of its ends; state the noise, or use another rule"
        )
    return path.choice(1 + int(np.argmin(np.where(dips, inner, np.inf))), f"the minimum of {what}")
