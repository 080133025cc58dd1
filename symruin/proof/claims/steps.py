"""Judge a claim that follows from other entries: the step in general, and then the claim on instances."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sympy import Rel

from symruin.proof.claims.claim import Claim, on_its_instances
from symruin.proof.claims.hypotheses import under_hypotheses
from symruin.proof.claims.instances import ground_on, in_range, on_constants
from symruin.proof.prover.domains import name_of
from symruin.proof.steps.decide import decide
from symruin.proof.steps.facts import Cited, Variables
from symruin.proof.steps.provisos import Proviso, in_words
from symruin.proof.verdict import Verdict
from symruin.support.errors import InputError, UndecidedError


@dataclass(frozen=True)
class Grounds:
    """behind: the premises and definitions that a step rests on, at any remove.

    flaw: why the entries that it cites cannot carry a general proof, if they cannot.
    chosen: whether the step names its own instances, and so vouches for them.
    uncited: gives the other premises and definitions that an instance must meet before it refutes.
    definitions: all those of the paper.
    unread: the labels of the definitions in words behind it, which an instance made up at random knows nothing of.
    """

    cited: Sequence[Cited]
    behind: Sequence[Cited]
    variables: Variables
    flaw: str
    chosen: bool
    uncited: Callable[[], Sequence[Cited]]
    definitions: Sequence[Cited]
    unread: Sequence[str]


def judge_step(claim: Claim, grounds: Grounds) -> tuple[Verdict, frozenset[Proviso]]:
    """The verdict, and what it takes for granted of the unknown functions."""
    tried, unmet = _on_instances(claim, grounds)
    flaw, provisos = (grounds.flaw, frozenset[Proviso]()) if grounds.flaw else _gap(claim, grounds, grounds.cited)
    if any(each.duty for each in provisos) and any(each.given.level is not None for each in grounds.cited):
        # The lower levels of an induction hold under the same provisos, at the values that they are cited for.
        cited = [each if each.given.level is None else Cited(*each[:-1], provisos) for each in grounds.cited]
        flaw, more = _gap(claim, grounds, cited)
        provisos |= more
    return _verdict(claim, grounds, (tried, unmet), flaw, provisos), provisos


def _verdict(
    claim: Claim, grounds: Grounds, instances: tuple[Verdict, str], flaw: str, provisos: frozenset[Proviso]
) -> Verdict:
    tried, unmet = instances
    if unmet:
        doubt = f"fails on an instance that is not shown to meet {unmet}: give it `where` or `cases` that do"
        return Verdict("undecided", f"{flaw}. It {doubt}" if flaw else f"it follows, but {doubt}")
    if tried == "refuted":
        clash = f"it follows from what it cites, but fails on an instance, so one of those does too: {tried.reason}"
        return tried if flaw else Verdict("undecided", clash)
    if flaw or not tried:
        return Verdict("undecided", flaw or f"it follows, but no instance bears it out: {tried.reason}", tried.steps)
    reason = _why(claim, grounds) + f", provided that {in_words(provisos)}" * bool(provisos)
    return Verdict("proved", reason, [f"tried on an instance: {step}" for step in tried.steps])


def _on_instances(claim: Claim, grounds: Grounds) -> tuple[Verdict, str]:
    """The verdict there. A failure says nothing if the instance breaks a ground, whose label then comes with it."""

    def judged(step: Claim) -> Verdict:
        return on_its_instances(in_range(step, grounds.variables))

    if (tried := judged(claim)) != "refuted":
        return tried, ""
    if conditions := on_constants(grounds.behind, grounds.variables):
        narrowed = replace(claim, assuming=[*claim.assuming, *conditions])
        with suppress(InputError):  # the instance breaks one, which is found below
            claim, tried = narrowed, judged(narrowed)
    for ground in (*grounds.behind, *grounds.uncited()) if tried == "refuted" else ():
        if ground.statements and not all(each in claim.assuming for each in ground.statements):
            met = ground_on(claim, ground, grounds.variables)
            if met == "refuted" or not (met or grounds.chosen):
                return tried, ground.label
    if tried != "refuted" or grounds.unread:
        return tried, grounds.unread[0] if tried == "refuted" else ""
    return under_hypotheses(claim, tried, grounds.definitions, grounds.variables), ""


def _gap(claim: Claim, grounds: Grounds, cited: Sequence[Cited]) -> tuple[str, frozenset[Proviso]]:
    """Why it does not follow, or else the provisos under which it does."""
    found = frozenset[Proviso]()
    for number, statement in enumerate(claim.statements):
        try:
            found |= decide(statement, claim.assuming, cited, grounds.behind, grounds.variables, grounds.definitions)
        except UndecidedError as error:
            which = f"statement {number}" if len(claim.statements) > 1 else "it"
            return f"{which} is not shown to follow: {error}", frozenset()
    return "", found


def _why(claim: Claim, grounds: Grounds) -> str:
    def listed(entries: Sequence[Cited]) -> list[str]:
        return list(dict.fromkeys(each.label for each in entries if each.given.level is None))

    labels, premises = listed(grounds.cited), listed([each for each in grounds.behind if each.kind == "premise"])
    level = next((each.given.level for each in grounds.cited if each.given.level is not None), None)
    reason = f"it follows from {', '.join(labels)}" if labels else "it holds for any functions"
    reason += f", by induction on {level}" * (level is not None)
    reason += f" (for {', '.join(covered)})" if (covered := list(_covered(claim, grounds.variables))) else ""
    named = ", ".join("in " * (not label.startswith("(")) + label for label in premises)
    return reason + f", given the premise{'s' * (len(premises) > 1)} {named}" * bool(premises)


def _covered(claim: Claim, variables: Variables) -> Iterator[str]:
    assumptions = [each for each in claim.assuming if isinstance(each, Rel)]
    stated = (each for each in (*claim.statements, *assumptions) if isinstance(each, Rel))
    names = {name_of(x) for each in stated for x in each.free_symbols}
    for x, (low, high) in variables.items():
        if x.name in names:
            above = (">" if x.is_positive and low == 0 else ">=") * (not low.is_infinite)
            if high.is_infinite:
                yield f"{x} {above} {low}" if above else f"any {x}"
            else:
                yield f"{low} {above.replace('>', '<')} " * bool(above) + f"{x} <= {high}"
    yield from (f"{each.lhs} {each.rel_op.replace('==', '=')} {each.rhs}" for each in assumptions)
