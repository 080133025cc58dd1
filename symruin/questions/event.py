"""The options by which a user says what is asked. `question.reduced` gives them their meaning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING

from symruin.maths.exact.scalars import ZERO, Scalar, show, substitute, symbols_in
from symruin.reading import checks
from symruin.support.errors import InputError, unknown_name

if TYPE_CHECKING:
    from sympy import Symbol

Names = Sequence[str | None]


def _amount(letter: str, meaning: str) -> dict[str, str]:
    return {"kind": "amount", "letter": letter, "meaning": meaning}


@dataclass(frozen=True)
class Event:
    """Ruin, narrowed by the fields that are set. Each field is also an option of the commands.

    `ruin_state` counts from 0.
    """

    deficit_max: Scalar | None = field(default=None, metadata=_amount("Y", "Deficit at ruin at most Y."))
    deficit_over: Scalar | None = field(default=None, metadata=_amount("Y", "Deficit at ruin more than Y."))
    surplus_max: Scalar | None = field(default=None, metadata=_amount("X", "Surplus just before ruin at most X."))
    ruin_state: int | None = field(
        default=None, metadata={"kind": "state", "letter": "J", "meaning": "Environment in state J at ruin."}
    )
    horizon: Scalar | None = field(default=None, metadata=_amount("T", "Time of ruin at most T."))
    time_density: bool = field(
        default=False, metadata={"kind": "flag", "meaning": "With --horizon, the derivative in T."}
    )
    discount: Scalar = field(default=ZERO, metadata=_amount("D", "Weigh by exp(-D * time of ruin)."))
    discount_factor: Scalar | None = field(
        default=None, metadata=_amount("V", "Discrete models: weigh by V^(time of ruin).")
    )

    @classmethod
    def of(cls, given: Mapping[str, object], names: Names) -> Event:
        """From a user's keywords, for a model whose states have these names."""
        return cls(**{name: _read(name, x, names) for name, x in given.items() if x is not None})  # type: ignore[arg-type]

    def amounts(self) -> dict[str, Scalar]:
        return {name: x for name, x in vars(self).items() if OPTIONS[name]["kind"] == "amount" and x is not None}

    def substituted(self, settings: Mapping[str, Scalar]) -> Event:
        amounts = {name: substitute(value, settings) for name, value in self.amounts().items()}
        return replace(self, **amounts)  # type: ignore[arg-type]

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return symbols_in(self.amounts().values())

    def __str__(self) -> str:
        parts = [
            f"{words} {show(value)}"
            for words, value in (
                ("deficit >", self.deficit_over),
                ("deficit <=", self.deficit_max),
                ("surplus before ruin <=", self.surplus_max),
                ("state at ruin", None if self.ruin_state is None else self.ruin_state + 1),
            )
            if value is not None
        ]
        when = "" if self.horizon is None else f" {'at' if self.time_density else 'by'} time {show(self.horizon)}"
        what = f"ruin{when} with {', '.join(parts)}" if parts else f"ruin{when}" if when else "ultimate ruin"
        if self.discount == 0 and self.discount_factor in (None, 1):
            return f"{'Density' if self.time_density else 'Probability'} of {what}"
        rate = f"at rate {show(self.discount)}" if self.discount != 0 else f"by the factor {show(self.discount_factor)}"
        kind = "Density of the expected" if self.time_density else "Expected"
        return f"{kind} present value of 1 at {what}, discounted {rate}"


OPTIONS: dict[str, Mapping[str, str]] = {each.name: each.metadata for each in fields(Event)}


def _read(name: str, value: object, names: Names) -> Scalar | int:
    if (kind := OPTIONS[name]["kind"]) == "state":
        return state_index(names, value, name)
    return bool(value) if kind == "flag" else checks.non_negative(value, name)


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
