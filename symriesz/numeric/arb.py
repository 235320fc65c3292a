"""Special functions by Arb where python-flint is installed: up to 100 times as fast as mpmath.

A value is taken only if its ball shows it to be real and right to the last bit.
"""

from collections.abc import Callable, Sequence
from typing import Any

from mpmath.libmp import from_man_exp

from symriesz.numeric import balls
from symriesz.numeric.balls import flint

_GUARD_BITS = (24, 120, 500)

# Those at which mpmath is slower: sympy's name, and Arb's where it differs. Each is a method of the
# last argument.
_NAMES = """erfc erfi expint fresnels:fresnel_s fresnelc:fresnel_c polylog airyai:airy_ai
    airybi:airy_bi bessely:bessel_y besseli:bessel_i besselk:bessel_k uppergamma:gamma_upper
    lowergamma:gamma_lower"""
_METHODS = {name.split(":")[0]: name.split(":")[-1] for name in _NAMES.split()}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: lambda *z, method=method: getattr(z[-1], method)(*z[:-1])
        for name, method in _METHODS.items()
    },
    "airyaiprime": lambda z: z.airy_ai(derivative=1),
    "airybiprime": lambda z: z.airy_bi(derivative=1),
    "elliptic_e": lambda z, *m: flint.acb.elliptic_e_inc(z, *m) if m else z.elliptic_e(),
    "elliptic_f": lambda angle, m: flint.acb.elliptic_f(angle, m),
    "elliptic_pi": lambda *z: (flint.acb.elliptic_pi_inc if z[2:] else flint.acb.elliptic_pi)(*z),
    "zeta": lambda s, *offset: s.zeta(*offset),
}


def value(name: str, arguments: Sequence[Any], context: Any) -> Any | None:
    """The function of mpmath numbers, in their context; None if it is left to mpmath."""
    if flint is None or name not in FUNCTIONS:
        return None
    for guard in _GUARD_BITS:
        # K's series cancels by 3z bits. If that is half of them, Arb integrates, for many minutes.
        if name == "besselk" and 2 * abs(arguments[-1]) < context.prec + guard:
            guard += int(6 * abs(arguments[-1]))
        with balls.precision(context.prec + guard):
            found = FUNCTIONS[name](*map(_box, arguments))
        if not (found.is_finite() and found.imag.contains(0)):
            return None
        if found.real.rel_accuracy_bits() > context.prec:
            mantissa, exponent = map(int, found.real.mid().man_exp())
            return context.make_mpf(from_man_exp(mantissa, exponent, context.prec, "n"))
    return None


def _box(number: Any) -> Any:
    sign, mantissa, exponent, _ = number._mpf_
    return flint.acb(flint.arb((int(-mantissa if sign else mantissa), int(exponent))))
