"""Follow a bound along each variable to the ends of its range, and down into each dip.

Nothing found here is a verdict by itself. A point where the bound seems to fail is put to the gate for refutations.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

import sympy
from flint import arb

from symruin.forms.solution import U
from symruin.maths.balls.precision import working
from symruin.proof.check.bounds.lines import Line, Region, without_u
from symruin.proof.check.bounds.shape import bends, outsized, sharp_turn
from symruin.proof.check.bounds.slack import Gauge, Slack
from symruin.proof.check.cases import Case, is_costly, unit_of
from symruin.proof.check.comparison import compared
from symruin.proof.prover.relations import at_words
from symruin.proof.prover.scope import Point
from symruin.proof.verdict import Verdict
from symruin.support.deadline import deadline
from symruin.support.errors import InputError, UndecidedError

_OCTAVES, _COSTLY_OCTAVES, _FAR_OCTAVES = 40, 16, 256
_COSTLY_CORE = 4  # octaves in which no step is left out
_RUNG = 4  # octaves between the values whose trend is read
_DESCENTS, _HALVINGS = 6, 40
_TOUCHING, _TOUCHING_AT_END = 1e-9, 1e-15  # slacks that the search cannot tell from 0
_SECONDS, _GATE_SECONDS = 30, 3


def followed(case: Case) -> Verdict | str | None:
    """A refutation, or a reason to doubt the bound, or nothing."""
    doubts: list[str] = []
    with contextlib.suppress(UndecidedError), deadline(_SECONDS, ""):
        for state in (n for n, formula in enumerate(case.formulas) if formula.range is not sympy.false):
            first, *others = case.points(2)
            regions = [(Region(case, state), first), *((Region(case, state, point), point) for point in others)]
            for region, base in regions:
                for found in _Search(region, state).findings(base):
                    if isinstance(found, Verdict):
                        return found
                    doubts.append(found)
        return doubts[0] if doubts else None
    return doubts[0] if doubts else f"it could not be followed to the ends of its range in {_SECONDS} seconds"


class _Search:
    def __init__(self, region: Region, state: int) -> None:
        self.region, self.case, self.state, self.gauge = region, region.case, state, Gauge(region, state)
        self.is_costly = is_costly(self.case.problem.at(self.case.points(1)[0]))
        self.octaves = _COSTLY_OCTAVES if self.is_costly else _OCTAVES
        middle = region.formula.middle
        self.shape = self.gauge.body if middle is None else sympy.Add(self.gauge.body, middle, evaluate=False)
        self.is_strict = "=" not in region.formula.relation
        self.seen: set[str] = set()
        self.dips: list[Point] = []

    def findings(self, base: Point) -> Iterator[str]:
        """Refutations and doubts."""
        for point, is_far in self._stations(base):
            yield from self._around(point, not is_far)
        for point in _first(self.dips, 1 if self.is_costly else _DESCENTS):
            yield from self._around(point, False)
        yield from filter(None, [outsized(self.shape, self.octaves, bool(base))])

    def _stations(self, base: Point) -> Iterator[tuple[Point, bool]]:
        """The middle of each piece, its ends, and the surpluses that are stated alone. True marks one that is far."""
        subject = self.case.problem.at(base)
        surpluses = [u for u, state in self.case.places(subject, base) if state == self.state]
        lines: list[Line] = []
        for point in (base | {U: sympy.sympify(u)} for u in surpluses):
            if any(line.low < point[U] and (line.high is None or point[U] < line.high) for line in lines):
                continue
            if (line := self._line(point, U)) is None:
                yield point, False
            elif line.key not in [each.key for each in lines]:
                lines.append(line)
                yield line.at(0), False
                yield line.at(self.octaves // 2 if line.high is None else 2 * _RUNG), True
                yield from [(line.at(-2 * _RUNG), True)] * bool(line.low)

    def _line(self, point: Point, symbol: sympy.Symbol) -> Line | None:
        if symbol in self.region.tied or (symbol == U and self.case.problem.event.transform is not None):
            return None
        symbols = without_u(point)
        scale = unit_of(self.case.problem.at(symbols)) if symbol == U else Fraction(1)
        return self.region.line(point, symbol, scale)

    def _around(self, point: Point, with_shape: bool) -> Iterator[str]:
        for symbol in sorted(point, key=lambda s: (s != U, s.name)) if self.region.holds(point) else ():
            if (line := self._line(point, symbol)) is not None and line.key not in self.seen:
                self.seen.add(line.key)
                top = _FAR_OCTAVES if symbol == U and line.high is None else self.octaves
                yield from self._along(line, top)
                if with_shape and (turn := sharp_turn(self.shape, line, (-self.octaves, min(top, 2 * _OCTAVES)))):
                    yield turn[0]
                    slacks = ((step, self._slack(line, step)) for step in turn[1])
                    yield from (self._failure(line, step, x) for step, x in slacks if x and x.size < 0)

    def _slack(self, line: Line, step: float) -> Slack | None:
        """None where the line has left the statement, as whole numbers do near an end."""
        point = line.at(step)
        height = max(abs(step), math.log2(1 + float(point[U])))
        return self.gauge.at(point, 256 if height < 64 else 512) if self.region.holds(point) else None

    def _along(self, line: Line, top: int) -> Iterator[str]:
        width = _COSTLY_CORE if self.is_costly else self.octaves
        core = range(-width, width + 1)
        rungs = [n for n in range(-self.octaves, top + 1, _RUNG) if n <= 64 or n % 64 == 0 or n > top - 4 * _RUNG]
        found: dict[float, Slack] = {}
        for step in sorted({*core, *rungs}, key=abs):
            if (slack := self._slack(line, step)) is not None:
                found[step] = slack
                if slack.size < 0:
                    yield self._failure(line, step, slack)
                    return
        with working(64):
            logs = {step: float(x.size.log()) if x.is_ratio and x.holds else math.nan for step, x in found.items()}
        steady = [logs[n] if n in found and not found[n].is_asymptotic else math.nan for n in core]
        turns = [] if line.whole else [core[place] for place, size in bends(steady) if size > 0]
        logs |= {step: math.inf for step, x in found.items() if x.height == math.inf}
        order = sorted(logs)
        triples = zip(order, order[1:], order[2:])
        dips = [(a, b, c) for a, b, c in triples if logs[a] - 1e-6 > logs[b] < logs[c] - 1e-6]
        touched: list[float] = [*turns]
        for bracket in [*sorted(dips, key=lambda dip: logs[dip[1]])[:3], *((n - 1, n, n + 1) for n in turns[:2])]:
            step, slack = self._bottom(line, bracket, found[bracket[1]])
            if slack.size < 0:
                yield self._failure(line, step, slack)
                return
            self.dips.append(line.at(step))
            if slack.height < _TOUCHING * found[bracket[1]].height or (self.is_strict and not slack.height):
                touched.append(step)
        if touched and (self.is_strict or not line.whole):
            yield f"it may touch or cross the true value near {line.symbol} = {float(line.value(touched[0])):.3g}"
        for side, ladder in ((1, rungs[rungs.index(0) :]), (-1, rungs[rungs.index(0) :: -1])):
            if doubt := self._at_end(line, side, [found.get(step) for step in ladder]):
                yield f"{doubt} {line.end(side)}"

    def _bottom(self, line: Line, bracket: tuple[float, float, float], slack: Slack) -> tuple[float, Slack]:
        low, best, high = bracket
        for _ in range(_HALVINGS // 4 if self.is_costly else _HALVINGS):
            probe = (best + (high if high - best > best - low else low)) / 2
            if (other := self._slack(line, probe)) is not None and _is_below(other, slack):
                best, probe, slack = probe, best, other
            if slack.size < 0:
                break
            low, high = (probe, high) if probe < best else (low, probe)
        if line.whole and not slack.size < 0:  # rounding may have shut out a neighbour
            here = Fraction(round(line.value(best)))
            for step in (line.step_of(here - 1), line.step_of(here + 1)):
                if step is not None and (other := self._slack(line, step)) is not None and _is_below(other, slack):
                    best, slack = step, other
        return best, slack

    def _at_end(self, line: Line, side: int, ladder: Sequence[Slack | None]) -> str | None:
        endless = side > 0 and line.high is None
        if line.whole and not endless:
            return None
        if self.is_strict and (end := line.closed_end(side)) and self._touches(end):
            return "the sides of the strict inequality could not be told apart"
        met = [each for each in ladder if each is not None]
        if len(met) < len(ladder):
            return "the statement could not be followed"
        if not all(each.size.is_finite() for each in met):
            return "the two sides could not be compared"
        known = next((n for n, each in enumerate(met) if not each.holds), len(met))
        if not any(each.holds for each in met) and (line.through[U] == 0 or U in self.region.tied):
            return None  # the sides are equal at this surplus, as they often are at 0
        if known < (len(met) if endless and line.symbol == U else 3):
            return "the two sides could not be told apart"
        last = met[known - 1]
        trend = [x.size for x in met[:known] if (x.is_ratio, x.is_asymptotic) == (last.is_ratio, last.is_asymptotic)]
        with working(512):
            return None if _lasts(trend) else "it draws ever nearer to the true value"

    def _touches(self, point: Point) -> bool:
        slack = self.gauge.at(point, 256)
        return slack.is_ratio and not slack.height > _TOUCHING_AT_END

    def _failure(self, line: Line, step: float, slack: Slack) -> str:
        """A refutation at the simplest point nearby that passes the gate, or else a doubt."""
        point = line.at(step)
        exact = Fraction(str(point[line.symbol]))
        simple = (Fraction(f"{float(exact):.{digits}e}") for digits in (0, 1, 2, 4, 8))
        with contextlib.suppress(UndecidedError), deadline(_GATE_SECONDS if slack.is_asymptotic else None, ""):
            for value in dict.fromkeys([*simple, exact]):
                if (found := self._refuted(self.region.moved(point, line.symbol, value))) is not None:
                    return found
        where = {str(s): f"{float(x):.3g}" for s, x in sorted(point.items(), key=str)}
        if slack.is_asymptotic:
            return f"{at_words(where)}the asymptotic form of ultimate ruin does not bear it out"
        return f"{at_words(where)}it seems to fail by less than the true value is known"

    def _refuted(self, point: Point) -> Verdict | None:
        with contextlib.suppress(InputError):
            if self.region.holds(point) and self.gauge.at(point, 512).size < 0:
                symbols = without_u(point)
                subject = self.case.problem.at(symbols)
                place = (subject.surplus(Fraction(str(point[U]))), self.state)
                for bits in (128,) if subject.solver.guarantee == "estimated" else (128, 512, 2048):
                    for each in compared(self.case, subject, symbols, [place], bits):
                        if each.differs:
                            return each.refuted()
        return None


def _is_below(one: Slack, other: Slack) -> bool:
    return bool(one.size < 0) or one.height < other.height


def _first(points: list[Point], count: int) -> Iterator[Point]:
    """Of a list that grows meanwhile."""
    return (points[n] for n in range(count) if n < len(points))


def _lasts(values: Sequence[arb], depth: int = 2) -> bool:
    """Whether a sequence stays at or above 0: it settles fast on such a limit, or its steps stay so."""
    if not values or values[-1] < 0:
        return False
    steps = [b - a for a, b in pairwise(values)]
    if not steps or steps[-1].contains(0):
        return True
    if len(steps) > 1 and 2 * abs(steps[-1]) < abs(steps[-2]):
        share = abs(steps[-1] / steps[-2])
        return not values[-1] * 1.01 + steps[-1] * share / (1 - share) < 0
    return not depth or _lasts(steps, depth - 1)
