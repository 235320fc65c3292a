"""Definite integrals, and representers from one sampling of the kernel."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import sympy as sp

from symriesz.errors import KernelError, PrecisionError
from symriesz.numeric.adaptive import edges_for, resolve
from symriesz.numeric.arithmetic import Arithmetic, Multiple
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.numeric.mesh import Mesh
from symriesz.numeric.series import Series, antiderivative, green_slope, interpolant

_ROWS_PER_MESH = 32
_WIDE = Multiple(512, 53)
_OSCILLATING = (sp.sin, sp.cos, sp.sinc, sp.besselj, sp.bessely)


def row_groups(family: Family, size: int = _ROWS_PER_MESH) -> list[np.ndarray]:
    """Few enough rows at a time that their breakpoints do not swamp a shared mesh."""
    return np.array_split(np.arange(len(family)), -(-len(family) // size))


def integrals(family: Family, ends: Sequence[sp.Expr], arithmetic: Arithmetic) -> np.ndarray:
    """The integral of each function, correct relative to the integral of its modulus."""
    if ends[1] == sp.oo:
        return _integrals_to_infinity(family, ends[0], arithmetic)
    results = []
    many_edges = len(edges_for([family.take(row_groups(family)[0])], ends, arithmetic)) > 4
    size = (_ROWS_PER_MESH if arithmetic.bits <= 53 else 1) if many_edges else len(family)
    for rows in row_groups(family, size):
        group = [family.take(rows)]
        mesh, (samples,), _ = resolve(group, edges_for(group, ends, arithmetic), arithmetic)
        results.append(mesh.integrate(samples))
    return np.concatenate(results)


def _integrals_to_infinity(family: Family, start: sp.Expr, arithmetic: Arithmetic) -> np.ndarray:
    t, reach = family.variable, sp.Abs(start) + 1
    power = _folding_power(family, start + reach)
    folded = family.expression.xreplace({t: start + reach * (t**-power - 1)})
    folded *= reach * power / t ** (power + 1)
    # A function of exp(t) alone would overflow under that map, and is algebraic under this one.
    growth = {node: node.args[0].diff(t) for node in family.expression.atoms(sp.exp) if node.has(t)}
    hidden = family.expression.xreplace(dict.fromkeys(growth, sp.Dummy()))
    if not hidden.has(t) and all(rate.is_Integer for rate in growth.values()):
        powers = {node: node.xreplace({t: start}) / t**rate for node, rate in growth.items()}
        folded = family.expression.xreplace(powers) / t
    try:
        if _keeps_oscillating(family, start, reach, arithmetic):
            raise PrecisionError
        return integrals(family.of(folded), (sp.S.Zero, sp.S.One), arithmetic)
    except (KernelError, PrecisionError) as error:
        raise type(error)(
            f"the tail of {family.expression} from {t} = {start} to infinity diverges, is not "
            "real, or oscillates without decaying fast enough; use a finite domain, or let f be "
            "0 at the cutoff"
        ) from error


def _keeps_oscillating(
    family: Family, start: sp.Expr, reach: sp.Expr, arithmetic: Arithmetic
) -> bool:
    """Whether waves still matter so far out that no mesh could follow them."""
    waves = [node.args[-1] for node in family.expression.atoms(*_OSCILLATING)]
    points = Constants([start + reach * n for n in (sp.Rational(1, 7), 1, 3, 30_001, 30_002)])
    phases = [np.abs(family.of(wave).rough(points).value) for wave in waves]
    if not phases:
        return False
    sizes = np.nan_to_num(family.rough(points, _WIDE).size, nan=-np.inf, neginf=-1e9)
    lasting = sizes[:, 3:].max(axis=1) > sizes[:, :3].max(axis=1) - arithmetic.target
    return bool((lasting & (np.ptp(phases, axis=2) > 1000).any(axis=0)).any())


def _folding_power(family: Family, scale: sp.Expr) -> int:
    """The m for which t = s**-m turns the slowest algebraic decay into a bounded function."""
    t = family.variable
    if any(node.has(t) for node in family.expression.atoms(sp.Function) if node.func != sp.log):
        return 1
    sizes = family.rough(Constants([scale * 2**40, scale * 2**80]), _WIDE).size
    with np.errstate(invalid="ignore"):
        excess = (sizes[:, 0] - sizes[:, 1]) / 40 - 1
    return math.ceil(1 / excess[excess > 0.02].min(initial=1) - 0.1)


class Integrated:
    """The representers of sampled kernels, by cumulative integration.

    They solve (-1)**order η^(2 order) = k, and their even derivatives vanish at both ends.
    """

    def __init__(self, mesh: Mesh, kernel_samples: np.ndarray, order: int) -> None:
        self._mesh, self._kernel_samples, self._order = mesh, kernel_samples, order
        self._chain: list[Series] = []
        self._slopes_at_left: list[np.ndarray] = []

    def _antiderivative(self, count: int) -> Series:
        if not count:
            return interpolant(self._mesh, self._kernel_samples)
        while (done := len(self._chain)) < count:
            if done:
                series = self._chain[-1].antiderivative()
            else:
                series = antiderivative(self._mesh, self._kernel_samples)
            if done % 2 == 0:
                series, at_left = green_slope(series)
                self._slopes_at_left.append(at_left)
            self._chain.append(series)
        return self._chain[count - 1]

    @cached_property
    def moments(self) -> np.ndarray:
        """The integrals of each kernel against Lidstone's polynomials below the order."""
        columns = []
        for done in range(0, self._order, 2):
            rise = self._antiderivative(done + 1).rise
            at_left = self._slopes_at_left[done // 2]
            columns += [-at_left, at_left + rise]
        return np.array(columns).reshape(-1, len(self._kernel_samples)).T

    def samples(self) -> np.ndarray:
        """The derivative of the representers that the norm measures, on the mesh."""
        return self.derivative(self._order).samples() if self._order else self._kernel_samples

    def derivative(self, derivative: int) -> Series:
        """The representers or a derivative of them, up to twice the order of the norm."""
        series = self._antiderivative(2 * self._order - derivative)
        return -series if self._order % 2 else series


def integrate_kernels(
    family: Family, ends: Sequence[sp.Expr], order: int, arithmetic: Arithmetic
) -> tuple[Integrated, np.ndarray]:
    """The representers of a family on a mesh of its own, and log2 of each kernel's L1 norm."""
    edges = edges_for([family], ends, arithmetic)
    mesh, (samples,), (mass,) = resolve([family], edges, arithmetic, 2 * order)
    return Integrated(mesh, samples, order), mass
