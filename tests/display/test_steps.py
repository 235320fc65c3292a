"""Every line of a derivation, as it is printed, is a true equation."""

from itertools import pairwise

import mpmath
import pytest
import sympy as sp
from support import ROOT, as_function, some_slow

import symriesz as sr
from symriesz.display.abbreviations import abbreviated
from symriesz.display.forms import Forms
from symriesz.display.layout import Display
from symriesz.display.views import page
from symriesz.io.document import representers_of
from symriesz.io.problem_file import ProblemFile
from symriesz.symbolic.probes import is_true

KERNELS = [
    ("cos(x*t)", 2, "3/2 0"),
    ("log(abs(x - t))", 2, "2/5 0 2"),
    ("Heaviside(x - t)/sqrt(x - t)", 1, "2/5 -1 3"),
    ("exp(-x/t)", 2, "1/2 0"),
    ("min(x, t + 1)/max(x, t + 1)", 2, "0 -1 3"),
    ("abs(x^2 - t^2)", 2, "2/5 -2/5 -2"),
    ("t*exp(-x*t^2)", 3, "2 -2"),
    ("exp(-50*(x - t)^2) + exp(x*t^3*sin(t))", 1, "1/2"),
    ("1/sqrt((t - 2)^2 - x^2)", 2, "0 1/2"),
    ("abs(exp(t) - x)", 2, "0 -1 2 3"),
    ("1/(1 + exp(t - x))", 2, "-1"),
]
PROBLEMS = sorted((ROOT / "derivations").glob("*.toml"))


def lines_at(rep, node, **options):
    """The formulas that claim to hold at a node, with every abbreviation written out."""
    displays = abbreviated(page(Forms(rep.report), **options), rep.domain.ends)
    displays = [each for each in displays if isinstance(each, Display)]
    names = {f.left.func: sp.Lambda(f.left.args, f.value) for d in displays for f in d.definitions}
    for each in displays:
        general = each.sections if is_true(sp.And(*each.conditions), node) else ()
        for section in (s for s in (*general, *each.special) if is_true(s.condition, node)):
            for formula in section.formulas:
                value = formula.value
                while used := [name for name in names if value.has(name)]:
                    value = value.replace(used[0], names[used[0]])
                yield (
                    formula.left.xreplace(node),
                    value.xreplace(node),
                    formula.within.xreplace(node),
                )


@mpmath.workdps(20)
def assert_true_at(rep, node, **options):
    t, (a, b) = rep.domain.t, (each.xreplace(node) for each in rep.domain.ends)
    lines, kernel = list(lines_at(rep, node, **options)), rep.kernel.xreplace(node)
    points = [a + (b - a) * sp.Rational(n, 101) for n in (13, 77)]
    chain = {int(left.parts[1]): v for left, v, _ in lines if str(left)[0] == "K" and left.has(t)}
    chain[0], meanings, checked = kernel, {}, set()
    kinks = [each.rhs for each in sp.Tuple(*chain.values()).atoms(sp.Lt)]
    kinks += [s * each for each in node.values() for s in (1, -1)]

    def integral(function, variable, low, high):
        cuts = sorted({low, high, *(each for each in kinks if low < each < high)})
        function = as_function(function, variable)
        total, inner = 0, [1e-9, mpmath.pi / 2 - 1e-9]
        for p, q in pairwise(mpmath.mpf(sp.N(each, 25)) for each in cuts):

            def folded(v, p=p, q=q):  # in this variable, a root's singularity at an end is gone
                return function(p + (q - p) * mpmath.sin(v) ** 2) * (q - p) * mpmath.sin(2 * v)

            total += mpmath.quad(folded, inner)
        return total

    def number(expression, point=points[0]):
        known = expression.replace(
            lambda f: getattr(f, "parts", "_")[0] in "Kk",
            lambda f: chain[int(f.parts[1] or 0)].subs(t, inside(f.args[0])),
        ).subs(t, point)
        known = known.replace(sp.Sum, lambda f, n: sum(f.subs(n[0], k) for k in range(n[1], 16)))
        known = known.replace(sp.Integral, lambda f, limits: sp.S(integral(f, *limits)))
        return float(sp.N(known, 20))

    def inside(place):
        return place + ({a: 1, b: -1}.get(place, 0)) * sp.Rational(1, 10**24)

    def close(found, expected):
        return found == pytest.approx(expected, rel=1e-7, abs=1e-10)

    for left, value, within in lines:
        name = getattr(left, "parts", [type(left).__name__])[0]
        checked.add(name)
        if name == "Symbol":
            meanings[left] = value
        elif name == "Integral":
            (u,) = value.variables
            changed = value.function.subs(u, meanings[u]) * meanings[u].replace(sp.Abs, sp.Id).diff(
                t
            )
            valid = [each for each in points if is_true(within, {t: each})]
            assert all(close(number(changed, p), number(left.function, p)) for p in valid), left
        elif name == "eta":
            truth = rep.evaluate(points, node, derivative=left.parts[2])
            assert all(close(number(value, p), float(v)) for p, v in zip(points, truth)), left
        elif name == "K" and left.has(t) and (count := int(left.parts[1])) - 1 in chain:
            if not value.has(sp.Integral):
                rise = number(value, points[1]) - number(value)
                assert close(rise, float(mpmath.re(integral(chain[count - 1], t, *points)))), left
        else:
            assert all(close(number(value, p), number(left, p)) for p in points), left
    assert {"eta", "K" if rep.derivation.checks else "k"} <= checked


@pytest.mark.parametrize("case", some_slow(KERNELS, KERNELS[:6]), ids=lambda case: case[0])
def test_steps_and_the_short_form_are_true(case):
    kernel, order, nodes = case
    rep = sr.derive(kernel, ("t", 0, 1), order=order, budget=120)
    for node in ({sp.Symbol("x"): sp.Rational(each)} for each in nodes.split()):
        assert_true_at(rep, node, steps=True)
        assert_true_at(rep, node, form="antiderivative")


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda path: path.stem)
def test_stored_derivations_are_true(problem):
    for rep in representers_of(ProblemFile(problem), budget=300):
        sizes = {"x": sp.Rational(3, 5), "z0": sp.S(4)}
        node = {each: sizes.get(each.name, sp.Rational(1, 4)) for each in rep.task.symbols}
        assert_true_at(rep, node, steps=True)
