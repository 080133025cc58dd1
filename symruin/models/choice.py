"""Pick the solver for an event in a continuous-time process."""

from __future__ import annotations

import math
from dataclasses import replace

from symruin.arithmetic.scalars import sign
from symruin.continuous.process import Process
from symruin.continuous.rational import RationalSolver
from symruin.errors import InputError, UndecidedError
from symruin.event import Event
from symruin.solver import Constant, Solver, certain_ruin


def choose_solver(process: Process, event: Event) -> Solver:
    states = len(process.starts)
    process = process.counting(event.ruin_state).lumped()
    if not any(stream.counts for stream in process.streams):
        where = "" if event.ruin_state is None else f" in state {event.ruin_state + 1}"
        return Constant(0, states, f"There are no claims{where}, so the event cannot occur.")
    if event.surplus_max == 0 or event.deficit_max == 0 or event.deficit_band_is_empty:
        return Constant(0, states, "The limits leave no room for a ruin, so the event cannot occur.")
    tops = [stream.law._top for stream in process.streams if stream.counts]
    if event.deficit_over is not None and all(
        top != math.inf and sign(top - event.deficit_over) in (0, -1) for top in tops
    ):
        return Constant(0, states, "No claim is large enough, so the event cannot occur.")
    if event.deficit_over == 0:
        event = replace(event, deficit_over=None)
    if all(stream.counts for stream in process.streams):
        event = replace(event, ruin_state=None)
    if event.horizon is None and event.discount == 0 and process.drift_doubt(64) >= 1:
        raise UndecidedError("the mean of a law given by a function is not sure enough to tell the sign of the drift")
    if event.is_plain and process.trend <= 0:
        return certain_ruin(process.notes()[0], states, process.guarantee)
    if event.horizon == 0 and not event.time_density:
        return Constant(0, states, "No time passes, so the event cannot occur.")
    if event.horizon == 0:
        raise InputError("must be positive for a density", "horizon")
    if event.horizon is None and process.is_rational:
        return RationalSolver(process, event)
    if all(stream.law._smooth for stream in process.streams):
        from symruin.numerical.bromwich import Bromwich

        return Bromwich(process, event)
    from symruin.numerical.romberg import Romberg

    return Romberg(process, event)
