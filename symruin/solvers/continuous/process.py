"""The one form that classical, renewal and Markov-modulated models reduce to.

A chain moves among phases at the rates D0 while premiums come in at the phase's rate. Claims come in
streams: stream r strikes in phase i at rate a_r[i], draws a size from its law, and restarts the chain by
the law b_r. With f_r the Laplace transform of the size and δ the discount, everything follows from

    F(s) = C s + D0 − δ I + Σ_r a_r f_r(s) b_rᵀ,    C = diag(premiums).

A shock is one more stream. Variances Σ² add ½ Σ² s², and gains are streams whose transforms enter at −s. Layers, a
barrier and interest make C depend on the surplus.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from flint import arb

from symruin.laws.base import Measure
from symruin.maths.balls import ball, compare
from symruin.maths.balls.precision import sharpen
from symruin.maths.exact import matrices
from symruin.maths.exact.scalars import ZERO, Matrix, Scalar, Vector, is_number, sign, symbols_in, tidy
from symruin.questions.question import Question
from symruin.reading import checks
from symruin.reference import Guarantee
from symruin.support.errors import UndecidedError

if TYPE_CHECKING:
    from sympy import Rel, Symbol

ARBITRARY = "an arbitrary law"


@dataclass(frozen=True)
class Stream:
    """Claims or gains of one law. Several streams may strike in one phase."""

    rates: Vector
    law: Measure
    restart: Vector
    state: int  # the state a user would say these claims occur in
    counts: bool = True  # whether a ruin by one of them belongs to the event
    shock: bool = False


class Band(NamedTuple):
    """A layer: while the surplus is above this level and no higher one, each phase has these rates."""

    above: Scalar
    premiums: Vector  # after the dividends
    dividends: Vector


@dataclass(frozen=True)
class Process:
    premiums: Vector
    moves: Matrix
    streams: tuple[Stream, ...]
    starts: Matrix  # for each state that a user sees, the law of the initial phase
    states: tuple[int, ...]  # for each phase, the state that a user would say it is in
    variances: Vector = ()  # of the Brownian part in each phase; empty if there is none
    gains: tuple[Stream, ...] = ()
    layers: tuple[Band, ...] = ()  # rising; `premiums` holds below them all, and below 0
    barrier: Scalar | None = None
    interest: Scalar = ZERO

    @property
    def size(self) -> int:
        return len(self.premiums)

    @property
    def features(self) -> set[str]:
        """What it has beyond premiums and claims. A route or an analysis names those that it covers."""
        present = {
            "shocks": any(stream.shock for stream in self.streams),
            ARBITRARY: any(stream.law.arbitrary for stream in self.streams),
            "volatility": self.variances,
            "gains": self.gains,
            "a premium that is not positive": any(sign(c) in (0, -1) for c in self.all_premiums),
            "layers": self.layers,
            "a barrier": self.barrier is not None,
            "interest": self.interest != 0,
        }
        return {name for name, holds in present.items() if holds}

    @property
    def all_premiums(self) -> Vector:
        return (*self.premiums, *(c for layer in self.layers for c in layer.premiums))

    @property
    def creeps(self) -> bool:
        """Whether the surplus can pass below 0 without a claim."""
        return bool(self.variances) or any(sign(c) == -1 for c in self.premiums)

    @property
    def jumps(self) -> tuple[Stream, ...]:
        return self.streams + self.gains

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        claims = tuple((stream.rates, stream.law, stream.restart) for stream in self.jumps)
        rest = self.variances, self.layers, self.barrier, self.interest
        return symbols_in((self.premiums, self.moves, claims, self.starts, rest))

    def conditions(self) -> list[Rel]:
        """What symbolic parameters must satisfy, beyond being positive."""
        moves = [rate for i, row in enumerate(self.moves) for j, rate in enumerate(row) if i != j]
        claims = [value for stream in self.jumps for value in (*stream.rates, *stream.restart)]
        laws = [condition for stream in self.jumps for condition in stream.law.conditions()]
        levels = [layer.above for layer in self.layers] + [self.barrier] * (self.barrier is not None)
        gaps = [high - low for low, high in zip(levels, levels[1:])]
        rates = [*self.variances, self.interest, *levels[:1], *(x for layer in self.layers for x in layer.dividends)]
        return checks.open_conditions([*self.all_premiums, *gaps], moves + claims + rates) + laws

    @property
    def unit(self) -> Fraction:
        """A round amount near the size of a claim."""
        means = [float(stream.law.mean) for stream in self.jumps if stream.law.mean != math.inf]
        return Fraction(10) ** round(math.log10(max(means, default=1)))

    @property
    def period(self) -> Fraction:
        """A round time near that between two claims."""
        return Fraction(10) ** -round(math.log10(sum(self.claim_rates) or 1))

    @cached_property
    def generator(self) -> Matrix:
        """Of the phases, whether a move brings a jump or not."""
        return tuple(
            tuple(
                tidy(rate + sum(s.rates[i] * s.restart[j] for s in self.jumps if s.rates[i] != 0))
                for j, rate in enumerate(row)
            )
            for i, row in enumerate(self.moves)
        )

    @cached_property
    def stationary(self) -> Vector:
        """The share of time spent in each phase."""
        return matrices.stationary(self.generator)

    @cached_property
    def claim_rates(self) -> Vector:
        """The long-run number of claims per unit time, by stream."""
        return tuple(matrices.dot(self.stationary, stream.rates) for stream in self.streams)

    @cached_property
    def outgo(self) -> Scalar:
        """The long-run amount of claims per unit time."""
        return matrices.dot(self.claim_rates, (stream.law.mean for stream in self.streams))

    @cached_property
    def drift(self) -> Scalar:
        """The long-run growth of the surplus per unit time: above all layers, without a barrier or interest."""
        gained = sum(matrices.dot(self.stationary, stream.rates) * stream.law.mean for stream in self.gains)
        premiums = self.layers[-1].premiums if self.layers else self.premiums
        return tidy(matrices.dot(self.stationary, premiums) + gained - self.outgo)

    @cached_property
    def trend(self) -> int:
        """The sign of the drift. Where symbols leave it open, net profit is assumed."""
        found = sign(self.drift)
        if found is None and not symbols_in([self.drift]):  # an irrational mean, very near the premium
            found = compare((sharpen(lambda: [ball(self.drift)], 2) or [arb.nan()])[0])
            if found is None:
                raise UndecidedError("the drift cannot be told from zero")
        return 1 if found is None else found

    @property
    def guarantee(self) -> Guarantee:
        """The most that can be said of a value that rests on the claim laws."""
        return "exact" if all(stream.law.known for stream in self.jumps) else "estimated"

    def drift_doubt(self, bits: int) -> arb:
        """How far the drift may be off, as a share of itself, where means were stated beside a user's functions."""
        if self.guarantee == "exact" or self.outgo == math.inf or symbols_in([self.drift]):
            return arb(0)
        doubt = sum(ball(rate) * s.law.mean_doubt(bits) for rate, s in zip(self.claim_rates, self.streams))
        share = 2 * doubt / abs(ball(self.drift))
        return share.upper() if share.is_finite() else arb.pos_inf()

    @cached_property
    def guard(self) -> int:
        """The extra bits that a small drift calls for, since two roots then nearly meet at 0."""
        share = abs(float(self.drift / (max(self.premiums) or 1)))
        return 3 * math.ceil(-math.log2(share)) if 0 < share < 1e-3 else 0

    @property
    def is_rational(self) -> bool:
        return all(stream.law.rational for stream in self.jumps)

    def notes(self) -> list[str]:
        """Why ruin is certain, if a plain argument says so."""
        bands = (self.premiums, *(layer.premiums for layer in self.layers))
        sinks = self.interest == 0 and all(any(sign(c) == -1 for c in premiums) for premiums in bands)
        if not (self.streams or self.variances or sinks):
            return []
        if self.barrier is not None:
            return ["The surplus cannot pass the barrier, so ruin is certain."]
        if self.interest != 0:
            return []
        if self.outgo == math.inf:
            return ["The claims have an infinite mean, so ruin is certain."]
        drift = "The drift above the last layer" if self.layers else "The drift"
        return [] if self.trend > 0 else [f"{drift} is {'negative' if self.trend else 'zero'}, so ruin is certain."]

    def fractions(
        self, question: Question, points: Sequence[tuple[Fraction, int]]
    ) -> dict[tuple[Fraction, int], Fraction]:
        """The values that are plainly rational: ψ(0) in the classical model."""
        if self.guarantee != "exact" or self.features - {"shocks"}:
            return {}
        if self.size == 1 and self.is_plain(question) and is_number(value := tidy(self.outgo / self.premiums[0])):
            return {point: value for point in points if point[0] == 0}
        return {}

    def is_plain(self, question: Question) -> bool:
        """Whether the question asks for the probability of ultimate ruin."""
        only_claims = self.features <= {"shocks"} and all(stream.counts for stream in self.streams)
        return question.features <= ({"a state at ruin"} if only_claims else set())

    def reduced_for(self, question: Question) -> Process:
        lumps = self.features <= {"shocks"} and question.parisian is None  # else the state at ruin is not a claim's
        return self.counting(question).lumped() if lumps else self.counting(question)

    def on_top(self) -> Process:
        """The process that has, at every surplus, the premiums that this one has above all its layers."""
        return replace(self, premiums=self.all_premiums[-self.size :], layers=())

    def by_phase(self) -> Process:
        """The same process, with a start in each phase."""
        return replace(self, starts=tuple(matrices.unit(i, self.size) for i in range(self.size)))

    def counting(self, question: Question) -> Process:
        """The process that knows which of its streams cause a ruin that pays."""
        streams = tuple(
            replace(stream, counts=question.penalty.state in (None, stream.state)) for stream in self.streams
        )
        return replace(self, streams=streams)

    def lumped(self) -> Process:
        """The equivalent process in which phases that behave alike are one.

        Identical states would otherwise add roots whose coefficients vanish.
        """
        labels = [0] * self.size
        while True:
            signatures = [self._signature(i, labels) for i in range(self.size)]
            order = list(dict.fromkeys(signatures))
            if len(order) == self.size:
                return self
            if len(order) == max(labels) + 1:
                break
            labels = [order.index(signature) for signature in signatures]
        kept = [labels.index(label) for label in range(len(order))]
        streams = (
            replace(stream, rates=tuple(stream.rates[i] for i in kept), restart=_pooled(stream.restart, labels))
            for stream in self.streams
        )
        return Process(
            tuple(self.premiums[i] for i in kept),
            tuple(_pooled(self.moves[i], labels) for i in kept),
            tuple(stream for stream in streams if any(rate != 0 for rate in stream.rates)),
            tuple(_pooled(start, labels) for start in self.starts),
            tuple(self.states[i] for i in kept),
        )

    def _signature(self, phase: int, labels: Sequence[int]) -> Hashable:
        claims = tuple(
            (stream.rates[phase], stream.law, stream.counts, _pooled(stream.restart, labels))
            for stream in self.streams
            if stream.rates[phase] != 0
        )
        return labels[phase], self.premiums[phase], _pooled(self.moves[phase], labels), claims


def _pooled(values: Vector, labels: Sequence[int]) -> Vector:
    totals = [ZERO] * (max(labels) + 1)
    for value, label in zip(values, labels):
        totals[label] += value
    return tuple(map(tidy, totals))
