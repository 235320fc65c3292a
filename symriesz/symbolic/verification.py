"""Judge a region of a kernel's symbols by its samples: is there an integral, and is it this one?"""

from collections.abc import Sequence
from functools import cache

import numpy as np
import sympy as sp

from symriesz.errors import KernelError, PrecisionError
from symriesz.numeric.arithmetic import DOUBLE, Arithmetic, Multiple, bits_for
from symriesz.numeric.inputs import Constants
from symriesz.numeric.roots import derivative
from symriesz.symbolic.check import Reference
from symriesz.symbolic.derivation import CHECK_DIGITS, Task
from symriesz.symbolic.probes import is_true
from symriesz.symbolic.regions import Region, Sample
from symriesz.symbolic.validity import at_point, inspected

_PRECISE = Multiple.holding(bits_for(CHECK_DIGITS + 4))


class Judge:
    """Each quadrature and each verdict is remembered. `passed` has the samples that agreed."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.passed: set[Sample] = set()
        self._middles = cache(self._inspect)
        self._reference = cache(self._integrate)
        self._verdict = cache(self._compare)

    def may_exist(self, region: Region) -> bool:
        """Whether nothing speaks against the integral at first sight."""
        return all(self._middles(sample) is not None for sample in region.samples)

    def diverges(self, region: Region) -> bool:
        return any(self._reference(sample, DOUBLE) is False for sample in region.samples)

    def exists(self, region: Region) -> bool:
        if not self.may_exist(region):
            return False
        found = [self._reference(sample, DOUBLE) for sample in region.samples]
        return False not in found and any(found)

    def holds(self, formulas: Sequence[sp.Expr | None], region: Region) -> bool:
        return self.exists(region) and all(
            self._verdict(tuple(formulas), sample, DOUBLE) is not False for sample in region.samples
        )

    def holds_precisely(self, formulas: Sequence[sp.Expr], region: Region) -> bool:
        verdicts = (self._verdict(tuple(formulas), sample, _PRECISE) for sample in region.samples)
        return next((each for each in verdicts if each is not None), False)

    def has_values(self, expressions: Sequence[sp.Expr], region: Region) -> bool:
        """As they stand. Every other check takes the limit where a formula has none."""
        for sample in region.samples:
            kernel, points = at_point(self.task, dict(sample.point))[0], self._middles(sample)
            for each in expressions if points else ():
                if not (
                    kernel.of(each).rough(Constants(points or ()), _PRECISE).size < np.inf
                ).all():
                    return False
        return True

    def is_antiderivative(self, function: sp.Expr, region: Region) -> bool:
        slope = derivative(function, self.task.t)
        for sample in region.samples:
            kernel, _ = at_point(self.task, dict(sample.point))
            if not (middles := self._middles(sample)):
                return False
            try:
                points = Constants(middles)
                found, truth = (each(points, DOUBLE) for each in (kernel.of(slope), kernel))
            except (KernelError, PrecisionError):
                return False
            if not np.allclose(found, truth, rtol=1e-9, atol=0):
                return False
        return True

    def _inspect(self, sample: Sample) -> list | None:
        if not is_true(self.task.where, dict(sample.point)):
            return None
        # As exp(-t/x) at x = 0, the kernel has no value, and its limit would take long to deny.
        exponents = sp.Tuple(*(each.exp for each in self.task.kernel.atoms(sp.exp)))
        if exponents.xreplace(dict(sample.wall)).has(sp.zoo):
            return None
        try:
            return inspected(self.task, dict(sample.point)).middles
        except KernelError:
            return None
        except PrecisionError:
            return []

    def _integrate(self, sample: Sample, arithmetic: Arithmetic) -> Reference | bool | None:
        """False if there is no integral, and None if quadrature cannot tell."""
        kernel, ends = at_point(self.task, dict(sample.point))
        try:
            return Reference(kernel, ends, self.task.order, arithmetic, self._middles(sample) or ())
        except KernelError:
            return False
        except PrecisionError:
            # A gate that closes just at an end may hide a singularity from all but the quadrature.
            if self._middles(sample) and inspected(self.task, dict(sample.point)).is_zero:
                return Reference(kernel.of(sp.S.Zero), ends, self.task.order, arithmetic)
            return None

    def _compare(
        self, formulas: Sequence[sp.Expr | None], sample: Sample, arithmetic: Arithmetic
    ) -> bool | None:
        reference = self._reference(sample, arithmetic)
        if not isinstance(reference, Reference):
            return reference
        if agrees := bool(reference.agrees(formulas)[0]):
            self.passed.add(sample)
        return agrees
