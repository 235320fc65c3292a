"""Sizes past which input is refused. docs/limits.md lists them for users."""

from symriesz.errors import InputError

FILE_BYTES = 200_000_000
PROBLEM_FILE_BYTES = 5_000_000
NODES = 20_000
POINTS = 1_000_000
PROFILE_VALUES = 50_000_000
DIGITS = 1_000
ORDER = 8
SEED = 2**63
WORKING_DIGITS = 5_000
HIGH_PRECISION_RANK = 400
HIGH_PRECISION_SAMPLES = 5_000_000
EXPRESSION_CHARACTERS = 10_000
EXPRESSION_DEPTH = 50
EXPRESSION_NODES = 20_000
NUMBER_DIGITS = 4_000
EXPONENT = 10_000

# A decimal with more significant digits than this is taken as a rounded value of something else.
SHORT_DECIMAL_DIGITS = 12


def enforce(what: str, size: float, limit: int) -> None:
    """Refuse a `size` above `limit`."""
    if size > limit:
        raise InputError(f"{what} is {size:,}, past the limit of {limit:,}; use a smaller one")
