"""Refuse a penalty whose mean may be infinite for a reason that no mesh would see: a pole, or growth far out.

A mesh gives a finite number for any penalty, and refining it changes a slowly diverging sum only a little.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np
import sympy
from flint import acb, arb
from sympy import Expr

from symruin.laws.base import Measure
from symruin.maths.balls import ball, compare, greatest
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import ONE, ZERO, positive_symbol
from symruin.maths.symbolic.enclose import enclose
from symruin.questions.weight import VARIABLES
from symruin.solvers.estimates.ends import Ends
from symruin.solvers.estimates.finite import is_endless
from symruin.support.errors import UndecidedError

_FAR = Fraction(10**100)
_SHARES = [Fraction(1, 10**n) for n in (12, 6, 3, 2)] + [Fraction(k, 8) for k in range(1, 8)]


def require_finite(ends: Ends) -> None:
    """A sum over octaves converges if its terms fall like a power. That is tried at amounts beyond all others."""
    process, question, penalty = ends.process, ends.question, ends.question.penalty
    if penalty.weight is None:
        return
    weight = penalty.weight.expression
    surpluses = _within(ZERO, penalty.surplus_at, [penalty.cut, ends.top], process.unit)
    deficits = _within(penalty.floor, penalty.deficit_at, [penalty.most], process.unit)
    x, y = surpluses[len(surpluses) // 2], deficits[len(deficits) // 2]
    any_deficit = penalty.most is None and penalty.deficit_at is None
    any_surplus = (penalty.cut, penalty.surplus_at, ends.top, question.parisian) == (None,) * 4
    laws = [process.streams[r].law for r in (range(len(process.streams)) if question.parisian else ends.claims)]

    def size(surplus: Fraction, deficit: Fraction) -> arb:
        return abs(_at(weight, surplus, deficit))

    def by_deficit(law: Measure, z: Fraction) -> arb:
        return size(x, z) * law.tail(z)

    def by_surplus(law: Measure, z: Fraction) -> arb:
        sizes = [size(z, y), size(z, z)] if any_deficit else [size(z, y) / ball(z if law.heavy else ONE)]
        return greatest(sizes) * law.tail(z) * _time_near(ends, z)

    with working(1600):
        for power in (each for each in weight.atoms(sympy.Pow) if each.exp.is_negative):
            base = power.base.args[0] if isinstance(power.base, sympy.Abs) else power.base
            if {-1, 1} <= {compare(_at(base, *point)) for point in product(surpluses, deficits)}:
                raise UndecidedError(f"the penalty may have a pole where {base} is 0, so its mean may be infinite")
        if penalty.surplus_at is None and laws and not _falls(lambda z: size(1 / z, y) / ball(z)):
            raise UndecidedError("the penalty grows so fast near a surplus of 0 that its mean may be infinite")
        for law in (law for law in laws if not law.known):
            for is_free, along in ((any_deficit, partial(size, x)), (any_surplus, lambda z: size(z, y))):
                if is_free and _is_rounded_away(law, along, process.unit):
                    raise UndecidedError(
                        "the penalty weighs claims so rare that the law's tail is rounded to 0 there: "
                        "compute the tail itself, and not 1 minus the distribution function"
                    )
        for law in (law for law in laws if law.known and law.top > _FAR):
            for name, is_free, term in (("deficit", any_deficit, by_deficit), ("surplus", any_surplus, by_surplus)):
                if is_free and not _falls(partial(term, law)):
                    raise UndecidedError(f"the penalty grows so fast in the {name} that its mean may be infinite")


def _is_rounded_away(law: Measure, size: Callable[[Fraction], arb], unit: Fraction) -> bool:
    """Whether a user's tail ends at the rounding error of 1, while a growing penalty still makes that much count."""
    edges = float(unit) * np.geomspace(1e-2, 1e18, 400)
    tails = law.tail_means(edges)
    amounts, tails = edges[:-1][tails > 0], tails[tails > 0]
    if not 0 < len(tails) < len(edges) - 1 or not 1e-25 < tails[-1] < 1e-14:
        return False
    sizes = np.array([float(size(Fraction(z))) for z in amounts])
    parts = sizes * amounts * tails
    usual = sizes[tails > 1e-3].max(initial=0)
    return bool(sizes[-1] > 10 * usual and sizes[-1] * amounts[-1] * 2.0**-53 > 1e-9 * parts.max())


def _within(low: Fraction, at: Fraction | None, limits: list[Fraction | None], unit: Fraction) -> list[Fraction]:
    """Amounts that count, spread from end to end."""
    if at is not None:
        return [at]
    shares = _SHARES + [1 - share for share in reversed(_SHARES[:4])]
    high = min((limit for limit in limits if limit is not None), default=None)
    return [low + (unit * share / (1 - share) if high is None else (high - low) * share) for share in shares]


def _at(expression: Expr, surplus: Fraction, deficit: Fraction) -> arb:
    known = {positive_symbol(name): acb(ball(value)) for name, value in zip(VARIABLES, (surplus, deficit))}
    return enclose(expression, known).real


def _falls(term: Callable[[Fraction], arb]) -> bool:
    """What is not a number is left to the mesh, which says so."""
    return not term(_FAR**2) > term(_FAR) / 100


def _time_near(ends: Ends, z: Fraction) -> arb:
    """The order of the time that the surplus spends between z and 2z. It is 0 for what falls faster than any power."""
    process, question = ends.process, ends.question
    jump = sum((stream.law.tail(z) for stream in process.gains if stream.law.known and stream.law.heavy), arb(0))
    if question.horizon is not None:
        return jump
    if process.interest != 0:
        lost = question.discount + (1 - question.claim_factor) * sum(process.claim_rates)
        return jump + ball(z) ** -ball(lost / process.interest)
    return (arb(1) if process.trend >= 0 else jump) * ball(z) if is_endless(ends) else jump
