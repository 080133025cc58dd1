"""Section 3: the change of measure."""

from functools import cache

import mpmath
from sympy import (
    Derivative,
    Expr,
    Integral,
    KroneckerDelta,
    Matrix,
    Rational,
    Rel,
    Subs,
    Sum,
    cancel,
    exp,
    eye,
    oo,
    sympify,
)

import symruin as sr
from symruin.proof import Case, Claim, Root, equal, function, given, measured

from .instances import two_states
from .notation import (
    STATES,
    B,
    B_new,
    K,
    K_new,
    alpha,
    beta,
    beta_new,
    characteristic,
    d,
    eigenvalue_slope,
    example,
    exponent,
    gamma,
    h,
    i,
    j,
    kappa,
    kappa_new,
    lam,
    lam_new,
    left,
    mgf,
    mgf_new,
    mu,
    null_vector,
    paper,
    pi,
    psi,
    s,
    s0,
    t,
    theta,
    total,
    u,
    x,
    z,
)
from .section_2 import claim_laws, environment

delta = KroneckerDelta
FINITE, TILTED = [s < s0], [alpha < s0, alpha + theta < s0]


@paper.definition("section-3")
def generating_function() -> Claim:
    """The claims' moment generating function, which is finite below s_0."""
    return Claim(equal(mgf(i, s), Integral(exp(s * z) * Derivative(B(i, z), z), (z, 0, oo))), assuming=FINITE)


@paper.definition("section-3")
def cumulant_matrix() -> Claim:
    """The matrix K."""
    return Claim(equal(K(i, j, s), lam(i, j) + delta(i, j) * (beta(i) * (mgf(i, s) - 1) - s)), assuming=FINITE)


@paper.premise("section-3")
def perron_frobenius() -> Claim:
    """K has the eigenvalue κ with a positive right eigenvector h, by the theorem of Perron and Frobenius.

    On the instance, K is the exponent of the claim process, which gives E_i[exp(s S_t); J_t = j].
    """
    statements = [equal(total(K(i, j, s) * h(j, s)), kappa(s) * h(i, s)), h(i, s) > 0, equal(total(pi(j) * h(j, s)), 1)]
    return Claim(statements, assuming=FINITE, cases=[two_states()])


@paper.premise("section-3")
def at_zero() -> Claim:
    """An irreducible generator has only the constant positive eigenvectors."""
    return Claim(equal(h(i, 0), 1), cases=[two_states()])


@cache
def adjustment() -> tuple[Expr, Matrix]:
    """γ and h of the example, exactly: γ from the slowest decaying root of the model's polynomial."""
    coefficients = [sympify(value) for value in example().info().characteristic_polynomial or ()]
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
    def evolved(time: Expr) -> mpmath.matrix:
        with mpmath.workdps(40):
            return mpmath.expm(mpmath.matrix((matrix * time).evalf(40).tolist()))

    where = {
        alpha: at,
        h: lambda n, _: vector[n - 1],
        kappa: lambda s: measured(sr.Lundberg(example()).kappa(s)),
        mean: lambda a, b, time: measured(mpmath.nstr(evolved(time)[int(a) - 1, int(b) - 1], 30), "1e-25"),
    }
    weighted = Sum(h(j, alpha) / h(i, alpha) * exp(-t * kappa(alpha)) * mean(i, j, t), (j, 1, 3))
    case = Case(f"section 5's model at α = {at}", where=where, instance=True)
    return Claim(equal(weighted, 1), over={i: STATES, t: (1, 7)}, cases=[case])


@paper.definition("section-3")
def new_measure() -> Claim:
    """The rates of change, the claim intensities and the claim laws under the new measure."""
    diagonal = beta(i) * (mgf(i, alpha) - 1) - kappa(alpha) - alpha
    statements = [
        equal(lam_new(i, j), lam(i, j) * h(j, alpha) / h(i, alpha) + delta(i, j) * diagonal),
        equal(beta_new(j), beta(j) * mgf(j, alpha)),
        equal(B_new(j, x), Integral(exp(alpha * z) * Derivative(B(j, z), z), (z, 0, x)) / mgf(j, alpha)),
        mgf(j, alpha) > 0,
    ]
    return Claim(statements, assuming=[alpha < s0])


@paper.definition("section-3")
def new_notation() -> Claim:
    """The moment generating function and the matrix K of the model with those parameters."""
    statements = [
        equal(mgf_new(i, theta), Integral(exp(theta * z) * Derivative(B_new(i, z), z), (z, 0, oo))),
        equal(K_new(i, j, theta), lam_new(i, j) + delta(i, j) * (beta_new(i) * (mgf_new(i, theta) - 1) - theta)),
    ]
    return Claim(statements, assuming=TILTED)


POSITIVE = given(perron_frobenius)[1]


@paper.claim("section-3")
def new_generator() -> Claim:
    """The rows of the new rates sum to 0."""
    by = [given(perron_frobenius)[0].at(s, alpha), POSITIVE, cumulant_matrix, new_measure]
    return Claim(equal(total(lam_new(i, j)), 0), assuming=[alpha < s0], by=by)


@paper.claim("section-3")
def new_claim_laws() -> Claim:
    """The moment generating function of the new claim laws. At θ = 0 it is 1, so they are laws."""
    by = [given(new_notation)[0], new_measure, given(generating_function).at(s, alpha + theta)]
    statement = equal(mgf_new(i, theta), mgf(i, alpha + theta) / mgf(i, alpha))
    return Claim(statement, assuming=TILTED, by=by, cases=[two_states()])


@paper.claim("section-3")
def new_exponent() -> Claim:
    """The model with the new parameters has the exponent that weighting by M_t gives, so it is the new measure's."""
    weighted = K(i, j, alpha + theta) * h(j, alpha) / h(i, alpha) - delta(i, j) * kappa(alpha)
    by = [POSITIVE, cumulant_matrix, new_measure, given(new_notation)[1], new_claim_laws]
    return Claim(equal(K_new(i, j, theta), weighted), assuming=TILTED, by=by)


def new_vector(state: Expr) -> Expr:
    return h(state, alpha + theta) / h(state, alpha)


@paper.claim("section-3")
def new_eigenvector() -> Claim:
    """That exponent has a positive eigenvector for κ(α + θ) − κ(α)."""
    right = (kappa(alpha + theta) - kappa(alpha)) * new_vector(i)
    by = [given(perron_frobenius)[0].at(s, alpha + theta), POSITIVE, given(new_exponent).substituted()]
    return Claim([equal(total(K_new(i, j, theta) * new_vector(j)), right), new_vector(i) > 0], assuming=TILTED, by=by)


@paper.premise("section-3")
def left_eigenvector() -> Claim:
    """By Perron and Frobenius, the new κ has a positive left eigenvector ν, here scaled against that vector."""
    statements = [
        equal(total(left(i, theta) * K_new(i, j, theta), i), kappa_new(theta) * left(j, theta)),
        equal(total(left(i, theta) * new_vector(i), i), 1),
    ]
    return Claim(statements, assuming=TILTED, cases=[two_states()])


@paper.claim("section-3")
def new_kappa() -> Claim:
    """κ under the new measure."""
    by = [
        given(new_eigenvector)[0].times(left(i, theta)).sum(i, 1, d),
        given(left_eigenvector)[0].times(new_vector(j)).sum(j, 1, d),
        given(left_eigenvector)[1],
        POSITIVE,
    ]
    return Claim(equal(kappa_new(theta), kappa(alpha + theta) - kappa(alpha)), assuming=TILTED, by=by)


@paper.claim("section-3")
def claims_at_zero() -> Claim:
    """For κ'(0): the value and the slope of the moment generating function at 0."""
    statements = [equal(mgf(i, 0), 1), equal(Subs(Derivative(mgf(i, s), s), s, 0), mu(i))]
    return Claim(statements, by=[generating_function, claim_laws], cases=[two_states()])


@paper.claim("section-3")
def kappa_at_zero() -> Claim:
    """For κ'(0): κ starts at 0."""
    by = [given(perron_frobenius)[0].at({s: 0, i: 1}), given(at_zero).substituted(), cumulant_matrix]
    return Claim(equal(kappa(0), 0), by=[*by, given(environment)[0].at(i, 1), given(claims_at_zero).at(i, 1)])


@paper.claim("section-3")
def slope_at_zero() -> Claim:
    """κ'(0), which is negative under the net profit condition.

    The eigenvalue equation is differentiated at 0, and summed against π.
    """
    rise = Subs(Derivative(h(j, s), s), s, 0)
    by = [
        given(perron_frobenius)[0].diff(s).at(s, 0).times(pi(i)).sum(i, 1, d),
        given(environment)[1].times(rise).sum(j, 1, d),
        given(environment)[2],
        *(given(each).substituted() for each in (at_zero, claims_at_zero)),
        kappa_at_zero,
        cumulant_matrix,
    ]
    return Claim(equal(Subs(Derivative(kappa(s), s), s, 0), -(1 - total(pi(j) * beta(j) * mu(j)))), by=by)


@paper.claim("section-3")
def new_slope() -> Claim:
    """The slope of the new κ. At α = γ and θ = 0 it is κ'(γ)."""
    statement = equal(Derivative(kappa_new(theta), theta), Subs(Derivative(kappa(s), s), s, alpha + theta))
    return Claim(statement, assuming=TILTED, by=[given(new_kappa).diff(theta)])


@cache
def lundberg_measure() -> sr.Modulated:
    """The example under the measure at γ. Its parameters are rounded to 30 digits."""
    model = sr.Lundberg(example()).tilted()
    assert isinstance(model, sr.Modulated)
    return model


pi_L, beta_L, mu_L = (function(f"{name}^(gamma)", 1, rf"\{name}^{{(\gamma)}}") for name in ("pi", "beta", "mu"))
kappa_L = function("kappa^(gamma)", 0, r"\kappa^{(\gamma)}")
kappa_L_slope = function("kappa^(gamma)'", 0, r"\kappa^{(\gamma)\prime}")
TILTED_PROFIT = 1 - Sum(pi_L(j) * beta_L(j) * mu_L(j), (j, 1, 3))


def under_lundberg_measure(statement: Rel | list[Rel]) -> Claim:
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
