"""What any continuous model may add to its claims and premiums, and how each addition enters its Process."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from symruin.laws.base import Law, measure_of
from symruin.maths.exact import matrices
from symruin.maths.exact.scalars import ZERO, Scalar, Vector, is_number, show, sign, tidy
from symruin.models.parts import Gains, Layer, Shock, State, checked_noise, checked_part, checked_parts
from symruin.reading import checks
from symruin.solvers.continuous.process import Band, Process, Stream
from symruin.support import limits
from symruin.support.errors import InputError


@dataclass(frozen=True)
class Additions:
    volatility: Scalar | None
    variance: Scalar | None
    gains: Gains | None
    shocks: tuple[Shock, ...] | None
    layers: tuple[Layer, ...] | None
    barrier: Scalar | None
    interest: Scalar | None

    @classmethod
    def of(cls, given: dict[str, object]) -> Additions:
        """From a constructor's arguments."""
        volatility, variance = checked_noise(given["volatility"], given["variance"]).values()
        barrier, interest = (
            None if given[name] is None else checks.non_negative(given[name], name) for name in ("barrier", "interest")
        )
        gains = None if given["gains"] is None else checked_part(Gains, given["gains"], "gains")
        shocks, layers = (
            checked_parts(Shock, given["shocks"], "shocks"),
            checked_parts(Layer, given["layers"], "layers"),
        )
        return cls(volatility, variance, gains, shocks, layers, barrier, interest)

    def with_jumps(self, process: Process, states: Sequence[State]) -> Process:
        """Shocks, gains and the Brownian part. In a renewal model they leave the wait running."""
        for number, shock in enumerate(self.shocks or (), 1):
            for key, end in (("from", shock.from_), ("to", shock.to)):
                if end > len(states):
                    cause = f"there is no state {end}: states run from 1 to {len(states)}"
                    raise InputError(cause, f"shocks[{number}].{key}")
            for i in (i for i, state in enumerate(process.states) if state == shock.from_ - 1):
                target = i if shock.to == shock.from_ else shock.to - 1
                process, stream = _jump(process, i, target, shock.rate, shock.claims)
                process = replace(process, streams=process.streams + tuple(replace(x, shock=True) for x in stream))
        for i, state in enumerate(process.states):
            for gains in filter(None, (self.gains, states[state].gains)):
                process, stream = _jump(process, i, i, gains.intensity, gains.sizes)
                process = replace(process, gains=process.gains + stream)
        common, own = _variance(self), [_variance(state) for state in states]
        for number in (n for n, variance in enumerate(own, 1) if variance is not None and common is not None):
            raise InputError("conflicts with the model's; give one or the other", f"states[{number}].volatility")
        variances = tuple(own[state] or common or ZERO for state in process.states)
        return replace(process, variances=variances) if any(x != 0 for x in variances) else process

    def with_levels(self, process: Process) -> Process:
        """Layers, the barrier and interest, once the premiums are known."""
        layers = list(enumerate(self.layers or (), 1))
        limits.at_most(len(layers), limits.LAYERS, "layers", "layers")
        if all(is_number(layer.above) for _, layer in layers):
            layers.sort(key=lambda pair: pair[1].above)
        bands: list[Band] = []
        for number, layer in layers:
            place = f"layers[{number}]"
            if bands and sign(layer.above - bands[-1].above) in (0, -1):
                raise InputError(f"must be above the layer before, at {show(bands[-1].above)}", f"{place}.above")
            if self.barrier is not None and sign(self.barrier - layer.above) in (0, -1):
                raise InputError("must be below the barrier, or the layer is never in force", f"{place}.above")
            paid = _by_phase(process, ZERO if layer.dividend is None else layer.dividend, f"{place}.dividend")
            gross = process.premiums if layer.premium is None else _by_phase(process, layer.premium, f"{place}.premium")
            bands.append(Band(layer.above, tuple(tidy(c - d) for c, d in zip(gross, paid)), paid))
        return replace(process, layers=tuple(bands), barrier=self.barrier, interest=self.interest or ZERO)


def _variance(holder: Additions | State) -> Scalar | None:
    return holder.variance if holder.volatility is None else tidy(holder.volatility**2)


def _jump(process: Process, phase: int, target: int, rate: Scalar, law: Law) -> tuple[Process, tuple[Stream, ...]]:
    """The process with this rate taken out of a phase, and the stream that it goes to, unless it is 0."""
    if rate == 0:
        return process, ()
    rates = tuple(tidy(rate * one) for one in matrices.unit(phase, process.size))
    moves = [*process.moves]
    moves[phase] = tuple(tidy(a - b) for a, b in zip(moves[phase], rates))
    stream = Stream(rates, measure_of(law), matrices.unit(target, process.size), process.states[target])
    return replace(process, moves=tuple(moves)), (stream,)


def _by_phase(process: Process, rates: Scalar | Vector, place: str) -> Vector:
    if not isinstance(rates, tuple):
        return (rates,) * process.size
    if len(rates) != len(process.starts):
        raise InputError(f"has {len(rates)} rates, but there are {len(process.starts)} states", place)
    return tuple(rates[state] for state in process.states)
