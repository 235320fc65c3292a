"""One row of an accuracy table: a solve on exact data, and intervals that hold its errors."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import mpmath
import numpy as np

from symriesz import limits
from symriesz.display import summary
from symriesz.display.accuracy import SHOWN_DIGITS
from symriesz.display.digits import scientific, shared_digits
from symriesz.errors import SymrieszError, collecting_doubts
from symriesz.experiments.comparisons import InDoubles
from symriesz.numeric.adaptive import edges_for, resolve
from symriesz.numeric.arithmetic import Multiple, bits_for, to_fraction, to_mpf
from symriesz.numeric.lambdified import Family
from symriesz.numeric.mesh import Mesh, log2
from symriesz.problem.problem import Problem, exact_on
from symriesz.proof import Enclosure
from symriesz.solution.integral import STRETCHES, overlaid
from symriesz.solution.solution import Solution, errors
from symriesz.solution.system import assemble

POINTS = 1001
_FIRST_DIGITS, _KEPT_DIGITS = 45, 12
# An error known to this many digits all but always rounds to the digits shown.
_AMPLE_DIGITS = SHOWN_DIGITS + 3
Range = tuple[mpmath.mpf, mpmath.mpf]


class Row(NamedTuple):
    """What could not be computed is None, and `note` says why.

    Each error lies in its range; if `proven`, the maximum error provably does. An error has only
    its correct digits, and if it has none, it is the upper end of its range: for the maximum
    error, `is_bound` says so.
    """

    n: int
    order: int | None
    max_error: mpmath.mpf | None = None
    l2_error: mpmath.mpf | None = None
    rate: float | None = None
    rank: int | None = None
    condition: mpmath.mpf | None = None
    dps: int | None = None
    double_error: float | None = None
    proven: bool = False
    is_bound: bool = False
    max_range: Range | None = None
    l2_range: Range | None = None
    note: str = ""


class _Solved:
    """`resolution` is how far a value of f may be off, and `range` holds the maximum error."""

    def __init__(self, problem: Problem, digits: float) -> None:
        self.system = assemble(problem, digits=min(math.ceil(digits), limits.DIGITS))
        self.f = f = self.system.solve(noise=0)
        error = f.max_error(POINTS)
        size = max(to_mpf(summary.size(f)), error)
        self.resolution = mpmath.fdiv(size, 10**f.digits, prec=53)
        self.range = _around(error, self.resolution)

    @cached_property
    def condition(self) -> mpmath.mpf | None:
        values = self.f.eigenvalues
        return mpmath.fdiv(values[0], values[-1], prec=53) if values else None

    @property
    def is_ample(self) -> bool:
        low, high = map(to_fraction, self.range)
        return (high - low) * 10**_AMPLE_DIGITS <= low


def measure(problem: Problem, n: int, digits: int | None, prove: bool) -> Row:
    with collecting_doubts() as notes:
        solved = _Solved(problem, digits or _FIRST_DIGITS)
        if digits is None and not solved.is_ample and solved.condition:
            # An error far below 1 / condition is most likely zero, which no precision resolves.
            solved = _Solved(problem, _FIRST_DIGITS + _log10(solved.condition))
        proof = _proven(problem, digits or solved.f.digits // 2 + 5, notes) if prove else None
        if proof and proof[0] and not solved.is_ample:  # so that the L2 error keeps up
            lacking = _log10(solved.resolution) - _log10(proof[0]) + _AMPLE_DIGITS + 1
            solved = _Solved(problem, solved.f.digits + lacking)
        f, (low, high) = solved.f, solved.range
        if f.kappa < f.rank:
            notes.append(f"the data are not exact, so {f.kappa} of {f.rank} eigenvalues are kept")
        if proof and (proof[0] > high or proof[1] < low):
            notes.append(f"the proof refutes the solver's own figure, {scientific(high)}")
        largest, l2 = proof or solved.range, _l2_range(f, solved.resolution)
        return Row(
            n, problem.order, _figure(largest), _figure(l2), rank=f.rank, dps=f.dps,
            condition=solved.condition, double_error=_double_error(solved),
            proven=proof is not None, is_bound=shared_digits(largest, SHOWN_DIGITS) is None,
            max_range=largest, l2_range=l2, note="; ".join(dict.fromkeys(notes)),
        )  # fmt: skip


def rate(before: Row, row: Row) -> float | None:
    """The p of an error that falls as 1 / n**p, if it is known to two decimals."""
    if not (before.max_range and row.max_range and before.max_range[0] and row.max_range[0]):
        return None
    low, high = (
        (_log10(earlier) - _log10(later)) / math.log10(row.n / before.n)
        for earlier, later in zip(before.max_range, reversed(row.max_range))
    )
    return (low + high) / 2 if high - low < 1e-3 else None


def _proven(problem: Problem, digits: int, notes: list[str]) -> Range | None:
    try:
        return Enclosure(problem, digits).max_error(POINTS)
    except SymrieszError as refusal:
        notes.append(str(refusal))
        return None


def _l2_range(f: Solution, resolution: mpmath.mpf) -> Range:
    """By Gauss rules between the breakpoints of both functions, until two rules agree."""
    domain, arithmetic = f.problem.interval, Multiple.holding(bits_for(2 * _KEPT_DIGITS))
    exact = [Family(f.problem.exact, domain.t)]
    panels = resolve(exact, edges_for(exact, domain.ends, arithmetic), arithmetic).mesh.panels
    floor = mpmath.fmul(resolution, math.sqrt(domain.right - domain.left), prec=53)
    norms: list[Any] = []
    for stretch in STRETCHES:
        mesh = Mesh(overlaid(panels, f.curve.panels, stretch, arithmetic), arithmetic)
        points = [*map(to_fraction, mesh.points.at(arithmetic).value)]
        values = arithmetic.cast(errors(f, points))[None, :]
        norms.append(arithmetic.sqrt(mesh.integrate(values * values))[0])
        change = abs(norms[-1] - norms[-2]) if norms[1:] else math.inf
        if change <= floor or change * 10**_AMPLE_DIGITS <= norms[-1]:
            break
    return _around(to_mpf(norms[-1]), to_mpf(change + norms[-1] / 10**_KEPT_DIGITS + floor))


def _double_error(solved: _Solved) -> float | None:
    """None where the problem is past the range of doubles."""
    system = solved.system
    if system.precisions.double is None:
        return None
    t = np.linspace(*system.problem.norm_scale.float_ends, POINTS)
    with np.errstate(all="ignore"):
        try:
            values = InDoubles(system).solve(None, t)
        except np.linalg.LinAlgError:
            return None
        error = float(np.abs(values - exact_on(system.problem, t)).max())
    return error if math.isfinite(error) and (error or not solved.range[0]) else None


def _around(value: mpmath.mpf, radius: mpmath.mpf) -> Range:
    low = mpmath.fsub(value, radius, prec=64, rounding="f")
    return max(low, mpmath.mpf(0)), mpmath.fadd(value, radius, prec=64, rounding="c")


def _figure(bounds: Range) -> mpmath.mpf:
    text = shared_digits(bounds, _KEPT_DIGITS)
    return bounds[1] if text is None else mpmath.mpf(text, prec=53)


def _log10(value: Any) -> float:
    return log2(to_fraction(value)) * math.log10(2)
