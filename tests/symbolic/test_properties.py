"""What defines a representer, on generated kernels."""

import random

import mpmath
import pytest
import sympy as sp
from support import as_function, some_slow

import symriesz as sr

x, t = sp.symbols("x t")


def generated(seed):
    """A kernel, its domain, a node, and where the kernel may kink there."""
    draw = random.Random(seed)

    def ratio():
        return sp.Rational(draw.randint(1, 9), draw.randint(2, 5))

    c, a = ratio(), ratio() / 4
    b = a + ratio()
    shapes = [
        sp.exp(-c * x * t), sp.sin(x * t + c), 1 / (x + c * t), sp.log(c + x * t),
        sp.sqrt(c + (x - t) ** 2), sp.exp(-c * (x - t) ** 2), sp.atan(x * t), sp.exp(-x / t),
        sp.Abs(x - t), sp.Heaviside(x - t) * sp.cos(c * (x - t)), sp.Min(x, t), t**x,
        1 / (c + (x + t) ** 2), sp.cosh(c * t) * sp.cos(x * t),
    ]  # fmt: skip
    terms = [ratio() * t ** draw.randint(0, 2) * shape for shape in draw.sample(shapes, 2)]
    return terms[0] - terms[1], (a, b), a + (b - a) * sp.Rational(draw.randint(1, 13), 11)


@pytest.mark.parametrize("order", [2, 1])
@pytest.mark.parametrize("seed", some_slow(range(30), quick=[0, 3, 4, 5]))
def test_defining_properties(seed, order, precise):
    kernel, (a, b), node = generated(seed)
    rep = sr.derive(kernel, (t, a, b), order=order, budget=120)
    assert rep.closed_form
    top = rep.eta2 if order == 2 else rep.eta1
    k, eta, top = (as_function(each.subs(x, node), t) for each in (kernel, rep.eta, top))
    left, right, kink = (mpmath.mpf(each.p) / each.q for each in (a, b, node))
    small = mpmath.mpf(10) ** -35

    inside = left + (right - left) * mpmath.mpf("0.37")
    assert abs(mpmath.diff(eta, inside, 2 * order) - (-1) ** order * k(inside)) < small
    assert abs(mpmath.diff(eta, inside, order) - top(inside)) < small
    for function in (eta, top)[:order]:
        assert abs(function(left)) < small and abs(function(right)) < small

    trial = (t - a) * (b - t) * sp.exp(t)
    f, derivative = as_function(trial, t), as_function(trial.diff(t, order), t)
    cuts = sorted({left, min(kink, right), right})
    inner = mpmath.quad(lambda s: top(s) * derivative(s), cuts, method="gauss-legendre")
    assert abs(inner - mpmath.quad(lambda s: k(s) * f(s), cuts, method="gauss-legendre")) < small
