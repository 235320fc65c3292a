"""Functions of arrays of doubles, by NumPy and SciPy."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

ELEMENTARY: dict[str, Callable[..., Any]] = {
    "exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "tan": np.tan, "sinh": np.sinh,
    "cosh": np.cosh, "tanh": np.tanh, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "asinh": np.arcsinh, "acosh": np.arccosh, "atanh": np.arctanh, "Abs": np.abs,
    "floor": np.floor, "power": np.power, "sqrt": np.sqrt,
    "sech": lambda z: 2 * np.exp(-np.abs(z)) / (1 + np.exp(-2 * np.abs(z))),
    "csch": lambda z: -2 * np.sign(z) * np.exp(-np.abs(z)) / np.expm1(-2 * np.abs(z)),
    "sinc": lambda z: np.where(z == 0, 1, np.sin(z) / z),
    "erf": np.vectorize(math.erf, otypes=[float]), "erfc": np.vectorize(math.erfc, otypes=[float]),
}  # fmt: skip


class Special(NamedTuple):
    """A function of `scipy.special` and the arguments, with the bits that it loses at them.

    A loss of nan leaves the value to mpmath.
    """

    function: Callable[..., np.ndarray]
    loss: Callable[..., Any]

    def __call__(self, *arguments: np.ndarray) -> np.ndarray:
        import scipy.special  # a third of a second, which most kernels need not pay

        values = self.function(scipy.special, *arguments)
        return np.where(np.isnan(self.loss(*arguments)), np.nan, values)


def _if(trusted: Any, bits: Any) -> np.ndarray:
    return np.where(trusted, bits, np.nan)


def _by_order(whole: float, otherwise: float) -> Callable[..., np.ndarray]:
    """A loss that grows with the order, and is larger where that is not whole."""

    def loss(order: np.ndarray, z: np.ndarray) -> np.ndarray:
        growing = np.log2(np.abs(order) + 1) + whole
        return _if(np.abs(order) <= 100, np.maximum(growing, np.where(order % 1, otherwise, 0)))

    return loss


def _counts(order: np.ndarray) -> np.ndarray:
    return np.fmin(np.fmax(order, 0), 100).astype(int)


def _counted(order: np.ndarray, z: np.ndarray) -> np.ndarray:
    return _if(order == _counts(order), np.log2(_counts(order) + 1) + 4)


def _spherical_bessel(s: Any, order: np.ndarray, z: np.ndarray) -> np.ndarray:
    return s.spherical_jn(_counts(order), np.abs(z)) * np.where(z < 0, -1.0, 1.0) ** order


# The losses are about the largest found against mpmath; a test samples them again.
SPECIAL = {
    "fresnels": Special(lambda s, z: s.fresnel(z)[0], lambda z: 2),
    "fresnelc": Special(lambda s, z: s.fresnel(z)[1], lambda z: 2),
    "Si": Special(lambda s, z: s.sici(z)[0], lambda z: 2),
    "Ci": Special(lambda s, z: s.sici(z)[1], lambda z: _if(z > 0, 4)),
    "Shi": Special(lambda s, z: s.shichi(z)[0], lambda z: 3),
    "Chi": Special(lambda s, z: s.shichi(z)[1], lambda z: _if(z > 0, 3)),
    "Ei": Special(lambda s, z: s.expi(z), lambda z: 4),
    "expint": Special(lambda s, n, z: s.expn(_counts(n), z), _counted),
    "erfi": Special(lambda s, z: s.erfi(z), lambda z: 6),
    "erfinv": Special(lambda s, z: s.erfinv(z), lambda z: 2),
    "gamma": Special(lambda s, z: s.gamma(z), lambda z: 3),
    "loggamma": Special(lambda s, z: s.gammaln(z), lambda z: _if(z > 0, 5)),
    "polygamma": Special(
        lambda s, n, z: s.polygamma(_counts(n), np.where(z > 0, z, np.nan)), _counted
    ),
    "beta": Special(
        lambda s, a, b: s.beta(a, b), lambda a, b: _if((a > 0) & (b > 0) & (a + b < 40), 7)
    ),
    "lowergamma": Special(lambda s, a, z: s.gammainc(a, z) * s.gamma(a), _by_order(4, 6)),
    "uppergamma": Special(lambda s, a, z: s.gammaincc(a, z) * s.gamma(a), _by_order(3, 6)),
    "besselj": Special(lambda s, n, z: s.jv(n, z), _by_order(4, 8)),
    "bessely": Special(lambda s, n, z: s.yv(n, z), _by_order(4, 8)),
    "besseli": Special(lambda s, n, z: s.iv(n, z), _by_order(3, 5)),
    "besselk": Special(lambda s, n, z: s.kv(n, z), _by_order(4, 9)),
    "jn": Special(_spherical_bessel, _counted),
    "airyai": Special(lambda s, z: s.airy(z)[0], lambda z: 7),
    "airybi": Special(lambda s, z: s.airy(z)[2], lambda z: 7),
    "airyaiprime": Special(lambda s, z: s.airy(z)[1], lambda z: 7),
    "airybiprime": Special(lambda s, z: s.airy(z)[3], lambda z: 7),
    "elliptic_f": Special(lambda s, z, m: s.ellipkinc(z, m), lambda z, m: 3),
    "elliptic_k": Special(lambda s, m: s.ellipk(m), lambda m: 3),
    "elliptic_e": Special(lambda s, *z: s.ellipeinc(*z) if z[1:] else s.ellipe(*z), lambda *z: 3),
    "LambertW": Special(
        lambda s, z, k=0: s.lambertw(z).real, lambda z, k=0: _if((z > -0.3) & (k == 0), 2)
    ),
}
