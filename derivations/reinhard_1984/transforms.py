"""Exact meanings for the functions of time in sections 5.2 and 5.3.

W and R have no closed forms in t, but their Laplace transforms in t do. The paper's equations are linear, so one
holds for all t exactly when its transform holds for all θ. Each function of t therefore stands for its transform,
and a convolution in time for a product.

The two sides have separate sources. W comes from summing over the environment's paths, and R from the general
solver's discounted probability of ruin.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import Any

from sympy import Add, Matrix, Mul, Poly, Symbol, cancel, diag, exp, eye, fraction, lcm_list

from symruin.proof import Root

from .notation import i, j, k, s, t, u
from .settings import Meanings, Setting, inverse, named, spelt_out

theta = Symbol("theta", positive=True)

Terms = list[tuple[Any, Any]]  # (a, r) stands for a e^(rx)


def shifted(transform: Any, initial: Any, time: Any) -> Any:
    """The transform of a function at `time`, to first order in time − t, which is all that a derivative needs."""
    return transform + (time - t) * (theta * transform - initial)


def convolutions(setting: Setting, early: Any, late: Any, integral: Any) -> Meanings:
    """The meaning of an integral over u of a function of u times one of t − u, for every i, j and k."""
    value = early.xreplace({u: t}) * late.xreplace({u: 0})
    indices = (dict(zip((i, j, k), map(Add, each))) for each in product(setting.states, repeat=3))
    return {integral.xreplace(each): value.xreplace(each) for each in indices}


def over_paths(setting: Setting, claims: Sequence[Any]) -> Any:
    """The transform in t of E[exp(−s C(t)); I(t) = j], given each claim law's transform at s.

    During a stay the pay-out is compound Poisson less premiums. Each finished stay gives a factor, and so does the
    last one, and the sum over the number of stays is geometric.
    """
    stays = [
        1 / (theta + leave + rate * (1 - claim) - premium * s)
        for leave, rate, claim, premium in zip(setting.exits, setting.intensities, claims, setting.premiums)
    ]
    return inverse(eye(setting.size) - diag(*stays) * Matrix(setting.rates)) * diag(*stays)


def exponential_claims(setting: Setting) -> list[Any]:
    return [1 / (1 + mean * s) for mean in setting.means]


@cache
def _double_transform(setting: Setting) -> tuple[Any, Any, dict[Any, Any]]:
    """`over_paths` for exponential claims, its denominator in s, and the named roots of that."""
    matrix = over_paths(setting, exponential_claims(setting)).applyfunc(cancel)
    bottom = Poly(lcm_list([fraction(entry)[1] for entry in matrix]), s)
    return matrix, bottom, named((Root.of(bottom.as_expr(), s, rank + 1) for rank in range(bottom.degree())), "ν")


@cache
def payout(setting: Setting) -> Callable[[int, int, bool], Terms]:
    """The transform in t of W_ij(x, t) for x ≥ 0 or for x < 0, by residues. Claims are exponential.

    Half of the poles of the transform in x lie left of 0. With the pole at 0, they make up the part for x ≥ 0.
    """
    matrix, bottom, names = _double_transform(setting)
    poles, slope = list(names.values()), bottom.diff(s).as_expr()

    @cache
    def terms(a: int, b: int, above: bool) -> Terms:
        entry = matrix[a - 1, b - 1]
        residue = cancel(entry * bottom.as_expr()) / (s * slope)
        if above:
            return [(entry.subs(s, 0), 0), *((residue.xreplace({s: r}), r) for r in poles[: setting.size])]
        return [(-residue.xreplace({s: r}), r) for r in poles[setting.size :]]

    return terms


def summed(terms: Terms, level: Any) -> Any:
    return Add(*(weight * exp(rate * level) for weight, rate in terms))


def payout_roots(setting: Setting) -> list[Any]:
    return spelt_out(_double_transform(setting)[2])


@cache
def _discounted_ruin(setting: Setting) -> tuple[Any, dict[Any, Any]]:
    """By initial state and state at ruin, with its named roots."""
    forms = [setting.model.ruin(discount=theta, ruin_state=state).closed_form() for state in setting.states]
    names = named(forms[0].roots.values())
    rows = [[form.expression(a).xreplace({form.u: u, **names}) for form in forms] for a in setting.states]
    return Matrix(rows), names


@cache
def survival(setting: Setting) -> Any:
    """The transform in t of R_ij(u, t): all paths, less those that go on from ruin in some state."""
    return (eye(setting.size) - _discounted_ruin(setting)[0]) * inverse(theta * eye(setting.size) - setting.generator)


def survival_roots(setting: Setting) -> list[Any]:
    return spelt_out(_discounted_ruin(setting)[1])


def in_surplus(expression: Any) -> Any:
    """The Laplace transform in u of a sum of exponentials."""
    if not expression.has(u):
        return expression / s
    if expression.is_Add:
        return Add(*map(in_surplus, expression.args))
    if expression.is_Mul:
        (varying,) = (factor for factor in expression.args if factor.has(u))
        return Mul(*(factor for factor in expression.args if factor != varying)) * in_surplus(varying)
    return 1 / (s - expression.args[0].diff(u))
