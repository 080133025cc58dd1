"""Classical, renewal and Markov-modulated models, and their reduction to a Process."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from symruin import limits
from symruin.arithmetic import checks, matrices
from symruin.arithmetic.scalars import ONE, ZERO, Matrix, Scalar, describe, exact, show, sign, tidy
from symruin.continuous import facts
from symruin.continuous.process import Process, Stream
from symruin.description import Description
from symruin.errors import InputError, within
from symruin.event import Event
from symruin.laws.base import Law, checked_law
from symruin.laws.phase_type import exit_rates
from symruin.models.base import Model, check_irreducible, check_names, checked_name
from symruin.models.choice import choose_solver
from symruin.models.info import Info
from symruin.solver import Solver

if TYPE_CHECKING:
    from symruin.forms.guess import Guess


class _Continuous(Model):
    _process: Process

    def _reduce(
        self,
        arguments: dict[str, Any],
        process: Process,
        names: tuple[str | None, ...],
        price: dict[str, object] | None,
    ) -> None:
        """Store the model. `price` holds `premium` or `loading`, unless the process has its premiums."""
        if price is not None:
            name = checks.one_of(**price)
            value = exact(price[name], name)
            premium = checks.positive(value, name) if name == "premium" else _loaded(process, value)
            process = replace(process, premiums=(premium,) * process.size)
            arguments = {**arguments, name: value}
        order = process.size + sum(stream.law._order for stream in process.streams)
        limits.at_most(order, limits.PHASES + 1, "states and phases in all")
        self._describe(arguments, _process=process, state_names=names)

    @property
    def _unit(self) -> Fraction:
        means = [float(stream.law.mean) for stream in self._process.streams if stream.law.mean != math.inf]
        return Fraction(10) ** round(math.log10(max(means))) if means else ONE

    @property
    def _period(self) -> Fraction:
        return Fraction(10) ** -round(math.log10(sum(self._process.claim_rates) or 1))

    def _band(self, event: Event) -> Callable[[Fraction, int], tuple[Any, Any]] | None:
        from symruin.continuous.exponents import Exponents

        process = self._process.counting(event.ruin_state)
        decays = process.streams and (process.trend > 0 or event.discount != 0)
        if not decays or event.horizon is not None or any(stream.law._heavy for stream in process.streams):
            return None
        return Exponents(process, event).band

    def _check_event(self, event: Event) -> None:
        if event.discount_factor is not None:
            raise InputError("a continuous model is discounted at a rate: use the discount", "discount_factor")

    def _solver(self, event: Event) -> Solver:
        return choose_solver(self._process, event)

    def _equations(self, event: Event, guess: Guess) -> list[tuple[str, Any]]:
        from symruin.continuous.equations import equations

        return equations(self._process.counting(event.ruin_state), event, guess)

    def _assumptions(self, event: Event) -> list[tuple[Any, str]]:
        process = self._process
        moves = [rate for i, row in enumerate(process.moves) for j, rate in enumerate(row) if i != j]
        claims = [value for stream in process.streams for value in (*stream.rates, *stream.restart)]
        valid = checks.open_conditions(process.premiums, moves + claims) + event.conditions
        valid += [condition for stream in process.streams for condition in stream.law._conditions()]
        profit = checks.open_conditions([process.drift]) if event.discount == 0 and event.horizon is None else []
        return [(c, "valid parameters") for c in dict.fromkeys(valid)] + [(c, "net profit") for c in profit]

    def _info(self, digits: int) -> Info:
        process, states = self._process, range(len(self.state_names))
        counts = dict(zip((stream.state for stream in process.streams), process.claim_rates))
        total = tidy(sum(counts.values()))
        return Info(
            drift=process.drift,
            expected_claims=process.outgo,
            loading=tidy(process.drift / process.outgo) if counts and process.outgo != math.inf else None,
            stationary=process.stationary if len(states) > 1 else (ONE,),
            stationary_at_claims=tuple(tidy(counts.get(i, ZERO) / total) for i in states) if counts else None,
            heavy_tailed=any(stream.law._heavy and stream.law._known for stream in process.streams),
            guarantee=process.guarantee,
            characteristic_polynomial=facts.characteristic_polynomial(process),
            adjustment_coefficient=None if self.free_symbols else facts.adjustment_coefficient(process, digits),
        )


def process_of(model: object, purpose: str) -> Process:
    if not isinstance(model, _Continuous):
        raise InputError(f"{purpose} needs a continuous-time model")
    return model._process


def _loaded(process: Process, loading: Scalar) -> Scalar:
    if sign(1 + loading) in (0, -1):
        raise InputError(f"must be above -1, but is {show(loading)}", "loading")
    if not process.streams:
        raise InputError("there are no claims to put a loading on; give 'premium'", "loading")
    if process.outgo == math.inf:
        raise InputError("the claims have an infinite mean, so no premium has a loading; give 'premium'", "loading")
    return tidy((1 + loading) * process.outgo)


class State(Description):
    """One state of a Markov-modulated model. With `intensity` 0 it needs no `claims`."""

    intensity: Scalar
    claims: Law | None
    premium: Scalar | None
    name: str | None

    def __init__(
        self, *, intensity: object, claims: Law | None = None, premium: object = None, name: str | None = None
    ) -> None:
        rate = checks.non_negative(intensity, "intensity")
        if claims is None and rate != 0:
            raise InputError("is missing, and only a state with intensity 0 may go without", "claims")
        self._describe(
            {
                "intensity": rate,
                "claims": None if claims is None else checked_law(claims, "claims"),
                "premium": None if premium is None else checks.positive(premium, "premium"),
                "name": checked_name(name, "name"),
            }
        )


def _modulated(generator: Matrix, states: tuple[State, ...]) -> Process:
    size = len(states)
    moves = tuple(
        tuple(tidy(rate - state.intensity) if i == j else rate for j, rate in enumerate(row))
        for i, (row, state) in enumerate(zip(generator, states))
    )
    units = tuple(matrices.unit(i, size) for i in range(size))
    streams = tuple(
        Stream(tuple(state.intensity if one else ZERO for one in units[i]), state.claims, units[i], i)
        for i, state in enumerate(states)
        if state.claims is not None and state.intensity != 0
    )
    return Process(tuple(state.premium for state in states), moves, streams, units)


class Classical(_Continuous):
    """The Cramér–Lundberg model: claims arrive in a Poisson process of rate `intensity`.

    Give the `premium` rate, or the `loading` on the expected claims.
    """

    kind = "classical"
    intensity: Scalar
    claims: Law

    def __init__(self, *, intensity: object, claims: Law, premium: object = None, loading: object = None) -> None:
        state = State(intensity=intensity, claims=checked_law(claims, "claims"))
        arguments = {"intensity": state.intensity, "claims": claims}
        self._reduce(arguments, _modulated(((ZERO,),), (state,)), (None,), {"premium": premium, "loading": loading})


class Renewal(_Continuous):
    """The Sparre Andersen model: the waits between claims are independent, with a phase-type law.

    The first wait starts at time 0. Give the `premium` rate, or the `loading` on the expected claims.
    """

    kind = "renewal"
    wait: Law
    claims: Law

    def __init__(self, *, wait: Law, claims: Law, premium: object = None, loading: object = None) -> None:
        checked_law(claims, "claims")
        with within("wait"):
            initial, rates = checked_law(wait, "")._phases()
        used = sorted(matrices.reachable(rates, (i for i, share in enumerate(initial) if share != 0)))
        limits.at_most(len(used), limits.STATES, "phases", "wait")
        start = tuple(initial[i] for i in used)
        moves = tuple(tuple(rates[i][j] for j in used) for i in used)
        process = Process((ONE,) * len(used), moves, (Stream(exit_rates(moves), claims, start, 0),), (start,))
        self._reduce({"wait": wait, "claims": claims}, process, (None,), {"premium": premium, "loading": loading})


class Modulated(_Continuous):
    """The Markov-modulated model: a chain with this `generator` selects one of the `states`.

    Give one `premium` rate, a `loading` on the expected claims, or a premium in each state.
    """

    kind = "modulated"
    generator: Matrix
    states: tuple[State, ...]

    def __init__(self, *, generator: object, states: object, premium: object = None, loading: object = None) -> None:
        members = checks.vector(states, "states", _checked_state)
        limits.at_most(len(members), limits.STATES, "states", "states")
        matrix = checks.rate_matrix(generator, "generator")
        if len(matrix) != len(members):
            raise InputError(f"has {len(matrix)} rows, but there are {len(members)} states", "generator")
        for number, row in enumerate(matrix, 1):
            checks.sums_to(row, 0, f"generator[{number}]")
        check_irreducible(matrix, "generator")
        names = tuple(state.name for state in members)
        check_names(names, "states[{}].name")
        price = {"premium": premium, "loading": loading}
        by_state = _priced_by_state(members, price)
        arguments = {"generator": matrix, "states": members}
        self._reduce(arguments, _modulated(matrix, members), names, None if by_state else price)


def _checked_state(value: object, place: str) -> State:
    if not isinstance(value, State):
        raise InputError(f"expected a State, found {describe(value)}", place)
    return value


def _priced_by_state(states: tuple[State, ...], price: dict[str, object]) -> bool:
    own = [state.premium is not None for state in states]
    common = [name for name, value in price.items() if value is not None]
    if any(own) and common:
        cause = f"conflicts with the model's {common[0]!r}; give one or the other"
        raise InputError(cause, f"states[{own.index(True) + 1}].premium")
    if not common and not all(own):
        cause = "is missing: give a premium in each state, or 'premium' or 'loading' for the model"
        raise InputError(cause, f"states[{own.index(False) + 1}].premium")
    return all(own)
