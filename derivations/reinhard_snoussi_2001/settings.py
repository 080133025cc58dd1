"""The models in which statements are judged, and what the notation means in each."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product
from typing import Any

from sympy import Add, Rational, S, Sum, Symbol, eye

from symruin.proof import Case, Claim, function, sequence

from . import model, notation
from .model import UNLIMITED, Event, Law, up_to
from .notation import F, F_star, K, g, gamma_star, i, j, m, s, u, v, w, x, y

LAST = 6  # the largest surplus at which a recursion is checked

# Weights of the claims 0, …, 5. Each that (12) allows is positive, so no term of a formula drops out.
WEIGHTS = {
    2: {
        (1, 1): (61, 7, 4, 3, 1, 2),
        (1, 2): (9, 5, 3, 2, 2, 1),
        (2, 1): (0, 47, 13, 6, 3, 2),
        (2, 2): (0, 14, 8, 4, 2, 1),
    },
    3: {
        (1, 1): (131, 9, 5, 3, 2, 1),
        (1, 2): (13, 6, 4, 2, 1, 2),
        (1, 3): (8, 5, 3, 1, 3, 1),
        (2, 1): (0, 97, 19, 7, 4, 2),
        (2, 2): (0, 23, 11, 5, 2, 1),
        (2, 3): (0, 14, 6, 3, 4, 2),
        (3, 1): (0, 83, 27, 10, 3, 5),
        (3, 2): (0, 17, 9, 6, 1, 3),
        (3, 3): (0, 21, 8, 2, 4, 1),
    },
}
LIMITS = {2: ((3, 2), (1, 1)), 3: ((2, 3),)}  # the pairs (x, y) for each instance
LARGEST = {2: 4, 3: 3}  # the largest claim of each symbolic model


@cache
def instance(states: int) -> Law:
    weights = WEIGHTS[states]
    totals = {a: sum(sum(weights[a, b]) for b in range(1, states + 1)) for a, _ in weights}
    claims = {pair: [Rational(weight, totals[pair[0]]) for weight in row] for pair, row in weights.items()}
    return Law(f"an instance with {states} states", claims)


@cache
def general(states: int) -> Law:
    """Every model with this many states and claims up to `LARGEST`.

    g_11(0) and each other g_i1(1) make their row sum to 1. The rest are symbols, in thousandths, so that small
    numbers put in for them give a valid model with net profit.
    """
    numbers, sizes = range(1, states + 1), range(LARGEST[states] + 1)
    claims = {
        (a, b): [Symbol(f"a_{a}{b}{size}", positive=True) / 1000 if a == 1 or size else S.Zero for size in sizes]
        for a, b in product(numbers, numbers)
    }
    for a in numbers:
        claims[a, 1][a > 1] += 1 - Add(*(chance for b in numbers for chance in claims[a, b]))
    return Law(f"m = {states}, claims up to {LARGEST[states]}", claims)


def claim_law(law: Law) -> dict[Any, Any]:
    """The notation of section 2."""
    pairs = {pair: sequence(row) for pair, row in law.claims.items()}
    rows = {a: sequence([Add(*law.matrix(size)[a - 1, :]) for size in range(law.largest + 1)]) for a in law.states}
    chain = law.transform(1)
    return {
        m: len(law.states),
        g: lambda a, b, size: pairs[a, b](size),
        notation.g_: lambda a, size: rows[a](size),
        notation.G: lambda a, b, size: Add(*law.claims[a, b][: size + 1]),
        notation.G_: lambda a, size: Add(*(notation.G(a, b, size) for b in law.states)),
        notation.p: lambda a, b: chain[a - 1, b - 1],
        notation.pi: lambda a: model.stationary(law, a),
        gamma_star: Add(*(notation.pi(a) * law.mean(a) for a in law.states)),
        notation.inverse_g: inverse(law.matrix(1)),
        notation.inverse_p: inverse(chain),
    }


def inverse(matrix: Any) -> Callable[[Any, Any], Any]:
    """The entries of (I − A⁽¹⁾)⁻¹, numbered from 2."""
    unit = eye(matrix.rows - 1)
    columns = {b + 2: dict(enumerate(model.solve(unit - matrix[1:, 1:], unit[:, b]), 2)) for b in range(unit.rows)}
    return lambda a, b: columns[b][a]


def probabilities(law: Law) -> dict[Any, Any]:
    """The probabilities of section 3. Only f is built from others, by its definition (23)."""

    def chance(event: Event, a: Any, start: Any) -> Any:
        return model.chance(law, event, int(a), int(start))

    def density(a: Any, start: Any, before: Any, deficit: Any) -> Any:
        events = (Event(range(before, before + 1), range(size, size + 1)) for size in range(law.largest))
        return masses(tuple(events), a, start)(deficit)

    @cache
    def masses(events: tuple[Event, ...], a: Any, start: Any) -> Callable[[Any], Any]:
        return sequence([S.Zero, *(chance(event, a, start) for event in events[1:])])

    return {
        notation.psi: lambda a, start: chance(up_to(UNLIMITED), a, start),
        F: lambda a, start, *limits: chance(up_to(*limits), a, start),
        F_star: lambda a, start, *limits: model.before_state_1(law, up_to(*limits), int(a), int(start)),
        K: lambda a, start, end=0: model.arrival(law, int(a), int(start), int(end)),
        notation.f: lambda size: g(1, 1, size) + notation.others(Sum(g(1, j, v) * K(j, size - v), (v, 0, size)), j),
        notation.height: lambda a, b, start, size: chance(
            Event(range(UNLIMITED), range(size, size + 1), int(b)), a, start
        ),
        notation.density: density,
    }


@cache
def for_fixed_x(law: Law, limit: int) -> dict[Any, Any]:
    """The differences (26), their generating functions, and the sums over all levels."""
    event, others = up_to(limit), law.states[1:]

    @cache
    def starred(at: Any) -> dict[int, Any]:
        return model.before_state_1_transform(law, event, at)

    def returns(at: Any) -> Any:
        return w(1, 1, at) + Add(*(w(1, b, at) * value for b, value in model.arrival_transform(law, at).items()))

    @cache
    def slope(a: Any) -> Any:
        """The slope of δ*_a at 1."""
        return ((1 - s) * starred(s)[a]).diff(s, simplify=False).xreplace({s: S.One})

    first_moment = function("first_moment", 1)
    return {
        x: limit,
        notation.d: lambda at: F(1, at, x) - (F(1, at - 1, x) if at else 0),
        notation.f_star: lambda a, at: F_star(a, at, x) - (F_star(a, at - 1, x) if at else 0),
        w: lambda a, b, at: law.transform(at)[a - 1, b - 1],
        notation.phi: returns,
        notation.delta: lambda at: (1 - at) * model.chance_transform(law, event, at)[0],
        notation.delta_star: lambda a, at: (1 - at) * starred(at)[a],
        notation.sigma: lambda a, _: starred(S.One)[a],
        **{notation.total(a): notation.sigma(a, x) for a in others},
        first_moment: slope,
        **{notation.moment(a): first_moment(a) for a in others},
    }


@cache
def meanings(law: Law) -> dict[Any, Any]:
    return claim_law(law) | probabilities(law)


def every(_: int) -> range:
    return range(LAST + 1)


def under(limit: int) -> range:
    return range(limit)


def from_x(limit: int) -> range:
    return range(limit, LAST + 1)


def on_instances(
    statement: Any,
    surpluses: Callable[[int], Iterable[int]] = every,
    *,
    first_state: int = 1,
    states: Sequence[int] = (2, 3),
) -> Claim:
    """The statement on exact models, for i from `first_state` on, and at the `surpluses` that go with each x."""
    statements = statement if isinstance(statement, list) else [statement]
    joint = any(y in part.free_symbols for part in statements)
    cases = [
        Case(
            f"{law.label}, x = {limit}" + f", y = {deficit}" * joint,
            where=meanings(law) | for_fixed_x(law, limit) | ({y: deficit} if joint else {}),
            over={i: law.states[first_state - 1 :], u: levels},
            instance=True,
        )
        for law in map(instance, states)
        for limit, deficit in LIMITS[len(law.states)]
        if (levels := list(surpluses(limit)))
    ]
    return Claim(statement, assuming=[gamma_star < 1], cases=cases)


def whole_range(law: Law, label: str = "", where: Any = None, first_state: int = 2) -> Case:
    """A case with every x and y. Once they reach the largest claim, neither side of a formula changes."""
    over = {i: law.states[first_state - 1 :], x: range(1, law.largest), y: range(1, law.largest + 1)}
    remainders = [g(a, 1, int(a > 1)) > 0 for a in law.states]
    return Case(
        law.label + label,
        where=meanings(law) | (where or {}),
        assuming=remainders,
        over={index: values for index, values in over.items() if index not in (where or {})},
        instance=not law.symbolic,
    )


def in_general(statement: Any, states: Sequence[int] = (2, 3)) -> Claim:
    """The statement for symbolic probabilities, for i from 2 on, and for every x and y."""
    return Claim(statement, assuming=[gamma_star < 1], cases=[whole_range(general(count)) for count in states])


def in_general_for_each_x(statement: Any, states: Sequence[int] = (2, 3)) -> Claim:
    """As `in_general`, for notation that leaves x implicit."""
    cases = [
        whole_range(law, f", x {'≥' if limit == law.largest - 1 else '='} {limit}", for_fixed_x(law, limit))
        for law in map(general, states)
        for limit in range(1, law.largest)
    ]
    return Claim(statement, assuming=[gamma_star < 1], cases=cases)
