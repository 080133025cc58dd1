"""Null vectors and generalised eigenvectors at an algebraic number, exactly."""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy import Expr, Matrix, Symbol
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix


def _over_root(matrix: Matrix, modulus: Sequence[Expr], k: Symbol) -> DomainMatrix:
    """A matrix of polynomials in k, over the field in which k is a root of `modulus`."""
    symbols = sorted(matrix.free_symbols - {k}, key=str)
    domain = FiniteExtension(
        sympy.Poly(modulus[::-1], k, domain=sympy.QQ.frac_field(*symbols) if symbols else sympy.QQ)
    )
    entries = {place: domain.from_sympy(value) for place, value in matrix.todok().items()}
    return DomainMatrix.from_dok({place: value for place, value in entries.items() if value}, matrix.shape, domain)


def _kernel(matrix: DomainMatrix) -> DomainMatrix:
    echelon, pivots = matrix.rref(method="GJ")
    return echelon.nullspace_from_rref(pivots)


def null_space(matrix: Matrix, modulus: Sequence[Expr], k: Symbol) -> list[list[Expr]]:
    """A basis of the null space at a root k of `modulus`."""
    return _kernel(_over_root(matrix, modulus, k)).to_Matrix().tolist()


def jordan_chains(matrix: Matrix, modulus: Sequence[Expr], multiplicity: int, k: Symbol) -> list[list[Matrix]]:
    """A basis of the generalised eigenspace at a root k of `modulus`, eigenvectors first.

    Each basis vector v comes as the list v, (M − k) v, (M − k)² v, … of columns of polynomials in k.
    """
    size, shifted = matrix.rows, _over_root(matrix - k * sympy.eye(matrix.rows), modulus, k)
    power, basis = shifted, DomainMatrix.zeros((size, 0), shifted.domain)
    while True:
        both = basis.hstack(_kernel(power).transpose())
        basis = both.extract(range(size), both.rref(method="GJ")[1])
        if basis.shape[1] == multiplicity:
            break
        power = power * shifted
    chains = []
    for j in range(multiplicity):
        vector, chain = basis[:, j], []
        while not vector.is_zero_matrix:
            chain.append(vector.to_Matrix())
            vector = shifted * vector
        chains.append(chain)
    return chains
