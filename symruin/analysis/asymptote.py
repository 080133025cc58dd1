"""The form that a quantity takes as the initial surplus grows."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from flint import arb

from symruin import reference
from symruin.analysis.lundberg import Lundberg
from symruin.maths.balls import ball, unknown
from symruin.maths.balls.agreement import digits_in, spread
from symruin.maths.balls.precision import TooWide, accuracy, bits_for, sharpen, working
from symruin.maths.exact.matrices import dot, unit
from symruin.maths.exact.scalars import ZERO, Vector, tidy
from symruin.models import Model
from symruin.questions.event import Event
from symruin.questions.question import LIMITS
from symruin.reading import checks
from symruin.reference import Reference, enclosure_of
from symruin.solvers.continuous.boundary.solver import BoundarySolver
from symruin.solvers.continuous.facts import WALKING, decay_rate, integrated_tail
from symruin.solvers.continuous.process import Process
from symruin.solvers.discrete.walk import MASSES
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError

_START = "an initial law"
_FREE = WALKING | {_START}
_WINDOWS = LIMITS | {"a discount", "a cause"}
_WEIGHTS = {"a penalty", "a density of the deficit", "a density of the surplus before ruin", "Parisian ruin"}


class Asymptote:
    """A function whose ratio to the quantity tends to 1 as u grows. Keywords narrow the event, as in `ruin()`.

    With light tails it is Cramér and Lundberg's `constant · u^power · e^(−rate · u)`. With subexponential claims, ψ is
    like the claims' integrated tail over the drift, from every state: Asmussen, Henriksen and Klüppelberg (1994).
    `form` says which. The digits are those of this function, and not of the quantity.

    >>> import symruin as sr
    >>> light = sr.Asymptote(sr.Classical(intensity=1, premium=2, claims=sr.Exponential(mean=1)), digits=3)
    >>> light.form
    '0.500 * exp(-0.500 * u)'
    >>> print(sr.Asymptote(sr.Classical(intensity=1, premium=2, claims=sr.Pareto(2, 1)), digits=3).at(99))
    0.0100
    """

    def __init__(self, model: Model, state: int | str = 1, digits: int = 15, **event: object) -> None:
        problem = Problem(model, Event.of(event, Problem(model).state_names))
        problem.require_numbers()
        self._problem, self._digits, index = problem, checks.digits(digits), problem.state(state)
        self.constant: Reference | None = None
        self.rate: Reference | None = None
        self.power, form, question = 0, problem.form, problem.question
        wanted = self._digits + 20  # the rate's error grows with u
        if question.horizon is not None:
            raise InputError("the asymptotic form is that of ultimate ruin", "horizon")
        if isinstance(form, Process) and any(stream.law.heavy for stream in form.streams):
            self.form = _integrated_tails(problem)
            return
        if isinstance(form, Process) and form.is_rational:
            self._parts = self._slowest_term(index, wanted)
        elif isinstance(form, Process) and (form.features - {"shocks"} or question.penalty.cause or question.start):
            self._parts = self._by_values(index)
        else:
            problem.require_only(_WINDOWS | MASSES | {"shocks", _START}, "The asymptotic form")
            theory = Lundberg(model, **event | {"start": None})
            constants = theory.constant(self._digits + 2)
            first, *rest = (x * p for x, p in zip(constants, self._shares(index)) if p)
            self._parts = sum(rest, first), theory.coefficient(wanted)
        constant, rate = (reference.from_ball(enclosure_of(x), self._digits, x.guarantee) for x in self._parts)
        self.constant, self.rate = constant, rate
        self.form = " * ".join(
            [str(constant)]
            + [f"u^{self.power}".removesuffix("^1")] * bool(self.power)
            + [f"exp(-{rate} * u)".replace("--", "")] * (float(rate) != 0)
        )

    def _shares(self, state: int) -> Vector:
        """The law of the initial state, or for a stationary start that of the phase."""
        form, start = self._problem.form, self._problem.question.start
        return form.stationary if start == "stationary" else start or unit(state, len(self._problem.state_names))

    def _slowest_term(self, state: int, digits: int) -> tuple[Reference, Reference]:
        covers = _FREE | _WINDOWS | _WEIGHTS | {"dividends", "a claim factor", "a moment of the time", "a barrier"}
        process, question = self._problem.process(covers, "The asymptotic form"), self._problem.question
        rows = (process.by_phase() if question.start == "stationary" else process).starts
        start = tuple(dot(self._shares(state), column) for column in zip(*rows))
        solver = BoundarySolver(replace(process, starts=(start,)), replace(question, start=None))

        def leading() -> list[arb]:
            terms = [term for term in solver.pieces(0)[-1].terms if not all(c.is_zero() for c in term.coefficients)]
            if not terms:
                raise InputError("the value is 0 from some surplus on")
            *others, last = sorted(terms, key=lambda term: term.rate.real.mid())
            if not all(term.rate.real < last.rate.real for term in others):
                raise TooWide
            self.power = max(n for n, c in enumerate(last.coefficients) if not c.is_zero())
            return [last.moved(ZERO).coefficients[self.power].real, -last.rate.real]

        found = sharpen(leading, bits_for(digits), spare=1100)
        if found is None or not all(accuracy(x) > 4 for x in found):  # a term that may be 0 leads nothing
            raise UndecidedError("no term could be shown to outlast the others")
        return reference.from_ball(found[0], digits), reference.from_ball(found[1], digits)

    def _by_values(self, state: int) -> tuple[Reference, Reference]:
        """e^(γu) times the value, at surpluses that double until it settles."""
        problem, digits = self._problem, self._digits
        process = problem.process(_FREE | _WINDOWS, "The asymptotic form")
        with working(bits_for(digits + 20) + 128):
            if (rate := decay_rate(process.on_top(), problem.question.discount, bits_for(digits + 20))) is None:
                raise UndecidedError("without net profit there is no adjustment coefficient")
            first = max([ZERO, *problem.question.penalty.levels, *(layer.above for layer in process.layers)])
            places = [first + process.unit * 2**n for n in range(9)]
            values = problem.references([(u, state) for u in places], digits)
            scaled = [enclosure_of(x) * (rate * ball(u)).exp() for x, u in zip(values, places)]
            balls = [unknown()]
            for a, b, c in zip(scaled, scaled[1:], scaled[2:]):  # growing steps show a second term that still lasts
                balls = [unknown()] if abs(c - b) > abs(b - a) else [*balls, spread(c, [a, b], digits)]
            if digits_in(best := max(balls, key=digits_in)) < 2:
                raise UndecidedError("the values do not settle on an exponential at surpluses within reach")
            return reference.from_ball(best, digits, "estimated"), reference.from_ball(rate, digits + 20)

    def at(self, u: object) -> Reference:
        """The function's value."""
        x, process = self._problem.surplus(u), self._problem.form
        with working(bits_for(self._digits) + 128):
            if self.constant is None:
                assert isinstance(process, Process)
                return reference.from_ball(integrated_tail(process, x) / ball(process.drift), self._digits)
            constant, rate = map(enclosure_of, self._parts)
            value = constant * ball(Fraction(x) ** self.power) * (-rate * ball(x)).exp()
            return reference.from_ball(value, self._digits, reference.weakest(*(x.guarantee for x in self._parts)))


def _integrated_tails(problem: Problem) -> str:
    process = problem.process(_FREE, "The asymptotic form for heavy tails")
    if process.guarantee != "exact":
        raise UndecidedError("a law given by a function does not reveal its far tail")
    if process.trend <= 0:
        raise InputError("ruin is certain, so psi = 1 from every surplus")
    return " + ".join(
        f"({tidy(rate / process.drift)}) * E[max(X - u, 0)] for X of the law {stream.law!r}"
        for rate, stream in zip(process.claim_rates, process.streams)
    )
