"""One formula for both sides of a breakpoint, where they differ only by an absolute value."""

import sympy as sp

from symriesz.numeric.singular import is_singular
from symriesz.symbolic.chains import Antiderivatives, Chain, unsigned
from symriesz.symbolic.scope import with_bars
from symriesz.symbolic.terms import linear_combination

_U = sp.Symbol("_side", positive=True)


def folded(chain: Chain) -> Antiderivatives | None:
    """The antiderivatives of a chain of two pieces as those of one, if they can be so written."""
    t, found = chain.t, chain.found
    if len(found.bounds) != 1 or found.functions[0] == found.functions[1]:
        return None
    functions = [_folded(f, g, t, found.bounds[0]) for f, g in zip(*found.functions)]
    whole = [each for each in functions if each is not None]
    ends = [{t: chain.pieces[0].left}, {t: chain.pieces[-1].right}]
    if len(whole) < len(functions) or any(is_singular(f, end) for f in whole for end in ends):
        return None
    at_left, at_right = (tuple(each.xreplace(end) for each in whole) for end in ends)
    return Antiderivatives((), (tuple(whole),), at_left, at_right)


def _folded(before: sp.Expr, after: sp.Expr, t: sp.Symbol, place: sp.Expr) -> sp.Expr | None:
    # Each side in its own distance from the breakpoint. Powers of that may differ in any way.
    left, right = (
        linear_combination(_unbarred(each).xreplace({t: place + side * _U}), _U)
        for each, side in ((before, -1), (after, 1))
    )
    u, total = t - place, sp.S.Zero
    for term in sp.ordered({*left, *right}):
        first, second = left.get(term, sp.S.Zero), right.get(term, sp.S.Zero)
        even, odd = sp.expand((second + first) / 2), sp.expand((second - first) / 2)
        if even != 0 and odd != 0 and not term.is_polynomial(_U):
            return None
        if (term / _U).is_polynomial(_U) or (term.as_coeff_exponent(_U)[1] - 1).is_nonnegative:
            total += odd * u * (term / _U).xreplace({_U: sp.Abs(u)})
        else:
            total += odd * sp.sign(u) * term.xreplace({_U: sp.Abs(u)})
        total += even * term.xreplace({_U: sp.Abs(u)})
    return with_bars(total)


def _unbarred(function: sp.Expr) -> sp.Expr:
    inner = {
        each: sp.log(each.args[0].args[0])
        for each in function.atoms(sp.log)
        if isinstance(each.args[0], sp.Abs)
    }
    return unsigned(function.xreplace(inner))
