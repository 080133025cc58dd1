"""The questions about a process whose answer is 0 or 1 by a plain argument."""

from __future__ import annotations

import math

from symruin.maths.exact.scalars import sign
from symruin.questions.question import Question
from symruin.solvers.base import Constant, Solver, certain_ruin
from symruin.solvers.continuous.process import Process
from symruin.support.errors import InputError, UndecidedError


def settled(process: Process, question: Question) -> Solver | None:
    penalty, states = question.penalty, len(process.starts)
    tops = [stream.law.top for stream in process.streams if stream.counts]
    if not tops:
        why = "There are no claims" + ("" if penalty.state is None else f" in state {penalty.state + 1}")
    elif penalty.cut == 0 or penalty.is_void:
        why = "The limits leave no room for a ruin"
    elif all(top != math.inf and sign(top - penalty.floor) in (0, -1) for top in tops):
        why = "No claim is large enough"
    elif question.horizon == 0 and question.time_density:
        raise InputError("must be positive for a density", "horizon")
    elif question.horizon == 0:
        why = "No time passes"
    elif question.horizon is None and question.discount == 0 and process.drift_doubt(64) >= 1:
        raise UndecidedError("the mean of a law given by a function is not sure enough to tell the sign of the drift")
    elif process.trend <= 0 and process.is_plain(question):
        return certain_ruin(process.notes()[0], states, process.guarantee)
    else:
        return None
    return Constant(0, states, f"{why}, so the event cannot occur.")
