"""What `solve` prints in place of a closed form that does not exist."""

from __future__ import annotations

import json

from sympy import Rel

from symruin.forms.export import definitions, latex, text
from symruin.forms.export.layout import Equation, Section
from symruin.forms.export.styles import LatexStyle, TextStyle
from symruin.support.errors import NoClosedForm, UndecidedError
from symruin.support.escaping import latex_text

TRANSFORM_AT = "Laplace transform at"


class EveryLaw(NoClosedForm):
    """What is known for an arbitrary law, under `assumptions`."""

    def __init__(self, reason: str, assumptions: list[Rel], results: list[Section]) -> None:
        lines = [line for section in results for line in section.lines if isinstance(line, Equation)]
        super().__init__(reason, [(line.left, line.right) for line in lines])
        self.args = reason, assumptions, results
        self.assumptions, self.results = assumptions, results


def _for_every_law(known: EveryLaw, style: str) -> str:
    sections = [Section("Assumptions", [*map(Equation, known.assumptions)])] * bool(known.assumptions) + known.results
    if style == "json":
        spelt = TextStyle().math
        fields = {
            "closed_form": False,
            "reason": known.reason,
            "assumptions": [spelt(condition) for condition in known.assumptions],
            "formulas": [f"{spelt(left)} = {spelt(right)}" for left, right in known.transform],
        }
        return json.dumps(fields, indent=2) + "\n"
    if style not in ("text", "latex"):
        raise UndecidedError('law = "any" has no closed form to write as code: name a law')
    return (text if style == "text" else latex).written([known.reason], sections)


def document(missing: NoClosedForm, style: str) -> str:
    if isinstance(missing, EveryLaw):
        return _for_every_law(missing, style)
    reason, equations = f"There is no closed form. {missing.reason}", [Equation(*sides) for sides in missing.transform]
    if style == "json":
        pairs = [[definitions.source(side) for side in sides] for sides in missing.transform]
        return json.dumps({"closed_form": False, "reason": reason, "laplace_transform": pairs}, indent=2) + "\n"
    if style == "latex":
        rows = " \\\\\n".join(latex.latex_equation(equation, LatexStyle(), 0) for equation in equations)
        return f"{latex_text(reason)}\n" + (f"\\begin{{align*}}\n{rows}\n\\end{{align*}}\n" if rows else "")
    if style == "text":
        lines = (text.text_equation(equation, TextStyle(), 0) for equation in equations)
        shown = ["Laplace transform", *lines, ""] if missing.transform else []
        return "\n".join([text.wrap(reason), "", *shown, "symruin eval gives values.", ""])
    raise UndecidedError(f"there is no closed form to write as code. {missing.reason}")
