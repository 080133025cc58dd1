"""The options by which a user says what is asked. `question.reduced` gives them their meaning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from symruin.maths.exact.scalars import ZERO, Scalar, Vector, describe, is_number, substitute, symbols_in
from symruin.questions.weight import Weight
from symruin.questions.words import in_words
from symruin.reading import checks, sums
from symruin.reading.labels import check_states
from symruin.support import limits
from symruin.support.errors import InputError, unknown_name

if TYPE_CHECKING:
    from sympy import Symbol

Names = Sequence[str | None]
Cause = Literal["claim", "creeping"]
Start = Vector | Literal["stationary"]


def _option(letter: str, meaning: str, kind: str = "amount") -> dict[str, str]:
    return {"kind": kind, "letter": letter, "meaning": meaning}


def _flag(meaning: str) -> dict[str, str]:
    return {"kind": "flag", "meaning": meaning}


@dataclass(frozen=True)
class Event:
    """Ruin, changed by the fields that are set. Each field is also an option of the commands.

    `ruin_state` counts from 0.
    """

    survival: bool = field(default=False, metadata=_flag("The probability of no ruin."))
    dividends: bool = field(default=False, metadata=_flag("The present value of the dividends until ruin."))
    reach: Scalar | None = field(default=None, metadata=_option("B", "Reaching a surplus of B before ruin."))
    before_reaching: Scalar | None = field(default=None, metadata=_option("B", "Ruin before the surplus reaches B."))
    deficit_max: Scalar | None = field(default=None, metadata=_option("Y", "Deficit at ruin at most Y."))
    deficit_over: Scalar | None = field(default=None, metadata=_option("Y", "Deficit at ruin more than Y."))
    deficit_at: Scalar | None = field(default=None, metadata=_option("Y", "The deficit's density, or mass, at Y."))
    surplus_max: Scalar | None = field(default=None, metadata=_option("X", "Surplus just before ruin at most X."))
    surplus_at: Scalar | None = field(default=None, metadata=_option("X", "That surplus's density, or mass, at X."))
    penalty: Weight | None = field(
        default=None, metadata=_option("EXPR", "Weigh by an expression in surplus and deficit.", "weight")
    )
    ruin_state: int | None = field(default=None, metadata=_option("J", "Environment in state J at ruin.", "state"))
    cause: Cause | None = field(default=None, metadata=_option("claim|creeping", "How ruin comes about.", "cause"))
    parisian: Scalar | None = field(
        default=None, metadata=_option("RATE", "Ruin needs a stay below 0 that outlasts an exponential time.")
    )
    horizon: Scalar | None = field(default=None, metadata=_option("T", "Time of ruin at most T."))
    time_density: bool = field(default=False, metadata=_flag("With --horizon, the derivative in T."))
    time_moment: int | None = field(default=None, metadata=_option("N", "Weigh by (time of ruin)^N.", "whole"))
    claim_factor: Scalar | None = field(default=None, metadata=_option("R", "Weigh by R^(claims until ruin)."))
    discount: Scalar = field(default=ZERO, metadata=_option("D", "Weigh by exp(-D * time of ruin)."))
    discount_factor: Scalar | None = field(
        default=None, metadata=_option("V", "Discrete models: weigh by V^(time of ruin).")
    )
    given_ruin: bool = field(default=False, metadata=_flag("Divide by the probability of ultimate ruin."))
    transform: Scalar | None = field(
        default=None, metadata=_option("S", "The Laplace transform in u, or the generating function.")
    )
    start: Start | None = field(
        default=None, metadata=_option("LAW", "The initial state's law: stationary, or 0.3,0.7.", "start")
    )

    @classmethod
    def of(cls, given: Mapping[str, object], names: Names) -> Event:
        """From a user's keywords, for a model whose states have these names."""
        for name in given.keys() - OPTIONS:
            raise unknown_name("keyword", name, OPTIONS)
        return cls(**{name: _read(name, x, names) for name, x in given.items() if x is not None})  # type: ignore[arg-type]

    def given(self) -> list[str]:
        """The options that are set."""
        return [each.name for each in fields(self) if getattr(self, each.name) != each.default]

    def amounts(self) -> dict[str, Scalar]:
        return {name: x for name, x in vars(self).items() if OPTIONS[name]["kind"] == "amount" and x is not None}

    def substituted(self, settings: Mapping[str, Scalar]) -> Event:
        amounts = {name: checks.non_negative(substitute(x, settings), name) for name, x in self.amounts().items()}
        return replace(self, penalty=self.penalty and self.penalty.substituted(settings), **amounts)  # type: ignore[arg-type]

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return symbols_in((*self.amounts().values(), self.penalty))

    def __str__(self) -> str:
        return in_words(self)


OPTIONS: dict[str, Mapping[str, str]] = {each.name: each.metadata for each in fields(Event)}


def _read(name: str, value: object, names: Names) -> object:
    match OPTIONS[name]["kind"]:
        case "flag":
            return bool(value)
        case "state":
            return state_index(names, value, name)
        case "weight":
            return Weight.of(value, name)
        case "whole":
            limits.at_most(power := checks.whole(value, name), limits.MOMENTS, "powers of the time", name)
            return power or None
        case "cause":
            if value not in ("claim", "creeping"):
                raise unknown_name("cause", value, ("claim", "creeping"), name)
            return value
        case "start":
            check_states(value, names, name)
            return _start(value, len(names), name)
    return checks.non_negative(value, name)


def _start(value: object, states: int, place: str) -> Start:
    if isinstance(value, str) and value.strip().lower() == "stationary":
        return "stationary"
    shares = sums.shares(value.split(",") if isinstance(value, str) else value, place)
    if len(shares) != states or not all(map(is_number, shares)):
        raise InputError(
            f"expected stationary, or a number for each of {states} states, found {describe(value)}", place
        )
    return tuple(map(Fraction, shares))


def state_index(names: Names, state: object, place: str) -> int:
    """A state given by its name or its number from 1, counted from 0."""
    if isinstance(state, str) and state in names:
        return names.index(state)
    numbers = range(1, len(names) + 1)
    if isinstance(state, str) and not state.strip().removesuffix(".0").isdecimal():
        raise unknown_name("state", state, [*numbers, *filter(None, names)], place)
    number = checks.exact(state, place)
    if number not in numbers:
        raise InputError(f"there is no state {number}: states run from 1 to {len(numbers)}", place)
    return int(number) - 1
