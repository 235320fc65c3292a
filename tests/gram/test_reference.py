"""The paper's problems against a Legendre expansion that used no computer algebra."""

import mpmath
import pytest
import sympy as sp
from support import agree, reference

import symriesz as sr


@pytest.mark.parametrize(
    "row", reference("solutions"), ids=lambda row: f"{row['problem']}-{row['n']}"
)
def test_forty_digits_and_the_rank(row, precise):
    problem = sr.named_problem(row["problem"], row["n"])
    f = sr.solve(problem, digits=40)
    end = problem.cutoff or problem.domain[2]
    assert f.rank == f.kappa == row["rank"]
    assert agree(f.norm, mpmath.mpf(row["norm"]), 40)
    assert all(
        agree(f(sp.Rational(at) * end), mpmath.mpf(v), 40) for at, v in row["values"].items()
    )
    assert agree(f.max_error(), mpmath.mpf(row["max_error"]), 4)
