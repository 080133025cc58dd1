"""What a table may leave open, and the ways to settle it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from symruin.proof.check import scales
from symruin.proof.check.groups import WAYS
from symruin.reading.formulas.markup import MARKS
from symruin.reading.formulas.tokens import plain_spelling
from symruin.reading.tables.layouts import Layout
from symruin.reading.tables.numbers import is_numeric

TIMED = re.compile(r"(?P<letter>[pP][sh]i|\b[A-Z])[_.]?(?P<time>\d+(?:\.\d+)?)(?![\w,.])")
UNIT = re.compile(r"(?<=\d) ?(%|[×x*·] ?10\^-?\d+)$")
_SWAPPABLE = re.compile(r"[A-Za-z] ?/ ?[A-Za-z]|\([\d.]+[,;] ?[\d.]+\)")


@dataclass(frozen=True)
class Guess:
    """With none, a table is read in the usual way, or refused."""

    timed: bool = False
    scale: int = 0  # 1 if "× 10^3" says what the values were multiplied by, and -1 if what they are to be
    grouping: int = 0  # the way to find a label's group, if that does not start at the label; -1 if it has none
    carried: bool = False
    swapped: bool = False

    @property
    def words(self) -> tuple[str, ...]:
        scale = "the factor that the values were multiplied by" if self.scale > 0 else "the unit of the values"
        said = {
            "a number in a subscript taken for the horizon": self.timed,
            f"a heading's power of ten taken for {scale}": self.scale,
            "each label taken for the whole group of cells around it": self.grouping > 0,
            "a blank heading or horizon taken to set nothing": self.grouping < 0,
            "a cell's % or power of ten taken for the cells under it too": self.carried,
            "the two parts of a heading taken in the other order": self.swapped,
        }
        return tuple(words for words, made in said.items() if made)


def guesses(layout: Layout) -> Iterator[Guess]:
    """Those that the cells give cause for."""
    cells = {cell for row in (*layout.rows, *layout.titles) for cell in row.cells}
    texts = [in_ascii(cell) for cell in cells if not is_numeric(cell)]

    def either(possible: bool) -> tuple[bool, ...]:
        return (False, True) if possible else (False,)

    for each in product(
        either(any(map(TIMED.search, texts))),
        (0, 1, -1) if any(map(scales.in_doubt, texts)) else (0,),
        (*range(WAYS + 1), -1) if "" in cells else (0,),
        either(any(map(UNIT.search, cells))),
        either(any(map(_SWAPPABLE.search, texts))),
    ):
        if any(each):
            yield Guess(*each)


def in_ascii(text: str) -> str:
    """In ASCII, with an accent as a word before its letter."""
    text = re.sub(
        f"(.)([{''.join(MARKS)}])", lambda found: f"{MARKS[found[2]]} {found[1]}", unicodedata.normalize("NFC", text)
    )
    return " ".join(plain_spelling(text).replace("`", " ").split())
