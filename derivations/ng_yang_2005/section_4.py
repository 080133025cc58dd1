"""Section 4: the Lundberg bounds."""

from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import (
    Add,
    Derivative,
    Dummy,
    Integral,
    Symbol,
    cancel,
    exp,
    oo,
    powsimp,
    sympify,
)

import symruin as sr
from symruin.proof import Case, Claim, equal, function, measured

from .notation import (
    STATES,
    B,
    F,
    F_to,
    density,
    distribution,
    example,
    gamma,
    h,
    i,
    j,
    letters,
    mu,
    paper,
    u,
    v,
    x,
    y,
    z,
)
from .section_2 import joint, narrowed
from .section_3 import adjustment, lundberg_measure

sup_to_x = function("sup[0 <= v <= x]", 0, r"\sup_{0 \le v \le x}")
sup, inf = function("sup[v >= 0]", 0, r"\sup_{v \ge 0}"), function("inf[v >= 0]", 0, r"\inf_{v \ge 0}")
greatest, least = function("max", 0, r"\max"), function("min", 0, r"\min")
beyond = function("P[deficit > y]", 1, r"\mathbb{P}^{\,\mathrm{deficit} > y}")
reached = function("P_L[J = j, R- <= x]", 2, r"\mathbb{P}_L[J_\tau = j, R_{\tau-} \le x]")


def mass(n: Any) -> Any:
    return Integral(exp(gamma * (z - v)) * Derivative(B(n, z), z), (z, v, oo))


def ratio(n: Any) -> Any:
    return (B(n, v + y) - B(n, v)) / mass(n)


def tail_ratio(n: Any) -> Any:
    return (1 - B(n, v + y)) / mass(n)


def bound(choice: Any, extreme: Any, quotient: Callable[[Any], Any]) -> Any:
    return h(i) * exp(-gamma * u) * choice(*(extreme(quotient(n)) / h(n) for n in STATES))


@cache
def ends(quotient: Any, last: Any) -> tuple[Any, Any]:
    """The least and the greatest value of a ratio for v from 0 to `last`.

    For a mixture of two exponentials, the ratio is a quotient of linear functions of one exponential in v. So it is
    monotone, and its extremes are at the ends.
    """
    if last == oo:
        # With w = exp(−v/6), each exponential of the example is a whole power of w.
        w, rate = Dummy("w", positive=True), adjustment()[0]
        merged = powsimp(quotient.xreplace({-rate: -gamma}), deep=True, combine="exp")
        powers = merged.replace(exp, lambda a: exp(a.xreplace({v: 0})) * w ** (-6 * a.diff(v).expand()))
        far = cancel(powers).xreplace({w: 0}).xreplace({gamma: rate})
    else:
        far = quotient.xreplace({v: last})
    low, high = sorted((quotient.xreplace({v: sympify(0)}), far), key=float)
    return low, high


def at_point(surplus: Any, before: Any, deficit: Any) -> Case:
    """The example at one u, x and y. γ, h and the extremes are exact, and F is the general solver's."""
    rate, vector = adjustment()
    where = {
        u: surplus,
        x: before,
        y: deficit,
        gamma: rate,
        h: lambda n: vector[n - 1],
        sup_to_x: lambda quotient: ends(quotient, sympify(before))[1],
        sup: lambda quotient: ends(quotient, oo)[1],
        inf: lambda quotient: ends(quotient, oo)[0],
        greatest: lambda *values: max(values, key=float),
        least: lambda *values: min(values, key=float),
        F: lambda n, *at: joint(example(), n, None, *at),
        F_to: lambda *at: joint(example(), *at),
        beyond: lambda n, at, level: measured(narrowed(example(), deficit_over=level).reference(at, int(n))),
        reached: lambda a, b, at, most: joint(lundberg_measure(), a, b, at, most, oo),
    }
    label = f"section 5's model at u = {surplus}, " + f"x = {before}, " * (before != oo) + f"y = {deficit}"
    return Case(label, where=letters(example()) | where, instance=True)


@paper.claim("theorem-1", expect="confirmed")
def theorem_1() -> Claim:
    """The upper bounds for the joint distribution, with and without the state at ruin.

    F is the general solver's certified value. For these claim laws the ratio is monotone in v, so its supremum is
    at an end.
    """
    statements = [
        F_to(i, j, u, x, y) <= h(i) / h(j) * exp(-gamma * u) * sup_to_x(ratio(j)),
        F(i, u, x, y) <= bound(greatest, sup_to_x, ratio),
    ]
    return Claim(
        statements, over={i: STATES, j: STATES}, cases=[at_point(0, 3, 2), at_point(4, 3, 2), at_point(1, 20, 8)]
    )


@paper.claim("theorem-1", expect="confirmed")
def change_of_measure() -> Claim:
    """In the theorem's proof: F_ij as a mean under the measure at γ.

    In states 1 and 2 the claims are exponential, so the mean is a constant ratio times a probability of the tilted
    model. The general solver gives that probability, and F_ij of the original model.
    """
    right = h(i) / h(j) * exp(-gamma * u) * sup_to_x(ratio(j)) * reached(i, j, u, x)
    return Claim(equal(F_to(i, j, u, x, y), right), over={i: STATES, j: (1, 2)}, cases=[at_point(4, 3, 2)])


k, B_L = Symbol("k"), function("B^L", 1, r"B^{L}")


def any_state(meaning: dict[Any, Any]) -> list[Case]:
    """The claim law of the state at ruin, in symbols, with the law that it has under the measure at γ."""
    mean, share = Symbol("mu", positive=True), Symbol("w", positive=True)
    parts = [sr.Exponential(mean=mu(n)) for n in (1, 2)]
    mixture = sr.Mixture(weights=[share / (1 + share), 1 / (1 + share)], parts=parts)

    def case(label: str, law: sr.Law, *assuming: Any) -> Case:
        size = Dummy("size", nonnegative=True)

        def weight(end: Any) -> Any:
            return Integral(exp(gamma * size) * density(law, size), (size, 0, end))

        where = {B: lambda _, at: distribution(law, at), B_L: lambda _, at: weight(at) / weight(oo)}
        return Case(f"{label} claims", where=where | meaning, assuming=assuming, over={k: (1,)})

    return [
        case("Erlang(2)", sr.Erlang(shape=2, rate=2 / mean), gamma * mean < 2),
        case("mixed exponential", mixture, gamma * mu(1) < 1, gamma * mu(2) < 1),
    ]


@paper.erratum("theorem-1", kind="misprint")
def claim_that_ruins() -> tuple[Claim, Claim]:
    """In the theorem's proof: the law of the claim that causes ruin from the surplus v.

    As transcribed, both terms of the numerator are taken at v, so that it is 0. The first must be taken at y. The law
    is found by integrating the tilted density beyond v.
    """
    law, tilted = (
        function("P_L[claim <= y | claim > v]", 1, r"\mathbb{P}_L[U \le y \mid U > v]"),
        Derivative(B_L(k, z), z),
    )
    cases = any_state(
        {law: lambda n, at: Integral(tilted.subs(k, n), (z, v, at)) / Integral(tilted.subs(k, n), (z, v, oo))}
    )

    def claim(first: Any) -> Claim:
        between = Add(B_L(k, first), -B_L(k, v), evaluate=False)
        return Claim(equal(law(k, y), between / (1 - B_L(k, v))), assuming=[y >= v], cases=cases)

    return claim(v), claim(y)


def conditional_mean(sign: int) -> Any:
    """The mean of exp(sign · γR) over deficits of at most y, given the surplus v before ruin. R is v less the claim."""
    return Integral(exp(-sign * gamma * (z - v)) * Derivative(B_L(k, z), z) / (1 - B_L(k, v)), (z, v, v + y))


@paper.claim("theorem-1")
def ratio_as_a_mean() -> Claim:
    """In the theorem's proof: given the surplus and the state just before ruin, the mean of exp(γR) is the ratio.

    The integrals over the tilted law and over the original law are carried out separately.
    """
    return Claim(equal(conditional_mean(1), ratio(k)), cases=any_state({}))


@paper.erratum("theorem-1", kind="misprint")
def last_steps() -> tuple[Claim, Claim]:
    """In the theorem's proof: the steps that take the supremum and drop the probability.

    As transcribed, they are equations. Both are only upper bounds, which is all that the theorem needs.
    """
    whole = h(i) / h(j) * exp(-gamma * u) * sup_to_x(ratio(j))
    steps = [(F_to(i, j, u, x, y), whole * reached(i, j, u, x)), (whole * reached(i, j, u, x), whole)]
    over, cases = {i: STATES, j: STATES}, [at_point(4, 3, 2)]
    return (
        Claim([equal(left, right) for left, right in steps], over=over, cases=cases),
        Claim([left <= right for left, right in steps], over=over, cases=cases),
    )


@paper.claim("theorem-2", expect="confirmed")
def theorem_2() -> Claim:
    """The two-sided bounds for a deficit of at most y.

    F is the general solver's certified value. The ratio is monotone in v, so its extremes are at 0 and at infinity.
    """
    value = F(i, u, oo, y)
    statements = [bound(least, inf, ratio) <= value, value <= bound(greatest, sup, ratio)]
    return Claim(statements, over={i: STATES}, cases=[at_point(0, oo, 2), at_point(30, oo, 2), at_point(3, oo, 8)])


@paper.claim("theorem-2", expect="confirmed")
def theorem_2_for_large_deficits() -> Claim:
    """The two-sided bounds for a deficit of more than y.

    At y = 0 they are the bounds for the ruin probability, which the first pair gives as y goes to infinity.
    """
    value = beyond(i, u, y)
    statements = [bound(least, inf, tail_ratio) <= value, value <= bound(greatest, sup, tail_ratio)]
    return Claim(statements, over={i: STATES}, cases=[at_point(0, oo, 2), at_point(30, oo, 2), at_point(3, oo, 0)])


@paper.erratum("theorem-2", kind="misprint")
def sign_in_the_mean() -> tuple[Claim, Claim]:
    """In the theorem's proof: the conditional mean.

    As transcribed, it is the mean of exp(−γR). It must be that of exp(γR), as in the proof of Theorem 1. The factor
    1/h_k is common to both sides.
    """
    wrong, right = (Claim(equal(conditional_mean(sign), ratio(k)), cases=any_state({})) for sign in (-1, 1))
    return wrong, right
