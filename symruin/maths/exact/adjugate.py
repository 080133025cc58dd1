"""The determinant and adjugate of a matrix of integer polynomials."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mat, fmpz_mat, fmpz_poly


def adjugate(rows: Sequence[Sequence[fmpz_poly]]) -> tuple[fmpz_poly, list[list[fmpz_poly]]]:
    """det(G) and adj(G), for a matrix G whose rows' leading coefficients form a regular matrix.

    G · adj(G) = det(G) · I is solved from the highest power down, with each coefficient of det(G) from
    Jacobi's formula, as in the Faddeev–LeVerrier method. That only multiplies small integers by large
    ones, and is many times faster than elimination.
    """
    size = len(rows)
    degrees = [max(entry.degree() for entry in row) for row in rows]
    top = sum(degrees)
    lead, *layers = (
        fmpz_mat([[entry[d - t] if t <= d else 0 for entry in row] for row, d in zip(rows, degrees)])
        for t in range(max(degrees) + 1)
    )
    inverse, scale = fmpq_mat(lead).inv().numer_denom()
    determinant = [lead.det()]
    series = [inverse * determinant[0] / scale]
    for t in range(1, top + 1):
        products = {j: layer * series[t - j] for j, layer in enumerate(layers[:t], 1) if t - j < len(series)}
        determinant.append(sum(j * product[i, i] for j, product in products.items() for i in range(size)) // t)
        if t <= top - min(degrees):
            series.append((inverse * determinant[t] - inverse * sum(products.values(), lead * 0)) / scale)
    entries = list(zip(*(layer.entries() for layer in series)))
    return fmpz_poly(determinant[::-1]), [
        [fmpz_poly(list(entries[i * size + j][top - degrees[j] :: -1])) for j in range(size)] for i in range(size)
    ]
