"""What all models share: states, the choice of an event, and the summary."""

from __future__ import annotations

from collections.abc import Sequence

from symruin.laws.description import described
from symruin.maths.exact import matrices
from symruin.maths.exact.scalars import Matrix, describe
from symruin.models.info import Info, summary
from symruin.quantity import Quantity
from symruin.questions.event import OPTIONS, Event
from symruin.reading import checks
from symruin.solvers.problem import Problem, Reducible
from symruin.support import limits
from symruin.support.deadline import symbolic_deadline
from symruin.support.errors import InputError


class Model(Reducible):
    """A surplus process. States are numbered from 1, and may also have names.

    >>> import symruin as sr
    >>> model = sr.load("classical-exponential").subs({"lambda": 1}, mu=1, c=2)
    >>> print(model.ruin().reference(0, digits=3), model.info().loading)
    0.500 1
    """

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
        options = {name: value for name, value in locals().items() if name in OPTIONS}
        return Quantity(Problem(self, Event.of(options, self.state_names)))

    def info(self, digits: int = 15, time_limit: float | None = limits.SECONDS) -> Info:
        """Drift, loading, stationary laws, characteristic polynomial and adjustment coefficient."""
        with symbolic_deadline(self.free_symbols, time_limit):
            return summary(Problem(self), checks.digits(digits))

    def _repr_html_(self) -> str:
        return described(self)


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
