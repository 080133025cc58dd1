"""A claim: what is stated, meant and assumed. Every statement is judged at every index, in every case."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from sympy import Expr, Rel, Symbol

from symruin.proof.claims.given import Given, given
from symruin.proof.claims.glossary import Where
from symruin.proof.claims.matrices import Inverse, by_entries, has_matrices
from symruin.proof.claims.setting import Setting, Statement
from symruin.proof.claims.statements import listed
from symruin.proof.prover.domains import name_of
from symruin.proof.verdict import Verdict, weakest
from symruin.support.errors import InputError


@dataclass(frozen=True)
class Case:
    """One setting in which a claim is judged. Its fields add to the claim's own, and replace those for the same name.

    instance: the setting is only an example, so that a claim which holds in it is confirmed, not proved.

    >>> from sympy.abc import a, x
    >>> from symruin.proof import Case, Claim, equal
    >>> Claim(equal(a * x, x + x), cases=[Case("doubling", where={a: 2})]).judge().verdict
    'proved'
    """

    label: str
    _: KW_ONLY
    where: Where = field(default_factory=dict)
    assuming: Sequence[Rel] = ()
    over: Mapping[Symbol, Iterable[Expr | int]] = field(default_factory=dict)
    instance: bool = False

    def __post_init__(self) -> None:
        _read_once(self)


@dataclass(frozen=True)
class Claim:
    """Statements that must all hold.

    statement: a SymPy equation or inequality, a `Solves`, a `Table`, or a list of them. A definition may be text.
    where: the meaning of each symbol (an expression) and function (a callable). Meanings may use each other.
        A function may also mean a quantity, a closed form or `(form, state)`, whose assumptions then join the claim's.
    assuming: equations and inequalities that restrict the symbols, beyond their SymPy assumptions.
    over: the values that each index runs through.
    cases: the settings to judge it in; by default just one.
    by: the entries that it follows from, as their functions or by `given`. It is then a step of its paper, proved for
        unknown functions, and `where`, `over` and `cases` only set up the instances that it is also tried on.

    >>> from sympy.abc import x
    >>> from symruin.proof import Claim
    >>> Claim(x**2 < x, assuming=[x > 0, x < 1]).judge().verdict, Claim(x**2 < x, assuming=[x > 0]).judge().verdict
    ('proved', 'refuted')
    """

    statement: Statement | Sequence[Statement] | str
    _: KW_ONLY
    where: Where = field(default_factory=dict)
    assuming: Sequence[Rel] = ()
    over: Mapping[Symbol, Iterable[Expr | int]] = field(default_factory=dict)
    cases: Sequence[Case] = ()
    by: Sequence[object] | None = None

    def __post_init__(self) -> None:
        _read_once(self)
        if self.by is not None:
            object.__setattr__(self, "by", listed(self.by, "by"))
        object.__setattr__(self, "cases", listed(self.cases, "cases"))
        if wrong := [each for each in self.cases if not isinstance(each, Case)]:
            raise InputError(f"expected a Case, found {wrong[0]}", "cases")
        if isinstance(self.statement, Iterator):
            object.__setattr__(self, "statement", listed(self.statement, "statement"))

    @property
    def statements(self) -> list[Statement]:
        return list(self.statement) if isinstance(self.statement, list | tuple) else [self.statement]

    @property
    def citations(self) -> list[Given]:
        return [each if isinstance(each, Given) else given(each) for each in self.by or ()]

    def judge(self) -> Verdict:
        """Raises InputError if no point is found that meets the assumptions."""
        if self.by is not None:
            raise InputError("a step is judged with the entries that it cites: use Paper.run")
        self._check_used()
        return self._judged()

    def _judged(self) -> Verdict:
        if not self.statements:
            raise InputError("the claim states nothing")
        if any(map(has_matrices, self.statements)):
            return weakest([self._by_entries(each)._judged() for each in self.statements])
        verdicts, covered = [], []
        for case in self.cases or [Case("")]:
            setting = Setting(
                self.statements, [self.where, case.where], [*self.assuming, *case.assuming], [self.over, case.over]
            )
            found = [verdict if verdict else _in_case(verdict, case) for verdict in setting.judge()]
            if found[-1] == "refuted" and (lost := lost_assumption([*self.assuming, *case.assuming])):
                return Verdict("undecided", f"{found[-1].reason}; but it has {lost}")
            if found[-1] == "refuted":
                return _covering(found[-1], setting.covered())
            verdicts.append(_summary(weakest(found), case, len(found)))
            covered.append(setting.covered())
        whole = weakest(verdicts)
        if whole == "proved" and self.cases:
            whole = Verdict("proved", "it holds identically for " + "; ".join(c.label for c in self.cases), whole.steps)
        common = [words for words in covered[0] if all(words in other for other in covered)]
        for case, own in zip(self.cases, covered):
            if rest := [words for words in own if words not in covered[0] or any(words not in c for c in covered)]:
                common.append(f"[{case.label}: {', '.join(rest)}]")
        return _covering(whole, common)

    def _check_used(self) -> None:
        """A case may replace what the claim gives a name. If every case does, that would never be judged."""
        for place in ("where", "over") if self.cases else ():
            tables = [{name_of(key): value for key, value in getattr(case, place).items()} for case in self.cases]
            for key, value in getattr(self, place).items():
                if not any(_keeps(table.get(name_of(key), value), value) for table in tables):
                    raise InputError(f"every case replaces what the claim gives {key}: leave out one of them", place)

    def _by_entries(self, statement: Statement) -> Claim:
        if not isinstance(statement, Rel) or not has_matrices(statement):
            return replace(self, statement=statement)
        entries, ranges = by_entries(statement)
        where = {part.func: part.func.meaning for part in entries.atoms(Inverse)}
        return replace(self, statement=entries, where={**self.where, **where}, assuming=[*self.assuming, *ranges])


def on_its_instances(claim: Claim) -> Verdict:
    """The verdict on the meanings and cases alone, whatever it cites."""
    return claim._judged()


def lost_assumption(assuming: Sequence[object]) -> str:
    """A proof does without it, but a counterexample may break it, and a step may cite the claim where it fails."""
    words = "an assumption that is Python's True, which is all that is left of `i != j`: write Ne(i, j)"
    return words * any(each is True for each in assuming)


def _read_once(holder: Case | Claim) -> None:
    for place, table in (("where", holder.where), ("over", holder.over)):
        if not isinstance(table, Mapping):
            raise InputError(f"expected a dictionary, found {table}", place)
    object.__setattr__(holder, "assuming", listed(holder.assuming, "assuming"))
    object.__setattr__(
        holder, "over", {index: listed(values, f"over {index}") for index, values in holder.over.items()}
    )


def _keeps(new: object, old: object) -> bool:
    """Whether a case has the claim's meaning, or a part of its range."""
    return all(each in old for each in new) if isinstance(new, list) and isinstance(old, list) else new == old


def _covering(verdict: Verdict, covered: Sequence[str]) -> Verdict:
    reason = verdict.reason + f" (for {', '.join(covered)})" * bool(covered)
    return Verdict(verdict.verdict, reason, verdict.steps, verdict.counterexample, verdict.digits)


def _in_case(verdict: Verdict, case: Case) -> Verdict:
    if not case.label:
        return verdict
    found = verdict.counterexample and {**verdict.counterexample, "case": case.label}
    return Verdict(verdict.verdict, f"for {case.label}, {verdict.reason}", verdict.steps, found)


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
