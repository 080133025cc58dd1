"""The conditions at one edge, which follow from where each node's speed points on its two sides.

At the edge itself the speed is that below it, since a layer holds strictly above its level. A node that is driven at
the edge from both sides, or has no speed, rests there until the chain moves on. A gain's node rests at a barrier
likewise, which pays out its overshoot.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from symruin.maths.exact.scalars import ONE, ZERO, Scalar, sign
from symruin.solvers.continuous.boundary.system import Edge, Fate, Linear, Lingering, Sparse, Stretch, combined

Side = Literal["below", "above"]


def direction(speed: Scalar) -> int:
    """Where symbols leave the sign open, a premium is taken as positive."""
    found = sign(speed)
    return 1 if found is None else found


@dataclass
class Junction:
    """What meets at an edge. All payments are rows over the sources."""

    at: Scalar
    sides: dict[Side, tuple[int, Stretch]]  # none below where ruin is, and none above a barrier or a level
    own: Stretch  # the rates and speeds at the edge itself
    dividend: Sparse  # the worth of a unit of dividends
    ruin: dict[int, Sparse] = field(default_factory=dict)  # by node, on passing below
    prize: Sparse | None = None  # if everything stops here
    dropped: dict[int, Sparse] = field(default_factory=dict)  # by node, the part of its value that ends here
    impulse: tuple[Side, dict[int, Sparse]] | None = None  # by phase, a point mass of forcing just to that side

    def edge(self) -> Edge:
        fates = tuple(map(self._fate, range(len(self.own.speeds))))
        limits = {side: self._limits(side) for side in self.sides}
        rows: list[Linear] = []
        values: list[Linear] = []
        held = 0
        for node, fate in enumerate(fates):
            equal = [_sources(self._payment(node))] * (fate == "ends")
            equal += [limits[side][node, 0] for side in self.sides if self._joins(node, fate, side)]
            if not equal:
                equal, held = [{("held", held): ONE}], held + 1
            values.append(equal[0])
            rows += [_difference(other, equal[0]) for other in equal[1:]]
            if fate == "spreads":
                beyond = limits["above"][node, 1] if "above" in limits else _sources(self.dividend)
                rows.append(_difference(limits["below"][node, 1], beyond))
        earned = {node: self._earned(node) for node, fate in enumerate(fates) if fate == "rests"}
        for node, income in earned.items():
            clock: Linear = {("earlier", node): ONE} if node < len(self.own.variances) else {}
            moves = [(rate, values[j]) for j, rate in self.own.rates[node].items()]
            rows.append(combined([*moves, (ONE, _sources(income) | clock)]))
        paid = earned | {node: self._payment(node) for node, fate in enumerate(fates) if fate == "ends"}
        if "above" not in self.sides:
            paid |= {node: self.dividend for node, fate in enumerate(fates) if fate == "spreads"}
        paying = [("at", node) for node, payment in paid.items() if payment]
        beside = [(self.impulse[0], phase) for phase in self.impulse[1]] if self.impulse else []
        below, above = (self.sides[side][0] if side in self.sides else None for side in ("below", "above"))
        parts = tuple(rows), held, tuple(values), fates, self.own.rates
        return Edge(self.at, below, above, *parts, frozenset(paying + beside), self._lingering())  # type: ignore[arg-type]

    def _lingering(self) -> Lingering | None:
        if not self.impulse or not self.impulse[1]:
            return None
        side, masses = self.impulse
        return Lingering({i: _sources(row) for i, row in masses.items()}, self.sides[side][1].first_order(self.at).D)

    def _is_rough(self, node: int) -> bool:
        return (node, 1) in self.own.coordinates

    def _heading(self, node: int, side: Side) -> int:
        if side == "below":
            return direction(self.own.speed(node, self.at))
        return direction(self.sides[side][1].speed(node, self.at)) if side in self.sides else -1

    def _fate(self, node: int) -> Fate:
        if self.prize is not None:
            return "ends"
        if self._is_rough(node):
            return "spreads" if "below" in self.sides else "ends"
        if (heading := self._heading(node, "below")) < 0:
            return "falls" if "below" in self.sides else "ends"
        return "rises" if heading > 0 and self._heading(node, "above") > 0 else "rests"

    def _joins(self, node: int, fate: Fate, side: Side) -> bool:
        """Whether a path leads from the edge into that side, or back, so that the value is continuous there."""
        leaves, arrives = ("falls", 1) if side == "below" else ("rises", -1)
        return fate == leaves or self._is_rough(node) or self._heading(node, side) == arrives

    def _payment(self, node: int) -> Sparse:
        return self.ruin.get(node, {}) if self.prize is None else self.prize

    def _limits(self, side: Side) -> dict[tuple[int, int], Linear]:
        """The entries of y between that side's stretch and the edge."""
        stretch = self.sides[side][1]
        limits: dict[tuple[int, int], Linear] = {key: {(side, i): ONE} for key, i in stretch.coordinates.items()}
        for node, part in self.dropped.items() if side == "above" else ():
            limits[node, 0] |= _sources(part)
        if self.impulse and self.impulse[0] == side and self.impulse[1]:
            masses, towards = self.impulse[1], 1 if side == "below" else -1
            for key, row in zip(stretch.coordinates, stretch.first_order(self.at).B):
                limits[key] |= _sources(combined((towards * x, masses[j]) for j, x in row.items() if j in masses))
                limits[key] |= {("mass", j): towards * x for j, x in row.items() if (j, 0) not in stretch.coordinates}
        return limits

    def _earned(self, node: int) -> Sparse:
        """The rate of payment while the node rests. Its time is shared between the sides so that it has no speed."""
        speed, is_phase = self.own.speed(node, self.at), node < len(self.own.variances)
        if "above" not in self.sides:
            extra = speed
        elif speed == 0:
            extra = ZERO
        else:
            upper = self.sides["above"][1]
            share = speed / (speed - upper.speed(node, self.at))
            extra = share * (upper.dividends[node] - self.own.dividends[node])
        return combined([(ONE, self.own.forcing[node] if is_phase else {}), (extra, self.dividend)])


def _sources(row: Sparse) -> Linear:
    return {("source", j): entry for j, entry in row.items()}


def _difference(left: Linear, right: Linear) -> Linear:
    if left.keys() & right.keys():
        return combined([(ONE, left), (-ONE, right)])
    return left | {key: -entry for key, entry in right.items()}
