"""Section 3.4: two states, (56) to (64), with the examples and their tables."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import cast

from sympy import Expr, Piecewise, Rational, Rel, Sum, Symbol

import symruin as sr
from symruin.proof import Cell, Claim, Solves, Table, equal, given
from symruin.recursions import ReinhardSnoussi

from .instances import Instance, tried
from .notation import (
    F,
    F_star,
    K,
    below_x,
    density,
    ell,
    f,
    g,
    g_,
    gamma_star,
    i,
    j,
    k,
    loss,
    m,
    p,
    paper,
    tail,
    u,
    x,
    y,
)
from .section_2 import claims_by_state, rows, whole_mass
from .section_3_1a_recursions import (
    arrival_equations,
    cycle_law,
    early_ruin_equations,
    first_step,
    first_step_equations,
    inverses,
    other_states,
    restriction,
    split_at_state_1,
)
from .section_3_1b_start import exceedances, explicit_starting_value
from .section_3_2 import AT_FIRST_DROP, first_drop, stable_below_x, stable_from_x
from .section_3_3 import joint_density_above_0, joint_density_at_0

LEAVES, RATIO = 1 - g(2, 2, 1), p(1, 2) / p(2, 1)
FOR_TWO = [inverses, rows.at(i, 2)]  # the two inverses are then 1 / (1 − g_22(1)) and 1 / p_21


def for_two(statement: Rel | list[Rel], *assuming: Rel, by: Sequence[object] | None = None) -> Claim:
    return tried(statement, equal(m, 2), *assuming, by=by, states=2)


@paper.claim("56")
def two_first_steps() -> Claim:
    """The first-step equations for two states."""
    return for_two(equal(F(i, u, x), first_step(x, last=2) + below_x(tail(i, u + 2))), by=[first_step_equations])


@paper.claim("57")
def two_arrivals() -> Claim:
    """The recursion for K_2."""
    earlier = Sum(g(2, 2, loss + 1 - ell) * K(2, ell), (ell, 0, loss - 1))
    statements = [equal(K(2, 0), g(2, 1, 1) / LEAVES), equal(K(2, loss), (g(2, 1, loss + 1) + earlier) / LEAVES)]
    return for_two(statements, by=[given(arrival_equations)[1].at({i: 2, loss: at}) for at in (0, loss)])


@paper.claim("58")
def two_early_ruins() -> Claim:
    """The recursion for F*_2, with both forms of its first value."""
    earlier = Sum(g(2, 2, u + 1 - ell) * F_star(2, ell, x), (ell, 0, u - 1))
    statements = [
        equal(F_star(2, 0, x), tail(2, 2) / LEAVES),
        equal(F_star(2, 0, x), 1 - g(2, 1, 1) / LEAVES),
        equal(F_star(2, u, x), (earlier + below_x(tail(2, u + 2))) / LEAVES),
    ]
    by = [given(early_ruin_equations).at({i: 2, u: at}) for at in (0, u)]
    return for_two(
        statements,
        by=[
            *by,
            whole_mass.at(i, 2),
            given(claims_by_state)[0].at(i, 2).sum(k, 0, 1),
            given(restriction).at(i, 2).sum(j, 1, 2),
        ],
    )


@paper.claim("59")
def state_2() -> Claim:
    """F_2 from F_1."""
    return for_two(split_at_state_1(2, x), by=[given(other_states).at(i, 2)])


@paper.claim("60")
def two_below_x() -> Claim:
    """The stable recursion for two states, for u < x."""
    return for_two(equal(F(1, u, x), first_drop(x, last=2) + AT_FIRST_DROP), u < x, by=[stable_below_x])


@paper.claim("61")
def two_from_x() -> Claim:
    """The stable recursion for two states, for u ≥ x."""
    return for_two(equal(F(1, u, x), first_drop(x, last=2)), u >= x, by=[stable_from_x])


@paper.claim("62")
def two_starting_value() -> Claim:
    """The starting value for two states.

    As transcribed, the last sum runs over r while its term has l. They are read as one index.
    """
    right = (exceedances(1) - g(1, 2, 0) * tail(2, 2) / LEAVES + RATIO * exceedances(2)) / f(0)
    return for_two(equal(F(1, 0, x), right), by=[explicit_starting_value, *FOR_TWO])


@paper.claim("62")
def two_divisor() -> Claim:
    """Its divisor f(0), written out."""
    return for_two(equal(f(0), g(1, 1, 0) + g(1, 2, 0) * K(2, 0)), by=[cycle_law])


@paper.erratum("section-3.4", kind="misprint")
def two_density_at_0() -> tuple[Claim, Claim]:
    """The two-state density f_1(0, 0, y).

    As transcribed, the middle term has g_2(u + 1), and the initial surplus u is 0 here. It must be g_2(y + 1),
    as in (50).
    """

    def formula(size: Expr) -> Rel:
        right = g_(1, y + 1) - g(1, 2, 0) * g_(2, size + 1) / LEAVES + RATIO * g_(2, y + 1)
        return equal(density(1, 0, 0, y), right / f(0))

    return for_two(formula(u), y >= 1, equal(u, 0)), for_two(formula(y), y >= 1, by=[joint_density_at_0, *FOR_TWO])


@paper.claim("section-3.4")
def two_density_above_0() -> Claim:
    """The two-state density f_1(0, x, y), for x ≥ 1."""
    right = (g_(1, x + y + 1) + RATIO * g_(2, x + y + 1)) / f(0)
    return for_two(equal(density(1, 0, x, y), right), y >= 1, by=[joint_density_above_0, *FOR_TWO])


@cache
def example(number: int) -> sr.Discrete:
    return cast(sr.Discrete, sr.load(f"reinhard-snoussi-2001-example-{number}"))


def example_mean(number: int, value: Expr) -> Claim:
    steps = example(number).transitions
    claims = {(int(each.from_), int(each.to)): each.claims for each in steps if isinstance(each.claims, tuple)}
    return Claim(equal(gamma_star, value), where=Instance(f"Example {number}", claims).where)


def table(number: int, printed_mean: str) -> Claim:
    """The printed cells against the general solver, and then against the paper's stable algorithm."""
    text = (files("symruin.derivations") / "tables" / f"reinhard-snoussi-2001-table-{number}.csv").read_text("utf-8")
    rows = list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
    model, last = example(number), max(int(row["u"]) for row in rows)
    limits = {row["x"]: int(row["x"]) if row["x"] else None for row in rows}
    solver = {name: model.ruin(surplus_max=limit - 1) if limit else model.ruin() for name, limit in limits.items()}
    algorithm = {name: ReinhardSnoussi(model).ladder(last, x=limit) for name, limit in limits.items()}
    cells = []
    for row in rows:
        state, start, limit = int(row["state"]), int(row["u"]), row["x"]
        label = f"F_{state}({start}, {limit})" if limit else f"ψ_{state}({start})"
        cells.append(
            Cell(label, row["value"], solver[limit].reference(start, state), algorithm[limit][start, state - 1])
        )
    heading = Cell("γ*", printed_mean, model.info().expected_claims)
    return Claim([Table([*cells, heading]), Table([replace(cell, true=cell.second) for cell in cells])])


@paper.claim("example-1", scope="general")
def example_1() -> Claim:
    """Example 1 has γ* = 14/19."""
    return example_mean(1, Rational(14, 19))


@paper.claim("63", "64", scope="general")
def survival_probabilities() -> Claim:
    """The survival probabilities of Example 1.

    The ruin probabilities 1 − Φ_1 and 1 − Φ_2 are put into the model's equations, which couple them, for every u.
    """
    start = Symbol("u", integer=True, nonnegative=True)
    first = 1 - Rational(1, 2) * Rational(3, 5) ** start
    second = Piecewise((0, start < 1), (1 - Rational(7, 10) * Rational(3, 5) ** (start - 1), True))
    return Claim(Solves(example(1).ruin(), [1 - first, 1 - second]))


@paper.claim("table-1", expect="confirmed")
def table_1() -> Claim:
    """Table 1: F_i(u, x) and ψ_i(u) for Example 1.

    Every cell is recomputed exactly, by the general solver and again by the paper's stable algorithm.
    """
    return table(1, "0.7368")


@paper.claim("example-2", scope="general")
def example_2() -> Claim:
    """Example 2 has γ* = 0.5 exactly."""
    return example_mean(2, Rational(1, 2))


@paper.claim("table-2", expect="confirmed")
def table_2() -> Claim:
    """Table 2: F_i(u, x) and ψ_i(u) for Example 2.

    Every cell is recomputed exactly, by the general solver and again by the paper's stable algorithm.
    """
    return table(2, "0.5")
