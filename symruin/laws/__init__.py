"""Laws of claim sizes and waiting times, and of a period's claims in a discrete model."""

from symruin.laws.arbitrary import AnyLaw
from symruin.laws.base import Law
from symruin.laws.bounded import Constant, Empirical, Uniform
from symruin.laws.counting import CompoundPoisson, CountingLaw, Geometric, NegativeBinomial, Poisson
from symruin.laws.custom import FromTail, FromTransform
from symruin.laws.gamma import Erlang, Exponential, Gamma
from symruin.laws.lognormal import Lognormal
from symruin.laws.mixture import Mixture
from symruin.laws.pareto import Pareto
from symruin.laws.phase_type import PhaseType
from symruin.laws.weibull import Weibull

BY_NAME: dict[str, type[Law]] = {
    "exponential": Exponential,
    "erlang": Erlang,
    "gamma": Gamma,
    "mixture": Mixture,
    "phase-type": PhaseType,
    "pareto": Pareto,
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
    "compound-poisson": CompoundPoisson,
}
