"""An entry of a paper, its result, and what a step may take from that."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Rel

from symruin.proof.claims.claim import Claim, lost_assumption
from symruin.proof.claims.given import Given
from symruin.proof.steps.facts import Cited
from symruin.proof.steps.provisos import Proviso
from symruin.proof.verdict import Verdict
from symruin.support.errors import InputError

Build = Callable[[], Claim | tuple[Claim, Claim]]

_PART = re.compile(
    r"(section|chapter|appendix|theorem|lemma|proposition|corollary|definition|assumption|remark|example|table|figure)"
    r"(?:-(\S+))?"
)

AGAINST_ITSELF = "it is compared only with itself, or with the values that it was recomputed from"


@dataclass(frozen=True)
class Entry:
    refs: tuple[str, ...]
    title: str
    method: str
    expected: str
    build: Build  # gives a Claim, or for an erratum the Claim as transcribed and its correction
    scope: str | None = None
    only: str = ""
    transcription: bool = False
    kind: str = "error"
    changes: str = ""
    follows: Entry | None = None
    premise: bool = False

    def scope_of(self, claim: Claim) -> str:
        """Cases, meanings and index ranges can each narrow a statement, so with any of them `general` is declared."""
        if claim.by is not None:
            return self.scope or ("special" if self.only else "general")
        return self.scope or ("special" if self.only or claim.cases or claim.where or claim.over else "general")


@dataclass(frozen=True)
class Result:
    paper: str
    entry: Entry
    claim: Claim
    verdict: Verdict
    correction: tuple[Claim, Verdict] | None
    names: Mapping[str, str] = field(default_factory=dict)
    rests_on: tuple[Result, ...] = ()
    provisos: frozenset[Proviso] = frozenset()  # of what later steps may cite

    @property
    def held(self) -> tuple[Claim, Verdict]:
        """What later steps may cite: of an erratum, the correction."""
        return self.correction or (self.claim, self.verdict)

    @property
    def grounds(self) -> list[Result]:
        """The premises and definitions that it rests on, at any remove, or that it is."""
        own = [self] * (self.entry.premise or self.verdict == "definition")
        return list({id(each): each for each in (*own, *(g for r in self.rests_on for g in r.grounds))}.values())

    @property
    def as_expected(self) -> bool:
        """A correction that nothing independent checks is reported as undecided, but is no surprise."""
        if self.verdict != self.entry.expected:
            return False
        return self.correction is None or bool(self.correction[1]) or self.correction[1].reason == AGAINST_ITSELF


def label_of(entry: Entry) -> str:
    return in_print(entry.refs)


def in_print(refs: Sequence[str]) -> str:
    """Labels as a paper has them: an equation's in brackets, and "theorem-3.1" as Theorem 3.1."""

    def part(ref: str) -> str | None:
        if not (found := _PART.fullmatch(ref)):
            return None
        word, number = found[1].capitalize(), found[2]
        return f"Appendix {word}" if number == "appendix" else f"{word} {number or ''}".rstrip()

    equations = ", ".join(ref for ref in refs if part(ref) is None)
    parts = filter(None, map(part, refs))
    return " ".join([", ".join(parts), f"({equations})" * bool(equations)]).strip()


def statements_cited(citation: Given, claim: Claim) -> list[Rel]:
    statements = claim.statements
    if citation.index is not None:
        if citation.index not in range(-len(statements), len(statements)):
            raise InputError(f"the entry has no statement {citation.index}; they count from 0", "by")
        statements = [statements[citation.index]]
    return [each for each in statements if isinstance(each, Rel)]


def as_cited(citation: Given, result: Result) -> Cited:
    claim = result.held[0]
    kind = "premise" if result.entry.premise else "definition" if result.verdict == "definition" else "step"
    return Cited(
        citation, label_of(result.entry), kind, statements_cited(citation, claim), claim.assuming, result.provisos
    )


def flaw_of(result: Result) -> str:
    """Why a general proof cannot rest on this result."""
    (claim, verdict), lead = result.held, f"it rests on {label_of(result.entry)}, which is "
    if verdict == "definition" and (claim.cases or claim.where or claim.over):
        return lead + "a definition with `where`, `over` or `cases`: a step reads only its statements and `assuming`"
    if verdict == "definition" or (verdict and result.entry.premise):
        return lead + f"stated with {lost}" if (lost := lost_assumption(claim.assuming)) else ""
    if verdict != "proved":
        return lead + ("only confirmed, and no premise" if verdict else verdict.verdict)
    narrowed = claim.by is None and (claim.cases or claim.where or claim.over)
    return (
        lead + "proved only for its own cases or meanings"
        if narrowed or result.entry.scope_of(claim) != "general"
        else ""
    )
