"""Ruin theory in Markov environments: proofs, closed forms and certified reference values."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symruin.analysis.asymptote import Asymptote
    from symruin.analysis.barrier import best_barrier
    from symruin.analysis.capital import least_capital
    from symruin.analysis.claim_process import ClaimProcess
    from symruin.analysis.discretisation import Discretisation
    from symruin.analysis.lundberg import Lundberg
    from symruin.analysis.scale import ScaleMatrix
    from symruin.analysis.simulation.estimate import simulate
    from symruin.analysis.time_of_ruin import time_of_ruin
    from symruin.forms.handle import ClosedForm
    from symruin.laws import (
        AnyLaw,
        Binomial,
        CompoundPoisson,
        Constant,
        Empirical,
        Erlang,
        Exponential,
        FromTail,
        FromTransform,
        Gamma,
        Geometric,
        Law,
        Logarithmic,
        Lognormal,
        Mixture,
        NegativeBinomial,
        Pareto,
        Pareto1,
        Payment,
        PhaseType,
        Poisson,
        Uniform,
        Weibull,
    )
    from symruin.models import Classical, Discrete, Gains, Layer, Model, Modulated, Renewal, Shock, State, Transition
    from symruin.models.file import load
    from symruin.quantity import Quantity
    from symruin.reference import Reference
    from symruin.support.errors import InputError, NoClosedForm, SymruinError, UndecidedError

__version__ = "0.1.0"

# Names load on first use, so the command starts at once and numeric work never imports SymPy.
_HOMES = {
    "analysis.asymptote": "Asymptote",
    "analysis.barrier": "best_barrier",
    "analysis.scale": "ScaleMatrix",
    "analysis.capital": "least_capital",
    "analysis.claim_process": "ClaimProcess",
    "analysis.discretisation": "Discretisation",
    "analysis.lundberg": "Lundberg",
    "analysis.simulation.estimate": "simulate",
    "analysis.time_of_ruin": "time_of_ruin",
    "forms.handle": "ClosedForm",
    "support.errors": "InputError NoClosedForm SymruinError UndecidedError",
    "models.file": "load",
    "laws": "AnyLaw Erlang Exponential Gamma Law Mixture PhaseType CompoundPoisson Geometric NegativeBinomial Poisson "
    "Constant Empirical Uniform FromTail FromTransform Lognormal Pareto Pareto1 Payment Weibull Binomial Logarithmic",
    "models": "Classical Model Modulated Renewal State Gains Layer Shock Discrete Transition",
    "quantity": "Quantity",
    "reference": "Reference",
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names.split()}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'symruin' has no attribute {name!r}")
    return getattr(import_module(f"symruin.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
