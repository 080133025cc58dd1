"""Section 4: equation (4.1), and every number of Tables 4.1 to 4.12."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from importlib.resources import files

from sympy import Expr, Symbol, exp

import symruin as sr
from symruin.proof import Cell, Claim, Table, equal, function, indexed, measured
from symruin.proof.claims.entries import Build

from .continuous import BETA, Floats, cut_off, model, premium
from .notation import STATES, i, j, paper

ALPHAS = ("0.1", "0.3", "0.5", "0.7", "0.9")
APPROXIMATE, EXACT, RATIOS = (1, 4), (2, 5), (3, 6)  # the rows, for states 1 and 2
FLOAT_ERROR = 1e-9

# The premiums in the headers. Tables 4.8 and 4.9 print more digits than the others of their case.
PREMIUMS = {
    1: "1.1 1.1 1.1 1.1 1.1",
    2: "0.9625 0.7906 0.6875 0.6188 0.5696",
    3: "1.6500 2.3375 2.7500 3.0250 3.2214",
    8: "0.9625 0.790625 0.6875 0.61875 0.569643",
    9: "1.65 2.3375 2.75 3.025 3.22143",
}


@dataclass(frozen=True)
class Place:
    table: int
    u: int
    row: int
    alpha_1: str

    @property
    def case(self) -> int:
        return (self.table - 1) % 6 + 1

    @property
    def y(self) -> int | None:
        return 3 if self.table > 6 else None

    @property
    def state(self) -> int:
        return 1 if self.row <= 3 else 2

    def __str__(self) -> str:
        return f"u = {self.u}, row ({self.row}), α_1 = {self.alpha_1}"


Route = Callable[[Place], Expr | Fraction | sr.Reference]
Slip = str | Build  # the kind of an erratum, or the one that it repeats


@cache
def printed() -> dict[Place, str]:
    text = (files("symruin.derivations") / "tables" / "dickson-qazvini-2018-tables.csv").read_text(encoding="utf-8")
    rows = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return {Place(int(r["table"].split(".")[1]), int(r["u"]), int(r["row"]), r["alpha_1"]): r["value"] for r in rows}


def cells(number: int, rows: tuple[int, int], true: Route, second: Route | None = None) -> Table:
    """Some rows of a table. The second route is taken only for the cells that are wrong."""
    found = []
    for place, text in printed().items():
        if place.table == number and place.row in rows:
            cell = Cell(str(place), text, true(place))
            found.append(replace(cell, second=second(place)) if second and cell.compared().status == "wrong" else cell)
    return Table(found)


@cache
def quantity(case: int, alpha_1: str, y: int | None) -> sr.Quantity:
    return model(case, alpha_1).ruin(deficit_max=y)


def reference(place: Place) -> sr.Reference:
    return quantity(place.case, place.alpha_1, place.y).reference(place.u, place.state, 9)


@cache
def formula(case: int, alpha_1: str, y: int | None, state: int) -> Expr:
    return quantity(case, alpha_1, y).closed_form().expression(state)


def closed_form(place: Place) -> Expr:
    return formula(place.case, place.alpha_1, place.y, place.state).xreplace({sr.ClosedForm.u: place.u})


def approximation(**cuts: int | None) -> Route:
    """The toolkit's discretisation, or with `cuts` the second implementation. A column is computed at once."""

    @cache
    def column(top: Place) -> dict[int, Floats]:
        surpluses = sorted({place.u for place in printed() if place.table == top.table})
        if cuts:
            return dict(zip(surpluses, cut_off(top.case, top.alpha_1, surpluses, top.y, **cuts)))
        return dict(zip(surpluses, sr.Discretisation(model(top.case, top.alpha_1), BETA).ruin(surpluses, top.y)))

    return lambda place: measured(float(column(replace(place, u=0, row=1))[place.u][place.state - 1]), FLOAT_ERROR)


def ratio(place: Place) -> Fraction:
    above, below = (Fraction(printed()[replace(place, row=place.row - back)]) for back in (2, 1))
    return above / below


def recomputed_ratio(place: Place) -> Fraction:
    """The quotient of the two values computed afresh, each rounded to the table's five decimals."""
    values = (approximation()(place), reference(place))
    above, below = (Fraction(Cell("", "0.00000", value).recomputed()) for value in values)
    return above / below


def premiums(number: int) -> Table:
    texts = PREMIUMS.get(number, PREMIUMS[(number - 1) % 3 + 1]).split()
    case = (number - 1) % 6 + 1
    return Table([Cell(f"c at α_1 = {a}", text, premium(model(case, a))) for a, text in zip(ALPHAS, texts)])


def register(
    number: int, title: str, method: str, build: Callable[[], Table], wrong: Slip | None = None, changes: str = ""
) -> Build:
    def entry() -> Claim | tuple[Claim, Claim]:
        table = build()
        return (Claim(table), Claim(table.corrected())) if wrong else Claim(table)

    entry.__doc__ = f"{title}\n\n{method}"
    label = f"table-4.{number}"
    if wrong is None:
        return paper.claim(label, expect="confirmed")(entry)
    if not isinstance(wrong, str):
        return paper.erratum(label, follows=wrong)(entry)
    return paper.erratum(label, kind=wrong, changes=changes)(entry)


def approximate_rows(number: int) -> None:
    title = f"The approximations of Table 4.{number}."
    if number == 3:
        register(
            number,
            "The approximations of Table 4.3 drift from the untruncated method's values as u grows.",
            "The discrete model with β = 300 is solved with no cut-off, and the corrections are checked by a second "
            "implementation. The stated cut-off, L = 3000, accounts for at most 4 units in the last digit. "
            "A shorter cut-off reproduces the table.",
            lambda: cells(number, APPROXIMATE, approximation(), approximation(in_root=None, in_sums=None)),
            "remark",
        )
        register(
            number,
            "A shorter cut-off reproduces the approximations of Table 4.3.",
            "The sums A_ij(ρ, y) stop after 2000 terms, and the sums for ρ at L = 3000. The 2000 was found by trial: "
            "that the table was computed in this way is a conjecture.",
            lambda: cells(number, APPROXIMATE, approximation(in_root=3000, in_sums=2000)),
        )
    elif number in (6, 12):
        register(
            number,
            title,
            "The discrete model with β = 300 is solved with the stated cut-off, L = 3000, in the sums for ρ and also "
            "in A_ij(ρ, y). The cut-off shows in the last digit of this table.",
            lambda: cells(number, APPROXIMATE, approximation(in_root=3000, in_sums=3000)),
        )
    else:
        method = "The discrete model with β = 300 is solved with no cut-off."
        register(number, title, method, lambda: cells(number, APPROXIMATE, approximation()))


def table_entries(number: int, exact_wrong: Slip | None = None, ratios_wrong: Slip | None = None) -> Build:
    """Returns the entry for the exact values."""
    name, exponential = f"Table 4.{number}", (number - 1) % 6 < 3
    method = "Each is 1.1 times the long-run claims in a unit of time."
    register(number, f"The premiums of {name}.", method, lambda: premiums(number))
    approximate_rows(number)
    slip = "One exact value of {} is wrong." if number == 9 else "Some exact values of {} are off in the last digit."
    exact = register(
        number,
        slip.format(name) if exact_wrong else f"The exact values of {name}.",
        f"They are compared with the general solver's {'certified' if exponential else 'estimated'} values, at the "
        "unrounded premium."
        + " The corrections are checked against the closed form."
        * bool(exact_wrong and exponential),
        lambda: cells(number, EXACT, reference, closed_form if exponential else None),
        wrong=exact_wrong,
        changes="The exact value at u = 20 and α_1 = 0.1 is 0.5% too high." * (number == 9),
    )
    register(
        number,
        f"As transcribed, a ratio of {name} does not match its rows." if ratios_wrong else f"The ratios of {name}.",
        "Each is compared with the quotient of the two printed numbers above it, whether or not those are right."
        + " The correction is checked with both computed afresh." * bool(ratios_wrong),
        lambda: cells(number, RATIOS, ratio, recomputed_ratio),
        wrong=ratios_wrong,
    )
    return exact


LAST_DIGITS = table_entries(1, "remark", "misprint")
table_entries(2, LAST_DIGITS)
for number in range(3, 7):
    table_entries(number)


@paper.claim("4.1", scope="general")
def memoryless() -> Claim:
    """With exponential claims, the deficit has the law of a claim in the state of ruin.

    Both sides are the general solver's closed forms for two states, with every parameter a symbol.
    """
    alpha, lam, gamma = indexed("alpha"), indexed("lambda"), indexed("gamma")
    c, y, u = Symbol("c", positive=True), Symbol("y", positive=True), sr.ClosedForm.u
    H, psi = function("H", 2), function("ψ", 2, r"\psi")
    subject = sr.Modulated(
        generator=[[-alpha(1), alpha(1)], [alpha(2), -alpha(2)]],
        states=[sr.State(intensity=lam(a), claims=sr.Exponential(gamma(a))) for a in STATES],
        premium=c,
    )
    forms = {(b, top): subject.ruin(ruin_state=b, deficit_max=top).closed_form() for b in STATES for top in (y, None)}
    where = {
        H: lambda a, b, _, top: forms[b, top].expression(int(a)),
        psi: lambda a, b, _: forms[b, None].expression(int(a)),
    }
    return Claim(
        equal(H(i, j, u, y), psi(i, j, u) * (1 - exp(-gamma(j) * y))),
        where=where,
        assuming=forms[1, None].assumptions,
        over={i: STATES, j: STATES},
    )


table_entries(7, LAST_DIGITS, "misprint")
table_entries(8, LAST_DIGITS)
table_entries(9, "error")
for number in range(10, 13):
    table_entries(number)
