"""What `solve` prints in place of a closed form that does not exist."""

from __future__ import annotations

import json

from symruin.forms.export import definitions, latex, text
from symruin.forms.export.layout import Equation
from symruin.forms.export.styles import LatexStyle, TextStyle
from symruin.support.errors import NoClosedForm, UndecidedError
from symruin.support.escaping import latex_text


def document(missing: NoClosedForm, style: str) -> str:
    reason, equations = f"There is no closed form. {missing.reason}", [Equation(*sides) for sides in missing.transform]
    if style == "json":
        pairs = [[definitions.source(side) for side in sides] for sides in missing.transform]
        return json.dumps({"closed_form": False, "reason": reason, "laplace_transform": pairs}, indent=2) + "\n"
    if style == "latex":
        rows = " \\\\\n".join(latex.latex_equation(equation, LatexStyle(), 0) for equation in equations)
        return f"{latex_text(reason)}\n\\begin{{align*}}\n{rows}\n\\end{{align*}}\n"
    if style == "text":
        lines = (text.text_equation(equation, TextStyle(), 0) for equation in equations)
        return "\n".join([text.wrap(reason), "", "Laplace transform", *lines, "", "symruin eval gives values.", ""])
    raise UndecidedError(f"there is no closed form to write as code. {missing.reason}")
