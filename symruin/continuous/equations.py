"""The equations that determine the Gerber–Shiu function, applied to a guess.

With g_r(u) = ∫_0^u φ(u − x) f_r(x) dx + ω_r(u) the value just as a claim of stream r strikes,

    c_i φ_i'(u) − δ φ_i(u) + Σ_j D0_ij φ_j(u) + Σ_r a_ri g_r(u) = 0.

Under net profit and no discount, φ is the one continuous solution that tends to 0: the constant 1 solves
the equations for ψ too. Otherwise it is the one bounded solution. A renewal model's phases are hidden, so
there the equation is φ(u) = ∫_0^∞ e^(−δt) w(t) g(u + ct) dt, with w the density of the wait.
"""

from __future__ import annotations

from typing import Any

import sympy

from symruin.arithmetic.exponomials import integral, inverse_laplace, limit_at_infinity
from symruin.continuous.process import Process, Stream
from symruin.errors import UndecidedError
from symruin.event import Event
from symruin.forms.guess import Guess
from symruin.forms.solution import U
from symruin.laws import Law, PhaseType

_S, _Z = sympy.Dummy("s"), sympy.Dummy("z")


def equations(process: Process, event: Event, guess: Guess) -> list[tuple[str, Any]]:
    if event.horizon is not None or not process.is_rational:
        raise UndecidedError("proofs need claim laws with rational transforms, and no horizon")
    states = range(len(process.starts))
    starts = guess.breaks([] if event.surplus_max is None else [event.surplus_max])
    ends = [*starts[1:], sympy.oo]
    inside = [a + 1 if b == sympy.oo else (a + b) / 2 for a, b in zip(starts, ends)]
    pieces = [[guess.branch(state, u) for u in inside] for state in states]
    found = []
    for state in states:
        level = limit_at_infinity(pieces[state][-1], U, guess.signs.decays)
        if event.discount == 0 and process.trend > 0:
            found.append((f"state {state + 1}: the limit at infinity is 0", level))
        for index, start in enumerate(starts):
            for piece in pieces[state][max(index - 1, 0) : index + 1]:
                gap = guess.at(state, start) - piece.xreplace({U: start})
                found += [(f"state {state + 1}: continuity at u = {start}", gap)] * (gap != 0)

    counted = [event.surplus_max is None or guess.signs.sign(event.surplus_max - u) == 1 for u in inside]
    struck = [_struck(s, event, pieces[s.state], starts, counted) for s in process.streams]
    for index, start in enumerate(starts):
        where = f" from u = {start}" * (len(starts) > 1)
        if len(states) < process.size:
            residual = pieces[0][index] - _after_wait(process, event, struck[0], starts, index, guess)
            found.append((f"the renewal equation{where}", residual))
            continue
        for i in states:
            residual = process.premiums[i] * pieces[i][index].diff(U) - event.discount * pieces[i][index]
            residual += sum(rate * piece[index] for rate, piece in zip(process.moves[i], pieces))
            residual += sum(stream.rates[i] * g[index] for stream, g in zip(process.streams, struck))
            found.append((f"state {i + 1}: the integro-differential equation{where}", residual))
    return found


def _transform(law: Law) -> Any:
    return law._transform(_S, sympy.sympify)


def _struck(stream: Stream, event: Event, pieces: list[Any], starts: list[Any], counted: list[bool]) -> list[Any]:
    """g on each piece."""
    density = inverse_laplace(_transform(stream.law), _S, U - _Z)
    tail = (1 - _transform(stream.law)) / _S
    penalty = inverse_laplace(tail, _S, U + (event.deficit_over or 0))
    if event.deficit_max is not None:
        penalty -= inverse_laplace(tail, _S, U + event.deficit_max)
    found, earlier = [], sympy.S.Zero
    for index, piece in enumerate(pieces):
        integrand = piece.xreplace({U: _Z}) * density
        ruin = penalty if stream.counts and counted[index] and not event.deficit_band_is_empty else 0
        found.append(earlier + integral(integrand, _Z, starts[index], U, _never) + ruin)
        if index + 1 < len(starts):
            earlier += integral(integrand, _Z, starts[index], starts[index + 1], _never)
    return found


def _after_wait(process: Process, event: Event, struck: list[Any], starts: list[Any], index: int, guess: Guess) -> Any:
    """∫ e^(−δt) w(t) g(u + ct) dt, for u in one piece."""
    premium, wait = process.premiums[0], PhaseType(process.starts[0], process.moves)
    t = (_Z - U) / premium
    kernel = inverse_laplace(_transform(wait), _S, t) * sympy.exp(-event.discount * t) / premium
    lows, highs = [U, *starts[index + 1 :]], [*starts[index + 1 :], sympy.oo]
    # Every rate is a decaying one of the wait plus one of a bounded g, so the last integral converges.
    return sum(
        integral(g.xreplace({U: _Z}) * kernel, _Z, low, high, lambda _: True)
        for g, low, high in zip(struck[index:], lows, highs)
    )


def _never(rate: Any) -> bool:
    return False
