"""The paths of a discrete model, period by period."""

from __future__ import annotations

import math

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symruin.laws.counting import Counts
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import positive_symbol
from symruin.maths.floats.sums import Floats
from symruin.questions.question import Question
from symruin.solvers.discrete.walk import WALKS, Walk
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError

Wholes = NDArray[np.int64]

_MOST_PERIODS = 200_000  # on one path


class PeriodPaths:
    """Tilted paths draw a move and its claims in proportion to chance · h(next state) · e^(rate · drop)."""

    COVERS = WALKS | {"survival", "a value given ruin", "an initial law"}

    def __init__(self, walk: Walk, question: Question, u: float, tilt: bool | None, generator: np.random.Generator):
        self.walk, self.question, self.generator, self.factor = walk, question, generator, float(question.factor)
        self.starts, self.stationary = np.eye(walk.size), np.array(walk.stationary, float)
        self.barrier, self.level, self.horizon = (
            math.inf if x is None else float(x) for x in (walk.barrier, question.level, question.horizon)
        )
        is_free = min(self.barrier, self.level) == math.inf
        self.rate = self._decay() if tilt or (tilt is None and is_free) else 0.0
        if tilt and not self.rate:
            raise InputError("there is no adjustment coefficient to tilt by", "tilt")
        if tilt is None and self.horizon < math.inf and self.rate * u <= 3:
            self.rate = 0.0
        self.safe = math.inf if walk.sinks or not is_free else walk.size * max(walk.deepest or 0, 0) + 1
        if (
            is_free
            and walk.sinks
            and not self.rate
            and self.horizon == math.inf
            and self.factor == 1
            and walk.trend >= 0
        ):
            raise InputError("untilted paths might never end: give a horizon or a discount factor")
        self.h = self._perron(self.rate)[1]
        self.options = [self._options(state) for state in range(walk.size)]

    def _perron(self, rate: float) -> tuple[float, Floats]:
        matrix = np.zeros((self.walk.size, self.walk.size))
        with working(96):
            for move in self.walk.moves:
                moment = move.law.generating(arb(rate).exp()) / arb(rate * self.walk.premium).exp()
                matrix[move.source, move.target] = self.factor * float(move.probability) * float(moment)
        if not (matrix < 1e100).all():
            return math.inf, matrix[0]
        values, vectors = np.linalg.eig(matrix)
        return float(values.real.max()), abs(vectors[:, np.argmax(values.real)])

    def _decay(self) -> float:
        """About the adjustment coefficient, or 0. An error here biases nothing."""
        if not self.walk.sinks or (self.factor == 1 and self.walk.trend <= 0):
            return 0.0
        low, high = 0.0, 64.0
        for _ in range(40):
            low, high = (middle, high) if self._perron(middle := (low + high) / 2)[0] < 1 else (low, middle)
        return low

    def _tilted(self, law: Counts) -> Floats:
        """P(X = k) e^(rate · (k − premium)), until what is left is below the resolution of a draw."""
        count = 64 if law.longest is None else law.longest + 1
        with working(128):
            s = arb(self.rate).exp()
            while count <= limits.CLAIM_POINTS + 1:
                masses = [mass * s**k for k, mass in enumerate(law.masses(count).coeffs())]
                if sum(masses) > law.generating(s) * (1 - 2**-50):
                    return np.array([mass / s**self.walk.premium for mass in masses], float)
                count *= 2
        raise UndecidedError("the claims have too long a tail to be simulated here")

    def _options(self, state: int) -> tuple[Floats, Wholes, Wholes]:
        """The cumulative weight of each next state and total of claims."""
        moves = [move for move in self.walk.moves if move.source == state]
        weights = [float(move.probability) * self.h[move.target] * self._tilted(move.law) for move in moves]
        targets = np.concatenate([np.full(len(each), move.target) for move, each in zip(moves, weights)])
        claims = np.concatenate([np.arange(len(each)) for each in weights])
        return np.cumsum(np.concatenate(weights)) / self.h[state], targets, claims

    def surpluses(self, point: float, count: int) -> tuple[Floats, float]:
        return self.generator.geometric(1 - point, count).astype(float) - 1, 1 / (1 - point)

    def payments(self, u: Floats, start: Floats) -> Floats:
        question, generator, paid = self.question, self.generator, np.zeros(len(u))
        dividends, prize = question.paid == "dividends", question.paid == "at the level"
        first = np.minimum(u, self.barrier)
        early = (first >= self.level) * (prize and not question.time_moment) + dividends * np.maximum(
            u - self.barrier, 0
        )
        paid[early > 0] = early[early > 0] * np.exp(self.rate * u[early > 0])
        path = np.flatnonzero(first < self.level)
        state, surplus = generator.choice(len(start), len(path), p=start), first[path]
        logs = self.rate * u[path]  # of the likelihood ratios, over e^(−rate · u)
        for time in range(1, _MOST_PERIODS):
            going = surplus < self.safe
            if not self.rate and self.factor < 1:  # a random deadline discounts, and ends every path
                going &= generator.random(len(path)) < self.factor
            path, state, surplus, logs = path[going], state[going], surplus[going], logs[going]
            if time > self.horizon or not path.size:
                return paid
            after, entered = surplus + self.walk.premium, state.copy()
            for i, (cumulative, targets, claims) in enumerate(self.options):
                here = np.flatnonzero(state == i)
                drawn = np.searchsorted(cumulative[:-1], generator.random(len(here)) * cumulative[-1], side="right")
                after[here], entered[here] = after[here] - claims[drawn], targets[drawn]
                if self.rate:
                    logs[here] += np.log(self.factor * cumulative[-1] * self.h[i] / self.h[entered[here]])
            logs += self.rate * (after - surplus)
            ruined, kept = after < self.walk.ruin_at_zero, np.minimum(after, self.barrier)
            now = (after - kept) * dividends + (kept >= self.level) * prize
            if question.paid == "at ruin":
                now[ruined] = self._penalty(surplus[ruined], -after[ruined], entered[ruined])
            paid[path[now != 0]] += now[now != 0] * np.exp(logs[now != 0]) * float(time) ** question.time_moment
            state, surplus = entered, np.where(ruined | (kept >= self.level), math.inf, kept)
        raise UndecidedError(f"some paths had not ended after {_MOST_PERIODS:,} periods; give a horizon or a discount")

    def _penalty(self, surplus: Floats, deficit: Floats, state: Wholes) -> Floats:
        penalty, paid = self.question.penalty, np.ones(len(state))
        for limit, values, holds in (
            (penalty.over, deficit, np.greater),
            (penalty.most, deficit, np.less_equal),
            (penalty.cut, surplus, np.less_equal),
            (penalty.deficit_at, deficit, np.equal),
            (penalty.surplus_at, surplus, np.equal),
            (penalty.state, state, np.equal),
        ):
            paid *= 1 if limit is None else holds(values, float(limit))
        if penalty.weight is not None and paid.any():
            pairs, which = np.unique(np.stack([surplus, deficit], 1)[paid > 0], axis=0, return_inverse=True)
            paid[paid > 0] = np.array([self._weight(int(x), int(y)) for x, y in pairs])[which.ravel()]
        return paid

    def _weight(self, surplus: int, deficit: int) -> float:
        import sympy

        assert self.question.penalty.weight is not None
        point = {positive_symbol("surplus"): sympy.Integer(surplus), positive_symbol("deficit"): sympy.Integer(deficit)}
        value = self.question.penalty.weight.expression.xreplace(point)
        return float(value) if value.is_real else math.nan
