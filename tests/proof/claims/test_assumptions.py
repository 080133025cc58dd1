"""Whatever a claim is given is used or refused, and the gate stops a prover that has gone wrong."""

from fractions import Fraction

import pytest
from sympy import (
    Abs,
    Derivative,
    Eq,
    Ge,
    Gt,
    I,
    Integral,
    Limit,
    Max,
    Ne,
    Rational,
    Subs,
    Sum,
    Symbol,
    exp,
    oo,
    sqrt,
    symbols,
)

import symruin as sr
from symruin.proof import Case, Cell, Claim, Root, Solves, Table, equal, function, indexed, measured
from symruin.proof.prover import meaning
from symruin.proof.prover.scope import Scope

lam, mu, c, s, a, b = symbols("lambda mu c s a b", positive=True)
u, p, q = symbols("u p q", nonnegative=True)
x, y, i, j = symbols("x y i j")
n = Symbol("n", integer=True, nonnegative=True)
odd, even, minus = Symbol("m", odd=True), Symbol("m", even=True), Symbol("k", negative=True)
f, psi = function("f"), function("psi")
RUIN = sr.load("classical-exponential").ruin()
FORM = RUIN.closed_form()
r1, r2 = (Root.of(x**3 + x + a, x, rank) for rank in (2, 3))


def ruin_formula(lam, mu, c):
    return lam * mu / c * exp(-(1 / mu - lam / c) * u)


def outcome(build):
    try:
        return build().judge().verdict
    except sr.InputError:
        return "refused"


CLAIMS = [
    (lambda: Claim(equal(Limit(s / (s + c - lam * mu), s, 0), 0), assuming=[Eq(c, lam * mu)]), "refuted"),
    (lambda: Claim(equal(Limit(s / (s + c - lam * mu), s, 0), 1), assuming=[Eq(c, lam * mu)]), "proved"),
    (lambda: Claim(equal(Limit(s / (s + a - b), s, 0), 0)), "refuted"),
    (lambda: Claim(equal(Limit(s / (s + a - b), s, 0), 0), assuming=[a > b]), "proved"),
    (lambda: Claim(equal(Limit(s / (s + a - b), s, 0), 0), assuming=[Ne(a, b)]), "proved"),
    (lambda: Claim(equal(Limit(s / (s + a**2 - 2), s, 0), 0)), "undecided"),
    (lambda: Claim(equal(Limit(s / (s + p), s, 0), 0)), "refuted"),
    (lambda: Claim(equal(Limit(s / (s + a - b), s, 0), 0), assuming=[a >= b, b >= a]), "refuted"),
    (lambda: Claim(equal(Limit(f(s), s, 0, "-"), -1), where={f: lambda t: Abs(t) / t}), "proved"),
    (lambda: Claim(equal(Limit(x / (1 + x), x, -oo), 1)), "proved"),
    (lambda: Claim(equal(Integral(exp((a - b) * x), (x, 0, 1)), 1), assuming=[Eq(a, b)]), "proved"),
    (lambda: Claim(equal(Integral(f(s), (s, -1, 1)), 0), where={f: Abs}), "undecided"),
    (lambda: Claim(equal(Subs(f(x), x, x + 1), x + 1), where={f: lambda t: t}), "proved"),
    (lambda: Claim(equal(Subs(Derivative(f(x), x), x, 0), 1), where={f: lambda t: Max(t, 0)}), "undecided"),
    (lambda: Claim(equal(Sum(Limit(s / (s + j - 5000), s, 0), (j, 0, oo)), 0)), "undecided"),
    (lambda: Claim(x >= 1, assuming=[Eq(y, sqrt(x - 1))]), "undecided"),
    (lambda: Claim(equal(Limit(Integral(exp(-x), (x, 0, s)), s, oo), 2)), "refuted"),
    (lambda: Claim(equal(a, 2), where={a: 1 - 20 * b}), "refuted"),
    (lambda: Claim(a * b + 1 > b, where={a: 1 - b}, assuming=[Gt(b, 0, evaluate=False)]), "undecided"),
    (lambda: Claim(equal(Derivative(y, x), 0), where={y: x**2}), "refused"),
    (lambda: Claim(equal(Integral(Symbol("s"), (s, 0, 2)), 2)), "proved"),
    (lambda: Claim(exp(minus * u) <= 1), "proved"),
    (lambda: Claim(minus * a < b), "refused"),  # SymPy has already made it True
    (lambda: Claim(minus**2 - minus * x**2 > -(x**2)), "proved"),
    (lambda: Claim(p <= 1, assuming=[Eq(p + q, 1)]), "proved"),
    (lambda: Claim(p < 1, assuming=[Eq(p + q, 1)]), "refuted"),
    (lambda: Claim(equal(a, b), assuming=[Eq(a + b, -1)]), "refused"),
    (lambda: Claim(odd**4 >= odd**2), "undecided"),
    (lambda: Claim(Ne(even, 1 + 2 * n, evaluate=False)), "undecided"),
    (lambda: Claim(x * (x - 1) >= 0, assuming=[Eq(x, n)]), "undecided"),
    (lambda: Claim(Symbol("m", integer=True) >= 0), "refuted"),
    (lambda: Claim(equal(Symbol("a"), a)), "proved"),
    (lambda: Claim(Symbol("a") > 1, assuming=[a > 2]), "proved"),
    (lambda: Claim(equal(a, 2), where={Symbol("a"): 2}), "proved"),
    (lambda: Claim(equal(odd, even)), "refused"),
    (lambda: Claim(equal(f(1), a), where={f: lambda _: Symbol("a")}), "proved"),
    (lambda: Claim(Gt(f(1), 0), where={f: lambda _: a}, assuming=[Symbol("a") < 1]), "proved"),
    (lambda: Claim(equal(x, 1), where={x: y, y: x}), "refused"),
    (lambda: Claim(n < 3, over={Symbol("n"): range(3)}), "proved"),
    (lambda: Claim(y < 3, where={y: n}, over={n: range(3)}), "proved"),
    (lambda: Claim(Ne(i, j), assuming=[i < j], over={i: (1, 2), j: (1, 2)}), "proved"),
    (lambda: Claim(i > 9, assuming=[i > 5], over={i: (1, 2)}), "refused"),
    (lambda: Claim(n < 3, over={n: [-1]}), "refused"),
    (lambda: Claim([equal(n + n, 2 * n), equal(n, n + 1)], over={n: iter(range(3))}), "refuted"),
    (lambda: Claim([equal(a, a), equal(n, n + 1)], over={n: []}), "refused"),
    (lambda: Claim(iter([a > 1]), assuming=iter([a > 2]), cases=iter([Case("one"), Case("two")])), "proved"),
    (lambda: Claim(Gt(x, 0), where={x: 1 + sqrt(-3)}), "undecided"),
    (lambda: Claim(Ge(x, y), where={x: a + I, y: I}), "undecided"),
    (lambda: Claim(Ge(x, x, evaluate=False), where={x: sqrt(a - 1)}), "undecided"),
    (lambda: Claim(r1**2 >= 0, assuming=[r1 * r2 > 0]), "undecided"),
    (lambda: Claim(Symbol("z", complex=True) ** 2 >= 0), "undecided"),
    (lambda: Claim(Solves(RUIN, [ruin_formula(*symbols("lambda mu c"))])), "proved"),
    (lambda: Claim(Solves(RUIN, iter([ruin_formula(lam, mu, c)])), where={c: 2}), "proved"),
    (lambda: Claim(Solves(RUIN, [ruin_formula(lam, mu, c)]), over={mu: (1, 2)}), "proved"),
    (lambda: Claim(Solves(RUIN, [ruin_formula(lam, mu, c)]), assuming=[u > 1]), "proved"),
    (lambda: Claim(equal(psi(0), lam * mu / c), where={psi: RUIN}), "proved"),
    (lambda: Claim(psi(0) < 1, where={psi: (FORM, 1)}), "proved"),
    (lambda: Claim(psi(-1) > 0, where={psi: FORM}), "undecided"),
    (lambda: Claim(equal(psi(1, 0), lam * mu / c), where={psi: FORM}, assuming=[c < lam * mu]), "refused"),
    (
        lambda: Claim(
            equal(psi(0), lam * mu / c),
            where={psi: lambda at: FORM.expression().subs(FORM.u, at)},
            assuming=[c < lam * mu],
        ),
        "refused",
    ),
    (lambda: Claim(Table([Cell("a", "0", Fraction(10, 11))])), "undecided"),
    (lambda: Claim(Table([Cell("a", "0.9", Fraction(10, 11))])), "undecided"),
    (lambda: Claim(Table(iter([Cell("a", 0.909, Fraction(10, 11))]))), "confirmed"),
    (lambda: Claim(Table([Cell("a", 0.1 + 0.2, Fraction(3, 10))])), "confirmed"),
    (lambda: Claim(Table([Cell("a", "0.3000000000100", Fraction(3, 10))])), "refuted"),
    (lambda: Claim(Table([Cell("a", "nan", Fraction(3, 10))])), "refused"),
    (lambda: Claim(Table([Cell("a", "1.00", 1 + I)])), "refused"),
    (lambda: Claim(Table([Cell("a", "0.500", measured("0.5", "0.1"))])), "undecided"),
]


@pytest.mark.parametrize(("build", "expected"), CLAIMS)
def test_nothing_given_is_dropped(build, expected):
    assert outcome(build) == expected


def test_a_verdict_names_what_it_covers():
    claim = Claim(psi(0) + x**2 < n + x**2 + 1, where={psi: RUIN}, assuming=[mu < 2], over={n: range(9)})
    for words in ("real x", "lambda > 0", "mu < 2", "n in {0, ..., 8}", str(FORM.assumptions[0])):
        assert words in claim.judge().reason


@pytest.mark.parametrize(
    ("routine", "term", "true"),
    [
        ("integral", Integral(exp(-a * x), (x, 0, oo)), 1 / a),
        ("integral", Integral(x**2, (x, 0, a)), a**3 / 3),
        ("geometric_sum", Sum(Rational(1, 3) ** n, (n, 0, oo)), Rational(3, 2)),
        ("limit_at_infinity", Limit(a + exp(-x), x, oo), a),
    ],
)
def test_the_gate_stops_a_faulty_operation(monkeypatch, routine, term, true):
    sound = getattr(meaning, routine)
    monkeypatch.setattr(meaning, routine, lambda *arguments: 2 * sound(*arguments))
    assert Claim(equal(term, true)).judge() == "undecided"
    assert Claim(equal(term, 2 * true)).judge() == "undecided"


def test_the_gate_tries_a_proof_at_the_edges(monkeypatch):
    monkeypatch.setattr(Scope, "signs", lambda *_: frozenset({1}))
    assert Claim(a > b, assuming=[a >= b]).judge() == "undecided"
    assert Claim(Gt(p, 0)).judge() == "undecided"


def test_the_gate_checks_a_counterexample_against_the_assumptions(monkeypatch):
    monkeypatch.setattr(Scope, "_completed", lambda _, point: point)
    assert Claim(exp(a) > 10**6, assuming=[a > 10**6]).judge() == "undecided"


def test_a_meaning_must_have_the_sign_and_the_kind_of_its_symbol():
    (p, q), whole = symbols("p q", positive=True), Symbol("N", integer=True)
    absolute = equal(Abs(p), 1 - q)  # SymPy drops the bars at once
    assert Claim(absolute, where={p: 1 - q}).judge() == "undecided"
    assert Claim(absolute, where={p: 1 - q}, assuming=[q < 1]).judge() == "proved"
    assert Claim(equal(Abs(p), -1), where={p: -1}).judge() == "undecided"
    assert Claim(equal((-1) ** (2 * whole) * whole, q), where={whole: q}).judge() == "undecided"


def test_a_value_that_a_closed_form_does_not_cover_is_not_left_out():
    psi, (lam, mu, c) = function("psi"), symbols("lambda mu c", positive=True)
    where = {psi: sr.load("classical-exponential").ruin(), mu: 3, c: 9}

    def judged(*assuming):
        return Claim(equal(3 * psi(0), lam), where=where, over={lam: [1, 6]}, assuming=assuming).judge()

    assert judged() == "undecided" and "lambda = 6" in judged().reason
    assert judged(lam < 3) == "proved"


def test_a_value_without_net_profit_is_not_left_out_of_solves():
    (lam, mu, c), (a, u) = symbols("lambda mu c", positive=True), symbols("a u", nonnegative=True)
    formula = Solves(sr.load("classical-exponential").ruin(), [lam * mu / c * exp(-(1 / mu - lam / c) * u)])
    assert not Claim(formula, where={c: a * lam * mu}, over={a: [2, Fraction(1, 2)]}).judge()


def test_an_assumption_on_an_index_may_be_meant_for_all_its_values():
    alpha, i = indexed("alpha"), Symbol("i", integer=True)

    def judged(least):
        return Claim(alpha(1) + alpha(2) > least, assuming=[alpha(i) > 1], over={i: [1, 2]}).judge()

    assert (judged(2), judged(3)) == ("undecided", "refuted")


@pytest.mark.parametrize(
    "meaning",
    [
        lambda a, b: 0 if a == 0 else 1,
        lambda a, b: 0 if b == 1000 else 1,
        lambda a, b: 1 - int(a == b),
        lambda a, b: {7: 0}.get(a, 1),
        lambda a, b: 0 if a % 2 == 0 else 1,
    ],
)
def test_a_callable_that_branches_in_python_is_not_taken_for_one_branch(meaning):
    f, (n, k) = function("f"), symbols("n k", integer=True)
    verdict = Claim(equal(f(n, k), 1), where={f: meaning}).judge()
    assert verdict == "undecided" and "Piecewise" in verdict.reason


def test_a_branch_that_the_assumptions_rule_out_does_no_harm():
    f, n = function("f"), Symbol("n", integer=True)
    assert Claim(equal(f(n), n), where={f: lambda at: 5 if at == 0 else at}, assuming=[n > 0]).judge() == "proved"
