"""Solve a closed form's systems exactly, where the answer is short enough to be worth having.

If all the roots of p are used, their coefficients are one rational function of the root,
A(k) = U(k) / p'(k). Since Σ_roots f(k) / p'(k) is the top coefficient of f mod p, the coefficients of U solve
a system with no roots in it. A single root of a quadratic is instead adjoined to the rationals.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from symruin.forms.solution import Block, Family, Solution, System

_MOST_UNKNOWNS = 60
_MOST_SYMBOLIC_UNKNOWNS = 4
_MOST_SYMBOLS = 7
_MOST_RADICALS = 2


@dataclass(frozen=True)
class Explicit:
    """For each block of the systems that were solved, its unknown as a function of the root k."""

    formulas: dict[Block, Any]

    def solves(self, system: System) -> bool:
        return system.blocks[0] in self.formulas


def solve_exactly(solution: Solution) -> Explicit:
    formulas: dict[Block, Any] = {}
    for system in solution.systems:
        if _is_small(solution, system):
            formulas |= _solved(solution, system)
        elif len(system.right) == 1:
            formulas[system.blocks[0]] = system.right[0] / system.blocks[0].column[0]
    return Explicit(formulas)


def _is_small(solution: Solution, system: System) -> bool:
    partial = [block.family for block in system.blocks if not block.family.is_whole]
    if any(family.degree > 2 for family in partial):
        return False
    parts = [*solution.polynomial, *solution.shapes.values(), *(c for b in system.blocks for c in b.column)]
    symbols = set().union(*(part.free_symbols for part in parts)) - {solution.k}
    if symbols:
        return not partial and len(system.right) <= _MOST_SYMBOLIC_UNKNOWNS and len(symbols) <= _MOST_SYMBOLS
    return len(system.right) <= _MOST_UNKNOWNS and len({f.coefficients for f in partial}) <= _MOST_RADICALS


def reduced(solution: Solution, function: Any, family: Family) -> Any:
    """The polynomial of least degree that equals a rational function of k at the family's roots."""
    k = solution.k
    top, bottom = sympy.fraction(sympy.together(function.xreplace(solution.shapes)))
    (top, bottom, modulus), _ = sympy.parallel_poly_from_expr((top, bottom, family.polynomial(k)), k, field=True)
    return (top * bottom.invert(modulus)).rem(modulus)


def _columns(solution: Solution, block: Block) -> list[list[Any]]:
    family, k = block.family, solution.k
    entries = [reduced(solution, entry, family) for entry in block.column]
    if not family.is_whole:
        return [[sympy.expand(entry.as_expr().xreplace({k: family.roots[0].value})) for entry in entries]]
    modulus, step, columns = sympy.Poly(family.coefficients[::-1], k, field=True), sympy.Poly(k, k), []
    for _ in range(family.degree):
        columns.append([entry.nth(family.degree - 1) for entry in entries])
        entries = [(entry * step).rem(modulus) for entry in entries]
    return columns


def _solved(solution: Solution, system: System) -> dict[Block, Any]:
    k = solution.k
    columns = [column for block in system.blocks for column in _columns(solution, block)]
    matrix = DomainMatrix.from_Matrix(sympy.Matrix(columns).T, extension=True, field=True)
    inverse = matrix.to_dense().inv().to_Matrix().tolist()
    values = iter(gathered(sympy.Add(*(a * b for a, b in zip(row, system.right)))) for row in inverse)
    formulas = {}
    for block in system.blocks:
        if block.family.is_whole:
            top = sympy.Add(*(next(values) * k**power for power in range(block.family.degree)))
            formulas[block] = top / block.family.polynomial(k).diff(k)
        else:
            formulas[block] = next(values)
    return formulas


def gathered(expression: Any) -> Any:
    """A sum with one simplified coefficient for each exponential in it."""
    return sympy.Add(*(_simplest(value) * sympy.exp(power) for power, value in _by_exponent(expression).items()))


def _by_exponent(node: Any) -> dict[Any, Any]:
    if node.as_base_exp()[0] is sympy.E:
        return {sympy.expand(node.as_base_exp()[1]): sympy.S.One}
    if not (node.is_Add or node.is_Mul) or not node.has(sympy.exp, sympy.E):
        return {sympy.S.Zero: node}
    total, *rest = map(_by_exponent, node.args)
    for part in rest:
        pairs = [*total.items(), *part.items()]
        if node.is_Mul:
            pairs = [(p + q, a * b) for p, a in total.items() for q, b in part.items()]
        total = {}
        for power, value in pairs:
            total[power] = total.get(power, 0) + value
    return total


def _simplest(value: Any) -> Any:
    rational = value.free_symbols and all(power.exp.is_Integer for power in value.atoms(sympy.Pow))
    return sympy.factor(value) if rational and not value.has(sympy.I) else sympy.expand(value)
