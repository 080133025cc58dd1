"""The paper, and the notation that its sections share."""

from sympy import Eq, Expr, symbols

import symruin as sr
from symruin.proof import Paper, Root, equal, function, indexed

from .glossary import NAMES

alpha, lam, mu, premium = indexed("alpha"), indexed("lambda"), indexed("mu"), indexed("c")
c, y = symbols("c y", positive=True)
u, t, x, z = symbols("u t x z", nonnegative=True)
d, j, k = symbols("d j k")
i, m = symbols("i m", integer=True, positive=True)
psi, G, F, p = function("psi", 1), function("G", 1), function("F", 1), function("p", 2)
intensity, one_psi, one_G, one_F = symbols("lambda", positive=True), function("psi"), function("G"), function("F")

TITLE = "Snoussi (2002), The severity of ruin in Markov-modulated risk models"
paper = Paper("snoussi-2002", TITLE, NAMES, variables={i: (1, m), u: 0, t: 0, x: 0, y: 0})


def modulated(rates: list[list[Expr]], *states: tuple[Expr, sr.Law, Expr]) -> sr.Modulated:
    """A model from the rates between different states, and each state's intensity, claim law and premium."""
    generator = [[rate - sum(row) * int(a == b) for b, rate in enumerate(row)] for a, row in enumerate(rates)]
    return sr.Modulated(generator=generator, states=[sr.State(intensity=n, claims=b, premium=r) for n, b, r in states])


def abbreviated(form: sr.ClosedForm) -> tuple[dict[Expr, Expr], list[Eq]]:
    """Short spellings for the roots of a symbolic cubic, and the equations that name its coefficients.

    A closed form repeats each root dozens of times, so this makes it several times quicker to work with.
    """
    roots = [root for root in form.roots.values() if isinstance(root, Root) and root.free_symbols]
    if not roots:
        return {}, []
    *lower, leading = roots[0].args[1:]
    names = symbols(f"q_:{len(lower)}")
    short = {root: Root(root.args[0], *names, leading) for root in roots}
    return short, [equal(name, value) for name, value in zip(names, lower)]


def parameters(model: sr.Modulated) -> dict[Expr, object]:
    """The paper's letters for a model's parameters. Where the model has those very symbols, they stand."""
    meaning = {m: len(model.states), p: lambda a, b: 0 if a == b else model.generator[a - 1][b - 1] / alpha(a)}
    for n, state in enumerate(model.states, 1):
        values = {alpha(n): -model.generator[n - 1][n - 1], lam(n): state.intensity, premium(n): state.premium}
        values[mu(n)] = state.claims.mean if state.claims else 0
        meaning |= {letter: value for letter, value in values.items() if letter != value}
    return meaning
