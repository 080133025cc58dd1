"""What the exported programs share: their header, and the checks of their arguments."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from pathlib import Path
from string import Template

from sympy import Expr

from symruin.forms.export.dialects import Dialect
from symruin.forms.export.sheet import Sheet
from symruin.forms.export.styles import TextStyle
from symruin.support.escaping import printable

# By the template's first letter: the line that gives a state's exact 0 at u = 0.
_ZERO = {
    "p": "    if u == 0 and state == {}:\n        return mp.zero\n",
    "c": "    if (u == 0 && state == {}) return 0;\n",
    "r": "  if (state == {}) value[u == 0] <- 0\n",
}


def filled(template: str, sheet: Sheet, comment: str, **slots: object) -> str:
    lines = [sheet.title + ".", *sheet.notes]
    lines += [f"State {n} is {ascii(name)}." for n, name in enumerate(sheet.state_names, 1) if name]
    lines += [f"Assumes {TextStyle().math(condition)} ({meaning})." for condition, meaning in sheet.assumptions]
    # A C comment would run on into the next line after a backslash or its trigraph.
    safe = [printable(line).replace("\\", "/").replace("??", "? ?") for line in lines]
    header = "\n".join(f"{comment} {part}" for line in safe for part in textwrap.wrap(line, 96))
    text = (Path(__file__).parent / "templates" / template).read_text(encoding="utf-8")
    zeros = "".join(_ZERO[template[0]].format(state) for state in sheet.zeros)
    return Template(text).substitute(
        header=header, states=len(sheet.state_names), whole=int(sheet.solution.discrete), zeros=zeros, **slots
    )


def checks(sheet: Sheet, dialect: Dialect) -> list[tuple[str, str]]:
    """Code for each assumption, and its meaning."""
    positive = [(f"{dialect.name(s)} > 0", f"{s} must be positive") for s in sheet.symbols]
    return positive + [(dialect.code(c), f"the assumption of {meaning} fails") for c, meaning in sheet.assumptions]


def listed(dialect: Dialect, values: Iterable[Expr]) -> str:
    return ", ".join(dialect.code(value) for value in values)
