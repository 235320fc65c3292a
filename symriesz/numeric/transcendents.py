"""The functions that mpmath lacks, defines otherwise than sympy, or gets wrong somewhere.

Each takes an mpmath context first.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from symriesz.numeric.polar import POLAR, polar_value

_MOST_STEPS = 10_000  # of a recurrence that mpmath climbs one at a time


def by_name(table: dict[str, Any]) -> dict[str, Callable[..., Any]]:
    """An entry for each word of each key."""
    return {name: entry for names, entry in table.items() for name in names.split()}


def lerch_phi(context: Any, z: Any, order: Any, offset: Any) -> Any:
    """The sum of z**n / (n + offset)**order over n >= 0, continued to z < -1.

    mpmath integrates for it, a hundred times slower.
    """
    if context.isnpint(offset):
        return context.nan
    if not context.isint(order) or order < 1 or z == 1 or (z < -1 and context.isint(offset)):
        return context.lerchphi(z, order, offset)
    s = int(order)
    if 0.9 < z < 1 and abs(offset) * (1 - z) < 50 and offset > -_MOST_STEPS:
        return _lerch_near_one(context, z, s, offset)
    if z > -0.5:
        return context.hyper([1, *[offset] * s], [offset + 1] * s, z) / offset**s
    # The terms below cancel by as much as the offset is near an integer.
    with context.extraprec(20 + (s + 1) * _nearness(offset)):
        if z >= -1:
            skipped = max(0, int(1 - offset))  # acceleration needs terms that fall steadily
            terms = [z**n / (n + offset) ** s for n in range(skipped + context.prec // 2)]
            total = sum(terms[:skipped]) + context.cohen_alt().update(terms[skipped:])[0]
        else:
            two_sided = context.taylor(lambda a: (-z) ** -a / context.sinpi(a), offset, s - 1)[-1]
            mirrored = lerch_phi(context, 1 / z, order, 1 - offset) / z
            total = (-1) ** (s - 1) * (context.pi * two_sided + mirrored)
    return +total


def _lerch_near_one(context: Any, z: Any, s: int, offset: Any) -> Any:
    """By its series in log z, where the one in z takes millions of terms."""
    with context.extraprec(40 + int(4 * abs(offset) * (1 - z))):
        u = context.log(z)
        power = context.one
        terms: list[Any] = []
        # Every other term may vanish, so two have to be small.
        while len(terms) <= s + 1 or sum(map(abs, terms[-2:])) > context.eps * abs(sum(terms)):
            if (n := s - len(terms)) == 1:
                factor = context.psi(0, s) - context.psi(0, offset) - context.log(-u)
            elif n > 1:
                factor = (-1) ** n * context.psi(n - 1, offset) / context.factorial(n - 1)
            else:
                factor = -context.bernpoly(1 - n, offset) / (1 - n)
            terms.append(power * factor)
            power *= u / len(terms)
        total = sum(terms) / z**offset
    return +total


def _lower_gamma(context: Any, order: Any, z: Any) -> Any:
    # For negative z, mpmath's own recurses without end.
    if z < 0:
        return z**order * context.hyp1f1(order, order + 1, -z) / order
    return context.gammainc(order, 0, z)


def _spherical_bessel(context: Any, order: Any, z: Any) -> Any:
    if z < 0:
        return (-1) ** order * _spherical_bessel(context, order, -z)
    if not z:
        return context.nan if order < 0 else context.mpf(not order)
    return context.sqrt(context.pi / (2 * z)) * context.besselj(order + 0.5, z)


def _bessel_i(context: Any, order: Any, z: Any) -> Any:
    return context.besseli(abs(order) if context.isint(order) else order, z)


def _polylog(context: Any, order: Any, z: Any) -> Any:
    return -context.log1p(-z) if order == 1 else context.polylog(order, z)


def _polygamma(context: Any, order: Any, z: Any) -> Any:
    if z < -_MOST_STEPS:
        return context.nan
    if context.isint(order) and order >= 0:
        return context.psi(order, z)
    # For other orders, sympy takes the function of Espinosa and Moll.
    with context.extraprec(context.prec):
        s, weight = order + 1, context.psi(0, -order) + context.euler
        total = (context.zeta(s, z, 1) + weight * context.zeta(s, z)) * context.rgamma(-order)
    return +total


def _lambert(context: Any, z: Any, branch: Any = 0) -> Any:
    return context.lambertw(z, int(branch)) if branch in (0, -1) else context.nan


def _hyper(context: Any, upper: Any, *rest: Any) -> Any:
    return context.hyper(rest[: int(upper)], rest[int(upper) : -1], rest[-1])


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "airyaiprime": lambda context, z: context.airyai(z, derivative=1),
    "airybiprime": lambda context, z: context.airybi(z, derivative=1),
    "besseli": _bessel_i,
    "hyper": _hyper,
    **{name: partial(polar_value, kind.part) for name, kind in POLAR.items()},
    "jn": _spherical_bessel,
    "laguerre": lambda context, degree, z: context.laguerre(degree, 0, z),
    "LambertW": _lambert,
    "lerchphi": lerch_phi,
    "lowergamma": _lower_gamma,
    "polygamma": _polygamma,
    "polylog": _polylog,
}


def _whole(z: Any) -> bool:
    return z.context.isint(z)


def _passes_one(angle: Any, parameter: Any) -> bool:
    """Whether parameter * sin(u)**2 exceeds 1 on the way to the angle, or to pi/2 for None."""
    context = parameter.context
    is_complete = angle is None or abs(angle) > context.pi / 2
    return parameter * (1 if is_complete else context.sin(angle) ** 2) > 1


def _third_kind_is_complex(n: Any, *rest: Any) -> bool:
    return _passes_one(rest[0] if rest[1:] else None, max(n, rest[-1]))


# Where the imaginary part can be too small to notice, or takes long to compute.
COMPLEX = by_name({
    "bessely besselk Chi loggamma": lambda *z: z[-1] < 0,
    "besselj besseli polygamma": lambda n, z: z < 0 and not _whole(n),
    "elliptic_e": lambda *z: _passes_one(z[0] if z[1:] else None, z[-1]),
    "elliptic_f": _passes_one,
    "elliptic_pi": _third_kind_is_complex,
    "expint": lambda n, z: z < 0 and not (_whole(n) and n <= 0),
    "lerchphi": lambda z, s, offset: z > 1 or (offset < 0 and not _whole(s)),
    "polylog": lambda s, z: z > 1 and not (_whole(s) and s <= 0),
    "uppergamma": lambda a, z: z < 0 and not (_whole(a) and a > 0),
    "zeta": lambda s, offset=1: offset < 0 and not _whole(s),
})  # fmt: skip


def _size(z: Any) -> int:
    return int(z.context.mag(z)) if z else 0


def _nearness(z: Any) -> int:
    """The bits by which z is near an integer without being one."""
    return -_size(z - z.context.nint(z))


# The bits that mpmath loses: it rounds 1 - z or z**2, cancels, or sums to an absolute tolerance.
LOSSES = by_name({
    "chebyshevt chebyshevu legendre": lambda n, z: -_size(z),
    "fresnels fresnelc": lambda z: 2 * _size(z),
    "expint uppergamma": lambda n, z: min(abs(n) * _size(z), 2 * abs(z)),
    "elliptic_e elliptic_f elliptic_pi": lambda *z: 10 + max(map(_nearness, z)),
    "polylog": lambda s, z: 10 + 2 * _nearness(s) + 4 * max(-s, 0),
    "zeta": lambda s, offset=0: 2 * max(s, 0) * max(_size(offset) - 1, 0),
})  # fmt: skip
