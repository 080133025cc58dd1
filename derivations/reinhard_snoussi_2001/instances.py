"""Exact models, on which premises are confirmed and steps are tried. No meaning uses a formula of the paper.

F, ψ and the joint density are the general solver's. K and F* come from the expected visits of an absorbing chain.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from itertools import product

import numpy as np
from sympy import Add, Expr, Matrix, Poly, Rational, Rel, S, eye

import symruin as sr
from symruin.proof import Case, Claim, function, measured, sequence

from .notation import (
    G_,
    F,
    F_star,
    G,
    K,
    d,
    delta,
    delta_star,
    density,
    endless,
    f,
    f_star,
    g,
    g_,
    gamma,
    gamma_star,
    height,
    height_sum,
    i,
    j,
    k,
    loss,
    m,
    n,
    p,
    phi,
    pi,
    psi,
    r,
    s,
    sigma,
    u,
    w,
    x,
    y,
)

LEVELS = 16  # enough surpluses to fix each generating function, with some to spare
X, Y = 2, 2  # the limits on the surplus before ruin and on the deficit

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


class Instance:
    """weights: for each pair of states, numbers in the proportions of g_ij(0), g_ij(1), …"""

    def __init__(self, label: str, weights: Mapping[tuple[int, int], Sequence[Expr | int]]) -> None:
        self.label, self.states = label, range(1, max(weights)[0] + 1)
        totals = {a: sum(sum(weights[a, b]) for b in self.states) for a in self.states}
        self.claims = {(a, b): [Rational(each, totals[a]) for each in row] for (a, b), row in weights.items()}
        self.largest = max(map(len, weights.values())) - 1
        self.model, self.g = sr.Discrete(self.claims), {pair: sequence(row) for pair, row in self.claims.items()}
        self.transform = Matrix(
            [[Poly(self.claims[a, b][::-1], s).as_expr() for b in self.states] for a in self.states]
        )
        self.quantity, self.generating = cache(self.model.ruin), cache(self._generating)
        self.arrival = cache(self._arrival)

    def solved(self, a: int, level: int, **event: int) -> Expr:
        if 0 in (event.get("deficit_max"), event.get("deficit_at")):
            return S.Zero
        return measured(self.quantity(**{name: int(value) for name, value in event.items()}).reference(level, int(a)))

    def ruin(self, a: int, level: int, below: int, *deficit: int) -> Expr:
        return self.solved(a, level, surplus_max=below - 1, **dict(zip(["deficit_max"], deficit)))

    def height(self, a: int, level: int, b: int, deficit: int) -> Expr:
        return self.solved(a, level, ruin_state=b, deficit_at=deficit)

    def density(self, a: int, level: int, before: int, deficit: Expr) -> Expr:
        sizes = range(self.largest - before)
        return sequence([self.solved(a, level, surplus_at=before, deficit_at=size) for size in sizes])(deficit)

    @cached_property
    def visits(self) -> dict[tuple[int, int], dict[tuple[int, int], Expr]]:
        """From each (state, surplus) to each other, before ruin or state 1. Outside state 1 the surplus cannot rise."""
        places = list(product(range(LEVELS), self.states[1:]))
        moves = Matrix([[self.g[a, b](level + 1 - end) for end, b in places] for level, a in places])
        counts = (eye(len(places)) - moves).to_DM().inv().to_Matrix().tolist()
        return {place: dict(zip(places, each)) for place, each in zip(places, counts)}

    def absorbed(self, a: int, level: int, last: Callable[[int, int], Expr], top: int) -> Expr:
        """last: the chance that one period ends in the event, from a state and a surplus, which is below `top`."""
        return Add(*(count * last(b, at) for (at, b), count in self.visits[level, a].items() if at < top))

    def _arrival(self, a: int, level: int, end: int = 0) -> Expr:
        return self.absorbed(a, level, lambda b, at: self.g[b, 1](at + 1 - end), end + self.largest)

    def early(self, a: int, level: int, below: int, deficit: int | None = None) -> Expr:
        """F*. From state 1 it is 0, since then τ = 0."""

        def last(b: int, at: int) -> Expr:
            return Add(*(Add(*self.claims[b, end][at + 2 :][:deficit]) for end in self.states))

        return self.absorbed(a, level, last, below) if a > 1 and level >= 0 else S.Zero

    def early_step(self, a: int, level: int, below: int) -> Expr:
        return self.early(a, level, below) - self.early(a, level - 1, below)

    def cycle(self, a: int, size: int) -> Expr:
        """f, by its definition (23)."""
        ways = product(self.states[1:], range(size + 1))
        return self.g[a, 1](size) + Add(*(self.g[a, b](first) * self.arrival(b, size - first) for b, first in ways))

    def _generating(self, values: Callable[..., Expr], a: int, *rest: int) -> tuple[Poly, Poly]:
        """Σ s^u values(a, u, *rest), as the quotient that the first values fit. It converges at s = 1."""
        first = int(values not in (self.ruin, self.height))  # the others pass through no visit to state 1
        shifted = (s * eye(len(self.states)) - self.transform)[first:, first:].to_DM()
        _, bottom = Poly(shifted.domain.to_sympy(shifted.det()), s).terms_gcd()
        bottom = bottom if first else bottom.exquo(Poly(s - 1))
        count = bottom.degree() + 3 + (self.largest if first else X)
        top = (bottom * Poly([values(a, level, *rest) for level in range(count)][::-1], s)).slice(0, count)
        if top.degree() >= count - 2 or min(abs(np.roots(np.array(bottom.all_coeffs(), float)))) <= 1:
            raise ValueError("the values fit no series that converges at 1")
        return top, bottom

    def series(self, at: Expr | int, values: Callable[..., Expr], *arguments: int) -> Expr:
        top, bottom = self.generating(values, *arguments)
        return top.as_expr(at) / bottom.as_expr(at)

    def moment(self, values: Callable[..., Expr], *arguments: int) -> Expr:
        top, bottom = self.generating(values, *arguments)
        return (top.diff() * bottom - top * bottom.diff())(1) / bottom(1) ** 2

    @cached_property
    def where(self) -> dict[Expr, object]:
        series, moments = self.series, function("moment", 1)
        stationary = self.model.info().stationary
        where = {
            m: len(self.states),
            g: lambda a, b, size: self.g[a, b](size),
            g_: lambda a, size: sum(g(a, b, size) for b in self.states),
            G: lambda a, b, size: sum(self.claims[a, b][: size + 1]),
            G_: lambda a, size: sum(G(a, b, size) for b in self.states),
            w: lambda a, b, at: self.transform[a - 1, b - 1].xreplace({s: at}),
            p: lambda a, b: sum(self.claims[a, b]),
            pi: lambda a: stationary[a - 1],
            gamma: lambda a, b: sum(size * chance for size, chance in enumerate(self.claims[a, b])),
            gamma_star: sum(pi(a) * gamma(a, b) for a, b in self.claims),
            psi: self.solved,
            F: self.ruin,
            height: lambda a, b, level, deficit: self.height(a, level, b, deficit),
            density: self.density,
            K: self.arrival,
            F_star: self.early,
            f: lambda size: self.cycle(1, size),
            d: lambda level, below: F(1, level, below) - (F(1, level - 1, below) if level else 0),
            f_star: self.early_step,
            phi: lambda at: series(at, self.cycle, 1),
            delta: lambda at, below: (1 - at) * series(at, self.ruin, 1, below),
            delta_star: lambda a, at, below: series(at, self.early_step, a, below),
            sigma: lambda a, *limits: series(1, self.ruin if a == 1 else self.early, a, *limits),
            height_sum: lambda a, b, deficit: series(1, self.height, a, b, deficit),
            moments: lambda a, of_steps: self.moment(self.early_step if of_steps else self.early, a, X),
            endless(f(r)): phi(1),
        }
        for limits in ((X,), (X, Y)):
            where[endless(F(1, r, *limits))] = sigma(1, *limits)
            where |= {endless(F_star(a, r, *limits)): sigma(a, *limits) for a in self.states[1:]}
        for a in self.states[1:]:
            where |= {endless(r * F_star(a, r, X)): moments(a, 0), endless(r * f_star(a, r, X)): moments(a, 1)}
        return where | {endless(height(a, b, r, Y)): height_sum(a, b, Y) for a, b in self.claims}

    def case(self, more: Mapping[Expr, object] | None = None) -> Case:
        over = {i: self.states, j: self.states[1:], n: (1, self.states[-1])}
        return Case(self.label, where=self.where | dict(more or {}), over=over, instance=True)


@cache
def instance(states: int) -> Instance:
    return Instance(f"an instance with {states} states", WEIGHTS[states])


def tried(statement: Rel | list[Rel], *assuming: Rel, by: Sequence[object] | None = None, states: int = 3) -> Claim:
    """A claim on an instance, for surpluses on both sides of x. With `by`, that is a step's second opinion."""
    over = {x: [X], y: [Y], u: range(X + 2), k: [2], loss: (0, 2), s: [Rational(2, 3)]}
    return Claim(statement, assuming=assuming, by=by, over=over, cases=[instance(states).case()])
