"""Exact discrete models, in which the paper's letters take their values from the general solver."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property

from sympy import Add, Expr, Integer, Matrix, Piecewise, Poly, Rational, Rel, S, Symbol, expand_mul, eye

import symruin as sr
from symruin.proof import Case, Claim, equal, sequence

from .notation import (
    G2,
    L1,
    L2,
    STATES,
    A,
    G,
    H,
    J,
    d,
    delta,
    e,
    f,
    g,
    g2,
    h,
    h2,
    h11,
    h12,
    h21,
    h22,
    h_transform,
    i,
    j,
    m,
    mean_loss,
    mu,
    mu2,
    over_states,
    p,
    pgf,
    pgf2,
    psi,
    psi_transform,
    q,
    rho,
    s,
    second_moment,
    u,
    y,
)

LARGEST_CLAIM = 3


class Instance:
    """A model with a premium of 1 and ruin at zero. `kernel[i, j]` lists g_ij(0), g_ij(1), …"""

    def __init__(self, label: str, kernel: Mapping[tuple[int, int], list[Expr]]) -> None:
        self.label, self.kernel = label, kernel
        self.states = sorted({a for a, _ in kernel})
        self.model = sr.Discrete(kernel, ruin="at-zero")
        self.ruin, self.form = cache(self._ruin), cache(lambda **event: self.model.ruin(**event).closed_form())

    def _ruin(self, state: int, **event: int) -> Callable[[Expr], Expr]:
        """The solver's closed form as a sequence in u."""
        form = self.form(**event)
        formula = form.expression(int(state))
        tail = formula.args[-1].expr if isinstance(formula, Piecewise) else formula
        first = [formula.xreplace({form.u: Integer(level)}) for level in range(LARGEST_CLAIM)]
        return sequence(first, lambda level: tail.xreplace({form.u: level}))

    def mass(self, a: int, b: int, claim: Expr | int) -> Expr:
        return sequence(self.kernel[a, b])(claim)

    def moment(self, a: int, b: int, order: int) -> Expr:
        return sum(claim**order * share for claim, share in enumerate(self.kernel[a, b]))

    def severity(self, a: int, b: int, level: Expr, deficit: Expr) -> Expr:
        """h_ij(u, y). No deficit reaches the largest claim."""
        if not deficit.is_Integer:
            return sequence([self.severity(a, b, level, Integer(k)) for k in range(LARGEST_CLAIM)])(deficit)
        return self.ruin(a, ruin_state=b, deficit_at=deficit)(level) if deficit < LARGEST_CLAIM else S.Zero

    def increment(self, a: int, level: Expr) -> Expr:
        """d_i(u), the step in the ruin probability."""
        return self.ruin(a)(level) - self.ruin(a)(level - 1)

    def generating(self, a: int, b: int, point: Expr) -> Expr:
        return sum(share * point**claim for claim, share in enumerate(self.kernel[a, b]))

    def determinant(self, point: Expr) -> Expr:
        return (Matrix(2, 2, lambda a, b: self.generating(a + 1, b + 1, point)) - point * eye(2)).det()

    @cached_property
    def where(self) -> dict[Expr, object]:
        def row(pairs: Callable[..., Expr]) -> Callable[..., Expr]:
            return lambda a, *rest: sum(pairs(a, b, *rest) for b in self.states)

        def beyond(a: int, b: int, z: Expr, deficit: int) -> Expr:
            return sum(z**k * share for k, share in enumerate(self.kernel[a, b][deficit + 1 :], 1))

        return {
            m: len(self.states),
            p: lambda a, b: self.moment(a, b, 0),
            mu2: lambda a, b: self.moment(a, b, 1),
            second_moment: lambda a: row(self.moment)(a, 2),
            g2: self.mass,
            q: lambda b, claim: g2(1, b, claim) / p(1, b),
            G2: lambda a, b, top: sum(self.kernel[a, b][: top + 1]),
            pgf2: self.generating,
            h2: self.severity,
            **{whole: row(part) for whole, part in ((mu, mu2), (g, g2), (G, G2), (pgf, pgf2), (h, h2))},
            psi: lambda a, level: self.ruin(a)(level),
            delta: lambda a, level: 1 - psi(a, level),
            H: lambda a, level, below: self.ruin(a, deficit_max=below - 1)(level) if below else 0,
            psi_transform: cache(lambda a, z: transform(self.ruin(a), z)),
            h_transform: cache(lambda a, b, z, deficit: transform(lambda k: self.severity(a, b, k, deficit), z)),
            A: beyond,
            e: lambda a, b, z, deficit: over_states(pgf2(a, j, z) * h2(j, b, 0, deficit)),
            L1: cache(self.determinant),
            **{L2[b]: lambda z, deficit, b=b: L1(z) * h_transform(1, b, z, deficit) for b in STATES},
            f: (1 - h11) * (1 - h22) - h12 * h21,
            d: self.increment,
            J: cache(lambda a, z: transform(lambda k: self.increment(a, k), z)),
            mean_loss: lambda a: psi_transform(a, 1),
        }

    def case(self, more: Mapping[Expr, object] | None = None) -> Case:
        over = dict.fromkeys((i, j), self.states)
        return Case(self.label, where={**self.where, **(more or {})}, over=over, instance=True)

    def at_the_root(self) -> Case:
        """ρ is the only root of L_1 in the open unit disc."""
        (root,) = (root for root in Poly(self.determinant(s), s).ground_roots() if abs(root) < 1)
        return self.case({rho: root})


def transform(values: Callable[[Expr], Expr], point: Expr) -> Expr:
    """Σ point^k values(k), for a sequence that ends as a sum of geometric ones."""
    k, start = Symbol("k", integer=True, nonnegative=True), LARGEST_CLAIM + 1
    total = sum(point**level * values(Integer(level)) for level in range(start))
    for term in Add.make_args(expand_mul(values(start + k))):
        if term != 0:
            first, second = (term.xreplace({k: level}) for level in (S.Zero, S.One))
            total += first * point**start / (1 - point * second / first)
    return total


def modulated(label: str, p12: str, p21: str, *laws: str) -> Instance:
    """A model of the paper's form, g_ij(x) = p_ij g_j(x)."""
    chain = [[1 - Rational(p12), Rational(p12)], [Rational(p21), 1 - Rational(p21)]]
    kernel = {
        (a, b): [step * Rational(share) for share in law.split()]
        for a, row in enumerate(chain, 1)
        for b, (step, law) in enumerate(zip(row, laws), 1)
    }
    claims = " and ".join(f"({', '.join(law.split())})" for law in laws)
    return Instance(f"{label} (p_12 = {p12}, p_21 = {p21}, claim laws {claims})", kernel)


# The numbers of the next two models are chosen so that all five roots of L_1 are rational and distinct.
@cache
def sticky() -> Instance:
    return modulated("a chain that meets A1", "1/11", "4/11", "1/4 5/8 1/8", "5/8 3/16 1/8 1/16")


@cache
def restless() -> Instance:
    return modulated("a chain that breaks A1", "43/53", "34/53", "7/8 1/16 1/16", "5/8 1/16 1/8 3/16")


def for_two(
    statement: Rel | list[Rel], *assuming: Rel, by: Sequence[object] | None = None, cases: Sequence[Case] = ()
) -> Claim:
    """A claim for m = 2, on an instance. With `by`, that is a step's second opinion."""
    over = {u: (0, 1, 3), y: (0, 1), s: [Rational(2, 3)]}
    return Claim(statement, assuming=[equal(m, 2), *assuming], by=by, over=over, cases=cases or [sticky().case()])


@cache
def three_states() -> Instance:
    """The claims depend on both ends of a step, and the largest are rare."""
    counts = {
        (1, 1): [40, 12, 6, 2],
        (1, 2): [10, 9, 3, 1],
        (1, 3): [8, 3, 5, 1],
        (2, 1): [15, 5, 1, 0],
        (2, 2): [31, 22, 2, 1],
        (2, 3): [16, 6, 1, 0],
        (3, 1): [7, 9, 4, 5],
        (3, 2): [13, 2, 6, 1],
        (3, 3): [33, 11, 3, 6],
    }
    kernel = {pair: [Rational(count, 100) for count in row] for pair, row in counts.items()}
    return Instance("three states with claims up to 3", kernel)
