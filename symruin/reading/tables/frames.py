"""Claims in a pandas table, whose labels and other columns can mark a row as a summary, just as in a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from symruin.reading.tables.grid import Row
from symruin.reading.tables.headings import is_year, names_amounts, names_key
from symruin.reading.tables.money import CURRENCY, HEADINGS
from symruin.reading.tables.numbers import check_points
from symruin.reading.tables.summaries.marks import moderate
from symruin.reading.tables.summaries.search import by_sums, by_value
from symruin.reading.tables.table import Table, label, shape, total_word
from symruin.reading.tables.tallies import may_count, tally
from symruin.reading.tables.units import premium_rows, two_units
from symruin.support.errors import InputError, within

_MOST_COLUMNS = 6  # of labels, which stand first
_FEWEST = 5  # amounts, up to which an unlabelled sum may well be an example typed by hand
_LONGEST = 20_000  # rows, past which a table is judged whole only if it shows a sign of a summary
_HEAD = 2000  # rows of any other table that are searched for subtotals


def refuse_summaries(frame: object, column: object, amounts: Sequence[Fraction]) -> None:
    """A Series whose index only numbers its members is nearly as good as a list, unless one may be their sum."""
    index = getattr(frame, "index", None)
    if not hasattr(frame, "iloc") or not isinstance(index, Iterable):
        return
    with within("values"):
        _refuse_misread(frame, column, amounts)
    names = [name for name in getattr(frame, "columns", ()) if column is not None and name != column]
    levels = [] if getattr(getattr(index, "dtype", None), "kind", "") in ("i", "u") else [index]
    columns = [*levels, *(frame[name] for name in names[:_MOST_COLUMNS])]  # type: ignore[index]
    giant = _has_giant(amounts)
    if len(amounts) > _LONGEST:
        doubted = giant or not all(_ends_alike(list(cells)) for cells in columns)
    else:
        doubted = bool(columns) or (len(amounts) > _FEWEST and giant)
    rows, decimals = [], []
    for line, (amount, *labels) in enumerate(islice(zip(amounts, *columns), None if doubted else _HEAD), 1):
        cells = [_text(part) for cell in labels for part in (cell if isinstance(cell, tuple) else [cell])]
        decimals.append(Decimal(amount.numerator) / amount.denominator)
        rows.append(Row(line, [*cells, str(decimals[-1])]))
    width = len(rows[0].cells)
    if len(rows) < 3 - doubted or any(len(row.cells) != width for row in rows):
        return
    table = Table(Row(0, ["label"] * width), rows, "")
    if reasons := by_value(table, width - 1, decimals, set()) if doubted else by_sums(table, width - 1, decimals):
        reason = reasons[line := min(reasons)].replace("in lines", "in rows").replace("of line ", "of row ")
        cause = f"row {line} looks like a summary, not a claim: {reason}; drop it, or give the amounts as a list"
        raise InputError(cause, "values")


def _refuse_misread(frame: object, column: object, amounts: Sequence[Fraction]) -> None:
    """What pandas lets pass in a file: no header, points that group thousands, and two units or currencies."""
    whole = {name: frame[name] for name in getattr(frame, "columns", ())}  # type: ignore[index]
    own = whole[column] if column is not None else next(iter(whole.values()), frame)
    name = getattr(own, "name", None)
    figure = re.fullmatch(r"[0-9]+\.[0-9]+|[1-9][0-9]{2,14}", str(name)) and not is_year(str(name))
    numbered = type(getattr(frame, "columns", None)).__name__ == "RangeIndex"
    if figure and not numbered and min(amounts) / 20 <= Fraction(str(name)) <= 20 * max(amounts):
        raise InputError(f"their name {str(name)!r} looks like a claim; read the file with header=None, or rename them")
    if getattr(getattr(own, "dtype", None), "kind", "") == "O" and isinstance(own, Iterable):
        texts = [cell for cell in own if isinstance(cell, str)]
        try:
            check_points(Table(Row(0, [""]), [Row(1, [text]) for text in texts], ""), 0, coarse=False)
        except InputError:
            raise InputError("are text whose points may group thousands; convert them to numbers") from None
    for heading in (heading for heading in whole if heading != name):
        if pair := two_units(str(name), str(heading), map(_text, whole[heading])):
            fix = "convert to one unit, and give that column alone"
            raise InputError(f"are in {pair[0]!r} and {pair[1]!r} by column {heading!r}; {fix}")
        if word := premium_rows(map(_text, whole[heading])):
            raise InputError(f"include rows of {word!r} by column {heading!r}; keep only the claims")
    if tallied := tally(amounts, {str(each): map(_text, cells) for each, cells in whole.items() if each != name}):
        fix = f"give Empirical(table[{name!r}], table[{tallied[0]!r}]), or the amounts alone"
        raise InputError(f"seem to be counted by column {tallied[0]!r}; {fix}")
    if _are_counts(own, amounts):
        fix = "give Empirical(counts.index, counts), or list(values)"
        raise InputError(f"look like counts of the amounts in their index; {fix}")
    converted = CURRENCY.search(str(name).upper())
    for heading in (heading for heading in whole if label(str(heading)) in HEADINGS and not converted):
        if len(found := sorted({text.upper() for text in map(_text, whole[heading]) if shape(text)})) > 1:
            fix = "convert to one currency, and give that column alone"
            raise InputError(f"are in {found[0]} and {found[1]} by column {heading!r}; {fix}")


def _are_counts(series: object, amounts: Sequence[Fraction]) -> bool:
    """As grouping by the amounts leaves them: in an index of numbers, over a column that has no name for amounts."""
    index, name = getattr(series, "index", None), getattr(series, "name", None)
    key, kind = getattr(index, "name", None), getattr(getattr(index, "dtype", None), "kind", "")
    if not isinstance(key, str) or not isinstance(index, Iterable) or kind not in ("i", "u", "f"):
        return False
    counted = name is None or name == "size" or may_count(str(name))
    if names_amounts(key):
        return counted or not names_amounts(str(name))
    labels = list(index)
    keyed = names_key(key) or all(is_year(str(x)) for x in labels) or labels[-1] - labels[0] < 2 * len(labels)
    return counted and not keyed and all(x.denominator == 1 for x in amounts)


def _has_giant(amounts: Sequence[Fraction]) -> bool:
    sizes = list(map(moderate, amounts))
    return 4 * max(sizes) > sum(sizes)


def _ends_alike(cells: list[object]) -> bool:
    return shape(_text(cells[0])) == shape(_text(cells[-1])) and not total_word(Row(0, [_text(cells[-1])]))


def _text(cell: object) -> str:
    return "" if str(cell) == "<NA>" else str(cell).strip()
