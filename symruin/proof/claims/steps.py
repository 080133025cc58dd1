"""Judge a claim that follows from other entries: the step in general, and then the claim on instances."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy
from sympy import Expr, Rel

from symruin.proof.claims.claim import Case, Claim
from symruin.proof.claims.glossary import put
from symruin.proof.claims.matrices import Inverse, by_entries, has_matrices
from symruin.proof.steps.decide import decide
from symruin.proof.steps.expressions import is_unknown, unknowns
from symruin.proof.steps.facts import Cited, Variables
from symruin.proof.verdict import Verdict
from symruin.support.errors import UndecidedError

_SIZE = 3  # of the whole constants of a made-up instance, such as the number of states


def judge_step(
    claim: Claim, cited: Sequence[Cited], behind: Sequence[Cited], variables: Variables, flaw: str
) -> Verdict:
    """flaw: why the entries that it cites cannot carry a general proof, if they cannot."""
    tried = replace(claim, by=None).judge()
    if tried != "refuted" and not flaw:
        flaw = _gap(claim, cited, behind, variables)
    elif not flaw and not _gap(claim, cited, behind, variables):
        reason = f"it follows from what it cites, but fails on an instance, so one of those does too: {tried.reason}"
        return Verdict("undecided", reason)
    if tried == "refuted":
        return tried
    if flaw or not tried:
        return Verdict("undecided", flaw or f"it follows, but no instance bears it out: {tried.reason}", tried.steps)
    labels = ", ".join(dict.fromkeys(f"({each.label})" for each in cited if each.given.level is None))
    level = next((each.given.level for each in cited if each.given.level is not None), None)
    reason = f"it follows from {labels}" if labels else "it holds for any functions"
    checks = [f"tried on an instance: {step}" for step in tried.steps]
    return Verdict("proved", reason + f", by induction on {level}" * (level is not None), checks)


def _gap(claim: Claim, cited: Sequence[Cited], behind: Sequence[Cited], variables: Variables) -> str:
    for number, statement in enumerate(claim.statements):
        try:
            decide(statement, claim.assuming, cited, behind, variables)
        except UndecidedError as error:
            which = f"statement {number}" if len(claim.statements) > 1 else "it"
            return f"{which} is not shown to follow: {error}"
    return ""


def made_up(claim: Claim, behind: Sequence[Cited], variables: Variables) -> Case:
    """An instance for a step that rests on definitions alone: any other function is a decaying one, at random."""
    definitions = [_entries(s) for each in behind for s in each.statements]
    statements = [*map(_entries, claim.statements), *claim.assuming]
    values = [node for each in (*statements, *definitions) if isinstance(each, Rel) for node in unknowns(each)]
    where: dict[Expr, object] = {node.func: _random_function(node) for node in values if not isinstance(node, Inverse)}
    for each in definitions:
        if each.rel_op == "==" and is_unknown(each.lhs) and all(x.is_Symbol for x in each.lhs.args):
            where[each.lhs.func] = _defined(each)
        elif each.rel_op == "==" and each.lhs.is_Symbol:
            where[each.lhs] = each.rhs
    named = set().union(*(end.free_symbols for pair in variables.values() for end in pair))
    fixed = {each.lhs: each.rhs for each in claim.assuming if isinstance(each, sympy.Eq) and each.rhs.is_Integer}
    sizes = {x: fixed.get(x, sympy.Integer(_SIZE)) for x in named if x.is_integer}
    over = {}
    for x, ends in variables.items():
        low, high = (end.xreplace(sizes) for end in ends)
        if x.is_integer and low.is_Integer:
            over[x] = range(low, (high if high.is_Integer else low + _SIZE) + 1)
    return Case("functions made up at random", where=where | sizes, over=over, instance=True)


def _entries(statement: Rel) -> Rel:
    return by_entries(statement)[0] if has_matrices(statement) else statement


def _defined(definition: Rel) -> Callable[..., Expr]:
    return lambda *arguments: put(definition.rhs, dict(zip(definition.lhs.args, arguments)))


def _random_function(node: Expr) -> Callable[..., Expr]:
    count = getattr(node, "indices", 0)

    def value(*arguments: Expr) -> Expr:
        draw = random.Random(f"{node.func.__name__}{arguments[:count]}").randint
        return sympy.Rational(draw(1, 9), 11) * sympy.Mul(
            *((x + draw(1, 5)) * sympy.exp(-draw(1, 3) * x) for x in arguments[count:])
        )

    return value
