"""Pick the solver for an event in a continuous-time process."""

from __future__ import annotations

from dataclasses import replace

from symruin.continuous.process import Process
from symruin.continuous.rational import RationalSolver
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
    if event.deficit_over == 0:
        event = replace(event, deficit_over=None)
    if all(stream.counts for stream in process.streams):
        event = replace(event, ruin_state=None)
    if event.is_plain and process.trend <= 0:
        return certain_ruin(process.trend, states)
    return RationalSolver(process, event)
