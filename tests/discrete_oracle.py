"""Independent solvers and sample models for the discrete tests. They follow the surplus itself, not levels."""

import random
from fractions import Fraction as F

from flint import arb, arb_mat, ctx, fmpq
from mpmath import mp

import symruin as sr


def tables(model):
    return {(t.from_ - 1, t.to - 1): t.claims for t in model.transitions}


def outcomes(model, kernel, u, state, event):
    """Each step's probability, next surplus and state, and its payment if it is ruin, else None."""
    for (i, j), claims in kernel.items():
        for k, p in enumerate(claims if i == state else ()):
            after = u + model.premium - k
            pays = (
                event.get("deficit_over", -1) < -after <= event.get("deficit_max", -after)
                and u <= event.get("surplus_max", u)
                and event.get("ruin_state", j + 1) == j + 1
            )
            if p:
                yield (
                    p * event.get("discount_factor", 1),
                    after,
                    j,
                    int(pays) if after < model._form.ruin_at_zero else None,
                )


def finite(model, u, state, horizon, kernel=None, **event):
    """Push the law of the surplus forward, in fractions."""
    alive, total = {(u, state - 1): F(1)}, F(0)
    for _ in range(horizon):
        earlier, alive = alive, {}
        for (surplus, i), mass in earlier.items():
            for p, after, j, payment in outcomes(model, kernel or tables(model), surplus, i, event):
                if payment is None:
                    alive[after, j] = alive.get((after, j), 0) + mass * p
                else:
                    total += mass * p * payment
    return total


def ultimate(model, top=120, kernel=None, **event):
    """Solve the one-step equations with the surplus capped at `top`; under net profit it is safe there."""
    size, period = len(model.state_names), 12
    capped = model.info(3).drift <= 0 and event.get("discount_factor", 1) == 1
    before, ctx.prec = ctx.prec, 200
    matrix, right = arb_mat(top * size, top * size), arb_mat(top * size, 1)
    for row in range(top * size):
        matrix[row, row] += 1
        for p, after, j, payment in outcomes(model, kernel or tables(model), *divmod(row, size), event):
            mass = arb(fmpq(p.numerator, p.denominator))
            if payment is not None:
                right[row, 0] += mass * payment
            elif after < top or capped:  # far out, a bounded solution repeats with the lattice's period
                matrix[row, (after if after < top else after - period) * size + j] -= mass
    solution = [x.mid().str(55, radius=False) for x in matrix.solve(right, algorithm="approx").entries()]
    ctx.prec = before
    return lambda u, state: mp.mpf(solution[u * size + state - 1], dps=55)


def discrete(premium=1, ruin="below-zero", **pairs):
    return sr.Discrete({(int(k[1]), int(k[2])): v.split() for k, v in pairs.items()}, premium=premium, ruin=ruin)


AWKWARD = {
    "example 1": sr.load("reinhard-snoussi-2001-example-1"),
    "both states gain": discrete(g11=".6 .1 .05", g12=".2 0 .05", g21=".1 .1 0 .1", g22=".6 .1", ruin="at-zero"),
    "singular g(0)": discrete(g11=".4 .1", g12=".4 0 0 .1", g21=".4 0 .1", g22=".4 .1"),
    "seasons": discrete(2, g12=".8 .1 0 0 .1", g23=".5 .3 .2", g31=".3 .2 .2 .2 0 .1"),
    "sublattice": discrete(2, g11=".5 0 .2 0 .1", g12=".2", g21=".6 0 0 0 0 0 .1", g22="0 0 .3"),
    "sublattice, zero drift": discrete(2, "at-zero", g11=".5 0 .25 0 0 0 .25"),
    "zero drift": discrete(g11=".5 0 0 .25", g12="0 .25", g21=".25 0 .25", g22=".25 0 .25"),
    "negative drift": discrete(2, "at-zero", g11=".1 0 .1 0 0 .3", g12="0 .1 0 .4", g21=".1 .1 0 0 .8"),
    "symmetric": discrete(**{f"g{i}{j}": ".4 0 .1" if i == j else ".2 .025 0 .025" for i in "123" for j in "123"}),
    "never rises": discrete(g11="0 .5 .2 .3"),
    "rarely falls": discrete(3, g12=".5 0 0 0 .5", g21=".5 .5"),
}
EVENTS = {
    "ruin": {},
    "joint": {"surplus_max": 1, "deficit_max": 1},
    "deep": {"deficit_over": 1},
    "discounted in state 1": {"discount_factor": F(9, 10), "ruin_state": 1},
}


def random_model(seed, restricted=False, **options):
    """A model with ample net profit. A restricted one meets (12) of Reinhard and Snoussi."""
    rng = random.Random(seed)
    size = options.pop("states", None) or rng.randint(1, 3)
    options = (
        {"premium": 1} | options
        if restricted or options
        else {"premium": rng.randint(1, 3), "ruin": rng.choice(["at-zero", "below-zero"])}
    )
    while True:
        kernel = {}
        for i in range(1, size + 1):
            rows = [[rng.choice([0, 1, 1, 2]) for _ in range(options["premium"] + 3)] for _ in range(size)]
            rows[i % size][1] += 1
            for j, row in enumerate(rows, 1):
                row[0] = 0 if restricted and i > 1 else rng.randint(1, 40 if j == i else 9)
                row[1] += 20 * (restricted and i > 1 and j == 1)
            kernel |= {(i, j): [F(n, sum(map(sum, rows))) for n in row] for j, row in enumerate(rows, 1)}
        model = sr.Discrete(kernel, **options)
        if model._form.drift > F(model.premium, 3) and model._form.deepest > 0:
            return model
