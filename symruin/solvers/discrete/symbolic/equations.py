"""The equations that determine a discrete model's value, applied to a guess.

The one-step equation is checked at each of the first levels, and for all later ones at once with the level
as a symbol. Its bounded solution is unique, or under net profit and no discount the one that tends to 0.
"""

from __future__ import annotations

import sympy
from sympy import Expr

from symruin.forms.guess import Guess
from symruin.forms.solution import U
from symruin.maths.symbolic.exponomials import decompose
from symruin.maths.symbolic.normal import is_zero
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError

_N = sympy.Dummy("n", integer=True, nonnegative=True)


def equations(walk: Walk, guess: Guess) -> list[tuple[str, Expr]]:
    if walk.deepest is None or walk.question.horizon is not None:
        raise UndecidedError("proofs need claims of finite support and no horizon")
    last, shift, drops = guess.breaks()[-1], int(walk.ruin_at_zero), walk.drops()
    if not last.is_Rational or last > limits.PIECES:
        raise UndecidedError(f"the formula changes at u = {last}, which is too far out to check every level before")
    tails = [_as_powers(guess.branch(state, last + 1)) for state in range(walk.size)]
    regular = int(last) + 1 + max(walk.deepest, 0)  # from this level on, every step lands in the last piece

    def residual(state: int, level: Expr, value: Expr) -> Expr:
        total = -value(state, level)
        for (i, j, drop), mass in drops.items():
            if i == state and (level.has(_N) or level >= drop):
                total += mass * value(j, level - drop)
            elif i == state:
                total += mass * int(walk.pays(int(level), j, drop))
        return total

    found = []
    for state, tail in enumerate(tails):
        found += _at_infinity(walk, tail, state, guess)
        for level in map(sympy.Integer, range(-shift, regular)):
            value = residual(state, level, lambda j, n: guess.at(j, n + shift))
            found.append((f"state {state + 1}: the one-step equation at u = {level + shift}", value))
        value = residual(state, _N + regular, lambda j, n: tails[j].xreplace({U: n + shift}))
        found.append((f"state {state + 1}: the one-step equation from u = {regular + shift} on", value))
    return found


def _as_powers(tail: Expr) -> Expr:
    """exp(u log 3) and 9^(u/2) as 3^u, which the normal form can shift by a step."""
    powers = (node.exp for node in tail.atoms(sympy.Pow) if node.exp.has(U))
    if not tail.has(sympy.log) and all(exponent.diff(U).is_Integer for exponent in powers):
        return tail
    terms = decompose(tail, U).items()
    return sympy.Add(*(value * U**n * sympy.exp(sympy.expand_mul(rate)) ** U for (rate, n), value in terms))


def _at_infinity(walk: Walk, tail: Expr, state: int, guess: Guess) -> list[tuple[str, Expr]]:
    may_stay = walk.discount != 1 or (walk.trend <= 0 and walk.offsets is None)
    lasting = []
    for (rate, power), value in decompose(tail, U).items():
        size = sympy.exp(rate)
        if not guess.signs.decays(rate) and not (may_stay and power == 0 and _is_root_of_unity(size)):
            lasting.append((f"state {state + 1}: the term in ({size})^u is absent, as it would not die out", value))
    return lasting


def _is_root_of_unity(size: Expr) -> bool:
    return not size.free_symbols and any(is_zero(size**n - 1) for n in range(1, 25))
