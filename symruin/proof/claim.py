"""A claim: what is stated, meant and assumed. Every statement is judged at every index, in every case."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import sympy

from symruin.errors import InputError, UndecidedError
from symruin.forms.solution import U
from symruin.proof.formulas import judge_formulas
from symruin.proof.meaning import Meaning, put
from symruin.proof.relations import at_words, describe_point, judge_relation
from symruin.proof.scope import Scope
from symruin.proof.statements import Solves
from symruin.proof.tables import Table
from symruin.proof.verdict import Verdict, weakest


@dataclass(frozen=True)
class Case:
    """One setting in which a claim is judged. Its fields add to the claim's own.

    instance: the setting is only an example, so that a claim which holds in it is confirmed, not proved.
    """

    label: str
    _: KW_ONLY
    where: Mapping[Any, Any] = field(default_factory=dict)
    assuming: Sequence[Any] = ()
    over: Mapping[Any, Iterable[Any]] = field(default_factory=dict)
    instance: bool = False


@dataclass(frozen=True)
class Claim:
    """Statements that must all hold.

    statement: a SymPy equation or inequality, a `Solves`, a `Table`, or a list of them. A definition may be text.
    where: the meaning of each symbol (an expression) and function (a callable). Meanings may use each other.
    assuming: equations and inequalities that restrict the symbols, beyond their SymPy assumptions.
    over: the values that each index runs through.
    cases: the settings to judge it in; by default just one.
    """

    statement: Any
    _: KW_ONLY
    where: Mapping[Any, Any] = field(default_factory=dict)
    assuming: Sequence[Any] = ()
    over: Mapping[Any, Iterable[Any]] = field(default_factory=dict)
    cases: Sequence[Case] = ()

    @property
    def statements(self) -> list[Any]:
        return list(self.statement) if isinstance(self.statement, list | tuple) else [self.statement]

    def judge(self) -> Verdict:
        """Raises InputError if no point is found that meets the assumptions."""
        if not self.statements:
            raise InputError("the claim states nothing")
        verdicts = []
        for case in self.cases or [Case("")]:
            found = []
            for verdict in _in_case(self, case):
                if verdict == "refuted":
                    return verdict
                found.append(verdict)
            if not found:
                raise InputError("an index runs over no values, so nothing would be checked")
            verdicts.append(_summary(weakest(found), case, len(found)))
        whole = weakest(verdicts)
        if whole == "proved" and self.cases:
            reason = "it holds identically for " + "; ".join(case.label for case in self.cases)
            return Verdict("proved", reason, whole.steps)
        return whole


def _in_case(claim: Claim, case: Case) -> Iterator[Verdict]:
    where, over = {**claim.where, **case.where}, {**claim.over, **case.over}
    plain = Meaning(where, lambda _: False)
    assumptions = [plain(assumption) for assumption in (*claim.assuming, *case.assuming)]
    scope = Scope(assumptions)
    meaning = Meaning(where, scope.decays)
    for statement in claim.statements:
        if isinstance(statement, Table):
            yield statement.judge()
            continue
        if not isinstance(statement, Solves) and not getattr(statement, "is_Relational", False):
            raise InputError(f"a statement must be an equation or an inequality, not {statement}: use equal(a, b)")
        used = {index: values for index, values in over.items() if index in getattr(statement, "free_symbols", ())}
        for values in itertools.product(*used.values()):
            indices = dict(zip(used, map(sympy.sympify, values)))
            try:
                if isinstance(statement, Solves):
                    formulas = [_in_u(meaning(formula)) for formula in statement.formulas]
                    verdict = judge_formulas(statement.quantity, formulas, assumptions)
                else:
                    sides = (meaning(put(side, indices)) for side in statement.args)
                    verdict = judge_relation(statement.func(*sides, evaluate=False), scope)
            except UndecidedError as error:
                verdict = Verdict("undecided", str(error))
            yield verdict if verdict else _located(verdict, case, indices)


def _in_u(formula: Any) -> Any:
    return formula.xreplace({symbol: U for symbol in formula.free_symbols if symbol.name == "u"})


def _located(verdict: Verdict, case: Case, indices: Mapping[Any, Any]) -> Verdict:
    """The verdict with the case and the indices at which it arose."""
    where, found = describe_point(dict(indices)), verdict.counterexample
    if found is not None:
        found = {**found, "point": where | found["point"], **({"case": case.label} if case.label else {})}
    prefix = (
        f"for {case.label}, " * bool(case.label)
        + at_words(where).replace("at", "with", 1).rstrip()
        + ", " * bool(where)
    )
    return Verdict(verdict.verdict, prefix + verdict.reason, verdict.steps, found)


def _summary(verdict: Verdict, case: Case, count: int) -> Verdict:
    if not verdict:
        return verdict
    if verdict == "confirmed" and not case.label:
        return verdict
    how = "exactly" if verdict == "proved" else "to the digits known"
    checked = f"{case.label}: " * bool(case.label) + f"{count} statement{'s hold' if count > 1 else ' holds'} {how}"
    if case.instance:
        return Verdict(
            "confirmed", "it holds on the instances listed", [*verdict.steps, checked], digits=verdict.digits
        )
    return Verdict(verdict.verdict, verdict.reason, [*verdict.steps, checked], digits=verdict.digits)
