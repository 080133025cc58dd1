"""What Python or SymPy settles before the prover sees a claim, and what a paper says outside it."""

import sys
from functools import cache

import pytest
from sympy import Abs, Integral, KroneckerDelta, Lambda, Limit, Rational, Subs, Sum, Symbol, oo, pi, sign, sin, symbols

from symruin.proof import Claim, Paper, equal, function, sequence
from symruin.proof.prover.positivity import ANY, POSITIVE, possible_signs
from symruin.support import limits
from symruin.support.errors import InputError

(n, k), (x, y), (a, c) = symbols("n k", integer=True), symbols("x y", real=True), symbols("a c", positive=True)
u, i, f = Symbol("u", nonnegative=True), Symbol("i", integer=True, positive=True), function("f")
RATES = {(3, 7): 0}


def far(at):
    return 0 if at == 50 else 1


@pytest.mark.parametrize(
    "meaning",
    [
        lambda p, q: 0 if p == q + 1 else 1,
        lambda p, q: 0 if p + q == 9 else 1,
        lambda p, q: 1 if p != 2 * q + 5 else 0,
        lambda p, q: 0 if p == 3 and q == 4 else 1,
        lambda p, q: 0 if (p, q) == (1, 2) else 1,
        lambda p, q: 0 if p * q == 91 else 1,
        lambda p, q: RATES.get((p, q), 1),
        lambda p, q: far(p),
        lambda p, q: int(p != i + 30),
        cache(lambda p, q: int(p != q + 4)),
    ],
)
def test_a_comparison_in_a_callable_is_seen(meaning):
    before = sys.gettrace()
    verdict = Claim(equal(f(n, k), 1), where={f: meaning}).judge()
    assert verdict == "undecided" and "Piecewise" in verdict.reason and sys.gettrace() is before


def test_a_comparison_that_cannot_come_true_or_changes_nothing_does_no_harm():
    assert Claim(equal(f(n, k), 1), where={f: lambda p, q: int(p != q + 1)}, assuming=[n <= k]).judge() == "proved"
    assert Claim(equal(f(n, k), n - k), where={f: lambda p, q: 1 if p == q + 1 else p - q}).judge() == "proved"


def test_a_branch_in_the_tail_of_a_sequence_is_seen():
    terms = sequence([1], lambda at: int(at == 3000))
    assert Claim(equal(Sum(f(k), (k, 0, oo)), 1), where={f: terms}).judge() == "undecided"


@pytest.mark.parametrize(
    "claim",
    [
        Claim(equal(Sum(KroneckerDelta(i, 0), (i, 0, 3)), 1)),
        Claim(equal(Integral(Abs(u), (u, -1, 1)), 0)),
        Claim(equal(Integral(sin(pi * n) ** 2, (n, 0, 1)), 0)),
        Claim(equal(Limit(Abs(u) / u, u, 0, "-"), -1)),
        Claim(equal(Subs(Abs(u), u, -1), 1)),
        Claim(equal(f(0), 0), where={f: Lambda(a, sign(a))}),
    ],
)
def test_a_variable_that_leaves_its_declared_range_decides_nothing(claim):
    verdict = claim.judge()
    assert verdict == "undecided" and "is declared" in verdict.reason


def after(definition, statement, cited=False, variables=None):
    paper = Paper("mine", variables=variables)
    first = paper.definition("1")(lambda: Claim(definition))
    paper.claim("2")(lambda: Claim(statement, by=[first] if cited else None))
    return paper.run(paper.entries[1]).verdict


def test_a_counterexample_must_meet_the_hypotheses():
    assert after("f is increasing", f(1) >= f(0), cited=True) == "undecided"
    assert after(c > a, a / c < 1) == "undecided"
    assert after(c > a, a / c < Rational(1, 2)) == "refuted"


def test_a_range_holds_for_every_symbol_of_its_name():
    assert after(c > a, x >= 0, variables={Symbol("x"): 0}) == "proved"


@pytest.mark.parametrize(
    "slip",
    [
        lambda: Paper("mine", variables={u: -oo}),
        lambda: Paper("mine", variables={n: range(4)}),
        lambda: Paper("mine", variables=[n]),
        lambda: sequence([1], 0),
        lambda: Claim(x > 0, where=[(x, 1)]),
        lambda: Claim(x > 0, cases=[{x: 1}]),
        lambda: Claim(f(x) >= 0, where={f: lambda at: max(at, 0)}).judge(),
        lambda: Claim(f(x, y) >= 0, where={f: lambda at: 1}).judge(),
        lambda: Claim(f(3) >= 0, where={f: lambda at: [1, 2][at]}).judge(),
    ],
)
def test_a_slip_is_refused(slip):
    with pytest.raises(InputError):
        slip()


def test_the_sign_search_factors_nothing_of_a_high_degree():
    def square(degree):
        return a ** (2 * degree) - 2 * a**degree + 1

    half = limits.SYMBOLIC_DEGREE // 2
    assert (possible_signs(square(half), []), possible_signs(square(half + 1), [])) == ({0, 1}, ANY)
    assert possible_signs(1 / (a**9000 + 1), []) == POSITIVE
