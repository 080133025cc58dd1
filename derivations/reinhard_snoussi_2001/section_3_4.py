"""Section 3.4: two states, (56) to (64), with the examples and their tables."""

import csv
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from sympy import Piecewise, Rational, Sum, Symbol, oo, sympify

import symruin as sr
from symruin.proof import Cell, Claim, Solves, Table, equal
from symruin.recursions import ReinhardSnoussi

from .model import Law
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
    k,
    loss,
    p,
    paper,
    r,
    tail,
    u,
    v,
    x,
    y,
)
from .section_3_1a_recursions import first_step, on_losses, split_at_state_1
from .section_3_1b_start import exceedances
from .section_3_2 import first_drop, ruin_at_first_drop
from .settings import claim_law, from_x, in_general, instance, on_instances, under, whole_range

TWO = (2,)
LEAVES = 1 - g(2, 2, 1)
RATIO = p(1, 2) / p(2, 1)


@paper.transcription("56")
def first_step_equations() -> Claim:
    """The first-step equations for two states."""
    right = first_step(x, last=2) + below_x(Sum(g_(i, k), (k, u + 2, oo)))
    return on_instances(equal(F(i, u, x), right), states=TWO)


@paper.claim("57", expect="confirmed")
def arrival_recursion() -> Claim:
    """The recursion for K_2.

    K_2 comes from the absorbing chain, for d up to 6.
    """
    earlier = Sum(g(2, 2, loss + 1 - ell) * K(2, ell), (ell, 0, loss - 1))
    return on_losses(
        [equal(K(2, 0), g(2, 1, 1) / LEAVES), equal(K(2, loss), (g(2, 1, loss + 1) + earlier) / LEAVES)], TWO
    )


@paper.claim("58")
def early_ruin_from_0() -> Claim:
    """F*_2(0, x), in both of its forms.

    F*_2 comes from the absorbing chain.
    """
    forms = [tail(2, 2) / LEAVES, 1 - g(2, 1, 1) / LEAVES]
    return in_general([equal(F_star(2, 0, x), form) for form in forms], TWO)


@paper.claim("58", expect="confirmed")
def early_ruin_recursion() -> Claim:
    """The recursion for F*_2."""
    earlier = Sum(g(2, 2, u + 1 - ell) * F_star(2, ell, x), (ell, 0, u - 1))
    return on_instances(equal(F_star(2, u, x), (earlier + below_x(tail(2, u + 2))) / LEAVES), states=TWO)


@paper.claim("59", expect="confirmed")
def state_2() -> Claim:
    """F_2 from F_1."""
    return on_instances(split_at_state_1(2, x), states=TWO)


@paper.claim("60", expect="confirmed")
def stable_below_x() -> Claim:
    """The stable recursion for two states, for u < x."""
    return on_instances(equal(F(1, u, x), first_drop(x, last=2) + ruin_at_first_drop()), under, states=TWO)


@paper.claim("61", expect="confirmed")
def stable_from_x() -> Claim:
    """The stable recursion for two states, for u ≥ x."""
    return on_instances(equal(F(1, u, x), first_drop(x, last=2)), from_x, states=TWO)


@paper.claim("62")
def starting_value() -> Claim:
    """The starting value for two states, with f(0) written out.

    As transcribed, the last sum runs over r while its term has l. They are read as one index. The true value
    comes from the balance of flows.
    """
    right = exceedances(1, ell) - g(1, 2, 0) * Sum(g_(2, v), (v, 2, oo)) / LEAVES + RATIO * exceedances(2, r)
    return in_general(equal(F(1, 0, x), right / (g(1, 1, 0) + g(1, 2, 0) * K(2, 0))), TWO)


@paper.erratum("section-3.4", kind="misprint")
def joint_density_at_0() -> tuple[Claim, Claim]:
    """The two-state density f_1(0, 0, y).

    As transcribed, the middle term has g_2(u + 1), and the initial surplus u is 0 here. It must be g_2(y + 1),
    as in (50).
    """

    def formula(size: Any) -> Any:
        right = g_(1, y + 1) - g(1, 2, 0) * g_(2, size + 1) / LEAVES + RATIO * g_(2, y + 1)
        return equal(density(1, 0, 0, y), right / f(0))

    correction = in_general(formula(y), TWO)
    return replace(correction, statement=formula(u), over={u: [0]}, cases=[whole_range(instance(2))]), correction


@paper.claim("section-3.4")
def joint_density_above_0() -> Claim:
    """The two-state density f_1(0, x, y), for x ≥ 1."""
    return in_general(equal(density(1, 0, x, y), (g_(1, x + y + 1) + RATIO * g_(2, x + y + 1)) / f(0)), TWO)


@cache
def example(number: int) -> Any:
    return sr.load(f"reinhard-snoussi-2001-example-{number}")


def mean_claims(number: int, value: Any) -> Claim:
    claims = {(step.from_, step.to): list(map(sympify, step.claims)) for step in example(number).transitions}
    return Claim(equal(gamma_star, value), where=claim_law(Law(f"Example {number}", claims)))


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
    return mean_claims(1, Rational(14, 19))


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
    return mean_claims(2, Rational(1, 2))


@paper.claim("table-2", expect="confirmed")
def table_2() -> Claim:
    """Table 2: F_i(u, x) and ψ_i(u) for Example 2.

    Every cell is recomputed exactly, by the general solver and again by the paper's stable algorithm.
    """
    return table(2, "0.5")
