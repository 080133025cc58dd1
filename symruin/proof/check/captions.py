"""The words around a table: titles, a caption, notes. They are not read, so they may not change what it means."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain

from symruin.laws import Pareto
from symruin.maths.exact.scalars import show
from symruin.proof.check import parameters
from symruin.proof.check.cases import levels
from symruin.proof.check.guesses import in_ascii
from symruin.proof.check.headings import Headings, is_among
from symruin.proof.check.left import is_plain
from symruin.proof.check.numbers import Entry, Settings
from symruin.questions.event import OPTIONS
from symruin.reading.tables.grid import Row
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError

_COUNT = r"(\d+|one|two|three|four|five|ten|twenty|fifty)"
_FINITE = re.compile(
    rf"(?i)\bfinite[- ](time|horizon)|\b(within|by|over|after|horizon of|in the first) "
    rf"{_COUNT} (year|period|month|day)s?"
    rf"|\b{_COUNT}-(year|period) (ruin|survival|horizon)|^{_COUNT}[- ]years?$|\b(by|before|up to|until) time \d+"
)
_TIMED = re.compile(r"(?i)\bpsi ?\(u ?[,;] ?\d[\d.]*\)")
_ULTIMATE = re.compile(r"(?i)\b(ultimate|infinite)|= ?(inf|oo|∞)|\bpsi ?\(u\)")
_SURVIVAL = re.compile(
    r"(?i)\b(survival|non.?ruin) probabilit(y|ies)|\bprobabilit(y|ies) of (survival|non.?ruin)"
    r"|^(survival|non.?ruin)$|\b(1 ?- ?|bar )psi ?\(u\)"
)
_UNITS = re.compile(r"(?i)\b(u|surplus|capital|amounts)( is| are)?,? \(?in (thousands|millions)")
_RUIN = re.compile(r"(?i)(?<!non.)\b(ruin|psi)\b")
_OTHER_QUANTITY = re.compile(
    r"(?i)\b((expected|mean|average|variance of( the)?|moments? of( the)?) (time (to|of|until) ruin|ruin time)"
    r"|(expected|mean|average) (discounted |present value of )?(deficit|severity|dividends?|penalty)"
    r"|density of (the )?(time (to|of) ruin|ruin time|deficit|severity|surplus))\b"
)
_BARE = frozenset(("the", "probability", "probabilities", "of", "ruin", "psi", "u"))
_CHANCE = re.compile(r"(?i)\b(psi|probabilit(y|ies))\b")
_SCALE = (
    r"\(?(in (%|‰|per ?cent(ages?)?|per mille|basis points)|as (a )?percentages?|(?<=\()%"
    r"|([×*x]|multiplied by|times) ?(10\^\(?-?\d+|1(00|,?000)+0?\b))\)*"
)
_SCALED = re.compile(
    r"(?i)(\bprobabilit(y|ies)( of ruin)?|(?<!/)(?<!/ )\bpsi ?\(u\)|(?<!error )\b(values|entries|figures))"
    rf"( are| have been)?( given| shown| expressed| reported)?,? ?{_SCALE}"
    rf"|^(#+ *)?({_SCALE}|%|‰|per ?cent)\.?$|(?<![\w.,=])(?<!= )(100+|10\^\d+) ?[×*]? ?psi ?\(u\)(?! ?/)"
    r"(?!( \w+)? (estimates|samples|runs|replications|simulations|evaluations|paths)\b)"
)
_FACTOR = r"(lambda|mu|E|m|p_?1)\b(?! ?=)"
# A number that starts a list or a formula, as in 0.1, 0.2 or 1/mu, sets nothing by itself.
_NUMBER = (
    r"(?P<number>\d+/[1-9]\d*|\d*\.?\d+)(?P<percent> ?%|)(?! ?%)"
    rf"(?![\w(]|[.,]\d| ?[-+*/^×]| (m?s|sec\w*|thousand|[mb]illion)\b| {_FACTOR}|( \([^()]*\))?(,|,? and| or| to) \d)"
)
_ALONE = r"(?<![\w/^*+-])(?<![+/×] )(?<!\b[a-z] - )(?<!lambda )"  # and not the end of a formula
# It looks ahead, so that lambda = mu = 1 is found for both.
_SETTING = re.compile(
    rf"{_ALONE}(?=(?P<words>(?P<name>[A-Za-z]\w*)"
    rf"(?:(?: ?= ?[A-Za-z]\w*)* ?(?:=|<-) ?|(?<=[a-z]{{4}}) (?:of|is) "
    rf"|(?<=orizon):? |(?<=\b[tT]) ?(?:≤|<=) ?){_NUMBER}))"
)
_PARAMETER = rf"(?P<name>(?i:{'|'.join(parameters.WORDS.values())}))"
_OWN = r"(?<![\w-])(?<!urance )(?<!urer )(?<!urer's )(?<!net )(?<!pure )"  # and not the reinsurer's
_WORDED = (
    re.compile(
        rf"{_OWN}(?P<words>{_PARAMETER}(?: of| is| at|:)?(?: (?P<letter>[A-Za-z]\w*)(?= ?=))?(?: ?= ?| ){_NUMBER})"
    ),
    re.compile(rf"(?<![\w.])(?P<words>(?P<number>\d*\.?\d+)(?P<percent> ?%) {_PARAMETER})(?P<letter>)"),
)
_LAWS = {"exponential": "exponential", "erlang": "gamma", "gamma": "gamma", "pareto": "pareto"}
_LAWS |= {"lognormal": "lognormal", "weibull": "weibull", "uniform": "uniform"}
_CLAIMS = re.compile(
    rf"(?i)(?<![\w-])({'|'.join(_LAWS)})(ly)? ?(\([^()]*\))?([- ]distributed)? claim(?! (arr|inter|wait))s?"
)
_ELSEWHERE = re.compile(r"(?i)\b(compare|cf|see|than|unlike|instead|by)\b[^;]*$")


def refuse_unread(texts: Sequence[Row], entries: Sequence[Entry], headings: Headings, shared: bool = False) -> None:
    """Refuse words that say of the values what neither the table nor the options say.

    Words that are `shared` with other tables may give those a horizon, if they name ultimate ruin too.
    """
    own = {"u", "state", *(name for entry in entries for name, _ in entry.settings)}
    settings = {entry.settings for entry in entries}
    for row in texts:
        text = in_ascii(row.cells[0])
        either = shared and headings.problem.event.horizon is None and _ULTIMATE.search(text)
        departures = _departures(text, own | {"horizon"} if either else own, headings)
        for words, what, fix in chain(departures, _other_models(text, settings, headings)):
            if not is_among(words, headings.unjudged):
                raise _refusal(words, what, fix, row)


def refuse_scale(texts: Sequence[Row], entries: Sequence[Entry], headings: Headings) -> None:
    """For values that are right as they stand, and so wrong if they are in percent as these words say."""
    for row in texts if not any(entry.shift for entry in entries) else ():
        if (found := _SCALED.search(in_ascii(row.cells[0]))) and not is_among(found[0], headings.unjudged):
            raise _refusal(found[0], "scale the values", "they are right only without it, so remove it", row)


def says_more(caption: Row) -> bool:
    """Than "Ruin probabilities" does, or one word such as a sheet's name."""
    words = re.findall(r"\w+", in_ascii(caption.cells[0]).lower())
    return len(words) > 1 and not _BARE.issuperset(words)


def uncompared(texts: Sequence[Row], entries: Sequence[Entry], headings: Headings) -> Iterator[str]:
    """The values that these words give to names which neither the model, the table nor the options have."""
    rows = {headings.at(dict(each)) for each in {entry.settings for entry in entries}}
    for text in (in_ascii(row.cells[0]) for row in texts):
        compared = [
            range(*found.span("words"))
            for key, matches in _parameters(text, headings).items()
            if any(parameters.values(row, *key) for row in rows)
            for found in matches
        ]
        for found in _SETTING.finditer(text):
            known = headings.variable(found["name"]) or any(found.end("number") - 1 in span for span in compared)
            yield from [found["words"]] * (not known and "=" in found["words"])


def without_parameters(text: str, headings: Headings) -> str:
    """Less the values of parameters that `refuse_unread` holds against the model."""
    text = in_ascii(text)
    for (name, state), matches in _parameters(text, headings).items():
        if len(matches) == 1 and parameters.values(headings.problem, name, state):
            start, end = matches[0].span("words")
            text = text[:start] + " " * (end - start) + text[end:]
    return text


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
    if is_plain(problem) and not own & OPTIONS.keys() - {"horizon", "survival"} and not _CHANCE.search(text):
        for found in _OTHER_QUANTITY.finditer(text):
            yield found[0], "name another quantity", "give the options that ask for it"
    if found := _UNITS.search(text):
        yield found[0], "scale the surplus", "write it in the model's unit"
    given = {**event.amounts(), **headings.fixed}
    said: dict[str, list[re.Match[str]]] = {}
    for found in _SETTING.finditer(text):
        said.setdefault(headings.variable(found["name"]) or found["name"].lower(), []).append(found)
    for name, matches in said.items():
        if name in own or (name == "horizon" and event.parisian is not None):  # a delay may be called T
            continue
        words = matches[0]["words"]
        if isinstance(value := given.get(name), Fraction):
            if not any(parameters.prints_as(value, _number(each)) for each in matches):
                yield words, f"set {name}, which is {show(value)} here", "make the two agree"
        elif name in OPTIONS and name not in given and any(map(_number, matches)):
            yield words, f"set the {name.replace('_', ' ')}", f"give --{name.replace('_', '-')}"


def _other_models(text: str, settings: set[Settings], headings: Headings) -> Iterator[tuple[str, str, str]]:
    """A parameter or a law that the model has in no row. One of several values may be for another table."""
    for (name, state), matches in _parameters(text, headings).items():
        rows = {headings.at(dict(each)) for each in settings}
        usual = [x for row in rows for x in parameters.values(row, name, state)]
        if usual and not any(_may_hold(found, name, state, usual, row) for found in matches for row in rows):
            what = f"set the {name}, which is {parameters.shown(usual)} here"
            yield matches[0]["words"], what, "make the two agree"
    named = [found for found in _CLAIMS.finditer(text) if not _ELSEWHERE.search(text, 0, found.start())]
    if named and (laws := _families(headings.problem)) and not laws & _laws_in(text):
        yield named[0][0], f"set the law of the claims, which is {' or '.join(sorted(laws))} here", "make the two agree"


def _parameters(text: str, headings: Headings) -> dict[tuple[str, int | None], list[re.Match[str]]]:
    """By name and state. Words say what the letter after them means, and a symbol of the model is left to itself."""
    said: dict[tuple[str, int | None], list[re.Match[str]]] = {}
    explained = set()
    for found in (found for pattern in _WORDED for found in pattern.finditer(text)):
        explained.add(found.start("letter"))
        name = parameters.worded(found["name"]) or ""
        fits = name in ("loading", "interest", "volatility") or not found["percent"]
        if fits and not headings.variable(found["letter"] or found["name"]):
            said.setdefault((name, None), []).append(found)
    for found in _SETTING.finditer(text):
        accented = text.endswith(("hat ", "bar ", "tilde "), 0, found.start())
        free = found.start() not in explained and not accented and not headings.variable(found["name"])
        if free and (key := parameters.lettered(found["name"])):
            said.setdefault(key, []).append(found)
    return said


def _may_hold(found: re.Match[str], name: str, state: int | None, usual: list[Fraction], problem: Problem) -> bool:
    """Laws have a lambda or a theta too, but that of exponential claims is rare enough to need a word before it."""
    before = found.string[: found.start()]
    of_law = found.re is _SETTING and bool(
        name == "mean claim"
        or _laws_in(before) - {"exponential"}
        or re.search(r"(?i)(parameter|rate|scale|mean|exp\w*) ?\(?$", before)
    )
    others = parameters.other_meanings(problem, name, state, of_law)
    return others is None or any(parameters.prints_as(value, _number(found)) for value in (*usual, *others))


def _laws_in(text: str) -> set[str]:
    return {family for word, family in _LAWS.items() if word in text.lower().replace("-", "")}


def _families(problem: Problem) -> set[str]:
    """Of the claims' laws. There are none if one is a mixture or the like, which may go by many names."""
    laws = [stream.law.law for stream in problem.form.streams] if isinstance(problem.form, Process) else []
    found = [_laws_in(type(law).__name__) for law in laws]
    plain = {"exponential" for law in laws if not isinstance(law, Pareto) and getattr(law, "shape", None) == 1}
    return plain.union(*found) if all(found) else set()


def _number(found: re.Match[str]) -> Decimal | Fraction:
    if "/" in found["number"]:
        return Fraction(found["number"]) / (100 if found["percent"] else 1)
    return Decimal(found["number"]).scaleb(-2 * bool(found["percent"]))
