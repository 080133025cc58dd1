"""No step rests on a regularity that is neither stated nor named, and none is proved by one that it only assumes."""

import pytest
from sympy import Abs, Derivative, Integral, Limit, Piecewise, Rational, Sum, exp, oo, symbols

from symruin.proof import Case, Claim, Paper, equal, function, given
from symruin.proof.claims.entries import in_print

from .test_steps import V, a, b, define, f, fact, follows, g, h, i, k, laplace, n, s, series, t, x, z

HALF = Rational(1, 2)
INSIDE = [z > 0, z < 1]
G = function("G")
doubling, growing = fact(equal(g(n + 1), 2 * g(n))), fact(equal(Derivative(g(t), t), g(t)))
rising = fact(equal(V(2, 1, n + 1), 2 * V(2, 1, n)))
steady = fact(equal(g(n + 1), g(n))).sum(n, 0, oo)
START, TOTAL = equal(g(0), 0), Sum(g(k), (k, 0, oo))


@pytest.mark.parametrize(
    ("statement", "by", "assuming"),
    [
        (START, [doubling.transform(n, HALF)], []),
        (START, [doubling.transform(n, z).at(z, HALF)], []),
        (START, [doubling.transform(n, z).limit(z, HALF, "-")], []),
        (START, [doubling.transform(n, a)], [equal(2 * a, 1)]),
        (START, [doubling.transform(n, a), fact(equal(4 * a**2, 1))], [a > 0, a < 1]),
        (START, [doubling.transform(n, HALF), define(equal(G(z), series(g(k))))], []),
        (START, [growing.transform(t, 1)], []),
        (START, [doubling.transform(n, HALF), fact(g(n) >= 0)], []),
        (START, [doubling.transform(n, HALF), fact(Abs(g(n)) <= 2**n)], []),
        (START, [doubling.transform(n, HALF), fact(Abs(g(n)) <= 1, assuming=[n < 5])], []),
        (START, [doubling.transform(n, HALF), fact(Abs(g(n)) <= 1, assuming=[a > 0])], []),
        (START, [doubling.transform(n, HALF), fact(Abs(g(n)) <= h(n))], []),
        (START, [doubling.transform(n, HALF), define(equal(Integral(g(x), (x, 0, oo)), a))], []),
        (START, [doubling.transform(n, a), define(equal(b, series(g(k)).subs(z, a)))], [equal(a, HALF)]),
        (equal((1 - 2 * z) * series(g(k)), g(0)), [doubling.transform(n, z)], [equal(z, HALF)]),
        (equal(series(g(k)), g(0) / (1 - 2 * z)), [doubling.transform(n, z)], [z > HALF, z < 1]),
        (equal(laplace(g(x)), g(0) / (s - 1)), [growing.transform(t, s)], [s > 0, s < 1]),
        (equal(g(0) + a * TOTAL, 0), [steady], [equal(a, 0)]),
        (equal(g(0) + Sum(TOTAL, (i, 1, n)), 0), [steady], [equal(n, 0)]),
        (START, [steady, define(equal(f(0), Piecewise((TOTAL, a > 1), (0, True))))], []),
        (equal(g(0) * series(h(k)), 0), [doubling.transform(n, HALF)], INSIDE),
        (equal(g(0) * series(g(k)), 0), [doubling.transform(n, HALF)], [z > 0, z < HALF]),
        (equal(V(2, 1, 0), 0), [rising.transform(n, HALF), fact(Abs(V(1, 1, n)) <= 1)], []),
        (equal(V(2, 1, 0), 0), [rising.transform(n, HALF), define(equal(Sum(V(1, 1, k), (k, 0, oo)), 1))], []),
        (
            equal(f(0) * g(0), 0),  # the sum of g says nothing of f
            [fact(equal(f(n + 1) * g(n + 1), f(n) * g(n))).sum(n, 0, oo), define(equal(Sum(g(k), (k, 0, oo)), 1))],
            [],
        ),
        (
            equal(Limit(Sum(h(k, t) / 2**k, (k, 0, oo)), t, oo), 0),  # 2^k near k = t
            [fact(equal(Limit(h(n, t), t, oo), 0)).transform(n, HALF)],
            [],
        ),
        (
            equal(Limit(Integral(f(t - x) * exp(-x), (x, 0, oo)), t, oo), 0),  # f(t) = exp(−t)
            [fact(equal(Limit(f(t), t, oo), 0))],
            [],
        ),
        (
            equal(Limit(Integral(h(x, t), (x, 0, 1)), t, oo), 0),  # a bump that narrows
            [fact(equal(Limit(h(z, t), t, oo), 0)).integral(z, 0, 1)],
            [],
        ),
        (equal(Limit(Integral(h(x, s), (x, 0, oo)), s, 0), Integral(h(x, 0), (x, 0, oo))), [], []),  # s exp(−sx)
    ],
)
def test_an_assumed_bound_proves_nothing(statement, by, assuming):
    assert not follows(statement, *by, assuming=assuming)


@pytest.mark.parametrize(
    "bound",
    [
        fact(g(n) >= 0, g(n) <= 1),
        define(Abs(g(n)) <= a * n**3 + 1),
        fact(Abs(g(n)) <= Rational(3, 2) ** n),
        fact(equal(Limit(g(n), n, oo), a)),
        define(equal(Sum(g(k), (k, 0, oo)), a)),
    ],
)
def test_a_stated_bound_lets_a_transform_be_taken_at_a_number(bound):
    assert follows(START, doubling.transform(n, HALF), bound)


def test_a_stated_bound_lets_a_limit_pass_under_an_integral():
    dying = fact(equal(Limit(h(z, t), t, oo), 0), Abs(h(z, t)) <= 1)
    assert follows(equal(Limit(Integral(h(x, t), (x, 0, 1)), t, oo), 0), dying.integral(z, 0, 1))
    assert follows(START, growing.transform(t, 1), fact(Abs(g(t)) <= 1))


def test_a_transform_at_a_free_symbol_needs_no_bound():
    assert follows(equal(series(g(k)), g(0) / (1 - 2 * z)), doubling.transform(n, z), assuming=[z > 0, z < HALF])
    both = [fact(equal(f(t), g(t) + h(t))).transform(t, a), fact(equal(h(t), g(t))).transform(t, a)]
    assert follows(equal(laplace(f(x)), 2 * laplace(g(x))).subs(s, a), *both, assuming=[a > 0])


def chain(*bounds, named):
    """The generating function of a sequence that doubles, a rearrangement, and its value at 1/2."""
    w = symbols("w", positive=True)
    paper = Paper("mine", variables={n: 0, w: (0, 1)})
    whole = Sum(w**k * g(k), (k, 0, oo))
    zero, value = Case("zero", where={g: lambda _: 0, h: lambda _: 0, G: lambda _: 0}), G(w) if named else whole
    first = paper.premise("1")(lambda: Claim([equal(g(n + 1), g(n) + h(n)), equal(h(n), g(n))], cases=[zero]))
    name = paper.definition("2")(lambda: Claim(equal(G(w), whole)))
    size = paper.definition("3")(lambda: Claim(list(bounds) or "nothing"))
    by = [given(first).transform(n, w), name]
    third = paper.claim("4")(lambda: Claim(equal((1 - 2 * w) * value, g(0)), assuming=[w < 1], by=by))
    fourth = paper.claim("5")(lambda: Claim(equal(value, g(0) + 2 * w * value), assuming=[w < 1], by=[third]))
    paper.claim("6")(lambda: Claim(START, by=[given(fourth).at(w, HALF), size]))
    paper.claim("7")(lambda: Claim(START, by=[given(fourth).limit(w, HALF), name, size]))
    solved = equal(G(w), g(0) / (1 - 2 * w))
    rule = paper.claim("8")(lambda: Claim(solved, assuming=[w < 1, 2 * w > 1], by=[fourth, name]))
    paper.claim("9")(lambda: Claim(equal(G(3 * HALF / 2), -2 * g(0)), by=[given(rule).substituted(), size]))
    return [paper.run(entry).verdict for entry in paper.entries[3:] if entry.build is not rule]


@pytest.mark.parametrize("named", [True, False])
def test_a_proviso_is_named_and_passed_on_until_a_bound_meets_it(named):
    first, second, *last = chain(named=named)
    for verdict in (first, second):
        assert verdict == "proved" and "the generating functions of g and h converge absolutely at w" in verdict.reason
    assert last == ["undecided"] * 3 and "no bound on g" in last[0].reason
    last = chain(Abs(g(n)) <= 1, Abs(h(n)) <= 1, named=named)[2:]
    assert last == ["proved"] * 3 and "provided" not in last[0].reason


def test_bounds_on_the_factors_of_a_product_must_bound_the_product():
    paper, zero = Paper("mine", variables={n: 0, z: (0, 1)}), Case("zero", where={g: lambda _: 0, h: lambda _: 0})
    first = paper.premise("1")(lambda: Claim(equal(g(n + 1) * h(n + 1), 2 * g(n) * h(n)), cases=[zero]))
    summed = equal((1 - 2 * z) * series(g(k) * h(k)), g(0) * h(0))
    second = paper.claim("2")(lambda: Claim(summed, assuming=INSIDE, by=[given(first).transform(n, z)]))
    for ratio in (3 * HALF, 1):
        size = paper.definition("3")(lambda r=ratio: Claim([Abs(each(n)) <= r**n for each in (g, h)]))
        paper.claim("4")(lambda size=size: Claim(equal(g(0) * h(0), 0), by=[given(second).at(z, HALF), size]))
    assert [paper.run(entry).verdict for entry in paper.entries[1::2]] == ["proved", "undecided", "proved"]


def test_smoothness_is_named_by_all_that_rests_on_it():
    paper = Paper("mine", variables={t: 0})
    case = Case("constant", where={f: lambda _: 1})
    first = paper.premise("1")(lambda: Claim(equal(Derivative(f(t), t), 0), cases=[case]))
    second = paper.claim("2")(lambda: Claim(equal(f(t), f(0)), by=[given(first).integral(t, 0, t)]))
    paper.claim("3")(lambda: Claim(equal(f(1), f(0)), by=[given(second).at(t, 1)]))
    paper.claim("4")(lambda: Claim(equal(Limit(g(t), t, 1), g(1)), by=[]))
    provisos = [paper.run(entry).verdict.reason.partition("provided that ")[2] for entry in paper.entries[1:]]
    assert provisos == ["f is smooth", "f is smooth", "g is continuous"]


@pytest.mark.parametrize(
    ("refs", "printed"),
    [
        (["section-2"], "Section 2"),
        (["3.1", "theorem-3.1"], "Theorem 3.1 (3.1)"),
        (["36", "37"], "(36, 37)"),
        (["A-1"], "(A-1)"),
    ],
)
def test_a_label_prints_as_in_a_paper(refs, printed):
    assert in_print(refs) == printed
