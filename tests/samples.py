"""Awkward and random models that several test files share."""

import random
from fractions import Fraction as F

import symruin as sr
from symruin import Erlang, Exponential, Mixture, PhaseType, State

CYCLE = [[-3, 3, 0], [0, -3, 3], [3, 0, -3]]
MESH = [[-2, 1, 1], [1, -2, 1], [1, 1, -2]]
SWAP = [[-1, 1], [2, -2]]
SPIRAL = PhaseType([1, 0, 0], [[-3, 3, 0], [0, -3, 3], [1, 0, -3]])  # has complex poles


def modulated(generator, *claims, **price):
    states = [State(intensity=rate, claims=law) for rate, law in claims]
    return sr.Modulated(generator=generator, states=states, **price)


def double_root(gap=0):
    """P(k) = (k + 3)² (k + 1/2) at gap 0, by the choice of the law."""
    law = Mixture(["4/3", "-3/2", "7/6"], [Exponential(1), Exponential(2), Exponential(4)])
    return sr.Classical(intensity=1, premium=F(2) + gap, claims=law)


AWKWARD = {
    "repeated root": double_root(),
    "nearly repeated real roots": double_root(F(1, 10**30)),
    "nearly repeated complex roots": double_root(-F(1, 10**30)),
    "identical states": modulated(MESH, *[(1, Erlang(2, 2))] * 3, premium="3/2"),
    "repeated roots from symmetry": modulated(
        [[-3, 1, 1, 1], [1, -3, 1, 1], [1, 1, -3, 1], [1, 1, 1, -3]],
        (1, Exponential(1)),
        (1, Mixture([1], [Exponential(1)])),
        (1, PhaseType([1], [[-1]])),
        (2, Exponential(3)),
        premium=2,
    ),
    "state without claims": modulated(SWAP, (0, None), (3, Erlang(2, 2)), premium=2),
    "complex roots on both sides": modulated(CYCLE, (1, Exponential(1)), (2, Erlang(2, 3)), (0, None), loading="1/5"),
    "complex poles": sr.Classical(intensity=1, loading="1/4", claims=SPIRAL),
    "root at a pole": modulated(SWAP, (1, Exponential(1)), (2, Exponential("3/2")), premium=2),
    "tiny loading": modulated(SWAP, (1, Exponential(1)), (2, Exponential(3)), loading="1e-12"),
    "zero drift": modulated(SWAP, (1, Exponential(1)), (2, Erlang(2, 3)), loading=0),
    "negative drift": modulated(SWAP, (1, Exponential(1)), (2, Erlang(2, 3)), loading="-1/5"),
    "stiff switching": modulated(
        [["-1e-9", "1e-9"], ["1e6", "-1e6"]], (1, Exponential(1)), (5, Exponential(2)), premium=2
    ),
    "slow switching": modulated(
        [["-1e-9", "1e-9"], ["2e-9", "-2e-9"]], (1, Exponential(1)), (5, Exponential(2)), premium=2
    ),
    "renewal": sr.Renewal(wait=Erlang(2, 2), claims=Erlang(3, 3), premium="1.1"),
    "renewal, several exits": sr.Renewal(
        wait=Mixture(["1/3", "2/3"], [Exponential(1), Erlang(2, 5)]), claims=Erlang(2, 3), loading="1/10"
    ),
    "renewal, redundant wait": sr.Renewal(
        wait=PhaseType(["1/2", "1/2", 0], [[-2, 2, 0], [0, -1, 0], [1, 0, -5]]), claims=Exponential(2), loading=0
    ),
    "premium by state": sr.Modulated(
        generator=SWAP,
        states=[
            State(intensity=1, claims=Exponential(1), premium=3),
            State(intensity=2, claims=Exponential(2), premium="1/2"),
        ],
    ),
}

EVENTS = {
    "ruin": {},
    "deficit band": {"deficit_over": F(1, 2), "deficit_max": F(2)},
    "joint": {"surplus_max": F(3, 2), "deficit_max": F(1)},
    "discounted": {"discount": F(1, 20), "deficit_over": F(1)},
}


def random_law(rng):
    def rate():
        return F(rng.randint(2, 12), 3)

    kind = rng.randrange(4)
    if kind == 0:
        return Exponential(rate())
    if kind == 1:
        return Erlang(2, rate())
    if kind == 2:
        return Mixture([F(1, 3), F(2, 3)], [Exponential(rate()), Exponential(rate())])
    first, second = rate(), rate()
    return PhaseType([F(3, 4), F(1, 4)], [[-first, first / 2], [second / 3, -second]])


def random_model(seed):
    rng = random.Random(seed)
    loading, size = F(rng.choice([-2, 0, 1, 2, 3, 5, 9]), 10), rng.randint(0, 3)
    if size == 0:
        return sr.Renewal(wait=random_law(rng), claims=random_law(rng), loading=loading)
    generator = [[F(rng.randint(int(j == (i + 1) % size), 3), 2) for j in range(size)] for i in range(size)]
    for i, row in enumerate(generator):
        row[i] -= sum(row)
    return modulated(generator, *[(F(rng.randint(1, 6), 2), random_law(rng)) for _ in generator], loading=loading)


def random_event(seed, states):
    rng = random.Random(seed)
    options = {
        "deficit_max": F(rng.randint(5, 9), 3),
        "deficit_over": F(rng.randint(1, 4), 3),
        "surplus_max": F(rng.randint(1, 9), 2),
        "discount": F(rng.randint(1, 9), 50),
        "ruin_state": rng.randint(1, states),
    }
    return {name: value for name, value in options.items() if rng.random() < 0.4}


def states_of(model):
    return range(1, len(model.state_names) + 1)


def half_of(rows, columns):
    """Every other pair, as on a chessboard, so that each row and each column is still met in several."""
    return [(row, column) for i, row in enumerate(rows) for j, column in enumerate(columns) if (i + j) % 2 == 0]
