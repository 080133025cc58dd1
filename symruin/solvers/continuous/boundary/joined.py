"""The solutions of the stretches, joined by the rows of the edges: a numeric system solved in balls."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat

from symruin.maths.balls import ball
from symruin.maths.balls.flows import Wave
from symruin.maths.balls.precision import TooWide
from symruin.solvers.continuous.boundary.inside import Inside, merged
from symruin.solvers.continuous.boundary.sources import Sources
from symruin.solvers.continuous.boundary.system import Edge, Linear, System, Variable

# Rows count for less at each higher edge. The pivot of a mode that is flat then comes from below, where a tiny
# coefficient is a product and not a difference.
_DESCENT = 2.0**-16


class Solved(NamedTuple):
    """The values by phase."""

    stretches: list[list[Wave]]
    edges: list[list[arb]]


def solved(system: System, insides: Sequence[Inside]) -> Solved:
    """At the working precision."""
    sources = Sources(system)
    forcings = [inside.forcing(sources) for inside in insides]
    known: list[dict[Variable, arb]] = []
    for edge in system.edges:
        used = {key for row in edge.rows + edge.values for key in row if key[0] == "source"}
        known.append({key: sources.at(key[1], edge.at) for key in used})
    joints = _Joints(system, insides)
    found = joints.solve(forcings, known)
    masses = [_masses(edge, sources) for edge in system.edges]
    for power in range(1, system.question.time_moment + 1):
        forcings = [[wave.times(acb(power)) for wave in waves] for waves in found.stretches]
        known = [{("earlier", i): power * value for i, value in enumerate(values)} for values in found.edges]
        for edge, own, given in zip(system.edges, masses, known):
            rows = edge.lingering.D if edge.lingering else []
            own[:] = [power * sum((ball(x) * own[j] for j, x in row.items()), arb(0)) for row in rows]
            given |= {("mass", i): mass for i, mass in enumerate(own)}
        found = joints.solve(forcings, known)
    return found


def _masses(edge: Edge, sources: Sources) -> list[arb]:
    """The point mass of forcing beside an edge, by phase."""
    masses, rows = edge.lingering or ({}, [])
    given = {key: sources.at(key[1], edge.at) for row in masses.values() for key in row}
    return [_value(masses.get(i, {}), given) for i in range(len(rows))]


class _Joints:
    """The unknowns run upwards: those that an edge holds, and then the weights of the modes above it."""

    def __init__(self, system: System, insides: Sequence[Inside]) -> None:
        self.system, self.insides = system, insides
        self.modes = [inside.modes() for inside in insides]
        widths = [sum(1 if mode.rate.imag.is_zero() else 2 for mode in modes) for modes in self.modes]
        counts = widths[: system.edges[0].below is not None]
        for edge in system.edges:
            counts += [edge.held, 0 if edge.above is None else widths[edge.above]]
        *firsts, self.size = accumulate(counts, initial=0)
        lowest = len(firsts) % 2
        self.first_held, self.first_mode = firsts[lowest::2], firsts[1 - lowest :: 2]
        self.spans = [self._spans(index, edge) for index, edge in enumerate(system.edges)]
        self.weights = [arb(_DESCENT) ** index for index in range(len(system.edges))]
        self.matrix = arb_mat(self.size, self.size)
        rows = [(index, row) for index, edge in enumerate(system.edges) for row in edge.rows]
        assert len(rows) == self.size
        for i, (index, row) in enumerate(rows):
            for j, entry in self._entries(index, row, self.weights[index]).items():
                self.matrix[i, j] = entry

    def _spans(self, index: int, edge: Edge) -> dict[Variable, tuple[int, Sequence[arb]]]:
        """Each variable of an edge as a run of coefficients of the unknowns, with the place where it starts."""
        spans: dict[Variable, tuple[int, Sequence[arb]]] = {
            ("held", k): (self.first_held[index] + k, [arb(1)]) for k in range(edge.held)
        }
        for side, stretch in edge.sides:
            columns = []
            for mode in self.modes[stretch]:
                value = mode.at(edge.at)
                columns += [value.real.entries()] + ([] if mode.rate.imag.is_zero() else [value.imag.entries()])
            spans |= {(side, i): (self.first_mode[stretch], run) for i, run in enumerate(zip(*columns))}
        return spans

    def _entries(self, index: int, row: Linear, weight: arb) -> dict[int, arb]:
        entries: dict[int, arb] = {}
        for key, factor in row.items():
            first, run = self.spans[index].get(key, (0, ()))
            scale = ball(factor) * weight
            for j, entry in enumerate(run, first):
                entries[j] = entries[j] + scale * entry if j in entries else scale * entry
        return entries

    def solve(self, forcings: list[list[Wave]], known: list[dict[Variable, arb]]) -> Solved:
        responses = [inside.responses(forcing) for inside, forcing in zip(self.insides, forcings)]
        right = []
        for edge, given, weight in zip(self.system.edges, known, self.weights):
            for side, stretch in edge.sides:
                given |= {(side, i): value for i, value in enumerate(_total(responses[stretch], edge.at))}
            right += [-weight * _value(row, given) for row in edge.rows]
        try:  # without a preconditioner, which would lose the relative accuracy of tiny unknowns
            unknowns = self.matrix.solve(arb_mat(self.size, 1, right), algorithm="lu").entries()
        except ZeroDivisionError:
            raise TooWide from None
        stretches = []
        for inside, modes, first, waves, forcing in zip(self.insides, self.modes, self.first_mode, responses, forcings):
            weights = iter(unknowns[first:])
            for mode in modes:
                waves.append(mode.times(acb(next(weights), 0 if mode.rate.imag.is_zero() else -next(weights))))
            stretches.append(inside.values(merged(waves), forcing))
        edges = []
        for edge, given, spans in zip(self.system.edges, known, self.spans):
            rows = edge.values[: self.system.process.size]
            for key in {key for row in rows for key in row if key in spans}:
                first, run = spans[key]
                given[key] = sum((a * b for a, b in zip(run, unknowns[first:])), given.get(key, arb(0)))
            edges.append([_value(row, given) for row in rows])
        return Solved(stretches, edges)


def _total(waves: list[Wave], u: Fraction) -> list[arb]:
    columns: list[acb_mat] = [wave.at(u) for wave in waves]
    return sum(columns[1:], columns[0]).real.entries() if columns else []


def _value(row: Linear, given: dict[Variable, arb]) -> arb:
    return sum((ball(factor) * given[key] for key, factor in row.items() if key in given), arb(0))
