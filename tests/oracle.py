"""An independent solver for tests: the eigenvectors of the fluid embedding, in mpmath.

It shares no code with the product's solvers. Repeated roots are split by a perturbation far below the digits
that tests compare.
"""

import random

from mpmath import mp

import symruin as sr

DIGITS = 30  # what the oracle is good to


def number(value):
    return mp.mpf(value.numerator) / value.denominator


def phases(law):
    if isinstance(law, sr.PhaseType):
        return [number(p) for p in law.initial], mp.matrix([[number(x) for x in row] for row in law.rates])
    if isinstance(law, sr.Mixture):
        blocks = [phases(part) for part in law.parts]
        initial = [number(w) * p for w, (start, _) in zip(law.weights, blocks) for p in start]
        rates, at = mp.zeros(len(initial)), 0
        for _, block in blocks:
            rates[at : at + block.rows, at : at + block.rows] = block
            at += block.rows
        return initial, rates
    rates = -number(law.rate) * mp.eye(int(law.shape))
    for i in range(rates.rows - 1):
        rates[i, i + 1] = number(law.rate)
    return [1] + [0] * (rates.rows - 1), rates


def parts(model):
    """Premiums, moves without a claim, claim streams as (rates, law, restart), and the starting laws."""
    premiums = [number(c) for c in model._form.premiums]
    if isinstance(model, sr.Renewal):
        start, moves = phases(model.wait)
        return premiums[:1] * moves.rows, moves, [(list(-moves * mp.ones(moves.rows, 1)), model.claims, start)], [start]
    states = model.states if isinstance(model, sr.Modulated) else [model]
    generator = model.generator if isinstance(model, sr.Modulated) else [[0]]
    moves = mp.matrix([[number(x) for x in row] for row in generator])
    moves -= mp.diag([number(state.intensity) for state in states])
    units = mp.eye(len(states)).tolist()
    streams = [([number(s.intensity) * x for x in e], s.claims or sr.Exponential(1), e) for s, e in zip(states, units)]
    return premiums, moves, streams, units


def solve(model, deficit_max=None, deficit_over=0, surplus_max=None, ruin_state=None, discount=0):
    """The Gerber–Shiu function, as a function of u and the state."""
    with mp.workdps(170):
        premiums, moves, streams, starts = parts(model)
        m, laws = moves.rows, [phases(law) for _, law, _ in streams]
        n = m + sum(rates.rows for _, rates in laws)
        matrix, at = mp.zeros(n), m
        matrix[:m, :m] = (number(discount) + mp.mpf(10) ** -80) * mp.eye(m) - moves
        for (strikes, _, restart), (initial, rates) in zip(streams, laws):
            matrix[:m, at : at + rates.rows] = -mp.matrix(strikes) * mp.matrix(initial).T
            matrix[at : at + rates.rows, :m] = -rates * mp.ones(rates.rows, 1) * mp.matrix(restart).T
            matrix[at : at + rates.rows, at : at + rates.rows] = rates
            at += rates.rows
        for i in range(m):
            matrix[i, :] /= premiums[i]
        noise = random.Random(0)
        matrix += mp.matrix([[noise.random() for _ in range(n)] for _ in range(n)]) * mp.mpf(10) ** -120
        roots, vectors = mp.eig(matrix)
        left = [j for j in range(n) if roots[j].real < 0]

        def penalty(shift):
            values = []
            for state, (_, rates) in enumerate(laws, 1):
                band = mp.expm(rates * number(shift + deficit_over))
                band -= 0 if deficit_max is None else mp.expm(rates * number(shift + deficit_max))
                values += list(band * mp.ones(rates.rows, 1) * int(ruin_state in (None, state)))
            return mp.matrix([0] * m + values)

        jump = mp.zeros(n, 1) if surplus_max is None else mp.lu_solve(vectors, penalty(surplus_max))

        def from_cut(u):
            t = number(u - (surplus_max or 0))
            chosen = [j for j in range(n) if (j in left) == (t >= 0)]
            return sum((vectors[:, j] * jump[j] * mp.exp(roots[j] * t) for j in chosen), mp.zeros(n, 1)) * (
                -1 if t >= 0 else 1
            )

        system = mp.matrix([[vectors[i, j] for j in left] for i in range(m, n)])
        weights = mp.lu_solve(system, (penalty(0) - from_cut(0))[m:, 0])

    def value(u, state=1):
        with mp.workdps(170):
            total = from_cut(u)
            for weight, j in zip(weights, left):
                total += vectors[:, j] * weight * mp.exp(roots[j] * number(u))
            return sum(p * total[i] for i, p in enumerate(starts[state - 1])).real

    return value


def close(found, expected, digits):
    """Relative agreement, which mpmath's own comparison does not test in the tail."""
    with mp.workdps(digits + 30):
        return abs(mp.convert(found) - mp.convert(expected)) <= abs(mp.convert(expected)) * mp.mpf(10) ** -digits
