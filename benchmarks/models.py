"""The work that is measured. Everything is built anew for each repeat, so nothing is cached between them."""

from __future__ import annotations

import random
from fractions import Fraction

import symruin as sr


def erlang(shape: int) -> sr.Model:
    return sr.Classical(intensity=1, premium="1.1", claims=sr.Erlang(shape, shape))


def many_states(states: int, phases: int) -> sr.Model:
    """A dense generator, and a dense phase-type law in each state."""
    rng = random.Random(1)

    def rates(size: int, scale: int, leaving: int) -> list[list[Fraction]]:
        rows = [[Fraction(rng.randint(1, 9), scale) for _ in range(size)] for _ in range(size)]
        for i, row in enumerate(rows):
            row[i] -= sum(row) + Fraction(leaving * rng.randint(5, 30), 10)
        return rows

    members = [
        sr.State(
            intensity=Fraction(rng.randint(5, 20), 10),
            claims=sr.PhaseType([Fraction(1, phases)] * phases, rates(phases, 10, 1)),
        )
        for _ in range(states)
    ]
    return sr.Modulated(generator=rates(states, 100, 0), states=members, premium=1)


def long_kernel(length: int) -> dict[tuple[int, int], list[Fraction]]:
    """Two states, of which only the first has periods without claims, and claims up to `length`."""
    rng, kernel = random.Random(2), {}
    for i in (1, 2):
        rows = [[rng.randint(1, 999) for _ in range(length)] for _ in (1, 2)]
        rows[0][0], rows[1][0] = (3000 * length**2, 100 * length**2) if i == 1 else (0, 0)
        rows[0][1] += 1000 * length**2 * (i == 2)
        kernel |= {(i, j): [Fraction(n, sum(map(sum, rows))) for n in row] for j, row in enumerate(rows, 1)}
    return kernel


def exponential_states() -> sr.Model:
    return sr.load("dickson-qazvini-2018-case-2")


def pareto_states() -> sr.Model:
    return sr.load("dickson-qazvini-2018-case-4")
