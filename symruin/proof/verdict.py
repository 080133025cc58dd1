"""The outcome of judging a claim."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from symruin.support.frames import frame

if TYPE_CHECKING:
    from pandas import DataFrame

NAMES = ("proved", "confirmed", "refuted", "undecided", "definition")


class Verdict(str):
    """One of "proved", "confirmed", "refuted", "undecided" and "definition", with its grounds.

    It compares as that word, and is true only if it is proved or confirmed.

    reason: one sentence on why.
    steps: what was checked, in order.
    counterexample: for a refutation, the `point`, the `claimed` value and the `true` one.
    digits: for a confirmation of a formula, the significant digits that hold.
    rows: for a table, each row with its `true` value, correct `digits` and `status`.
    quantity: for a check of formulas or numbers, what was judged, in words.
    reading: for a check of formulas, each clause as it was read.
    hint: for a refuted formula or table, the small change that makes it fit, if one was found.
    uncovered: for a formula that holds, the parts of its stated range that were left out, as by net profit.

    >>> from symruin.proof import Verdict
    >>> verdict = Verdict("undecided", "neither a proof nor a counterexample was found")
    >>> verdict == "undecided", bool(verdict)
    (True, False)
    """

    reason: str
    steps: tuple[str, ...]
    counterexample: Mapping[str, object] | None
    digits: int | None
    rows: tuple[dict[str, object], ...]
    quantity: str | None = None
    reading: tuple[str, ...] = ()
    hint: str | None = None
    uncovered: tuple[str, ...] = ()

    def __new__(
        cls,
        verdict: str,
        reason: str = "",
        steps: Iterable[str] = (),
        counterexample: Mapping[str, object] | None = None,
        digits: int | None = None,
        rows: Iterable[dict[str, object]] = (),
    ) -> Verdict:
        self = super().__new__(cls, verdict)
        self.reason, self.steps, self.counterexample, self.digits = reason, tuple(steps), counterexample, digits
        self.rows = tuple(rows)
        return self

    @property
    def verdict(self) -> str:
        return str.__str__(self)

    def __bool__(self) -> bool:
        return self in ("proved", "confirmed")

    def __repr__(self) -> str:
        return f"{self.verdict}: {self.reason}"

    def _repr_html_(self) -> str:
        colour = {"proved": "#27803b", "confirmed": "#2b6cb0", "refuted": "#c53030"}.get(self, "#b7791f")
        lines = [list(self.rows[0]), *(row.values() for row in self.rows)] if self.rows else []
        table = "".join("<tr>" + "".join(f"<td>{html.escape(str(x))}</td>" for x in line) + "</tr>" for line in lines)
        return (
            f'<p><b style="color: {colour}">{self.verdict}</b>: {html.escape(self.reason)}</p>'
            + f"<table>{table}</table>" * bool(table)
        )

    def to_frame(self) -> DataFrame:
        """The `rows` of a table, for pandas. Numbers stay text, so that they keep their digits."""
        return frame(self.rows)

    def as_dict(self) -> dict[str, object]:
        optional: dict[str, object] = {
            "counterexample": self.counterexample,
            "digits": self.digits,
            "rows": list(self.rows) or None,
        }
        fields = {"verdict": self.verdict, "reason": self.reason, "steps": list(self.steps)}
        fields |= {"quantity": self.quantity} if self.quantity else {}
        optional |= {
            "reading": list(self.reading) or None,
            "hint": self.hint,
            "uncovered": list(self.uncovered) or None,
        }
        return fields | {name: value for name, value in optional.items() if value is not None}


def weakest(verdicts: Sequence[Verdict]) -> Verdict:
    """The verdict on several things that must all hold."""
    chosen = min(verdicts, key=("refuted", "undecided", "confirmed", "proved").index)
    steps = dict.fromkeys(step for verdict in verdicts for step in verdict.steps)
    digits = min((verdict.digits for verdict in verdicts if verdict.digits is not None), default=None)
    return Verdict(chosen.verdict, chosen.reason, steps, chosen.counterexample, digits if chosen else None)
