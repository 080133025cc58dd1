"""A claim in print: its statements, what its names mean, and what sets a correction apart from it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.pretty.pretty_symbology import greek_unicode

from symruin.forms.handle import ClosedForm
from symruin.proof import Case, Claim, Solves, Table, equal
from symruin.proof.claims.notation import Subscripted
from symruin.solvers.problem import Posed

_MOST_CELLS_SHOWN = 6
_LONGEST_MEANING = 240
_UNEXPLAINED = "computed by the derivation's code"


class Line(NamedTuple):
    text: str
    latex: str | None = None  # None for words


def spelt(statement: object) -> list[Line]:
    if isinstance(statement, Solves):
        return [
            Line(f"value in state {n} = {formula}", rf"\text{{value in state {n}}} = {sympy.latex(formula)}")
            for n, formula in enumerate(statement.formulas, 1)
        ]
    if isinstance(statement, Table):
        cells = [f"{cell.label}: {cell.printed}" for cell in statement.cells]
        more = len(cells) - _MOST_CELLS_SHOWN
        return [Line("; ".join(cells[:_MOST_CELLS_SHOWN]) + f"; and {more} more" * (more > 0))]
    if isinstance(statement, str):
        return [Line(statement)]
    if isinstance(statement, sympy.Rel):
        text = f"{statement.lhs} {statement.rel_op.replace('==', '=')} {statement.rhs}"
        return [Line(text.replace("**", "^"), sympy.latex(statement))]
    return [Line(str(statement), sympy.latex(statement))]


def assumed(claim: Claim) -> list[Line]:
    return [line for assumption in claim.assuming if assumption is not sympy.true for line in spelt(assumption)]


def stated(claim: Claim) -> list[Line]:
    return [line for statement in claim.statements for line in spelt(statement)]


def told_apart(claim: Claim, other: Claim | None) -> Claim:
    """The claim to print. If the other half of its erratum prints the same, it also states what differs."""
    if other is None or stated(claim) != stated(other) or assumed(claim) != assumed(other):
        return claim
    for parts in (_meanings, _ranges):  # the first that differs
        ours, theirs = list(parts(claim)), list(parts(other))
        if ours != theirs:
            return replace(claim, statement=[*claim.statements, *(part for part in ours if part not in theirs)])
    return claim


def _meanings(claim: Claim) -> Iterator[sympy.Eq]:
    for name, meaning in claim.where.items():
        if isinstance(name, sympy.Expr) and isinstance(meaning, sympy.Expr | int):
            yield equal(name, meaning)
    for term in _terms(claim):
        if not term.is_Symbol and (meaning := _meaning(term, claim.where)) is not None:
            yield equal(term, meaning)


def _ranges(claim: Claim) -> Iterator[str]:
    yield from (f"for {index} = {', '.join(map(str, values))}" for index, values in claim.over.items())
    yield from (f"for {case.label}" for case in claim.cases if case.label)


def names(claim: Claim, words: Mapping[str, str]) -> dict[str, str]:
    """What each name in a claim means: in the paper's words, or else as the claim gives it."""
    words = {_greek(name): text for name, text in words.items()}
    found: dict[str, str] = {}
    for term in _terms(claim):
        name = _name(term)
        family = re.sub(r"_(\d\d?)$", lambda digits: "_" + "ij"[: len(digits[1])], name)
        if known := next((key for key in (name, family) if key in words), None):
            found[known] = words[known]
        elif name not in found and (text := _as_given(term, claim)):
            found[name] = text
    return dict(sorted(found.items(), key=lambda pair: (pair[0].lower(), pair[0])))


def _terms(claim: Claim) -> list[sympy.Expr]:
    """The free symbols and the named functions of the statements and assumptions, plainest first."""
    found = set()
    for each in (*claim.statements, *claim.assuming):
        for part in each.formulas if isinstance(each, Solves) else [each]:
            if isinstance(part, sympy.Basic):
                found |= part.free_symbols | part.atoms(Subscripted, AppliedUndef)
    return sorted(found, key=lambda term: (len(text := str(term)), text))


def _name(term: sympy.Expr) -> str:
    if isinstance(term, Subscripted):
        return _greek(term.letter) + ("_" + "ijkl"[: term.indices]) * bool(term.indices)
    return _greek(term.name)


def _greek(name: str) -> str:
    letters = {**greek_unicode, "lambda": "λ", "varphi": "φ", "vartheta": "ϑ"}
    return re.sub("[A-Za-z]+", lambda word: letters.get(word[0], word[0]), name)


def _meaning(term: sympy.Expr, where: Mapping[object, object]) -> sympy.Expr | None:
    try:
        function = where.get(term.func)
        meaning = sympy.sympify(function(*term.args) if callable(function) else where[term], strict=True)
    except Exception:  # a user's meaning may need numbers for its arguments, and can fail in any way without
        return None
    return meaning if isinstance(meaning, sympy.Expr) else None


def _as_given(term: sympy.Expr, claim: Claim) -> str:
    settings: list[Claim | Case] = [claim, *claim.cases]
    if ranges := [", ".join(map(str, each.over[term])) for each in settings if term in each.over]:
        return "runs through " + " or ".join(dict.fromkeys(ranges))
    solved = [each.where.get(term.func) for each in settings]
    if titles := [str(each).splitlines()[0].strip("<>") for each in solved if isinstance(each, Posed | ClosedForm)]:
        return "from the general solver: " + " or ".join(dict.fromkeys(titles))
    if givers := [each for each in settings if term in each.where or term.func in each.where]:
        meanings = [_meaning(term, each.where) for each in givers]
        text = f"{term} = " * (not term.is_Symbol) + " or ".join(dict.fromkeys(map(str, meanings))).replace("**", "^")
        return _UNEXPLAINED if None in meanings or len(text) > _LONGEST_MEANING else text
    if not term.is_Symbol:
        return ""
    sign = next((s for s in ("positive", "negative", "nonnegative", "nonpositive") if getattr(term, f"is_{s}")), "")
    return " ".join(filter(None, ("any", sign, "integer" if term.is_integer else "number")))
