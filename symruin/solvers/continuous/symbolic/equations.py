"""The equations that determine a quantity of a process, applied to a guess.

Between the levels, with g_r(u) the value just as a jump of stream r strikes and d_i the rate of dividends,

    ½ σ_i² φ_i″ + (c_i + interest · u) φ_i′ − δ φ_i + Σ_j D0_ij φ_j + Σ_r a_ri g_r + d_i = 0.

For a claim, g_r = R · (∫_0^u φ(u − x) f_r(x) dx + the mean penalty), and for a gain ∫_0^∞ φ(u + x) f_r(x) dx.
The conditions at the levels are those under which Itô's formula makes a martingale of the discounted guess plus
the payments so far:

- With volatility, φ_i and φ_i′ are continuous. Without, φ_i is continuous wherever the surplus passes or arrives.
  A density of the surplus before ruin is a point source, at which the highest of these jumps.
- At 0, with volatility or a negative premium, φ_i is the penalty for creeping.
- Where the surplus rises to a barrier, or to a layer that holds it, φ_i′ is the dividend for each unit held back.
- From a level to reach on, φ is the payment. Above a barrier it is φ(barrier) plus the dividend.
- With no such top, φ tends to 0 if the surplus can escape with its full weight: the constant 1 solves the
  equations for ψ too. At zero drift it is bounded. Otherwise it grows no faster than a polynomial.

Optional stopping then shows that the guess is the value, if the surplus cannot come to rest for ever.

A guess gives φ from each state's start, which is a combination ℓφ of the phases. Its equation tells another
combination. If that is one of those known, it must agree with them. If not, as with the hidden phases of a wait,
it is known from then on, and must meet the conditions at the levels too.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Expr

from symruin.forms.guess import Equations, Guess
from symruin.forms.solution import U
from symruin.laws.base import Measure
from symruin.maths.exact.matrices import dot, transpose
from symruin.maths.exact.scalars import Scalar, Vector, tidy
from symruin.maths.symbolic.exponomials import decompose, integral, inverse_laplace
from symruin.maths.symbolic.substitution import substituted
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Band, Process
from symruin.solvers.continuous.symbolic import interest
from symruin.solvers.continuous.symbolic.assumptions import require_convergence
from symruin.solvers.continuous.symbolic.terrain import Terrain, direction
from symruin.support.errors import UndecidedError

_S, _Z = sympy.Dummy("s"), sympy.Dummy("z")


def equations(process: Process, question: Question, guess: Guess) -> Equations | None:
    """None where a formula for u ≥ 0 does not show all that the equations need."""
    if process.interest != 0 and interest.has_closed_form(process, question):
        return interest.equations(process, question, guess)
    terrain = Terrain(process, question)
    terrain.require_regular()
    require_convergence(terrain)
    if question.parisian is not None or question.time_moment or 0 in terrain.levels:
        return None
    edges = terrain.top, *(layer.above for layer in process.layers)
    if (at := question.penalty.surplus_at) is not None and (at in edges or 0 in process.all_premiums):
        return None  # the point source meets another condition, or the surplus rests at it
    if process.interest != 0 and any(direction(c) != 1 for c in process.all_premiums):
        raise UndecidedError("with interest, proofs need positive premiums")
    trial = _Trial(terrain, guess)
    return [(name, trial.restored(value)) for name, value in trial.equations()]


class _Known(NamedTuple):
    """Σ shares[i] · φ_i is this formula on each piece, if the guess for `state` is right."""

    shares: Vector
    pieces: list[Expr]
    state: int

    @property
    def phase(self) -> int:
        """The first in it. Phases that are hidden together have the same premiums and volatility."""
        return next(i for i, share in enumerate(self.shares) if share != 0)

    def without(self, others: list[_Known]) -> _Known:
        """Less the multiples of the others that take away their first phases."""
        shares, pieces = self.shares, self.pieces
        for other in others:
            if (factor := tidy(shares[other.phase] / other.shares[other.phase])) != 0:
                shares = tuple(tidy(a - factor * b) for a, b in zip(shares, other.shares))
                pieces = [a - factor * b for a, b in zip(pieces, other.pieces)]
        return _Known(shares, pieces, self.state)


class _Trial:
    """The first `live` pieces lie below the top."""

    def __init__(self, terrain: Terrain, guess: Guess) -> None:
        self.terrain, self.process, self.guess = terrain, terrain.weighed, guess
        self.starts = guess.breaks(terrain.levels)
        self.ends = [*self.starts[1:], sympy.oo]
        self.live = len(self.starts) if terrain.top is None else self._index(terrain.top)
        layers = {self._index(band.above): band for band in terrain.bands}
        self.bands = [layers[max(n for n in layers if n <= piece)] for piece in range(len(self.starts))]
        self._constants: dict[Expr, Expr] = {}
        self._pieces = [guess.pieces(state, self.starts) for state in range(len(self.process.starts))]
        self.known = [
            _Known(start, list(map(self._abridged, pieces)), state)
            for state, (start, pieces) in enumerate(zip(self.process.starts, self._pieces))
        ]
        self.slope = int(terrain.question.paid == "dividends")

    def _abridged(self, piece: Expr) -> Expr:
        """With a name for each coefficient, since calculus on long ones is slow."""
        terms = decompose(piece, U).items()
        return sympy.Add(*(self._named(value) * U**n * sympy.exp(rate * U) for (rate, n), value in terms))

    def _named(self, value: Expr) -> Expr:
        return value if value.is_Atom else self._constants.setdefault(value, sympy.Dummy())

    def restored(self, value: Expr) -> Expr:
        return substituted(sympy.sympify(value), {name: constant for constant, name in self._constants.items()})

    def _index(self, level: Scalar) -> int:
        return next(n for n, start in enumerate(self.starts) if self.guess.signs.sign(start - level) == 0)

    def equations(self) -> Iterator[tuple[str, Expr]]:
        for source in list(self.known):
            yield from ((f"state {source.state + 1}: {name}", value) for name, value in self._stated(source))
        for source in self.known:  # which grows on the way
            found = list(self._at_levels(source))
            told = self._told(source).without(self.known)
            if any(share != 0 for share in told.shares):
                self.known.append(_Known(told.shares, told.pieces + self._above(told), told.state))
            else:
                where = [f" from u = {start}" * (len(self.starts) > 1) for start in self.starts]
                found += [(f"the integro-differential equation{at}", x) for at, x in zip(where, told.pieces)]
            yield from ((f"state {source.state + 1}: {name}", value) for name, value in found)

    def _stated(self, source: _Known) -> Iterator[tuple[str, Expr]]:
        """The conditions on a formula as it is stated: at single points, above the top and at infinity."""
        terrain, pieces = self.terrain, source.pieces
        above = self._above(source)
        for n, start in enumerate(self.starts):
            if n >= self.live:
                yield f"the value above u = {start}", pieces[n] - above[0]
            side = above[0] if n >= self.live else pieces[max(n - 1, 0)]  # a level belongs to the piece below it
            stated = self.guess.branch(source.state, start)
            if stated != self._pieces[source.state][max(n - 1, 0)] or n >= self.live:
                yield f"continuity at u = {start}", substituted(stated, {U: start}) - _at(side, start)
        if terrain.top is None:
            yield from self._at_infinity(pieces[-1])

    @property
    def _source_piece(self) -> int | None:
        at = self.terrain.penalty.surplus_at
        return None if at is None else self._index(at)

    def _above(self, source: _Known) -> list[Expr]:
        """What must hold on each piece above the top."""
        if self.terrain.reflects:
            top = self.starts[self.live]
            value = _at(source.pieces[self.live - 1], top) + sum(source.shares) * self.slope * (U - top)
        else:
            value = sympy.sympify(sum(source.shares) * int(self.terrain.question.paid == "at the level"))
        return [value] * (len(self.starts) - self.live)

    def _at_infinity(self, last: Expr) -> Iterator[tuple[str, Expr]]:
        terrain, process = self.terrain, self.terrain.process
        trend = 1 if process.interest != 0 else -1 if terrain.is_killed else process.trend
        if process.interest != 0 and terrain.is_killed:
            trend = 0  # the surplus grows exponentially, so only bounded solutions are sure to be unique
        for (rate, power), value in decompose(last, U).items():
            if rate == 0 and power == 0 and trend > 0:
                yield "the limit at infinity is 0", value
            elif (power and trend >= 0) if rate == 0 else not self.guess.signs.decays(rate):
                yield f"the term with rate {str(rate)[:60]} dies out, or is absent", value

    def _at_levels(self, source: _Known) -> Iterator[tuple[str, Expr]]:
        terrain, phase, pieces, total = self.terrain, source.phase, source.pieces, sum(source.shares)
        variance = terrain.variances[phase]
        signs = [direction(band.premiums[phase]) for band in self.bands]
        if variance != 0 or signs[0] < 0:
            yield "the value at u = 0", _at(pieces[0], 0) - total * terrain.creeping(phase)
        for n, start in list(enumerate(self.starts))[1 : self.live]:
            drop, mass = pieces[n - 1] - pieces[n], 0
            if n == self._source_piece:
                mass = _at(self._ruins(source.shares), start)
            if variance != 0:
                yield f"continuity across u = {start}", _at(drop, start)
                yield f"the slope across u = {start}", _at(drop.diff(U), start) * variance / 2 - mass
            elif signs[n] < 0 or signs[n - 1] == signs[n] == 1:
                yield f"the step across u = {start}", _at(drop * self._premium(self.bands[n], phase), start) - mass
            if variance == 0 and signs[n - 1] > 0 >= signs[n]:
                slope = total * terrain.held_slope(self.bands[n - 1], self.bands[n], phase)
                yield f"the slope where the surplus is held, at u = {start}", _at(pieces[n - 1].diff(U), start) - slope
        if terrain.top is not None and (variance != 0 or signs[self.live - 1] > 0):
            gap, top = pieces[self.live - 1] - self._above(source)[0], self.starts[self.live]
            name, value = ("slope at the barrier", gap.diff(U)) if terrain.reflects else ("value at the level", gap)
            yield f"the {name}", _at(value, top)

    def _premium(self, band: Band, phase: int) -> Expr:
        return band.premiums[phase] + self.process.interest * U

    def _told(self, source: _Known) -> _Known:
        """The equations of the phases, combined by the shares of `source`, on the pieces below the top."""
        terrain, process, weights = self.terrain, self.process, source.shares
        shares = (terrain.question.discount * w - dot(weights, x) for w, x in zip(weights, transpose(process.moves)))
        cut, ruins = terrain.penalty.cut, self._ruins(weights) if terrain.penalty.surplus_at is None else 0
        pieces = [
            (variance * piece.diff(U).diff(U) / 2 if (variance := terrain.variances[source.phase]) != 0 else 0)
            + self._premium(band, source.phase) * piece.diff(U)
            + dot(weights, terrain.income(band))
            + (ruins if cut is None or n < self._index(cut) else 0)
            for n, (piece, band) in enumerate(zip(source.pieces[: self.live], self.bands))
        ]
        for streams, struck in ((process.streams, self._fallen), (process.gains, self._risen)):
            for law in dict.fromkeys(stream.law for stream in streams):
                alike = [(dot(weights, stream.rates), stream.restart) for stream in streams if stream.law == law]
                entered = tuple(tidy(sum(rate * to[j] for rate, to in alike)) for j in range(process.size))
                if any(rate != 0 for rate in entered):
                    pieces = [a + b for a, b in zip(pieces, struck(law, self._combination(entered)))]
        return _Known(tuple(map(tidy, shares)), pieces, source.state)

    def _combination(self, shares: Vector) -> list[Expr]:
        rest = _Known(shares, [sympy.S.Zero] * len(self.starts), 0).without(self.known)
        if any(share != 0 for share in rest.shares):
            raise UndecidedError("a jump leads to a phase whose value the formulas do not tell")
        return [-piece for piece in rest.pieces]

    def _fallen(self, law: Measure, pieces: list[Expr]) -> Iterator[Expr]:
        """∫_0^u φ(u − x) f(x) dx on each piece."""
        earlier, density = sympy.S.Zero, _density(law, U - _Z)
        for piece, start, end in zip(pieces, self.starts, self.ends):
            yield earlier + integral(_at(piece, _Z) * density, _Z, start, U, _vouched)
            earlier += integral(_at(piece, _Z) * density, _Z, start, end, _vouched) if end != sympy.oo else 0

    def _risen(self, law: Measure, pieces: list[Expr]) -> list[Expr]:
        """∫_0^∞ φ(u + x) f(x) dx on each piece. It converges if the conditions at infinity hold."""
        later, density, found = sympy.S.Zero, _density(law, _Z - U), []
        for piece, start, end in reversed(list(zip(pieces, self.starts, self.ends))):
            found.append(later + integral(_at(piece, _Z) * density, _Z, U, end, _vouched))
            later += integral(_at(piece, _Z) * density, _Z, start, end, _vouched)
        return found[::-1]

    def _ruins(self, weights: Vector) -> Expr:
        """The rate at which claims earn the penalty from the surplus U."""
        rates = ((dot(weights, stream.rates), stream.law) for stream in self.process.streams if stream.counts)
        return sympy.Add(*(rate * _mean_penalty(self.terrain, law) for rate, law in rates if rate != 0))


def _mean_penalty(terrain: Terrain, law: Measure) -> Expr:
    (low, high, at), total = terrain.window, sympy.S.Zero
    for coefficient, surplus, deficit in terrain.products:
        paid = _Z**deficit.power * sympy.exp(deficit.rate * _Z) * _density(law, U + _Z)
        if at is not None:
            paid = paid.xreplace({_Z: sympy.sympify(at)})
        else:
            paid = integral(paid, _Z, sympy.sympify(low), sympy.oo if high is None else sympy.sympify(high), _vouched)
        total += coefficient * U**surplus.power * sympy.exp(surplus.rate * U) * paid
    return total


def _density(law: Measure, x: Expr) -> Expr:
    return inverse_laplace(law.transform(_S, sympy.sympify), _S, x)


def _at(formula: Expr, u: Expr | int) -> Expr:
    return sympy.sympify(formula).xreplace({U: sympy.sympify(u)})


def _vouched(rate: Expr) -> bool:
    """Other conditions see to it that every integral converges."""
    return True
