"""Laws of claim sizes and waiting times."""

from symruin.laws.base import Law
from symruin.laws.gamma import Erlang, Exponential, Gamma
from symruin.laws.mixture import Mixture
from symruin.laws.phase_type import PhaseType

BY_NAME: dict[str, type[Law]] = {
    "exponential": Exponential,
    "erlang": Erlang,
    "gamma": Gamma,
    "mixture": Mixture,
    "phase-type": PhaseType,
}

__all__ = ["BY_NAME", "Erlang", "Exponential", "Gamma", "Law", "Mixture", "PhaseType"]
