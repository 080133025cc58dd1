"""Values for smooth claim laws, by inverting φ̂(s) = F(s)⁻¹ (C φ(0) − ω̂(s)) at any precision.

A limit x on the surplus adds e^(−sx) F(s)⁻¹ ω̂_x(s), which is inverted apart, at u − x, so that neither part has a
kink. Each part alone has poles at the roots on the right; they are taken out and added back as exponentials.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property

from flint import acb, acb_mat, arb, ctx

from symruin.maths.balls import ball
from symruin.maths.balls.agreement import agreed
from symruin.maths.balls.inversion import RULES, Rule
from symruin.maths.balls.precision import BITS_PER_DIGIT, working
from symruin.questions.question import Question
from symruin.solvers.base import Point
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates import ripples
from symruin.solvers.estimates.estimator import Estimator
from symruin.solvers.estimates.solvent import Solvent, Solvents
from symruin.solvers.estimates.symbol import Symbol, column, solved
from symruin.support.progress import tracked

Poles = list[tuple[acb, acb_mat]]  # each with its residue


class Bromwich(Estimator):
    def __init__(self, process: Process, question: Question) -> None:
        super().__init__(process, question)
        self._latest: dict[tuple[Point, int], arb] = {}

    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        """The costly transform serves every state, so the other states' values are kept for the next call."""
        known = self._latest
        if any((point, digits) not in known for point in points):
            others = range(len(self.process.starts)) if self.question.horizon is None and self.process.size <= 4 else []
            wanted = sorted({*points, *((u, state) for u, _ in points for state in others)})
            self._latest = known = {(point, digits): x for point, x in zip(wanted, self._estimates(wanted, digits))}
        return [known[point, digits] for point in points]

    def batches(self, points: Sequence[Point]) -> list[list[Point]]:
        """Each surplus has an inversion of its own, so little is lost by groups that double in size."""
        groups: dict[tuple[int, int], list[Point]] = {}
        ranks = {u: rank for rank, u in enumerate(sorted({u for u, _ in points}), 4)}
        for number, batch in enumerate(super().batches(points)):
            for point in batch:
                groups.setdefault((number, ranks[point[0]].bit_length()), []).append(point)
        return list(groups.values())

    def sketch(self, points: Sequence[Point]) -> list[float]:
        first, second = (self._attempt(method, 6, 0, list(points)) for method in (0, 1))
        agree = all(abs(a - b) < abs(a) / 1000 + (self.question.time_density and 1e-9) for a, b in zip(first, second))
        return [float(value) for value in first] if agree else super().sketch(points)

    def _estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        def attempt(method: int, aim: int, number: int, which: list[int]) -> list[arb]:
            return self._attempt(method, aim, number, [points[index] for index in which])

        if self.question.horizon is None:
            return agreed(attempt, len(points), digits, most=2 * digits + 330, rounds=6)
        return agreed(attempt, len(points), digits, most=digits + 70, rounds=4)

    def _attempt(self, method: int, digits: int, number: int, points: list[Point]) -> list[arb]:
        rule, horizon = RULES[method], self.question.horizon
        inner = digits if horizon is None else math.ceil(rule.cost * digits)
        guard = 64 + 32 * number + 16 * method + self.guard  # so no quadrature rule is shared
        with working(math.ceil(rule.cost * inner * BITS_PER_DIGIT) + guard):
            symbol, most = Symbol(self.process, self.question), ripples.worthwhile(self._ripples, digits)

            def rule_at(t: Fraction) -> Rule:
                ripple = ripples.needed([each.at(float(t)) for each in self._ripples], digits, most)
                return rule(ball(t), inner, self._waves(float(t), inner) + ripple + number * inner / 4)

            inverse, solvents = _Inverse(symbol, rule_at, self.tilt), Solvents(symbol, method)

            def at_discount(discount: acb) -> list[acb]:
                return inverse.values(discount, solvents.at(discount), points)

            if horizon is None:
                return [value.real for value in at_discount(acb(ball(self.question.discount)).mid())]
            waves = min(self._ringing * digits, self._switching * float(horizon)) + (2**number - 1) * digits / 2
            trusted = ripples.resolved(self._ripples, [float(u) for u, _ in points], digits, most)
            return self.in_time(method, digits, waves, most, at_discount, trusted)

    def _waves(self, u: float, digits: int) -> float:
        """The oscillations that φ makes up to u, in terms that have not yet died out."""
        alive = [b for a, b in self._near_poles if a * u < 1.5 * digits * math.log(10)]
        return max(alive, default=0) * u / (2 * math.pi)

    @cached_property
    def _near_poles(self) -> list[tuple[float, float]]:
        """Decay and frequency of the complex roots on the left, from Newton steps along the line of inversion.

        A method that does not resolve a slowly dying oscillation would drop it without notice, and so might both.
        """
        found = []
        with working(80 + 4 * self.process.size):
            symbol, means = Symbol(self.process, self.question), [float(s.law.mean) for s in self.process.streams]
            finite = [mean for mean in means if mean < math.inf] or [1.0]
            frequency, discount = 0.5 / max(finite), symbol.identity * ball(self.question.discount)
            while frequency < 200 / min(finite):
                s = acb(-self.tilt, frequency)
                value = symbol.matrix(s)
                root = s - 1 / solved(value - discount, symbol.slope(s, value)).trace()
                decay, height = -float(root.real + self.tilt), float(root.imag)
                if 0 < decay < height and abs(height - frequency) < 0.3 * frequency:
                    found.append((decay, height))
                frequency *= 1.2
        return found

    @cached_property
    def _switching(self) -> float:
        """Oscillations per unit time that the chain can cause, at most."""
        return max(-float(row[i]) for i, row in enumerate(self.process.moves)) / math.pi

    @cached_property
    def _ringing(self) -> float:
        """Oscillations per digit of decay, in the chain or in the claims."""
        with working(80 + 8 * self.process.size):
            roots = Symbol(self.process, self.question).generator.eig(algorithm="approx")
        pairs = [(-float(root.real), float(root.imag)) for root in roots] + self._near_poles
        return max([0.0, *(b / a for a, b in pairs if b > a > 1e-12 * self._switching)]) * math.log(10) / (2 * math.pi)


class _Inverse:
    """Inversion in u. What does not depend on the discount is computed once for each u."""

    def __init__(self, symbol: Symbol, rule_at: Callable[[Fraction], Rule], tilt: arb) -> None:
        self.symbol, self.rule_at, self.tilt = symbol, rule_at, tilt
        self._lines: dict[tuple[Fraction, Fraction], tuple[Rule, list[tuple[acb, acb_mat, acb_mat]]]] = {}

    def values(self, discount: acb, solvent: Solvent, points: list[Point]) -> list[acb]:
        symbol, cut = self.symbol, self.symbol.question.penalty.cut
        initial, late = solvent.initial(symbol), [] if cut is None else self._residues(discount, solvent, cut)
        early = [(root, -residue * (-root * ball(cut)).exp()) for root, residue in late]
        found: dict[Point, acb] = {}
        by_surplus: dict[Fraction, list[int]] = {}
        for u, state in points:
            by_surplus.setdefault(u, []).append(state)
        surpluses = list(by_surplus)
        for u in tracked(surpluses, "inverting in u") if discount.imag.is_zero() else surpluses:
            states = by_surplus[u]
            if u == 0:
                values = (symbol.starts * solved(symbol.premiums, initial)).entries()
                found |= {(u, state): values[state] for state in states}
                continue
            values = self._inverted(u, Fraction(0), discount, initial, early, states)
            if cut is not None and u > cut:
                rest = self._inverted(u - cut, cut, discount, initial * 0, [(r, -x) for r, x in late], states)
            else:
                growing = sum((x * (root * ball(u - (cut or 0))).exp() for root, x in late), initial * 0)
                rest = [(symbol.starts * growing)[state, 0] for state in states]
            found |= {(u, state): a - b for state, a, b in zip(states, values, rest)}
        return [found[point].mid() for point in points]

    def _residues(self, discount: acb, solvent: Solvent, cut: Fraction) -> Poles:
        """Of F⁻¹ ω̂_x at the roots. With V the null vectors, F(s)⁻¹ = E(s)⁻¹ (s − roots)⁻¹ V for an E regular there."""
        symbol, found = self.symbol, []
        values = [symbol.matrix(root) for root in solvent.roots]
        for j, (root, value) in enumerate(zip(solvent.roots, values)):
            if root.is_zero() and self.tilt.is_zero():
                continue  # the line passes to the right of it
            with working(2 * ctx.prec):
                step = (abs(root) + self.tilt).mid() * arb(2) ** (-ctx.prec // 2)
                slope = (symbol.matrix((root + step).mid()) - symbol.matrix(root)) / step
            rows = [
                vector
                * (
                    slope
                    if abs(root - other) < (step * abs(root) + step * step).sqrt()
                    else (value - far) / (root - other)
                )
                for other, vector, far in zip(solvent.roots, solvent.vectors, values)
            ]
            share = (solvent.vectors[j] * symbol.penalty(root, cut))[0, 0]
            right = column([share * int(i == j) for i in range(len(rows))])
            found.append((root, solved(acb_mat([row.entries() for row in rows]), right)))
        return found

    def _inverted(
        self, t: Fraction, shift: Fraction, discount: acb, initial: acb_mat, poles: Poles, states: list[int]
    ) -> list[acb]:
        """The inverse at t of F⁻¹ (initial − ω̂ at this shift), less the poles."""
        symbol = self.symbol
        if (t, shift) not in self._lines:
            rule = self.rule_at(t)
            nodes = [(node - self.tilt).mid() for node in rule.nodes]
            self._lines[t, shift] = rule, [(s, *symbol.both(s, shift)) for s in nodes]
        rule, line = self._lines[t, shift]
        shifted, scale = symbol.identity * discount, (-self.tilt * ball(t)).exp()

        def transform(s: acb, matrix: acb_mat, penalty: acb_mat) -> list[acb]:
            value = solved(matrix - shifted, initial - penalty)
            for root, residue in poles:
                value -= residue / (s - root)
            return (symbol.starts * value).entries()

        upper = list(zip(*(transform(*node) for node in line)))
        if discount.imag.is_zero():
            return [acb(rule.invert(upper[state]) * scale) for state in states]
        lower = list(zip(*(transform(*(part.conjugate() for part in node)) for node in line)))
        return [rule.invert_complex(upper[state], lower[state]) * scale for state in states]
