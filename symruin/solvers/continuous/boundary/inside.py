"""The solutions inside one stretch of a numeric system, in balls.

Each is written about the end at which it is largest, so a long stretch gives tiny entries and never huge ones.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from flint import acb, acb_mat, fmpq_mat

from symruin.maths.balls import ball
from symruin.maths.balls.flows import Flow, Wave
from symruin.maths.balls.poles import Pole, side
from symruin.maths.balls.precision import TooWide
from symruin.maths.exact.ratios import to_fmpq
from symruin.solvers.continuous.boundary.sources import Shape, Sources, reaches
from symruin.solvers.continuous.boundary.system import Sparse, Stretch, System
from symruin.support.errors import InputError


def _dense(rows: list[Sparse], width: int) -> fmpq_mat:
    matrix = fmpq_mat(len(rows), width)
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = to_fmpq(entry)
    return matrix


def merged(waves: Iterable[Wave]) -> list[Wave]:
    """Waves of one root share the very same ball, and so their origin."""
    found: dict[int, Wave] = {}
    for wave in waves:
        found[id(wave.rate)] = found[id(wave.rate)] + wave if id(wave.rate) in found else wave
    return list(found.values())


class Inside:
    def __init__(self, system: System, stretch: Stretch) -> None:
        self.system, self.stretch, self.size = system, stretch, len(stretch.coordinates)
        self._form, self._phases = stretch.first_order(), system.process.size
        self.flow = Flow(_dense(self._form.M, self.size))
        self._outlet = _dense(self._form.C, self.size)

    @cached_property
    def _inlets(self) -> list[fmpq_mat]:
        columns = _dense(self._form.B, self._phases).transpose().tolist()
        return [self.flow.adjugate(fmpq_mat(self.size, 1, column)) for column in columns]

    def _origin(self, rate: acb) -> Fraction:
        low, high = self.stretch.low, self.stretch.high
        return high if low is None or (high is not None and rate.real.mid() > 0) else low  # type: ignore[return-value]

    def _kept(self, pole: Pole) -> int:
        """How many modes of this root may stay."""
        if self.stretch.low is None:
            return pole.order * (side(pole.root) > 0)
        if self.stretch.high is not None:
            return pole.order
        return {-1: pole.order, 0: 1, 1: 0}[side(pole.root) or self.system.process.trend]

    def modes(self) -> list[Wave]:
        """Solutions without forcing. One with a complex rate stands for its real and its imaginary part."""
        wanted = [(pole, count) for pole in self.flow.poles() if (count := self._kept(pole))]
        if self.system.question.time_moment and any(count < pole.order for pole, count in wanted):
            raise InputError("is infinite, since the drift is zero", "time_moment")
        return [
            Wave(pole.root, mode, self._origin(pole.root), pole.order)
            for (pole, _), modes in zip(wanted, self.flow.modes(wanted))
            for mode in modes
        ]

    def forcing(self, sources: Sources) -> list[Wave]:
        waves = []
        for index in sorted({index for row in self.stretch.forcing for index in row}):
            shape = sources.shape(index)
            poles = [self.flow.pole_at(term.rate, shape.polynomial) for term in shape.terms]
            if self.stretch.low is None or self.stretch.high is None:
                self._require_finite(shape, poles)
            column = acb_mat([[ball(row.get(index, 0))] for row in self.stretch.forcing])
            for term, pole in zip(shape.terms, poles):
                rate, order = (pole.root, pole.order) if pole else (term.rate, 0)
                origin = self._origin(rate)
                waves.append(Wave(rate, column * acb_mat([term.moved(origin).coefficients]), origin, order))
        return merged(waves)

    def _require_finite(self, shape: Shape, matches: list[Pole | None]) -> None:
        question, outwards = self.system.question, -1 if self.stretch.low is None else 1
        banned = [pole for pole in self.flow.poles() if self._kept(pole) < pole.order]
        leads = [outwards * (term.rate.real - pole.root.real) for term in shape.terms for pole in banned]
        if any(match is pole for match in matches for pole in banned) or any(lead > 0 for lead in leads):
            if question.paid == "dividends":
                why = "are infinite: there is no discount, and the drift above the last layer is not negative"
                raise InputError(why, "dividends")
            amount = "surplus before ruin" if outwards > 0 else "deficit"
            raise InputError(f"has an infinite mean: it outgrows the tail of the {amount}", "penalty")
        if not all(lead < 0 for lead in leads):
            raise TooWide
        rates = [term.rate for term in shape.terms]
        if outwards > 0 and question.transform is not None and reaches(rates, shape.polynomial, question.transform):
            raise InputError("is infinite: the value grows in u at this exponential rate or more", "transform")

    def responses(self, forcing: list[Wave]) -> list[Wave]:
        """One solution y under this forcing."""
        inlets = [acb_mat(inlet) for inlet in self._inlets] if forcing and self.size else []
        return [self.flow.response(inlets, wave) for wave in forcing if inlets]

    def values(self, y: list[Wave], forcing: list[Wave]) -> list[Wave]:
        """By phase of the process."""
        outlet = acb_mat(self._outlet)
        waves = [wave.times(outlet) for wave in y]
        if any(self._form.D):
            direct = acb_mat(_dense(self._form.D, self._phases))
            waves += [wave.times(direct) for wave in forcing]
        return merged(waves)
