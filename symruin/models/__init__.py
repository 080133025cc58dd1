"""Risk models: immutable, validated descriptions, which reduce to the form their solvers work on."""

from symruin.models.base import Model
from symruin.models.continuous import Classical, Modulated, Renewal
from symruin.models.discrete import Discrete, Transition
from symruin.models.parts import Gains, Layer, Shock, State

BY_KIND: dict[str, type[Model]] = {
    "classical": Classical,
    "renewal": Renewal,
    "modulated": Modulated,
    "discrete": Discrete,
}

__all__ = [
    "BY_KIND",
    "Classical",
    "Model",
    "Modulated",
    "Renewal",
    "State",
    "Gains",
    "Layer",
    "Shock",
    "Discrete",
    "Transition",
]
