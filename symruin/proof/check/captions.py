"""The words around a table: titles, a caption, notes. They are not read, so they may not change what it means."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from symruin.maths.balls.printed import last_unit, significant_digits
from symruin.maths.exact.scalars import show
from symruin.proof.check.cases import levels
from symruin.proof.check.guesses import in_ascii
from symruin.proof.check.headings import Headings, is_among
from symruin.proof.check.left import is_plain
from symruin.proof.check.numbers import Entry
from symruin.proof.check.supplied import glossed
from symruin.questions.event import OPTIONS
from symruin.reading.tables.grid import Row
from symruin.support.errors import InputError

_COUNT = r"(\d+|one|two|three|four|five|ten|twenty|fifty)"
_FINITE = re.compile(
    rf"(?i)\bfinite[- ](time|horizon)|\b(within|by|over|after|horizon of) {_COUNT} (year|period|month|day)s?"
    rf"|\b{_COUNT}-(year|period) (ruin|survival|horizon)|\b(by|before|up to|until) time \d+"
)
_TIMED = re.compile(r"(?i)\bpsi ?\(u ?[,;] ?\d[\d.]*\)")
_ULTIMATE = re.compile(r"(?i)\b(ultimate|infinite)|= ?(inf|oo|∞)|\bpsi ?\(u\)")
_SURVIVAL = re.compile(
    r"(?i)\b(survival|non.?ruin) probabilit(y|ies)|\bprobabilit(y|ies) of (survival|non.?ruin)"
    r"|^(survival|non.?ruin)$|\b(1 ?- ?|bar )psi ?\(u\)"
)
_UNITS = re.compile(r"(?i)\b(u|surplus|capital|amounts)( is| are)?,? \(?in (thousands|millions)")
_RUIN = re.compile(r"(?i)(?<!non.)\b(ruin|psi)\b")
_SCALED = re.compile(
    r"(?i)(\bprobabilit(y|ies)( of ruin)?|\bpsi ?\(u\)|\bvalues)( are)?( given)?,? "
    r"(\(?in (%|per ?cent)|\(%|\(?[×*] ?10\^\(?-?\d+)\)*"
)
# A number that starts a list or a formula, as in 0.1, 0.2 or 1/mu, sets nothing by itself.
_NUMBER = r"(?P<number>\d*\.?\d+)(?P<percent> ?%)?(?![\w(]|[.,]\d| ?[-+*/^×]| (m?s|sec\w*)\b|(,| and| or| to) \d)"
_SETTING = re.compile(
    rf"(?<![\w/^*+-])(?P<name>[A-Za-z]\w*)(?: ?= ?|(?<=[a-z]{{4}}) (?:of|is) |(?<=oading):? ){_NUMBER}"
)


def refuse_unread(texts: Sequence[Row], entries: Sequence[Entry], headings: Headings, shared: bool = False) -> None:
    """Refuse words that say of the values what neither the table nor the options say.

    Words that are `shared` with other tables may give those a horizon, if they name ultimate ruin too.
    """
    own = {"u", "state", *(name for entry in entries for name, _ in entry.settings)}
    for row in texts:
        text = in_ascii(row.cells[0])
        either = shared and headings.problem.event.horizon is None and _ULTIMATE.search(text)
        for words, what, fix in _departures(text, own | {"horizon"} if either else own, headings):
            if not is_among(words, headings.unjudged):
                raise _refusal(words, what, fix, row)


def refuse_scale(texts: Sequence[Row], entries: Sequence[Entry], headings: Headings) -> None:
    """For values that are right as they stand, and so wrong if they are in percent as these words say."""
    for row in texts if not any(entry.scaled for entry in entries) else ():
        if (found := _SCALED.search(in_ascii(row.cells[0]))) and not is_among(found[0], headings.unjudged):
            raise _refusal(found[0], "scale the values", "they are right only without it, so remove it", row)


def _refusal(words: str, what: str, fix: str, row: Row) -> InputError:
    cause = f"{words!r} seems to {what}, but would not be read; {fix}"
    return InputError(f"{cause}, or say by --unjudged {words!r} that it is a remark", f"line {row.line}")


def _departures(text: str, own: set[str], headings: Headings) -> Iterator[tuple[str, str, str]]:
    """The words, what they do, and how to have that done. The table sets its `own` names."""
    problem, event = headings.problem, headings.problem.event
    if "horizon" not in own and event.horizon is None and event.parisian is None:
        bare = is_plain(problem) and not levels(problem) and own <= {"u", "state", *map(str, problem.symbols)}
        if found := _FINITE.search(text) or (_TIMED.search(text) if bare else None):
            yield found[0], "set a horizon", "give --horizon"
    unnamed = is_plain(problem) and not event.survival and "survival" not in own
    if unnamed and (found := _SURVIVAL.search(text)) and not _RUIN.search(_SURVIVAL.sub("", text)):
        yield found[0], "name another quantity", "give --survival"
    if found := _UNITS.search(text):
        yield found[0], "scale the surplus", "write it in the model's unit"
    given = {**event.amounts(), **headings.fixed, **_loading(headings)}
    said: dict[str, list[re.Match[str]]] = {}
    for found in _SETTING.finditer(text):
        said.setdefault(headings.variable(found["name"]) or found["name"].lower(), []).append(found)
    for name, matches in said.items():
        if name in own or (name == "horizon" and event.parisian is not None):  # a delay may be called T
            continue
        if isinstance(value := given.get(name), Fraction):
            if not any(_prints_as(value, each) for each in matches):
                yield matches[0][0], f"set {name}, which is {show(value)} here", "make the two agree"
        elif name in OPTIONS and name not in given and any(Decimal(each["number"]) for each in matches):
            yield matches[0][0], f"set the {name.replace('_', ' ')}", f"give --{name.replace('_', '-')}"


def _loading(headings: Headings) -> dict[str, Fraction]:
    with contextlib.suppress(InputError):
        if (loading := glossed(headings.problem, "relative loading")[0]).is_Rational:
            return {"loading": Fraction(str(loading))}
    return {}


def _prints_as(value: Fraction, found: re.Match[str]) -> bool:
    """A decimal of two digits or more may be rounded or cut off."""
    number = Decimal(found["number"]).scaleb(-2 * bool(found["percent"]))
    rounded = last_unit(number) < 1 < significant_digits(number)
    return value == number or (rounded and abs(value - Fraction(number)) < last_unit(number))
