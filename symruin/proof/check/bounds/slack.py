"""How far a bound is from the true value. Where that value is out of reach, its asymptotic form stands in for it."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import sympy
from flint import acb, arb, ctx

from symruin.forms.solution import U
from symruin.maths.balls import ball, unknown
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import ZERO
from symruin.proof.check.bounds.lines import Region, without_u
from symruin.proof.check.cases import is_costly, levels, unit_of
from symruin.proof.check.witness import value_at
from symruin.proof.prover.scope import Point
from symruin.questions.event import Event
from symruin.reference import enclosure_of
from symruin.solvers.base import Constant
from symruin.solvers.continuous.facts import WALKING, decay_rate, integrated_tail
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import OF_RUIN, Problem
from symruin.support.errors import InputError, UndecidedError

_REACH, _HEAVY_REACH = 64, 1024  # typical claims, beyond which a costly value is not computed
_DIGITS = 12
_SETTLED, _WIDENED = 0.25, 8  # how far a value's logarithm may still move off its asymptote's, and the allowance for it
_WITHIN_RUIN = OF_RUIN | {"a discount", "a horizon"}  # these keep a value at or below that of ultimate ruin


@dataclass(frozen=True)
class Slack:
    """`size` is above 0 where the bound holds: the logarithm of the ratio of the sides, or else their difference."""

    size: arb
    is_ratio: bool = True
    is_asymptotic: bool = False

    @property
    def holds(self) -> bool:
        return bool(self.size > 0 if self.is_ratio else self.size >= 0)

    @property
    def height(self) -> float:
        """To compare slacks by. The logarithm rises without end as one side nears 0, and stays so beyond it."""
        if not self.holds:
            return 0.0 if self.size.is_finite() else math.nan
        return float(self.size) if self.is_ratio else math.inf


class Gauge:
    """Measures the bound for one state. One on survival is turned into one on ruin, which keeps its digits far out."""

    def __init__(self, region: Region, state: int) -> None:
        self.state, self.problem, self.body = state, region.case.problem, region.formula.body
        self.is_upper = "<" in region.formula.relation
        self._middle = region.formula.middle
        if self.problem.event.survival and self._middle is None:
            self.problem, self.is_upper = self.problem.narrowed(survival=False), not self.is_upper
            self.body = sympy.piecewise_fold(1 - self.body) if self.body.is_Piecewise else 1 - self.body
        weak = "=" in region.formula.relation and self._middle is None
        self._is_chance = weak and self.problem.question.features <= _WITHIN_RUIN
        self._truths: dict[str, _Truth] = {}

    def at(self, point: Point, bits: int) -> Slack:
        with working(bits):
            value = value_at(self.body, point)
            above_one = self.is_upper and self._is_chance and value.imag.is_zero() and value.real >= 1
            # Just above 1 the ratio is still needed, since it shows a dip between two steps.
            if not (above_one and value.real == 1) and ((found := self._at(point, value)).holds or found.size < 0):
                return found
            if above_one:
                return Slack(value.real - 1, False)
        with working(4 * bits):
            return self._at(point, value_at(self.body, point))

    def _at(self, point: Point, value: acb) -> Slack:
        truth, asymptotic = self._truth(point)
        if not (value.is_finite() and value.imag.contains(0) and truth.is_finite()):
            return Slack(unknown(), True, asymptotic)
        large, small = (value.real, truth) if self.is_upper else (truth, value.real)
        if large * small > 0:
            return Slack((large / small if large > 0 else small / large).log(), True, asymptotic)
        return Slack(large - small, False, asymptotic)

    def _truth(self, point: Point) -> tuple[arb, bool]:
        if self._middle is not None:
            return value_at(self._middle, point).real, False
        symbols = without_u(point)
        try:
            if (key := str(symbols)) not in self._truths:
                self._truths[key] = _Truth(self.problem.at(symbols), self.state, self.is_upper)
            return self._truths[key].at(Fraction(str(point[U])))
        except (InputError, UndecidedError):
            return unknown(), False


class _Truth:
    """Far out it gives the side of the true value that is worse for the bound."""

    def __init__(self, subject: Problem, state: int, upper: bool) -> None:
        self.subject, self.state, self.upper = subject, state, upper
        self._known: dict[Fraction, arb] = {}
        self._rates: dict[int, arb | None] = {}

    def at(self, u: Fraction) -> tuple[arb, bool]:
        """The value, and whether it rests on the asymptotic form."""
        subject = self.subject
        if isinstance(subject.solver, Constant) or not is_costly(subject):
            return subject.solver.enclose([(u, self.state)])[0], False
        process = subject.form if isinstance(subject.form, Process) else None
        heavy = process is not None and any(stream.law.heavy for stream in process.streams)
        reach = unit_of(subject) * (_HEAVY_REACH if heavy else _REACH) + 2 * Fraction(str(max([0, *levels(subject)])))
        if u <= reach:
            return self._value(u), False
        if subject.question.features - {"an initial law"}:
            if not (self.upper and subject.question.features <= _WITHIN_RUIN):
                return unknown(), True
            return self._ruin.at(u)[0], True
        if process is None or process.features - WALKING or process.guarantee != "exact":
            return unknown(), True
        before, last = ((self._value(x) / self._form(process, heavy, x)).log() for x in (reach / 2, reach))
        if not (moved := abs(last - before).upper()) < _SETTLED:
            return unknown(), True
        worst = last.mid() + _WIDENED * moved.mid() * (1 if self.upper else -1)
        return self._form(process, heavy, u) * worst.exp(), True

    @cached_property
    def _ruin(self) -> _Truth:
        return _Truth(Problem(self.subject.model, Event(start=self.subject.event.start)), self.state, True)

    def _value(self, u: Fraction) -> arb:
        if u not in self._known:
            self._known[u] = unknown()
            with contextlib.suppress(UndecidedError):
                digits = min(_DIGITS, self.subject.solver.cheap_digits([(u, self.state)]))
                self._known[u] = enclosure_of(self.subject.references([(u, self.state)], digits)[0])
        return self._known[u]

    def _form(self, process: Process, heavy: bool, u: Fraction) -> arb:
        """Up to a factor: the claims' integrated tail, or Cramér and Lundberg's exponential."""
        if heavy:
            return integrated_tail(process, u)
        if ctx.prec not in self._rates:
            self._rates[ctx.prec] = decay_rate(process.on_top(), ZERO, ctx.prec - 64)
        return unknown() if (rate := self._rates[ctx.prec]) is None else (-rate * ball(u)).exp()
