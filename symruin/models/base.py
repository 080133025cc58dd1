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
        before_reaching: object = None,
        penalty: object = None,
        deficit_at: object = None,
        surplus_at: object = None,
        cause: str | None = None,
        claim_factor: object = None,
        time_moment: object = None,
        parisian: object = None,
        given_ruin: bool = False,
        transform: object = None,
        start: object = None,
        survival: bool = False,
        dividends: bool = False,
        reach: object = None,
    ) -> Quantity:
        """The probability of ultimate ruin. Each keyword narrows the event, and they combine.

        deficit_max, deficit_over: the deficit at ruin is at most, or more than, this.
        surplus_max: the surplus just before ruin is at most this.
        ruin_state: the environment is in this state at ruin.
        horizon: the time of ruin is at most this. With `time_density`, the derivative in the horizon.
        discount: weigh by exp(−discount × time of ruin).
        discount_factor: in a discrete model, weigh by this to the power of the time of ruin.
        before_reaching: ruin comes before the surplus is at this level or more.
        penalty: weigh by this expression in `surplus`, just before ruin, and `deficit`. Creeping has both 0.
        deficit_at, surplus_at: the density there, or in a discrete model the mass.
        cause: "claim" for ruin by a jump, or "creeping" for passing 0 continuously.
        claim_factor: weigh by this to the power of the number of claims, up to and including ruin.
        time_moment: weigh by this power of the time of ruin.
        parisian: ruin needs a stay below 0 that outlasts an exponential time of this rate.
        given_ruin: divide by the probability of ultimate ruin.
        transform: the Laplace transform in u at this point, or the generating function. It is read at u = 0.
        start: the law of the initial state, as "stationary" or a list. The result then has one state.
        survival, dividends, reach: as the methods of these names.
        """
        return self._asked({name: value for name, value in locals().items() if name in OPTIONS})

    def survival(self, **options: object) -> Quantity:
        """1 − ψ: the probability of no ruin, ever or by a `horizon`."""
        return self._asked(options, survival=True)

    def dividends(self, **options: object) -> Quantity:
        """The expected dividends until ruin, at a barrier and in the layers: their present value with a `discount`."""
        return self._asked(options, dividends=True)

    def reach(self, level: object, **options: object) -> Quantity:
        """The probability that the surplus is at `level` or more before ruin, or its present value."""
        return self._asked(options, reach=checks.exact(level, "reach"))

    def _asked(self, options: dict[str, object], **goal: object) -> Quantity:
        return Quantity(Problem(self, Event.of(options | goal, self.state_names)))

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
