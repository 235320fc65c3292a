"""General integration rules.

Each takes a term and an integrator, and returns an antiderivative in the integrator's variable,
or None if the term is not of its kind.
"""

from symriesz.symbolic.integrator import Rule
from symriesz.symbolic.rules import (
    algebraic,
    bessel,
    exponential,
    parts,
    periodic,
    special,
    substitution,
)

# In the order in which they are tried, with the words that name them in a derivation's steps.
RULES: dict[Rule, str] = {
    algebraic.power: "the power rule",
    algebraic.quadratic_power: "reduction of a quadratic's power",
    exponential.wave: "the rule for exponentials and sines",
    exponential.gaussian: "Gaussian integrals",
    special.polylogarithm: "the polylogarithm's derivative",
    special.lerch: "Lerch's series",
    bessel.recurrence: "Bessel's recurrences",
    bessel.second_kind: "Bessel's recurrences",
    bessel.airy: "termwise integration of a series",
    special.hypergeometric: "termwise integration of a series",
    periodic.polar_polylogarithm: "the polylogarithm's derivative",
    periodic.quadratic_dilogarithm: "the polylogarithm's derivative",
    periodic.fourier: "a Fourier series",
    algebraic.partial_fractions: "partial fractions",
    algebraic.pole_over_radical: "substitution",
    algebraic.quadratic_over_radical: "substitution",
    algebraic.skew_quadratic_over_radical: "partial fractions and Euler's substitution",
    substitution.shift: "substitution",
    substitution.orient: "substitution",
    substitution.exponential: "substitution",
    substitution.power: "substitution",
    exponential.incomplete_gamma: "the incomplete gamma function",
    parts.lower_the_power: "parts",
    parts.differentiate_the_function: "parts",
    substitution.logarithm: "substitution",
}
