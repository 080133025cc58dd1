"""φ(u) = (1/π) Im ∫ e^(su) φ̂(s) ds, enclosed along a path that provably crosses no pole.

φ is bounded and has a continuous derivative for u > 0, so the formula holds on the line Re s = σ for any σ > 0. With
light tails φ = O(e^(−γu)) by Lundberg's inequality, and any σ > −γ serves. The path goes up that line to a corner
σ + iR', and from there along a ray that leans to the left by an angle α.

Between the line and the ray Im s ≥ R', and s lies in the half-plane Re(s e^(−iα)) ≥ κ whose edge is the ray. There each
law's transform is analytic and has a bound, which gives B ≥ ‖C⁻¹ (F(s) − C s)‖ and W ≥ ‖s C⁻¹ ω̂(s)‖. The corner is at
least as high as R = 2B. So F(s) = C s (I + E) with ‖E‖ ≤ 1/2 in all that wedge: F is regular, and

    ‖φ̂(s)‖ ≤ 2 (‖φ(0)‖ + W / Im s) / Im s.

By Cauchy's theorem and Jordan's lemma the ray may then replace the line, whatever the number of states. From a point s
of the ray on, the integral is at most that bound times e^(u Re s) / (u sin α).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import acb, acb_mat, arb, ctx

from symruin.laws.continuation import height
from symruin.maths.balls import ball
from symruin.maths.balls.precision import TooWide, working
from symruin.questions.question import Question
from symruin.solvers.base import Point, Solver
from symruin.solvers.continuous.process import Process
from symruin.solvers.contour.initial import initial
from symruin.solvers.contour.panels import Panel, Paver, rounded
from symruin.solvers.contour.system import System, norm
from symruin.solvers.estimates.bromwich import Bromwich
from symruin.solvers.estimates.solvent import by_newton
from symruin.solvers.estimates.symbol import Symbol
from symruin.support.errors import UndecidedError
from symruin.support.progress import tracked

if TYPE_CHECKING:
    from symruin.forms.solution import Solution


class ContourSolver(Solver):
    spare_bits = 256

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question, self._estimator = process, question, Bromwich(process, question)

    def notes(self) -> list[str]:
        return self.process.notes()

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        return self.process.fractions(self.question, points)

    def solution(self) -> Solution:
        return self._estimator.solution()

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        surpluses = [u for u, _ in points if u > 0]
        far = max(math.ceil(max(surpluses, default=0) / self.process.unit), 1).bit_length()
        bits = ctx.prec - 44 + 2 * far + self.process.guard  # F and the value both fall like powers of 1 / u
        with working(bits + 48 + bits // 8):
            symbol = Symbol(self.process, self.question)
            system, guess = System(symbol), by_newton(symbol, acb(ball(self.question.discount)).mid())
            start = initial(system, guess)
            at_zero = (symbol.starts * symbol.premiums.inv() * start).entries()
            path = _Path(system, start, guess.roots, self._estimator.tilt, surpluses, bits) if surpluses else None
            return [
                path.value(ball(u), state) if path and u else at_zero[state].real
                for u, state in tracked(points, "integrating along the path")
            ]


class _Path:
    def __init__(
        self, system: System, start: acb_mat, roots: list[acb], tilt: arb, surpluses: list[Fraction], bits: int
    ) -> None:
        self.system, self.bits = system, bits
        if not 1e-100 < min(surpluses) <= max(surpluses) < 1e100:
            raise UndecidedError("this could not be certified: u must lie between 1e-100 and 1e100")
        gap, apex = rounded(1 / float(max(surpluses))), -system.usable(tilt, float(max(surpluses)))
        while any(abs(root.real - apex - gap) < gap / 2 for root in roots):  # φ̂ is regular there, but F is not
            gap /= 2
        self.line, slope = arb(apex) + gap, rounded(math.tan(system.angle / 4))
        self.turn, paver = arb(slope).atan(), Paver(system, start, apex, bits)
        least = next((r for r in (gap * 1.25**n for n in range(4000)) if self._dominates(acb(self.line, r))), None)
        if least is None:
            raise TooWide
        self.panels: list[Panel] = []
        self._extend(paver, acb(0, 1), gap, least, "proving the path up")
        corner = self._end
        if not self._dominates(corner):
            raise TooWide
        top = float(corner.imag) + bits * math.log(2) / float(min(surpluses)) / slope
        self._extend(paver, acb(-slope, 1), float(corner.imag), top, "proving the path to the left")
        penalty = system.beside_premiums(system.bounds(self.turn, height(corner, self.turn)))[1]
        self._rest = 2 * (norm(system.symbol.premiums.inv() * start) + penalty / self._end.imag) / self._end.imag

    def _extend(self, paver: Paver, direction: acb, first: float, top: float, what: str) -> None:
        """Up to Im s ≥ top. Each doubling from `first` on is about the same work."""
        for n in tracked(range(max(math.ceil(math.log2(top / first)), 0), -1, -1), what):
            self.panels += paver.along(self._end, direction, 1.001 * top / 2**n - float(self._end.imag))

    @property
    def _end(self) -> acb:
        return self.panels[-1].centre + self.panels[-1].step if self.panels else acb(self.line)

    def _dominates(self, corner: acb) -> bool:
        bounds = self.system.bounds(self.turn, height(corner, self.turn))
        return all(x.is_finite() for x in bounds) and corner.imag > 2 * self.system.beside_premiums(bounds)[0]

    def value(self, u: arb, state: int) -> arb:
        negligible = (self.line * u).exp() * arb(2) ** -self.bits
        rest = self._rest * (u * self._end.real).exp() / (u * self.turn.sin())
        return (sum(panel.integral(u, state, negligible) for panel in self.panels) + arb(0, rest.upper())) / arb.pi()
