"""The discrete semi-Markov model of Reinhard and Snoussi (2001), and its reduction to a Walk."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from symruin import limits
from symruin.arithmetic import checks
from symruin.arithmetic.scalars import ONE, Scalar, Vector, describe, is_number, show, sign, tidy
from symruin.description import Description
from symruin.discrete.walk import Move, Walk
from symruin.errors import InputError, unknown_name, within
from symruin.event import Event
from symruin.laws.counting import CountingLaw, Table, probabilities
from symruin.models.base import Model, check_irreducible, check_names, checked_name
from symruin.models.info import Info
from symruin.solver import Solver

if TYPE_CHECKING:
    from symruin.forms.guess import Guess

CONVENTIONS = ("below-zero", "at-zero")


class Transition(Description):
    """A step of the chain from one state to another, with the period's total claims.

    `claims` lists P(the claims total k and the next state is `to`) for k = 0, 1, 2, … Or it is the law of the
    claims given this step, as a counting law or a list, and `probability` is that of the step.
    """

    from_: int
    to: int
    claims: Vector | CountingLaw
    probability: Scalar | None

    def __init__(self, from_: object, to: object, claims: object, probability: object = None) -> None:
        given = claims if isinstance(claims, CountingLaw) else probabilities(claims, "claims")
        share = None if probability is None else checks.non_negative(probability, "probability")
        if share is not None and not isinstance(given, CountingLaw):
            checks.sums_to(given, 1, "claims")
        ends = {"from_": checks.whole(from_, "from", least=1), "to": checks.whole(to, "to", least=1)}
        limits.at_most(max(ends.values()), limits.STATES, "states")
        self._describe({**ends, "claims": given, "probability": share})

    def _move(self) -> Move | None:
        law, share = self.claims, ONE if self.probability is None else self.probability
        if not isinstance(law, CountingLaw):
            if (total := tidy(sum(law))) == 0:
                return None
            law, share = Table(tuple(tidy(p / total) for p in law)), tidy(share * total)
        return Move(self.from_ - 1, self.to - 1, share, law) if share != 0 else None


class Discrete(Model):
    """Each period brings a whole `premium` and whole claims, whose law depends on the step of a Markov chain.

    transitions: a list of `Transition`, or a dict from (from, to) to the list of probabilities.
    ruin: "below-zero", or "at-zero" if a surplus of 0 at the end of a period is ruin too.
    names: a name for each state.
    """

    kind = "discrete"
    transitions: tuple[Transition, ...]
    premium: int
    _walk: Walk

    def __init__(
        self, transitions: object, *, premium: object = 1, ruin: str = "below-zero", names: object = None
    ) -> None:
        members = _transitions(transitions)
        income = checks.whole(premium, "premium", least=1)
        limits.at_most(income, limits.LADDER_UNKNOWNS, "units of premium", "premium")
        convention = ruin.strip().lower().replace(" ", "-").replace("_", "-") if isinstance(ruin, str) else ruin
        if convention not in CONVENTIONS:
            raise unknown_name("convention", ruin, CONVENTIONS, "ruin")
        size = max(max(member.from_, member.to) for member in members)
        walk = Walk(size, income, tuple(filter(None, (m._move() for m in members))), convention == "at-zero")
        for state, row in enumerate(walk.chain, 1):
            if (total := tidy(sum(row))) != 1:
                cause = f"the probabilities from state {state} must sum to 1, but the sum is {show(total)}"
                raise InputError(cause, "transitions")
        check_irreducible(walk.chain, "transitions")
        labels = None if names is None else checks.vector(names, "names", checked_name)
        if labels is not None and len(labels) != size:
            raise InputError(f"there are {len(labels)} names for {size} states", "names")
        check_names(labels or (), "names[{}]")
        arguments = {"transitions": members, "premium": income, "ruin": convention, "names": labels}
        self._describe(arguments, _walk=walk, state_names=labels or (None,) * size)
        del self.__dict__["ruin"]  # the argument must not hide the method

    def _check_event(self, event: Event) -> None:
        if event.discount != 0:
            raise InputError(
                "a discrete model is discounted by a factor for each period: use the discount factor", "discount"
            )
        if event.time_density:
            raise InputError(
                "time is discrete, so it has no density: subtract the values at two horizons", "time_density"
            )
        if event.discount_factor is not None and (event.discount_factor == 0 or sign(1 - event.discount_factor) == -1):
            raise InputError(f"must be above 0 and at most 1, but is {show(event.discount_factor)}", "discount_factor")
        for name in ("deficit_max", "deficit_over", "surplus_max", "horizon"):
            if (value := getattr(event, name)) is not None and not is_number(value):
                raise InputError(f"must be a number in a discrete model, but is {value}", name)
        if event.horizon is not None:
            checks.whole(event.horizon, "horizon")

    def _check_surplus(self, u: Scalar) -> None:
        if u.denominator != 1:
            raise InputError(f"must be a whole number in a discrete model, but is {show(u)}", "u")

    def _solver(self, event: Event) -> Solver:
        from symruin.discrete.solver import choose_solver

        return choose_solver(self._walk.counting(event))

    def _equations(self, event: Event, guess: Guess) -> list[tuple[str, Any]]:
        from symruin.discrete.equations import equations

        return equations(self._walk.counting(event), guess)

    def _assumptions(self, event: Event) -> list[tuple[Any, str]]:
        walk = self._walk.counting(event)
        shares = [
            x for m in self.transitions for x in (m.claims if isinstance(m.claims, tuple) else (m.probability or ONE,))
        ]
        valid = checks.open_conditions([*shares, *([] if is_number(walk.discount) else [1 - walk.discount])])
        profit = checks.open_conditions([walk.drift]) if walk.discount == 1 and event.horizon is None else []
        return [(c, "valid parameters") for c in dict.fromkeys(valid)] + [(c, "net profit") for c in profit]

    def _info(self, digits: int) -> Info:
        from symruin.discrete.closed_form import characteristic_polynomial
        from symruin.discrete.facts import adjustment_coefficient

        walk = self._walk
        return Info(
            drift=walk.drift,
            expected_claims=walk.outgo,
            loading=tidy(walk.drift / walk.outgo) if walk.outgo != 0 else None,
            stationary=walk.stationary,
            stationary_at_claims=None,
            characteristic_polynomial=characteristic_polynomial(walk),
            adjustment_coefficient=None if self.free_symbols else adjustment_coefficient(walk, digits),
        )


def _transitions(given: object) -> tuple[Transition, ...]:
    if isinstance(given, Mapping):
        built = []
        for pair, claims in given.items():
            with within(f"transitions[{pair}]"):
                if not isinstance(pair, tuple) or len(pair) != 2:
                    raise InputError("the key must be a pair of states, (from, to)")
                built.append(Transition(*pair, claims))
        given = built
    members, seen = checks.items(given, "transitions"), set()
    for number, member in enumerate(members, 1):
        if not isinstance(member, Transition):
            raise InputError(f"expected a Transition, found {describe(member)}", f"transitions[{number}]")
        if (member.from_, member.to) in seen:
            raise InputError(f"the step from {member.from_} to {member.to} is given twice", f"transitions[{number}]")
        seen.add((member.from_, member.to))
    return tuple(member for member in members if isinstance(member, Transition))
