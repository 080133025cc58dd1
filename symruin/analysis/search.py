"""The search for the surplus at which a falling value meets a target. Only values that are surely on one side count."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias, TypeVar

from flint import arb

from symruin import reference
from symruin.maths.balls import ball, compare, decimals
from symruin.maths.balls.precision import accuracy, bits_for, working
from symruin.maths.exact.ratios import to_fraction
from symruin.reference import Guarantee, Reference
from symruin.solvers.base import Point, Solver
from symruin.support.errors import UndecidedError

T = TypeVar("T")
Steps: TypeAlias = Generator[tuple[list[Point], float], list[tuple[arb, Guarantee]], T]  # asks for points and digits

_MOST_STEPS = 300
_FARTHEST = 10**60


def together(solver: Solver, searches: Sequence[Steps[T]]) -> list[T]:
    """Run the searches in step, so that the solver can share its work among them."""
    found: dict[int, T] = {}
    answers: dict[int, list[tuple[arb, Guarantee]] | None] = dict.fromkeys(range(len(searches)))
    while True:
        asked = {}
        for n, answer in answers.items():
            try:
                asked[n] = next(searches[n]) if answer is None else searches[n].send(answer)
            except StopIteration as end:
                found[n] = end.value
        if not asked:
            return [found[n] for n in range(len(searches))]
        points = sorted({point for own, _ in asked.values() for point in own})
        values = dict(zip(points, solver.balls(points, max(digits for _, digits in asked.values()))))
        answers = {n: [values[point] for point in own] for n, (own, _) in asked.items()}


class Search:
    """The value is above the target at `low`, unless that is still 0, and below it at `high`."""

    def __init__(self, solver: Solver, target: Fraction, state: int, digits: int) -> None:
        self.solver, self.target, self.state, self.digits = solver, target, state, digits
        self.grounds: Guarantee = solver.inputs  # the weakest of all the values that were looked at
        self.low, self.high, self.bits = Fraction(0), Fraction(_FARTHEST), bits_for(digits) + 128

    def _excess(self, surpluses: list[Fraction], digits: float) -> Steps[list[arb]]:
        """log(value / target), which is nearly linear in u for light tails."""
        found = yield [(u, self.state) for u in surpluses], digits
        self.grounds = reference.weakest(self.grounds, *(grounds for _, grounds in found))
        with working(bits_for(math.ceil(digits)) + 128):
            ratios = [value / ball(self.target) for value, _ in found]
            return [x.log() if x > 0 else arb(-2000, 1999) if x < 1 else arb(0, 2000) for x in ratios]

    def _exceeds(self, u: Fraction) -> Steps[bool]:
        """Whether the value at u is above the target, from as many digits as that takes."""
        for digits in (3, 40, 80 + self.target.numerator.bit_length() // 3):
            if (value := self.solver.fractions([(u, self.state)]).get((u, self.state))) is not None:
                return value > self.target
            (excess,) = yield from self._excess([u], digits)
            if (side := compare(excess)) is not None:
                return side > 0
            if not excess.rad() < arb(10) ** (1 - digits):
                break
        raise UndecidedError(f"the value at u = {u} cannot be told from the target")

    def whole(self) -> Steps[Reference]:
        """Among the whole numbers."""
        low, high = -1, 0
        while (yield from self._exceeds(Fraction(high))):
            if high > _FARTHEST:
                raise UndecidedError("no capital reaches this target: ruin stays too likely")
            low, high = high, max(high * (4 if high < 10**6 else 1000), 1)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if (yield from self._exceeds(Fraction(middle))) else (low, middle)
        return reference.from_fraction(Fraction(high), self.digits, self.grounds)

    def real(self, guess: Fraction | None) -> Steps[Reference]:
        """Newton's method, with the slope from a pair of points that closes in on the answer from both sides."""
        middle, width, slope = guess or Fraction(1), Fraction(1, 100 if guess else 2), arb(0)
        zero_is_open, stalls = True, 0
        for _ in range(_MOST_STEPS):
            if zero_is_open and not self.low and (guess is None or middle < guess / 2 or stalls):
                if not (yield from self._exceeds(Fraction(0))):
                    return reference.from_fraction(Fraction(0), self.digits, self.grounds)
                zero_is_open = False
            unit = Fraction(10) ** (math.floor(_log10(middle)) + 1 - self.digits) / middle  # all widths are relative
            has_slope = slope < 0
            with working(64):  # the value changes this many digits less than the surplus does
                flat = max(-float((-slope * ball(middle)).log()) / math.log(10), -3) if has_slope else -1
            most = max(flat - _log10(unit), 0) + (0.4 if self.solver.guarantee == "estimated" else 3)
            digits = min(most, 1 - 2 * _log10(width) + max(flat, 0)) + 2 * stalls * (not has_slope)
            pair = [middle * (1 - width), middle * (1 + width)]
            first, second = yield from self._excess(pair, max(digits, 2))
            self.low = max([self.low, *(u for u, excess in zip(pair, (first, second)) if excess > 0)])
            self.high = min([self.high, *(u for u, excess in zip(pair, (first, second)) if excess < 0)])
            if self.high - self.low <= unit * middle / 99 or self.low > _FARTHEST / 10**4:
                break
            with working(self.bits):
                if (steeper := (second - first) / ball(pair[1] - pair[0])) < 0 and accuracy(steeper) > 1:
                    slope = steeper.mid()
                doubt = first.rad().max(second.rad())
                usable = slope < 0 and doubt < 1
                move = _rounded((first + second) / 2 / -slope / ball(middle), self.bits) if usable else Fraction(0)
                noise = _rounded(doubt / -slope / ball(middle), 8) if usable else Fraction(0)
                is_final = (has_slope and digits == most) or doubt > 10 * arb(10) ** -digits  # none will be sharper
            if usable and is_final and self.high - self.low <= 4 * noise * middle:
                break
            if usable and self.low < middle * (1 + move) < min(self.high, 1000 * middle):
                closer = max(max(width, abs(move)) ** 2, unit / 200, noise * 9 / 8)
                stalls += closer >= width * 9 / 10 and abs(move) < width
                middle, width = middle * (1 + move), min(closer * Fraction(5, 4) ** stalls, Fraction(1, 2))
            elif first > 0 and second < 0 and noise > width / 8:
                break
            else:
                stalls += not (first > 0 or second < 0)
                far = self.high == _FARTHEST
                middle = middle * (8 if middle < 10**6 else 1000) if far else (self.low + self.high) / 2
                width = Fraction(1, 2) if far else (self.high - self.low) / middle / 6
            if stalls > 8:
                break
            with working(self.bits):
                width = _rounded(ball(width), 8)
                middle = _rounded(ball(middle), 12 + math.ceil(-_log10(width) * 3.33))
        return self._found()

    def _found(self) -> Reference:
        if self.high == _FARTHEST:
            sure = self.low > _FARTHEST / 10**4
            why = "ruin stays too likely" if sure else "the values cannot be told from it"
            raise UndecidedError(f"no capital {'reaches' if sure else 'was found for'} this target: {why}")
        if self.low >= self.high:
            raise UndecidedError("the estimates near this capital contradict each other")
        with working(self.bits):
            between, grounds = ball(self.low).union(ball(self.high)), reference.weakest("certified", self.grounds)
            found = reference.from_ball(between, self.digits, grounds)
            if grounds == "certified" and found.digits < self.digits:  # the ends then say more than the digits
                return replace(found, bounds=(decimals.directed(between, 8, -1), decimals.directed(between, 8, 1)))
            return found


def _log10(value: Fraction) -> float:
    return math.log10(value.numerator) - math.log10(value.denominator)


def _rounded(value: arb, bits: int) -> Fraction:
    with working(bits):
        return to_fraction((+value.mid()).mid().fmpq())
