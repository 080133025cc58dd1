"""True steps are decided and false ones are not, by the rules alone: no instance is there to catch a mistake."""

import random

import pytest
from sympy import Derivative, Integral, KroneckerDelta, Limit, Max, Ne, Piecewise, Sum, exp, floor, oo, sqrt, symbols

from symruin.proof import equal, function, given, indexed, matrix
from symruin.proof.steps.decide import decide
from symruin.proof.steps.facts import Cited
from symruin.support.errors import InputError, UndecidedError

i, j, k, n, v, r = symbols("i j k n v r", integer=True)
m, top = symbols("m X", integer=True, positive=True)
t, x, a, b, s, z = symbols("t x a b s z")
f, g, h, H = (function(name) for name in "fghH")
w, R, p, V, alpha, lam = (
    function("w", 1),
    function("R", 1),
    function("p", 2),
    function("V", 2),
    indexed("alpha"),
    indexed("lambda"),
)
VARIABLES = {i: (1, m), j: (1, m), n: (0, oo), t: (0, oo), s: (0, oo), z: (0, 1)}
STATES = (1, m)
A, B, C = (matrix(name, function(name.lower(), 2), STATES, STATES)() for name in "ABC")
Lm, Vm = matrix("L", function("l", 2), STATES, STATES), matrix("V", V, STATES, STATES)
row, column = matrix("w", w, columns=STATES)(), matrix("R", R, rows=STATES)()


def fact(*statements, assuming=(), kind="premise"):
    return given(lambda: (kind, statements, assuming))


def define(*statements, assuming=()):
    return fact(*statements, assuming=assuming, kind="definition")


def follows(statement, *by, assuming=()):
    cited = [Cited(each, "1", *each.entry()) for each in by]
    ends = {key: (equal(low, 0).lhs, equal(high, 0).lhs) for key, (low, high) in VARIABLES.items()}
    try:
        decide(statement, assuming, cited, [each for each in cited if each.kind != "step"], ends)
    except UndecidedError as error:
        print(error)
        return False
    return True


def over_states(body, index=k):
    return Sum(body, (index, 1, m))


def laplace(body):
    return Integral(exp(-s * x) * body, (x, 0, oo))


def series(body):
    return Sum(z**k * body, (k, 0, oo))


rows = fact(equal(over_states(p(i, k)), 1))
balance = fact(equal(over_states(w(k) * p(k, j)), w(j)))
ode = fact(equal(Derivative(f(t), t), g(t)))
shift = fact(equal(f(n), f(n + 1)))
walk = fact(equal(f(n), Sum(g(k) * f(n + 1 - k), (k, 0, n)) + Sum(g(k), (k, n + 1, oo))))
law = define(equal(Sum(g(k), (k, 0, oo)), 1), equal(Sum(k * g(k), (k, 0, oo)), a))
total = define(equal(Sum(f(k), (k, 1, oo)), b))
renewal = fact(equal(f(t), h(t) + Integral(f(t - x) * g(x), (x, 0, t))))
ends = fact(equal(Limit(f(t), t, oo), b), equal(Limit(h(t), t, oo), 1))
mass = define(equal(Integral(g(x), (x, 0, oo)), a))
kernel = fact(
    equal(
        V(i, j, t),
        KroneckerDelta(i, j) * alpha(i) / (alpha(i) + lam(i)) * (1 - exp(-(alpha(i) + lam(i)) * t))
        + lam(i) * over_states(p(i, k) * Integral(exp(-(alpha(i) + lam(i)) * x) * V(k, j, t - x), (x, 0, t))),
    )
)
doubling = fact(equal(f(n + 1), 2 * f(n)))
early = fact(equal(f(n), g(n) + 1), assuming=[n < top])
late = fact(equal(f(n), g(n)), assuming=[n >= top])
lower = fact(equal(R(i, n), Sum(w(i, n - v) * R(1, v), (v, 0, n))), assuming=[i >= 2])
first = fact(equal(R(1, n), over_states(Sum(p(1, k, r) * R(k, n + 1 - r), (r, 0, n + 1)))))
folded = define(equal(f(n), p(1, 1, n) + Sum(p(1, k, v) * w(k, n - v), (v, 0, n), (k, 2, m))))
K = over_states(w(k) * alpha(k))

# Each row: what follows, a near miss, and what both cite.
STEPS = {
    "integral": (
        equal(f(t), f(0) + Integral(g(x), (x, 0, t))),
        equal(f(t), Integral(g(x), (x, 0, t))),
        [ode.integral(t, 0, t)],
    ),
    "limits": (
        equal(f(2) - f(1), Integral(g(x), (x, 1, 2))),
        equal(f(2) - f(1), Integral(g(x), (x, 2, 1))),
        [ode.integral(t, 1, 2)],
    ),
    "range": (
        equal(f(0) - f(1), Integral(g(x), (x, 1, 0))),
        equal(f(0) - f(-1), Integral(g(x), (x, -1, 0))),
        [ode.integral(t, 0, 1), ode.integral(t, -1, 0)],
    ),
    "parts": (
        equal(Integral(Derivative(f(x), x) * g(x) + f(x) * Derivative(g(x), x), (x, 0, t)), f(t) * g(t) - f(0) * g(0)),
        equal(Integral(Derivative(f(x), x) * g(x) + f(x) * Derivative(g(x), x), (x, 0, t)), f(t) * g(t)),
        [],
    ),
    "leibniz": (
        equal(
            Derivative(f(t), t), Derivative(h(t), t) + f(t) * g(0) + Integral(f(t - x) * Derivative(g(x), x), (x, 0, t))
        ),
        equal(Derivative(f(t), t), Derivative(h(t), t) + Integral(f(t - x) * Derivative(g(x), x), (x, 0, t))),
        [renewal.diff(t)],
    ),
    "laplace": (
        equal(s * laplace(f(x)) - f(0), laplace(g(x))),
        equal(s * laplace(f(x)), laplace(g(x))),
        [ode.transform(t, s)],
        s > 0,
    ),
    "convolution": (
        equal(laplace(f(x)) * (1 - laplace(g(x))), laplace(h(x))),
        equal(laplace(f(x)) * (1 + laplace(g(x))), laplace(h(x))),
        [renewal.transform(t, s)],
        s > 0,
    ),
    "kernel": (
        equal(
            laplace(V(i, j, x)),
            (KroneckerDelta(i, j) * alpha(i) / s + lam(i) * over_states(p(i, k) * laplace(V(k, j, x))))
            / (alpha(i) + lam(i) + s),
        ),
        equal(
            laplace(V(i, j, x)),
            (KroneckerDelta(i, j) * alpha(i) / s + lam(i) * over_states(p(k, i) * laplace(V(k, j, x))))
            / (alpha(i) + lam(i) + s),
        ),
        [kernel.transform(t, s)],
        s > 0,
    ),
    "generating": (
        equal(z * series(f(k)), series(g(k)) * (series(f(k)) - f(0)) + z * (1 - series(g(k))) / (1 - z)),
        equal(z * series(f(k)), series(g(k)) * series(f(k)) + z * (1 - series(g(k))) / (1 - z)),
        [walk.transform(n, z), law],
        z > 0,
        z < 1,
    ),
    "summed": (
        equal(f(0), a),
        equal(f(0), a + 1),
        [walk.sum(n, 0, oo), law, law[0].times(Sum(f(k), (k, 1, oo))), total],
    ),
    "at infinity": (equal(b, 1 + a * b), equal(b, 1), [renewal.limit(t, oo), ends, mass]),
    "stationary": (
        equal(over_states(w(i) * (R(i) - over_states(p(i, k) * R(k))), i), 0),
        equal(over_states(w(i) * (R(i) - over_states(p(k, i) * R(k))), i), 0),
        [balance.times(R(j)).sum(j, 1, m)],
    ),
    "rows": (
        equal(over_states(over_states(w(i) * p(i, k)), i), over_states(w(k))),
        equal(over_states(over_states(w(k) * p(i, k)), i), over_states(w(k))),
        [rows.times(w(i)).sum(i, 1, m)],
    ),
    "norming": (equal(over_states(w(i) * alpha(i) / K, i), 1), equal(over_states(w(i) / K, i), 1), []),
    "fractions": (
        equal(
            over_states(w(k) * alpha(k) / (alpha(k) + lam(k))) + over_states(w(i) * lam(i) / (alpha(i) + lam(i)), i),
            over_states(w(k)),
        ),
        equal(
            over_states(w(k) * alpha(k) / (alpha(k) + lam(k))) + over_states(w(k) * lam(i) / (alpha(i) + lam(i))),
            over_states(w(k)),
        ),
        [],
    ),
    "capture": (equal(over_states(p(j, k)), 1), equal(over_states(p(k, k)), 1), [rows.at(i, j), rows.at(i, k)]),
    "delta": (
        equal(over_states(KroneckerDelta(i, k) * w(k)), w(i)),
        equal(Sum(KroneckerDelta(i, k) * w(k), (k, 2, m)), w(i)),
        [],
    ),
    "empty sum": (
        equal(Sum(f(k), (k, 0, n)), f(0) + Sum(f(k), (k, 1, n))),
        equal(Sum(f(k), (k, 0, n)), f(0) + f(1) + Sum(f(k), (k, 2, n))),
        [],
    ),
    "triangle": (
        equal(Sum(g(k), (k, 0, v), (v, 0, n)), Sum((n + 1 - k) * g(k), (k, 0, n))),
        equal(Sum(g(k), (k, 0, v), (v, 0, n)), Sum((n - k) * g(k), (k, 0, n))),
        [],
    ),
    "cases": (
        equal(f(n), g(n) + Piecewise((1, n < top), (0, True))),
        equal(f(n), g(n) + Piecewise((1, n <= top), (0, True))),
        [early, late],
    ),
    "put under a sum": (
        equal(R(1, n), Sum(f(r) * R(1, n + 1 - r), (r, 0, n + 1))),
        equal(R(1, n), Sum(f(r) * R(1, n + 1 - r), (r, 0, n))),
        [first, lower.substituted(), folded],
    ),
    "solving": (equal(A, (1 - B) ** -1 * C), equal(A, C * (1 - B) ** -1), [fact(equal(A, C + B * A))]),
    "unsolving": (equal(A, C + B * A), equal(A, C + A * B), [fact(equal(A, (1 - B) ** -1 * C))]),
    "matrix recursion": (
        equal(Vm(n), (1 - Lm(0)) ** -1 * (C + Sum(Lm(n - r) * Vm(r), (r, 0, n - 1)))),
        equal(Vm(n), (1 - Lm(0)) ** -1 * (C + Sum(Vm(r) * Lm(n - r), (r, 0, n - 1)))),
        [fact(equal(Vm(n), C + Sum(Lm(n - r) * Vm(r), (r, 0, n))))],
    ),
    "vectors": (
        equal(row * A * A * column, row * column),
        equal(row * A * B * column, row * column),
        [(still := fact(equal(row * A, row))).times(right=column), still.times(right=A * column)],
    ),
    "entries": (
        equal(row * matrix("P", p, STATES, STATES)(), row),
        equal(matrix("P", p, STATES, STATES)() * column, column),
        [balance],
    ),
    "square": (equal((A + B) ** 2, A * A + A * B + B * A + B * B), equal((A + B) ** 2, A * A + 2 * A * B + B * B), []),
    "entries of an inverse": (
        equal(matrix("e", lambda _: 1, columns=STATES)() * (1 - B) ** -1 * column, R(1) / (1 - B.entry(1, 1))),
        equal(matrix("e", lambda _: 1, columns=STATES)() * (1 - B) ** -1 * column, R(1) / (1 + B.entry(1, 1))),
        [fact(equal((1 - B) ** -1, 1 + B * (1 - B) ** -1))],
        equal(m, 1),
    ),
    "a window needs no moment of f": (
        equal(
            Sum(f(k) * g(r), (r, v + 1 - k, oo), (k, 1, v), (v, 0, oo)), Sum(f(k) * r * g(r), (r, 0, oo), (k, 1, oo))
        ),
        equal(Sum(f(k) * g(r), (r, v - k, oo), (k, 1, v), (v, 0, oo)), Sum(f(k) * r * g(r), (r, 0, oo), (k, 1, oo))),
        [law, total],
    ),
    "a limit looks only nearby": (
        equal(Limit(f(z), z, 1, "-"), g(1)),
        equal(Limit(f(z), z, 0, "+"), g(0)),
        [define(equal(f(z), g(z)), assuming=[Ne(2 * z, 1), z > 1 - z])],
    ),
    "cramer": (
        equal(f(0), (g(0) * b - g(1)) / (a * b - 1)),
        equal(f(0), (g(0) * b + g(1)) / (a * b - 1)),
        [fact(equal(a * f(0) + f(1), g(0)), equal(f(0) + b * f(1), g(1)))],
    ),
    "homogeneous": (
        equal((a * b - 1) * f(0), 0),
        equal(f(0), 0),
        [fact(equal(a * f(0) + f(1), 0), equal(f(0) + b * f(1), 0))],
    ),
    "exponents": (
        equal(Integral(exp(s * x) * exp(t * x) * f(x), (x, 0, oo)), Integral(exp((s + t) * x) * f(x), (x, 0, oo))),
        equal(Integral(exp(s * x) * exp(t * x) * f(x), (x, 0, oo)), Integral(exp((s - t) * x) * f(x), (x, 0, oo))),
        [],
    ),
    "sign of a sum": (K > 0, Sum(w(k) * alpha(k), (k, 2, m)) > 0, [fact(w(i) > 0)]),
    "weak sign of a sum": (K >= 0, K > 0, [fact(w(i) >= 0)]),
    "signs": (f(n) * alpha(i) > 0, f(n - 1) * alpha(i) > 0, [fact(f(n) > 0)]),
}


@pytest.mark.parametrize("name", STEPS)
def test_a_step_and_its_near_miss(name):
    true, false, by, *assuming = STEPS[name]
    assert follows(true, *by, assuming=assuming)
    assert not follows(false, *by, assuming=assuming)


# Each row: a statement, what it does not follow from, and what it follows from.
GAPS = {
    "a coefficient may vanish": (equal(f(n), 0), [fact(equal(a * f(n), 0))], [fact(equal(a * f(n), 0), Ne(a, 0))]),
    "it vanishes at an edge": (equal(f(t), 0), [fact(equal(t * f(t), 0))], [fact(equal((t + 1) * f(t), 0))]),
    "a divisor may vanish": (equal(f(t), g(t)), [fact(equal(f(t) / a, g(t) / a))], [fact(equal(f(t) / m, g(t) / m))]),
    "a factor may divide by 0": (equal(f(t), 0), [fact(equal(t * f(t), 0)).times(1 / t)], [fact(equal(f(t), 0))]),
    "a series may diverge": (equal(f(0), 0), [shift.sum(n, 0, oo)], [shift.sum(n, 0, oo), total]),
    "a step shows no convergence": (
        equal(f(0), 0),
        [shift.sum(n, 0, oo), fact(equal(Sum(f(k), (k, 0, oo)), f(0) + Sum(f(k), (k, 1, oo))), kind="step")],
        [shift.sum(n, 0, oo), total],
    ),
    "a mean may be infinite": (
        equal(f(0), Sum(Sum(g(k), (k, v + 1, oo)), (v, 0, oo))),
        [walk.sum(n, 0, oo), define(equal(Sum(g(k), (k, 0, oo)), 1)).times(1 + Sum(f(k), (k, 1, oo))), total],
        [walk.sum(n, 0, oo), law[0].times(Sum(f(k), (k, 1, oo))), total],
    ),
    "a weight may not be integrable": (
        equal(Limit(Integral(f(t - x) * g(x), (x, 0, t)), t, oo), 0),
        [fact(equal(Limit(f(t), t, oo), 0))],
        [fact(equal(Limit(f(t), t, oo), 0)), mass],
    ),
    "a limit may not exist": (equal(Limit(f(t + 1) - f(t), t, oo), 0), [], [ends]),
    "a rate may not be positive": (equal(Integral(exp(-a * x), (x, 0, oo)), 1 / a), [], [fact(a > 0)]),
    "a point has no derivative": (
        equal(Derivative(f(t), t), 0),
        [fact(equal(f(t), 1), assuming=[t <= 0]).diff(t), fact(equal(Derivative(f(t), t), 0), assuming=[t > 0])],
        [fact(equal(f(t), 1)).diff(t)],
    ),
    "an assumption is dropped": (
        equal(Sum(f(k) - g(k), (k, 0, top)), top + 1),
        [early.sum(n, 0, top)],
        [fact(equal(f(n), g(n) + 1)).sum(n, 0, top)],
    ),
    "a matrix may be singular": (
        equal(A, C),
        [(same := fact(equal((1 - B) * A, (1 - B) * C))).times((1 - B) ** -1)],
        [same.times((1 - B) ** -1), fact(equal((1 - B) ** -1, 1 + B * (1 - B) ** -1))],
    ),
    "an inverse may have a pole": (
        equal(Limit(s * (1 - Lm(s)) ** -1, s, 0), 0),
        [fact(regular := equal((1 - Lm(s)) ** -1, 1 + Lm(s) * (1 - Lm(s)) ** -1), assuming=[s > 0])],
        [fact(regular)],
    ),
    "a contradiction": (equal(f(0), 7), [fact(equal(a, 0), equal(a, 1))], [fact(equal(f(n), 7)).at(n, 0)]),
    "mass escapes in a limit": (equal(Limit(Integral(t * exp(-t * x) * f(x), (x, 0, 1)), t, oo), 0), [], None),
    "terms cancel only at the point": (
        equal(Limit(Integral((1 + s) * exp(-s * x) - exp(-s * x) + g(x), (x, 0, oo)), s, 0), a),
        [mass],
        None,
    ),
    "a transform has no limit": (
        equal(Limit(laplace(g(x)), s, 0), b),
        [fact(equal(Limit(g(t), t, oo), 0))],
        [define(equal(Integral(g(x), (x, 0, oo)), b))],
    ),
    "a limit is not dominated": (equal(Limit(Integral(s * exp(-s * x) * f(x), (x, 0, oo)), s, 0), 0), [], None),
}


@pytest.mark.parametrize("name", GAPS)
def test_a_gap_is_not_passed_over(name):
    statement, short, enough = GAPS[name]
    assert not follows(statement, *short)
    assert enough is None or follows(statement, *enough)


def test_an_induction_needs_its_base():
    claim = equal(f(n), 2**n * a)
    step = [fact(claim, kind="step").below(n), doubling.at(n, n - 1)]
    assert follows(claim, *step, fact(equal(f(0), a)))
    assert not follows(claim, *step) and not follows(claim, *step, fact(equal(f(1), 2 * a)))
    assert not follows(
        equal(w(i), 0), fact(equal(w(i), 0), kind="step").below(i), fact(equal(w(1), w(2))), assuming=[equal(m, 2)]
    )
    assert not follows(claim, step[0].at(n, n)) and not follows(claim, step[0].substituted())


def test_a_strong_induction_shows_that_a_recursion_has_one_solution():
    claim = equal(f(n), h(n))
    both = [fact(equal(y(n), a + Sum(g(n - k) * y(k), (k, 0, n - 1)))) for y in (f, h)]
    assert follows(claim, *both, fact(claim, kind="step").below(n).substituted())


def test_only_a_variable_takes_other_values():
    with pytest.raises(InputError, match="not among the paper's variables"):
        follows(equal(f(0), 2), fact(equal(f(0), a)).at(a, 2))
    with pytest.raises(InputError, match="whole"):
        follows(equal(f(a), f(a + 1)), shift.at(n, a))


def test_a_limit_along_whole_numbers_gives_none_along_the_reals():
    whole, real = (equal(Limit(f(each), each, oo), 0) for each in (n, t))  # f(t) = sin(πt) has only the first
    assert not follows(real, fact(whole))
    assert follows(whole, fact(real))
    assert follows(equal(Limit(f(n + 1), n, oo), 0), fact(whole))


def test_the_limit_of_positive_parameters_may_be_zero():
    assert not follows(Limit(alpha(n), n, oo) > 0, fact(equal(Limit(alpha(n), n, oo), a)))


def test_a_power_is_defined_where_its_base_is_zero():
    assert not follows(equal(z**n, 0), assuming=[equal(z, 0)])
    assert not follows(Ne(z**n, 0)) and follows(Ne(z**n, 0), assuming=[z > 0])


@pytest.mark.parametrize("seed", range(3))
def test_an_induction_reaches_only_the_solution_of_a_random_recursion(seed):
    ratio, level, start = random.Random(seed).sample(range(2, 20), 3)
    grounds = [fact(equal(f(n + 1), ratio * f(n) - (ratio - 1) * level)).at(n, n - 1), fact(equal(f(0), start + level))]
    for slip in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, -1, 1)):  # the last is right at n = 0
        claim = equal(f(n), (start + slip[1]) * (ratio + slip[0]) ** n + level + slip[2])
        assert follows(claim, fact(claim, kind="step").below(n), *grounds) == (not any(slip))


positive, smaller = fact(f(t) > 0), fact(f(t) <= g(t))
dying = equal(Limit(f(n) * f(n + 1) - f(n) ** 2, n, oo), 0)  # not so for (−1)^n
steady = fact(equal(f(n + 1), f(n))).sum(n, 0, oo)


@pytest.mark.parametrize(
    ("statement", "by"),
    [
        (Derivative(f(t), t) > 0, [positive]),
        (Derivative(f(t), t) <= Derivative(g(t), t), [smaller]),
        (Ne(Derivative(f(t), t), 0), [fact(Ne(f(t), 0))]),
        (f(t) > 5, [positive, fact(f(t) < 0)]),
        (sqrt(t) > 0, []),
        (equal(sqrt(n) + f(n), sqrt(n)), [fact(equal(n * f(n), 0))]),
        (equal(a**n + g(t), a**n), [fact(equal(a * g(t), 0))]),
        (equal(f(t) ** n + g(t), f(t) ** n), [fact(equal(f(t) * g(t), 0))]),
        (equal(g(t), 0), [fact(equal(a * g(t), 0)), fact(a**n > 0)]),
        (equal(g(t), 0), [fact(equal(a * g(t), 0)), fact(a * Limit(x / (a * x + 1), x, oo) > 0, kind="step")]),
        (equal(Limit(z**t, t, 0), 1), []),
        (equal(Limit(t * Integral(x**-2, (x, t, 1)), t, 0), 0), []),
        (dying, [fact(equal(Limit(f(n), n, oo), 0), assuming=[a < 1])]),
        (dying.replace(f, lambda y: V(2, y)), [fact(equal(Limit(V(1, n), n, oo), 0))]),
        (equal(f(0), 0), [steady, fact(equal(Sum(f(k), (k, 0, oo)), b), assuming=[a < 1])]),
    ],
)
def test_what_fails_only_in_a_corner_does_not_follow(statement, by):
    assert not follows(statement, *by)


def test_a_limit_exists_where_the_statement_that_gives_it_holds():
    assert follows(dying, fact(equal(Limit(f(n), n, oo), 0), assuming=[a < 1]), assuming=[a < 0])


def test_a_base_of_zero_is_a_case_of_its_own_unless_a_variable_can_leave_it():
    claim = equal(f(n), a**n * f(0))
    assert follows(claim, fact(claim, kind="step").below(n), fact(equal(f(n + 1), a * f(n))).at(n, n - 1))
    lowered, vanishing = equal(z**n + g(z), z**n), fact(equal(z * g(z), 0))
    assert follows(lowered, vanishing, assuming=[z <= a, a > 0])
    assert not follows(lowered, vanishing, assuming=[z <= a])


def test_calculus_does_not_reach_across_a_jump():
    def pieces(later):
        return define(equal(f(t), t), assuming=[t < 1]), define(equal(f(t), later), assuming=[t >= 1])

    joined = equal(Limit(f(t), t, 1, "-"), f(1))
    assert follows(joined, *pieces(1))
    assert not follows(equal(f(1), 1), pieces(0)[0].limit(t, 1, "-"), pieces(0)[1].at(t, 2))
    slope = equal(Derivative(Integral(f(t + x), (x, 0, 1)), t), 1 - t)
    assert follows(slope, *pieces(1), assuming=[t < 1])
    assert not follows(slope, *pieces(0), assuming=[t < 1])


@pytest.mark.parametrize(
    "definitions",
    [
        [define(equal(0, f(t)), assuming=[t < 1]), define(equal(1, f(t)), assuming=[t >= 1])],
        [define(equal(f(t + 1), 0), assuming=[t < 0]), define(equal(f(t + 1), 1), assuming=[t >= 0])],
        [define(equal(f(t), t), assuming=[t < 1]), define(equal(f(1), 5))],
        [define(equal(g(t), Piecewise((0, t < 2), (1, True)))), define(equal(f(t), 2 * g(2 * t)))],
        [define(equal(f(t), floor(t)))],
    ],
)
def test_a_jump_counts_however_it_is_defined(definitions):
    joined, ends = equal(Limit(f(t), t, 1, "-"), f(1)), {t: (-oo, oo)}
    decide(joined, (), [], [], ends)
    with pytest.raises(UndecidedError, match="f may jump"):
        decide(joined, (), [], [], ends, [Cited(each, "1", *each.entry()) for each in definitions])


def test_a_value_at_a_constant_is_a_piece_only_where_another_ends():
    joined, value = equal(Limit(f(t), t, a, "-"), f(a)), define(equal(f(a), 5))
    assert follows(joined, value, define(equal(f(t), g(t)), assuming=[t < b]), assuming=[a > 0, a > b])
    assert not follows(joined, value, define(equal(f(t), t), assuming=[t < a]), assuming=[a > 0])


def test_a_derivative_jumps_at_a_kink():
    kink = define(equal(f(t), 0), assuming=[t < 1]), define(equal(f(t), t - 1), assuming=[t >= 1])
    slope = Derivative(f(t), t)
    assert follows(equal(Integral(slope, (t, 0, 2)), 1), *kink)
    assert follows(equal(Limit(slope, t, 1), 1), *kink)
    curved = equal(Integral(Derivative(f(x), x, 2), (x, 0, 2)), slope.subs(t, 2) - slope.subs(t, 0))
    assert follows(curved)
    with pytest.raises(UndecidedError, match="f' may jump at 1"):
        stop_loss = define(equal(f(t), Max(t - 1, 0)))
        decide(curved, (), [], [], {t: (-oo, oo)}, [Cited(stop_loss, "1", *stop_loss.entry())])
    with pytest.raises(UndecidedError, match="f' may jump at 1"):
        below, above = (Cited(each, "1", *each.entry()) for each in kink)
        decide(equal(Limit(slope, t, 1, "-"), 1), (), [above], [above], {t: (-oo, oo)}, [below])


def test_a_derivative_is_not_taken_at_a_jump_or_against_a_kink():
    step, kink = define(equal(f(t), Piecewise((0, t <= 1), (1, True)))), define(equal(f(t), Max(t - 1, 0)))
    area = equal(Derivative(Integral(f(x), (x, 0, t)), t), f(t))
    assert follows(area, step, assuming=[t < 1]) and not follows(area, step)
    below, above = define(equal(f(t), 0), assuming=[t < 1]), define(equal(f(t), t - 1), assuming=[t >= 1])
    falling, mirrored = equal(Derivative(f(2 - t), t), -1), fact(equal(g(t), f(2 - t)))
    assert follows(area, kink) and follows(falling, below, above, assuming=[t < 1])
    assert not follows(falling, below, above, assuming=[t <= 1])
    through = equal(Derivative(g(t), t), -1), mirrored.diff(t), below, above
    assert follows(*through, assuming=[t < 1]) and not follows(*through, assuming=[t <= 1])


def test_an_integral_is_not_split_into_parts_that_diverge():
    def frullani(low):
        parts = Integral(f(x) / x, (x, low, 1)) - Integral(f(x) / x, (x, 2 * low, 2))
        return Integral((f(x) - f(2 * x)) / x, (x, low, 1)), parts

    assert follows(equal(*frullani(a)), assuming=[a > 0, a < 1])
    assert not follows(equal(frullani(0)[0], -Integral(f(x) / x, (x, 1, 2))))


def test_a_ruin_probability_is_smooth_only_from_zero_on():
    ruined = define(equal(f(t), 1), assuming=[t < 0])
    assert follows(equal(Integral(Derivative(f(x), x), (x, 0, t)), f(t) - f(0)), ruined)
    assert not follows(equal(Integral(Derivative(f(x), x), (x, -1, t)), f(t) - f(-1)), ruined)


def test_matrices_that_differ_need_not_differ_in_every_entry():
    with pytest.raises(InputError, match="one entry"):
        follows(Ne(function("a", 2)(i, j), 0), fact(Ne(A, 0, evaluate=False)))
