"""From a problem to the `ClosedForm` that users hold, and back when they substitute or evaluate."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symruin.forms.export.sheet import Sheet
from symruin.forms.handle import ClosedForm
from symruin.forms.solution import Solution, U
from symruin.laws.description import Settings, read_settings
from symruin.maths.exact.scalars import sign, substitute
from symruin.questions.event import state_index
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.symbolic.outline import Outline, is_bulky
from symruin.support.deadline import symbolic_deadline
from symruin.support.errors import InputError, UndecidedError
from symruin.support.progress import task

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from symruin.maths.floats.sums import Floats
    from symruin.solvers.problem import Problem

_SAMPLES = 200
_COMPARED = 2  # of those that are admissible, since the first may be exceptional by chance


@dataclass(frozen=True)
class Closing:
    """The `Origin` of a closed form. `letter` names its function."""

    problem: Problem
    letter: str
    time_limit: float | None

    def form(self) -> ClosedForm:
        with task("finding the closed form"), symbolic_deadline(self.problem.symbols, self.time_limit):
            shown = self._outline() or self._in_full()
        return ClosedForm(shown, partial(state_index, self.problem.state_names), self)

    def in_full(self) -> Sheet:
        with task("writing the closed form out"), symbolic_deadline(self.problem.symbols, self.time_limit):
            return self._in_full()

    def floats(self, u: ArrayLike, state: int | str) -> Floats:
        return self.problem.floats(u, state)

    def fixed(self, values: Settings, shown: Sheet) -> ClosedForm:
        """Solved anew, since the general formula fails where roots meet."""
        settings = read_settings(values, self.problem.symbols)
        for condition, meaning in shown.assumptions:
            if condition.free_symbols <= set(self.problem.symbols):
                allowed = (None, 1) if condition.rel_op == ">" else (None, 1, 0)
                if sign(substitute(condition.gts - condition.lts, settings)) not in allowed:
                    raise InputError(f"the form assumes {condition} ({meaning}), which fails at these values")
        problem = self.problem.at(settings)
        if shown.solution.determinant and not self.problem.question.is_discounted:  # its net profit is in other names
            with symbolic_deadline(problem.symbols, self.time_limit):
                if not replace(self, problem=problem)._outline() and sign(problem.form.drift) in (0, -1):
                    raise InputError("the form assumes net profit, which fails at these values")
        return problem.closed_form(self.time_limit)

    def _in_full(self) -> Sheet:
        problem = self.problem
        sheet = self._sheet(problem.solver.solution(), problem.assumptions(), problem.solver.notes())
        if problem.symbols:
            _ = sheet.sums  # the other step that can take long
        return sheet

    def _outline(self) -> Sheet | None:
        """It stands if the full solution at some point has its shape: that rules out lost and repeated roots."""
        form, question = self.problem.form, self.problem.question
        if not isinstance(form, Process) or not is_bulky(form, question):
            return None
        outline = Outline(form.counting(question.underlying), question)
        solution = outline.solution()
        for _, sample in zip(range(_COMPARED), self._samples()):
            try:
                if _shape(sample.solver.solution()) == _shape(solution):
                    return self._sheet(solution, outline.assumptions(), sample.solver.notes())
            except UndecidedError:
                continue
        return None

    def _samples(self) -> Iterator[Problem]:
        generator, symbols = random.Random(0), self.problem.symbols
        for _ in range(_SAMPLES):
            point = {x.name: Fraction(generator.randint(11, 99), generator.choice((7, 101))) for x in symbols}
            try:
                sample = self.problem.at(point)
            except InputError:
                continue
            if sample.question.is_discounted or sample.form.drift > 0:
                yield sample

    def _sheet(self, solution: Solution, assumptions: Iterable[tuple[Boolean, str]], notes: Iterable[str]) -> Sheet:
        problem, s = self.problem, self.problem.question.transform
        return Sheet(
            solution,
            title=str(problem.event),
            letter=self.letter,
            state_names=problem.state_names,
            symbols=problem.symbols,
            assumptions=tuple(assumptions),
            notes=tuple(notes),
            argument=U if s is None else sympy.sympify(s),
        )


def _shape(solution: Solution) -> tuple[object, ...]:
    """The weights of every root, whatever the variable and the weights are called, and what is added to the sum."""
    blocks = [block for block in solution.terms for _ in block.family.roots]
    named = [[["named" if x.has(AppliedUndef) else x for x in row] for row in block.weights] for block in blocks]
    return named, solution.offsets
