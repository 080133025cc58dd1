"""What all models share: states, the choice of an event, and the summary."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from symruin import limits
from symruin.arithmetic import checks, matrices
from symruin.arithmetic.scalars import Matrix, Scalar, describe
from symruin.deadline import symbolic_deadline
from symruin.description import Description, described
from symruin.errors import InputError, unknown_name
from symruin.event import Event
from symruin.models.info import Info
from symruin.quantity import Quantity
from symruin.solver import Solver

if TYPE_CHECKING:
    from symruin.forms.guess import Guess


class Model(Description):
    """A surplus process. States are numbered from 1, and may also have names."""

    kind: ClassVar[str]
    state_names: tuple[str | None, ...]

    def ruin(
        self,
        *,
        deficit_max: object = None,
        deficit_over: object = None,
        surplus_max: object = None,
        ruin_state: int | str | None = None,
        horizon: object = None,
        time_density: bool = False,
        discount: object = None,
        discount_factor: object = None,
    ) -> Quantity:
        """The probability of ultimate ruin. Each keyword narrows the event, and they combine.

        deficit_max, deficit_over: the deficit at ruin is at most, or more than, this.
        surplus_max: the surplus just before ruin is at most this.
        ruin_state: the environment is in this state at ruin.
        horizon: the time of ruin is at most this. With `time_density`, the derivative in the horizon.
        discount: weigh by exp(−discount × time of ruin).
        discount_factor: in a discrete model, weigh by this to the power of the time of ruin.
        """
        amounts = {
            "deficit_max": deficit_max,
            "deficit_over": deficit_over,
            "surplus_max": surplus_max,
            "horizon": horizon,
            "discount": discount,
            "discount_factor": discount_factor,
        }
        if time_density and horizon is None:
            raise InputError("needs a horizon, the time at which the density is taken", "time_density")
        event = Event(
            time_density=bool(time_density),
            ruin_state=None if ruin_state is None else self._state_index(ruin_state, "ruin_state"),
            **{name: checks.non_negative(value, name) for name, value in amounts.items() if value is not None},
        )
        self._check_event(event)
        return Quantity(self, event)

    def info(self, digits: int = 15, time_limit: float | None = limits.SECONDS) -> Info:
        """Drift, loading, stationary laws, characteristic polynomial and adjustment coefficient."""
        with symbolic_deadline(self.free_symbols, time_limit):
            return self._info(checks.digits(digits))

    def _state_index(self, state: object, place: str) -> int:
        if isinstance(state, str) and state in self.state_names:
            return self.state_names.index(state)
        numbers = range(1, len(self.state_names) + 1)
        if isinstance(state, str) and not state.strip().removesuffix(".0").isdecimal():
            raise unknown_name("state", state, [*numbers, *filter(None, self.state_names)], place)
        number = checks.exact(state, place)
        if number not in numbers:
            raise InputError(f"there is no state {number}: states run from 1 to {len(numbers)}", place)
        return int(number) - 1

    @property
    def _unit(self) -> Fraction:
        """A round amount near the size of a claim."""
        return Fraction(1)

    @property
    def _period(self) -> Fraction:
        """A round time near that between two claims."""
        return Fraction(1)

    def _band(self, event: Event) -> Callable[[Fraction, int], tuple[Any, Any]] | None:
        """Lundberg's lower and upper bound by surplus and state, where there are such bounds."""
        return None

    def _repr_html_(self) -> str:
        return described(self)

    def _check_event(self, event: Event) -> None:
        """Refuse options that make no sense in this kind of model."""

    def _check_surplus(self, u: Scalar) -> None:
        """Refuse a non-negative surplus that makes no sense in this kind of model."""

    def _info(self, digits: int) -> Info:
        raise NotImplementedError

    def _solver(self, event: Event) -> Solver:
        raise NotImplementedError

    def _equations(self, event: Event, guess: Guess) -> list[tuple[str, Any]]:
        """Named expressions that are all zero exactly if the guess is the true value."""
        raise NotImplementedError

    def _assumptions(self, event: Event) -> list[tuple[Any, str]]:
        """The conditions on the symbols under which formulas hold, each with its meaning."""
        raise NotImplementedError


def check_irreducible(matrix: Matrix, place: str) -> None:
    everything = set(range(len(matrix)))
    for edges, words in (
        (matrix, "from state 1 to state {}"),
        (matrices.transpose(matrix), "from state {} to state 1"),
    ):
        if missing := everything - matrices.reachable(edges, [0]):
            raise InputError(f"the chain is reducible: it never gets {words.format(min(missing) + 1)}", place)


def checked_name(name: object, place: str) -> str | None:
    if name is not None and (not isinstance(name, str) or not name.strip()):
        raise InputError(f"expected some text, found {describe(name)}", place)
    return name


def check_names(names: Sequence[str | None], place: str) -> None:
    """Refuse names that could mean two states. `place` has a slot for the state's number."""
    for number, name in enumerate(names, 1):
        if name is not None and name in names[: number - 1]:
            raise InputError(f"two states are named {name!r}", place.format(number))
        if name is not None and name != str(number) and name in map(str, range(1, len(names) + 1)):
            raise InputError(f"{name!r} is the number of another state", place.format(number))
