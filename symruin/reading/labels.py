"""The labels of pandas objects whose members go by their place. Labels that say otherwise are refused."""

from __future__ import annotations

import re
import string
from collections.abc import Iterable, Sequence
from fractions import Fraction

from symruin.support.errors import InputError

_SERIES = (list(string.ascii_lowercase), ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"])
_SUMMARY = re.compile(r"(grand |sub)?total|sum|mean|all", re.IGNORECASE)


def labels_of(values: object) -> list[str]:
    """None for a plain list, or for the labels 0, 1, 2, … that pandas gives by itself."""
    side = getattr(values, "columns", None) if _is_matrix(values) else getattr(values, "index", None)
    found = [str(each).strip().casefold() for each in side] if isinstance(side, Iterable) else []
    return [] if found == _numbers(0, len(found)) else found


def check_beside(one: object, other: object, place: str, what: str) -> None:
    """Two lists whose members are paired. `what` names the other."""
    own, theirs = labels_of(one), labels_of(other)
    _check(own, theirs or _numbers(0, len(own)) * hasattr(other, "iloc"), place, what)
    _check(_numbers(0, len(theirs)) * (hasattr(one, "iloc") and not own), theirs, place, what)


def check_sample(values: object, weights: object) -> None:
    """Amounts in a Series, whose labels may show a summary, counts, or weights in another order."""
    own, theirs = _index(values), _index(weights)
    if summary := next((text for text in own if isinstance(text, str) and _SUMMARY.fullmatch(text)), None):
        raise InputError(f"the entry {summary!r} looks like a summary; drop it, or give list(values)", "values")
    if own and getattr(values, "name", None) in ("count", "proportion"):  # what value_counts() gives
        raise InputError("look like counts of amounts; give Empirical(counts.index, counts), or list(values)", "values")
    if own != theirs and set(own) == set(theirs):
        raise InputError("have the labels of the values in another order; reindex them", "weights")


def check_weighted(values: object, weights: object, amounts: Sequence[object]) -> None:
    """Weights whose labels are amounts, as counting gives them, must stand beside those amounts."""
    own = [label.removesuffix(".0") for label in labels_of(weights)]
    if not own or _index(values) == _index(weights):
        return
    theirs = [str(float(x)).removesuffix(".0") if isinstance(x, Fraction) and x < 1e300 else "" for x in amounts]
    if own != theirs and set(own) == set(theirs):
        fix = "give Empirical(weights.index, weights)"
        raise InputError(f"are labelled by the values in another order; {fix}", "weights")


def check_states(values: object, names: Sequence[str | None], place: str) -> None:
    """A list with a member for each state, which a label may name or number."""
    own, known = labels_of(values), {name.casefold() for name in names if name}
    if not set(own) & known:  # as in state_storm
        own = [next((word for word in re.findall(r"[^\W_]+", label) if word in known), label) for label in own]
    if not set(own) & known:
        ends = [re.split(r"[\W_]", label)[-1] for label in own]
        series = next((each for each in _SERIES if sorted(ends) == sorted(each[: len(own)])), None)
        own = [str(series.index(end) + 1) for end in ends] if series else own
        own = [re.sub(r"^\D*(\d+)(\.0)?$", r"\1", label) for label in own]  # as in S2, state 2 and 2.0
    numbers = _numbers(0 if "0" in own else 1, len(names))
    named = [number if name is None else name.casefold() for number, name in zip(numbers, names)]
    _check(own, named if set(own) & set(named) else numbers, place, "the states")


def check_unnamed(values: object, place: str) -> None:
    """Likewise, where the states are not known yet."""
    if (own := labels_of(values)) and own != _numbers(1, len(own)):
        raise InputError("has labels that cannot be matched here; give a list in the order of the states", place)


def _check(own: list[str], theirs: list[str], place: str, what: str) -> None:
    if any(label in theirs and theirs[n : n + 1] != [label] for n, label in enumerate(own)):
        raise InputError(f"must have the same labels as {what} in the same order; reindex it, or give a list", place)


def _index(values: object) -> list[object]:
    index = getattr(values, "index", None)  # of a list, this is a method
    return list(index) if isinstance(index, Iterable) else []


def _is_matrix(values: object) -> bool:
    return len(getattr(values, "columns", ())) > 1


def _numbers(first: int, count: int) -> list[str]:
    return [str(first + n) for n in range(count)]
