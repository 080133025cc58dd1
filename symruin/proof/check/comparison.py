"""Hold formulas, as they were typed, against reference values. One point can refute them."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from flint import acb, arb

from symruin.forms.solution import U
from symruin.maths.balls.precision import TooWide, precisions, working
from symruin.proof.check.cases import Case, Place
from symruin.proof.check.trace import Trace
from symruin.proof.check.witness import differs, value_at
from symruin.proof.prover.relations import at_words, describe_ball, describe_point, digits_to_tell_apart
from symruin.proof.prover.scope import Point
from symruin.proof.verdict import Verdict
from symruin.reference import enclosure_of
from symruin.solvers.problem import Problem
from symruin.support.errors import UndecidedError

DIGITS = 25  # that confirm an exact formula
ESTIMATING_BITS = 216

_DISTRUST = 1000  # times the error of an estimate, which is itself only estimated


@dataclass(frozen=True)
class Comparison:
    point: Point
    u: Fraction
    state: int
    value: acb
    truth: arb
    relation: str
    trace: Trace

    @property
    def where(self) -> dict[str, str]:
        return describe_point(self.point) | {"u": str(self.u)}

    @property
    def differs(self) -> bool:
        return differs(self.value, self.truth, self.relation)

    @property
    def digits(self) -> float:
        """Those that are known to agree. Where the true value is 0, decimal places count."""
        gap = (self.value - self.truth).abs_upper()
        size = arb(1) if self.truth.is_zero() else self.truth.abs_lower()
        if not (gap.is_finite() and size > 0):
            return 0
        return math.inf if gap == 0 else float((size / gap).log() / arb(10).log())

    @property
    def is_settled(self) -> bool:
        if self.relation == "==":
            return self.digits >= DIGITS
        apart = self.value.is_finite() and not (self.value - self.truth).contains(0)
        return bool(apart or ("=" in self.relation and self.digits >= DIGITS))

    def refuted(self) -> Verdict:
        return counterexample(self.point, self.u, self.state, self.value, self.truth)


def compared(case: Case, subject: Problem, point: Point, places: Sequence[Place], bits: int) -> list[Comparison]:
    """The formulas as typed beside the true values; nothing where these cannot be had."""
    found = []
    with working(bits), contextlib.suppress(TooWide, UndecidedError):
        rough = subject.solver.guarantee == "estimated" and not case.is_link
        if case.is_link:
            truths = case.middles(point, places)
        elif rough and bits >= ESTIMATING_BITS:  # by itself, an estimate stops short of the digits that confirm
            truths = [enclosure_of(value) for value in subject.references(places, DIGITS + 8)]
        else:
            truths = subject.solver.enclose(places)
        for (u, state), truth in zip(places, truths):
            if rough:
                truth += arb(0, (truth.rad() * _DISTRUST).upper())
            formula, trace = case.original[state], Trace()
            value = value_at(formula.typed, point | {U: sympy.sympify(u)}, trace=trace)
            found.append(Comparison(point, u, state, value, truth, formula.relation, trace))
    return found


def distinct(points: Sequence[Point]) -> list[Point]:
    return list({str(point): point for point in points}.values())


def comparisons(case: Case, points: Sequence[Point], spare: int) -> Iterator[Comparison]:
    """At rising precision."""
    for point in distinct(points):
        subject = case.problem.at(point)
        places = case.places(subject, point)
        # Estimates are costly, and most wrong formulas are wrong at the first points.
        size = len(case.formulas) if subject.solver.guarantee == "estimated" else max(len(places), 1)
        for bits in precisions(64, min(spare, subject.solver.spare_bits)):
            for first in range(0, len(places), size):
                yield from compared(case, subject, point, places[first : first + size], bits)


def refutation(case: Case, points: Sequence[Point], spare: int) -> Verdict | None:
    return next((each.refuted() for each in comparisons(case, points, spare) if each.differs), None)


def counterexample(point: Point, u: Fraction, state: int, value: acb, truth: arb) -> Verdict:
    with working(max(truth.bits(), value.bits()) + 64):
        digits = digits_to_tell_apart(acb(truth), value - truth)
        claimed, true = describe_ball(value, digits), describe_ball(acb(truth), digits)
    where = describe_point(point) | {"u": str(u)}
    reason = f"{at_words(where)}in state {state + 1} the formula gives {claimed}, and the true value is {true}"
    return Verdict(
        "refuted", reason, (), {"point": where, "u": str(u), "state": state + 1, "claimed": claimed, "true": true}
    )
