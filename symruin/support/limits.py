"""Sizes past which input is refused. Each lies well above real use."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from symruin.support.errors import InputError

DIGITS = 100_000
POINTS = 1_000_000
STATES = 200
PHASES = 1_000
EXPONENT = 10_000
NUMBER_BITS = 400_000
EXPRESSION_LENGTH = 100_000
NESTING = 100
SYMBOLIC_DEGREE = 200
WRITTEN_OUT = 8
CLAIM_POINTS = 500_000
LADDER_UNKNOWNS = 5_000
DISCRETE_DEGREE = 200
PERIODS = 2_000_000
STABILITY_LEVELS = 20_000
LAYERS = 100
MOMENTS = 20
CELLS = 3_000
MESH_UNKNOWNS = 5_000
PATHS = 1_000_000_000
SECONDS = 60.0  # for symbolic work, unless the caller sets another
PIECES = 2_000
FILE_BYTES = 50_000_000
SPAN = 1_000
INPUT_DEPTH = 15
INPUT_FILES = 1_000
EXPANSIONS = 10_000


def at_most(count: int, limit: int, what: str, place: str = "") -> None:
    if count > limit:
        raise InputError(f"too many {what}: the limit is {limit:,}", place)


@contextmanager
def long_integers() -> Iterator[None]:
    """Lift Python's limit on printing integers, which large models' coefficients and high powers pass."""
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)
