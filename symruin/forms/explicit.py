"""Solve a closed form's systems exactly, where the answer is short enough to be worth having.

If all the roots of p are used, their coefficients are one rational function of the root,
A(k) = U(k) / p'(k). Since Σ_roots f(k) / p'(k) is the top coefficient of f mod p, the coefficients of U solve
a system with no roots in it. A single root of a quadratic is instead adjoined to the rationals.
"""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from flint import fmpq, fmpq_mat, fmpq_poly
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef
from sympy.polys.matrices import DomainMatrix

from symruin.forms.solution import Block, Family, Solution, System, polynomial_in
from symruin.maths.exact.field import Field, is_rational_function, rational

_MOST_UNKNOWNS = 60
_MOST_SYMBOLIC_UNKNOWNS = 4
_MOST_SYMBOLS = 7
_MOST_RADICALS = 2
_LONGEST_FORCED = 40  # operations in a right side that holds particular solutions, which swell with each moment
_LONGEST_FOR_SYMPY = 200  # operations; it factors with radicals too, but slowly


def solve_exactly(solution: Solution) -> dict[Block, Expr]:
    """For each block of the systems that can be solved, its unknown as a function of the root k."""
    formulas: dict[Block, Expr] = {}
    for system in solution.systems:
        if solution.particular and len(system.right) > 1 and sympy.count_ops(system.right) > _LONGEST_FORCED:
            continue
        plain = not any(entry.has(sympy.exp) for b in system.blocks for entry in b.column)
        if plain and _is_rational(solution, system):
            formulas |= _solved_in_flint(solution, system)
        elif plain and _is_small(solution, system):
            formulas |= _solved(solution, system)
        elif len(system.right) == 1:
            formulas[system.blocks[0]] = system.right[0] / system.blocks[0].column[0]
        elif len(system.right) == len(system.blocks) == 2 and _symbols(solution, system):
            formulas |= _by_cramer(system, solution.k)
    return formulas


def _by_cramer(system: System, k: Symbol) -> dict[Block, Expr]:
    """Two unknowns at different roots, as at a barrier."""
    ((a, b), (c, d)), (first, second) = system.rows(k), system.right
    tops = first * d - b * second, a * second - first * c
    fractions = (sympy.fraction(_factored(top / (a * d - b * c)), exact=True) for top in tops)
    return {block: gathered(top) / gathered(bottom) for block, (top, bottom) in zip(system.blocks, fractions)}


def _symbols(solution: Solution, system: System) -> set[Symbol]:
    parts = [*solution.polynomial, *solution.shapes.values()]
    parts += [value for block in system.blocks for value in (*block.column, *block.family.coefficients)]
    return set().union(*(part.free_symbols for part in parts)) - {solution.k}


def _is_rational(solution: Solution, system: System) -> bool:
    whole = all(block.family.is_whole for block in system.blocks)
    return whole and len(system.right) <= _MOST_UNKNOWNS and not _symbols(solution, system)


def _solved_in_flint(solution: Solution, system: System) -> dict[Block, Expr]:
    """The commonest case, a system over the rationals, in which SymPy's conversions would take most of the time."""
    k, field, columns = solution.k, Field([solution.k]), []
    for block in system.blocks:
        modulus, degree = fmpq_poly([fmpq(c.p, c.q) for c in block.family.coefficients]), block.family.degree
        ratios = (field.lift(entry.xreplace(solution.shapes)) for entry in block.column)
        pairs = ([fmpq_poly([c(0) for c in field.coefficients(p, k)]) for p in (r.top, r.bottom)] for r in ratios)
        entries = [top * bottom.xgcd(modulus)[1] % modulus for top, bottom in pairs]
        # The top coefficients of k^i · f mod p are those of the quotient of k^degree · f by p.
        quotients = [entry.left_shift(degree) // modulus for entry in entries]
        columns += [[quotient[degree - 1 - i] for quotient in quotients] for i in range(degree)]
    matrix = fmpq_mat(columns).transpose()
    if all(value.is_Rational for value in system.right):
        values = map(rational, matrix.solve(fmpq_mat([[fmpq(x.p, x.q)] for x in system.right])).entries())
        return _formulas(system, k, values)
    return _formulas(system, k, _combined([[*map(rational, row)] for row in matrix.inv().tolist()], system))


def _is_small(solution: Solution, system: System) -> bool:
    partial = [block.family for block in system.blocks if not block.family.is_whole]
    if any(family.degree > 2 for family in partial):
        return False
    if symbols := _symbols(solution, system):
        return not partial and len(system.right) <= _MOST_SYMBOLIC_UNKNOWNS and len(symbols) <= _MOST_SYMBOLS
    return len(system.right) <= _MOST_UNKNOWNS and len({f.coefficients for f in partial}) <= _MOST_RADICALS


def reduced(solution: Solution, function: Expr, family: Family) -> sympy.Poly:
    """The polynomial of least degree that equals a rational function of k at the family's roots."""
    k = solution.k
    top, bottom = sympy.fraction(sympy.together(function.xreplace(solution.shapes)))
    (top, bottom, modulus), _ = sympy.parallel_poly_from_expr((top, bottom, family.polynomial(k)), k, field=True)
    return (top * bottom.invert(modulus)).rem(modulus)


def _columns(solution: Solution, block: Block) -> list[list[Expr]]:
    family, k = block.family, solution.k
    entries = [reduced(solution, entry, family) for entry in block.column]
    if not family.is_whole:
        return [[sympy.expand(entry.as_expr().xreplace({k: family.roots[0].value})) for entry in entries]]
    modulus, step, columns = sympy.Poly(family.coefficients[::-1], k, field=True), sympy.Poly(k, k), []
    for _ in range(family.degree):
        columns.append([entry.nth(family.degree - 1) for entry in entries])
        entries = [(entry * step).rem(modulus) for entry in entries]
    return columns


def _solved(solution: Solution, system: System) -> dict[Block, Expr]:
    k = solution.k
    columns = [column for block in system.blocks for column in _columns(solution, block)]
    matrix = DomainMatrix.from_Matrix(sympy.Matrix(columns).T, extension=True, field=True)
    return _formulas(system, k, _combined(matrix.to_dense().inv().to_Matrix().tolist(), system))


def _combined(inverse: list[list[Expr]], system: System) -> Iterator[Expr]:
    return (gathered(sympy.Add(*(a * b for a, b in zip(row, system.right) if a and b))) for row in inverse)


def _formulas(system: System, k: Symbol, values: Iterator[Expr]) -> dict[Block, Expr]:
    formulas = {}
    for block in system.blocks:
        if block.family.is_whole:
            top = sympy.Add(*(next(values) * k**power for power in range(block.family.degree)))
            formulas[block] = top / polynomial_in(k, [n * c for n, c in enumerate(block.family.coefficients)][1:])
        else:
            formulas[block] = next(values)
    return formulas


def gathered(expression: Expr) -> Expr:
    """A sum with one simplified coefficient for each exponential in it."""
    if expression.is_Rational:
        return expression
    return sympy.Add(*(_simplest(value) * sympy.exp(power) for power, value in _by_exponent(expression).items()))


def _by_exponent(node: Expr) -> dict[Expr, Expr]:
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


def _simplest(value: Expr) -> Expr:
    rational = value.free_symbols and all(power.exp.is_Integer for power in value.atoms(sympy.Pow))
    if value.has(sympy.exp) or (rational and not value.has(sympy.I)):
        return _factored(value)
    return sympy.expand(value)


def _factored(value: Expr) -> Expr:
    """With each exponential kept whole, since its factors could overflow."""
    nodes = sorted(value.atoms(sympy.exp, AppliedUndef), key=sympy.default_sort_key)
    stand_ins = {node: sympy.Dummy() for node in nodes}
    plain = value.xreplace(stand_ins)
    if sympy.count_ops(plain) <= _LONGEST_FOR_SYMPY:
        plain = sympy.factor(plain)
    elif is_rational_function(plain):
        field = Field(plain.free_symbols)
        plain = field.lower(field.lift(plain))
    return plain.xreplace({name: node for node, name in stand_ins.items()})
