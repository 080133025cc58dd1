"""The numbers that a table's u, horizons and parameters may have been rounded from, as 0.333 is from 1/3."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from heapq import nsmallest
from math import isqrt

from symruin.maths.balls.printed import double_noise, last_unit, significant_digits
from symruin.proof.check.numbers import Entry, references
from symruin.solvers.problem import Problem
from symruin.support.errors import UndecidedError

Printed = tuple[str, Decimal]  # a name, and the number that the table gives it
Moves = Mapping[Printed, Fraction]

_LARGEST_DENOMINATOR = 1000
_MOST_FITTED = 200  # numbers that are sought together
_COLUMN = 2  # long numbers with wrong values, which show that all of their kind may be rounded
_STEPS = 8
_HUGE = Fraction(10**100)  # errors are cut off here, so that their squares are floats


def moved(entries: Iterable[Entry], moves: Moves) -> list[Entry]:
    found = []
    for entry in entries:
        own = {name: moves[name, number] for name, number in entry.printed if (name, number) in moves}
        settings = tuple((name, own.get(name, value)) for name, value in entry.settings)
        found.append(replace(entry, u=own.get("u", entry.u), settings=settings))
    return found


def simple_fraction(number: Decimal) -> Fraction | None:
    """The fraction that prints so, if it is too simple to do that by chance. One digit, as in 0.3, is exact."""
    exact, unit, digits = Fraction(number), last_unit(number), significant_digits(number)
    above = unit if digits > 2 else unit / 2  # 0.666 is cut off from 2/3
    largest = min(isqrt(int(1 / unit)), _LARGEST_DENOMINATOR if exact < 1 else 12)
    for denominator in range(1, largest + 1) if digits > 1 else ():
        near = Fraction(round(exact * denominator), denominator)
        if -unit / 2 <= near - exact <= above and near - exact < unit:
            return None if near == exact or near.denominator == 1 else near
    return None


def fractions(entries: Sequence[Entry], wrong: Collection[int]) -> dict[Printed, Fraction]:
    suspects = dict.fromkeys(each for n in sorted(wrong) for each in entries[n].printed)
    return {each: found for each in suspects if (found := simple_fraction(each[1])) is not None}


def fitted(
    problem: Problem, entries: Sequence[Entry], wrong: Collection[int], known: Moves, share: Fraction | None
) -> dict[Printed, Fraction]:
    """Numbers that round to those printed, with which all the values that depend on them seem right.

    The `known` ones stay. `share` is the tolerance.
    """
    users: dict[Printed, list[int]] = {}
    for n, entry in enumerate(entries):
        for each in entry.printed if not entry.bound else ():
            users.setdefault(each, []).append(n)
    faults = {each: sum(n in wrong for n in own) for each, own in users.items()}
    suspects = {x for x, count in faults.items() if count and x not in known and x[1] and last_unit(x[1]) < 1}
    sound = {(name, Fraction(number)) for (name, number), count in faults.items() if not count}
    free = {x for x in suspects if _is_long(x[1], faults[x])}
    free = {x for x in free if not _is_on_a_grid(x, sound)}
    kinds = Counter((name, last_unit(number)) for name, number in free)
    # In a column of rounded numbers, some look short by chance.
    free |= {x for x in suspects if kinds[x[0], last_unit(x[1])] >= _COLUMN}
    # Two roundings may cancel in a value, so a number with no wrong value may have to move with the others.
    idle = {x for x, count in faults.items() if not count and _is_long(x[1], 0)}
    found: dict[Printed, Fraction] = {}
    while free:
        linked = [min(free)]
        free.remove(linked[0])
        for each in linked:  # it grows by the numbers that share a value with one in it
            sharing = {other for n in users[each] for other in entries[n].printed}
            linked += sorted(x for x in sharing if x in free or (x in idle and not _is_on_a_grid(x, sound)))
            free -= sharing
            idle -= sharing
        own = [entries[n] for n in sorted({n for each in linked for n in users[each]})]
        methods = dict.fromkeys(entry.method for entry in own)
        # Beside an approximation, only the exact method's values can fit.
        choices = [own, *([x for x in own if x.method == method] for method in methods if len(methods) > 1)]
        fits = (_fit(problem, moved(some, known), linked, share) for some in choices if len(linked) <= _MOST_FITTED)
        found |= next(filter(None, fits), {})
    return found


def _is_long(number: Decimal, faults: int) -> bool:
    """0.1, 0.25, 1.1 and 0.125 are what an author chooses. So is 0.71, unless it spoils several values."""
    digits = "".join(map(str, number.as_tuple().digits)).rstrip("0")
    if Fraction(number).denominator == 1 or digits.endswith(("25", "75")) or (len(digits) < 4 and digits[-1] == "5"):
        return False
    return len(digits) > 2 or (len(digits) == 2 and number < 1 and faults > 1)


def _is_on_a_grid(printed: Printed, sound: Collection[tuple[str, Fraction]]) -> bool:
    """As 1.02 is between 1.01 and 1.03, whose values are right as they stand."""
    name, number = printed[0], Fraction(printed[1])
    near = nsmallest(4, (x for other, x in sound if other == name and x != number), key=lambda x: abs(x - number))
    return any((name, third) in sound for x in near for third in (2 * number - x, 2 * x - number))


def _fit(
    problem: Problem, entries: Sequence[Entry], linked: Sequence[Printed], share: Fraction | None
) -> dict[Printed, Fraction]:
    """Least squares, with each error in units of what its value is allowed. Empty if some error stays above 1."""
    import numpy as np
    from scipy.optimize import lsq_linear

    digits = max(significant_digits(entry.value) for entry in entries) + 5
    allowed = [max(last_unit(x.value), double_noise(x.value)) for x in entries]
    allowed = [abs(Fraction(x.value)) * (share or 0) or unit for x, unit in zip(entries, allowed)]
    halves, point = [last_unit(number) / 2 for _, number in linked], {x: Fraction(x[1]) for x in linked}

    def errors(at: Moves) -> list[float]:
        found = references(problem, moved(entries, at), digits)
        if not all(true.digits for true in found):
            raise UndecidedError("no digit can be backed")
        gaps = ((Fraction(str(true)) - Fraction(x.value)) / unit for true, x, unit in zip(found, entries, allowed))
        return [float(max(-_HUGE, min(gap, _HUGE))) for gap in gaps]

    left = np.array(errors(point))
    slopes = np.zeros((len(entries), len(linked)))
    for name in {name for name, _ in linked}:  # a value depends on only one number of each name
        rise = errors(point | {x: point[x] + half for x, half in zip(linked, halves) if x[0] == name}) - left
        for k, each in enumerate(linked):
            slopes[:, k] += rise * [each[0] == name and each in entry.printed for entry in entries]
    for _ in range(_STEPS):
        offsets = np.array([float((point[x] - Fraction(x[1])) / half) for x, half in zip(linked, halves)])
        steps = lsq_linear(slopes, -left, (-1 - offsets, 1 - offsets), method="bvls").x
        for each, half, step, slope in zip(linked, halves, steps, abs(slopes).max(axis=0)):
            grain = half / 5 / 10 ** len(str(int(slope)))  # no more digits than the values can tell
            point[each] += round(Fraction(step) * half / grain) * grain
        before, left = abs(left).max(), np.array(errors(point))
        if abs(left).max() <= 1:
            return {each: x for each, x in point.items() if x != each[1]}
        if abs(left).max() > before / 2:
            break
    return {}
