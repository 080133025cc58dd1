"""Closed forms that follow from others: mixtures of the states, complements, ratios and transforms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from symruin.forms.solution import Block, Family, Names, RootGroup, Solution, System, U, polynomial_in
from symruin.maths.exact.scalars import Scalar
from symruin.maths.symbolic.exponomials import integral
from symruin.support.errors import UndecidedError

Rows = tuple[tuple[Expr, ...], ...]  # one for each state


def _with_rows(solution: Solution, change: Callable[[Rows], Rows]) -> Solution:
    """A linear map of the states, applied to the offsets and to every block's weights."""
    blocks = _with_blocks(solution, lambda block: replace(block, weights=change(block.weights)))
    return replace(blocks, offsets=change(solution.offsets))


def _with_blocks(solution: Solution, change: Callable[[Block], Block]) -> Solution:
    systems = tuple(System(tuple(map(change, system.blocks)), system.right) for system in solution.systems)
    return replace(solution, systems=systems, particular=tuple(map(change, solution.particular)))


def mixed(solution: Solution, shares: Sequence[Scalar]) -> Solution:
    def mean(values: Sequence[Expr | None]) -> Expr | None:
        terms = [None if x is None else share * x for share, x in zip(shares, values) if share != 0]
        return None if None in terms else sympy.Add(*terms)

    found = _with_rows(solution, lambda rows: (tuple(map(mean, zip(*rows))),))
    return replace(found, at_zero=(mean(solution.at_zero),) if solution.at_zero else ())


def complement(solution: Solution, whole: Scalar) -> Solution:
    found = _with_rows(solution, lambda rows: tuple(tuple(-value for value in row) for row in rows))
    offsets = tuple(tuple(whole + value for value in row) for row in found.offsets)
    return replace(found, offsets=offsets, at_zero=tuple(x if x is None else whole - x for x in solution.at_zero))


def transformed(solution: Solution, s: Scalar, names: Names) -> Solution:
    """∫ e^(−su) φ(u) du, as a constant."""
    t, ends, definitions = sympy.Dummy("t"), [*solution.starts[1:], sympy.oo], []

    def over(piece: int, shape: Expr, rate: Expr, origin: Expr) -> Expr:
        limits = solution.starts[piece] - origin, ends[piece] - origin if ends[piece] != sympy.oo else sympy.oo
        parts = sympy.Add.make_args(integral(shape * sympy.exp((rate - s) * t), t, *limits, lambda _: True))
        spread = (x for part in parts for x in sympy.Add.make_args(sympy.expand_mul(part, deep=False)))
        return sympy.Add(*(sympy.powsimp(x * sympy.exp(-s * origin), combine="exp") for x in spread))

    for state, offsets in enumerate(solution.offsets):
        total = sum(over(n, x.xreplace({U: t}), sympy.S.Zero, sympy.S.Zero) for n, x in enumerate(offsets))
        for block in solution.terms:
            for root, amplitude in zip(block.family.roots, block.unknowns):
                shape = polynomial_in(t, block.weights[state]).xreplace({solution.k: root.symbol})
                rate = root.value if block.family.degree == 1 else root.symbol
                total += sum(amplitude * over(piece, shape, rate, block.origin) for piece in block.pieces)
        definitions.append((names.next("T"), sympy.sympify(total)))
    return replace(
        _with_blocks(solution, lambda block: replace(block, pieces=())),
        offsets=tuple((name,) for name, _ in definitions),
        starts=(sympy.S.Zero,),
        definitions=solution.definitions + tuple(definitions),
        closed=frozenset(),
        at_zero=(),
    )


def divided(top: Solution, bottom: Solution) -> Solution:
    """Each state of `top` over that of `bottom`. Roots and coefficients that the two share are named once."""
    starts = _common_starts(top, bottom)
    top, bottom = _refined(top, starts), _Renaming(top).of(_refined(bottom, starts))
    states = len(top.offsets)

    def zeros(block: Block) -> Rows:
        return ((sympy.S.Zero,) * len(block.weights[0]),) * states

    top = _with_blocks(top, lambda block: replace(block, weights=block.weights + zeros(block)))
    below = (replace(block, column=(), weights=zeros(block) + block.weights) for block in bottom.terms)
    unused = _with_blocks(bottom, lambda block: replace(block, weights=zeros(block) * 2, pieces=()))
    solved = {name for system in top.systems for name in system.unknowns}
    return replace(
        top,
        offsets=top.offsets + bottom.offsets,
        groups=top.groups + bottom.groups,
        shapes=top.shapes | bottom.shapes,
        systems=top.systems + tuple(system for system in unused.systems if solved.isdisjoint(system.unknowns)),
        particular=(*top.particular, *below),
        definitions=top.definitions + bottom.definitions,
        closed=top.closed | bottom.closed,
        discrete=top.discrete or bottom.discrete,
        is_ratio=True,
    )


def _common_starts(top: Solution, bottom: Solution) -> tuple[Expr, ...]:
    if all(start.is_number for start in (*top.starts, *bottom.starts)):
        zeros = max(each.starts.count(0) for each in (top, bottom))
        return (sympy.S.Zero,) * (zeros - 1) + tuple(sorted({*top.starts, *bottom.starts}))
    last = len(top.starts) - 1
    stops = all(row[-1] == 0 for row in top.offsets) and not any(last in block.pieces for block in top.terms)
    if len(top.starts) == 1:
        return bottom.starts
    if stops or set(bottom.starts) <= set(top.starts):  # beyond a level to reach, the divisor does not matter
        return top.starts
    raise UndecidedError("the order of the pieces depends on the symbols; fix some of them")


def _refined(solution: Solution, starts: tuple[Expr, ...]) -> Solution:
    """The same function, on pieces with these starts."""
    sources, closed = [0], set()
    for index, start in enumerate(starts[1:], 1):
        begins = solution.starts[sources[-1] + 1 :][:1] == (start,)
        sources.append(sources[-1] + begins)
        closed |= {index} if begins and sources[-1] in solution.closed else set()
    found = _with_blocks(
        solution, lambda b: replace(b, pieces=tuple(n for n, x in enumerate(sources) if x in b.pieces))
    )
    offsets = tuple(tuple(row[source] for source in sources) for row in solution.offsets)
    return replace(found, starts=starts, offsets=offsets, closed=frozenset(closed))


class _Renaming:
    """Gives a second solution the first one's names for the same things, and new names for the others."""

    def __init__(self, first: Solution) -> None:
        self.first = first
        self.swaps: dict[Symbol, Symbol] = {}
        used = [*(root.symbol for root in first.roots), *(name for name, _ in first.definitions)]
        self.names = Names(first.parameters, used + [name for system in first.systems for name in system.unknowns])
        self.functions: dict[sympy.FunctionClass, sympy.FunctionClass] = {}

    def of(self, other: Solution) -> Solution:
        first, k = self.first, self.first.k
        self.swaps[other.k] = k
        shapes = {name: formula.xreplace(self.swaps) for name, formula in other.shapes.items()}
        known = {formula: name.func for name, formula in first.shapes.items()}
        for name, formula in shapes.items():
            self.functions[name.func] = known.get(formula, sympy.Function(self.names.stem("Q") + str(name.func)))
        families = {family: self._family(family) for family in other.families}

        def block(old: Block) -> Block:
            unknowns, column, *weights = (tuple(map(self._new, x)) for x in (old.unknowns, old.column, *old.weights))
            return Block(families[old.family], unknowns, column, tuple(weights), old.origin, old.pieces, old.width)

        for system in other.systems:
            sought = (
                [(new.family, new.column) for new in map(block, system.blocks)],
                tuple(map(self._new, system.right)),
            )
            same = (x for x in first.systems if ([(b.family, b.column) for b in x.blocks], x.right) == sought)
            twin = next(same, None)
            self.swaps |= zip(system.unknowns, twin.unknowns if twin else map(self._fresh, system.unknowns))
        self.swaps |= {name: self._fresh(name) for name, _ in other.definitions}
        systems = (System(tuple(map(block, x.blocks)), tuple(map(self._new, x.right))) for x in other.systems)
        return replace(
            other,
            offsets=tuple(tuple(map(self._new, row)) for row in other.offsets),
            groups=tuple(self._groups(other, families)),
            shapes={self._new(name): formula for name, formula in shapes.items()},
            systems=tuple(systems),
            particular=tuple(map(block, other.particular)),
            definitions=tuple((self.swaps[name], self._new(value)) for name, value in other.definitions),
        )

    def _groups(self, other: Solution, families: dict[Family, Family]) -> list[RootGroup]:
        found, main = [], (Names(other.parameters).stem("P"), other.polynomial)
        for number, group in enumerate(other.groups):
            polynomial = group.polynomial or (main if number == 0 else None)
            if new := tuple(families[x] for x in group.families if families[x] not in self.first.families):
                found.append(RootGroup(group.title and f"{group.title}, in the divisor", new, polynomial))
        return found

    def _family(self, old: Family) -> Family:
        values = [root.value for root in old.roots]
        new = next((x for x in self.first.families if [root.value for root in x.roots] == values), None)
        new = new or Family(old.coefficients, tuple(replace(x, symbol=self._fresh(x.symbol)) for x in old.roots))
        self.swaps |= {a.symbol: b.symbol for a, b in zip(old.roots, new.roots)}
        return new

    def _fresh(self, name: Symbol) -> Symbol:
        return self.names.next(name.name[0])

    def _new(self, expression: Expr) -> Expr:
        moved = sympy.sympify(expression).xreplace(self.swaps)
        applied = moved.atoms(sympy.core.function.AppliedUndef)
        return moved.xreplace({each: self.functions[each.func](*each.args) for each in applied})
