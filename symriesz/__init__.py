"""Systems of first-kind integral equations with discrete data.

Names are imported on first use, so that the command starts without loading sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symriesz._version import __version__
from symriesz.errors import (
    InputError,
    KernelError,
    MissingExtraError,
    PrecisionError,
    RuleError,
    SymrieszError,
    SymrieszWarning,
)

if TYPE_CHECKING:
    from symriesz import fdem, plots
    from symriesz.experiments.accuracy import accuracy_table
    from symriesz.experiments.sweeps import sweep
    from symriesz.io.data_file import read_data
    from symriesz.io.problem_file import load_problem
    from symriesz.models.catalog import add_noise, named_problem, problem_names
    from symriesz.problem.equations import Equation, Slopes, Values
    from symriesz.problem.problem import Problem
    from symriesz.regularization.lcurve import lcurve_corner
    from symriesz.solution.solution import Solution
    from symriesz.solution.system import System, assemble, solve
    from symriesz.symbolic.representer import Representer, derive
    from symriesz.text.expressions import parse_expression
    from symriesz.text.numbers import linspace

_HOMES = {
    "experiments.accuracy": ["accuracy_table"],
    "experiments.sweeps": ["sweep"],
    "regularization.lcurve": ["lcurve_corner"],
    "solution.solution": ["Solution"],
    "solution.system": ["System", "assemble", "solve"],
    "io.data_file": ["read_data"],
    "io.problem_file": ["load_problem"],
    "models.catalog": ["add_noise", "named_problem", "problem_names"],
    "problem.equations": ["Equation", "Slopes", "Values"],
    "problem.problem": ["Problem"],
    "symbolic.representer": ["Representer", "derive"],
    "text.expressions": ["parse_expression"],
    "text.numbers": ["linspace"],
}

__all__ = [
    "Equation", "InputError", "KernelError", "MissingExtraError", "PrecisionError", "Problem",
    "Representer", "RuleError", "Slopes", "Solution", "SymrieszError", "SymrieszWarning", "System",
    "Values", "__version__", "accuracy_table", "add_noise", "assemble", "derive", "fdem",
    "lcurve_corner", "linspace", "load_problem", "named_problem", "parse_expression", "plots",
    "problem_names", "read_data", "solve", "sweep",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name in ("fdem", "plots"):
        return import_module(f"symriesz.{name}")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"symriesz.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'symriesz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
