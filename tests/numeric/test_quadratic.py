import numpy as np
import pytest

from symriesz.numeric.quadratic import minimize_nonnegative


@pytest.mark.parametrize("seed", range(5))
def test_optimality_conditions_hold(seed):
    draw = np.random.default_rng(seed)
    factor, linear = draw.normal(size=(30, 40)), draw.normal(size=30)
    x = minimize_nonnegative(factor @ factor.T, linear, 1e-10)
    gradient = factor @ factor.T @ x + linear
    assert x.min() >= 0 and gradient.min() > -1e-9 and np.abs(gradient[x > 0]).max() < 1e-9
