"""Independent solvers and sample models for the discrete tests. They follow the surplus itself, not levels."""

import math
import random
from fractions import Fraction as F

from flint import arb, arb_mat, ctx, fmpq
from mpmath import mp

import symruin as sr


def tables(model):
    return {(t.from_ - 1, t.to - 1): t.claims for t in model.transitions}


def level_of(event):
    return event.get("reach", event.get("before_reaching", math.inf))


def penalty_at(event, u, deficit, state):
    counted = (
        event.get("deficit_over", -1) < deficit <= event.get("deficit_max", deficit)
        and (u, deficit) == (event.get("surplus_at", u), event.get("deficit_at", deficit))
        and u <= event.get("surplus_max", u)
        and event.get("ruin_state", state + 1) == state + 1
        and not {"reach", "dividends"} & event.keys()
    )
    return PENALTIES[event.get("penalty")](u, deficit) if counted else 0


def outcomes(model, kernel, u, state, event):
    """Each step's probability, its payment, and the next surplus and state, or None if all is over."""
    cap = math.inf if model._form.barrier is None else model._form.barrier
    for (i, j), claims in kernel.items():
        for k, p in enumerate(claims if i == state else ()):
            after, mass = u + model.premium - k, p * event.get("discount_factor", 1)
            if p and after < model._form.ruin_at_zero:
                yield mass, penalty_at(event, u, -after, j), None
            elif p and min(after, cap) >= level_of(event):
                yield mass, int("reach" in event), None
            elif p:
                yield mass, max(after - cap, 0) * ("dividends" in event), (min(after, cap), j)


def begun(model, u, event):
    """What is paid at time 0, and the surplus that is left, or None."""
    left = u if model._form.barrier is None else min(u, model._form.barrier)
    if left >= level_of(event):
        return int("reach" in event and "time_moment" not in event), None
    return (u - left) * ("dividends" in event), left


def finite(model, u, state, horizon, kernel=None, **event):
    """Push the law of the surplus forward, in fractions."""
    total, u = begun(model, u, event)
    alive = {} if u is None else {(u, state - 1): F(1)}
    for time in range(1, horizon + 1):
        earlier, alive = alive, {}
        for place, mass in earlier.items():
            for p, payment, after in outcomes(model, kernel or tables(model), *place, event):
                total += mass * p * payment * time ** event.get("time_moment", 0)
                if after is not None:
                    alive[after] = alive.get(after, 0) + mass * p
    return total


def ultimate(model, top=120, kernel=None, **event):
    """Solve the one-step equations with the surplus capped at `top`; under net profit it is safe there."""
    size, period = len(model.state_names), 12
    capped = model._form.drift <= 0 and event.get("discount_factor", 1) == 1
    top = min(top, level_of(event), top if model._form.barrier is None else model._form.barrier + 1)
    before, ctx.prec = ctx.prec, 200
    step, right = arb_mat(top * size, top * size), arb_mat(top * size, 1)
    for row in range(top * size):
        for p, payment, after in outcomes(model, kernel or tables(model), *divmod(row, size), event):
            mass = arb(fmpq(p.numerator, p.denominator))
            right[row, 0] += mass * fmpq(payment.numerator, payment.denominator)
            if after and (after[0] < top or capped):  # far out, a bounded solution repeats with the lattice's period
                step[row, (after[0] - period * (after[0] >= top)) * size + after[1]] += mass
    matrix, moments = arb_mat(top * size, top * size, 1) - step, []
    for n in range(event.get("time_moment", 0) + 1):
        source = sum((step * lower * math.comb(n, k) for k, lower in enumerate(moments)), right)
        moments.append(matrix.solve(source, algorithm="approx"))
    solution = [x.mid().str(55, radius=False) for x in moments[-1].entries()]
    ctx.prec = before

    def value(u, state):
        paid, u = begun(model, u, event)
        return mp.fadd(paid, 0 if u is None else mp.mpf(solution[u * size + state - 1], dps=55), dps=55)

    return value


PENALTIES = {
    None: lambda x, y: 1,
    "deficit": lambda x, y: y,
    "deficit^2 + 1": lambda x, y: y * y + 1,
    "(surplus + 1) * (1/2)^deficit": lambda x, y: F(x + 1, 2**y),
    "surplus^2 * (9/8)^surplus - deficit": lambda x, y: x * x * F(9, 8) ** x - y,
    "1/(1 + surplus + deficit)": lambda x, y: F(1, 1 + x + y),
}


def with_barrier(model, barrier):
    convention = "at-zero" if model._form.ruin_at_zero else "below-zero"
    return sr.Discrete(model.transitions, premium=model.premium, ruin=convention, barrier=barrier)


def long_tables(model, count):
    """The first probabilities of geometric and negative binomial claims of whole size."""
    return {
        (t.from_ - 1, t.to - 1): [
            (t.probability or 1) * math.comb(k + int(law.size) - 1, k) * law.p**law.size * (1 - law.p) ** k
            for k in range(count)
        ]
        if isinstance(law := t.claims, sr.NegativeBinomial)
        else law
        for t in model.transitions
    }


def staged(premium=2, ruin="below-zero"):
    steps = [
        sr.Transition(1, 1, sr.Geometric("3/4"), "1/2"),
        sr.Transition(1, 2, sr.NegativeBinomial(2, "4/5"), "1/2"),
        sr.Transition(2, 1, ["1/2", 0, "1/4", "1/4"]),
    ]
    return sr.Discrete(steps, premium=premium, ruin=ruin)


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
