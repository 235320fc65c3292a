"""Expressions as NumPy and MATLAB text. In both, a function is NaN where it is not real."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.printing.numpy import SciPyPrinter
from sympy.printing.octave import OctaveCodePrinter

from symriesz.display.code.functions import (
    Accurate,
    Choose,
    Erfcx,
    Modulus,
    Offset,
    ScaledI,
    ScaledK,
)

_SHARED = {
    Accurate: "({0})",
    Offset: "(({0} - ({1})) + {2})",
    sp.expint: "riesz_expint({0}, {1})",
    sp.lerchphi: "riesz_lerch({0}, {1}, {2})",
}
_NUMPY = {
    Modulus: "abs({0})",
    Erfcx: "scipy.special.erfcx({0})",
    ScaledI: "scipy.special.ive({0}, {1})",
    ScaledK: "scipy.special.kve({0}, {1})",
    sp.erfi: "scipy.special.erfi({0})",
    sp.Shi: "scipy.special.shichi({0})[0]",
    sp.Chi: "scipy.special.shichi({0})[1]",
    sp.elliptic_k: "scipy.special.ellipk({0})",
    sp.elliptic_e: "scipy.special.ellipe({0})",
    sp.erfinv: "scipy.special.erfinv({0})",
    sp.conjugate: "numpy.conj({0})",
}
_MATLAB = {
    Modulus: "abs({0})",
    Erfcx: "erfcx({0})",
    ScaledI: "besseli({0}, {1}, 1)",
    ScaledK: "besselk({0}, {1}, 1)",
    sp.loggamma: "log(gamma({0}))",
    sp.legendre: "legendreP({0}, {1})",
    sp.polygamma: "riesz_choose({1} > 0, psi({0}, max({1}, realmin)))",  # psi refuses negatives
}
# MATLAB goes on with complex numbers outside the domains of these.
_PARTLY_REAL = (
    sp.log, sp.asin, sp.acos, sp.acosh, sp.atanh, sp.besselj, sp.bessely, sp.besseli, sp.besselk,
    sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime, sp.loggamma, sp.LambertW,
    ScaledI, ScaledK,
)  # fmt: skip
_EXACT_INTEGERS = 2**53
# Cases that are longer than this in all get a line each. sympy's printers would indent a "\n".
_SHORT_CASES, NEW_LINE = 60, "\0"


class _Printer:
    """What the two languages do alike. `names` has the values that stand in variables."""

    templates: Mapping[Any, str]

    def __init__(self) -> None:
        super().__init__({"strict": True})  # type: ignore[call-arg]
        self.names: dict[sp.Basic, str] = {}

    def _print(self, node: Any, **options: Any) -> str:
        if isinstance(node, sp.Basic):
            if node in self.names:
                return self.names[node]
            if text := self._own(node):
                return text
        return super()._print(node, **options)  # type: ignore[misc]

    def _own(self, node: Any) -> str | None:
        if node.is_Rational and max(abs(node.p), node.q) < _EXACT_INTEGERS or node is sp.nan:
            return None
        if node.is_Number and node.is_finite or node.is_NumberSymbol and node is not sp.pi:
            return repr(float(node))
        if isinstance(node, Choose):
            pairs = [self._listed(pair) for pair in zip(node.args[::2], node.args[1::2])]
            gap = NEW_LINE if sum(map(len, pairs)) > _SHORT_CASES else " "
            return f"riesz_choose({gap.strip(' ')}{f',{gap}'.join(pairs)})"
        template = self.templates.get(node.func)
        if template and len(set(re.findall("{.}", template))) == len(node.args):
            return template.format(*map(self._print, node.args))
        return None

    def _listed(self, values: Any) -> str:
        return ", ".join(map(self._print, values))

    def _print_Mul(self, node: Any) -> str:
        factor, rest = node.as_coeff_Mul()
        if factor.is_Rational and max(abs(factor.p), factor.q) >= _EXACT_INTEGERS:
            node = sp.Mul(sp.Float(factor, 17), *sp.Mul.make_args(rest), evaluate=False)
        return super()._print_Mul(node)  # type: ignore[misc]


class NumpyPrinter(_Printer, SciPyPrinter):
    templates = {**_SHARED, **_NUMPY}

    def _own(self, node: Any) -> str | None:
        if isinstance(node, sp.expint) and node.args[0].is_Integer and node.args[0] > 0:
            order, z = node.args
            if order == 1 or not z.has(sp.I):
                call = "exp1(" if order == 1 else f"expn({order}, "
                return f"scipy.special.{call}{self._print(z)})"
        if isinstance(node, sp.LambertW):
            return f"riesz_real(scipy.special.lambertw({self._listed(node.args)}))"
        return super()._own(node)

    def _print_hyper(self, node: Any) -> str:
        upper, lower = map(self._listed, (node.ap, node.bq))
        return f"riesz_hyper([{upper}], [{lower}], {self._print(node.argument)})"

    def _print_And(self, node: Any) -> str:
        return " & ".join(f"({self._print(each)})" for each in sp.ordered(node.args))

    def _print_Or(self, node: Any) -> str:
        return " | ".join(f"({self._print(each)})" for each in sp.ordered(node.args))

    def _print_Relational(self, node: Any) -> str:
        return f"{self._print(node.lhs)} {node.rel_op} {self._print(node.rhs)}"

    def _print_Pi(self, node: Any) -> str:
        return "numpy.pi"


class MatlabPrinter(_Printer, OctaveCodePrinter):
    templates = {**_SHARED, **_MATLAB}

    def doprint(self, expr: Any, assign_to: Any = None) -> str:
        # sympy's own writes a matrix product in t.*sqrt(pi)*x.
        return re.sub(r"(?<!\.)[*/^]", r".\g<0>", super().doprint(expr, assign_to))

    def _own(self, node: Any) -> str | None:
        if isinstance(node, sp.expint) and node.args[0] == 1:
            return f"expint({self._print(node.args[1])})"
        return super()._own(node)

    def _print(self, node: Any, **options: Any) -> str:
        text = super()._print(node, **options)
        if isinstance(node, sp.Basic) and node not in self.names and _may_turn_complex(node):
            return f"riesz_real({text})"
        return text

    def _print_hyper(self, node: Any) -> str:
        upper, lower = (", ".join(f"({self._print(p)})" for p in each) for each in node.args[:2])
        return f"riesz_hyper({{{upper}}}, {{{lower}}}, {self._print(node.argument)})"

    def _print_Relational(self, node: Any) -> str:
        return super()._print_Relational(node).replace("!=", "~=")  # only Octave knows !=


def _may_turn_complex(node: Any) -> bool:
    if node.is_Pow and not node.exp.is_Integer:
        return not node.has(sp.I) and not (node.base.is_nonnegative or node.base.func == Modulus)
    return isinstance(node, _PARTLY_REAL) and not node.has(sp.I) and not node.is_number
