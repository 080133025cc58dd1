"""What a paper's definitions mean for a verdict, whether or not the claim cites them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

import sympy
from sympy import Expr, Rel

from symruin.maths.symbolic.substitution import parts_of
from symruin.proof.claims.claim import Claim, on_its_instances
from symruin.proof.claims.glossary import bound_by
from symruin.proof.claims.instances import in_range, names_in, on_constants
from symruin.proof.claims.matrices import has_matrices
from symruin.proof.prover.domains import name_of, sign_conditions
from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import unknowns
from symruin.proof.steps.facts import Cited, Facts, Variables
from symruin.proof.steps.linear import Condition, between, form
from symruin.proof.verdict import Verdict
from symruin.support.errors import InputError, SymruinError

_FAR = 1000
_MOST_VALUES = 8
_MOST_LABELS = 4


def under_hypotheses(claim: Claim, refuted: Verdict, definitions: Sequence[Cited], variables: Variables) -> Verdict:
    """It must also fail under the paper's standing hypotheses on its constants, cited or not."""
    names = names_in(claim.statements)
    bearing = [each for each in definitions if names & names_in(on_constants([each], variables))]
    if not (more := [each for each in on_constants(bearing, variables) if each not in claim.assuming]):
        return refuted
    try:
        again = on_its_instances(in_range(replace(claim, assuming=[*claim.assuming, *more]), variables))
    except InputError:  # the claim's own values or assumptions set the hypothesis aside
        return refuted
    labels = ", ".join(dict.fromkeys(each.label for each in bearing))
    doubt = f"it fails, but no point is found that also meets {labels}: cite that in `by`, or assume it"
    return refuted if again == "refuted" else Verdict("undecided", doubt)


def beside_words(claim: Claim, refuted: Verdict, labels: Sequence[str], vouched: bool) -> Verdict:
    """A point that was picked freely may break a hypothesis in words, and an inequality seldom holds without one.

    vouched: the claim or its premises name the instances.
    """
    relations = [each for each in claim.statements if isinstance(each, Rel)]
    point = cast(dict[str, str], (refuted.counterexample or {}).get("point", {}))
    picked = point.keys() - {
        str(index) for over in (claim.over, *(case.over for case in claim.cases)) for index in over
    }
    if not labels or not relations or (vouched and not picked):
        return refuted
    unread = f"the definitions in words, in {', '.join(labels)}, were not read"
    if len(labels) > _MOST_LABELS:
        unread = f"the {len(labels)} definitions in words were not read"
    if not vouched and any(each.rel_op != "==" for each in relations):
        advice = "state the hypotheses as formulas, or name values that meet them in `where` or `cases`"
        return Verdict("undecided", f"{refuted.reason}, but {unread}: {advice}")
    return Verdict("refuted", f"{refuted.reason}; {unread}", refuted.steps, refuted.counterexample)


def hidden_dependence(claim: Claim, definitions: Sequence[Cited]) -> str:
    """Why an operation in x is in doubt, if it acts on a formula that holds x only through a definition, as y = x²."""
    named = [(s, each.label) for each in definitions for s in each.statements if s.rel_op == "==" and s.lhs.is_Symbol]
    given = {name_of(key) for where in (claim.where, *(case.where for case in claim.cases)) for key in where}
    for part in (part for each in claim.statements if named and isinstance(each, Rel) for part in parts_of(each)):
        for x, (definition, label) in itertools.product(bound_by(part), named):
            inside, y = names_in(part.args[:1]), definition.lhs
            if name_of(y) in inside - given and name_of(x) in names_in([definition.rhs]) - inside:
                return f"{label} makes {y} depend on {x}, the variable of an operation: make {y} a function of it"
    return ""


def contradiction(behind: Sequence[Cited], definitions: Sequence[Cited], variables: Variables) -> list[str]:
    """The labels of a ground and of what contradicts it linearly, at a few values of the variables."""
    own = {each.label for each in behind}
    sources = [*behind, *(each for each in definitions if each.label not in own)]
    plain = [(s, each) for each in sources for s in each.statements if _is_plain(s)]
    if own.isdisjoint(each.label for _, each in plain):
        return []
    numbers = (x for s, _ in plain for node in unknowns(s) for x in node.args if x.is_Rational)
    ends = (end for pair in variables.values() for end in pair if end.is_Rational)
    values = list(dict.fromkeys(map(sympy.Rational, (0, 1, 2, _FAR, *sorted({*ends, *numbers})))))[:_MOST_VALUES]
    said: dict[str, list[Condition]] = {}
    for statement, source in plain:
        with suppress(SymruinError):  # a step that cites it says what is wrong with it
            said.setdefault(source.label, []).extend(_instances(statement, source.assuming, values, variables))

    def clash(labels: Sequence[str]) -> bool:
        known = Context().given(*(each for label in labels for each in said[label]))
        return known.excludes(*(each for label in labels if label in own for each in said[label]))

    if not clash(needed := list(said)):
        return []
    for label in reversed(list(said)):
        rest = [each for each in needed if each != label]
        needed = rest if clash(rest) else needed
    return needed


def _is_plain(statement: Rel) -> bool:
    return not has_matrices(statement) and not any(map(bound_by, parts_of(statement)))


def _instances(
    statement: Rel, assuming: Sequence[Rel], values: Sequence[Expr], variables: Variables
) -> Iterator[Condition]:
    """What it says with all its variables at one value, where it is plainly stated for that."""
    reader = Facts(variables)
    fact, conditions = reader.stated(statement, assuming)
    constants = fact.symbols.union(*(each.value.free_symbols for each in conditions)) - variables.keys()
    signs = [reader.read.condition(each) for x in constants for each in sign_conditions(x, x)]
    yield from signs
    for value in values:
        point = dict.fromkeys(variables, value)
        whole = value.is_Integer or not any(x.is_integer for x in fact.symbols & variables.keys())
        if whole and all(Context().given(*signs).decides(each.at(point)) for each in conditions):
            with suppress(TypeError):  # SymPy's word for a comparison of what is not real
                if not (found := fact.at(point).condition).value.has(
                    sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I
                ):
                    yield from (found, *_enclosures(found.value))


def _enclosures(value: Expr) -> Iterator[Condition]:
    """Linear reasoning takes a number such as e for an unknown, so it is told where that lies."""
    for part in form(value):
        if part.is_number and not part.is_Rational and (near := part.evalf(15)).is_Float:
            middle = sympy.Rational(near)
            yield from between(middle - abs(middle) / 10**9, part, middle + abs(middle) / 10**9)
