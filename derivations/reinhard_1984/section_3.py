"""Section 3: the semi-Markov kernel."""

from functools import cache
from typing import Any

from sympy import Derivative, Integral, Matrix, exp, eye

from symruin.proof import Claim, equal, function

from .notation import E, L, V, alpha, delta, h, i, j, k, lam, p, paper, phrase, s, t, total, u
from .settings import THREE_FIXED, TWO, Meanings, Setting, entries, inverse, stated

transformed, v = function("V~", 2, r"\tilde V"), function("v", 2)
solved = phrase("([I - L(#3)]^-1)_#1#2", r"\left([I - L(#3)]^{-1}\right)_{#1#2}")

INTEGRAL_EQUATION = equal(
    V(i, j, t),
    delta(i, j) * alpha(i) / (alpha(i) + lam(i)) * (1 - exp(-(alpha(i) + lam(i)) * t))
    + lam(i) * total(h(i, k) * Integral(exp(-(alpha(i) + lam(i)) * u) * V(k, j, t - u), (u, 0, t))),
)
DIFFERENTIAL_EQUATION = equal(
    Derivative(V(i, j, t), t),
    alpha(i) * delta(i, j) + total((lam(i) * h(i, k) - (alpha(i) + lam(i)) * delta(i, k)) * V(k, j, t)),
)


@paper.claim("3.1")
def integral_equation() -> Claim:
    """The integral equations of the kernel.

    V is the general solver's kernel. Here and below, the case m = 2 or m = 3 has λ_i h_ij = q_ij for any positive
    q_ij, so that h_ii need not be 0.
    """
    return stated(INTEGRAL_EQUATION, TWO)


def transforms(setting: Setting) -> Meanings:
    @cache
    def resolvent() -> Any:
        return inverse(eye(setting.size) - Matrix(setting.size, setting.size, lambda a, b: L(a + 1, b + 1, s)))

    return {
        v: entries(lambda: setting.kernel_transform, s),
        transformed: lambda a, b, at: v(a, b, at) / at,
        solved: entries(resolvent, s),
    }


@paper.transcription("3.2")
def transformed_equation() -> Claim:
    """The equations for the kernel's Laplace transform.

    The transform is the general solver's, from the resolvent of the environment stopped at the first claim.
    """
    rate = alpha(i) + lam(i) + s
    right = delta(i, j) * alpha(i) / (s * rate) + lam(i) / rate * total(h(i, k) * transformed(k, j, s))
    return stated(equal(transformed(i, j, s), right), where=transforms)


@paper.transcription("3.3")
def matrix_equation() -> Claim:
    """The same equations with the matrices L(s) and E(s), entry by entry."""
    left = total((delta(i, k) - L(i, k, s)) * transformed(k, j, s))
    return stated(equal(left, E(i, j, s) / s), where=transforms)


@paper.claim("section-3")
def row_sums() -> Claim:
    """The rows of L(s) sum to less than 1."""
    share = lam(i) / (alpha(i) + lam(i) + u)
    return stated([equal(total(L(i, j, u), j), share), share < 1])


@paper.transcription("3.4")
def laplace_transform() -> Claim:
    """The kernel's Laplace transform, entry by entry."""
    return stated(equal(transformed(i, j, s), total(solved(i, k, s) * E(k, j, s)) / s), where=transforms)


@paper.transcription("3.5")
def stieltjes_transform() -> Claim:
    """The kernel's Laplace–Stieltjes transform, entry by entry."""
    return stated(equal(v(i, j, s), total(solved(i, k, s) * E(k, j, s))), where=transforms)


@paper.transcription("3.6")
def chain_from_the_transform() -> Claim:
    """The transition matrix of the states at claims, entry by entry."""
    return stated(equal(p(i, j), total(solved(i, k, 0) * E(k, j, 0))), where=transforms)


@paper.transcription("3.7")
def differential_equation() -> Claim:
    """The differential equations of the kernel."""
    return stated(DIFFERENTIAL_EQUATION, TWO)


@paper.claim("3.1", "3.7", expect="confirmed")
def equations_for_three_states() -> Claim:
    """The kernel's integral and differential equations, for three states."""
    return stated([INTEGRAL_EQUATION, DIFFERENTIAL_EQUATION], THREE_FIXED)
