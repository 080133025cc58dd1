"""Whether a gap parts two statements, or only breaks a long one. Its width alone does not tell."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import dropwhile, takewhile

from symruin.reading.formulas.scanner import RELATIONS
from symruin.reading.formulas.tokens import Gap, Token
from symruin.reading.formulas.vocabulary import RESERVED, SURPLUS_LETTERS, VERBS

# With n for a name, 9 for a number, and ( for a bracket with all that is in it.
_LEFT_SIDE = re.compile(r"(9-)?n'*[(\[]?|9")
_INEQUALITIES = ("<", ">", "≤", "≥")


def starts_clause(
    ahead: Iterator[Token], tokens: Sequence[Token], known: Collection[str], in_condition: bool
) -> bool | None:
    """None if it may be either. `ahead` yields those of the `tokens`, from the gap on, that no bracket encloses."""
    if (first := next(ahead, None)) is None:
        return False
    if first.text == "+":
        return None if in_condition and first.gap == Gap.LINE else False
    letters = {letter for letter in SURPLUS_LETTERS if letter not in known}
    if not first.apart:
        return None if not in_condition and _may_be_range(first, ahead, letters) else False
    head = [first]
    for relation in ahead:
        if relation.text in (*RELATIONS, *VERBS):
            break
        if relation.apart or _ends_statement(relation):
            return in_condition
        head.append(relation)
    else:
        return in_condition
    if relation.text in VERBS or _LEFT_SIDE.fullmatch("".join(map(_shape, head))) or in_condition:
        return True
    if relation.gap == Gap.LINE:
        return False
    if first.text == "-" and len(head) == 2 and first.gap < Gap.LINE:  # as in -R < 0
        return True
    end = next((token for token in ahead if token.gap == Gap.LINE or _ends_statement(token)), tokens[-1])
    side = {token.text for token in tokens if first.start <= token.start < relation.start}
    if not letters & (side | {token.text for token in tokens if relation.start < token.start < end.start}):
        # An equation or a condition for the symbols, unless it is the rest of one that is free of the surplus too.
        before = takewhile(
            lambda token: token.text not in RELATIONS, (x for x in tokens[::-1] if x.start < first.start)
        )
        plain = first.gap < Gap.LINE or relation.apart or any(token.text in letters for token in before)
        return True if plain and first.text != "-" else None
    if relation.text not in _INEQUALITIES or first.text == "-" or side & {"e", "exp"}:
        return False
    return True if first.gap < Gap.LINE or first.text in letters else None


def _may_be_range(first: Token, ahead: Iterator[Token], letters: Collection[str]) -> bool:
    """Whether what follows a small space looks like u > 0, or like λμ < c."""
    if first.gap == Gap.THICK:
        ahead = dropwhile(lambda token: _shape(token) in ("n", "9", "/"), ahead)
    elif first.text not in (*letters, "0"):
        return False
    return _shape(first) in ("n", "9") and next(ahead, first).text in _INEQUALITIES


def _shape(token: Token) -> str:
    if token.kind == "name":
        return "?" if token.text in RESERVED else "n"
    return "9" if token.kind == "number" else token.text


def _ends_statement(token: Token) -> bool:
    return token.kind == "word" or token.text in (",", ";")
