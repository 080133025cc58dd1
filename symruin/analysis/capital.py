"""The least initial surplus that keeps the chance of ruin at or below a target."""

from __future__ import annotations

from fractions import Fraction

from flint import arb

from symruin import reference
from symruin.maths.balls import ball, compare
from symruin.maths.balls.precision import bits_for, working
from symruin.maths.exact.ratios import to_fraction
from symruin.maths.exact.scalars import is_number, show
from symruin.quantity import Quantity
from symruin.questions.question import LIMITS, TIME
from symruin.reading import checks
from symruin.reference import Reference, enclosure_of
from symruin.solvers.problem import Problem, problem_of
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError

_MOST_STEPS = 200


def least_capital(quantity: Quantity, target: object, state: int | str = 1, digits: int = 15) -> Reference:
    """The least u with quantity(u) ≤ target, for ruin at any time or by a horizon, discounted or not.

    >>> import symruin as sr
    >>> model = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(mean=1))
    >>> print(sr.least_capital(model.ruin(), target=0.005, digits=6))  # 2 log 100
    9.21034
    """
    problem, level, digits = problem_of(quantity), checks.positive(target, "target"), checks.digits(digits)
    if not is_number(level) or level >= 1:
        raise InputError(f"must be a number between 0 and 1, but is {show(level)}", "target")
    if problem.question.features & (LIMITS | {"a density in time"}):
        raise InputError("a narrowed event need not become rarer with more capital, so it has no least capital")
    problem.require_only(TIME, "The least capital")
    search = _Search(problem, problem.state(state), level, digits)
    if not search.exceeds(Fraction(0)):
        return reference.from_fraction(Fraction(0), digits, search.grounds)
    low, high = search.bracket()
    return search.whole(low, high) if problem.discrete else search.refined(low, high)


class _Search:
    def __init__(self, problem: Problem, state: int, target: Fraction, digits: int) -> None:
        self.problem, self.state, self.target, self.digits = problem, state, target, digits
        self.grounds: reference.Guarantee = "exact"  # the weakest of all the values that were looked at

    def _value(self, u: Fraction, digits: int) -> Reference:
        value = self.problem.references([(u, self.state)], min(digits, limits.DIGITS))[0]
        self.grounds = reference.weakest(self.grounds, value.guarantee)
        return value

    def exceeds(self, u: Fraction) -> bool:
        """Whether the value at u is above the target, from as many digits as that takes."""
        for digits in (6, 40, 80 + self.target.numerator.bit_length() // 3):
            value = self._value(u, digits)
            if value.fraction is not None:
                return value.fraction > self.target
            with working(bits_for(digits) + 64):
                if (side := compare(enclosure_of(value), ball(self.target))) is not None:
                    return side > 0
            if value.digits < digits:
                break
        raise UndecidedError(f"the value at u = {u} cannot be told from the target")

    def excess(self, u: Fraction, digits: int = 6) -> arb:
        """log(quantity / target), which is nearly linear in u for light tails."""
        value = self._value(u, digits)
        with working(bits_for(digits) + 64):
            if value.fraction is not None:
                return ball(value.fraction / self.target).log() if value.fraction else arb(-1000)
            ratio = enclosure_of(value) / ball(self.target)
            return ratio.log() if ratio > 0 else arb(-1000) if ratio < 1 else arb(0, 1000)

    def bracket(self) -> tuple[Fraction, Fraction]:
        low, high = Fraction(0), Fraction(1)
        while (side := compare(self.excess(high))) != -1:
            if high > 10**60:
                why = "ruin stays too likely" if side else "the values cannot be told from it"
                raise UndecidedError(f"no capital {'reaches' if side else 'was found for'} this target: {why}")
            low, high = high if side == 1 else low, high * (4 if high < 10**6 else 1000)
        return low, high

    def whole(self, low: Fraction, high: Fraction) -> Reference:
        while high - low > 1:
            middle = Fraction((low + high) // 2)
            low, high = (middle, high) if self.exceeds(middle) else (low, middle)
        return reference.from_fraction(high, self.digits, self.grounds)

    def refined(self, low: Fraction, high: Fraction) -> Reference:
        """The secant method, kept inside a bracket whose ends are on either side of the target beyond doubt."""
        digits = self.digits + 6
        points = [(u, self.excess(u, digits)) for u in (low, high)]
        tolerance = Fraction(1, 10 ** (self.digits + 2))
        for _ in range(_MOST_STEPS):
            (a, f), (b, g) = points[-2:]
            with working(bits_for(digits) + 64):
                secant = (ball(b) - g * ball(b - a) / (g - f).mid()).mid()
            guess = to_fraction(secant.fmpq()) if ball(low) <= secant <= ball(high) else (low + high) / 2
            value = self.excess(guess, digits)
            if abs(guess - b) < tolerance * guess or not (side := compare(value)):
                return self._pinned(guess, tolerance, digits, low, high)
            points.append((guess, value))
            low, high = (guess, high) if side > 0 else (low, guess)
        return self._pinned(low, Fraction(1), digits, low, high)

    def _pinned(self, guess: Fraction, width: Fraction, digits: int, low: Fraction, high: Fraction) -> Reference:
        while width < 1:
            if self.excess(guess * (1 - width), digits) > 0 and self.excess(guess * (1 + width), digits) < 0:
                low, high = guess * (1 - width), guess * (1 + width)
                break
            width *= 100
        with working(bits_for(digits) + 64):
            return reference.from_ball(
                ball(low).union(ball(high)), self.digits, reference.weakest("certified", self.grounds)
            )
