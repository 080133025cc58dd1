"""Section 3: the semi-Markov kernel, for any number of states."""

from sympy import Derivative, Integral, exp, oo

from symruin.proof import Claim, equal, given

from .notation import E, Em, L, Lm, P, V, V_tilde, alpha, delta, h, i, j, k, lam, m, paper, s, square, t, total, u, v
from .section_2 import rows, transition_matrix
from .settings import stated

Vm, vm = square("V~", V_tilde, r"\tilde V"), square("v", v)
leaving = alpha(i) + lam(i)


@paper.definition("section-3")
def transforms() -> Claim:
    """The kernel's Laplace and Laplace–Stieltjes transforms."""
    laplace, stieltjes = (Integral(exp(-s * t) * f, (t, 0, oo)) for f in (V(i, j, t), Derivative(V(i, j, t), t)))
    return Claim([equal(V_tilde(i, j, s), laplace), equal(v(i, j, s), stieltjes)], assuming=[s > 0])


@paper.premise("3.1")
def integral_equation() -> Claim:
    """The integral equations of the kernel, by whether a claim or a jump comes first.

    V is the general solver's kernel, from the environment stopped at the first claim.
    """
    claim_first = delta(i, j) * alpha(i) / leaving * (1 - exp(-leaving * t))
    jump_first = lam(i) * total(h(i, k) * Integral(exp(-leaving * u) * V(k, j, t - u), (u, 0, t)))
    return stated(equal(V(i, j, t), claim_first + jump_first), ends=(2,))


@paper.definition("section-3")
def matrices() -> Claim:
    """The matrices L(s) and E(s)."""
    rate = leaving + s
    return Claim([equal(L(i, j, s), h(i, j) * lam(i) / rate), equal(E(i, j, s), delta(i, j) * alpha(i) / rate)])


@paper.claim("3.2")
def transformed_equation() -> Claim:
    """The equations for the kernel's Laplace transform."""
    rate = leaving + s
    right = delta(i, j) * alpha(i) / (s * rate) + lam(i) / rate * total(h(i, k) * V_tilde(k, j, s))
    by = [given(integral_equation).transform(t, s), transforms]
    return Claim(equal(V_tilde(i, j, s), right), assuming=[s > 0], by=by)


@paper.claim("3.3")
def matrix_equation() -> Claim:
    """The same equations as one of matrices."""
    return Claim(equal((1 - Lm(s)) * Vm(s), Em(s) / s), assuming=[s > 0], by=[transformed_equation, matrices])


@paper.claim("section-3")
def row_sums() -> Claim:
    """The rows of L(s) sum to less than 1."""
    share = lam(i) / (leaving + s)
    return stated([equal(total(L(i, k, s)), share), share < 1], by=[matrices, rows])


@paper.premise("section-3")
def regular() -> Claim:
    """I − L(s) has an inverse.

    That follows from the row sums by a theorem of linear algebra, which no rule of a step holds.
    """
    return stated(equal((1 - Lm(s)) ** -1, 1 + Lm(s) * (1 - Lm(s)) ** -1), ends=(2,))


@paper.claim("3.4")
def laplace_transform() -> Claim:
    """The kernel's Laplace transform."""
    return Claim(equal(Vm(s), (1 - Lm(s)) ** -1 * Em(s) / s), assuming=[s > 0], by=[matrix_equation, regular])


@paper.claim("section-3")
def by_parts() -> Claim:
    """The two transforms differ by the factor s, since the kernel starts at 0."""
    by = [given(integral_equation).at(t, 0), transforms]
    return Claim(equal(v(i, j, s), s * V_tilde(i, j, s)), assuming=[s > 0], by=by)


@paper.claim("3.5")
def stieltjes_transform() -> Claim:
    """The kernel's Laplace–Stieltjes transform."""
    return Claim(equal(vm(s), (1 - Lm(s)) ** -1 * Em(s)), assuming=[s > 0], by=[laplace_transform, by_parts])


@paper.claim("section-3")
def limit_of_the_kernel() -> Claim:
    """For (3.6): the limit of (3.1).

    The paper lets s tend to 0 in (3.5) instead, which needs a theorem on the limits of transforms.
    """
    masses = given(transition_matrix)[1]
    by = [given(integral_equation).limit(t, oo), masses, masses.at(i, k).times(h(i, k)).sum(k, 1, m), matrices]
    return Claim(equal(P, Em(0) + Lm(0) * P), by=by)


@paper.claim("3.6")
def chain() -> Claim:
    """The transition matrix of the states at claims."""
    return Claim(equal(P, (1 - Lm(0)) ** -1 * Em(0)), by=[limit_of_the_kernel, regular])


@paper.claim("3.7")
def differential_equation() -> Claim:
    """The differential equations of the kernel."""
    right = alpha(i) * delta(i, j) + total((lam(i) * h(i, k) - leaving * delta(i, k)) * V(k, j, t))
    return Claim(equal(Derivative(V(i, j, t), t), right), by=[given(integral_equation).diff(t), integral_equation])
