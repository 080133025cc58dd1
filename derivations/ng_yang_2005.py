"""Ng and Yang (2005), Lundberg-type bounds for the surplus before and at ruin in a Markov-modulated model."""

import csv
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

import mpmath
from sympy import (
    Add,
    Derivative,
    Dummy,
    Eq,
    Integral,
    Limit,
    Matrix,
    Piecewise,
    Rational,
    Sum,
    Symbol,
    cancel,
    diag,
    exp,
    eye,
    oo,
    powsimp,
    symbols,
    sympify,
)

import symruin as sr
from symruin.proof import Case, Cell, Claim, Paper, Root, Table, equal, function, indexed, measured

paper = Paper(
    "ng-yang-2005",
    "Ng and Yang (2005), Lundberg-type bounds for the joint distribution of surplus immediately before and at ruin "
    "under a Markov-modulated risk model",
)

i, j, d, theta = symbols("i j d theta")
alpha, gamma, y = symbols("alpha gamma y", positive=True)
t, u, v, x, z = symbols("t u v x z", nonnegative=True)
lam, beta, mu, c = indexed("lambda", 2), indexed("beta"), indexed("mu"), indexed("c")
pi, h, B, mgf = function("pi", 1), function("h", 1), function("B", 1), function("Bhat", 1, r"\hat{B}")
kappa, kappa_slope = function("kappa"), function("kappa'", 0, r"\kappa'")
F, F_to, psi = function("F", 1), function("F", 2), function("psi", 1)

STATES = (1, 2, 3)
PROFIT = Sum(pi(i) * (c(i) - beta(i) * mu(i)), (i, 1, d))


def density(law: Any, at: Any) -> Any:
    """The density of an exponential or Erlang(2) law, or of a mixture of them."""
    if isinstance(law, sr.Mixture):
        return sum(sympify(weight) * density(part, at) for weight, part in zip(law.weights, law.parts))
    rate = sympify(law.rate)
    return {1: rate, 2: rate**2 * at}[law.shape] * exp(-rate * at)


def distribution(law: Any, at: Any) -> Any:
    size = Dummy("size", nonnegative=True)
    return Integral(density(law, size), (size, 0, at))


def letters(model: Any) -> dict[Any, Any]:
    """The paper's letters for a model's parameters. Where the model has those very symbols, they stand."""
    shares, laws = cache(lambda: model.info().stationary), [state.claims for state in model.states]
    meaning = {
        d: len(laws),
        pi: lambda n: shares()[n - 1],
        B: lambda n, at: distribution(laws[n - 1], at),
        mgf: lambda n, s: Integral(exp(s * z) * density(laws[n - 1], z), (z, 0, oo)),
    }
    for n, (state, row) in enumerate(zip(model.states, model.generator), 1):
        meaning |= {beta(n): state.intensity, mu(n): state.claims.mean, c(n): state.premium or model.premium}
        meaning |= {lam(n, other): rate for other, rate in enumerate(row, 1)}
    return {letter: value for letter, value in meaning.items() if letter != value}


@cache
def example() -> Any:
    """The model of section 5."""
    return sr.load("ng-yang-2005")


def priced(*premiums: Any) -> Any:
    """The model of section 5 with other premium rates."""
    states = [sr.State(intensity=s.intensity, claims=s.claims, premium=p) for s, p in zip(example().states, premiums)]
    return sr.Modulated(generator=example().generator, states=states)


@cache
def symbolic(size: int, unit_premiums: bool) -> Any:
    """A model in symbols. State 2 has Erlang claims, and the others exponential ones."""
    numbers = range(1, size + 1)
    generator = [[lam(a, b) - int(a == b) * sum(lam(a, n) for n in numbers) for b in numbers] for a in numbers]
    laws = {n: sr.Erlang(shape=2, rate=2 / mu(n)) if n == 2 else sr.Exponential(mean=mu(n)) for n in numbers}
    states = [sr.State(intensity=beta(n), claims=laws[n], premium=1 if unit_premiums else c(n)) for n in numbers]
    return sr.Modulated(generator=generator, states=states)


@cache
def exponent(model: Any, s: Any) -> Any:
    """The matrix whose exponential, times t, holds E_i[exp(s S_t); J_t = j]. It comes from the claim process."""
    at = Dummy("s", positive=True)
    return sr.ClaimProcess(model).payout_exponent(at).xreplace({at: -s})


def null_vector(matrix: Any) -> Any:
    """For a singular matrix of size 2 or 3, the cofactors of its last row."""
    return Matrix([-matrix[0, 1], matrix[0, 0]]) if matrix.rows == 2 else matrix[0, :].cross(matrix[1, :]).T


def characteristic(matrix: Any) -> list[Any]:
    """The coefficients of det(kI − matrix), lowest first, for size 2 or 3. They are left unexpanded."""
    pairs = sum(matrix[a, a] * matrix[b, b] - matrix[a, b] * matrix[b, a] for a in range(matrix.rows) for b in range(a))
    lowest = [-matrix[2, :].dot(null_vector(matrix))] if matrix.rows == 3 else []
    return [*lowest, pairs, -matrix.trace(), sympify(1)]


def eigenvalue_slope(model: Any, at: Any = 0) -> Any:
    """κ' where κ is 0, by implicit differentiation of the characteristic equation. It does not use π."""
    constant, linear, *_ = characteristic(exponent(model, theta))
    return (-constant.diff(theta) / linear).xreplace({theta: sympify(at)})


def general(unit_premiums: bool, meaning: Callable[[Any], dict[Any, Any]]) -> list[Case]:
    """Two and three states in symbols. α is kept where the moment generating functions are finite."""
    return [
        Case(
            f"d = {size}, exponential and Erlang(2) claims",
            where=letters(symbolic(size, unit_premiums)) | meaning(symbolic(size, unit_premiums)),
            assuming=[alpha * mu(n) < 1 + (n == 2) for n in STATES[:size]] if unit_premiums else [],
            over={i: STATES[:size], j: STATES[:size]},
        )
        for size in (2, 3)
    ]


# Section 2


@paper.claim("1")
def long_run_drift() -> Claim:
    """The long-run growth rate of the surplus.

    R_t stands for its trend, whose slope comes from the cumulant function of the claim process, without π. This
    proves the value of the limit. That almost every path has a limit is taken from the law of large numbers.
    """
    R = function("R", 1)
    cases = general(False, lambda model: {R: lambda at: u - eigenvalue_slope(model) * at})
    return Claim(equal(Limit(R(t) / t, t, oo), PROFIT), cases=cases)


def with_premiums(*premiums: Any) -> Case:
    model = priced(*premiums)
    ruin = model.ruin()
    where = letters(model) | {psi: lambda n, at: measured(ruin.reference(at, int(n)))}
    return Case(f"section 5's model with c = {premiums}", where=where, instance=True)


@paper.claim("2", expect="confirmed")
def net_profit() -> Claim:
    """Under the net profit condition, ruin is not certain from any state.

    ψ is the general solver's certified value. In the second instance the condition holds by less than 1/1000.
    """
    cases = [with_premiums(1, 1, 1), with_premiums(Rational(1, 2), 4, Rational(501, 1000))]
    return Claim(psi(i, u) < 1, assuming=[PROFIT > 0], over={i: STATES, u: (0, 5)}, cases=cases)


@paper.claim("2", expect="confirmed")
def no_net_profit() -> Claim:
    """Without the net profit condition, ruin is certain.

    The sum is 0 in the first instance, and negative in the second.
    """
    cases = [with_premiums(Rational(1, 2), 4, Rational(1, 2)), with_premiums(1, 2, Rational(1, 2))]
    return Claim(equal(psi(i, u), 1), assuming=[PROFIT <= 0], over={i: STATES, u: (0, 5)}, cases=cases)


@cache
def narrowed(model: Any, **event: Any) -> sr.Quantity:
    return model.ruin(**{name: value for name, value in event.items() if value != oo})


def joint(model: Any, start: Any, end: Any, at: Any, before: Any, deficit: Any, digits: int = 15) -> Any:
    """F_ij(u, x, y) from the general solver, or F_i(u, x, y) if the state at ruin is None."""
    quantity = narrowed(model, ruin_state=end and int(end), surplus_max=before, deficit_max=deficit)
    return measured(quantity.reference(at, int(start), digits))


@paper.claim("section-2", expect="confirmed")
def unit_premiums() -> Claim:
    """Dividing each state's rates by its premium leaves the joint distribution as it is.

    The general solver solves both models, to 15 and to 20 digits.
    """
    premiums = (2, 3, Rational(3, 4))
    model, F_scaled = priced(*premiums), function("Ftilde", 1, r"\tilde{F}")
    scaled = sr.Modulated(
        generator=[[sympify(rate) / p for rate in row] for row, p in zip(model.generator, premiums)],
        states=[sr.State(intensity=sympify(s.intensity) / p, claims=s.claims) for s, p in zip(model.states, premiums)],
        premium=1,
    )
    where = {
        F: lambda n, *at: joint(model, n, None, *at),
        F_scaled: lambda n, a, b, e: joint(scaled, n, None, a, b, e, digits=20),
    }
    case = Case(f"section 5's model with c = {premiums}, x = 3, y = 2", where=where | {x: 3, y: 2}, instance=True)
    return Claim(equal(F_scaled(i, u, x, y), F(i, u, x, y)), over={i: STATES, u: (1, 4)}, cases=[case])


# Section 3


@paper.claim("section-3")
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


@paper.erratum("section-3")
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


# Section 4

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


@paper.erratum("theorem-1")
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


@paper.erratum("theorem-1")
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


@paper.erratum("theorem-2")
def sign_in_the_mean() -> tuple[Claim, Claim]:
    """In the theorem's proof: the conditional mean.

    As transcribed, it is the mean of exp(−γR). It must be that of exp(γR), as in the proof of Theorem 1. The factor
    1/h_k is common to both sides.
    """
    wrong, right = (Claim(equal(conditional_mean(sign), ratio(k)), cases=any_state({})) for sign in (-1, 1))
    return wrong, right


# Section 5


@paper.claim("section-5")
def stationary_law() -> Claim:
    """The example's stationary law, expected claims and loading.

    The claim density of state 3 is also compared with the model's.
    """
    loading, b = Symbol("loading"), function("b", 1)
    shares = (Rational(9, 28), Rational(3, 28), Rational(4, 7))
    statements = [
        equal(b(3, x), Rational(3, 4) * exp(-x) + exp(-2 * x) / 2),
        *(equal(pi(n), share) for n, share in zip(STATES, shares)),
        equal(Sum(pi(i) * beta(i) * mu(i), (i, 1, 3)), Rational(7, 8)),
        equal(loading, Rational(1, 7)),
    ]
    where = {loading: example().info().loading, b: lambda n, at: density(example().states[n - 1].claims, at)}
    return Claim(statements, where=letters(example()) | where)


@paper.claim("section-5", expect="confirmed")
def coefficient_and_eigenvector() -> Claim:
    """The example's adjustment coefficient γ and eigenvector h.

    The true values are the Lundberg solver's certified ones.
    """
    theory, (rate, vector) = sr.Lundberg(example()), adjustment()
    printed = zip(STATES, ("0.989849", "1.194539", "0.969234"), theory.eigenvector(), vector)
    cells = [Cell(f"h_{n}", text, value, exact) for n, text, value, exact in printed]
    return Claim(Table([Cell("γ", "0.038215", theory.coefficient(), rate), *cells]))


@cache
def rows() -> list[dict[str, str]]:
    text = files("symruin.derivations").joinpath("tables/ng-yang-2005-tables.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


@cache
def bounding(deficit: Any) -> sr.Lundberg:
    return sr.Lundberg(example(), deficit_max=deficit)


@cache
def factors(deficit: Any) -> dict[str, Any]:
    """The two bounds over h_i exp(−γu), with the extremes in closed form.

    An exponential law of rate r has the constant ratio (1 − exp(−ry))(1 − γ/r). That of a mixture moves monotonely
    from its value at v = 0 to the constant of its slowest part.
    """
    (rate, vector), values = adjustment(), []
    for state, weight in zip(example().states, vector):
        law = state.claims
        parts: Any = zip(law.weights, law.parts) if isinstance(law, sr.Mixture) else [(1, law)]
        terms = sorted((sympify(part.rate), sympify(share)) for share, part in parts)
        for kept in (terms, terms[:1]):
            top = sum(share * (1 - exp(-r * deficit)) for r, share in kept)
            values.append(top / sum(share * r / (r - rate) for r, share in kept) / weight)
    lower, *_, upper = sorted(dict.fromkeys(values), key=float)
    return {"lower": lower, "upper": upper}


def cell(row: dict[str, str], column: str, surplus: int | None = None) -> Cell:
    """One printed number, recomputed at the table's own surplus unless another is given."""
    at, state, deficit = int(row["u"]) if surplus is None else surplus, int(row["state"]), Rational(row["y"])
    label = f"table {row['table']}, u = {at}, i = {state}, y = {row['y']}, {column}"
    if column == "value":
        return Cell(label, row[column], narrowed(example(), deficit_max=deficit).reference(at, state))
    rate, vector = adjustment()
    solver = measured(getattr(bounding(deficit).bounds(at, state), column), "2e-8")  # it gives 8 digits
    return Cell(label, row[column], solver, vector[state - 1] * exp(-rate * at) * factors(deficit)[column])


def column_of(column: str, tables: str, surplus: int | None = None) -> Table:
    return Table([cell(row, column, surplus) for row in rows() if row["table"] in tables])


def with_correction(table: Table) -> tuple[Claim, Claim]:
    return Claim(table), Claim(table.corrected())


@paper.claim("section-5", expect="confirmed")
def values() -> Claim:
    """The values of F_i(u, ∞, y) in all four tables.

    Each is compared with the general solver's certified value.
    """
    return Claim(column_of("value", "1234"))


@paper.erratum("section-5")
def first_lower_bounds() -> tuple[Claim, Claim]:
    """The lower bounds in the first table.

    As transcribed, they are not those for u = 1, where the table's values belong. The Lundberg solver recomputes
    them, and the corrections are checked by Theorem 2 with its extremes in closed form.
    """
    return with_correction(column_of("lower", "1"))


@paper.erratum("section-5")
def first_upper_bounds() -> tuple[Claim, Claim]:
    """The upper bounds in the first table.

    As transcribed, they are not those for u = 1 either. They are recomputed and checked like the lower bounds.
    """
    return with_correction(column_of("upper", "1"))


@paper.claim("section-5", expect="confirmed")
def first_bounds_at_two() -> Claim:
    """The first table's bounds are those for u = 2, apart from the lower bound at y = 6.

    That one is transcribed as 0.37310, and fits neither surplus.
    """
    first = [row for row in rows() if row["table"] == "1"]
    lower = [cell(row, "lower", 2) for row in first if row["y"] != "6"]
    return Claim(Table([*lower, *(cell(row, "upper", 2) for row in first)]))


@paper.erratum("section-5")
def other_lower_bounds() -> tuple[Claim, Claim]:
    """The lower bounds in the other three tables.

    As transcribed, one is off by just over a unit in its last digit. They are recomputed and checked like those of
    the first table.
    """
    return with_correction(column_of("lower", "234"))


@paper.erratum("section-5")
def other_upper_bounds() -> tuple[Claim, Claim]:
    """The upper bounds in the other three tables.

    As transcribed, one is off by three units in its last digit. They are recomputed and checked like those of
    the first table.
    """
    return with_correction(column_of("upper", "234"))
