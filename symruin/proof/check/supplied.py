"""The functions that a formula may use without defining them, because the model gives them a meaning."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial

import sympy
from sympy import Expr

from symruin.laws.base import Measure
from symruin.maths.symbolic.exponomials import inverse_laplace
from symruin.maths.symbolic.substitution import substituted
from symruin.questions.event import Event
from symruin.reading.formulas.clauses import LUNDBERG
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem
from symruin.support.errors import UndecidedError


def supplied_functions(problem: Problem, own_letters: Collection[str]) -> dict[str, Callable[..., Expr]]:
    """`own_letters` are those of left sides with one argument, as in psi(u) = psi(0) e^(-Ru).

    Otherwise psi and phi are the probabilities of ultimate ruin and of survival.
    """
    found: dict[str, Callable[..., Expr]] = {}
    for state in range(states := len(problem.state_names)):
        for index in [f"_{state + 1}", *[""] * (states == 1)]:
            found["psi" + index] = partial(_value, Problem(problem.model), state)
            found["phi" + index] = partial(lambda ruin, u: 1 - ruin(u), found["psi" + index])
            found |= {letter + index: partial(_value, problem, state) for letter in own_letters}
    if isinstance(problem.form, Process):
        found[LUNDBERG] = partial(_lundberg, problem)
    if isinstance(problem.form, Process) and len(problem.form.streams) == 1:
        found = _of_claims(problem.form.streams[0].law) | found
    return found


def _value(problem: Problem, state: int, u: Expr) -> Expr:
    form = problem.closed_form(None)
    return substituted(form.expression(state + 1), {form.u: u})


def _lundberg(problem: Problem, r: Expr) -> Expr:
    polynomial = Problem(problem.model, Event(discount=problem.event.discount)).closed_form(None).polynomial
    if polynomial is None:
        raise UndecidedError("this model has no adjustment coefficient")
    (k,) = polynomial.free_symbols - set(problem.symbols)
    return polynomial.xreplace({k: -r})


def _of_claims(law: Measure) -> dict[str, Callable[..., Expr]]:
    s = sympy.Dummy("s")

    def transform(at: Expr) -> Expr:
        if law.rational is None:
            raise UndecidedError("the functions of this claim law are not known in symbols: write them out")
        return law.transform(at, sympy.sympify)

    def tail(x: Expr) -> Expr:
        return inverse_laplace((1 - transform(s)) / s, s, x)

    return {
        "F": lambda x: 1 - tail(x),
        "bar F": tail,
        "f": lambda x: inverse_laplace(transform(s), s, x),
        "hat f": transform,
        "M_X": lambda r: transform(-r),
    }
