"""A paper's claims, in order, each with the verdict that its derivation expects and what that verdict is worth."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from symruin.proof.claims.claim import Claim
from symruin.proof.claims.statements import Solves
from symruin.proof.claims.tables import Table
from symruin.proof.verdict import NAMES, Verdict
from symruin.support.errors import InputError, unknown_name, within

Build = Callable[[], Claim | tuple[Claim, Claim]]
Register = Callable[[Build], Build]

SCOPES = ("general", "special")
KINDS = ("error", "misprint", "remark")

_TRANSCRIPTION = "it only checks the transcription, as the meanings were built from this very statement"
_AGAINST_ITSELF = "it is compared only with itself, or with the values that it was recomputed from"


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

    def scope_of(self, claim: Claim) -> str:
        """Cases, meanings and index ranges can each narrow a statement, so with any of them `general` is declared."""
        return self.scope or ("special" if self.only or claim.cases or claim.where or claim.over else "general")


@dataclass(frozen=True)
class Result:
    paper: str
    entry: Entry
    claim: Claim
    verdict: Verdict
    correction: tuple[Claim, Verdict] | None
    names: Mapping[str, str] = field(default_factory=dict)

    @property
    def as_expected(self) -> bool:
        """A correction that nothing independent checks is reported as undecided, but is no surprise."""
        if self.verdict != self.entry.expected:
            return False
        return self.correction is None or bool(self.correction[1]) or self.correction[1].reason == _AGAINST_ITSELF


class Paper:
    """Collects the entries of one derivation file, which must name it `paper`.

    Each entry is a function that returns a `Claim`. The first line of its docstring is the entry's title, and
    the rest says how the claim is checked.

    names: what each letter means, in words, for reports: `{"ψ_i": "the ruin probability from state i"}`.

    >>> from sympy.abc import x
    >>> from symruin.proof import Claim, Paper, equal
    >>> paper = Paper("mine", "My manuscript")
    >>> @paper.claim("1")
    ... def square():
    ...     return Claim(equal((x + 1) ** 2, x**2 + 2 * x + 1))
    >>> paper.run(paper.entries[0]).verdict.verdict
    'proved'
    """

    def __init__(self, key: str, title: str = "", names: Mapping[str, str] | None = None) -> None:
        self.key, self.title, self.names = key, title, dict(names or {})
        if not all(isinstance(text, str) for pair in self.names.items() for text in pair):
            raise InputError('give each name and its meaning as text, as in {"c": "the premium rate"}', "names")
        self.entries: list[Entry] = []

    def claim(self, *refs: str, expect: str = "proved", scope: str | None = None, only: str = "") -> Register:
        """Register a claim under the paper's own labels.

        scope: "general" declares that the cases, meanings and ranges cover all that the paper states.
        only: the cases of a special proof, in words, where no `Case` names them.
        """
        if expect not in NAMES:
            raise unknown_name("verdict", expect, NAMES, "expect")
        return self._register(Entry(refs, "", "", expect, _unbuilt, scope, only))

    def transcription(self, *refs: str) -> Register:
        """Register a claim whose meanings were built from the statement itself. It is confirmed at best."""
        return self._register(Entry(refs, "", "", "confirmed", _unbuilt, transcription=True))

    def erratum(
        self,
        *refs: str,
        kind: str | None = None,
        changes: str = "",
        follows: Build | None = None,
        scope: str | None = None,
        transcription: bool = False,
    ) -> Register:
        """Register a function that returns a claim expected to be refuted, and its correction.

        kind: "error", which is the default, "misprint" or "remark".
        changes: the result of the paper that it changes, in a sentence. Reports open with these.
        follows: an earlier erratum with the same slip. This one takes its kind, and is not counted again.
        scope, transcription: as for a claim, and about the correction.
        """
        if kind not in (None, *KINDS):
            raise unknown_name("kind", str(kind), KINDS, "kind")
        first = None
        if follows is not None:
            first = next((e for e in self.entries if e.build is follows and e.expected == "refuted"), None)
            if first is None:
                raise InputError("must be the function of an earlier erratum of this paper", "follows")
            first = first.follows or first
            if kind not in (None, first.kind) or changes:
                raise InputError("a repeat takes its kind, and what it changes, from the first erratum", "follows")
        if changes and kind == "remark":
            raise InputError("nothing depends on a remark, so it changes no result", "changes")
        kind = first.kind if first else kind or "error"
        return self._register(Entry(refs, "", "", "refuted", _unbuilt, scope, "", transcription, kind, changes, first))

    def definition(self, *refs: str) -> Register:
        """Register a statement that asserts nothing, and so is not judged."""
        return self.claim(*refs, expect="definition")

    def _register(self, entry: Entry) -> Register:
        if not entry.refs or not all(isinstance(ref, str) for ref in entry.refs):
            raise InputError('give the labels as text, as in @paper.claim("12")', "refs")
        if entry.scope not in (None, *SCOPES):
            raise unknown_name("scope", str(entry.scope), SCOPES, "scope")
        if entry.scope == "general" and entry.only:
            raise InputError("a proof for some cases only is not general", "scope")

        def register(build: Build) -> Build:
            title, _, method = (" ".join(part.split()) for part in (inspect.getdoc(build) or "").partition("\n\n"))
            self.entries.append(replace(entry, title=title, method=method, build=build))
            return build

        return register

    def run(self, entry: Entry) -> Result:
        with within(f"{self.key} ({', '.join(entry.refs)})", joint=": "):
            built = entry.build()
            claim, correction = built if isinstance(built, tuple) and len(built) == 2 else (built, None)
            if not isinstance(claim, Claim) or not isinstance(correction, Claim | None):
                raise InputError("an entry must return a Claim, or a Claim and its correction")
            verdict, corrected = _judge(entry, claim), None
            if correction:
                found = _judge(entry, correction)
                circular = found and _against_itself(correction, claim)
                corrected = (correction, Verdict("undecided", _AGAINST_ITSELF) if circular else found)
            return Result(self.key, entry, claim, verdict, corrected, self.names)


def _unbuilt() -> Claim:
    raise InputError("the entry decorates no function")


def _judge(entry: Entry, claim: Claim) -> Verdict:
    if entry.expected == "definition":
        return Verdict("definition", "it asserts nothing")
    verdict = claim.judge()
    if verdict and entry.transcription:
        return Verdict("confirmed", _TRANSCRIPTION, verdict.steps, digits=verdict.digits)
    return verdict


def _against_itself(correction: Claim, claim: Claim) -> bool:
    """Whether a corrected cell rests on the value that refuted it, or an equation has the same term on both sides."""
    sources = {id(cell.true) for table in claim.statements if isinstance(table, Table) for cell in table.cells}
    return any(
        any(id(cell.true) in sources for cell in each.cells)
        if isinstance(each, Table)
        else not isinstance(each, Solves) and getattr(each, "is_Relational", False) and each.lhs == each.rhs
        for each in correction.statements
    )
