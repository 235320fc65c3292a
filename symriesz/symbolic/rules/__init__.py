"""General integration rules.

Each takes a term and an integrator, and returns an antiderivative in the integrator's variable,
or None if the term is not of its kind.
"""

from symriesz.symbolic.integrator import Rule
from symriesz.symbolic.rules import algebraic, exponential, parts, special, substitution

# In the order in which they are tried.
RULES: tuple[Rule, ...] = (
    algebraic.power,
    algebraic.quadratic_power,
    exponential.wave,
    exponential.gaussian,
    special.polylogarithm,
    special.lerch,
    special.bessel,
    special.hypergeometric,
    algebraic.partial_fractions,
    algebraic.pole_over_radical,
    substitution.shift,
    substitution.orient,
    substitution.exponential,
    substitution.power,
    exponential.incomplete_gamma,
    parts.lower_the_power,
    parts.differentiate_the_function,
    substitution.logarithm,
)
