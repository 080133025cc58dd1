"""The closed form of the Gerber–Shiu function, laid out as in Reinhard (1984) and Snoussi (2002).

φ is a sum of the decaying solutions of the homogeneous equations, with coefficients A fixed by the
boundary conditions at u = 0. A limit x on the surplus before ruin makes the penalty jump at u = x. The
jump is bridged first, by growing solutions B below x and decaying ones C above it.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from symruin.forms.families import Factor, family, split
from symruin.forms.solution import Block, Family, Names, RootGroup, Solution, System
from symruin.maths.balls.poles import side
from symruin.maths.balls.precision import TooWide, precisions, working
from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Polynomial
from symruin.maths.exact.scalars import sign
from symruin.maths.symbolic.algebraic import Root, enclosures
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.symbolic.conditions import RightSides
from symruin.solvers.continuous.symbolic.modes import Mode, Modes

Solutions = list[tuple[Family, list[Mode]]]  # each with one Mode for each power of t


def closed_form(process: Process, question: Question) -> Solution:
    symbols = (*process.symbols, *question.symbols)
    names, cut = Names(symbols), question.penalty.cut
    k = sympy.Symbol(names.stem("k"))
    field = Field((*symbols, k))
    modes = Modes(process, question.discount, field, k, names, by_phase=cut is not None)
    zeros = 0 if question.discount != 0 else 2 if process.trend == 0 else 1
    polynomial = modes.polynomial / field.lift(k).top ** zeros
    decaying, growing = _solutions(modes, polynomial, zeros, with_growing=cut is not None)

    penalty = RightSides(question, names)
    right = [penalty.integral(condition) for condition in modes.conditions]
    starts, systems = [sympy.S.Zero], []
    if cut is not None:
        starts.append(sympy.sympify(cut))
        systems.append(_bridge(modes, decaying, growing, penalty, starts[1]))
        for block, (_, powers) in zip(systems[0].blocks, growing):
            right = [value - _at_zero(block, powers, row, k) for row, value in enumerate(right)]
    pieces = tuple(range(len(starts)))
    blocks = [_block(*each, names, "A", each[1][0].convolutions, starts[0], pieces) for each in decaying]
    systems.append(System(tuple(blocks), tuple(right)))

    left = "0 and the roots" if zeros and process.trend <= 0 else "The roots"
    groups = [
        RootGroup(f"{left} of P with negative real part", _families(decaying)),
        RootGroup("The other roots" + ", and 0" * (zeros > 0 and process.trend >= 0), _families(growing)),
        RootGroup("The poles of the claim laws' transforms", tuple(penalty.poles.values())),
    ]
    return Solution(
        k,
        offsets=((sympy.S.Zero,) * len(starts),) * len(process.starts),
        starts=tuple(starts),
        polynomial=tuple(field.monic(modes.polynomial, k)[min(zeros, 1) :]),
        groups=tuple(group for group in groups if group.families),
        shapes=modes.shapes,
        systems=tuple(systems),
    )


def _solutions(modes: Modes, polynomial: Polynomial, zeros: int, with_growing: bool) -> tuple[Solutions, Solutions]:
    """The bounded and the growing solutions. `polynomial` lacks the root 0, whose multiplicity is `zeros`."""
    field, k, names = modes.field, modes.k, modes.names
    bounded_zeros = int(zeros > 0 and modes.process.trend <= 0)
    decaying: Solutions = []
    growing: Solutions = []
    for factor in split(polynomial, len(modes.conditions) - bounded_zeros, field, k, _on_the_left):
        coefficients = field.monic(factor.polynomial, k)
        sides = [(decaying, range(1, factor.count + 1), "k")]
        sides += [(growing, range(factor.count + 1, len(coefficients)), "r")] * with_growing
        found = modes.of(factor) if any(ranks for _, ranks, _ in sides) else []
        for solutions, ranks, letter in sides:
            if ranks:
                roots = family(coefficients, ranks, names, letter)
                solutions += [(roots, powers) for powers in found]
    if bounded_zeros or (zeros and with_growing):
        found = modes.of(Factor(field.lift(k).top, zeros, 0))
        for solutions, part, letter in ((decaying, found[:bounded_zeros], "k"), (growing, found[bounded_zeros:], "r")):
            if part and (with_growing or solutions is decaying):
                solutions.append((family((sympy.S.Zero, sympy.S.One), [1], names, letter), part[0]))
    return decaying, growing


def _bridge(modes: Modes, decaying: Solutions, growing: Solutions, penalty: RightSides, cut: Expr) -> System:
    """At the cut φ is continuous, and each convolution drops by the penalty that is cut off."""
    blocks = [
        _block(
            roots,
            powers,
            modes.names,
            letter,
            [direction * x for x in powers[0].phases + powers[0].convolutions],
            cut,
            (piece,),
        )
        for solutions, letter, direction, piece in ((growing, "B", 1, 0), (decaying, "C", -1, 1))
        for roots, powers in solutions
    ]
    right = [sympy.S.Zero] * modes.process.size + [penalty.integral(c, cut) for c in modes.conditions]
    return System(tuple(blocks), tuple(right))


def _block(
    roots: Family,
    powers: list[Mode],
    names: Names,
    letter: str,
    column: Sequence[Expr],
    origin: Expr,
    pieces: tuple[int, ...],
) -> Block:
    unknowns = tuple(names.next(letter) for _ in roots.roots)
    weights = tuple(zip(*(mode.states for mode in powers)))
    return Block(roots, unknowns, tuple(column), weights, origin, pieces)


def _at_zero(block: Block, powers: list[Mode], row: int, k: Symbol) -> Expr:
    """What a block written about the cut adds to one convolution at u = 0."""
    t = -block.origin
    value = sum(mode.convolutions[row] * t**power for power, mode in enumerate(powers)) * sympy.exp(k * t)
    return sum(unknown * value.xreplace({k: root.symbol}) for unknown, root in zip(block.unknowns, block.family.roots))


def _families(solutions: Solutions) -> tuple[Family, ...]:
    return tuple(dict.fromkeys(roots for roots, _ in solutions))


def _on_the_left(coefficients: Sequence[Expr]) -> int | None:
    """How many roots of a monic irreducible polynomial have a negative real part, if its coefficients tell."""
    if all(coefficient.is_Rational for coefficient in coefficients):
        for bits in precisions(64):
            with working(bits):
                try:
                    return sum(side(root) < 0 for root in enclosures(Root, tuple(coefficients)))
                except TooWide:
                    continue
    by_signs: dict[tuple[int | None, ...], int] = {(1,): 1, (-1,): 0, (1, 1): 2, (1, -1): 0}
    if len(coefficients) == 3 and sign(coefficients[0]) == -1:
        return 1
    return by_signs.get(tuple(map(sign, coefficients[:-1]))) if len(coefficients) <= 3 else None
