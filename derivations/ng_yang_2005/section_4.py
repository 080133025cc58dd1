"""Section 4: the Lundberg bounds."""

from collections.abc import Callable
from functools import cache

from sympy import (
    Add,
    Derivative,
    Dummy,
    Expr,
    FunctionClass,
    Integral,
    Rel,
    cancel,
    exp,
    oo,
    powsimp,
    sympify,
)

from symruin.proof import Case, Claim, equal, function, measured

from .notation import (
    STATES,
    B,
    F,
    F_to,
    d,
    example,
    gamma,
    h,
    i,
    j,
    k,
    letters,
    mgf,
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


def mass(n: Expr) -> Expr:
    return Integral(exp(gamma * (z - v)) * Derivative(B(n, z), z), (z, v, oo))


def ratio(n: Expr) -> Expr:
    return (B(n, v + y) - B(n, v)) / mass(n)


def tail_ratio(n: Expr) -> Expr:
    return (1 - B(n, v + y)) / mass(n)


def bound(choice: FunctionClass, extreme: FunctionClass, quotient: Callable[[Expr], Expr]) -> Expr:
    return h(i) * exp(-gamma * u) * choice(*(extreme(quotient(n)) / h(n) for n in STATES))


@cache
def ends(quotient: Expr, last: Expr) -> tuple[Expr, Expr]:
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


def at_point(surplus: Expr, before: Expr, deficit: Expr) -> Case:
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


B_L = function("B^L", 1, r"B^{L}")
beyond_v = function("P_L[claim <= y | claim > v]", 1, r"\mathbb{P}_L[U \le y \mid U > v]")


@cache
def erlang_claims() -> Case:
    """The claim law of the state at ruin. Under the measure at γ its rate falls by γ."""
    where = {
        d: 1,
        gamma: 1,
        B: lambda _, at: 1 - (1 + 3 * at) * exp(-3 * at),
        B_L: lambda _, at: 1 - (1 + 2 * at) * exp(-2 * at),
        mgf: lambda _, at: (3 / (3 - at)) ** 2,
        beyond_v: lambda _, at: 1 - (1 + 2 * at) / (1 + 2 * v) * exp(2 * (v - at)),
    }
    return Case("Erlang(2) claims", where=where, over={k: (1,)}, instance=True)


@paper.definition("theorem-1")
def tilted_laws() -> Claim:
    """The claim laws under the measure at γ, and the law of a claim that is known to exceed v, as it can."""
    weight = exp(gamma * z) * Derivative(B(k, z), z)
    statements = [
        equal(B_L(k, x), Integral(weight, (z, 0, x)) / mgf(k, gamma)),
        equal(Integral(weight, (z, 0, oo)), mgf(k, gamma)),
        mgf(k, gamma) > 0,
        mass(k) > 0,
        Integral(weight, (z, v, oo)) > 0,
        equal(beyond_v(k, y), Integral(weight, (z, v, y)) / Integral(weight, (z, v, oo))),
    ]
    return Claim(statements)


@paper.erratum("theorem-1", kind="misprint")
def claim_that_ruins() -> tuple[Claim, Claim]:
    """In the theorem's proof: the law of the claim that causes ruin from the surplus v.

    As transcribed, both terms of the numerator are taken at v, so that it is 0. The first must be taken at y.
    """

    def law(first: Expr) -> Rel:
        return equal(beyond_v(k, y), Add(B_L(k, first), -B_L(k, v), evaluate=False) / (1 - B_L(k, v)))

    cases = [erlang_claims()]
    return Claim(law(v), assuming=[y >= v], cases=cases), Claim(
        law(y), assuming=[y >= v], cases=cases, by=[tilted_laws]
    )


def conditional_mean(sign: int) -> Expr:
    """The mean of exp(sign · γR) over deficits of at most y, given the surplus v before ruin. R is v less the claim."""
    return Integral(exp(-sign * gamma * (z - v)) * Derivative(B_L(k, z), z), (z, v, v + y)) / (1 - B_L(k, v))


@paper.claim("theorem-1")
def ratio_as_a_mean() -> Claim:
    """In the theorem's proof: given the surplus and the state just before ruin, the mean of exp(γR) is the ratio."""
    return Claim(equal(conditional_mean(1), ratio(k)), cases=[erlang_claims()], by=[tilted_laws])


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
    wrong, right = (equal(conditional_mean(sign), ratio(k)) for sign in (-1, 1))
    return Claim(wrong, cases=[erlang_claims()]), Claim(right, cases=[erlang_claims()], by=[ratio_as_a_mean])
