"""The barrier that maximises the expected present value of the dividends."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count

from flint import arb

from symruin import reference
from symruin.laws.description import changed
from symruin.maths.balls import ball, compare
from symruin.maths.balls.precision import bits_for, working
from symruin.maths.exact.ratios import to_fraction
from symruin.maths.exact.scalars import ZERO
from symruin.models import Layer, Model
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

    In a discrete model every barrier that could be best is tried. Otherwise V is scanned until no higher barrier can
    pay more, and each peak is narrowed down. A peak between two points of the scan could be missed, so that result is
    `estimated`. Any barrier that the model has is replaced, and layers above a barrier are not in force.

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
        self.least = Fraction(0 if isinstance(form, Process) else form.ruin_at_zero)
        self.question = self._problem(self.least).question
        if not self.question.is_discounted:
            raise InputError("is missing: without it, a higher barrier can pay ever more", "discount")
        self.grounds: reference.Guarantee = "exact"
        self._plateau = ZERO  # what the layers pay alone, if the highest barriers do no better

    def _below(self, level: Fraction, barrier: Fraction | None) -> Model:
        layers: tuple[Layer, ...] = getattr(self.model, "layers", None) or ()
        below = {"layers": [layer for layer in layers if layer.above < level] or None} if layers else {}
        return changed(self.model, barrier=barrier, **below)

    def _problem(self, barrier: Fraction) -> Problem:
        return problem_of(self._below(barrier, barrier).dividends(**self.options))

    def _chance(self, level: Fraction) -> arb:
        """The present value of 1, paid when the surplus reaches the level."""
        return enclosure_of(self._reference(problem_of(self._below(level, None).reach(level, **self.options)), 3))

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
        factor, s, digits = self.question.factor, self.question.transform or ZERO, self.digits + 20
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
                    at_once = ball(s ** int(barrier + 1) / (1 - s) ** 2)  # a transform also covers starts above it
                    if self._chance(barrier) * ball(form.premium / (1 - factor)) + at_once <= enclosure_of(most):
                        break
            limits.at_most(int(barrier), limits.PIECES, "barriers to try", "discount_factor")
        return BestBarrier(
            reference.from_fraction(best, self.digits), self._reference(self._problem(best), self.digits)
        )

    @property
    def _process(self) -> Process:
        """Only a continuous model is scanned."""
        assert isinstance(self.plain.form, Process)
        return self.plain.form

    @cached_property
    def _unit(self) -> Fraction:
        """The size of the smallest jumps, or without jumps how far the surplus moves before the discount tells."""
        form, discount = self._process, self.question.discount
        if form.jumps:
            return min(replace(form, streams=(stream,), gains=()).unit for stream in form.jumps)
        reach = math.sqrt(max(form.variances) / discount) if form.variances else max(form.all_premiums) / discount
        return Fraction(10) ** round(math.log10(reach) - 1) if reach > 0 else Fraction(1)

    @cached_property
    def _flatness(self) -> int:
        """The digits by which a large surplus, or a small discount, hides the barrier's effect on the value."""
        period = self._process.period
        ratio = max(self.plain.surplus(self.given[0]) / self._unit, 1 / (self.question.discount * period))
        return len(str(int(ratio / 100))) - 1

    def _still_to_gain(self, barrier: Fraction) -> arb:
        """At most what a higher barrier pays beyond this one: all the income after the surplus has got here."""
        form, discount, horizon = self._process, self.question.discount, self.question.horizon
        if (chance := self._chance(barrier)).is_zero():
            return chance
        paid = max((rate for layer in form.layers for rate in layer.dividends), default=ZERO)
        gained = sum(ball(max(stream.rates)) * ball(stream.law.mean) for stream in form.gains)
        noise = ball(max(form.variances or (ZERO,)) * discount).sqrt()
        income, interest = ball(max(*form.all_premiums, ZERO) + paid) + gained + noise, form.interest
        if interest <= discount:  # the interest is then worth less than the capital that earns it
            return chance * (income / ball(discount) + ball(barrier * interest / discount))
        if horizon is None:
            raise UndecidedError("the interest exceeds the discount, so a higher barrier can pay ever more")
        return chance * (income / ball(discount) + ball(barrier)) * ball(interest * horizon).exp()

    def _scan(self, low: Fraction, high: Fraction | None) -> list[tuple[Fraction, Fraction]]:
        """Barriers with their values, up to `high`, or until no higher one can pay more."""
        form, u, digits = self._process, self.plain.surplus(self.given[0]), 8 + self._flatness
        layers_pay = any(any(layer.dividends) for layer in form.layers)
        barriers, values, scales = [], [], len(str(int(form.unit / self._unit))) - 1
        for n in tracked(range(160 + 20 * (self._flatness + scales)), "scanning the barriers"):
            barrier = low + self._unit * Fraction(float(_GROWTH**n - 1)).limit_denominator(1000) / 2
            barriers.append(barrier if high is None else min(barrier, high))
            values.append(to_fraction(self._value(barriers[-1], digits).mid().fmpq()))
            settled = layers_pay and n > 9 and max(values[-3:]) - min(values[-3:]) < max(values) / 10 ** (digits - 1)
            is_past = high is None and barrier > u and n > 0
            if is_past and (settled or values[-1] <= max(values) / 4):  # it may rise again, with larger claims
                slack = max(values) * Fraction(100, 10**digits) * settled
                if self._still_to_gain(barrier) <= ball(max(values) - values[-1] + slack):
                    self._plateau = values[-1] if max(values) - values[-1] < slack else ZERO
                    return list(zip(barriers, values))
            if barriers[-1] == high:
                return list(zip(barriers, values))
        raise UndecidedError("the dividends do not fall off as the barrier rises, so no best one was found")

    def scanned(self) -> BestBarrier:
        """The value may jump where the barrier passes a layer, so each gap between layers has a scan of its own."""
        form, brackets = self._process, []
        levels, above = [layer.above for layer in form.layers], self._unit / 10 ** (self.digits + 2)
        for low, high in zip([ZERO, *(level + above for level in levels)], [*levels, None]):
            rows = self._scan(low, high)
            for n, (_, value) in enumerate(rows[: None if high is not None else -1]):
                near = rows[max(n - 1, 0)], rows[n], rows[min(n + 1, len(rows) - 1)]
                if value == max(x for _, x in near):
                    brackets.append((value, [barrier for barrier, _ in near]))
        highest = max((value for value, _ in brackets), default=ZERO)
        if self._plateau > highest * (1 - Fraction(1, 10 ** (6 + self._flatness))):
            raise UndecidedError("no barrier was found that pays more than the layers alone")
        if highest <= 0:
            raise InputError("no barrier pays any dividends from this surplus")
        with working(bits_for(2 * self.digits + 10 + self._flatness) + 64):
            found = [self._narrowed(*bracket) for value, bracket in brackets if value > highest * 9 / 10]
            place, most = max(found, key=lambda pair: pair[1].mid())
            for other, value in found:
                place = place.union(other) if value.overlaps(most) else place
            return BestBarrier(*(reference.from_ball(x, self.digits, "estimated") for x in (place, most)))

    def _narrowed(self, low: Fraction, middle: Fraction, high: Fraction) -> tuple[arb, arb]:
        """A peak's place and height, by golden sections. The value is flat there, so it needs twice the digits."""
        digits, tolerance = 2 * self.digits + 10 + self._flatness, Fraction(1, 10 ** (self.digits + 1))
        known = {b: self._value(b, digits) for b in (low, middle, high)}
        inwards = middle + (low + high - 2 * middle) * tolerance
        if low == high or (middle in (low, high) and self._value(inwards, digits) < known[middle]):
            return ball(middle), known[middle]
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
