"""A table of distinct amounts and how often each occurs, whose rows are not one claim each."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from symruin.reading.tables.summaries.marks import moderate
from symruin.reading.tables.table import label

_COUNTS = re.compile(
    r"(claim ?)?(counts?|freq(uency)?)|count ?\(.*\)|n|(n|no\.?|num|number)( of)? ?claims"
    r"|anzahl|häufigkeit|nombre|effectif|frecuencia"
)
_SHARES = re.compile(r"p|prob(ability)?|pmf|weights?|prop(ortion)?|(rel(ative|\.)? )?freq(uency)?|percent(age)?|pct|%")
_LOOSE = re.compile(r"size|weights?")  # which count only if some amount occurs once
_CUMULATED = re.compile(r"(cum|valid).*|cdf")
_FEWEST = 3  # rows, whose order says something


def may_count(heading: str) -> bool:
    return _COUNTS.fullmatch(label(heading)) is not None


def tally(amounts: Sequence[Fraction], columns: Mapping[str, Iterable[str]]) -> tuple[str, bool] | None:
    """The column that weights the amounts, and whether by counts. A date or a name beside them shows single claims."""
    known = (_COUNTS, _LOOSE, _SHARES, _CUMULATED)
    if not columns or not all(any(each.fullmatch(label(name)) for each in known) for name in columns):
        return None
    if len(set(amounts)) < len(amounts):
        return None
    others = {name: list(cells) for name, cells in columns.items()}
    counts = ((name, True) for name, cells in others.items() if _counts(name, amounts, cells))
    shares = (
        (name, False) for name, cells in others.items() if _SHARES.fullmatch(label(name)) and _weighs(amounts, cells)
    )
    return next(counts, None) or next(shares, None)


def _counts(heading: str, amounts: Sequence[Fraction], cells: Sequence[str]) -> bool:
    """pandas' value_counts and R's table write count and Freq. Under another name, the rows must be in order."""
    named = may_count(heading) or (_LOOSE.fullmatch(label(heading)) and "1" in cells)
    if not named or not all(cell.isdecimal() and len(cell) < 16 for cell in cells):
        return False
    counts = list(map(int, cells))
    if set(counts) == {1} or counts == list(range(1, len(counts) + 1)):
        return False
    if heading.casefold() in ("count", "freq"):
        return True
    numbered = sorted(counts) == list(range(min(counts), min(counts) + len(counts)))
    ordered = sorted(amounts) in (list(amounts), list(amounts)[::-1]) or counts == sorted(counts, reverse=True)
    return len(counts) >= _FEWEST and ordered and not numbered and len(set(counts)) > 1


def _weighs(amounts: Sequence[Fraction], cells: Sequence[str]) -> bool:
    """They are unequal, add up to 1 or 100, and are not just each claim's share of the total."""
    try:
        shares = [float(cell.replace(",", ".").removesuffix("%")) for cell in cells]
    except ValueError:
        return False
    whole, total = sum(shares), sum(map(moderate, amounts))
    if len(set(shares)) < 2 or not total or not any(math.isclose(whole, x, rel_tol=0.011) for x in (1, 100)):
        return False
    return any(abs(share / whole - moderate(amount) / total) > 0.011 for share, amount in zip(shares, amounts))
