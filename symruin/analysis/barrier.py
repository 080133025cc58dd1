"""The barrier that maximises the expected present value of the dividends."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from flint import arb

from symruin import reference
from symruin.laws.description import changed
from symruin.maths.balls import ball, compare
from symruin.maths.balls.precision import bits_for, working
from symruin.models import Model
from symruin.reading import checks
from symruin.reference import Reference, enclosure_of
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem, problem_of
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError
from symruin.support.progress import tracked

_GROWTH = Fraction(9, 8)  # of the gaps in the scan
_GOLDEN = Fraction(3, 8)


@dataclass(frozen=True)
class BestBarrier:
    """The `barrier`, and the `dividends` that it gives."""

    barrier: Reference
    dividends: Reference


def best_barrier(model: Model, u: object, state: int | str = 1, digits: int = 15, **options: object) -> BestBarrier:
    """The one barrier b for all states that maximises V(u; b). Keywords are those of `dividends()`, with a discount.

    In a discrete model every barrier that could be best is tried. Otherwise V is scanned until it settles or falls to a
    quarter of its best, and each peak is narrowed down. A peak between two points of the scan could be missed, so
    that result is `estimated`. Any barrier that the model has is replaced.

    >>> import symruin as sr
    >>> model = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(mean=1))
    >>> print(sr.best_barrier(model, u=1, discount=0.1, digits=4).barrier)
    4.214
    """
    search = _Search(model, u, state, checks.digits(digits), options)
    return search.whole() if search.plain.discrete else search.scanned()


class _Search:
    def __init__(self, model: Model, u: object, state: int | str, digits: int, options: dict[str, object]) -> None:
        Problem(model)  # refuses what is no model
        self.plain = Problem(changed(model, barrier=None))
        self.plain.require_numbers()
        self.model, self.options, self.digits, self.given = model, options, digits, (u, state)
        form = self.plain.form
        layers = [layer.above for layer in form.layers] if isinstance(form, Process) else []
        self.least = Fraction(max(layers, default=0) if isinstance(form, Process) else form.ruin_at_zero)
        self.least += form.unit / 10 ** (digits + 2) * bool(layers)  # a barrier must lie above them
        self.question = self._problem(self.least).question
        if not self.question.is_discounted:
            raise InputError("is missing: without it, a higher barrier can pay ever more", "discount")
        self.grounds: reference.Guarantee = "exact"

    def _problem(self, barrier: Fraction) -> Problem:
        return problem_of(changed(self.model, barrier=barrier).dividends(**self.options))

    def _reference(self, problem: Problem, digits: int) -> Reference:
        value = problem.references([(self.given[0], problem.state(self.given[1]))], min(digits, limits.DIGITS))[0]
        self.grounds = reference.weakest(self.grounds, value.guarantee)
        return value

    def _value(self, barrier: Fraction, digits: int) -> arb:
        return enclosure_of(self._reference(self._problem(barrier), digits))

    def whole(self) -> BestBarrier:
        """A higher barrier pays nothing until the surplus gets there, and then at most the premium in each period."""
        form, u = self.plain.form, self.plain.surplus(self.given[0])
        assert not isinstance(form, Process)
        factor, digits = self.question.factor, self.digits + 20
        shared = {"discount_factor": factor, "start": self.options.get("start")}
        best, most = self.least, self._reference(self._problem(self.least), digits)
        for barrier in map(Fraction, count(int(self.least) + 1)):
            value = self._reference(self._problem(barrier), digits)
            with working(bits_for(digits) + 64):
                if value.fraction is not None and most.fraction is not None:
                    side = int(value.fraction > most.fraction)
                elif (side := compare(enclosure_of(value), enclosure_of(most))) is None:  # type: ignore[assignment]
                    raise UndecidedError(f"the dividends at the barriers {best} and {barrier} cannot be told apart")
                best, most = (barrier, value) if side > 0 else (best, most)
                if barrier > u and barrier - best > 2:
                    chance = self._reference(problem_of(changed(self.model, barrier=None).reach(barrier, **shared)), 6)
                    if enclosure_of(chance) * ball(form.premium / (1 - factor)) <= enclosure_of(most):
                        break
            limits.at_most(int(barrier), limits.PIECES, "barriers to try", "discount_factor")
        return BestBarrier(
            reference.from_fraction(best, self.digits), self._reference(self._problem(best), self.digits)
        )

    def scanned(self) -> BestBarrier:
        unit, u = self.plain.form.unit, self.plain.surplus(self.given[0])
        barriers, values = [self.least], [float(self._value(self.least, 8))]
        for n in tracked(range(160), "scanning the barriers"):
            barriers.append(self.least + unit * Fraction(float(_GROWTH ** (n + 1) - 1)).limit_denominator(1000) / 2)
            values.append(float(self._value(barriers[-1], 8)))
            settled = n > 8 and max(values[-3:]) - min(values[-3:]) < 1e-7 * max(values)  # a layer goes on paying
            if barriers[-1] > u and settled and values[-1] > (1 - 1e-6) * max(values) > 0:
                raise UndecidedError("no barrier was found that pays more than the layers alone")
            if barriers[-1] > u and (settled or values[-1] <= max(values) / 4):
                break
        else:
            raise UndecidedError("the dividends do not fall off as the barrier rises, so no best one was found")
        peaks = [
            n for n in range(len(values) - 1) if values[n] == max(values[max(n - 1, 0) : n + 2]) > 0.9 * max(values)
        ]
        if not peaks:
            raise InputError("no barrier pays any dividends from this surplus")
        with working(bits_for(2 * self.digits + 10) + 64):
            found = [self._narrowed(barriers[max(n - 1, 0)], barriers[n], barriers[n + 1]) for n in peaks]
            place, most = max(found, key=lambda pair: pair[1].mid())
            for other, value in found:
                place = place.union(other) if value.overlaps(most) else place
            return BestBarrier(*(reference.from_ball(x, self.digits, "estimated") for x in (place, most)))

    def _narrowed(self, low: Fraction, middle: Fraction, high: Fraction) -> tuple[arb, arb]:
        """A peak's place and height, by golden sections. The value is flat there, so it needs twice the digits."""
        digits, tolerance = 2 * self.digits + 10, Fraction(1, 10 ** (self.digits + 1))
        known = {b: self._value(b, digits) for b in (low, middle, high)}
        if low == middle and self._value(low + (high - low) * tolerance, digits) < known[low]:
            return ball(low), known[low]
        failures = 0
        while high - low > tolerance * high and failures < 2:
            wide, narrow = sorted((low, high), key=lambda end: -abs(end - middle))
            trial = middle + ((narrow if failures and narrow != middle else wide) - middle) * _GOLDEN
            known[trial] = self._value(trial, digits)
            if not (side := compare(known[trial], known[middle])):
                failures += 1
                continue
            if side > 0:
                middle, trial = trial, middle
            low, high, failures = (trial, high, 0) if trial < middle else (low, trial, 0)
        # Near a peak V is concave, so it cannot rise above the middle by much more than it falls to the ends.
        fall = max(abs(known[middle] - known[end]).upper() for end in (low, high))
        return ball(low).union(ball(high)), known[middle].union(known[middle] + 4 * fall)
