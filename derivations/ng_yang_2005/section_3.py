"""Section 3: the change of measure."""

from functools import cache
from typing import Any

import mpmath
from sympy import (
    Derivative,
    Eq,
    Integral,
    Limit,
    Piecewise,
    Rational,
    Sum,
    Symbol,
    cancel,
    diag,
    exp,
    eye,
    oo,
    sympify,
)

import symruin as sr
from symruin.proof import Case, Claim, Root, equal, function, measured

from .notation import (
    STATES,
    B,
    alpha,
    beta,
    characteristic,
    d,
    eigenvalue_slope,
    example,
    exponent,
    gamma,
    general,
    h,
    i,
    j,
    kappa,
    kappa_slope,
    lam,
    mgf,
    mu,
    null_vector,
    paper,
    pi,
    psi,
    t,
    theta,
    u,
    x,
    z,
)


@paper.transcription("section-3")
def cumulant_matrix() -> Claim:
    """The matrix K(α).

    It is compared with the exponent of the claim process, which gives E_i[exp(α S_t); J_t = j].
    """
    K = function("K", 2)
    diagonal = Piecewise((beta(i) * (mgf(i, alpha) - 1) - alpha, Eq(i, j)), (0, True))
    cases = general(True, lambda model: {K: lambda a, b, s: exponent(model, s)[a - 1, b - 1]})
    return Claim(equal(K(i, j, alpha), lam(i, j) + diagonal), cases=cases)


@cache
def adjustment() -> tuple[Any, Any]:
    """γ and h of the example, exactly: γ from the slowest decaying root of the model's polynomial."""
    coefficients = [sympify(value) for value in example().info().characteristic_polynomial]
    roots = (Root(rank, *coefficients) for rank in range(len(coefficients) - 1, 0, -1))
    rate = -next(root for root in roots if complex(root).real < 0)
    vector = null_vector(exponent(example(), gamma))
    return rate, (vector / vector.dot(example().info().stationary)).applyfunc(cancel).xreplace({gamma: rate})


@paper.claim("section-3", expect="confirmed")
def martingale() -> Claim:
    """M_t has the mean 1 from every state, which for a Markov additive process makes it a martingale.

    The means of exp(α S_t), from state i and in state j at time t, come from a matrix exponential in 40 digits, and κ
    from the Lundberg solver.
    """
    mean, at = function("E[exp(alpha*S)]", 2, r"\mathbb{E}[e^{\alpha S}]"), Rational(1, 10)
    matrix = exponent(example(), at)
    vector = null_vector(matrix - Root(3, *characteristic(matrix)) * eye(3))

    @cache
    def evolved(time: Any) -> Any:
        with mpmath.workdps(40):
            return mpmath.expm(mpmath.matrix((matrix * time).evalf(40).tolist()))

    where = {
        alpha: at,
        h: lambda n: vector[n - 1],
        kappa: lambda s: measured(sr.Lundberg(example()).kappa(s)),
        mean: lambda a, b, time: measured(mpmath.nstr(evolved(time)[int(a) - 1, int(b) - 1], 30), "1e-25"),
    }
    total = Sum(h(j) / h(i) * exp(-t * kappa(alpha)) * mean(i, j, t), (j, 1, 3))
    case = Case(f"section 5's model at α = {at}", where=where, instance=True)
    return Claim(equal(total, 1), over={i: STATES, t: (1, 7)}, cases=[case])


new_lam = function("lambda^(alpha)", 2, r"\lambda^{(\alpha)}")
new_beta = function("beta^(alpha)", 1, r"\beta^{(\alpha)}")
new_mgf = function("Bhat^(alpha)", 1, r"\hat{B}^{(\alpha)}")


def changed_measure(model: Any) -> dict[Any, Any]:
    """The model under the new measure, read off its exponent at θ.

    Weighting by M_t turns the exponent into diag(h)⁻¹ K(α + θ) diag(h) − κ(α) I. Its entries off the diagonal are
    the rates of change. On the diagonal, apart from −θ, is a constant and the claim intensity times the moment
    generating function of the claims, which vanishes as θ goes to −∞.
    """
    size = len(model.states)
    top = Root(size, *characteristic(exponent(model, alpha)))
    vector = null_vector(exponent(model, alpha) - top * eye(size))
    matrix = diag(*(1 / entry for entry in vector)) * exponent(model, alpha + theta) * diag(*vector)

    def rate(a: Any, b: Any) -> Any:
        if a == b:
            return -sum(rate(a, other) for other in STATES[:size] if other != a)
        return matrix[a - 1, b - 1]

    def claims(n: Any) -> Any:
        entry = exponent(model, alpha + theta)[n - 1, n - 1] + theta
        return entry - Limit(entry.xreplace({theta: -t}), t, oo)

    def transform(n: Any, s: Any) -> Any:
        return claims(n).xreplace({theta: s})

    return {
        kappa: lambda _: top,
        h: lambda n: vector[n - 1],
        new_lam: rate,
        new_beta: lambda n: transform(n, sympify(0)),
        new_mgf: lambda n, s: transform(n, s) / new_beta(n),
    }


@paper.claim("section-3")
def new_rates() -> Claim:
    """The rates of change and the claim intensities under the new measure.

    They are read off the exponent of the claim process once it is weighted by M_t. The diagonal is what makes each
    row sum to 0.
    """
    diagonal = lam(i, i) + beta(i) * (mgf(i, alpha) - 1) - kappa(alpha) - alpha
    statements = [
        equal(new_lam(i, j), Piecewise((diagonal, Eq(i, j)), (lam(i, j) * h(j) / h(i), True))),
        equal(new_beta(j), beta(j) * mgf(j, alpha)),
    ]
    return Claim(statements, cases=general(True, changed_measure))


@paper.claim("section-3")
def new_claim_laws() -> Claim:
    """The claim laws under the new measure.

    The Laplace transform of the stated law is compared with the one read off the weighted exponent.
    """
    s = Symbol("s", positive=True)
    law = Integral(exp(alpha * z) * Derivative(B(j, z), z), (z, 0, x)) / mgf(j, alpha)
    transform = Integral(exp(-s * x) * Derivative(law, x), (x, 0, oo))
    return Claim(equal(new_mgf(j, -s), transform), cases=general(True, changed_measure))


@paper.claim("section-3", expect="confirmed")
def new_kappa() -> Claim:
    """κ under the new measure.

    The Lundberg solver finds the largest eigenvalue for the tilted model and for the original one.
    """
    shifted, theory = function("kappa^(alpha)", 0, r"\kappa^{(\alpha)}"), sr.Lundberg(example())

    def case(at: Any) -> Case:
        tilted = sr.Lundberg(theory.tilted(at))
        where = {alpha: at, shifted: lambda s: measured(tilted.kappa(s)), kappa: lambda s: measured(theory.kappa(s))}
        return Case(f"section 5's model at α = {at}", where=where, instance=True)

    return Claim(
        equal(shifted(theta), kappa(alpha + theta) - kappa(alpha)),
        over={theta: (Rational(-1, 3), Rational(1, 20))},
        cases=[case(Rational(1, 50)), case(Rational(1, 10))],
    )


@paper.claim("section-3")
def slope_at_zero() -> Claim:
    """κ'(0), which is negative under the net profit condition.

    The characteristic equation of the claim process is differentiated implicitly at α = 0, where κ is 0.
    """
    cases = general(True, lambda model: {kappa_slope: lambda at: eigenvalue_slope(model, at)})
    return Claim(equal(kappa_slope(0), -(1 - Sum(pi(j) * beta(j) * mu(j), (j, 1, d)))), cases=cases)


@cache
def lundberg_measure() -> Any:
    """The example under the measure at γ. Its parameters are rounded to 30 digits."""
    return sr.Lundberg(example()).tilted()


pi_L, beta_L, mu_L = (function(f"{name}^(gamma)", 1, rf"\{name}^{{(\gamma)}}") for name in ("pi", "beta", "mu"))
kappa_L = function("kappa^(gamma)", 0, r"\kappa^{(\gamma)}")
kappa_L_slope = function("kappa^(gamma)'", 0, r"\kappa^{(\gamma)\prime}")
TILTED_PROFIT = 1 - Sum(pi_L(j) * beta_L(j) * mu_L(j), (j, 1, 3))


def under_lundberg_measure(statement: Any) -> Claim:
    model, (rate, _) = lundberg_measure(), adjustment()
    shares = model.info().stationary
    where = {
        pi_L: lambda n: measured(shares[n - 1], "1e-20"),
        beta_L: lambda n: measured(model.states[n - 1].intensity, "1e-20"),
        mu_L: lambda n: measured(model.states[n - 1].claims.mean, "1e-20"),
        kappa_L: lambda s: measured(sr.Lundberg(model).kappa(s)),
        kappa_L_slope: lambda s: eigenvalue_slope(example(), rate + s),
        psi: lambda n, at: measured(model.ruin().reference(at, int(n))),
    }
    case = Case("section 5's model", where=where, instance=True)
    return Claim(statement, over={i: STATES, u: (0, 5)}, cases=[case])


@paper.erratum("section-3", kind="misprint")
def slope_at_gamma() -> tuple[Claim, Claim]:
    """The slope of κ at 0 under the measure at γ.

    As transcribed, the left side has no prime, and is then 0. The corrected side is found as κ'(γ) of the original
    model, by implicit differentiation.
    """
    return (
        under_lundberg_measure(equal(kappa_L(0), -TILTED_PROFIT)),
        under_lundberg_measure(equal(kappa_L_slope(0), -TILTED_PROFIT)),
    )


@paper.claim("section-3", expect="confirmed")
def ruin_becomes_certain() -> Claim:
    """Under the measure at γ there is no net profit, and ruin is certain.

    ψ is the general solver's value for the tilted model. The sum's index set, E as transcribed, is read as all states.
    """
    return under_lundberg_measure([kappa_L_slope(0) > 0, TILTED_PROFIT < 0, equal(psi(i, u), 1)])
