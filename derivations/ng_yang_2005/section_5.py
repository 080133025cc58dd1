"""Section 5: the numerical example."""

import csv
from functools import cache
from importlib.resources import files

from sympy import (
    Expr,
    Rational,
    Sum,
    Symbol,
    exp,
    sympify,
)

import symruin as sr
from symruin.proof import Cell, Claim, Table, equal, function, measured

from .notation import (
    STATES,
    beta,
    density,
    example,
    i,
    letters,
    mu,
    paper,
    pi,
    x,
)
from .section_2 import narrowed
from .section_3 import (
    adjustment,
)


@paper.claim("section-5", scope="general")
def stationary_law() -> Claim:
    """The example's stationary law, expected claims and loading.

    The claim density of state 3 is also compared with the model's.
    """
    loading, b = Symbol("loading"), function("b", 1)
    shares = (Rational(9, 28), Rational(3, 28), Rational(4, 7))
    statements = [
        equal(b(3, x), Rational(3, 4) * exp(-x) + exp(-2 * x) / 2),
        *(equal(pi(n), share) for n, share in zip(STATES, shares)),
        equal(Sum(pi(i) * beta(i) * mu(i), (i, 1, 3)), Rational(7, 8)),
        equal(loading, Rational(1, 7)),
    ]
    where = {loading: example().info().loading, b: lambda n, at: density(example().states[n - 1].claims, at)}
    return Claim(statements, where=letters(example()) | where)


@paper.claim("section-5", expect="confirmed")
def coefficient_and_eigenvector() -> Claim:
    """The example's adjustment coefficient γ and eigenvector h.

    The true values are the Lundberg solver's certified ones.
    """
    theory, (rate, vector) = sr.Lundberg(example()), adjustment()
    printed = zip(STATES, ("0.989849", "1.194539", "0.969234"), theory.eigenvector(), vector)
    cells = [Cell(f"h_{n}", text, value, exact) for n, text, value, exact in printed]
    return Claim(Table([Cell("γ", "0.038215", theory.coefficient(), rate), *cells]))


@cache
def rows() -> list[dict[str, str]]:
    text = files("symruin.derivations").joinpath("tables/ng-yang-2005-tables.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


@cache
def bounding(deficit: Expr) -> sr.Lundberg:
    return sr.Lundberg(example(), deficit_max=deficit)


@cache
def factors(deficit: Expr) -> dict[str, Expr]:
    """The two bounds over h_i exp(−γu), with the extremes in closed form.

    An exponential law of rate r has the constant ratio (1 − exp(−ry))(1 − γ/r). That of a mixture moves monotonely
    from its value at v = 0 to the constant of its slowest part.
    """
    (rate, vector), values = adjustment(), []
    for state, weight in zip(example().states, vector):
        law = state.claims
        parts = list(zip(law.weights, law.parts)) if isinstance(law, sr.Mixture) else [(1, law)]
        terms = sorted((1 / sympify(part.mean), sympify(share)) for share, part in parts if part)
        for kept in (terms, terms[:1]):
            top = sum(share * (1 - exp(-r * deficit)) for r, share in kept)
            values.append(top / sum(share * r / (r - rate) for r, share in kept) / weight)
    lower, *_, upper = sorted(dict.fromkeys(values), key=float)
    return {"lower": lower, "upper": upper}


def cell(row: dict[str, str], column: str, surplus: int | None = None) -> Cell:
    """One printed number, recomputed at the table's own surplus unless another is given."""
    at, state, deficit = int(row["u"]) if surplus is None else surplus, int(row["state"]), Rational(row["y"])
    label = f"table {row['table']}, u = {at}, i = {state}, y = {row['y']}, {column}"
    if column == "value":
        return Cell(label, row[column], narrowed(example(), deficit_max=deficit).reference(at, state))
    rate, vector = adjustment()
    solver = measured(getattr(bounding(deficit).bounds(at, state), column), "2e-8")  # it gives 8 digits
    return Cell(label, row[column], solver, vector[state - 1] * exp(-rate * at) * factors(deficit)[column])


def column_of(column: str, tables: str, surplus: int | None = None) -> Table:
    return Table([cell(row, column, surplus) for row in rows() if row["table"] in tables])


def with_correction(table: Table) -> tuple[Claim, Claim]:
    return Claim(table), Claim(table.corrected())


@paper.claim("section-5", expect="confirmed")
def values() -> Claim:
    """The values of F_i(u, ∞, y) in all four tables.

    Each is compared with the general solver's certified value.
    """
    return Claim(column_of("value", "1234"))


@paper.erratum(
    "section-5",
    kind="error",
    changes="The bounds in the first table are those for u = 2, beside values for u = 1. They are about 4% too low.",
)
def first_lower_bounds() -> tuple[Claim, Claim]:
    """The lower bounds in the first table are those for u = 2.

    The table's heading and values are for u = 1. The bound 0.37310 at y = 6 fits neither surplus. The Lundberg solver
    recomputes them, and the corrections are checked by Theorem 2 with its extremes in closed form.
    """
    return with_correction(column_of("lower", "1"))


@paper.erratum("section-5", follows=first_lower_bounds)
def first_upper_bounds() -> tuple[Claim, Claim]:
    """The upper bounds in the first table are those for u = 2.

    They are recomputed and checked like the lower bounds.
    """
    return with_correction(column_of("upper", "1"))


@paper.claim("section-5", expect="confirmed")
def first_bounds_at_two() -> Claim:
    """The first table's bounds are those for u = 2, apart from the lower bound at y = 6.

    That one is transcribed as 0.37310, and fits neither surplus.
    """
    first = [row for row in rows() if row["table"] == "1"]
    lower = [cell(row, "lower", 2) for row in first if row["y"] != "6"]
    return Claim(Table([*lower, *(cell(row, "upper", 2) for row in first)]))


@paper.erratum("section-5", kind="remark")
def other_lower_bounds() -> tuple[Claim, Claim]:
    """The lower bounds in the other three tables.

    As transcribed, one is off by just over a unit in its last digit. They are recomputed and checked like those of
    the first table.
    """
    return with_correction(column_of("lower", "234"))


@paper.erratum("section-5", follows=other_lower_bounds)
def other_upper_bounds() -> tuple[Claim, Claim]:
    """The upper bounds in the other three tables.

    As transcribed, one is off by three units in its last digit. They are recomputed and checked like those of
    the first table.
    """
    return with_correction(column_of("upper", "234"))
