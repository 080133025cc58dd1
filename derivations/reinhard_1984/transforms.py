"""Exact meanings for the functions of time in sections 5.2 and 5.3.

W and R have no closed forms in t, but their Laplace transforms in t do. The paper's equations are linear, so one
holds for all t exactly when its transform holds for all θ. Each function of t therefore stands for its transform,
and a convolution in time for a product. Where roots are needed, θ is 1.

The two sides have separate sources. W comes from summing over the environment's paths, and R from the general
solver's discounted probability of ruin.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

from sympy import Add, Expr, Matrix, Mul, Poly, Rational, Symbol, cancel, diag, exp, eye, fraction, lcm_list

from .notation import i, j, k, s, t, u
from .settings import Meanings, Setting, inverse

theta = Symbol("theta", positive=True)

# At θ = 1, the poles that count are rational.
TWO_PREMIUMS = Setting(
    "two states with premiums 2 and 1, at θ = 1", [[1, 4], [1, 3]], [5, 6], [2, 1], [Rational(1, 4), Rational(1, 6)]
)
ONE_PREMIUM = Setting(
    "two states with the premium 2, at θ = 1", [[1, 27], [16, 3]], [6, 4], [2, 2], [Rational(1, 2), Rational(1, 5)]
)

Terms = list[tuple[Expr, Expr]]  # (a, r) stands for a e^(rx)


def shifted(transform: Expr, initial: Expr, time: Expr) -> Expr:
    """The transform of a function at `time`, to first order in time − t, which is all that a derivative needs."""
    return transform + (time - t) * (theta * transform - initial)


def convolutions(setting: Setting, early: Expr, late: Expr, integral: Expr) -> Meanings:
    """The meaning of an integral over u of a function of u times one of t − u, for every i, j and k."""
    value = early.xreplace({u: t}) * late.xreplace({u: 0})
    indices = (dict(zip((i, j, k), map(Add, each))) for each in product(setting.states, repeat=3))
    return {integral.xreplace(each): value.xreplace(each) for each in indices}


def over_paths(setting: Setting, claims: Sequence[Expr]) -> Matrix:
    """The transform in t of E[exp(−s C(t)); I(t) = j], given each claim law's transform at s.

    During a stay the pay-out is compound Poisson less premiums. Each finished stay gives a factor, and so does the
    last one, and the sum over the number of stays is geometric.
    """
    stays = [
        1 / (theta + leave + rate * (1 - claim) - premium * s)
        for leave, rate, claim, premium in zip(setting.exits, setting.intensities, claims, setting.premiums)
    ]
    return inverse(eye(setting.size) - diag(*stays) * Matrix(setting.rates)) * diag(*stays)


def exponential_claims(setting: Setting) -> list[Expr]:
    return [1 / (1 + mean * s) for mean in setting.means]


@cache
def _double_transform(setting: Setting) -> tuple[Matrix, Poly]:
    """`over_paths` for exponential claims at θ = 1, and its denominator in s."""
    matrix = over_paths(setting, exponential_claims(setting)).xreplace({theta: 1}).applyfunc(cancel)
    return matrix, Poly(lcm_list([fraction(entry)[1] for entry in matrix]), s)


@cache
def payout(setting: Setting) -> Callable[[int, int, bool], Terms]:
    """The transform in t of W_ij(x, t) for x ≥ 0 or for x < 0, by residues. Claims are exponential.

    Half of the poles of the transform in x lie left of 0. With the pole at 0, they make up the part for x ≥ 0.
    """
    matrix, bottom = _double_transform(setting)
    poles, slope = bottom.real_roots(), bottom.diff(s).as_expr()

    @cache
    def terms(a: int, b: int, above: bool) -> Terms:
        entry = matrix[a - 1, b - 1]
        residue = cancel(entry * bottom.as_expr()) / (s * slope)
        if above:
            return [(entry.subs(s, 0), 0), *((residue.xreplace({s: r}), r) for r in poles[: setting.size])]
        return [(-residue.xreplace({s: r}), r) for r in poles[setting.size :]]

    return terms


def summed(terms: Terms, level: Expr) -> Expr:
    return Add(*(weight * exp(rate * level) for weight, rate in terms))


@cache
def survival(setting: Setting) -> Matrix:
    """The transform in t of R_ij(u, t) at θ = 1: all paths, less those that go on from ruin in some state."""
    forms = [setting.model.ruin(discount=1, ruin_state=state).closed_form() for state in setting.states]
    ruined = Matrix([[form.expression(a).xreplace({form.u: u}) for form in forms] for a in setting.states])
    return ((eye(setting.size) - ruined) * inverse(eye(setting.size) - setting.generator)).expand()


def in_surplus(expression: Expr) -> Expr:
    """The Laplace transform in u of a sum of exponentials."""
    if not expression.has(u):
        return expression / s
    if expression.is_Add:
        return Add(*map(in_surplus, expression.args))
    if expression.is_Mul:
        (varying,) = (factor for factor in expression.args if factor.has(u))
        return Mul(*(factor for factor in expression.args if factor != varying)) * in_surplus(varying)
    return 1 / (s - expression.args[0].diff(u))
