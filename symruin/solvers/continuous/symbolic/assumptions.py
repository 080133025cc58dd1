"""The conditions on the symbols under which a process's formulas hold."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Rel

from symruin.maths.exact import matrices
from symruin.maths.exact.field import Field
from symruin.maths.exact.scalars import Scalar, sign, symbols_in, tidy
from symruin.questions.question import Question
from symruin.reading.checks import open_conditions
from symruin.solvers.continuous.process import Process, Stream
from symruin.solvers.continuous.symbolic.terrain import Terrain, characteristic_matrix
from symruin.support.errors import UndecidedError


def assumptions(process: Process, question: Question, with_profit: bool = True) -> list[tuple[Rel, str]]:
    """Each with its meaning."""
    terrain = Terrain(process.counting(question), question)
    # Where one of these is 0 the equations are of another kind, so the formula need not hold in the limit.
    strict = open_conditions([question.discount, 1 - question.claim_factor, process.interest, *process.variances])
    weak = [c.lhs >= 0 for c in strict]
    valid = [c for c in process.conditions() + question.conditions() if c not in weak] + strict
    order = open_conditions(tidy(high - low) for low, high in zip(terrain.levels, terrain.levels[1:]))
    endless = terrain.is_endless and question.horizon is None
    endless |= question.given_ruin and Terrain(process, Question()).is_endless
    named = {
        "valid parameters": valid,
        "the order of the levels": order,
        "net profit": open_conditions([process.drift] if endless and with_profit else []),
        "a finite mean penalty": open_conditions(_margins(terrain)),
    }
    found: dict[Rel, str] = {}
    for meaning, conditions in named.items():
        found |= {condition: meaning for condition in conditions if condition not in found}
    return list(found.items())


def require_convergence(terrain: Terrain) -> None:
    """Refuse a penalty that grows too fast whatever the symbols are."""
    if any(sign(margin) in (0, -1) for margin in _margins(terrain)):
        raise UndecidedError("the penalty grows as fast as the chance of earning it falls, so its mean may be infinite")


def _margins(terrain: Terrain) -> Iterator[Scalar]:
    """These are all positive if the penalty's exponentials are outweighed."""
    process, penalty = terrain.weighed, terrain.penalty
    if not process.is_rational or penalty.weight is None or penalty.weight.products is None:
        return
    rates = [each.deficit.rate for each in terrain.products if penalty.most is None and penalty.deficit_at is None]
    if terrain.top is None and penalty.cut is None and penalty.surplus_at is None:
        rates += [each.surplus.rate for each in terrain.products]
    for rate in (rate for rate in dict.fromkeys(rates) if sign(rate) in (1, None)):
        for stream in process.streams:
            yield from _beyond_poles(stream, rate) if stream.counts or terrain.question.parisian else ()
        if terrain.question.parisian is not None:
            yield from _minors(process, terrain.question.discount + terrain.question.parisian, rate)


def _beyond_poles(stream: Stream, rate: Scalar) -> list[Scalar]:
    """The rightmost pole is real, so all lie left of −rate exactly if q(s − rate) has positive coefficients."""
    s = sympy.Dummy()
    field = Field((*symbols_in((stream.law, rate)), s))
    bottom = stream.law.transform(field.lift(s) - field.lift(rate), field.lift).bottom
    return [tidy(c) for factor, _ in field.factors(bottom, s) for c in field.monic(factor, s)[:-1]]


def _minors(process: Process, discount: Scalar, rate: Scalar) -> Iterator[Scalar]:
    """Below 0, e^(rate · deficit) has a finite mean if −F(−rate) is an M-matrix: its leading minors are positive."""
    field = Field(symbols_in((*process.symbols, discount, rate)))
    try:
        rows = characteristic_matrix(process, discount, -field.lift(rate), field)
    except ZeroDivisionError:  # at a pole, which is refused already
        return
    for size in range(1, process.size + 1):
        yield matrices.characteristic(tuple(tuple(tidy(field.lower(x)) for x in row[:size]) for row in rows[:size]))[0]
