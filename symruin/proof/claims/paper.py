"""A paper's claims, in order, each with the verdict that its derivation expects and what that verdict is worth."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeAlias

import sympy
from sympy import Expr, Rel, Symbol, true

from symruin.proof.claims.claim import Claim
from symruin.proof.claims.entries import (
    AGAINST_ITSELF,
    Build,
    Entry,
    Result,
    as_cited,
    flaw_of,
    label_of,
    statements_cited,
)
from symruin.proof.claims.given import Given
from symruin.proof.claims.glossary import expression
from symruin.proof.claims.hypotheses import beside_words, contradiction, hidden_dependence, under_hypotheses
from symruin.proof.claims.instances import functions_in, in_range, made_up
from symruin.proof.claims.statements import Solves
from symruin.proof.claims.steps import Grounds, judge_step
from symruin.proof.claims.tables import Table
from symruin.proof.prover.domains import in_words
from symruin.proof.steps.facts import Cited, Variables
from symruin.proof.steps.provisos import Proviso
from symruin.proof.verdict import NAMES, Verdict
from symruin.support.errors import InputError, unknown_name, within

Ends: TypeAlias = Expr | int | tuple[Expr | int, Expr | int]
Register = Callable[[Build], Build]

SCOPES = ("general", "special")
KINDS = ("error", "misprint", "remark")

_TRANSCRIPTION = "it only checks the transcription, as the meanings were built from this very statement"
_PREMISE = "it is a premise, taken without proof, and "


class Paper:
    """Collects the entries of one derivation file, which must name it `paper`.

    Each entry is a function that returns a `Claim`. The first line of its docstring is the entry's title, and
    the rest says how the claim is checked.

    names: what each letter means, in words, for reports: `{"ψ_i": "the ruin probability from state i"}`.
    variables: the symbols that each statement holds for all values of, with the least value or both ends:
        `{i: (1, m), u: 0}`. Any other symbol is a constant of the model.

    >>> from sympy.abc import x
    >>> from symruin.proof import Claim, Paper, equal
    >>> paper = Paper("mine", "My manuscript")
    >>> @paper.claim("1")
    ... def square():
    ...     return Claim(equal((x + 1) ** 2, x**2 + 2 * x + 1))
    >>> paper.run(paper.entries[0]).verdict.verdict
    'proved'
    """

    def __init__(
        self,
        key: str,
        title: str = "",
        names: Mapping[str, str] | None = None,
        variables: Mapping[Symbol, Ends] | None = None,
    ) -> None:
        self.key, self.title, self.names = key, title, dict(names or {})
        self.variables = _ranges(variables or {})
        self._results: dict[int, Result] = {}
        self._running: list[Entry] = []
        self._defined: tuple[int, list[Cited]] = (0, [])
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

    def premise(self, *refs: str) -> Register:
        """Register what steps take without proof, such as a first-step equation. Its cases must confirm it."""
        return self._register(Entry(refs, "", "", "confirmed", _unbuilt, premise=True))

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
        premise: bool = False,
    ) -> Register:
        """Register a function that returns a claim expected to be refuted, and its correction.

        kind: "error", which is the default, "misprint" or "remark".
        changes: the result of the paper that it changes, in a sentence. Reports open with these.
        follows: an earlier erratum with the same slip. This one takes its kind, and is not counted again.
        scope, transcription, premise: as for a claim, and about the correction.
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
        return self._register(
            Entry(refs, "", "", "refuted", _unbuilt, scope, "", transcription, kind, changes, first, premise)
        )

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
        """The entries that it cites are judged first, and none of them twice."""
        if any(entry is other for other in self._running):
            circle = [*self._running[[id(other) for other in self._running].index(id(entry)) :], entry]
            raise InputError("the steps go round in a circle: " + " rests on ".join(map(label_of, circle)))
        if id(entry) not in self._results:
            self._running.append(entry)
            try:
                self._results[id(entry)] = self._run(entry)
            finally:
                self._running.pop()
        return self._results[id(entry)]

    def _run(self, entry: Entry) -> Result:
        place = f"{self.key} ({', '.join(entry.refs)})"
        with within(place, joint=": "):
            built = entry.build()
            pair = built if isinstance(built, tuple) and len(built) == 2 else (built, None)
            claims = [pair[0]] if pair[1] is None else list(pair)
            if not all(isinstance(claim, Claim) for claim in claims):
                raise InputError("an entry must return a Claim, or a Claim and its correction")
            cited = [self._entry_of(each) for claim in claims for each in claim.citations if each.level is None]
        rests_on = tuple(self.run(each) for each in {id(each): each for each in cited}.values())
        with within(place, joint=": "):
            judged = [self._judge(entry, claim, rests_on) for claim in claims]
            (claim, verdict), *corrected = (each[:2] for each in judged)
            if corrected and corrected[0][1] and _against_itself(corrected[0][0], claim):
                corrected = [(corrected[0][0], Verdict("undecided", AGAINST_ITSELF))]
        correction = corrected[0] if corrected else None
        return Result(self.key, entry, claim, verdict, correction, self.names, rests_on, judged[-1][2])

    def _entry_of(self, citation: Given) -> Entry:
        found = [entry for entry in self.entries if entry.build is citation.entry]
        if len(found) != 1:
            raise InputError(
                f"{getattr(citation.entry, '__name__', '')} is not the function of one entry of this paper", "by"
            )
        return found[0]

    def _with_instances(self, claim: Claim, rests_on: tuple[Result, ...]) -> Claim:
        """A step without instances of its own takes those of the first entry that it cites and that has some."""
        if claim.cases or claim.where:
            return claim
        grounds = [ground for each in rests_on for ground in each.grounds]
        if any(ground.entry.premise for ground in grounds):
            first = next(each.held[0] for each in rests_on if any(g.entry.premise for g in each.grounds))
            return replace(claim, where=first.where, over={**first.over, **claim.over}, cases=first.cases)
        behind = [as_cited(Given(each.entry.build), each) for each in grounds]
        case = made_up(claim, behind, self._definitions(), self.variables)
        return replace(claim, cases=[replace(case, over={**case.over, **claim.over})])

    def _judge(
        self, entry: Entry, claim: Claim, rests_on: tuple[Result, ...]
    ) -> tuple[Claim, Verdict, frozenset[Proviso]]:
        if claim.by is not None and (entry.premise or entry.transcription or entry.expected == "definition"):
            raise InputError("only a claim or an erratum can follow from other entries", "by")
        if entry.expected == "definition":
            if any(isinstance(each, bool) for each in claim.statements):
                raise InputError("Python has made True or False of the definition: use equal(a, b) or Ne(a, b)")
            return claim, Verdict("definition", "it asserts nothing"), frozenset()
        judged, provisos, behind = claim, frozenset[Proviso](), list[Cited]()
        if claim.by is not None:
            judged, grounds = self._with_instances(claim, rests_on), self._grounds(entry, claim)
            (verdict, provisos), behind = judge_step(judged, grounds), list(grounds.behind)
        elif (verdict := in_range(claim, self.variables).judge()) == "refuted":
            verdict = under_hypotheses(claim, verdict, self._definitions(), self.variables)
        verdict = self._in_context(claim, judged, verdict, behind)
        if verdict and (entry.transcription or entry.premise):
            reason = _TRANSCRIPTION if entry.transcription else _PREMISE + verdict.reason
            verdict = Verdict("confirmed", reason, verdict.steps, digits=verdict.digits)
        return judged, verdict, provisos

    def _in_context(self, claim: Claim, judged: Claim, verdict: Verdict, behind: list[Cited]) -> Verdict:
        """Every verdict is held against the paper's definitions, cited or not. judged: the claim with its instances."""
        if verdict == "undecided":
            return verdict
        held = [(e, self.run(e).held[0]) for e in self.entries if e.expected == "definition"]
        standing = [
            cited for cited, (_, each) in zip(self._definitions(), held) if not (each.where or each.over or each.cases)
        ]
        if doubt := hidden_dependence(claim, standing):
            return Verdict("undecided", doubt)
        if verdict == "refuted":
            vouched = bool(claim.where or claim.cases) or any(each.kind == "premise" for each in behind)
            return beside_words(judged, verdict, [label_of(e) for e, each in held if _has_words(each)], vouched)
        if labels := contradiction(behind, standing, self.variables):
            advice = "give what holds only in some cases an `assuming`, or letters of its own"
            return Verdict("undecided", f"it follows, but nothing meets {' and '.join(labels)}: {advice}")
        return verdict

    def _grounds(self, entry: Entry, claim: Claim) -> Grounds:
        own = [each for each in claim.citations if each.level is not None]
        if any(each.entry is not entry.build or each.level != own[0].level for each in own):
            raise InputError("an induction cites the entry itself, below one and the same level", "by")
        cited, results = [], []
        for each in claim.citations:
            if each.level is not None:
                cited.append(Cited(each, label_of(entry), "step", statements_cited(each, claim), claim.assuming))
            else:
                results.append(self.run(self._entry_of(each)))
                cited.append(as_cited(each, results[-1]))
        flaw = next(filter(None, map(flaw_of, results)), "")
        found = {id(ground): ground for each in results for ground in each.grounds}
        behind = [as_cited(Given(ground.entry.build), ground) for ground in found.values()]
        chosen = bool(claim.cases or claim.where)
        at_random = not chosen and all(each.kind != "premise" for each in behind)
        return Grounds(
            cited,
            behind,
            self.variables,
            flaw,
            chosen,
            lambda: self._uncited(claim, behind) if at_random else [],
            self._definitions(),
            [label_of(each.entry) for each in found.values() if at_random and _has_words(each.held[0])],
        )

    def _definitions(self) -> list[Cited]:
        """Entries are only ever added, so their number tells whether the list is still whole."""
        if self._defined[0] != len(self.entries):
            found = [as_cited(Given(e.build), self.run(e)) for e in self.entries if e.expected == "definition"]
            self._defined = len(self.entries), found
        return self._defined[1]

    def _uncited(self, claim: Claim, behind: list[Cited]) -> list[Cited]:
        """The other premises and definitions that speak of a step's functions. Random ones know nothing of them."""
        functions = functions_in([*claim.statements, *(s for each in behind for s in each.statements)])
        done = [each.given.entry for each in behind] + [each.build for each in self._running]
        entries = (e for e in self.entries if (e.premise or e.expected == "definition") and e.build not in done)
        others = (as_cited(Given(each.build), self.run(each)) for each in entries)
        return [each for each in others if functions.keys() & functions_in(each.statements)]


def _has_words(claim: Claim) -> bool:
    """Whether it says something that is not read: text, or anything else but an equation or an inequality."""
    return any(not isinstance(each, Rel) and each is not true for each in claim.statements)


def _unbuilt() -> Claim:
    raise InputError("the entry decorates no function")


def _ranges(variables: Mapping[Symbol, Ends]) -> Variables:
    if not isinstance(variables, Mapping):
        raise InputError("give each with its least value or both ends, as in {u: 0, i: (1, m)}", "variables")
    found = {}
    for x, ends in variables.items():
        if (
            not isinstance(x, Symbol)
            or x.is_odd
            or x.is_even
            or x.is_noninteger
            or x.is_prime
            or x.is_composite
            or (x.is_rational is not None and not x.is_integer)
        ):
            raise InputError(f"{x} must be a symbol that is real or whole, and at most has a sign", "variables")
        low, high = ends if isinstance(ends, tuple) and len(ends) == 2 else (ends, sympy.oo)
        found[x] = low, high = expression(low, "variables"), expression(high, "variables")
        if not isinstance(low, Expr) or not isinstance(high, Expr):
            raise InputError(f"give {x} its least value or both ends, not {ends}", "variables")
        if (x.is_nonnegative and low.is_extended_negative) or (x.is_nonpositive and high.is_positive):
            raise InputError(f"{in_words(x)} is declared, so it cannot range from {low} to {high}", "variables")
    names = {x.name for x in found}
    if len(names) < len(found) or any(s.name in names for ends in found.values() for e in ends for s in e.free_symbols):
        raise InputError("each needs a name of its own, and a range that depends on no other", "variables")
    return found


def _against_itself(correction: Claim, claim: Claim) -> bool:
    """Whether a corrected cell rests on the value that refuted it, or an equation has the same term on both sides."""
    sources = {id(cell.true) for table in claim.statements if isinstance(table, Table) for cell in table.cells}
    return any(
        any(id(cell.true) in sources for cell in each.cells)
        if isinstance(each, Table)
        else not isinstance(each, Solves) and getattr(each, "is_Relational", False) and each.lhs == each.rhs
        for each in correction.statements
    )
