"""The proven contour and the shared hyperbola, against real integrals, residues and the inversion on a line."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
from flint import acb, acb_poly, arb
from mpmath import mp

import symruin as sr
from symruin.laws.base import measure_of
from symruin.maths.balls import ball, to_mpmath
from symruin.maths.balls.filon import Filon
from symruin.maths.balls.precision import TooWide, accuracy, working
from symruin.solvers.contour.curve import Curve
from symruin.solvers.contour.hyperbola import Hyperbola
from symruin.solvers.contour.initial import initial
from symruin.solvers.contour.solver import ContourSolver
from symruin.solvers.contour.system import System
from symruin.solvers.estimates.bromwich import Bromwich
from symruin.solvers.estimates.solvent import Solvent, by_newton
from symruin.solvers.estimates.symbol import Symbol
from symruin.solvers.problem import problem_of

CYCLE = sr.PhaseType([1, 0, 0], [[-3, 3, 0], [0, -3, 3], [1, 0, -3]])
RATIONAL = [
    sr.Exponential(2),
    sr.Erlang(3, 4),
    sr.Gamma(6, 5),
    CYCLE,
    sr.Mixture([2, -1], [sr.Exponential(n) for n in (1, 2)]),
]
OTHERS = [
    sr.Pareto("2.5", 1),
    sr.Gamma("0.4", 1),
    sr.Gamma("3.5", 4),
    sr.Mixture(["1/3", "2/3"], [sr.Pareto(3, 2), CYCLE]),
]
EVENTS = [{}, {"discount": "1/20"}, {"deficit_over": "1/2", "deficit_max": 2}, {"ruin_state": 1, "deficit_max": 1}]


def classical(claims, loading="0.1"):
    return sr.Classical(intensity=1, loading=loading, claims=claims)


def random_quantity(seed, laws):
    """Every third model is a renewal one, and some have no net profit."""
    rng = random.Random(seed)
    if seed % 3 == 2:
        model = sr.Renewal(wait=sr.Erlang(3, 3), claims=rng.choice(laws), loading=rng.choice(["0.05", 1]))
    else:
        size = 2 + seed % 3
        rates = [[F(rng.randint(1, 9), 5) * (i != j) for j in range(size)] for i in range(size)]
        model = sr.Modulated(
            generator=[[x - sum(row) * (i == j) for j, x in enumerate(row)] for i, row in enumerate(rates)],
            states=[
                sr.State(premium=rng.randint(1, 3), intensity=n, claims=rng.choice(laws)) for n in range(1, size + 1)
            ],
        )
    return model.ruin(**EVENTS[(seed + 1) % 4])


def reduced(quantity):
    problem = problem_of(quantity)
    return problem.form.reduced_for(problem.question), problem.question


def close(found, truth, digits):
    with mp.workdps(60):
        return found.digits >= digits and abs(found.value / truth - 1) < mp.mpf(10) ** (1 - digits)


def pareto_by_its_cut(u):
    """For shape 2, scale 1 and a loading of 0.1, by the trapezoidal rule in log x."""
    rho, total = mp.mpf(10) / 11, 0
    for x in (mp.exp(mp.mpf(n) / 24) for n in range(-1600, 100)):
        real, imaginary = 1 - x * mp.exp(-x) * mp.ei(x), mp.pi * x * mp.exp(-x)
        total += np.array([mp.exp(-v * x) for v in u]) * (imaginary / ((1 - rho * real) ** 2 + (rho * imaginary) ** 2))
    return total * rho * (1 - rho) / mp.pi / 24


def test_pareto_claims_against_the_integral_along_the_cut():
    u, psi = [1, 10, 1000], classical(sr.Pareto(2, 1)).ruin()
    with mp.workdps(32):
        truth = pareto_by_its_cut(u)
    found = psi.references(u, digits=25, certify=True)
    assert all(x.guarantee == "certified" and close(x, true, 25) for x, true in zip(found, truth))
    assert psi(np.arange(1001.0))[u] == pytest.approx([float(true) for true in truth], rel=2e-15, abs=0)


def test_gamma_claims_against_a_pole_and_a_cut():
    """A shape below 1 leaves one real pole and a real integral. At u = 2000 the value is 1e-53."""
    found = classical(sr.Gamma("1/2", 1)).ruin().references([2, 2000], digits=25, certify=True)
    with mp.workdps(32):
        c, drift = mp.mpf(11) / 20, mp.mpf(1) / 20
        rate = mp.findroot(lambda r: 1 / mp.sqrt(1 - r) - 1 - c * r, 0.12)
        for u, value in zip((2, 2000), found):
            cut = mp.quad(
                lambda t, u=u: 2 * mp.exp(-u * (1 + t * t)) / (1 + (t * (1 + c + c * t * t)) ** 2) * t * t,
                [0, 1, 2, 4, 8],
            )
            assert close(value, drift * (mp.exp(-rate * u) / ((1 - rate) ** -1.5 / 2 - c) + cut / mp.pi), 25)


@pytest.mark.parametrize("seed", range(6))
def test_rough_enclosures_hold_the_residues(seed):
    """At so low a precision the bounds on what is left out are most of the radius."""
    quantity, points = random_quantity(seed, RATIONAL), [(F(0), 0), (F(1, 7), 0), (F(12), 0)]
    with working(72):
        found = ContourSolver(*reduced(quantity)).enclose(points)
    with working(200):
        truth = problem_of(quantity).solver.enclose(points)
        assert all(rough.contains(true) and accuracy(rough) > 10 for rough, true in zip(found, truth))


@pytest.mark.parametrize("seed", range(3))
def test_random_models_agree_by_all_three_paths(seed):
    quantity, u = random_quantity(seed, OTHERS), np.arange(0, 40, 0.25)
    proven = quantity.references([0, 3], digits=16, certify=True)
    assert all(close(x, quantity.reference(v, digits=17).value, 16) for x, v in zip(proven, (0, 3)))
    assert quantity(u)[[0, 12]] == pytest.approx([float(x) for x in proven], rel=4e-15, abs=0)


@pytest.mark.parametrize("claims", [sr.Lognormal(0, 1), sr.Weibull("3/4", 1)], ids=repr)
def test_laws_known_by_their_densities(claims):
    psi = classical(claims).ruin(discount="1/50")
    proven = psi.reference(5, digits=12, certify=True)
    assert proven.guarantee == "certified"
    assert close(proven, psi.reference(5, digits=14).value, 12)
    assert close(proven, psi(np.arange(4, 8, 0.125))[8], 12)


DENSITIES = {
    sr.Pareto("3/2", 2): lambda x: 0.75 * (1 + x / 2) ** -2.5,
    sr.Gamma("5/2", 3): lambda x: 3 ** mp.mpf(2.5) * x**1.5 * mp.exp(-3 * x) / mp.gamma(2.5),
    sr.Lognormal(0, 1): lambda x: mp.exp(-(mp.log(x) ** 2) / 2) / x / mp.sqrt(2 * mp.pi),
    sr.Weibull(2, 1): lambda x: 2 * x * mp.exp(-x * x),
    sr.PhaseType([1, 0], [[-1, 1], [0, -1]]): lambda x: x * mp.exp(-x),
}


@pytest.mark.parametrize("law", DENSITIES, ids=repr)
@pytest.mark.parametrize("shift", [F(0), F(1, 2)])
def test_expansions_and_bounds_hold_the_turned_integral(law, shift):
    continuation, centre, step = measure_of(law).continuation, acb(-0.25, 4), acb(0, 0.25)
    with mp.workdps(16):
        way, s = mp.expj(-0.5), to_mpmath(centre + step)
        truth = way * mp.quad(lambda r: mp.exp(-s * r * way) * DENSITIES[law](float(shift) + r * way), [0, 1, 4, 30])
    with working(64):
        terms, error = continuation.expansion(centre, step, 6, shift)
        assert abs(to_mpmath(sum(terms)) - truth) < float(error) < 0.01
        assert abs(truth) < float(continuation.bound(arb(0.5), arb(0), shift))


@pytest.mark.parametrize("w", [acb(0.5, 1), acb(-3, 40), acb(0, 1e9)], ids=str)
def test_a_polynomial_times_an_exponential(w):
    with working(128):
        found = Filon(acb_poly([1, 0, 3]).coeffs())(w)
        truth = sum(z * (w * z).exp() * (4 / w - 6 * z / w**2 + 6 / w**3) for z in (1, -1))
        assert found.overlaps(truth)
        assert found.rel_accuracy_bits() > 80


def test_a_wrong_or_repeated_root_proves_nothing():
    with working(200):
        symbol = Symbol(*reduced(random_quantity(0, OTHERS)))
        system, (roots, vectors) = System(symbol), vars(by_newton(symbol, acb(ball(F(1, 20))).mid())).values()
        assert initial(system, Solvent(roots, vectors))[0, 0].rel_accuracy_bits() > 120
        for wrong in (roots[0], roots[1] + 1e-9), (roots[0], acb(0)):
            with pytest.raises(TooWide):
                initial(system, Solvent([root.mid() for root in wrong], vectors))
        with pytest.raises(TooWide):
            initial(system, Solvent(roots[:1] * 2, vectors[:1] * 2))


@pytest.mark.parametrize("event", [{"horizon": 3}, {"surplus_max": 3}], ids=str)
def test_what_the_proof_does_not_cover_is_undecided(event):
    with pytest.raises(sr.UndecidedError, match="Not by a proven contour integral: it does not cover"):
        classical(sr.Pareto(2, 1)).ruin(**event).reference(1, certify=True)


def test_a_hyperbola_that_crosses_poles_is_refused():
    """The poles for Erlang(20) claims lie on a ring, and some are near the imaginary axis."""
    quantity = classical(sr.Erlang(20, 20)).ruin()
    with working(120):
        symbol = Symbol(*reduced(quantity))
        solvent = by_newton(symbol, acb(0))
        laid = [
            Hyperbola(System(symbol), angle, 0.0, 1, 4, 30).lay([solvent.initial(symbol)] * 2, solvent.roots)
            for angle in (0.2, 0.75)
        ]
    assert laid == [True, False]


@pytest.mark.parametrize("seed", range(3))
def test_curves_of_rational_laws_match_the_residues(seed):
    quantity, u = random_quantity(seed, RATIONAL), np.append(0, np.geomspace(0.01, 300, 200))
    values, doubtful = Curve(*reduced(quantity)).quick_floats(u, 0)
    assert not doubtful.any()
    assert values == pytest.approx([float(x) for x in quantity.references(list(map(F, u)))], rel=1e-14, abs=0)


def test_many_reference_values_share_one_hyperbola(monkeypatch):
    psi, u = classical(sr.Pareto("3.5", 2)).ruin(), [F(n, 3) for n in range(60)]
    single = psi.reference(u[31], digits=32)
    monkeypatch.setattr(Bromwich, "estimates", None)
    found = psi.references(u, digits=30)
    assert {x.digits for x in found} == {30}
    assert close(found[31], single.value, 30)


def test_points_out_of_reach_of_the_hyperbola_fall_back():
    u = np.array([1e-20, *range(1, 20)])
    assert classical(sr.Pareto(2, 1)).ruin()(u)[0] == pytest.approx(10 / 11, rel=1e-15)
