"""Standalone R and C for a closed form.

With symbols, they follow the closed form's steps in floating point. Without, they hold a table of certified
terms, since solving for the terms in floating point would lose digits.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from fractions import Fraction

from flint import arb

from symruin.forms.export.dialects import C, R
from symruin.forms.export.programs import checks, filled, listed
from symruin.forms.export.sheet import Define, FindRoots, Sheet, Tabulate
from symruin.forms.numeric import sharp_numbers
from symruin.maths.balls import ball
from symruin.maths.balls.decimals import rounded
from symruin.maths.balls.exponentials import Piece, Term
from symruin.maths.balls.precision import bits_for, working
from symruin.maths.floats.sums import clustered

_TABLE_DIGITS = 21  # enough for an 80-bit long double
_LEAST_EXPONENT = -4900  # and about the least that it holds


def _table(sheet: Sheet) -> Iterator[list[str]]:
    """Rows of state, power, piece start and end, origin, rate and coefficient."""
    _, states = sharp_numbers(sheet.solution, 2 * bits_for(_TABLE_DIGITS))
    with working(max((t.rate.real.bits() for pieces in states for p in pieces for t in p.terms), default=0) + 256):
        for number, pieces in enumerate(_balanced(states) if sheet.solution.is_ratio else states, 1):
            edges = [_edge(piece.start, n in sheet.solution.closed) for n, piece in enumerate(pieces)]
            for piece, start, end in zip(pieces, edges, [*edges[1:], "INFINITY"]):
                for term in clustered(piece.terms):
                    for power, value in enumerate(term.coefficients):
                        if not value.contains(0):
                            parts = ball(term.origin), term.rate.real, term.rate.imag, value.real, value.imag
                            yield [str(number), str(power), start, end, *map(_decimal, parts)]


def _edge(start: Fraction, closed: bool) -> str:
    """The least u of a piece. If its start belongs to the piece before, that is just past the float nearest to it."""
    return _decimal(arb(max(float(start) * (1 + 2**-51), 1e-300)) if closed else ball(start))


def _balanced(states: list[list[Piece]]) -> list[list[Piece]]:
    """Both parts of each ratio over the divisor's leading exponential, so that they do not underflow together."""
    found: list[list[Piece]] = []
    for pieces, divisor in zip(states, states[len(states) // 2 :] * 2):
        found.append([])
        for piece, below in zip(pieces, divisor):
            bounded = (x for x in below.terms if not x.rate.real > 0 and not x.coefficients[0].contains(0))
            lead = max(bounded, key=lambda term: term.rate.real.mid(), default=None)
            found[-1].append(piece if lead is None else Piece(piece.start, [_over(x, lead) for x in piece.terms]))
    return found


def _over(term: Term, lead: Term) -> Term:
    rate = lead.rate.real.mid()
    scale = (rate * ball(lead.origin - term.origin)).exp() / abs(lead.coefficients[0]).upper()
    return Term(term.rate - rate, [scale * value for value in term.coefficients], term.origin)


def _decimal(value: arb) -> str:
    if abs(value) < arb(10) ** _LEAST_EXPONENT:
        return "0.0"
    text = str(rounded(value, _TABLE_DIGITS))
    mantissa, _, exponent = text.partition("e")
    mantissa = mantissa.rstrip("0") if "." in mantissa else mantissa + "."
    return mantissa + "0" * mantissa.endswith(".") + f"e{exponent}" * bool(exponent)


def r(sheet: Sheet) -> str:
    if not sheet.symbols and sheet.solution.is_exponential:
        rows = [", ".join(row).replace("INFINITY", "Inf") for row in _table(sheet)]
        divisor = f" / .sum(u, state + {len(sheet.state_names)})" * sheet.solution.is_ratio
        return filled(
            "r_table.txt", sheet, "#", divisor=divisor, rows=",\n".join(f"  {row}" for row in rows) or "  numeric(0)"
        )
    lines = [f'if (!({code})) stop("{meaning}")' for code, meaning in checks(sheet, R)]
    for step in sheet.steps:
        if isinstance(step, Define):
            lines.append(f"{step.symbol} <- {R.code(step.value)}")
        elif isinstance(step, Tabulate):
            lines += [f"{name} <- {code}" for name, code in step.spelt_out(sheet.solution.k, R.code)]
        elif isinstance(step, FindRoots):
            size_of = "Mod" if step.family.by_modulus else "Re"
            lines.append(f".found <- .ranked(c({listed(R, step.family.coefficients)}), {size_of})")
            lines += [f"{root.symbol} <- .found[{root.rank}]" for root in step.family.roots]
        else:
            table = ",\n".join(f"  c({listed(R, row)})" for row in step.rows)
            lines.append(f".found <- solve(rbind(\n{table}\n) + 0i, c({listed(R, step.right)}) + 0i)")
            lines += [f"{unknown} <- .found[{i}]" for i, unknown in enumerate(step.system.unknowns, 1)]
    cases = ",\n".join(f"  {R.code(expression)}" for expression in sheet.expressions)
    lines.append(f"value <- Re(switch(state,\n{cases}\n)) + 0 * u")
    names = "".join(f", {R.name(symbol)}" for symbol in sheet.symbols)
    return filled("r_steps.txt", sheet, "#", names=names, body=textwrap.indent("\n".join(lines), "  "))


def c(sheet: Sheet) -> str:
    if not sheet.symbols and sheet.solution.is_exponential:
        rows = [", ".join(x + "L" * ("." in x) for x in row) for row in _table(sheet)] or ["0, 0, 0, 0, 0, 0, 0, 0, 0"]
        divisor = f" / symruin_sum(u, state + {len(sheet.state_names)})" * sheet.solution.is_ratio
        return filled("c_table.txt", sheet, "//", divisor=divisor, rows=",\n".join(f"    {{{row}}}" for row in rows))
    lines = [f"if (!({code})) return NAN; // {meaning}" for code, meaning in checks(sheet, C)]
    for number, step in enumerate(sheet.steps, 1):
        found = f"symruin_found{number}"
        if isinstance(step, Define):
            lines.append(f"number {step.symbol} = {C.code(step.value)};")
        elif isinstance(step, Tabulate):
            lines += [f"number {name} = {code};" for name, code in step.spelt_out(sheet.solution.k, C.code)]
        elif isinstance(step, FindRoots):
            degree, size_of = step.family.degree, "cabsl" if step.family.by_modulus else "creall"
            lines.append(f"number {found}[{degree}];")
            lines.append(
                f"symruin_ranked({degree}, (number[]){{{listed(C, step.family.coefficients)}}}, {found}, {size_of});"
            )
            lines += [f"number {r.symbol} = {found}[{r.rank - 1}]; (void){r.symbol};" for r in step.family.roots]
        else:
            size = len(step.right)
            table = ",\n".join(f"    {{{listed(C, [*row, right])}}}" for row, right in zip(step.rows, step.right))
            lines += [f"number {found}[{size}][{size + 1}] = {{\n{table}\n}};", f"symruin_solve({size}, {found});"]
            lines += [f"number {a} = {found}[{i}][{size}]; (void){a};" for i, a in enumerate(step.system.unknowns)]
    lines += [f"if (state == {n}) return (double)creall({C.code(x)});" for n, x in enumerate(sheet.expressions, 1)]
    names = "".join(f", double {C.name(symbol)}" for symbol in sheet.symbols)
    return filled("c_steps.txt", sheet, "//", names=names, body=textwrap.indent("\n".join(lines), "    "))
