"""What a walk pays at ruin: ω_i(x) = Σ_y w(x, y) a_i(x + y + premium), from surplus x in state i.

Here y is the deficit, w the penalty, and a_i(k) the discounted chance of claims k on a move that counts. Where w is a
sum of terms x^n α^x y^m β^y, each is one convolution. The claims left out are bounded by a_i(k) ≤ â_i(t) / t^k.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from flint import arb, arb_poly, ctx, fmpq_poly

from symruin.maths.balls import ball, compare, greatest
from symruin.maths.balls.precision import TooWide, attempts
from symruin.maths.exact.ratios import to_fmpq
from symruin.maths.exact.scalars import ONE, Scalar, is_number, positive_symbol, tidy
from symruin.maths.exact.series import Coefficient, Entry, Series, is_some
from symruin.questions.weight import VARIABLES, Weight
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from sympy import Expr

_FEW = 100
_MOST_PAIRS = 300_000  # of a surplus and a deficit, at which a penalty is evaluated one by one


class Inexact(Exception):
    """The value cannot be had as a fraction, or would be too long."""


class Power(NamedTuple):
    """x^degree · base^x."""

    degree: int
    base: Scalar

    def table(self, amounts: range, exact: bool) -> list[Coefficient]:
        base = lifted(self.base, exact)
        return [x**self.degree * base**x for x in amounts]


class Term(NamedTuple):
    coefficient: Scalar
    surplus: Power
    deficit: Power


def lifted(value: Scalar, exact: bool) -> Coefficient:
    if exact and not is_number(value):
        raise Inexact
    return to_fmpq(value) if exact else ball(value)


def terms_of(weight: Weight | None) -> tuple[Term, ...] | None:
    """Unlike `Weight.products`, this takes any positive base, as in 2^deficit."""
    if weight is None:
        return (Term(ONE, Power(0, ONE), Power(0, ONE)),)
    import sympy

    from symruin.maths.symbolic.exponomials import decompose

    surplus, deficit = map(positive_symbol, VARIABLES)
    try:
        found = [
            (value, n, sympy.exp(sympy.expand_mul(a)), m, sympy.exp(sympy.expand_mul(b)))
            for (a, n), rest in decompose(weight.expression, surplus).items()
            for (b, m), value in decompose(rest, deficit).items()
        ]
    except UndecidedError:
        return None
    if not all(a.is_positive and b.is_positive and not a.has(deficit) and x.is_real for x, _, a, _, b in found):
        return None
    return tuple(Term(tidy(x), Power(n, tidy(a)), Power(m, tidy(b))) for x, n, a, m, b in found)


def is_below(value: Scalar, limit: Scalar | float) -> bool:
    if is_number(value) or limit == math.inf:
        return limit == math.inf or value < limit
    for found in attempts(lambda: compare(ball(value), ball(limit)), 64, 4000):
        if found is not None:
            return found < 0
    raise UndecidedError(f"cannot tell whether {value} is below {limit}")


def peak(degree: int, ratio: arb) -> arb:
    """A bound on x^degree · ratio^x for x ≥ 0, where the ratio is below 1."""
    return (degree / (-ratio.log() * arb.const_e())) ** degree if degree else arb(1)


def checked_length(count: int | float) -> int:
    if count > limits.CLAIM_POINTS:
        raise UndecidedError(f"this needs the values at more than {limits.CLAIM_POINTS:,} surpluses or claim sizes")
    return math.ceil(count)


class Payments:
    def __init__(self, walk: Walk, terms: tuple[Term, ...] | None = None) -> None:
        """`terms` stand in for the question's penalty, in balls."""
        self.walk, self.weight = walk, walk.question.penalty.weight
        self.moves = [move for move in walk.moves if walk.counts(move)]
        self.terms, shift = terms or terms_of(self.weight), int(walk.ruin_at_zero)
        longest = max(math.inf if move.law.longest is None else move.law.longest for move in self.moves)
        self.least, self.most = walk.band[0] - shift, min(walk.band[1] - shift, longest - walk.premium)  # deficits
        self.first = walk.question.penalty.surplus_at or 0
        self.end = max(min(walk.highest_start + shift, longest - walk.premium - self.least) + 1, 0)  # ω is 0 from here

    @cached_property
    def radius(self) -> Scalar | float:
        return min(move.law.radius for move in self.moves)

    def require_finite(self) -> None:
        if (
            self.most == math.inf
            and self.weight
            and not all(is_below(term.deficit.base, self.radius) for term in self.bounded_terms)
        ):
            raise InputError(
                f"its mean is infinite: it grows in the deficit as fast as {self.radius}^deficit, "
                "and the claims' probabilities fall no faster",
                "penalty",
            )

    @property
    def bounded_terms(self) -> tuple[Term, ...]:
        if self.terms is None:
            raise UndecidedError(
                "with unbounded claims, the tail of a penalty is proved only for sums of polynomials times "
                "exponentials; limit the deficit and the surplus before ruin to use any other"
            )
        return self.terms

    def column(self, count: int, exact: bool) -> Series:
        """ω at the first `count` surpluses."""
        kind, premium = fmpq_poly if exact else arb_poly, self.walk.premium
        surpluses = range(int(self.first), checked_length(min(count, self.end)))
        if not surpluses or self.least > self.most:
            return Series([[kind([])] for _ in range(self.walk.size)])
        if not exact and self.most == math.inf and self.terms == terms_of(None) and surpluses.stop <= _FEW:
            with suppress(Inexact):  # which needs no tail, however long that is
                return self.column(count, True).map(arb_poly)
        if self.most < math.inf:
            deficits, tails = range(self.least, int(self.most) + 1), None
        elif not exact:
            deficits, tails = self._kept(surpluses[-1])
        elif self.weight is None:  # all the mass, less that of the smaller claims
            count = checked_length(surpluses.stop + self.least + premium)
            rows = []
            for masses, total in zip(self._masses(count, True), self._totals()):
                smaller = masses * kind([1] * count)
                rows.append([total - smaller[x + self.least + premium - 1] for x in surpluses])
            return Series([[kind(row)] for row in rows]) << surpluses.start
        else:
            raise Inexact
        start, length = surpluses.start + self.least + premium, surpluses.stop + deficits.stop + premium
        shifted = [masses.right_shift(start) for masses in self._masses(checked_length(length), exact)]
        rows = (self._one_by_one if self.terms is None else self._summed)(shifted, surpluses, deficits, exact)
        for i in {move.source for move in self.moves if tails and move.law.longest is None}:
            rows[i] = [value + arb(0, 1) * tail for value, tail in zip(rows[i], tails or ())]
        return Series([[kind(row)] for row in rows]) << surpluses.start

    def _totals(self) -> list[Coefficient]:
        shares = (sum(move.probability for move in self.moves if move.source == i) for i in range(self.walk.size))
        return [to_fmpq(self.walk.discount * share) for share in shares]

    def _masses(self, count: int, exact: bool) -> list[Entry]:
        kernel = self.walk.masses(count, exact)
        if kernel is None:
            raise Inexact
        counted = [[move.target for move in self.moves if move.source == i] for i in range(self.walk.size)]
        return [sum((row[j] for j in targets), kernel.kind([])) for row, targets in zip(kernel.rows, counted)]

    def _summed(self, masses: list[Entry], surpluses: range, deficits: range, exact: bool) -> list[list[Coefficient]]:
        rows = [[lifted(Fraction(0), exact)] * len(surpluses) for _ in masses]
        for coefficient, surplus, deficit in self.bounded_terms:
            factor = lifted(coefficient, exact)
            scales, weights = surplus.table(surpluses, exact), type(masses[0])(deficit.table(deficits[::-1], exact))
            for row, entry in zip(rows, masses):
                sums = (entry * weights).right_shift(len(deficits) - 1)
                row[:] = [old + factor * scale * sums[n] for n, (old, scale) in enumerate(zip(row, scales))]
        return rows

    def _one_by_one(
        self, masses: list[Entry], surpluses: range, deficits: range, exact: bool
    ) -> list[list[Coefficient]]:
        rows, tables = [[lifted(Fraction(0), exact)] * len(surpluses) for _ in masses], [x.coeffs() for x in masses]
        totals = sorted({k for table in tables for k, mass in enumerate(table) if is_some(mass)})
        spans = [range(max(k - len(deficits) + 1, 0), min(k + 1, len(surpluses))) for k in totals]
        if sum(map(len, spans)) > _MOST_PAIRS and len(self._variables) > 1:
            raise UndecidedError(f"the penalty would be needed at more than {_MOST_PAIRS:,} points")
        known: dict[Scalar, Coefficient] = {}
        for k, span in zip(totals, spans):
            for n in span:
                if (value := self.weight_at(surpluses[n], deficits[k - n])) not in known:
                    known[value] = lifted(value, exact)
                for row, table in zip(rows, tables):
                    row[n] += table[k] * known[value] if k < len(table) else 0
        return rows

    @cached_property
    def _variables(self) -> list[str]:
        return [name for name in VARIABLES if self.weight and self.weight.expression.has(positive_symbol(name))]

    @cached_property
    def _weights(self) -> dict[tuple[int, ...], Scalar]:
        return {}

    def weight_at(self, surplus: int, deficit: int) -> Scalar:
        """The penalty at one point, which is refused if it is not a real number there."""
        if self.weight is None:
            return ONE
        point = tuple(x for name, x in zip(VARIABLES, (surplus, deficit)) if name in self._variables)
        if point not in self._weights:
            import sympy

            swaps = {positive_symbol(name): sympy.Integer(x) for name, x in zip(self._variables, point)}
            value: Expr = self.weight.expression.xreplace(swaps)
            if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) or value.is_real is False:
                cause = f"has no finite real value at surplus {surplus} and deficit {deficit}, where ruin can occur"
                raise InputError(cause, "penalty")
            self._weights[point] = tidy(value) if value.is_Rational else value
        return self._weights[point]

    def _generating(self, t: arb) -> arb:
        """A bound on â_i(t) / t^premium in every state."""
        return greatest(sum(row) for row in self.walk.transform(t, self.moves)).upper()

    def _above(self, low: arb) -> Iterator[arb]:
        """Points between `low` and the claims' radius of convergence."""
        if self.radius == math.inf:
            return ((low * (arb(2) ** (n / 2)).exp()).mid() for n in range(-30, 7))
        gap = (ball(self.radius) / low).log()
        shares = [*(arb(2) ** -n for n in range(1, 13)), *(1 - arb(2) ** -n for n in range(2, 13))]
        return ((low * (gap * share).exp()).mid() for share in shares if gap > 0)

    def _bounds(self, term: Term, low: arb) -> Iterator[tuple[arb, arb, arb]]:
        """Triples with |coefficient| · y^m β^y a(x + y + premium) ≤ size · ratio^y / t^x, and t above `low`."""
        base = ball(term.deficit.base)
        for t in self._above((low.max(base) if self.most == math.inf else low).upper()):
            size, ratio = abs(ball(term.coefficient)) * self._generating(t), base / t
            if self.most < math.inf:  # any ratio will do, at a price
                size *= (2 * ratio).max(arb(1)) ** int(self.most) * max(int(self.most), 1) ** term.deficit.degree
                ratio = arb(0.5)
            elif term.deficit.degree:
                size, ratio = size * peak(term.deficit.degree, ratio ** arb(0.125)), ratio ** arb(0.875)
            if size.is_finite() and ratio < 1 and t > low:
                yield size / (1 - ratio), ratio, t

    def _kept(self, last: int) -> tuple[range, list[arb]]:
        """Enough deficits for the working precision, and by surplus a bound on what the others add."""
        surpluses, steepest = range(int(self.first), last + 1), 0 if self.radius == math.inf else math.log(self.radius)
        bounds = [(term, list(self._bounds(term, arb(1)))) for term in self.bounded_terms]
        if not all(each for _, each in bounds):
            raise TooWide

        def length(size: arb, ratio: arb, t: arb) -> float:
            lost = size.log().max(arb(0)) + (last + self.least) * (steepest - t.log()).max(arb(0))
            return self.least + float((lost + ctx.prec * math.log(2)) / -ratio.log())

        needed = (min(length(*bound) for bound in each) for _, each in bounds)
        stop = checked_length(max([self.least + 1, *needed, *(move.law.longest or 0 for move in self.moves)]))
        tails = [arb(0)] * len(surpluses)
        for term, each in bounds:
            rests = [(size * ratio**stop, t) for size, ratio, t in each]
            (a, s), (b, t) = (min(rests, key=lambda rest: (rest[0] / rest[1] ** x).mid()) for x in (0, last))
            powers = term.surplus.table(surpluses, False)
            tails = [old + power * (a / s**x).min(b / t**x) for old, power, x in zip(tails, powers, surpluses)]
        return range(self.least, stop), tails

    def envelope(self, steep: arb) -> arb:
        """A C with |ω(x)| ≤ C / steep^x everywhere, if ω has no end; not finite if none is found."""
        total = arb(0)
        for term in self.bounded_terms:
            low = steep * ball(term.surplus.base)
            sizes = [(size * peak(term.surplus.degree, low / t)).upper() for size, _, t in self._bounds(term, low)]
            total += min((size for size in sizes if size.is_finite()), default=arb.nan())
        return total
