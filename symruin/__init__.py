"""Ruin theory in Markov environments: proofs, closed forms and certified reference values."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symruin.closed_form import ClosedForm
    from symruin.errors import InputError, SymruinError, UndecidedError
    from symruin.files.model import load
    from symruin.laws import (
        CompoundPoisson,
        Erlang,
        Exponential,
        Gamma,
        Geometric,
        Law,
        Mixture,
        NegativeBinomial,
        PhaseType,
        Poisson,
    )
    from symruin.models import Classical, Discrete, Model, Modulated, Renewal, State, Transition
    from symruin.quantity import Quantity
    from symruin.reference import Reference

__version__ = "0.1.0"

# Names load on first use, so the command starts at once and numeric work never imports SymPy.
_HOMES = {
    "closed_form": "ClosedForm",
    "errors": "InputError SymruinError UndecidedError",
    "files.model": "load",
    "laws": "Erlang Exponential Gamma Law Mixture PhaseType CompoundPoisson Geometric NegativeBinomial Poisson",
    "models": "Classical Model Modulated Renewal State Discrete Transition",
    "quantity": "Quantity",
    "reference": "Reference",
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names.split()}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'symruin' has no attribute {name!r}")
    return getattr(import_module(f"symruin.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
