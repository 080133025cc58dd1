"""The functions that a formula may use without defining them, because the model gives them a meaning."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial

import sympy
from sympy import Expr, Symbol

from symruin.forms.solution import U
from symruin.laws import Constant, Pareto
from symruin.maths.symbolic.exponomials import inverse_laplace
from symruin.maths.symbolic.substitution import substituted
from symruin.questions.event import Event
from symruin.reading.formulas.clauses import LUNDBERG
from symruin.solvers.continuous.process import Process, Stream
from symruin.solvers.continuous.symbolic.every_law import Tail, Transform, known_value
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
        streams, known = problem.form.streams, set(problem.symbols)
        for stream in (stream for stream in streams if not stream.shock):
            found = {f"{name}_{stream.state + 1}": each for name, each in _of_claims(stream, known).items()} | found
        found = (_of_claims(streams[0], known) if len(streams) == 1 else {}) | found
    return found


def _value(problem: Problem, state: int, u: Expr) -> Expr:
    if problem.arbitrary and isinstance(problem.form, Process):
        if u != 0 or problem.event.transform is not None:
            raise UndecidedError("the quantity itself is known for them all only at u = 0")
        return known_value(problem.form, problem.question)
    form = problem.closed_form(None)
    return substituted(form.expression(state + 1), {form.u: u})


def _lundberg(problem: Problem, r: Expr) -> Expr:
    if problem.arbitrary:
        raise UndecidedError("not every law has an adjustment coefficient")
    polynomial = Problem(problem.model, Event(discount=problem.event.discount)).closed_form(None).polynomial
    if polynomial is None:
        raise UndecidedError("this model has no adjustment coefficient")
    (k,) = polynomial.free_symbols - set(problem.symbols)
    return polynomial.xreplace({k: -r})


def _of_claims(stream: Stream, parameters: set[Symbol]) -> dict[str, Callable[..., Expr]]:
    law, s = stream.law, sympy.Dummy("s")

    def transform(at: Expr) -> Expr:
        if law.arbitrary:
            return Transform(at, 0, stream.state)
        if isinstance(law.law, Constant):
            return sympy.exp(-at * law.mean)
        if law.rational is None and not isinstance(law.law, Pareto):
            raise UndecidedError("the functions of this claim law are not known in symbols: write them out")
        return law.transform(at, sympy.sympify)

    def from_zero(before: int, formula: Callable[[Expr], Expr], x: Expr) -> Expr:
        """The formula holds from 0 on. The variable of an integral is taken to keep x there, as in a convolution."""
        if x.is_negative:
            return sympy.Integer(before)
        settled = x.xreplace({U: sympy.Dummy(nonnegative=True)}).is_nonnegative
        if settled or law.arbitrary or x.free_symbols - parameters - {U}:
            return formula(x)
        return sympy.Piecewise((before, x < 0), (formula(x), True))

    def tail(x: Expr) -> Expr:
        if law.arbitrary:
            return Tail(x, 0, stream.state)
        if isinstance(law.law, Constant):
            return sympy.Piecewise((1, x < law.mean), (0, True))
        if isinstance(law.law, Pareto):
            return (1 + x / law.law.scale) ** -sympy.sympify(law.law.shape)
        return inverse_laplace((1 - transform(s)) / s, s, x)

    def density(x: Expr) -> Expr:
        if isinstance(law.law, Constant):
            raise UndecidedError("a constant claim has no density")
        return substituted(-tail(s).diff(s), {s: x})

    return {
        "F": lambda x: 1 - from_zero(1, tail, x),
        "bar F": partial(from_zero, 1, tail),
        "f": partial(from_zero, 0, density),
        "hat f": transform,
        "M_X": lambda r: transform(-r),
    }
