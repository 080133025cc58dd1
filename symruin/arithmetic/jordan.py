"""Generalised eigenvectors at an algebraic eigenvalue, exactly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix


def jordan_chains(matrix: Any, modulus: Sequence[Any], multiplicity: int, k: Any) -> list[list[Any]]:
    """A basis of the generalised eigenspace at a root k of `modulus`, eigenvectors first.

    Each basis vector v comes as the list v, (M − k) v, (M − k)² v, … of columns of polynomials in k.
    """
    size, ground = matrix.rows, DomainMatrix.from_Matrix(matrix, field=True).domain
    domain = FiniteExtension(sympy.Poly(modulus[::-1], k, domain=ground))
    entries = {place: domain.from_sympy(value) for place, value in (matrix - k * sympy.eye(size)).todok().items()}
    shifted = DomainMatrix.from_dok({place: value for place, value in entries.items() if value}, (size, size), domain)
    power, basis = shifted, DomainMatrix.zeros((size, 0), domain)
    while True:
        echelon, pivots = power.rref(method="GJ")
        both = basis.hstack(echelon.nullspace_from_rref(pivots).transpose())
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
