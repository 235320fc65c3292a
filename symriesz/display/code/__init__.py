"""A representer as NumPy or MATLAB functions that are right in double precision.

A closed form cancels near a special value, far from the domain, near an end and at a high order.
So each comes with a bound on its rounding error, and where that is too large, the code integrates
the kernel against the Green's function instead.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

import sympy as sp

from symriesz.display.code.edges import edges
from symriesz.display.code.functions import Choose, cases, elementary, real_symbols
from symriesz.display.code.kernel import START, STEP, StableKernel
from symriesz.display.code.source import BETWEEN_FUNCTIONS, writer
from symriesz.numeric.roots import derivative as differentiate
from symriesz.numeric.singular import NOT_FINITE

# Whether s < t; the distances of s and t from a and b, as fractions of b - a; and b - a.
_DISTANCES = sp.symbols("before sa bs ta bt width")


def representer_code(
    language: str,
    *,
    order: int,
    green: sp.Lambda,
    formulas: Sequence[sp.Expr],
    special_values: Mapping[sp.Basic, Sequence[sp.Expr]],
    conditions: Sequence[sp.Basic],
    kernel: sp.Expr,
    ends: Sequence[sp.Expr],
    symbols: Sequence[sp.Symbol],
    heading: str,
    suffix: str = "",
) -> str:
    """Functions for η^(order) and η, the two `formulas`, of `symbols`, of which t is the first.

    A key of `special_values` is an equation `symbol = value`, or an `And` of such equations and
    further conditions. `green` is the reproducing kernel on [0, 1], of two points in rising order.
    """
    real = real_symbols(symbols)
    t, *nodes = arguments = [real[each] for each in symbols]
    out = writer(language, arguments, heading)

    def plain(expression: sp.Basic) -> sp.Basic:
        return elementary(expression, real)

    a, b = map(plain, ends)
    stated = [(sp.And(*conditions), formulas), *special_values.items()]
    admitted = plain(sp.Or(*(condition for condition, _ in stated)))
    breaks = edges(plain(kernel), plain(formulas[0]), t, a, b)
    walls = [plain(each) for key in special_values for each in _equations(key)]
    stable = StableKernel(t, nodes, [a, b, *breaks], walls)
    limits = _limits(kernel, special_values, symbols[0], order)
    integrand = stable(cases([*((plain(c), plain(k)) for c, k in limits), (True, plain(kernel))]))
    shared = [f"eta{suffix}_kernel", f"eta{suffix}_domain"]

    names = {each: f"eta{each or ''}{suffix}" for each in (order, 0) if order}
    for name in names.values():
        out.entry(name, "riesz_representer", [f"{name}_formula", f"{name}_green", *shared])
    if not order:
        out.entry(f"eta{suffix}", "riesz_kernel", shared)
    for index, (derivative, name) in enumerate(names.items()):
        general, *special = [(plain(c), out.written(plain(each[index]))) for c, each in stated]
        formula = cases([(_assumed(real), cases([*special, general]))])
        # A closed form may multiply what has underflowed by something huge.
        out.bounded(f"{name}_formula", arguments, formula, underflow=True)
        out.routine(f"{name}_green", _DISTANCES, _green(green, order, derivative))
    out.bounded(shared[0], [START, STEP, *nodes], integrand, underflow=False)
    out.listing(shared[1], nodes, [admitted, a, b, *breaks])
    return out.text()


def joined_code(sources: Iterable[str]) -> str:
    """The code of several representers, with the helpers that they share written once."""
    parts = (part for each in sources for part in each.rstrip().split(BETWEEN_FUNCTIONS))
    return BETWEEN_FUNCTIONS.join(dict.fromkeys(parts)) + "\n"


def _equations(key: sp.Basic) -> list[sp.Eq]:
    return [each for each in sp.And.make_args(key) if isinstance(each, sp.Eq)]


def _assumed(real: Mapping[sp.Symbol, sp.Symbol]) -> sp.Basic:
    """What the symbols were declared to be, on which a closed form may rest."""
    facts = []
    for symbol, value in list(real.items())[1:]:
        known = {
            value >= 0: symbol.is_nonnegative,
            value <= 0: symbol.is_nonpositive,
            sp.Ne(value, 0): symbol.is_nonzero,
            sp.Eq(value, sp.floor(value)): symbol.is_integer,
        }
        facts += [fact for fact, holds in known.items() if holds]
    return sp.And(*facts)


def _limits(
    kernel: sp.Expr, special: Mapping[sp.Basic, Sequence[sp.Expr]], t: sp.Symbol, order: int
) -> list[tuple[sp.Basic, sp.Expr]]:
    """The kernel at the special values where it is 0/0, as a derivative of its representer."""
    found = []
    for key, (limit, *_) in special.items():
        if kernel.xreplace({each.lhs: each.rhs for each in _equations(key)}).has(*NOT_FINITE):
            for _ in range(order):
                limit = -differentiate(limit, t)
            found.append((key, limit))
    return found


def _green(green: sp.Lambda, order: int, derivative: int) -> sp.Expr:
    """A derivative in t of the Green's function, in a form that does not cancel near an end."""
    before, s_a, b_s, t_a, b_t, length = _DISTANCES
    unit = sp.poly(green(t_a, 1 - b_s), t_a, b_s)
    first = _horner((-1) ** derivative * unit.diff((b_s, derivative)).as_expr(s_a, b_t), s_a)
    second = _horner(unit.diff((t_a, derivative)).as_expr(), b_s)
    scale = length ** (2 * order - 1 - derivative)
    return scale * Choose(before, first, sp.true, second)


def _horner(polynomial: sp.Expr, s: sp.Symbol) -> sp.Expr:
    return reduce(lambda total, each: total * s + each, sp.Poly(polynomial, s).all_coeffs())
