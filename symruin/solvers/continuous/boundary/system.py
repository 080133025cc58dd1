"""The boundary-value problem as data, in exact scalars. `build.system_for` makes it.

Each jump is unrolled into a run through its law's phases, at the speed −1 for a claim and +1 for a gain, during
which no time passes. The *nodes* are the phases of the process, and then those of the jumps. Levels called *edges*
cut the surplus into *stretches*. Inside a stretch, the value v_k(u) from node k solves

    ½ σ_k² v_k'' + (c_k + r u) v_k' + Σ_j Q_kj v_j + f_k(u) = 0.

The variance σ², the interest r and the forcing f act only in the phases of the process. Q holds the discount, the
claim factor and the Parisian rate. The forcing is a combination of known functions z(u), the *sources*.
A node with no variance and no speed has an algebraic row. The other values, and the slopes where there is variance,
make up the vector y, for which

    y' = M y + B f,    v = C y + D f.

At an edge, linear rows tie together the y of its two sides. In a stretch without end, the modes of M that grow
outwards vanish. The root 0 counts as growing under net profit, and as not growing under net loss. At zero drift it is
double, and only the constant stays. The value is infinite if the forcing grows as fast as a mode that must vanish.

The n-th moment of the time solves the same problem with every source 0, and f = n times the (n − 1)-th moment.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from symruin.maths.exact import matrices
from symruin.maths.exact.scalars import ONE, ZERO, Matrix, Scalar, Vector, tidy
from symruin.questions.question import Question
from symruin.questions.weight import Product
from symruin.solvers.continuous.process import Process

Key = TypeVar("Key")
Sparse: TypeAlias = dict[int, Scalar]  # a row, without its zeros

# At an edge: an entry of y on either side, an unknown of the edge's own, a source, or the forcing of a phase by the
# moment before, which is 0 for the value itself, and likewise a point mass of that forcing.
Variable: TypeAlias = tuple[Literal["below", "above", "held", "source", "earlier", "mass"], int]
Linear: TypeAlias = dict[Variable, Scalar]

# What becomes of a node at an edge. "ends" is ruin, or the level reached.
Fate: TypeAlias = Literal["falls", "rises", "spreads", "rests", "ends"]


def combined(parts: Iterable[tuple[Scalar, Mapping[Key, Scalar]]]) -> dict[Key, Scalar]:
    """Σ factor · row."""
    total: dict[Key, Scalar] = {}
    for factor, row in parts:
        for key, entry in row.items():
            term = entry if factor is ONE else factor * entry
            total[key] = total[key] + term if key in total else term
    return {key: entry for key, raw in total.items() if (entry := tidy(raw)) != 0}


class Block(NamedTuple):
    """A law with the density initial · e^(rates · x) · exits, whose phases are the nodes from `first` on.

    exits = −rates · 1. The entries need not be probabilities and rates. For numbers, no smaller block has this law.
    """

    first: int
    initial: Vector
    rates: Matrix
    exits: Vector


class Power(NamedTuple):
    """The source coefficient · u^power · e^(rate · u). The coefficient may be an irrational constant."""

    coefficient: Scalar
    power: int = 0
    rate: Scalar = ZERO


class Excess(NamedTuple):
    """The source ∫ w(u, y) · start · e^(T (u + y)) · exits dy: one product w of the penalty, over a claim beyond u.

    T is that of `blocks[block]`, and `start` is the unit row of `phase`, or for None the initial law. The integral is
    over the question's band of deficits. With `deficit_at`, the integrand there takes its place.
    """

    block: int
    product: Product
    phase: int | None


Source: TypeAlias = Power | Excess


class FirstOrder(NamedTuple):
    """y' = M y + B f and v = C y + D f, by rows. Both f and v run over the phases of the process."""

    M: list[Sparse]
    B: list[Sparse]
    C: list[Sparse]
    D: list[Sparse]


@dataclass(frozen=True)
class Stretch:
    """The surpluses strictly between `low` and `high`, of which None is infinite."""

    low: Scalar | None
    high: Scalar | None
    variances: Vector  # by phase
    speeds: Vector  # by node
    interest: Scalar
    rates: tuple[Sparse, ...]  # Q, by node
    forcing: tuple[Sparse, ...]  # by phase, over the sources
    dividends: Vector  # by phase; the forcing holds them already, if they are asked for

    def speed(self, node: int, u: Scalar) -> Scalar:
        earns = self.interest != 0 and node < len(self.variances)
        return tidy(self.speeds[node] + self.interest * u) if earns else self.speeds[node]

    @cached_property
    def coordinates(self) -> dict[tuple[int, int], int]:
        """The place in y of each (node, order of the derivative)."""
        rough = [k for k, variance in enumerate(self.variances) if variance != 0]
        moving = [k for k, c in enumerate(self.speeds) if c != 0 or k in rough or self.interest != 0]
        return {key: i for i, key in enumerate([(k, 0) for k in moving] + [(k, 1) for k in rough])}

    def first_order(self, u: Scalar = ZERO) -> FirstOrder:
        """The matrices, which depend on u only where there is interest."""
        place, size = self.coordinates, len(self.coordinates)
        # Each row is over y, and then over f.
        values: dict[int, Sparse] = {k: {i: ONE} for (k, order), i in place.items() if order == 0}
        still = [k for k in range(len(self.speeds)) if k not in values]

        def rest(k: int) -> Sparse:
            own = [(ONE, {size + k: ONE})] * (k < len(self.variances))
            return combined([(rate, values[j]) for j, rate in self.rates[k].items() if j in values] + own)

        leaving, among = (
            [rest(k) for k in still],
            tuple(tuple(-self.rates[k].get(j, ZERO) for k in still) for j in still),
        )
        for i, k in enumerate(still):
            values[k] = combined(zip(matrices.solve(among, matrices.unit(i, len(still))), leaving))
        rows: list[Sparse] = []
        for k, order in place:
            if (k, 1) not in place:
                rows.append(combined([(-1 / self.speed(k, u), rest(k))]))
            elif order == 0:
                rows.append({place[k, 1]: ONE})
            else:
                scale = -2 / self.variances[k]
                rows.append(combined([(scale, rest(k)), (scale, {place[k, 1]: self.speed(k, u)})]))
        return FirstOrder(*_split(rows, size), *_split([values[k] for k in range(len(self.variances))], size))


def _split(rows: list[Sparse], size: int) -> tuple[list[Sparse], list[Sparse]]:
    left = [{j: x for j, x in row.items() if j < size} for row in rows]
    return left, [{j - size: x for j, x in row.items() if j >= size} for row in rows]


class Lingering(NamedTuple):
    """A point mass of forcing makes a point mass of value where the surplus rests, and that forces the next moment."""

    masses: dict[int, Linear]  # by phase, over the sources
    D: list[Sparse]


@dataclass(frozen=True)
class Edge:
    """A level between two stretches, or at the end of one. The value there need not be the limit from either side."""

    at: Scalar
    below: int | None  # the stretch on that side
    above: int | None
    rows: tuple[Linear, ...]  # each is 0
    held: int  # the number of its own unknowns
    values: tuple[Linear, ...]  # by node, from exactly this surplus
    fates: tuple[Fate, ...]  # by node
    moves: tuple[Sparse, ...]  # Q, for the nodes that rest here
    paying: frozenset[tuple[Literal["below", "at", "above"], int]]  # the nodes that are paid here, or just beside
    lingering: Lingering | None = None

    @property
    def sides(self) -> list[tuple[Literal["below", "above"], int]]:
        both: list[tuple[Literal["below", "above"], int | None]] = [("below", self.below), ("above", self.above)]
        return [(side, stretch) for side, stretch in both if stretch is not None]


@dataclass(frozen=True)
class System:
    """Stretches and edges rise, and together have as many rows as unknowns.

    If the last edge has no stretch above it, a start beyond has the value there, plus `slope` times the excess.
    `assumed` holds the gaps between symbolic levels that were taken as positive. So is a premium of unknown sign.
    """

    process: Process
    question: Question
    blocks: tuple[Block, ...]  # of the claims, and then of the gains
    sources: tuple[Source, ...]
    stretches: tuple[Stretch, ...]
    edges: tuple[Edge, ...]
    slope: Scalar
    assumed: Vector
