"""The matrix F(s) of a process, cleared of denominators, and its determinant."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import fmpq_poly

from symruin.arithmetic import ratios
from symruin.arithmetic.adjugate import adjugate
from symruin.arithmetic.ratios import Polynomial, Ratio
from symruin.arithmetic.scalars import Scalar
from symruin.continuous.process import Process, Stream
from symruin.errors import InputError
from symruin.laws.base import Law, Lift


def transform_matrix(
    process: Process, discount: Any, s: Any, lift: Lift, of: Callable[[Law], Any] | None = None
) -> list[list[Any]]:
    """F(s) in the arithmetic of `s` and `discount`, into which `lift` takes the parameters.

    `of` gives a law's transform at s, in place of the law's own formula.
    """
    rows = [[lift(rate) for rate in row] for row in process.moves]
    for i, premium in enumerate(process.premiums):
        rows[i][i] += lift(premium) * s - discount
    for stream in process.streams:
        transform = of(stream.law) if of else stream.law._transform(s, lift)
        for i, rate in enumerate(stream.rates):
            for j, share in enumerate(stream.restart):
                if rate != 0 and share != 0:
                    rows[i][j] += lift(rate) * lift(share) * transform
    return rows


@dataclass(frozen=True)
class Row:
    """A row of the polynomial matrix G(s): a combination of rows of F(s), times `multiplier`."""

    entries: list[Polynomial]
    multiplier: Polynomial
    stream: Stream | None  # the claims that enter this row


def polynomial_rows(process: Process, discount: Scalar, s: Ratio, lift: Lift) -> list[Row]:
    """G(s), whose determinant is the numerator of det F(s) over the laws' denominators.

    A stream that strikes in several phases is first eliminated from all rows but one, since its
    denominator would otherwise enter the determinant once for each.
    """
    rows = transform_matrix(process, lift(discount), s, lift)
    for stream in process.streams:
        for i, rate in enumerate(stream.rates):
            if rate != 0 and i != stream.lead:
                factor = lift(rate) / lift(stream.rates[stream.lead])
                rows[i] = [entry - factor * other for entry, other in zip(rows[i], rows[stream.lead])]
    leads = {stream.lead: stream for stream in process.streams}
    return [Row(*ratios.cleared(row), leads.get(i)) for i, row in enumerate(rows)]


def integer_rows(process: Process, discount: Scalar) -> list[Row]:
    """G(s) for a numeric process, with integer coefficients."""
    scaled = []
    for row in polynomial_rows(process, discount, ratios.variable(), ratios.constant):
        scale = row.entries[0].denom()
        for entry in row.entries:
            scale = scale.lcm(entry.denom())
        entries = [(entry * scale).numer() for entry in row.entries]
        scaled.append(Row(entries, fmpq_poly(row.multiplier * scale), row.stream))
    return scaled


def numeric_determinant(process: Process, discount: Scalar) -> fmpq_poly:
    return fmpq_poly(adjugate([row.entries for row in integer_rows(process, discount)])[0])


def rough_roots(process: Process, discount: Scalar) -> list[complex]:
    """The roots of det G in float64: eigenvalues of the fluid embedding, which unlike P is well conditioned."""
    import numpy as np

    try:
        blocks = [stream.law._phases() for stream in process.streams]
        size = process.size + sum(len(block.initial) for block in blocks)
        matrix, up, at = np.zeros((size, size)), slice(process.size), process.size
        matrix[up, up] = float(discount) * np.eye(process.size) - np.array(process.moves, float)
        for stream, (initial, rates) in zip(process.streams, blocks):
            down = slice(at, at := at + len(initial))
            matrix[down, down] = [[float(rate) if rate else 0 for rate in row] for row in rates]
            matrix[up, down] = -np.outer(np.array(stream.rates, float), np.array(initial, float))
            matrix[down, up] = -np.outer(matrix[down, down].sum(axis=1), np.array(stream.restart, float))
        matrix[up] /= np.array(process.premiums, float)[:, None]
        return np.linalg.eigvals(matrix).astype(complex).tolist()
    except (InputError, OverflowError, np.linalg.LinAlgError):
        return []  # a law without phases, or amounts beyond floats: FLINT then finds the roots alone
