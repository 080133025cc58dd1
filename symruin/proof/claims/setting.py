"""One case of a claim: its statements, judged at every index under every assumption."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias, cast

import sympy
from sympy import Expr, Rel, Symbol
from sympy.core.function import AppliedUndef

from symruin.forms.solution import U
from symruin.proof.check.formulas import judge_formulas
from symruin.proof.claims.glossary import Glossary, Where, expression, put
from symruin.proof.claims.notation import Subscripted
from symruin.proof.claims.spellings import refuse_foreign, refuse_twins
from symruin.proof.claims.statements import Solves
from symruin.proof.claims.tables import Table
from symruin.proof.gate.trials import Gate
from symruin.proof.prover.domains import Point, Widened, admits, always_admits, in_words, name_of
from symruin.proof.prover.meaning import Meaning, is_undefined
from symruin.proof.prover.relations import at_words, describe_point, judge_relation
from symruin.proof.prover.scope import Contradiction, Scope
from symruin.proof.verdict import Verdict, weakest
from symruin.solvers.problem import problem_of
from symruin.support.errors import InputError, UndecidedError

Statement: TypeAlias = Rel | Solves | Table

_DEEPEST_SPLIT = 3


class Setting:
    """Later tables of meanings and of ranges override earlier ones."""

    def __init__(
        self,
        statements: Sequence[Statement],
        where: Sequence[Where],
        assuming: Sequence[Rel],
        over: Sequence[Mapping[Symbol, Iterable[Expr | int]]],
    ) -> None:
        self.statements, self.assuming, self.glossary = statements, assuming, Glossary(*where)
        self.ranges: dict[Hashable, tuple[Symbol, list[Expr]]] = {}
        for table in over:
            if not all(isinstance(index, Symbol) for index in table) or len(set(map(name_of, table))) < len(table):
                raise InputError("the indices must be symbols, each with a name of its own", "over")
            for index, values in table.items():
                self.ranges[name_of(index)] = index, [expression(value, f"over {index}") for value in values]
        self.glossary.symbols.learn(index for index, _ in self.ranges.values())
        for item in (*statements, *assuming):
            self.glossary.symbols.learn(symbols_of(item))
        self._keys = [key for table in where for key in table if isinstance(key, Symbol)]
        self._hidden: set[Hashable] = set()  # indices that meanings or assumptions use
        self._met: set[Symbol] = set()
        self._suited: set[tuple[Meaning, Symbol]] = set()
        self._meanings: dict[Hashable, Meaning] = {}

    def judge(self) -> list[Verdict]:
        """The verdicts up to the first refutation. There is at least one."""
        while True:
            found = []
            try:
                for verdict in itertools.chain.from_iterable(map(self._at_every_index, self.statements)):
                    found.append(verdict)
                    if verdict == "refuted":
                        break
                return found
            except Widened:
                self._meanings.clear()
            except RecursionError:
                raise InputError("the meanings go round in a circle", "where") from None

    def covered(self) -> list[str]:
        """The range of each symbol and index that the statements used, and the assumptions."""
        names = {name_of(symbol): symbol for symbol in self._met if not symbol.is_Dummy}
        taken = {*self.ranges, *self.glossary.values, *(name for _, name in self.glossary.operators)}
        free = [symbol for name, symbol in names.items() if name not in taken]
        return [
            *(in_words(self.glossary.symbols(symbol)) for symbol in sorted(free, key=str)),
            *(f"{index} in {_listing(values)}" for name, (index, values) in self.ranges.items() if name in names),
            *dict.fromkeys(_spelt(assumption) for assumption in self._assumptions if isinstance(assumption, Rel)),
            *(f"{function} acting on formulas in {name}" for function, name in self.glossary.operators),
        ]

    @property
    def _assumptions(self) -> list[Rel]:
        return [*self.assuming, *self.glossary.carried]

    def _at_every_index(self, statement: Statement) -> Iterator[Verdict]:
        if isinstance(statement, Table):
            self._meaning({}, ()).scope.first_points((), 1)
            yield statement.judge()
            return
        if not isinstance(statement, Solves | Rel):
            raise InputError(f"a statement must be an equation or an inequality, not {statement}: use equal(a, b)")
        if isinstance(statement, Rel) and any(side.is_Matrix for side in statement.args):
            raise InputError("SymPy's matrices cannot stand in a statement: use `matrix`, or write the entries")
        names = {name_of(symbol) for symbol in symbols_of(statement)} | self._hidden
        used = {index: values for name, (index, values) in self.ranges.items() if name in names}
        self._check_ranges(used)
        self._check_values()
        self._met |= used.keys()
        judged = False
        for values in itertools.product(*used.values()):
            indices = dict(zip(used, values))
            try:
                verdict = self._judge(statement, indices, ())
            except Contradiction:
                if not self._hidden:
                    raise
                if self._is_ruled_out(indices):
                    continue
                verdict = Verdict("undecided", "a closed form or a model needs other values: leave these out")
            judged = True
            if verdict == "refuted":
                verdict = self._on_both_readings(statement, indices, verdict)
            if verdict == "refuted" and (key := self.glossary.passed_over(self._met)) is not None:
                verdict = Verdict(
                    "undecided",
                    f"{key} takes its meaning only where it stands whole, and parts of it stand elsewhere: "
                    "assume an equation instead, or give the meaning to a symbol or a function",
                )
            if verdict == "refuted":
                refuse_twins(self._met)
            yield verdict if verdict else _located(verdict, indices)
        if not judged:
            raise InputError("no value of the indices meets the assumptions, so nothing would be checked")

    def _on_both_readings(self, statement: Rel | Solves, indices: Point, refuted: Verdict) -> Verdict:
        """α_i > 1 may be assumed of the index at hand, or of every index. A counterexample must meet both."""
        ranges = dict(self.ranges.values())
        names, more = set(self.ranges), list[Rel]()
        stated = [each for each in self.assuming if isinstance(each, Rel)]
        filters = [each for each in stated if set(map(name_of, each.free_symbols)) <= names and not _values_in(each)]
        for each in stated:
            inner = {name_of(x) for value in _values_in(each) for x in value.free_symbols} & names
            own = [x for x in ranges if name_of(x) in map(name_of, each.free_symbols)] if inner else []
            for values in itertools.product(*(ranges[x] for x in own)) if own else ():
                at = dict(zip(own, values))
                if not any(c.func(*(put(side, at) for side in c.args)) == sympy.false for c in filters):
                    more.append(each.func(*(put(side, at) for side in each.args), evaluate=False))
        if not more:
            return refuted
        wider = copy.copy(self)
        wider.assuming, wider._meanings = [*self.assuming, *more], {}
        try:
            again = wider._judge(statement, indices, ())
        except Contradiction:
            return refuted
        doubt = "it fails only if the assumptions hold for this index alone: state them for each index that is meant"
        return again if again == "refuted" else Verdict("undecided", doubt)

    def _is_ruled_out(self, indices: Point) -> bool:
        """By the claim's own assumptions. Those of a closed form or a model do not say which values are meant."""
        try:
            Scope(self._resolved(self._bound(indices), self.assuming)).first_points((), 1)
        except Contradiction:
            return True
        return False

    def _bound(self, indices: Point) -> dict[Hashable, Expr]:
        return {name_of(index): value for index, value in indices.items() if name_of(index) in self._hidden}

    def _check_ranges(self, used: Mapping[Symbol, Sequence[Expr]]) -> None:
        for index, values in used.items():
            if not values:
                raise InputError(f"the index {index} runs over no values, so nothing would be checked")
            if name_of(index) in self.glossary.values:
                raise InputError(f"{index} has both a meaning and a range")

    def _check_values(self) -> None:
        """Of every index. SymPy may have used what it is declared to be to take it out of a statement."""
        for index, values in self.ranges.values():
            own = self.glossary.symbols(index)
            if wrong := [value for value in values if value.is_Rational and not admits(own, value)]:
                raise InputError(f"{wrong[0]} is no value for {in_words(own)}", "over")

    def _meaning(self, indices: Point, equations: tuple[Rel, ...]) -> Meaning:
        bound = self._bound(indices)
        if (key := (*bound.items(), *equations)) not in self._meanings:
            self._meanings[key] = Meaning(
                self.glossary, Scope([*self._resolved(bound, self._assumptions), *equations]), bound
            )
        return self._meanings[key]

    def _resolved(self, bound: Mapping[Hashable, Expr], assumptions: Sequence[Rel]) -> list[Rel]:
        """The assumptions in plain terms. Those without an operation come first, and govern the rest."""
        operations = (sympy.Limit, sympy.Integral, sympy.Sum)
        stated = [sympy.S(each) if isinstance(each, bool) else expression(each, "assuming") for each in assumptions]
        found: list[Rel] = []
        for assumption in sorted(stated, key=lambda a: a.has(*operations)):
            meaning = Meaning(self.glossary, Scope(found if assumption.has(*operations) else ()), bound)
            found += self._meant(meaning, [assumption])
            if found[-1].has(sympy.Derivative):
                raise UndecidedError(f"the assumption {assumption} needs a meaning for its function, in `where`")
            if isinstance(assumption, sympy.Eq):
                self.glossary.ties[assumption] = set(map(name_of, assumption.free_symbols | found[-1].free_symbols))
            if any(0 in meaning.scope.signs(proviso) for proviso in meaning.provisos):
                raise UndecidedError(f"the limit in {assumption} depends on the values of the symbols")
        return found

    def _meant(self, meaning: Meaning, nodes: Sequence[Expr]) -> list[Expr]:
        meaning.met, meaning.provisos = set(), set()
        try:
            return [meaning(node) for node in nodes]
        finally:
            self._met |= meaning.met
            if hidden := (set(map(name_of, meaning.met)) & self.ranges.keys()) - self._hidden:
                self._hidden |= hidden
                raise Widened

    def _judge(self, statement: Rel | Solves, indices: Point, equations: tuple[Rel, ...]) -> Verdict:
        """equations: those of the special case at hand, in which a limit is another than in general."""
        try:
            meaning = self._meaning(indices, equations)
            parts = statement.formulas if isinstance(statement, Solves) else statement.args
            written = [put(expression(part, "a statement"), indices) for part in parts]
            meant, provisos = self._meant(meaning, written), meaning.provisos
            self.glossary.check_operators([*meant, *meaning.scope.inequalities, *meaning.scope.solved])
            defined = [s for s in meaning.met if s.is_real and name_of(s) in self.glossary.values]
            if equations and _lacks_value(written, meant, meaning.scope):
                verdict = Verdict("proved", "a side has no value")
            elif isinstance(statement, Solves):
                verdict = self._solves(statement, meant, indices, meaning, equations)
            else:
                assumptions = [a for a in (*self._assumptions, *equations) if isinstance(a, Rel)]
                gate = Gate(written, assumptions, self.glossary, meaning.bound, meaning.under, defined)
                verdict = judge_relation(statement.func(*meant, evaluate=False), meaning.scope, gate)
            if verdict:
                self._check_own_ranges(meaning, defined)
                self._check_indices(meaning, indices)
                self._check_numbers()
        except UndecidedError as error:
            if isinstance(statement, Rel) and (floats := statement.atoms(sympy.Float)):
                return Verdict("undecided", f"{float(min(floats)):g} is a float: write it with Rational, or `measured`")
            return Verdict("undecided", str(error))
        for proviso in sorted(provisos, key=str):
            if verdict != "refuted" and 0 in meaning.scope.signs(proviso):
                verdict = weakest(
                    [verdict, *self._special(statement, indices, (*equations, sympy.Eq(proviso, 0, evaluate=False)))]
                )
        return verdict

    def _check_own_ranges(self, meaning: Meaning, defined: Sequence[Symbol]) -> None:
        """SymPy has used a symbol's own assumptions on the statement, as in |p| = p, so its meaning must meet them."""
        for symbol in sorted(defined, key=str):
            if (meaning, symbol) not in self._suited:
                own, value = self.glossary.symbols(symbol), self._meant(meaning, [symbol])[0]
                if not always_admits(own, value, meaning.scope.signs):
                    raise UndecidedError(
                        f"{in_words(own)} is declared, which is not shown for its meaning {str(value)[:60]}: "
                        "assume it of the meaning, or declare less"
                    )
                self._suited.add((meaning, symbol))

    def _check_numbers(self) -> None:
        """Likewise for a number that is given to a symbol which SymPy may have taken out, as of √(a²) − a."""
        for key in self._keys:
            value, own = self.glossary.values.get(name_of(key)), self.glossary.symbols(key)
            if value is not None and value.is_Rational and not admits(own, value):
                raise UndecidedError(f"{in_words(own)} is declared, but its meaning is {value}: declare less")

    def _check_indices(self, meaning: Meaning, indices: Point) -> None:
        """Likewise for the values of an index. Those that are fractions were checked beforehand."""
        for index, value in indices.items():
            own = self.glossary.symbols(index)
            if not value.is_Rational and not always_admits(own, meaning(value), meaning.scope.signs):
                raise UndecidedError(f"{in_words(own)} is declared, which is not shown for its value {value}")

    def _special(self, statement: Rel | Solves, indices: Point, equations: tuple[Rel, ...]) -> list[Verdict]:
        doubt = Verdict("undecided", f"a limit, sum or integral may be another where {_spelt(equations[-1])}")
        if len(equations) > _DEEPEST_SPLIT or equations[-1].has(sympy.Dummy):  # a bound variable has no cases
            return [doubt]
        try:
            return [self._judge(statement, indices, equations)]
        except Contradiction:
            return []
        except InputError:
            return [doubt]

    def _solves(
        self, statement: Solves, formulas: list[Expr], indices: Point, meaning: Meaning, equations: tuple[Rel, ...]
    ) -> Verdict:
        """The model's symbols take the values and the meanings that the claim gives to their names."""
        u, own = self.glossary.symbols(U), {name_of(s): s for s in symbols_of(Solves(statement.quantity, []))}
        assumptions = [*self._resolved(meaning.bound, self._assumptions), *equations]
        if "u" in self.ranges or "u" in self.glossary.values:
            raise InputError("in Solves, u is the surplus: state its range in `assuming`, and give it no meaning")
        for symbol in own.values():
            if self.glossary.symbols(symbol) != symbol:
                raise InputError(f"the model has {in_words(symbol)}, not {in_words(self.glossary.symbols(symbol))}")
            if (value := self._meant(meaning, [put(symbol, indices)])[0]) != meaning.scope.reduce(symbol):
                assumptions.append(sympy.Eq(symbol, value, evaluate=False))
        self._met.discard(u)
        verdict = judge_formulas(problem_of(statement.quantity), formulas, assumptions)
        if verdict == "refuted":
            refuse_foreign(formulas, assumptions, own.values())
        return verdict


def _lacks_value(written: Sequence[Expr], meant: Sequence[Expr], scope: Scope) -> bool:
    """Whether the statement says nothing. A closed form may lack a value where the operation behind it has one."""
    operations = (sympy.Sum, sympy.Integral, sympy.Derivative, sympy.Subs)
    limits = any(side.has(sympy.Limit) for side in written)
    return any(
        is_undefined(value) and not side.has(*operations) and (limits or is_undefined(scope.reduce(side)))
        for side, value in zip(written, meant)
    )


def _values_in(relation: Rel) -> set[Expr]:
    return relation.atoms(Subscripted, AppliedUndef)


def symbols_of(item: object) -> set[Symbol]:
    if isinstance(item, Solves):
        formulas = (expression(formula, "formulas") for formula in item.formulas)
        return set(problem_of(item.quantity).symbols).union(*(formula.free_symbols for formula in formulas))
    return item.free_symbols if isinstance(item, sympy.Basic) else set()


def _spelt(relation: Rel) -> str:
    return f"{relation.lhs} {relation.rel_op.replace('==', '=')} {relation.rhs}"


def _listing(values: Sequence[Expr]) -> str:
    if len(values) > 4 and all(b - a == 1 for a, b in itertools.pairwise(values)):
        return f"{{{values[0]}, ..., {values[-1]}}}"
    return f"{{{', '.join(map(str, values))}}}"


def _located(verdict: Verdict, indices: Point) -> Verdict:
    """The verdict with the indices at which it arose."""
    where, found = describe_point(indices), verdict.counterexample
    if found is not None:
        found = {**found, "point": where | cast(dict[str, str], found["point"])}
    prefix = at_words(where).replace("at", "with", 1).rstrip() + ", " * bool(where)
    return Verdict(verdict.verdict, prefix + verdict.reason, verdict.steps, found)
