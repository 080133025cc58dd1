"""Which ruins count, and how each is weighed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from symruin.arithmetic import checks
from symruin.arithmetic.scalars import ZERO, Scalar, show, sign, substitute, symbols_in


@dataclass(frozen=True)
class Event:
    """Ruin, narrowed by the fields that are set. `ruin_state` counts from 0."""

    deficit_max: Scalar | None = None
    deficit_over: Scalar | None = None
    surplus_max: Scalar | None = None
    ruin_state: int | None = None
    discount: Scalar = ZERO
    discount_factor: Scalar | None = None
    horizon: Scalar | None = None
    time_density: bool = False

    def _amounts(self) -> dict[str, Scalar]:
        return {
            name: value
            for name, value in vars(self).items()
            if name not in ("ruin_state", "time_density") and value is not None
        }

    @property
    def scalars(self) -> tuple[Scalar, ...]:
        return tuple(self._amounts().values())

    def substituted(self, settings: Mapping[str, Scalar]) -> Event:
        amounts = {name: substitute(value, settings) for name, value in self._amounts().items()}
        return replace(self, **amounts)  # type: ignore[arg-type]

    @property
    def symbols(self) -> tuple[Any, ...]:
        return symbols_in(self.scalars)

    @property
    def deficit_band_is_empty(self) -> bool:
        if self.deficit_max is None or self.deficit_over is None:
            return False
        return sign(self.deficit_max - self.deficit_over) in (0, -1)

    @property
    def conditions(self) -> list[Any]:
        """What symbolic thresholds must satisfy, beyond being positive."""
        band = [] if self.deficit_max is None else [self.deficit_max - (self.deficit_over or 0)]
        return checks.open_conditions((), [*self.scalars, *band])

    @property
    def is_plain(self) -> bool:
        """Whether this is the probability of ultimate ruin."""
        return self == Event()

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
        if self.is_discounted:
            rate = (
                f"at rate {show(self.discount)}"
                if self.discount != 0
                else f"by the factor {show(self.discount_factor)}"
            )
            kind = "Density of the expected" if self.time_density else "Expected"
            return f"{kind} present value of 1 at {what}, discounted {rate}"
        return f"{'Density' if self.time_density else 'Probability'} of {what}"

    @property
    def is_discounted(self) -> bool:
        return self.discount != 0 or self.discount_factor not in (None, 1)
