"""Each piece is judged where it is stated, and each function where it has a value. psi(u) is exp(-u/2) / 2."""

import random

import pytest
import sympy
from textbook import BROWNIAN, GAMBLER, LOADED, MEAN, RATE, TWO, classical

import symruin as sr
from symruin.forms.solution import U
from symruin.proof.check.pieces import is_void

HALF, ANY = classical(sr.Exponential(1), 1, premium=2), classical(sr.AnyLaw(mean="mu"))
WALK = sr.Discrete({(1, 1): ["3/4", 0, "1/4"]}, ruin="at-zero")


def judged(model, formula, **event):
    return model.ruin(**event).check(formula.replace("@", "exp(-u/2)/2"))


def outcome(model, formula, **event):
    try:
        return judged(model, formula, **event).verdict
    except sr.InputError:
        return "refused"


def cases(*rows):
    return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        # Overlaps
        (cases("@ & u <= 5", "@ + (5 - u)^+ & u >= 2"), "refuted"),
        (cases("@ & u <= 5", "@ + (2 - u)^+ & u >= 2"), "proved"),
        (cases("@ & u <= 2", "@ + 1(u = 2) & u >= 2"), "refuted"),
        ("@ for u <= 5; @ + max(5 - u, 0) for u >= 2", "refuted"),
        ("psi(u) = h(u), h(x) = " + cases("exp(-x/2)/2 & x >= 0", "7 & x = 3"), "refuted"),
        ("Piecewise((@, u <= 5), (@ + max(5 - u, 0), u >= 2))", "proved"),
        # Ranges that hold nowhere
        ("7 for u < 1 and u > 5; @ otherwise", "refused"),
        ("7 for u = 0 and for u = 1; @ otherwise", "refused"),
        (cases("7 & u = 0, u = 1", "@ & otherwise"), "refused"),
        # Ranges before their pieces
        ("for u < 1, psi(u) = 7; for u >= 1, psi(u) = @", "refuted"),
        ("For u < 1, psi(u) = @ + (u - 1)^+, and for u >= 1, psi(u) = @ + (1 - u)^+", "proved"),
        ("psi(u) = @ + (2 - u)^+, u < 5; u > 2: psi(u) = @", "refuted"),
        ("if u < 1 then psi(u) = @ else if u < 2 then psi(u) = @ + (1 - u)^+ else psi(u) = @ + (2 - u)^+", "proved"),
        ("psi(u) = @ for u < 1; otherwise psi(u) = @ + (1 - u)^+", "proved"),
        ("u < 6: psi(u) = @, and u >= 5: psi(u) = @ + (u - 6)^+", "refuted"),
        ("u < 6: psi(u) = @ \n otherwise: psi(u) = 7", "refuted"),
        ("for u < 6, psi(u) = @ \n otherwise, psi(u) = 7", "refused"),
        ("for u < 2, psi(u) = @ + 1(u < 1), for 1 <= u < 6, psi(u) = @, and for u >= 5, psi(u) = @", "refuted"),
        # A range stays in its sentence.
        ("psi(0) = 7; psi(u) = exp(-R u)/2, R = 1/2, u > 0", "refuted"),
        ("psi(u) = @ + (2 - u)^+ for u < 3; psi(u) = @ where u > 2", "undecided"),
        # The rest has the relation of what went before, and only the rest.
        ("psi(u) = @ for u < 2; psi(u) <= 1/4 otherwise", "proved"),
        ("psi(u) <= 2@ for u < 1; 2@ otherwise", "proved"),
        ("1 - psi(u) = 1 - @ for u < 1; 1 - @ otherwise", "proved"),
        ("1 - psi(u) = 1 - @ for u < 1; @ otherwise", "refuted"),
        ("psi(u) = A_u, A_u = @ + u(u - 1), u = 0, 1", "proved"),
        # Two readings
        (r"\psi(u) = @ \cos(2\pi u), u \in \mathbb{N}", "refused"),
        (r"\psi(u) = @ \frac{2e-1}{e+e-1}", "refused"),
        ("psi(u) = 5.0(-1) exp(-u/2)", "refused"),
        ("psi(u) = @ + [u/2] - floor(u/2)", "refused"),
        ("psi(u) = 1 - Phi(u)", "refused"),
        ("psi(u) = floor(3/2) @", "proved"),
        ("psi(x) = psi(y), psi(y) = exp(-y/2)/2", "refused"),
        ("psi(3) <= 1/9 + 1/1000", "proved"),
        ("psi(3) <= 1/9", "refuted"),
        # Each fails only between the usual points.
        ("psi(u) = (1 + floor(u + 1/9999) - floor(u)) @", "refuted"),
        ("psi(u) <= 1 + 10^(-4)/(u - 55.51)", "refuted"),
        ("psi(u) < (1 + (u - 777)^2) @", "undecided"),
        # A moment generating function ends at its first pole.
        ("psi(u) = -M_X(2) @", "refused"),
        ("psi(u) = M_X(1/2) @/2", "proved"),
        ("psi(u) = exp(-u/R)/R, where R > 0 solves M_X(R) = -1", "refused"),
    ],
)
def test_what_is_stated_is_judged(no_hints, formula, verdict):
    assert outcome(HALF, formula) == verdict


LIMITED = "G(u, y) = @ (1 - exp(-y))"
NORMAL = r"w(u, t) = \frac{u}{\sigma t^{3/2}} \phi(\frac{u + \mu t}{\sigma \sqrt t})"


@pytest.mark.parametrize(
    ("model", "event", "formula", "verdict"),
    [
        (HALF, {"deficit_max": "y"}, f"{LIMITED}, u >= 0; G(u, y) = 7, u >= y", "refuted"),
        (HALF, {"deficit_max": "y"}, f"{LIMITED}, u <= 2y; {LIMITED} + (2y - u)^+, u >= y", "refuted"),
        (HALF, {"deficit_max": "y"}, f"{LIMITED} + (u - 3)^+, 0 <= u, y <= 3", "refused"),
        (MEAN, {}, "psi(0) = λμ/c for c > λμ; psi(0) = 7 for c > 2λμ", "refuted"),
        (MEAN, {}, "if c > λμ then psi(0) = λμ/c else psi(0) = 1", "proved"),
        (MEAN, {}, r"\psi(0) = \cos(2\pi c) \lambda\mu/c, c = 1, 2, \dots", "refused"),
        (WALK, {}, "psi(0) = 1/2; psi(u) = 3^(-u) = (1/3)^u", "proved"),
        (TWO, {}, "psi_2(u) = (7/6)(3/5)^u, psi_1(u) = (3/5)^u/2, u >= 1", "undecided"),
        (TWO, {}, "psi_2(u) = (7/6)(3/5)^u; psi_1(u) = (3/5)^u/2, u >= 1", "refuted"),
        (WALK, {}, "psi(u) < (1/3)(1/2)^(u - 1), u >= 1", "undecided"),
        (WALK, {}, "psi(u) = 3^(-u) (1 + floor(u/37) - floor((u + 1)/37)), u >= 1", "refuted"),
        (TWO, {}, "psi_1(u) = (3/5)^u/2, and for u >= 1, psi_2(u) = (7/6)(3/5)^u", "proved"),
        (GAMBLER, {}, "For u >= 1, if p > 1/2 then psi(u) = (1/p - 1)^u else psi(u) = 1", "proved"),
        (MEAN, {}, "if c > 2λμ then psi(0) = λμ/c else if λ > 1 then psi(0) = 7", "refuted"),
        (MEAN, {}, "psi(0) = r, r = λμ/c, if c > λμ; psi(0) = 1 otherwise", "proved"),
        (WALK, {}, r"\psi(u) = \ln 3 \int_u^\infty 3^{-x} dx, u \ge 1", "refused"),
        (WALK, {}, r"\psi(u) = e^{-\ln 3\, u}, u \ge 1", "refused"),
        (WALK, {}, r"\psi(u) = e^{\ln\frac13 u}, u \ge 1", "refused"),
        (BROWNIAN, {"horizon": "t", "time_density": True}, NORMAL, "refused"),
        (RATE, {}, "psi(0) = -M_X(2β) λ/(cβ)", "refused"),
        (ANY, {}, r"\psi(0) = \lambda\mu/c + \int_0^{2\pi} e^{i(\lfloor c \rfloor - 77)x} dx", "undecided"),
        (LOADED, {}, "psi(0) = 1/(1 + θ), where θ > 0 is the safety loading and u is the initial surplus", "proved"),
        (LOADED, {}, "psi(0) = 1/(1 + θ), where θ is the premium rate", "refused"),
        (MEAN, {}, "psi(0) = 1/(1 + θ), where θ is the relative safety loading", "proved"),
        (MEAN, {}, "psi(0) = 1/(1 + θ), where θ is the safety loading", "refused"),
        (RATE, {}, "psi(0) = λm/c, where m is the mean claim size, and c is the premium rate", "proved"),
    ],
)
def test_with_symbols_and_states(no_hints, model, event, formula, verdict):
    assert outcome(model, formula, **event) == verdict


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("@ for u >= 0; 7 otherwise", "(u < 0 is not judged)"),
        (cases("@ & u >= 0", "7 & otherwise"), "(u < 0 is not judged)"),
        (cases("@ & u < 1", "@ + (1 - u)^+ & u < 2"), "not judged within the narrower range"),
        ("psi(0) = 1/2; psi(u) = @ + 1(u = 0)", "not judged within the narrower range"),
        ("psi(u) = (1 - u) M_X(u) @", "for u < 1"),
    ],
)
def test_a_verdict_names_what_it_leaves_out(formula, words):
    assert (verdict := judged(HALF, formula)) == "proved" and words in verdict.reason


def test_a_range_is_void_only_if_no_point_meets_it():
    rng, b, void = random.Random(0), sympy.Symbol("b", positive=True), 0
    for _ in range(120):
        signs = rng.choices(["<", "<=", ">", ">=", "==", "!="], k=3)
        first, *others = (sympy.Rel(U, rng.choice([1, 2, sympy.S(3) / 2, b, 2 * b]), sign) for sign in signs)
        condition, whole = first & rng.choice([sympy.And, sympy.Or])(*others), rng.random() < 0.5
        if is_void(condition, whole):
            void += 1
            places = [sympy.Rational(n, 1 if whole else 4) for n in range(3 if whole else 10)]
            assert not any(condition.xreplace({U: u, b: sympy.S(x) / 2}) for u in places for x in (1, 2, 3)), condition
    assert void > 15


@pytest.mark.parametrize("bump", [r"\binom{u}{37}\binom{37}{u}", r"\binom{5}{u-40}", r"\binom{u}{61}\binom{63}{u}"])
def test_a_binomial_is_tried_where_it_is_not_zero(bump):
    assert outcome(WALK, rf"\psi(u) = 3^{{-u}} (1 + {bump}) for u \ge 1") == "refuted"
    assert outcome(WALK, r"\psi(u) = 3^{-u} for u \ge 1") == "proved"


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("psi(u) < 1, c >= 1", "refuted"),
        ("psi(u) = exp(-(1 - 1/c) u)/c, c >= 1", "proved"),
        ("psi(u) = exp(-(1 - 1/c) u)/c, c > 1/2", "refuted"),
        ("psi(u) = exp(-(1 - 1/c) u)/c, c < 2", "proved"),
        (r"\psi(0) = \rho, 1 = \rho c, \rho \ne 1", "undecided"),
        (r"\psi(0) < 1/(1 + \theta/2), c = 1 + \theta, \theta \ge 0", "refuted"),
        (r"\psi(0) = 1/(1 + \theta), c = 1 + \theta, \theta > 0", "proved"),
        (r"\psi(0) \le 1/2, c = 1 + \theta, \theta \ge 1, \psi(0) = 1/(1 + \theta)", "proved"),
    ],
)
def test_a_condition_that_reaches_past_net_profit_is_judged_there(no_hints, text, verdict):
    assert sr.Classical(intensity=1, premium="c", claims=sr.Exponential(1)).ruin().check(text) == verdict


@pytest.mark.parametrize("states", ["0, 1, 2", "1, 2, 3, 4"])
def test_a_state_that_the_model_lacks_is_refused(states):
    with pytest.raises(sr.InputError, match="states run from 1 to 3"):
        sr.load("ng-yang-2005").ruin().check(f"psi_i(u) <= 1, i = {states}")


@pytest.mark.parametrize(("rest", "verdict"), [(0, "undecided"), (1, "proved")])
def test_a_piece_for_symbols_that_are_not_positive_is_tried(rest, verdict):
    quantity = sr.Classical(intensity=1, loading="theta", claims=sr.Exponential(1)).ruin()
    text = rf"\psi(0) = \begin{{cases}} 1/(1+\theta) & \theta > 0 \\ {rest} & \text{{otherwise}} \end{{cases}}"
    assert quantity.check(text) == verdict
