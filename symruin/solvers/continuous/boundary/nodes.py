"""The jumps of a process, unrolled into runs through the phases of their laws."""

from __future__ import annotations

from symruin.laws.base import Measure, Phases
from symruin.laws.mixture import MixtureMeasure
from symruin.maths.exact import ratios
from symruin.maths.exact.scalars import ONE, ZERO, Scalar, Vector, tidy
from symruin.solvers.continuous.boundary.system import Block, Sparse, combined
from symruin.solvers.continuous.process import Process


def unrolled(process: Process, claim_factor: Scalar) -> tuple[tuple[Block, ...], list[Sparse], Vector]:
    """The blocks, the rates among all nodes, and the speeds of the jumps' nodes."""
    rates = [_sparse(row) for row in process.moves]
    blocks: list[Block] = []
    speeds: Vector = ()
    for number, stream in enumerate(process.jumps):
        initial, inner = _realised(stream.law)
        first, is_claim = len(rates), number < len(process.streams)
        rows = [_sparse(row, first) for row in inner]
        exits = tuple(tidy(-sum(row.values())) for row in rows)
        for i, rate in _sparse(stream.rates).items():
            rates[i] = combined([(ONE, rates[i]), (rate * claim_factor if is_claim else rate, _sparse(initial, first))])
        restart = _sparse(stream.restart)
        rates += [row if out == 0 else row | combined([(out, restart)]) for row, out in zip(rows, exits)]
        blocks.append(Block(first, initial, inner, exits))
        speeds += (-ONE if is_claim else ONE,) * len(initial)
    return tuple(blocks), rates, speeds


def _sparse(row: Vector, first: int = 0) -> Sparse:
    return {j: entry for j, entry in enumerate(row, first) if entry}


def _realised(law: Measure) -> Phases:
    """A needless phase could decay more slowly than the law, and make a finite mean look infinite."""
    phases = law.phases
    if law.free_symbols:
        return phases or _side_by_side(law)
    if phases and len(phases.initial) == 1:
        return phases
    transform = law.transform(ratios.variable(), ratios.constant)
    return phases if phases and len(phases.initial) == transform.bottom.degree() else _companion(transform)


def _side_by_side(law: Measure) -> Phases:
    """A mixture with negative weights."""
    assert isinstance(law, MixtureMeasure)
    parts = [(weight, _realised(part)) for weight, part in law.weighted]
    initial = tuple(tidy(weight * share) for weight, part in parts for share in part.initial)
    rows: list[Vector] = []
    for _, part in parts:
        before, after = len(rows), len(initial) - len(rows) - len(part.rates)
        rows += [(ZERO,) * before + row + (ZERO,) * after for row in part.rates]
    return Phases(initial, tuple(rows))


def _companion(transform: ratios.Ratio) -> Phases:
    """For the transform p / q, phase 0 has the transform q(0) / q, and phase k has q(0) (1 + s^k) / q."""
    size = transform.bottom.degree()
    p, q = ([ratios.to_fraction(each[k]) for k in range(size)] for each in (transform.top, transform.bottom))
    plain = [[ONE * (j == k + 1) for j in range(size)] for k in range(size - 1)] + [[-x for x in q]]
    rows = [plain[0]] + [[a + b for a, b in zip(plain[0], row)] for row in plain[1:]]
    initial, *rates = ((row[0] - sum(row[1:]), *row[1:]) for row in ([x / q[0] for x in p], *rows))
    return Phases(initial, tuple(rates))
