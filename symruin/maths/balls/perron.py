"""The sign of the Perron root of a matrix with no negative entry off its diagonal, and where that sign changes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import arb, ctx

from symruin.maths.balls import compare
from symruin.maths.balls.precision import TooWide
from symruin.support.errors import UndecidedError

Rows = Sequence[Sequence[arb]]

_BLIND_BITS = 12  # how closely a search approaches points whose sign it cannot tell


def perron_sign(matrix: Rows) -> int | None:
    """−1 if all leading minors of −matrix are positive, 1 if one is negative, and None if the balls do not tell."""
    work = [[-entry for entry in row] for row in matrix]
    while work and work[0][0] > 0:
        (head, *pivot), *rest = work
        work = [[a - row[0] * b / head for a, b in zip(row[1:], pivot)] for row in rest]
    return -1 if not work else 1 if compare(work[0][0]) == -1 else None


def crossing(
    matrix_at: Callable[[arb], Rows],
    bits: int,
    start: arb,
    limit: float,
    diverges: Callable[[arb], bool] = lambda x: False,
) -> arb | None:
    """A ball around the x > 0 up to which the Perron root is negative; None if it still is at `limit`.

    `diverges` tells where an entry is proved to be infinite, which is past the crossing. A point of unknown sign
    only turns the search back: both ends of the ball have proved signs.
    """

    def sign(x: arb) -> int | None:
        return 1 if diverges(x) else perron_sign(matrix_at(x))

    def first_known(*points: arb) -> tuple[arb, int | None]:
        """A point may be the crossing itself, so a second one is tried."""
        signs = ((x.mid(), sign(x.mid())) for x in points)
        return next((pair for pair in signs if pair[1] is not None), (points[-1].mid(), None))

    low, (high, above) = arb(0), first_known(start, 3 * start)
    while above == -1:
        if high > limit:
            return None
        low, (high, above) = high, first_known(3 * high, 9 * high)
    while not high - low < high * arb(2) ** -(bits if above else _BLIND_BITS):
        if high < start * arb(2) ** -ctx.prec:
            raise TooWide
        middle, found = first_known((low + high) / 2, (5 * low + 3 * high) / 8)
        if not low < middle < high:
            raise TooWide
        low, high, above = (middle, high, above) if found == -1 else (low, middle, found)
    if above is None:
        if all(entry.is_finite() for row in matrix_at(high) for entry in row):
            raise TooWide
        raise UndecidedError("the decay rate lies where the claims' transform cannot be enclosed")
    return low.union(high)
