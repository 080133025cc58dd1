"""The sign of the Perron root of a matrix with no negative entry off its diagonal, and where that sign changes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import arb, ctx

from symruin.arithmetic.precision import TooWide

Rows = Sequence[Sequence[arb]]


def perron_sign(matrix: Rows) -> int | None:
    """−1 if all leading minors of −matrix are positive, 1 if one is negative, and None if the balls do not tell."""
    work = [[-entry for entry in row] for row in matrix]
    while work and work[0][0] > 0:
        (head, *pivot), *rest = work
        work = [[a - row[0] * b / head for a, b in zip(row[1:], pivot)] for row in rest]
    return -1 if not work else 1 if work[0][0] < 0 else None


def crossing(matrix_at: Callable[[arb], Rows], bits: int, start: arb, limit: float) -> arb | None:
    """A ball around the x > 0 up to which the Perron root is negative; None if it still is at `limit`.

    A matrix with an entry that is not finite counts as past the crossing.
    """

    def sign(x: arb) -> int | None:
        matrix = matrix_at(x)
        return perron_sign(matrix) if all(entry.is_finite() for row in matrix for entry in row) else 1

    low, high = arb(0), start
    while sign(high) != 1:
        if high > limit:
            return None
        high = 3 * high
    while not high - low < high * arb(2) ** -bits:
        # The middle may be the crossing itself, so a second point is tried before giving up.
        signs = ((x, sign(x)) for x in (((low + high) / 2).mid(), ((5 * low + 3 * high) / 8).mid()))
        middle, found = next((pair for pair in signs if pair[1] is not None), (low, None))
        if found is None or high < start * arb(2) ** -ctx.prec:
            raise TooWide
        low, high = (middle, high) if found < 0 else (low, middle)
    return low.union(high)
