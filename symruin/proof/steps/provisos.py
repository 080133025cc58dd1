"""What a step takes for granted of its unknown functions. Its verdict names that, and so does all that rests on it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import sympy
from sympy import Expr, Rel, Symbol

from symruin.proof.claims.given import Given
from symruin.proof.claims.matrices import Inverse, by_entries, has_matrices
from symruin.proof.steps.expressions import Duty, is_unknown, origin, unknowns

SMOOTH = "{} is smooth|{} are smooth"
CONTINUOUS = "{} is continuous|{} are continuous"
INTEGRABLE = "{} is bounded on finite ranges|{} are bounded on finite ranges"
GROWTH = "{} grows at most as a power|{} grow at most as powers"
ABSOLUTE = "the endless sums and integrals of {} converge absolutely"
EXCHANGE = "limits and derivatives pass under the endless sums and integrals of {}"
NEARBY = "at and near"
HOW_TO_BOUND = "cite a definition or a premise that states one from above and below, such as Abs(f(x)) <= 1"

_WEAKER = {SMOOTH: (CONTINUOUS, INTEGRABLE), CONTINUOUS: (INTEGRABLE,)}


class Proviso(NamedTuple):
    """words: about the name, and after a bar about several.

    duty: a sum or integral that must converge. A step that cites this one asks that again, at the values that it uses.
    """

    words: str
    name: str
    duty: Duty | None = None


def name_of(node: Expr) -> str:
    function, orders = origin(node)
    return getattr(function, "letter", function.__name__) + "'" * sum(orders)


def in_words(provisos: Iterable[Proviso]) -> str:
    names: dict[str, set[str]] = {}
    for each in provisos:
        names.setdefault(each.words, set()).add(each.name)
    nearby = {words: (words.replace(NEARBY, "at"),) for words in names if NEARBY in words}
    for strong, weaker in (_WEAKER | nearby).items():
        for weak in weaker:
            names[weak] = names.get(weak, set()) - names.get(strong, set())
    clauses = (words.split("|")[-(len(own) > 1)].replace("{}", _listed(own)) for words, own in names.items() if own)
    return "; ".join(sorted(clauses))


def _listed(names: Iterable[str]) -> str:
    *first, last = sorted(names)
    return ", ".join(first) + " and " * bool(first) + last


def of_calculus(stated: Sequence[tuple[Rel, Given | None]], definitions: Sequence[Rel]) -> Iterator[Proviso]:
    """What the derivatives and integrals ask that a step writes, or applies to what it cites.

    definitions: equations that spell a function out, so that only the functions on their right are unknown.
    """
    for statement, given in stated:
        statement = by_entries(statement)[0] if has_matrices(statement) else statement
        uses = [(SMOOTH, part.expr, x) for part in statement.atoms(sympy.Derivative) for x, _ in part.variable_count]
        uses += [(INTEGRABLE, part.function, x) for part in statement.atoms(sympy.Integral) for x in part.variables]
        for name, arguments in given.operations if given else ():
            if name in ("diff", "integral"):  # an earlier value or factor may have brought the variable in
                factors = (part for _, parts in given.operations for part in parts) if given else ()
                moved = any(each == "at" for each, _ in given.operations) if given else False
                words = SMOOTH if name == "diff" else INTEGRABLE
                uses.append((words, sympy.Tuple(statement, *factors), None if moved else arguments[0]))
        for words, node, x in uses:
            yield from _asked(words, node, x, definitions)


def _asked(words: str, node: Expr, x: Symbol | None, definitions: Sequence[Rel]) -> Iterator[Proviso]:
    """Of each function in the node that depends on the variable, or with None on any real one."""

    def moves(value: Expr) -> bool:
        return any(s.name == x.name if x is not None else not s.is_integer for s in value.free_symbols)

    for part in node.atoms(sympy.Sum, sympy.Integral) if words == SMOOTH else ():
        if moves(part):
            endless = any(limit[-1] == sympy.oo for limit in part.limits)
            for inner in part.variables if isinstance(part, sympy.Integral) else ():
                ends = moves(sympy.Tuple(*(end for limit in part.limits for end in limit[1:])))
                yield from _asked(CONTINUOUS if ends else INTEGRABLE, part.function, inner, definitions)
            yield from (Proviso(EXCHANGE, name_of(each)) for each in unknowns(part) if endless)
    for value in filter(moves, unknowns(node)):
        own = [each for each in definitions if each.lhs.func == value.func]
        others = [each for each in definitions if each not in own]
        for each in own:
            yield from _asked(words, each.rhs, None, others)
        if isinstance(value, Inverse):
            yield from _asked(words, by_entries(sympy.Eq(value.base, 0, evaluate=False))[0], None, definitions)
        elif not own:
            yield Proviso(words, name_of(value))


def spells_out(statement: Rel) -> bool:
    plain = statement.rel_op == "==" and is_unknown(statement.lhs) and all(x.is_Symbol for x in statement.lhs.args)
    return plain and not statement.rhs.has(statement.lhs.func)
