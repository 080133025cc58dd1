"""A process with phase-type claims, uniformised in money and in time.

Lay a Poisson process of rate β along the money axis, and count the surplus in its ticks. A claim's chain moves once
at each tick that it passes. So the count starts as Poisson(βu), rises at the rate βc, and a claim ruins exactly if
its chain outlasts the ticks. Time goes in steps that come at the rate ρ. Then

    V(k + 1, n) = up · V(k, n + 1) + stay · V(k, n) + strike · C(k, n)
    C(k, n) = onward · C(k, n − 1) + restart · V(k, n − 1)

for the values V between claims and C inside one, with k steps to go and n ticks. C(k, 0) is what a ruin pays.

A mixture with negative weights has a `strike` with negative entries. The rows of V are divided by M = ρ + κ, with κ
so large that no row's absolute values add up to more than 1. Where no weight is negative, κ = 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal, NamedTuple

from flint import arb, arb_mat

from symruin.laws.base import Phases
from symruin.laws.phase_type import exit_rates
from symruin.maths.balls import ball
from symruin.maths.exact.matrices import to_flint
from symruin.maths.exact.scalars import ZERO
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process


class Entry(NamedTuple):
    """A coefficient of the recurrence. The phases of the process are numbered first, then those of the claims."""

    kind: Literal["up", "stay", "down"]  # "stay" includes strike, and "down" is onward or restart
    row: int
    column: int
    share: Fraction


class Ticks:
    """It does not depend on the horizon. `beta`, `kappa` and `mass` are β, κ and M."""

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.penalty, self.discount = process, question.penalty, question.discount
        self.laws: list[Phases] = [phases for stream in process.streams if (phases := stream.law.signed_phases)]
        self.size, claims = process.size, []
        times = [Entry("stay", i, j, x) for i, row in enumerate(process.moves) for j, x in enumerate(row) if i != j]
        excess = [ZERO] * process.size
        for stream, law in zip(process.streams, self.laws, strict=True):
            first, self.size = self.size, self.size + len(law.initial)
            for p, (row, out) in enumerate(zip(law.rates, exit_rates(law.rates)), first):
                claims += [Entry("down", p, q, x) for q, x in enumerate(row, first) if x]
                claims += [Entry("down", p, j, out * x) for j, x in enumerate(stream.restart) if out and x]
            for i, rate in enumerate(stream.rates):
                times += [Entry("stay", i, p, rate * x) for p, x in enumerate(law.initial, first) if rate and x]
                excess[i] += rate * (sum(map(abs, law.initial)) - 1)
        self.kappa, (self.beta, claims) = max(excess), _uniformised(claims)
        for i, premium in enumerate(process.premiums):
            leaving = self.beta * premium - process.moves[i][i] + self.discount + self.kappa
            times += [Entry("up", i, i, self.beta * premium), Entry("stay", i, i, -leaving)]
        self.mass, times = _uniformised(times)
        self.entries = times + claims

    @property
    def rate(self) -> Fraction:
        """ρ."""
        return self.mass - self.kappa

    def payments(self) -> list[arb]:
        """The mean penalty, for each phase in which a claim may pass 0."""
        found: list[arb] = []
        for stream, law in zip(self.process.streams, self.laws):
            ones = arb_mat([[int(stream.counts)]] * len(law.rates))

            def beyond(y: Fraction, law: Phases = law, ones: arb_mat = ones) -> arb_mat:
                return (arb_mat(to_flint(law.rates)) * ball(y)).exp() * ones if y else ones

            found += self.penalty.weighed(beyond).entries()
        return found


def _uniformised(rates: list[Entry]) -> tuple[Fraction, list[Entry]]:
    """A rate, and I + rates / rate. It is within 2% of the least, and makes every share a binary fraction."""
    unit, least = _common(entry.share for entry in rates), max(-entry.share for entry in rates if _is_own(entry))
    count = int(least / unit)
    power = 2 ** (count.bit_length() + 6)
    rate = unit * power / (power // count)
    shares = (Entry(*entry[:3], entry.share / rate + _is_own(entry)) for entry in rates)
    return rate, [entry for entry in shares if entry.share]


def _is_own(entry: Entry) -> bool:
    return entry.row == entry.column and entry.kind != "up"


def _common(values: Iterable[Fraction]) -> Fraction:
    """The greatest number of which all are whole multiples."""
    tops, bottoms = zip(*(value.as_integer_ratio() for value in values))
    return Fraction(math.gcd(*tops), math.lcm(*bottoms))
