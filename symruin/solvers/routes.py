"""The one table that picks a solver. The first route that applies is taken, so the best guarantees come first.

A route names every feature that it covers. So a new feature of a model or a question is refused, and never
ignored, until some route takes it on.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import NamedTuple, TypeAlias

from symruin.laws.arbitrary import NO_NUMBERS
from symruin.laws.base import Measure
from symruin.maths.exact.scalars import ONE, tidy
from symruin.questions.question import LIMITS, TIME, Question
from symruin.reference import Guarantee
from symruin.solvers.base import Solver
from symruin.solvers.continuous.process import ARBITRARY, Process
from symruin.solvers.derived import Derived
from symruin.solvers.discrete.walk import WALKS, Walk
from symruin.solvers.fallback import Fallback
from symruin.support.errors import InputError, UndecidedError

Form: TypeAlias = Process | Walk


class Need(NamedTuple):
    """A capability that every claim law must have."""

    words: str
    is_met: Callable[[Measure], bool]


RATIONAL = Need("a rational transform", lambda law: law.rational is not None)
PHASES = Need("phases", lambda law: law.rational is not None and law.signed_phases is not None)
SMOOTH = Need("a smooth density", lambda law: law.smooth)
CONTINUED = Need("a transform with known bounds on the left", lambda law: law.continuation is not None)
KINKS = Need("kinks", lambda law: not law.smooth)
LATTICE = Need("its amounts on a lattice", lambda law: law.span is not None)


@dataclass(frozen=True)
class Route:
    """`solver` is "module.name", imported on use. It is called with the form and the question.

    Where the problem is not its own after all, it returns None, or the reason in words. A route that is `on_request`
    is a costly proof: it is taken only where a proof is asked for. One that `gives_up` finds its cost only at
    work, and leaves the points at which it raises TooCostly to the routes after it.
    """

    name: str
    form: type[Form]
    solver: str
    covers: frozenset[str]
    needs: tuple[Need, ...] = ()
    guarantee: Guarantee = "certified"
    on_request: bool = False
    gives_up: bool = False

    def obstacle(self, form: Form, question: Question) -> str | None:
        if other := uncovered(form, question, self.covers):
            return f"it does not cover {other}"
        laws = [stream.law for stream in form.jumps] if isinstance(form, Process) else []
        lacks = (f"{law!r} does not have {need.words}" for need in self.needs for law in laws if not need.is_met(law))
        return next(lacks, None)

    def build(self, form: Form, question: Question) -> Solver | str | None:
        module, _, name = self.solver.rpartition(".")
        return getattr(import_module(f"symruin.solvers.{module}"), name)(form, question)


# The features of continuous models and questions that keep the boundary-value problem's coefficients constant.
LINEAR = LIMITS | {
    *("shocks", "volatility", "gains", "a premium that is not positive", "layers", "a barrier"),
    *("a discount", "a claim factor", "a moment of the time", "the transform in u"),
    *("a penalty", "a density of the deficit", "a density of the surplus before ruin", "a cause"),
    *("dividends", "a level to reach", "Parisian ruin"),
}
_VARYING = frozenset({"interest", "a penalty beyond polynomials and exponentials"})
_BEYOND = TIME | _VARYING

_PLAIN = TIME | LIMITS | {"shocks"}
_CONTOURS = frozenset({"a discount", "a limit on the deficit", "a state at ruin", "shocks"})
_CURVES = _CONTOURS | {"volatility", "gains", "a premium that is not positive", "a cause", "a claim factor"}

ROUTES = (
    Route("a plain argument", Process, "continuous.settled.settled", LINEAR | _BEYOND),
    Route("residues", Process, "continuous.rational.RationalSolver", LIMITS | {"a discount", "shocks"}, (RATIONAL,)),
    Route("the boundary-value problem", Process, "continuous.boundary.solver.BoundarySolver", LINEAR, (RATIONAL,)),
    Route(
        "uniformisation",
        Process,
        "continuous.horizon.solver.finite_time",
        _PLAIN,
        (PHASES,),
        gives_up=True,
    ),
    Route(
        "a closed form for interest",
        Process,
        "continuous.marching.segerdahl.solver",
        LINEAR | {"interest"},
        (RATIONAL,),
    ),
    Route("collocation", Process, "continuous.marching.solver.MeshSolver", LINEAR | _VARYING, (RATIONAL,), "estimated"),
    Route(
        "the boundary-value problem, inverted in time",
        Process,
        "continuous.marching.timed.finite_time",
        LINEAR | _BEYOND,
        (RATIONAL,),
        "estimated",
    ),
    Route(
        "a proven contour integral",
        Process,
        "contour.solver.ContourSolver",
        _CONTOURS,
        (CONTINUED,),
        on_request=True,
    ),
    Route(
        "Laplace inversion, shared by many points", Process, "contour.curve.curve", _CURVES, (CONTINUED,), "estimated"
    ),
    Route(
        "Laplace inversion", Process, "estimates.bromwich.inversion", TIME | LINEAR - {"layers"}, (SMOOTH,), "estimated"
    ),
    Route("a lattice", Process, "lattice.solver.lattice", _PLAIN, (LATTICE,)),
    Route(
        "rounded claims",
        Process,
        "lattice.bounds.rounded",
        _PLAIN - LIMITS - {"a density in time"},
        (KINKS,),
        on_request=True,
    ),
    Route("grids", Process, "estimates.grids.Grids", _PLAIN, guarantee="estimated"),
    Route("the box scheme", Process, "mesh.solver.meshes", LINEAR | _BEYOND, guarantee="estimated"),
    Route("a plain argument", Walk, "discrete.solver.settled", WALKS),
    Route("ladder heights", Walk, "discrete.solver.DiscreteSolver", TIME | LIMITS | {"a density of the deficit"}),
    Route("the walk between two ends", Walk, "discrete.bounded.solver", WALKS),
    Route("the walk's Green function", Walk, "discrete.unbounded.Unbounded", WALKS - {"a barrier", "a level to reach"}),
)


class Choice(NamedTuple):
    solver: Solver
    route: Route
    passed: dict[str, str]  # each better route, and why it does not apply

    def explanation(self) -> Iterator[str]:
        yield f"Found by {self.route.name}."
        yield from (f"Not by {name}: {why}." for name, why in self.passed.items())


def choose(form: Form, question: Question, certify: bool = False) -> Choice:
    """With `certify`, the costly proofs are open, and the estimates are not."""
    if ARBITRARY in form.features:
        raise InputError(NO_NUMBERS)
    if question != question.underlying:
        return _derived(form, question, certify)
    return _first(
        [route for route in ROUTES if isinstance(form, route.form)], form.reduced_for(question), question, certify
    )


def _first(routes: list[Route], form: Form, question: Question, certify: bool) -> Choice:
    passed, estimable = {}, False
    for number, route in enumerate(routes, 1):
        if why := route.obstacle(form, question):
            passed[route.name] = why
        elif route.on_request and not certify:
            passed[route.name] = "it is slow, so it is taken only with --certify"
        elif route.guarantee == "estimated" and certify:
            estimable = True
        elif isinstance(solver := route.build(form, question), str):
            passed[route.name] = solver
        elif solver:
            if route.gives_up and not certify:
                later = partial(_first, routes[number:], form, question, certify)
                solver = Fallback(solver, lambda: later().solver)  # noqa: B023
            return Choice(solver, route, passed)
    if estimable:
        proofs = {route.name for route in ROUTES if route.guarantee != "estimated"}
        reasons = "".join(f"\n  Not by {name}: {why}." for name, why in passed.items() if name in proofs)
        raise UndecidedError(f"this can be estimated, but not certified.{reasons}")
    last = routes[-1] if routes and not routes[-1].obstacle(form, question) else None
    why = f". Not even by {last.name}: {passed[last.name]}" if last and last.name in passed else ""
    raise InputError(f"this is not offered: {' with '.join(sorted(form.features | question.features))}{why}")


def _derived(form: Form, question: Question, certify: bool) -> Choice:
    shares = form.stationary if question.start == "stationary" else question.start
    if question.start == "stationary" and isinstance(form, Process):
        form = form.by_phase()  # a renewal model then starts in the middle of a wait
    choice, whole = choose(form, question.underlying, certify), None
    ruin = choose(form, Question(parisian=question.parisian), certify).solver if question.given_ruin else None
    if question.survival:  # the value of the constant 1
        s = question.transform
        whole = ONE if s is None else tidy(1 / s if isinstance(form, Process) else 1 / (1 - s))
    return Choice(Derived(choice.solver, shares, ruin, whole), *choice[1:])


def uncovered(form: Form, question: Question, covers: Collection[str]) -> str:
    """In words, the features beyond those covered."""
    return " or ".join(sorted((form.features | question.features).difference(covers)))
