"""Closed forms and proofs for the wider models, against the literature and the certified values."""

from fractions import Fraction as F

import known_forms
import pytest
import sympy
from known_forms import KNOWN, b, beta, c, classical, lam, u, x
from sympy import Piecewise, exp
from wider import LAWS, combination

import symruin as sr
from symruin.forms.guess import Guess
from symruin.proof.prover.scope import Scope
from symruin.solvers.continuous.symbolic.equations import equations
from symruin.solvers.problem import problem_of


def unmet(quantity, *formulas):
    """The names of the equations that the formulas do not satisfy. No value is consulted."""
    problem = problem_of(quantity)
    scope = Scope([condition for condition, _ in problem.assumptions()])
    equations = problem.equations(Guess(tuple(map(sympy.sympify, formulas)), scope))
    return [name for name, value in equations if not scope.is_zero(value)]


def one(**more):
    return sr.Classical(**{"intensity": 1, "premium": 2, "claims": sr.Exponential(1), **more})


@pytest.mark.parametrize("known", KNOWN)
def test_known_formulas_are_proved_and_come_out(known):
    quantity, formula = known()
    assert not unmet(quantity, formula)
    if known not in KNOWN[:5]:  # the others are plain sums, or were just proved by this comparison
        return
    form = quantity.closed_form()
    scope = Scope(form.assumptions)
    assert all(scope.is_zero(gap) for _, gap in Guess((formula,), scope).matching([form.expression()], False))


def test_the_shapes_are_those_of_the_papers():
    A, B, k, r = sympy.symbols("A_1 B_1 k_1 r_1")
    assert known_forms.gerber()[0].closed_form().formula().args[0] == (A * exp(k * u) + B * exp(r * (u - b)), b > u)
    assert known_forms.mean_time()[0].closed_form().formula() == known_forms.mean_time()[1]
    assert "phihat(x) = lambda/(beta*(beta*c + c*x - lambda))" in known_forms.transform()[0].closed_form().export()


def test_check_proves_a_formula_that_is_stated_below_the_barrier_only():
    quantity = one(barrier="b").dividends()
    assert quantity.check("Piecewise(((4 - 2*exp(-u/2))*exp(b/2), u <= b))") == "proved"
    assert quantity.check("(4 - 2*exp(-u/2))*exp(b/2)") == "refuted"


def test_what_follows_from_a_discrete_form_is_proved():
    model, power = sr.load("reinhard-snoussi-2001-example-1"), sympy.Rational(3, 5) ** u
    second = Piecewise((1, sympy.Eq(u, 0)), (7 * power / 6, True))
    assert not unmet(model.survival(), 1 - power / 2, 1 - second)
    assert not unmet(model.ruin(start="1/2,1/2"), power / 4 + second / 2)
    assert len(unmet(model.ruin(start="1/2,1/2"), power / 4 + 7 * power / 12)) == 1


PSI, RISING = exp(-u / 2) / 2, 1 - exp(-u / 2) / 2
HELD = one(layers=[sr.Layer(above=1, dividend=2)])
BROWNIAN = sr.Classical(intensity=0, premium=1, variance=2)


@pytest.mark.parametrize(
    ("quantity", "formula", "name"),
    [
        (one().ruin(), PSI + RISING / 2, "the limit at infinity"),
        (one().ruin(), Piecewise((0, sympy.Eq(u, 1)), (PSI, True)), "continuity at u = 1"),
        (one(premium=F(1, 2)).ruin(deficit_over=1), exp(-1) + 2 * exp(u) - 1, "dies out"),
        (BROWNIAN.ruin(), 2 * exp(-u), "the value at u = 0"),
        (BROWNIAN.ruin(), Piecewise(((1 + exp(-u)) / 2, u < 1), ((1 + exp(1)) * exp(-u) / 2, True)), "slope across"),
        (one().reach(2), Piecewise((RISING, u < 2), (1, True)), "the value at the level"),
        (one().reach(2), RISING / RISING.subs(u, 2), "the value above"),
        (one(barrier=2).dividends(), Piecewise((RISING, u < 2), (RISING.subs(u, 2) + u - 2, True)), "at the barrier"),
        (one().ruin(surplus_at=1), sympy.S.Zero, "the step across"),
        (HELD.ruin(penalty="deficit"), Piecewise((PSI, u <= 1), ((1 - u) / exp(1) + PSI.subs(u, 1), True)), "held"),
    ],
)
def test_each_condition_stops_a_false_formula(quantity, formula, name):
    found = unmet(quantity, formula)
    assert any(name in each for each in found)
    assert name == "held" or len(found) == 1


@pytest.mark.parametrize("seed", [2, 37, 43, 61])
def test_our_own_forms_solve_the_equations(seed):
    quantity = combination(seed, (1,), LAWS[:3])
    assert not unmet(quantity, quantity.closed_form().expression())


@pytest.mark.parametrize(
    "quantity",
    [
        HELD.dividends(),
        one(premium=-1, layers=[sr.Layer(above=1, premium=2)]).ruin(),
        one(layers=[sr.Layer(above=1, dividend=3)]).dividends(),
        one(premium=0, gains=sr.Gains(intensity=2, sizes=sr.Exponential(1))).ruin(surplus_max=1),
        one(intensity=0, premium=-1, barrier=1, gains=sr.Gains(intensity=2, sizes=sr.Exponential(1))).dividends(),
        sr.Renewal(wait=sr.Erlang(2, 2), claims=sr.Exponential(1), premium=2, barrier=1).dividends(),
    ],
)
def test_where_the_surplus_rests_or_turns(quantity):
    formula = quantity.closed_form().expression()
    assert not unmet(quantity, formula)
    for at in (0, 1, 2):
        assert complex(formula.xreplace({u: sympy.Integer(at)})) == pytest.approx(float(quantity.reference(at)))


def test_the_time_at_rest_before_ruin_counts():
    """From u, 1 + Poisson(u − 1) claims lead to the surplus 1, and one more to ruin. Each takes a mean time of 1."""
    quantity = one(premium=0).ruin(surplus_at=1, time_moment=1)
    assert quantity.closed_form().expression().subs(u, 2) == 3 / exp(1)
    assert float(quantity.reference(2)) == pytest.approx(float(3 / exp(1)))


def test_interest_enters_the_equations():
    model = sr.Classical(intensity=0, premium=1, interest=1, barrier=1)
    dividends = u + 1  # (c + r u)^(δ/r), scaled to a slope of 1
    for discount in (1, 2):
        problem, scope = problem_of(model.dividends(discount=discount)), Scope([])
        found = equations(problem.form, problem.question, Guess((dividends,), scope))
        assert all(scope.is_zero(value) for _, value in found) == (discount == 1)


def test_equations_with_many_solutions_prove_nothing():
    model = sr.Classical(intensity=0, premium=1, layers=[sr.Layer(above=1, dividend=1)])
    with pytest.raises(sr.UndecidedError, match="many solutions"):
        unmet(model.reach(2), Piecewise((F(1, 2), u < 2), (1, True)))


def test_each_form_carries_the_assumptions_that_it_needs():
    a, R = sympy.symbols("a R", positive=True)
    profit, threshold = (c * beta - lam) / beta > 0, classical(layers=[sr.Layer(above="b", premium="a")])
    for quantity, expected in [
        (classical(barrier="b").dividends(), []),
        (classical().ruin(claim_factor="R"), [1 - R > 0]),
        (classical().ruin(discount="delta", given_ruin=True), [profit]),
        (classical().ruin(penalty="exp(a*deficit)"), [profit, beta - a > 0]),
        (classical().ruin(penalty="exp(a*deficit)", deficit_max=1, discount=1), []),
        (threshold.ruin(surplus_max="x", discount=1), [x - b > 0]),
    ]:
        assert [condition for condition, _ in problem_of(quantity).assumptions()] == expected


@pytest.mark.parametrize(
    "quantity",
    [
        one().ruin(penalty="exp(deficit)"),
        one().ruin(penalty="exp(0.9*deficit)", parisian=1),
        one(premium=1).ruin(time_moment=1),
        one(layers=[sr.Layer(above=1, dividend=F(1, 2))]).dividends(),
    ],
)
def test_an_infinite_value_has_no_form(quantity):
    with pytest.raises((sr.InputError, sr.UndecidedError), match="infinite"):
        quantity.closed_form()
