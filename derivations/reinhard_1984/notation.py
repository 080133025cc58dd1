"""The paper's letters. Their meanings are in `settings` and `transforms`."""

from collections.abc import Callable
from typing import Any

from sympy import Function, KroneckerDelta, Sum, Symbol, latex, symbols

from symruin.proof import Paper, function, indexed

from .glossary import NAMES

paper = Paper(
    "reinhard-1984",
    "Reinhard (1984), On a class of semi-Markov risk models obtained as classical risk models in a Markovian "
    "environment",
    NAMES,
)


i, j, k, n, m = symbols("i j k n m", integer=True)
s, t, x, y = symbols("s t x y", positive=True)
u = Symbol("u", nonnegative=True)
step, d = Symbol("h", positive=True), Symbol("d")

alpha, lam, mu, c = indexed("alpha"), indexed("lambda"), indexed("mu"), indexed("c")
delta = KroneckerDelta
h, p, gamma = function("h", 2), function("p", 2), function("gamma", 2)
eta, pi, z = function("eta", 1), function("pi", 1), function("z", 1)
F, f, R = function("F", 1), function("f", 1), function("R", 1)
V, M, L, E = function("V", 2), function("M", 2), function("L", 2), function("E", 2)


def total(term: Any, index: Any = k) -> Any:
    """The sum over the states."""
    return Sum(term, (index, 1, m))


def phrase(text: str, tex: str) -> Any:
    """A function that prints as a template, such as a probability of an event. #1 is its first argument."""

    def filled(template: str, node: Any, show: Callable[[Any], str]) -> str:
        for number, argument in enumerate(node.args, 1):
            template = template.replace(f"#{number}", show(argument))
        return template

    hooks = {
        "_sympystr": lambda node, _: filled(text, node, str),
        "_latex": lambda node, _: filled(tex, node, latex),
    }
    return type(text, (Function,), hooks)
