"""Laws of claim sizes and waiting times, and of a period's claims in a discrete model."""

from symruin.laws.arbitrary import AnyLaw
from symruin.laws.base import Law
from symruin.laws.bounded import Constant, Empirical, Uniform
from symruin.laws.counting import (
    Binomial,
    CompoundPoisson,
    CountingLaw,
    Geometric,
    Logarithmic,
    NegativeBinomial,
    Poisson,
)
from symruin.laws.custom import FromTail, FromTransform
from symruin.laws.gamma import Erlang, Exponential, Gamma
from symruin.laws.lognormal import Lognormal
from symruin.laws.mixture import Mixture
from symruin.laws.pareto import Pareto, Pareto1
from symruin.laws.payment import Payment
from symruin.laws.phase_type import PhaseType
from symruin.laws.weibull import Weibull

BY_NAME: dict[str, type[Law]] = {
    "exponential": Exponential,
    "erlang": Erlang,
    "gamma": Gamma,
    "mixture": Mixture,
    "phase-type": PhaseType,
    "pareto": Pareto,
    "pareto-1": Pareto1,
    "lognormal": Lognormal,
    "weibull": Weibull,
    "uniform": Uniform,
    "constant": Constant,
    "empirical": Empirical,
    "any": AnyLaw,
}
COUNTING_BY_NAME: dict[str, type[CountingLaw]] = {
    "geometric": Geometric,
    "poisson": Poisson,
    "negative-binomial": NegativeBinomial,
    "binomial": Binomial,
    "logarithmic": Logarithmic,
    "compound-poisson": CompoundPoisson,
}
