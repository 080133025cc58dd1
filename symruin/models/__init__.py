"""Risk models: immutable, validated descriptions, which reduce to the form their solvers work on."""

from symruin.models.base import Model
from symruin.models.continuous import Classical, Modulated, Renewal, State

BY_KIND: dict[str, type[Model]] = {"classical": Classical, "renewal": Renewal, "modulated": Modulated}

__all__ = ["BY_KIND", "Classical", "Model", "Modulated", "Renewal", "State"]
