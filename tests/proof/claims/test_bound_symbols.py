"""SymPy simplifies by what a bound symbol declares, so its range must keep to that."""

import pytest
from sympy import Abs, Function, I, Integral, Limit, Subs, Sum, exp, oo, re, sign, symbols
from textbook import classical

import symruin as sr
from symruin.proof import Claim, equal

(u, v), (x, y), a = symbols("u v", nonnegative=True), symbols("x y", real=True), symbols("a", positive=True)
k, e = symbols("k", integer=True, nonnegative=True), symbols("e", even=True)
N, i = symbols("N", integer=True, positive=True), symbols("i", integer=True)


@pytest.mark.parametrize(
    "claim",
    [
        Claim(equal(Subs((-1) ** e, e, 3), 1)),
        Claim(equal(Sum((-1) ** e, (e, 0, 3)), 4)),
        Claim(equal(Integral(Abs(u), (u, 0, y)), y**2 / 2), assuming=[y < 0]),
        Claim(equal(Integral(Abs(u), (u, 0, y)), y**2 / 2)),
        Claim(equal(Sum(Abs(k), (k, 1 - N, N - 1)), N * (N - 1))),
        Claim(equal(Integral(Integral(Abs(u), (u, 0, x - 1)), (x, 0, 2)), 0)),
        Claim(equal(Subs(a + sign(a), a, 0), 1)),
        Claim(equal(Subs(re(x), x, I), I)),
        Claim(equal(Limit(Abs(u), u, y), y)),
        Claim(equal(Limit((-1) ** (2 * i), i, a), 1)),
    ],
)
def test_a_range_that_may_leave_the_declaration_decides_nothing(claim):
    verdict = claim.judge()
    assert verdict == "undecided" and "is declared" in verdict.reason


@pytest.mark.parametrize(
    "claim",
    [
        Claim(equal(Subs((-1) ** e, e, 2 * N), 1)),
        Claim(equal(Integral(Abs(u), (u, 0, y)), y**2 / 2), assuming=[y > 0]),
        Claim(equal(Integral(Integral(1, (u, 0, a - v)), (v, 0, a)), a**2 / 2)),
        Claim(equal(Integral(exp(-a), (a, 0, u)), 1 - exp(-u))),
        Claim(equal(Sum(k, (k, N - 1, N)), 2 * N - 1)),
    ],
)
def test_a_range_that_keeps_to_it_is_proved(claim):
    assert claim.judge() == "proved"


def test_a_formula_for_a_quantity_is_held_to_the_same():
    ruin = classical(sr.Exponential(1), 1, premium=2).ruin()
    for part in (Integral(Abs(v), (v, -1, 1)), Sum(Abs(k), (k, -1, 1)) / 2):
        with pytest.raises(sr.InputError, match="is declared"):
            ruin.check(part * exp(-u / 2) / 2)
    assert ruin.check(Integral(exp(-v / 2) / 4, (v, symbols("u"), oo))) == "proved"


@pytest.mark.parametrize(
    ("facts", "right", "wrong"),
    [({"positive": True}, lambda at: exp(at), lambda at: at), ({"integer": True}, lambda _: N, lambda at: at)],
)
def test_the_meaning_of_a_function_must_keep_to_what_it_declares(facts, right, wrong):
    h = Function("h", **facts)
    statement = equal(h(x) * (1 + x), h(x) + x * h(x))
    assert Claim(statement, where={h: right}).judge() == "proved"
    assert Claim(statement, where={h: wrong}).judge() == "undecided"
