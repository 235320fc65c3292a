import pytest

from symriesz.errors import InputError
from symriesz.models.coils import Coil, find_device


@pytest.mark.parametrize(
    ("name", "coil"),
    [
        ("HCP1.48f10000h1", Coil("HCP", 1.48, 1, 10_000)),
        ("VCP0.32", Coil("vcp", 0.32)),
        ("PRP10h0.00001", Coil("PRP", 10, 1e-5)),
    ],
)
def test_names_go_both_ways(name, coil):
    assert coil.name == name
    assert {Coil.from_name(name)} == {coil}


@pytest.mark.parametrize(
    "arguments",
    [("ABC", 1), ("HCP", 0), ("HCP", "a"), ("HCP", 1, -1), ("HCP", 1, 0, float("nan"))],
)
def test_invalid_coils(arguments):
    with pytest.raises(InputError, match="must be"):
        Coil(*arguments)


def test_device_names_are_matched_loosely():
    assert find_device("GF CMD mini_explorer").spacings == (0.32, 0.71, 1.18)
    assert find_device("explorer").frequency == 10_000
    with pytest.raises(InputError, match="CMD Mini-Explorer 6L"):
        find_device("mini")
