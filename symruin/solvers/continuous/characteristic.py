"""The matrix F(s) of a process, cleared of denominators, and its determinant."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq_poly

from symruin.laws.base import Formula, Lift, Measure
from symruin.maths.exact import ratios
from symruin.maths.exact.adjugate import adjugate
from symruin.maths.exact.ratios import Polynomial, Ratio
from symruin.maths.exact.scalars import Scalar
from symruin.solvers.continuous.process import Process, Stream


def transform_matrix(
    process: Process,
    discount: Formula,
    s: Formula,
    lift: Lift,
    of: Callable[[Measure], Formula] | None = None,
    gained: Callable[[Measure], Formula] | None = None,
) -> list[list[Formula]]:
    """F(s) in the arithmetic of `s` and `discount`, into which `lift` takes the parameters.

    `of` gives a claim law's transform at s, and `gained` a gain's at −s, in place of the law's own formula.
    """
    rows = [[lift(rate) for rate in row] for row in process.moves]
    for i, premium in enumerate(process.premiums):
        rows[i][i] += lift(premium) * s - discount
    for i, variance in enumerate(process.variances):
        rows[i][i] += lift(variance) * s * s / 2
    transforms = [of(stream.law) if of else stream.law.transform(s, lift) for stream in process.streams]
    transforms += [gained(stream.law) if gained else stream.law.transform(-s, lift) for stream in process.gains]
    for stream, transform in zip(process.jumps, transforms):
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
    strikes: list[tuple[Stream, Scalar]]  # the claims that enter this row, at their rates


def polynomial_rows(process: Process, discount: Scalar, s: Ratio, lift: Lift) -> list[Row]:
    """G(s), whose determinant is the numerator of det F(s) over the laws' denominators.

    A stream that has several phases to itself is first eliminated from all rows but one, since its
    denominator would otherwise enter the determinant once for each.
    """
    rows = transform_matrix(process, lift(discount), s, lift)
    strikes = [[(r, r.rates[i]) for r in process.streams if r.rates[i] != 0] for i in range(process.size)]
    for stream in process.streams:
        alone = [i for i, here in enumerate(strikes) if len(here) == 1 and here[0][0] is stream]
        for i in alone[1:]:
            factor = lift(stream.rates[i]) / lift(stream.rates[alone[0]])
            rows[i], strikes[i] = [entry - factor * other for entry, other in zip(rows[i], rows[alone[0]])], []
    found = []
    for row, here in zip(rows, strikes):  # poles that cancel between streams stay, for the penalty has them
        entries, multiplier = ratios.cleared(row + [stream.law.transform(s, lift) for stream, _ in here])
        found.append(Row(entries[: process.size], multiplier, here))
    return found


def integer_rows(process: Process, discount: Scalar) -> list[Row]:
    """G(s) for a numeric process, with integer coefficients."""
    scaled = []
    for row in polynomial_rows(process, discount, ratios.variable(), ratios.constant):
        scale = row.entries[0].denom()
        for entry in row.entries:
            scale = scale.lcm(entry.denom())
        entries = [(entry * scale).numer() for entry in row.entries]
        scaled.append(Row(entries, fmpq_poly(row.multiplier * scale), row.strikes))
    return scaled


def numeric_determinant(process: Process, discount: Scalar) -> fmpq_poly:
    return fmpq_poly(adjugate([row.entries for row in integer_rows(process, discount)])[0])


def rough_roots(process: Process, discount: Scalar) -> list[complex]:
    """The roots of det G in float64: eigenvalues of the fluid embedding, which unlike P is well conditioned."""
    import numpy as np

    blocks = [phases for stream in process.streams if (phases := stream.law.phases)]
    if len(blocks) < len(process.streams):
        return []
    try:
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
    except (OverflowError, np.linalg.LinAlgError):
        return []  # amounts beyond floats: FLINT then finds the roots alone
