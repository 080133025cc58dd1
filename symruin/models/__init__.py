"""Risk models: immutable, validated descriptions, which reduce to the form their solvers work on."""

from symruin.models.base import Model
from symruin.models.continuous import Classical, Modulated, Renewal, State
from symruin.models.discrete import Discrete, Transition

BY_KIND: dict[str, type[Model]] = {
    "classical": Classical,
    "renewal": Renewal,
    "modulated": Modulated,
    "discrete": Discrete,
}

__all__ = ["BY_KIND", "Classical", "Model", "Modulated", "Renewal", "State", "Discrete", "Transition"]
