"""Section 6, to (6.8): the claim process with two states."""

from dataclasses import replace

from sympy import Expr, exp, fraction, symbols, together

from symruin.proof import Claim, equal, function, given

from .notation import M, V, alpha, c, d, gamma, h, i, j, lam, m, mu, paper, pi, s, t
from .section_4_1 import diagonals, identities, stationary_jumps, theorem_1
from .section_4_3a_recurrence import POSITIVE, linear_system, theorem_3
from .section_5_1 import gain_per_claim
from .settings import EXAMPLE, Meanings, Setting, Statements, stated

a1, a2, l1, l2 = alpha(1), alpha(2), lam(1), lam(2)
r, r1, r2 = symbols("r r_1 r_2", real=True)


@paper.definition("6.1")
def two_states() -> Claim:
    """The example's environment."""
    return Claim([equal(m, 2), equal(h(1, 2), 1), equal(h(2, 1), 1), equal(h(1, 1), 0), equal(h(2, 2), 0)])


def in_the_example(statement: Statements, *by: object) -> Claim:
    return replace(stated(statement, EXAMPLE, by=[*by, two_states]), assuming=[equal(m, 2)])


def exponents(setting: Setting) -> Meanings:
    """r_1 and r_2 are read off the general solver's kernel."""
    return dict(zip((r1, r2), sorted((power.args[0] / t for power in setting.kernel.atoms(exp)), key=str)))


def kernel_entry(first: Expr, second: Expr) -> Expr:
    return -first / (r1 * (r1 - r2)) * (1 - exp(r1 * t)) + second / (r2 * (r1 - r2)) * (1 - exp(r2 * t))


@paper.erratum("6.2", kind="misprint", scope="general")
def first_kernel_entry() -> tuple[Claim, Claim]:
    """The kernel's entry V_11.

    As transcribed, the first numerator has α_1 + λ_2 + r_1. It must be α_2 + λ_2 + r_1, like the second.
    """

    def entry(rate: Expr) -> Claim:
        formula = kernel_entry(a1 * (rate + l2 + r1), a1 * (a2 + l2 + r2))
        return stated(equal(V(1, 1, t), formula), EXAMPLE, where=exponents)

    return entry(a1), entry(a2)


@paper.claim("6.2", scope="general")
def other_kernel_entries() -> Claim:
    """The kernel's entries V_12, V_22 and V_21."""
    statements = [
        equal(V(1, 2, t), kernel_entry(l1 * a2, l1 * a2)),
        equal(V(2, 2, t), kernel_entry(a2 * (a1 + l1 + r1), a2 * (a1 + l1 + r2))),
        equal(V(2, 1, t), kernel_entry(l2 * a1, l2 * a1)),
    ]
    return stated(statements, EXAMPLE, where=exponents)


@paper.claim("6.3", scope="general")
def kernel_exponents() -> Claim:
    """The kernel's exponents solve this quadratic, and are distinct and negative.

    χ is the monic denominator of the general solver's transform of the kernel. It is negative at −α_1 − λ_1 and
    positive at 0, so one root lies on each side of the first point, and both below 0.
    """
    chi = function("chi")
    bottom = fraction(together(EXAMPLE.kernel_transform[0, 0]))[1].as_poly(s).monic().as_expr()
    statements = [
        *(equal((a1 + l1 + root) * (a2 + l2 + root), l1 * l2) for root in (r1, r2)),
        equal(chi(r), (r - r1) * (r - r2)),
        chi(-a1 - l1) < 0,
        chi(0) > 0,
    ]
    where = {**exponents(EXAMPLE), chi: lambda at: bottom.xreplace({s: at})}
    return stated(statements, EXAMPLE, where=lambda _: where)


@paper.claim("6.4")
def stationary_law() -> Claim:
    """The stationary law of the states at claims."""
    both = a1 * l2 + a2 * l1
    by = given(identities)[2], given(diagonals)[1], given(theorem_1)[1], given(stationary_jumps)[1]
    return in_the_example([equal(pi(1), a1 * l2 / both), equal(pi(2), a2 * l1 / both)], *by)


@paper.claim("6.5", scope="general")
def expected_counts() -> Claim:
    """The expected counts, with M_22 and M_21 by exchanging the states."""
    fading = (1 - exp(-(l1 + l2) * t)) / (l1 + l2) ** 2
    statements = []
    for a, b in ((1, 2), (2, 1)):
        statements += [
            equal(M(a, a, t), alpha(a) * lam(b) / (l1 + l2) * t + alpha(a) * lam(a) * fading),
            equal(M(a, b, t), alpha(b) * lam(a) / (l1 + l2) * t - alpha(b) * lam(a) * fading),
        ]
    return stated(statements, EXAMPLE)


@paper.claim("6.6")
def recurrence_times() -> Claim:
    """The mean times between claims in the same state."""
    statements = [equal(gamma(1, 1), (l1 + l2) / (a1 * l2)), equal(gamma(2, 2), (l1 + l2) / (a2 * l1))]
    return in_the_example(statements, theorem_3, stationary_law, POSITIVE.at(i, 1), POSITIVE.at(i, 2))


@paper.claim("6.7")
def passage_times() -> Claim:
    """The mean times until a claim in the other state."""
    statements = [equal(gamma(1, 2), (a2 + l1 + l2) / (a2 * l1)), equal(gamma(2, 1), (a1 + l1 + l2) / (a1 * l2))]
    return in_the_example(statements, *(given(linear_system).at({i: a, j: b}) for a in (1, 2) for b in (1, 2)))


@paper.claim("6.8")
def gain_in_the_example() -> Claim:
    """The long-run gain per claim."""
    right = (l2 * (c(1) - a1 * mu(1)) + l1 * (c(2) - a2 * mu(2))) / (a1 * l2 + a2 * l1)
    return in_the_example(equal(d, right), gain_per_claim, stationary_law)
