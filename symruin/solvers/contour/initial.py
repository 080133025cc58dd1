"""An enclosure of φ(0), from proven roots of det F.

φ is bounded, so φ̂ is finite for Re s > 0. Hence v · (C φ(0) − ω̂(s)) = 0 wherever v F(s) = 0 and Re s > 0. Without a
discount and with a drift that is not negative, the same holds at s = 0 for the stationary law v, since v F(s) φ̂(s)
tends to 0 with s: under net profit v F(s) = O(s) and s φ̂(s) → 0, and at zero drift v F(s) = o(s).

Each such pair is one linear condition on φ(0). If m of them are proved to be independent, they fix φ(0). So no root
can have been missed, or counted twice: a root found twice would make the system singular, and a further one could only
give a condition that already holds.
"""

from __future__ import annotations

from flint import acb, acb_mat, arb, ctx

from symruin.maths.balls import solve
from symruin.maths.balls.filon import disc
from symruin.maths.balls.precision import TooWide
from symruin.solvers.contour.system import System, norm
from symruin.solvers.estimates.solvent import Solvent
from symruin.solvers.estimates.symbol import column


def initial(system: System, guess: Solvent) -> acb_mat:
    """C φ(0)."""
    symbol, rows, values = system.symbol, [], []
    for root, vector in zip(guess.roots, guess.vectors):
        if not root.is_zero():
            vector, penalty = _proven(system, root, vector)
        elif symbol.question.discount == 0 and symbol.process.trend >= 0:
            vector, penalty = symbol.stationary, system.penalty_at_zero()
        else:
            raise TooWide
        rows.append(vector.entries())
        values.append((vector * penalty)[0, 0])
    return solve(acb_mat(rows), column(values))


def _proven(system: System, root: acb, guess: acb_mat) -> tuple[acb_mat, acb_mat]:
    """Balls around a left null vector of F at a root near this one, and around ω̂ there: an interval Newton step.

    Write s = root + step · z, F = F₀ + F₁ z + E(z), and v = guess + d, where d is 0 at the largest entry of the guess.
    Then v F = 0 says that d F₀ + z · guess F₁ = −(guess F₀ + z d F₁ + v E). Solving that for (d, z) is a continuous
    map. If it takes the box |z| ≤ 1, |d| ≤ slack into itself, it has a fixed point by Brouwer's theorem, in its image.
    """
    size, share = system.size, arb(2) ** (-ctx.prec // 2)
    step, slack = (abs(root) * share).mid(), share * 2**20 * norm(guess)
    if not root.real > step:
        raise TooWide
    matrix, penalty, _ = system.about(root, acb(step), 3)
    value, slope, bend = matrix.terms
    sizes = [abs(entry).mid() for entry in guess.entries()]
    fixed = sizes.index(max(sizes))
    box = acb_mat([[0 if i == fixed else disc(slack) for i in range(size)]])
    rest = disc((norm(guess) + size * slack) * (norm(bend) + matrix.error))
    right = guess * value + box * slope * disc(arb(1)) + acb_mat([[rest] * size])
    rows = [(guess * slope / step).entries() if i == fixed else row for i, row in enumerate(value.tolist())]
    image = solve(acb_mat(rows).transpose(), -right.transpose()).entries()
    z, image[fixed] = image[fixed] / step, acb(0)
    if not (abs(z) < 1 and all(abs(entry) < slack for entry in image)):
        raise TooWide
    error = column([disc(penalty.error)] * size)
    return guess + acb_mat([image]), penalty.terms[0] + (penalty.terms[1] + penalty.terms[2] * z) * z + error
