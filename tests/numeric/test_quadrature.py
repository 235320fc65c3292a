import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree

from symriesz.errors import KernelError
from symriesz.numeric.adaptive import edges_for, resolve
from symriesz.numeric.arithmetic import DOUBLE, Multiple, bits_for, to_mpf
from symriesz.numeric.inputs import Constants
from symriesz.numeric.lambdified import Family
from symriesz.numeric.quadrature import integrals

x, t = sp.symbols("x t")
third = sp.Rational(1, 3)


def integral(integrand, ends, arithmetic):
    return to_mpf(integrals(Family(integrand, t), sp.Tuple(*ends), arithmetic)[0])


@pytest.mark.parametrize(
    ("integrand", "ends", "expected"),
    [
        (sp.exp(sp.cos(t)), (0, sp.pi), sp.pi * sp.besseli(0, 1)),
        (sp.Abs(t - third), (0, 1), sp.Rational(5, 18)),
        (1 / sp.sqrt(sp.Abs(t - third)), (0, 1), 2 * sp.sqrt(third) + 2 * sp.sqrt(2 * third)),
        (sp.Abs(1 / t - 2), (sp.Rational(1, 4), 1), sp.S.Half),
        (sp.log(t) ** 2, (0, 1), 2),
        (t ** sp.Rational(-9, 10), (0, 1), 10),
        ((1 + t) ** sp.Rational(-11, 10), (0, sp.oo), 10),
        (sp.exp(-(10**12) * (t - third) ** 2), (0, 1), sp.sqrt(sp.pi) / 10**6),
        (1 / (1 + 10**10 * t**2), (-1, 1), 2 * sp.atan(10**5) / 10**5),
        (t**3 / (sp.exp(1000 * t) - 1), (0, 5), sp.pi**4 / 15 / 10**12),
        (sp.cos(300 * t) + 1, (0, 1), sp.sin(300) / 300 + 1),
        (sp.floor(4 * t), (0, 1), sp.Rational(3, 2)),
        (1 / (1 + t**2), (1, sp.oo), sp.pi / 4),
        (t * sp.exp(-t), (2, sp.oo), 3 * sp.exp(-2)),
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("arithmetic", "digits"), [(DOUBLE, 12), (Multiple.holding(bits_for(36)), 35)]
)
def test_known_integrals(integrand, ends, expected, arithmetic, digits, precise):
    assert agree(integral(integrand, ends, arithmetic), mpmath.mpf(sp.N(expected, 50)), digits)


@pytest.mark.parametrize(
    ("integrand", "ends", "cause"),
    [
        (1 / t, (0, 1), "not integrable"),
        (1 / (t - third) ** 2, (0, 1), "not integrable"),
        (1 / t, (1, sp.oo), "diverges"),
        (sp.sqrt(t), (-1, 1), "complex"),
    ],
)
def test_what_has_no_integral_is_refused(integrand, ends, cause):
    with pytest.raises(KernelError, match=cause):
        integral(integrand, ends, DOUBLE)


def test_special_functions_that_cancel_a_little_stay_in_doubles_and_say_so():
    """In the shadow of an edge, both Fresnel integrals are near -1/2."""
    kernel = (sp.fresnelc(x - t) + sp.S.Half) ** 2 + (sp.fresnels(x - t) + sp.S.Half) ** 2
    family, wide = Family(kernel, t, {x: Constants(range(-40, -10))}), Multiple.holding(60)
    edges = edges_for([family], (sp.S.Zero, sp.S.One), DOUBLE)
    mesh, (samples,), (masses,) = resolve([family], edges, DOUBLE)
    some = np.arange(0, 30, 7)
    errors = np.abs(samples[some] - family.take(some)(mesh.points, wide).astype(float))
    assert (mesh.integrate(errors) <= 2 ** (masses[some] - DOUBLE.target)).all()
    excess = masses - np.log2(mesh.integrate(samples))
    assert (excess > 0.5).all() and (excess < 11).all()
