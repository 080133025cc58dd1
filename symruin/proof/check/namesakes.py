"""All the left sides of a check must name one quantity. Beside G(u, y) or psi(u, T), psi(u) is another."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from symruin.forms.solution import U
from symruin.proof.check.left import RUIN, SURVIVAL, Left, is_weighed, stem_of
from symruin.proof.check.roles import Piece
from symruin.proof.check.text import Text
from symruin.reading.formulas.tree import spelled
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError

_ALIKE = {"varphi": "phi"}
_OVERWORKED = ("R", "U", "sigma")  # more often an exponent, the surplus process and the volatility


class _Named(NamedTuple):
    text: Text
    piece: Piece
    left: Left

    @property
    def letter(self) -> str | None:
        """None for words, as P(T < ∞)."""
        node = self.piece.lefts[0]
        stem = self.piece.opposite or stem_of(node.text)
        return None if node.kind == "worded" else _ALIKE.get(stem, stem)

    @property
    def has_state(self) -> bool:
        return self.left.state is not None or self.left.index is not None

    def __str__(self) -> str:
        node = self.piece.lefts[0]
        return f"{spelled(node) if not self.piece.opposite else self.letter} at character {node.start + 1}"


def refuse_two_quantities(texts: Sequence[Text], problem: Problem) -> None:
    own = (text for text in texts if not text.is_sheet)
    named = [_Named(text, *each) for text in own for each in zip(text.roles.pieces, text.heads) if each[0].lefts]
    unnamed = any(text.roles.pieces and not text.roles.pieces[0].lefts for text in texts)
    for each in named:
        if unnamed and _may_be_ultimate(each, problem):
            cause = f"the left side {each} may be the quantity or ultimate ruin or survival"
            raise InputError(f"{cause}: give each formula a left side")
        if each.piece.opposite in _OVERWORKED and each.piece.complemented and len(named) > 1:
            raise InputError(f"beside ruin, {each} may be survival or another function: write phi, or leave it out")
    for one, other in itertools.combinations(named, 2):
        if _may_differ(one, other, problem):
            cause = f"the left sides {one} and {other} may be one quantity or two"
            raise InputError(f"{cause}: write them alike, or check each apart with its own options")


def _may_differ(one: _Named, other: _Named, problem: Problem) -> bool:
    if one.letter is None or other.letter is None:
        return any(_may_be_ultimate(each, problem) for each in (one, other))
    if one.text is other.text and one.has_state != other.has_state:
        return True
    if one.left.marks != other.left.marks and not problem.event.dividends:  # there are none without the barrier
        return True
    if len(letters := {one.letter, other.letter}) == 1:
        return False
    if len({name for each in (one, other) for name, x in each.left.names.items() if x == U}) > 1:
        return True  # beside psi(u), phi(s) is a transform
    # Ruin and survival have a letter each, and the bar of survival is no further letter.
    is_barred = "bar psi" in letters and letters.isdisjoint(_OVERWORKED)
    return bool(one.piece.opposite) == bool(other.piece.opposite) and not is_barred


def _may_be_ultimate(named: _Named, problem: Problem) -> bool:
    """Beside a formula that is plainly for a horizon, a limit or a discount, a bare psi(u) need not have it."""
    letters = RUIN if is_weighed(problem) else (*RUIN, *SURVIVAL)
    is_more = bool(set(problem.event.given()) - {"survival", "start"})
    if not is_more or named.letter not in letters or named.left.marks:
        return False
    equated = (piece.lefts[0] for piece in named.text.roles.pieces if len(piece.lefts) > 1)
    return stem_of(named.piece.lefts[0].text) not in {stem_of(node.text) for node in equated}
