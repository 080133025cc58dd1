"""A whole curve from a hyperbola: its windows serve float64 arrays and reference values alike.

Points that it cannot back are left to the inversion on a line.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import acb, arb

from symruin.laws.continuation import WIDEST
from symruin.maths.balls import ball
from symruin.maths.balls.agreement import spread
from symruin.maths.balls.precision import BITS_PER_DIGIT, accuracy, bits_for, working
from symruin.questions.question import Question
from symruin.solvers.base import Point
from symruin.solvers.continuous.process import Process
from symruin.solvers.contour.hyperbola import Hyperbola, Window
from symruin.solvers.contour.system import System
from symruin.solvers.estimates.bromwich import Bromwich, obstacle
from symruin.solvers.estimates.solvent import Solvents
from symruin.solvers.estimates.symbol import Symbol
from symruin.support.errors import UndecidedError

if TYPE_CHECKING:
    from symruin.maths.floats.sums import Floats, Mask

_FEW = 8  # fewer surpluses are left to the line, which needs no care about poles
_FLOAT_BITS = 49
_MOST_BITS, _MOST_EXTRA_BITS = 500, 220
_LARGEST_BOUND = 2**5  # of a law's transform in the sector, beside that on the right


def curve(process: Process, question: Question) -> Curve | str:
    return obstacle(process, question) or (Curve(process, question) if process.streams else "there are no claims")


class Curve(Bromwich):
    def __init__(self, process: Process, question: Question) -> None:
        super().__init__(process, question)
        self._laid: deque[Hyperbola] = deque(maxlen=4)
        self._origin: list[arb] = []  # φ(0) for each state
        # A narrow sector needs more nodes, and a law known only by its density more points for each.
        angle = min(stream.law.continuation.angle for stream in process.streams if stream.law.continuation)
        self._worthwhile = _FEW * (WIDEST / angle) ** 2  # the fewest surpluses for a new hyperbola

    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        found = self._shared(points, digits)
        if rest := [point for point in points if point not in found]:
            found.update(zip(rest, super().estimates(rest, digits)))
        return [found[point] for point in points]

    def sketch(self, points: Sequence[Point]) -> list[float]:
        found = {point: float(value) for point, value in (self._shared(points, 4) | self.fractions(points)).items()}
        if rest := [point for point in points if point not in found]:
            found.update(zip(rest, super().sketch(rest)))
        return [found[point] for point in points]

    def _shared(self, points: Sequence[Point], digits: int) -> dict[Point, arb]:
        """The values to which a hyperbola gives all these digits."""
        found: dict[Point, arb] = {}
        bits, (low, high) = bits_for(digits) - 6, self._range
        for state in {state for _, state in points}:
            inside = sorted({u for u, own in points if own == state and low <= u <= high})
            for window, span in self._cover([float(u) for u in inside], state, bits):
                with working(bits + 64):
                    found |= {(u, state): window.at(u) for u in inside[span]}
        found |= {(Fraction(0), state): value for state, value in enumerate(self._origin)}
        return {point: value for point, value in found.items() if accuracy(value) >= bits}

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        import numpy as np

        (x, which), (low, high) = np.unique(u, return_inverse=True), self._range
        values, doubtful = np.zeros(len(x)), np.ones(len(x), bool)
        inside = slice(np.searchsorted(x, low), np.searchsorted(x, high))
        for window, span in self._cover(x[inside].tolist(), state, _FLOAT_BITS):
            values[inside][span], doubtful[inside][span] = _in_floats(window, x[inside][span])
        if self._origin and accuracy(origin := self._origin[state]) >= _FLOAT_BITS and origin > 1e-290:
            values[x == 0], doubtful[x == 0] = float(origin), False
        for value in self.ends.fractions([(Fraction(0), state)]).values():
            values[x == 0], doubtful[x == 0] = float(value), False
        return values[which], doubtful[which]

    @property
    def _range(self) -> tuple[float, float]:
        unit = float(self.process.unit)
        return max(unit * 1e-12, 1e-200), min(unit * 1e15, 1e200)

    def _cover(self, surpluses: list[float], state: int, bits: int) -> list[tuple[Window, slice]]:
        """Windows with these correct bits, each with the rising surpluses that it holds. Some may be left out.

        The error is absolute, so where the values are small a finer hyperbola is laid for those alone.
        """
        found: list[tuple[Window, slice]] = []
        pending, aim = [slice(0, len(surpluses))] * bool(surpluses), bits + 12
        while pending and aim <= min(bits + _MOST_EXTRA_BITS, _MOST_BITS):
            low, high = surpluses[pending[0].start], surpluses[pending[-1].stop - 1]
            known = [h for h in self._laid if h.bits >= aim and h.low <= low and high <= h.high]
            waiting = sum(span.stop - span.start for span in pending)
            if not known and waiting * (4 if found else 1) < self._worthwhile:  # a further one spans less
                break
            if not (hyperbola := known[0] if known else self._new(low, high, aim)):
                self._worthwhile = math.inf
                break
            places = [place for span in pending for place in hyperbola.places(surpluses, span)]
            pending, worst = [], float(bits)
            for window, (*_, span) in zip(hyperbola.windows([place[:2] for place in places], state), places):
                if (good := window.bits) >= bits + 1:
                    found.append((window, span))
                else:
                    pending, worst = [*pending, span], min(worst, good)
            aim = hyperbola.bits + (math.ceil(bits - worst) + 8 if worst > 2 else 100)
        return found

    def _new(self, low: float, high: float, bits: int) -> Hyperbola | None:
        far = max(math.ceil(high / self.process.unit), 1).bit_length()
        with working(bits + 36 + far + self.guard), suppress(UndecidedError, ZeroDivisionError):
            symbol, discount = Symbol(self.process, self.question), acb(ball(self.question.discount)).mid()
            system, solvents = System(symbol), [Solvents(symbol, method).at(discount) for method in (0, 1)]
            starts = [solvent.initial(symbol) for solvent in solvents]
            first, second = ((symbol.starts * (symbol.at_zero * k + symbol.creeping)).entries() for k in starts)
            self._origin = [spread(a.real.mid(), [b.real], bits / BITS_PER_DIGIT) for a, b in zip(first, second)]
            rate = system.usable(self.tilt, high)
            limits = [bound * _LARGEST_BOUND for bound in system.bounds(arb(0), arb(-rate))]
            for turn in (system.angle * 0.6**n for n in range(8)):
                bounds = system.bounds(arb(turn), -rate * arb(turn).cos())
                if all(bound < limit for bound, limit in zip(bounds, limits)):
                    hyperbola = Hyperbola(system, 0.48 * turn, rate, low, high, bits)
                    if hyperbola.lay(starts, solvents[0].roots):
                        self._laid.append(hyperbola)
                        return hyperbola
        return None


def _in_floats(window: Window, u: Floats) -> tuple[Floats, Mask]:
    """The values, and a mask of those that may have under 14 digits."""
    import numpy as np

    z, terms = (u - window.centre) / window.radius, np.array(window.polynomial.coeffs(), float)[::-1]
    value = np.polyval(terms, z)
    rounding = 2.0**-52 * np.polyval(abs(terms) * np.arange(len(terms), 0, -1), abs(z))
    doubtful = ~((rounding + float(window.error) < 5e-15 * value) & (value > 1e-290))
    if window.rate:
        coarse, slope = np.round(z * 2**26) / 2**26, -window.rate * window.radius  # so that their product is exact
        with np.errstate(over="ignore", invalid="ignore"):
            value *= np.exp(slope * coarse) * np.exp(slope * (z - coarse))
    return value, doubtful | ~(value > 1e-290)
