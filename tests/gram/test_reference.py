"""The paper's problems against a Legendre expansion that used no computer algebra."""

import mpmath
import pytest
import sympy as sp
from support import agree, reference, some_slow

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


@pytest.mark.parametrize(
    "row",
    some_slow(reference("orders"), quick=reference("orders")[:-1]),
    ids=lambda row: f"{row['problem']}-{row['n']}-{row['order']}",
)
def test_forty_digits_at_other_orders(row, precise):
    named = sr.named_problem(row["problem"], row["n"])
    boundary = [value if known else None for value, known in zip(named.boundary, row["known"])]
    end = named.cutoff or named.domain[2]
    # The reference has no tail, which is the same problem wherever f(b) is known.
    cutoff, domain = (named.cutoff, named.domain) if row["known"][1] else (None, ("t", 0, end))
    problem = sr.Problem(
        named.equations, domain, boundary, named.exact, cutoff=cutoff, order=row["order"]
    )
    f = sr.solve(problem, digits=40)
    assert all(
        agree(f(sp.Rational(at) * end), mpmath.mpf(v), 40) for at, v in row["values"].items()
    )
    assert abs(f.norm - mpmath.mpf(row["norm"])) < 1e-19 * f.norm + 1e-40
    assert abs(f.max_error() - mpmath.mpf(row["max_error"])) < 1e-3 * f.max_error() + 1e-40
