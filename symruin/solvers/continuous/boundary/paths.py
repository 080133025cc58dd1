"""Where paths can lead, which tells the values that are exactly 0 and the places that are never left."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Literal, TypeAlias

from symruin.solvers.continuous.boundary.edges import direction
from symruin.solvers.continuous.boundary.system import System

Place: TypeAlias = tuple[Literal["stretch", "edge"], int]
Spot: TypeAlias = tuple[Place, int]  # with a node

_EVENTS = {"a level to reach", "a cause", "a state at ruin", "Parisian ruin", "the transform in u"}


class Paths:
    """A graph that holds every possible move, so whatever it does not reach is never reached."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._sources: dict[Spot, list[Spot]] = defaultdict(list)
        self._paying: list[Spot] = []
        for index, stretch in enumerate(system.stretches):
            place: Place = "stretch", index
            self._paying += [(place, phase) for phase, row in enumerate(stretch.forcing) if row]
            for node, row in enumerate(stretch.rates):
                for other in row:
                    self._sources[place, other].append((place, node))
        for index in range(len(system.edges)):
            self._add_edge(index)

    def _add_edge(self, index: int) -> None:
        edge, place = self.system.edges[index], ("edge", index)
        places = {"at": place, "below": ("stretch", edge.below), "above": ("stretch", edge.above)}
        self._paying += [(places[where], node) for where, node in edge.paying]  # type: ignore[misc]
        for side, leaves, arrives in ((edge.below, "falls", 1), (edge.above, "rises", -1)):
            if side is None:
                continue
            stretch = self.system.stretches[side]
            for node, fate in enumerate(edge.fates):
                inside: Spot = ("stretch", side), node
                here: Spot = ("edge", index), node
                if fate in (leaves, "spreads"):
                    self._sources[inside].append(here)
                if (node, 1) in stretch.coordinates or direction(stretch.speed(node, edge.at)) == arrives:
                    self._sources[here].append(inside)
        for node in (node for node, fate in enumerate(edge.fates) if fate == "rests"):
            for other in edge.moves[node]:
                self._sources[("edge", index), other].append((("edge", index), node))

    def leading_to(self, targets: Iterable[Spot]) -> set[Spot]:
        seen = set(targets)
        frontier = list(seen)
        while frontier:
            for spot in self._sources[frontier.pop()]:
                if spot not in seen:
                    seen.add(spot)
                    frontier.append(spot)
        return seen

    @cached_property
    def spots(self) -> set[Spot]:
        places: list[Place] = [("stretch", i) for i in range(len(self.system.stretches))]
        places += [("edge", i) for i in range(len(self.system.edges))]
        return {(place, node) for place in places for node in range(len(self.system.edges[0].fates))}

    @cached_property
    def barren(self) -> set[Spot]:
        """The spots from which nothing is ever paid."""
        return self.spots - self.leading_to(self._paying)

    def _escapes(self, by_clock: bool) -> set[Spot]:
        """Where paths may drift away for good, and if asked, where the Parisian clock runs."""
        process = self.system.process
        return {
            (("stretch", index), 0)
            for index, stretch in enumerate(self.system.stretches)
            if (by_clock and stretch.low is None)
            or (stretch.high is None and (process.interest != 0 or process.trend > 0))
        }

    def sure(self) -> set[Spot]:
        """The spots from which 1 is paid for certain, since no path leads to where it is not."""
        question = self.system.question
        if not question.features <= _EVENTS:
            return set()
        unpaid_clock = question.paid != "at ruin" or question.penalty.state is not None
        return self.spots - self.leading_to(self.barren | self._escapes(unpaid_clock))

    def pays_for_ever(self) -> bool:
        """Whether some paths are caught where they are paid without end."""
        ends = self.barren | self._escapes(by_clock=True)
        for index, edge in enumerate(self.system.edges):
            ends |= {(("edge", index), node) for node, fate in enumerate(edge.fates) if fate == "ends"}
        return not self.spots <= self.leading_to(ends)
