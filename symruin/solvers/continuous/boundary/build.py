"""From a process and a question to the boundary-value problem that `system` describes."""

from __future__ import annotations

from collections.abc import Collection

from symruin.maths.exact.scalars import ONE, ZERO, Scalar, sign, tidy
from symruin.questions.question import Question
from symruin.questions.weight import Factor, Product
from symruin.solvers.continuous.boundary.edges import Junction, Side
from symruin.solvers.continuous.boundary.nodes import unrolled
from symruin.solvers.continuous.boundary.paths import Paths, Place
from symruin.solvers.continuous.boundary.system import Excess, Power, Source, Sparse, Stretch, System, combined
from symruin.solvers.continuous.process import Process
from symruin.support.errors import InputError

_FLAT = Factor(0, ZERO)


def system_for(process: Process, question: Question) -> System:
    """For a process that knows which claims count. The question's transform and moment are left to the reader."""
    builder = _Builder(process, question)
    system = builder.system(())
    if process.streams or process.variances or question.discount != 0:
        return system
    # Paths may be caught for ever, which leaves the rows singular. Where nothing is paid, a discount is harmless.
    paths = Paths(system)
    if paths.pays_for_ever():
        raise InputError("are infinite: from some surpluses ruin never comes, and there is no discount", "dividends")
    barren = paths.barren
    caught = {place for place, _ in barren if all((place, phase) in barren for phase in range(process.size))}
    return builder.system(caught) if caught else system


class _Builder:
    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question, self.penalty = process, question, question.penalty
        self.blocks, self.rates, self.speeds = unrolled(process, question.claim_factor)
        self.sources: dict[Source, int] = {}
        self.assumed: list[Scalar] = []
        self.dividend = self._row([Power(ONE)] * (question.paid == "dividends"))
        weight = self.penalty.weight
        products = weight.products if weight else (Product(ONE, _FLAT, _FLAT),)
        if products is None:  # one product stands for the whole penalty, and says whether the surplus is in it
            products = (Product(ONE, Factor(int(bool(weight and weight.has_surplus)), ZERO), _FLAT),)
        self.products = [each for each in products if each.coefficient != 0 and question.paid == "at ruin"]
        self.is_parisian = question.parisian is not None
        # A level above the barrier is never reached.
        level, barrier = question.level, process.barrier
        self.stops = level is not None and (barrier is None or self._order(barrier, level) >= 0)
        self.top = level if self.stops else barrier
        self.levels = self._levels()

    def _row(self, sources: Collection[Source], factor: Scalar = ONE) -> Sparse:
        return combined((factor, {self.sources.setdefault(source, len(self.sources)): ONE}) for source in sources)

    def _order(self, later: Scalar, earlier: Scalar) -> int:
        """The sign of later − earlier, which is assumed to be positive where symbols leave it open."""
        gap = tidy(later - earlier)
        if -gap in self.assumed:
            return -1
        if (found := sign(gap)) is None and gap not in self.assumed:
            self.assumed.append(gap)
        return 1 if found is None else found

    def _levels(self) -> list[Scalar]:
        penalty = self.penalty
        if self.is_parisian:
            marks = [tidy(-y) for y in (penalty.most, penalty.over, penalty.deficit_at) if y is not None]
        else:
            marks = [x for x in (penalty.cut, penalty.surplus_at) if x is not None]
        marks += self._halts()
        levels: list[Scalar] = []
        for mark in (ZERO, *(layer.above for layer in self.process.layers), *marks):
            if mark not in levels and (self.top is None or self._order(self.top, mark) > 0):
                levels.insert(sum(self._order(mark, other) > 0 for other in levels), mark)
        return levels if self.top is None else [*levels, self.top]

    def _halts(self) -> list[Scalar]:
        """Where interest just makes up for a premium, so that a speed changes its sign."""
        process = self.process
        lows = [None if self.is_parisian else ZERO, *(layer.above for layer in process.layers)]
        bands = zip(lows, [*lows[1:], None], [process.premiums, *(layer.premiums for layer in process.layers)])
        return [
            halt
            for low, high, premiums in (bands if process.interest != 0 else ())
            for halt in (tidy(-c / process.interest) for c in premiums)
            if (low is None or sign(halt - low) == 1) and (high is None or sign(high - halt) == 1)
        ]

    def _passed(self, mark: Scalar | None, low: Scalar | None) -> bool:
        """Whether the stretch that starts at `low` lies above a mark, which is a level or beyond them all."""
        return low is not None and mark in self.levels and self.levels.index(mark) <= self.levels.index(low)

    def _counts(self, phase: int) -> bool:
        return self.penalty.state in (None, self.process.states[phase])

    def _claims(self) -> list[int]:
        """The streams whose claims are paid for."""
        if self.is_parisian or self.penalty.cause == "creeping" or self.penalty.is_void:
            return []
        return [r for r, stream in enumerate(self.process.streams) if stream.counts and self.question.claim_factor != 0]

    def _is_carried(self, product: Product) -> bool:
        """A penalty that ignores the surplus is the value of a claim's nodes at 0, and needs no forcing."""
        return product.surplus == _FLAT and self.penalty.surplus_at is None and self.penalty.cut != 0

    def _carried(self) -> dict[int, Sparse]:
        products = list(filter(self._is_carried, self.products))
        return {
            self.blocks[r].first + k: self._row([Excess(r, product, k) for product in products])
            for r in self._claims()
            for k in range(len(self.blocks[r].initial))
        }

    def _by_claims(self, phase: int) -> Sparse:
        """The rate at which claims bring the rest of the penalty."""
        products = [product for product in self.products if not self._is_carried(product)]
        rates = [(r, rate) for r in self._claims() if (rate := self.process.streams[r].rates[phase]) != 0]
        return combined(
            (rate * self.question.claim_factor, self._row([Excess(r, product, None) for product in products]))
            for r, rate in rates
        )

    def _by_clock(self, phase: int) -> Sparse:
        """The rate at which Parisian ruin brings the penalty, whose deficit is −u."""
        powers = [Power(value * (-1) ** y.power, y.power, -y.rate) for value, _, y in self.products]
        return self._row(powers, self.question.parisian or ZERO) if self._counts(phase) else {}

    def _creeping(self) -> dict[int, Sparse]:
        if not self.penalty.pays_creeping:
            return {}
        value = tidy(sum(each.coefficient for each in self.products if each.surplus.power == each.deficit.power == 0))
        if (weight := self.penalty.weight) and weight.products is None:
            value = weight.at_origin() if self.process.creeps and not self.is_parisian else ZERO
        return {i: self._row([Power(value)]) for i in range(self.process.size) if value != 0 and self._counts(i)}

    def _stretch(self, low: Scalar | None, high: Scalar | None, under: bool, caught: bool) -> Stretch:
        """`under` says that the Parisian clock runs."""
        process, penalty, phases = self.process, self.penalty, range(self.process.size)
        layers = [layer for layer in process.layers if self._passed(layer.above, low)]
        premiums, dividends = layers[-1][1:] if layers else (process.premiums, (ZERO,) * process.size)
        if under:
            in_band = penalty.most is None or self._passed(tidy(-penalty.most), low)
            pays = in_band and not self._passed(tidy(-penalty.floor), low) and penalty.deficit_at is None
            forcing = [self._by_clock(i) if pays else {} for i in phases]
        elif self.dividend:
            forcing = [combined([(rate, self.dividend)]) for rate in dividends]
        else:
            pays = penalty.surplus_at is None and not self._passed(penalty.cut, low)
            forcing = [self._by_claims(i) if pays else {} for i in phases]
        lost = self.question.discount + (self.question.parisian if under else int(caught))  # type: ignore[operator]
        rates = [combined([(ONE, self.rates[i]), (-lost, {i: ONE})]) for i in phases] + self.rates[process.size :]
        variances = process.variances or (ZERO,) * process.size
        return Stretch(
            low, high, variances, premiums + self.speeds, process.interest, tuple(rates), tuple(forcing), dividends
        )

    def system(self, caught: Collection[Place]) -> System:
        ends = [None] * self.is_parisian + self.levels + [None] * (self.top is None)
        stretches = [
            self._stretch(low, high, not self._passed(ZERO, low), ("stretch", i) in caught)
            for i, (low, high) in enumerate(zip(ends, ends[1:]))
        ]
        edges = []
        for index, at in enumerate(self.levels):
            near: dict[Side, int] = {"below": index - 1 + self.is_parisian, "above": index + self.is_parisian}
            sides = {side: (i, stretches[i]) for side, i in near.items() if 0 <= i < len(stretches)}
            if "below" in sides and at != 0 and not caught:
                own = sides["below"][1]
            else:
                low = self.levels[index - 1] if index else None
                own = self._stretch(low, at, not self._passed(ZERO, at), ("edge", index) in caught)
            edges.append(self._junction(Junction(at, sides, own, self.dividend)).edge())
        slope = ONE if self.dividend else ZERO
        parts = self.blocks, tuple(self.sources), tuple(stretches), tuple(edges)
        return System(self.process, self.question, *parts, slope, tuple(self.assumed))

    def _junction(self, junction: Junction) -> Junction:
        at, penalty, phases = junction.at, self.penalty, range(self.process.size)
        if self.stops and at == self.top:
            junction.prize = self._row([Power(ONE)] * (self.question.paid == "at the level"))
        if "below" not in junction.sides:
            junction.ruin = self._creeping() | self._carried()
        if at == penalty.cut:
            junction.dropped = self._carried()
        # A density is the limit from greater amounts, unless there are none.
        if at == penalty.surplus_at and junction.sides:
            side: Side = "above" if "above" in junction.sides else "below"
            junction.impulse = side, {i: row for i in phases if (row := self._by_claims(i))}
        if self.is_parisian and penalty.deficit_at is not None and at == -penalty.deficit_at:
            junction.impulse = "below", {i: row for i in phases if (row := self._by_clock(i))}
        if junction.impulse and self.process.interest != 0:
            near = junction.sides[junction.impulse[0]][1]
            if any(near.speed(i, at) == 0 and near.variances[i] == 0 for i in phases):
                raise InputError("a density is not offered at the level where interest just makes up for a premium")
        return junction
