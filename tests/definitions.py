"""Every accepted function by its series or integral, in elementary functions of mpmath alone."""

from functools import cache
from itertools import count, product

import mpmath as mp
from mpmath import cos, cosh, exp, log, pi, quad, sin, sinh, sqrt


def series(term):
    total = 0
    for k in count():
        total += (added := term(k))
        if k > 30 and abs(added) <= abs(total) * mp.eps:
            break
    return total


def rising(a, k):
    return mp.fprod(a + j for j in range(k))


def polar_polylog(s, r, angle):
    z = r * mp.expj(angle)
    return (
        z * quad(lambda u: u ** (s - 1) / (exp(u) - z), [0, 0.5, 1, 2, 8, mp.inf]) / mp.fac(s - 1)
    )


def hyper(upper, lower, z):
    terms = [mp.mpf(1)]

    def term(k):
        ratio = mp.fprod(a + k for a in upper) / mp.fprod(b + k for b in [1, *lower])
        terms.append(terms[-1] * z * ratio)
        return terms[-2]

    return series(term)


def decaying(integrand, start=0):
    """The integral to infinity, of what falls like exp(-u) or faster."""
    return quad(integrand, [start + step for step in (0, 1, 8, 40, 300)])


@cache
def gamma(z):
    if z < 4:
        return gamma(z + 1) / z
    return decaying(lambda u: u ** (z - 1) * exp(-u))


def lowergamma(a, z):
    return z**a * series(lambda k: (-z) ** k / mp.factorial(k) / (a + k))


def lerchphi(z, s, a):
    if a < 1:
        return a**-s + z * lerchphi(z, s, a + 1)
    integrand = lambda v: 2 * v ** (2 * s - 1) * exp(-a * v * v) / (1 - z - z * mp.expm1(-v * v))  # noqa: E731
    return quad(integrand, [0, 1, 4, 16]) / gamma(s)


def zeta(s, a=1):
    """Hermite's integral, which holds for every s but 1."""
    if a < 1:
        return a**-s + zeta(s, a + 1)
    tail = quad(
        lambda u: sin(s * mp.atan(u / a)) / (1 + (u / a) ** 2) ** (s / 2) / mp.expm1(2 * pi * u),
        [0, 1, 5, 30],
    )
    return mp.mpf(a) ** -s * (0.5 + a / (s - 1) + 2 * tail)


def digamma(z):
    if z < 1:
        return digamma(z + 1) - 1 / z
    tail = quad(lambda u: u / (u * u + z * z) / mp.expm1(2 * pi * u), [0, 1, 5, 30])
    return log(z) - 1 / (2 * z) - 2 * tail


def polygamma(n, z):
    if n % 1 == 0:
        return (-1) ** (n + 1) * mp.factorial(n) * zeta(n + 1, z) if n else digamma(z)
    # Espinosa and Moll's, with the derivative of zeta's Mellin integral taken under the sign.
    weight = digamma(-n) + mp.euler - digamma(n + 1)
    mellin = decaying(lambda u: (log(u) + weight) * u**n * exp(-z * u) / -mp.expm1(-u))
    return mellin / gamma(n + 1) / gamma(-n)


def bessel(n, z, sign):
    if n < 0 and n % 1 == 0:
        return sign**n * bessel(-n, z, sign)
    return (z / 2) ** n * hyper([], [n + 1], sign * z * z / 4) / gamma(n + 1)


def bessely(n, z):
    tail = quad(
        lambda u: (exp(n * u) + mp.cospi(n) * exp(-n * u)) * exp(-z * sinh(u)), [0, 2, 4, 8]
    )
    return (quad(lambda u: sin(z * sin(u) - n * u), [0, pi]) - tail) / pi


def airy(z, sign):
    third, w = mp.mpf(1) / 3, z**3 / 9
    even = hyper([], [2 * third], w) / mp.cbrt(9) / gamma(2 * third)
    return even + sign * z * hyper([], [4 * third], w) / mp.cbrt(3) / gamma(third)


def erf(z):
    return 2 / sqrt(pi) * z * hyper([0.5], [1.5], -z * z)


def ei(z):
    return mp.euler + log(abs(z)) + z * hyper([1, 1], [2, 2], z)


def elliptic(angle, m, power, n=0):
    integrand = lambda u: (1 - m * sin(u) ** 2) ** power / (1 - n * sin(u) ** 2)  # noqa: E731
    return quad(integrand, mp.linspace(0, angle, 4))


def polynomial(first, factors):
    """By the recurrence c p[k + 1] = a p[k] - b p[k - 1]."""

    def value(n, z):
        before, last = 1, first(z)
        for k in range(1, int(n)):
            a, b, c = factors(k, z)
            before, last = last, (a * last - b * before) / c
        return last if n else 1

    return value, grid("0 1 2 7", "-1.6 -0.3 1e-30 0.9")


def primitive(integrand):
    return lambda z: quad(integrand, mp.linspace(0, z, 4))


def asin(z):
    return (-1j * log(1j * z + sqrt(1 - z * z))).real


def atan2(y, x):
    return log(mp.mpc(x, y)).imag


def grid(*columns):
    return list(product(*(column.split() for column in columns)))


ANY, POSITIVE = "-4.7 -0.3 1e-9 0.8 6.1", "1e-9 0.3 1.7 6.1"
INSIDE, OUTSIDE = "-0.99 -1e-9 0.3 0.999999", "-40 -1.2 1.000001 7"
BISECTION = {"solver": "bisect", "maxsteps": 400}
BESSEL = grid("0 1 -3 12", "-4.7 1e-3 6.1") + grid("1/3 -1/2 -7/3 5/2", "1e-3 1.9 9.3")

# name: (definition, arguments)
DEFINITIONS = {
    "exp": (lambda z: hyper([], [], z), grid(ANY)),
    "log": (lambda z: quad(lambda u: 1 / u, [1, z]), grid("0.3 1.000001 6.1")),
    "sin": (lambda z: exp(1j * z).imag, grid(ANY)),
    "cos": (lambda z: exp(1j * z).real, grid(ANY)),
    "tan": (lambda z: sin(z) / cos(z), grid(ANY + " 1.5707963")),
    "cot": (lambda z: cos(z) / sin(z), grid(ANY)),
    "sec": (lambda z: 1 / cos(z), grid(ANY + " 1.5707963")),
    "csc": (lambda z: 1 / sin(z), grid(ANY)),
    "sinc": (lambda z: hyper([], [1.5], -z * z / 4), grid(ANY + " 0 3.14159265")),
    "sinh": (lambda z: (exp(z) - exp(-z)) / 2, grid(ANY)),
    "cosh": (lambda z: (exp(z) + exp(-z)) / 2, grid(ANY)),
    "tanh": (lambda z: sinh(z) / cosh(z), grid(ANY)),
    "coth": (lambda z: cosh(z) / sinh(z), grid(ANY)),
    "sech": (lambda z: 1 / cosh(z), grid(ANY + " -600")),
    "csch": (lambda z: 1 / sinh(z), grid(ANY + " -600")),
    "asin": (asin, grid(INSIDE + " 1")),
    "acos": (lambda z: pi / 2 - asin(z), grid(INSIDE + " -1")),
    "atan": (lambda z: atan2(z, 1), grid(ANY)),
    "acot": (lambda z: atan2(1 / z, 1) if z else pi / 2, grid(ANY + " 0")),
    "asec": (lambda z: pi / 2 - asin(1 / z), grid(OUTSIDE)),
    "acsc": (lambda z: asin(1 / z), grid(OUTSIDE)),
    "asinh": (lambda z: log(z + sqrt(z * z + 1)), grid(ANY)),
    "acosh": (lambda z: log(z + sqrt(z * z - 1)), grid("1.000001 7")),
    "atanh": (lambda z: log((1 + z) / (1 - z)) / 2, grid(INSIDE)),
    "acoth": (lambda z: log((z + 1) / (z - 1)) / 2, grid(OUTSIDE)),
    "asech": (lambda z: log((1 + sqrt(1 - z * z)) / z), grid("1e-9 0.3 0.999999")),
    "acsch": (lambda z: log(1 / z + sqrt(1 / z**2 + 1)), grid(ANY)),
    "atan2": (atan2, grid("-2 -1e-9 0 0.3", "-0.7 1e-9 3") + grid("-2 2", "0")),
    "Abs": (abs, grid(ANY)),
    "sign": (lambda z: z and z / abs(z), grid(ANY + " 0")),
    "floor": (lambda z: z - z % 1, grid(ANY + " -2")),
    "ceiling": (lambda z: z + -z % 1, grid(ANY + " -2")),
    "frac": (lambda z: z % 1, grid(ANY + " -2")),
    "Mod": (lambda z, period: z % period, grid(ANY, "-2 0.7")),
    "Heaviside": (lambda z: (1 + mp.sign(z)) / 2, grid(ANY + " 0")),
    "Min": (min, grid("-1 0.3", "0.3 2", "-4 5")),
    "Max": (max, grid("-1 0.3", "0.3 2", "-4 5")),
    "Pow": (lambda z, p: exp(p * log(z)).real, grid(POSITIVE, "-2.5 1/3 30") + grid("-2", "-3 4")),
    "erf": (erf, grid(ANY)),
    "erfc": (lambda z: 1 - erf(z), grid("-4.7 -0.3 1e-9 0.8 3")),
    "erfi": (lambda z: erf(1j * z).imag, grid(ANY)),
    "erfinv": (lambda z: mp.findroot(lambda w: erf(w) - z, 1.5 * z), grid("-0.99 -1e-9 0.3")),
    "fresnels": (primitive(lambda u: sin(pi * u * u / 2)), grid("-4.7 -0.3 1e-3 1.6")),
    "fresnelc": (primitive(lambda u: cos(pi * u * u / 2)), grid("-4.7 -0.3 1e-3 1.6")),
    "Si": (lambda z: z * hyper([0.5], [1.5, 1.5], -z * z / 4), grid(ANY)),
    "Shi": (lambda z: z * hyper([0.5], [1.5, 1.5], z * z / 4), grid(ANY)),
    "Ci": (lambda z: ei(1j * z).real, grid(POSITIVE + " 0.6165054856")),
    "Chi": (lambda z: (ei(z) + ei(-z)) / 2, grid(POSITIVE)),
    "Ei": (ei, grid(ANY + " 0.3725074107")),
    "li": (lambda z: ei(log(z)) if z else 0, grid("0 0.3 1.000001 6.1")),
    "expint": (
        lambda n, z: exp(-z) / z * decaying(lambda u: exp(-u) / (1 + u / z) ** n),
        grid("1 2 -2 3/2 -1/3", "0.3 6.1") + grid("42", "94.4") + grid("0 -2", "-1.3"),
    ),
    "gamma": (gamma, grid(ANY + " -2.000001")),
    "factorial": (lambda z: gamma(z + 1), grid(ANY)),
    "loggamma": (lambda z: log(gamma(z)), grid(POSITIVE + " 1.000001")),
    "beta": (lambda a, b: gamma(a) * gamma(b) / gamma(a + b), grid("-4.7 0.8", "-0.6 1 6.1")),
    "binomial": (
        lambda n, k: gamma(n + 1) / gamma(k + 1) / gamma(n - k + 1) if k % 1
        else rising(n - k + 1, int(k)) / mp.factorial(k),
        grid("-2 -0.3 2 6.1", "0 3") + grid("-0.3 2", "0.8 -0.6"),
    ),
    "lowergamma": (lowergamma, grid("1/3 -1/2 5", "1e-9 1.7 6.1") + grid("1 2", "-1.3")),
    "uppergamma": (
        lambda a, z: decaying(lambda u: u ** (a - 1) * exp(-u), z),
        grid("1/3 -1/2 0 -2 5", "0.3 6.1") + grid("1 3", "-1.3"),
    ),
    "digamma": (digamma, grid(ANY)),
    "trigamma": (lambda z: zeta(2, z), grid("-0.3 6.1")),
    "polygamma": (polygamma, grid("0 1 4", "-0.3 1.7 60") + grid("3/2 7/3", "0.8 1.7")),
    "zeta": (
        zeta, grid("-2.5 0.3 1.000001 7") + grid("-2.5 3", "0.3 60") + grid("3 30", "-0.3 1000")
    ),
    "polylog": (
        lambda s, z: z * lerchphi(z, s, 1) if s > 0 else z * (1 + z) / (1 - z) ** 3,
        grid("1 2 3 -2", "-30 -1.1 1e-30 0.9") + grid("3/2", "-3 0.3") + grid("-2", "4"),
    ),
    "re_polylog": (lambda *z: polar_polylog(*z).real, grid("2 3", "-5 0.3 0.6 1.7", "-4 0.5")),
    "im_polylog": (
        lambda *z: polar_polylog(*z).imag,
        grid("2 4", "-1 0.3 1 5", "-2 7") + grid("2", "0.6", "1e-9"),
    ),
    "lerchphi": (
        lerchphi,
        grid("-4.5 -1 -0.7 0.3", "1 3", "0.4 -1.3") + grid("-4.5 0.9", "2", "2")
        + grid("-4.5 0.3", "3/2", "0.4"),
    ),
    "besselj": (lambda n, z: bessel(n, z, -1), BESSEL + grid("0", "2.404825557")),
    "besseli": (lambda n, z: bessel(n, z, 1), BESSEL),
    "bessely": (bessely, grid("0 -3 1/3 -5/2", "0.3 6.1")),
    "besselk": (
        lambda n, z: quad(lambda u: exp(-z * cosh(u)) * cosh(n * u), [0, 2, 4, 8]),
        grid("0 -3 1/3 -5/2", "0.3 1.9 6.1"),
    ),
    "jn": (
        lambda n, z: sqrt(pi / 4) * (z / 2) ** n * hyper([], [n + 1.5], -z*z / 4) / gamma(n + 1.5),
        grid("0 1 2 -1 -2", "-4.7 -0.3 6.1") + grid("0 1", "0") + grid("1/3", "1.7"),
    ),
    "airyai": (lambda z: airy(z, -1), grid(ANY)),
    "airybi": (lambda z: sqrt(3) * airy(z, 1), grid(ANY)),
    "airyaiprime": (lambda z: mp.diff(lambda u: airy(u, -1), z), grid(ANY)),
    "airybiprime": (lambda z: sqrt(3) * mp.diff(lambda u: airy(u, 1), z), grid(ANY)),
    "elliptic_f": (
        lambda *z: elliptic(*z, -0.5), grid("-4.7 1e-9 2", "-2 0.6") + grid("0.3", "1 4")
    ),
    "elliptic_pi": (
        lambda n, *z: elliptic(*(z if z[1:] else (pi / 2, *z)), -0.5, n),
        grid("-3 0.4", "-2 0.6") + grid("-3 0.4", "-4.7 0.3", "0.6") + grid("2", "0.3", "-2 4"),
    ),
    "elliptic_k": (lambda m: elliptic(pi / 2, m, -0.5), grid("-4.7 0 0.3 0.9")),
    "elliptic_e": (
        lambda *z: elliptic(*(z if z[1:] else (pi / 2, *z)), 0.5),
        grid("-4.7 0 0.9 1") + grid("-4.7 0.3 2", "-2 0.6") + grid("0.3", "4"),
    ),
    "LambertW": (
        lambda z, k=0: mp.findroot(lambda w: w * exp(w) - z, (-1, -40 if k else 3), **BISECTION),
        grid("-0.36 -1e-9 0.8 6.1") + grid("-0.36 -1e-9", "0 -1"),
    ),
    "legendre": polynomial(lambda z: z, lambda k, z: ((2 * k + 1) * z, k, k + 1)),
    "chebyshevt": polynomial(lambda z: z, lambda k, z: (2 * z, 1, 1)),
    "chebyshevu": polynomial(lambda z: 2 * z, lambda k, z: (2 * z, 1, 1)),
    "hermite": polynomial(lambda z: 2 * z, lambda k, z: (2 * z, 2 * k, 1)),
    "laguerre": polynomial(lambda z: 1 - z, lambda k, z: (2 * k + 1 - z, k, k + 1)),
    "hyper": (
        lambda a, b, c, z: hyper([a, b], [c], z), grid("-2 1/3", "3/2", "-1/2 2", "-0.7 0.6")
    ),
}  # fmt: skip

# Where a function is complex or infinite.
NOT_REAL = {
    "log": ["-1", "0"], "asin": ["2"], "acos": ["-2"], "acosh": ["0.5"], "atanh": ["1", "2"],
    "acoth": ["0.5"], "asec": ["0.5"], "acsc": ["0.5"], "asech": ["2", "-0.5"], "cot": ["0"],
    "Pow": ["-2 1/3", "0 -1"], "erfinv": ["1", "2"], "Ci": ["-1", "0"], "Ei": ["0"],
    "li": ["1", "-2"], "expint": ["1 -1", "75/2 -4"], "gamma": ["0", "-2"], "factorial": ["-1"],
    "loggamma": ["-0.5", "-1.5"], "lowergamma": ["1/2 -1"], "uppergamma": ["1/2 -1", "0 -1"],
    "polygamma": ["1 -2", "3/2 -0.5"], "zeta": ["1", "1.5 -0.3"], "polylog": ["2 3", "1 1"],
    "lerchphi": ["2 2 1", "0.5 2 -1"], "besselj": ["1/3 -1"], "besseli": ["1/3 -1"],
    "bessely": ["0 -1", "0 0"], "besselk": ["0 -1", "1 0"], "jn": ["1/3 -1", "-1 0"],
    "elliptic_k": ["1", "2"], "elliptic_e": ["2", "1 4"], "atan2": ["0 0"],
    "Chi": ["-1", "-300"], "elliptic_f": ["1 4"], "elliptic_pi": ["2 0.5", "0.5 2"],
    "LambertW": ["-1", "1 -1", "1 1", "1 1/2"], "hyper": ["1 1 2 3"],
}  # fmt: skip
