"""Mixtures and combinations of laws."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, arb

from symruin.laws.base import Formula, Law, Lift, Measure, Phases, Rational, Rounding, measure_of
from symruin.laws.continuation import Continuation, Mixed
from symruin.laws.given import checked_law
from symruin.maths.balls import ball
from symruin.maths.balls.negativity import negative_point
from symruin.maths.exact import ratios
from symruin.maths.exact.matrices import dot
from symruin.maths.exact.scalars import ZERO, Scalar, Vector, sign, symbols_in, tidy
from symruin.reading import checks, sums
from symruin.reading.labels import check_beside
from symruin.support import limits
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Rel

    from symruin.maths.floats.sums import Floats


class Mixture(Law):
    """The law with density Σ weights[i] · (density of parts[i]).

    A weight may be negative where the density stays non-negative.

    >>> import symruin as sr
    >>> sr.Mixture([2, -1], [sr.Exponential(rate=1), sr.Exponential(rate=2)]).mean
    Fraction(3, 2)
    """

    weights: Vector
    parts: tuple[Law, ...]

    def __init__(self, weights: object, parts: object) -> None:
        shares = sums.shares(weights, "weights", checks.exact)
        laws = checks.vector(parts, "parts", checked_law)
        check_beside(weights, parts, "weights", "the parts")
        if len(shares) != len(laws):
            raise InputError(f"there are {len(shares)} weights for {len(laws)} parts", "weights")
        orders = (rational.order for law in laws if (rational := measure_of(law).rational))
        limits.at_most(sum(orders), limits.PHASES, "phases", "parts")
        infinite = any(law.mean == math.inf for share, law in zip(shares, laws) if share != 0)
        mean = math.inf if infinite else dot(shares, (law.mean for law in laws))
        self._describe({"weights": shares, "parts": laws}, mean=mean)
        if not self.free_symbols and (point := MixtureMeasure(self).negative_point()) is not None:
            raise InputError(f"they make the density negative, near x = {float(point):.6g}", "weights")

    def _measured(self) -> Measure:
        return MixtureMeasure(self)


class MixtureMeasure(Measure[Mixture]):
    def __init__(self, law: Mixture) -> None:
        super().__init__(law)
        self.weights, self.parts = law.weights, [measure_of(part) for part in law.parts]
        self.weighted = [(weight, part) for weight, part in zip(self.weights, self.parts) if weight != 0]
        self.signed = any(sign(weight) == -1 for weight in self.weights)
        used = [part for _, part in self.weighted]
        self.heavy = any(part.heavy for part in used)
        self.smooth, self.rigorous = all(x.smooth for x in self.parts), all(x.rigorous for x in self.parts)
        self.known = all(part.known for part in self.parts)
        if len(orders := [part.rational.order for part in self.parts if part.rational]) == len(self.parts):
            self.rational = Rational(self, sum(orders))
        if not law.free_symbols:
            self.kinks = tuple(sorted({x for part in used for x in part.kinks}))
            self.top, self.moments = max(part.top for part in used), min(part.moments for part in used)
        if all(part.atoms for part in used) and not law.free_symbols:
            self.atoms = {x: self.atom(x) for x in self.kinks}

    def negative_point(self) -> Fraction | float | None:
        if not self.signed:
            return None
        if self.rational:
            transform = self.transform(ratios.variable(), ratios.constant)
            return negative_point(transform.top, transform.bottom)
        import numpy as np

        scale = min(1e300, *(float(part.mean) for part in self.parts))
        edges = np.append(0, scale * np.geomspace(1e-3, 1e4, 4000))
        tails = np.append(1, self.tail_means(edges))
        rises = np.flatnonzero((np.diff(tails) > 1e-7 * abs(tails[1:])) & (abs(tails[1:]) > 1e-250))
        return edges[rises[0]] if rises.size else None

    def tail(self, x: Fraction) -> arb:
        return sum(ball(weight) * part.tail(x) for weight, part in self.weighted)

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        return sum(ball(weight) * part.tail_near(x, piece) for weight, part in self.weighted)

    def layer(self, low: Scalar, high: Scalar | None) -> Scalar:
        if self.signed:
            return super().layer(low, high)
        reached = [(w, part) for w, part in self.weighted if symbols_in((part.law, low)) or low < part.top]
        return sum(weight * part.layer(low, high) for weight, part in reached)

    def layer_ball(self, low: Fraction, high: Fraction | None) -> arb:
        return sum(ball(weight) * part.layer_ball(low, high) for weight, part in self.weighted)

    def atom(self, x: Fraction) -> Scalar:
        return sum((weight * part.atom(x) for weight, part in self.weighted), ZERO)

    def tail_transform(self, s: acb, shift: Fraction = ZERO) -> acb:
        return sum(ball(weight) * part.tail_transform(s, shift) for weight, part in self.weighted)

    def _integral(self, s: acb, shift: Fraction) -> acb:
        assert self.rational
        return self.rational.integral(s, shift)

    def generating(self, rate: arb) -> arb:
        if self.signed and self.rational:  # a part may cancel, and its divergence with it
            return 1 + rate.mid() * super().tail_transform(acb(rate.neg(exact=True))).real
        return sum(ball(weight) * part.generating(rate) for weight, part in self.weighted)

    def diverges(self, rate: arb) -> bool:
        return super().diverges(rate) if self.signed else any(part.diverges(rate) for _, part in self.weighted)

    def mean_doubt(self, bits: int) -> arb:
        return sum(abs(ball(weight)) * part.mean_doubt(bits) for weight, part in self.weighted)

    def tail_means(self, edges: Floats) -> Floats:
        return sum((float(weight) * part.tail_means(edges) for weight, part in self.weighted), 0 * edges[1:])

    def tail_bounds(self, step: Fraction, count: int) -> tuple[Floats, Floats]:
        import numpy as np

        parts = [(float(weight), part.tail_bounds(step, count)) for weight, part in self.weighted]
        rounding = 2**-51 * len(parts) * sum(abs(weight) for weight, _ in parts)
        low, high = (sum(w * ends[side if w > 0 else 1 - side] for w, ends in parts) for side in (0, 1))
        return np.asarray(low) - rounding, np.asarray(high) + rounding

    def sample(self, generator: Generator, count: int) -> Floats | None:
        import numpy as np

        if self.signed:
            return None
        counts = generator.multinomial(count, [float(weight) for weight in self.weights])
        draws = [draw for part, n in zip(self.parts, counts) if (draw := part.sample(generator, n)) is not None]
        return None if len(draws) < len(counts) else generator.permutation(np.concatenate(draws))

    def tilted(self, rate: Fraction, rounded: Rounding) -> Law:
        shares = [rounded(ball(weight) * part.generating(ball(rate))) for weight, part in self.weighted]
        return Mixture([x / sum(shares) for x in shares], [part.tilted(rate, rounded) for _, part in self.weighted])

    def transform(self, s: Formula, lift: Lift) -> Formula:
        return sum(lift(weight) * part.transform(s, lift) for weight, part in zip(self.weights, self.parts))

    @property
    def phases(self) -> Phases | None:
        return None if self.signed or not all(part.phases for part in self.parts) else self.signed_phases

    @property
    def signed_phases(self) -> Phases | None:
        blocks = [phases for part in self.parts if (phases := part.signed_phases)]
        if len(blocks) < len(self.parts):
            return None
        initial = tuple(tidy(w * p) for w, block in zip(self.weights, blocks) for p in block.initial)
        rows: list[Vector] = []
        for block in blocks:
            before, after = len(rows), len(initial) - len(rows) - len(block.rates)
            rows += [(ZERO,) * before + row + (ZERO,) * after for row in block.rates]
        return Phases(initial, tuple(rows))

    @cached_property
    def continuation(self) -> Continuation | None:
        parts = [(weight, part.continuation) for weight, part in self.weighted if part.continuation]
        return Mixed(parts) if len(parts) == len(self.weighted) else None

    def conditions(self) -> list[Rel]:
        own = checks.open_conditions([self.mean]) if self.signed else checks.open_conditions((), self.weights)
        return own + [condition for part in self.parts for condition in part.conditions()]
