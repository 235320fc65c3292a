"""The real and imaginary parts of the polylogarithm of r exp(i angle), as real sympy functions.

For |r| < 1 they are the sums of r**n cos(n angle) / n**s and of r**n sin(n angle) / n**s, and for
r = 1 Clausen's functions. sympy evaluates, differentiates and lambdifies them like its own.
"""

from functools import lru_cache, partial
from typing import Any

import mpmath
import sympy as sp


def polar_value(part: str, context: Any, order: Any, radius: Any, angle: Any) -> Any:
    # One part can be far smaller than the other.
    with context.extraprec(context.prec // 2):
        value = getattr(_polylog(context, context.prec, order, radius, angle), part)
    return +value


@lru_cache(maxsize=1024)
def _polylog(context: Any, _bits: int, order: Any, radius: Any, angle: Any) -> Any:
    z = radius * context.expj(angle)
    if z == 1 or not (context.isint(order) and order >= 1 and 0.5 < abs(radius) < 2):
        return context.mpc(context.polylog(order, z.real if z == 1 else z))
    # Near the unit circle, mpmath sums the same series but computes each coefficient anew.
    mu, s = context.log(z), int(order)
    count = int(context.prec / context.log(2 * context.pi / abs(mu), 2)) + s + 2
    regular = context.polyval(
        [_coefficient(context, _bits, s, k) for k in range(count, -1, -1)], mu
    )
    return regular - mu ** (s - 1) / context.factorial(s - 1) * context.log(-mu)


@lru_cache(maxsize=4096)
def _coefficient(context: Any, _bits: int, s: int, k: int) -> Any:
    return (context.harmonic(k) if k == s - 1 else context.zeta(s - k)) / context.factorial(k)


class PolarPolylog(sp.Function):
    """A function of (s, r, angle)."""

    nargs = 3
    part: str
    parity: int

    @classmethod
    def eval(cls, order: sp.Expr, radius: sp.Expr, angle: sp.Expr) -> sp.Expr | None:
        if radius == 0 or (angle == 0 and cls.parity < 0 and (radius - 1).is_nonpositive):
            return sp.S.Zero
        turns = sp.expand(angle).coeff(sp.pi).as_coeff_Add()[0]
        if whole := sp.ceiling(turns - sp.S.Half):
            return cls(order, (-1) ** whole * radius, sp.expand(angle - whole * sp.pi))
        if angle.could_extract_minus_sign() and turns != sp.S.Half:
            return cls.parity * cls(order, radius, -angle)
        return None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        order, radius, angle = self.args
        if argindex == 2:
            return self.func(order - 1, radius, angle) / radius
        if argindex == 3:
            return -self.parity * self.partner(order - 1, radius, angle)
        return super().fdiff(argindex)

    @property
    def partner(self) -> Any:
        return im_polylog if self.parity > 0 else re_polylog

    def _eval_is_extended_real(self) -> bool | None:
        return all(each.is_extended_real for each in self.args) or None

    def _eval_evalf(self, precision: int) -> Any:
        if not all(each.is_number for each in self.args):
            return None
        with mpmath.workprec(precision):
            arguments = [each.evalf(mpmath.mp.dps + 5) for each in self.args]
            if not all(each.is_Number and each.is_finite for each in arguments):
                return None
            value = polar_value(self.part, mpmath.mp, *map(mpmath.mpf, arguments))
            return sp.Float(value, precision=precision)

    def _eval_rewrite_as_polylog(self, order: Any, radius: Any, angle: Any, **_: Any) -> sp.Expr:
        whole = sp.polylog(order, radius * sp.exp(sp.I * angle), evaluate=False)
        return (sp.re if self.parity > 0 else sp.im)(whole, evaluate=False)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        order, radius, angle = self.args
        size = {1: "", -1: "-"}.get(
            radius, printer.parenthesize(radius, 40, strict=not radius.is_Add) + r"\,"
        )
        turn = printer.parenthesize(angle, 40)
        name = rf"\operatorname{{{self.part[:2].title()}}}\operatorname{{Li}}_{{{order}}}"
        text = rf"{name}\left({size}\mathrm{{e}}^{{\mathrm{{i}} {turn}}}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class re_polylog(PolarPolylog):  # noqa: N801
    part, parity = "real", 1
    _imp_ = staticmethod(partial(polar_value, "real", mpmath.mp))


class im_polylog(PolarPolylog):  # noqa: N801
    part, parity = "imag", -1
    _imp_ = staticmethod(partial(polar_value, "imag", mpmath.mp))


class polylog(sp.polylog):  # noqa: N801
    """sympy's own tries to prove that its argument is 1, each time that it is built."""

    @classmethod
    def eval(cls, order: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        return sp.polylog(order, z).rewrite(sp.zeta) if z in (0, 1, -1) else None

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        order, z = self.args
        return polylog(order - 1, z) / z if argindex == 2 else super().fdiff(argindex)


POLAR = {each.__name__: each for each in (re_polylog, im_polylog)}
