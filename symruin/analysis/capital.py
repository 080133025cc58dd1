"""The least initial surplus that keeps the chance of ruin at or below a target.

A coarse curve locates it, and reference values on either side then pin it. All targets and states are searched in
step, so that each round is one call to the solver.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from symruin import reference
from symruin.analysis.search import Search, together
from symruin.maths.exact.scalars import is_number, show
from symruin.quantity import Quantity
from symruin.questions.question import LIMITS, TIME
from symruin.reading import checks
from symruin.reference import Reference
from symruin.solvers.base import CHEAP_DIGITS, Constant, Solver
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem, problem_of
from symruin.solvers.routes import uncovered
from symruin.support.errors import InputError, UndecidedError

Goal = tuple[Fraction, int]  # a target and an initial state

_MOST_PHASES = 6  # for which a curve on a grid is quick

# With these, a path from more capital stays above one from less, so the value falls in u.
_FALLING = TIME | {
    *("shocks", "volatility", "gains", "a premium that is not positive", "layers", "interest"),
    *("Parisian ruin", "an initial law"),
}


def least_capital(
    quantity: Quantity, target: object, state: int | str = 1, digits: int = 15, *, certify: bool = False
) -> Reference:
    """The least u with quantity(u) ≤ target, for ruin at any time or by a horizon, discounted or not.

    Where values are only estimated, 6 digits or fewer come much sooner. With `certify` it is never an estimate.

    >>> import symruin as sr
    >>> model = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(mean=1))
    >>> print(sr.least_capital(model.ruin(), target=0.005, digits=6))  # 2 log 100
    9.21034
    """
    problem = problem_of(quantity).certified if certify else problem_of(quantity)
    return capitals(problem, [(checked_target(target), problem.state(state))], checks.digits(digits))[0]


def checked_target(target: object) -> Fraction:
    level = checks.positive(target, "target")
    if not is_number(level) or level >= 1:
        raise InputError(f"must be a number between 0 and 1, but is {show(level)}", "target")
    return level


def capitals(problem: Problem, goals: Sequence[Goal], digits: int | None) -> list[Reference]:
    """With no `digits`, as many as are cheap."""
    if problem.question.features & (LIMITS | {"a density in time"}):
        raise InputError("a narrowed event need not become rarer with more capital, so it has no least capital")
    problem.require_only(_FALLING, "The least capital")
    problem.require_numbers()
    solver, guesses = problem.solver, _located(problem, goals)
    places = [(guess, state) for guess, (_, state) in zip(guesses, goals) if guess]
    asked, digits = digits, digits or (solver.cheap_digits(places) if places else 15)

    def searched(solver: Solver) -> list[Reference]:
        searches = [Search(solver, *goal, digits) for goal in goals]
        return together(solver, [s.whole() if problem.discrete else s.real(x) for s, x in zip(searches, guesses)])

    if places and digits <= CHEAP_DIGITS and solver.guarantee == "estimated" and (grids := _grids(problem)):
        try:
            found = searched(grids)
            if min(value.digits for value in found) >= (asked or 4):
                return found
        except UndecidedError:  # the solver's own values may reach further
            pass
    found = searched(solver)
    if problem.certify and reference.weakest(*(value.guarantee for value in found)) == "estimated":
        raise UndecidedError("this can be estimated, but not certified")
    return found


def _grids(problem: Problem) -> Solver | None:
    """Whole curves give a few digits sooner than an inversion at each point."""
    from symruin.solvers.estimates.grids import Grids

    if isinstance(problem.solver, Grids) or uncovered(problem.form, problem.question, TIME):
        return None
    return Grids(problem.process(TIME, "The least capital").lumped(), problem.question)


def _located(problem: Problem, goals: Sequence[Goal]) -> list[Fraction | None]:
    """First guesses, where values are dear and a curve can be had."""
    process, question, unknown = problem.form, problem.question, [None] * len(goals)
    if not isinstance(process, Process) or isinstance(problem.solver, Constant) or process.size > _MOST_PHASES:
        return list(unknown)
    if (process.is_rational and question.horizon is None) or min(goals)[0] < 1e-250:
        return list(unknown)
    if uncovered(process, question, TIME):
        return list(unknown)
    from symruin.solvers.estimates.locating import crossing_points

    try:
        table = crossing_points(process, question, [float(target) for target, _ in goals])
    except (InputError, UndecidedError):  # a law with no tail function, or roots that were not found
        return list(unknown)
    found = (float(table[n, state]) for n, (_, state) in enumerate(goals))
    return [Fraction(f"{u:.4g}") if 0 < u < math.inf else None for u in found]
