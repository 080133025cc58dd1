"""Judge a user's formulas or numbers for a quantity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import arb

from symruin.arithmetic import checks
from symruin.arithmetic.balls import ball
from symruin.arithmetic.precision import working
from symruin.arithmetic.printed import Comparison, compare, last_unit, significant_digits
from symruin.arithmetic.scalars import is_number
from symruin.deadline import deadline
from symruin.errors import InputError, UndecidedError, within
from symruin.proof.verdict import Verdict


def _for_real(formula: Any, u: Any) -> Any:
    """With roots of exponentials in u carried out, which SymPy does only once it knows that u is real."""
    import sympy

    real = sympy.Dummy(real=True)
    return formula.replace(
        lambda node: node.is_Pow and isinstance(node.base, sympy.exp),
        lambda node: node.xreplace({u: real}).xreplace({real: u}),
    )


def check_formulas(quantity: Any, formulas: object, values: Mapping[str, Any], time_limit: float | None) -> Verdict:
    """`values` holds symbols that were fixed, which a formula may still name."""
    from symruin.arithmetic.formulas import read_formula, taken_exactly
    from symruin.forms.solution import U
    from symruin.proof.formulas import judge_formulas
    from symruin.proof.rounding import judge_rounded

    quantity._require_free_u()
    names = {**values, **{symbol.name: symbol for symbol in quantity._symbols}, "u": U}
    given = list(formulas) if isinstance(formulas, list | tuple) else [formulas]
    try:
        with deadline(time_limit, "simplify the formula, fix some symbols, or raise the time limit"):
            read = []
            for number, formula in enumerate(given, 1):
                with within(f"formula {number}" if len(given) > 1 else "formula"):
                    read.append(_for_real(read_formula(formula, names), U))
            with within("formula"):
                exact = [taken_exactly(formula) for formula in read]
            verdict = judge_formulas(quantity, exact)
            if verdict == "proved" or exact == read:
                return verdict
            return judge_rounded(quantity, read, verdict)
    except UndecidedError as error:
        return Verdict("undecided", str(error))


@dataclass(frozen=True)
class Entry:
    """One of a user's numbers. `state` counts from 0, and `place` says where it came from."""

    u: Fraction
    state: int
    value: Decimal | Fraction
    place: str


def check_numbers(quantity: Any, entries: Sequence[Entry], tolerance: object = None) -> Verdict:
    """Without a `tolerance`, each value may be off by a unit in its last printed digit. With one, by that share."""
    share = None if tolerance is None else checks.positive(tolerance, "tolerance")
    if share is not None and not is_number(share):
        raise InputError(f"must be a number, but is {share}", "tolerance")
    for entry in entries:
        with within(entry.place, joint=": "):
            quantity._model._check_surplus(quantity._surplus(entry.u))
    wanted = max(significant_digits(entry.value) for entry in entries)
    wanted = max(wanted, 0 if share is None else len(str(int(1 / share)))) + 5
    rows = []
    for entry, true in zip(entries, quantity._references([(e.u, e.state) for e in entries], wanted)):
        with working(4 * wanted + 200):
            enclosure = true._ball() if true.fraction is None else ball(true.fraction)
            found = compare(entry.value, enclosure, None if share is None else abs(enclosure) * ball(share))
            if share is None and found.status != "wrong":
                found = _without_vacuous_digits(found, entry.value, enclosure)
        numbers = {
            "value": str(entry.value).lower(),
            "true": str(true),
            "digits": found.digits,
            "guarantee": true.guarantee,
        }
        verdict = {"wrong": "refuted", "undecided": "undecided"}.get(found.status, "confirmed")
        rows.append(
            {"u": str(entry.u), "state": entry.state + 1, **numbers, "status": found.status, "verdict": verdict}
        )
    return _verdict(rows, entries, "at the digits printed" if share is None else f"within a relative {float(share):g}")


def _without_vacuous_digits(found: Comparison, value: Decimal | Fraction, true: arb) -> Comparison:
    """Every probability lies within a unit of a bare 0 or 1, and a printed zero has no significant digit."""
    if last_unit(value) >= 1 and not found.units < 1e-15:
        return replace(found, status="undecided", digits=0)
    return replace(found, digits=0) if value == 0 and not true.is_zero() else found


def _verdict(rows: list[dict[str, Any]], entries: Sequence[Entry], measure: str) -> Verdict:
    wrong = [(row, entry) for row, entry in zip(rows, entries) if row["verdict"] == "refuted"]
    unsure, fewest = sum(row["verdict"] == "undecided" for row in rows), min(row["digits"] for row in rows)
    if wrong:
        row, entry = min(wrong, key=lambda pair: pair[0]["digits"])
        reason = f"{len(wrong)} of {len(rows)} values are wrong {measure}; "
        reason += f"the worst, at {entry.place}, has {row['digits']} correct digit{'s' * (row['digits'] != 1)}"
        worst = {
            "point": {"u": row["u"]},
            "u": row["u"],
            "state": row["state"],
            "claimed": row["value"],
            "true": row["true"],
        }
        return Verdict("refuted", reason, counterexample=worst, rows=rows)
    if unsure:
        return Verdict(
            "undecided",
            f"{unsure} of {len(rows)} values have too many digits to back, or too few to judge",
            rows=rows,
        )
    if not any(row["digits"] for row in rows):
        return Verdict("undecided", "no value has a correct significant digit", rows=rows)
    return Verdict("confirmed", f"all {len(rows)} values are right {measure}", digits=fewest, rows=rows)
