"""Laws of claim sizes and waiting times."""

from symruin.laws.base import Law
from symruin.laws.counting import CompoundPoisson, CountingLaw, Geometric, NegativeBinomial, Poisson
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

COUNTING_BY_NAME: dict[str, type[CountingLaw]] = {
    "geometric": Geometric,
    "poisson": Poisson,
    "negative-binomial": NegativeBinomial,
    "compound-poisson": CompoundPoisson,
}

__all__ = [
    "BY_NAME",
    "COUNTING_BY_NAME",
    "CompoundPoisson",
    "Geometric",
    "NegativeBinomial",
    "Poisson",
    "Erlang",
    "Exponential",
    "Gamma",
    "Law",
    "Mixture",
    "PhaseType",
]
