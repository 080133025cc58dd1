"""Everything that an export of a closed form draws on."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symruin.forms.explicit import solve_exactly
from symruin.forms.solution import Family, Solution, System, U
from symruin.forms.sums import Sums


@dataclass(frozen=True)
class Define:
    symbol: Symbol
    value: Expr


@dataclass(frozen=True)
class Tabulate:
    """One formula in k, evaluated at several roots. It can be long, so it is printed only once."""

    formula: Expr
    names: dict[Symbol, Symbol]  # the root at which each name is evaluated

    def spelt_out(self, k: Symbol, printer: Callable[[Expr], str]) -> list[tuple[Symbol, str]]:
        text = printer(self.formula)
        return [(name, re.sub(rf"\b{k}\b", str(root), text)) for name, root in self.names.items()]


@dataclass(frozen=True)
class FindRoots:
    family: Family


@dataclass(frozen=True)
class Solve:
    system: System
    rows: list[list[Expr]]
    right: list[Expr]


Step = Define | Tabulate | FindRoots | Solve


@dataclass(frozen=True)
class Sheet:
    solution: Solution
    title: str
    letter: str  # "psi" for a probability of ruin, else "phi"
    state_names: tuple[str | None, ...]
    symbols: tuple[Symbol, ...]
    assumptions: tuple[tuple[Boolean, str], ...]
    notes: tuple[str, ...]
    argument: Expr = U  # or the s of a transform
    balanced: bool = False  # for floats: an unknown whose term may grow is taken in units of its greatest size

    @cached_property
    def sums(self) -> Sums:
        formulas = solve_exactly(self.solution)
        numerical = [x for x in self.solution.systems if not self._scales.keys().isdisjoint(x.unknowns)]
        return Sums(self.solution, {b: x for b, x in formulas.items() if all(b not in s.blocks for s in numerical)})

    @cached_property
    def _scales(self) -> dict[Symbol, Expr]:
        """The logarithms of those units."""
        return {
            unknown: sympy.Piecewise((root.symbol * block.width, root.symbol > 0), (0, True))
            for block in self.solution.blocks
            for root, unknown in zip(block.family.roots, block.unknowns)
            if self.balanced and block.width is not None
        }

    @property
    def zeros(self) -> list[int]:
        """The states, from 1, whose value at u = 0 is exactly 0. A sum of terms would only cancel there."""
        stated = self.solution.at_zero or (None,) * len(self.state_names)
        firsts = (pieces[0] for pieces in self.sums.pieces)
        single = (first.formula if first.condition == sympy.Eq(U, 0) else None for first in firsts)
        return [state for state, values in enumerate(zip(stated, single), 1) if 0 in values]

    @cached_property
    def expressions(self) -> list[Expr]:
        """Each state's formula, in the names that `steps` defines."""
        return [self._plain(self.sums.expression(state)) for state in range(len(self.state_names))]

    @cached_property
    def steps(self) -> list[Step]:
        """The definitions behind `expressions`, in order, without those that nothing uses."""
        needed = set().union(*(expression.free_symbols for expression in self.expressions))
        kept: list[Step] = []
        for step in reversed(self._all_steps()):
            if isinstance(step, Define):
                made, used = [step.symbol], [step.value]
            elif isinstance(step, Tabulate):
                step = Tabulate(step.formula, {name: root for name, root in step.names.items() if name in needed})
                made, used = list(step.names), list(step.names.values())
            elif isinstance(step, Solve):
                made, used = list(step.system.unknowns), [*step.right, *(x for row in step.rows for x in row)]
            else:
                made, used = [root.symbol for root in step.family.roots], []
            if needed.intersection(made):
                kept.append(step)
                needed.update(*(value.free_symbols for value in used))
        return kept[::-1]

    def _all_steps(self) -> list[Step]:
        solution, k = self.solution, self.solution.k
        steps: list[Step] = []
        for family in solution.families:
            steps += [Define(r.symbol, r.value) for r in family.roots] if family.in_radicals else [FindRoots(family)]
        for shape, formula in solution.shapes.items():
            steps.append(Tabulate(formula, {self._plain(shape.func(r.symbol)): r.symbol for r in solution.roots}))
        for system in solution.systems:
            if system.blocks[0] not in self.sums.formulas:
                scales = [self._scales.get(unknown, 0) for unknown in system.unknowns]
                rows = [[self._plain(_shrunk(*pair)) for pair in zip(row, scales)] for row in system.rows(k)]
                steps.append(Solve(system, rows, [self._plain(value) for value in system.right]))
                continue
            for block in system.blocks:
                for root, unknown in zip(block.family.roots, block.unknowns):
                    formula = self.sums.formulas[block].xreplace({k: root.symbol})
                    steps.append(Define(unknown, self.sums.values.get(unknown, self._plain(formula))))
        return steps + [Define(x, self.sums.values.get(x, self._plain(value))) for x, value in solution.definitions]

    @cached_property
    def _plain_names(self) -> dict[Expr, Symbol]:
        return {
            shape.func(root.symbol): sympy.Symbol(f"{shape.func}_{str(root.symbol).replace('_', '')}")
            for shape in self.solution.shapes
            for root in self.solution.roots
        }

    def _plain(self, expression: Expr) -> Expr:
        """The expression with D_2(k_1) as the plain name D_2_k1, and with the unknowns in their units."""
        for unknown, scale in self._scales.items():
            expression = _rescaled(expression, unknown, scale)
        return expression.xreplace(self._plain_names)


def _rescaled(node: Expr, unknown: Symbol, scale: Expr) -> Expr:
    if node == unknown or (node.is_Mul and unknown in node.args):
        return _shrunk(node, scale)
    return node.func(*(_rescaled(part, unknown, scale) for part in node.args)) if node.has(unknown) else node


def _shrunk(node: Expr, scale: Expr) -> Expr:
    """node · e^(−scale), with that factor taken into the exponentials."""
    if scale == 0:
        return node
    if node.is_Add:
        return sympy.Add(*(_shrunk(part, scale) for part in node.args))
    factors = sorted(sympy.Mul.make_args(node), key=lambda factor: not factor.has(sympy.exp))
    if isinstance(first := factors[0], sympy.exp):
        return sympy.Mul(sympy.exp(first.args[0] - scale), *factors[1:])
    return sympy.Mul(_shrunk(first, scale), *factors[1:]) if first.is_Add else node * sympy.exp(-scale)
