"""Lattice claims with a horizon and one premium rate, in balls.

The surplus passes a lattice point at fixed times. Over a time t between two of them, the series V(z) of the values by
whole part becomes e^(tA) V + ∫ e^(sA) ds Ω, and at each of them it moves down one place. All terms are positive.
The density in time starts from V = Ω and has no second term.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_poly, ctx

from symruin.maths.balls import ball, series
from symruin.maths.balls.series import Series
from symruin.solvers.base import Point
from symruin.solvers.lattice.chain import Chain
from symruin.support.progress import tracked


def duration(chain: Chain) -> Fraction:
    """The spans earned by the horizon."""
    return (chain.question.horizon or 0) * chain.process.premiums[0] / chain.span


def values(chain: Chain, points: Sequence[Point]) -> list[arb]:
    (rates, source), time, density = chain.series(), duration(chain), chain.question.time_density
    groups: dict[Fraction, set[int]] = defaultdict(set)
    for u, _ in points:
        groups[u / chain.span % 1].add(u // chain.span)
    longest, small = int(max(u for u, _ in points) / chain.span + time) + 1, arb(2) ** -ctx.prec
    largest = series.norm(source).max(arb(1))  # no value and no density exceeds it

    @functools.cache
    def step(part: Fraction) -> tuple[Series, Series, arb]:
        exponential, integral, error = series.flow(rates, ball(part), longest)
        paid = series.scaled(series.product(integral, source, longest), int(not density))
        return exponential, paid, 2 * error * largest + small

    found: dict[Fraction, list[arb]] = {}
    for offset, levels in groups.items():
        passed = math.ceil(offset + time) - 1  # so a density that jumps at the horizon is taken from the left
        last = offset + time - passed
        table, lost, top = source if density else [[arb_poly()] for _ in rates], arb(0), max(levels)
        for n in tracked(range(passed, -1, -1), "stepping back in time"):
            exponential, paid, error = step((last if n == passed else Fraction(1)) - (0 if n else offset))
            table = series.product(exponential, table if n == passed else series.shifted(table, -1), top + n + 1)
            table, lost = series.trimmed(series.added(table, paid), small), lost * (1 + error) + error
        for n in levels:
            found[(n + offset) * chain.span] = [
                (entry[n] if n < entry.length() else 0) + arb(0, lost.upper()) for (entry,) in table
            ]
    speed = ball(chain.process.premiums[0] / chain.span) if density else 1
    return [chain.from_state(found[u], state) * speed for u, state in points]
