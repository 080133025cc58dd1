"""`symruin info`."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import click

from symruin.cli import options, output
from symruin.support.deadline import symbolic_deadline

if TYPE_CHECKING:
    from sympy import Symbol

    from symruin.maths.exact.scalars import Scalar, Vector
    from symruin.models import Model

_BESIDE = {"layers": ", above all layers", "a barrier": ", below the barrier", "interest": ", before interest"}
_LONGEST_SHOWN = 2000  # characters of a polynomial on a terminal


@click.command(epilog="\b\nExample:\n  symruin info ng-yang-2005 --digits 6")
@options.model_options
@options.digits_option
@options.time_limit_option
@options.json_option
def info(source: str, settings: tuple[str, ...], digits: int, time_limit: float, as_json: bool) -> None:
    """Print drift, loading, stationary laws and adjustment coefficient."""
    model = options.read_model(source, settings)
    asked = options.was_given("time_limit")
    with symbolic_deadline(model.free_symbols, time_limit, asked):  # long expressions are slow to print, too
        _show(model, digits, as_json)


def _show(model: Model, digits: int, as_json: bool) -> None:
    from symruin.maths.exact.scalars import sign

    facts = model.info(digits, time_limit=None)
    coefficient, polynomial = facts.adjustment_coefficient, facts.characteristic_polynomial
    profit = {1: True, 0: False, -1: False, None: None}[sign(facts.drift)]
    document = {
        "kind": model.kind,
        "states": len(model.state_names),
        "symbols": sorted(map(str, model.free_symbols)),
        "features": list(facts.features),
        "drift": _exact(facts.drift),
        "expected_claims": _exact(facts.expected_claims),
        "loading": _exact(facts.loading),
        "net_profit": profit,
        "stationary": _exact(facts.stationary),
        "stationary_at_claims": _exact(facts.stationary_at_claims),
        "characteristic_polynomial": None if polynomial is None else _polynomial(polynomial, model.free_symbols),
        "adjustment_coefficient": output.digits_of(coefficient),
    }
    if as_json:
        output.emit_json(document)
        return
    shown = "none" if polynomial is None else _polynomial(_cleared(polynomial), model.free_symbols).replace("**", "^")
    lines = {
        "model": f"{model.kind}, {len(model.state_names)} state" + "s" * (len(model.state_names) > 1),
        **({"with": ", ".join(facts.features)} if facts.features else {}),
        "drift": _readable(facts.drift, digits) + "".join(_BESIDE.get(name, "") for name in facts.features),
        "expected claims": _readable(facts.expected_claims, digits),
        "loading": _readable(facts.loading, digits),
        "net profit": {True: "yes", False: "no", None: "where the drift is positive"}[profit],
        "stationary law": _readable(facts.stationary, digits),
        "law at claim times": _readable(facts.stationary_at_claims, digits),
        "characteristic P(k)": shown if len(shown) < _LONGEST_SHOWN else "long; see --json",
        "adjustment coefficient": f"{coefficient} ({coefficient.guarantee})"
        if coefficient
        else facts.why_no_coefficient,
    }
    for label, text in lines.items():
        click.echo(output.wrapped(text.replace("Symbol('", "").replace("')", ""), label.ljust(24)))


def _exact(value: Scalar | Vector | None) -> object:
    """SymPy syntax, which for a number is a fraction."""
    if value is None or isinstance(value, tuple):
        return value and [_exact(member) for member in value]
    if not hasattr(value, "free_symbols"):
        return str(value).replace("inf", "oo")
    from symruin.forms.export.definitions import source

    return source(value)


def _readable(value: Scalar | Vector | None, digits: int) -> str:
    from symruin.reference import error_text, from_fraction

    if value is None or isinstance(value, tuple):
        return ", ".join(_readable(member, min(digits, 6)) for member in value) if value else "none"
    if isinstance(value, float):
        return "infinite" if value > 0 else "minus infinity"
    if not isinstance(value, Fraction | int) and not value.free_symbols:
        return f"{value} ~ {value.evalf(digits)}"
    if hasattr(value, "free_symbols") or value.denominator == 1:
        return str(value)
    decimal = from_fraction(value, digits)
    if error_text(decimal) == "0":
        return str(decimal).rstrip("0") if "e" not in str(decimal) else str(value)
    return f"{value} ~ {decimal}" if len(str(value)) < 25 else f"~ {decimal}"


def _cleared(monic: Vector) -> Vector:
    if not any(hasattr(value, "free_symbols") for value in monic):  # numeric work does not load SymPy
        scale = math.lcm(*(value.denominator for value in monic))
        return tuple(value * scale for value in monic)
    import sympy

    from symruin.forms.export.tidying import without_fractions
    from symruin.maths.exact.scalars import tidy

    return tuple(tidy(x) if x.is_Rational else x for x in without_fractions([sympy.sympify(x) for x in monic]))


def _polynomial(coefficients: Vector, symbols: set[Symbol]) -> str:
    variable, terms = "k", []
    while variable in map(str, symbols):
        variable += "k"
    for power, value in reversed(list(enumerate(coefficients))):
        factor = f"({_exact(value)})" if hasattr(value, "free_symbols") else str(value)
        parts = [factor] * (value != 1 or not power) + [variable + f"**{power}" * (power > 1)] * (power > 0)
        terms += ["*".join(parts)] * (value != 0)
    return " + ".join(terms).replace("+ -", "- ")
