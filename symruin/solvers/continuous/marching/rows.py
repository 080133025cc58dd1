"""The rows of a numeric system in floating point, with a further discount that may be complex."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from flint import acb, acb_mat, arb, arb_mat

from symruin.maths.balls import ball
from symruin.maths.balls.precision import TooWide
from symruin.solvers.continuous.boundary.system import Edge, Linear, Stretch, System

Number: TypeAlias = arb | acb
Dense: TypeAlias = arb_mat | acb_mat


def kind_of(number: Number) -> type[Dense]:
    return acb_mat if isinstance(number, acb) else arb_mat


def diagonal(kind: type[Dense], entries: Sequence[Number | int]) -> Dense:
    matrix = kind(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


def divided(matrix: Dense, right: Dense) -> Dense:
    try:
        return matrix.solve(right, algorithm="approx") if matrix.nrows() and right.ncols() else right
    except ZeroDivisionError:
        raise TooWide from None


class Equation:
    """(lead + lead_slope · u) y' = (A + A_slope · u) y + B f and v = C y + D f, with diagonal leads."""

    def __init__(self, stretch: Stretch, discount: Number) -> None:
        kind, place = kind_of(discount), stretch.coordinates
        size, phases, nodes = len(place), len(stretch.variances), len(stretch.speeds)
        self.kind, self.size, self.rates = kind, size, kind(nodes, nodes)
        for k, row in enumerate(stretch.rates):
            for j, rate in row.items():
                self.rates[k, j] = ball(rate)
        for k in range(phases):
            self.rates[k, k] -= discount
        values, direct, self.inlet = kind(nodes, size), kind(nodes, phases), kind(nodes, phases)
        takes, self.A, self.A_slope = kind(size, nodes), kind(size, size), kind(size, size)
        self.lead, self.lead_slope = [Fraction(1)] * size, [Fraction(0)] * size
        for k in range(phases):
            self.inlet[k, k] = 1
        for (k, order), i in place.items():
            if order:
                self.lead[i], takes[i, k], self.A[place[k, 0], i] = stretch.variances[k] / 2, -1, 1
                self.A[i, i], self.A_slope[i, i] = -ball(stretch.speeds[k]), -ball(stretch.interest)
                continue
            values[k, i] = 1
            if (k, 1) not in place:
                self.lead[i], self.lead_slope[i], takes[i, k] = stretch.speeds[k], stretch.interest * (k < phases), -1
        if still := [k for k in range(nodes) if (k, 0) not in place]:
            pick = kind([[int(j == k) for j in range(nodes)] for k in still])
            back = -pick.transpose() * divided(pick * self.rates * pick.transpose(), pick)
            values, direct = values + back * self.rates * values, back * self.inlet
        self.A += takes * self.rates * values
        self.B = takes * (self.rates * direct + self.inlet)
        self.C, self.D = self.inlet.transpose() * values, self.inlet.transpose() * direct


class Ends(NamedTuple):
    """The y at both ends of a stretch, with a column for each unknown of the stretch and a last one for 1."""

    low: Dense
    high: Dense


def _lingering(edge: Edge, source: Callable[[int, Fraction], arb], discount: Number) -> Dense:
    """By phase, the point mass m of value where the surplus rests: m = D (the mass of forcing − discount · m)."""
    assert edge.lingering is not None
    kind, (masses, rows) = kind_of(discount), edge.lingering
    phases = range(len(rows))
    direct = kind([[ball(row.get(j, 0)) for j in phases] for row in rows])
    paid = [sum((ball(x) * source(k, edge.at) for (_, k), x in masses.get(i, {}).items()), arb(0)) for i in phases]
    return divided(diagonal(kind, [1] * len(rows)) + direct * discount, direct * kind(len(rows), 1, paid))


def joined(
    system: System, ends: Sequence[Ends], source: Callable[[int, Fraction], arb], discount: Number
) -> tuple[list[Dense], list[Dense]]:
    """The column of each stretch's unknowns, with its 1, and that of the phases' values at each edge."""
    kind, phases = kind_of(discount), system.process.size
    counts = [end.low.ncols() - 1 for end in ends] + [edge.held for edge in system.edges]
    *firsts, size = accumulate(counts, initial=0)

    def dense(index: int, row: Linear) -> list[Number]:
        edge, found = system.edges[index], [arb(0)] * (size + 1)
        for (name, i), entry in row.items():
            factor = ball(entry)
            if name == "source":
                found[-1] += factor * source(i, edge.at)
            elif name == "held":
                found[firsts[len(ends) + index] + i] += factor
            elif name == "earlier":  # it stands wherever time passes, and so does a discount
                found = [a - factor * discount * b for a, b in zip(found, dense(index, edge.values[i]))]
            elif name == "mass":
                found[-1] -= factor * discount * _lingering(edge, source, discount)[i, 0]
            else:
                stretch = edge.below if name == "below" else edge.above
                assert stretch is not None
                trace = ends[stretch].high if name == "below" else ends[stretch].low
                for j, column in enumerate([*range(firsts[stretch], firsts[stretch] + counts[stretch]), -1]):
                    found[column] += factor * trace[i, j]
        return found

    rows = [dense(index, row) for index, edge in enumerate(system.edges) for row in edge.rows]
    if len(rows) != size:
        raise TooWide
    matrix = kind(size, size, [x for row in rows for x in row[:-1]])
    unknowns = divided(matrix, kind(size, 1, [-row[-1] for row in rows])).entries()
    whole = kind(size + 1, 1, [*unknowns, 1])
    inner = [kind(n + 1, 1, [*unknowns[first : first + n], 1]) for first, n in zip(firsts, counts[: len(ends)])]
    edges = [kind([dense(i, row) for row in edge.values[:phases]]) * whole for i, edge in enumerate(system.edges)]
    return inner, edges
