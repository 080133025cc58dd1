"""The questions about a process whose answer is 0 or 1 by a plain argument."""

from __future__ import annotations

import math

from symruin.maths.exact.scalars import sign
from symruin.questions.question import Question
from symruin.solvers.base import Constant, Solver, certain_ruin
from symruin.solvers.continuous.process import Process
from symruin.support.errors import InputError, UndecidedError


def settled(process: Process, question: Question) -> Solver | None:
    states = len(process.starts)
    if why := question.paid == "at ruin" and _impossible(process, question):
        return Constant(0, states, f"{why}, so the event cannot occur.")
    if question.horizon == 0 and question.time_density:
        raise InputError("must be positive for a density", "horizon")
    if question.horizon == 0 and question.paid == "at ruin" and (question.parisian or not process.creeps):
        return Constant(0, states, "No time passes, so the event cannot occur.")
    if question.horizon is None and question.discount == 0 and process.drift_doubt(64) >= 1:
        raise UndecidedError("the mean of a law given by a function is not sure enough to tell the sign of the drift")
    if (process.is_plain(question) or question.features == {"Parisian ruin"}) and (notes := process.notes()):
        return certain_ruin(notes[0], states, process.guarantee)
    return None


def _impossible(process: Process, question: Question) -> str | None:
    """Why no ruin is paid for, if that is plain."""
    penalty = question.penalty
    tops = [stream.law.top for stream in process.streams if stream.counts]
    if question.claim_factor == 0 and not process.creeps:
        return "Ruin needs a claim, and the claim factor is 0"
    if question.parisian is not None:
        return None if process.streams or process.creeps else "There are no claims"
    if process.creeps and penalty.pays_creeping:
        return None
    if penalty.cause == "creeping":
        return "Creeping has no surplus and no deficit" if process.creeps else "The surplus falls only by claims"
    if not tops:
        return "There are no claims" + ("" if penalty.state is None else f" in state {penalty.state + 1}")
    can_rest = process.barrier == 0 or "a premium that is not positive" in process.features
    if penalty.is_void or (penalty.cut == 0 and not can_rest):
        return "The limits leave no room for a ruin"
    if all(top != math.inf and sign(top - penalty.floor) in (0, -1) for top in tops):
        return "No claim is large enough"
    return None
