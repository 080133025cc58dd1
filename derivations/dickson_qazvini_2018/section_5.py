"""Section 5: ruin in finite time, its truncation, and the numbers that go with the figures."""

from collections.abc import Callable
from functools import cache

from sympy import Expr, FunctionClass, Integer, Max, Min, Piecewise, Rational, Rel, Sum, Symbol, oo

import symruin as sr
from symruin.proof import Case, Cell, Claim, Table, equal, function, given, measured

from .continuous import model, premium, state
from .instances import LARGEST_CLAIM, Instance, sticky, three_states
from .notation import G, g2, i, j, m, paper, psi_by, t, u, x
from .section_2 import by_state, chain, kernel, partial_sums
from .section_4 import FLOAT_ERROR

epsilon = Symbol("epsilon", positive=True)
kept, rough = function("g^eps", 2, r"g^\epsilon"), function("psi^eps", 1, r"\psi^{d\epsilon}")
k = function("k", 2)  # written with its argument ε, or SymPy takes k_11 for a number that it cannot compare

EPSILON = Rational(1, 100)
COARSE = 20  # the β of this section


@cache
def by_paths(instance: Instance, a: int, level: int, periods: int) -> Expr:
    """One less the mass of the paths that survive, followed forwards in time."""
    alive = {(a, level): Integer(1)}
    for _ in range(periods):
        before, alive = alive, {}
        for (now, surplus), mass in before.items():
            for b in instance.states:
                for claim, share in enumerate(instance.kernel[now, b][: surplus + 1]):
                    alive[b, surplus + 1 - claim] = alive.get((b, surplus + 1 - claim), 0) + mass * share
    return 1 - sum(alive.values())


def finite(more: Callable[[Instance], dict[Expr, object]] = lambda _: {}) -> list[Case]:
    def case(instance: Instance) -> Case:
        where = instance.where | {psi_by: lambda *point: by_paths(instance, *point)} | more(instance)
        return Case(instance.label, where=where, over={i: instance.states}, instance=True)

    return [case(sticky()), case(three_states())]


def least(holds: Callable[[int], bool]) -> int:
    """The least level at which something holds, among those from which ruin is possible in a few periods."""
    return next(level for level in range(20 * LARGEST_CLAIM) if holds(level))


def truncation(instance: Instance, as_transcribed: bool = False) -> dict[Expr, object]:
    """The truncated scheme: drop the claims beyond k_i1, and the ruin probabilities beyond k_it."""

    def tail(a: int, level: int) -> Expr:
        return sum(sum(instance.kernel[a, b][level + 1 :]) for b in instance.states)

    @cache
    def last(a: int, periods: int) -> int:
        if periods == 1:
            return least(lambda level: tail(a, level) <= EPSILON)
        if as_transcribed:
            return least(lambda level: by_paths(instance, a, level, periods - 1) >= EPSILON)
        return least(lambda level: computed(a, level, periods) <= EPSILON)

    def mass(a: int, b: int, claim: int) -> Expr:
        return instance.mass(a, b, claim) if claim <= last(a, 1) else 0

    @cache
    def computed(a: int, level: int, periods: int) -> Expr:
        if periods == 1:
            return tail(a, level)
        steps = ((b, claim) for b in instance.states for claim in range(min(level, LARGEST_CLAIM) + 1))
        return value(a, level, 1) + sum(mass(a, b, z) * value(b, level + 1 - z, periods - 1) for b, z in steps)

    def value(a: int, level: int, periods: int) -> Expr:
        return computed(a, level, periods) if level <= last(a, periods) else 0

    return {epsilon: EPSILON, k: lambda a, periods, _: last(a, periods), kept: mass, rough: value}


GRID = {u: range(5), t: range(2, 5)}


@paper.premise("theorem-5.1", "5.1")
def one_period() -> Claim:
    """Ruin in the first period.

    ψ comes from the law of the surviving paths, followed forwards.
    """
    return Claim(equal(psi_by(i, u, 1), Sum(g2(i, j, x), (x, u + 1, oo), (j, 1, m))), over=GRID, cases=finite())


@paper.claim("theorem-5.1", "5.1")
def one_period_by_G() -> Claim:
    """The second form of ruin in the first period."""
    by = [one_period, given(by_state)[1], given(partial_sums)[0], given(kernel)[0], chain]
    return Claim(equal(psi_by(i, u, 1), 1 - G(i, u)), by=by)


@paper.premise("theorem-5.1", "5.2")
def more_periods() -> Claim:
    """Ruin within t periods, by the first period.

    ψ comes from the law of the surviving paths, followed forwards, at u = 0 to 4 and t = 2 to 4.
    """
    later = Sum(g2(i, j, x) * psi_by(j, u + 1 - x, t - 1), (x, 0, u), (j, 1, m))
    return Claim(equal(psi_by(i, u, t), psi_by(i, u, 1) + later), assuming=[t > 1], over=GRID, cases=finite())


@paper.claim("5.3", expect="confirmed")
def truncated_period() -> Claim:
    """The truncated probability of ruin in one period is too low by at most ε.

    The formula of (5.3) is compared with the ψ of the paths, for ε = 1/100.
    """
    formula = Piecewise((1 - G(i, u), u <= k(i, 1, epsilon)), (0, True))
    return Claim(
        [psi_by(i, u, 1) - epsilon <= formula, formula <= psi_by(i, u, 1)], over=GRID, cases=finite(truncation)
    )


@paper.claim("5.4", expect="confirmed")
def truncated_recursion() -> Claim:
    """The limits of the truncated sum leave out only terms that are zero.

    The text defines an upper limit min(u, k_i1), and then sums to u. The two give the same value, which is that
    of the whole sum over the truncated terms. Here ε = 1/100, and k_it is as corrected in the next entry.
    """

    def up_to(top: Expr) -> Rel:
        terms = Sum(
            kept(i, j, x) * rough(j, u + 1 - x, t - 1), (x, Max(0, u + 1 - k(j, t - 1, epsilon)), top), (j, 1, m)
        )
        return equal(rough(i, u, t), Piecewise((rough(i, u, 1) + terms, u <= k(i, t, epsilon)), (0, True)))

    return Claim([up_to(u), up_to(Min(u, k(i, 1, epsilon)))], over={u: (0, 2, 4), t: [3]}, cases=finite(truncation))


@paper.erratum(
    "5.4", kind="error", changes="The truncation point k_it is defined so that it is 0, and then the error bound fails."
)
def truncation_point() -> tuple[Claim, Claim]:
    """As transcribed, the truncation point k_it is 0, and the error bound fails.

    It is the least k with ψ_i(k, t − 1) ≥ ε, but ψ falls as k grows, so every value at u > 0 is dropped. It should
    be the least k at which (5.4) gives at most ε for time t. The bounds are checked with ε = 1/100.
    """
    literal = function("psi^0", 1, r"\psi^{d0}")

    def bounds(value: FunctionClass) -> list[Rel]:
        return [psi_by(i, u, t) - 2 * t * epsilon <= value(i, u, t), value(i, u, t) <= psi_by(i, u, t)]

    cases = finite(lambda instance: truncation(instance, as_transcribed=True))
    return (
        Claim(bounds(literal), where={literal: rough}, over=GRID, cases=cases),
        Claim(bounds(rough), over=GRID | {u: range(7)}, cases=finite(truncation)),
    )


@paper.claim("5.5", expect="confirmed")
def density() -> Claim:
    """The difference quotient approximates the density of the time of ruin.

    Where the density falls, the quotient lies between its values at the two ends of the step. Both ψ and the
    density are the general solver's, for case 3 with α_1 = 0.1, β = 20, u = 0 and j = 10.
    """
    c, beta = Symbol("c", positive=True), Symbol("beta", positive=True)
    ruin, w, subject = function("ψ", 1, r"\psi"), function("w", 1), model(3, "0.1")

    def solver(time_density: bool) -> Callable[..., Expr]:
        at = cache(lambda time: subject.ruin(horizon=time, time_density=time_density))
        return cache(lambda a, level, time: measured(at(time).reference(level, int(a), 7)))

    end, start = j / (c * beta), (j - 1) / (c * beta)
    quotient = c * beta * (ruin(i, u, end) - ruin(i, u, start))
    where = {c: premium(subject), beta: COARSE, u: 0, j: 10, ruin: solver(False), w: solver(True)}
    return Claim(
        [w(i, u, end) < quotient, quotient < w(i, u, start)],
        over={i: (1, 2)},
        cases=[Case("case 3", where=where, instance=True)],
    )


def caption(number: int, case: int, level: int, *texts: str) -> None:
    def entry() -> Claim:
        values = sr.Discretisation(model(case, "0.1"), COARSE).ruin([level])[0]
        pairs = enumerate(zip(texts, values), 1)
        return Claim(Table([Cell(f"ψ_{a}({level})", text, measured(float(v), FLOAT_ERROR)) for a, (text, v) in pairs]))

    entry.__doc__ = (
        f"The ruin probabilities in the caption of Figure 5.{number}, as approximations.\n\n"
        f"They are the values of the discrete model for case {case} with β = 20. The text claims only two decimals "
        "for them as values of the continuous model."
    )
    paper.claim(f"figure-5.{number}", expect="confirmed")(entry)


caption(1, 2, 40, "0.03418", "0.03071")
caption(2, 3, 120, "0.02304", "0.02721")
caption(3, 5, 40, "0.34427", "0.33677")
caption(4, 6, 40, "0.43292", "0.47021")

ESTIMATES, LOWER_BOUNDS = ("0.559", "0.524", "0.581"), ("0.608", "0.583", "0.622")


@cache
def three_state_model(pareto: bool) -> sr.Model:
    members = [(1, (2, 1)), (1, (3, 1)), (2, (2, 1))] if pareto else [(1, (1,)), (1, (2,)), (1, (0.5,))]
    generator = [[-0.6, 0.2, 0.4], [0.1, -0.3, 0.2], [0.5, 0.3, -0.8]]
    return sr.Modulated(generator=generator, states=[state(*member) for member in members], premium=1.1355)


@paper.claim("section-5", expect="confirmed")
def three_state_premium() -> Claim:
    """The premium of the three-state examples.

    It is 1.1 times the long-run claims in a unit of time, for both sets of claim laws.
    """
    kinds = {"exponential": False, "Pareto": True}
    return Claim(Table([Cell(f"c, {name}", "1.1355", premium(three_state_model(x))) for name, x in kinds.items()]))


@paper.erratum("section-5", kind="remark")
def estimates() -> tuple[Claim, Claim]:
    """The estimates for three exponential states, read from graphs, are 0.005 to 0.006 too high.

    The text offers them only as close, but also says that the method gives at least a lower bound. It bounds the
    discrete model's ruin probability, which at β = 20 is above the true one. The certified values are compared
    at the three decimals printed, and the corrections are checked against the closed form.
    """
    ruin = three_state_model(pareto=False).ruin()
    form = ruin.closed_form()
    table = Table(
        [
            Cell(f"ψ_{a}(10)", text, ruin.reference(10, a), form.expression(a).xreplace({form.u: 10}))
            for a, text in enumerate(ESTIMATES, 1)
        ]
    )
    return Claim(table), Claim(table.corrected())


@paper.claim("section-5", expect="confirmed")
def lower_bounds() -> Claim:
    """The lower bounds for three Pareto states hold, with more than 0.02 to spare.

    ψ is the general solver's estimate.
    """
    ruin, letter = three_state_model(pareto=True).ruin(), function("ψ", 1, r"\psi")
    values = {a: measured(ruin.reference(10, a, 6)) for a in (1, 2, 3)}
    bounds = [letter(a, 10) > Rational(text) for a, text in enumerate(LOWER_BOUNDS, 1)]
    return Claim(bounds, where={letter: lambda a, _: values[a]})
