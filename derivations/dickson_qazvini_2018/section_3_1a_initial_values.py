"""Section 3.1: the values at a surplus of zero.

A step that is algebra is proved from the step before it, with a free symbol for each value of a function. The
steps that sum over all surpluses, and the theorems as a whole, are confirmed against the general solver.
"""

from typing import Any

from sympy import Derivative, Matrix, Subs, Sum, cancel, eye, oo

from symruin.proof import Claim, equal

from .instances import LARGEST_CLAIM, at_the_root, restless, sticky, two_states
from .notation import (
    CHAIN,
    DETERMINANT,
    FIRST_PERIOD,
    G2,
    L1,
    L2,
    NET_PROFIT,
    ROW_MEANS,
    STATES,
    A,
    delta,
    free,
    g2,
    h2,
    i,
    j,
    mu,
    mu2,
    p,
    paper,
    pgf2,
    psi,
    rho,
    s,
    solved,
    square,
    u,
    y,
)

INDICES = {i: STATES, j: STATES, y: range(LARGEST_CLAIM)}
g11, g12, g21, g22 = square(lambda a, b: pgf2(a, b, s))
FIRST_WEIGHT = (g11 * (g22 - s) - g12 * g21).xreplace({s: rho})
SECOND_WEIGHT = (g12 * g22 - g12 * (g22 - s)).xreplace({s: rho})

BALANCE = equal(p(1, 2) * delta(2, 0) + p(2, 1) * delta(1, 0), p(1, 2) * (1 - mu(2)) + p(2, 1) * (1 - mu(1)))
AT_ROOT = equal(FIRST_WEIGHT * delta(1, 0), SECOND_WEIGHT * delta(2, 0))
A1 = p(2, 2) * p(1, 1) > p(1, 2) * p(2, 1)
A2 = (p(2, 1) * A(1, 1, 1, y) + p(1, 2) * A(2, 1, 1, y), p(2, 1) * h2(1, 1, 0, y) + p(1, 2) * h2(2, 1, 0, y))


def severity_balance(b: int) -> Any:
    """(3.7) for ruin in state 1, and (3.9) for state 2."""
    tails = p(1, 2) * (p(2, b) - G2(2, b, y)) + p(2, 1) * (p(1, b) - G2(1, b, y))
    return equal(p(1, 2) * h2(2, b, 0, y) + p(2, 1) * h2(1, b, 0, y), tails)


def severity_at_root(b: int) -> Any:
    """(3.8) for ruin in state 1, and (3.10) for state 2."""
    return equal(
        h2(1, b, 0, y) * FIRST_WEIGHT + pgf2(1, 2, rho) * A(2, b, rho, y),
        h2(2, b, 0, y) * SECOND_WEIGHT + (pgf2(2, 2, rho) - rho) * A(1, b, rho, y),
    )


def summed(a: int, at_once: Any, *event: Any) -> Any:
    """The value at 0 that the first-period equation gives when summed over all u. S_i is the sum from u = 1 on."""
    later = {b: free("S")(b, *event) for b in STATES}
    return p(a, 1) * later[1] + p(a, 2) * later[2] - later[a] + at_once


def summed_severity() -> dict[Any, Any]:
    """h_ij(0, y) from (3.11) summed over u, in which the last term adds up to A_ij(1, y) = p_ij − G_ij(y)."""
    return CHAIN | {
        G2: free("G"),
        A: lambda a, b, _, deficit: p(a, b) - G2(a, b, deficit),
        h2: lambda a, b, _, deficit: summed(a, A(a, b, 1, deficit), b),
    }


def root_of_determinant() -> dict[Any, Any]:
    """Any four values g̃_ij(ρ) that satisfy (3.3)."""
    values = square(free("g~"))
    values[1, 0] = (values[0, 0] - rho) * (values[1, 1] - rho) / values[0, 1]
    return {pgf2: lambda a, b, _: values[a - 1, b - 1]}


def start_from_transform(transform: Any, forcing: Any) -> Any:
    """The values v at u = 0 in ρ ṽ = g̃(ρ) (ṽ − v) + forcing, which is the form of (3.13)."""
    kernel = square(lambda a, b: pgf2(a, b, rho))
    return solved(kernel, (kernel - rho * eye(2)) * transform + forcing)


def numerator(point: Any, deficit: Any) -> Any:
    """L_2^(1) as the product of L_1 and the solution of (3.13), with the common factor cancelled."""
    kernel, start = square(lambda a, b: pgf2(a, b, point)), Matrix([h2(a, 1, 0, deficit) for a in STATES])
    system = point * eye(2) - kernel
    forcing = Matrix([A(a, 1, point, deficit) for a in STATES]) - kernel * start
    return cancel(system.det() * solved(system, forcing)[0])


@paper.claim("theorem-3.1", expect="confirmed")
def survival_at_zero() -> Claim:
    """The two equations for the survival probabilities at zero.

    δ is the general solver's, and ρ is the root of L_1 inside the unit circle. Both equations also hold where
    that root is negative.
    """
    return Claim([BALANCE, AT_ROOT, equal(L1(rho), 0)], cases=at_the_root(sticky(), restless()))


@paper.claim("3.1", scope="general")
def balance() -> Claim:
    """The first equation at zero follows from (3.5) and (3.6).

    Those are solved for ψ_i(0), with free symbols for the sums of ψ_i(u).
    """
    start = {delta: lambda a, _: 1 - summed(a, mu2(a, 1) + mu2(a, 2))}
    return Claim(BALANCE, where=CHAIN | ROW_MEANS | start)


@paper.claim("3.2", scope="general")
def at_root() -> Claim:
    """The second equation at zero follows from the generating function of (3.4).

    For survival that is s δ̃ = g̃(s) (δ̃ − δ(0)). It is solved for δ(0) at a root of (3.3), for any finite δ̃.
    """
    start = start_from_transform(Matrix([free("delta~")(a) for a in STATES]), Matrix([0, 0]))
    return Claim(AT_ROOT, where=root_of_determinant() | {delta: lambda a, _: start[a - 1]})


@paper.erratum(
    "3.3",
    "theorem-3.1",
    kind="error",
    changes="Theorem 3.1 needs assumption A1 for its root ρ to lie in (0, 1). Its equations also hold with a "
    "negative ρ.",
    scope="general",
)
def root() -> tuple[Claim, Claim]:
    """As transcribed, Theorem 3.1 puts ρ in (0, 1) without assuming A1.

    If the chain changes state often enough, the only root of L_1 inside the unit circle is negative. With A1
    and g_j(0) > 0, L_1 is positive at 0 and rises through 0 at 1, so it has a root between. These signs depend
    only on the value of g̃ at 0 and its value and slope at 1, which are free symbols.
    """
    none = free("g")

    def generating(a: int, b: int, z: Any) -> Any:
        return p(a, b) + mu2(a, b) * z * (z - 1) + (p(a, b) * none(b, 0) - p(a, b)) * (z - 1) ** 2

    means = {mu2(a, a): mu(a) - mu2(a, 3 - a) for a in STATES}
    signs = [L1(0) > 0, equal(L1(1), 0), Subs(Derivative(L1(s), s), s, 1) > 0]
    return Claim([equal(L1(rho), 0), rho > 0, rho < 1], cases=at_the_root(sticky(), restless())), Claim(
        signs,
        where=CHAIN | means | {pgf2: generating, L1: lambda z: DETERMINANT.xreplace({s: z})},
        assuming=[A1, NET_PROFIT],
    )


@paper.transcription("3.4")
def first_period() -> Claim:
    """The equation from the first period.

    ψ is the general solver's, at u = 0 to 4.
    """
    return Claim(equal(psi(i, u), FIRST_PERIOD), over={i: STATES, u: range(5)}, cases=two_states())


def summed_equation(a: int) -> Claim:
    first, second = later = [Sum(psi(b, u), (u, 1, oo)) for b in STATES]
    right = p(a, 1) * first + mu2(a, 1) + p(a, 2) * second + mu2(a, 2)
    return Claim(equal(psi(a, 0) + later[a - 1], right), cases=two_states())


@paper.claim("3.5", expect="confirmed")
def first_sum() -> Claim:
    """The first-period equation summed over all surpluses, in state 1.

    The general solver's closed form is summed exactly.
    """
    return summed_equation(1)


@paper.claim("3.6", expect="confirmed")
def second_sum() -> Claim:
    """The first-period equation summed over all surpluses, in state 2.

    The general solver's closed form is summed exactly.
    """
    return summed_equation(2)


@paper.claim("A1", only="models with g_j(0) > 0 and h_11(0, y) > 0")
def first_assumption() -> Claim:
    """Assumption A1 makes L_2 positive at s = 0.

    The kernel is g_ij = p_ij g_j. This also needs g_j(0) > 0 and h_11(0, y) > 0, which the text leaves unsaid.
    """
    at_zero = (g2(2, 2, 0) * g2(1, 1, 0) - g2(1, 2, 0) * g2(2, 1, 0)) * h2(1, 1, 0, y)
    where = {L2: numerator, pgf2: g2, g2: lambda a, b, claim: p(a, b) * free("g")(b, claim), A: lambda *_: 0}
    return Claim([equal(L2(0, y), at_zero), L2(0, y) > 0], where=CHAIN | where | {h2: free("h")}, assuming=[A1])


@paper.erratum(
    "A2",
    kind="error",
    changes="No model meets assumption A2, so Theorem 3.2 as stated covers none. Its equations hold without A2.",
    scope="general",
)
def second_assumption() -> tuple[Claim, Claim]:
    """As transcribed, assumption A2 is a strict inequality between two equal numbers.

    It is (3.7) with < for =, so no model with summable ruin probabilities meets it. Theorem 3.2 does not need it.
    """
    return Claim(A2[0] < A2[1], over=INDICES, cases=two_states()), Claim(equal(*A2), where=summed_severity())


@paper.claim("theorem-3.2", expect="confirmed")
def severity_at_zero() -> Claim:
    """The four equations for the deficit and the state at ruin from zero.

    h is the general solver's, for every deficit that can occur. They also hold where A1 fails and ρ is negative.
    """
    equations = [equation(b) for b in STATES for equation in (severity_balance, severity_at_root)]
    return Claim(equations, over=INDICES, cases=at_the_root(sticky(), restless()))


def severity_from_transform(b: int) -> Claim:
    start = start_from_transform(square(free("h~")), square(lambda first, last: A(first, last, rho, y)))
    where = {A: free("A"), h2: lambda first, last, *_: start[first - 1, last - 1]}
    return Claim(severity_at_root(b), where=root_of_determinant() | where)


@paper.claim("3.7", scope="general")
def first_severity_balance() -> Claim:
    """The first equation for ruin in state 1 follows from (3.11) summed over u.

    The sums of h_ij(u, y) are free symbols. G_ij(y), which the text does not define, is read as Σ g_ij(x) up to y.
    """
    return Claim(severity_balance(1), where=summed_severity())


@paper.claim("3.8", scope="general")
def first_severity_at_root() -> Claim:
    """The second equation for ruin in state 1 follows from (3.13) at a root of (3.3).

    (3.13) is solved for h_ij(0, y), for any finite values of the generating functions.
    """
    return severity_from_transform(1)


@paper.claim("3.9", scope="general")
def second_severity_balance() -> Claim:
    """The first equation for ruin in state 2 follows from (3.11) summed over u.

    The sums of h_ij(u, y) are free symbols. G_ij(y), which the text does not define, is read as Σ g_ij(x) up to y.
    """
    return Claim(severity_balance(2), where=summed_severity())


@paper.claim("3.10", scope="general")
def second_severity_at_root() -> Claim:
    """The second equation for ruin in state 2 follows from (3.13) at a root of (3.3).

    (3.13) is solved for h_ij(0, y), for any finite values of the generating functions.
    """
    return severity_from_transform(2)
