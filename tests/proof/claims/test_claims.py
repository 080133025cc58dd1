"""The prover must prove what is true, and above all never prove what is false."""

import random

import pytest
from sympy import Integral, Limit, Piecewise, Rational, Sum, Symbol, cos, exp, log, oo, sin, sqrt, symbols

import symruin as sr
from symruin.maths.symbolic.normal import is_zero
from symruin.proof import Case, Claim, Root, Solves, equal, function, measured
from symruin.proof.prover.scope import Scope

a, b, c = symbols("a b c", positive=True)
x, k, u = symbols("x k u")
n = Symbol("n", integer=True, nonnegative=True)
r1, r2, r3 = (Root.of(k**3 + a * k**2 - b * k - c, k, rank) for rank in (1, 2, 3))

IDENTITIES = [
    ((a**2 - b**2) / (a + b), a - b),
    (exp(a * x) * exp(x / b), exp(x * (a * b + 1) / b)),
    ((exp(2 * x) - 1) / (exp(x) + 1), exp(x) - 1),
    (cos(x) ** 2, 1 - sin(x) ** 2),
    (sqrt(6) * (sqrt(2) + 1), 2 * sqrt(3) + sqrt(2) * sqrt(3)),
    (1 / (sqrt(a + 1) + sqrt(a)), sqrt(a + 1) - sqrt(a)),
    (sqrt(a**2 * b + a**2), a * sqrt(b + 1)),
    (r1 + r2 + r3, -a),
    (exp(r1 * x) * exp(r2 * x), exp(-(a + r3) * x)),
    (Rational(3, 5) ** (n + 1), 3**n * 5 ** (-n) * Rational(3, 5)),
    (Integral(x * exp(-a * x), (x, 0, oo)), 1 / a**2),
    (Limit(b + x * exp(-a * x), x, oo), b),
    (Sum(a**k, (k, 0, 3)), (a**4 - 1) / (a - 1)),
]


@pytest.mark.parametrize(("left", "right"), IDENTITIES)
def test_identities_are_proved_and_their_neighbours_refuted(left, right):
    assert Claim(equal(left, right)).judge() == "proved"
    assert Claim(equal(left, right * (1 + Rational(1, 10**80)))).judge() == "refuted"


@pytest.mark.parametrize(
    "difference",
    [
        sqrt(x**2) - x,
        sqrt((a - b) ** 2) - (a - b),
        sqrt(a - 9) * sqrt(b - 9) - sqrt((a - 9) * (b - 9)),
        r1 - r2,
        log(x**2) - 2 * log(x),
    ],
)
def test_branches_are_not_confused(difference):
    assert not is_zero(difference)


def test_zero_over_zero_is_no_proof():
    nothing = r1 + r2 + r3 + a
    assert Claim(equal(nothing * b / (nothing + (a + 1) ** 2 - a**2 - 2 * a - 1), 0)).judge() != "proved"


def test_inequalities_use_their_assumptions():
    assert Claim(a * c > b * c - 1, assuming=[a > b]).judge() == "proved"
    assert Claim(a > c, assuming=[a > b, b >= c]).judge() == "proved"
    assert Claim(a > c, assuming=[a >= b, b >= c]).judge() != "proved"
    verdict = Claim(a * c > b * c - 1).judge()
    point = {Symbol(name, positive=True): Rational(value) for name, value in verdict.counterexample["point"].items()}
    assert not (a * c > b * c - 1).subs(point)


@pytest.mark.parametrize("seed", range(30))
def test_proved_signs_hold_at_random_points(seed):
    rng = random.Random(seed)

    def form():
        return sum(rng.randint(-2, 3) * term for term in rng.sample([a, b, c, a * b, b * c, x, 1], 3))

    first, second = form() + 9 * a * c, form() + 9 * b * x
    target = rng.choice([first + a * second, first - second, first * second + form()])
    scope = Scope([first > 0, second >= 0])
    signs = scope.signs(target)
    for point in scope.points([a, b, c, x], 20):
        value = target.subs(point)
        assert int(bool(value > 0)) - int(bool(value < 0)) in signs


def test_a_function_is_not_taken_for_its_namesake_in_mpmath():
    psi = function("psi", 1)
    assert Claim(psi(1, 10) > Rational(1, 2), where={psi: lambda i, at: 1}).judge() == "proved"


def test_equal_measurements_do_not_cancel():
    assert Claim(a < b, where={a: measured("0.5", "0.1"), b: measured("0.5", "0.1")}).judge() == "undecided"
    assert Claim(equal(measured("0.5", "1e-15"), measured("0.5", "1e-15"))).judge().digits == 14


def test_instances_confirm_and_never_prove():
    f = function("f")
    cases = [Case("squares", where={f: lambda t: t**2}, instance=True)]
    assert Claim(equal(f(-x), f(x)), cases=cases).judge() == "confirmed"


MODEL = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(5))
TRUE = Rational(3, 5) * exp(-2 * u)


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        (TRUE, "proved"),
        (Piecewise((Rational(3, 5), u <= 0), (TRUE, u < 2), (3 / (5 * exp(u) ** 2), True)), "proved"),
        (Rational(1), "refuted"),  # solves the equations, but not the condition at infinity
        (TRUE + Rational(1, 10**80) * (1 - TRUE), "refuted"),
        (Piecewise((1, u <= 0), (TRUE, True)), "refuted"),
        (Piecewise((TRUE, u < 10**6), (0, True)), "refuted"),
        (TRUE * (log(u + 1) + log(u + 2) - log(u**2 + 3 * u + 2) + 1), "confirmed"),
    ],
)
def test_formulas_need_the_equations_and_the_boundary_conditions(formula, verdict):
    assert Claim(Solves(MODEL.ruin(), [formula])).judge() == verdict
