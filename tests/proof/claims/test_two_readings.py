"""Input with two readings, or none, decides nothing. Its plain neighbour still does."""

import pytest
from sympy import Abs, Derivative, Eq, Integral, Lambda, Limit, Piecewise, Rational, Subs, Sum, exp, pi, sin, symbols

import symruin as sr
from symruin.proof import Case, Cell, Claim, Paper, Solves, Table, equal, function, indexed
from symruin.support.errors import InputError

(n, k), (u, x) = symbols("n k", integer=True, nonnegative=True), symbols("u x", nonnegative=True)
(y, z), (a, c) = symbols("y z", real=True), symbols("a c", positive=True)
f, mu, HALF = function("f"), indexed("mu"), Rational(1, 2)


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (Claim(equal(f(-1), 1), where={f: Lambda(u, Abs(u))}), "identity"),
        (Claim(equal(f(y), 2 * y), where={f: Lambda(u, 2 * Abs(u))}), "is declared"),
        (Claim(equal(f(HALF), 0), where={f: Lambda(n, sin(pi * n))}), "is declared"),
        (Claim(equal(f(x), 0), where={f: lambda at: 1 if (at - 30).is_positive else 0}), "Piecewise"),
        (Claim(equal(f(x), 0), where={f: lambda at: 1 if (at - 5000 * a).is_positive else 0}), "Piecewise"),
        (Claim(equal(f(n, k), 0), where={f: lambda p, q: 1 if p.equals(q + 5) else 0}), "Piecewise"),
        (Claim(equal(f(n), 0), where={f: lambda at: 1 if at.is_Integer and at > 100 else 0}), "Piecewise"),
        (Claim(equal(Derivative(y, x), 0), assuming=[Eq(y, x**2)]), "ties y to x"),
        (Claim(equal(Derivative(y, x), 2 * x), assuming=[Eq(y, z), Eq(z, x**2)]), "ties y to x"),
        (Claim(equal(Derivative(y, x), 0), assuming=[Eq(x, 2 * y)]), "ties y to x"),
        (Claim(equal(Integral(y, (x, 0, 1)), y), assuming=[Eq(y + x, 1)]), "ties y to x"),
        (Claim(equal(Limit(f(x), x, 0), y), where={f: lambda at: y}, assuming=[Eq(y, x)]), "ties y to x"),
        (Claim(equal(Subs(y, x, 0), y), assuming=[Eq(y, x**2)]), "ties y to x"),
        (Claim(Table([Cell("p", "0.1234", Rational(1234, 10**4), HALF)])), "contradict"),
        (Claim(Table([Cell("p", "0.1234", HALF, Rational(1234, 10**4))])), "contradict"),
    ],
)
def test_it_is_undecided_and_says_why(claim, cause):
    verdict = claim.judge()
    assert verdict == "undecided" and cause in verdict.reason


@pytest.mark.parametrize(
    "claim",
    [
        Claim(equal(f(u + 1), u + 1), where={f: Lambda(u, u)}),
        Claim(equal(Integral(f(u - x), (x, 0, u)), 1 - exp(-u)), where={f: Lambda(u, exp(-u))}),
        Claim(equal(Sum(f(n - k), (k, 0, n)), n * (n + 1)), where={f: Lambda(n, 2 * n)}),
        Claim(equal(f(y), y), where={f: lambda at: 0 if at.is_negative else at}, assuming=[y > 0]),
        Claim(equal(Derivative(y**2 - a * y, y), a), assuming=[Eq(y, a)]),
        Claim(equal(Derivative(c * x, x), 2 * a), assuming=[Eq(c, 2 * a)]),
        Claim(equal(Subs(Derivative(y * z, z), z, x), y), assuming=[Eq(y, x**2)]),
        Claim(equal(Derivative(y**3, (y, n)), 6), over={n: [3]}),
        Claim(equal(mu(2) + mu(n), 4 + n), where={mu: lambda at: at + 1}, over={n: [1, 12]}),
        Claim(y > 0, where={y: 1}, cases=[Case("as given"), Case("larger", where={y: 2})]),
    ],
)
def test_the_plain_neighbour_is_proved(claim):
    assert claim.judge() == "proved"


@pytest.mark.parametrize(
    "claim",
    [
        Claim(equal(f(x), x), where={f: lambda at: at, f(1): 2}),
        Claim(equal(f(1), 1), where={f: lambda at: at, function("f"): lambda at: 2 * at}),
        Claim(equal(mu(1), 3), where={mu: lambda at: 2, mu(1): 3}),
        Claim(equal(y, 2), where={y: 1}, cases=[Case("other", where={y: 2})]),
        Claim(n < 3, over={n: [5]}, cases=[Case("other", over={n: [1]})]),
    ],
)
def test_two_meanings_are_refused(claim):
    with pytest.raises(InputError):
        claim.judge()


def judged(statement, cited=(), uncited=(), variables=None, **fields):
    paper = Paper("mine", variables=variables or {x: 0})
    entries = [
        paper.definition(str(number))(lambda each=each: each if isinstance(each, Claim) else Claim(each))
        for number, each in enumerate((*cited, *uncited), 1)
    ]
    paper.claim("9")(lambda: Claim(statement, by=entries[: len(cited)] or None, **fields))
    return paper.run(paper.entries[-1]).verdict


@pytest.mark.parametrize(
    ("cited", "uncited"),
    [
        ([equal(f(x), 1)], [equal(f(x), 2), c > a]),
        ([equal(f(x), x), f(x) <= 1], []),
        ([equal(f(x), x)], [equal(f(7), 0)]),
        ([equal(f(x), exp(x))], [f(x) <= 1]),
        ([y > 2], [y < 0]),
    ],
)
def test_nothing_follows_from_definitions_that_contradict_each_other(cited, uncited):
    verdict = judged(cited[0], cited, uncited)
    assert verdict == "undecided" and "nothing meets (1) and (2):" in verdict.reason


def test_definitions_for_separate_cases_do_not_contradict_each_other():
    low, high = Claim(equal(f(x), 1), assuming=[x < 1]), Claim(equal(f(x), 2), assuming=[x >= 1])
    assert judged(equal(f(0), 1), [equal(f(0), 1)], [low, high], where={f: lambda at: 1}) == "proved"
    assert judged(equal(y, 1), [equal(y, 1)], [Claim(equal(y, 2), assuming=[a > c])]) == "proved"


def test_a_refutation_names_the_words_that_it_did_not_read():
    words = ["net profit holds"]
    found = [
        judged(a / c < 1, uncited=words),
        judged(a / c < 1, uncited=words, where={c: 1}),
        judged(equal((a + c) ** 2, a**2 + c**2), uncited=words),
    ]
    assert found == ["undecided", "refuted", "refuted"] and all("in words, in (1)" in each.reason for each in found)


def test_a_definition_may_hide_the_variable_of_an_operation():
    assert judged(equal(Derivative(y, a), 0), uncited=[equal(y, a**2)]) == "undecided"
    assert judged(equal(Derivative(y * x, x), y), uncited=[equal(y, a**2)]) == "proved"


def test_a_letter_is_freed_from_the_range_of_the_paper():
    assert [judged(y <= 3, variables={y: (1, 3)}, where=own) for own in ({}, {y: y})] == ["proved", "refuted"]


def test_a_formula_is_judged_on_the_range_of_the_paper():
    ruin = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(1)).ruin()
    statement = Solves(ruin, [Piecewise((exp(-u / 2) / 2, u >= 1), (0, True))])
    assert [judged(statement, variables={u: low}) for low in (1, 0)] == ["proved", "refuted"]
