"""Random statements of known truth: no false one is proved or confirmed, and no true one refuted."""

import operator

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sympy import Derivative, Eq, Integral, Limit, Rational, Rel, Subs, Sum, Symbol, exp, oo

import symruin as sr
from symruin.proof import Cell, Claim, Table, function

SEEDED = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))

# A line's relation to 0 changes only at its root, a whole number within 3. So these values settle it on all the reals.
GRID = [Rational(k, 2) for k in range(-12, 13)]
DOMAINS = {
    "real": lambda v: True,
    "positive": lambda v: v > 0,
    "negative": lambda v: v < 0,
    "nonnegative": lambda v: v >= 0,
    "nonpositive": lambda v: v <= 0,
    "nonzero": lambda v: v != 0,
    "integer": lambda v: v.q == 1,
    "odd": lambda v: v % 2 == 1,
    "even": lambda v: v % 2 == 0,
}
RELATIONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
t, k, f = Symbol("t", positive=True), Symbol("k", integer=True), function("f")
SPELLINGS = [
    lambda e: e,
    f,
    lambda e: Integral(2 * t * e, (t, 0, 1)),
    lambda e: Integral(e * exp(-t), (t, 0, oo)),
    lambda e: Sum(e * k / 3, (k, 1, 2)),
    lambda e: Sum(e / 2**k, (k, 1, oo)),
    lambda e: Limit((e * t + t**2) / t, t, 0),
    lambda e: Limit(e + exp(-t), t, oo),
    lambda e: Subs(Derivative(e * f(t) + t**2, t), t, 0),
]
roots, relations = st.integers(-3, 3), st.sampled_from(sorted(RELATIONS))


def assert_sound(build, values, holds):
    try:
        verdict = build().judge()
    except sr.InputError:
        return
    assert values, "a claim about nothing was judged"
    assert verdict != "refuted" if all(map(holds, values)) else not verdict


@settings(SEEDED, max_examples=80)
@given(
    st.sampled_from(sorted(DOMAINS)),
    st.tuples(relations, roots),
    st.none() | st.tuples(relations, roots),
    st.sampled_from(SPELLINGS),
    st.sampled_from(["itself", "namesake", "equation", "meaning", "range"]),
    st.sampled_from([list, iter]),
)
def test_lines_under_assumptions(domain, stated, assumed, spell, naming, container):
    x = Symbol("x", **{domain: True})
    name = {"namesake": Symbol("x"), "equation": Symbol("w"), "meaning": Symbol("y")}.get(naming, x)
    values = [v for v in GRID if DOMAINS[domain](v)][:: 5 if naming == "range" else 1]
    over = {x: container(values)} if naming == "range" else {}
    assuming = [Rel(x, 50, "<", evaluate=False)] + [Eq(name, x, evaluate=False)] * (naming == "equation")
    if assumed:
        assuming.append(Rel(name, assumed[1], assumed[0], evaluate=False))
        values = [v for v in values if RELATIONS[assumed[0]](v, assumed[1])]
    where = {f: lambda e: e} | ({name: x} if naming == "meaning" else {})
    statement = Rel(spell(name - stated[1]), 0, stated[0], evaluate=False)
    assert_sound(
        lambda: Claim(container([statement]), where=where, assuming=container(assuming), over=over),
        values,
        lambda v: RELATIONS[stated[0]](v, stated[1]),
    )


@settings(SEEDED, max_examples=30)
@given(st.sampled_from(sorted(DOMAINS)), roots, st.tuples(relations, roots), st.integers(0, 1))
def test_a_limit_that_jumps(domain, jump, assumed, claimed):
    x = Symbol("x", **{domain: True})
    statement = Eq(Limit(t / (t + x - jump), t, 0), claimed, evaluate=False)
    assert_sound(
        lambda: Claim(statement, assuming=[Rel(x, assumed[1], assumed[0], evaluate=False)]),
        [v for v in GRID if DOMAINS[domain](v) and RELATIONS[assumed[0]](v, assumed[1])],
        lambda v: int(v == jump) == claimed,
    )


@settings(SEEDED, max_examples=40)
@given(st.integers(1, 996), st.integers(0, 12), st.sampled_from([0, 0, 3, -3, 40]))
def test_printed_cells(top, places, units_off):
    true = Rational(top, 997)
    units = round(true * 10**places) + units_off
    verdict = Claim(Table([Cell("a", f"{units}e-{places}", true)])).judge()
    assert verdict == ("refuted" if units_off else "confirmed" if units >= 10 else "undecided")
