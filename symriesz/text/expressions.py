"""Turn typed mathematics into a sympy expression, without running it as code."""

import difflib
import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy as sp

from symriesz import limits
from symriesz.errors import InputError
from symriesz.text import guarded
from symriesz.text.effort import EffortExceeded, effort_limit
from symriesz.text.tokens import Token, refusal, tokenize
from symriesz.text.vocabulary import (
    ALSO_PARAMETERS,
    CONSTANTS,
    FUNCTIONS,
    IMAGINARY,
    MULTIPLIERS,
    RELATIONS,
)

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BASE_SECONDS = 0.6
_SECONDS_PER_CHARACTER = 0.0005


def parse_expression(text: str) -> sp.Expr:
    """Read an expression such as ``"2x e^(-x*t)"``.

    Symbols carry no assumptions, and short decimals are exact: 0.1 is 1/10.

    Raises
    ------
    InputError
        With the position and the cause, if the text is malformed, has two common readings, is
        undefined or is past a limit.
    """
    return parse_with_values(text, {})


def parse_with_values(text: str, values: Mapping[str, sp.Expr]) -> sp.Expr:
    """Read an expression with values in place of some names, under the same limits."""
    if not isinstance(text, str):
        raise InputError(f"an expression must be text, not {type(text).__name__}")
    limits.enforce("the length of the expression", len(text), limits.EXPRESSION_CHARACTERS)
    parser = _Parser(text, values)
    try:
        # No estimate foresees every slow case: sympy is exponential on some nested functions.
        with effort_limit(_BASE_SECONDS + _SECONDS_PER_CHARACTER * len(text)):
            return guarded.with_imaginary_unit(parser.whole(), IMAGINARY)
    except (EffortExceeded, RecursionError):
        cause = "the work of evaluating it is past the limit; simplify the expression"
        raise refusal(text, parser.previous.start, cause) from None


class _Parser:
    """Recursive descent, with one method for each level of precedence, loosest first."""

    def __init__(self, text: str, values: Mapping[str, sp.Expr]) -> None:
        self.text = text
        self.values = values
        self.tokens = tokenize(text)
        self.index = 0
        self.depth = 0
        self.inspector = guarded.Inspector()
        self.inside_bars = False
        self.inside_comparison = False
        self.operand_followed_bar = False

    def whole(self) -> sp.Expr:
        first = self.next
        if first.kind == "end":
            raise self.error(first, "the expression is empty")
        value = self.disjunction()
        if self.at(","):
            raise self.error(self.next, "unexpected ','; write decimals with a point")
        if self.next.kind != "end":
            raise self.error(self.next, f"unexpected {self.describe(self.next)}")
        return self.as_value(value, first)

    def disjunction(self) -> sp.Basic:
        left = self.conjunction()
        while self.at("or") or (self.at("|") and not self.inside_bars):
            joint = self.take()
            left = self.logical(joint, sp.Or, left, self.conjunction())
        return left

    def conjunction(self) -> sp.Basic:
        left = self.negation()
        while self.at("&"):
            joint = self.take()
            left = self.logical(joint, sp.And, left, self.negation())
        return left

    def negation(self) -> sp.Basic:
        if not self.at("~"):
            return self.comparison()
        sign = self.take()
        with self.nested(sign):
            return self.logical(sign, sp.Not, self.negation())

    def comparison(self) -> sp.Basic:
        left = self.sum()
        links = []
        while self.at(*RELATIONS):
            sign = self.take()
            self.inside_comparison = True
            right = self.sum()
            self.inside_comparison = False
            links.append(self.arithmetic(sign, RELATIONS[sign.text], left, right))
            left = right
        return self.logical(self.previous, sp.And, *links) if links else left

    def sum(self) -> sp.Basic:
        first = self.next
        terms = [self.product()]
        while self.at("+", "-"):
            sign = self.take()
            terms.append(self.apply_sign(sign, self.product()))
        # In pairs: a running total is quadratic, and one big Add escapes the size checks.
        while len(terms) > 1:
            pairs = [terms[start : start + 2] for start in range(0, len(terms), 2)]
            terms = [self.arithmetic(first, sp.Add, *pair) for pair in pairs]
        return terms[0]

    def product(self) -> sp.Basic:
        first = self.next
        left = self.signed()
        while True:
            joint = self.next
            if self.at("*", "/"):
                self.take()
                second = self.next
                right = self.signed()
                if joint.text == "/":
                    if self.factor_follows(right):
                        top, bottom = self.source(first, joint), self.source(second, self.next)
                        rest = self.skip_factor()
                        raise self.ambiguous(
                            joint, f"{top}/({bottom}*{rest})", f"({top}/{bottom})*{rest}"
                        )
                    right = self.arithmetic(joint, guarded.power, right, sp.S.NegativeOne)
            elif self.factor_follows(left):
                self.check_juxtaposition()
                right = self.power()
            else:
                return left
            left = self.arithmetic(joint, guarded.product, left, right)

    def signed(self) -> sp.Basic:
        if not self.at("+", "-"):
            return self.power()
        sign = self.take()
        with self.nested(sign):
            return self.apply_sign(sign, self.signed())

    def power(self) -> sp.Basic:
        first = self.next
        base = self.atom()
        joint = self.next
        if joint.kind == "superscript":
            return self.arithmetic(joint, guarded.power, base, self.superscript())
        if not self.at("^", "**"):
            return base
        self.take()
        second = self.next
        with self.nested(joint):
            exponent = self.signed()
        if self.exponent_may_go_on(joint, second, exponent):
            low, high = self.source(first, joint), self.source(second, self.next)
            sign = self.take().text if self.at("*", "/") else "*"
            rest = self.skip_factor()
            raise self.ambiguous(
                joint, f"{low}^({high}{sign}{rest})", f"({low}^{high}){sign}{rest}"
            )
        return self.arithmetic(joint, guarded.power, base, exponent)

    def atom(self) -> sp.Basic:
        token = self.take()
        if token.kind == "number":
            return self.build(token, guarded.number, token.text)
        if token.kind == "name":
            return self.named(token)
        if token.text in _CLOSERS:
            with self.enclosed(token):
                return self.disjunction()
        if token.text == "|":
            with self.enclosed(token):
                inner = self.disjunction()
            self.operand_followed_bar |= self.next.kind == "name" or self.at(*_CLOSERS)
            return self.arithmetic(token, sp.Abs, inner)
        if token.text == "√":
            return self.arithmetic(token, FUNCTIONS["sqrt"].build, self.bare_argument(token))
        raise self.error(token, f"expected a number, name or bracket, found {self.describe(token)}")

    def named(self, name: Token) -> sp.Basic:
        bracket_follows = self.at(*_CLOSERS)
        if name.text == "Piecewise":
            return self.piecewise(name)
        if name.text == "sinc" and name.module in ("np", "numpy", "special", "scipy.special"):
            raise self.ambiguous(name, "sinc(pi*x) for NumPy's sinc", "sinc(x) for sin(x)/x")
        if name.text in FUNCTIONS and (bracket_follows or name.text not in ALSO_PARAMETERS):
            return self.call(name)
        if bracket_follows and name.text not in MULTIPLIERS:
            raise self.unknown_function(name)
        if name.text in CONSTANTS:
            return self.build(name, CONSTANTS.get, name.text)
        if name.module:
            raise self.error(name, f"unknown constant {self.describe(name)}")
        return self.values.get(name.text, sp.Symbol(name.text))

    def call(self, name: Token) -> sp.Basic:
        function = FUNCTIONS[name.text]
        exponent = self.function_exponent(name)
        if self.at(*_CLOSERS):
            arguments = self.listed(self.disjunction)
        else:
            arguments = [self.bare_argument(name)]
        if not function.fewest <= len(arguments) <= function.most:
            count = " to ".join(map(str, sorted({function.fewest, function.most})))
            cause = f"{name.text} takes {count} argument{'s' * (function.most > 1)}"
            advice = f"; for a product write {name.text}*(...)" * (name.text in ALSO_PARAMETERS)
            raise self.error(name, f"{cause}, not {len(arguments)}{advice}")
        apply = self.logical if function.takes_conditions else self.arithmetic
        value = apply(name, function.build, *arguments)
        return value if exponent is None else self.arithmetic(name, guarded.power, value, exponent)

    def function_exponent(self, name: Token) -> sp.Expr | None:
        """The 2 of sin^2(x)."""
        if self.next.kind == "superscript":
            exponent = self.superscript()
        elif self.at("^", "**"):
            self.take()
            with self.nested(name):
                exponent = (
                    self.apply_sign(self.take(), self.atom()) if self.at("-") else self.atom()
                )
        else:
            return None
        if exponent == -1:
            inverse = f"a{name.text}(x)" if f"a{name.text}" in FUNCTIONS else "the inverse by name"
            raise self.ambiguous(name, inverse, f"1/{name.text}(x)")
        if not (exponent.is_Integer and exponent > 0):
            raise self.error(name, f"write the power after the argument: {name.text}(x)^n")
        return exponent

    def bare_argument(self, function: Token) -> sp.Basic:
        """The argument in sin x, ln|x| or √2, where nothing that follows could belong to it."""
        first = self.next
        name = "sqrt" if function.text == "√" else function.text
        if first.kind not in ("number", "name") and not self.at("|", *_CLOSERS):
            raise self.error(function, f"{name} is a function; write {name}(...)")
        with self.nested(function):
            argument = self.atom()
        if first.kind == "operator":
            return argument
        inner = self.source(first, self.next)
        if self.next.kind == "superscript" or self.at("^", "**"):
            raise self.ambiguous(function, f"{name}({inner}^n)", f"{name}({inner})^n")
        operator_follows = self.at("*", "/") and function.text != "√"
        if operator_follows or (self.factor_follows(argument) and not self.function_follows()):
            sign = self.take().text if operator_follows else "*"
            rest = self.skip_factor()
            raise self.ambiguous(
                function, f"{name}({inner}{sign}{rest})", f"{name}({inner}){sign}{rest}"
            )
        return argument

    def piecewise(self, name: Token) -> sp.Basic:
        def piece() -> tuple[sp.Basic, sp.Basic]:
            first = self.next
            parts = self.listed(self.disjunction) if self.at(*_CLOSERS) else []
            if len(parts) != 2:
                raise self.error(first, "each piece of Piecewise is a pair (value, condition)")
            return self.as_value(parts[0], first), self.as_condition(parts[1], first)

        if not self.at(*_CLOSERS):
            raise self.error(name, "write Piecewise((value, condition), ...)")
        return self.build(name, sp.Piecewise, *self.listed(piece))

    def listed(self, item: Callable[[], Any]) -> list[Any]:
        with self.enclosed(self.take()):
            items = [item()]
            while self.at(","):
                self.take()
                if not self.at(*_CLOSERS.values()):
                    items.append(item())
        return items

    def superscript(self) -> sp.Expr:
        token = self.take()
        size = self.build(token, guarded.number, token.text.lstrip("+-"))
        return -size if token.text.startswith("-") else size

    # Products written without a sign

    def factor_follows(self, left: sp.Basic) -> bool:
        if not isinstance(left, sp.Expr):
            return False
        if self.at("|"):
            return not self.inside_bars and (not self.inside_comparison or self.bar_opens())
        return self.next.kind in ("number", "name") or self.at("√", *_CLOSERS)

    def function_follows(self) -> bool:
        name = self.next.text
        return name == "√" or (name in FUNCTIONS and name not in ALSO_PARAMETERS)

    def bar_opens(self) -> bool:
        """Tell x < 2|t| from x < 2 | t > 1."""
        for index in range(self.index + 1, len(self.tokens)):
            text, before = self.tokens[index].text, self.tokens[index - 1]
            if text == "|":
                return before.kind != "operator" or before.text in _CLOSERS.values()
            if text in RELATIONS or text in ("&", "or", "Eq", "Ne"):
                break
        return False

    def check_juxtaposition(self) -> None:
        if self.next.kind == "number":
            raise self.error(self.next, f"an operator is missing before {self.describe(self.next)}")
        if self.at("|") and self.operand_followed_bar:
            raise self.error(self.next, "the bars can be paired in two ways; write abs(...)")

    def exponent_may_go_on(self, joint: Token, first: Token, exponent: sp.Basic) -> bool:
        """Whether some would read what follows as part of the exponent, as in e^2x or e^-x*t."""
        if first.text in _CLOSERS:
            return False
        if self.at("*", "/"):
            return joint.text == "^" and first.text == "-" and not exponent.is_number
        if not self.factor_follows(exponent):
            return False
        spaced = self.previous.end < self.next.start
        return not (spaced and (first.kind == "number" or self.function_follows()))

    def skip_factor(self) -> str:
        first = self.next
        with self.nested(first):
            self.signed()
        return self.source(first, self.next)

    # Construction

    def build(self, token: Token, make: Callable[..., Any], *arguments: Any) -> sp.Basic:
        try:
            result = make(*arguments)
            self.inspector.check(result)
        except InputError as error:
            raise self.error(token, str(error)) from None
        except RecursionError:
            raise
        except Exception as error:  # sympy has no common class for what it refuses
            detail = " ".join(str(error).split())[:100] or type(error).__name__
            raise self.error(token, f"the value cannot be computed ({detail})") from error
        return result

    def arithmetic(self, token: Token, make: Callable[..., Any], *values: sp.Basic) -> sp.Basic:
        return self.build(token, make, *(self.as_value(value, token) for value in values))

    def logical(self, token: Token, make: Callable[..., Any], *values: sp.Basic) -> sp.Basic:
        return self.build(token, make, *(self.as_condition(value, token) for value in values))

    def apply_sign(self, sign: Token, value: sp.Basic) -> sp.Basic:
        return self.arithmetic(sign, operator.neg if sign.text == "-" else operator.pos, value)

    def as_value(self, value: sp.Basic, token: Token) -> sp.Expr:
        if not isinstance(value, sp.Expr):
            advice = "write Piecewise((1, condition), (0, True))"
            raise self.error(token, f"a condition is not a value; {advice}")
        return value

    def as_condition(self, value: sp.Basic, token: Token) -> sp.Basic:
        if isinstance(value, sp.Expr):
            raise self.error(token, "expected a condition such as x < t or True, found a value")
        return value

    # The token stream

    @property
    def next(self) -> Token:
        return self.tokens[min(self.index, len(self.tokens) - 1)]

    @property
    def previous(self) -> Token:
        return self.tokens[max(self.index - 1, 0)]

    def at(self, *operators: str) -> bool:
        return self.next.kind == "operator" and self.next.text in operators

    def take(self) -> Token:
        token = self.next
        self.index += 1
        return token

    @contextmanager
    def nested(self, token: Token) -> Iterator[None]:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            cause = f"nesting is past the limit of {limits.EXPRESSION_DEPTH} levels; flatten it"
            raise self.error(token, cause)
        yield
        self.depth -= 1

    @contextmanager
    def enclosed(self, opener: Token) -> Iterator[None]:
        outer = self.inside_bars, self.inside_comparison
        self.inside_bars, self.inside_comparison = opener.text == "|", False
        with self.nested(opener):
            yield
        closer = _CLOSERS.get(opener.text, "|")
        if not self.at(closer):
            raise self.error(
                self.next,
                f"expected {closer!r} to close the {opener.text!r} at position {opener.start + 1}, "
                f"found {self.describe(self.next)}",
            )
        self.take()
        self.inside_bars, self.inside_comparison = outer

    # Messages

    def source(self, first: Token, stop: Token) -> str:
        return self.text[first.start : stop.start].strip()

    def describe(self, token: Token) -> str:
        return "the end" if token.kind == "end" else repr(self.text[token.start : token.end])

    def error(self, token: Token, cause: str) -> InputError:
        return refusal(self.text, token.start, cause)

    def ambiguous(self, token: Token, one: str, other: str) -> InputError:
        return self.error(token, f"this is ambiguous; write {one} or {other}")

    def unknown_function(self, name: Token) -> InputError:
        known = {known.lower(): known for known in [*FUNCTIONS, "Piecewise"]}
        close = difflib.get_close_matches(name.text.lower(), known, n=1, cutoff=0.65)
        guess = f"did you mean {known[close[0]]}? For" if close else "for"
        cause = f"unknown function {self.describe(name)}; {guess} a product write {name.text}*(...)"
        return self.error(name, cause)
