"""The shape that every closed form has.

    φ_i(u) = offset + Σ_roots A · w_i(k, t) · e^(k t),    t = u − origin,

where k runs over chosen roots of a polynomial, w is a polynomial in t whose coefficients are rational in
k, and the A's solve linear systems. A discrete model has k^t in place of e^(k t).

An offset is any expression in u and in the names that `definitions` gives. So a closed form of another kind needs
only those two fields.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import sympy
from sympy import Expr, Symbol

from symruin.maths.symbolic.algebraic import ModulusRoot, Root

U = sympy.Symbol("u")

Half = Literal["real", "upper", "lower", "unknown"]


@dataclass(frozen=True)
class NamedRoot:
    symbol: Symbol
    value: Expr  # a rational, a square-root expression or a Root
    rank: int  # among the roots of its family's polynomial, from 1
    half: Half  # where it lies; unknown if that depends on symbols


@dataclass(frozen=True)
class Family:
    """Some roots of one square-free polynomial."""

    coefficients: tuple[Expr, ...]  # monic, lowest first
    roots: tuple[NamedRoot, ...]

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def is_whole(self) -> bool:
        return len(self.roots) == self.degree

    @property
    def is_numeric(self) -> bool:
        return is_numeric(self.coefficients)

    @property
    def in_radicals(self) -> bool:
        return not isinstance(self.roots[0].value, Root)

    @property
    def by_modulus(self) -> bool:
        """Whether the roots are ranked by modulus, and not by real part."""
        return isinstance(self.roots[0].value, ModulusRoot)

    def polynomial(self, k: Symbol) -> Expr:
        return polynomial_in(k, self.coefficients)


@dataclass(frozen=True)
class Block:
    """One unknown for each root of a family, with its share in the equations and in the sum."""

    family: Family
    unknowns: tuple[Symbol, ...]
    column: tuple[Expr, ...]  # the unknown's factor in each equation, in terms of k
    weights: tuple[tuple[Expr, ...], ...]  # for each state, the coefficients of 1, t, t², … in terms of k
    origin: Expr = sympy.S.Zero
    pieces: tuple[int, ...] = (0,)  # the pieces whose sum it enters
    width: Expr | None = None  # how far those reach beyond the origin, if symbols leave it open whether it grows there


@dataclass(frozen=True)
class System:
    """Σ_blocks Σ_roots unknown · column(root) = right. The right side may use earlier systems' unknowns."""

    blocks: tuple[Block, ...]
    right: tuple[Expr, ...]

    @property
    def unknowns(self) -> tuple[Symbol, ...]:
        return tuple(unknown for block in self.blocks for unknown in block.unknowns)

    def rows(self, k: Symbol) -> list[list[Expr]]:
        return [
            [b.column[i].xreplace({k: root.symbol}) for b in self.blocks for root in b.family.roots]
            for i in range(len(self.right))
        ]


@dataclass(frozen=True)
class RootGroup:
    """Roots that are introduced together. Without a title, no printed formula names them."""

    title: str
    families: tuple[Family, ...]
    polynomial: tuple[str, tuple[Expr, ...]] | None = None  # the name and coefficients of one that is not yet shown


@dataclass(frozen=True)
class Determinant:
    """P(k) = factor · det(rows), up to a constant. The weights are the last row's cofactors, over the first of them."""

    factor: Expr
    rows: tuple[tuple[Expr, ...], ...]
    entries: dict[Expr, Expr]  # the names in the rows, and what they stand for


@dataclass(frozen=True)
class Solution:
    k: Symbol
    offsets: tuple[tuple[Expr, ...], ...]  # for each state and piece, what is added to the sum over roots
    starts: tuple[Expr, ...] = (sympy.S.Zero,)  # where each piece begins
    polynomial: tuple[Expr, ...] = ()  # of P(k), lowest coefficient first
    groups: tuple[RootGroup, ...] = ()
    shapes: dict[Expr, Expr] = field(default_factory=dict)  # D_i(k) and what it stands for
    systems: tuple[System, ...] = ()
    discrete: bool = False
    particular: tuple[Block, ...] = ()  # they have no column, and their `unknowns` are known expressions
    definitions: tuple[tuple[Symbol, Expr], ...] = ()  # in order, after the systems
    closed: frozenset[int] = frozenset()  # the pieces whose start still has the value of the piece before
    at_zero: tuple[Expr | None, ...] = ()  # for each state, φ(0) where a boundary condition states it
    is_ratio: bool = False  # whether the first half of the states is to be divided by the second
    determinant: Determinant | None = None  # stands for `polynomial` and `shapes`; such a form can only be shown

    @property
    def families(self) -> list[Family]:
        return [family for group in self.groups for family in group.families]

    @property
    def roots(self) -> list[NamedRoot]:
        return [root for family in self.families for root in family.roots]

    @property
    def blocks(self) -> list[Block]:
        return [block for system in self.systems for block in system.blocks]

    @property
    def terms(self) -> list[Block]:
        """The blocks that enter the sum."""
        return [block for block in (*self.blocks, *self.particular) if block.pieces]

    def terms_in(self, state: int, piece: int) -> list[Block]:
        return [x for x in self.terms if piece in x.pieces and any(weight != 0 for weight in x.weights[state])]

    @property
    def is_exponential(self) -> bool:
        """Whether every piece is a sum of polynomials times exponentials."""
        return all(offset.is_polynomial(U) for row in self.offsets for offset in row)

    @property
    def parameters(self) -> set[Symbol]:
        """The model's and the question's symbols that it holds."""
        parts = [*self.starts, *self.polynomial, *self.shapes.values(), *(root.value for root in self.roots)]
        parts += [x for row in (*self.offsets, *self.definitions, *(x.right for x in self.systems)) for x in row]
        for block in (*self.blocks, *self.particular):
            parts += [x for row in (block.unknowns, block.column, *block.weights) for x in row]
        return {symbol for part in parts for symbol in sympy.sympify(part).free_symbols if symbol.is_positive}

    @property
    def characteristic(self) -> Expr | None:
        """P(k); None if the answer is a constant."""
        return polynomial_in(self.k, self.polynomial) if self.polynomial else None

    @property
    def equations(self) -> list[tuple[Expr, Expr]]:
        """The two sides of each equation of the systems."""
        return [
            (sympy.Add(*(a * x for a, x in zip(system.unknowns, row))), right)
            for system in self.systems
            for row, right in zip(system.rows(self.k), system.right)
        ]


def constant(value: Fraction, states: int) -> Solution:
    return Solution(sympy.Symbol("k"), ((sympy.sympify(value),),) * states)


def polynomial_in(k: Symbol, coefficients: Sequence[Expr]) -> Expr:
    return sympy.Add(*(coefficient * k**power for power, coefficient in enumerate(coefficients)))


class Names:
    """Hands out k_1, k_2, A_1, … and doubles the letter if the model has taken it. It goes on after `used`."""

    def __init__(self, taken: Iterable[Symbol], used: Iterable[Symbol] = ()) -> None:
        self._stems = {str(symbol).split("_")[0] for symbol in taken}
        self._counts: dict[str, int] = Counter(name.name[0] for name in set(used))

    def stem(self, letter: str) -> str:
        while letter in self._stems:
            letter += letter[-1]
        return letter

    def next(self, letter: str) -> Symbol:
        self._counts[letter] = self._counts.get(letter, 0) + 1
        return sympy.Symbol(f"{self.stem(letter)}_{self._counts[letter]}")


def is_numeric(coefficients: Sequence[Expr]) -> bool:
    return all(coefficient.is_Rational for coefficient in coefficients)
