"""A standalone Python module that follows a closed form's steps in mpmath, at any precision."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator

from symruin.forms.export.dialects import PYTHON
from symruin.forms.export.programs import checks, filled, listed
from symruin.forms.export.sheet import Define, FindRoots, Sheet, Tabulate
from symruin.forms.solution import Family
from symruin.maths.balls.decimals import rounded
from symruin.maths.balls.precision import bits_for, working
from symruin.maths.symbolic.algebraic import enclosures, isolated


def _approximations(family: Family) -> Iterator[str]:
    """Starting points near enough to the roots for Newton's method to keep each apart from the others."""
    kind = type(family.roots[0].value)
    known = isolated(kind, family.coefficients)
    with working(max(root.real.bits() for root in known) + 64):
        gaps = [abs(a - b).lower() / abs(a) for i, a in enumerate(known) for b in known[:i]]
        digits = 25 + max(0, math.ceil(-float(min(gap.mid() for gap in gaps).log()) / math.log(10)))
    with working(bits_for(digits) + 20):
        sharp = enclosures(kind, family.coefficients)
    for root in family.roots:
        value = sharp[root.rank - 1]
        yield repr(tuple(str(rounded(part, digits)) for part in (value.real, value.imag)))


def module(sheet: Sheet) -> str:
    lines = [f"if not {code}:\n    raise ValueError({meaning!r})" for code, meaning in checks(sheet, PYTHON)]
    for step in sheet.steps:
        if isinstance(step, Define):
            lines.append(f"{step.symbol} = {PYTHON.code(step.value)}")
        elif isinstance(step, Tabulate):
            names, roots = listed(PYTHON, step.names), listed(PYTHON, step.names.values())
            lines.append(f"[{names}] = [{PYTHON.code(step.formula)} for {sheet.solution.k} in [{roots}]]")
        elif isinstance(step, FindRoots):
            family = step.family
            polynomial = f"[{listed(PYTHON, family.coefficients[::-1])}]"
            if family.is_numeric:
                call = f"_refined({polynomial}, [{', '.join(_approximations(family))}])"
            else:
                size = "fabs" if family.by_modulus else "re"
                call = f"_ranked({polynomial}, {[root.rank for root in family.roots]}, {size})"
            lines.append(f"[{', '.join(str(root.symbol) for root in family.roots)}] = {call}")
        else:
            rows = "".join(f"    [{listed(PYTHON, [*row, right])}],\n" for row, right in zip(step.rows, step.right))
            lines.append(f"[{listed(PYTHON, step.system.unknowns)}] = _solve([\n{rows}])")
    lines += ["return [", *(f"    lambda u: {PYTHON.code(expression)}," for expression in sheet.expressions), "]"]
    names = ", ".join(PYTHON.name(symbol) for symbol in sheet.symbols)
    body = textwrap.indent("\n".join(lines), "    ")
    return filled("python.txt", sheet, "#", body=body, names=names, keywords=f", *, {names}" * bool(names))
