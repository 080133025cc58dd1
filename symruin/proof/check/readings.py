"""Judge a table. It is refuted only if it is wrong in each way that it may plausibly be read."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain
from pathlib import Path

from symruin.maths.balls.printed import significant_digits
from symruin.maths.exact.scalars import show
from symruin.proof.check import padding, singles, unrounded
from symruin.proof.check.captions import refuse_scale
from symruin.proof.check.guesses import guesses
from symruin.proof.check.headings import Headings
from symruin.proof.check.left import is_plain
from symruin.proof.check.numbers import Entry, check_numbers, read_tolerance
from symruin.proof.check.values import listed, read_values, words_beside
from symruin.proof.verdict import Verdict
from symruin.reading.tables.layouts import Layout, read_layout
from symruin.support.errors import InputError, SymruinError, within

_MOST_PERCENT = 200


@dataclass(frozen=True)
class _Reading:
    entries: Sequence[Entry]
    notes: Sequence[str]
    verdict: Verdict
    words: tuple[str, ...] = ()  # how it departs from the table as it stands

    @cached_property
    def wrong(self) -> set[int]:
        return {n for n, row in enumerate(self.verdict.rows) if row["verdict"] == "refuted"}


def check_table(table: Path | Layout, headings: Headings, tolerance: object = None, decimal: object = None) -> Verdict:
    place = str(table) if isinstance(table, Path) else ""
    with within(place, joint=": "):
        layout = read_layout(table, lambda cell: headings.variable(cell) == "u") if isinstance(table, Path) else table
    judge = _Judge(headings, read_tolerance(tolerance))
    try:
        with within(place, joint=": "):
            entries, notes = read_values(layout, headings, decimal)
        first = judge.judged(entries, notes)
    except InputError:
        # Only a guess makes sense of the table, and most of its values must bear the guess out.
        found = judge.best(judge.guessed(layout, decimal, []))
        if found is None or 2 * sum(x["verdict"] == "confirmed" for x in found[1].verdict.rows) <= len(
            found[1].entries
        ):
            raise
        return _chosen(*found)
    if first.verdict.verdict == "confirmed":
        words = words_beside(layout, headings)
        cells = {cell for row in layout.rows for cell in row.cells} - {row.cells[0] for row in words}
        if not any("%" in cell and "=" not in cell for cell in cells):  # which the words may be about
            with within(place, joint=": "):
                refuse_scale(words, entries, headings)
    found = judge.best(chain([first], judge.guessed(layout, decimal, [entries])))
    return _chosen(first, found[1] if found else first)


def _chosen(first: _Reading, best: _Reading) -> Verdict:
    """A reading that was picked because it fits confirms nothing, where the `first` is as possible."""
    if best is first:
        return first.verdict
    count, left, words = len(first.wrong), len(best.wrong), " and ".join(best.words[len(first.words) :])
    if not left:
        doubted = {"status": "undecided", "verdict": "undecided"}
        rows = [row | doubted if n in first.wrong else row for n, row in enumerate(first.verdict.rows)]
        hint, judged = f"With {words}, no value is wrong", first.verdict.reason.partition(". Judged: ")[2]
        reason = f"{count} of {len(rows)} values are wrong as the table stands, but it may be meant otherwise. {hint}"
        steps = (re.sub(" is refuted: .*", " is undecided: it depends on the reading", x) for x in first.verdict.steps)
        verdict = Verdict("undecided", f"{reason}; if that is meant, write it so. Judged: {judged}", steps, rows=rows)
        verdict.hint, verdict.quantity = hint, first.verdict.quantity
        return verdict
    if 2 * left <= count:  # the slips that remain are what the author must hear of
        verdict, hint = best.verdict, f"That is with {words}; as the table stands, {count} are wrong"
    else:
        verdict, hint = first.verdict, f"With {words}, {left} would still be wrong"
    verdict.hint, verdict.reason = hint, f"{verdict.reason}. {hint}"
    return verdict


@dataclass(frozen=True)
class _Judge:
    headings: Headings
    share: Fraction | None

    def judged(self, entries: Sequence[Entry], notes: Sequence[str], words: tuple[str, ...] = ()) -> _Reading:
        headings = self.headings
        unsure = {entry.method for entry in entries if entry.method and not headings.is_method(entry.method)}
        rough = {method for method in {entry.method for entry in entries} if headings.is_approximate(method)}
        verdict = check_numbers(headings.problem, entries, self.share, notes, headings.fixed, unsure, rough)
        return _Reading(entries, notes, verdict, words)

    def best(self, bases: Iterable[_Reading]) -> tuple[_Reading, _Reading] | None:
        """The reading with the fewest wrong values, after the one of the `bases` that it comes from."""
        found = None
        for pair in self._derived(bases):
            found = pair if found is None or len(pair[1].wrong) < len(found[1].wrong) else found
            if not found[1].wrong:
                break
        return found

    def _derived(self, bases: Iterable[_Reading]) -> Iterator[tuple[_Reading, _Reading]]:
        """The plainest first."""
        pairs = []
        for base in bases:
            pairs.append((base, base))
            yield base, base
        scales = (self.rescaled, self.complemented, self.in_percent)
        for further in (*scales, self.unpadded, self.single, self.unrounded, self.double):
            for base, reading in list(pairs):
                for each in further(reading):
                    pairs.append((base, each))
                    yield base, each

    def guessed(self, layout: Layout, decimal: object, seen: list[list[Entry]]) -> Iterator[_Reading]:
        """The table under each guess that gives other values than those `seen`. Only the unreadable have none seen."""
        noted = not seen
        for guess in guesses(layout):
            with contextlib.suppress(SymruinError):
                entries, notes = read_values(layout, replace(self.headings, guess=guess), decimal)
                if entries not in seen:
                    seen.append(entries)
                    said = [f"read with {' and '.join(guess.words)}"] * noted
                    yield self.judged(entries, [*notes, *said], guess.words)

    def complemented(self, reading: _Reading) -> Iterator[_Reading]:
        """A heading such as "Solvency" or "Exact" does not say whether it stands over ruin or survival."""
        problem, entries = self.headings.problem, reading.entries
        failing = {entries[n].method for n in reading.wrong} - {""}
        chosen = {n for n, entry in enumerate(entries) if entry.method in failing and not entry.named}
        if chosen and is_plain(problem) and not problem.event.survival:
            other = [
                replace(x, settings=(*x.settings, ("survival", True))) if n in chosen else x
                for n, x in enumerate(entries)
            ]
            words = f"the values under {listed(sorted(failing))} taken for survival"
            with contextlib.suppress(SymruinError):
                yield self.judged(other, reading.notes, (*reading.words, words))

    def rescaled(self, reading: _Reading) -> Iterator[_Reading]:
        """A caption may say that all values are in percent, or times a higher power of ten."""
        if any(entry.shift for entry in reading.entries):
            return
        known = [(x, str(row["true"])) for x, row in zip(reading.entries, reading.verdict.rows) if not x.bound]
        pairs = [(x.value, Decimal(true)) for x, true in known if true != "?"]
        powers = sorted(round((x / true).log10()) for x, true in pairs if isinstance(x, Decimal) and x > 0 < true)
        if powers and (power := powers[len(powers) // 2]) >= 2 and powers[0] >= 1:
            words = "the values taken " + ("in percent" if power == 2 else f"as printed times 10^{power}")
            entries = [entry.shifted(power) for entry in reading.entries]
            with contextlib.suppress(SymruinError):
                yield self.judged(entries, reading.notes, (*reading.words, words))

    def in_percent(self, reading: _Reading) -> Iterator[_Reading]:
        """A loading of 10 or 20 may be one of 10% or 20%, and then it spoils most values."""
        entries = reading.entries
        names = {*map(str, self.headings.problem.symbols), "discount"} if 2 * len(reading.wrong) > len(entries) else ()
        for name in sorted(names):
            amounts = [dict(entry.settings).get(name) for entry in entries]
            if 1 <= max((x for x in amounts if isinstance(x, Fraction)), default=0) <= _MOST_PERCENT:
                words = (*reading.words, f"{name} taken in percent")
                with contextlib.suppress(SymruinError):
                    yield self.judged([_hundredth(entry, name) for entry in entries], reading.notes, words)

    def unpadded(self, reading: _Reading) -> Iterator[_Reading]:
        entries = padding.unpadded(reading.entries, {reading.entries[n].method for n in reading.wrong})
        if self.share is None and any(new is not old for new, old in zip(entries, reading.entries)):
            with contextlib.suppress(SymruinError):
                yield self.judged(entries, reading.notes, (*reading.words, "the values' last zeros taken for padding"))

    def single(self, reading: _Reading) -> Iterator[_Reading]:
        entries = singles.shortened(reading.entries, {reading.entries[n].method for n in reading.wrong})
        if self.share is None and entries != list(reading.entries):
            words = f"the values taken for single precision, of {singles.DIGITS} digits"
            with contextlib.suppress(SymruinError):
                yield self.judged(entries, reading.notes, (*reading.words, words))

    def double(self, reading: _Reading) -> Iterator[_Reading]:
        entries = singles.as_doubles(reading.entries, reading.wrong)
        if self.share is None and entries != list(reading.entries):
            words = "the last digits of doubles left to their rounding"
            with contextlib.suppress(SymruinError):
                yield self.judged(entries, reading.notes, (*reading.words, words))

    def unrounded(self, reading: _Reading) -> Iterator[_Reading]:
        """With simple fractions for rounded numbers, and then with whichever numbers fit the values."""

        def at(moves: unrounded.Moves) -> _Reading:
            said = listed([f"{name} = {_shown(x)} for {number}" for (name, number), x in moves.items()])
            names = " and ".join(dict.fromkeys(name for name, _ in moves))
            words = (*reading.words, f"a rounded {names} ({said})")
            return self.judged(unrounded.moved(reading.entries, moves), reading.notes, words)

        entries, fractions = reading.entries, unrounded.fractions(reading.entries, reading.wrong)
        starts = [(fractions, reading.wrong)]
        with contextlib.suppress(SymruinError):  # a number nearby may lie where the quantity has no value
            if fractions:
                yield (simple := at(fractions))
                helpful = _helpful(fractions, reading, simple)
                wrong = {n for n in reading.wrong if n in simple.wrong or not helpful.keys() & entries[n].printed}
                # A fraction may have helped by chance, as 22/7 does for pi.
                short = {each: x for each, x in helpful.items() if significant_digits(each[1]) < 3}
                starts = [(helpful, wrong), *[(short, reading.wrong)] * (short != helpful)]
            for known, wrong in starts:
                moves = known | unrounded.fitted(self.headings.problem, entries, wrong, known, self.share)
                if moves and moves != fractions:
                    yield at(moves)


def _hundredth(entry: Entry, name: str) -> Entry:
    settings = tuple((k, x / 100 if k == name and isinstance(x, Fraction) else x) for k, x in entry.settings)
    printed = tuple((k, Decimal(f"{x:f}e-2") if k == name else x) for k, x in entry.printed)
    return replace(entry, settings=settings, printed=printed)


def _helpful(
    moves: dict[unrounded.Printed, Fraction], before: _Reading, after: _Reading
) -> dict[unrounded.Printed, Fraction]:
    """Those with which some wrong value became right."""
    mended = {each for n in before.wrong - after.wrong for each in before.entries[n].printed}
    return {each: x for each, x in moves.items() if each in mended}


def _shown(number: Fraction) -> str:
    return show(number) if number.denominator % 10 and number.denominator < 1000 else f"{float(number):.12g}"
