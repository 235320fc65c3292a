"""Definite integrals, and representers from one sampling of the kernel."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from symriesz.errors import KernelError, PrecisionError
from symriesz.numeric.adaptive import edges_for, resolve
from symriesz.numeric.arithmetic import Arithmetic
from symriesz.numeric.lambdified import Family
from symriesz.numeric.mesh import Mesh
from symriesz.numeric.series import Series, antiderivative, green_slope

_ROWS_PER_MESH = 32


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
    folded = family.expression.xreplace({t: start + reach * (1 / t - 1)}) * reach / t**2
    # A function of exp(t) alone would overflow under that map, and is algebraic under this one.
    growth = {node: node.args[0].diff(t) for node in family.expression.atoms(sp.exp) if node.has(t)}
    hidden = family.expression.xreplace(dict.fromkeys(growth, sp.Dummy()))
    if not hidden.has(t) and all(rate.is_Integer for rate in growth.values()):
        powers = {node: node.xreplace({t: start}) / t**rate for node, rate in growth.items()}
        folded = family.expression.xreplace(powers) / t
    try:
        return integrals(family.of(folded), (sp.S.Zero, sp.S.One), arithmetic)
    except (KernelError, PrecisionError) as error:
        raise type(error)(
            f"the tail of {family.expression} from {t} = {start} to infinity diverges, is not "
            "real, or oscillates without decaying fast enough; use a finite domain"
        ) from error


class Integrated:
    """The representers of sampled kernels, by cumulative integration."""

    def __init__(self, mesh: Mesh, kernel_samples: np.ndarray, order: int) -> None:
        self._order = order
        self._slope, at_left = green_slope(antiderivative(mesh, kernel_samples))
        # The integrals of the kernel against the lines that are 1 at one end and 0 at the other.
        self.moments = np.stack([-at_left, at_left + mesh.integrate(kernel_samples)], axis=1)

    def samples(self) -> np.ndarray:
        """The derivative of the representers that the norm measures, on the mesh."""
        return self.derivative(self._order).samples()

    def derivative(self, derivative: int) -> Series:
        """The representers or a derivative of them, up to the order of the norm."""
        top = -self._slope if self._order == 1 else self._slope.antiderivative()
        if derivative == self._order:
            return top
        slope = top if self._order == 1 else green_slope(top.antiderivative())[0]
        return slope if derivative == 1 else slope.antiderivative()


def integrate_kernels(
    family: Family, ends: Sequence[sp.Expr], order: int, arithmetic: Arithmetic
) -> tuple[Integrated, np.ndarray]:
    """The representers of a family on a mesh of its own, and log2 of each kernel's L1 norm."""
    mesh, (samples,), (mass,) = resolve([family], edges_for([family], ends, arithmetic), arithmetic)
    return Integrated(mesh, samples, order), mass
