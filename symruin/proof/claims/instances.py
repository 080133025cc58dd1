"""The instances that a step is tried on: made up where it has none, kept in range, and held to what it rests on."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Expr, Rel, Symbol

from symruin.forms.solution import U
from symruin.maths.symbolic.exponomials import decompose
from symruin.proof.claims.claim import Case, Claim, on_its_instances
from symruin.proof.claims.glossary import put
from symruin.proof.claims.matrices import Inverse, by_entries, has_matrices
from symruin.proof.claims.setting import symbols_of
from symruin.proof.claims.statements import Solves
from symruin.proof.prover.domains import name_of
from symruin.proof.steps.expressions import unknowns
from symruin.proof.steps.facts import Cited, Variables
from symruin.proof.steps.provisos import spells_out
from symruin.proof.verdict import Verdict
from symruin.support.errors import SymruinError, UndecidedError

_SIZE = 3  # of the whole constants of a made-up instance, such as the number of states
_FURTHEST = 60  # how far a whole number is sought that meets the assumptions
# A meaning is the user's code, and was not written for the arguments of another statement.
_FAILURES = (SymruinError, ArithmeticError, LookupError, TypeError, ValueError)


def in_range(claim: Claim, variables: Variables) -> Claim:
    """With the ranges of its variables among its assumptions, where nothing else says as much."""
    names = names_in(claim.statements)

    def ranges(*holders: Claim | Case) -> list[Rel]:
        given = {name_of(key) for each in holders for key in (*each.where, *each.over)}
        free = (x for x in variables if x.name in names and x.name not in given)
        pairs = ((a, b) for x in free for a, b in itertools.pairwise((variables[x][0], x, variables[x][1])))
        return [sympy.Le(a, b, evaluate=False) for a, b in pairs if not _plainly_ordered(a, b)]

    if not claim.cases:
        return replace(claim, assuming=[*claim.assuming, *ranges(claim)])
    return replace(claim, cases=[replace(c, assuming=[*c.assuming, *ranges(claim, c)]) for c in claim.cases])


def names_in(statements: Iterable[object]) -> set[Hashable]:
    """Those of the free symbols. `Solves` speaks of the surplus even where no formula holds it."""
    found = set[Symbol]()
    for each in statements:
        found |= symbols_of(each) | ({U} if isinstance(each, Solves) else set())
    return set(map(name_of, found))


def _plainly_ordered(low: Expr, high: Expr) -> bool:
    return bool(low.is_infinite or high.is_infinite or (high - low).is_nonnegative)


def on_constants(behind: Iterable[Cited], variables: Variables) -> list[Rel]:
    """What the premises and definitions say of the constants alone, such as c > λμ."""
    stated = (each for source in behind if not source.assuming for each in source.statements)
    return [each for each in stated if not unknowns(each) and _is_constant(each, variables)]


def _is_constant(statement: Rel, variables: Variables) -> bool:
    return {x.name for x in variables}.isdisjoint(map(name_of, statement.free_symbols))


def ground_on(claim: Claim, ground: Cited, variables: Variables) -> Verdict:
    """A premise or a definition, judged with the meanings of a step's instances."""
    assuming = [*ground.assuming, *(each for each in claim.assuming if _is_constant(each, variables))]
    try:
        cases = []
        for case in claim.cases or [Case("")]:
            sizes = {x: sympy.Integer(v) for x, v in {**claim.where, **case.where}.items() if _is_whole_number(v)}
            over = _first_values(variables, sizes, ground.assuming)
            cases.append(replace(case, over={x: values for x, values in over.items() if x not in sizes}))
        stated = Claim(ground.statements, where=claim.where, assuming=assuming, cases=cases)
        return on_its_instances(in_range(stated, variables))
    except _FAILURES as error:
        return Verdict("undecided", str(error))


def _is_whole_number(value: object) -> bool:
    return isinstance(value, int | sympy.Integer)


def functions_in(statements: Iterable[object]) -> dict[sympy.FunctionClass, Expr]:
    """The unknown functions, also those inside an inverse matrix, each with one of its values."""
    found: dict[sympy.FunctionClass, Expr] = {}
    for node in (node for each in statements if isinstance(each, Rel) for node in unknowns(_entries(each))):
        inner = isinstance(node, Inverse)
        found |= functions_in([sympy.Eq(node.base, 0, evaluate=False)]) if inner else {node.func: node}
    return found


def made_up(claim: Claim, behind: Sequence[Cited], others: Sequence[Cited], variables: Variables) -> Case:
    """An instance for a step that rests on definitions alone: any other function is a decaying one, at random.

    others: all the paper's definitions. A function that one of them spells out may grow faster than the rules assume.
    """
    definitions = [s for each in behind for s in each.statements]
    definitions += _growing([*claim.statements, *claim.assuming, *definitions], definitions, others)
    functions = functions_in([*claim.statements, *claim.assuming, *definitions])
    where: dict[Expr, object] = {function: _random_function(node) for function, node in functions.items()}
    for each in map(_entries, definitions):
        if each.rel_op != "==":
            continue
        if spells_out(each):
            where[each.lhs.func] = _defined(each)
        elif each.lhs.is_Symbol:
            where[each.lhs] = each.rhs
    conditions = [*claim.assuming, *on_constants(behind, variables)]
    named = set().union(*(end.free_symbols for pair in variables.values() for end in pair))
    tried = [*range(_SIZE, _FURTHEST), *range(_SIZE - 1, -1, -1)]
    sizes = {x: sympy.Integer((_suiting(x, tried, conditions) or tried)[0]) for x in named if x.is_integer}
    over = _first_values(variables, sizes, claim.assuming)
    return Case("functions made up at random", where=where | sizes, over=over, instance=True)


def _growing(statements: Sequence[object], cited: Sequence[Rel], others: Sequence[Cited]) -> list[Rel]:
    """The definitions that give a function of the statements, which has no meaning yet, a growth that is too fast."""
    wanted = functions_in(statements).keys() - {each.lhs.func for each in map(_entries, cited) if spells_out(each)}
    stated = (each for source in others if not source.assuming for each in source.statements)
    return [each for each in stated if spells_out(each) and each.lhs.func in wanted and _may_outgrow_powers(each)]


def _may_outgrow_powers(definition: Rel) -> bool:
    for x in definition.lhs.args if not unknowns(definition.rhs) else ():
        with suppress(UndecidedError):
            if not all(sympy.re(rate).is_nonpositive for rate, _ in decompose(definition.rhs, x)):
                return True
    return False


def _first_values(
    variables: Variables, sizes: Mapping[Expr, Expr], conditions: Sequence[Rel]
) -> dict[Symbol, list[int]]:
    """For each whole variable that has a least value, the first few that the conditions allow."""
    found = {}
    for x, ends in variables.items():
        low, high = (put(end, sizes) for end in ends)
        if x.is_integer and low.is_Integer and (high.is_Integer or high.is_infinite):
            values = range(low, min(high + 1, low + _FURTHEST))
            found[x] = (_suiting(x, values, conditions) or list(values))[: _SIZE + 1]
    return found


def _suiting(x: Symbol, values: Iterable[int], conditions: Sequence[Rel]) -> list[int]:
    own = [each for each in conditions if isinstance(each, Rel) and each.free_symbols == {x} and not unknowns(each)]
    return [n for n in values if all(each.subs(x, n) != sympy.false for each in own)]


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
