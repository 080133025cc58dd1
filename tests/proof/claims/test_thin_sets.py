"""Statements that are false only at special values, which no sample point meets."""

import pytest
from sympy import (
    Derivative,
    DiracDelta,
    I,
    Integral,
    KroneckerDelta,
    Limit,
    MatrixSymbol,
    Piecewise,
    Rational,
    Subs,
    Sum,
    Symbol,
    exp,
    log,
    oo,
    pi,
    sqrt,
    symbols,
)

import symruin as sr
from symruin.proof import Claim, Root, Verdict, equal, function, matrix, measured
from symruin.support.errors import InputError

a, b, c, lam, mu = symbols("a b c lambda mu", positive=True)
(s, x, y), (i, j), u = symbols("s x y", real=True), symbols("i j", integer=True), symbols("u", nonnegative=True)
gap, f = a - b, function("f")


@pytest.mark.parametrize(
    "statement",
    [
        equal(gap * Limit((s + gap) / (s + gap**2), s, 0), 1),
        Limit(((a - c) ** 2 - s) / (s + gap**2), s, 0) >= 0,
        equal(Limit((gap**2) ** s, s, 0), 1),
        equal(Limit(exp(Root.of(x**2 + 3 * x + gap**2, x, 2) * u), u, oo), 0),
        equal(Limit(exp(Piecewise((0, u < 2**70), (1, True))), u, oo), 1),
        equal(Limit(s / (s + Symbol("z", complex=True) ** 2 + 1), s, 0), 0),
        equal(KroneckerDelta(i, 77) * sqrt((a + 1) ** 2 - a**2 - 2 * a - 1), KroneckerDelta(i, 77)),
        equal(Integral(exp(2 * pi * I * (1 - KroneckerDelta(y, 77)) * x), (x, 0, 1)), 0),
        equal(Integral(DiracDelta(x), (x, 0, oo)), 0),
    ],
)
def test_it_is_not_proved(statement):
    assert not Claim(statement).judge()


@pytest.mark.parametrize(
    "statement",
    [
        equal(Limit(s / (s + a - 77 * b), s, 0) * Piecewise((1 / (a - 77 * b), c > 1 + y**2), (1, True)), 0),
        equal(
            Subs(Derivative(x ** (i - 77), x), x, (i - 77) * y * a * c), ((i - 77) * y * a * c) ** (i - 77) / y / a / c
        ),
        exp(a - 77 * b) > 1 + a - 77 * b,
        equal(KroneckerDelta(i, 777), 0),
        equal(Integral(exp(-x), (x, 0, oo)) * measured("1", "1e-200"), 1 + sqrt(2) * Rational(1, 10**30)),
    ],
)
def test_it_is_refuted(statement):
    assert Claim(statement).judge() == "refuted"


def test_the_gate_tries_a_proof_where_a_difference_is_zero(monkeypatch):
    monkeypatch.setattr("symruin.proof.prover.relations._proof", lambda *_: Verdict("proved"))
    assert "seems to fail" in Claim((a - 77 * b) ** 2 > 0).judge().reason


def test_a_special_case_says_nothing_where_a_side_has_no_value():
    n = Symbol("n", integer=True, nonnegative=True)
    integrals = [
        equal(Integral(exp((i - j) * x), (x, 0, 1)), (exp(i - j) - 1) / (i - j)),
        equal(log(n + 1) * Integral((n + 1) ** x, (x, 0, 1)), n),
    ]
    assert Claim([*integrals, equal(Limit((y + s) / (y - 1), s, 0), y / (y - 1))]).judge() == "proved"


def test_a_callable_may_act_on_a_formula():
    mean = {f: lambda g: Integral(g * a * exp(-a * u), (u, 0, oo))}
    verdict = Claim(equal(f(u**2) - f(u) ** 2, 1 / a**2), where=mean).judge()
    assert verdict == "proved" and "f acting on formulas in u" in verdict.reason
    assert Claim(equal(f(u), 2 / a), where=mean).judge() == "refuted"
    assert Claim(equal(f(u), u), where=mean).judge() == "undecided"  # true if f is a function of a number
    spread = {f: lambda g, v: Integral((g - 1) ** 2 * exp(-v), (v, 0, oo))}
    assert Claim(equal(f(u, u), 1), where=spread).judge() == "proved"
    assert Claim(equal(f(u), 1 - exp(-u)), where={f: lambda v: Integral(exp(-v), (v, 0, v))}).judge() == "proved"
    assert Claim(equal(f(x), 0), where={f: lambda v: Integral(v - x, (x, 0, 1))}).judge() == "undecided"


def test_a_limit_holds_where_it_has_a_value():
    assert Claim(equal(Limit((s + y) / (s + gap), s, 0), y / gap)).judge() == "proved"


def test_a_root_of_unknown_rank_may_be_any_other():
    one, other = Root(i, -2, -1, 0, 1), Root(2, -2, -1, 0, 1)
    assert not Claim(equal(one**2 + one * other + other**2, 1), assuming=[i >= 1, i <= 3]).judge()
    with pytest.raises(InputError, match="no root of rank 0"):
        Root.of(x**2 - 2, x, 0)


def test_an_equation_that_jumps_is_not_linear():
    with pytest.raises(InputError, match="linear"):
        Claim(equal(y, 1), assuming=[equal(Piecewise((y, y < 50), (y - 60, True)), 1)]).judge()


def test_the_value_of_an_index_has_its_sign():
    assert [Claim(equal(sqrt(a**2), a), over={a: [k * sqrt(2)]}).judge() for k in (1, -1)] == ["proved", "undecided"]


def test_a_closed_form_keeps_its_assumptions_at_other_values():
    where = {f: sr.load("classical-exponential").ruin()}
    assert Claim(equal(Subs(f(0), c, 2 * c), lam * mu / c / 2), where=where).judge() == "proved"
    assert not Claim(equal(Subs(f(0), c, lam * mu / 2), 2), where=where).judge()
    short, long = (Integral(f(u - x), (x, 0, end)) for end in (u, 2 * u))
    rate = 1 / mu - lam / c
    assert not Claim(equal(short, long + lam * mu / c * (1 - exp(rate * u)) / rate), where=where).judge()


def test_a_callable_captures_no_symbol_of_its_argument():
    assert not Claim(equal(f(x), 0), where={f: lambda y: Integral(y - x, (x, 0, y))}).judge()
    assert Claim(equal(f(x), x**2 / 2), where={f: lambda y: Integral(x, (x, 0, y))}).judge() == "proved"
    p = function("p", 2)
    square = matrix("Q", lambda row, column: Sum(p(row, j) * p(j, column), (j, 1, 2)), (1, 2), (1, 2))()
    product = equal(square, matrix("P", p, (1, 2), (1, 2))() ** 2)
    assert Claim(product, where={p: lambda i, j: i + 2 * j}, over={i: [1, 2], j: [1, 2]}).judge() == "proved"


def test_the_matrices_of_sympy_are_refused():
    A, B = MatrixSymbol("A", 2, 2), MatrixSymbol("B", 2, 2)
    with pytest.raises(InputError, match="use `matrix`"):
        Claim(equal(A * B, B * A)).judge()
