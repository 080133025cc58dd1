"""Mixtures and combinations of laws."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import acb, arb

from symruin import limits
from symruin.arithmetic import checks, ratios
from symruin.arithmetic.balls import ball
from symruin.arithmetic.matrices import dot
from symruin.arithmetic.negativity import negative_point
from symruin.arithmetic.scalars import ZERO, Scalar, Vector, sign, tidy
from symruin.errors import InputError
from symruin.laws.base import Law, Lift, Phases, checked_law

if TYPE_CHECKING:
    from symruin.arithmetic.floats import Floats


class Mixture(Law):
    """The law with density Σ weights[i] · (density of parts[i]).

    A weight may be negative where the density stays non-negative.
    """

    weights: Vector
    parts: tuple[Law, ...]

    def __init__(self, weights: object, parts: object) -> None:
        shares = checks.vector(weights, "weights")
        laws = checks.vector(parts, "parts", checked_law)
        if len(shares) != len(laws):
            raise InputError(f"there are {len(shares)} weights for {len(laws)} parts", "weights")
        checks.sums_to(shares, 1, "weights")
        order = sum(law._order for law in laws)
        limits.at_most(order, limits.PHASES, "phases", "parts")
        used = [law for share, law in zip(shares, laws) if share != 0]
        self._describe(
            {"weights": shares, "parts": laws},
            mean=math.inf if any(law.mean == math.inf for law in used) else dot(shares, (law.mean for law in laws)),
            _order=order,
            _heavy=any(law._heavy for law in used),
            **{
                name: all(getattr(law, name) for law in laws)
                for name in ("_rational", "_smooth", "_rigorous", "_known")
            },
        )
        if not self.free_symbols:
            kinks = tuple(sorted({x for law in used for x in law._kinks}))
            self.__dict__.update(_kinks=kinks, _top=max(x._top for x in used), _moments=min(x._moments for x in used))
            if self._signed and (point := self._negative_point()) is not None:
                raise InputError(f"they make the density negative, near x = {float(point):.6g}", "weights")

    def _negative_point(self) -> Fraction | float | None:
        if self._rational:
            transform = self._transform(ratios.variable(), ratios.constant)
            return negative_point(transform.top, transform.bottom)
        import numpy as np

        scale = min(1e300, *(float(part.mean) for part in self.parts))
        edges = np.append(0, scale * np.geomspace(1e-3, 1e4, 4000))
        tails = np.append(1, self._tail_means(edges))
        rises = np.flatnonzero((np.diff(tails) > 1e-7 * abs(tails[1:])) & (abs(tails[1:]) > 1e-250))
        return edges[rises[0]] if rises.size else None

    def _weighted(self) -> list[tuple[Scalar, Law]]:
        return [(weight, part) for weight, part in zip(self.weights, self.parts) if weight != 0]

    def _tail(self, x: Fraction) -> arb:
        return sum(ball(weight) * part._tail(x) for weight, part in self._weighted())

    def _atom(self, x: Fraction) -> Fraction:
        return sum((weight * part._atom(x) for weight, part in self._weighted()), ZERO)

    def _tail_transform(self, s: acb, shift: Fraction = ZERO) -> acb:
        return sum(ball(weight) * part._tail_transform(s, shift) for weight, part in self._weighted())

    def _generating(self, rate: arb) -> arb:
        if self._signed and self._rational:  # a part may cancel, and its divergence with it
            return 1 + rate.mid() * Law._tail_transform(self, acb(rate.neg(exact=True))).real
        return sum(ball(weight) * part._generating(rate) for weight, part in self._weighted())

    def _diverges(self, rate: arb) -> bool:
        return super()._diverges(rate) if self._signed else any(part._diverges(rate) for _, part in self._weighted())

    def _mean_doubt(self, bits: int) -> arb:
        return sum(abs(ball(weight)) * part._mean_doubt(bits) for weight, part in self._weighted())

    def _tail_means(self, edges: Floats) -> Floats:
        return sum((float(weight) * part._tail_means(edges) for weight, part in self._weighted()), 0 * edges[1:])

    def _sample(self, generator: Any, count: int) -> Floats | None:
        import numpy as np

        if self._signed:
            return None
        counts = generator.multinomial(count, [float(weight) for weight in self.weights])
        draws: list[Any] = [part._sample(generator, n) for part, n in zip(self.parts, counts)]
        return None if any(draw is None for draw in draws) else generator.permutation(np.concatenate(draws))

    def _tilted(self, rate: Fraction, rounded: Callable[[arb], Fraction]) -> Law:
        shares = [rounded(ball(weight) * part._generating(ball(rate))) for weight, part in self._weighted()]
        return Mixture([x / sum(shares) for x in shares], [part._tilted(rate, rounded) for _, part in self._weighted()])

    @property
    def _signed(self) -> bool:
        return any(sign(weight) == -1 for weight in self.weights)

    def _transform(self, s: Any, lift: Lift) -> Any:
        return sum(lift(weight) * part._transform(s, lift) for weight, part in zip(self.weights, self.parts))

    def _phases(self) -> Phases:
        if self._signed:
            raise InputError("a mixture with a negative weight has no phases; write it as a phase-type law")
        blocks = [part._phases() for part in self.parts]
        initial = tuple(tidy(w * p) for w, block in zip(self.weights, blocks) for p in block.initial)
        rows: list[Vector] = []
        for block in blocks:
            before, after = len(rows), len(initial) - len(rows) - len(block.rates)
            rows += [(ZERO,) * before + row + (ZERO,) * after for row in block.rates]
        return Phases(initial, tuple(rows))

    def _conditions(self) -> list[Any]:
        own = checks.open_conditions([self.mean]) if self._signed else checks.open_conditions((), self.weights)
        return own + [condition for part in self.parts for condition in part._conditions()]
