"""The levels of a problem in their order, the rates in force between them, and what makes its solution unique."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import product, zip_longest
from typing import NamedTuple

import sympy
from sympy import Expr

from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Ratio
from symruin.maths.exact.scalars import ONE, ZERO, Scalar, Vector, sign, tidy
from symruin.questions.question import LIMITS, Question
from symruin.questions.weight import VARIABLES, Factor, Product
from symruin.solvers.continuous.process import Band, Process
from symruin.support.errors import InputError, UndecidedError

CONSTANT = Factor(0, ZERO)

_COVERED = LIMITS | {
    *("shocks", "volatility", "gains", "a premium that is not positive", "layers", "a barrier", "interest"),
    *("a discount", "a penalty", "a density of the deficit", "a density of the surplus before ruin", "a cause"),
    *("dividends", "a level to reach", "Parisian ruin", "a claim factor", "a moment of the time"),
}


class Window(NamedTuple):
    """The deficits that are paid for: those above `low` and up to `high`, or the density at `at`."""

    low: Scalar
    high: Scalar | None
    at: Scalar | None


def direction(value: Scalar) -> int:
    """The sign of a rate. Where symbols leave it open, the assumptions make it positive."""
    found = sign(value)
    return 1 if found is None else found


def characteristic_matrix(process: Process, discount: Scalar, s: Ratio, field: Field) -> list[list[Ratio]]:
    """F(s), for the premiums below all layers."""
    rows = [[field.lift(rate) for rate in row] for row in process.moves]
    for i, (premium, variance) in enumerate(zip_longest(process.premiums, process.variances, fillvalue=ZERO)):
        rows[i][i] += (field.lift(variance) * s / 2 + field.lift(premium)) * s - field.lift(discount)
    for stream, argument in [(x, s) for x in process.streams] + [(x, -s) for x in process.gains]:
        transform = stream.law.transform(argument, field.lift)
        for (i, rate), (j, share) in product(enumerate(stream.rates), enumerate(stream.restart)):
            if rate != 0 and share != 0:
                rows[i][j] += field.lift(rate) * field.lift(share) * transform
    return rows


class Terrain:
    """For a process that knows which ruins count."""

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question, self.penalty = process, question, question.penalty
        self.variances: Vector = process.variances or (ZERO,) * process.size
        self.bands = (Band(ZERO, process.premiums, (ZERO,) * process.size), *process.layers)
        self.window = Window(self.penalty.floor, self.penalty.most, self.penalty.deficit_at)

    @cached_property
    def levels(self) -> list[Scalar]:
        """Rising. Where symbols leave it open: the layers, a limit on the surplus, a level to reach, the barrier."""
        ceilings = [self.process.barrier] * (self.process.barrier is not None)
        found = [layer.above for layer in self.process.layers] + ceilings
        for level in (self.question.level, self.penalty.cut, self.penalty.surplus_at):
            if level is not None and level not in found:
                signs = [sign(level - other) for other in found]
                least = max((n + 1 for n, each in enumerate(signs) if each == 1), default=0)
                above = (n for n in range(least, len(found)) if signs[n] == -1 or found[n] in ceilings)
                found.insert(next(above, len(found)), level)
                ceilings.append(level)
        return found

    def is_below(self, one: Scalar, other: Scalar) -> bool:
        order = [ZERO, *self.levels]
        return order.index(one) < order.index(other)

    @cached_property
    def top(self) -> Scalar | None:
        """The barrier or the level to reach, whichever is lower."""
        return next((x for x in self.levels if x in (self.question.level, self.process.barrier)), None)

    @property
    def reflects(self) -> bool:
        """Whether the top is a barrier, and not a level at which everything stops."""
        return self.top is not None and self.top != self.question.level

    @property
    def live_bands(self) -> list[Band]:
        first, *rest = self.bands
        return [first, *(band for band in rest if self.top is None or self.is_below(band.above, self.top))]

    @cached_property
    def weighed(self) -> Process:
        """The process with the claim factor in the rates of its claims, so that the rest of each rate kills."""
        factor = self.question.claim_factor
        streams = (replace(s, rates=tuple(tidy(factor * x) for x in s.rates)) for s in self.process.streams)
        return self.process if factor == 1 else replace(self.process, streams=tuple(streams) * (factor != 0))

    @property
    def is_killed(self) -> bool:
        """Whether every path loses its weight in time, even where there is no ruin."""
        return self.question.discount != 0 or (self.question.claim_factor != 1 and bool(self.process.streams))

    @property
    def is_endless(self) -> bool:
        """Whether the sign of the drift decides what holds at infinity."""
        return self.top is None and not self.is_killed and self.process.interest == 0

    @property
    def is_simple(self) -> bool:
        """Whether the convolutions at 0 carry every payment and condition, so that no single phase is looked at."""
        rough = self.process.variances or any(direction(c) < 0 for c in self.process.premiums)
        return not (rough or self.question.time_moment or any(each.surplus != CONSTANT for each in self.products))

    @cached_property
    def products(self) -> tuple[Product, ...]:
        """The terms of the penalty at a ruin that does not come by creeping."""
        if self.question.paid != "at ruin" or self.penalty.cause == "creeping" or self.penalty.is_void:
            return ()
        if self.penalty.weight is None:
            return (Product(ONE, CONSTANT, CONSTANT),)
        if self.penalty.weight.products is None:
            raise UndecidedError("the penalty is not a sum of polynomials times exponentials")
        return self.penalty.weight.products

    def creeping(self, phase: int) -> Expr:
        """What is paid where the surplus passes 0 continuously."""
        penalty = self.penalty
        counts = self.question.paid == "at ruin" and penalty.state in (None, self.process.states[phase])
        if not (counts and penalty.pays_creeping):
            return sympy.S.Zero
        if penalty.weight is None:
            return sympy.S.One
        weight = penalty.weight.expression
        return weight.xreplace({x: sympy.S.Zero for x in weight.free_symbols if x.name in VARIABLES})

    def income(self, band: Band) -> Vector:
        """The rate of the payments in each phase of a band."""
        return band.dividends if self.question.paid == "dividends" else (ZERO,) * self.process.size

    def held_slope(self, below: Band, above: Band, phase: int) -> Scalar:
        """φ′ under a level that holds the surplus: it stays there by mixing the two bands' rates to a premium of 0."""
        gained = self.income(above)[phase] - self.income(below)[phase]
        return tidy(gained / (below.premiums[phase] - above.premiums[phase]))

    def require_regular(self) -> None:
        """Refuse the problems whose equations need not have exactly one solution of the kind sought."""
        process, question = self.process, self.question
        if question.horizon is not None or not process.is_rational:
            raise UndecidedError("this needs laws with rational transforms, and no horizon")
        if other := sorted((process.features | question.features) - _COVERED):
            raise UndecidedError(f"there are no formulas here for {' or '.join(other)}")
        signs = [{direction(band.premiums[i]) for band in self.live_bands} for i in range(process.size)]
        leaves = not self.reflects and (not self.is_endless or process.trend > 0)
        rises = leaves and (process.gains or {1} in signs)
        if not (self.is_killed or process.streams or process.variances or {-1} in signs or rises):
            raise UndecidedError("the surplus may come to rest for ever, so the equations have many solutions")
        trend = process.trend if self.is_endless else 1 if self.top is None and not self.is_killed else -1
        if trend >= 0 and any(rate != 0 for rate in self.income(self.bands[-1])):
            raise InputError("are infinite without a discount, unless the drift is negative", "dividends")
        if trend == 0 and question.time_moment:
            raise InputError("is infinite at zero drift", "time_moment")
