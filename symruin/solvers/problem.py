"""A model and an event, both reduced: the face that everything above the solvers works with."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from symruin.laws.arbitrary import NO_NUMBERS
from symruin.laws.description import Description, Settings, read_settings
from symruin.maths.exact.scalars import Scalar, describe, is_number, show, symbols_in
from symruin.questions.event import Event, state_index
from symruin.questions.question import LIMITS, reduced
from symruin.questions.weight import VARIABLES
from symruin.reading import checks
from symruin.reference import Reference
from symruin.solvers import routes
from symruin.solvers.base import Constant, Point, Solver
from symruin.solvers.continuous.process import ARBITRARY, Process
from symruin.solvers.discrete.walk import WALKS, Walk
from symruin.solvers.routes import Form
from symruin.support.errors import InputError, UndecidedError
from symruin.support.progress import task

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from sympy import Rel, Symbol

    from symruin.forms.guess import Equations, Guess
    from symruin.forms.handle import ClosedForm
    from symruin.maths.floats.sums import Floats

OF_RUIN = LIMITS | {"a cause", "Parisian ruin", "an initial law"}  # these leave it a probability of ruin


class Reducible(Description):
    """The base of models, which reduce once to a `Process` or a `Walk`."""

    kind: ClassVar[str]
    state_names: tuple[str | None, ...]
    _form: Form


class Problem:
    """States count from 0 here. The constructor validates, and the solver is chosen on first use.

    With `certify`, its reference values are proven or undecided, and so are those of the problems made from it.
    """

    def __init__(self, model: Reducible, event: Event | None = None, certify: bool = False) -> None:
        if not isinstance(model, Reducible):
            raise InputError(f"expected a model, found {describe(model)}", "model")
        self.model, self.event, self.form = model, event or Event(), model._form
        self.discrete = isinstance(self.form, Walk)
        self.arbitrary = ARBITRARY in self.form.features
        self.state_names = (
            model.state_names
            if self.event.start is None
            else ("stationary" if self.event.start == "stationary" else "mixed",)
        )
        creeps = isinstance(self.form, Process) and self.form.creeps
        self.question, self.certify = reduced(self.event, self.discrete, creeps), certify
        layers = self.form.layers if isinstance(self.form, Process) else ()
        if self.event.dividends and self.form.barrier is None and all(x == 0 for y in layers for x in y.dividends):
            raise InputError("has no meaning in a model with no barrier, and no layer that pays any", "dividends")
        if self.event.penalty and (taken := sorted(set(VARIABLES) & set(map(str, model.free_symbols)))):
            raise InputError(f"its {taken[0]} is that at ruin, so no parameter can have that name", "penalty")

    def __reduce__(self) -> tuple[type[Problem], tuple[Reducible, Event, bool]]:
        return type(self), (self.model, self.event, self.certify)  # balls do not pickle, so solved parts are left out

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        return symbols_in((self.model, self.event.symbols))

    @cached_property
    def choice(self) -> routes.Choice:
        return routes.choose(self.form, self.question, self.certify)

    @property
    def solver(self) -> Solver:
        return self.choice.solver

    def at(self, point: Settings) -> Problem:
        """The same problem with symbols fixed."""
        settings = read_settings(point)
        own = {str(symbol): settings[str(symbol)] for symbol in self.model.free_symbols if str(symbol) in settings}
        return Problem(self.model.subs(own), self.event.substituted(settings), self.certify)

    def narrowed(self, **changes: object) -> Problem:
        return Problem(self.model, replace(self.event, **changes), self.certify)  # type: ignore[arg-type]

    @cached_property
    def certified(self) -> Problem:
        return self if self.certify else Problem(self.model, self.event, True)

    def at_horizons(self, horizons: Sequence[Scalar | None]) -> list[Problem]:
        """The problem with each of these horizons. A horizon that is given twice is solved once."""
        problems = {horizon: self.narrowed(horizon=horizon) for horizon in horizons}
        for problem in problems.values():
            problem.require_numbers()
        return [problems[horizon] for horizon in horizons]

    def state(self, state: object, place: str = "state") -> int:
        return state_index(self.state_names, state, place)

    def surplus(self, value: object) -> Fraction:
        u = checks.non_negative(value, "u")
        if not is_number(u):
            raise InputError(f"must be a number, but is {u}", "u")
        if self.question.transform is not None and u != 0:
            raise InputError("has no meaning for a transform in u, which covers them all: leave it out, or give 0", "u")
        if self.discrete and u.denominator != 1:
            raise InputError(f"must be a whole number in a discrete model, but is {show(u)}", "u")
        return u

    def references(self, points: Sequence[tuple[object, int]], digits: int) -> list[Reference]:
        self.require_numbers()
        places, digits = [(self.surplus(u), state) for u, state in points], checks.digits(digits)
        with task("finding values"):
            found = self.solver.references(places, digits)
        self._require_proofs(found)
        return found

    def floats(self, u: ArrayLike, state: int | str) -> Floats:
        """In a state as the user names it. Those that floats leave doubtful come from reference values."""
        import numpy as np

        index = self.state(state)
        self.require_numbers()
        if np.ma.is_masked(u):
            raise InputError("some entries are masked; give array.compressed() to leave them out", "u")
        try:
            points = np.asarray(u, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"expected a float or an array of them, found {describe(u)}", "u") from None
        flat = points.ravel()
        if (bad := flat[~(np.isfinite(flat) & (flat >= 0))]).size:
            raise InputError(f"must be finite and not negative, but is {bad[0]}", "u")
        for value in [*flat[flat % 1 != 0][:1].tolist(), *flat[flat != 0][:1].tolist()]:  # one of each kind refused
            self.surplus(value)
        with task("finding values"):
            values, doubtful = self.solver.quick_floats(flat, index)
        if doubtful.any():
            found = self.references(
                [(Fraction(value), index) for value in flat[doubtful].tolist()],
                15 if self.solver.guarantee == "estimated" else 17,
            )
            if (fewest := min(value.digits for value in found)) == 0:
                raise UndecidedError("no digit can be backed at some of these points; use reference() to see which")
            if fewest < 14:
                warnings.warn(f"only {fewest} digits can be backed at some of these points", stacklevel=3)
            values[doubtful] = [float(value) for value in found]
        return values.reshape(points.shape)[()]

    def stream(self, points: Sequence[Point], digits: int) -> Iterator[dict[Point, Reference]]:
        """The same values as they are found, the easiest first."""
        self.require_numbers()
        for found in self.solver.stream([(self.surplus(u), state) for u, state in points], checks.digits(digits)):
            self._require_proofs(found.values())
            yield found

    def _require_proofs(self, values: Iterable[Reference]) -> None:
        if self.certify and any(value.guarantee == "estimated" for value in values):
            why = "" if self.solver.inputs == "exact" else ": it rests on a law that is given by a function"
            raise UndecidedError(f"this can be estimated, but not certified{why}")

    def closed_form(self, time_limit: float | None) -> ClosedForm:
        from symruin.solvers.closing import Closing

        self.require_free_u()
        s = self.question.transform
        if self.arbitrary and isinstance(self.form, Process):
            from symruin.solvers.continuous.symbolic.every_law import statement

            letter = "psi" if self.question.features <= OF_RUIN | {"the transform in u"} else "phi"
            raise statement(self.form, self.question, str(self.event), letter)
        letter = "psi" if self.question.features <= OF_RUIN else "phi" + "hat" * (s is not None)
        return Closing(self, letter, time_limit).form()

    def equations(self, guess: Guess) -> Equations:
        """Named expressions that are all zero exactly if the guess is right.

        They are the model's equations, or where a guess does not show all that those need, its gaps to the closed form.
        """
        question = self.question
        if isinstance(solver := self.solver, Constant) and all(formula.is_number for formula in guess.formulas):
            return [(solver.reason, formula - solver.value) for formula in guess.formulas]
        if question.start is None and question.transform is None and not question.given_ruin:
            if question.survival:
                return self.narrowed(survival=False).equations(guess.complement())
            if (found := self._own_equations(guess)) is not None:
                return found
        form = self.closed_form(None)
        return guess.matching([form.expression(state + 1) for state in range(form.states)], self.discrete)

    def _own_equations(self, guess: Guess) -> Equations | None:
        from symruin.solvers.continuous.symbolic import equations as continuous
        from symruin.solvers.discrete.symbolic import equations as discrete

        if isinstance(self.form, Process):
            return continuous.equations(self.form.counting(self.question), self.question, guess)
        if other := routes.uncovered(self.form, self.question, WALKS):
            raise UndecidedError(f"there are no equations here for {other}")
        return discrete.equations(self.form.reduced_for(self.question), guess)

    def assumptions(self) -> list[tuple[Rel, str]]:
        """The conditions on the symbols under which formulas hold, each with its meaning."""
        if isinstance(self.form, Process):
            from symruin.solvers.continuous.symbolic.assumptions import assumptions

            return assumptions(self.form, self.question)
        converges = checks.open_conditions([] if self.question.transform is None else [1 - self.question.transform])
        valid = dict.fromkeys(self.form.conditions() + self.question.conditions() + converges)
        bounded = {"a discount", "a horizon", "a level to reach"} & self.question.features
        ultimate = self.form.barrier is None and (self.question.given_ruin or not bounded)
        profit = checks.open_conditions([self.form.drift] * ultimate)
        return [(c, "valid parameters") for c in valid] + [(c, "net profit") for c in profit]

    def require_numbers(self) -> None:
        if self.arbitrary:
            raise InputError(NO_NUMBERS)
        if names := [str(symbol) for symbol in self.symbols]:
            raise InputError(
                f"no value is set for {', '.join(names)}: numbers need every symbol fixed, "
                f"by --set {names[0]}=VALUE or model.subs()"
            )

    def require_free_u(self) -> None:
        if "u" in map(str, self.symbols):
            raise InputError("u stands for the initial surplus, so no parameter can have that name")

    def require_only(self, covers: Collection[str], purpose: str) -> None:
        """Refuse every feature of the model or the question that `purpose` does not cover."""
        if other := routes.uncovered(self.form, self.question, covers):
            raise InputError(f"{purpose} does not cover {other}")

    def process(self, covers: Collection[str], purpose: str) -> Process:
        """The process, knowing which ruins count, for a `purpose` that covers these features."""
        if not isinstance(self.form, Process):
            raise InputError(f"{purpose} needs a continuous-time model")
        self.require_only(covers, purpose)
        return self.form.counting(self.question)

    def walk(self, covers: Collection[str], purpose: str) -> Walk:
        """Likewise the walk of a discrete model."""
        if not isinstance(self.form, Walk):
            raise InputError(f"{purpose} needs a discrete model, not a {self.model.kind} one")
        self.require_only(covers, purpose)
        return self.form.reduced_for(self.question)


class Posed:
    """The base of the handle that users hold on a problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem


def problem_of(quantity: object) -> Problem:
    if not isinstance(quantity, Posed):
        raise InputError(f"expected a quantity, such as model.ruin(), found {describe(quantity)}", "quantity")
    return quantity._problem
