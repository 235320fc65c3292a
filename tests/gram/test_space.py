"""Any order, any scale, extra unknowns and complex data, against their definitions."""

import itertools

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import agree, as_function, some_slow

import symriesz as sr

x, t, u = sp.symbols("x t u")
NODES = sr.linspace("1/4", 2, 10)
DECAY = sp.exp(-x * t)
ENDS = list(itertools.product([1, None], [sp.Rational(1, 3), None]))
pytestmark = pytest.mark.usefixtures("precise")


def problem(kernel=DECAY, nodes=NODES, boundary=None, exact=1 / t, extra=None, rhs=None, **options):
    equation = sr.Equation(kernel, nodes, rhs, extra=extra)
    return sr.Problem([equation], (t, 1, 3), boundary, exact, **options)


def least_norm_polynomial(order, boundary, point, degree=36):
    """The same minimization for f = 1/t with Lagrange's multipliers, in powers of t - 2."""
    with mpmath.workdps(120):
        powers = range(degree + 1)

        def mean(power):
            return mpmath.mpf(2) / (power + 1) * (power % 2 == 0)

        def moment(node, power):
            return mpmath.exp(-2 * node) * mpmath.fdot(series[node], means[power:])

        nodes = [mpmath.mpf(node.p) / node.q for node in NODES]
        series = {node: [(-node) ** n / mpmath.fac(n) for n in range(90)] for node in nodes}
        means = [mean(power) for power in range(90 + degree)]
        rows = [[moment(node, k) for k in powers] for node in nodes]
        data = [mpmath.e1(node) - mpmath.e1(3 * node) for node in nodes]
        for side, value in zip((-1, 1), boundary):
            if value is not None:
                rows, data = [*rows, [side**k for k in powers]], [*data, mpmath.mpf(1) / (2 + side)]
        system = mpmath.zeros(len(powers) + len(rows))
        for j, k in itertools.product(powers[order:], repeat=2):
            system[j, k] = mpmath.ff(j, order) * mpmath.ff(k, order) * mean(j + k - 2 * order)
        for (index, row), k in itertools.product(enumerate(rows, len(powers)), powers):
            system[index, k] = system[k, index] = row[k]
        found = mpmath.lu_solve(system, [0] * len(powers) + data)
        return mpmath.fsum(found[k] * (point - 2) ** k for k in powers)


CASES = [(0, ENDS[3]), *itertools.product(range(1, 9), ENDS)]
QUICK = [CASES[0], (1, ENDS[1]), (3, ENDS[2]), (4, ENDS[3]), (5, ENDS[0]), (8, ENDS[1])]


@pytest.mark.parametrize("case", some_slow(CASES, QUICK), ids=str)
def test_every_order_with_either_end_known_or_not(case):
    order, boundary = case
    f = sr.solve(problem(boundary=boundary, order=order))
    assert agree(f("1.25"), least_norm_polynomial(order, boundary, mpmath.mpf("1.25")), 19)


def test_too_few_data_for_the_free_terms_are_refused():
    with pytest.raises(sr.InputError, match="too few data: 2 do not determine .* order 5"):
        sr.solve(problem(nodes=[1, 2], order=5))
    assert sr.solve(problem(nodes=[1, 2, 3], order=5, exact=t**4)).max_error() < 1e-18


@pytest.mark.parametrize("order", some_slow([0, 1, 2, 3], quick=[2, 3]))
def test_a_scale_is_a_change_of_variable_in_the_norm_alone(order):
    f = sr.solve(problem(scale="log", order=order))
    equation = sr.Equation(DECAY.subs(t, sp.exp(u)) * sp.exp(u), NODES)
    g = sr.solve(sr.Problem([equation], (u, 0, sp.log(3)), exact=sp.exp(-u), order=order))
    assert agree(f(2), g(sp.log(2)), 19) and agree(f.norm, g.norm, 19)
    if order >= 2:
        slope, curvature = g(sp.log(2), 1), g(sp.log(2), 2)
        assert agree(f(2, 1), slope / 2, 17) and agree(f(2, 2), (curvature - slope) / 4, 17)
        assert f(np.array([2.0]), 2) == pytest.approx(float(f(2, 2)), rel=1e-12)


def test_what_is_straight_in_the_scale_has_no_norm():
    f = sr.solve(problem(scale=t**3 + t, exact=t**3 + t, boundary=(None, None), nodes=NODES[::3]))
    assert f.max_error() < 1e-18 and f.norm < 1e-18


@pytest.mark.parametrize(
    ("scale", "cause"),
    [
        (-t, "increase"),
        ((t - 2) ** 2 + t / 2, "increase"),
        (sp.log(t - 1), "finite at both ends"),
        (x * t, "stray symbol x"),
        (t + sp.Heaviside(t - 2), "increase"),
    ],
    ids=str,
)
def test_a_scale_that_does_not_rise_steadily_is_refused(scale, cause):
    with pytest.raises(sr.InputError, match=cause):
        sr.solve(problem(scale=scale), noise=1)


def test_equations_share_an_extra_unknown_by_its_name():
    of_one = (sp.exp(-x) - sp.exp(-3 * x)) / x
    equations = [
        sr.Equation(DECAY, NODES[:5], of_one + 5 + 7 * x, extra={"c": 1, "drift": x}),
        sr.Equation(2 * DECAY, NODES[5:], 2 * of_one + 15, extra={"c": 3}),
    ]
    f = sr.solve(sr.Problem(equations, (t, 1, 3), (1, None)))
    assert agree(f.extra["c"], 5, 19) and agree(f.extra["drift"], 7, 19) and agree(f(2), 1, 19)


@pytest.mark.parametrize("noise", [None, 1e-3])
@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ({"a": 1, "b": x, "c": 2}, "tell apart the extra unknown a and the extra unknown c;"),
        ({"a": 0}, "do not determine the extra unknown a"),
        ({"a": (sp.exp(-x) - sp.exp(-3 * x)) / x}, "boundary values and the extra unknown a"),
        ({"a": t}, "shape of a .* stray symbol t"),
        (["a"], "map names to shapes"),
    ],
    ids=str,
)
def test_unknowns_that_the_data_cannot_tell_apart_are_refused_by_name(extra, cause, noise):
    with pytest.raises(sr.InputError, match=cause):
        sr.solve(problem(extra=extra, boundary=(None, None)), noise=noise)


def test_a_complex_equation_is_its_two_real_ones():
    whole = sr.solve(problem(sp.exp(sp.I * x * t), [1, 2, 3]))
    parts = [sr.Equation(part(x * t), [1, 2, 3]) for part in (sp.cos, sp.sin)]
    apart = sr.solve(sr.Problem(parts, (t, 1, 3), exact=1 / t))
    assert agree(whole(2), apart(2), 20)
    assert np.allclose(whole.fitted, apart.fitted[:3] + 1j * apart.fitted[3:], rtol=1e-14)


@pytest.mark.parametrize(
    "kernel",
    [
        1 / (1 + (sp.I * x * t) ** sp.Rational(4, 5)),
        (1 + 1j * x * t) ** -0.6,
        sp.tanh(sp.sqrt(sp.I * x * t)) / sp.sqrt(sp.I * x * t),
        sp.log(x + sp.I * t) * sp.Heaviside(t - 2),
        (sp.I * x - t) ** sp.Rational(1, 3),
        t ** (sp.I * x),
    ],
    ids=str,
)
def test_complex_kernels_take_their_principal_values(kernel):
    function, nodes = as_function(kernel, x, t), [-1, 2]
    with mpmath.workdps(15):
        data = [complex(mpmath.quad(lambda s, n=n: function(n, s) / s, [1, 2, 3])) for n in nodes]
    assert np.allclose(sr.assemble(problem(kernel, nodes)).rhs(), data, rtol=1e-12)


def test_complex_input_that_cannot_be_used_is_named():
    with pytest.raises(sr.KernelError, match="cannot split erf"):
        problem(sp.erf(x + sp.I * t))
    with pytest.raises(sr.InputError, match="complex where the kernel is real"):
        sr.solve(problem(nodes=[1, 2]), data=[1j, 2])
    with pytest.warns(sr.SymrieszWarning, match="imaginary parts are taken as 0"):
        problem(sp.exp(sp.I * x * t), [1, 2], rhs=[1, 2])
