"""The adjustment coefficient and what follows from it, after Ng and Yang (2005)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import acb, arb, arb_mat, ctx

from symruin import reference
from symruin.analysis.ratio_range import Ratio
from symruin.arithmetic import balls, checks, decimals
from symruin.arithmetic.agreement import agreed
from symruin.arithmetic.balls import ball, bits_for, sharpen, working
from symruin.arithmetic.perron import crossing
from symruin.arithmetic.scalars import ZERO, exact, is_number
from symruin.continuous.facts import decay_rate, lundberg_matrix
from symruin.continuous.residues import Residues
from symruin.errors import InputError, UndecidedError
from symruin.models import Classical, Model, Modulated, State
from symruin.models.continuous import process_of
from symruin.numerical.solvent import Solvents
from symruin.numerical.symbol import Symbol, solved
from symruin.reference import Reference

_BOUND_DIGITS = 8


@dataclass(frozen=True)
class Bounds:
    """Decimals with lower ≤ true value ≤ upper."""

    lower: str
    upper: str


class Lundberg:
    """Lundberg theory for a continuous model with light-tailed claims. Keywords narrow the event, as in `ruin()`.

    >>> import symruin as sr
    >>> print(sr.Lundberg(sr.load("ng-yang-2005")).coefficient(5))
    0.038215
    """

    def __init__(self, model: Model, **event: Any) -> None:
        self._model, self._quantity = model, model.ruin(**event)
        self._quantity._require_numbers()
        self._event = self._quantity._event
        self._process = process_of(model, "Lundberg theory").counting(self._event.ruin_state)
        if self._event.horizon is not None:
            raise InputError("Lundberg bounds are for ultimate ruin", "horizon")
        if heavy := [stream.law for stream in self._process.streams if stream.law._heavy]:
            raise UndecidedError(
                f"{heavy[0]!r} is heavy-tailed, so there is no adjustment coefficient and no Lundberg bound"
            )

    def _rate(self) -> arb:
        found = decay_rate(self._process, self._event.discount, ctx.prec - 48)
        if found is None:
            raise UndecidedError("without net profit and claims there is no adjustment coefficient")
        return found

    def _matrix(self, rate: arb) -> arb_mat:
        """F(−γ) for every γ in a ball. Each entry is linear in γ and in transforms that are monotone in it."""
        ends = (arb_mat(lundberg_matrix(self._process, self._event.discount, x)) for x in (rate.lower(), rate.upper()))
        spread = 2 * rate.rad() * max(map(ball, self._process.premiums)) * arb(0, 1)
        return arb_mat([[a.union(b) + spread for a, b in zip(*rows)] for rows in zip(*(end.tolist() for end in ends))])

    def _vector(self, matrix: arb_mat) -> list[arb]:
        """The null vector h with π h = 1."""
        rows = [*matrix.tolist()[:-1], [ball(share) for share in self._process.stationary]]
        return balls.solve(arb_mat(rows), arb_mat([[0]] * (len(rows) - 1) + [[1]])).entries()

    def _certified(self, compute: Callable[[], Sequence[arb]], digits: int) -> list[Reference]:
        found = sharpen(compute, bits_for(checks.digits(digits)), spare=1100)
        if found is None:
            raise UndecidedError("no digit could be certified")
        return [reference.from_ball(value, digits) for value in found]

    def coefficient(self, digits: int = 15) -> Reference:
        """γ, the positive solution of κ(γ) = 0."""
        return self._certified(lambda: [self._rate()], digits)[0]

    def eigenvector(self, digits: int = 15) -> list[Reference]:
        """h by state, with K(γ) h = 0 and π h = 1."""
        return self._certified(lambda: self._by_state(self._vector(self._matrix(self._rate()))), digits)

    def _by_state(self, vector: list[arb]) -> list[arb]:
        return [_mean(start, vector) for start in self._process.starts]

    def kappa(self, alpha: object, digits: int = 15) -> Reference:
        """κ(α), the largest eigenvalue of K(α) = Λ + diag(β_i (B̂_i(α) − 1) − α c_i)."""
        rate = exact(alpha, "alpha")
        if not is_number(rate):
            raise InputError("must be a number", "alpha")
        if rate == 0:
            return reference.from_fraction(-self._event.discount, digits)
        return self._certified(lambda: [self._kappa(ball(rate))], digits)[0]

    def _kappa(self, rate: arb) -> arb:
        matrix = self._matrix(rate)
        if not all(entry.is_finite() for entry in matrix.entries()):
            raise InputError("a claim law has no exponential moment of this order", "alpha")
        top, identity = (
            (1 + max(sum(row, arb(0)).upper() for row in matrix.tolist())).upper(),
            arb_mat(matrix.nrows(), matrix.nrows(), 1),
        )
        gap = crossing(lambda x: (matrix + identity * (x - top)).tolist(), ctx.prec - 56, arb(1), math.inf)
        assert gap is not None
        return top - gap

    def tilted(self, alpha: object = None, digits: int = 30) -> Model:
        """The model under the exponential change of measure at `alpha`, by default γ.

        Its parameters are irrational in general, and are rounded to `digits` digits.
        """
        if not isinstance(self._model, Classical | Modulated):
            raise InputError("the tilted model is built for classical and Markov-modulated models")

        def rounded(value: arb) -> Fraction:
            number = decimals.rounded(value.mid(), digits)
            return number.mantissa * Fraction(10) ** number.exponent

        process, states = self._process, range(self._process.size)
        with working(bits_for(checks.digits(digits)) + 128):
            rate = rounded(self._rate()) if alpha is None else exact(alpha, "alpha")
            matrix = self._matrix(ball(rate))
            h = self._vector(matrix - arb_mat(process.size, process.size, 1) * self._kappa(ball(rate)))
            moves = [[rounded(ball(process.moves[i][j]) * h[j] / h[i]) * (i != j) for j in states] for i in states]
            members = [State(intensity=0, premium=c, name=n) for c, n in zip(process.premiums, self._model.state_names)]
            for stream in process.streams:
                i, law = stream.state, stream.law
                intensity = rounded(ball(stream.rates[i]) * law._generating(ball(rate)))
                members[i] = State(
                    **{**members[i]._arguments, "intensity": intensity, "claims": law._tilted(rate, rounded)}
                )
        generator = [[x - sum(row) * (i == j) for j, x in enumerate(row)] for i, row in enumerate(moves)]
        return Modulated(generator=generator, states=members)

    @cached_property
    def _factors(self) -> tuple[arb, list[arb], arb, arb]:
        """γ, h by state, and the least and greatest ratio over h."""
        event, lows, highs = self._event, [], []
        rate, *h = sharpen(lambda: [rate := self._rate(), *self._vector(self._matrix(rate))], 50, 1100) or [arb.nan()]
        if not rate.is_finite():
            raise UndecidedError("the adjustment coefficient could not be enclosed")
        with working(160):
            for stream in self._process.streams:
                ratio, after = (
                    Ratio(stream.law, rate, event.deficit_over or ZERO, event.deficit_max),
                    _mean(stream.restart, h),
                )
                limited, counts = event.surplus_max is not None, stream.counts and not event.deficit_band_is_empty
                highs.append(
                    ratio.extreme(math.inf if event.surplus_max is None else event.surplus_max, 1) / after
                    if counts
                    else arb(0)
                )
                lows.append(ratio.extreme(math.inf, -1) / after if counts and not limited else arb(0))
            return rate, self._by_state(h), min(x.lower() for x in lows), max(x.upper() for x in highs)

    def bounds(self, u: object, state: int | str = 1) -> Bounds:
        """Theorem 2's two-sided bounds. With `surplus_max` or `ruin_state`, Theorem 1's upper bound, and 0."""
        surplus, index = self._quantity._surplus(u), self._model._state_index(state, "state")
        _, h, low, high = self._factors
        with working(128 + int(surplus).bit_length()):
            scale = h[index] * (-(self._rate() if surplus > 10**6 else self._factors[0]) * ball(surplus)).exp()
            return Bounds(
                decimals.directed(scale * low, _BOUND_DIGITS, -1), decimals.directed(scale * high, _BOUND_DIGITS, 1)
            )

    def constant(self, digits: int = 15) -> list[Reference]:
        """By state, the Cramér–Lundberg constant: the limit of e^(γu) times the quantity."""
        with working(128):
            self._rate()
        if self._process.is_rational:
            residues = Residues(self._process, self._event)

            def leading() -> list[arb]:
                last = [pieces[-1].terms for pieces in residues.pieces()]
                terms = (max(each, key=lambda term: term.rate.real.mid()) for each in last)
                return [term.moved(ZERO).coefficients[0].real for term in terms]

            return self._certified(leading, digits)
        found = agreed(self._residue, len(self._process.starts), checks.digits(digits), digits + 40, 2)
        return [reference.from_ball(value, digits, "estimated") for value in found]

    def _residue(self, method: int, aim: int, number: int, which: list[int]) -> list[arb]:
        """(s + γ) φ̂(s) just to one side of −γ."""
        bits, cut = bits_for(aim), self._event.surplus_max
        with working(2 * bits + 80 + 8 * self._process.size):
            symbol, discount, rate = (
                Symbol(self._process, self._event),
                acb(ball(self._event.discount)),
                self._rate().mid(),
            )
            s = acb(-rate * (1 + (-1) ** method * arb(2) ** -bits)).mid()
            right = Solvents(symbol, method).at(discount.mid()).initial(symbol) - symbol.penalty(s)
            if cut is not None:
                right += symbol.penalty(s, cut) * (-s * ball(cut)).exp()
            values = symbol.starts * solved(symbol.matrix(s) - symbol.identity * discount, right) * (s + rate)
            return [values[state, 0].real.mid() for state in which]


def _mean(shares: Sequence[Fraction], vector: Sequence[arb]) -> arb:
    return sum(ball(share) * value for share, value in zip(shares, vector))
