"""Models on which premises are confirmed and steps are tried. Their ψ and G are the general solver's closed forms."""

from collections.abc import Callable
from functools import cache

from sympy import Expr, Rational, exp, sympify

import symruin as sr
from symruin.proof import Case

from .notation import F, G, c, i, intensity, m, modulated, one_F, one_G, one_psi, parameters, psi, y


def distribution(law: sr.Exponential | sr.Erlang, at: Expr) -> Expr:
    """The distribution function of an Erlang law with one or two phases."""
    scaled = sympify(law.rate) * at
    return 1 - exp(-scaled) * {1: 1, 2: 1 + scaled}[int(law.shape)]


def solution(quantity: sr.Quantity) -> Callable[..., Expr]:
    """A function of the state, u and y. It is solved on first use."""
    form = cache(quantity.closed_form)
    written_out = cache(lambda n: form().expression(n))
    return lambda n, at, level=y: written_out(int(n)).xreplace({form().u: at, y: level})


def three_state_model() -> sr.Modulated:
    """The numbers make the negative characteristic roots rational, which keeps the closed form short."""
    return modulated(
        [[0, Rational(219, 298), Rational(219, 596)], [1, 0, 3], [2, 0, 0]],
        (Rational(263, 149), sr.Exponential(rate=4), 1),
        (2, sr.Erlang(shape=2, rate=3), 3),
        (3, sr.Exponential(rate=3), 2),
    )


@cache
def three_states() -> Case:
    model = three_state_model()
    severity, ruin = solution(model.ruin(deficit_over=y)), solution(model.ruin())
    where = {
        psi: lambda *arguments: (severity if len(arguments) == 3 else ruin)(*arguments),
        G: solution(model.ruin(deficit_max=y)),
        F: lambda n, at: distribution(model.states[n - 1].claims, at),
    }
    label = "m = 3, exponential and Erlang claims, unequal premiums"
    return Case(label, where=parameters(model) | where, over={i: (1, 2, 3)}, instance=True)


@cache
def classical() -> Case:
    law = sr.Erlang(shape=2, rate=3)
    model = sr.Classical(intensity=1, claims=law, premium=Rational(5, 4))
    over, within = solution(model.ruin(deficit_over=y)), solution(model.ruin(deficit_max=y))
    where = {
        one_psi: lambda at, level: over(1, at, level),
        one_G: lambda at, level: within(1, at, level),
        one_F: lambda at: distribution(law, at),
    }
    return Case("m = 1, Erlang claims", where=where | {m: 1, intensity: 1, c: Rational(5, 4)}, instance=True)
