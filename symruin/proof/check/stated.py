"""A user's texts as statements about a quantity. Each part of them is used or refused."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

from sympy import Basic, Expr

from symruin.forms.solution import U
from symruin.proof.check.assembly import Assembly
from symruin.proof.check.binders import refuse_stray_ranges
from symruin.proof.check.cases import split
from symruin.proof.check.formula import UNSTATED, Formula, own_symbols
from symruin.proof.check.left import letters
from symruin.proof.check.namesakes import refuse_two_quantities
from symruin.proof.check.ranges import Excluded, Ranges, excluded, ranges
from symruin.proof.check.roles import Casting
from symruin.proof.check.roots import Choice, choices
from symruin.proof.check.text import Text, one_each
from symruin.reading.formulas.builder import Rounded, named, with_rounded_floats
from symruin.reading.formulas.clauses import LUNDBERG, Clause
from symruin.reading.formulas.expressions import Value, read_decimal
from symruin.reading.formulas.tree import Node
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError, within

Claim = tuple[Formula, ...]  # one for each state


@dataclass(frozen=True)
class Reading:
    """What is claimed under each choice of the roots. `doubt` tells why the claims can only be refuted."""

    variants: list[tuple[Choice, list[Claim]]]
    shown: tuple[str, ...]
    doubt: str | None = None
    beyond: list[tuple[Excluded, Choice, Claim]] = field(default_factory=list)  # claimed where a symbol is not positive
    approximate: frozenset[Rounded] = frozenset()  # decimals that the text says are not exact
    solves_decimals: bool = False  # whether an equation for a name has any
    ranges: Ranges = field(default_factory=Ranges)
    typed: list[tuple[Choice, list[Claim]]] = field(default_factory=list)  # the variants before `profit` narrowed them
    profit: Sequence[Basic] = ()  # what a value of ultimate ruin within a formula needs, and the quantity does not
    naming: bool = False  # whether a formula holds a value of the quantity, which it was given under net profit
    decimals: frozenset[Decimal] = frozenset()  # all that the texts have, in conditions too


def read(
    given: Sequence[object],
    problem: Problem,
    values: Mapping[str, Value],
    sharing: bool = False,
    ordinary: bool = False,
    rounded: bool = False,
) -> Reading:
    """`values` holds symbols that were fixed, which a formula may still name.

    With `sharing`, a range that may be meant for several formulas is for all of them, and not for one alone.
    With `ordinary`, [u/2] is a bracket, 0.5(2) a product, and 2e-1 a number beside LaTeX too.
    With `rounded`, the decimals of an equation for a name are not exact.
    """
    names, states = {**values, **{symbol.name: symbol for symbol in problem.symbols}}, len(problem.state_names)
    texts, ready = [], {}
    for number, formula in enumerate(given):
        with within(place := f"formula {number + 1}" if len(given) > 1 else "formula"):
            if isinstance(formula, Expr):
                ready[number] = _from_sympy(formula, problem, names | {"u": U})
            elif isinstance(formula, str | int | float | Fraction) and not isinstance(formula, bool):
                texts.append(
                    Text(str(formula), place, number if len(given) == states else None, problem, names, ordinary)
                )
            else:
                raise InputError(f"expected text or a SymPy expression, found {type(formula).__name__}")
    if len(given) != states and (ready or not given):
        raise one_each(states, len(given))
    casting = Casting([clause for text in texts for clause in text.clauses], names, letters(problem))
    for text in texts:
        with text.reading():
            text.cast(casting, len(given))
    with within("formula" if len(given) == 1 else "formulas"):
        refuse_two_quantities(texts, problem)
        variants = [(choice, _claims(texts, ready, choice, states)) for choice in _choices(texts, sharing, rounded)]
    if sharing and not any(text.is_in_doubt for text in texts):
        raise InputError("no range may be meant for several formulas")
    for text in texts:
        with text.reading():
            text.refuse_unused(set().union(*(each.builder.used for each in texts)), variants[0][0].values)
    doubt = next((left.doubt for text in texts for left in text.lefts if left.doubt), None)
    naming = any(text.names_the_quantity() for text in texts)
    if doubt and (naming or len(variants[0][1]) > 1):  # only a lone identity can show what its letter stands for
        raise InputError(doubt, "formula")
    profit: list[Basic] = []
    if any(text.names_ultimate_ruin() for text in texts):
        if problem.event.discount != 0 and any(LUNDBERG in text.builder.used for text in texts):
            cause = "beside ultimate ruin, the adjustment coefficient may be that with or without the discount"
            raise InputError(f"{cause}: give its equation", "formula")
        profit = [each[0] for each in Problem(problem.model).assumptions() if each not in problem.assumptions()]
    if naming and not problem.arbitrary:  # each law is then read too
        _require_profit(problem, [claim for _, claims in variants for claim in claims], profit)
    typed, variants = variants, [(choice, _within(claims, profit)) for choice, claims in variants]
    shown = [str(each) for text in texts for each in text.roles.shown] + [str(f.typed) for f in ready.values()]
    beyond = []
    for at in sorted({each for text in texts for each in excluded(text)}, key=str):
        for choice, _ in variants:
            with contextlib.suppress(InputError):  # the formula has no value there
                beyond += [(at, choice, claim) for claim in _within(_claims(texts, {}, choice, states, at), profit)]
    approximate = frozenset(each for text in texts for each in text.approximate())
    solved = (node for text in texts for clause in text.equations for side in clause.sides for node in side.walk())
    decimals = any(node.kind == "number" and not node.is_whole for node in solved)
    nodes = (node for text in texts for clause in text.clauses for side in clause.sides for node in side.walk())
    written = frozenset(read_decimal(node.text) for node in nodes if node.kind == "number" and not node.is_whole)
    stated = ranges(texts, values)
    return Reading(variants, tuple(shown), doubt, beyond, approximate, decimals, stated, typed, profit, naming, written)


def _require_profit(problem: Problem, claims: Sequence[Claim], profit: Sequence[Basic]) -> None:
    """A psi(0) within a formula was given its value with net profit. The quantity itself does not assume `profit`."""
    conditional = (claim for claim in claims if any(not r.has(U) for formula in claim for r in formula.relations))
    cases = (case for claim in conditional for case in split(problem, claim))
    if any(not case.profitable or (profit and case.excludes(profit)) for case in cases):
        raise UndecidedError("a formula that names the quantity itself, as psi(0), is judged only with net profit")


def _within(claims: Sequence[Claim], conditions: Sequence[Basic]) -> list[Claim]:
    return [tuple(formula.within(*conditions) for formula in claim) for claim in claims]


def _from_sympy(given: Expr, problem: Problem, names: Mapping[str, Value]) -> Formula:
    if len({symbol.name for symbol in given.free_symbols}) < len(given.free_symbols):
        raise InputError("two different symbols have the same name")
    swaps = {symbol: named(symbol.name, names) for symbol in given.free_symbols}
    refuse_stray_ranges(given, swaps, problem.discrete)
    return Formula.of(with_rounded_floats(given.xreplace(swaps))).within(own_symbols(problem, [given])[1])


def _choices(texts: Sequence[Text], sharing: bool, rounded: bool) -> list[Choice]:
    """A name that one text defines or solves for holds in the others too, unless they define it themselves."""
    pooled = {name: each for text in reversed(texts) for name, each in text.roles.definitions.items()}
    for text in texts:
        text.builder = replace(text.builder, definitions=pooled | text.roles.definitions)
    equations: dict[str, Clause] = {}
    guards: list[Node] = []
    for text in texts:
        with text.reading():
            text.sort_conditions(sharing)
        equations |= {str(clause): clause for clause in text.equations}
        guards += text.guards
    owner = next((text for text in texts if text.equations or text.guards), None)
    if owner is None:
        return [Choice()]
    if not (found := choices(owner.builder, list(equations.values()), guards, rounded)):
        raise InputError("no choice of roots meets the equations and the conditions that are given with them")
    return found


def _claims(
    texts: Sequence[Text], ready: Mapping[int, Formula], choice: Choice, states: int, at: Excluded | None = None
) -> list[Claim]:
    stated: list[list[Formula]] = [[ready[state]] if state in ready else [] for state in range(states)]
    for text in texts:
        with text.reading():
            for state, formula in Assembly(text).formulas(choice, at):
                stated[state].append(formula)
    if not any(stated):
        raise InputError("there is no formula for the quantity itself, such as psi(u) = …")
    claims = []
    kinds = dict.fromkeys((formula.middle is not None, formula.relation) for own in stated for formula in own)
    for is_link, relation in sorted(kinds, key=lambda kind: kind[0]):
        alike = [[f for f in own if (f.middle is not None, f.relation) == (is_link, relation)] for own in stated]
        unstated = replace(UNSTATED, relation=relation, middle=UNSTATED.body if is_link else None)
        for n in range(max(map(len, alike))):
            claims.append(tuple(own[n] if n < len(own) else unstated for own in alike))
    return claims
