"""The one form that every event reduces to: a discount, a penalty at ruin, and boundary conditions.

Values, closed forms, the equations behind `check` and the simulator all read a `Question`, and none reads an `Event`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from symruin.maths.exact.scalars import ONE, ZERO, Scalar, is_number, show, sign, symbols_in
from symruin.questions.event import Event
from symruin.reading import checks
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from sympy import Rel, Symbol

T = TypeVar("T")


@dataclass(frozen=True)
class Penalty:
    """A ruin pays 1 if over < deficit ≤ most, the surplus before it is at most `cut`, and it occurs in `state`.

    None sets no limit. In a discrete model a deficit can be 0, so `over` may be None too.
    """

    over: Scalar | None = None
    most: Scalar | None = None
    cut: Scalar | None = None
    state: int | None = None

    @property
    def floor(self) -> Scalar:
        return self.over or ZERO

    @property
    def levels(self) -> tuple[Scalar, ...]:
        """Where the penalty jumps."""
        return tuple(x for x in (self.over, self.most, self.cut) if x is not None)

    @property
    def is_void(self) -> bool:
        """Whether no deficit of a continuous model is paid for."""
        return self.most is not None and sign(self.most - self.floor) in (0, -1)

    def weighed(self, beyond: Callable[[Scalar], T]) -> T:
        """The mean penalty, from a linear function's value `beyond(y)` on the deficits above y."""
        value = beyond(self.floor)
        return value if self.most is None else value - beyond(self.most)  # type: ignore[operator]


@dataclass(frozen=True)
class Question:
    """The expected penalty, discounted at the rate `discount`, or by `factor` for each period of a discrete model.

    Only ruin by the time `horizon` pays. With `time_density`, the derivative in the horizon is meant.
    """

    penalty: Penalty = Penalty()
    discount: Scalar = ZERO
    factor: Scalar = ONE
    horizon: Scalar | None = None
    time_density: bool = False

    @property
    def features(self) -> set[str]:
        """What it asks beyond ultimate ruin. A route or an analysis names those that it covers."""
        present = {
            "a discount": self.is_discounted,
            "a horizon": self.horizon is not None,
            "a density in time": self.time_density,
            "a limit on the deficit": self.penalty.over is not None or self.penalty.most is not None,
            "a limit on the surplus before ruin": self.penalty.cut is not None,
            "a state at ruin": self.penalty.state is not None,
        }
        return {name for name, holds in present.items() if holds}

    @property
    def is_discounted(self) -> bool:
        return self.discount != 0 or self.factor != 1

    @property
    def scalars(self) -> tuple[Scalar, ...]:
        return (*self.penalty.levels, self.discount, self.factor, self.horizon or ZERO)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return symbols_in(self.scalars)

    def conditions(self) -> list[Rel]:
        """What symbolic limits must satisfy, beyond being positive."""
        band = [] if self.penalty.most is None else [self.penalty.most - self.penalty.floor]
        return checks.open_conditions([] if is_number(self.factor) else [1 - self.factor], [*self.scalars, *band])


TIME = frozenset({"a discount", "a horizon", "a density in time"})
LIMITS = frozenset({"a limit on the deficit", "a limit on the surplus before ruin", "a state at ruin"})


def reduced(event: Event, discrete: bool) -> Question:
    """The question behind an event, which is refused if it makes no sense in this kind of time."""
    if event.time_density and event.horizon is None:
        raise InputError("needs a horizon, the time at which the density is taken", "time_density")
    if discrete:
        _check_discrete(event)
    elif event.discount_factor is not None:
        raise InputError("a continuous model is discounted at a rate: use the discount", "discount_factor")
    over = event.deficit_over if discrete or event.deficit_over != 0 else None
    return Question(
        Penalty(over, event.deficit_max, event.surplus_max, event.ruin_state),
        event.discount,
        ONE if event.discount_factor is None else event.discount_factor,
        event.horizon,
        event.time_density,
    )


def _check_discrete(event: Event) -> None:
    if event.discount != 0:
        cause = "a discrete model is discounted by a factor for each period: use the discount factor"
        raise InputError(cause, "discount")
    if event.time_density:
        raise InputError("time is discrete, so it has no density: subtract the values at two horizons", "time_density")
    if event.discount_factor is not None and (event.discount_factor == 0 or sign(1 - event.discount_factor) == -1):
        raise InputError(f"must be above 0 and at most 1, but is {show(event.discount_factor)}", "discount_factor")
    for name in ("deficit_max", "deficit_over", "surplus_max", "horizon"):
        if (value := getattr(event, name)) is not None and not is_number(value):
            raise InputError(f"must be a number in a discrete model, but is {value}", name)
    if event.horizon is not None:
        checks.whole(event.horizon, "horizon")
