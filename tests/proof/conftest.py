import pytest

from symriesz.numeric import balls


@pytest.fixture(autouse=True)
def _needs_balls(request):
    if balls.flint is None and "without_the_extra" not in request.node.name:
        pytest.skip("needs python-flint")
