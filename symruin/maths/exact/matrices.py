"""Linear algebra on matrices of scalars, numeric or symbolic."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq_mat

from symruin.maths.exact import ratios
from symruin.maths.exact.scalars import ONE, ZERO, Matrix, Scalar, Vector, symbols_in, tidy


def to_flint(matrix: Sequence[Sequence[Scalar]]) -> fmpq_mat:
    return fmpq_mat([[ratios.to_fmpq(entry) for entry in row] for row in matrix])


def transpose(matrix: Matrix) -> Matrix:
    return tuple(zip(*matrix))


def dot(left: Iterable[Scalar], right: Iterable[Scalar]) -> Scalar:
    return tidy(sum(a * b for a, b in zip(left, right, strict=True) if a != 0))


def unit(index: int, size: int) -> Vector:
    return tuple(ONE if i == index else ZERO for i in range(size))


def solve(matrix: Matrix, right: Vector) -> Vector:
    """The solution of a regular system."""
    if not (symbols := symbols_in((matrix, right))):
        solution = to_flint(matrix).solve(to_flint([[entry] for entry in right]))
        return tuple(map(ratios.to_fraction, solution.entries()))
    from symruin.maths.exact.field import Field

    field = Field(symbols)
    found = ratios.solve([[field.lift(entry) for entry in (*row, b)] for row, b in zip(matrix, right)])
    if found is None:
        raise ZeroDivisionError("singular matrix")
    return tuple(tidy(field.lower(entry)) for entry in found)


def characteristic(matrix: Matrix) -> Vector:
    """The coefficients of det(sI − matrix), lowest first."""
    if not (symbols := symbols_in(matrix)):
        return tuple(map(ratios.to_fraction, to_flint(matrix).charpoly().coeffs()))
    import sympy

    from symruin.maths.exact.field import Field

    s = sympy.Dummy()
    field = Field((*symbols, s))
    rows = [
        ratios.cleared([field.lift(s * int(i == j) - entry) for j, entry in enumerate(row)])[0]
        for i, row in enumerate(matrix)
    ]
    return tuple(map(tidy, field.monic(ratios.determinant(rows), s)))


def reachable(matrix: Matrix, starts: Iterable[int]) -> set[int]:
    """The indices reached from `starts` along non-zero entries."""
    seen = set(starts)
    frontier = list(seen)
    while frontier:
        for j, entry in enumerate(matrix[frontier.pop()]):
            if entry != 0 and j not in seen:
                seen.add(j)
                frontier.append(j)
    return seen


def stationary(generator: Matrix) -> Vector:
    """The probability vector π with π · generator = 0, for an irreducible generator."""
    size = len(generator)
    return solve((*transpose(generator)[:-1], (ONE,) * size), unit(size - 1, size))
