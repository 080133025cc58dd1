"""The equations that determine the Gerber–Shiu function, applied to a guess.

With g_r(u) = ∫_0^u φ(u − x) f_r(x) dx + ω_r(u) the value just as a claim of stream r strikes,

    c_i φ_i'(u) − δ φ_i(u) + Σ_j D0_ij φ_j(u) + Σ_r a_ri g_r(u) = 0.

Under net profit and no discount, φ is the one continuous solution that tends to 0: the constant 1 solves
the equations for ψ too. Otherwise it is the one bounded solution.

A guess gives φ from each state's start, which is a combination ℓφ of the phases. Its equation tells another
combination. If that is one of those known, it must agree with them. If not, as with the hidden phases of a wait,
it is known from then on, and must be continuous too.
"""

from __future__ import annotations

from typing import NamedTuple

import sympy
from sympy import Expr

from symruin.forms.guess import Guess
from symruin.forms.solution import U
from symruin.laws.base import Measure
from symruin.maths.exact.matrices import dot, transpose
from symruin.maths.exact.scalars import Scalar, Vector, tidy
from symruin.maths.symbolic.exponomials import integral, inverse_laplace, limit_at_infinity
from symruin.questions.question import Penalty, Question
from symruin.solvers.continuous.process import Process, Stream
from symruin.support.errors import UndecidedError

_S, _Z = sympy.Dummy("s"), sympy.Dummy("z")


def equations(process: Process, question: Question, guess: Guess) -> list[tuple[str, Expr]]:
    if question.horizon is not None or not process.is_rational:
        raise UndecidedError("proofs need claim laws with rational transforms, and no horizon")
    states = range(len(process.starts))
    starts = guess.breaks([] if question.penalty.cut is None else [question.penalty.cut])
    ends = [*starts[1:], sympy.oo]
    inside = [a + 1 if b == sympy.oo else (a + b) / 2 for a, b in zip(starts, ends)]
    pieces = [[guess.branch(state, u) for u in inside] for state in states]
    found = []
    for state in states:
        level = limit_at_infinity(pieces[state][-1], U, guess.signs.decays)
        if question.discount == 0 and process.trend > 0:
            found.append((f"state {state + 1}: the limit at infinity is 0", level))
        for index, start in enumerate(starts):
            for piece in pieces[state][max(index - 1, 0) : index + 1]:
                gap = guess.at(state, start) - piece.xreplace({U: start})
                found += [(f"state {state + 1}: continuity at u = {start}", gap)] * (gap != 0)

    cut = question.penalty.cut
    counted = [cut is None or guess.signs.sign(cut - u) == 1 for u in inside]
    struck = [_struck(s, question.penalty, pieces[s.state], starts, counted) for s in process.streams]
    known = [_Known(start, own, state) for state, (start, own) in enumerate(zip(process.starts, pieces))]
    for source in known:  # which grows on the way
        told = _told(source, process, question.discount, struck)
        for other in known:
            told = told.without(other)
        name = f"state {source.state + 1}"
        if any(share != 0 for share in told.shares):
            known.append(told)
            for start, before, after in zip(starts[1:], told.pieces, told.pieces[1:]):
                found.append((f"{name}: smoothness at u = {start}", (after - before).xreplace({U: start})))
            continue
        for start, residual in zip(starts, told.pieces):
            where = f" from u = {start}" * (len(starts) > 1)
            found.append((f"{name}: the integro-differential equation{where}", residual))
    return found


class _Known(NamedTuple):
    """Σ shares[i] · φ_i is this formula on each piece, if the guess for `state` is right."""

    shares: Vector
    pieces: list[Expr]
    state: int

    def without(self, other: _Known) -> _Known:
        """Less the multiple of `other` that takes away its first phase."""
        first = next(i for i, share in enumerate(other.shares) if share != 0)
        if (factor := tidy(self.shares[first] / other.shares[first])) == 0:
            return self
        shares = tuple(tidy(a - factor * b) for a, b in zip(self.shares, other.shares))
        return _Known(shares, [a - factor * b for a, b in zip(self.pieces, other.pieces)], self.state)


def _told(source: _Known, process: Process, discount: Scalar, struck: list[list[Expr]]) -> _Known:
    """The equations of the phases, combined so that their derivatives add up to that of `source`."""
    weights = [tidy(share / premium) for share, premium in zip(source.shares, process.premiums)]
    shares = tuple(tidy(discount * w - dot(weights, column)) for w, column in zip(weights, transpose(process.moves)))
    claims = [(dot(weights, stream.rates), g) for stream, g in zip(process.streams, struck)]
    pieces = [piece.diff(U) + sum(rate * g[n] for rate, g in claims) for n, piece in enumerate(source.pieces)]
    return _Known(shares, pieces, source.state)


def _transform(law: Measure) -> Expr:
    return law.transform(_S, sympy.sympify)


def _struck(
    stream: Stream, penalty: Penalty, pieces: list[Expr], starts: list[Expr], counted: list[bool]
) -> list[Expr]:
    """g on each piece."""
    density = inverse_laplace(_transform(stream.law), _S, U - _Z)
    tail = (1 - _transform(stream.law)) / _S
    paid = penalty.weighed(lambda y: inverse_laplace(tail, _S, U + y))
    found, earlier = [], sympy.S.Zero
    for index, piece in enumerate(pieces):
        integrand = piece.xreplace({U: _Z}) * density
        ruin = paid if stream.counts and counted[index] and not penalty.is_void else 0
        found.append(earlier + integral(integrand, _Z, starts[index], U, _never) + ruin)
        if index + 1 < len(starts):
            earlier += integral(integrand, _Z, starts[index], starts[index + 1], _never)
    return found


def _never(rate: Expr) -> bool:
    return False
