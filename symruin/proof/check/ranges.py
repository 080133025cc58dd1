"""The ranges that texts state for symbols, as they were typed. SymPy forgets c > 0, since every symbol is positive."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import sympy
from sympy import Expr, Symbol

from symruin.forms.solution import U
from symruin.proof.check.roles import Piece
from symruin.proof.check.roots import OPERATORS
from symruin.proof.check.text import Text
from symruin.reading.formulas.builder import Builder
from symruin.reading.formulas.clauses import Clause
from symruin.reading.formulas.tree import Node
from symruin.support.errors import InputError

Excluded = tuple[Symbol, Expr]  # a symbol, and a value for it that is not positive

_NEAR = (sympy.S.Zero, -sympy.S.Half, sympy.Rational(-1, 1000))
_FAR_BELOW = sympy.Integer(-(10**6))


@dataclass(frozen=True)
class Ranges:
    named: frozenset[Symbol] = frozenset()  # the symbols that some range speaks of
    closed: frozenset[Symbol] = frozenset()  # those of the ranges that have both ends, as 0 < c < 2λμ has
    pinned: tuple[str, ...] = ()  # in words, the rest of the range of each letter that an option fixes


def ranges(texts: Sequence[Text], fixed: Collection[str]) -> Ranges:
    """`fixed` has the symbols that were given values."""
    named: set[Symbol] = set()
    closed: set[Symbol] = set()
    pinned: dict[str, None] = {}
    for text, piece in ((each, x) for each in texts if not each.is_sheet for x in each.roles.pieces):
        names = _meanings(text)
        sides: dict[tuple[str, bool], set[Symbol]] = {}  # by a name, and by whether it is the lesser side
        for node in _relations(text, piece):
            symbols = {s for part in node.walk() if _is_among(part, names) for s in names[part.text].free_symbols}
            if U in symbols:
                continue
            named |= symbols
            for n, part in enumerate(node.parts) if node.kind not in "=≈" else ():
                if _is_among(part, {*fixed, *text.fixed}):
                    pinned[f"{part.text} other than {names[part.text]}"] = None
                elif _is_among(part, names) and node.kind != "≠":
                    sides.setdefault((part.text, (node.kind in "<≤") == (n == 0)), set()).update(symbols)
        closed.update(*(symbols for (name, lesser), symbols in sides.items() if (name, not lesser) in sides))
    return Ranges(frozenset(named), frozenset(closed), tuple(pinned))


def _meanings(text: Text) -> dict[str, Expr]:
    """Of the names that are given or defined, as a range for ρ = λμ/c is one for these symbols."""
    names = {name: sympy.S(value) for name, value in text.builder.names.items()}
    written = (node for piece in text.roles.pieces for each in _relations(text, piece) for node in each.walk())
    for node in (node for node in written if _is_among(node, text.builder.definitions)):
        with contextlib.suppress(InputError):  # it needs a root or an index
            names[node.text] = replace(text.builder, used=set()).exact(node)
    return names


def _is_among(node: Node, names: Collection[str]) -> bool:
    return node.is_name and node.text in names


def excluded(text: Text) -> set[Excluded]:
    """Values that a condition such as θ ≥ 0 or |θ| < 1 lets a symbol take, though every symbol is positive."""
    found: set[Excluded] = set()
    cases = (node.kind == "pieces" for piece in text.roles.pieces for side in piece.sides for node in side.walk())
    has_rest = any(cases) or any(piece.otherwise for piece in text.roles.pieces)  # for where the condition fails
    nodes = (node for clause in text.clauses for side in (*clause.sides, *_chained(clause)) for node in side.walk())
    stated = {node for piece in text.roles.pieces for node in _relations(text, piece)}
    for node in (node for node in nodes if node.kind in OPERATORS and not text.is_sheet):
        names = {part.text for part in node.walk() if part.is_name}
        if len(names) != 1 or (symbol := text.builder.names.get(names.pop())) not in text.problem.symbols:
            continue
        is_met = partial(_is_met, node, text.builder, symbol)
        if any(part.is_name for part in node.parts):
            found.update((symbol, x) for x in _beside_end(node, text.builder) if has_rest or is_met(x))
        elif node in stated and not is_met(_FAR_BELOW):  # 2θ < 1 has no lower end, and is silent on the sign
            found.update((symbol, x) for x in _NEAR if is_met(x))
    return found


def _relations(text: Text, piece: Piece) -> Iterator[Node]:
    """Those that narrow the claim of a piece."""
    return (x for each in (*text.everywhere, *piece.conditions) for x in each.walk() if x.kind in OPERATORS)


def _beside_end(node: Node, builder: Builder) -> tuple[Expr, ...]:
    """Values to try, where a symbol is compared with a number that is not positive."""
    with contextlib.suppress(InputError):
        if (end := builder.exact(node.parts[node.parts[0].is_name])).is_Rational and end <= 0:
            return end, end / 2, end - sympy.S.Half, sympy.S.Zero
    return ()


def _is_met(condition: Node, builder: Builder, symbol: Symbol, value: Expr) -> bool:
    with contextlib.suppress(InputError):
        return moved(builder, (symbol, value)).condition(condition) is sympy.true
    return False


def moved(builder: Builder, at: Excluded) -> Builder:
    return replace(builder, names={name: at[1] if x == at[0] else x for name, x in builder.names.items()})


def _chained(clause: Clause) -> list[Node]:
    """The relations between the neighbours of a chain."""
    return [Node(sign, pair) for sign, pair in zip(clause.signs, pairwise(clause.sides))] * (clause.kind == "chain")
