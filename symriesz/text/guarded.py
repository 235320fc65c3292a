"""Build sympy expressions without setting off an evaluation that never ends.

sympy evaluates as it constructs, and one operation on huge integers cannot be interrupted. So
sizes are estimated before each step, and `Inspector` bounds its result before the next one.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal

import sympy as sp

from symriesz import limits
from symriesz.errors import InputError, KernelError

# sympy writes out special functions of integer order, term by term.
ORDER = 100
# sympy tries to factor a number before it takes a root.
RADICAND_DIGITS = 300
# sympy evaluates a special function of a long decimal to as many digits.
ARGUMENT_DIGITS = 300


def number(text: str) -> sp.Expr:
    """An integer or short decimal exactly; a long decimal as a Float with all its digits."""
    mantissa, _, exponent = text.lower().partition("e")
    limits.enforce("the length of a number", len(mantissa), limits.NUMBER_DIGITS)
    if len(exponent.lstrip("+-0")) > 9 or abs(Decimal(text).adjusted()) >= limits.NUMBER_DIGITS:
        raise _too_many_digits()
    decimal = Decimal(text)
    digits = len(decimal.as_tuple().digits)
    if text.isdigit() or digits <= limits.SHORT_DECIMAL_DIGITS:
        return sp.Rational(*decimal.as_integer_ratio())
    return sp.Float(format(decimal, "e"), digits)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """`base ** exponent`."""
    if exponent.is_number:
        _bound("an exponent", exponent, limits.EXPONENT)
    if base is not sp.E:
        _check_power(base, exponent.as_coeff_Add()[0])
    # exp(c*log(b)) turns into b**c.
    symbolic_terms = {term for term in sp.Add.make_args(exponent) if not term.is_number}
    for term in exponent.atoms(sp.Mul) - symbolic_terms:
        for factor in term.args:
            if isinstance(factor, sp.log):
                _check_power(factor.args[0], term.as_coeff_Mul()[0])
    return sp.exp(exponent) if base is sp.E else base**exponent


def product(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    """`left * right`, in which sympy joins like roots of numbers into one."""
    radicands: dict[sp.Rational, list[sp.Rational]] = defaultdict(list)
    for factor in sp.Mul.make_args(left) + sp.Mul.make_args(right):
        if factor.is_Pow and factor.base.is_Rational and factor.exp.is_Rational:
            radicands[factor.exp].append(factor.base)
    for exponent, bases in radicands.items():
        if len(bases) > 1:
            _check_power(sp.Mul(*bases), exponent)
    return left * right


def special(function: type[sp.Function], orders: int = 0) -> Callable[..., sp.Expr]:
    """`function` with bounds on its constant arguments, the first `orders` of which are orders."""

    def build(*arguments: sp.Expr) -> sp.Expr:
        for index, argument in enumerate(arguments):
            if argument.is_number and index < orders:
                _bound(f"the order of {function.__name__}", argument, ORDER)
            elif argument.is_number:
                _bound(f"the argument of {function.__name__}", argument, limits.EXPONENT)
            if argument.is_Float and len(str(argument)) > ARGUMENT_DIGITS:
                raise _past(f"the length of a number in {function.__name__}", ARGUMENT_DIGITS)
        return function(*arguments)

    return build


def polynomial(family: type[sp.Function]) -> Callable[..., sp.Expr]:
    """A family of orthogonal polynomials, with a bound on the degree."""

    def build(degree: sp.Expr, argument: sp.Expr) -> sp.Expr:
        if degree.is_number:
            _bound(f"the degree of {family.__name__}", degree, ORDER)
            _check_power(argument, degree.as_coeff_Add()[0])
        return family(degree, argument)

    return build


class Inspector:
    """Refuses undefined and oversized expressions, looking at each subexpression once."""

    def __init__(self) -> None:
        self._measures: dict[sp.Basic, tuple[int, float]] = {}

    def check(self, expression: sp.Basic) -> None:
        """Refuse `expression` if it is undefined or past a limit."""
        self._measure(expression)

    def _measure(self, node: sp.Basic) -> tuple[int, float]:
        """The count of nodes, and the largest product of nested exponents."""
        if node in self._measures:
            return self._measures[node]
        if node is sp.nan or node is sp.zoo or isinstance(node, sp.AccumBounds):
            raise InputError("the value is undefined (a division by zero, a pole or nan)")
        if node is sp.I:
            raise KernelError("the value is complex; if that is meant, write it with I")
        parts = [self._measure(argument) for argument in node.args]
        count = 1 + sum(count for count, _ in parts)
        degree = max((degree for _, degree in parts), default=1.0)
        limits.enforce("the number of operations", count, limits.EXPRESSION_NODES)
        if node.is_Pow and node.exp.is_Number and node.exp.is_finite:
            degree *= max(1.0, abs(float(node.exp)))
            if degree > limits.EXPONENT:
                raise _past("the product of nested exponents", limits.EXPONENT)
        if isinstance(node, sp.Expr) and node.is_number and _digits(node) > limits.NUMBER_DIGITS:
            raise _too_many_digits()
        self._measures[node] = count, degree
        return count, degree


def with_imaginary_unit(expression: sp.Expr, stand_in: sp.Symbol) -> sp.Expr:
    """Put I in place of its stand-in, unless it reads like a parameter or leaves no value."""
    if not expression.has(stand_in):
        return expression
    # sympy makes 1/I of 1/(I*x).
    nodes = expression.atoms(sp.Pow, sp.Function) - {1 / stand_in}
    compared = any(node.has(stand_in) for node in expression.atoms(sp.Max, sp.Min))
    if not compared and not any(stand_in in node.args for node in nodes):
        with suppress(TypeError, ValueError):  # complex numbers in a comparison
            value = expression.xreplace({stand_in: sp.I})
            if not value.has(sp.nan, sp.zoo):
                return value
    raise KernelError(
        "I is the imaginary unit, and this complex expression reads like one in a parameter; "
        "rename the parameter, or write I as a factor"
    )


def _check_power(base: sp.Expr, exponent: sp.Number) -> None:
    if exponent.is_zero or not exponent.is_finite:
        return
    for factor in sp.Mul.make_args(base):
        root, inner = factor.as_base_exp()
        if not root.is_number:
            continue
        total = exponent * inner.as_coeff_Add()[0]
        if _digits(root) * abs(total) > limits.NUMBER_DIGITS:
            raise _too_many_digits()
        if root.is_Rational and total.is_Rational and not total.is_Integer:
            _check_root(abs(root.p), total.p, total.q)
            _check_root(root.q, -total.p, total.q)


def _check_root(radicand: int, numerator: int, denominator: int) -> None:
    """Estimate the integer that sympy leaves under the root in radicand**(p/q)."""
    if radicand > 10**RADICAND_DIGITS:
        raise _past("the number of digits under a root", RADICAND_DIGITS)
    if radicand < 2:
        return
    remainders = {
        prime: remainder
        for prime, count in sp.Integer(radicand).factors(limit=2**15).items()
        if math.gcd(remainder := count * numerator % denominator, denominator) == 1
    }
    common = math.gcd(*remainders.values())
    bits = sum(left // common * int(prime).bit_length() for prime, left in remainders.items())
    if bits > limits.NUMBER_DIGITS * math.log2(10):
        raise InputError(
            f"this root of {radicand} is too long to hold exactly; write the exponent as a simple "
            f"fraction, or with more than {limits.SHORT_DECIMAL_DIGITS} digits"
        )


def _magnitude(constant: sp.Expr) -> sp.Number:
    """The rough size of a finite constant; 0 for one that has none."""
    parts = [abs(part) for part in constant.evalf(15).as_real_imag()]
    return max((part for part in parts if part.is_Float), default=sp.S.Zero)


def _digits(constant: sp.Expr) -> float:
    """About how many digits it takes to write `constant` without a power of ten."""
    if constant.is_Rational:
        return math.log10(max(abs(constant.p), constant.q))
    size = _magnitude(constant)
    return abs(float(sp.log(size))) / math.log(10) if size else 0.0


def _bound(what: str, constant: sp.Expr, limit: int) -> None:
    if _magnitude(constant) > limit:
        raise _past(what, limit)


def _past(what: str, limit: int) -> InputError:
    return InputError(f"{what} is past the limit of {limit:,}; use a smaller one")


def _too_many_digits() -> InputError:
    return InputError(
        f"a number is past the limit of {limits.NUMBER_DIGITS:,} digits; rescale the problem"
    )
