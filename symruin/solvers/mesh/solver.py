"""Values from two unrelated families of meshes, each refined and extrapolated by Richardson's method.

The families share no inner node, cut an open end off at different heights, and tabulate the laws differently. The error
holds the gap between them, and the last change within each.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import chain, pairwise

import numpy as np
from flint import acb, arb

from symruin.maths.balls import unknown
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import sign
from symruin.maths.floats.sums import Floats
from symruin.questions.question import Question
from symruin.solvers.base import CHEAP_DIGITS, Point
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.ends import Ends
from symruin.solvers.estimates.estimator import Rough
from symruin.solvers.estimates.finite import is_endless
from symruin.solvers.mesh import climbs
from symruin.solvers.mesh.cells import Bends, Cells
from symruin.solvers.mesh.scheme import Scheme, escapes
from symruin.solvers.mesh.tails import Tails
from symruin.support import limits
from symruin.support.errors import UndecidedError
from symruin.support.progress import tracked

_PARTS = (3, 6, 12, 24, 48)
_ENOUGH, _ENOUGH_IN_TIME = 2000, 800  # unknowns, beyond which only the first three meshes are solved
_MOST_DIGITS, _STILL_DIGITS, _TIME_DIGITS, _MOST_WAVES = 8, 5.5, 7, 20


def meshes(process: Process, question: Question) -> Meshes | str:
    if process.symbols or question.symbols:  # only the transform can then be asked for
        return Meshes(process, question)
    ends, penalty = Ends(process, question), question.penalty
    bands = process.premiums, *(layer.premiums for layer in process.layers)
    signs = [{sign(band[i]) for band in bands} for i, variance in enumerate(ends.variances) if not variance]
    if process.interest != 0:
        signs = [(own - {0}) | {1} for own in signs]
    kinked = not all(stream.law.smooth for stream in process.jumps)
    has_steps = kinked or question.parisian or (penalty.cut, penalty.surplus_at, penalty.deficit_at) != (None,) * 3
    is_abrupt = question.level is not None or penalty.surplus_at is not None or {-1} in signs or question.parisian
    reasons = {
        "there are no claims or gains": not process.jumps,
        "a premium changes its sign in a state with no volatility": any(len(own) > 1 for own in signs),
        "the value has steps in a state with no premium and no volatility": {0} in signs and has_steps,
        "it does not cover Parisian ruin with interest": process.interest != 0 and question.parisian,
        "the law of the time has steps": question.horizon is not None and (is_abrupt or ends.slope),
        "the top is at the density's point": ends.top is not None and ends.top == penalty.surplus_at,
    }
    return next((why for why, holds in reasons.items() if holds), None) or Meshes(process, question)


class Meshes(Rough):
    def __init__(self, process: Process, question: Question) -> None:
        super().__init__(process, question)
        self._family = cache(self._new_family)

    @cached_property
    def _unit(self) -> float:
        """The smallest of the laws' typical amounts."""
        amounts = np.geomspace(1e-30, 1e30, 400)
        laws = {stream.law for stream in self.process.jumps}
        means = [float(law.mean) for law in laws if law.mean != math.inf]
        medians = [amounts[np.argmax(law.tail_means(amounts) < 0.5)] for law in laws if law.mean == math.inf]
        return float(min(means + medians))

    @cached_property
    def bends(self) -> Bends:
        return Bends.of(self.question.penalty, self.process.unit)

    @cached_property
    def rise(self) -> float | None:
        return climbs.rise(self.ends)

    @cached_property
    def mean_height(self) -> float:
        return climbs.mean_height(self.ends, float(self.question.discount))

    def _new_family(self, method: int, reach: float) -> _Family:
        return _Family(self, method, self._unit, reach)

    def cheap_digits(self, points: Sequence[Point]) -> int:
        return CHEAP_DIGITS - 2

    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        if self.question.penalty.weight:
            from symruin.solvers.mesh.growth import require_finite

            require_finite(self.ends)
        top = self.ends.top
        u = np.array([float(min(x, Fraction(10**200) if top is None else top)) for x, _ in points])
        reach = 2.0 ** math.ceil(math.log2(max(u.max(), self._unit)))
        families = [self._family(method, reach if top is None else 0) for method in (0, 1)]
        where, count = (np.arange(len(points)), [state for _, state in points]), 3
        while True:
            (first, error), (second, other) = ([x[where] for x in each.extrapolated(count, u)] for each in families)
            radii = np.maximum(error, other) + 2 * abs(first - second) + abs(first) * families[0].doubt
            enough = _ENOUGH if self.question.horizon is None else _ENOUGH_IN_TIME
            is_sharp = (radii < abs(first) * 10.0 ** -min(digits + 0.5, _MOST_DIGITS - 1)).all()
            if is_sharp or count == len(_PARTS) or families[0].unknowns(_PARTS[count]) > enough:
                break
            count += 1
        for each in families:
            each.rest()
        with working(80):
            return [
                arb(value, radius) + float(self.ends.slope * (x - top if top is not None and x > top else 0))
                if math.isfinite(value + radius) and radius > 0
                else unknown()
                for (x, _), value, radius in zip(points, first.tolist(), radii.tolist())
            ]


def _far(ends: Ends, size: float) -> float:
    """Where to cut an open end off: beyond the jumps' tails, but no further, since rounding errors grow with it."""
    process, amounts = ends.process, size * 10.0 ** np.arange(1, 8)
    tails = np.max([stream.law.tail_means(amounts) for stream in process.jumps], axis=0)
    matters = tails * (amounts[1:] / size) ** (1 + ends.question.time_moment + 2 * bool(ends.question.penalty.weight))
    if (order := ends.question.time_moment) and escapes(ends) and not process.interest:
        beyond = np.geomspace(1e7, 1e13, 7)  # the fall of a heavy tail's values is extrapolated, but a far lump is lost
        for law in (stream.law for stream in process.streams if not stream.law.heavy):
            if (law.tail_means(size * beyond) * beyond[1:] ** (1 + order)).max() > 1e-8:
                raise UndecidedError("the time of ruin depends on claims that are too large for a mesh")
    share = abs(float(process.drift)) / (float(max(map(abs, process.all_premiums))) or 1)
    spread = size + float(max(ends.variances)) / (abs(float(process.drift)) or 1)
    wanted = max(size * 10.0 ** (4 + (matters > 1e-10).sum()), 1e4 * spread / min(max(share, 1e-4), 1))
    return size * 1e9 if process.interest else min(wanted, size * 1e9)


class _Family:
    def __init__(self, solver: Meshes, method: int, unit: float, reach: float) -> None:
        self.solver, self.ends, self.method, process = solver, solver.ends, method, solver.process
        self.unit, horizon, bends = unit, solver.question.horizon, solver.bends
        levels = [float(x) for x in (*solver.question.penalty.levels, *(layer.above for layer in process.layers))]
        means = [float(stream.law.mean) for stream in process.jumps if stream.law.mean != math.inf]
        size = max(unit, reach, float(self.ends.top or 0), *levels, *means, *chain(*bends))
        far = _far(solver.ends, size)
        if horizon is not None and process.interest == 0 and not process.gains:  # no path gets further in that time
            spread = math.sqrt(max(self.ends.variances) * horizon)
            far = 4 * (size + float(max(*process.all_premiums, 0) * horizon) + 3 * spread) * 20**method
        if rise := solver.rise:
            s = solver.question.transform  # which weighs the values up to many times 1 / s
            reach = size + (30, 24)[method] * max(rise, 1 / float(s) if s else 0)
            far = reach * 20**method
        most = limits.MESH_UNKNOWNS if horizon is None else _ENOUGH_IN_TIME
        for coarseness in (1, 1.4, 2, 3):
            self.cells = Cells(self.ends, bends, unit, reach, far / 20**method, coarseness * (1, 1.23)[method])
            if self.unknowns(_PARTS[2]) * (1, 1.23)[method] <= most:
                break
        if self.unknowns(_PARTS[2]) > limits.MESH_UNKNOWNS / (1 if horizon is None else 3):
            raise UndecidedError("the model has too many states or levels for a mesh (the limit MESH_UNKNOWNS)")
        laws, end = {stream.law for stream in process.jumps}, size * (1e24 if solver.question.penalty.weight else 1e10)
        self.tails = {law: Tails(law, unit, 2 * end, (1, 0.63)[method]) for law in laws}
        small, large = unit * (1e-13, 1e-12)[method], 100 * size
        counts = [int(n / (1, 1.23)[method]) for n in (14, 3 * math.log(1e3 * large / unit) / 2, 36)]
        marks = small, unit / 1e3, large, end / 20**method
        logs = [np.linspace(a, b, n) for (a, b), n in zip(pairwise(np.log(marks)), counts)]
        floor = float(solver.question.penalty.floor)
        self._logs = np.unique(np.concatenate([*logs, np.log([y - floor for y in bends.deficits if y > floor])]))
        self._solved, self._scheme = cache(self._solve), lru_cache(1)(self._new_scheme)

    @cached_property
    def doubt(self) -> float:
        """A relative error that no refinement shows: of boundary layers too thin for the mesh, and of the tables.

        A phase with no speed reads the tails at points, where the tables' errors do not average out.
        """
        still = any(c == 0 and not v for c, v in zip(self.ends.process.premiums, self.ends.variances))
        share = self.cells.layer / self.unit
        atoms = [abs(np.diff(table.means)).max() for law, table in self.tails.items() if law.kinks and share < 1 / 50]
        return 10.0 ** -(_STILL_DIGITS if still else _MOST_DIGITS) + sum(
            share * size for size in atoms + [1] * (self.cells.has_levels and share < 1e-3)
        )

    def unknowns(self, parts: int) -> int:
        return len(self.cells.edges) * parts * self.ends.process.size

    def rest(self) -> None:
        """Give back the memory of the last matrix."""
        self._scheme.cache_clear()

    def _new_scheme(self, parts: int) -> Scheme:
        logs = np.interp(np.arange((len(self._logs) - 1) * parts + 1) / parts, np.arange(len(self._logs)), self._logs)
        return Scheme(self.ends, self.tails, self.cells.split(parts)[0], np.append(0, np.exp(logs)))

    def _solve(self, parts: int, discount: complex) -> Floats:
        """The values by node and state."""
        return self._scheme(parts).values(discount) @ np.array(self.ends.process.starts, float).T

    def _cut_off(self, nodes: Floats, values: Floats) -> float:
        """The true value at the cut-off end, from how the values fall on the way there."""
        if not escapes(self.ends):
            return 0.0
        sizes = abs(values).max(axis=1)
        low, middle, high = (np.interp(nodes[-1] / 30**n, nodes, sizes) for n in (3, 2, 1))
        near, is_light = sizes[nodes < self.cells.reach].max(), not any(law.heavy for law in self.tails)
        if high < 1e-9 * sizes.max() or (is_light and high <= near / 2):
            return 2 * float(high)
        ratio = (middle - high) / (low - middle) if low != middle else math.inf if middle > high else 0.0
        if is_light or (ratio >= 0.9 and high > 1e-6 * near):
            raise UndecidedError("the value falls too slowly in u to be estimated, and may be infinite")
        return 2 * high * (ratio / (1 - ratio) if 0 < ratio < 0.9 else 10)

    def _left_over(self, values: Floats) -> float:
        """What it may cost to take a discounted value as flat at the cut-off end, if it is not at its limit there."""
        ends, question = self.ends, self.ends.question
        if is_endless(ends) or ends.top is not None or self.solver.rise:
            return 0.0
        process, limit = ends.process, np.zeros(values.shape[1])
        if question.paid == "dividends" and question.discount and process.layers:  # far up they are a perpetuity
            rates = float(question.discount) * np.eye(process.size) - np.array(process.generator, float)
            paid = np.linalg.solve(rates, np.array(process.layers[-1].dividends, float))
            limit = np.array(process.starts, float) @ paid
        climb = self.cells.top - self.cells.reach
        chance = math.exp(-climb / (1.5 * self.solver.mean_height))
        return float(abs(values[-1] - limit).max()) * chance

    def _unsettled(self, parts: int) -> float:
        """What a lost mode may cost: the largest change from the mesh before, among those that leave no digit.

        The value breaks down where the cells get wide enough to lose the mode. That place moves with the mesh, but the
        harm to the values nearer 0 stays the same, so no comparison of those can show it.
        """
        if not climbs.may_lose_a_mode(self.ends):
            return 0.0
        question, edges = self.ends.question, self.cells.edges
        rate = 1 / float(question.horizon) if question.horizon else 0.0  # it weighs a time up to there by 1/e or more
        discount = float(question.discount) + rate
        before, now = (self.cells.read(n, self._solved(n, discount), edges) for n in (parts // 2, parts))
        changes, sizes = abs(now - before).max(axis=1), np.maximum(abs(before), abs(now)).max(axis=1)
        height = max(climbs.height(self.ends, discount), 1 / float(question.transform or math.inf))
        chances = np.exp(-np.maximum(edges - self.cells.reach, 0) / (1.5 * height))  # of getting to each edge
        scale = (math.e if rate else 1) * (rate if question.time_density else 1) / float(question.transform or 1)
        return scale * float((changes * chances)[changes > sizes / 4].max(initial=0))

    def _at(self, parts: int, u: Floats) -> tuple[Floats, Floats | float]:
        """The values by surplus and state, and the error that they are known to have."""
        question = self.ends.question
        if question.horizon is None:
            values = self._solved(parts, float(question.discount))
            cut_off = self._cut_off(self.cells.split(parts)[0], values) + self._left_over(values)
            return self._read(parts, values, u), cut_off / float(question.transform or 1)

        def at_discount(discount: acb) -> list[acb]:
            return list(map(acb, self._read(parts, self._solved(parts, complex(discount)), u).ravel().tolist()))

        with working(96):  # the waves grow with the parts, so that a kink in time shows
            found = self.solver.in_time(self.method, _TIME_DIGITS, parts / 3, _MOST_WAVES, at_discount)
        values, radii = np.array([(float(x), float(x.rad())) for x in found]).T.reshape(2, len(u), -1)
        return values, radii

    def _read(self, parts: int, values: Floats, u: Floats) -> Floats:
        if (s := self.ends.question.transform) is None:
            return self.cells.read(parts, values, u)
        nodes, rate = self.cells.split(parts)[0], float(s)
        above, values = nodes[nodes >= 0], values[nodes >= 0]
        shares = -np.exp(-rate * above[:-1]) * np.expm1(-rate * np.diff(above)) / (rate * np.diff(above))
        last = float(self.ends.prize) - values[-1] if self.ends.stops else float(self.ends.slope) / rate
        found = (values[0] + shares @ np.diff(values, axis=0) + last * math.exp(-rate * above[-1])) / rate
        return np.tile(found, (len(u), 1))

    def extrapolated(self, count: int, u: Floats) -> tuple[Floats, Floats]:
        """From the last three of so many meshes: the values by surplus and state, and their errors."""
        found = [self._at(parts, u) for parts in tracked(_PARTS[count - 3 : count], "solving on meshes")]
        (coarse, _), (middle, _), (fine, known) = found
        value = (4 * fine - middle) / 3
        error = 2 * abs(value - (4 * middle - coarse) / 3) + 2 * known
        error += 2 * self._unsettled(_PARTS[count - 1])
        if (weight := self.ends.question.penalty.weight) and weight.products is None:
            # Beside a singularity the changes shrink slowly, and the rest of their geometric series is still to come.
            last, ratio = abs(fine - middle), (middle - coarse) / np.where(fine == middle, np.inf, fine - middle)
            error = np.maximum(error, (ratio > 0.5) * (ratio < 2) * 3 * last / np.maximum(ratio - 1, 1 / 100))
        return value, error
