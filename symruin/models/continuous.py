"""Classical, renewal and Markov-modulated models, and their reduction to a Process."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from symruin.laws.base import Law, measure_of
from symruin.laws.given import checked_law
from symruin.laws.phase_type import exit_rates
from symruin.maths.exact import matrices
from symruin.maths.exact.scalars import ONE, ZERO, Matrix, Scalar, show, sign, tidy
from symruin.models.additions import Additions
from symruin.models.base import Model, check_irreducible, check_names
from symruin.models.parts import State, checked_part
from symruin.reading import checks, sums
from symruin.reading.checks import exact
from symruin.reading.labels import check_beside
from symruin.solvers.continuous.process import Process, Stream
from symruin.support import limits
from symruin.support.errors import InputError


class _Continuous(Model):
    def _reduce(
        self, arguments: Mapping[str, object], process: Process, states: tuple[State, ...], given: dict[str, object]
    ) -> None:
        """Store the model. `given` holds the constructor's price and additions."""
        additions, price = Additions.of(given), {name: given[name] for name in ("premium", "loading")}
        process = additions.with_jumps(process, states)
        if self.kind == "modulated":
            check_irreducible(process.generator, "generator")
        if any(stream.law.mean == math.inf for stream in process.gains):
            raise InputError("must have a finite mean", "gains")
        if self.kind != "modulated" or not _priced_by_state(states, price):
            name = checks.one_of(**price)
            value = exact(price[name], name)
            premium = value if name == "premium" else _loaded(process, value)
            process = replace(process, premiums=(premium,) * process.size)
            arguments = {**arguments, name: value}
        order = process.size + sum(stream.law.rational.order for stream in process.jumps if stream.law.rational)
        limits.at_most(order, limits.PHASES + 1, "states and phases in all")
        names = tuple(state.name for state in states)
        self._describe({**arguments, **vars(additions)}, _form=additions.with_levels(process), state_names=names)


def _loaded(process: Process, loading: Scalar) -> Scalar:
    if sign(1 + loading) in (0, -1):
        raise InputError(f"must be above -1, but is {show(loading)}", "loading")
    if not process.streams:
        raise InputError("there are no claims to put a loading on; give 'premium'", "loading")
    if process.outgo == math.inf:
        raise InputError("the claims have an infinite mean, so no premium has a loading; give 'premium'", "loading")
    return tidy((1 + loading) * process.outgo)


def _modulated(generator: Matrix, states: tuple[State, ...]) -> Process:
    size = len(states)
    moves = tuple(
        tuple(tidy(rate - state.intensity) if i == j else rate for j, rate in enumerate(row))
        for i, (row, state) in enumerate(zip(generator, states))
    )
    units = tuple(matrices.unit(i, size) for i in range(size))
    streams = tuple(
        Stream(tuple(state.intensity if one else ZERO for one in units[i]), measure_of(state.claims), units[i], i)
        for i, state in enumerate(states)
        if state.claims is not None and state.intensity != 0
    )
    return Process(tuple(state.premium for state in states), moves, streams, units, tuple(range(size)))


class Classical(_Continuous):
    """The Cramér–Lundberg model: claims arrive in a Poisson process of rate `intensity`.

    The surplus is u + premium · t less the claims so far. Give the `premium` rate, or the `loading` θ for a premium
    of (1 + θ) times the expected claims. Then ψ(0) = 1 / (1 + θ), whatever their law.

    Every continuous model also takes a `volatility` or `variance`, `Gains`, lists of `Shock` and `Layer`, a dividend
    `barrier`, and a rate of `interest` on the surplus. With `intensity` 0, no `claims` are needed.

    >>> import symruin as sr
    >>> sr.Classical(intensity=2, loading=0.25, claims=sr.Pareto(3, 1)).ruin().reference(0).fraction
    Fraction(4, 5)
    """

    kind = "classical"
    intensity: Scalar
    claims: Law | None

    def __init__(
        self,
        *,
        intensity: object,
        claims: Law | None = None,
        premium: object = None,
        loading: object = None,
        volatility: object = None,
        variance: object = None,
        gains: object = None,
        shocks: object = None,
        layers: object = None,
        barrier: object = None,
        interest: object = None,
    ) -> None:
        state = State(intensity=intensity, claims=claims)
        arguments = {"intensity": state.intensity, "claims": state.claims}
        self._reduce(arguments, _modulated(((ZERO,),), (state,)), (state,), locals())


class Renewal(_Continuous):
    """The Sparre Andersen model: the waits between claims are independent, with a phase-type law.

    The first wait starts at time 0. Give the `premium` rate, or the `loading` on the expected claims.

    >>> import symruin as sr
    >>> model = sr.Renewal(wait=sr.Erlang(2, rate=2), claims=sr.Erlang(3, rate=3), premium=1.1)
    >>> print(model.ruin().reference(10, digits=9))
    0.0987105412
    """

    kind = "renewal"
    wait: Law
    claims: Law

    def __init__(
        self,
        *,
        wait: Law,
        claims: Law,
        premium: object = None,
        loading: object = None,
        volatility: object = None,
        variance: object = None,
        gains: object = None,
        shocks: object = None,
        layers: object = None,
        barrier: object = None,
        interest: object = None,
    ) -> None:
        claims, wait = checked_law(claims, "claims", may_be_any=True), checked_law(wait, "wait")
        if (phases := measure_of(wait).phases) is None:
            raise InputError(f"{wait!r} is not a phase-type law, or not written as one", "wait")
        initial, rates = phases
        used = sorted(matrices.reachable(rates, (i for i, share in enumerate(initial) if share != 0)))
        limits.at_most(len(used), limits.STATES, "phases", "wait")
        start = tuple(initial[i] for i in used)
        moves = tuple(tuple(rates[i][j] for j in used) for i in used)
        process = Process(
            (ONE,) * len(used),
            moves,
            (Stream(exit_rates(moves), measure_of(claims), start, 0),),
            (start,),
            (0,) * len(used),
        )
        self._reduce({"wait": wait, "claims": claims}, process, (State(intensity=0),), locals())


class Modulated(_Continuous):
    """The Markov-modulated model: a chain with this `generator` selects one of the `states`.

    Give one `premium` rate, a `loading` on the expected claims, or a premium in each state.

    >>> import symruin as sr
    >>> calm, storm = sr.State(intensity=0), sr.State(intensity=3, claims=sr.Exponential(mean=1))
    >>> sr.Modulated(generator=[[-1, 1], [2, -2]], states=[calm, storm], premium=2).info().drift
    Fraction(1, 1)
    """

    kind = "modulated"
    generator: Matrix
    states: tuple[State, ...]

    def __init__(
        self,
        *,
        generator: object,
        states: object,
        premium: object = None,
        loading: object = None,
        volatility: object = None,
        variance: object = None,
        gains: object = None,
        shocks: object = None,
        layers: object = None,
        barrier: object = None,
        interest: object = None,
    ) -> None:
        members = checks.vector(states, "states", lambda value, place: checked_part(State, value, place))
        limits.at_most(len(members), limits.STATES, "states", "states")
        matrix = sums.rate_matrix(generator, "generator", [state.name for state in members])
        check_beside(generator, states, "generator", "the states")
        if len(matrix) != len(members):
            raise InputError(f"has {len(matrix)} rows, but there are {len(members)} states", "generator")
        for number, row in enumerate(matrix, 1):
            sums.require_sum(row, 0, f"generator[{number}]")
        check_names([state.name for state in members], "states[{}].name")
        self._reduce({"generator": matrix, "states": members}, _modulated(matrix, members), members, locals())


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
