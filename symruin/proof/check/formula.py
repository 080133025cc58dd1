"""What is stated about one state of a quantity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy
from sympy import Basic, Expr, Symbol

from symruin.forms.solution import U
from symruin.maths.exact.field import is_rational_function
from symruin.proof.check.witness import BINDERS
from symruin.reading.formulas.builder import taken_exactly
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError


@dataclass(frozen=True)
class Formula:
    """In `range`, the quantity stands in `relation` to it: "<=" makes it an upper bound.

    `body` is what the prover works on, and `typed` the same with nothing simplified. In psi ≤ A ≤ B, the link
    A ≤ B is the formula B with A for its `middle`, which then stands in the quantity's place.
    """

    body: Expr
    typed: Expr
    range: Basic
    relation: str = "=="
    remarks: frozenset[str] = frozenset()  # on what was written and is not judged
    middle: Expr | None = None
    silent: Basic = sympy.false  # where the piece that counts has no condition on the symbols, though another has

    @classmethod
    def of(cls, expression: Expr, typed: Expr | None = None, relation: str = "==") -> Formula:
        """Where no piece of a `Piecewise` applies, nothing is stated."""
        masked, binders = _masked(expression)
        masked = masked.replace(lambda node: isinstance(node, sympy.Abs | sympy.Min | sympy.Max), _in_pieces)
        masked = masked.replace(_is_root_of_exponential, _for_real)
        folded = sympy.piecewise_fold(masked) if masked.has(sympy.Piecewise) else masked
        where = sympy.true
        if isinstance(folded, sympy.Piecewise):
            where = sympy.Or(*(pair.cond for pair in folded.args))
            folded = sympy.Piecewise(*folded.args[:-1], (folded.args[-1].expr, True))
        return cls(folded.xreplace(binders), expression if typed is None else typed, where.xreplace(binders), relation)

    @classmethod
    def of_pieces(cls, pieces: Sequence[tuple[Expr, Expr, Basic]], relation: str, stated: Basic) -> Formula:
        """From each piece's body, its typed form and its condition. The first that applies counts."""
        conditions = [condition for _, _, condition in pieces]
        body, typed = (sympy.Piecewise(*zip([p[n] for p in pieces], [*conditions[:-1], True])) for n in (0, 1))
        return cls.of(body, typed, relation).within(stated)

    @cached_property
    def exact(self) -> Formula:
        return replace(self, body=taken_exactly(self.body))

    @cached_property
    def relations(self) -> set[Basic]:
        return set(_masked(self.body)[0].atoms(sympy.Rel) | self.range.atoms(sympy.Rel))

    def within(self, *conditions: Basic) -> Formula:
        return replace(self, range=sympy.And(self.range, *conditions))


UNSTATED = Formula(sympy.S.Zero, sympy.S.Zero, sympy.false)


def _masked(expression: Expr) -> tuple[Expr, dict[Expr, Expr]]:
    """With a symbol for each sum or integral, whose inner conditions must stay inside; and the way back."""
    masks = {node: sympy.Dummy() for node in expression.atoms(*BINDERS)}
    return expression.xreplace(masks), {mask: node for node, mask in masks.items()}


def _in_pieces(kink: Expr) -> Expr:
    """|a|, min(a, b) or max(a, b) as pieces, where the border is plain enough to be split at."""
    sides = (kink.args[0], -kink.args[0]) if isinstance(kink, sympy.Abs) else kink.args
    gap = taken_exactly(sides[0] - sides[1])
    real = all(symbol == U or symbol.is_real for symbol in gap.free_symbols)
    if len(sides) > 2 or not real or not is_rational_function(gap) or gap.diff(U).has(U):
        return kink
    return sympy.Piecewise((sides[0], gap <= 0 if isinstance(kink, sympy.Min) else gap >= 0), (sides[1], True))


def _is_root_of_exponential(node: Basic) -> bool:
    return bool(node.is_Pow and isinstance(node.base, sympy.exp))


def _for_real(power: Expr) -> Expr:
    """SymPy carries out the root of an exponential in u only once it knows that u is real."""
    real = sympy.Dummy(real=True)
    return power.xreplace({U: real}).xreplace({real: U})


def own_symbols(problem: Problem, expressions: Iterable[Basic]) -> tuple[dict[Symbol, Symbol], Basic]:
    """The quantity's symbol for each of the same name, and the range that the sign of u amounts to."""
    ours = {symbol.name: symbol for symbol in (*problem.symbols, U)}
    swaps = {s: ours[s.name] for e in expressions for s in e.free_symbols if s.name in ours}
    for symbol, own in swaps.items():
        whole = True if own == U and problem.discrete else None
        known = sympy.Dummy(positive=True, integer=whole).assumptions0 | own.assumptions0
        if extra := sorted(fact for fact, truth in symbol.assumptions0.items() if truth and not known.get(fact)):
            raise InputError(f"the symbol {symbol} is declared {extra[-1]}, which the model does not assume")
    above = any(symbol.is_zero is False for symbol, own in swaps.items() if own == U)
    return swaps, U > 0 if above else sympy.true


def in_words(problem: Problem) -> str:
    words = str(problem.event)
    return words[0].lower() + words[1:]
