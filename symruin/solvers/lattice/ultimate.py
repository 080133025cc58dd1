"""Lattice claims with no horizon, in balls.

The series Y(z, θ) = Σ_n φ(n + θ) zⁿ solves ∂Y/∂θ = −A Y − Ω, and z Y(z, 1) = Y(z, 0) − φ(0). So Y(z, 0) is a
quotient of power series. For constant claims this is Erlang's alternating sum, and loses bits as u grows.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import acb, acb_mat, arb, arb_poly, ctx

from symruin.maths.balls import ball, least, series, solve
from symruin.maths.balls.precision import TooWide
from symruin.maths.balls.series import Series
from symruin.solvers.base import Point
from symruin.solvers.estimates.solvent import by_newton
from symruin.solvers.estimates.symbol import Symbol
from symruin.solvers.lattice.chain import Chain


def values(chain: Chain, points: Sequence[Point]) -> list[arb]:
    places = {u: divmod(u / chain.span, 1) for u, _ in points}
    length, (rates, source) = max(n for n, _ in places.values()) + 1, chain.series()
    back = series.flow(rates, arb(-1), length)
    blur = arb_poly([arb(0, back.error)] * length)
    exponential, integral = ([[x + blur for x in row] for row in part] for part in back[:2])
    left = series.added(series.identity(len(rates)), series.shifted(series.scaled(exponential, -1), 1))
    start = [[arb_poly([x])] for x in _at_zero(chain, rates, source)]
    right = series.added(start, series.shifted(series.product(integral, source, length), 1))
    found = _between(series.product(series.inverse(left, length), right, length), rates, source, places)
    return [chain.from_state(found[u], state) for u, state in points]


def _at_zero(chain: Chain, rates: Series, source: Series) -> list[arb]:
    """For any row v and any ρ on the right, v (φ(0) − ω̂(ρ)) = v F(ρ) φ̂(ρ), and |φ̂(ρ)| ≤ 1 / Re ρ.

    So roots and null vectors need no proof of their own: their residual bounds what they cost. At the root 0 the
    stationary law makes the left side the drift times φ(∞), which is 0.
    """
    process, rows, sides = chain.process, [], []
    solvent = by_newton(Symbol(process, chain.question), acb(ball(chain.question.discount)).mid())
    for root, vector in zip(solvent.roots, solvent.vectors):
        if root.is_zero() and chain.question.discount == 0 and process.trend >= 0:
            row = [acb(ball(p * c)) for p, c in zip(process.stationary, process.premiums)]
            side = sum(v * paid(arb(1)) for v, (paid,) in zip(row, source))
        elif (s := root * ball(chain.span)).real > 0:
            row, z = [v * ball(c) for v, c in zip(vector.entries(), process.premiums)], (-s).exp()
            residual = sum(abs(w * s + sum(v * x(z) for v, x in zip(row, own))) for w, own in zip(row, zip(*rates)))
            doubt = arb(0, (residual / s.real).upper())
            side = sum(v * paid(z) for v, (paid,) in zip(row, source)) * -(-s).expm1() / s + acb(doubt, doubt)
        else:
            raise TooWide
        rows.append(row)
        sides.append([side])
    return [x.real for x in solve(acb_mat(rows), acb_mat(sides)).entries()]


def _between(
    whole: Series, rates: Series, source: Series, places: dict[Fraction, tuple[int, Fraction]]
) -> dict[Fraction, list[arb]]:
    """The Taylor series in θ, whose terms serve every surplus. As φ ≤ 1, the k-th is at most 2 ‖A‖ᵏ / k!."""
    found = {u: [entry[n] for (entry,) in whole] for u, (n, _) in places.items()}
    if not (inside := [(u, n, ball(part)) for u, (n, part) in places.items() if part]):
        return found
    size, length = series.norm(rates).max(series.norm(source)), max(n for _, n, _ in inside) + 1
    enough = least(x.rad() for u, _, _ in inside for x in found[u]).max(arb(2) ** -ctx.prec)
    term, rest, order = whole, 2 * (size.exp() * size).upper(), 0
    while not rest < enough:
        order += 1
        term = series.product(rates, term, length)
        term = series.scaled(series.added(term, source) if order == 1 else term, arb(-1) / order)
        for u, n, part in inside:
            found[u] = [x + entry[n] * part**order for x, (entry,) in zip(found[u], term)]
        rest *= size / (order + 1)
    return found | {u: [x + arb(0, rest.upper()) for x in found[u]] for u, _, _ in inside}
