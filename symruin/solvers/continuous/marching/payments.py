"""The sources of a system as numbers, whatever the penalty."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from flint import acb_mat, arb, arb_mat

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Term
from symruin.maths.balls.flows import Flow, Wave
from symruin.maths.exact.matrices import to_flint
from symruin.solvers.continuous.boundary.sources import Sources
from symruin.solvers.continuous.boundary.system import Power, Stretch, System


class Payments:
    """Everything is kept at the precision at which it is first asked for. Integrals aim at `digits`."""

    def __init__(self, system: System, digits: int) -> None:
        self.system, self.digits, self._sources = system, digits, Sources(system)
        penalty = system.question.penalty
        self.general = None
        if penalty.weight and penalty.weight.products is None:
            from symruin.solvers.continuous.marching.penalties import General

            self.general = General(penalty, digits)
        self._terms: dict[int, list[Term]] = {}
        self._at: dict[tuple[int, Fraction], arb] = {}
        self._densities: dict[int, list[Wave]] = {}

    @cached_property
    def kinks(self) -> list[Fraction]:
        """The surpluses at which a source may fail to be smooth, beyond the edges, or has a narrow peak."""
        if self.general is None:
            return []
        if self.system.question.parisian:
            return [-y for y in self.general.deficit_kinks() + self.general.deficit_peaks()]
        return self.general.kinks() + self.general.surplus_peaks()

    def require_tame(self, stretch: Stretch) -> None:
        """In a stretch without end. Below 0, a growth that is merely exponential is left for the mesh to find."""
        assert self.general is not None
        process = self.system.process
        if stretch.low is None:
            self.general.require_tame_beyond(ball(0 if process.interest else 1000 / process.unit), below=True)
        for index in {index for row in stretch.forcing for index in row} if stretch.high is None else ():
            rates = [wave.rate.real.mid() for wave in self._density(self.system.sources[index][0])]  # type: ignore[arg-type]
            self.general.require_tame_beyond(-max(rates), below=False)

    def _density(self, number: int) -> list[Wave]:
        """Of what is left of a claim, by its phase."""
        if number not in self._densities:
            block = self.system.blocks[number]
            self._densities[number] = Flow(to_flint(block.rates)).path(to_flint([block.exits]).transpose())
        return self._densities[number]

    def terms(self, index: int) -> list[Term]:
        if index not in self._terms:
            self._terms[index] = self._sources.shape(index).terms
        return self._terms[index]

    def waves(self, stretch: Stretch) -> list[Wave]:
        """The forcing of a sum of polynomials times exponentials, with both of each pair of complex rates."""
        found = []
        for index in sorted({index for row in stretch.forcing for index in row}):
            column = acb_mat([[ball(row.get(index, 0))] for row in stretch.forcing])
            for term in self.terms(index):
                matrix = column * acb_mat([term.coefficients])
                if term.rate.imag.is_zero():
                    found.append(Wave(term.rate, acb_mat(matrix.real)))
                else:
                    found += [Wave(term.rate, matrix / 2), Wave(term.rate.conjugate(), matrix.conjugate() / 2)]
        return found

    def at(self, index: int, u: Fraction) -> arb:
        if (index, u) not in self._at:
            self._at[index, u] = self._value(index, ball(u)).mid()
        return self._at[index, u]

    def forcing(self, stretch: Stretch, u: arb) -> list[arb]:
        values = {index: self._value(index, u) for index in {index for row in stretch.forcing for index in row}}
        return [sum((ball(x) * values[index] for index, x in row.items()), arb(0)) for row in stretch.forcing]

    def _value(self, index: int, u: arb) -> arb:
        source = self.system.sources[index]
        if self.general is None or (isinstance(source, Power) and self.system.question.parisian is None):
            return sum((term.at(u).real for term in self.terms(index)), arb(0))
        if isinstance(source, Power):
            return self.general.at(arb(0), -u)
        block = self.system.blocks[source.block]
        start = (
            block.initial if source.phase is None else [Fraction(k == source.phase) for k in range(len(block.exits))]
        )
        row = acb_mat(arb_mat(to_flint([start])))
        beyond = [wave.times(row).terms()[0] for wave in self._density(source.block)]
        return self.general.mean(u, beyond)
