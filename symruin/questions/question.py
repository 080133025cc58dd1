"""The one form that every event reduces to: a discount, a penalty at ruin, and boundary conditions.

Values, closed forms, the equations behind `check` and the simulator all read a `Question`, and none reads an `Event`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeVar

from symruin.maths.exact.scalars import ONE, ZERO, Scalar, is_number, sign, symbols_in
from symruin.questions.event import Cause, Event, Start
from symruin.questions.sense import check_sense
from symruin.questions.weight import Weight
from symruin.reading import checks

if TYPE_CHECKING:
    from sympy import Rel, Symbol

T = TypeVar("T")


@dataclass(frozen=True)
class Penalty:
    """A ruin pays 1 if over < deficit ≤ most, the surplus before it is at most `cut`, and it occurs in `state`.

    None sets no limit. In a discrete model a deficit can be 0, so `over` may be None too.
    The payment is multiplied by `weight`. `deficit_at` and `surplus_at` ask for the density there, or in a discrete
    model the mass. Creeping has a surplus and a deficit of 0, so it has no part in a density.
    """

    over: Scalar | None = None
    most: Scalar | None = None
    cut: Scalar | None = None
    state: int | None = None
    weight: Weight | None = None
    deficit_at: Scalar | None = None
    surplus_at: Scalar | None = None
    cause: Cause | None = None

    @property
    def floor(self) -> Scalar:
        return self.over or ZERO

    @property
    def levels(self) -> tuple[Scalar, ...]:
        """Where the penalty jumps."""
        return tuple(x for x in (self.over, self.most, self.cut, self.deficit_at, self.surplus_at) if x is not None)

    @property
    def is_void(self) -> bool:
        """Whether no deficit of a continuous model is paid for."""
        return self.most is not None and sign(self.most - self.floor) in (0, -1)

    @property
    def pays_creeping(self) -> bool:
        """Whether a surplus and a deficit of 0 are within the limits."""
        return self.cause != "claim" and (self.over, self.deficit_at, self.surplus_at) == (None, None, None)

    def weighed(self, beyond: Callable[[Scalar], T]) -> T:
        """The mean of a penalty with no weight or density, from a linear function's value on deficits above y."""
        value = beyond(self.floor)
        return value if self.most is None else value - beyond(self.most)  # type: ignore[operator]


@dataclass(frozen=True)
class Question:
    """The expected penalty, discounted at the rate `discount`, or by `factor` for each period of a discrete model.

    Only ruin by the time `horizon` pays. With `time_density`, the derivative in the horizon is meant.
    Everything stops once the surplus is at `level` or more. If `paid` says so, 1 is paid there, or the dividends are
    counted, and ruin pays nothing. With `parisian`, ruin strikes at that rate while the surplus is below 0.
    A payment is weighed by claim_factor^(claims so far) · time^time_moment. `transform` asks for the transform in u.
    The last three fields are arithmetic on such values, which `solvers.derived` does for every route.
    """

    penalty: Penalty = Penalty()
    discount: Scalar = ZERO
    factor: Scalar = ONE
    horizon: Scalar | None = None
    time_density: bool = False
    paid: Literal["at ruin", "at the level", "dividends"] = "at ruin"
    level: Scalar | None = None
    parisian: Scalar | None = None
    claim_factor: Scalar = ONE
    time_moment: int = 0
    transform: Scalar | None = None
    survival: bool = False
    given_ruin: bool = False
    start: Start | None = None

    @property
    def underlying(self) -> Question:
        """Without the arithmetic."""
        return replace(self, survival=False, given_ruin=False, start=None)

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
            "a penalty": self.penalty.weight is not None,
            "a penalty beyond polynomials and exponentials": self.penalty.weight
            and self.penalty.weight.products is None,
            "a density of the deficit": self.penalty.deficit_at is not None,
            "a density of the surplus before ruin": self.penalty.surplus_at is not None,
            "a cause": self.penalty.cause is not None,
            "dividends": self.paid == "dividends",
            "a level to reach": self.level is not None,
            "Parisian ruin": self.parisian is not None,
            "a claim factor": self.claim_factor != 1,
            "a moment of the time": self.time_moment > 0,
            "the transform in u": self.transform is not None,
            "survival": self.survival,
            "a value given ruin": self.given_ruin,
            "an initial law": self.start is not None,
        }
        return {name for name, holds in present.items() if holds}

    @property
    def is_discounted(self) -> bool:
        return self.discount != 0 or self.factor != 1

    @property
    def scalars(self) -> tuple[Scalar, ...]:
        optional = (x for x in (self.horizon, self.level, self.parisian, self.transform) if x is not None)
        return (*self.penalty.levels, self.discount, self.factor, self.claim_factor, *optional)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return symbols_in((*self.scalars, self.penalty.weight))

    def conditions(self) -> list[Rel]:
        """What symbolic limits must satisfy, beyond being positive."""
        band = [] if self.penalty.most is None else [self.penalty.most - self.penalty.floor]
        return checks.open_conditions(
            [] if is_number(self.factor) else [1 - self.factor], [*self.scalars, *band, 1 - self.claim_factor]
        )


TIME = frozenset({"a discount", "a horizon", "a density in time"})
LIMITS = frozenset({"a limit on the deficit", "a limit on the surplus before ruin", "a state at ruin"})


def reduced(event: Event, discrete: bool, creeps: bool = False) -> Question:
    """The question behind an event, which is refused if it makes no sense in this kind of time."""
    check_sense(event, discrete)
    over = event.deficit_over if discrete or creeps or event.deficit_over != 0 else None  # can a deficit be 0?
    window = over, event.deficit_max, event.surplus_max, event.ruin_state
    return Question(
        Penalty(*window, event.penalty, event.deficit_at, event.surplus_at, event.cause),
        event.discount,
        ONE if event.discount_factor is None else event.discount_factor,
        event.horizon,
        event.time_density,
        paid="dividends" if event.dividends else "at ruin" if event.reach is None else "at the level",
        level=event.before_reaching if event.reach is None else event.reach,
        parisian=event.parisian,
        claim_factor=ONE if event.claim_factor is None else event.claim_factor,
        time_moment=event.time_moment or 0,
        transform=event.transform,
        survival=event.survival,
        given_ruin=event.given_ruin,
        start=event.start,
    )
