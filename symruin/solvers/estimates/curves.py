"""Whole curves in u, in float64, for any claim laws that have a tail function.

The laws are binned once for each grid. One Fourier transform then gives the curve for a discount, and Euler's summation
over some thirty discounts gives a horizon (Abate and Whitt, 1995). Each grid has about half the step of the one before,
but shares no node with it and inverts on another line, so that they have no error in common.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import acb

from symruin.laws.base import Measure
from symruin.maths.balls.precision import working
from symruin.maths.floats.fourier import Array, Circle
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates import crossings, ripples
from symruin.solvers.estimates.binned import Binned
from symruin.solvers.estimates.following import Following
from symruin.solvers.estimates.grid import Grid
from symruin.solvers.estimates.solvent import Solvent, Solvents
from symruin.solvers.estimates.symbol import Symbol
from symruin.support.errors import UndecidedError
from symruin.support.progress import tracked

_AVERAGED = 11  # partial sums in Euler's mean, less one
_FEWEST_TERMS, _MOST_TERMS = 16, 1024


@dataclass(frozen=True)
class Curve:
    """By node and state, at (offset + n) · step and times e^(tilt · u). `doubt` is error that no grid shows."""

    step: float
    values: Array
    doubt: Array
    tilt: float = 0
    offset: float = 0
    terms: int = 0  # of the series in time

    def read(self, u: Array, tilt: float) -> tuple[Array, Array, Array]:
        """The values by cubic interpolation, their doubt, and what a kink near by could add: all times e^(tilt · u)."""
        at, last = u / self.step - self.offset, len(self.values) - 1
        first = np.clip(at.astype(int) - 1, 0, last - 3)
        weights = [np.prod([(at - first - m) / (n - m) for m in range(4) if m != n], axis=0) for n in range(4)]
        scale = np.exp(np.clip((tilt - self.tilt) * u, -600, 600))[:, None]
        values = sum(weight[:, None] * self.values[first + n] for n, weight in enumerate(weights))
        around = self.values[np.clip(first - 2, 0, last - 7) + np.arange(8)[:, None]]
        doubt = np.max([self.doubt[first + n] for n in range(4)], axis=0)
        return values * scale, doubt * scale, abs(np.diff(around, 4, axis=0)).max(axis=0) * scale


class Curves:
    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question, self.horizon = process, question, float(question.horizon or 0)
        self.starts = np.array(process.starts, float).T

    def ultimate(self, step: float, cells: int) -> Curve:
        discount = float(self.question.discount)
        with working(64 + self.process.guard):
            symbol, tilt = self._binned(step, cells, discount)
            values = self._discounted(symbol, Following(symbol), discount, step, Circle(cells + 1, tilt * step, 5))
        return Curve(step, values, np.full_like(values, 1e-12 * abs(values).max()), tilt)

    def solvent(self) -> Solvent:
        """Nearly the roots on the right, from laws binned near their own scale."""
        symbol, _ = self._symbol(float(self.process.unit) / 2**12, 2**15)
        return Solvents(symbol, 0).at(acb(float(self.question.discount)))

    def inverted(self, step: float, cells: int, terms: int, line: float, rough: bool = False) -> Curve:
        """Later times leak into the result with the weight e^(−line). A `rough` curve's doubt leaves out ripples."""
        terms = max(terms, self._fewest_terms)
        nodes = (line + 2j * math.pi * np.arange(terms + _AVERAGED + 1)) / (2 * self.horizon)
        weights = np.array([_euler(terms * share // 8, len(nodes)) for share in (8, 7, 6, 5)])
        weights = np.vstack([weights if self.question.time_density else weights / nodes, weights[0]])
        sums, discount = np.zeros((len(weights), cells + 1, len(self.process.starts))), float(self.question.discount)
        with working(64 + self.process.guard):
            symbol, tilt = self._binned(step, cells, discount + nodes[0].real)
            solvents, circle = Following(symbol), Circle(cells + 1, tilt * step, 3, real=False)
            for k in tracked(range(len(nodes)), "inverting in time"):
                values = self._discounted(symbol, solvents, discount + nodes[k], step, circle)
                sums += (weights[:, k, None, None] * values).real
                if k == 0:
                    noise = 1e-15 * abs(weights[0, 0]) * abs(values).max() * np.geomspace(4, 3e3, cells + 1)[:, None]
        found = [] if rough else self._ripples
        missed = ripples.missed(found, terms / 2, self.horizon, not self.question.time_density)
        doubt = 2 * abs(sums[1:-1] - sums[0]).max(axis=0) + missed * abs(sums[-1]) + noise
        scale = math.exp(line / 2) / self.horizon
        return Curve(step, sums[0] * scale, doubt * scale, tilt, terms=terms)

    def crossed(self, step: float, cells: int) -> Curve:
        earned = float(self.process.premiums[0]) * self.horizon
        if earned > 8 * step:  # so that 0 is a node, and the error a smooth function of the step
            step, cells = earned / math.floor(earned / step), cells + 1
        offset, values = crossings.ruin(self.process, self.question, step, cells)
        noise = 2e-14 * crossings.events(self.process, self.question) * abs(values).max()
        return Curve(step, values @ self.starts, np.full_like(values @ self.starts, noise), offset=offset)

    @cached_property
    def prefers_crossings(self) -> bool:
        """Whether they apply, and the time of ruin has kinks or ripples that an inversion would find hard."""
        applies = not self.question.time_density and len(set(self.process.premiums)) == 1
        if not applies or not 0 < (claims := crossings.pace(self.process, self.question) * self.horizon) < 2000:
            return False
        if claims < 20 and not all(stream.law.smooth for stream in self.process.streams):
            return True
        return ripples.missed(self._ripples, _FEWEST_TERMS / 2, self.horizon, True) > 1e-7 * self.horizon

    def terms_for(self, digits: float) -> int:
        """As many as the claims' ripples call for, within reason."""
        terms, integrated = _FEWEST_TERMS, not self.question.time_density
        while terms < 128 and ripples.missed(self._ripples, terms / 2, 1, integrated) > 10**-digits:
            terms *= 2
        return terms

    @cached_property
    def _fewest_terms(self) -> int:
        """Enough to pass the frequencies at which the chain still rings at the horizon."""
        roots = np.linalg.eigvals(np.array(self.process.generator, float)) * self.horizon
        return _FEWEST_TERMS + min(math.ceil(roots.imag[roots.real > -25].max() / 2), _MOST_TERMS)

    @cached_property
    def _ripples(self) -> list[ripples.Ripple]:
        """The flow of ruins is a mean of the claims' tails, which blunts a ripple that is shorter than they are.

        Once the slowest is resolved, kinks show as slow convergence. A jump of the density does not, so that keeps all.
        """
        found, penalty = ripples.ripples(self.process, self.horizon), self.question.penalty
        if self.question.time_density:
            return found
        band = math.inf if penalty.most is None else penalty.most - penalty.floor
        width = float(min(band, penalty.cut or math.inf, *(float(s.law.mean) for s in self.process.streams)))
        return [replace(r, endless=False, strength=r.strength * min(1, 4 / r.frequency / width)) for r in found]

    def _symbol(self, step: float, cells: int) -> tuple[Symbol, dict[Measure, Binned]]:
        laws = {law: Binned(law, step, cells) for law in {stream.law for stream in self.process.streams}}
        process = replace(self.process, streams=tuple(replace(s, law=laws[s.law]) for s in self.process.streams))
        return Symbol(process, self.question), laws

    def _binned(self, step: float, cells: int, discount: float) -> tuple[Symbol, float]:
        """The process on the grid, and the rate at which its values decay."""
        process, (symbol, laws) = self.process, self._symbol(step, cells)
        if any(law.heavy for law in laws) or (discount == 0 and self.process.trend <= 0):
            return symbol, 0
        moves, premiums = np.array(process.moves, float), np.diag(np.array(process.premiums, float))
        jumps = [
            (laws[s.law], np.outer(np.array(s.rates, float), np.array(s.restart, float))) for s in self.process.streams
        ]

        def is_below(rate: float) -> bool:
            growths = [min(law.growth(rate), 1e100) * jump for law, jump in jumps]
            return bool(np.linalg.eigvals(sum(growths, moves - rate * premiums)).real.max() < discount)

        low, high = 0.0, 1 / (step * cells)
        while high * step < 1 and is_below(high):
            low, high = high, 4 * high
        while (high - low) * step * cells > 0.5:
            low, high = (middle, high) if is_below(middle := (low + high) / 2) else (low, middle)
        return symbol, low

    def _discounted(self, symbol: Symbol, solvents: Following, discount: complex, step: float, circle: Circle) -> Array:
        grid = Grid(symbol, acb(discount), solvents.at(discount), Fraction(step), circle.count - 1, 0)
        try:
            return grid.by_ladder(circle) @ self.starts
        except np.linalg.LinAlgError:
            raise UndecidedError("the roots in the right half-plane could not be told apart") from None


def _euler(terms: int, length: int) -> Array:
    """The weights of an alternating series: the binomial mean of its partial sums from `terms` on."""
    fading = 1 - np.cumsum([math.comb(_AVERAGED, j) for j in range(_AVERAGED)]) / 2**_AVERAGED
    weights = np.concatenate([[0.5], np.ones(terms), fading, np.zeros(length - terms - _AVERAGED - 1)])
    return weights * (-1) ** np.arange(length)
